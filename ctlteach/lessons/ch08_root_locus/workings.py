"""The pencil solutions of lesson 08's questions, each in a student's own numbers."""

import math

from ctlteach.lessons.shared.locus_steps import angle_sum, arrows, bearing, length_product, place
from ctlteach.lessons.shared.prompts import coeff, n
from ctlteach.models.systems import as_transfer, system
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step

Steps = list[Step | str]
SO = r" \quad\Longrightarrow\quad "


def real_axis(a: float, z: float, b: float) -> Steps:
    stretches = [f"-{a} < s < 0", f"-{z} < s < -{a}", f"-{b} < s < -{z}", f"s < -{b}"]
    return [
        f"From right to left the real roots are a double pole at 0, a pole at -{a}, a zero at -{z} "
        f"and a pole at -{b}.",
        Step(
            "Count the roots to the right of each stretch. Zeros count, and a double pole twice.",
            tex.table(
                [tex.words("Stretch"), tex.words("Count")],
                [[stretch, str(count)] for count, stretch in enumerate(stretches, 2)],
            ),
        ),
        "Each of those roots gives 180°, so the angle condition holds where the count is odd.",
    ]


def centroid(z: float, a: float, b: float) -> Steps:
    total = -b - 2 * a
    return [
        rf"The poles are $0$, $-{b}$ and $-{n(a)} \pm 3j$, and the zero is $-{n(z)}$. So "
        "$n - m = 4 - 1 = 3$ branches follow asymptotes.",
        Step(
            "Add the poles. The pair's imaginary parts cancel, and its real part counts twice.",
            rf"\sum \text{{poles}} = -{b} - {n(a)} - {n(a)} = {n(total)}",
        ),
        Step(
            "Take away the zero, and divide by $n - m$.",
            rf"\sigma_a = \frac{{{n(total)} - (-{n(z)})}}{{3}} = {n((total + z) / 3)}",
        ),
    ]


def breakaway(a: float, b: float) -> Steps:
    middle, last = 2 * (a + b), a * b
    s, other = ((-middle + side * math.sqrt(middle**2 - 12 * last)) / 6 for side in (1, -1))
    return [
        Step(
            "Solve the characteristic equation for the gain.",
            f"K = -s(s + {n(a)})(s + {n(b)}) = -({tex.poly([1, a + b, last, 0])})",
        ),
        Step(
            "Branches meet where $dK/ds = 0$.",
            tex.lines(
                f"{tex.poly([3, middle, last])} = 0",
                rf"s = \frac{{-{n(middle)} \pm \sqrt{{{n(middle**2 - 12 * last, 6)}}}}}{{6}} = "
                rf"{n(s)} \text{{ or }} {n(other)}",
            ),
        ),
        f"The point {n(other)} has two poles to its right, so it is not on the locus. Keep {n(s)}.",
        Step(
            "The gain is the product of the distances from the poles.",
            f"K = {length_product(s, [0, -a, -b])} = {n(-s * (s + a) * (s + b))}",
        ),
    ]


def break_in(a: float, b: float, z: float) -> Steps:
    last, radius = z * (a + b) - a * b, math.sqrt((z - a) * (z - b))
    s, poles = -z - radius, tex.poly([1, a + b, a * b])
    return [
        Step(
            "Solve the characteristic equation for the gain.", rf"K = -\frac{{{poles}}}{{s + {z}}}"
        ),
        Step(
            "By the quotient rule, $dK/ds$ vanishes where",
            tex.lines(
                f"(2s + {n(a + b)})(s + {z}) - ({poles}) = 0",
                rf"{tex.poly([1, 2 * z, last])} = 0{SO}s = -{z} \pm {n(radius)}",
            ),
        ),
        f"The point {n(radius - z)} lies between the poles, and is the breakaway. The break-in is "
        f"left of the zero, at {n(s)}.",
        Step(
            "The gain is the distances from the poles over the distance from the zero.",
            rf"K = \frac{{{length_product(s, [-a, -b])}}}{{{n(radius)}}} = "
            + n((s + a) * (s + b) / radius),
        ),
    ]


def gain_at_point(k: float, a: float, z: float, point: complex, gain: float) -> Steps:
    poles = [0, -a]
    phase = bearing(point, -z) - sum(bearing(point, pole) for pole in poles)
    return [
        Step("Draw the arrow from each root to the point.", arrows(point, poles, [-z])),
        Step(
            "Make sure that the point meets the angle condition.",
            f"{angle_sum(point, [-z])} - ({angle_sum(point, poles)}) = {tex.deg(phase)}",
        ),
        Step(
            f"Apply the magnitude condition. The lengths give the whole constant, ${k}K$.",
            rf"{k}K = \frac{{{length_product(point, poles)}}}{{{length_product(point, [-z])}}} = "
            f"{n(k * gain)}{SO}K = {n(gain)}",
        ),
    ]


def departure(a: float, b: float, z: float, start: float = 180) -> Steps:
    """For a pole at the origin, a pair at -a ± bj and a zero at -z. `start` is 180 or 0 degrees."""
    pole = complex(-a, b)
    others = [0, pole.conjugate()]
    angle = start + bearing(pole, -z) - bearing(pole, 0) - 90
    return [
        Step(
            f"Draw an arrow to ${place(pole)}$ from every other root, its conjugate included. An "
            "arrow that points left has an angle beyond 90°.",
            arrows(pole, others, [-z]),
        ),
        Step(
            "Just beside the pole the angle condition leaves only the departure angle unknown.",
            tex.lines(
                rf"\phi_\text{{dep}} = {tex.deg(start)} + \sum \text{{from zeros}} - "
                r"\sum \text{from other poles}",
                rf"\phi_\text{{dep}} = {tex.deg(start)} + {angle_sum(pole, [-z])} - "
                f"({angle_sum(pole, others)}) = {tex.deg(angle)}",
            ),
        ),
    ]


def stable_range(p: float, a: float, b: float) -> Steps:
    second, first, least = a + b - p, a * b - p * (a + b), p * a * b
    most = least + second * first
    return [
        f"One branch starts at $+{n(p)}$, so low gain is unstable. With $n - m = 3$, two "
        "asymptotes lead to the right, so high gain is unstable too.",
        Step(
            "Multiply out the characteristic equation.",
            f"{tex.poly([1, second, first, 0])} + (K - {n(least, 6)}) = 0",
        ),
        Step(
            r"Put $s = j\omega$, and set the real and imaginary parts to zero.",
            rf"K - {n(least, 6)} - {n(second)}\omega^2 = 0, \qquad "
            rf"\omega\,({n(first, 6)} - \omega^2) = 0",
        ),
        rf"At $\omega = 0$ the unstable pole crosses into the left half-plane: $K = {n(least)}$.",
        Step(
            rf"At $\omega^2 = {n(first, 6)}$ a complex pair crosses back.",
            rf"K = {n(least, 6)} + {n(second)} \times {n(first, 6)} = {n(most)}",
        ),
    ]


def _wrong_way_crossing(second: float, first: float, z: float, name: str = "K") -> Steps:
    """The crossing of s^3 + second s^2 + (first - K) s + z K, with the gain called `name`."""
    gain = second * first / (second + z)
    return [
        Step(
            "Multiply out the characteristic equation.",
            f"s^3 + {coeff(second)}s^2 + ({n(first, 6)} - {name})s + {coeff(z)}{name} = 0",
        ),
        Step(
            r"Put $s = j\omega$. Use the imaginary part to eliminate $\omega^2$ from the real "
            "part.",
            tex.lines(
                rf"\omega^2 = {n(first, 6)} - {name}",
                rf"{coeff(z)}{name} = {coeff(second)}({n(first, 6)} - {name}){SO}{name} = "
                rf"\frac{{{n(second * first, 6)}}}{{{n(second + z)}}} = {n(gain)}",
                rf"\omega = \sqrt{{{n(first, 6)} - {n(gain)}}} = {n(math.sqrt(first - gain))}",
            ),
        ),
    ]


def negative_locus(a: float, b: float, z: float) -> Steps:
    return [
        f"The numerator is $-(s - {n(z)})$. That minus sign makes this a negative locus, so use "
        "0° in place of 180°.",
        *departure(a, b, -z, start=0),
        *_wrong_way_crossing(2 * a, a * a + b * b, z),
    ]


def dead_time(a: float, delay: float) -> Steps:
    q = round(2 / delay, 9)
    return [
        Step(
            f"The Padé approximation has its pole and zero at a distance $2/t_d = {n(q)}$ from the "
            "origin.",
            rf"L_0 \approx \frac{{{n(q)} - s}}{{s(s + {n(a)})(s + {n(q)})}}",
        ),
        *_wrong_way_crossing(a + q, a * q, q),
    ]


def _gathered(without: list[float], factor: list[float]) -> Steps:
    return [
        Step(
            "Multiply out, and gather the terms that contain $c$.",
            rf"({tex.poly(without)}) + c\,({tex.poly(factor)}) = 0",
        ),
        Step(
            "Divide by the part without $c$.",
            rf"1 + c\,\frac{{{tex.poly(factor)}}}{{{tex.poly(without)}}} = 0",
        ),
    ]


def other_parameter(k: float, a: float) -> Steps:
    return [
        Step("Clear the fraction in $1 + L = 0$.", f"s(s + {n(a)})(s + c) + {k} = 0"),
        *_gathered([1, a, 0, k], [1, a, 0]),
    ]


def worn_carriage(mass: float, lag: float, gain: float) -> Steps:
    return [
        Step(
            rf"Newton's law is ${mass}\ddot y + c\,\dot y = f$. With the actuator and the gain,",
            rf"L = \frac{{{gain}}}{{({n(lag)}s + 1)({mass}s^2 + cs)}}",
        ),
        Step("Clear the fraction in $1 + L = 0$.", f"({n(lag)}s + 1)({mass}s^2 + cs) + {gain} = 0"),
        *_gathered([mass * lag, mass, 0, gain], [lag, 1, 0]),
    ]


def read_gain(a: float, b: float, point: complex, gain: float) -> Steps:
    poles = [0, -a, -b]
    return [
        f"Read the poles at $0$, $-{a}$ and $-{b}$. The ray meets the locus at about "
        f"${place(point)}$; two figures are enough.",
        Step("Find the arrow to that point from each pole.", arrows(point, poles)),
        rf"The angles add up to 180°, so the point is on the locus. Its distance from the origin "
        rf"is $\omega_n = {n(abs(point), 3)}$ rad/s.",
        Step(
            "There are no zeros, so the gain is the product of the lengths.",
            f"K = {length_product(point, poles)} = {n(gain, 3)}",
        ),
    ]


def antenna(k: float, a: float) -> Steps:
    wn, zeta = 3.5 * a, 0.65
    p, gain = 2 * zeta * wn, wn**2 / k
    return [
        Step(
            f"Put the zero on the plant's pole at $-{n(a)}$. The locus is then the vertical line "
            "at $-p/2$, and the closed loop is second order.",
            rf"L = \frac{{{k}K}}{{s(s + p)}}, \qquad s^2 + ps + {k}K = 0",
        ),
        rf"Take $\zeta = {zeta}$, for 7 % overshoot. At that damping the rise time is about "
        rf"$2/\omega_n$, so $\omega_n = {n(wn)}$ rad/s is quick enough, and settles in time too.",
        Step(
            r"Match $s^2 + 2\zeta\omega_n s + \omega_n^2$. The gain $K$ is also the peak effort, "
            "and is within its limit.",
            tex.lines(
                rf"p = 2 \times {zeta} \times {n(wn)} = {n(p)}, \qquad K = "
                rf"\frac{{{n(wn)}^2}}{{{k}}} = {n(gain)}",
                rf"C = {n(gain)}\,\frac{{s + {n(a)}}}{{s + {n(p)}}}",
            ),
            values={"answer": system([gain, gain * a], [1, p])},
        ),
    ]


def sketch(num: list[float], den: list[float]) -> Steps:
    from ctlteach.working import locus  # Marking needs no hand methods.

    model = as_transfer(system(num, den))
    return [
        *locus.real_axis_steps(model),
        *locus.asymptote_steps(model),
        "One real segment runs from a pole to a zero, and the other from a pole to infinity. Each "
        "is a whole branch, so there is no breakaway point to find.",
        *locus.angle_steps(model),
        *locus.crossing_steps(model),
    ]
