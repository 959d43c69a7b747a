"""The pencil solutions of lesson 13's questions, by the methods of its worked examples."""

import cmath
import math

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.contours import guaranteed_margins
from ctlteach.lessons.shared.frequency_problems import magnitude
from ctlteach.lessons.shared.prompts import coeff, n, signed
from ctlteach.models.systems import system
from ctlteach.models.typeset import decibels, from_decibels, significant
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step

Steps = list[Step | str]


def one_point(db: float, phase: float) -> Steps:
    size = from_decibels(db)
    point = cmath.rect(size, math.radians(phase))
    distance = abs(1 + point)
    return [
        Step("Turn the decibels into a ratio.", f"|L| = 10^{{{db:g}/20}} = {n(size)}"),
        Step(
            "Go to real and imaginary parts, ready to add 1.",
            rf"L = {n(size)}\,(\cos {-phase}^\circ - j\sin {-phase}^\circ) = {n(point.real)} "
            f"{signed(point.imag)}j",
        ),
        Step(
            "Add 1, and take the length.",
            rf"|1 + L| = \sqrt{{{n(1 + point.real)}^2 + {n(-point.imag)}^2}} = {n(distance)}",
        ),
        Step(
            "Divide 1 and $|L|$ by that distance.",
            rf"|S| = \frac{{1}}{{{n(distance)}}} = {n(1 / distance)}, \qquad "
            rf"|T| = \frac{{{n(size)}}}{{{n(distance)}}} = {n(size / distance)}",
        ),
    ]


def outside_the_contour() -> Steps:
    return [
        "The curve keeps a distance $1/1.5$ from $-1$. That says nothing about the number of "
        "encirclements, so it does not prove stability.",
        Step(
            "If the loop is stable, the bound guarantees a gain margin.",
            r"\text{GM} \ge \frac{M_S}{M_S - 1} = \frac{1.5}{0.5} = 3",
        ),
    ]


def guarantee(ms: float, mt: float) -> Steps:
    def row(up: str, down: str, peak: float, **bound: float) -> str:
        values = guaranteed_margins(**bound)
        return tex.lines(
            rf"\text{{up }} {up} = {n(values[0])}, \qquad \text{{down }} {down} = {n(values[1])}",
            rf"\text{{PM}} \ge 2\arcsin(1/{n(2 * peak)}) = {tex.deg(values[2])}",
        )

    from_s = (tex.frac(n(ms), n(ms + side)) for side in (-1, 1))
    return [
        Step("Use the bound on $S$.", row(next(from_s), next(from_s), ms, ms=ms)),
        Step("Use the bound on $T$.", row(f"1 + 1/{mt:g}", f"1 - 1/{mt:g}", mt, mt=mt)),
        "Both hold, so keep the larger rise, the smaller fraction and the larger angle.",
    ]


def largest_gain(k: float, a: float, mt: float) -> Steps:
    square = (1 - math.sqrt(1 - 1 / mt**2)) / 2
    return [
        rf"The characteristic equation is $s^2 + {coeff(a)}s + {k}K = 0$. So $\omega_n^2 = {k}K$ "
        rf"and $2\zeta\omega_n = {a:g}$.",
        Step(
            rf"Squaring the formula for $M_T$ gives $4\zeta^2(1 - \zeta^2) = 1/{mt:g}^2$, a "
            r"quadratic in $\zeta^2$. Only its smaller root has a resonant peak.",
            rf"\zeta^2 = \frac{{1 - \sqrt{{1 - {n(1 / mt**2)}}}}}{{2}} = {n(square)}",
        ),
        Step(
            rf"Squaring $2\zeta\omega_n = {a:g}$ now gives the gain.",
            rf"K = \frac{{{n(a * a)}}}{{4 \times {n(square)} \times {k}}} "
            f"= {n(a * a / (4 * square * k))}",
        ),
    ]


def tracking(size: float, error: float, hertz: float) -> Steps:
    return [
        Step(
            "The error is $S$ times the reference, and $S$ is nearly $1/L$ where $|L|$ is large.",
            rf"|L| \ge W_1 = \frac{{{size:g}}}{{{error:g}}} = {n(size / error)}",
        ),
        Step(
            "In decibels,", rf"20\log_{{10}} {n(size / error)} = {tex.db(decibels(size / error))}"
        ),
        Step(
            "The bound holds up to the highest frequency in the reference.",
            rf"2\pi \times {hertz} = {tex.rate(2 * math.pi * hertz)}",
        ),
    ]


def upper_bound(share: float, corner: float, w: float) -> Steps:
    weight = share * w / math.hypot(w, corner)
    return [
        Step(
            "Find the relative error at this frequency.",
            rf"W_2 = \frac{{{share:g} \times {w}}}{{\sqrt{{{w}^2 + {corner}^2}}}} = {n(weight)}",
        ),
        Step(
            "Robust stability needs $|T|\\,W_2 < 1$.",
            rf"|T| < \frac{{1}}{{{n(weight)}}} = {n(1 / weight)}",
        ),
    ]


def robust_delay(wn: float, a: float, delay: float) -> Steps:
    k = wn * wn
    marks = [significant(share * wn, 3) for share in (0.5, 0.8, 1, 1.2, 2)]
    sizes = [k / math.hypot(k - w * w, a * w) for w in marks]
    peak = delay * k / a
    verdict = "passes, so the loop is robustly stable" if peak < 1 else "fails, and proves nothing"
    return [
        f"The nominal closed loop is $T = {k}/(s^2 + {coeff(a)}s + {k})$, which is stable.",
        rf"The relative error $|e^{{-j\omega t_d}} - 1|$ is less than $W_2 = {delay:g}\,\omega$.",
        Step(
            rf"Tabulate on each side of $\omega_n = {n(wn)}$ rad/s, with "
            rf"$|T| = {k}/\sqrt{{({k} - \omega^2)^2 + "
            rf"{coeff(a * a)}\omega^2}}$.",
            tex.table(
                [r"\omega", "|T|", r"|T|\,W_2"],
                [[n(w), n(x, 3), n(x * w * delay, 3)] for w, x in zip(marks, sizes, strict=True)],
            ),
        ),
        Step(
            f"The peak is {n(peak, 3)}: the test {verdict}. The peak is proportional to the dead "
            "time, so it is 1 at",
            rf"t_d = \frac{{{delay:g}}}{{{n(peak, 3)}}} = {n(a / k, 3)}\text{{ s}}",
        ),
    ]


def waterbed(p: float, w1: float, w2: float, level: float) -> Steps:
    below = -w1 * math.log(level)
    above = below + math.pi * p
    return [
        Step(
            r"Find the least area below the axis, on a plot of $\ln|S|$.",
            rf"{w1:g} \times \ln(1/{level:g}) = {n(below)}",
        ),
        Step(
            r"By Bode's integral, the area above is larger by $\pi$ times the unstable pole.",
            rf"{n(below)} + \pi \times {p:g} = {n(above)}",
        ),
        Step(
            f"The peak is lowest when that is spread evenly from {w1:g} to {w2} rad/s.",
            rf"M_S \ge e^{{{n(above)}/{n(w2 - w1)}}} = {n(math.exp(above / (w2 - w1)))}",
        ),
    ]


def balancer(k: float, p: float, a: float) -> Steps:
    gain, fast = significant(8 * p * a / k, 4), 40 * p
    answer = system([gain / a, gain], [1 / fast, 1]) * system([1, p], [1, 0])
    loop = Loop(system([k], [1, a - p, -a * p]), answer)
    low, high = (magnitude(loop.open, w) for w in (p / 5, 100 * p))
    return [
        f"Aim for a crossover of {n(8 * p)} rad/s, well above the unstable pole. A lead with its "
        f"zero at {a} rad/s cancels the stable pole, and leaves −20 dB/decade there. Put the "
        f"lead's pole five times above the crossover, at {n(fast)} rad/s.",
        rf"Near the crossover $|L| \approx {n(k / a)} \times K_B/\omega$, so $K_B = {n(gain)}$.",
        f"A PI with its corner at {p:g} rad/s lifts $|L|$ to {n(low, 2)} at {n(p / 5)} rad/s, "
        f"where about 20 is needed. At {n(100 * p)} rad/s, $|L|$ is {n(high, 2)}, under 0.05.",
        Step(
            f"Check on the chart: $M_S = {n(loop.report.ms, 3)}$ and "
            f"$M_T = {n(loop.report.mt, 3)}$.",
            rf"C(s) = {n(gain)} \times \frac{{s/{a} + 1}}{{s/{n(fast)} + 1}}"
            rf"\Big(1 + \frac{{{p:g}}}{{s}}\Big)",
            values={"answer": answer},
        ),
    ]
