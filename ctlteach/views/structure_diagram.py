"""The block diagram of a design: the blocks that it has, with one of them picked out."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np

from ctlteach.views.scene import Axis, Curve, Item, Moving, Region, Scene, joined

SYMBOLS = {
    "prefilter": "F",
    "controller": "C",
    "inner_controller": "Ci",
    "plant": "G",
    "sensor": "H",
    "inner": "Hi",
    "feedforward": "Cff",
    "hold": "hold",
    "limit": "limit",
}
_TITLE = "Block diagram"
_HALF_WIDTH, _HALF_HEIGHT, _RADIUS, _GAP, _ROW = 0.62, 0.45, 0.25, 0.62, 1.35
_BOX = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j, -1 - 1j])
_CIRCLE = _RADIUS * np.exp(2j * np.pi * np.linspace(0, 1, 25))
_HEAD = np.array([0, -0.26 + 0.11j, -0.26 - 0.11j, 0])


def _half_width(name: str) -> float:
    return _RADIUS if name[0] == "+" else _HALF_WIDTH + 0.25 * (len(SYMBOLS[name]) > 3)


class _Sheet:
    def __init__(self, chosen: str) -> None:
        self.chosen = chosen
        self.lines: list[np.ndarray] = []
        self.items: list[Item] = []

    def text(self, at: complex, text: str) -> None:
        self.items.append(Moving(0, at.real, at.imag, style="plant", text=text))

    def block(self, at: complex, name: str) -> None:
        corners = at + _half_width(name) * _BOX.real + 1j * _HALF_HEIGHT * _BOX.imag
        if name == self.chosen:
            self.items += [kind(corners.real, corners.imag, "effort") for kind in (Region, Curve)]
        else:
            self.lines.append(corners)
        self.text(at, SYMBOLS[name])

    def wire(self, *points: complex) -> None:
        """A signal's path, with an arrowhead at its end."""
        self.lines.append(np.array(points, complex))
        end, step = points[-1], points[-1] - points[-2]
        self.items.append(Moving(0, end.real, end.imag, _HEAD * step / abs(step), "plant", fill=1))

    def branch(self, start: float, end: float, level: float, name: str, sign: str) -> None:
        """From the main line at `start`, through a block if named, to the junction at `end`."""
        corner, last = complex(end, level), complex(end, np.sign(level) * _RADIUS)
        if name:
            middle, half = complex((start + end) / 2, level), np.sign(end - start) * _HALF_WIDTH
            self.wire(start, complex(start, level), middle - half)
            self.block(middle, name)
            self.wire(middle + half, corner, last)
        else:
            self.wire(start, complex(start, level), corner, last)
        self.text(complex(end - 0.36, np.sign(level) * 0.62), sign)


def block_diagram(blocks: Collection[str], chosen: str = "") -> Scene:
    """`blocks` are keys of `SYMBOLS`. The controller and the plant are always there."""
    # Each junction is named by the path that ends at it.
    line = ["prefilter", "+sensor", "controller", "+inner", "inner_controller", "+feedforward"]
    always = ("+sensor", "controller", "plant")
    line = [p for p in (*line, "limit", "hold", "plant") if p in always or p.lstrip("+") in blocks]
    sheet, place, ends, x = _Sheet(chosen), {}, [0.0], 1.2
    for part in line:
        half = _half_width(part)
        place[part] = x + half
        ends += [x, x + 2 * half]
        x += 2 * half + _GAP
        if part[0] == "+":
            sheet.lines.append(place[part] + _CIRCLE)
        else:
            sheet.block(place[part], part)
    width = x + 0.6
    for start, end in list(pairwise([*ends, width]))[::2]:
        sheet.wire(start, end)
    depth = _ROW * (1 + ("inner" in blocks))
    sheet.branch(x - 0.1, place["+sensor"], -depth, "sensor" * ("sensor" in blocks), "−")
    if "inner" in blocks:
        sheet.branch(x - 0.1, place["+inner"], -_ROW, "inner", "−")
    if "feedforward" in blocks:
        sheet.branch(0.6, place["+feedforward"], _ROW, "feedforward", "+")
    for name, at in (("r", 0.2), ("u", ends[-2] - _GAP / 2), ("y", width - 0.25)):
        sheet.text(complex(at, 0.5), name)
    lines, top = joined(sheet.lines), _ROW * ("feedforward" in blocks) + 0.9
    return Scene(
        _TITLE,
        Axis("", "", -0.1, width + 0.1),
        Axis("", "", -depth - 0.6, top),
        [Curve(lines.real, lines.imag, "plant"), *sheet.items],
        equal=True,
        bare=True,
    )


def is_long(scene: Scene) -> bool:
    """Whether this is a diagram whose names would not fit their blocks in an ordinary panel."""
    return scene.title == _TITLE and scene.x.high > 13.5
