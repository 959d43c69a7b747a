"""The pencil solutions of lesson 10's questions, each in a student's own numbers."""

import math

from ctlteach.lessons.shared.prompts import n, over
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.typeset import decibels, from_decibels
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step

Steps = list[Step | str]
SO = r" \quad\Longrightarrow\quad "


def _arctan(ratio: float) -> float:
    return math.degrees(math.atan(ratio))


def _as_ratio(level: float) -> str:
    return rf"10^{{{n(level, 3)}/20}} = {n(from_decibels(level))}"


def ripple(k: float, tau: float, size: float, f: float) -> Steps:
    w = 2 * math.pi * f
    x, magnitude = w * tau, k / math.hypot(1, w * tau)
    return [
        Step("Convert hertz to rad/s.", rf"\omega = 2\pi \times {n(f)} = {tex.rate(w)}"),
        Step(r"Put $s = j\omega$.", rf"G(j\omega) = \frac{{{n(k)}}}{{1 + {n(x)}j}}"),
        Step(
            "Divide by the denominator's magnitude, and subtract its angle.",
            tex.lines(
                rf"|G| = \frac{{{n(k)}}}{{\sqrt{{1 + {n(x)}^2}}}} = {n(magnitude)}",
                rf"\angle G = -\arctan {n(x)} = {tex.deg(-_arctan(x))}",
            ),
        ),
        Step(
            "The output's amplitude is the input's times the magnitude.",
            rf"{size} \times {n(magnitude)} = {n(size * magnitude)}",
        ),
    ]


def bode_form(k: float, z: float, tau: float, p: float) -> Steps:
    level = k * z / p
    return [
        Step(
            f"Make each bracket 1 at $s = 0$. The bracket ${n(tau)}s + 1$ already is.",
            rf"G = \frac{{{k} \times {n(z)}}}{{{p}}} \cdot "
            rf"\frac{{s{over(z)} + 1}}{{s\,({n(tau)}s + 1)(s/{p} + 1)}}",
        ),
        rf"At low frequency only $K_B/s$ is left, and at $\omega = 1$ its height is "
        f"$K_B = {n(level)}$.",
        Step("Convert to decibels.", rf"20\log_{{10}} {n(level)} = {tex.db(decibels(level))}"),
    ]


def resonance(k: float, c: float, wn: float) -> Steps:
    zeta, line = c / (2 * wn), k / wn**3
    return [
        Step(
            r"Compare the quadratic with $s^2 + 2\zeta\omega_n s + \omega_n^2$.",
            rf"\omega_n = \sqrt{{{wn**2}}} = {wn}, \qquad \zeta = \frac{{{n(c)}}}{{2 \times {wn}}}"
            f" = {n(zeta)}",
        ),
        Step(
            rf"Pull {wn**2} out of the bracket. Up to the break the straight line is $K_B/\omega$.",
            rf"K_B = \frac{{{k}}}{{{wn**2}}} = {n(k / wn**2)}, \qquad \frac{{K_B}}{{{wn}}} = "
            + n(line),
        ),
        Step(
            r"At the break the pair multiplies the line by $1/(2\zeta)$.",
            rf"|G| = \frac{{{n(line)}}}{{2 \times {n(zeta)}}} = {n(line / (2 * zeta))}",
        ),
    ]


def wrong_way_zero(z: float, p: float, delay: float, w: float) -> Steps:
    angles = [-90, -_arctan(w / z), -_arctan(w / p), -math.degrees(w * delay)]
    _, zero, pole, late = (tex.deg(angle) for angle in angles)
    return [
        Step(
            "The integrator gives -90°. The zero is in the right half-plane, so it lags just as "
            "the pole does.",
            rf"-\arctan\frac{{{w}}}{{{n(z)}}} = {zero}, \qquad -\arctan\frac{{{w}}}{{{n(p)}}} = "
            + pole,
        ),
        Step(
            "The dead time's phase comes out in radians, so convert it.",
            rf"-{w} \times {n(delay)} \times 57.3^\circ = {late}",
        ),
        Step(
            "Add the four angles, and do not fold the sum into ±180°.",
            f"{tex.total(map(tex.deg, angles))} = {tex.deg(sum(angles))}",
        ),
    ]


def error_from_a_point(integrators: int, w: float, level: float) -> Steps:
    """From the height, in dB, of the first asymptote at the frequency w."""
    ratio = from_decibels(level)
    constant, name = ratio * w**integrators, ("K_p", "K_v", "K_a")[integrators]
    scale = ("", rf" \times {n(w)}", rf" \times {n(w)}^2")[integrators]
    bottom = n(constant) if integrators else f"1 + {n(constant)}"
    return [
        f"The first slope is {-20 * integrators} dB/decade, so the loop is type {integrators}.",
        Step(
            f"At {n(w)} rad/s, well below the first break, the height is {n(level, 3)} dB.",
            f"|L| = {_as_ratio(level)}",
        ),
        Step(
            f"There the loop is just ${name}{('', '/s', '/s^2')[integrators]}$.",
            tex.chain(name, n(ratio) + scale, n(constant)),
        ),
        Step(
            "The steady-state error follows from that constant.",
            rf"e_{{ss}} = \frac{{1}}{{{bottom}}} = {n(1 / (constant + (not integrators)), 3)}",
        ),
    ]


def identify(level: float, p: float, z: float, q: float) -> Steps:
    return [
        Step("The plot starts level, so there is no integrator.", f"K_B = {_as_ratio(level)}"),
        f"The bends down, at {n(p)} and {q} rad/s, are poles. The bend up, at {n(z)} rad/s, is a "
        "zero.",
        Step(
            "The plant is stable, so the two poles give -180°. The zero must give the other -90°, "
            "which puts it in the right half-plane.",
            rf"G = \frac{{{n(from_decibels(level))}\,(1 - s/{n(z)})}}{{(1 + s/{n(p)})(1 + s/{q})}}",
        ),
    ]


def read_model(integrators: int, gain: float, p: float, zero: float, w: float) -> Steps:
    level, start = decibels(gain / w**integrators), -90 * integrators
    end = start - 90 + (90 if zero < 0 else -90)
    scale = rf" \times {n(w)}" * integrators
    return [
        f"The first slope is {-20 * integrators} dB/decade and the phase starts at {start}°, so "
        f"$k = {integrators}$.",
        Step(
            f"At {n(w)} rad/s the height is {n(level, 3)} dB.",
            rf"K_B = 10^{{{n(level, 3)}/20}}{scale} = {n(gain)}",
        ),
        f"Rule in the asymptotes. They bend down by 20 dB/decade at {n(p)} rad/s, which is the "
        f"pole, and up again at {n(abs(zero))} rad/s, which is the zero. At each, the phase is "
        "about halfway through its 90° turn.",
        f"The pole takes the phase to {start - 90}°, and it ends at {end}°. So the zero "
        + ("adds 90°, and is in the left" if zero < 0 else "takes 90° away, and is in the right")
        + f" half-plane, at $s = {n(zero)}$.",
    ]


def read_resonance(level: float, wn: float, zeta: float) -> Steps:
    rise = decibels(1 / (2 * zeta))
    return [
        Step(f"The plot starts level at {level} dB.", f"K_B = {_as_ratio(level)}"),
        rf"The phase passes through -90° at $\omega_n = {n(wn)}$ rad/s, right by the peak.",
        Step(
            f"There the curve is at {n(level + rise, 3)} dB, which is {n(rise, 3)} dB above the "
            r"level asymptote. As a ratio, that is $1/(2\zeta)$.",
            rf"\frac{{1}}{{2\zeta}} = 10^{{{n(rise, 3)}/20}} = {n(1 / (2 * zeta), 3)}{SO}\zeta = "
            + n(zeta),
        ),
    ]


def sketch(model: System, part: str) -> Steps:
    from ctlteach.working import bode  # Marking needs no hand methods.

    drawn = bode.magnitude_steps if part == "magnitude" else bode.phase_steps
    return [*bode.form_steps(as_transfer(model)), *drawn(as_transfer(model))]


def sensor_filter(top: float, noise: float, cut: float) -> Steps:
    most = noise / 10 ** (cut / 40)
    wn = 0.97 * most
    x = top / wn
    lag = math.degrees(math.atan2(math.sqrt(2) * x, 1 - x * x))
    return [
        f"In rad/s, the signal band ends at {n(top)} and the pump is at {n(noise)}.",
        Step(
            f"Past the break the magnitude falls at 40 dB/decade, so {cut} dB takes "
            f"{n(cut / 40)} decades. Stay just under the limit, since a higher break lags less.",
            rf"\omega_n \le \frac{{{n(noise)}}}{{10^{{{n(cut / 40)}}}}} = {n(most)}, \qquad "
            rf"\omega_n = {n(wn)}",
        ),
        Step(
            r"With $\zeta = 0.707$ the magnitude is flat and has no peak. At the top of the band, "
            rf"where $\omega/\omega_n = {n(x, 3)}$, both limits are met.",
            tex.lines(
                rf"|G| = \frac{{1}}{{\sqrt{{1 + {n(x, 3)}^4}}}} = {n(1 / math.hypot(1, x * x), 3)}"
                rf",\text{{ or }} {n(-decibels(math.hypot(1, x * x)), 2)}\text{{ dB}}",
                rf"\angle G = -\arctan\frac{{1.414 \times {n(x, 3)}}}{{1 - {n(x, 3)}^2}} = "
                + tex.deg(-lag),
            ),
            values={"answer": [wn, math.sqrt(0.5)]},
        ),
    ]
