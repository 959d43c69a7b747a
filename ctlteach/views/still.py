"""The still painter: scenes as a matplotlib figure, for stored outputs, handouts and reports."""

import io
import os
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import (
    AutoMinorLocator,
    FixedFormatter,
    FixedLocator,
    FuncFormatter,
    LogLocator,
    MaxNLocator,
    MultipleLocator,
    NullFormatter,
    NullLocator,
)
from matplotlib.transforms import Bbox
from PIL import Image

from ctlteach.views.layout import Layout, mosaic
from ctlteach.views.scene import (
    Axis,
    Curve,
    Handle,
    Label,
    Markers,
    Moving,
    Region,
    Scene,
    Table,
    period,
)
from ctlteach.views.styles import DASH, SHADE, style_named

# Set while notebooks are stored or tested: an explorer then shows its still picture.
STILL_VARIABLE = "CTLTEACH_STILL"
_MARKERS = {"cross": "x", "ring": "o", "dot": "o", "square": "s", "diamond": "D", "plus": "+"}
_BESIDE = [(6, 3), (-6, 3), (6, -11), (-6, -11), (6, 14), (-6, 14), (6, -22), (-6, -22)]
# How many parts make round steps of a grid square, by its leading digits: 45° gives three of 15°.
_FINE_PARTS = {1.5: 3, 1.8: 4, 2: 4, 3: 3, 3.6: 4, 4: 4, 4.5: 3, 6: 3, 8: 4, 9: 6}
_FONT = 9
_DPI = 100
# In pixels: the length of curve that one arrowhead needs, and its corners.
_ARROW_ROOM = 28
_ARROWHEAD = np.array([(6, 0), (-5, 4.5), (-2.5, 0), (-5, -4.5)])


class Picture(Figure):
    """A matplotlib figure that shows itself in a notebook, as a small PNG, without pyplot."""

    description = "Picture"

    def _image(self, scale: int) -> Image.Image:
        canvas, dpi = FigureCanvasAgg(self), self.dpi
        self.set_dpi(scale * dpi)
        try:
            canvas.draw()
            return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        finally:
            self.set_dpi(dpi)

    def png(self) -> bytes:
        stream = io.BytesIO()
        # A palette makes the picture a third of the size, and stored lessons weigh on the history.
        self._image(1).quantize(255, Image.Quantize.MAXCOVERAGE).save(stream, "png", optimize=True)
        return stream.getvalue()

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        if os.environ.get(STILL_VARIABLE):
            return {"image/png": self.png(), "text/plain": self.description}, {}
        # Twice the pixels where size does not matter, for fine screens and projectors.
        stream = io.BytesIO()
        self._image(2).save(stream, "png", compress_level=1)
        size = {"image/png": {"width": round(self.get_figwidth() * self.dpi)}}
        return {"image/png": stream.getvalue(), "text/plain": self.description}, size


def paint(
    panels: Sequence[Scene | Table],
    caption: Sequence[str] = (),
    layout: Layout = None,
    size: tuple[float, float] | None = None,
) -> Picture:
    """Draw the panels, with a paragraph under them for each entry of `caption`."""
    rows = mosaic(panels, layout)
    width, height = size or (
        9.0 if len(rows[0]) > 1 else 7.0,
        (3.3, 4.6, 6.4, 8.4)[min(len(rows), 4) - 1],
    )
    lines = [line for text in caption for line in textwrap.wrap(text, int(width * 14.5))]
    footer = 0.17 * len(lines) + 0.05 * bool(lines)
    figure = Picture(figsize=(width, height + footer), dpi=_DPI)
    share = footer / (height + footer)
    arranger = ConstrainedLayoutEngine(rect=(0, share, 1, 1 - share))
    figure.set_layout_engine(arranger)
    figure.text(
        0.01, share, "\n".join(lines), va="top", size=_FONT - 0.5, linespacing=1.4, parse_math=False
    )
    grid: Any = [list(row) for row in rows]
    axes = figure.subplot_mosaic(grid)
    placed = [(axes[chr(65 + k)], panel) for k, panel in enumerate(panels)]
    playing = period(panels)
    for ax, panel in placed:
        room = width * max(row.count(str(ax.get_label())) for row in rows) / len(rows[0])
        if isinstance(panel, Table):
            _paint_table(ax, panel, room)
        else:
            _paint_scene(ax, panel, room)
            _paint_moment(ax, panel, playing)
    FigureCanvasAgg(figure)
    arranger.execute(figure)
    figure.set_layout_engine("none")
    for ax, panel in placed:
        if isinstance(panel, Scene):
            _finish(ax, panel)
    figure.description = "Picture: " + "; ".join(panel.title for panel in panels)
    return figure


def _paint_scene(ax: Axes, scene: Scene, room: float) -> None:
    ax.set(xscale="log" if scene.x.log else "linear", yscale="log" if scene.y.log else "linear")
    ax.set(xlim=(scene.x.low, scene.x.high), ylim=(scene.y.low, scene.y.high))
    for item in scene.items:
        if not isinstance(item, Label | Moving):
            _paint_item(ax, item)
    if not scene.x.log:
        ax.xaxis.set_major_locator(MaxNLocator(max(3, int(1.3 * room)), steps=[1, 2, 5, 10]))
    for side, axis in ((ax.xaxis, scene.x), (ax.yaxis, scene.y)):
        _paint_axis(side, axis)
        if scene.fine and axis.ticks is None:
            _rule_finely(side, axis)
    ax.grid(True, color="#b4b4b4" if scene.fine else "#e6e6e6", linewidth=0.7)
    ax.tick_params(which="both", labelsize=_FONT - 1, length=0)
    ax.set_axisbelow(True)
    ax.spines[:].set_color("#999999")
    if scene.bare:
        ax.set_axis_off()
    entries = {name: artist for artist, name in zip(*ax.get_legend_handles_labels(), strict=True)}
    columns = max(1, int((room - 0.6) / (0.45 + 0.062 * max(map(len, entries), default=1))))
    if entries:
        # matplotlib fills a legend column by column, and it is read row by row.
        names = [name for k in range(columns) for name in list(entries)[k::columns]]
        ax.legend(
            [entries[name] for name in names],
            names,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=columns,
            frameon=False,
            fontsize=_FONT - 1,
            borderpad=0,
            borderaxespad=0.2,
            columnspacing=1,
            handletextpad=0.4,
            labelspacing=0.2,
        )
    pad = 4 + 11 * -(-len(entries) // columns)
    ax.set_title(scene.title, loc="left", y=1, size=_FONT, weight="bold", pad=pad, parse_math=False)
    if scene.note:
        note = ax.text(
            0.015,
            0.025,
            textwrap.fill(scene.note, int(13 * room)),
            transform=ax.transAxes,
            size=_FONT - 1,
            style="italic",
            va="bottom",
            zorder=9,
            parse_math=False,
            bbox={"facecolor": "white", "alpha": 0.85, "edgecolor": "none", "pad": 1},
        )
        note.set_in_layout(False)


def _paint_axis(side: Any, axis: Axis) -> None:
    side.set_label_text(axis.label, size=_FONT)
    if axis.ticks is not None:
        # Ticks outside the view must not stretch it.
        side.set_major_locator(FixedLocator(list(axis.ticks)))
        side.set_major_formatter(FixedFormatter(list(axis.ticks.values())))
        side.set_minor_locator(NullLocator())
    elif axis.log:
        side.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        if axis.high > 10 * axis.low:
            # Unlabelled minor ticks would not show, yet take most of the drawing time.
            side.set_minor_locator(NullLocator())
    elif axis.step and axis.high - axis.low > 2 * axis.step:
        doublings = max(np.ceil(np.log2((axis.high - axis.low) / axis.step / 7)), 0)
        side.set_major_locator(MultipleLocator(axis.step * 2**doublings))


def _rule_finely(side: Any, axis: Axis) -> None:
    if axis.log:
        side.set_minor_locator(LogLocator(subs=range(2, 10), numticks=99))
        if axis.high > 10 * axis.low:
            side.set_major_locator(LogLocator(numticks=99))
            side.set_minor_formatter(NullFormatter())
    else:
        major = float(np.diff(side.get_majorticklocs())[0])
        leading = round(major / 10 ** np.floor(np.log10(major) + 1e-9), 1)
        side.set_minor_locator(AutoMinorLocator(_FINE_PARTS.get(leading, 5)))
    side.grid(True, which="minor", color="#e4e4e4", linewidth=0.5)


def _paint_item(ax: Axes, item: Curve | Region | Markers | Handle) -> None:
    style = style_named(item.style)
    x, y = (np.atleast_1d(np.asarray(v, float)).clip(-1e30, 1e30) for v in (item.x, item.y))
    label = getattr(item, "label", "") or None
    if isinstance(item, Curve):
        dash = DASH if item.dashed else style.dash
        pattern = (0, [d / style.width for d in dash]) if dash else "-"
        ax.plot(
            x, y, color=style.light, linewidth=0.75 * style.width, linestyle=pattern, label=label
        )
    elif isinstance(item, Region):
        gaps = np.flatnonzero(np.isnan(x + y))
        for part in np.split(np.column_stack([x, y]), gaps):
            corners = part[~np.isnan(part).any(axis=1)]
            if len(corners) > 2:
                ax.fill(*corners.T, color=style.light, alpha=SHADE, linewidth=0, label=label)
    else:
        if isinstance(item, Handle):
            ax.plot(x, y, "o", color=style.light, alpha=0.18, markersize=13, zorder=4)
        ax.plot(
            x,
            y,
            _MARKERS[item.shape],
            color=style.light,
            label=label,
            zorder=5,
            markeredgewidth=1.4,
            markersize=7 if item.shape in ("cross", "ring", "plus") else 4.5,
            markerfacecolor="none" if item.shape == "ring" else style.light,
        )


def _paint_moment(ax: Axes, scene: Scene, playing: tuple[float, float, float] | None) -> None:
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
            text = ax.text(x, y, part.text, size=_FONT - 1, parse_math=False, **look)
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


def _finish(ax: Axes, scene: Scene) -> None:
    """What needs the panel's final size: one scale on both axes, and room for the labels."""
    frame = ax.get_window_extent()
    if scene.equal:
        unit = max(
            (scene.x.high - scene.x.low) / frame.width, (scene.y.high - scene.y.low) / frame.height
        )
        for limit, axis, span in (
            (ax.set_xlim, scene.x, frame.width),
            (ax.set_ylim, scene.y, frame.height),
        ):
            limit(
                (axis.low + axis.high - unit * span) / 2, (axis.low + axis.high + unit * span) / 2
            )
    for item in scene.items:
        if isinstance(item, Curve) and item.arrows:
            _paint_arrows(ax, item)
    marks = [
        Bbox([point, point]).padded(4)
        for item in scene.items
        if isinstance(item, Markers) and np.size(item.x) < 30
        for point in ax.transData.transform(np.column_stack([item.x, item.y]))
        if np.isfinite(point).all()
    ]
    taken: list[Bbox] = []
    for item in scene.items:
        if isinstance(item, Label) and frame.contains(*ax.transData.transform((item.x, item.y))):
            # Better over a marker than left out.
            extent = _place(ax, item, taken + marks) or _place(ax, item, taken)
            taken += [extent] if extent else []


def _paint_arrows(ax: Axes, curve: Curve) -> None:
    frame, style = ax.get_window_extent(), style_named(curve.style)
    points = np.column_stack([curve.x, curve.y]).astype(float).clip(-1e30, 1e30)
    pixels = ax.transData.transform(points)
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


def _place(ax: Axes, label: Label, taken: list[Bbox]) -> Bbox | None:
    """Write a label in the first spot beside its point that is in the frame and not taken."""
    frame = ax.get_window_extent()
    for dx, dy in [(0, -3)] if label.centred else _BESIDE:
        text = ax.annotate(
            label.text,
            (label.x, label.y),
            (dx, dy),
            textcoords="offset points",
            size=_FONT - 1,
            ha="left" if dx > 0 else "right" if dx else "center",
            color=style_named(label.style).light,
            zorder=8,
            bbox={"facecolor": "white", "alpha": 0.7, "edgecolor": "none", "pad": 0.3},
        )
        extent = text.get_window_extent()
        fits = all(frame.contains(*corner) for corner in extent.corners())
        if fits and not extent.count_overlaps(taken):
            return extent
        text.remove()
    return None


def _paint_table(ax: Axes, table: Table, room: float) -> None:
    ax.set_axis_off()
    ax.set_title(table.title, loc="left", size=_FONT, weight="bold", parse_math=False)
    columns = max(map(len, table.rows), default=1)
    cells = [[*row, *[""] * (columns - len(row))] for row in table.rows]
    lengths = np.array([min(max(map(len, column)), 40) + 3 for column in zip(*cells, strict=True)])
    shares = lengths / lengths.sum()
    characters = 14 * room
    rows = [
        [
            textwrap.fill(cell, max(int(share * characters) - 1, 6))
            for cell, share in zip(row, shares, strict=True)
        ]
        for row in cells
    ] + [[textwrap.fill(table.note, int(characters))]]
    heights = [max(cell.count("\n") for cell in row) + 1.5 for row in rows]
    line = min(1 / sum(heights), 0.075)
    for k, row in enumerate(rows):
        top = 1 - line * sum(heights[:k])
        for column, cell in enumerate(row):
            text = ax.text(
                shares[:column].sum(),
                top - 0.25 * line,
                cell,
                size=_FONT - 0.5,
                va="top",
                weight="bold" if (k, column) in table.marked else "normal",
                parse_math=False,
            )
            text.set_in_layout(False)
        ax.axhline(top, color="#dddddd", linewidth=0.7)
    ax.set(xlim=(0, 1), ylim=(0, 1))
