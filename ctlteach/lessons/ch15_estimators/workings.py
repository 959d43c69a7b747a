"""Pencil solutions to lesson 15's exercises, in a student's own numbers."""

import math
from collections.abc import Sequence

from ctlteach.lessons.shared.matrix_steps import Measure, matrix, tried
from ctlteach.lessons.shared.prompts import coeff, n, signed
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step


def blind_sensor(a: float, b: float) -> list[Step]:
    d, k = a + b, a * b
    return [
        Step(
            r"Write the model with the state $[\theta, \dot\theta]$.",
            rf"A = {matrix([0, 1], [-k, -d])}, \qquad C = {matrix(['c', 1])}",
        ),
        Step(
            "The observability matrix has the rows $C$ and $CA$.",
            f"W_o = {matrix(['c', 1], [-k, f'c - {d:g}'])}",
        ),
        Step(
            "It loses rank where its determinant is zero. At each root the sensor's zero, at "
            "$-c$, lies on a pole of the door and hides it.",
            f"{tex.poly([1, -d, k], 'c')} = (c - {a:g})(c - {b}) = 0",
        ),
    ]


def estimator_gain(k: float, c: float, sigma: float, w: float) -> list[Step]:
    l1, a0 = 2 * sigma - c, sigma**2 + w**2
    return [
        Step(
            "The error obeys the matrix $A - LC$. Since $C$ picks the first state, $L$ appears "
            "only in the first column.",
            f"sI - A + LC = {matrix(['s + l_1', -1], [f'{k} + l_2', f's + {c:g}'])}",
        ),
        Step(
            "Expand its determinant.",
            f"s^2 + (l_1 + {c:g})s + ({coeff(c)}l_1 + {k} + l_2)",
        ),
        Step(
            "Multiply out the polynomial that has the wanted poles.",
            f"(s + {sigma})^2 + {w}^2 = {tex.poly([1, 2 * sigma, a0])}",
        ),
        Step(
            "The terms in $s$ give $l_1$, and the constants then give $l_2$.",
            tex.lines(
                f"l_1 = {2 * sigma} - {c:g} = {n(l1)}",
                rf"l_2 = {a0} - {k} - {c:g} \times {n(l1)} = {n(a0 - k - c * l1, 5)}",
            ),
        ),
    ]


def reduced_order(a: float, p: float, xc: float, y: float) -> list[Step]:
    return [
        Step(
            "The unmeasured state is $x_b = x_2$. $A_{ab}$ is its coefficient in the equation for "
            "$y$, and $A_{bb}$ is its coefficient in its own.",
            rf"A_{{ab}} = 1, \qquad A_{{bb}} = -{a:g}",
        ),
        Step(
            "The error's pole is $A_{bb} - LA_{ab}$.",
            rf"-{a:g} - L = -{p} \quad\Longrightarrow\quad L = {n(p - a)}",
        ),
        Step(
            r"The estimator's state is $x_c = \hat x_2 - Ly$, so add $Ly$ back.",
            rf"\hat x_2 = {xc:g} + {n(p - a)} \times {y:g} = {n(xc + (p - a) * y)}",
        ),
    ]


def separation(a: float, b: float, sigma: float, w: float) -> list[Step]:
    return [
        Step(
            "By the separation principle, the four poles are the two of $A - BK$ and the two of "
            "$A - LC$. So two quadratics are enough."
        ),
        Step(
            f"The control poles are $-{a}$ and $-{b}$, from",
            rf"\det{matrix(['s', -1], [a * b, f's + {a + b}'])} = {tex.poly([1, a + b, a * b])} = "
            f"(s + {a})(s + {b})",
        ),
        Step(
            rf"Completing the square gives the estimator poles, $-{sigma} \pm {w}j$.",
            rf"\det{matrix([f's + {2 * sigma}', -1], [sigma**2 + w**2, 's'])} = "
            f"{tex.poly([1, 2 * sigma, sigma**2 + w**2])} = (s + {sigma})^2 + {w}^2",
        ),
    ]


def the_compensator(a: float, b: float, k: float, gain: float) -> list[Step]:
    pole = gain + b * k - a
    return [
        Step(
            "The estimator is a copy of the model, corrected by the output error.",
            rf"\dot{{\hat x}} = {coeff(a)}\hat x + {b}u + {gain}(y - \hat x)",
        ),
        Step(
            rf"Put in the law $u = -{k:g}\hat x$, which leaves $y$ as the only input.",
            rf"\dot{{\hat x}} = ({a:g} - {b} \times {k:g} - {gain})\,\hat x + {gain}y = "
            rf"-{n(pole)}\hat x + {gain}y",
        ),
        Step(
            rf"Transform it, and multiply $\hat X/Y$ by {k:g}. The law's minus sign is already in "
            "the definition of $C(s)$.",
            rf"C(s) = {k:g} \times \frac{{{gain}}}{{s + {n(pole)}}} = "
            rf"\frac{{{n(k * gain)}}}{{s {signed(pole)}}}",
        ),
    ]


def recover(b: float, K: Sequence[float], measure: Measure) -> list[Step]:
    w = math.sqrt(b * K[0])
    fast = float(f"{8.5 * w:.3g}")
    L = [math.sqrt(2) * fast, fast**2]
    return [
        Step(
            rf"The control poles solve $s^2 + {b}k_2s + {b}k_1 = 0$, so their size is",
            rf"\omega_n = \sqrt{{{b} \times {K[0]:g}}} = {tex.rate(w)}",
        ),
        Step(
            "Use loop transfer recovery. For noise at this plant's input, the Kalman filter's "
            rf"poles are the stable roots of $s^4 = -{b}^2q$. They have $\zeta = 0.707$, and $q$ "
            r"sets only their size $\omega_e$. So choose $\omega_e$ directly."
        ),
        Step(
            r"The margin depends only on $\omega_e/\omega_n$, and both it and the noise grow with "
            "that ratio. On trial, 6 gives too little margin and 11 too much noise. Go between.",
            rf"\omega_e = 8.5 \times {n(w)} \approx {tex.rate(fast)}",
        ),
        Step(
            r"Match $\det(sI - A + LC) = s^2 + l_1s + l_2$ with $s^2 + \sqrt2\,\omega_es + "
            r"\omega_e^2$.",
            rf"l_1 = 1.414 \times {n(fast)} = {n(L[0])}, \qquad l_2 = {n(fast)}^2 = {n(L[1])}",
        ),
        tried("Form the compensator, and measure the loop.", measure, L),
    ]
