"""What a textbook writes on a standard plot: step metrics, straight lines, and a plane's grid."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ctlteach.analysis.bode import PHASE_SPREAD, bode_factors
from ctlteach.analysis.response import StepCurve
from ctlteach.analysis.step import StepReport, first_passage
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number
from ctlteach.views.scene import Curve, Handle, Item, Label, Markers, Scene, joined

_ZETAS = (0.1, 0.3, 0.5, 0.7, 0.9)
# Marks that state a result are drawn in these styles, and the scales of a plot never are.
_ANSWERS = ("plant", "construction")


def without_answers(scene: Scene) -> Scene:
    """A standard panel as an exam prints it: curves, roots and scales, but no results."""

    def tells(item: Item) -> bool:
        if isinstance(item, Markers):
            return item.shape == "square" or item.style == "construction"
        return isinstance(item, Handle) or item.style in _ANSWERS

    return replace(scene, items=[item for item in scene.items if not tells(item)], note="")


def last_mark(report: StepReport) -> float:
    """The time that a plot must show to hold every mark."""
    return 1.2 * max(report.settling_time, report.peak_time or 0)


def step_marks(curve: StepCurve, report: StepReport, until: float) -> list[Item]:
    """The rise time, the peak and the settling time, drawn on the response and named."""
    final, settled = report.final_value, report.settling_time
    start = first_passage(curve, 0.1)
    end = start + report.rise_time
    edges = np.repeat([1 - report.band, math.nan, 1 + report.band], 2) * final
    points = [(start, 0.1 * final), (end, 0.9 * final), (settled, curve(np.array([settled]))[0][0])]
    lines = [
        [complex(start, 0.1 * final), complex(end, 0.1 * final), complex(end, 0.9 * final)],
        [complex(settled), complex(settled, final)],
    ]
    band = "" if report.band == 0.01 else f"({100 * report.band:g} %) "
    labels = [
        Label(end, 0.1 * final, f"rise time {number(report.rise_time, 's', 3)}"),
        Label(settled, 0.5 * final, f"settling time {band}{number(settled, 's', 3)}"),
    ]
    if report.peak_time is not None:
        at, peak = report.peak_time, final * (1 + report.overshoot_pct / 100)
        points.append((at, peak))
        lines.append([complex(at, final), complex(at, peak)])
        labels += [
            Label(at, 1.11 * peak, f"overshoot {number(report.overshoot_pct, '%', 3)}"),
            Label(at, peak, f"peak time {number(at, 's', 3)}"),
        ]
    drawn = joined(lines)
    return [
        Curve(np.tile([0, 100 * until], 3), edges, "guide"),
        Curve(drawn.real, drawn.imag, "construction"),
        Markers([t for t, _ in points], [y for _, y in points], "dot", "construction"),
        *labels,
    ]


def straight_lines(
    model: Transfer, w: Array, ramp: float = PHASE_SPREAD
) -> tuple[Array, Array, Array]:
    """Frequencies, with every bend among them, and the straight-line dB and degrees there.

    Dead time has no straight line, so its exact phase is added.
    """
    if model.dt:
        raise ValueError("A sampled system has no straight-line asymptotes. Leave them out.")
    if not isinstance(ramp, int | float) or not 1 < ramp <= 100:
        raise ValueError(
            f"The phase turns from ω/ramp to ω·ramp round a break frequency ω, so ramp cannot be "
            f"{ramp!r}. Give 5, or 10 for a decade each side."
        )
    factors = bode_factors(Transfer(model.num, model.den))
    bends = np.outer([factor.corner for factor in factors], [1 / ramp, 1 - 1e-9, 1, ramp]).ravel()
    w = np.union1d(w if model.delay else [w.min(), w.max()], bends[bends > 0])
    db, phase = np.sum([factor.asymptotes(w, ramp) for factor in factors], axis=0)
    return w, db, phase - np.degrees(model.delay * w)


def s_grid(scene: Scene) -> list[Item]:
    """Rays of constant damping ratio and arcs of constant natural frequency, named in the frame."""
    left, top = -scene.x.low, scene.y.high
    step = _grid_step(scene)
    items: list[Item] = [_s_lines(step)]
    for zeta in _ZETAS:
        ray = complex(-zeta, math.sqrt(1 - zeta**2))
        at = ray * min(0.88 * left / zeta, (0.92 if zeta in (0.1, 0.5) else 0.8) * top / ray.imag)
        items.append(Label(at.real, at.imag, f"ζ = {zeta}", "guide", centred=True))
    for wn in step * np.arange(1, 6):
        height = min(max(0.75 * wn, math.sqrt(max(wn**2 - 0.7 * left**2, 0))), 0.88 * top)
        text = f"ωn = {number(wn, digits=3)}"
        items.append(Label(-math.sqrt(wn**2 - height**2), -height, text, "guide", centred=True))
    return items


def _grid_step(scene: Scene) -> float:
    size = max(-scene.x.low, scene.y.high)
    unit = 10.0 ** math.floor(math.log10(size / 5))
    return next(m * unit for m in (1, 2, 5, 10) if m * unit >= size / 5.001)


@lru_cache(maxsize=8)
def _s_lines(step: float) -> Curve:
    half = np.exp(1j * np.linspace(np.pi / 2, 1.5 * np.pi, 49))
    rays = [1e3 * step * complex(-zeta, math.sqrt(1 - zeta**2)) for zeta in _ZETAS]
    points = joined(
        [*(k * step * half for k in range(1, 13)), *([r, 0, r.conjugate()] for r in rays)]
    )
    return Curve(points.real, points.imag, "guide")


@lru_cache(maxsize=1)
def z_grid() -> tuple[Item, ...]:
    """The image of the s-plane's grid under z = exp(s Ts)."""
    angles, zetas = np.linspace(-np.pi, np.pi, 121), np.sin(np.linspace(0, np.pi / 2, 25))
    slopes = [zeta / math.sqrt(1 - zeta**2) for zeta in _ZETAS]
    shares = (0.2, 0.4, 0.6, 0.8)
    arcs = [np.exp(share * np.pi * (1j * np.sqrt(1 - zetas**2) - zetas)) for share in shares]
    spirals = [np.exp(1j * angles - slope * np.abs(angles)) for slope in slopes]
    points = joined([*spirals, *arcs, *np.conj(arcs)])
    items: list[Item] = [Curve(points.real, points.imag, "guide")]
    for zeta, slope, angle in zip(_ZETAS, slopes, (1.5, 1.35, 1.2, 1.0, 0.45), strict=True):
        at = np.exp(-angle * (slope + 1j))
        items.append(Label(at.real, at.imag, f"ζ = {zeta}", "guide", centred=True))
    for share, arc in zip(shares, arcs, strict=True):
        text = f"{'ωn = ' * (share == shares[0])}{share}π/Ts"
        items.append(Label(arc[0].real, arc[0].imag, text, "guide", centred=True))
    return tuple(items)


def z_grid_near_one(frame: Scene) -> list[Item]:
    """The finer grid for a close-up. The `frame` is measured from z = 1, and so nearly in s Ts."""
    names = [item for item in s_grid(frame) if isinstance(item, Label)]
    step = _grid_step(frame)
    half, along = np.exp(1j * np.linspace(np.pi / 2, 1.5 * np.pi, 49)), np.linspace(0, 12, 49)
    rays = [along * complex(-zeta, math.sqrt(1 - zeta**2)) for zeta in _ZETAS]
    z = np.exp(step * joined([*(k * half for k in range(1, 13)), *rays, *np.conj(rays)]))
    places = np.exp([complex(name.x, name.y) for name in names])
    texts = [name.text + "/Ts" * name.text.startswith("ωn") for name in names]
    return [
        Curve(z.real, z.imag, "guide"),
        *(
            Label(at.real, at.imag, text, "guide", centred=True)
            for at, text in zip(places, texts, strict=True)
        ),
    ]
