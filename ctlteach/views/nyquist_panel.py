"""The Nyquist plot: the image of the whole contour, at true scale or squeezed to fit."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.loop import LoopReport
from ctlteach.analysis.specs import Specs
from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import from_decibels, number
from ctlteach.views.frequency_panels import critical_crossings, curve_end, spectrum
from ctlteach.views.scene import Axis, Curve, Handle, Item, Label, Markers, Region, Scene, joined

# The squeezed plane is true within the unit circle, and has infinity at this radius.
_RIM = 3.0
# A curve that reaches further than this leaves too little of a true plot for the critical point.
_WIDEST = 15.0
_STEP = math.radians(6)
_MOST_POINTS = 6000
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 97))


class _Half(NamedTuple):
    """ln L for rising positive w, in `stretches` of (w, ln L), and the phases that `arcs` join."""

    stretches: list[tuple[Array, Array]]
    arcs: list[tuple[float, float]]


def _half(loop: Loop) -> _Half:
    data, model = spectrum(loop), loop.open.in_half_plane
    w, value = data.w, data.log_value
    if model.delay:
        # The spiral never ends, but no turn after the last gain crossover can encircle -1.
        last = max((at for at, _ in loop.report.gain_crossovers), default=0)
        kept = w <= max(52 / model.delay, 2 * last, *(2 * at for at in model.poles.imag))
        w, value = w[kept], value[kept]
    at_pole = (np.diff(value.imag) < -3) & (np.diff(w) < 1e-6 * w[1:]) & (value.real[1:] > 0)
    cuts = np.flatnonzero(at_pole) + 1
    arcs = [(value[k - 1].imag, value[k].imag) for k in cuts]
    unbounded = np.isin(np.arange(len(w)), [*cuts, *(cuts - 1)])
    integrators = model.low_frequency[1]
    if integrators > 0:
        start = math.pi * round(value[0].imag / math.pi + integrators / 2)
        if integrators % 2 == 0:
            # The halves would meet on the real axis; parting them shows which way each runs.
            side = np.sign(round(value[0].imag - start + integrators * math.pi / 2, 12))
            value = np.append(value[0] + 0.1j * side, value[1:])
        arcs.insert(0, (start, value[0].imag))
        unbounded[0] = True
    if model.relative_degree < 0:  # Poles of a sampled loop at z = -1.
        end = math.pi * round(value[-1].imag / math.pi + model.relative_degree / 2)
        arcs.append((value[-1].imag, end))
        unbounded[-1] = True
    value = np.where(unbounded, 1e9, value.real) + 1j * value.imag
    pairs = zip(np.split(w, cuts), np.split(value, cuts), strict=True)
    stretches = [_rounded(*pair) for pair in pairs]
    if model.delay:
        stretches[-1] = _ended_on_axis(*stretches[-1])
    return _Half(stretches, arcs)


def _ended_on_axis(w: Array, value: Array) -> tuple[Array, Array]:
    """A spiral cut where it last crosses the real axis, so that its mirror image joins it."""
    level = math.pi * math.ceil(value[-1].imag / math.pi)
    k = int(np.flatnonzero(value.imag > level).max(initial=0))
    places = np.append(np.arange(k + 1), np.interp(-level, -value.imag[k : k + 2], [k, k + 1]))
    return np.interp(places, np.arange(len(w)), w), np.interp(places, np.arange(len(w)), value)


def _rounded(w: Array, value: Array) -> tuple[Array, Array]:
    """With points added where the curve turns fast."""
    turns = np.abs(np.diff(value.imag)) * (value.real[:-1] > -5) * (value.real[:-1] < 1e8)
    counts = np.ceil(turns / max(_STEP, turns.sum() / _MOST_POINTS)).clip(1)
    places = np.append(0, np.cumsum(counts))
    every = np.arange(places[-1] + 1)
    return np.interp(every, places, w), np.interp(every, places, value)


def _squeezed(log_size: ArrayLike) -> Array:
    """The radius at which ln|L| is drawn. Directions are kept, and so is every count of turns."""
    u = np.asarray(log_size, float)
    beyond = np.maximum(u, 0)
    return np.exp(np.minimum(u, 0)) + (_RIM - 1) * beyond / (beyond + _RIM - 1)


_TENFOLD = float(_squeezed(math.log(10)))


def _unsqueezed(radius: float) -> float:
    beyond = min(radius, 0.94 * _RIM) - 1
    return math.exp((_RIM - 1) * beyond / (_RIM - 1 - beyond)) if beyond > 0 else radius


def _true(log_size: ArrayLike) -> Array:
    u = np.asarray(log_size, float)
    return np.where(u < 1e8, np.exp(np.minimum(u, 40)), math.nan)


def _fits(loop: Loop, half: _Half, draggable: bool) -> bool:
    """Whether N can be counted at true scale."""
    size = math.exp(min(max(value.real.max() for _, value in half.stretches), 100))
    if draggable:
        # The answer must not depend on the gain, or the plane would change under a drag.
        return size * max((m for _, m in critical_crossings(loop)), default=math.inf) <= _WIDEST
    return size <= 4 or size <= min(_WIDEST, 60 / loop.report.ms)


def nyquist(
    loop: Loop,
    gain: float | None = None,
    specs: Specs | None = None,
    overlays: Collection[str] = (),
) -> Scene:
    """The Nyquist plot of L, with arrows, its mirror half, and its real-axis crossings.

    Parameters
    ----------
    loop : Loop
    gain : float, optional
        The value of a control named `gain`; the curve then has a handle that changes it.
    specs : Specs, optional
        A limit on `ms` is shaded as a disc round -1.
    overlays : collection of str
        "true scale" or "squeezed" settles the scale; otherwise the plane is squeezed where N
        could not be counted without. A squeezed plane is true within the unit circle and brings
        infinity in to a rim, so that the arcs at infinity show.

    Returns
    -------
    Scene

    Examples
    --------
    >>> ctl.panels.nyquist(ctl.Loop("1/(s(s + 1)^2)", 4)).note
    'P = 0, N = 2, Z = 2'
    """
    half = _half(loop)
    squeeze = "squeezed" in overlays or not (
        "true scale" in overlays or _fits(loop, half, gain is not None)
    )
    radius = _squeezed if squeeze else _true

    def place(value: ArrayLike) -> Array:
        return radius(np.log(np.abs(value) + 1e-300)) * np.exp(1j * np.angle(np.asarray(value)))

    w = joined([at for at, _ in half.stretches])
    log_value = joined([value for _, value in half.stretches])
    drawn = radius(log_value.real) * np.exp(1j * log_value.imag)
    arcs = _arcs(loop, half) if squeeze else []
    scene = _squeezed_frame([drawn, *arcs]) if squeeze else _true_frame(loop, drawn)
    items = [*scene.items, Curve(_CIRCLE.real, _CIRCLE.imag, "guide")]
    if specs and specs.ms:
        disc = place(_CIRCLE / specs.ms - 1)
        items.append(Region(disc.real, disc.imag, "sensitivity bound"))
    for side, name in ((1, "ω > 0"), (-1, "ω < 0")):
        hover = [("ω", "rad/s", side * w)]
        if squeeze:
            hover += [
                ("|L|", "", _true(log_value.real)),
                ("∠L", "°", side * np.degrees(log_value.imag)),
            ]
        hover = [(label, unit, values[::side]) for label, unit, values in hover]
        x, y = drawn.real[::side], side * drawn.imag[::side]
        items.append(Curve(x, y, "loop", name, dashed=side < 0, arrows=2, hover=hover))
    if arcs:
        rim = joined(arcs)
        items.append(Curve(rim.real, rim.imag, "comparison", "arc at infinity", arrows=2))
    items.append(Markers([-1], [0], "plus", "forbidden", "" if squeeze else "−1"))
    if gain is not None:
        items.append(_gain_handle(loop, gain, place, _unsqueezed if squeeze else float))
    items += _crossings(loop, place)
    # An end on the negative real axis is named as a crossing.
    if loop.open.dt and 0 <= (end := loop.open.in_half_plane.high_frequency_gain) < math.inf:
        items += curve_end(float(place(end).real), 0)
    if loop.open.in_half_plane.low_frequency[1] > 0 and squeeze:
        items.append(Label(drawn[0].real, drawn[0].imag, "ω = 0⁺", "loop"))
    if squeeze:
        items.append(Label(0.6 * _TENFOLD, 0.8 * _TENFOLD, "|L| = 10", "guide", centred=True))
    return replace(scene, items=items, note=_count(loop.report))


def _count(report: LoopReport) -> str:
    counts = (report.open_loop_rhp, report.encirclements, report.closed_loop_rhp)
    if report.encirclements is None:
        why = "circles −1 for ever" if math.isinf(counts[2]) else "passes through −1"
        return f"P = {counts[0]}; no N, since the curve {why}"
    return "P = {}, N = {}, Z = {}".format(*map(number, counts)).replace("-", "−")


def _arcs(loop: Loop, half: _Half) -> list[Array]:
    """The images of the indentations and their mirror images, kept apart where they overlap."""
    arcs = []
    for k, (start, end) in enumerate(half.arcs):
        share = np.linspace(0, 1, int(abs(end - start) / _STEP) + 2)
        turn = np.exp(1j * (start + (end - start) * share))
        alone = len(half.arcs) == 1 and abs(end - start) < 3.3
        from_origin = k == 0 and loop.open.in_half_plane.low_frequency[1] > 0
        lift = 0 if alone and from_origin else 0.25 * k + 0.45 * (1 - share)
        arc = np.append((_RIM + lift) * turn, _RIM * turn[-1])
        if from_origin:
            arcs.append(np.append(arc[::-1].conj(), arc))
        else:
            arc = np.append(_RIM * turn[0], arc)
            arcs += [arc, arc[::-1].conj()]
    return arcs


def _framed(x: Axis, y: Axis) -> Scene:
    scene = Scene("Nyquist plot of L", x, y, equal=True)
    return replace(scene, items=[scene.rule(x=0, style="axis"), scene.rule(y=0, style="axis")])


def _true_frame(loop: Loop, drawn: Array) -> Scene:
    """The whole of a curve that is bounded; else the critical point and the crossings near it."""
    crossings = [-1 / margin for _, margin in critical_crossings(loop) if margin > 1 / 50]
    if np.isnan(drawn[:-1]).any() or np.nanmax(np.abs(drawn)) > 1e3:
        drawn = drawn[np.abs(drawn) < max([2.5, *(-1.2 * x for x in crossings)])]
    return _framed(
        Axis.fitting("Real", "", drawn.real, crossings, [-1.5, 0.5]),
        Axis.fitting("Imaginary", "", drawn.imag, -drawn.imag, [-1, 1]),
    )


def _squeezed_frame(pieces: list[Array]) -> Scene:
    drawn = np.concatenate(pieces)
    ticks = {-_RIM: "−∞", -1.0: "−1", 1.0: "1", _RIM: "∞"}
    x = Axis.fitting("Real, squeezed", "", drawn.real, [-1.5, 1], margin=0.06)
    y = Axis.fitting("Imaginary", "", drawn.imag, -drawn.imag, [-1, 1], margin=0.06)
    scene = _framed(replace(x, ticks=ticks), replace(y, ticks={}))
    circles = joined([_TENFOLD * _CIRCLE, _RIM * _CIRCLE])
    return replace(scene, items=[*scene.items, Curve(circles.real, circles.imag, "guide")])


def _gain_handle(
    loop: Loop, gain: float, place: Callable[[complex], Array], read: Callable[[float], float]
) -> Handle:
    phase, level = spectrum(loop).at(loop.pace)
    size = from_decibels(level)
    point = complex(place(size * np.exp(1j * math.radians(phase))))

    def move(x: float, y: float) -> dict[str, float]:
        return {"gain": gain * min(max(read(math.hypot(x, y)) / size, 0.01), 100)}

    return Handle(point.real, point.imag, "gain", move, "square", "loop")


def _crossings(loop: Loop, place: Callable[[ArrayLike], Array]) -> list[Item]:
    """Where the curve meets the negative real axis, nearest to -1 first, and where it starts."""
    ranked = sorted(loop.report.phase_crossovers, key=lambda pair: abs(math.log(pair[1] or 1e-300)))
    critical = critical_crossings(loop)
    # The later turns of a spiral crowd at the origin.
    others = [pair for pair in ranked if pair not in critical and pair[1] < 8]
    found = [(w, -1 / margin) for w, margin in [*critical, *others][:3] if margin]
    start, integrators = loop.open.in_half_plane.low_frequency
    found += [(0.0, start)] if start > 0 and not integrators else []
    x = place([value for _, value in found]).real
    texts = [
        f"{'−' if value < 0 else ''}{number(abs(value), digits=3)} at ω = "
        + ("π/Ts" if math.isclose(w * loop.open.dt, math.pi) else number(w, digits=3))
        for w, value in found
    ]
    labels = [Label(at, 0, text) for at, text in zip(x.tolist(), texts, strict=True)]
    return [Markers(x, 0 * x, "dot", "construction"), *labels]
