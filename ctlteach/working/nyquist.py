"""The Nyquist plot from its landmarks, and the count of encirclements from its crossings."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.frequency import LogResponse
from ctlteach.analysis.loop import loop_report, stable_gains
from ctlteach.models import polynomial
from ctlteach.models.systems import System
from ctlteach.models.transfer import Transfer
from ctlteach.views.nyquist_panel import nyquist
from ctlteach.views.scene import Scene
from ctlteach.working import algebra, latex as tex
from ctlteach.working.algebra import AND, sentences, value_at
from ctlteach.working.margins import (
    loop_by_hand,
    magnitude_product,
    phase_trials,
    real_axis_working,
    response,
)
from ctlteach.working.steps import Step, Working

_MOST_TURNS = 6


class Crossing(NamedTuple):
    """The closed plot crosses the negative real axis at -`size`, net `clockwise` times.

    Both halves of the plot are counted. The size is infinite on an arc.
    """

    w: float
    size: float
    clockwise: int


def work(system: System) -> Working:
    model = _checked(system)
    parts = (pole_steps, end_steps, crossing_steps, arc_steps, count_steps, gain_steps)
    steps = [step for part in parts for step in part(model)]
    return Working(f"The Nyquist criterion for $L(s) = {tex.system(model)}$", steps)


def _checked(system: System) -> Transfer:
    model = loop_by_hand(system)
    if len(algebra.visible(model).den) == 1 and not model.delay:
        raise ValueError("This loop is a constant, so its plot is one point. Give one with a pole.")
    if model.delay and not model.relative_degree:
        raise ValueError(
            "With dead time and as many zeros as poles, the plot circles for ever without "
            "shrinking, so its crossings cannot be counted by hand. Add the plant's fast pole."
        )
    if (
        model.delay
        and model.delay * max((w for w, _ in loop_report(model).gain_crossovers), default=0)
        > 2 * math.pi * _MOST_TURNS
    ):
        raise ValueError(
            f"Dead time winds this plot more than {_MOST_TURNS} times before |L| falls below 1, "
            "too often to count by hand. Lower the gain, or use ctl.loop_report."
        )
    return model


def _sketch(model: Transfer, whole: bool = False) -> Callable[[], list[Scene]]:
    """The standard plot without its count; unless `whole`, of positive frequencies alone."""

    def draw() -> list[Scene]:
        scene, later = nyquist(Loop(model)), () if whole else ("ω < 0", "arc at infinity")
        items = [item for item in scene.items if getattr(item, "label", "") not in later]
        return [replace(scene, items=items, note="")]

    return draw


def _on_axis(roots: polynomial.Array) -> dict[float, int]:
    return dict(sorted((r.imag, count) for r, count in tex.upper(roots) if not r.real))


def pole_steps(system: System) -> list[Step]:
    model = _checked(system)
    count, hidden = loop_report(model).open_loop_rhp, model.reduced[2]
    text = sentences(
        "The criterion is $Z = N + P$. Here $P$ counts the poles of $L$ in the right half-plane, "
        "$N$ the clockwise encirclements of $-1$ by the plot of $L$, and $Z$ the closed-loop poles "
        "in the right half-plane. Begin with $P$.",
        "The contour passes to the right of poles on the imaginary axis, so they do not count."
        * bool(_on_axis(model.poles)),
        f"A zero cancels the pole at ${tex.root_list(hidden)}$. The plot cannot show that pole, "
        "but the closed loop keeps it." * bool(hidden.size),
    )
    formula = rf"\text{{poles: }} {tex.root_list(model.poles)}{AND}P = {count}"
    return [Step(text, formula, values={"P": count}, title="Open-loop poles")]


def _monomial(gain: float, power: int) -> str:
    symbol = r"j\omega" if power == 1 else tex.power(r"(j\omega)", abs(power))
    return tex.over(gain, symbol) if power > 0 else tex.times(gain, symbol)


def end_steps(system: System) -> list[Step]:
    model = algebra.visible(_checked(system))
    (gain, count), excess = model.low_frequency, model.relative_degree
    start = math.degrees(LogResponse(model).start_phase) - 90 * count
    end = -90.0 * excess - 180 * (model.gain < 0)
    where = "infinity" if count > 0 else "the origin"
    text = "At low frequency only the lowest powers of $s$ matter, so the plot starts " + (
        f"from {where}, at an angle of ${tex.deg(start)}$."
        if count
        else f"on the real axis, at $L(0) = {tex.num(gain)}$."
    )
    rows = [rf"\omega \to 0:\quad L \approx {_monomial(gain, count)}"]
    values = {"start_phase": start}
    # The next term of the series in s says which way the phase first moves.
    num, den = (np.trim_zeros(p, "b")[::-1] for p in (model.num, model.den))
    slopes = [float(p[1] / p[0]) if len(p) > 1 else 0.0 for p in (num, den)]
    terms = [slopes[0], -slopes[1], -model.delay]
    lead = 0.0 if abs(sum(terms)) < 1e-12 * max(map(abs, terms)) else sum(terms)
    if count % 2 == 0 and lead:
        above = (lead > 0) == (start % 360 == 0)
        text += (
            " The zeros' time constants, less the poles' and any dead time, add up to "
            f"${tex.num(lead)}$. So the phase first {'rises' if lead > 0 else 'falls'}, and the "
            f"plot sets off {'above' if above else 'below'} the real axis."
        )
        values["starts_above"] = above
    if count == 1:
        offset = gain * lead + 0.0
        text += (
            " It follows a vertical line, which the next powers give: multiply the gain by the "
            "time constants of the zeros less those of the poles"
            + " and the dead time" * bool(model.delay)
            + "."
        )
        inner = tex.total(tex.times(term, "") for term in terms)
        product = rf"{tex.num(gain)} \times {tex.held(inner)}"
        rows.append(rf"\mathrm{{Re}}\,L \to {tex.chain(product, tex.num(offset))}")
        values["vertical_asymptote"] = offset
    first = Step(text, tex.lines(*rows), values=values, title="Where the plot starts")
    if model.delay:
        ending = "spirals clockwise into the origin, as the dead time keeps adding lag."
    elif excess:
        ending = f"ends at the origin, coming in from the direction ${tex.deg(end)}$."
    else:
        ending = f"ends on the real axis, at ${tex.num(model.gain)}$."
    turning = tex.delay(model.delay).replace("s}", r"j\omega}")
    last = Step(
        f"At high frequency only the highest powers matter, so the plot {ending}",
        rf"\omega \to \infty:\quad L \approx {_monomial(model.gain, excess)}{turning}",
        values={} if model.delay else {"end_phase": end},
        title="Where the plot ends",
    )
    return [first, last]


def _regular(model: Transfer, frequencies: polynomial.Array) -> list[float]:
    """Those at which L is neither zero nor infinite."""
    singular = [*_on_axis(model.poles), *_on_axis(model.zeros)]
    return [w for w in frequencies.tolist() if all(abs(w - x) > 1e-6 * w for x in singular)]


def _value(model: Transfer, w: float) -> complex:
    return value_at(model.num, 1j * w) / value_at(model.den, 1j * w)


def _delayed_crossings(model: Transfer) -> list[float]:
    """Every crossing of the negative axis that can matter at this gain, and the next."""
    report = loop_report(model)
    found = [(w, gain) for w, gain in report.phase_crossovers if w]
    needed = [k for k, (_, gain) in enumerate(found) if gain <= report.gain_margin_up]
    return [w for w, _ in found[: max(needed, default=0) + 1]]


def crossing_steps(system: System) -> list[Step]:
    model = algebra.visible(_checked(system))
    if model.delay:
        frequencies = _delayed_crossings(model)
        points = {w: -response(model, w)[0] for w in frequencies}
        text = (
            "With dead time no formula gives the crossings of the negative real axis. Close in by "
            r"trial on each frequency at which the phase is an odd multiple of $180^\circ$, and "
            "find the magnitude there. All later ones lie between $-1$ and 0."
        )
        rows = [
            row
            for w in frequencies[:3]
            for row in (phase_trials(model, w), magnitude_product(model, w))
        ]
        rows += [magnitude_product(model, w) for w in frequencies[3:]]
        values = {"real_crossings": points}
        return [Step(text, tex.lines(*rows), _sketch(model), values, "Real-axis crossings")]
    how, formula, found = real_axis_working(model)
    points = {w: _value(model, w).real for w in (_regular(model, found.roots) if found else [])}
    rows = [
        tex.chain(
            f"L(j{tex.dec(w)})",
            tex.frac(*(tex.point(value_at(p, 1j * w)) for p in (model.num, model.den))),
            tex.both(value),
        )
        for w, value in points.items()
    ]
    text = sentences(
        r"The plot crosses the real axis where $\mathrm{Im}\,L(j\omega) = 0$.",
        how,
        "Put each frequency back in to find the point." if points else "",
        "So it does not cross between its ends." * (found is not None and not points),
    )
    steps = [
        Step(
            text, tex.lines(formula, *rows), None, {"real_crossings": points}, "Real-axis crossings"
        )
    ]
    real = algebra.rationalised(model)[0]
    across = algebra.solve_for_frequency(real) if real.any() else None
    heights = {w: _value(model, w).imag for w in (_regular(model, across.roots) if across else [])}
    shown = [f"L(j{tex.dec(w)}) = {tex.times(y, 'j')}" for w, y in heights.items()]
    if across and heights:
        equation = tex.poly(algebra.simplest(real), r"\omega") + " = 0"
        opening = (
            r"In the same way, it crosses the imaginary axis where $\mathrm{Re}\,L(j\omega) = 0$."
        )
        text, formula = sentences(opening, across.how), tex.lines(equation, *across.lines, *shown)
    else:
        text, formula = "It does not cross the imaginary axis between its ends.", ""
    text += r" Join the landmarks in order of rising $\omega$."
    values = {"imaginary_crossings": heights}
    return [*steps, Step(text, formula, _sketch(model), values, "Positive frequencies")]


def arc_steps(system: System) -> list[Step]:
    model = algebra.visible(_checked(system))
    rows, arcs = [], {}
    for w, count in _on_axis(model.poles).items():
        after = response(model, w * (1 + 1e-9))[1] if w else _start(model) - 90 * count
        arcs[w] = (after + 180 * count, after)
        rows.append([tex.pair(1j * w), str(count), *map(tex.deg, (arcs[w][0], 180 * count, after))])
    text = sentences(
        "Negative frequencies give the mirror image in the real axis.",
        "The contour steps round each pole on the imaginary axis by a small half-circle. There $L$ "
        r"is huge and turns the other way: an arc at infinity, $180^\circ$ clockwise for each pole."
        if rows
        else "No pole lies on the imaginary axis, so the two halves close the curve with no arc.",
    )
    head = map(tex.words, ("pole at", "how many", "arc from", "clockwise by", "to"))
    formula = tex.table(list(head), rows) if rows else ""
    return [Step(text, formula, _sketch(model, whole=True), {"arcs": arcs}, "Close the curve")]


def _start(model: Transfer) -> float:
    return -180.0 * (model.low_frequency[0] < 0)


def _sheet(phase: float) -> int:
    """Twice the number of passes of the negative real axis; being on it counts as half of one."""
    turns = round((phase + 180) / 360, 11)
    return math.floor(turns) + math.ceil(turns)


def crossings(model: Transfer) -> list[Crossing]:
    """From the change of phase between one landmark and the next."""
    if model.delay:
        regular = _delayed_crossings(model)
    else:
        found = real_axis_working(model)[2]
        regular = _regular(model, found.roots) if found else []
    gain, count = model.low_frequency
    sizes = {w: response(model, w)[0] for w in regular}
    sizes |= dict.fromkeys(_on_axis(model.zeros), 0.0) | dict.fromkeys(
        _on_axis(model.poles), math.inf
    )
    sizes = dict(sorted((sizes | ({} if count else {0.0: abs(gain)})).items()))
    marks = list(sizes)
    typical = math.sqrt(math.prod(LogResponse(model).span))
    between = [math.sqrt(a * b) if a else b / 2 for a, b in zip(marks, marks[1:], strict=False)]
    between.append(marks[-1] * (1 + 1e-6 if model.delay else 2) or typical)
    sheets = [_sheet(_start(model)), *(_sheet(response(model, w)[1]) for w in between)]
    found_here = [
        Crossing(w, sizes[w], before - after)
        for w, before, after in zip(marks, sheets, sheets[1:], strict=False)
    ]
    if not model.relative_degree:
        end = _start(model) + sum(
            side * (90 if root.real <= 0 else -90)
            for side, roots in ((1, model.zeros), (-1, model.poles))
            for root in roots.tolist()
        )
        found_here.append(Crossing(math.inf, abs(model.gain), sheets[-1] - _sheet(end)))
    return [crossing for crossing in found_here if crossing.clockwise and crossing.size]


def _encirclements(found: list[Crossing], gain: float) -> int:
    return sum(crossing.clockwise for crossing in found if gain * crossing.size > 1)


def count_steps(system: System) -> list[Step]:
    given = _checked(system)
    report, found = loop_report(given), crossings(algebra.visible(given))
    values = {"P": report.open_loop_rhp, "stable": report.stable}
    if report.encirclements is None:
        text = (
            "The plot passes through $-1$, so encirclements cannot be counted. Where $L = -1$, "
            f"$1 + L = 0$: the closed loop is **{report.verdict}**."
        )
        return [Step(text, values=values, title="Count the encirclements")]
    count = _encirclements(found, 1)
    rows = [
        [
            tex.num(-c.size) if math.isfinite(c.size) else tex.words("arc at infinity"),
            r"\pm " * (0 < c.w < math.inf) + tex.dec(c.w),
            f"{c.clockwise:+}",
            tex.words("yes" if c.size > 1 else "no"),
        ]
        for c in found
    ]
    head = [
        tex.words("crossing at"),
        r"\omega",
        tex.words("count"),
        tex.words("left of ") + "{-1}?",
    ]
    unstable = count + report.open_loop_rhp
    text = sentences(
        "Follow the real axis from $-1$ out to the left, and count where the closed curve crosses "
        "it: $+1$ going up, which is clockwise, and $-1$ going down.",
        "A crossing at a finite frequency other than 0 is made twice, once by each half."
        if any(0 < c.w < math.inf for c in found)
        else "This curve never crosses the negative real axis." * (not found),
        f"The closed loop is **{report.verdict}**.",
    )
    formula = tex.lines(
        tex.table(head, rows) if rows else "",
        f"N = {count}{AND}Z = N + P = {count} + {report.open_loop_rhp} = {unstable}",
    )
    return [
        Step(text, formula, None, values | {"N": count, "Z": unstable}, "Count the encirclements")
    ]


def _counts(given: Transfer) -> dict[tuple[float, float], int]:
    """N for each stretch of positive gain; with dead time, up to the gain margin."""
    found = crossings(algebra.visible(given))
    gains = [1 / crossing.size for crossing in found if math.isfinite(crossing.size)]
    edges = sorted({f"{gain:.9g}": gain for gain in gains}.values())
    limit = loop_report(given).gain_margin_up * (1 + 1e-9) if given.delay else math.inf
    trials = {
        (low, high): min(2 * low or high / 2, (low + high) / 2) if edges else 1.0
        for low, high in zip([0.0, *edges], [*edges, math.inf], strict=True)
        if high <= limit
    }
    # A plot that lies along the real axis can hold the critical point for a whole stretch.
    return {
        pair: _encirclements(found, gain)
        for pair, gain in trials.items()
        if loop_report(given.scaled(gain)).encirclements is not None
    }


def gain_steps(system: System) -> list[Step]:
    given = _checked(system)
    counts, ranges = _counts(given), stable_gains(given)
    poles = loop_report(given).open_loop_rhp
    negative = [(-high, 0 - low) for low, high in stable_gains(given.scaled(-1))[::-1]]
    if negative and not given.delay:
        mirrored = reversed(_counts(given.scaled(-1)).items())
        counts = {(-high, 0 - low): n for (low, high), n in mirrored} | counts
    rows = [[tex.ranges([pair]), str(n), str(n + poles)] for pair, n in counts.items()]
    text = sentences(
        "A further gain $K$ scales the plot, which is the same as moving the critical point to "
        "$-1/K$. The count changes only as that point passes a crossing, so count once in each "
        "stretch. Stability needs $Z = 0$.",
        "Where that point lies on the plot itself, the loop is not stable."
        * (not given.delay and not algebra.rationalised(algebra.visible(given))[1].any()),
        "Higher gains take in more turns of the spiral." * bool(given.delay),
        "A negative $K$ puts the point on the positive real axis."
        * bool(negative and not given.delay),
        "Here that is not enough, as a closed-loop pole stays on the imaginary axis."
        * (not ranges and not negative and -poles in counts.values()),
    )
    verdict = tex.words("stable for ") + tex.ranges(ranges) + " > 0" * (not ranges)
    also = tex.words("and, with positive feedback, for " if ranges else "but stable for ")
    formula = tex.lines(
        tex.table(["K", "N", "Z"], rows) * bool(rows),
        verdict,
        (also + tex.ranges(negative)) * bool(negative),
    )
    values = {"counts": counts, "stable_gains": ranges, "negative_gains": tuple(negative)}
    return [Step(text, formula, None, values, "The stable gains")]
