"""Newton's method on the five PGD equations, and the root that each start leads to."""

import numpy as np

from ctlteach.explorers.controls import Button, Control, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.lab_pgd_controller.pgd_equations import FiveEquations, character
from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import number
from ctlteach.views.scene import Axis, Curve, Readout, Scene, Table
from ctlteach.views.styles import SERIES

_NAMES = ("b2", "b1", "b0", "a1", "a0")


def pgd_newton_explorer(*, start: tuple[float, ...] = (1, 1, 1, 1, 1)) -> Explorer:
    """The authors' example, solved from `start`, which is [b2, b1, b0, a1, a0]."""
    equations = FiveEquations()
    roots = np.array(equations.roots())

    def iterate(b2: float, b1: float, b0: float, a1: float, a0: float) -> Array:
        return equations.newton([b2, b1, b0, a1, a0], most=100)

    def gaps(path: Array) -> Array:
        """For each iterate and root, the largest relative error in a coefficient."""
        return np.abs(path[:, None] / roots - 1).max(axis=2).clip(1e-12, 1e30)

    def reached(path: Array) -> list[int]:
        return list(np.flatnonzero(gaps(path[-1:])[0] < 1e-6).tolist())

    def progress(path: Array) -> Scene:
        errors, steps = gaps(path), np.arange(len(path))
        items = [Curve(steps, errors[:, k], SERIES[k], f"root {k + 1}") for k in range(len(roots))]
        x = Axis("Iteration", "", 0, max(len(path) - 1, 5))
        y = Axis("Relative error", "", 1e-9, 10 * float(errors.max()), log=True)
        return Scene("Distance from each root", x, y, items)

    def table(path: Array) -> Table:
        rows = [["", *(f"root {k + 1}" for k in range(len(roots)))]]
        rows += [[name, *(f"{x:.3g}" for x in roots[:, j])] for j, name in enumerate(_NAMES)]
        marked = [(row, k + 1) for k in reached(path) for row in range(len(rows))]
        return Table("The real roots", rows, marked=marked)

    def readouts(path: Array) -> list[Readout]:
        found = [
            Readout(f"Reaches root {k + 1}", character(roots[k]), bool(roots[k].min() > 0))
            for k in reached(path)
        ]
        lost = [Readout("Reaches", "no root", False)]
        return [*(found or lost), Readout("Iterations", number(len(path) - 1))]

    controls: dict[str, Control] = {
        name: Slider(0.01, 1e9, value, log=True, label=f"Start {name}")
        for name, value in zip(_NAMES, start, strict=True)
    }
    controls["near"] = Button(
        lambda _: dict(zip(_NAMES, (2 * roots[0]).tolist(), strict=True)), label="Twice root 1"
    )
    return Explorer(
        iterate, controls, [progress, table], readouts=readouts, title="Newton's method", height=300
    )
