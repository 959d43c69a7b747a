"""Pencil solutions of lesson 06's questions, in a student's own numbers."""

from ctlteach.lessons.shared.prompts import n
from ctlteach.models.typeset import significant
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step

Steps = list[Step | str]
SO = r"\quad\Rightarrow\quad "


def load_path(k: float, a: float, kp: float, ki: float) -> Steps:
    bottom = tex.poly([1, a + k * kp, k * ki])
    return [
        "Only the plant is on the forward path from $w$ to $y$, so $Y/W = G/(1 + L) = GS$.",
        Step(
            f"The controller is $({kp}s + {ki})/s$. Write $1 + L$ as one fraction.",
            rf"1 + L = \frac{{s(s + {a}) + {k}({kp}s + {ki})}}{{s(s + {a})}} = "
            rf"\frac{{{bottom}}}{{s(s + {a})}}",
        ),
        Step(
            "Turn it over to get $S$, and multiply by the plant.",
            rf"GS = \frac{{{k}}}{{s + {a}}} \cdot \frac{{s(s + {a})}}{{{bottom}}} = "
            rf"\frac{{{k}s}}{{{bottom}}}",
        ),
    ]


def friction(b: float, k: float, kp: float) -> Steps:
    gain = k * kp
    return [
        Step(
            "Close the loop with $b$ as a letter, and put $s = 0$.",
            rf"T(s) = \frac{{{gain}}}{{s + b + {gain}}}, \qquad "
            rf"F = T(0) = \frac{{{gain}}}{{b + {gain}}}",
        ),
        Step(
            "Differentiate, and scale by $b/F$.",
            rf"\frac{{b}}{{F}}\,\frac{{dF}}{{db}} = \frac{{b(b + {gain})}}{{{gain}}} \cdot "
            rf"\frac{{-{gain}}}{{(b + {gain})^2}} = \frac{{-b}}{{b + {gain}}}",
        ),
        Step(f"Put in $b = {b:g}$.", rf"\frac{{-{b:g}}}{{{n(b + gain)}}} = {n(-b / (b + gain))}"),
    ]


def _magnitude(name: str, top: complex, bottom: complex) -> str:
    return (
        rf"|{name}| = \frac{{|{tex.point(top)}|}}{{|{tex.point(bottom)}|}} = "
        rf"\frac{{{n(abs(top))}}}{{{n(abs(bottom))}}} = {n(abs(top / bottom))}"
    )


def sway_and_hum(k: float, a: float, slow: float, fast: float) -> Steps:
    low, high = (complex(-w * w, a * w) for w in (slow, fast))
    S, T = abs(low / (low + k)), abs(k / (high + k))
    bottom = tex.poly([1, a, k])
    return [
        Step(
            "From $R$ to $E$ is $S$, and from $V$ to $Y$ is $-T$. Their denominator is stable.",
            rf"S = \frac{{s^2 + {a}s}}{{{bottom}}}, \qquad T = \frac{{{k}}}{{{bottom}}}",
        ),
        Step(f"Put $s = {tex.point(1j * slow)}$ in $S$.", _magnitude("S", low, low + k)),
        Step(f"Put $s = {fast}j$ in $T$.", _magnitude("T", complex(k), high + k)),
        Step(
            "Multiply each magnitude by the amplitude of its input.",
            rf"10 \times {n(S)} = {n(10 * S)}, \qquad 2 \times {n(T)} = {n(2 * T)}",
        ),
    ]


def placement(k: float, a: float, sigma: float, p: float) -> Steps:
    first, middle, last = p + 2 * sigma, 2 * sigma * (p + sigma), 2 * sigma**2 * p
    d, cross = first - a, tex.times(a, "d")
    return [
        Step(
            "Multiply out the characteristic polynomial that you have.",
            f"s(s + {a:g})(s + d) + {k}(c_1s + c_0) = "
            f"s^3 + ({a:g} + d)s^2 + ({cross} + {k}c_1)s + {k}c_0",
        ),
        Step(
            "Multiply out the one that you want.",
            f"(s + {p})({tex.poly([1, 2 * sigma, 2 * sigma**2])}) = "
            + tex.poly([1, first, middle, last]),
        ),
        Step(
            "Match them from the highest power down.",
            tex.lines(
                f"{a:g} + d = {first} {SO} d = {n(d)}",
                f"{n(a * d, 6)} + {k}c_1 = {middle} {SO} c_1 = {n((middle - a * d) / k)}",
                f"{k}c_0 = {last} {SO} c_0 = {n(last / k)}",
            ),
        ),
    ]


def two_errors(k: float, a: float, b: float, c: float) -> Steps:
    kp, ka = k / (a * b), k * a / b
    return [
        Step(
            "The first loop has no integrator, so it is type 0. Put $s = 0$.",
            rf"K_p = \frac{{{k}}}{{{a:g} \times {b}}} = {n(kp)}",
        ),
        Step(
            f"Its input is {c} unit steps.",
            rf"e_{{ss}} = \frac{{{c}}}{{1 + {n(kp)}}} = {n(c / (1 + kp))}",
        ),
        Step(
            "The second has two integrators, so it is type 2. Cover them up, and put $s = 0$.",
            rf"K_a = \frac{{{k} \times {a:g}}}{{{b}}} = {n(ka)}",
        ),
        Step(
            f"The unit parabola is $t^2/2$, so ${c}t^2$ is {2 * c} of them.",
            rf"e_{{ss}} = \frac{{{2 * c}}}{{{n(ka)}}} = {n(2 * c / ka)}",
        ),
    ]


def too_good(k: float, a: float, b: float) -> Steps:
    return [
        Step(
            "Check stability first. Add the numerator to the denominator.",
            tex.poly([1, a + b, a * b, k]),
        ),
        rf"The product of the middle coefficients is ${a + b} \times {a * b} = {(a + b) * a * b}$, "
        f"which is less than {k}. So a complex pair is in the right half-plane, and the error "
        "oscillates and grows. The final value theorem does not apply.",
    ]


def winch(k: float, a: float, kp: float, kt: float) -> Steps:
    damping, gain = a + k * kp * kt, k * kp
    bottom = tex.poly([1, damping, gain])
    return [
        Step(
            f"The sensor is $H = 1 + {kt:g}s$. Close the loop, and multiply top and bottom by "
            f"$s(s + {a:g})$. The denominator, $s(s + {a:g}) + {gain}(1 + {kt:g}s)$, is stable.",
            rf"\frac{{Y}}{{R}} = \frac{{{gain}}}{{{bottom}}}, \qquad "
            rf"\frac{{Y}}{{W}} = \frac{{{k}}}{{{bottom}}}",
        ),
        Step(
            "The true error is $R - Y$.",
            rf"\frac{{E}}{{R}} = 1 - \frac{{Y}}{{R}} = \frac{{s(s + {n(damping, 6)})}}{{{bottom}}}",
        ),
        Step(
            r"For the ramp, multiply by $s \cdot 1/s^2$ and let $s \to 0$.",
            rf"e_{{ss}} = \frac{{{n(damping, 6)}}}{{{gain}}} = {n(damping / gain)}",
        ),
        Step(
            "For the disturbance, $r = 0$, so $E = -Y$. A unit step leaves the DC gain.",
            rf"e_{{ss}} = -\frac{{{k}}}{{{gain}}} = {n(-1 / kp)}",
        ),
    ]


def conveyor(k: float, a: float, b: float) -> Steps:
    kp = significant(b * b / (2 * k), 3)
    return [
        "To leave no error from a constant disturbance, the controller needs an integrator. Give "
        f"it a zero on the plant's slow, stable pole: $C = k_P(s + {a:g})/s$.",
        Step(
            "The other two closed-loop poles then come from",
            rf"L = \frac{{{k}k_P}}{{s(s + {b})}} {SO} s^2 + {b}s + {k}k_P = 0",
        ),
        Step(
            r"Choose $\zeta = 0.707$, which overshoots by 4 %. "
            rf"Then $2\zeta\omega_n = {b}$ gives $\omega_n^2 = {n(b * b / 2)}$.",
            rf"k_P = \frac{{{n(b * b / 2)}}}{{{k}}} = {kp:g}, \qquad "
            rf"K_v = \frac{{{k}k_P}}{{{b}}} = {n(k * kp / b, 3)}",
        ),
        Step(
            "That $K_v$ is enough. The control effort starts at $k_P$, and rises only a little.",
            rf"C = \frac{{{tex.times(kp, f'(s + {a:g})')}}}{{s}}",
            values={"answer": f"{kp}(s + {a})/s"},
        ),
    ]
