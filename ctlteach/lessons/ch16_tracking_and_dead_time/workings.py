"""Pencil solutions to lesson 16's exercises, in a student's own numbers."""

import math

from ctlteach.lessons.shared.matrix_steps import Measure, matrix, tried
from ctlteach.lessons.shared.prompts import coeff, n
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step


def integral_gains(a: float, b: float, slow: float, fast: float) -> list[Step]:
    k1, k0 = slow * fast / b, (slow + fast - a) / b
    return [
        Step(
            f"Transform the plant, $(s + {a:g})Y = {b:g}U$, and put in the law with "
            "$X_I = (Y - R)/s$. Multiply by $s$, and gather terms.",
            rf"\frac YR = \frac{{{b:g}(Ns + K_1)}}{{s^2 + ({a:g} + {b:g}K_0)s + {b:g}K_1}}",
        ),
        Step(
            f"Match the denominator with $(s + {slow:g})(s + {fast}) = "
            f"{tex.poly([1, slow + fast, slow * fast])}$.",
            rf"K_1 = \frac{{{n(slow * fast)}}}{{{b:g}}} = {n(k1)}, \qquad "
            rf"K_0 = \frac{{{n(slow + fast)} - {a:g}}}{{{b:g}}} = {n(k0)}",
        ),
        Step(
            f"The zero is at $-K_1/N$. Put it on the slower pole, $-{slow:g}$.",
            rf"N = \frac{{{n(k1)}}}{{{slow:g}}} = {n(k1 / slow)}",
        ),
    ]


def internal_model(rpm: float) -> list[Step]:
    w = n(rpm * math.pi / 30)
    return [
        Step(
            r"One revolution is $2\pi$ radians, and a minute is 60 s.",
            rf"\omega_0 = \frac{{2\pi \times {rpm}}}{{60}} = {w}\text{{ rad/s}}",
        ),
        Step(
            "The transform of a constant has the denominator $s$, and that of the sinusoid "
            r"$s^2 + \omega_0^2$. The generator of their sum is the product.",
            rf"p(s) = s\,(s^2 + {w}^2)",
        ),
        Step(
            "By the internal model principle, the controller must have every root of the "
            "generator as a pole.",
            rf"s = 0, \qquad s = \pm {w}j",
        ),
    ]


def follow_a_model(k: float, c: float, b: float, w: float) -> list[Step]:
    return [
        Step(
            "Suppose that the table follows exactly, so that $y = z_1$. Differentiate twice, using "
            "the model. The state is then $z$ itself, so $M = I$.",
            rf"\dot y = z_2, \qquad \ddot y = -{n(w * w)}z_1",
        ),
        Step(
            "Put these into the table's equation, to find the input that keeps it so.",
            f"{b}u = ({k} - {n(w * w)})z_1 + {coeff(c)}z_2",
        ),
        Step(
            f"Divide by {b}, and compare with $u = N_1z_1 + N_2z_2$.",
            rf"N_1 = \frac{{{n(k - w * w)}}}{{{b}}} = {n((k - w * w) / b)}, \qquad "
            rf"N_2 = \frac{{{c:g}}}{{{b}}} = {n(c / b)}",
        ),
    ]


def estimate_the_load(a: float, b: float, p: float) -> list[Step]:
    first = r"l_\rho"
    return [
        Step(
            r"A constant obeys $\dot\rho = 0$. With the state $[\rho, x]$, the extended model has",
            rf"A = {matrix([0, 0], [b, -a])}, \qquad C = {matrix([0, 1])}",
        ),
        Step(
            r"The estimator's poles are the roots of $\det(sI - A + LC)$.",
            rf"\det{matrix(['s', first], [-b, f's + {a:g} + l_x'])} = "
            rf"s^2 + ({a:g} + l_x)s + {b:g}\,l_\rho",
        ),
        Step(
            f"Match it with $(s + {p})^2 = {tex.poly([1, 2 * p, p * p])}$.",
            rf"l_\rho = \frac{{{p * p}}}{{{b:g}}} = {n(p * p / b)}, \qquad "
            f"l_x = {2 * p} - {a:g} = {n(2 * p - a)}",
        ),
    ]


def polynomials(a: float, b: float, p: float) -> list[Step]:
    d1, middle, last = 3 * p - a, 3 * p * p, p**3
    return [
        Step(
            "The closed loop's polynomial is the product of the denominators plus the product of "
            "the numerators.",
            tex.lines(
                f"s(s + {a:g})(s + d_1) + {b}(c_0s + c_1)",
                f"= s^3 + ({a:g} + d_1)s^2 + ({coeff(a)}d_1 + {b}c_0)s + {b}c_1",
            ),
        ),
        Step(
            "Multiply out the target.",
            f"(s + {p:g})^3 = s^3 + {n(3 * p)}s^2 + {n(middle, 6)}s + {n(last, 7)}",
        ),
        Step(
            "Match from the highest power down. Each equation then has only one new unknown.",
            tex.lines(
                f"d_1 = {n(3 * p)} - {a:g} = {n(d1)}",
                rf"c_0 = \frac{{{n(middle, 6)} - {a:g} \times {n(d1)}}}{{{b}}} = "
                + n((middle - a * d1) / b),
                rf"c_1 = \frac{{{n(last, 7)}}}{{{b}}} = {n(last / b)}",
            ),
        ),
    ]


def paper_machine(
    k: float, tau: float, delay: float, settling: float, measure: Measure
) -> list[Step]:
    lag = 0.65 * delay
    ki = 1 / (k * lag)
    return [
        Step(
            "With a predictor, design as if there were no dead time. Let the PI zero cancel the "
            rf"plant's pole, by $k_P = {tau}k_I$. The loop is then an integrator, and the closed "
            r"loop is a lag with a time constant $\tau_c$ of your choice.",
            rf"L(s) = \frac{{{coeff(k)}k_I}}{{s}}, \qquad \tau_c = \frac{{1}}{{{coeff(k)}k_I}}",
        ),
        Step(
            rf"The true response is that one, {delay} s late. So it settles at "
            rf"${delay} + 4.6\,\tau_c$, and the deadline asks for",
            rf"\tau_c \le \frac{{{settling} - {delay}}}{{4.6}} = {n((settling - delay) / 4.6, 3)}"
            r"\text{ s}",
        ),
        Step(
            "A faster loop suffers more from a wrong dead time, so stay a little under that limit: "
            rf"take $\tau_c = {n(lag)}$ s.",
            rf"k_I = \frac{{1}}{{{k:g} \times {n(lag)}}} = {n(ki)}, \qquad "
            rf"k_P = {tau} \times {n(ki)} = {n(tau * ki)}",
        ),
        tried("Simulate with all three dead times. Each loop is stable.", measure, [tau * ki, ki]),
    ]
