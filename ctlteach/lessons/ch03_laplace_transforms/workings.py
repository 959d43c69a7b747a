"""Pencil solutions to lesson 03's exercises, in a student's own numbers."""

import math

from ctlteach.lessons.shared.prompts import coeff, n
from ctlteach.models.systems import System
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step


def inverted(transform: System | str, step: bool = False) -> list[Step]:
    """What `explain` does, less its search for poles that the question already shows."""
    from ctlteach.working.methods import explain

    working = explain(transform, "partial fractions", step=step)
    return [part for part in working.steps if part.title != "Poles"]


def superposition(a: float) -> list[str]:
    return [
        "Test linearity first. Doubling both $u$ and $y$ quadruples the product "
        f"${a}yu$, and changing both their signs leaves $|u|$ as it was. So those two are not "
        "linear.",
        rf"The coefficient ${a}t$ changes with the clock, so that system is not time-invariant.",
        rf"In $\dot y + {a}y = u(t - 1)$, responses add and scale, and a later input gives the "
        "same response later. A fixed dead time does no harm.",
    ]


def pulse(k: float, a: float, width: float, t: float) -> list[Step]:
    outside, inside = k * math.exp(-a * t), (math.exp(a * width) - 1) / a
    growth = rf"e^{{{coeff(a)}\lambda}}"
    return [
        Step(
            rf"The input is 1 up to $\lambda = {width:g}$ and zero beyond, which sets the limits. "
            rf"The slice at $\lambda$ has the age ${t:g} - \lambda$.",
            rf"y({t:g}) = \int_0^{{{width:g}}} {k}e^{{-{coeff(a)}({t:g} - \lambda)}}\,d\lambda",
        ),
        Step(
            r"Take out what does not depend on $\lambda$.",
            rf"y({t:g}) = {k}e^{{-{n(a * t)}}}\int_0^{{{width:g}}} {growth}\,d\lambda",
        ),
        Step(
            "Integrate, and multiply.",
            rf"y({t:g}) = {n(outside)} \times \frac{{e^{{{n(a * width)}}} - 1}}{{{a:g}}} = "
            rf"{n(outside)} \times {n(inside)} = {n(outside * inside)}",
        ),
    ]


def transform(k: float, a: float, b: float, T: float) -> list[Step]:
    shifted = rf"\frac{{{k * b}}}{{(s + {a})^2 + {b * b}}}"
    return [
        Step(
            "Begin with the plain sine, from the table. Its frequency goes in the numerator.",
            rf"{k}\sin {b}t \quad\to\quad \frac{{{k} \times {b}}}{{s^2 + {b * b}}}",
        ),
        Step(
            f"Multiplying by $e^{{-{coeff(a)}t}}$ puts $s + {a}$ for $s$.",
            rf"{k}e^{{-{coeff(a)}t}}\sin {b}t \quad\to\quad {shifted}",
        ),
        Step(
            f"The given signal is this one, started {T:g} s late. That multiplies by an "
            "exponential.",
            rf"F(s) = {tex.delay(T)}\,{shifted}",
        ),
    ]


def repeated_pole(k: float, a: float, z: float) -> list[Step]:
    A, C = k * z / a**2, k * (a - z) / a
    factor = f"(s + {a})"
    return [
        Step(
            "Write one fraction for the single pole, and one for each power of the double pole.",
            rf"Y(s) = \frac As + \frac{{B}}{{s + {a}}} + \frac{{C}}{{{factor}^2}}",
        ),
        Step(
            f"Cover $s$ and put $s = 0$. Then cover all of ${factor}^2$ and put $s = -{a}$.",
            rf"A = \frac{{{k} \times {z}}}{{{a * a}}} = {tex.dec(A)}, \qquad "
            rf"C = \frac{{{k} \times {z - a}}}{{-{a}}} = {tex.dec(C)}",
        ),
        Step(
            "Clear the fractions, and match the terms in $s^2$. There is none on the left.",
            tex.lines(
                rf"{k}(s + {z}) = A{factor}^2 + Bs{factor} + Cs",
                rf"0 = A + B \quad\Longrightarrow\quad B = {tex.dec(-A)}",
            ),
        ),
        Step(
            "Look up each fraction. The squared factor brings a $t$.",
            f"y(t) = {n(A)} - {n(A)}e^{{-{coeff(a)}t}} - {n(-C)}\\,t\\,e^{{-{coeff(a)}t}}",
        ),
    ]


def released(a: float, b: float, y0: float, v0: float) -> list[Step]:
    top, left = tex.poly([y0, v0 + 2 * a * y0]), v0 + a * y0
    square, sine = f"(s + {a})^2 + {b}^2", left / b
    wave = tex.total([tex.times(y0, rf"\cos {b}t"), tex.times(sine, rf"\sin {b}t")])
    return [
        Step(
            "Transform each term, with its initial values in brackets.",
            rf"(s^2Y - {coeff(y0)}s - {v0}) + {2 * a}(sY - {y0}) + {a * a + b * b}Y = 0",
        ),
        Step(
            "Solve for $Y$. The denominator has no real factors, so complete the square.",
            rf"Y = \frac{{{top}}}{{{tex.poly([1, 2 * a, a * a + b * b])}}} = "
            rf"\frac{{{top}}}{{{square}}}",
        ),
        Step(
            f"The cosine needs $s + {a}$ on top, so write ${top} = {coeff(y0)}(s + {a}) + {left}$. "
            f"The sine needs {b} on top.",
            rf"Y = {coeff(y0)}\,\frac{{s + {a}}}{{{square}}} + "
            rf"\frac{{{left}}}{{{b}}} \times \frac{{{b}}}{{{square}}}",
        ),
        Step(
            f"Look up both. As a check, $y(0) = {y0}$.",
            rf"y(t) = e^{{-{coeff(a)}t}}\left({wave}\right)",
        ),
    ]


def final_value(a: float) -> list[str]:
    return [
        "The final value theorem holds only if every pole of $sY$ is in the left half-plane. So "
        "look at each denominator without its $s$. The numerators do not matter.",
        f"The roots of $s^2 + {a}$ are on the imaginary axis, so that signal oscillates for ever. "
        f"Those of $s^2 - s + {a}$ have the real part $+0.5$, and ${a} - s$ has a root at $+{a}$, "
        "so those two grow.",
        f"Only $s^2 + s + {a}$ has both roots on the left, with the real part $-0.5$.",
    ]


def sinusoid(k: float, a: float, b: float, size: float, w: float) -> list[Step]:
    lengths = [math.hypot(x, w) for x in (a, b)]
    angles = [math.degrees(math.atan2(w, x)) for x in (a, b)]
    magnitude = k / math.prod(lengths)
    rows = [
        rf"\sqrt{{{n(x * x)} + {w * w}}} = {n(length)}, \qquad "
        rf"\arctan\frac{{{w}}}{{{x:g}}} = {tex.deg(angle)}"
        for x, length, angle in zip((a, b), lengths, angles, strict=True)
    ]
    return [
        Step(
            f"Both poles are in the left half-plane, so the transient dies. Put $s = {w}j$.",
            rf"G({w}j) = \frac{{{k}}}{{({a:g} + {w}j)({b} + {w}j)}}",
        ),
        Step("Find the magnitude and the angle of each factor.", tex.lines(*rows)),
        Step(
            "Divide by the magnitudes, and subtract the angles.",
            tex.lines(
                rf"\lvert G\rvert = \frac{{{k}}}{{{n(lengths[0])} \times {n(lengths[1])}}} = "
                + n(magnitude),
                rf"\phi = -{tex.deg(angles[0])} - {tex.deg(angles[1])} \approx "
                + tex.deg(-sum(angles)),
            ),
        ),
        Step(
            "The output's amplitude is the input's times the magnitude.",
            rf"B = {size} \times {n(magnitude)} = {n(size * magnitude)}",
        ),
    ]


def crane(a: float, w: float) -> list[Step]:
    T = math.pi / w
    left = math.exp(-a * T)
    A = 1 / (1 + left)
    return [
        Step(
            "Each step starts a swing of the same shape, in proportion to its size. The two cancel "
            "if the second starts half a period after the first.",
            rf"T = \frac{{\pi}}{{{w:g}}} = {n(T)}\text{{ s}}",
        ),
        Step(
            "By then the first swing has decayed by the factor",
            rf"e^{{-{a:g} \times {n(T)}}} = {n(left)}",
        ),
        Step(
            "The second step must match what is left of the first.",
            rf"1 - A = {n(left)}A \quad\Longrightarrow\quad A = \frac{{1}}{{{n(1 + left)}}} = "
            + n(A),
            values={"answer": [float(n(A)), float(n(T))]},
        ),
    ]
