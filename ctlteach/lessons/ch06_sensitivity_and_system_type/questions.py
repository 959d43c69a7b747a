"""Exercises for lesson 06: sensitivity and system type."""

import math
from typing import Any

from ctlteach.analysis.closed_loop import Loop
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
from ctlteach.lessons.ch06_sensitivity_and_system_type import second_edition, workings
from ctlteach.lessons.shared.prompts import coeff
from ctlteach.models.systems import system
from ctlteach.models.typeset import significant

sheet = Assignment("06_sensitivity_and_system_type")


@sheet.question(points=1)
def load_path(draw: Draw) -> TransferFunction:
    k, a = draw.number("k", 2, 12), draw.number("a", 1, 9)
    kp, ki = draw.number("kp", 2, 9), draw.number("ki", 2, 20)
    den = [1, a + k * kp, k * ki]
    return TransferFunction(
        rf"The controller $C = {kp} + {ki}/s$ and the plant $G = \dfrac{{{k}}}{{s + {a}}}$ "
        r"form a unity "
        "loop. A disturbance $w$ is added to the plant's input. Find $Y/W$.",
        system([k, 0], den),
        given={"k": k, "a": a, "kp": kp, "ki": ki},
        hint="What lies on the forward path from w to y, and what is the gain round the loop?",
        working=lambda: workings.load_path(k, a, kp, ki),
        mistakes=[
            Mistake(
                "S for GS",
                system([1, a, 0], den),
                "That would suit a disturbance added to the output. This one enters earlier.",
            ),
            Mistake(
                "T for GS",
                system([k * kp, k * ki], den),
                "Is the controller on the forward path from the disturbance?",
            ),
            Mistake("error for output", system([-k, 0], den), "That is E/W. Check the sign."),
        ],
    )


@sheet.question(points=2)
def friction(draw: Draw) -> Number:
    b, k, kp = draw.number("b", 2, 9, 0.5), draw.number("k", 2, 12), draw.number("kp", 3, 15)
    share = b / (b + k * kp)
    return Number(
        rf"A fan $G = \dfrac{{{k}}}{{s + b}}$ is in a unity loop with the gain ${kp}$. What is the "
        f"sensitivity of the closed loop's DC gain $T(0)$ to the friction $b$, at $b = {b:g}$? "
        "Give it as a ratio, with its sign.",
        -share,
        given={"b": b, "k": k, "kp": kp},
        hint="Write T(0) as a function of b, and use the definition of sensitivity.",
        working=lambda: workings.friction(b, k, kp),
        mistakes=[
            Mistake(
                "derivative not scaled",
                -k * kp / (b + k * kp) ** 2,
                "That is dT/db. A sensitivity compares relative changes.",
            ),
            Mistake(
                "sign of the sensitivity",
                share,
                "Does more friction raise the DC gain or lower it?",
            ),
            Mistake(
                "S and T swapped",
                share - 1,
                "High gain should make the loop less sensitive. Would it, by your formula?",
                when=lambda answer: math.isclose(abs(float(answer)), 1 - share, rel_tol=0.01),
            ),
        ],
    )


@sheet.question(points=2)
def sway_and_hum(draw: Draw) -> Numbers:
    k, a = draw.number("k", 10, 60), draw.number("a", 3, 9)
    slow, fast = draw.number("slow", 0.2, 1, 0.1), draw.number("fast", 20, 60, 5)
    low, high = (k / (1j * w * (1j * w + a)) for w in (slow, fast))
    return Numbers(
        rf"A ship's antenna has $L = \dfrac{{{k}}}{{s(s + {a})}}$ and unity "
        r"feedback. "
        r"In the steady state, what is the amplitude of the error $r - y$ if "
        rf"$r = 10\sin {coeff(slow)}t$ "
        rf"and there is no noise? And what is the amplitude of $y$ if $r = 0$ and the sensor noise "
        rf"is $v = 2\sin {fast}t$?",
        {"error": 10 / abs(1 + low), "noise in y": 2 * abs(high / (1 + high))},
        given={"k": k, "a": a, "slow": slow, "fast": fast},
        hint="Put s = jω in the right one of S and T. Add 1 to L before you take its magnitude.",
        working=lambda: workings.sway_and_hum(k, a, slow, fast),
        mistakes=[
            Mistake(
                "S and T swapped",
                [10 * abs(low / (1 + low)), 2 / abs(1 + high)],
                "By your numbers this loop ignores its reference and follows the noise.",
            ),
            Mistake(
                "sizes added",
                [10 / (1 + abs(low)), 2 * abs(high) / (1 + abs(high))],
                "L(jω) is complex, so |1 + L| is not 1 + |L|.",
            ),
        ],
    )


@sheet.question(points=2)
def placement(draw: Draw) -> Numbers:
    k, a = draw.number("k", 2, 10), draw.number("a", 1, 4, 0.5)
    sigma, p = draw.number("sigma", 3, 7), draw.number("p", 8, 20)
    d = p + 2 * sigma - a
    middle, last = 2 * sigma * (p + sigma), 2 * sigma**2 * p
    return Numbers(
        rf"The plant $\dfrac{{{k}}}{{s(s + {a:g})}}$ is in a unity loop with "
        rf"$C = \dfrac{{c_1 s + c_0}}{{s + d}}$. Put the closed-loop poles at $-{p}$ and "
        rf"$-{sigma} \pm {sigma}j$.",
        {"c1": (middle - a * d) / k, "c0": last / k, "d": d},
        given={"k": k, "a": a, "sigma": sigma, "p": p},
        hint="Multiply out both cubics, and match them from the highest power down.",
        working=lambda: workings.placement(k, a, sigma, p),
        mistakes=[
            Mistake(
                "plant gain left out",
                [middle - a * d, last, d],
                "The controller's numerator is multiplied by the plant's.",
            ),
            Mistake(
                "cross term left out",
                [middle / k, last / k, d],
                "The product of the two denominators has a term in s as well.",
            ),
        ],
    )


@sheet.question(points=2)
def two_errors(draw: Draw) -> Numbers:
    k, a, b = draw.number("k", 10, 60), draw.number("a", 1, 3, 0.5), draw.number("b", 4, 9)
    c = draw.number("c", 2, 9)
    step, parabola = c / (1 + k / (a * b)), 2 * c * b / (k * a)
    return Numbers(
        rf"Two stable unity loops have $L_1 = \dfrac{{{k}}}{{(s + {a:g})(s + {b})}}$ and "
        rf"$L_2 = \dfrac{{{k}(s + {a:g})}}{{s^2(s + {b})}}$. Find the steady-state error "
        f"$r - y$ of the first for a step of height {c}, and of the second for $r = {c}t^2$.",
        {"first": step, "second": parabola},
        given={"k": k, "a": a, "b": b, "c": c},
        hint="Find each loop's type and error constant, then scale for the size of the input.",
        working=lambda: workings.two_errors(k, a, b, c),
        mistakes=[
            Mistake(
                "1/Kp for 1/(1 + Kp)",
                [c * a * b / k, parabola],
                "The entry for a step differs from the other two in the table.",
                when=lambda answer: math.isclose(float(answer[0]), c * a * b / k, rel_tol=0.01),
            ),
            Mistake(
                "t^2 taken as t^2/2",
                [step, parabola / 2],
                "Which parabola is the table for?",
                when=lambda answer: math.isclose(float(answer[1]), parabola / 2, rel_tol=0.01),
            ),
        ],
    )


@sheet.question(points=1)
def too_good(draw: Draw) -> Choice:
    a, b = draw.number("a", 1, 4), draw.number("b", 5, 9)
    k = a * b * draw.pick("ratio", (20, 25, 40, 50))
    return Choice(
        rf"A unity loop has $L = \dfrac{{{k}}}{{s(s + {a})(s + {b})}}$. What becomes of the error "
        "for the ramp $r = t$?",
        "It swings wider and wider",
        {
            f"It settles at {a * b / k:g}": "What must you check before using the final value "
            "theorem?",
            "It settles at 0": "That would take type 2, and one other thing.",
            "It grows steadily, in proportion to t": "That is what a stable loop of type 0 does.",
        },
        given={"k": k, "a": a, "b": b},
        working=lambda: workings.too_good(k, a, b),
    )


@sheet.question(points=2)
def winch(draw: Draw) -> Numbers:
    k, a = draw.number("k", 2, 20), draw.number("a", 1.5, 8, 0.5)
    kp, kt = draw.number("kp", 2, 12), draw.number("kt", 0.1, 0.6, 0.05)
    ramp = Loop(system([k], [1, a, 0]), kp, system([kt, 1], [1])).steady_error(1)
    return Numbers(
        rf"A winch has $Y = \dfrac{{{k}}}{{s(s + {a:g})}}\,(U + W)$ and the control law "
        rf"$u = {kp}\,(r - y - {kt:g}\,\dot y)$. Find the steady-state error $r - y$, with "
        "its sign, for the ramp $r = t$ with $w = 0$, and for a unit step in the disturbance (or "
        "load) $w$ with $r = 0$.",
        {"ramp": ramp, "load": -1 / kp},
        given={"k": k, "a": a, "kp": kp, "kt": kt},
        hint="The feedback is not unity. Find Y/R and Y/W, and use the final value theorem.",
        working=lambda: workings.winch(k, a, kp, kt),
        mistakes=[
            Mistake(
                "unity table with a sensor",
                [a / (k * kp), -1 / kp],
                "That is the signal entering the controller, which here is not r - y.",
                when=lambda answer: math.isclose(float(answer[0]), a / (k * kp), rel_tol=0.01),
            ),
            Mistake(
                "plant integrator credited against a load",
                [ramp, 0],
                "At rest u must cancel w. Can this controller push without an error?",
                when=lambda answer: float(answer[1]) == 0,
            ),
            Mistake(
                "sign of the load error",
                [ramp, 1 / kp],
                "A positive disturbance raises y. What does that do to r - y?",
            ),
        ],
    )


@sheet.question(points=4)
def conveyor(draw: Draw) -> Design:
    k, a, b = draw.number("k", 2, 30), draw.number("a", 0.3, 1.2, 0.1), draw.number("b", 5, 16)
    specs = Specs(
        overshoot_pct=10,
        kv=significant(0.42 * b, 2),
        load_error=0,
        effort=significant(0.7 * b * b / k, 2),
    )

    def picture(loop: Loop) -> Any:
        from ctlteach.views import panels, plots  # Marking draws nothing.

        return plots.show(panels.step(loop, specs), panels.disturbance(loop), size=(8, 2.6))

    return Design(
        rf"A conveyor's speed follows $G(s) = \dfrac{{{k}}}{{(s + {a:g})(s + {b})}}$. "
        r"It must follow "
        "ramps closely, and a constant disturbance at its input must leave no "
        "steady-state error. Meet these:",
        system([k], [1, a + b, a * b]),
        specs,
        given={"k": k, "a": a, "b": b},
        picture=picture,
        hint="Which type do you need? Then choose the controller's zero, and match coefficients.",
        working=lambda: workings.conveyor(k, a, b),
        mistakes=[
            Mistake(
                "no integrator",
                0.5 * b * b / k,
                "This loop is type 0, so no gain can remove its errors. Raise the type.",
                when=lambda loop: loop.report.stable and loop.report.system_type == 0,
            )
        ],
    )


sheet.add_edition(
    {
        load_path: 1,
        two_errors: 2,
        second_edition.read_the_step: 3,
        second_edition.read_the_ramp: 3,
        second_edition.gain_for_error: 2,
        second_edition.disturbance_errors: 2,
        winch: 2,
        friction: 1,
        sway_and_hum: 2,
    }
)
