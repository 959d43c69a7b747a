"""Pencil solutions to lesson 19's exercises, in a student's own numbers."""

import math

from ctlteach.lessons.shared.matrix_steps import Measure, matrix, tried
from ctlteach.lessons.shared.prompts import coeff, n
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step


def arrival_line(a1: float, a0: float) -> list[Step]:
    root = math.sqrt(a1 * a1 - 4 * a0)
    return [
        Step(
            r"A straight path $\dot x = mx$ has $\ddot x = m^2x$. So its slope $m$ is a root of "
            "the characteristic equation.",
            f"{tex.poly([1, a1, a0], 'm')} = 0",
        ),
        Step(
            "Both roots are real and negative, so the origin is a stable node.",
            rf"m = \frac{{-{a1:g} \pm {n(root, 6)}}}{{2}} = {n((root - a1) / 2)} "
            rf"\quad\text{{or}}\quad {{{n((-root - a1) / 2)}}}",
        ),
        Step(
            "Every motion is a sum of the two modes $e^{mt}$. The fast one dies first, so paths "
            f"arrive along the line of the slow one, with the slope ${n((root - a1) / 2)}$."
        ),
    ]


def flying_start(U: float, d: float, v0: float) -> list[Step]:
    x = -d / 2 - v0**2 / (4 * U)
    top = math.sqrt(-2 * U * x)
    return [
        Step(
            f"The move begins with full force, $u = {U:g}$, along the parabola through the start.",
            rf"\dot x^2 = {v0:g}^2 + {n(2 * U)}(x + {d})",
        ),
        Step(
            rf"It ends with full braking, along the switching curve $\dot x^2 = -{n(2 * U)}x$. "
            "The switch is where the two meet.",
            rf"x = -\frac{{{n(v0**2)} + {n(2 * U * d)}}}{{{n(4 * U)}}} = {n(x)}\text{{ m}}",
        ),
        Step(
            "The speed is greatest there.",
            rf"\dot x = \sqrt{{{n(2 * U)} \times {n(-x)}}} = {n(top)}\text{{ m/s}}",
        ),
        Step(
            "Each part takes its change of speed divided by the acceleration.",
            rf"t = \frac{{{n(top)} - {v0:g}}}{{{U:g}}} + \frac{{{n(top)}}}{{{U:g}}} = "
            rf"{n((2 * top - v0) / U)}\text{{ s}}",
        ),
    ]


def what_is_proved(k: float, c: float) -> list[Step]:
    return [
        Step(
            rf"$V$ is positive except at the origin, and $\dot V = -{2 * c}\dot x^4$ is never "
            r"positive. That proves stability, but not yet more, since $\dot V = 0$ all along "
            r"$\dot x = 0$."
        ),
        Step(
            r"Ask, with LaSalle, where $\dot V$ can *stay* zero. If $\dot x$ stays zero so does "
            rf"$\ddot x$, and the equation becomes ${k}x = 0$. Only the origin is left, so it is "
            "asymptotically stable."
        ),
        Step(
            "All this holds everywhere, and $V$ grows without limit in every direction. So the "
            "result is global."
        ),
    ]


def lyapunov_equation(a0: float, a1: float) -> list[Step]:
    p12 = 1 / (2 * a0)
    p22 = (p12 + 0.5) / a1
    top = [f"-{a0:g}p_{{12}}", f"p_{{11}} - {coeff(a1)}p_{{12}}"]
    bottom = [f"-{a0:g}p_{{22}}", f"p_{{12}} - {coeff(a1)}p_{{22}}"]
    return [
        Step(
            r"Since $\dot V = x^T(A^TP + PA)x$, we need $A^TP + PA = -I$. Multiply out $PA$; the "
            "other term is its transpose.",
            f"PA = {matrix(top, bottom)}",
        ),
        Step(
            "Add the transpose, and equate the three different entries with those of $-I$.",
            tex.lines(
                f"-{n(2 * a0)}p_{{12}} = -1",
                f"2p_{{12}} - {coeff(2 * a1)}p_{{22}} = -1",
                f"{top[1]} - {a0:g}p_{{22}} = 0",
            ),
        ),
        Step(
            "Solve them in that order.",
            tex.lines(
                rf"p_{{12}} = \frac{{1}}{{{n(2 * a0)}}} = {n(p12)}",
                rf"p_{{22}} = \frac{{1 + 2 \times {n(p12)}}}{{{n(2 * a1)}}} = {n(p22)}",
                rf"p_{{11}} = {a1:g} \times {n(p12)} + {a0:g} \times {n(p22)} = "
                + n(a1 * p12 + a0 * p22),
            ),
        ),
    ]


def proved_region(k: float, c: float, b: float) -> list[Step]:
    return [
        Step(
            r"Differentiate $V$, and put in $\ddot x$ from the equation. Two terms cancel.",
            rf"\dot V = {k}x\dot x + \dot x\ddot x = -({c} - {b:g}x^2)\,\dot x^2",
        ),
        Step(
            "So $V$ cannot rise within the strip where the damping is positive.",
            rf"x^2 \le \frac{{{c}}}{{{b:g}}} = {n(c / b)}",
        ),
        Step(
            r"A level set is an ellipse, widest where $\dot x = 0$. The largest that fits touches "
            "the edge of the strip there.",
            rf"V_0 = \tfrac12 \times {k} \times {n(c / b)} = {n(k * c / (2 * b))}",
        ),
    ]


def widest_sector(k: float, a: float, b: float) -> list[Step]:
    a0, square = a * b, (a + b) ** 2
    best = math.sqrt(square * a0)
    least = square + 2 * best
    return [
        Step(
            r"The plant is stable and $k_1 = 0$, so the test is $\operatorname{Re} G(j\omega) > "
            r"-1/k_2$. Multiply top and bottom of $G(j\omega)$ by the conjugate of the bottom.",
            rf"\operatorname{{Re}} G = \frac{{{k}({n(a0)} - \omega^2)}}"
            rf"{{({n(a0)} - \omega^2)^2 + {n(square, 5)}\omega^2}}",
        ),
        Step(
            rf"It is negative where $x = \omega^2 - {n(a0)}$ is positive. Write it in $x$, and "
            "divide top and bottom by $x$.",
            rf"\operatorname{{Re}} G = -\frac{{{k}}}{{x + {n(square, 5)} + {n(square * a0, 5)}/x}}",
        ),
        Step(
            "The curve is furthest left where this denominator is least. Its derivative is zero "
            rf"at $x = \sqrt{{{n(square * a0, 5)}}} = {n(best)}$, where its value is",
            rf"{n(square, 5)} + 2 \times {n(best)} = {n(least)}",
        ),
        Step(
            f"So the leftmost point is $-{k}/{n(least)}$, and $-1/k_2$ must lie to its left.",
            rf"k_2 < \frac{{{n(least)}}}{{{k}}} = {n(least / k)}",
        ),
    ]


def gantry(U: float, d: float, narrowest: float, measure: Measure) -> list[Step]:
    return [
        Step(
            rf"The hot motor can brake at only $0.8 \times {U:g} = {n(0.8 * U)}$ m/s². A curve "
            "that asks for more ends in overshoot. Plan for a little less, to leave some force "
            "for corrections.",
            rf"\beta = 0.75 \times {U:g} = {n(0.75 * U, 5)}",
        ),
        Step(
            "Even the hot motor's best time is close to the deadline, so little can be wasted.",
            rf"2\sqrt{{\frac{{{d:g}}}{{{n(0.8 * U)}}}}} = {n(2 * math.sqrt(d / (0.8 * U)), 3)}"
            r"\text{ s}",
        ),
        Step(
            "The linear zone is the slow part of the move. Make it as narrow as is allowed: "
            f"$z = {narrowest:g}$ m."
        ),
        tried("Simulate with both motors.", measure, [0.75 * U, narrowest]),
    ]
