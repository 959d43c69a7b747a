"""Bode and sensitivity panels of a loop."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.frequency import LogResponse, from_axis, to_axis
from ctlteach.analysis.specs import Specs
from ctlteach.models.controllers import Grip, Section
from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import decibels, from_decibels, number
from ctlteach.views.handles import Places, break_frequency, breaking_at, section_handles
from ctlteach.views.marks import straight_lines
from ctlteach.views.scene import (
    Axis,
    Changes,
    Curve,
    Handle,
    Item,
    Label,
    Markers,
    Scene,
    box,
    reach,
)

_DB = 20 / math.log(10)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A loop's frequency response on a grid made for drawing, and the band worth showing."""

    w: Array
    log_value: Array
    axis: Axis

    @property
    def db(self) -> Array:
        return _DB * self.log_value.real

    @property
    def phase(self) -> Array:
        return np.degrees(self.log_value.imag)

    @property
    def value(self) -> Array:
        return np.exp(self.log_value.real.clip(-200, 200) + 1j * self.log_value.imag)

    @property
    def shown(self) -> Array:
        return (self.w >= self.axis.low) & (self.w <= self.axis.high)

    def closed_db(self, name: str) -> Array:
        """|S| or |T| in dB."""
        sensitivity = -_DB * np.log(np.abs(1 + self.value) + 1e-30)
        return sensitivity if name == "S" else sensitivity + self.db.clip(-200 * _DB, 200 * _DB)

    def at(self, w: float) -> tuple[float, float]:
        """Phase and dB at one frequency."""
        value = complex(np.interp(math.log(max(w, 1e-300)), np.log(self.w), self.log_value))
        return math.degrees(value.imag), _DB * value.real


@lru_cache(maxsize=8)
def spectrum(loop: Loop) -> Spectrum:
    if loop.open.is_zero:
        raise ValueError("The loop gain is zero, so there is no frequency response to draw.")
    response, dt, report = LogResponse(loop.open.in_half_plane), loop.open.dt, loop.report
    low, high = (from_axis(w, dt) for w in response.span)
    crossovers = [w for w, _ in report.gain_crossovers] or [loop.pace]
    low = max(min(low / 5, crossovers[0] / 15), crossovers[0] / 3e3)
    high = min(max(high * 5, crossovers[-1] * 15), crossovers[-1] * 1e3)
    # A gain margin that is marked must be in the frame.
    for w in (w for w, _ in critical_crossings(loop) if w):
        low, high = min(low, w / 3), max(high, 3 * w)
    top = math.pi / dt if dt else math.inf
    low, high = (min(low, top / 30), top) if dt else (low, high)
    marks = [w for w, _ in report.phase_crossovers[:5]] + [report.ms_frequency, report.mt_frequency]
    parts: list[Any] = [
        np.geomspace(low / 3, high * 3, int(36 * math.log10(9 * high / low))),
        crossovers,
        marks,
    ]
    own = response.grid(4)
    # A resonance draws a circle, which needs more points to look round than to be found.
    close = np.flatnonzero(own[1:] < 1.15 * own[:-1])
    own = np.append(own, [own[close] + share * np.diff(own)[close] for share in (1 / 3, 2 / 3)])
    parts.append(2 * np.arctan(own) / dt if dt else own[(own > low / 1e4) & (own < high * 1e4)])
    if loop.open.delay:
        parts.append(np.arange(1, 260) * 0.2 / loop.open.delay)
        high = min(high, max(30 / loop.open.delay, 3 * crossovers[-1]))
    if dt:
        parts.append(top * (1 - np.append(np.linspace(0.01, 0.7, 36), 1e-6)))
    grid = np.unique(np.concatenate(parts))
    grid = grid[(grid > 0) & (grid < top * (1 - 1e-9))]
    # A little room beyond the Nyquist frequency shows that the curve ends there.
    high = top * (top / low) ** 0.035 if dt else high
    return Spectrum(grid, response(to_axis(grid, dt)), Axis("ω", "rad/s", low, high, log=True))


def _to_nyquist(scene: Scene, loop: Loop, named: bool = True) -> Scene:
    """With a line at the Nyquist frequency, if the loop is sampled."""
    if not loop.open.dt:
        return scene
    w, y = math.pi / loop.open.dt, scene.y
    name = Label(w, y.high - 0.09 * (y.high - y.low), f"π/Ts = {number(w, digits=3)}", "reference")
    line = scene.rule(x=w, style="reference")
    return replace(scene, items=[*scene.items, line, *[name] * named])


def curve_end(x: float, y: float) -> list[Item]:
    """The mark where a sampled loop's curve ends, on a plot that has no frequency axis."""
    return [Markers([x], [y], "diamond", "loop"), Label(x, y, "ω = π/Ts", "loop")]


def scaling(gain: float | None) -> Callable[[float, float], Changes] | None:
    """Dragging a curve up by dy dB raises the control named `gain` by as much."""
    return None if gain is None else lambda _, dy: {"gain": gain * from_decibels(dy)}


def corner_handles(
    sections: Sequence[Section] | None, height: Callable[[float], float], dt: float
) -> list[Handle]:
    def place(grip: Grip) -> Places:
        if w := break_frequency(grip.at, dt):
            yield w, height(w), lambda to, _: breaking_at(grip.at, to, dt)

    return section_handles(sections, place)


def critical_crossings(loop: Loop) -> list[tuple[float, float]]:
    """The phase crossovers that set the downward and the upward gain margin."""
    report = loop.report
    margins = (report.gain_margin_down, report.gain_margin_up)
    # Rounding in the coefficients can put an absurd one beside a root on the axis.
    return [(w, k) for w, k in report.phase_crossovers if k in margins and 1e-9 < k < 1e9]


def lowest_phase(loop: Loop) -> float:
    """How far down a phase axis may go. Dead time would take it down for ever."""
    return critical_phase(loop) - (200 if loop.open.delay else 400)


def _asymptotes(loop: Loop, overlays: Collection[str], row: int) -> list[Curve]:
    if "Bode asymptotes" not in overlays or loop.open.dt:
        return []
    lines = straight_lines(loop.open, spectrum(loop).w)
    return [Curve(lines[0], lines[row], "construction", "asymptotes")]


def bode_gain(
    loop: Loop,
    gain: float | None = None,
    sections: Sequence[Section] | None = None,
    specs: Specs | None = None,
    overlays: Collection[str] = (),
) -> Scene:
    """The Bode magnitude plot of L in dB, with the gain margins marked.

    Parameters
    ----------
    loop : Loop
    gain, sections : optional
        The values of controls with these names, which then get handles.
    specs : Specs, optional
        Limits on crossover and attenuation are shaded.
    overlays : collection of str
        "Bode asymptotes" adds the straight lines.

    Returns
    -------
    Scene

    Examples
    --------
    >>> ctl.panels.bode_gain(ctl.Loop("1/(s + 1)^3")).y.label
    'Magnitude (dB)'
    """
    data, specs = spectrum(loop), specs or Specs()
    shown = data.db[data.shown]
    # A loop that is far from 0 dB everywhere must still show.
    limits = min(-70, shown.max() - 40), max(70, shown.min() + 40)
    margins = [-decibels(margin) for _, margin in critical_crossings(loop)]
    y = Axis.fitting("Magnitude", "dB", shown.clip(*limits), margins, [-10, 10])
    scene = Scene("Bode magnitude of L", data.axis, replace(y, step=10))
    left, right = reach(scene.x)
    items: list[Item] = [
        scene.rule(y=0, style="axis"),
        Curve(data.w, data.db, "loop", shift=scaling(gain)),
        *_asymptotes(loop, overlays, 1),
    ]
    if specs.crossover:
        items.append(box(left, specs.crossover, -1e4, 0))
    if specs.max_crossover:
        items.append(box(specs.max_crossover, right, 0, 1e4))
    # These two shade only what fails whatever the phase.
    if specs.low_attenuation and specs.low_attenuation[1] < 1:
        items.append(
            box(left, specs.low_attenuation[0], -1e4, decibels(1 / specs.low_attenuation[1] - 1))
        )
    if specs.high_attenuation and specs.high_attenuation[1] < 1:
        items.append(
            box(specs.high_attenuation[0], right, -decibels(1 / specs.high_attenuation[1] - 1), 1e4)
        )
    items += corner_handles(sections, lambda w: data.at(w)[1], loop.open.dt)
    if gain is not None:
        w, level = loop.pace, data.at(loop.pace)[1]
        items.append(
            Handle(
                w,
                level,
                "gain",
                lambda x, y: {"gain": gain * from_decibels(y - data.at(x)[1])},
                "square",
                "loop",
            )
        )
    for w, margin in critical_crossings(loop):
        if w:
            items.append(Curve([w, w], [0, -decibels(margin)], "plant"))
            items.append(Label(w, -decibels(margin) / 2, f"GM {number(decibels(margin), 'dB', 3)}"))
    lacking = loop.open.dt and "Bode asymptotes" in overlays
    note = "A sampled loop has no straight-line asymptotes" if lacking else ""
    return _to_nyquist(replace(scene, items=items, note=note), loop)


def bode_phase(
    loop: Loop,
    sections: Sequence[Section] | None = None,
    specs: Specs | None = None,
    overlays: Collection[str] = (),
) -> Scene:
    """The Bode phase plot of L in degrees, with the phase margin marked.

    Parameters
    ----------
    loop : Loop
    sections : optional
        The value of a control with this name, whose roots then get handles.
    specs : Specs, optional
        A limit on the phase margin is shaded.
    overlays : collection of str
        "Bode asymptotes" adds the straight lines.

    Returns
    -------
    Scene

    Examples
    --------
    >>> ctl.panels.bode_phase(ctl.Loop("1/(s(s + 1))")).items[-1].text
    'PM 51.8°'
    """
    data, report = spectrum(loop), loop.report
    critical = critical_phase(loop)
    lines = _asymptotes(loop, overlays, 2)
    shown = [
        np.interp(np.log(data.w), np.log(np.ravel(line.x)), np.ravel(line.y)) for line in lines
    ]
    held = np.array([data.phase, *shown])[:, data.shown]
    y = Axis.fitting(
        "Phase", "°", held.clip(min(lowest_phase(loop), held[0, 0])), [critical - 15, critical + 15]
    )
    scene = Scene("Bode phase of L", data.axis, replace(y, step=45))
    items: list[Item] = [scene.rule(y=critical, style="axis"), Curve(data.w, data.phase, "loop")]
    items += lines
    items += corner_handles(sections, lambda w: data.at(w)[0], loop.open.dt)
    if report.crossover:
        w, margin = report.crossover, report.phase_margin
        if specs and specs.phase_margin:
            items.append(
                box(
                    w / 1.25, w * 1.25, critical - specs.phase_margin, critical + specs.phase_margin
                )
            )
        items.append(Curve([w, w], [critical, critical + margin], "plant"))
        items.append(Label(w, critical + margin / 2, f"PM {number(margin, '°', 3)}"))
    return _to_nyquist(replace(scene, items=items), loop, named=False)


def critical_phase(loop: Loop) -> float:
    """The odd multiple of 180 degrees that is nearest to the phase at crossover."""
    if not loop.report.crossover:
        return -180.0
    return (
        360.0
        * round(
            (spectrum(loop).at(loop.report.crossover)[0] - loop.report.phase_margin + 180) / 360
        )
        - 180
    )


def sensitivities(loop: Loop, specs: Specs | None = None, gain: float | None = None) -> Scene:
    """The sensitivity |S| and the complementary sensitivity |T| in dB.

    Parameters
    ----------
    loop : Loop
    specs : Specs, optional
        Limits on the peaks and on attenuation are shaded.
    gain : float, optional
        The value of a control named `gain`; the crossover then gets a handle.

    Returns
    -------
    Scene

    Examples
    --------
    >>> ctl.panels.sensitivities(ctl.Loop("1/(s(s + 1))"), ctl.Specs(ms=2)).title
    'Sensitivities'
    """
    data, specs = spectrum(loop), specs or Specs()
    s_db, t_db = data.closed_db("S"), data.closed_db("T")
    left, right = reach(data.axis)
    items: list[Item] = []
    levels = [-30.0, 6.0, min(max(s_db.max(), t_db.max()), 40)]
    edges = [data.axis.low, data.axis.high]
    bounds = (
        ("sensitivity", specs.ms, specs.low_attenuation, left),
        ("complementary", specs.mt, specs.high_attenuation, right),
    )
    for style, peak, band, side in bounds:
        if peak:
            items.append(Curve([left, right], [decibels(peak)] * 2, f"{style} bound"))
            items.append(box(left, right, decibels(peak), 1e4, f"{style} bound"))
            levels.append(decibels(peak))
        if band:
            level = decibels(band[1])
            items.append(Curve([side, band[0], band[0]], [level, level, 1e4], f"{style} bound"))
            items.append(box(side, band[0], level, 1e4, f"{style} bound"))
            levels.append(level - 8)
            edges += [band[0] / 2, band[0] * 2]
    items += [
        Curve(data.w, s_db, "sensitivity", "|S|"),
        Curve(data.w, t_db, "complementary", "|T|", dashed=True),
    ]
    if gain is not None and loop.report.crossover:
        at = loop.report.crossover
        level = float(np.interp(at, data.w, t_db))
        items.append(
            Handle(
                at,
                level,
                "crossover",
                lambda x, _: {"gain": gain / from_decibels(data.at(x)[1])},
                "square",
                "loop",
            )
        )
    high = max(min(max(edges), data.w[-1]), data.axis.high)
    x = replace(data.axis, low=max(min(edges), data.w[0]), high=high)
    y = replace(Axis.fitting("Magnitude", "dB", levels), step=10)
    return _to_nyquist(Scene("Sensitivities", x, y, items), loop)
