"""The parts of a root-locus figure, which the lessons on the locus share."""

import cmath
import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ctlteach.analysis.branches import trace
from ctlteach.lessons.shared.figures import BLUE, TEAL, angle, arrow, label, plane
from ctlteach.models.systems import System, as_transfer


def roots_on(ax: Axes, loop: System, corner: complex, opposite: complex, title: str = "") -> None:
    model = as_transfer(loop)
    plane(ax, corner, opposite, model.poles, model.zeros)
    ax.set_title(title, fontsize=11)


def branches(ax: Axes, loop: System, colour: str = BLUE, **line: Any) -> None:
    """The locus, with an arrowhead halfway along the part of each branch that is in view."""
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    for path in trace(as_transfer(loop)).points.T:
        ax.plot(path.real, path.imag, color=colour, **{"lw": 2, **line})
        seen = path[(left < path.real) & (path.real < right)]
        seen = seen[(bottom < seen.imag) & (seen.imag < top)]
        along = np.append(0, np.abs(np.diff(seen)).cumsum())
        if along[-1] > (right - left) / 10:
            tail, tip = np.interp(along[-1] * np.array([0.6, 0.61]), along, seen)
            look = {"arrowstyle": "-|>", "color": colour, "mutation_scale": 16}
            ax.annotate("", (tip.real, tip.imag), (tail.real, tail.imag), arrowprops=look)


def spot(ax: Axes, at: complex, colour: str, marker: str = "s") -> None:
    ax.plot(at.real, at.imag, marker, color=colour, ms=7, zorder=6)


def bearing(
    ax: Axes, root: complex, point: complex, radius: float, text_at: complex, colour: str = TEAL
) -> None:
    """The arrow from a root to a point, with its angle written at `text_at` from the root."""
    degrees = math.degrees(cmath.phase(point - root))
    arrow(ax, root, point, colour)
    if root.imag:
        ax.plot([root.real, root.real + 1.5 * radius], [root.imag] * 2, color=colour, lw=0.6)
    angle(ax, root, 0, degrees, radius, colour=colour)
    label(ax, root + text_at, f"{round(degrees, 1):g}°".replace("-", "−"), colour)
