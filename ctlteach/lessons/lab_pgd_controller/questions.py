"""Exercises for the lab on the phase-gain-damping controller."""

import math

from ctlteach import lessons
from ctlteach.analysis.specs import Specs
from ctlteach.design.pgd import biquad, needed
from ctlteach.grading import Assignment, Choice, Design, Draw, Mistake, Numbers
from ctlteach.lessons.lab_pgd_controller.pgd_equations import pid_gains
from ctlteach.lessons.shared.prompts import n, offer
from ctlteach.models.systems import system
from ctlteach.models.typeset import significant
from ctlteach.working.steps import Step

sheet = Assignment("pgd_controller")


@sheet.question(points=3)
def corners(draw: Draw) -> Numbers:
    gain, phase = draw.number("gain", 2, 30), draw.number("phase", 60, 140, 5)
    w, split = draw.number("w", 20, 400, 5), draw.number("split", 0.2, 0.4, 0.05)
    right, mirrored = (biquad(gain, phase, w, split=part) for part in (split, 1 - split))
    return Numbers(
        f"Design the PGD biquad with a magnitude of {gain} and a lead of {phase}° at {w} rad/s, "
        rf"both damping ratios 1 and the split $\lambda = {split:g}$. Give $\omega_z$ and "
        r"$\omega_p$ in rad/s, and the high-frequency gain $k$.",
        {"wz": right.wz, "wp": right.wp, "k": right.k},
        units={"wz": "rad/s", "wp": "rad/s"},
        given={"gain": gain, "phase": phase, "w": w, "split": split},
        hint="Find the two angles first. With ζ = 1 a quadratic is two equal first-order factors.",
        mistakes=[
            Mistake(
                "gain at w taken for k",
                [right.wz, right.wp, gain],
                "The magnitude that was asked for holds at one frequency, and not far above it.",
            ),
            Mistake(
                "split measured from the wrong end",
                [mirrored.wz, mirrored.wp, mirrored.k],
                "For a lead, the split is the poles' share of the angle that is left over.",
            ),
        ],
    )


@sheet.question(points=1)
def false_root(draw: Draw) -> Choice:
    a1, a0 = draw.number("a1", 200, 900, 10), draw.number("a0", 2000, 9000, 100)
    return Choice(
        "Newton's method converges on the five equations, with every residual near zero, to a "
        f"filter whose denominator is $s^2 - {a1}s + {a0}$. What should you conclude?",
        "It has the right gain and phase, but it is unstable; another root is needed",
        {
            "It needs more iterations": "The residuals are zero already. What would a step change?",
            "It is fine, since it has the right gain and phase": "Find the denominator's roots.",
            "No stable filter solves these equations": "How many roots can the equations have?",
        },
    )


@sheet.question(points=3)
def as_pid(draw: Draw) -> Numbers:
    d1, d0 = draw.number("d1", 4, 12), draw.number("d0", 2, 30)
    c1 = draw.number("c1", 20, 80, 2)
    kp, ki, kd = pid_gains(system([1, d1, d0], [1, c1, 0]))
    return Numbers(
        rf"Write $\dfrac{{s^2 + {d1}s + {d0}}}{{s(s + {c1})}}$ as "
        rf"$k_P + \dfrac{{k_I}}{{s}} + \dfrac{{k_D\,s}}{{s/{c1} + 1}}$.",
        {"Kp": kp, "Ki": ki, "Kd": kd},
        given={"d1": d1, "d0": d0, "c1": c1},
        hint="Put the three terms over one denominator and match the powers of s, lowest first.",
        mistakes=[
            Mistake(
                "ignored the derivative filter",
                [d1 / c1, d0 / c1, 1 / c1],
                "The filter multiplies the P and I terms too when you bring them to one fraction.",
            )
        ],
    )


@sheet.question(points=2)
def missing_part(draw: Draw) -> Numbers:
    k, p = draw.number("k", 500, 9000, 100), draw.number("p", 15, 40)
    wc, margin = draw.number("wc", 100, 250, 5), draw.number("margin", 45, 70)
    wi, bare = draw.number("wi", 15, 35), system([k], [1, 0, -p * p])
    gain, phase = needed(system([k, k * wi], [1, 0, -p * p, 0]), wc, margin)
    return Numbers(
        rf"The plant $\dfrac{{-{k}}}{{s^2 - {p}^2}}$ is to be controlled by "
        rf"$-\left(1 + \dfrac{{{wi}}}{{s}}\right) g_1(s)$, with crossover at {wc} rad/s and a "
        f"phase margin of {margin}°. What magnitude, as a ratio, and what phase, in degrees from "
        "−180 to 180, must $g_1$ have at the crossover?",
        {"gain": gain, "phase": phase},
        units={"phase": "°"},
        given={"k": k, "p": p, "wc": wc, "margin": margin, "wi": wi},
        hint="Evaluate all of the loop but the biquad at s = jωc, and divide the wanted L by it.",
        mistakes=[
            Mistake(
                "left out the integral term",
                list(needed(bare, wc, margin)),
                "The integral term lags at the crossover, and the biquad must make up for it.",
            ),
            Mistake(
                "left out the minus sign",
                [gain, phase - math.copysign(180, phase)],
                "The controller and the plant each have a minus sign.",
            ),
        ],
    )


@sheet.question(points=5)
def slow_coil(draw: Draw) -> Design:
    k, p = draw.number("k", 1000, 20000, 100), draw.number("p", 20, 70)
    a = round(p * draw.number("coil", 0.4, 1.2, 0.1))
    plant = system([-k * a], [1, a, -p * p, -a * p * p])
    specs = Specs(
        overshoot_pct=26, step_error=0, ms=1.35, mt=1.35, crossover=4 * p, max_crossover=7 * p
    )

    def working() -> list[Step]:
        wc, wi = 6 * p, significant(p / 6, 3)
        pi_term = system([-1, -wi], [1, 0])
        gain, lead = needed(pi_term * plant, wc, 68)
        found = biquad(gain, lead, wc, zeta_p=0.7)
        high, wz, wp = (significant(x, 3) for x in (found.k, found.wz, found.wp))
        return [
            Step(
                f"The unstable pole is at $p = {p}$ rad/s. Cross over at $6p = {wc}$ rad/s, to "
                "lift the curve above the $T$ contour. Keep the PI term's break frequency low, at "
                f"$p/6$, and give it the plant's sign: $-(s + {n(wi)})/s$."
            ),
            Step(
                "For a phase margin of 68°, the biquad must supply a magnitude of "
                f"${n(gain)}$ and a lead of {lead:.4g}° there. Take an even split, "
                r"$\zeta_z = 1$ and $\zeta_p = 0.7$.",
                rf"\omega_z = {n(wz)}, \quad \omega_p = {n(wp)}, \quad k = {n(high)}",
            ),
            Step(
                "That fixes one point of the curve, so check each limit. One design is",
                rf"C(s) = -{n(high)}\,\frac{{(s + {n(wi)})(s + {n(wz)})^2}}"
                rf"{{s(s^2 + {n(1.4 * wp, 5)}s + {n(wp, 5)}^2)}}",
                values={"answer": pi_term * found._replace(k=high, wz=wz, wp=wp).system},
            ),
        ]

    return Design(
        rf"A levitator with a slow coil is $G(s) = \dfrac{{-{k}}}{{(s^2 - {p}^2)(s/{a} + 1)}}$. It "
        "needs more lead than one zero can give. Find a controller that meets these:",
        plant,
        specs,
        tool=offer(
            lambda: lessons.pgd_loop_explorer,
            plant=plant,
            crossover=3 * p,
            margin=40,
            wi=p / 2,
            specs=specs,
        ),
        given={"k": k, "p": p, "a": a},
        hint="Ask for a generous margin well above the unstable pole, then try the split.",
        working=working,
        mistakes=[
            Mistake(
                "sign of the controller",
                system([p * p / k, p**3 / k], [1, 0]),
                "The plant's gain is negative. What sign does the controller need?",
                when=lambda loop: loop.parts[1].low_frequency[0] > 0,
            )
        ],
    )
