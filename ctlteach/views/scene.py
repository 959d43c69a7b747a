"""What a panel draws, in data coordinates and with no knowledge of who paints it."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

# New values for an explorer's controls, by name.
Changes = Mapping[str, Any]


@dataclass(frozen=True)
class Axis:
    """`low` and `high` are the view that suits the data; a live plot adopts it when at rest.

    Ticks are multiples of `step` if one is given, such as 45 for a phase. `ticks` maps
    positions to texts and replaces the usual numbers, as on a squeezed plane.
    """

    name: str
    unit: str
    low: float
    high: float
    _: KW_ONLY
    log: bool = False
    step: float | None = None
    ticks: Mapping[float, str] | None = field(default=None, hash=False)

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @classmethod
    def fitting(cls, name: str, unit: str, *data: ArrayLike, margin: float = 0.08) -> "Axis":
        """A linear axis that holds all the finite data, with a margin."""
        values = np.concatenate([np.ravel(np.asarray(part, float)) for part in data])
        values = values[np.isfinite(values)]
        low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
        span = high - low if high - low > 1e-9 * abs(high) else 5 * abs(high) or 10.0
        return cls(name, unit, low - margin * span, high + margin * span)


@dataclass(frozen=True, eq=False)
class Curve:
    """A line; NaN breaks it. `label` puts it in the legend.

    `hover` adds (name, unit, values) to what the pointer shows. `shift(dx, dy)` makes the whole
    curve draggable; on a logarithmic axis the distance is in decades. `arrows` arrowheads are
    spread along what is in view of each unbroken piece, pointing the way that the points run.
    """

    x: ArrayLike
    y: ArrayLike
    style: str = "output"
    label: str = ""
    _: KW_ONLY
    dashed: bool = False
    arrows: int = 0
    hover: Sequence[tuple[str, str, ArrayLike]] = ()
    shift: Callable[[float, float], Changes] | None = None


@dataclass(frozen=True, eq=False)
class Region:
    """Shaded polygons, separated by NaN."""

    x: ArrayLike
    y: ArrayLike
    style: str = "forbidden"
    label: str = ""


@dataclass(frozen=True, eq=False)
class Markers:
    """`shape` is cross (a pole), ring (a zero), square, dot, diamond or plus."""

    x: ArrayLike
    y: ArrayLike
    shape: str = "dot"
    style: str = "plant"
    label: str = ""


@dataclass(frozen=True, eq=False)
class Ball:
    """A disc that follows (x, y) over `seconds`, again and again. A still shows its last place."""

    x: ArrayLike
    y: ArrayLike
    seconds: float
    style: str = "output"
    radius: float = 12


@dataclass(frozen=True, eq=False)
class Label:
    """Text beside a point. The painter picks the side, and drops a label that cannot fit."""

    x: float
    y: float
    text: str
    style: str = "plant"
    # On the point and not beside it, as the level of a contour must be.
    centred: bool = False


@dataclass(frozen=True, eq=False)
class Handle:
    """A marker that can be dragged: `move(x, y)` says how the controls change.

    `name` is read out by screen readers and shown on hover. `remove` is what Delete does.
    """

    x: float
    y: float
    name: str
    move: Callable[[float, float], Changes]
    shape: str = "dot"
    style: str = "controller"
    remove: Changes | None = None


Item = Curve | Region | Markers | Ball | Label | Handle


@dataclass(frozen=True)
class Scene:
    """One plot. `equal` gives both axes one scale; `bare` hides them, for a drawing.

    `fine` rules it like graph paper, for reading values off it.
    """

    title: str
    x: Axis
    y: Axis
    items: Sequence[Item] = field(default_factory=list)
    _: KW_ONLY
    equal: bool = False
    bare: bool = False
    fine: bool = False
    note: str = ""

    @property
    def handles(self) -> list[Handle]:
        return [item for item in self.items if isinstance(item, Handle)]

    def rule(
        self, *, x: float | None = None, y: float | None = None, style: str = "guide"
    ) -> Curve:
        """A vertical line at `x` or a horizontal one at `y`, long enough for any pan or zoom."""
        if x is not None:
            return Curve([x, x], reach(self.y), style)
        return Curve(reach(self.x), np.array([y, y], float), style)


@dataclass(frozen=True)
class Table:
    """A panel of text. `marked` holds the (row, column) of cells to stress."""

    title: str
    rows: Sequence[Sequence[str]]
    _: KW_ONLY
    marked: Sequence[tuple[int, int]] = ()
    note: str = ""


@dataclass(frozen=True)
class Readout:
    """A value under the plots; `ok` marks it met or missed. With no label it is a sentence.

    With `over`, it is set as a fraction: `text` above the line and `over` below it.
    """

    label: str
    text: str
    ok: bool | None = None
    _: KW_ONLY
    over: str = ""

    @property
    def points_at_text(self) -> bool:
        """Whether it ends with a caret under a spot in typed text, as a parser's message does."""
        return self.text.rpartition("\n")[2].strip() == "^"

    def __str__(self) -> str:
        mark = {None: "", True: "✓ ", False: "✗ "}[None if self.ok is None else bool(self.ok)]
        text = f"{_grouped(self.text, '+−-')} / {_grouped(self.over)}" if self.over else self.text
        label = self.label if self.label.endswith("=") else self.label.rstrip(":") + ":"
        return f"{mark}{label} {text}" if self.label else mark + text


def _grouped(text: str, splitting: str = "") -> str:
    """In brackets if it has several terms, or with no `splitting` signs, several factors."""
    outside = text
    while (shorter := re.sub(r"\([^()]*\)", "#", outside)) != outside:
        outside = shorter
    if splitting:
        several = any(f" {sign} " in outside for sign in splitting)
    else:
        several = not re.fullmatch(r"([#a-z]|[\d.]+)[⁰¹²³⁴⁵⁶⁷⁸⁹]*", outside)
    return f"({text})" if several else text


def reach(axis: Axis) -> list[float]:
    """Two values far outside the axis on either side, unchanged by small moves of the view."""
    if axis.log:
        return [1e-30, 1e30]
    far = 10.0 ** (4 + math.ceil(math.log10(max(abs(axis.low), abs(axis.high), 1e-30))))
    return [-far, far]


def box(left: float, right: float, bottom: float, top: float, style: str = "forbidden") -> Region:
    return Region([left, right, right, left], [bottom, bottom, top, top], style)


def joined(pieces: Sequence[ArrayLike]) -> Any:
    """Separate pieces as one array, with NaN between them."""
    gap = np.array([complex(math.nan, math.nan) if any(map(np.iscomplexobj, pieces)) else math.nan])
    return np.concatenate([part for piece in pieces for part in (np.ravel(piece), gap)] or [gap])


def mosaic(count: int, layout: str | None = None) -> list[str]:
    """Rows of letters, A for the first panel: "AB;AC" is one tall panel beside two."""
    if layout and len(set(layout) - {";"}) == count:
        return layout.split(";")
    usual = ["A", "AB", "AB;AC", "AB;CD", "ABC;ADE", "ABC;DEF", "ABC;ADE;AFG", "ABC;ADE;FGH"]
    if count > 9:
        raise ValueError(f"{count} panels do not fit; the limit is 9.")
    return [*usual, "ABC;DEF;GHI"][max(count, 1) - 1].split(";")
