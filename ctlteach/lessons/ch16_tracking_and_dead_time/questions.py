"""Exercises for lesson 16: tracking and dead time."""

import math

import numpy as np

from ctlteach import lessons
from ctlteach.analysis.closed_loop import Loop
from ctlteach.grading import (
    Assignment,
    Criteria,
    Draw,
    Line,
    Mistake,
    Numbers,
    Roots,
    TransferFunction,
    at_most,
)
from ctlteach.lessons.ch16_tracking_and_dead_time import workings
from ctlteach.lessons.ch16_tracking_and_dead_time.predictor import SmithPredictor
from ctlteach.lessons.shared.prompts import coeff, offer
from ctlteach.models.systems import system

sheet = Assignment("16_tracking_and_dead_time")


@sheet.question(points=2)
def integral_gains(draw: Draw) -> Numbers:
    a, b = draw.number("a", 0.5, 3, 0.5), draw.number("b", 2, 9, 0.5)
    slow, fast = draw.number("slow", 3, 6, 0.5), draw.number("fast", 7, 15)
    k1, k0 = slow * fast / b, (slow + fast - a) / b
    return Numbers(
        rf"A conveyor's speed obeys $\dot x = -{coeff(a)}x + {b:g}u$, with $y = x$. Add the state "
        r"$\dot x_I = y - r$ and use $u = -K_1 x_I - K_0 x + N r$. Put the poles at "
        rf"$-{slow:g}$ and $-{fast}$, and choose $N$ so that a zero hides the slower one from $r$.",
        {"K1": k1, "K0": k0, "N": k1 / slow},
        given={"a": a, "b": b, "slow": slow, "fast": fast},
        working=lambda: workings.integral_gains(a, b, slow, fast),
        hint="Match the closed loop's quadratic first. Then gather the terms through which r acts.",
        mistakes=[
            Mistake(
                "gains in reverse",
                [k0, k1, k0 / slow],
                "Which gain belongs to the integrator? python-control lists it last.",
                when=lambda K: np.allclose(K[:2], [k0, k1], rtol=0.01),
            ),
            Mistake(
                "integrator sign",
                [-k1, k0, -k1 / slow],
                "This integrator sums y - r, and the law holds a minus sign.",
                when=lambda K: K[0] < 0 < K[1],
            ),
            Mistake("hid the faster pole", [k1, k0, k1 / fast], "Which pole is the slower one?"),
        ],
    )


@sheet.question(points=1)
def internal_model(draw: Draw) -> Roots:
    rpm = draw.number("rpm", 200, 3000, 10)
    w = rpm * math.pi / 30
    return Roots(
        f"A roller turns at {rpm} revolutions a minute. It disturbs its drive with a constant "
        "torque plus a sinusoid, once per revolution. The drive is stable and has no zeros. Which "
        "poles, in rad/s and to within 1 %, must the controller have for the error to die away "
        "whatever the drive's exact values? Give no more than are needed.",
        [0, 1j * w, -1j * w],
        given={"rpm": rpm},
        working=lambda: workings.internal_model(rpm),
        hint="Write the disturbance's Laplace transform, and look at its denominator.",
        mistakes=[
            Mistake("hertz for rad/s", [0, 1j * rpm / 60], "One revolution is 2π radians."),
            Mistake("left out the constant", [1j * w], "The disturbance has two parts."),
        ],
    )


@sheet.question(points=2)
def follow_a_model(draw: Draw) -> Numbers:
    k, c = draw.number("k", 2, 12), draw.number("c", 1, 6, 0.5)
    b, w = draw.number("b", 2, 10), draw.number("w", 4, 9, 0.5)
    return Numbers(
        rf"A shaker table, $\ddot y + {coeff(c)}\,\dot y + {k}\,y = {b}\,u$ with state $[y, \dot "
        rf"y]$, must follow the output $z_1$ of the model $\dot z_1 = z_2$, $\dot z_2 = -{w:g}^2 "
        r"z_1$. Find $N = [N_1 \;\; N_2]$ in the law $u = Nz - K(x - Mz)$.",
        {"N1": (k - w * w) / b, "N2": c / b},
        given={"k": k, "c": c, "b": b, "w": w},
        working=lambda: workings.follow_a_model(k, c, b, w),
        hint="Suppose that y equals z1 already. Which u keeps it so?",
        mistakes=[
            Mistake(
                "treated the model as constant",
                [k / b, c / b],
                "The table has to accelerate as well. Do not drop M Am.",
            ),
            Mistake(
                "sign of M Am", [(k + w * w) / b, c / b], "What is the second derivative of z1?"
            ),
        ],
    )


@sheet.question(points=2)
def estimate_the_load(draw: Draw) -> Numbers:
    a, b, p = draw.number("a", 1, 6, 0.5), draw.number("b", 2, 9, 0.5), draw.number("p", 8, 30)
    return Numbers(
        rf"A pump has $\dot x = -{coeff(a)}x + {b:g}(u + \rho)$ and $y = x$, where $\rho$ is an "
        r"unknown constant disturbance. "
        r"Find the gain $L = [l_\rho, l_x]^T$ of the estimator of $[\rho, x]$ "
        f"that has both poles at $-{p}$.",
        {"l_rho": p * p / b, "l_x": 2 * p - a},
        given={"a": a, "b": b, "p": p},
        working=lambda: workings.estimate_the_load(a, b, p),
        hint="Add the equation for a constant to the model, then design an ordinary estimator.",
        mistakes=[
            Mistake("states in reverse", [2 * p - a, p * p / b], "ρ is the first state."),
            Mistake("load not through B", [p * p, 2 * p - a], "ρ enters just as u does."),
        ],
    )


@sheet.question(points=2)
def polynomials(draw: Draw) -> TransferFunction:
    a, b, p = draw.number("a", 1, 4, 0.5), draw.number("b", 2, 20), draw.number("p", 5, 12, 0.5)
    d1 = 3 * p - a
    c0, c1 = (3 * p * p - a * d1) / b, p**3 / b
    return TransferFunction(
        rf"For the plant $\dfrac{{{b}}}{{s(s + {a:g})}}$ under negative feedback, find the "
        rf"controller $\dfrac{{c_0 s + c_1}}{{s + d_1}}$ that puts all three closed-loop poles at "
        f"$-{p:g}$.",
        system([c0, c1], [1, d1]),
        given={"a": a, "b": b, "p": p},
        working=lambda: workings.polynomials(a, b, p),
        hint="Multiply out a d + b c, and match it with the target from the highest power down.",
        mistakes=[
            Mistake(
                "left out b",
                system([b * c0, b * c1], [1, d1]),
                "The plant's numerator multiplies the controller's.",
            ),
            Mistake(
                "coefficients misaligned",
                system([c1, c0], [1, d1]),
                "Line the terms up by their powers of s. Which unknown is in the constant term?",
            ),
        ],
    )


@sheet.question(points=4)
def paper_machine(draw: Draw) -> Criteria:
    k, tau, delay = (
        draw.number("k", 0.5, 5, 0.1),
        draw.number("tau", 8, 20),
        draw.number("delay", 12, 40),
    )
    lag, settling = system([k], [tau, 1]), round(4.6 * delay)
    model, slow, quick = (system([k], [tau, 1], share * delay) for share in (1, 1.25, 0.75))

    def judge(kp: float, ki: float) -> list[Line]:
        law = system([kp, ki], [1, 0])
        if abs(kp) * k * delay > 100 * tau or not 0.02 < abs(ki) * k * delay < 100:
            return [Line("Gains of a usable size", "far too low or too high", False, True)]
        step, predictor = Loop(lag, law).step(), None
        if step:
            predictor = SmithPredictor(law, model)
        if not (step and predictor and predictor.stabilises(slow) and predictor.stabilises(quick)):
            return [Line("Stable with all three dead times", "no", False, True)]
        peak = predictor.simulate(slow, np.linspace(0, 12 * delay, 961)).y.max()
        return [
            Line("Stable with all three dead times", "yes", True, True),
            at_most("Settling time, as modelled", delay + step.settling_time, settling, "s"),
            at_most("Overshoot, 25 % more dead time", max(100 * (peak - 1), 0), 16, "%"),
        ]

    cautious = system([0.3 * tau, 0.3], [k * delay, 0])
    return Criteria(
        rf"A paper machine's thickness is measured far downstream: $G(s) = \dfrac{{{coeff(k)}\,"
        rf"e^{{-{delay}s}}}}{{{tau}s + 1}}$. A Smith predictor holds this model and the controller "
        "$k_P + k_I/s$. The true dead time changes with the machine's speed. For a step in the "
        "reference, choose the gains so that the loop:\n\n"
        "- is stable when the true dead time is as modelled, 25 % shorter, or 25 % longer;\n"
        f"- settles within {settling} s of the step (1 % band) when it is as modelled;\n"
        "- overshoots by at most 16 % when it is 25 % longer.",
        ["kp", "ki"],
        judge,
        given={"k": k, "tau": tau, "delay": delay, "model": model},
        working=lambda: workings.paper_machine(k, tau, delay, settling, judge),
        tool=offer(
            lambda: lessons.smith_predictor_explorer,
            model=model,
            controller=cautious,
            until=12 * delay,
        ),
        hint="Cancel the lag with the PI zero, and make the loop no faster than it has to be.",
        mistakes=[
            Mistake(
                "tuned for a perfect model",
                [20 * tau / (k * delay), 20 / (k * delay)],
                "That would be fast with a perfect model. Try it with the dead time changed.",
                when=lambda gains: gains[0] > 0 and gains[1] * k * delay > 2.5,
            )
        ],
    )
