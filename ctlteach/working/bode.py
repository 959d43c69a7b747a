"""The Bode plot by straight lines, factor by factor."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ctlteach.analysis.bode import PHASE_SPREAD, Factor
from ctlteach.analysis.frequency import frequency_response
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import decibels, number
from ctlteach.views.scene import Axis, Curve, Item, Label, Markers, Scene
from ctlteach.working import algebra, latex as tex, margins
from ctlteach.working.algebra import sentences
from ctlteach.working.margins import NOT_RATIONAL, factors_of
from ctlteach.working.steps import Step, Working

_PER_DECADE = tex.words(" dB/decade")


def work(system: System, ramp: float = PHASE_SPREAD, margins: bool = True) -> Working:
    model = _checked(system)
    steps = [*form_steps(model), *magnitude_steps(model), *phase_steps(model, ramp)]
    steps += _margin_steps(model) if margins else []
    return Working(f"Bode plot of $G(s) = {tex.system(model)}$", steps)


def _checked(system: System) -> Transfer:
    return algebra.by_hand(algebra.without_gain(system), NOT_RATIONAL)


def _margin_steps(model: Transfer) -> list[Step]:
    if model.relative_degree < 0:
        text = "With more zeros than poles this cannot be a whole loop, so it has no margins."
        return [Step(text, title="Margins")]
    first, *rest = margins.phase_margin_steps(model)
    text = f"For the margins, take this system as the loop: $L = G$. {first.text}"
    rest += [*margins.gain_margin_steps(model), margins.verdict_step(model)]
    return [replace(first, text=text), *rest]


def _zeta(factor: Factor) -> float:
    """A pair's damping ratio, negative in the right half-plane."""
    coeffs = factor.model.num if factor.slope > 0 else factor.model.den
    return float(coeffs[1] * factor.corner / 2) + 0.0


def _text(factor: Factor) -> str:
    corner = tex.num(factor.corner)
    scaled = tex.frac("s", tex.dec(factor.corner) if "frac" in corner else corner)
    if "frac" in corner and "frac" not in tex.num(1 / factor.corner):
        scaled = tex.times(1 / factor.corner, "s")
    if abs(factor.slope) == 1:
        return f"1 {'+' if factor.turn * factor.slope > 0 else '-'} {scaled}"
    square = tex.bracket(scaled) if scaled != "s" else scaled
    middle = tex.times(2 * _zeta(factor), square)
    return tex.total(["1", middle, f"{square}^2"])


def _kind(factor: Factor) -> str:
    name = ("zero" if factor.slope > 0 else "pole") + " pair" * (abs(factor.slope) == 2)
    return "right-half-plane " * (factor.turn * factor.slope < 0) + name


def _grouped(factors: list[Factor]) -> list[tuple[Factor, int]]:
    """Each distinct factor, with the number of times that it appears."""
    groups: dict[tuple[str, int], list[Factor]] = {}
    for factor in factors:
        groups.setdefault((_text(factor), factor.slope), []).append(factor)
    return [(same[0], len(same)) for same in groups.values()]


def _breaks(factors: list[Factor]) -> dict[float, list[Factor]]:
    breaks: dict[float, list[Factor]] = {}
    for factor in factors[1:]:
        same = (w for w in breaks if math.isclose(w, factor.corner, rel_tol=1e-9))
        breaks.setdefault(next(same, factor.corner), []).append(factor)
    return breaks


def _lines(factors: list[Factor], w: Array | list[float], ramp: float = PHASE_SPREAD) -> Array:
    """The summed straight lines: a row of dB and a row of degrees."""
    summed = np.sum([factor.asymptotes(np.array(w), ramp) for factor in factors], axis=0)
    return np.round(summed, 9) + 0.0


def form_steps(system: System) -> list[Step]:
    model = _checked(system)
    first, *others = factors_of(model)
    gain = first.model.low_frequency[0]
    sides = {
        up: tex.power("s", abs(first.slope)) * (up == (first.slope > 0)) for up in (True, False)
    }
    rows = []
    for factor, count in _grouped(others):
        shown = tex.power(tex.bracket(_text(factor)), count)
        sides[factor.slope > 0] += shown
        damping = rf",\ \zeta = {tex.dec(abs(_zeta(factor)), 3)}" if abs(factor.slope) == 2 else ""
        changes = f"{20 * factor.slope * count:+}", f"{factor.turn * count:+g}" + r"^\circ"
        rows.append([shown, tex.words(_kind(factor)) + damping, tex.dec(factor.corner), *changes])
    form = tex.frac(tex.times(gain, sides[True]), sides[False] or "1") + tex.delay(model.delay)
    head = tex.headings("factor", "kind", "break (rad/s)", "dB/decade", "phase")
    text = sentences(
        f"Cancel the common factor ${tex.factors(model.reduced[2])}$."
        * bool(model.reduced[2].size),
        "Take a constant out of each factor so that it equals 1 at $s = 0$. Below its break "
        "frequency it then does nothing; the table gives what it adds above.",
        f"The constants collect into the gain $K_B = {tex.both(gain)}$.",
        "A root in the right half-plane has the magnitude of its mirror image, but the opposite "
        "phase." * any(factor.turn * factor.slope < 0 for factor in others),
    )
    formula = tex.lines(
        tex.chain("G(s)", tex.factored(model), form), tex.table(head, rows) if rows else ""
    )
    values = {"bode_gain": gain, "integrators": -first.slope, "breaks": [f.corner for f in others]}
    return [Step(text, formula, values=values, title="Bode form")]


def magnitude_steps(system: System) -> list[Step]:
    """The low-frequency asymptote, a step for each break frequency, and the corrections."""
    model = _checked(system)
    factors = factors_of(model)
    first, breaks = factors[0], _breaks(factors)
    gain, slope = abs(first.model.low_frequency[0]), 20 * first.slope
    w, level = 1.0, decibels(gain)
    shape = f"a line of slope ${slope}$ dB/decade" if slope else "a level line"
    start = tex.frac(
        "K_B" + tex.power("s", max(first.slope, 0)), tex.power("s", max(-first.slope, 0)) or "1"
    )
    steps = [
        Step(
            f"Below every break frequency only ${start}$ is left, which gives {shape}."
            + r" Anchor it at $\omega = 1$, extended if need be, where its magnitude is $|K_B|$."
            * bool(slope),
            rf"20\log_{{10}} {tex.atom(gain)} = {tex.db(level)}",
            _magnitude_picture(model, 0),
            {"start_slope": slope, "level_at_1": level},
            "Low-frequency asymptote",
        )
    ]
    for k, (corner, here) in enumerate(breaks.items(), 1):
        reached = float(_lines(factors, [corner])[0, 0])
        after = slope + sum(20 * factor.slope for factor in here)
        names = tex.listed(
            f"a {_kind(f)}" if count == 1 else tex.counted(count, _kind(f))
            for f, count in _grouped(here)
        )
        run = tex.times(slope, rf"\log_{{10}}\frac{{{tex.dec(corner)}}}{{{tex.dec(w)}}}")
        along = tex.total([tex.dec(round(level, 1)), run]) if slope and corner != w else ""
        changes = tex.total([str(slope), *(str(20 * factor.slope) for factor in here)])
        steps.append(
            Step(
                f"Follow the line to ${tex.dec(corner)}$ rad/s, the break frequency of {names}, "
                "and change its slope there.",
                tex.lines(
                    tex.chain(tex.words("level"), along, tex.db(reached)),
                    tex.chain(tex.words("new slope"), changes, f"{after}{_PER_DECADE}"),
                ),
                # A picture at every break of a long plot would make the notebook heavy.
                _magnitude_picture(model, k) if len(breaks) < 6 or k % 3 == 0 else None,
                {"break": corner, "level": reached, "slope": after},
                f"Magnitude at break {k}",
            )
        )
        w, level, slope = corner, reached, after
    return steps + ([_correction_step(model, factors)] if breaks else [])


def _correction_step(model: Transfer, factors: list[Factor]) -> Step:
    rows, exact = [], {}
    for corner, here in _breaks(factors).items():
        line = float(_lines(factors, [corner])[0, 0])
        sizes = [math.sqrt(2) if abs(f.slope) == 1 else abs(2 * _zeta(f)) for f in here]
        own = sum(decibels(size) * np.sign(f.slope) for f, size in zip(here, sizes, strict=True))
        exact[corner] = own if math.isinf(own) else decibels(margins.response(model, corner)[0])
        cells = (line, own, exact[corner])
        rows.append([tex.dec(corner), *(tex.dec(round(float(x), 1)) for x in cells)])
    pairs = any(abs(factor.slope) == 2 for factor in factors[1:])
    text = sentences(
        "Round off the corners. At its break frequency a real pole is 3 dB below the lines, and a "
        "real zero 3 dB above.",
        r"A pole pair is $-20\log_{10} 2\zeta$ dB from them, and a zero pair the opposite." * pairs,
        "The exact value also feels the neighbouring breaks." * (len(rows) > 1),
        "Dead time leaves the magnitude alone." * bool(model.delay),
    )
    head = [r"\omega", *map(tex.words, ("lines (dB)", "correction (dB)", "exact (dB)"))]
    picture = _magnitude_picture(model, len(rows), exact=True)
    return Step(text, tex.table(head, rows), picture, {"exact_db": exact}, "Round the corners")


def phase_steps(system: System, ramp: float = PHASE_SPREAD) -> list[Step]:
    if ramp not in (5, 10):
        raise ValueError(
            f"The ramp is 5 (from a fifth of the break frequency to five times it) or 10 (a decade "
            f"on each side), not {ramp!r}."
        )
    model = _checked(system)
    factors = factors_of(model)
    first, others = factors[0], factors[1:]
    negative = first.model.low_frequency[0] < 0
    rows = []
    for factor, count in _grouped(others):
        ends = (factor.corner / ramp, factor.corner * ramp)
        span = tex.words(" to ").join(map(tex.dec, ends))
        where = span if abs(factor.slope) == 1 else tex.words("step at ") + tex.dec(factor.corner)
        shown = tex.power(tex.bracket(_text(factor)), count)
        rows.append(
            [shown, tex.words(_kind(factor)), f"{factor.turn * count:+g}" + r"^\circ", where]
        )
    text = sentences(
        rf"The phase starts at ${tex.deg(first.turn)}$: each pole at the origin gives $-90^\circ$ "
        r"and each zero there $+90^\circ$"
        + r", and the negative gain $-180^\circ$" * negative
        + ".",
        f"Each real root turns it along a straight ramp, from 1/{ramp:g} of its break frequency to "
        f"{ramp:g} times it." * any(abs(factor.slope) == 1 for factor in others),
        "A complex pair is drawn as a step; the lighter its damping, the nearer that is to the "
        "truth." * any(abs(factor.slope) == 2 for factor in others),
    )
    head = tex.headings("factor", "kind", "turns by", "where (rad/s)")
    values = {"start_phase": first.turn}
    steps = [Step(text, tex.table(head, rows) if rows else "", None, values, "Each factor's phase")]
    if others:
        steps.append(_summed_phase_step(model, factors, ramp))
    if model.delay:
        w = algebra.round_step(1 / model.delay) * np.array([0.1, 0.5, 1, 2])
        lags = -np.degrees(w * model.delay)
        steps.append(
            Step(
                r"Dead time adds $-\omega t_d$ radians, which is no straight line on a logarithmic "
                "axis and falls without limit. Add it point by point.",
                tex.table([r"\omega", *map(tex.dec, w)], [[r"-\omega t_d", *map(tex.deg, lags)]]),
                _phase_picture(model, ramp),
                {"delay_phases": dict(zip(w.tolist(), lags.tolist(), strict=True))},
                "Phase of the dead time",
            )
        )
    return steps


def _knots(factors: list[Factor], ramp: float) -> list[float]:
    spreads = [(1 / ramp, ramp) if abs(f.slope) == 1 else (1,) for f in factors[1:]]
    knots = [f.corner * x for f, spread in zip(factors[1:], spreads, strict=True) for x in spread]
    return sorted({f"{w:.9g}": w for w in knots}.values())


def _summed_phase_step(model: Transfer, factors: list[Factor], ramp: float) -> Step:
    rows, knots = [], {}
    for w in _knots(factors, ramp):
        around = np.array([w * (1 - 1e-8), w * (1 + 1e-8)])
        shares = [factor.asymptotes(around, ramp)[1] for factor in factors]
        knots[w] = tuple(np.round(np.sum(shares, axis=0), 4).tolist())
        terms = tex.total(tex.deg(share[1]) for share in shares if round(share[1], 1))
        rows.append(
            [tex.dec(w), terms, tex.words(" to ").join(dict.fromkeys(map(tex.deg, knots[w])))]
        )
    end = sum(factor.turn for factor in factors)
    per_decade = 90 / (2 * math.log10(ramp))
    text = sentences(
        "Add the factors' phases wherever a ramp starts or ends, or a step falls, and join the "
        "points with straight lines.",
        f"Each ramp moves ${tex.deg(per_decade)}$ a decade."
        * any(abs(f.slope) == 1 for f in factors[1:]),
        f"The sum ends at ${tex.deg(end)}$.",
    )
    return Step(
        text,
        tex.table([r"\omega", tex.words("the factors, just past it"), tex.words("phase")], rows),
        None if model.delay else _phase_picture(model, ramp),
        {"phase_knots": knots, "end_phase": end},
        "Add the phases",
    )


def _grid(model: Transfer, ramp: float) -> tuple[Axis, Array]:
    factors = factors_of(model)
    corners = [factor.corner for factor in factors[1:]]
    marks = corners + [1 / model.delay / 3] if model.delay else corners or [1.0]
    low, high = min(marks) / 20, max(marks) * 20
    sharp = np.outer(_knots(factors, ramp) + corners, [1 - 1e-6, 1 + 1e-6]).ravel()
    return Axis("ω", "rad/s", low, high, log=True), np.union1d(np.geomspace(low, high, 400), sharp)


def _magnitude_picture(
    model: Transfer, done: int, exact: bool = False
) -> Callable[[], list[Scene]]:
    """The lines through `done` breaks, as far as the next."""

    def draw() -> list[Scene]:
        factors, (x, w) = factors_of(model), _grid(model, PHASE_SPREAD)
        lines, corners = _lines(factors, w)[0], list(_breaks(factors))
        true = decibels(frequency_response(model, w)[0] + 1e-300)
        y = Axis.fitting("Magnitude", "dB", lines, true.clip(lines.min() - 20, lines.max() + 30))
        edges = [x.low, *corners, x.high]
        drawn = w <= edges[done + 1]
        items: list[Item] = [Curve(w[drawn], lines[drawn], "controller", "straight lines" * exact)]
        items += [Curve(w, true, "output", "exact")] * exact
        items.append(
            Markers(corners[:done], _lines(factors, corners)[0, :done], "dot", "controller")
        )
        for low, high in zip(edges[: done + 1], edges[1:], strict=False):
            start, end = _lines(factors, [low, high])[0]
            slope = round((end - start) / math.log10(high / low))
            middle = math.sqrt(low * high), (start + end) / 2
            items.append(Label(*middle, f"{number(slope)} dB/decade", "controller"))
        return [Scene("Magnitude", x, replace(y, step=10), items)]

    return draw


def _phase_picture(model: Transfer, ramp: float) -> Callable[[], list[Scene]]:
    def draw() -> list[Scene]:
        factors, (x, w) = factors_of(model), _grid(model, ramp)
        lines, true = _lines(factors, w, ramp)[1], frequency_response(model, w)[1]
        knots = _knots(factors, ramp)
        y = Axis.fitting("Phase", "°", lines, true.clip(lines.min() - 180))
        items: list[Item] = [
            Curve(
                w, lines, "controller", "straight lines" + ", without dead time" * bool(model.delay)
            ),
            Curve(w, true, "output", "exact"),
            Markers(knots, _lines(factors, knots, ramp)[1], "dot", "controller"),
        ]
        return [Scene("Phase", x, replace(y, step=45), items)]

    return draw
