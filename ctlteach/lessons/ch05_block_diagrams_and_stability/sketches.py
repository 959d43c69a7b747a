"""Block diagrams and signal-flow graphs on paper, for the lesson's figures."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from ctlteach.lessons.ch05_block_diagrams_and_stability.block_diagram import SUM, TAKE_OFF, Diagram
from ctlteach.lessons.shared.figures import INK, ORANGE, arrow, block, junction, label, wire

_RADIUS, _GAP = 0.16, 0.32


def draw_diagram(
    ax: Axes,
    start: complex,
    chart: Diagram,
    texts: Mapping[str, str] | None = None,
    *,
    width: float = 0.7,
    height: float = 0.5,
    depth: float = 0.7,
    new: str = "",
    ends: tuple[str, str] = ("$R$", "$Y$"),
) -> list[complex]:
    """Draw rightwards from `start`, stressing the blocks in `new`. Returns each part's place."""

    def box(at: complex, name: str) -> None:
        block(ax, at, (texts or {}).get(name, f"${name}$"), width, height)
        if name in new:
            ax.patches[-1].set(edgecolor=ORANGE, linewidth=2.2)

    label(ax, start - 0.06, ends[0], ha="right")
    places, at = [], start
    for part in chart.line:
        half = {SUM: _RADIUS, TAKE_OFF: 0.0}.get(part, width / 2)
        place = at + half + (0.2 if part == TAKE_OFF else _GAP)
        if part == TAKE_OFF:
            ax.plot([at.real, place.real], [at.imag] * 2, color=INK, lw=1.3)
            ax.plot(place.real, place.imag, "o", color=INK, ms=5)
        elif part == " ":
            ax.plot([at.real, place.real + half], [at.imag] * 2, color=INK, lw=1.3)
        else:
            arrow(ax, at, place - half)
            junction(ax, place) if part == SUM else box(place, part)
        if part == SUM:
            label(ax, place - 0.25 + 0.15j, "+", size=9)
        places.append(place)
        at = place + half
    arrow(ax, at, at + _GAP)
    label(ax, at + _GAP + 0.06, ends[1], ha="left")
    for branch in chart.branches:
        first, last, side = places[branch.start], places[branch.end], 1j if branch.above else -1j
        inner = sum(
            other.above == branch.above
            and min(branch[:2]) <= min(other[:2]) <= max(other[:2]) <= max(branch[:2])
            for other in chart.branches
        )
        away = depth * side * (1 + 0.85 * (inner - 1))
        path = [first, first + away]
        if branch.block:
            middle, half = (first + last) / 2 + away, math.copysign(width / 2, (last - first).real)
            wire(ax, *path, middle - half)
            box(middle, branch.block)
            path = [middle + half]
        wire(ax, *path, last + away, last + _RADIUS * side)
        label(ax, last + 0.14 + 0.28 * side, "+" if branch.sign > 0 else "−", size=10)
    return places


def draw_graph(
    ax: Axes,
    nodes: Mapping[str, complex],
    branches: Sequence[tuple[str, str, str, float]],
    colours: Mapping[int, str] | None = None,
    rest: str = INK,
) -> None:
    """A branch is (from, to, gain, upward bulge in inches). `colours` picks some by position."""
    for k, (first, last, gain, bulge) in enumerate(branches):
        colour = (colours or {}).get(k, rest)
        turn = np.linspace(0, np.pi, 61)
        along = (1 - np.cos(turn)) / 2
        path = nodes[first] + along * (nodes[last] - nodes[first]) + 1j * bulge * np.sin(turn)
        ax.plot(path.real, path.imag, color=colour, lw=2.2 if k in (colours or {}) else 1.3)
        heading = 0.08 * np.sign((nodes[last] - nodes[first]).real)
        arrow(ax, path[30] - heading, path[30] + heading, colour)
        label(ax, path[30] + (0.16j if bulge >= 0 else -0.16j), gain, colour)
    for name, at in nodes.items():
        ax.plot(at.real, at.imag, "o", color=INK, mfc="white", ms=21, mew=1.3)
        label(ax, at, f"${name}$", size=10)
