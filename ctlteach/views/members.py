"""The curves of a family's members, put into a scene that shows the nominal one."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ctlteach.models.polynomial import Array
from ctlteach.views.scene import Axis, Curve, Item, Label, Markers, Scene, joined
from ctlteach.views.styles import SERIES, STYLES, style_named

# A member's curve keeps a point each time it has turned, or run across the frame, this much.
_TURN, _RUN = 0.12, 0.06
# Members nearer than this share of the frame to the nominal curve get no name.
_DISTINCT = 0.03


def signals(scene: Scene) -> list[Curve]:
    """The curves that show the system, and not scales, limits or marks."""
    curves = [item for item in scene.items if isinstance(item, Curve)]
    return [c for c in curves if f"{c.style} family" in STYLES and not style_named(c.style).scenery]


def series(k: int, label: str, x: ArrayLike, y: ArrayLike) -> Curve:
    """The k-th of several curves, each with a look of its own."""
    return Curve(x, y, SERIES[k % len(SERIES)], label, dashed=k >= len(SERIES))


def widened(axis: Axis, *values: ArrayLike, margin: float = 0.0) -> Axis:
    held = np.concatenate([np.zeros(0), *(np.ravel(np.asarray(part, float)) for part in values)])
    held, room = held[np.isfinite(held)], margin * (axis.high - axis.low)
    low, high = held.min(initial=math.inf) - room, held.max(initial=-math.inf) + room
    return replace(axis, low=min(axis.low, float(low)), high=max(axis.high, float(high)))


def under(scene: Scene, below: Sequence[Item], above: Sequence[Item] = ()) -> Scene:
    """With further items beneath the nominal's curves, and others on top of everything."""
    first = next(iter(signals(scene)), None)
    k = next((k for k, item in enumerate(scene.items) if item is first), 0)
    return replace(scene, items=[*scene.items[:k], *below, *scene.items[k:], *above])


def tinted(
    scene: Scene, members: Mapping[str, Sequence[Curve]], unstable: Collection[str] = ()
) -> list[Item]:
    """All the members as one thin curve of each colour, with no more points than show."""
    styles = [f"{curve.style} family" for curve in signals(scene)]
    # An empty colour keeps its place, so that the scene's other items need not be sent again.
    groups: dict[str, list[Curve]] = {style: [] for style in (*styles, "unstable family")}
    for name, curves in members.items():
        for curve in curves:
            style = "unstable" if name in unstable else curve.style
            groups.setdefault(f"{style} family", []).append(curve)
    return [Curve(*_thinned(scene, curves), style) for style, curves in groups.items()]


def _share(axis: Axis, values: ArrayLike) -> Array:
    """Where values lie along an axis, from 0 to 1."""
    scale = np.log if axis.log else np.asarray
    low, high = scale(np.array([axis.low, axis.high], float))
    return (scale(np.asarray(values, float)) - low) / (high - low)


def _thinned(scene: Scene, curves: Sequence[Curve]) -> tuple[Array, Array]:
    x, y = joined([c.x for c in curves]), joined([c.y for c in curves])
    # What is over a frame away from the view is flattened onto a border there.
    steps = np.diff(_share(scene.x, x).clip(-1, 2) + 1j * _share(scene.y, y).clip(-1, 2))
    turns = np.abs(np.angle(steps[1:] * steps[:-1].conj()))
    kept = np.ones(len(x), bool)
    kept[1:-1] = np.isnan(turns) | ((steps[1:] == 0) != (steps[:-1] == 0))
    for amounts, most in ((turns, _TURN), (np.abs(steps[1:]), _RUN)):
        kept[1:-1] |= np.diff(np.cumsum(np.nan_to_num(amounts)) // most, prepend=0) > 0
    return x[kept], y[kept]


def extremes(
    scene: Scene, members: Mapping[str, Sequence[Curve]], unstable: Collection[str] = ()
) -> list[Item]:
    """Names for the members that stray furthest above and below the nominal graph."""
    at, nominal = np.linspace(0.04, 0.9, 44), signals(scene)[0]

    def heights(curve: Curve) -> Array:
        return np.interp(at, _share(scene.x, curve.x), _share(scene.y, curve.y))

    drawn = {name: curves[0] for name, curves in members.items() if curves}
    if not drawn:
        return []
    names, levels = list(drawn), np.array([heights(curve) for curve in drawn.values()])
    gaps = np.nan_to_num(levels - heights(nominal)) * (np.abs(levels - 0.5) < 0.46)
    # On a steep stretch a large gap in height is a small one to the eye.
    gaps /= np.hypot(1, np.nan_to_num(np.gradient(levels, at, axis=1)))
    labels: list[Item] = []
    for side in (1, -1):
        k, column = np.unravel_index(np.argmax(side * gaps), gaps.shape)
        if side * gaps[k, column] > _DISTINCT:
            x, y = _value(scene.x, at[column]), _value(scene.y, levels[k, column])
            labels += member_label(x, y, names[k], unstable, nominal.style)
            gaps[k] = 0
    return labels


def _value(axis: Axis, share: float) -> float:
    if axis.log:
        return float(axis.low * (axis.high / axis.low) ** share)
    return float(axis.low + share * (axis.high - axis.low))


def member_label(
    x: float, y: float, name: str, unstable: Collection[str], style: str
) -> list[Item]:
    """With a marker, since the text lies beside several curves."""
    style = "forbidden" if name in unstable else style
    return [Markers([x], [y], "diamond", style), Label(x, y, name, style)]
