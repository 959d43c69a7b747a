"""The extended Nichols chart of Cerone, Canale and Regruto: L among contours of |S| and |T|."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.contours import FAR_DB, contour
from ctlteach.analysis.specs import Specs
from ctlteach.models.controllers import Section
from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import decibels, from_decibels, number
from ctlteach.views.frequency_panels import (
    Spectrum,
    critical_crossings,
    critical_phase,
    curve_end,
    lowest_phase,
    scaling,
    spectrum,
)
from ctlteach.views.handles import Places, break_frequency, breaking_at, section_handles
from ctlteach.views.scene import Axis, Curve, Handle, Item, Label, Markers, Region, Scene, joined

_GRID_DB = (-20, -12, -6, -3, 0, 1, 3, 6)
_FAMILY = {"S": "sensitivity", "T": "complementary"}
# How many copies of the chart are drawn on each side of the one at crossover.
_COPIES = 2
_MOST_MARKS = 7


def _repeated(
    name: str, levels: Sequence[float], centre: float, filled: bool = False
) -> tuple[Array, Array]:
    phases, gains = [], []
    for level in levels:
        phase, gain = contour(name, level)
        if filled and level < 1:
            floor = -FAR_DB if name == "S" else FAR_DB
            phase, gain = np.append(phase, [-360, 0]), np.append(gain, [floor, floor])
        for copy in range(-_COPIES, _COPIES + 1):
            phases.append(phase + centre + 180 + 360 * copy)
            gains.append(gain)
    return joined(phases), joined(gains)


@lru_cache(maxsize=16)
def _grid(name: str, centre: float) -> tuple[Curve, tuple[Label, ...]]:
    levels = [from_decibels(db) for db in _GRID_DB]
    labels = []
    for db, level in zip(_GRID_DB, levels, strict=True):
        phase, gain = contour(name, level)
        # The contours crowd beside the critical point, so each is named where it stands clear.
        if db < 0:
            k = np.argmin(np.abs(phase + (335 if name == "S" else 25)))
        elif db == 0:
            k = np.argmin(np.abs(np.abs(gain) - 26) + (phase > -180) * 1e3)
        else:
            k = np.argmin(np.abs(phase + (205 if db == 6 else 180)) - np.abs(gain))
        style = f"{_FAMILY[name]} bound"
        labels.append(Label(phase[k] + centre + 180, gain[k], f"{db} dB", style, centred=True))
    lines = Curve(*_repeated(name, levels, centre), f"{_FAMILY[name]} grid", f"|{name}| contours")
    return lines, tuple(labels)


@lru_cache(maxsize=32)
def _bound(name: str, level: float, centre: float, peak: bool) -> tuple[Item, ...]:
    style = f"{_FAMILY[name]} bound"
    line = Curve(*_repeated(name, [level], centre), style, f"|{name}| bounds")
    return (line, Region(*_repeated(name, [level], centre, True), style)) if peak else (line,)


def _violations(data: Spectrum, specs: Specs) -> Curve:
    """The stretches of the curve that break a bound, cut where they cross it."""
    excess = np.full(len(data.w), -1.0)
    for name, peak, band, side in (
        ("S", specs.ms, specs.low_attenuation, 1),
        ("T", specs.mt, specs.high_attenuation, -1),
    ):
        closed = data.closed_db(name)
        if peak:
            excess = np.maximum(excess, closed - decibels(peak))
        if band:
            within = side * 100 * np.log(band[0] / data.w)
            excess = np.maximum(excess, np.minimum(closed - decibels(band[1]), within))
    over = excess > 1e-8
    edges = np.flatnonzero(over[:-1] != over[1:])
    cuts = edges + excess[edges] / (excess[edges] - excess[edges + 1])
    index = np.arange(len(over), dtype=float)
    places = np.concatenate([index, cuts])
    order = np.argsort(places)
    places = np.where(np.append(over, np.ones(len(cuts), bool))[order], places[order], np.nan)
    return Curve(
        np.interp(places, index, data.phase), np.interp(places, index, data.db), "violation"
    )


def nichols(
    loop: Loop,
    gain: float | None = None,
    sections: Sequence[Section] | None = None,
    specs: Specs | None = None,
    contours: Sequence[str] = ("T",),
) -> Scene:
    """The Nichols chart: |L| in dB against its phase, with frequencies marked along the curve.

    Parameters
    ----------
    loop : Loop
    gain, sections : optional
        The values of controls with these names, which then get handles.
    specs : Specs, optional
        Limits on |S| and |T| are drawn as contours, and what breaks them is stressed.
    contours : sequence of {"S", "T"}
        The families of closed-loop magnitude that are drawn behind the curve.

    Returns
    -------
    Scene

    Examples
    --------
    >>> ctl.panels.nichols(ctl.Loop("1/(s + 1)^3"), contours=["S", "T"]).title
    'Nichols chart'
    """
    data, report, specs = spectrum(loop), loop.report, specs or Specs()
    centre, phase, db = critical_phase(loop), data.phase, data.db
    items: list[Item] = [_grid(name, centre)[0] for name in contours]
    levels = [-32.0, 32.0, min(db.max() - 12, 0), max(db.min() + 12, 0)]
    marks: list[Item] = []
    for name, peak, band in (
        ("S", specs.ms, specs.low_attenuation),
        ("T", specs.mt, specs.high_attenuation),
    ):
        items += _bound(name, peak, centre, True) if peak else ()
        if band:
            items += _bound(name, band[1], centre, False)
            at = data.at(band[0])
            marks += [
                Markers([at[0]], [at[1]], "diamond", _FAMILY[name]),
                Label(*at, number(band[0], "rad/s", 3), _FAMILY[name]),
            ]
            levels += [min(max(at[1], -70), 70), decibels(band[1]) * (-1 if name == "S" else 1)]
    items += [
        Markers(
            centre + 360 * np.arange(-_COPIES, _COPIES + 1),
            [0] * (2 * _COPIES + 1),
            "plus",
            "forbidden",
        ),
        Curve(
            phase, db, "loop", "L", arrows=2, hover=[("ω", "rad/s", data.w)], shift=scaling(gain)
        ),
        _violations(data, specs),
        *section_handles(sections, lambda grip: _along_curve(data, grip.at, loop.open.dt)),
    ]
    if gain is not None:
        x, y = data.at(loop.pace)
        items.append(
            Handle(
                x, y, "gain", lambda _, to: {"gain": gain * from_decibels(to - y)}, "square", "loop"
            )
        )
    if report.crossover:
        items.append(Curve([centre, centre + report.phase_margin], [0, 0], "plant"))
        items.append(
            Label(centre + report.phase_margin, 0, f"PM {number(report.phase_margin, '°', 3)}")
        )
    for w, margin in critical_crossings(loop):
        x, y = 360 * round((data.at(w)[0] + 180) / 360) - 180, -decibels(margin)
        items.append(Curve([x, x], [0, y], "plant"))
        # An unstable loop has no margin to spend: the same line is then only a distance.
        name = f"GM {'up' if margin >= 1 else 'down'} " if report.stable else ""
        items.append(Label(x, y, name + number(abs(y), "dB", 3)))
        levels.append(min(max(y, -100), 100))
    marks += curve_end(phase[-1], db[-1]) if loop.open.dt and abs(db[-1]) < 100 else []
    near = phase[(db > min(levels)) & (db < max(levels))].clip(lowest_phase(loop), centre + 360)
    x_axis = Axis.fitting("Phase", "°", near, [centre - 180, centre + 180], margin=0.01)
    y_axis = Axis.fitting("Magnitude", "dB", levels)
    items += [*marks, *_frequency_marks(data, x_axis, y_axis, items + marks)]
    items += [label for name in contours for label in _grid(name, centre)[1]]
    return Scene("Nichols chart", replace(x_axis, step=45), replace(y_axis, step=10), items)


def _frequency_marks(data: Spectrum, x: Axis, y: Axis, drawn: Sequence[Item]) -> list[Item]:
    """Round frequencies along the curve, the roundest first, wherever there is room for one."""

    def share(phase: Any, db: Any) -> Any:
        return (phase - x.low) / (x.high - x.low) + 1j * (db - y.low) / (y.high - y.low)

    powers = np.arange(math.floor(math.log10(data.axis.low)), math.log10(data.axis.high))
    w = np.outer([1, 2, 5, 3, 7, 1.5], 10.0**powers).ravel()
    w = w[(w >= data.w[0]) & (w <= data.w[-1])]
    phase, db = (np.interp(np.log(w), np.log(data.w), part) for part in (data.phase, data.db))
    places = share(phase, db)
    named = np.array([share(i.x, i.y) for i in drawn if isinstance(i, Label | Handle)])
    free = (np.abs(places.real - 0.5) < 0.49) & (np.abs(places.imag - 0.5) < 0.47)
    free &= np.all(np.abs(places[:, None] - named) > 0.05, axis=1)
    kept: list[int] = []
    while free.any() and len(kept) < _MOST_MARKS:
        kept.append(int(free.argmax()))
        free &= np.abs(places - places[kept[-1]]) > 0.1
    labels = [Label(phase[k], db[k], f"ω = {number(w[k], digits=3)}", "loop") for k in kept]
    return [Markers(phase[kept], db[kept], "dot", "loop"), *labels]


def _along_curve(data: Spectrum, root: complex, dt: float) -> Places:
    """A corner sits on the curve at its own frequency, and slides along it."""
    corner = break_frequency(root, dt)

    def read(x: float, y: float) -> complex:
        w = corner * np.geomspace(1 / 30, 30, 601)
        value = np.interp(np.log(w), np.log(data.w), data.log_value)
        # A degree counts for about a fifth of a decibel on the chart.
        gaps = np.hypot(
            (np.degrees(value.imag) - x) / 5, np.interp(np.log(w), np.log(data.w), data.db) - y
        )
        return breaking_at(root, float(w[np.argmin(gaps)]), dt)

    if root:
        yield (*data.at(corner), read)
