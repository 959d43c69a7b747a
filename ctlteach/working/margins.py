"""Gain and phase margins by hand, and the evaluation of a system at one frequency."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ctlteach.analysis.bode import Factor, bode_factors
from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.frequency import frequency_response
from ctlteach.analysis.loop import loop_report
from ctlteach.models.checks import checked_loop
from ctlteach.models.systems import System
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import decibels
from ctlteach.views import frequency_panels
from ctlteach.views.scene import Scene
from ctlteach.working import algebra, latex as tex
from ctlteach.working.algebra import AND, sentences
from ctlteach.working.steps import Step, Working

NOT_RATIONAL = (
    "its frequency response is not a ratio of polynomials in ω, so the hand rules do not hold. "
    "Explain the continuous loop with a dead time of half a sample, or use ctl.loop_report."
)
_MOST_SHOWN = 4


def work(system: System) -> Working:
    model = loop_by_hand(system)
    steps = [*phase_margin_steps(model), *gain_margin_steps(model), verdict_step(model)]
    return Working(f"Stability margins of $L(s) = {tex.system(model)}$", steps)


def loop_by_hand(system: System) -> Transfer:
    return checked_loop(algebra.by_hand(algebra.without_gain(system), NOT_RATIONAL))


def factors_of(model: Transfer) -> list[Factor]:
    return bode_factors(replace(algebra.visible(model), delay=0.0))


def response(model: Transfer, w: float) -> tuple[float, float]:
    """The magnitude as a ratio, and the continuous phase in degrees."""
    magnitude, phase = frequency_response(model, w)
    return float(magnitude[0]), float(phase[0])


def phase_sum(model: Transfer, w: float, name: str = "L") -> str:
    """The phase at one frequency, factor by factor."""
    first, *others = factors_of(model)
    forms, angles, at = [tex.deg(first.turn) * bool(first.turn)], [first.turn], tex.dec(w)
    for factor in others:
        angle = response(factor.model, w)[1]
        if abs(factor.slope) == 1:
            form = r"\arctan " + tex.frac(at, tex.dec(factor.corner))
            forms.append("-" * (factor.turn < 0) + form)
        else:
            forms.append("-" * (factor.slope < 0) + rf"\angle({tex.point(_value(factor, w))})")
        angles.append(angle)
    if model.delay:
        forms.append(rf"-{tex.dec(model.delay)} \times {at} \times 57.3^\circ")
        angles.append(-math.degrees(model.delay * w))
    start = tex.chain(rf"\angle {name}(j{at})", tex.total(forms) * (len(others) < 5))
    terms = tex.total(tex.deg(angle) for angle in angles if round(angle, 1))
    return tex.chain(start, terms * (terms != "0"), tex.deg(sum(angles)))


def magnitude_product(model: Transfer, w: float, name: str = "L") -> str:
    """The magnitude at one frequency, from the size of each factor of the Bode form."""
    first, *others = factors_of(model)
    at = tex.dec(w)
    sides: dict[bool, list[str]] = {True: [tex.dec(abs(first.model.low_frequency[0]))], False: []}
    sides[first.slope > 0] += [tex.power(tex.atom(w), abs(first.slope))] * bool(first.slope)
    for factor in others:
        sides[factor.slope > 0].append(f"|{tex.point(_value(factor, w))}|")
    top, bottom = (r" \times ".join(sides[side]) or "1" for side in (True, False))
    return tex.chain(f"|{name}(j{at})|", tex.frac(top, bottom), tex.dec(response(model, w)[0]))


def _value(factor: Factor, w: float) -> complex:
    value = algebra.value_at(factor.model.num if factor.slope > 0 else factor.model.den, 1j * w)
    return complex(float(f"{value.real:.4g}"), float(f"{value.imag:.4g}"))


def trial_table(
    w: float, label: str, measure: Callable[[float], float], show: Callable[[float], str]
) -> str:
    """Round frequencies that close in on `w` from both sides, as a calculator would try them."""
    trials = {w}
    for gap in (algebra.round_step(w / 3), algebra.round_step(w / 3) / 10):
        trials |= {math.floor(w / gap - 1e-9) * gap, math.ceil(w / gap + 1e-9) * gap}
    shown = {tex.dec(x): x for x in [*trials, w]}
    ordered = sorted(shown.values())
    return tex.table(
        [r"\omega", *map(tex.dec, ordered)], [[label, *(show(measure(x)) for x in ordered)]]
    )


def straight_crossover(model: Transfer) -> float | None:
    """The highest frequency at which the straight-line magnitude passes 0 dB."""
    factors = factors_of(model)
    corners = [factor.corner for factor in factors[1:]] or [1.0]
    w = np.array([corners[0] / 1e30, *corners, corners[-1] * 1e30])
    level = (
        sum(factor.asymptotes(w)[0] for factor in factors[1:])
        + decibels(abs(factors[0].model.low_frequency[0]))
        + 20 * factors[0].slope * np.log10(w)
    )
    for k in np.flatnonzero((level[:-1] > 1e-9) != (level[1:] > 1e-9))[::-1]:
        return float(w[k] * (w[k + 1] / w[k]) ** (level[k] / (level[k] - level[k + 1])))
    return None


def crossover_working(
    model: Transfer, crossovers: Sequence[float], name: str = "L", level: float = 1
) -> tuple[str, str]:
    """The sentences and the algebra that find where the magnitude equals `level`."""
    model = algebra.visible(model)
    top = algebra.rationalised(Transfer(np.ones(1), model.num / level))[2]
    bottom = algebra.rationalised(model)[2]
    equation = algebra.products((bottom, np.ones(1)), (top, -np.ones(1)))
    found = algebra.solve_for_frequency(equation / equation[0]) if equation.any() else None
    if found and found.by_formula and len(found.roots) == len(crossovers):
        squared = tex.frac(*(tex.poly(p, r"\omega") for p in (top * level**2, bottom)))
        start = rf"|{name}(j\omega)|^2 = {squared} = {tex.num(level**2)}"
        text = sentences("Square the magnitude and clear the fractions.", found.how)
        return text, tex.lines(start, *found.lines)
    estimate = straight_crossover(model.scaled(1 / level))
    text = sentences(
        rf"Squaring gives an equation of degree {(len(equation) - 1) // 2} in $\omega^2$, with no "
        "formula fit for hand work, so close in by trial.",
        f"The straight-line plot suggests starting near ${tex.dec(estimate, 2)}$ rad/s."
        if estimate
        else "",
    )

    def size(w: float) -> float:
        # A trial may land on an undamped root.
        top, bottom = (abs(algebra.value_at(p, 1j * w)) for p in (model.num, model.den))
        return top / bottom if bottom else math.inf

    tables = [
        trial_table(w, rf"|{name}(j\omega)|", size, tex.dec) for w in crossovers[:_MOST_SHOWN]
    ]
    return text, tex.lines(*tables)


def phase_margin_steps(system: System) -> list[Step]:
    model = loop_by_hand(system)
    report = loop_report(model)
    crossovers = [w for w, _ in report.gain_crossovers]
    values = {"phase_margin": report.phase_margin, "crossover": report.crossover}
    if not crossovers:
        text = (
            "The magnitude never passes through 1 (0 dB), so there is no gain crossover, and no "
            "phase margin to measure."
        )
        if np.allclose([response(model, w)[0] for w in (0.137, 1.71, 23.9)], 1, rtol=1e-9):
            text = "The magnitude is 1 at every frequency, so there is no one gain crossover."
        return [Step(text, values=values, title="Phase margin")]
    how, formula = crossover_working(model, crossovers)
    first = Step(
        sentences(r"The gain crossover frequency $\omega_c$ is where $|L| = 1$, or 0 dB.", how),
        formula,
        values={"gain_crossovers": crossovers},
        title="Gain crossover",
    )
    rows = []
    for w, margin in report.gain_crossovers[:_MOST_SHOWN]:
        phase = response(model, w)[1]
        turns = round((margin - 180 - phase) / 360)
        terms = [r"180^\circ", tex.deg(phase), tex.deg(360 * turns) * bool(turns)]
        rows += [phase_sum(model, w), rf"\text{{PM}} = {tex.total(terms)} = {tex.deg(margin)}"]
    text = sentences(
        r"Add up the factors' angles at $\omega_c$. The phase margin is how far that phase lies "
        r"above $-180^\circ$, give or take whole turns.",
        f"Of these crossovers, the one nearest to $-1$ counts: ${tex.deg(report.phase_margin)}$."
        * (len(crossovers) > 1),
    )
    return [first, Step(text, tex.lines(*rows), values=values, title="Phase margin")]


def real_axis_working(model: Transfer) -> tuple[str, str, algebra.Solution | None]:
    """The sentences and the algebra of Im L(jω) = 0; no solution if it holds everywhere."""
    imaginary = algebra.rationalised(model)[1]
    start = rf"L(j\omega) = {tex.frac(*map(algebra.complex_form, (model.num, model.den)))}"
    if len(model.num) == 1:
        imaginary = algebra.on_axis(model.den)[1]
        text = "The numerator is real, so $L$ is real where its denominator is."
    else:
        text = (
            "Multiply above and below by the conjugate of the denominator, which makes that real, "
            "and set the imaginary part of the numerator to zero."
        )
    if not imaginary.any():
        return r"Here $L(j\omega)$ is real at every frequency.", start, None
    imaginary = algebra.simplest(imaginary)
    found = algebra.solve_for_frequency(imaginary)
    equation = tex.poly(imaginary, r"\omega") + " = 0"
    return sentences(text, found.how), tex.lines(start, equation, *found.lines), found


def phase_trials(model: Transfer, w: float, name: str = "L") -> str:
    return trial_table(w, rf"\angle {name}", lambda x: response(model, x)[1], tex.deg)


def gain_margin_steps(system: System) -> list[Step]:
    given = loop_by_hand(system)
    model, report = algebra.visible(given), loop_report(given)
    limits = (report.gain_margin_down, report.gain_margin_up)
    crossings = [
        (w, gain)
        for k, (w, gain) in enumerate(report.phase_crossovers)
        if not model.delay or not k or gain in limits
    ]
    text = r"The phase crossover frequency $\omega_{180}$ is where $L$ is real and negative."
    if model.delay:
        how = "Dead time leaves no formula for it, so close in by trial."
        formula = tex.lines(*(phase_trials(model, w) for w, _ in crossings if w))
    else:
        how, formula, found = real_axis_working(model)
        if not found:
            how += (
                " Its plot lies along the real axis and does not cross it, so the gain margin has "
                "no meaning: no gain makes this loop stable."
            ) * (len(model.den) > 1)
            values = {"phase_crossovers": [w for w, _ in crossings]}
            return [Step(sentences(text, how), formula, values=values, title="Phase crossover")]
        if found and len(found.roots) > sum(w > 0 for w, _ in crossings):
            how += " Discard any root at which $L$ is positive, zero or infinite."
        if found and not found.by_formula and crossings and crossings[-1][0]:
            how += " Trying values of the phase finds the same."
            formula = tex.lines(formula, phase_trials(model, crossings[-1][0]))
    values = {"phase_crossovers": [w for w, _ in crossings]}
    steps = [Step(sentences(text, how), formula, values=values, title="Phase crossover")]
    rows = []
    for w, gain in crossings:
        at = magnitude_product(model, w) if w else f"L(0) = {tex.num(-1 / gain)}"
        rows += [at, _margin(gain)]
    end = model.high_frequency_gain
    if end < 0 or (end and model.delay):
        rows += [rf"|L(j\infty)| = {tex.num(abs(end))}{AND}{_margin(1 / abs(end))}"]
    text = sentences(
        r"The gain margin is the factor on the gain that would make $|L| = 1$ there.",
        r"Here $L(0)$ is negative, so $\omega = 0$ counts." * any(w == 0 for w, _ in crossings),
        "A factor below 1 is a limit on lowering the gain." * bool(report.gain_margin_down),
        "On each side of 1, the nearest counts." * (len(crossings) > 1),
    )
    if not rows:
        text = (
            r"The plot of $L$ never crosses the negative real axis at a finite point, so there is "
            "no phase crossover, and the gain margin is infinite."
        )
    margins = {"gain_margin_up": limits[1], "gain_margin_down": limits[0]}
    return [*steps, Step(text, tex.lines(*rows), values=margins, title="Gain margin")]


def _margin(gain: float) -> str:
    numbers = tex.chain(r"\text{GM}", f"1/{tex.atom(1 / gain)}", tex.dec(gain))
    return rf"{numbers} \quad ({tex.db(decibels(gain))})"


def margins_picture(model: Transfer) -> Callable[[], list[Scene]]:
    def draw() -> list[Scene]:
        loop = Loop(model)
        return [frequency_panels.bode_gain(loop), frequency_panels.bode_phase(loop)]

    return draw


def verdict_step(system: System) -> Step:
    model = loop_by_hand(system)
    report = loop_report(model)
    up, down, margin = report.gain_margin_up, report.gain_margin_down, report.phase_margin
    single = len(report.gain_crossovers) == 1
    plain_case = single and margin > 0 and not report.open_loop_rhp and not down
    if report.stable and plain_case:
        text = (
            "No pole of $L$ is in the right half-plane and both margins are positive, so the "
            "closed loop is"
        )
    elif report.stable and not report.gain_crossovers and response(model, 0.731)[0] < 1:
        text = (
            "With $|L| < 1$ throughout, feedback cannot unsettle a stable $L$: the closed loop is"
        )
    else:
        text = (
            "Margins alone do not settle stability in a case like this; the Nyquist criterion "
            "does, and shows that the closed loop is"
        )
    text += f" **{report.verdict}**."
    if not report.stable:
        text += " The margins of such a loop are no measure of safety."
    found = [
        rf"\text{{PM}} = {tex.deg(margin)} \text{{ at }} {tex.rate(report.crossover)}"
        if report.crossover
        else "",
        rf"\text{{GM}} = {tex.dec(up)}"
        + rf" \text{{ up, }} {tex.dec(down)} \text{{ down}}" * bool(down),
    ]
    values = {
        "stable": report.stable,
        "phase_margin": margin,
        "gain_margin_up": up,
        "gain_margin_down": down,
    }
    formula = AND.join(filter(None, found)) * report.stable
    return Step(text, formula, margins_picture(model), values, "What the margins say")
