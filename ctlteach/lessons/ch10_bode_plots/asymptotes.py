"""Build a straight-line Bode plot one factor at a time."""

from collections.abc import Mapping
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from ctlteach.analysis.bode import PHASE_SPREAD, Factor, bode_factors
from ctlteach.explorers.controls import Slider, Text, Toggle
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.shared.bode_frames import GAIN, PHASE, bode_curves, bode_frame
from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import number
from ctlteach.views.scene import Curve, Item, Readout, Scene, Table

_MOST_FACTORS = 8


class Sketch(NamedTuple):
    """`lines` and `exact` are indexed by factor, then GAIN or PHASE, then frequency."""

    factors: list[Factor]
    w: Array
    lines: Array
    exact: Array


def bode_asymptotes_explorer(
    *, plant: str = "2000(s + 0.5)/(s(s + 10)(s + 50))", count: int = 2
) -> Explorer:
    """The sketch of `plant`, given as text, after its first `count` factors."""
    controls = {
        "plant": Text(plant, 280, label="G ="),
        "count": Slider(1, _MOST_FACTORS, count, step=1, label="Factors"),
        "exact": Toggle(True, label="Show the exact curve"),
    }

    def adjust(changes: Mapping[str, Any]) -> Mapping[str, Any]:
        return {"count": 1} if "plant" in changes and "count" not in changes else {}

    return Explorer(
        _sketch,
        controls,
        [partial(_panel, GAIN), partial(_panel, PHASE), _table],
        readouts=_readouts,
        adjust=adjust,
        title="Bode asymptotes explorer",
        layout="AAACC;BBBCC",
    )


@lru_cache(maxsize=8)
def _sketch(plant: str) -> Sketch:
    factors = bode_factors(plant)
    if len(factors) > _MOST_FACTORS:
        raise ValueError(f"This plant has over {_MOST_FACTORS} factors. Type a simpler one.")
    corners = np.array([factor.corner for factor in factors[1:]] or [1.0])
    # Just beside a corner and not on it, where an undamped pair has no finite gain.
    kinks = np.outer(corners, [1 / PHASE_SPREAD, 0.9999, 1.0001, PHASE_SPREAD])
    w = np.union1d(np.geomspace(corners[0] / 20, corners[-1] * 20, 300), kinks)
    lines = np.array([factor.asymptotes(w) for factor in factors])
    return Sketch(factors, w, lines, np.array([bode_curves(f.model, w) for f in factors]))


def _panel(row: int, sketch: Sketch, count: int, exact: bool) -> Scene:
    w, lines, true = sketch.w, sketch.lines[:, row], sketch.exact[:count, row].sum(axis=0)
    names = ("newest factor", "sum so far", "exact") if row == GAIN else ("", "", "")
    items: list[Item] = [
        Curve(w, lines[:count][-1], "controller", names[0], dashed=True),
        Curve(w, lines[:count].sum(axis=0), "loop", names[1]),
    ]
    items += [Curve(w, true, "plant", names[2])] if exact else []
    sums = lines.cumsum(axis=0)
    # The frame suits the finished sketch too, so it hardly moves from step to step.
    held = [sums[-1], sums[:count][-1], lines[:count][-1], 0]
    return bode_frame(row, w, [*held, true.clip(sums.min() - 40, sums.max() + 40)], items)


def _table(sketch: Sketch, count: int) -> Table:
    rows = [
        [f.text, number(f.corner or None, digits=3), f"{20 * f.slope:+d}", f"{f.turn + 0:+.0f}°"]
        for f in sketch.factors
    ]
    newest = min(count, len(rows))
    return Table(
        "Factors, by break frequency (rad/s)",
        [["Factor", "Break", "dB/decade", "Phase"], *rows],
        marked=[(newest, column) for column in range(4)],
    )


def _readouts(sketch: Sketch, count: int) -> list[Readout]:
    used = sketch.factors[:count]
    slope = sum(factor.slope for factor in used)
    errors = np.abs((sketch.lines - sketch.exact)[:count].sum(axis=0)).max(axis=1).round(6)
    return [
        Readout("Factors used", f"{len(used)} of {len(sketch.factors)}"),
        Readout("Final slope", f"{20 * slope} dB/decade"),
        Readout("Final phase", number(sum(factor.turn for factor in used), "°")),
        Readout("Largest error", f"{errors[GAIN]:.1f} dB, {errors[PHASE]:.0f}°"),
    ]
