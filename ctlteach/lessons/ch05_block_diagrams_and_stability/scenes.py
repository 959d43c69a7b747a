"""Block diagrams and signal-flow graphs as scenes, for the explorer and the questions."""

import math
from collections.abc import Collection

import numpy as np

from ctlteach.lessons.ch05_block_diagrams_and_stability.block_diagram import SUM, TAKE_OFF, Diagram
from ctlteach.lessons.ch05_block_diagrams_and_stability.flow_graph import NODES, Graph
from ctlteach.views.scene import Axis, Curve, Item, Label, Markers, Region, Scene, joined

_PITCH, _DEPTH = 3.2, 2.1
_HALF_WIDTH = {SUM: 0.45, TAKE_OFF: 0.0}
# By how many nodes a branch advances. Longer ones must clear the labels of these.
_BULGES = {1: 0.0, -1: -0.28}


def block_scene(title: str, diagram: Diagram, stressed: Collection[str] = ()) -> Scene:
    """Points are complex numbers, x + jy, so that an arrowhead turns by multiplication."""
    strokes: list[list[complex]] = []
    items: list[Item] = []

    def arrow(*points: complex) -> None:
        back = 0.3 * (points[-2] - points[-1]) / abs(points[-2] - points[-1])
        strokes.extend([list(points), [points[-1] + back * z for z in (1 + 0.4j, 0, 1 - 0.4j)]])

    def write(at: complex, text: str) -> None:
        items.append(Label(at.real, at.imag, text, centred=True))

    def block(at: complex, name: str) -> None:
        corners = at + np.array([-1 - 0.7j, 1 - 0.7j, 1 + 0.7j, -1 + 0.7j, -1 - 0.7j])
        strokes.append(corners.tolist())
        items.extend([Region(corners.real, corners.imag, "controller")] * (name in stressed))
        write(at, name)

    places = _PITCH * (np.arange(len(diagram.line)) - (len(diagram.line) - 1) / 2)
    x = places[0] - _PITCH
    write(x - 0.5, "r")
    for part, at in zip(diagram.line, places.tolist(), strict=True):
        half = _HALF_WIDTH.get(part, 1.0)
        if part == TAKE_OFF:
            strokes.append([x, at])
            items.append(Markers([at], [0]))
        else:
            arrow(x, at - half)
        if part == SUM:
            strokes.append((at + half * np.exp(2j * np.pi * np.linspace(0, 1, 25))).tolist())
        elif part != TAKE_OFF:
            block(at, part)
        x = at + half
    arrow(x, places[-1] + _PITCH)
    write(places[-1] + _PITCH + 0.6, "y")
    for branch in diagram.branches:
        start, end, side = places[branch.start], places[branch.end], 1j if branch.above else -1j
        middle = (start + end) / 2 + _DEPTH * side
        path, gap = [start, start + _DEPTH * side], math.copysign(1, end - start)
        if branch.block:
            block(middle, branch.block)
            arrow(*path, middle - gap)
            path = [middle + gap]
        arrow(*path, end + _DEPTH * side, end + _HALF_WIDTH[SUM] * side)
        write(end - 0.7 + side, "+" if branch.sign > 0 else "−")
    outline = joined([np.array(stroke, complex) for stroke in strokes])
    items.append(Curve(outline.real, outline.imag, "plant"))
    return Scene(title, Axis("", "", -14, 14), Axis("", "", -3, 3), items, equal=True, bare=True)


def graph_scene(graph: Graph) -> Scene:
    """Branches that skip forward arch above the nodes, and those that run back hang below."""
    turn, radius = np.linspace(0, np.pi, 241), 0.16
    items: list[Item] = []
    for (first, last), (gain, integrators) in graph.items():
        bulge = _BULGES.get(last - first, math.copysign(0.75, last - first))
        path = first + (last - first) * (1 - np.cos(turn)) / 2 + 1j * bulge * np.sin(turn)
        seen = path[(abs(path - first) > radius) & (abs(path - last) > radius)]
        text = f"{gain:g}".replace("-", "−") + "/s" * integrators
        items += [
            Curve(seen.real, seen.imag, "plant", arrows=1),
            Label((first + last) / 2, bulge + math.copysign(0.13, bulge), text, centred=True),
        ]
    for k, name in enumerate(NODES):
        ring = k + radius * np.exp(2j * turn)
        items += [Curve(ring.real, ring.imag, "plant"), Label(k, 0, name, centred=True)]
    x, y = Axis("", "", -0.3, len(NODES) - 0.7), Axis("", "", -1, 1)
    return Scene("Signal-flow graph", x, y, items, equal=True, bare=True)
