"""Drawing tools for the lessons' labelled figures.

Each public function in a unit's figures.py returns one figure. `ctlteach refresh` stores it beside
the lesson, as figures/NN_function.svg.
"""

import cmath
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyBboxPatch

from ctlteach.views.styles import STYLES

BLUE, ORANGE, TEAL, PURPLE, INK, GREY, RED = (
    STYLES[name].light
    for name in ("output", "effort", "sensitivity", "disturbance", "plant", "guide", "forbidden")
)


def canvas(
    width: float = 6.5, height: float = 3.4, rows: int = 1, columns: int = 1, **options: Any
) -> tuple[Figure, Any]:
    """A figure of this size in inches, and its axes, as `subplots` gives them."""
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def label(ax: Axes, at: complex, text: str, colour: str = INK, **options: Any) -> None:
    """Text centred on a point, which here as below is written x + yj."""
    ax.text(at.real, at.imag, text, color=colour, **{"ha": "center", "va": "center", **options})


def arrow(ax: Axes, start: complex, end: complex, colour: str = INK, heads: str = "-|>") -> None:
    """`heads="<|-|>"` makes it a measure of the distance between its ends."""
    look = {"arrowstyle": heads, "color": colour, "lw": 1.3, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (end.real, end.imag), (start.real, start.imag), arrowprops=look)


def angle(
    ax: Axes,
    at: complex,
    start: float,
    end: float,
    radius: float,
    text: str = "",
    colour: str = TEAL,
) -> None:
    """An arc between two directions in degrees, with its name just outside."""
    arc = at + radius * np.exp(1j * np.radians(np.linspace(start, end, 60)))
    ax.plot(arc.real, arc.imag, color=colour, lw=1.2)
    label(ax, at + cmath.rect(1.6 * radius, math.radians((start + end) / 2)), text, colour)


def plane(
    ax: Axes,
    corner: complex,
    opposite: complex,
    poles: Iterable[complex] = (),
    zeros: Iterable[complex] = (),
) -> None:
    """The complex plane at true scale, from its lower left corner to its upper right."""
    ax.set(xlim=(corner.real, opposite.real), ylim=(corner.imag, opposite.imag), aspect="equal")
    ax.set(xlabel="Real", ylabel="Imaginary")
    ax.axhline(0, color=GREY, lw=0.8, zorder=0)
    ax.axvline(0, color=GREY, lw=0.8, zorder=0)
    for roots, marker in ((poles, "x"), (zeros, "o")):
        points = np.array(list(roots), complex)
        ax.plot(points.real, points.imag, marker, color=INK, mfc="white", ms=9, mew=1.8, zorder=5)


def diagram(width: float, height: float) -> tuple[Figure, Axes]:
    """A blank sheet for a block diagram, whose coordinates are inches."""
    figure = Figure(figsize=(width, height))
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
    ax.set_axis_off()
    return figure, ax


def block(ax: Axes, at: complex, text: str, width: float = 0.9, height: float = 0.55) -> None:
    corner = (at.real - width / 2, at.imag - height / 2)
    ax.add_patch(FancyBboxPatch(corner, width, height, "square,pad=0", fc="white", ec=INK, lw=1.3))
    label(ax, at, text)


def junction(ax: Axes, at: complex, radius: float = 0.16) -> None:
    ax.add_patch(Circle((at.real, at.imag), radius, fc="white", ec=INK, lw=1.3))
    label(ax, at, r"$\Sigma$")


def wire(ax: Axes, *points: complex) -> None:
    """A signal's path through these points, with a head at the last."""
    path = np.array(points[:-1], complex)
    ax.plot(path.real, path.imag, color=INK, lw=1.3)
    arrow(ax, points[-2], points[-1])
