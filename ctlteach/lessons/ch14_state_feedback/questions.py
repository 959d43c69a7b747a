"""Exercises for lesson 14: state feedback."""

import math

import control
import numpy as np

from ctlteach import lessons
from ctlteach.analysis.specs import Specs
from ctlteach.analysis.step import largest_value, measure
from ctlteach.grading import (
    Assignment,
    Criteria,
    Draw,
    Line,
    Mistake,
    Number,
    Numbers,
    Roots,
    TimeFunction,
    TransferFunction,
    at_most,
)
from ctlteach.lessons.ch14_state_feedback import workings
from ctlteach.lessons.shared.matrix_steps import matrix
from ctlteach.lessons.shared.prompts import coeff, offer, signed, squared
from ctlteach.lessons.shared.state_feedback import StateFeedback
from ctlteach.models.systems import system
from ctlteach.models.typeset import significant

sheet = Assignment("14_state_feedback")


@sheet.question(points=1)
def two_rooms(draw: Draw) -> TransferFunction:
    a, d = draw.number("a", 4, 12, 0.5), draw.number("d", 3, 9, 0.5)
    c, b = draw.number("c", 2, 3, 0.5), draw.number("b", 2, 15)
    den = [1, a + d, a * d - c]
    return TransferFunction(
        rf"A heater warms one room and the thermometer is in the next: $\dot x_1 = -{a:g}x_1 + x_2 "
        rf"+ {b}u$, $\dot x_2 = {c:g}x_1 - {d:g}x_2$, $y = x_2$. Find the transfer function from "
        "$u$ to $y$.",
        system([b * c], den),
        given={"a": a, "b": b, "c": c, "d": d},
        working=lambda: workings.two_rooms(a, b, c, d),
        hint="Write down A, B and C, then invert the 2 × 2 matrix sI - A.",
        mistakes=[
            Mistake(
                "used sI + A",
                system([b * c], [1, -a - d, a * d - c]),
                "Rooms cool down by themselves, yet your poles are unstable. Check sI - A.",
                when=lambda G: any(G.poles.real > 0),
            ),
            Mistake(
                "transposed A",
                system([b], den),
                "Row i of A holds the equation for state i. Check the off-diagonal entries.",
            ),
        ],
    )


@sheet.question(points=1)
def control_form(draw: Draw) -> Numbers:
    m, c, k = draw.number("m", 2, 8), draw.number("c", 9, 19), draw.number("k", 20, 60)
    b, z = draw.number("b", 2, 9), draw.number("z", 10, 40)
    return Numbers(
        rf"Put $G(s) = \dfrac{{{b}s + {z}}}{{{m}s^2 + {c}s + {k}}}$ in the lesson's control form, "
        "with $B = [1, 0]^T$. Give the first row of $A$, and then $C$.",
        {"A11": -c / m, "A12": -k / m, "C1": b / m, "C2": z / m},
        given={"m": m, "c": c, "k": k, "b": b, "z": z},
        working=lambda: workings.control_form(m, c, k, b, z),
        hint="The pattern holds for a denominator whose leading coefficient is 1.",
        mistakes=[
            Mistake("denominator not monic", [-c, -k, b, z], "Look at the coefficient of s²."),
            Mistake(
                "signs in the first row",
                [c / m, k / m, b / m, z / m],
                "Solve the differential equation for its highest derivative, and watch the signs.",
            ),
        ],
    )


@sheet.question(points=2)
def lost_mode(draw: Draw) -> Numbers:
    a, d, c = draw.number("a", 5, 14, 0.5), draw.number("d", 1, 4, 0.5), draw.number("c", 2, 20)
    return Numbers(
        rf"Let $A = \begin{{bmatrix}} -{a:g} & {c} \\ 0 & -{d:g} \end{{bmatrix}}$ and "
        r"$B = \begin{bmatrix} \beta \\ 1 \end{bmatrix}$. For which $\beta$ is the model not "
        "controllable, and which pole can no feedback then move?",
        {"beta": c / (a - d), "pole": -a},
        given={"a": a, "c": c, "d": d},
        units={"pole": "1/s"},
        working=lambda: workings.lost_mode(a, c, d),
        hint="Make the columns B and AB parallel. Then ask which mode B still pushes along.",
        mistakes=[
            Mistake(
                "named the controllable mode",
                [c / (a - d), -d],
                "B is now an eigenvector. Is its mode the one that the input reaches, or misses?",
            )
        ],
    )


@sheet.question(points=2)
def balance(draw: Draw) -> Numbers:
    p, c, b = draw.number("p", 4, 25), draw.number("c", 0.5, 2, 0.1), draw.number("b", 2, 8, 0.5)
    sigma, w = draw.number("sigma", 2, 6, 0.5), draw.number("w", 1, 6, 0.5)
    k1, k2 = (sigma**2 + w**2 + p) / b, (2 * sigma - c) / b
    return Numbers(
        rf"A balancing robot obeys $\ddot\theta = {p}\,\theta - {coeff(c)}\,\dot\theta + "
        rf"{coeff(b)}\,u$. Find the law $u = -k_1\theta - k_2\dot\theta$ that puts its poles at "
        rf"$-{sigma:g} \pm {coeff(w)}j$.",
        {"k1": k1, "k2": k2},
        given={"p": p, "c": c, "b": b, "sigma": sigma, "w": w},
        working=lambda: workings.balance(p, c, b, sigma, w),
        hint="Put the law into the equation, and match coefficients with the polynomial you want.",
        mistakes=[
            Mistake("used A + BK", [-k1, -k2], "The law already holds a minus sign."),
            Mistake("gains in reverse", [k2, k1], "Which gain multiplies the angle?"),
            Mistake("left out B", [k1 * b, k2 * b], "The gains act through the input's factor."),
        ],
    )


@sheet.question(points=2)
def reference_gain(draw: Draw) -> Number:
    k, b = draw.number("k", 10, 40), draw.number("b", 2, 6, 0.5)
    k1, k2, c = draw.number("k1", 2, 20), draw.number("k2", 2, 6), draw.number("c", 2, 5, 0.5)
    return Number(
        rf"A mirror on a spring has $\dot x_1 = x_2$, $\dot x_2 = -{k}x_1 - x_2 + {b:g}u$ and "
        rf"$y = {c:g}x_1$. With $u = -{k1}x_1 - {k2}x_2 + \bar N r$, which $\bar N$ makes $y$ "
        "settle at a constant $r$?",
        (k / b + k1) / c,
        given={"k": k, "b": b, "c": c, "k1": k1, "k2": k2},
        working=lambda: workings.reference_gain(k, b, c, k1),
        hint="Set both derivatives to zero and y to 1. That gives Nx and Nu.",
        mistakes=[
            Mistake("reference not scaled", 1, "With u = -Kx + r the DC gain is not 1."),
            Mistake("left out Nu", k1 / c, "The spring pulls back, so holding still takes effort."),
            Mistake("took y for the state", k / b + k1, "Which x1 makes y equal to 1?"),
        ],
    )


@sheet.question(points=2)
def optimal_poles(draw: Draw) -> Roots:
    b, y, u = draw.number("b", 2, 12), draw.number("y", 0.1, 0.5, 0.05), draw.number("u", 2, 20)

    def pair(rho: float) -> list[complex]:
        return [(rho * b * b) ** 0.25 * complex(-1, side) / math.sqrt(2) for side in (1, -1)]

    return Roots(
        rf"A stage $G(s) = {b}/s^2$ should keep $|y|$ under about {y:g} and $|u|$ under about {u}. "
        r"Weight $y$ and $u$ by Bryson's rule, with no weight on $\dot y$. Where does the LQR put "
        "the closed-loop poles? Be accurate to 1 %.",
        pair((u / y) ** 2),
        given={"b": b, "y": y, "u": u},
        working=lambda: workings.optimal_poles(b, y, u),
        hint="Scale the cost to ρy² + u², then solve 1 + ρG(-s)G(s) = 0 and keep the stable roots.",
        mistakes=[
            Mistake("weight on the wrong term", pair((y / u) ** 2), "ρ is the price of y, not u."),
            Mistake("limits not squared", pair(u / y), "The cost holds squares of y and u."),
        ],
    )


@sheet.question(points=4)
def crane(draw: Draw) -> Criteria:
    w = draw.number("w", 0.6, 3, 0.02)
    A = [[0, 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 1], [0, 0, -w * w, 0]]
    model = control.ss(A, [[0], [1], [0], [-1]], [[1, 0, 1, 0]], 0)
    settling, effort = significant(8.5 / w, 2), significant(0.8 * w * w, 2)
    specs = Specs(overshoot_pct=3, settling_time=settling, effort=effort)

    def judge(*K: float) -> list[Line]:
        design = StateFeedback.closing(model, K)
        found = "stable" if design.stable else "not stable"
        stable = Line("A stable closed loop", found, design.stable, True)
        if not design.stable:
            return [stable]
        pace = np.abs(design.poles) / w
        if pace.min() < 0.02 or pace.max() > 1e3 or design.Nbar > 5 * effort:
            return [stable, Line("Gains of a usable size", "far too low or too high", False, True)]
        step = measure(design.output)
        return [
            stable,
            at_most("Overshoot", step.overshoot_pct, 3, "%"),
            at_most("Settling time", step.settling_time, settling, "s"),
            at_most("Peak effort", largest_value(design.effort), effort, "m/s²"),
        ]

    poles = w * np.array([-0.2 + 0.3j, -0.2 - 0.3j, -0.15 + 1j, -0.15 - 1j])
    return Criteria(
        r"A crane's trolley is at $p$ and its load hangs a distance $d$ ahead of it: $\ddot p = u$ "
        rf"and $\ddot d = -{squared(w, '')} d - u$. The state is $[p, \dot p, d, \dot d]$ and the "
        r"output is the load's position, $y = p + d$. Choose $K$ in $u = -Kx + \bar N r$; the "
        r"checker sets $\bar N$ for a DC gain of 1. For a step of 1 m:"
        f"\n\n- Overshoot ≤ 3 %\n- Settling time ≤ {settling:g} s (1 % band)"
        f"\n- Largest |u| ≤ {effort:g} m/s²",
        ["k1", "k2", "k3", "k4"],
        judge,
        given={"w": w, "model": model},
        working=lambda: workings.crane(w, judge),
        tool=offer(lambda: lessons.pole_placement_explorer, model=model, poles=poles, specs=specs),
        hint="Damp the swing near its own frequency, and keep the other pair somewhat slower.",
        mistakes=[
            Mistake(
                "used A + BK",
                [-0.6 * w * w, -2 * w, w * w, 0],
                "Your first two gains drive the trolley away. The law already holds a minus sign.",
                when=lambda K: K[0] < 0 and K[1] < 0,
            )
        ],
    )


def free_response(draw: Draw) -> TimeFunction:
    a, b = draw.number("a", 1, 3), draw.number("b", 4, 7)
    x1, x2 = draw.number("x1", 1, 4), draw.number("x2", 1, 6)

    def motion(rate: float) -> str:
        """x1(t) for this initial value of x2."""
        slow, fast = (b * x1 + rate) / (b - a), (a * x1 + rate) / (b - a)
        return f"{slow:.6g} exp(-{coeff(a)}t) {signed(-fast, 6)} exp(-{b}t)"

    return TimeFunction(
        rf"A system $\dot x = Ax$ has $A = {matrix([0, 1], [-a * b, -a - b])}$, and starts from "
        f"$x(0) = [{x1}, {x2}]^T$. Find $x_1(t)$.",
        motion(x2),
        until=3 / a,
        given={"a": a, "b": b, "x1": x1, "x2": x2},
        working=lambda: workings.free_response(a, b, x1, x2),
        hint="Invert sI - A, multiply its first row into x(0), and use partial fractions.",
        mistakes=[
            Mistake("left out the second state", motion(0), "Both entries of x(0) move x1."),
            Mistake(
                "sign in the inverse",
                motion(-x2),
                "Inverting a 2 × 2 matrix changes the signs of its off-diagonal entries.",
            ),
        ],
    )


sheet.add_drills(free_response)
