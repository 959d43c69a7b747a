"""The questions that edition 2 of lesson 10's exercises adds."""

import math

import numpy as np

from ctlteach.grading import BodeSketch, Draw, Mistake, Numbers, Plot
from ctlteach.lessons.ch10_bode_plots import workings
from ctlteach.models.systems import AnySystem, system
from ctlteach.models.typeset import decibels, from_decibels
from ctlteach.working import latex as tex


def _made_of(gain: float, zeros: list[float], poles: list[float]) -> AnySystem:
    """The root form, from the positions of the roots."""
    return system((gain * np.poly(zeros)).tolist(), np.poly(poles).tolist())


def _stated(gain: float, zeros: list[float], poles: list[float]) -> str:
    top, bottom = tex.factors(np.array(zeros), gain=gain), tex.factors(np.array(poles))
    return rf"$G(s) = \dfrac{{{top}}}{{{bottom}}}$"


def sketch_magnitude(draw: Draw) -> BodeSketch:
    breaks = [draw.pick("low", [0.5, 1, 2]), draw.pick("middle", [8, 10, 20])]
    breaks.append(draw.pick("high", [100, 200, 400]))
    z = breaks.pop(draw.pick("zero", range(2)))
    poles = [0] * draw.pick("integrators", range(2)) + [-p for p in breaks]
    bode_gain = draw.pick("gain", [2, 4, 10, 20, 40])
    gain = round(bode_gain * math.prod(breaks) / z, 9)
    model = _made_of(gain, [-z], poles)
    return BodeSketch(
        f"Sketch the magnitude asymptotes of {_stated(gain, [-z], poles)}.",
        model,
        parts=["magnitude"],
        hint="Write the Bode form first. Draw its first factor, and then bend it at each break.",
        working=lambda: workings.sketch(model, "magnitude"),
        mistakes=[
            Mistake(
                "root-form gain for the Bode gain",
                _made_of(gain * gain / bode_gain, [-z], poles),
                "The shape is right. Make every bracket 1 at s = 0 before you read the gain.",
            )
        ],
    )


def sketch_phase(draw: Draw) -> BodeSketch:
    low = draw.pick("low", [0.5, 1, 2, 5, 10])
    high = low * draw.pick("apart", [5, 10, 20, 50])
    z, p = draw.shuffled("order", [low, high])
    poles = [0] * draw.pick("integrators", range(3)) + [-p]
    gain = draw.number("gain", 2, 20)
    model = _made_of(gain, [-z], poles)
    return BodeSketch(
        f"Sketch the straight-line phase of {_stated(gain, [-z], poles)}. Let each ramp run from a "
        "fifth of its break frequency to five times it; a decade each side is accepted too.",
        model,
        parts=["phase"],
        hint="Draw each factor's ramp, and add them up wherever a ramp starts or ends.",
        working=lambda: workings.sketch(model, "phase"),
        mistakes=[
            Mistake(
                "pole and zero swapped",
                _made_of(gain, [-p], [*poles[:-1], -z]),
                "A left-half-plane zero raises the phase, and a pole lowers it.",
            )
        ],
    )


def read_error(draw: Draw) -> Numbers:
    integrators = draw.pick("type", range(3))
    # The height at the left edge of the plot, 0.01 rad/s.
    level = draw.number("level", 8, 30) + 40 * integrators
    constant = from_decibels(level) * 0.01**integrators
    p = draw.pick("p", [0.2, 0.3, 0.5])
    # A type 2 loop needs a zero before its pole to be stable.
    zero, pole = ([1 / p, 1], [1 / (40 * p), 1]) if integrators == 2 else ([1.0], [1 / p, 1])
    loop = system([constant * c for c in zero], [*pole, *[0] * integrators])
    return Numbers(
        "The plot is the magnitude of a loop $L$, which is stable under unity feedback. Find its "
        "type, and its one steady-state error that is finite and not zero: for a unit step if it "
        "is type 0, a unit ramp if type 1, and the parabola $t^2/2$ if type 2.",
        {"type": integrators, "error": 1 / (constant + (not integrators))},
        tolerance=0.25,
        plots=[
            Plot(
                "magnitude", loop, x=(0.01, 10), y=(level - (90 if integrators else 40), level + 8)
            )
        ],
        hint="The first slope gives the type. Read one point well below the first break.",
        working=lambda: workings.error_from_a_point(integrators, 0.01, level),
        mistakes=[
            Mistake(
                "error constant for the error",
                [integrators, constant],
                "That is the error constant, not the error.",
            )
        ],
    )


def read_model(draw: Draw) -> Numbers:
    integrators, gain = draw.pick("k", range(2)), draw.pick("gain", [0.3, 0.5, 2, 3, 5, 8, 12])
    p = draw.pick("p", [0.2, 0.3, 0.5, 1, 2])
    zero = draw.pick("side", [-1, 1]) * round(p * draw.pick("apart", [20, 40, 100]))
    model = system([-gain / zero, gain], [1 / p, 1, *[0] * integrators])
    return Numbers(
        "This frequency response was measured on a plant with $k$ integrators, one other pole, at "
        "$s = -p$, and one real zero. Find $k$, the Bode gain $K_B$ as a ratio, $p$, and the value "
        "of $s$ at the zero, with its sign.",
        {"k": integrators, "KB": gain, "p": p, "zero": zero},
        tolerance=0.3,
        plots=[Plot("bode", model, x=(0.01, 1000))],
        hint="At each break the phase is halfway through its turn. Which way does it turn?",
        working=lambda: workings.read_model(integrators, gain, p, zero, 0.01),
        mistakes=[
            Mistake(
                "zero on the wrong side",
                [integrators, gain, p, -zero],
                "The magnitude fits. Does the phase rise or fall at the zero's break?",
            ),
            Mistake(
                "dB for a ratio",
                [integrators, decibels(gain), p, zero],
                "The Bode gain is a ratio, not decibels.",
            ),
        ],
    )


def read_resonance(draw: Draw) -> Numbers:
    level = draw.pick("level", [-20, -15, 10, 15, 20])
    wn = draw.pick("wn", [2, 3, 4, 5, 7, 10, 15, 20, 30])
    zeta, gain = draw.pick("zeta", [0.03, 0.05, 0.08, 0.12, 0.2]), from_decibels(level)
    model = system([gain * wn**2], [1, 2 * zeta * wn, wn**2])
    return Numbers(
        "A shaker test on a bracket gave this plot. Fit the model "
        r"$\dfrac{K_B}{(s/\omega_n)^2 + 2\zeta s/\omega_n + 1}$, with $\omega_n$ in rad/s.",
        {"KB": gain, "wn": wn, "zeta": zeta},
        units={"wn": "rad/s"},
        tolerance=0.2,
        plots=[Plot("bode", model, x=(0.1, 100), y=(level - 20, level + 30))],
        hint="The level part gives KB. How far above that level is the peak?",
        working=lambda: workings.read_resonance(level, wn, zeta),
        mistakes=[
            Mistake(
                "peak measured from 0 dB",
                [gain, wn, zeta / gain],
                "Measure the peak from the level asymptote, not from 0 dB.",
            ),
            Mistake("2 left out", [gain, wn, 2 * zeta], "The peak is 1/(2ζ), not 1/ζ."),
        ],
    )
