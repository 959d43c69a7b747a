"""A system's true sketches as plain JSON, and frames that hold them without pointing at them."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ctlteach.analysis.bode import bode_factors
from ctlteach.analysis.locus import locus_report
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer
from ctlteach.views.scene import Axis

Sketch = dict[str, Any]


def ruled(name: str, unit: str, values: ArrayLike, step: int, spare: int = 0) -> Axis:
    """An axis whose ends are whole steps outside the values."""
    low, high = np.min(values) / step - 0.2, np.max(values) / step + 0.2
    return Axis(
        name, unit, step * (math.floor(low) - spare), step * (math.ceil(high) + spare), step=step
    )


def breaks(model: Transfer) -> list[float]:
    sizes = np.abs(np.concatenate([model.zeros, model.poles]))
    return sorted({float(f"{size:.9g}") for size in sizes if size})


def decades(model: Transfer) -> tuple[float, float]:
    """Whole decades, reaching well past the first and last break frequencies."""
    logs = np.log10(breaks(model) or [1.0])
    return 10.0 ** math.floor(logs[0] - 0.9), 10.0 ** math.ceil(logs[-1] + 0.9)


def straight_lines(model: Transfer, w: Array, ramp: float = 5) -> tuple[Array, Array]:
    """The asymptotes' magnitude in dB and phase in degrees."""
    db, phase = np.sum([factor.asymptotes(w, ramp) for factor in bode_factors(model)], axis=0)
    return db, phase


def bode_sketch(model: Transfer, span: tuple[float, float], ramp: float) -> Sketch:
    corners = breaks(model)
    # A complex pair's phase is a step, which takes a point on either side.
    reach = {-1: ramp, 1: ramp, -2: 1.02, 2: 1.02}
    bends = [f.corner * reach[f.slope] ** k for f in bode_factors(model)[1:] for k in (-1, 1)]
    sketch = {}
    for k, (part, inner) in enumerate({"magnitude": corners, "phase": bends}.items()):
        w = np.unique([*span, *(float(f"{x:.9g}") for x in inner if span[0] < x < span[1])])
        sketch[part] = np.column_stack([w, straight_lines(model, w, ramp)[k]]).tolist()
    return sketch


def intervals(model: Transfer) -> list[tuple[float, float]]:
    """The stretches into which the real poles and zeros cut the real axis, from the left."""
    roots = np.concatenate([model.zeros, model.poles])
    edges = [-math.inf, *sorted({round(r.real, 9) + 0.0 for r in roots if not r.imag}), math.inf]
    return list(zip(edges, edges[1:], strict=False))


def complex_roots(model: Transfer) -> list[complex]:
    """The upper poles and then zeros, at each of which a sketch shows the locus's direction."""
    upper = ([r for r in roots.tolist() if r.imag > 0] for roots in (model.poles, model.zeros))
    return [root for roots in upper for root in sorted(roots, key=lambda r: (r.real, r.imag))]


def locus_sketch(model: Transfer) -> Sketch:
    report = locus_report(model)
    directions = [*report.departure_angles, *report.arrival_angles]
    angles = [min(directions, key=lambda d: abs(d[0] - root))[1] for root in complex_roots(model)]
    if any(len(found) != 1 for found in angles):
        raise ValueError("A locus to be sketched cannot have repeated complex poles or zeros.")
    return {
        "segments": [
            k
            for k, (low, high) in enumerate(intervals(model))
            if any(a - 1e-8 <= low and high <= b + 1e-8 for a, b in report.real_axis_segments)
        ],
        "asymptotes": sorted(round(angle) % 360 for angle in report.asymptote_angles),
        "centroid": report.centroid or 0.0,
        "breakaways": sorted(s.real for s, _ in report.breakaways if not s.imag),
        "directions": [found[0] for found in angles],
        "crossings": sorted(w for w, _ in report.axis_crossings if w > 0),
    }


def round_up(size: float) -> float:
    power = 10.0 ** math.floor(math.log10(size))
    return next(k * power for k in (1, 1.5, 2, 3, 4, 6, 8, 10) if k * power >= size)


def plane_frame(points: list[complex]) -> tuple[Axis, Axis]:
    """Round limits, loose enough that they do not tell where the furthest point is."""
    size = max(map(abs, points), default=0) or 1.0
    left = round_up(1.2 * max(*(-p.real for p in points), size / 2))
    right = round_up(1.2 * max(*(p.real for p in points), size / 6))
    top = round_up(1.15 * max(*(abs(p.imag) for p in points), size / 2.5))
    return Axis("Real", "1/s", -left, right), Axis("Imaginary", "rad/s", -top, top)
