"""A family of loops drawn over any standard panel of its nominal member."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.specs import loops_of, unstable_members
from ctlteach.models.family import Family
from ctlteach.models.polynomial import Array
from ctlteach.views import members, nyquist_panel, time_panels
from ctlteach.views.frequency_panels import Spectrum, critical_phase, spectrum
from ctlteach.views.members import signals, widened
from ctlteach.views.scene import Curve, Item, Label, Markers, Region, Scene, Table, joined

Panel = Callable[[Loop], Scene | Table | None]
# A slow member may stretch the nominal's time axis by this much, and no more.
_LONGEST = 2.5
_MOST_TEMPLATES = 5
_RESPONSES: dict[str, Panel] = {
    "Step": time_panels.step,
    "Control": time_panels.effort,
    "Disturbance": time_panels.disturbance,
}


@dataclass(frozen=True)
class Overlay:
    """What a family adds to a panel: a wider frame, the other members' curves, and marks."""

    scene: Scene
    curves: Mapping[str, Sequence[Curve]]
    below: Sequence[Item] = ()
    above: Sequence[Item] = ()


def over_family(
    scene: Scene, loops: Mapping[str, Loop] | Sequence[Loop], panel: Panel | None = None
) -> Scene:
    """The nominal's `scene` with the other members under it, the unstable ones in their own colour.

    `panel` draws the same scene for another loop. A response needs it unless it is the plain step,
    effort or disturbance. A scene that holds no signal, such as a drawing, stays as it is.
    """
    family = loops_of(loops)
    if len(family) == 1 or not isinstance(scene, Scene) or scene.bare or not signals(scene):
        return scene
    found = overlay(scene, family, panel)
    tints = members.tinted(found.scene, found.curves, unstable_members(family))
    # The read-outs give the worst margins, so these must say whose they are.
    items = [
        replace(item, text=f"nominal {item.text}")
        if isinstance(item, Label) and item.text.startswith(("PM ", "GM "))
        else item
        for item in found.scene.items
    ]
    return members.under(replace(found.scene, items=items), [*tints, *found.below], found.above)


def overlay(scene: Scene, loops: Family[Loop], panel: Panel | None = None) -> Overlay:
    for start, draw in _STANDARD.items():
        if scene.title.startswith(start):
            return draw(scene, loops)
    panel = panel or _RESPONSES.get(scene.title.partition(" ")[0])
    return _responses(scene, loops, panel) if panel else Overlay(scene, {})


def _others(loops: Family[Loop]) -> list[str]:
    return list(loops)[1:]


@lru_cache(maxsize=2)
def _remembered(loops: tuple[Loop, ...]) -> list[Spectrum]:
    return [spectrum(loop) for loop in loops]


def _spectra(loops: Family[Loop]) -> dict[str, Spectrum]:
    """Of every member with a response to draw. Several panels share them."""
    moving = {name: loop for name, loop in loops.items() if not loop.open.is_zero}
    return dict(zip(moving, _remembered(tuple(moving.values())), strict=True))


def _named(scene: Scene, curves: Mapping[str, Sequence[Curve]], loops: Family[Loop]) -> Overlay:
    return Overlay(scene, curves, above=members.extremes(scene, curves, unstable_members(loops)))


def _responses(scene: Scene, loops: Family[Loop], panel: Panel) -> Overlay:
    drawn = {name: own for name, own in _rest(loops).each(panel).items() if isinstance(own, Scene)}
    curves = {name: signals(own) for name, own in drawn.items()}
    settling = [name for name in drawn if loops[name].report.stable]
    x = widened(scene.x, [min(drawn[name].x.high, _LONGEST * scene.x.high) for name in settling])
    held = [(np.asarray(c.x), np.asarray(c.y)) for name in settling for c in curves[name]]
    # A simulation stops at its own time, and no curve may end inside the frame.
    ends = [np.nanmax(curve.x) for curve in signals(scene)] + [np.nanmax(t) for t, _ in held]
    x = replace(x, high=min(x.high, max(min(ends), scene.x.high / _LONGEST)))
    limits = widened(scene.y, *([drawn[name].y.low, drawn[name].y.high] for name in settling))
    y = widened(scene.y, *(y[(t >= x.low) & (t <= x.high)] for t, y in held), margin=0.06)
    y = replace(y, low=max(y.low, limits.low), high=min(y.high, limits.high))
    return _named(replace(scene, x=x, y=y), curves, loops)


def _rest(loops: Family[Loop]) -> Family[Loop]:
    return Family({name: loops[name] for name in _others(loops)})


def _graphs(
    scene: Scene,
    loops: Family[Loop],
    rows: Mapping[str, Callable[[Spectrum], Array]],
    reach: tuple[float, float],
) -> Overlay:
    """Curves against frequency. The vertical axis may grow by `reach`, down and up."""
    spectra = dict(list(_spectra(loops).items())[1:])
    crossovers = [loops[name].pace for name in spectra]
    x = widened(scene.x, np.outer(crossovers, [1 / 3, 3]).clip(0, _nyquist_frequency(loops)))
    curves = {
        name: [Curve(data.w, row(data), style) for style, row in rows.items()]
        for name, data in spectra.items()
    }
    held = [
        np.asarray(curve.y)[(data.w >= x.low) & (data.w <= x.high)]
        for name, data in spectra.items()
        for curve in curves[name]
    ]
    levels = np.concatenate([*held, []]).clip(scene.y.low - reach[0], scene.y.high + reach[1])
    # What runs off the bottom for the nominal may do so for the others.
    y = widened(scene.y, levels[levels > scene.y.low - reach[0]], margin=0.02)
    return _named(replace(scene, x=x, y=y), curves, loops)


def _nyquist_frequency(loops: Family[Loop]) -> float:
    dt = loops.nominal.open.dt
    return math.pi / dt if dt else math.inf


def _magnitude(scene: Scene, loops: Family[Loop]) -> Overlay:
    return _graphs(scene, loops, {"loop": lambda data: data.db}, (10, 40))


def _phase(scene: Scene, loops: Family[Loop]) -> Overlay:
    down = 0 if loops.nominal.open.delay else 200
    return _graphs(scene, loops, {"loop": lambda data: data.phase}, (down, 400))


def _sensitivities(scene: Scene, loops: Family[Loop]) -> Overlay:
    rows: dict[str, Callable[[Spectrum], Array]] = {
        "sensitivity": lambda data: data.closed_db("S"),
        "complementary": lambda data: data.closed_db("T"),
    }
    return _graphs(scene, loops, rows, (0, 30))


def _poles(scene: Scene, loops: Family[Loop]) -> Overlay:
    unstable, sampled = unstable_members(loops), bool(loops.nominal.open.dt)
    poles = {name: loops[name].poles for name in _others(loops)}
    marks: list[Item] = []
    for style, failing in (("loop family", False), ("unstable family", True)):
        points = joined([own for name, own in poles.items() if (name in unstable) == failing]) + 0j
        points = points[np.isfinite(points)]
        marks.append(Markers(points.real, points.imag, "dot", style))
    if scene.title.startswith("Close-up"):
        return Overlay(scene, {}, marks)
    every = np.concatenate(list(poles.values()))
    size = max(-scene.x.low, scene.x.high, scene.y.high)
    near = every[np.abs(every) < np.where(every.real > 0, 5, 2) * size]
    x = widened(scene.x, near.real, margin=0.05)
    y = widened(scene.y, near.imag, margin=0.05)

    def damping(pole: complex) -> float:
        s = np.log(pole) if sampled and pole else -1 if sampled else pole
        return float(-s.real / (abs(s) or 1))

    ranked = [
        (damping(p), name, p) for name, own in poles.items() for p in own.tolist() if p.imag >= 0
    ]
    label: list[Item] = []
    if ranked:
        least, name, at = min(ranked, key=lambda entry: entry[0])
        label += members.member_label(at.real, at.imag, name, unstable, "loop") * (least < 1)
    return Overlay(replace(scene, x=x, y=y), {}, marks, label)


def _nyquist(scene: Scene, loops: Family[Loop]) -> Overlay:
    scale = "true scale" if scene.x.ticks is None else "squeezed"
    drawn = _rest(loops).each(lambda loop: nyquist_panel.nyquist(loop, overlays=[scale]))
    # The mirror halves would only double the lines.
    curves = {name: signals(own)[:1] for name, own in drawn.items()}
    x, y = (
        widened(axis, np.clip([[a.low, a.high] for a in own], 3 * axis.low, 3 * axis.high))
        for axis, own in (
            (scene.x, [one.x for one in drawn.values()]),
            (scene.y, [one.y for one in drawn.values()]),
        )
    )
    unstable = unstable_members(loops)
    name = max(curves, key=lambda name: (name in unstable, loops[name].report.ms))
    points = np.asarray(curves[name][0].x) + 1j * np.asarray(curves[name][0].y)
    at = points[np.nanargmin(np.abs(points + 1))]
    label = members.member_label(at.real, at.imag, name, unstable, "loop")
    note = scene.note and f"Nominal: {scene.note}"
    return Overlay(replace(scene, x=x, y=y, note=note), curves, above=label)


def _nichols(scene: Scene, loops: Family[Loop]) -> Overlay:
    """With a template, the set of the members' responses, at some of the marked frequencies."""
    spectra = _spectra(loops)

    def turns(name: str) -> float:
        """The chart repeats, so every member is drawn round the nominal's critical point."""
        own = loops[name].report
        if not own.crossover:
            return 0.0
        critical = spectra[name].at(own.crossover)[0] - own.phase_margin
        # Dead time winds on without a break, and there a shift would tear the template.
        late = bool(loops[name].open.delay)
        return 0.0 if late else 360.0 * round((centre - critical) / 360)

    centre = critical_phase(loops.nominal)
    shifts = {name: turns(name) for name in spectra}
    curves = {
        name: [Curve(data.phase + shifts[name], data.db, "loop")]
        for name, data in list(spectra.items())[1:]
    }
    texts = [item.text for item in scene.items if isinstance(item, Label)]
    marked = np.log([float(text[4:]) for text in texts if re.fullmatch(r"ω = [-+.e\d]+", text)])
    values = np.array([np.interp(marked, np.log(d.w), d.log_value) for d in spectra.values()])
    phases = np.degrees(values.imag) + np.array([*shifts.values()])[:, None]
    points = phases + 20j * values.real / math.log(10)
    kept: list[Array] = []
    for template in sorted(points.T, key=lambda own: abs(own[0].imag)):
        if len(kept) < _MOST_TEMPLATES and not any(_overlap(template, other) for other in kept):
            kept.append(template)
    outlines = joined([_hull(template) for template in kept]) + 0j
    shaded = Region(outlines.real, outlines.imag, "template", "templates")
    near = np.concatenate([*kept[:2], points[0]])
    y = widened(scene.y, near.imag.clip(-60, 60), margin=0.02)
    return Overlay(
        replace(scene, y=y), curves, [shaded, Curve(outlines.real, outlines.imag, "template")]
    )


def _overlap(first: Array, second: Array) -> bool:
    """Whether one template's nominal point is within the other's extent, in phase and in dB."""
    return any(
        all(side(one).min() < side(other[0]) < side(one).max() for side in (np.real, np.imag))
        for one, other in ((first, second), (second, first))
    )


def _hull(points: Array) -> Array:
    """The closed convex outline, by Andrew's monotone chain."""
    ordered, outline = sorted(points.tolist(), key=lambda p: (p.real, p.imag)), []
    for run in (ordered, ordered[::-1]):
        chain: list[complex] = []
        for p in run:
            while (
                len(chain) > 1 and ((chain[-1] - chain[-2]).conjugate() * (p - chain[-2])).imag <= 0
            ):
                chain.pop()
            chain.append(p)
        outline += chain
    return np.array(outline)


_STANDARD: dict[str, Callable[[Scene, Family[Loop]], Overlay]] = {
    "Root locus": _poles,
    "Close-up": _poles,
    "Bode magnitude": _magnitude,
    "Bode phase": _phase,
    "Sensitivities": _sensitivities,
    "Nyquist": _nyquist,
    "Nichols": _nichols,
}
