"""The questions that edition 2 of lesson 03's exercises adds, and the lesson's drills."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ctlteach.grading import Choice, Draw, Match, Mistake, Numbers, Plot, TimeFunction
from ctlteach.lessons.ch03_laplace_transforms import workings
from ctlteach.lessons.shared.prompts import n
from ctlteach.models.systems import System, system
from ctlteach.views.scene import Axis, Curve, Scene
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step

_FATES = (
    "It settles at the limit of sY",
    "It oscillates for ever, with a steady amplitude",
    "It grows without limit",
)
_PLACES = (
    "Every pole of sY is in the left half-plane",
    "The poles of sY are on the imaginary axis",
    "A pole of sY is in the right half-plane",
)


def complex_poles(draw: Draw) -> TimeFunction:
    p, a, b = draw.number("p", 1, 2), draw.number("a", 3, 4), draw.number("b", 3, 5)
    A, z = draw.number("A", 1, 3), draw.number("z", 5, 9)
    # The gain makes the real pole's residue a multiple of z - p, and so a whole number.
    k = A * ((a - p) ** 2 + b * b)
    real, quadratic = A * (z - p), tex.poly([1, 2 * a, a * a + b * b])
    C = (k * z - real * (a * a + b * b)) / p

    def signal(sine: float) -> str:
        return f"{real} exp(-{p}t) + exp(-{a}t) (-{real} cos({b}t) + ({sine}) sin({b}t))"

    return TimeFunction(
        rf"Find the signal whose transform is $\dfrac{{{k}(s + {z})}}{{(s + {p})({quadratic})}}$.",
        signal((C + a * real) / b),
        until=4 / p,
        given={"k": k, "z": z, "p": p, "c1": 2 * a, "c0": a * a + b * b},
        hint="Cover up the real pole, and put Bs + C over the quadratic. Then complete the square.",
        working=lambda: workings.inverted(f"{k}(s + {z})/((s + {p})((s + {a})^2 + {b * b}))"),
        mistakes=[
            Mistake(
                "numerator not shifted",
                signal(C / b),
                "The cosine's transform has s + a on top, not s. Rewriting Bs + C that way changes "
                "what is left for the sine.",
            ),
            Mistake(
                "oscillation does not decay",
                signal((C + a * real) / b).replace(f"exp(-{a}t) ", ""),
                "The pair's poles have a real part. What factor does that bring?",
            ),
        ],
    )


def does_it_settle(draw: Draw) -> Choice:
    k, a, c = draw.pick("fate", range(3)), draw.number("a", 1, 3), draw.number("c", 10, 30)
    z = draw.number("z", 2, 9) * draw.pick("side", (1, -1))
    real = (-a, 0, a)[k]
    bottom, pole = tex.poly([1, -2 * real, c]), complex(real, math.sqrt(c - real**2))
    look = "Solve the quadratic, and look at the real part of its roots."
    others = {
        "The limit of sY is a finite number": "It is finite whether or not the signal settles.",
        "The place of the zero decides it": "Zeros make no modes.",
    }
    return Choice(
        rf"A signal has the transform $Y = \dfrac{{{tex.poly([1, z])}}}{{s\,({bottom})}}$. What "
        "does it do in the long run?",
        _FATES[k],
        dict.fromkeys(_FATES[:k] + _FATES[k + 1 :], look),
        because=(_PLACES[k], dict.fromkeys(_PLACES[:k] + _PLACES[k + 1 :], look) | others),
        hint="Before you take any limit, find the poles of sY.",
        working=lambda: [
            Step(
                "The theorem depends on the poles of $sY$, so find them first.",
                rf"{bottom} = 0 \quad\Longrightarrow\quad s = {tex.pair(pole)}",
            ),
            [
                f"Their real part is negative, so the oscillation dies, and ${z}/{c}$ is left.",
                "Their real part is zero, so the oscillation neither dies nor grows.",
                "Their real part is positive, so the oscillation grows and swamps the constant.",
            ][k],
        ],
    )


def _stretched(model: System) -> Scene:
    """The poles, on a real axis that is wide enough to show which side they are on."""
    (scene,) = Plot("poles", model, x=(-2, 1), y=(-5, 5)).scenes()
    return replace(scene, equal=False)


def whose_signal(draw: Draw) -> Match:
    a, w = draw.number("a", 0.3, 0.5, 0.05), draw.number("w", 1.5, 2, 0.1)
    pairs = [complex(-a, w), complex(-a, 2 * w), complex(-3 * a, 2 * w), complex(a / 2, w), 1j * w]
    poles = draw.shuffled("poles", pairs)[:3]
    models = [system([p.imag], [1, -2 * p.real, abs(p) ** 2]) for p in poles]

    def story(k: int, pole: complex) -> str:
        fate = "keeps its size"
        if pole.real:
            change = "halves" if pole.real < 0 else "doubles"
            fate = f"{change} every {n(math.log(2) / abs(pole.real), 2)} s"
        return (
            f"Plot {k} has poles at ${tex.pair(pole)}$. Look for an oscillation that {fate}, and "
            f"has a period of {n(2 * math.pi / pole.imag, 2)} s."
        )

    return Match(
        "Each numbered plot shows the poles of a transform. Which lettered signal belongs to it?",
        [Plot(partial(_stretched, G)) for G in models],
        [Plot("impulse", G, x=(0, 10)) for G in models],
        hint="The real part sets the decay or growth, and the imaginary part the frequency.",
        working=lambda: [story(k, pole) for k, pole in enumerate(poles, 1)],
    )


def from_a_tap(draw: Draw) -> Numbers:
    k, tau = draw.number("k", 2, 9), draw.number("tau", 1.6, 5, 0.2)
    size = draw.number("size", 2, 6)
    return Numbers(
        "An LTI system is tapped with a unit impulse, and its response is the single exponential "
        f"shown. Where is its pole? Where will its output settle after a step of size {size}?",
        {"pole": -1 / tau, "final value": size * k * tau},
        tolerance=0.12,
        given={"size": size},
        plots=[Plot("impulse", system([k], [1, 1 / tau]), x=(0, 12))],
        hint="Write g(t) from its starting value and the time at which it has fallen to 37 % of "
        "that. Its transform is the transfer function.",
        working=lambda: [
            Step(
                f"The response starts at {k}. It has fallen to $e^{{-1}} = 0.37$ of that, "
                f"{n(0.37 * k, 2)}, at $t = {tau:g}$ s, which is its time constant.",
                f"g(t) = {k}e^{{-t/{tau:g}}} = {k}e^{{-{n(1 / tau, 3)}t}}",
            ),
            Step(
                "The transfer function is the transform of the impulse response. Its pole is at "
                f"${n(-1 / tau, 3)}$.",
                rf"G(s) = \frac{{{k}}}{{s + {n(1 / tau, 3)}}}",
            ),
            Step(
                "That is in the left half-plane, so the final value theorem applies to "
                f"$Y = {size}G/s$.",
                rf"\lim_{{s \to 0}} sY = {size}\,G(0) = {size} \times {k} \times {tau:g} = "
                + n(size * k * tau),
            ),
        ],
        mistakes=[
            Mistake(
                "sign of the pole",
                [1 / tau, size * k * tau],
                "This signal decays. On which side is its pole?",
            ),
            Mistake(
                "time constant taken for the pole",
                [-tau, size * k / tau],
                "A pole is a rate, in 1/s. A time constant is in seconds.",
            ),
            Mistake(
                "starting value taken for the DC gain",
                [-1 / tau, size * k],
                "The starting value is the numerator of G(s). Put s = 0 in the whole fraction.",
            ),
        ],
    )


def sinusoid_from_a_plot(draw: Draw) -> Numbers:
    size, period = draw.number("size", 2, 4), draw.pick("period", (2, 4, 5, 8))
    ratio, lag = draw.number("ratio", 0.4, 2, 0.1), draw.number("lag", 36, 144, 9)
    late = period * lag / 360

    def recording() -> Scene:
        t = np.linspace(0, 1.5 * period, 300)
        phase = 2 * np.pi * t / period
        u, y = size * np.sin(phase), ratio * size * np.sin(phase - math.radians(lag))
        curves = [Curve(t, u, "effort", "input", dashed=True), Curve(t, y, "output", "output")]
        signal = Axis.fitting("Signal", "", u, y)
        return Scene("In the steady state", Axis("Time", "s", 0, t[-1]), signal, curves, fine=True)

    return Numbers(
        "A sinusoid has driven a stable LTI system for a long time. From the recording, find the "
        r"frequency $\omega$ in rad/s, the magnitude $\lvert G(j\omega)\rvert$, and the phase "
        r"$\angle G(j\omega)$ in degrees, between −180 and 180.",
        {"frequency": 2 * math.pi / period, "magnitude": ratio, "phase": -lag},
        tolerance=0.1,
        units={"frequency": "rad/s", "phase": "°"},
        margins={"phase": 10},
        plots=[Plot(recording)],
        hint="Read the period, the two amplitudes, and how much later the output rises through "
        "zero. A whole period is 360°.",
        working=lambda: [
            Step(
                f"The input repeats every {period} s.",
                rf"\omega = \frac{{2\pi}}{{{period}}} = {tex.rate(2 * math.pi / period)}",
            ),
            Step(
                "The magnitude is the output's amplitude over the input's.",
                rf"\lvert G\rvert = \frac{{{n(ratio * size)}}}{{{size}}} = {ratio:g}",
            ),
            Step(
                f"The input rises through zero at $t = 0$, and the output {n(late)} s later. A lag "
                "is a negative phase, and a whole period is 360°.",
                rf"\angle G = -360^\circ \times \frac{{{n(late)}}}{{{period}}} = -{lag}^\circ",
            ),
        ],
        mistakes=[
            Mistake(
                "sign of the phase",
                [2 * math.pi / period, ratio, lag],
                "The output comes later than the input. What sign does that give the phase?",
            ),
            Mistake("hertz for rad/s", [1 / period, ratio, -lag], "One cycle is 2π radians."),
            Mistake(
                "amplitude taken for the magnitude",
                [2 * math.pi / period, ratio * size, -lag],
                "The magnitude is a ratio of two amplitudes.",
            ),
        ],
    )


def divide_first(draw: Draw) -> Numbers:
    D, a, b = draw.number("D", 2, 5), draw.number("a", 1, 3), draw.number("b", 4, 6)
    A, B = draw.number("A", 2, 7), -draw.number("B", 1, 6)
    den = [1, a + b, a * b]
    num = [D, D * (a + b) + A + B, D * a * b + A * b + B * a]
    return Numbers(
        rf"Write $\dfrac{{{tex.poly(num)}}}{{{tex.poly(den)}}}$ in the form "
        rf"$D + \dfrac{{A}}{{s + {a}}} + \dfrac{{B}}{{s + {b}}}$.",
        {"D": D, "A": A, "B": B},
        hint="The degrees are equal, so divide first. Then cover up.",
        working=lambda: workings.inverted(system(num, den)),
        mistakes=[
            Mistake(
                "did not divide",
                [0, A, B],
                "For a large s your fractions tend to zero. Does the original?",
            )
        ],
    )


def delayed_step(draw: Draw) -> Numbers:
    K, tau, delay = draw.number("K", 2, 9), draw.number("tau", 2, 8), draw.number("delay", 2, 5)
    later = delay + draw.number("after", 1, 4)
    y = K * (1 - math.exp((delay - later) / tau))
    return Numbers(
        rf"A unit step drives $G(s) = \dfrac{{{K}e^{{-{delay}s}}}}{{{tau}s + 1}}$. Find the output "
        f"at $t = {delay - 1}$ s (early) and at $t = {later}$ s (late).",
        {"early": 0, "late": y},
        hint="Set the delay aside, invert the rest, and then write t minus the delay for t.",
        working=lambda: [
            *workings.inverted(f"{K} exp(-{delay}s)/({tau}s + 1)", step=True),
            Step(
                f"At {delay - 1} s the dead time is not over, so the output is zero. At {later} s,",
                rf"y = {K} - {K}e^{{-({later} - {delay})/{tau}}} = {n(y)}",
            ),
        ],
        mistakes=[
            Mistake(
                "dropped the delay",
                [K * (1 - math.exp(-t / tau)) for t in (delay - 1, later)],
                "Nothing happens until the dead time is over, and the clock starts then.",
            ),
            Mistake(
                "formula used before the delay ends",
                [K * (1 - math.exp(1 / tau)), y],
                "The shifted formula holds only after the dead time. What is the output before?",
            ),
        ],
    )
