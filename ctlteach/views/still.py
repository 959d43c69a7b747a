"""The still painter: scenes as a matplotlib figure, for stored outputs, handouts and reports."""

import io
import os
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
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
from ctlteach.views.still_marks import FONT, annotate, paint_moment
from ctlteach.views.styles import DASH, SHADE, style_named

# Set while notebooks are stored or tested: an explorer then shows its still picture.
STILL_VARIABLE = "CTLTEACH_STILL"
_MARKERS = {"cross": "x", "ring": "o", "dot": "o", "square": "s", "diamond": "D", "plus": "+"}
# How many parts make round steps of a grid square, by its leading digits: 45° gives three of 15°.
_FINE_PARTS = {1.5: 3, 1.8: 4, 2: 4, 3: 3, 3.6: 4, 4: 4, 4.5: 3, 6: 3, 8: 4, 9: 6}
_DPI = 100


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
        0.01, share, "\n".join(lines), va="top", size=FONT - 0.5, linespacing=1.4, parse_math=False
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
            paint_moment(ax, panel, playing)
    FigureCanvasAgg(figure)
    arranger.execute(figure)
    figure.set_layout_engine("none")
    for ax, panel in placed:
        if isinstance(panel, Scene):
            _equalise(ax, panel)
            annotate(ax, panel)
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
        _paint_axis(side, axis, max(3, int(1.5 * room)) if side is ax.xaxis else 8)
        if scene.fine and axis.ticks is None:
            _rule_finely(side, axis)
    ax.grid(True, color="#b4b4b4" if scene.fine else "#e6e6e6", linewidth=0.7)
    ax.tick_params(which="both", labelsize=FONT - 1, length=0)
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
            fontsize=FONT - 1,
            borderpad=0,
            borderaxespad=0.2,
            columnspacing=1,
            handletextpad=0.4,
            labelspacing=0.2,
        )
    pad = 4 + 11 * -(-len(entries) // columns)
    ax.set_title(scene.title, loc="left", y=1, size=FONT, weight="bold", pad=pad, parse_math=False)


def _paint_axis(side: Any, axis: Axis, most: int) -> None:
    side.set_label_text(axis.label, size=FONT)
    side.set_major_formatter(FuncFormatter(lambda value, _: _tick(value, axis)))
    if axis.ticks is not None:
        side.set_major_locator(FixedLocator(list(axis.ticks)))
        side.set_major_formatter(FixedFormatter(list(axis.ticks.values())))
        side.set_minor_locator(NullLocator())
    elif axis.log:
        stride = int(np.ceil(np.log10(axis.high / axis.low) / most))
        side.set_major_locator(LogLocator(10**stride, numticks=99))
        if axis.high > 10 * axis.low:
            # Minor ticks would take most of the drawing time, so their lines are drawn as one.
            side.set_minor_locator(NullLocator())
        if stride == 1 and side.axis_name == "x":
            _rule_decades(side.axes, axis)
    elif axis.step and axis.high - axis.low > 2 * axis.step:
        doublings = max(np.ceil(np.log2((axis.high - axis.low) / axis.step / 7)), 0)
        side.set_major_locator(MultipleLocator(axis.step * 2**doublings))


def _rule_decades(ax: Any, axis: Axis) -> None:
    decades = np.arange(np.floor(np.log10(axis.low)), np.log10(axis.high))
    at = np.outer(10**decades, range(2, 10)).ravel()
    look = {"color": "#f0f0f0", "linewidth": 0.5, "zorder": 0}
    ax.vlines(
        at[(axis.low < at) & (at < axis.high)], 0, 1, transform=ax.get_xaxis_transform(), **look
    )


def _tick(value: float, axis: Axis) -> str:
    """A tick's whole value, as the live painter writes it: a shared factor is easily missed."""
    if not axis.log and abs(value) < 1e-9 * (axis.high - axis.low):
        return "0"
    if 1e-3 <= abs(value) < 1e5:
        return f"{value:.8g}".replace("-", "−")
    digits, power = f"{value:.7e}".split("e")
    return f"{float(digits):.8g}e{int(power)}".replace("-", "−", int(value < 0))


def _rule_finely(side: Any, axis: Axis) -> None:
    if axis.log:
        side.set_minor_locator(LogLocator(subs=range(1, 10), numticks=99))
        if axis.high > 10 * axis.low:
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


def _equalise(ax: Axes, scene: Scene) -> None:
    """One scale on both axes, which needs the panel's final size."""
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


def _paint_table(ax: Axes, table: Table, room: float) -> None:
    ax.set_axis_off()
    ax.set_title(table.title, loc="left", size=FONT, weight="bold", parse_math=False)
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
                size=FONT - 0.5,
                va="top",
                weight="bold" if (k, column) in table.marked else "normal",
                parse_math=False,
            )
            text.set_in_layout(False)
        ax.axhline(top, color="#dddddd", linewidth=0.7)
    ax.set(xlim=(0, 1), ylim=(0, 1))
