"""Exercises for lesson 09: design on the root locus."""

import math

from ctlteach.analysis.specs import Specs
from ctlteach.grading import (
    Assignment,
    Choice,
    Design,
    Draw,
    Mistake,
    Number,
    Numbers,
    TransferFunction,
)
from ctlteach.lessons.ch09_root_locus_design import second_edition, workings
from ctlteach.lessons.shared.prompts import coeff
from ctlteach.models.systems import system
from ctlteach.models.typeset import significant

sheet = Assignment("09_root_locus_design")


@sheet.question(points=1)
def pd_as_lead(draw: Draw) -> Numbers:
    kp, kd, p = draw.number("kp", 4, 20), draw.number("kd", 0.5, 3, 0.1), draw.number("p", 15, 50)
    gain = kp + p * kd
    return Numbers(
        rf"Write the filtered PD law ${kp} + \dfrac{{{coeff(kd)}\,s}}{{s/{p} + 1}}$ as the lead "
        rf"$K\,\dfrac{{s + z}}{{s + {p}}}$.",
        {"K": gain, "z": p * kp / gain},
        given={"kp": kp, "kd": kd, "p": p},
        hint="Both forms must agree at s = 0, and again for very large s.",
        working=lambda: workings.pd_as_lead(kp, kd, p),
        mistakes=[
            Mistake(
                "filter ignored in the zero",
                [p * kd, kp / kd],
                "Put both terms over the common denominator: kP is multiplied by it too.",
            ),
            Mistake(
                "DC gain for K", [kp, p * kp / gain], "In this form K is the gain for very large s."
            ),
        ],
    )


@sheet.question(points=3)
def lead_by_angle(draw: Draw) -> Numbers:
    k, a = draw.number("k", 2, 12), draw.number("a", 0.5, 2, 0.1)
    sigma, z = draw.number("sigma", 4, 7, 0.5), draw.number("z", 2.5, 4, 0.5)
    wd = sigma + draw.number("rise", 1, 4, 0.5)
    target = complex(-sigma, wd)
    _, p, whole = workings.lead_for(target, [0, -a], z)
    gain = whole / k
    return Numbers(
        rf"A pen plotter is $G(s) = \dfrac{{{k}}}{{s(s + {a:g})}}$. Find the lead "
        rf"$K\,\dfrac{{s + {z:g}}}{{s + p}}$ that puts closed-loop poles at "
        rf"$-{sigma:g} \pm {wd:g}j$.",
        {"p": p, "K": gain},
        tolerance=0.02,
        given={"k": k, "a": a, "z": z, "sigma": sigma, "wd": wd},
        hint="The angle condition gives the direction from the new pole; the lengths then give K.",
        working=lambda: workings.lead(k, target, [0, -a], z),
        mistakes=[
            Mistake("plant gain left out", [p, gain * k], "The plant's numerator is in |CG| too."),
            Mistake(
                "distance from the target",
                [p - sigma, gain],
                "You found how far the pole lies to the left of the target, not of the origin.",
                when=lambda answer: math.isclose(float(answer[0]), p - sigma, rel_tol=0.02),
            ),
            Mistake("sign of p", [-p, gain], "The factor s + p has its root at -p."),
        ],
    )


@sheet.question(points=2)
def lag_pole(draw: Draw) -> Number:
    gain, a = draw.number("gain", 100, 200, 5), draw.number("a", 1, 2, 0.1)
    p, z = draw.number("p", 14, 24), draw.number("z", 0.05, 0.3, 0.01)
    present = gain * 3 / (p * a)
    wanted = 10 * round(present * draw.number("ratio", 3, 8) / 10)
    return Number(
        rf"The lead ${gain}\,\dfrac{{s + 3}}{{s + {p}}}$ gives the plant "
        rf"$\dfrac{{1}}{{s(s + {a:g})}}$ a good step response. A lag "
        rf"$\dfrac{{s + {z:g}}}{{s + q}}$ is added to make $K_v = {wanted}\ \text{{s}}^{{-1}}$. "
        "What is $q$?",
        z * present / wanted,
        given={"gain": gain, "a": a, "p": p, "z": z, "wanted": wanted},
        hint="Find Kv with the lead alone. By what factor must the lag raise it?",
        working=lambda: workings.lag_pole(gain, a, p, z, wanted),
        mistakes=[
            Mistake(
                "lead and lag swapped",
                z * wanted / present,
                "With that pole the compensator is a lead, and it lowers Kv.",
            ),
            Mistake(
                "z/p dropped from Kv", z * gain / (a * wanted), "What is the lead's gain at s = 0?"
            ),
        ],
    )


@sheet.question(points=2)
def notch_angle(draw: Draw) -> Number:
    before, w = draw.number("before", 10, 80), draw.number("w", 30, 90)
    w0 = w - draw.number("gap", 5, 15)
    each = math.degrees(math.atan2(w, w0))
    angle = before + 180 - 2 * each
    return Number(
        rf"A locus leaves a resonant pole at ${before}^\circ$. The pole is so lightly damped that "
        rf"you may take it to be at ${w}j$. At what angle does the locus leave once the notch "
        rf"$\dfrac{{s^2 + {w0}^2}}{{(s + {w0})^2}}$ is added to the loop?",
        angle,
        unit="degrees",
        angle=True,
        tolerance=0,
        margin=1,
        given={"before": before, "w": w, "w0": w0},
        hint="Add the angles from the notch's two zeros, and take away those from its two poles.",
        working=lambda: workings.notch_angle(before, w, w0),
        mistakes=[
            Mistake(
                "notch on the wrong side",
                angle - 180,
                "Is the upper zero above or below the pole? Its arrow points from it to the pole.",
            ),
            Mistake("one notch pole", angle + each, "A double pole contributes its angle twice."),
            Mistake("notch poles left out", before + 180, "The notch has poles as well as zeros."),
        ],
    )


@sheet.question(points=1)
def cancellation(draw: Draw) -> Choice:
    p = draw.number("p", 2, 6)
    return Choice(
        rf"For the plant $\dfrac{{1}}{{s(s - {p})}}$, a colleague proposes "
        rf"$C = 50\,\dfrac{{s - {p}}}{{s + 10}}$. On paper its step response looks excellent. What "
        "happens on the real machine?",
        "It runs away, even if the model is exact",
        {
            "It works, provided the model is exact": (
                "Work out the response to a disturbance at the plant's input."
            ),
            "It works, but settles with a slow tail": (
                "A nearly cancelled pole leaves a small term. Does this one decay?"
            ),
            "It works if the gain is raised": "Where does the branch from that pole end?",
        },
        working=lambda: workings.cancellation(p),
    )


@sheet.question(points=2)
def tachometer(draw: Draw) -> Numbers:
    k, a, start = draw.number("k", 2, 9), draw.number("a", 0.5, 3, 0.5), draw.number("start", 1, 3)
    wn, zeta = draw.number("wn", 6, 14, 0.5), draw.number("zeta", 0.5, 0.8, 0.05)
    ka, kt = wn**2 / k, (2 * zeta * wn - a) / k
    return Numbers(
        rf"A servo $\dfrac{{{k}}}{{s(s + {a:g})}}$ runs under $u = K_A(r - y) - K_T\,\dot y$, at "
        rf"present with $K_A = {start}$ and $K_T = 0$. To what values must the two gains be set "
        rf"for $\omega_n = {wn:g}$ rad/s and $\zeta = {zeta:g}$?",
        {"KA": ka, "KT": kt},
        given={"k": k, "a": a, "wn": wn, "zeta": zeta},
        hint="Close the speed loop first, and see which pole of the plant it moves.",
        working=lambda: workings.tachometer(k, a, wn, zeta),
        mistakes=[
            Mistake("increment for KA", [ka - start, kt], "That is the change in KA, not KA."),
            Mistake(
                "own friction left out",
                [ka, 2 * zeta * wn / k],
                "The motor has some damping before the tachometer adds any.",
            ),
            Mistake("plant gain left out", [ka * k, kt * k], "Both gains act through the plant's."),
        ],
    )


@sheet.question(points=2)
def second_locus(draw: Draw) -> TransferFunction:
    k, a = draw.number("k", 2, 9), draw.number("a", 1, 5, 0.5)
    b, kp = draw.number("b", 6, 12), draw.number("kp", 2, 9)
    return TransferFunction(
        rf"The loop round $G(s) = \dfrac{{{k}}}{{(s + {a:g})(s + {b})}}$ is closed with the gain "
        rf"{kp}. A trim integrator then makes the controller ${kp}\,(1 + k_I/s)$. Find the "
        "$L_0(s)$ for which the closed-loop poles solve $1 + k_I\\,L_0(s) = 0$.",
        system([k * kp], [1, a + b, a * b + k * kp, 0]),
        given={"k": k, "a": a, "b": b, "kp": kp},
        hint="Clear the fractions in the characteristic equation and gather the terms with kI.",
        working=lambda: workings.second_locus(k, a, b, kp),
        mistakes=[
            Mistake(
                "started from the plant's poles",
                system([k * kp], [1, a + b, a * b, 0]),
                "At kI = 0 the first loop is already closed. Where are its poles?",
            ),
            Mistake(
                "integrator left out",
                system([k * kp], [1, a + b, a * b + k * kp]),
                "The trim integrator brings a pole of its own.",
            ),
        ],
    )


@sheet.question(points=4)
def telescope(draw: Draw) -> Design:
    k, a = draw.number("k", 20, 400, 10), draw.number("a", 0.5, 3, 0.1)
    b = round(a * draw.number("far", 25, 40))
    kv = round(15 * a)
    return Design(
        rf"A telescope drive is $G(s) = \dfrac{{{k}}}{{s(s + {a:g})(s + {b})}}$. It must turn "
        "quickly to a star and then follow it closely. Meet these:",
        system([k], [1, a + b, a * b, 0]),
        Specs(
            overshoot_pct=15,
            rise_time=significant(0.5 / a, 2),
            kv=kv,
            effort=significant(40 * a * a * b / k, 2),
        ),
        given={"k": k, "a": a, "b": b},
        hint="Shape the step with a lead, leaving overshoot to spare. Then raise Kv with a lag.",
        working=lambda: workings.telescope(k, a, b, kv),
        mistakes=[
            Mistake(
                "lead without lag",
                system([28 * a * a * b / k, 28 * a**3 * b / k], [1, 8 * a]),
                "Kv is short. Which compensator raises it without moving the dominant poles?",
                when=lambda loop: (
                    loop.report.stable
                    and len(loop.parts[1].poles) == len(loop.parts[1].zeros) == 1
                    and abs(loop.parts[1].zeros[0]) < abs(loop.parts[1].poles[0])
                    and loop.report.error_constant < kv / 2
                ),
            ),
            Mistake(
                "no lead",
                system([0.5 * a * a * b / k, 0.05 * a**3 * b / k], [1, 0.01 * a]),
                "Nothing here pulls the locus to the left. Which root belongs nearer the origin?",
                when=lambda loop: (
                    len(loop.parts[1].poles) == len(loop.parts[1].zeros) == 1
                    and abs(loop.parts[1].poles[0]) < abs(loop.parts[1].zeros[0])
                ),
            ),
        ],
    )


sheet.add_edition(
    {
        second_edition.lead_from_a_map: 3,
        lead_by_angle: 3,
        second_edition.lead_from_specs: 3,
        second_edition.cancelled_pole: 1,
        lag_pole: 2,
        second_edition.lag_from_a_test: 4,
        telescope: 4,
    }
)
sheet.add_drills(second_edition.lag_for_step)
