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
    """One axis of a `Scene`.

    Parameters
    ----------
    name, unit : str
        Its label. An x axis named "Time" carries the cursor of any machine beside it.
    low, high : float
        The view that suits the data; a live plot adopts it when at rest.
    log : bool
        A logarithmic scale, for which `low` must be positive.
    step : float, optional
        Ticks are multiples of this, such as 45 for a phase.
    ticks : dict, optional
        Positions and their texts, in place of the usual numbers, as on a squeezed plane.

    Examples
    --------
    >>> ctl.Axis("Phase", "°", -270, 0, step=45).label
    'Phase (°)'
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

    @property
    def is_time(self) -> bool:
        return self.name.split()[:1] == ["Time"]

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
    """A line in a `Scene`.

    Parameters
    ----------
    x, y : array_like
        Its points, in the axes' units. NaN breaks the line.
    style, label : str
        The kind of signal, such as "output", "effort" or "reference", and its name in the legend.
    arrows : int
        Arrowheads spread along what is in view of each unbroken piece, the way the points run.
    hover : list of (name, unit, values)
        Further values at each point, for the pointer to show.
    shift : function, optional
        Makes the curve draggable: `shift(dx, dy)` returns new values for controls. On a
        logarithmic axis the distance is in decades.

    Examples
    --------
    >>> t = np.linspace(0, 5, 51)
    >>> ctl.Curve(t, 1 - np.exp(-t), label="y").style
    'output'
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
    """Shaded polygons in a `Scene`.

    Parameters
    ----------
    x, y : array_like
        The corners, in the axes' units, with NaN between polygons.
    style, label : str
        As for a `Curve`.

    Examples
    --------
    >>> ctl.Region([0, 9, 9, 0], [1.2, 1.2, 2, 2], label="too much overshoot").style
    'forbidden'
    """

    x: ArrayLike
    y: ArrayLike
    style: str = "forbidden"
    label: str = ""


@dataclass(frozen=True, eq=False)
class Markers:
    """Separate points in a `Scene`.

    Parameters
    ----------
    x, y : array_like
        Their places, in the axes' units.
    shape : str
        "cross" (a pole), "ring" (a zero), "square", "dot", "diamond" or "plus".
    style, label : str
        As for a `Curve`.

    Examples
    --------
    >>> poles = np.array([-1 + 2j, -1 - 2j])
    >>> ctl.Markers(poles.real, poles.imag, "cross").style
    'plant'
    """

    x: ArrayLike
    y: ArrayLike
    shape: str = "dot"
    style: str = "plant"
    label: str = ""


@dataclass(frozen=True, eq=False)
class Moving:
    """One part of a machine: a shape whose origin is at (x, y) at the times `t`.

    A live explorer plays its parts together, with a cursor on every plot against time. Anything
    that does not change may be one number; a part that never moves needs only `t=0`.

    Parameters
    ----------
    outline : complex array, optional
        Corners about the origin, in the axes' units; NaN breaks the line. With neither an
        outline nor `text`, the part is a disc of `radius` pixels.
    width, height, angle : array_like
        The outline is stretched by these two factors, then turned anticlockwise in radians.
    opacity : array_like
        From 0, unseen, to 1.
    fill : float, optional
        Fills the outline, from 0 for the colour of the paper to 1 for that of the line.
    text, side : str, complex
        Upright text, centred on the origin or lying in the direction `side` from it.

    Examples
    --------
    >>> from ctlteach.views.scene import Moving
    >>> Moving([0, 2], 0, 0, [0, 1], angle=[0, np.pi]).placed(1).round(3).tolist()
    [0j, 1j]
    """

    t: ArrayLike
    x: ArrayLike
    y: ArrayLike
    outline: ArrayLike | None = None
    style: str = "output"
    _: KW_ONLY
    angle: ArrayLike = 0.0
    width: ArrayLike = 1.0
    height: ArrayLike = 1.0
    opacity: ArrayLike = 1.0
    fill: float | None = None
    radius: float = 12
    text: str = ""
    side: complex = 0

    @property
    def alignment(self) -> tuple[int, int]:
        """Whether the text lies to the right (1) or left (-1), and above (1) or below (-1)."""
        side = complex(self.side) / (abs(self.side) or 1)
        return round(1.2 * side.real), round(1.2 * side.imag)

    @property
    def tracks(self) -> list[ArrayLike]:
        return [self.x, self.y, self.angle, self.width, self.height, self.opacity]

    def pose(self, time: float) -> list[float]:
        """Each of the `tracks` at one time."""
        t = np.atleast_1d(np.asarray(self.t, float))
        tracks = (np.broadcast_to(np.asarray(track, float), t.shape) for track in self.tracks)
        return [float(np.interp(time, t, track)) for track in tracks]

    def placed(self, time: float) -> Any:
        """The outline where it is at one time."""
        x, y, angle, width, height, _ = self.pose(time)
        outline = np.asarray(self.outline, complex)
        stretched = width * outline.real + 1j * height * outline.imag
        return complex(x, y) + np.exp(1j * angle) * stretched


@dataclass(frozen=True, eq=False)
class Label:
    """Text beside a point. The painter picks the side, and drops a label that cannot fit.

    Parameters
    ----------
    x, y : float
        The point, in the axes' units.
    centred : bool
        On the point and not beside it, as the level of a contour must be.

    Examples
    --------
    >>> ctl.Label(3.6, 1.16, "peak", "output").text
    'peak'
    """

    x: float
    y: float
    text: str
    style: str = "plant"
    centred: bool = False


@dataclass(frozen=True, eq=False)
class Handle:
    """A marker that can be dragged, or moved with the arrow keys.

    Parameters
    ----------
    x, y : float
        Its place, in the axes' units.
    name : str
        Shown on hover, and read out by screen readers.
    move : function
        `move(x, y)` returns the new values of controls when it is taken there.
    remove : dict, optional
        The new values of controls when Delete is pressed on it.

    Examples
    --------
    >>> ctl.Handle(-2, 0, "pole", lambda x, y: {"a": -x}, "cross").move(-3, 0.1)
    {'a': 3}
    """

    x: float
    y: float
    name: str
    move: Callable[[float, float], Changes]
    shape: str = "dot"
    style: str = "controller"
    remove: Changes | None = None


Item = Curve | Region | Markers | Moving | Label | Handle


@dataclass(frozen=True)
class Scene:
    """One plot, which a panel returns and `show` or an `Explorer` draws.

    Parameters
    ----------
    x, y : Axis
    items : list of Curve, Region, Markers, Label, Handle or Moving
    equal, bare, fine : bool
        One scale on both axes; no axes, for a drawing; ruled like graph paper, to read values off.
    moment : float, optional
        The time at which `Moving` parts are shown when not playing; by default the end.
    note : str
        A sentence in the emptiest corner.

    Examples
    --------
    >>> x, y = ctl.Axis("Time", "s", 0, 2), ctl.Axis("Speed", "m/s", 0, 5)
    >>> ctl.show(ctl.Scene("A ramp", x, y, [ctl.Curve([0, 2], [0, 4])])).description
    'Picture: A ramp'
    """

    title: str
    x: Axis
    y: Axis
    items: Sequence[Item] = field(default_factory=list)
    _: KW_ONLY
    equal: bool = False
    bare: bool = False
    fine: bool = False
    moment: float | None = None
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
    """A panel of text.

    Parameters
    ----------
    rows : list of list of str
    marked : list of (row, column)
        The cells to stress, counted from 0.
    note : str
        A sentence under the table.

    Examples
    --------
    >>> ctl.show(ctl.Table("Gains", [["K", "PM"], ["1", "52°"]], marked=[(1, 1)])).description
    'Picture: Gains'
    """

    title: str
    rows: Sequence[Sequence[str]]
    _: KW_ONLY
    marked: Sequence[tuple[int, int]] = ()
    note: str = ""


@dataclass(frozen=True)
class Readout:
    """A value under an explorer's plots. With no label it is a sentence.

    Parameters
    ----------
    ok : bool, optional
        Marks it as met or missed.
    over : str
        Sets it as a fraction, with `text` above the line and this below it.

    Examples
    --------
    >>> print(ctl.Readout("Overshoot", "12 %", True))
    ✓ Overshoot: 12 %
    >>> print(ctl.Readout("C(s) =", "5(s + 2)", over="s + 10"))
    C(s) = 5(s + 2) / (s + 10)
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


def period(panels: Sequence[Scene | Table]) -> tuple[float, float, float] | None:
    """When the panels' machines start, stop and are pictured; None if nothing moves."""
    scenes = [panel for panel in panels if isinstance(panel, Scene)]
    parts = [item for scene in scenes for item in scene.items if isinstance(item, Moving)]
    times = [t for part in parts if (t := np.asarray(part.t, float)).size > 1]
    if not times:
        return None
    start, end = min(float(t[0]) for t in times), max(float(t[-1]) for t in times)
    return start, end, next((float(s.moment) for s in scenes if s.moment is not None), end)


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
