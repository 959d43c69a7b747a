"""The questions that edition 2 of lesson 09's exercises adds, and the lesson's drills."""

import math
from dataclasses import replace

from ctlteach.grading import Choice, Draw, Mistake, Number, Numbers, Plot
from ctlteach.lessons.ch09_root_locus_design import workings
from ctlteach.lessons.ch09_root_locus_design.workings import lead_for
from ctlteach.lessons.shared.prompts import signed
from ctlteach.models.systems import system
from ctlteach.views.scene import Markers, Scene

_OUTCOMES = (
    "It runs away",
    "It recovers, but far more slowly than it follows the reference",
    "It recovers about as quickly as it follows the reference",
)
_REASONS = (
    "The cancelled pole is still a closed-loop pole, and is unstable",
    "The cancelled pole is still a closed-loop pole, and is slower than the others",
    "The cancelled pole is still a closed-loop pole, and is faster than the others",
    "The cancelled pole is no longer a pole of the closed loop",
)


def lead_from_a_map(draw: Draw) -> Numbers:
    a = draw.number("a", 0, 2)
    b = a + draw.number("gap", 1, 3)
    sigma, wd = b + draw.number("beyond", 1, 2), draw.number("wd", 5, 9)
    target = complex(-sigma, wd)
    deficiency, p, _ = lead_for(target, [-a, -b], sigma)

    def with_target() -> Scene:
        (scene,) = Plot("locus", system([1], [1, a + b, a * b])).scenes()
        wanted = Markers([-sigma], [wd], "diamond", "effort", "target")
        x, y = replace(scene.x, step=2), replace(scene.y, step=2)
        return replace(scene, x=x, y=y, items=[*scene.items, wanted])

    return Numbers(
        "The plot shows the upper half of a plant's locus, and a target for a closed-loop pole. "
        "All the coordinates are whole numbers. Find the angle deficiency at the target, in "
        "degrees. A lead $K(s + z)/(s + p)$ has its zero straight below the target. Find its $p$.",
        {"deficiency": deficiency, "p": p},
        units={"deficiency": "°"},
        tolerance=0.03,
        plots=[Plot(with_target, x=(-11, 2), y=(-1, 10))],
        hint="Add the angles from the plant's poles. By how much does their sum exceed 180°?",
        working=lambda: workings.lead_from_a_map(target, a, b),
        mistakes=[
            Mistake(
                "distance from the target",
                [deficiency, p - sigma],
                "You found how far the pole lies to the left of the target, not of the origin.",
            ),
            Mistake("sign of p", [deficiency, -p], "The factor s + p has its root at -p."),
        ],
    )


def lead_from_specs(draw: Draw) -> Numbers:
    k, a = draw.number("k", 5, 40, 5), draw.number("a", 1, 3, 0.5)
    b, zeta = draw.number("b", 15, 25), draw.pick("zeta", [0.5, 0.6, 0.7])
    settling = draw.pick("settling", [1.15, 1.25, 1.6, 1.84, 2, 2.3])
    sigma = round(4.6 / settling, 9)
    target = complex(-sigma, sigma * math.sqrt(1 - zeta**2) / zeta)
    _, p, whole = lead_for(target, [0, -a, -b], a)
    gain, kv = whole / k, whole / (b * p)
    return Numbers(
        rf"A cutting table is $G(s) = \dfrac{{{k}}}{{s(s + {a:g})(s + {b})}}$. Design the lead "
        rf"$K\,\dfrac{{s + {a:g}}}{{s + p}}$ whose dominant poles have $\zeta = {zeta}$ and a "
        rf"1 % settling time, $4.6/\sigma$, of {settling:g} s. Find its $K_v$ too.",
        {"p": p, "K": gain, "Kv": kv},
        units={"Kv": "1/s"},
        tolerance=0.02,
        given={"k": k, "a": a, "b": b, "zeta": zeta, "settling": settling},
        hint="Find the target pole first. Then the angle condition gives p, and the lengths K.",
        working=lambda: workings.lead_from_specs(k, a, b, settling, target),
        mistakes=[
            Mistake(
                "plant gain left out",
                [p, whole, kv * k],
                "The plant's numerator is in |CG| too.",
                when=lambda answer: math.isclose(float(answer[1]), whole, rel_tol=0.02),
            ),
            Mistake("z/p dropped from Kv", [p, gain, kv * p / a], "What is the lead at s = 0?"),
        ],
    )


def cancelled_pole(draw: Draw) -> Choice:
    case = draw.pick("case", range(3))
    size = draw.number("size", 2, 6)
    pole = [size, -size / 20, -6 * size][case]
    advice = "Write the characteristic equation without cancelling, and find all its roots."
    return Choice(
        rf"The plant $\dfrac{{1}}{{s(s {signed(-pole)})}}$ is controlled by "
        rf"$C = 50\,\dfrac{{s {signed(-pole)}}}{{s + 10}}$, and the model is exact. What does the "
        "output do after a brief disturbance at the plant's input?",
        _OUTCOMES[case],
        dict.fromkeys(_OUTCOMES[:case] + _OUTCOMES[case + 1 :], advice),
        because=(_REASONS[case], dict.fromkeys(_REASONS[:case] + _REASONS[case + 1 :], advice)),
        hint="A disturbance at the plant's input reaches the output through G/(1 + CG).",
        working=lambda: [
            *workings.cancellation(pole),
            r"The other poles are $-5 \pm 5j$, with a time constant of 0.2 s.",
        ],
    )


def lag_for_step(draw: Draw) -> Number:
    a, b = draw.number("a", 3, 4), draw.number("b", 5, 8)
    k, z = draw.number("k", 30, 45), draw.pick("z", [0.1, 0.15, 0.2, 0.25, 0.3])
    error, present = draw.pick("error", [0.08, 0.1, 0.125]), k / (a * b)
    wanted = 1 / error - 1
    return Number(
        rf"The loop $L = \dfrac{{{k}}}{{(s + {a})(s + {b})}}$ is well damped. A lag "
        rf"$\dfrac{{s + {z}}}{{s + p}}$ must bring its steady-state error for a unit step down to "
        f"{error}. Find $p$.",
        z * present / wanted,
        given={"k": k, "a": a, "b": b, "z": z, "error": error},
        hint="Find the position constant that you have, and the one that you need.",
        working=lambda: workings.lag_for_step(k, a, b, error, z),
        mistakes=[
            Mistake(
                "ratio of the errors",
                z * error * (1 + present),
                "The lag multiplies the error constant. The error has a 1 in its denominator too.",
            ),
            Mistake("lead and lag swapped", z * wanted / present, "That pole makes it a lead."),
        ],
    )


def lag_from_a_test(draw: Draw) -> Numbers:
    final, wn = draw.number("final", 0.5, 0.8, 0.025), draw.number("wn", 4, 9)
    error, z = draw.pick("error", [0.0625, 0.08, 0.1]), draw.number("z", 0.05, 0.2, 0.05)
    present, wanted = final / (1 - final), 1 / error - 1
    closed = system([final * wn**2], [1, 1.2 * wn, wn**2])
    return Numbers(
        "The plot is the response of a unity-feedback loop to a unit step. Find its position "
        rf"constant $K_p$. Then find the $p$ of the lag $\dfrac{{s + {z:g}}}{{s + p}}$ that brings "
        f"its steady-state error down to {error:g}.",
        {"Kp": present, "p": z * present / wanted},
        tolerance=0.08,
        given={"error": error, "z": z},
        plots=[Plot("step", closed, "Closed-loop step response", x=(0, 3), y=(0, 1))],
        hint="Read the steady-state error, which is 1/(1 + Kp). What Kp would give the new error?",
        working=lambda: workings.lag_from_a_test(final, error, z),
        mistakes=[
            Mistake(
                "closed-loop gain for Kp",
                [final, z * final / wanted],
                "That is the closed loop's DC gain. Kp is the open loop's.",
                when=lambda answer: math.isclose(float(answer[0]), final, rel_tol=0.08),
            ),
            Mistake(
                "ratio of the errors",
                [present, z * error / (1 - final)],
                "The lag multiplies the error constant. The error has a 1 in its denominator too.",
            ),
            Mistake(
                "lead and lag swapped",
                [present, z * wanted / present],
                "With that pole the compensator is a lead, and it makes the error larger.",
            ),
        ],
    )
