"""Named designs beside the present one: their curves in its panels, and a table of figures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.specs import KINDS, Specs
from ctlteach.models.typeset import number
from ctlteach.views.scene import Axis, Curve, Markers, Scene, Table
from ctlteach.views.styles import style_named

MAX_KEPT = 4
PRESENT, TITLE = "now", "Designs compared"
_FIGURES = ("overshoot_pct", "rise_time", "settling_time", "phase_margin", "ms", "effort")


def traces(scene: Scene, name: str, place: int) -> list[Curve | Markers]:
    """What tells one design from another in a panel, in the look of the kept design at `place`."""
    style = f"kept {place}"
    poles = [i for i in scene.items if isinstance(i, Markers) and i.shape == "square"]
    if poles:
        return [Markers(poles[0].x, poles[0].y, "diamond", style, name)]
    curves = [
        item
        for item in scene.items
        if isinstance(item, Curve)
        and not style_named(item.style).scenery
        and item.style not in ("plant", "noise", "comparison")
    ]
    return [
        Curve(curve.x, curve.y, style, "" if k else name, hover=curve.hover)
        for k, curve in enumerate(curves)
    ]


def with_traces(scene: Scene, kept: Sequence[Curve | Markers]) -> Scene:
    """A response's frame grows to hold them, unless they run away."""
    y = scene.y
    if scene.x.is_time and kept:
        span = y.high - y.low
        held = [np.asarray(item.y)[np.asarray(item.x) <= scene.x.high] for item in kept]
        held = [part for part in held if part.size and np.ptp(part) < 8 * span]
        if held:
            fitted = Axis.fitting("", "", *held)
            y = replace(y, low=min(y.low, fitted.low), high=max(y.high, fitted.high))
    return replace(scene, y=y, items=[*scene.items, *kept])


def figures(loops: Mapping[str, Loop], specs: Specs) -> list[tuple[str, bool]]:
    """One design's figures, each with whether it misses. Of several plants, each is the worst."""
    stable = all(loop.report.stable for loop in loops.values())
    cells = [("yes" if stable else "no", not stable)]
    judged = {outcome.name: outcome for outcome in specs.check(loops).outcomes}
    for name in _names(specs):
        _, sense, unit, measure = KINDS[name]
        if name in judged:
            cells.append((judged[name].shown, not judged[name].met))
            continue
        values = [measure(loop, specs) if stable else None for loop in loops.values()]
        known = [value for value in values if value is not None]
        worst = (max if sense == "≤" else min)(known) if len(known) == len(values) else None
        cells.append((number(worst, unit, 3), False))
    return cells


def _names(specs: Specs) -> list[str]:
    """The specifications, and then enough of the usual figures to fill a panel."""
    given = list(specs.given())
    return [*given, *(name for name in _FIGURES if name not in given)][: max(len(given), 6)]


def table(designs: Mapping[str, Sequence[tuple[str, bool]]], specs: Specs, note: str = "") -> Table:
    """A row of `figures` for each design, with the misses marked."""
    heads = ["", "Stable", *(KINDS[name].label for name in _names(specs))]
    rows = [[name, *(text for text, _ in cells)] for name, cells in designs.items()]
    missed = [
        (row, column)
        for row, cells in enumerate(designs.values(), 1)
        for column, (_, miss) in enumerate(cells, 1)
        if miss
    ]
    return Table(TITLE, [heads, *rows], marked=missed, note=note)
