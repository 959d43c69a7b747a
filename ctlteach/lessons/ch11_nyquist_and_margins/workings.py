"""The pencil solutions of lesson 11's questions, by the methods of its worked examples."""

import math

from ctlteach.analysis.loop import loop_report
from ctlteach.lessons.shared.frequency_problems import (
    crossover_for,
    interpolation,
    magnitude,
    servo,
)
from ctlteach.lessons.shared.prompts import coeff, n
from ctlteach.models.systems import system
from ctlteach.models.typeset import significant
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step

Steps = list[Step | str]


def criterion(turns: int, unstable: int) -> Step:
    closed = turns + unstable
    verdict = "unstable" if closed else "stable"
    return Step(
        f"Apply the Nyquist criterion with $N = {turns}$ and $P = {unstable}$. The closed loop is "
        f"{verdict}.",
        f"Z = N + P = {closed}",
    )


def crossing(k: float, a: float, b: float, c: float) -> Steps:
    second, first, last = a + b + c, a * b + b * c + a * c, a * b * c
    value = k / (last - second * first)
    side = "left of $-1$, so the ray meets both halves going up: $N = 2$"
    return [
        Step(
            rf"The denominator is ${tex.poly([1, second, first, last])}$. Put $s = j\omega$, and "
            "separate real from imaginary.",
            rf"L(j\omega) = \frac{{{n(k)}}}{{({last} - {second}\omega^2) + "
            rf"j\omega({first} - \omega^2)}}",
        ),
        Step(
            rf"$L$ is real when the imaginary part is zero, at $\omega = \sqrt{{{first}}} = "
            f"{n(first**0.5)}$ rad/s. There",
            rf"L = \frac{{{n(k)}}}{{{last} - {second} \times {first}}} = {n(value)}",
        ),
        f"The curve starts at ${n(k / last)}$ and turns clockwise into the origin. The crossing is "
        + (side if value < -1 else "right of $-1$, so the ray meets nothing: $N = 0$")
        + ".",
        criterion(2 * (value < -1), 0),
    ]


def phase_crossover(k: float, a: float, b: float, name: str = "L") -> Steps:
    """For k/(s (s + a)(s + b))."""
    return [
        Step(
            rf"The denominator is ${tex.poly([1, a + b, a * b, 0])}$. Put $s = j\omega$.",
            rf"{name}(j\omega) = \frac{{{n(k)}}}{{-{n(a + b)}\omega^2 + "
            rf"j\omega({n(a * b)} - \omega^2)}}",
        ),
        Step(
            rf"This is real at $\omega_{{180}} = \sqrt{{{n(a * b)}}} = {n((a * b) ** 0.5)}$ rad/s. "
            "There",
            rf"{name} = \frac{{{n(k)}}}{{-{n(a + b)} \times {n(a * b)}}} "
            f"= {n(-k / ((a + b) * a * b))}",
        ),
    ]


def stable_gains(k: float, a: float, b: float) -> Steps:
    size = k / ((a + b) * a * b)
    return [
        "No pole is in the right half-plane, and the contour avoids the one at 0. So $P = 0$.",
        *phase_crossover(k, a, b, "G"),
        "The curve comes up from far below. Its mirror image ends far above, so the clockwise "
        "arc closes the plot on the right, clear of the ray.",
        Step(
            "The ray from $-1/K$ meets nothing, and so $Z = 0$, while that point is left of the "
            "crossing.",
            rf"0 < K < \frac{{1}}{{{n(size)}}} = {n(1 / size)}",
        ),
    ]


def gain_margin(k: float, a: float, b: float) -> Steps:
    size = k / ((a + b) * a * b)
    return [
        *phase_crossover(k, a, b),
        Step(
            "The gain margin is the factor that stretches this point to $-1$.",
            rf"\text{{GM}} = \frac{{1}}{{{n(size)}}} = {n(1 / size)}",
        ),
    ]


def both_margins(k: float, a: float, b: float) -> Steps:
    loop = servo(k / (a * b), a, b)
    w, margin = loop_report(loop).gain_crossovers[0]
    lags = [tex.deg(math.degrees(math.atan(w / pole))) for pole in (a, b)]
    return [
        *gain_margin(k, a, b),
        Step(
            rf"Try frequencies in $|L| = {n(k)}/\big(\omega\sqrt{{\omega^2 + {n(a * a)}}}\,"
            rf"\sqrt{{\omega^2 + {n(b * b)}}}\big)$, starting below the asymptote's crossover of "
            f"{n(k / (a * b), 3)} rad/s. Interpolate between two that enclose $|L| = 1$.",
            interpolation(r"\lvert L\rvert", lambda x: magnitude(loop, x), w),
        ),
        Step(
            rf"At the crossover the two poles lag by $\arctan({n(w, 3)}/{n(a)})$ and "
            rf"$\arctan({n(w, 3)}/{n(b)})$, and the integrator by 90°.",
            rf"\text{{PM}} = 180^\circ - 90^\circ - {lags[0]} - {lags[1]} = {tex.deg(margin)}",
        ),
    ]


def count(k: float, z: float, p: float) -> Steps:
    turns = -1 if k > p else 1
    met = (
        f"both halves going down at ${n(-k / p)}$, and the arc going up: $N = -1 - 1 + 1 = -1$"
        if k > p
        else "only the arc, going up, because the crossing is right of $-1$. So $N = 1$"
    )
    return [
        f"The pole at $+{p}$ is inside the contour, and the one at 0 is not. So $P = 1$.",
        Step(
            rf"At $s = j\omega$ the denominator is $-\omega^2 - {p}j\omega$. Multiply above and "
            "below by its conjugate.",
            rf"L(j\omega) = \frac{{{n(-k * (z + p))}}}{{\omega^2 + {p * p}}} + j\,\frac{{"
            rf"{coeff(k)}({z * p} - \omega^2)}}{{\omega(\omega^2 + {p * p})}}",
        ),
        Step(
            rf"The curve starts far above, and crosses the real axis going down at $\omega^2 = "
            f"{z * p}$. There",
            rf"L = \frac{{{n(-k * (z + p))}}}{{{z * p} + {p * p}}} = {n(-k / p)}",
        ),
        "The mirror half ends far below, so the clockwise arc passes round the left. The ray "
        f"from $-1$ meets {met}.",
        criterion(turns, 1),
    ]


def measured_gains(a: float, b: float, c: float) -> Steps:
    return [
        f"A falling phase turns the curve clockwise. So it crosses the axis upwards at $-{a}$, "
        f"downwards at $-{b:g}$ and upwards at $-{c:g}$. Each mirror image goes the same way, and "
        "the integrator's arc is on the right.",
        f"Bring $-1/K$ in from the far left, where $N = 0$. Past $-{a}$, $N = 2$. Past $-{b:g}$, "
        f"$N = 0$. Past $-{c:g}$, $N = 2$.",
        Step(
            "With $P = 0$, stability needs $N = 0$. Turn those two stretches into gains.",
            rf"0 < K < \frac{{1}}{{{a}}} = {n(1 / a)}, \qquad {n(1 / b)} = \frac{{1}}{{{b:g}}} "
            rf"< K < \frac{{1}}{{{c:g}}} = {n(1 / c)}",
        ),
    ]


def gain_for_margin(k: float, a: float, margin: float) -> Steps:
    each = (90 - margin) / 2
    w = a * math.tan(math.radians(each))
    return [
        f"The phase at the crossover must be {margin - 180}°. The integrator takes 90°, which "
        f"leaves {n(each)}° for each of the two equal poles.",
        Step(
            rf"So $\arctan(\omega_c/{a:g}) = {n(each)}^\circ$.",
            rf"\omega_c = {a:g} \times \tan {n(each)}^\circ = {tex.rate(w)}",
        ),
        Step(
            "Choose $K = 1/|G|$ there, to make that frequency the crossover.",
            rf"K = \frac{{{n(w)} \times ({n(w * w)} + {n(a * a)})}}{{{k}}} "
            f"= {n(w * (w * w + a * a) / k)}",
        ),
    ]


def gain_for_phase_margin(a: float, b: float, margin: float) -> Steps:
    w, table = crossover_for(margin, a, b)
    lengths = [w, math.hypot(w, a), math.hypot(w, b)]
    product = r" \times ".join(n(length, 3) for length in lengths)
    return [
        f"The phase at the crossover must be {margin - 180}°. The integrator takes 90°, which "
        f"leaves {90 - margin}° for the other two poles.",
        Step("Try a few frequencies, and interpolate between two that enclose that lag.", table),
        Step(
            "Make $|L| = 1$ there. So $K$ is the product of the lengths of the three factors.",
            rf"K = {product} = {n(math.prod(lengths), 3)}",
        ),
    ]


def sampling(f: float, spare: float) -> Steps:
    w, angle = 2 * math.pi * f, math.radians(spare)
    return [
        Step("Put the crossover in rad/s.", rf"\omega_c = 2\pi \times {f:g} = {tex.rate(w)}"),
        f"The difference between the two margins can be spared: {spare}°, or {n(angle)} rad.",
        Step(
            r"Sampling acts as a dead time of $T_s/2$, which costs $\omega_c T_s/2$ radians.",
            rf"T_s = \frac{{2 \times {n(angle)}}}{{{n(w)}}} = {n(2 * angle / w)}\text{{ s}}",
        ),
    ]


def margin_below_one(size: float) -> Steps:
    return [
        criterion(-1, 1),
        f"The crossing at $-{size:g}$ is left of $-1$. It reaches $-1$ when the curve shrinks, "
        f"that is, when the gain is multiplied by $1/{size:g} = {1 / size:g}$.",
    ]


def balance(k: float, p: float, delay: float) -> Steps:
    gain = significant(2.6 * p / k, 3)
    w = math.sqrt((gain * k) ** 2 - p * p)
    lead, lost = math.degrees(math.atan(w / p)), math.degrees(w * delay)
    report = loop_report(system([gain * k], [1, -p], delay))
    again = min(at for at, _ in report.phase_crossovers if at > w)
    return [
        f"With a gain $K$ the plot starts at $-{n(k / p)}K$. Since $P = 1$ it must encircle $-1$, "
        f"and the downward margin needs it to start left of $-2.2$: $K > {n(2.2 * p / k, 3)}$.",
        Step(
            "Dead time changes no magnitude, so the crossover is easy to find. Its limits need "
            f"$K$ between {n(5**0.5 * p / k, 3)} and {n(10**0.5 * p / k, 3)}. Take $K = {gain:g}$.",
            rf"\omega_c = \sqrt{{({k}K)^2 - {n(p * p)}}} = {tex.rate(w)}",
        ),
        Step(
            f"The unstable pole's phase rises from −180° by {n(lead, 3)}° at the crossover. The "
            f"dead time takes away {n(w * delay, 3)} rad.",
            rf"\text{{PM}} = {tex.deg(lead)} - {tex.deg(lost)} = {tex.deg(lead - lost)}",
        ),
        Step(
            f"The phase falls back to −180° at {n(again, 3)} rad/s, where "
            f"the upward gain margin is {n(report.gain_margin_up, 3)}. So $C = {gain:g}$ will do.",
            values={"answer": gain},
        ),
    ]
