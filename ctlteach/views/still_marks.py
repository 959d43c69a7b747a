"""What the still painter puts on top of a plot: machines, arrowheads, the note and labels."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.path import Path
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from ctlteach.views.scene import Curve, Handle, Label, Markers, Moving, Scene
from ctlteach.views.styles import style_named

FONT = 9
_CORNERS = [(0, 0), (0, 1), (1, 0), (1, 1)]
# In pixels: the length of curve that one arrowhead needs, and its corners.
_ARROW_ROOM = 28
_ARROWHEAD = np.array([(6, 0), (-5, 4.5), (-2.5, 0), (-5, -4.5)])
_BESIDE = [(6, 3), (-6, 3), (6, -11), (-6, -11), (6, 14), (-6, 14), (6, -22), (-6, -22)]


def paint_moment(ax: Axes, scene: Scene, playing: tuple[float, float, float] | None) -> None:
    """The machine at one time, and a cursor at that time unless it is the end."""
    _, end, moment = playing or (0, 0, 0)
    if scene.x.is_time and moment < end:
        ax.axvline(moment, color=style_named("axis").light, linewidth=0.8)
    for part in (item for item in scene.items if isinstance(item, Moving)):
        style, (x, y, *_, opacity) = style_named(part.style), part.pose(moment)
        look: dict[str, Any] = {"color": style.light, "alpha": opacity, "zorder": 3}
        if part.text:
            across, up = part.alignment
            look |= {
                "ha": ("center", "left", "right")[across],
                "va": ("center", "bottom", "top")[up],
            }
            text = ax.text(x, y, part.text, size=FONT - 1, parse_math=False, **look)
            text.set_in_layout(False)
        elif part.outline is None:
            ax.plot(x, y, "o", markersize=1.5 * part.radius, **look)
        elif part.fill is None:
            z, pattern = part.placed(moment), (0, [d / style.width for d in style.dash])
            ax.plot(
                z.real, z.imag, lw=0.75 * style.width, ls=pattern if style.dash else "-", **look
            )
        else:
            z, tint = part.placed(moment), 1 - part.fill * (1 - np.array(to_rgb(style.light)))
            look |= {"color": None, "facecolor": tint, "edgecolor": style.light}
            for piece in np.split(z, np.flatnonzero(np.isnan(z))):
                corners = piece[~np.isnan(piece)]
                ax.fill(corners.real, corners.imag, lw=0.75 * style.width, **look)


def annotate(ax: Axes, scene: Scene) -> None:
    """Arrowheads, the note and the labels, once the panel has its final size."""
    lines, marks = [], []
    for item in scene.items:
        if isinstance(item, Curve):
            if item.arrows:
                _paint_arrows(ax, item)
            if item.style == "axis" or not style_named(item.style).scenery:
                lines.append(Path(_pixels(ax, item)))
        elif isinstance(item, Markers | Handle) and np.size(item.x) < 30:
            marks += [Bbox([p, p]).padded(4) for p in _pixels(ax, item) if np.isfinite(p).all()]
    taken = [_write_note(ax, scene.note, marks, lines)] if scene.note else []
    for item in scene.items:
        if isinstance(item, Label) and ax.get_window_extent().contains(*_pixels(ax, item)[0]):
            taken += _write_label(ax, item, taken, marks, lines)


def _pixels(ax: Axes, item: Curve | Markers | Handle | Label) -> Any:
    points = np.column_stack([np.ravel(item.x), np.ravel(item.y)]).astype(float)
    return ax.transData.transform(points.clip(-1e30, 1e30))


def _hidden(extent: Bbox, marks: list[Bbox], lines: list[Path]) -> tuple[int, int]:
    """How many markers, which matter more, and how many curves a piece of text would cover."""
    crossed = sum(bool(line.intersects_bbox(extent, filled=False)) for line in lines)
    return extent.count_overlaps(marks), crossed


def _text(ax: Axes, text: str, at: tuple[float, float], alpha: float, **look: Any) -> Annotation:
    backing = {"facecolor": "white", "alpha": alpha, "edgecolor": "none", "pad": 0.5}
    look |= {"size": FONT - 1, "zorder": 8, "bbox": backing}
    return ax.annotate(text, at, (0, 0), textcoords="offset points", **look)


def _write_note(ax: Axes, note: str, marks: list[Bbox], lines: list[Path]) -> Bbox:
    wrapped = textwrap.fill(note, max(12, int(ax.get_window_extent().width / 6.2)))
    text = _text(ax, wrapped, (0, 0), 0.85, xycoords="axes fraction", style="italic")
    text.set_parse_math(False)

    def moved(corner: tuple[int, int]) -> Bbox:
        right, top = corner
        text.xy, text.xyann = corner, (3 - 6 * right, 3 - 6 * top)
        text.set(ha="right" if right else "left", va="top" if top else "bottom")
        return text.get_window_extent()

    return moved(min(_CORNERS, key=lambda corner: _hidden(moved(corner), marks, lines)))


def _write_label(
    ax: Axes, label: Label, taken: list[Bbox], marks: list[Bbox], lines: list[Path]
) -> list[Bbox]:
    """Write it where it hides least, of the spots in the frame and off other text; or nowhere."""
    text = _text(ax, label.text, (label.x, label.y), 0.7, color=style_named(label.style).light)
    frame, unmoved, scale = ax.get_window_extent(), text.get_window_extent(), ax.figure.dpi / 72
    spots = {}
    for dx, dy in [(0, -3)] if label.centred else _BESIDE:
        back = unmoved.width * (0 if dx > 0 else 1 if dx else 0.5)
        extent = unmoved.translated(scale * dx - back, scale * dy)
        if all(frame.contains(*at) for at in extent.corners()) and not extent.count_overlaps(taken):
            spots[dx, dy] = extent
    if not spots:
        text.remove()
        return []
    dx, dy = text.xyann = min(spots, key=lambda spot: _hidden(spots[spot], marks, lines))
    text.set(ha="left" if dx > 0 else "right" if dx else "center")
    return [spots[dx, dy]]


def _paint_arrows(ax: Axes, curve: Curve) -> None:
    frame, style = ax.get_window_extent(), style_named(curve.style)
    pixels = _pixels(ax, curve)
    for piece in np.split(pixels, np.flatnonzero(~np.isfinite(pixels).all(axis=1))):
        piece = piece[np.isfinite(piece).all(axis=1)]
        starts, steps = piece[:-1], np.diff(piece, axis=0)
        # The share of each segment at which it enters the frame and leaves it.
        edges = (frame.get_points()[:, None] - starts) / np.where(steps == 0, 1e-12, steps)
        enter = edges.min(axis=0).max(axis=1, initial=0)
        leave = edges.max(axis=0).min(axis=1, initial=1)
        lengths = np.hypot(*steps.T)
        travelled = np.cumsum(lengths * (leave - enter).clip(0))
        total = travelled[-1] if travelled.size else 0
        count = min(curve.arrows, int(total / _ARROW_ROOM))
        for distance in (np.arange(count) + 0.5) * total / max(count, 1):
            k = np.searchsorted(travelled, distance)
            at = starts[k] + (leave[k] - (travelled[k] - distance) / lengths[k]) * steps[k]
            along = steps[k] / lengths[k]
            corners = at + _ARROWHEAD @ np.array([along, [-along[1], along[0]]])
            ax.fill(
                *ax.transData.inverted().transform(corners).T, color=style.light, lw=0, zorder=3
            )
