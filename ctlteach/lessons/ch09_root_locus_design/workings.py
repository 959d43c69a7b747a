"""The pencil solutions of lesson 09's questions, each in a student's own numbers."""

import math
from collections.abc import Sequence

from ctlteach.lessons.shared.locus_steps import angle_sum, arrows, bearing, length_product, place
from ctlteach.lessons.shared.prompts import coeff, n
from ctlteach.models.systems import system
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step

Steps = list[Step | str]
SO = r" \quad\Longrightarrow\quad "


def lead_for(target: complex, poles: Sequence[float], z: float) -> tuple[float, float, float]:
    """The deficiency in degrees, the lead's p, and the loop's whole root-form constant."""
    deficiency = sum(bearing(target, pole) for pole in poles) - 180
    p = -target.real + target.imag / math.tan(math.radians(bearing(target, -z) - deficiency))
    lengths = math.prod(abs(target - pole) for pole in (*poles, -p))
    return deficiency, p, lengths / abs(target + z)


def lead_pole(target: complex, poles: Sequence[float], z: float) -> Steps:
    deficiency, p, _ = lead_for(target, poles, z)
    from_zero, from_pole = (tex.deg(bearing(target, -root)) for root in (z, p))
    return [
        Step(
            "Draw arrows to the target from the plant's poles and from the lead's zero.",
            arrows(target, poles, [-z]),
        ),
        Step(
            "The deficiency is what the lead must add to bring the plant's angle to -180°.",
            rf"\phi = -180^\circ + ({angle_sum(target, poles)}) = {tex.deg(deficiency)}",
        ),
        Step(
            "The zero gives more than that, and the pole takes back the rest. Its arrow is the "
            "long side of a right-angled triangle.",
            tex.lines(
                rf"\theta_p = {from_zero} - {tex.deg(deficiency)} = {from_pole}",
                rf"p = {n(-target.real)} + \frac{{{n(target.imag)}}}{{\tan {from_pole}}} = "
                + n(p, 3),
            ),
        ),
    ]


def lead(k: float, target: complex, poles: Sequence[float], z: float) -> Steps:
    _, p, whole = lead_for(target, poles, z)
    lengths = length_product(target, [*poles, -p])
    return [
        *lead_pole(target, poles, z),
        Step(
            f"The new pole's arrow has the length {n(abs(target + p))}. The magnitude condition "
            f"gives the loop's whole constant, ${k}K$.",
            rf"{k}K = \frac{{{lengths}}}{{{n(abs(target + z))}}} = {n(whole)}{SO}K = "
            + n(whole / k, 3),
        ),
    ]


def lead_from_specs(k: float, a: float, b: float, settling: float, target: complex) -> Steps:
    sigma, wn = -target.real, abs(target)
    _, p, whole = lead_for(target, [0, -a, -b], a)
    return [
        Step(
            f"Turn the specifications into the target $s_0 = {place(target)}$.",
            tex.lines(
                rf"\sigma = \frac{{4.6}}{{{n(settling)}}} = {n(sigma)}, \qquad \omega_n = "
                rf"\frac{{\sigma}}{{\zeta}} = {n(wn)}",
                rf"\omega_d = \omega_n\sqrt{{1 - \zeta^2}} = {n(target.imag)}",
            ),
        ),
        *lead(k, target, [0, -a, -b], a),
        Step(
            "The zero cancels the plant's pole, which leaves",
            rf"K_v = \frac{{{n(whole)}}}{{{b} \times {n(p)}}} = {n(whole / (b * p), 3)}",
        ),
    ]


def lead_from_a_map(target: complex, a: float, b: float) -> Steps:
    return [
        f"Read the poles at ${n(-a)}$ and ${n(-b)}$, and the target at ${place(target)}$. The "
        f"zero goes straight below the target, at ${n(target.real)}$.",
        *lead_pole(target, [-a, -b], -target.real),
    ]


def pd_as_lead(kp: float, kd: float, p: float) -> Steps:
    gain = kp + p * kd
    return [
        Step(
            f"Multiply the top and bottom of the derivative term by {p}.",
            rf"{kp} + \frac{{{n(p * kd)}s}}{{s + {p}}}",
        ),
        Step(
            "Put both terms over the common denominator.",
            rf"\frac{{{kp}(s + {p}) + {n(p * kd)}s}}{{s + {p}}} = "
            rf"\frac{{{n(gain)}s + {kp * p}}}{{s + {p}}}",
        ),
        Step(
            "Take out the coefficient of $s$.",
            rf"K = {n(gain)}, \qquad z = \frac{{{kp * p}}}{{{n(gain)}}} = {n(kp * p / gain)}",
        ),
    ]


def _lag(present: float, wanted: float, z: float, pole: str = "p") -> Steps:
    ratio = wanted / present
    return [
        Step(
            "The lag ratio is the error constant that you need over the one that you have.",
            rf"\beta = \frac{{{n(wanted)}}}{{{n(present)}}} = {n(ratio)}",
        ),
        Step(
            "A lag's pole is that many times nearer the origin than its zero.",
            rf"{pole} = \frac{{{n(z)}}}{{{n(ratio)}}} = {n(z / ratio, 3)}",
        ),
    ]


def lag_pole(gain: float, a: float, p: float, z: float, wanted: float) -> Steps:
    present = gain * 3 / (p * a)
    return [
        Step(
            "Find the velocity constant with the lead alone. At $s = 0$ the lead is not just $K$.",
            rf"K_v = \lim_{{s \to 0}} s\,CG = \frac{{{gain} \times 3}}{{{p} \times {n(a)}}} = "
            + n(present),
        ),
        *_lag(present, wanted, z, "q"),
    ]


def _lag_for_error(present: float, error: float, z: float) -> Steps:
    wanted = 1 / error - 1
    return [
        Step(
            "The steady-state error for a unit step is $1/(1 + K_p)$, so you need",
            rf"K_p = \frac{{1}}{{{n(error)}}} - 1 = {n(wanted)}",
        ),
        *_lag(present, wanted, z),
    ]


def lag_for_step(k: float, a: float, b: float, error: float, z: float) -> Steps:
    present = k / (a * b)
    return [
        Step(
            "The loop is type 0. Its position constant is its DC gain.",
            rf"K_p = \frac{{{k}}}{{{a} \times {b}}} = {n(present)}",
        ),
        *_lag_for_error(present, error, z),
    ]


def lag_from_a_test(final: float, error: float, z: float) -> Steps:
    present = final / (1 - final)
    return [
        Step(
            f"The response settles at {n(final)}, which leaves an error of {n(1 - final)}. That is "
            "$1/(1 + K_p)$, so at present",
            rf"K_p = \frac{{1}}{{{n(1 - final)}}} - 1 = {n(present)}",
        ),
        *_lag_for_error(present, error, z),
    ]


def notch_angle(before: float, w: float, w0: float) -> Steps:
    each = bearing(1j * w, -w0)
    return [
        Step(
            "Draw arrows to the resonant pole from the notch's roots. Both zeros lie below it.",
            arrows(1j * w, [-w0], [1j * w0, -1j * w0]),
        ),
        Step(
            "Add the zeros' angles to the old departure, and take away the double pole's twice.",
            rf"{before}^\circ + 90^\circ + 90^\circ - 2 \times {tex.deg(each)} = "
            + tex.deg(before + 180 - 2 * each),
        ),
    ]


def cancellation(pole: float, gain: float = 50, p: float = 10) -> Steps:
    """For the plant 1/(s(s - pole)) under gain (s - pole)/(s + p)."""
    factor, rest = f"({tex.poly([1, -pole])})", f"({tex.poly([1, p, gain])})"
    return [
        Step(
            "Write the characteristic equation without cancelling anything.",
            f"s{factor}(s + {p}) + {gain}{factor} = {factor}{rest} = 0",
        ),
        Step(
            f"So ${n(pole)}$ is still a closed-loop pole. It is hidden from the reference, but not "
            "from a disturbance at the plant's input.",
            rf"\frac{{Y}}{{W}} = \frac{{G}}{{1 + CG}} = \frac{{s + {p}}}{{{factor}{rest}}}",
        ),
        f"The response to a disturbance has a term in $e^{{{tex.times(pole, 't')}}}$, which "
        + ("grows without limit." if pole > 0 else f"has a time constant of {n(-1 / pole, 3)} s."),
    ]


def tachometer(k: float, a: float, wn: float, zeta: float) -> Steps:
    return [
        Step(
            rf"The servo is $\ddot y + {coeff(a)}\dot y = {k}u$. Put in the control law.",
            f"s^2 + ({n(a)} + {k}K_T)s + {k}K_A = 0",
        ),
        Step(
            r"Compare it with $s^2 + 2\zeta\omega_n s + \omega_n^2$.",
            f"{tex.poly([1, 2 * zeta * wn, wn**2])} = 0",
        ),
        Step(
            "Match the coefficients.",
            rf"K_A = \frac{{{n(wn**2, 5)}}}{{{k}}} = {n(wn**2 / k)}, \qquad K_T = "
            rf"\frac{{{n(2 * zeta * wn)} - {n(a)}}}{{{k}}} = {n((2 * zeta * wn - a) / k)}",
        ),
    ]


def second_locus(k: float, a: float, b: float, kp: float) -> Steps:
    closed = tex.poly([1, a + b, a * b + k * kp])
    return [
        Step(
            "Clear the fractions in the characteristic equation.",
            f"s(s + {n(a)})(s + {b}) + {k * kp}(s + k_I) = 0",
        ),
        Step(
            "Gather the terms without $k_I$. Their roots are the first loop's closed-loop poles, "
            "and the origin.",
            f"s({closed}) + {k * kp}k_I = 0",
        ),
        Step("Divide by them.", rf"1 + k_I\,\frac{{{k * kp}}}{{s({closed})}} = 0"),
    ]


def telescope(k: float, a: float, b: float, kv: float) -> Steps:
    p, whole, z = 8 * a, 28 * a * a * b, 0.1 * a
    gain, wn = whole / k, math.sqrt(whole / b)
    answer = system([gain, gain * a], [1, p]) * system([1, z], [1, z / 5])
    return [
        Step(
            f"Cancel the pole at $-{n(a)}$ with the lead's zero. The pole at $-{b}$ is far away, "
            f"so for a first estimate replace $s + {b}$ by {b}.",
            rf"L \approx \frac{{\omega_n^2}}{{s(s + p)}}, \qquad \omega_n^2 = \frac{{{k}K}}{{{b}}}",
        ),
        Step(
            rf"The rise time asks for $\omega_n \ge 1.8/t_r$, about {n(3.6 * a, 2)} rad/s. The far "
            "pole and the lag will add overshoot, so aim at a damping ratio near 0.75. That slows "
            "the rise, so go about one and a half times higher. Any nearby value will do: here "
            rf"$\omega_n = {n(wn)}$ rad/s. Match $s^2 + ps + \omega_n^2$ to the standard form.",
            rf"p = 2\zeta\omega_n \approx {n(p)}, \qquad K = \frac{{{n(wn)}^2 \times {b}}}{{{k}}}"
            f" = {n(gain)}",
        ),
        Step(
            "That $K$ is also the peak effort, and is within its limit. The velocity constant is",
            rf"K_v = \frac{{{n(wn)}^2}}{{{n(p)}}} = {n(3.5 * a)}",
        ),
        Step(
            rf"To reach {kv} you need a lag ratio of {n(kv / (3.5 * a), 2)}; take 5. Put its zero "
            f"at $-{n(z)}$, well inside a tenth of the pair's decay rate, {n(p / 2)}. Simulation "
            "confirms the design.",
            rf"C = {n(gain)}\,\frac{{s + {n(a)}}}{{s + {n(p)}}} \cdot "
            rf"\frac{{s + {n(z)}}}{{s + {n(z / 5)}}}",
            values={"answer": answer},
        ),
    ]
