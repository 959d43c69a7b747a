"""Exercises for lesson 15: estimators."""

import math

import control
import numpy as np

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
    at_least,
    at_most,
)
from ctlteach.lessons.ch15_estimators import workings
from ctlteach.lessons.shared.estimators import compensator, full_estimator
from ctlteach.lessons.shared.prompts import coeff
from ctlteach.models.systems import system
from ctlteach.models.typeset import significant

sheet = Assignment("15_estimators")


@sheet.question(points=1)
def blind_sensor(draw: Draw) -> Numbers:
    a, b = draw.number("a", 1, 5, 0.5), draw.number("b", 6, 20)
    return Numbers(
        rf"A door closer obeys $\ddot\theta + {a + b:g}\,\dot\theta + {a * b:g}\,\theta = u$, and "
        r"its sensor reads $y = c\,\theta + \dot\theta$. For which two values of $c$ is the state "
        r"$[\theta, \dot\theta]$ not observable?",
        {"smaller c": a, "larger c": b},
        given={"damping": a + b, "stiffness": a * b},
        working=lambda: workings.blind_sensor(a, b),
        hint="Stack C on top of CA, and make the two rows parallel.",
        mistakes=[
            Mistake("gave the hidden poles", [-b, -a], "Those are the modes. Which c hides each?"),
            Mistake("entries of C swapped", [1 / b, 1 / a], "Which state does c multiply?"),
        ],
    )


@sheet.question(points=2)
def estimator_gain(draw: Draw) -> Numbers:
    k, c = draw.number("k", 4, 30), draw.number("c", 1, 4, 0.5)
    sigma, w = draw.number("sigma", 8, 20), draw.number("w", 3, 15)
    l1 = 2 * sigma - c
    l2 = sigma**2 + w**2 - k - c * l1
    return Numbers(
        rf"A seat suspension has $A = \begin{{bmatrix}} 0 & 1 \\ -{k} & -{c:g} \end{{bmatrix}}$ "
        r"and $C = [1 \;\; 0]$. Find the gain $L = [l_1, l_2]^T$ of the full-order estimator whose "
        rf"error has its poles at $-{sigma} \pm {w}j$.",
        {"l1": l1, "l2": l2},
        given={"k": k, "c": c, "sigma": sigma, "w": w},
        working=lambda: workings.estimator_gain(k, c, sigma, w),
        hint="Expand det(sI - A + LC). The gain l1 appears in two of its coefficients.",
        mistakes=[
            Mistake("used A + LC", [-l1, -l2], "Subtract the estimator from the plant once more."),
            Mistake(
                "A not transposed",
                [l1, -l2 / k],
                "Duality transposes A as well as C.",
            ),
            Mistake(
                "dropped a cross term",
                [l1, l2 + c * l1],
                "Multiply out the determinant's diagonal in full.",
            ),
        ],
    )


@sheet.question(points=2)
def reduced_order(draw: Draw) -> Numbers:
    a, p = draw.number("a", 1, 5, 0.5), draw.number("p", 10, 40)
    xc, y = draw.number("xc", 1, 9, 0.5), draw.number("y", 0.2, 1.5, 0.1)
    return Numbers(
        rf"A turntable has $\dot x_1 = x_2$, $\dot x_2 = -{coeff(a)}x_2 + u$ and $y = x_1$. Find "
        f"the $L$ of the reduced-order estimator with its pole at $-{p}$. At one instant its state "
        rf"is $x_c = {xc:g}$ and the sensor reads $y = {y:g}$. What is its estimate of $x_2$?",
        {"L": p - a, "estimate": xc + (p - a) * y},
        given={"a": a, "p": p, "xc": xc, "y": y},
        working=lambda: workings.reduced_order(a, p, xc, y),
        hint="Pick out the blocks Abb and Aab. Then recall why xc was introduced.",
        mistakes=[
            Mistake("took xc for the estimate", [p - a, xc], "xc is only a part of the estimate."),
            Mistake("left out Abb", [p, xc + p * y], "Friction already makes the error decay."),
        ],
    )


@sheet.question(points=2)
def separation(draw: Draw) -> Roots:
    a, b = draw.number("a", 1, 4), draw.number("b", 5, 8)
    sigma, w = draw.number("sigma", 10, 25), draw.number("w", 5, 20)
    k1, k2, l1, l2 = a * b, a + b, 2 * sigma, sigma**2 + w**2
    return Roots(
        rf"The satellite $\dot x_1 = x_2$, $\dot x_2 = u$, $y = x_1$ runs under $u = -[{k1} \;\; "
        rf"{k2}]\,\hat x$, with a full-order estimator whose gain is $L = [{l1}, {l2}]^T$. List "
        "all the poles of the closed loop, to within 1 %.",
        [-a, -b, complex(-sigma, w), complex(-sigma, -w)],
        given={"k1": k1, "k2": k2, "l1": l1, "l2": l2},
        working=lambda: workings.separation(a, b, sigma, w),
        hint="Two quadratics are enough. There is no need to form the compensator.",
        mistakes=[
            Mistake("left out the estimator", [-a, -b], "How many states has the whole loop?"),
            Mistake(
                "compensator poles for estimator poles",
                [-a, -b, *np.roots([1, l1 + k2, l2 + k1 + l1 * k2])],
                "A - BK - LC gives the compensator's own poles, which closing the loop moves.",
            ),
        ],
    )


@sheet.question(points=2)
def the_compensator(draw: Draw) -> TransferFunction:
    a, b = draw.number("a", 1, 6, 0.5), draw.number("b", 2, 5)
    k, gain = draw.number("k", 4, 9, 0.5), draw.number("gain", 15, 40)
    pole = gain + b * k - a
    return TransferFunction(
        rf"An unstable reactor has $\dot x = {coeff(a)}x + {b}u$ and $y = x$. Because the sensor "
        rf"is noisy, the law $u = -{k:g}\,\hat x$ uses a full-order estimator with $L = {gain}$. "
        r"Find the compensator $C(s)$, defined by $U = -C(s)\,Y$.",
        system([k * gain], [1, pole]),
        given={"a": a, "b": b, "k": k, "gain": gain},
        working=lambda: workings.the_compensator(a, b, k, gain),
        hint="Put the law into the estimator's equation, and take the Laplace transform.",
        mistakes=[
            Mistake(
                "minus sign twice",
                system([-k * gain], [1, pole]),
                "The minus sign is already in the definition of C(s).",
            ),
            Mistake(
                "left out Bu",
                system([k * gain], [1, gain - a]),
                "The estimator is driven by u as well as by y.",
            ),
        ],
    )


@sheet.question(points=4)
def recover(draw: Draw) -> Criteria:
    b, w = draw.number("b", 2, 12), draw.number("w", 1, 8, 0.1)
    K = [significant(gain / b, 3) for gain in (w * w, math.sqrt(2) * w)]
    model = control.ss([[0, 1], [0, 0]], [[0], [b]], [[1, 0]], 0)
    decay, noise = significant(3 * w, 2), significant(30 * w**2.5 / b, 2)

    def judge(l1: float, l2: float) -> list[Line]:
        rate = -float(np.roots([1, l1, l2]).real.max())
        stable = Line("A stable estimator", "stable" if rate > 0 else "not stable", rate > 0, True)
        if rate <= 0:
            return [stable]
        if rate < decay / 10 or max(l1, math.sqrt(l2)) > 30 * decay:
            return [stable, Line("Gains of a usable size", "far too low or too high", False, True)]
        law = compensator(full_estimator(model, [l1, l2]), K)
        return [
            stable,
            at_least(
                "Phase margin", Loop(system([b], [1, 0, 0]), law).report.phase_margin, 52, "°"
            ),
            at_least("Decay rate", rate, decay, "1/s"),
            at_most(
                "Noise gain", control.norm(control.feedback(law, model), 2, method="scipy"), noise
            ),
        ]

    return Criteria(
        rf"A telescope mount, $\dot x_1 = x_2$, $\dot x_2 = {b}u$, has the LQR gain $K = "
        rf"[{K[0]:g} \;\; {K[1]:g}]$, but only $y = x_1$ is measured. Choose the gain $L$ of a "
        "full-order estimator so that:\n\n- the loop's phase margin is at least 52°;\n"
        f"- both estimator poles have a real part of -{decay:g} or further left;\n"
        "- the noise gain from sensor to $u$, `control.norm(control.feedback(Cs, model), 2)`, is "
        f"at most {noise:g}, where `Cs` is the compensator.",
        ["l1", "l2"],
        judge,
        given={"b": b, "K": K, "model": model},
        working=lambda: workings.recover(b, K, judge),
        hint="Take L from control.lqe, and raise the noise ratio until the margin is just enough.",
        mistakes=[
            Mistake(
                "used A + LC",
                [-10 * w, -50 * w * w],
                "Your correction pushes the estimate away from the measurement.",
                when=lambda L: max(L) < 0,
            )
        ],
    )
