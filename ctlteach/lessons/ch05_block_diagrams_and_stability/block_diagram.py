"""Block diagrams with one main line, solved from their equations and not by the reduction rules."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ctlteach.models.expression import Node, parse

SUM, TAKE_OFF = "+", "."


class Branch(NamedTuple):
    """A path from the take-off point at `start` to the junction at `end`, counted from 0."""

    start: int
    end: int
    sign: int
    block: str = ""
    above: bool = False


class Diagram(NamedTuple):
    """`line` has a character for each part from input to output: +, a dot, or a block's letter."""

    line: str
    branches: tuple[Branch, ...] = ()

    @property
    def blocks(self) -> set[str]:
        return {*self.line, *(branch.block for branch in self.branches)} - {SUM, TAKE_OFF, ""}

    def gain(self, values: Mapping[str, float]) -> float:
        """Output over input when each block has the value given for its letter."""
        # Signal 0 is the input, and signal k + 1 leaves part k.
        links = np.diag([values.get(part, 1.0) for part in self.line], -1)
        for branch in self.branches:
            links[branch.end + 1, branch.start + 1] += branch.sign * values.get(branch.block, 1.0)
        identity = np.eye(len(links))
        try:
            return float(np.linalg.solve(identity - links, identity[0])[-1])
        except np.linalg.LinAlgError:
            raise ValueError(
                "With this block, 1 + L is zero and the diagram has no solution. Check its sign."
            ) from None


CROSSED = Diagram("+A+B.C.", (Branch(4, 0, -1, "F"), Branch(6, 2, 1, "H", True)))


def formula_value(text: str, values: Mapping[str, float]) -> float:
    """The value of a typed formula such as "AB/(1 + ABH)", in either case."""
    known = {name.lower(): number for name, number in values.items()}

    def value(node: Node) -> float:
        if node.kind in ("number", "name"):
            return float(node.value) if node.kind == "number" else known[node.name]
        if node.kind == "call":
            raise ValueError("A block needs no exponential here. Use +, -, *, / and brackets.")
        parts = [value(part) for part in node.parts]
        if node.kind in ("negate", "reciprocal"):
            return -parts[0] if node.kind == "negate" else 1 / np.float64(parts[0])
        if node.kind == "power":
            return float(np.power(parts[0], parts[1]))
        return sum(parts) if node.kind == "sum" else math.prod(parts)

    with np.errstate(all="ignore"):
        result = float(value(parse(text, known, functions=())[0]))
    if not abs(result) < 1e100:
        raise ValueError("This formula has no finite value. Look for a division by zero.")
    return result
