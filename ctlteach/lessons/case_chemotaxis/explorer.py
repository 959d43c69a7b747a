"""Two ways for a bacterium to adapt, of which only one survives a change in its enzymes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ctlteach.analysis.response import step_response
from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number
from ctlteach.views.scene import Readout, Scene
from ctlteach.views.time_panels import signals

_TIMES = np.linspace(0, 15, 301)
_RAMP_RATE = 0.2


class Cell(NamedTuple):
    """Changes from rest. `left` is the lasting part of the answer to a step, in per cent."""

    attractant: Array
    methylation: Array
    activity: Array
    pole: float
    left: float


def chemotaxis_explorer(*, K: float = 0.5, Km: float = 2, scheme: str = "tuned") -> Explorer:
    """a = K (m - l), with m' = g l - m ("tuned") or m' = -g Km a - leak m ("feedback").

    The parameters are illustrative, not measured.
    """

    def design(scheme: str, stimulus: str, enzymes: float, leak: float) -> Cell:
        drive = enzymes if scheme == "tuned" else enzymes * K * Km
        rate = 1.0 if scheme == "tuned" else drive + leak
        num, den, attractant = [drive], [1, rate], np.ones_like(_TIMES)
        if stimulus == "ramp":
            num, den, attractant = [_RAMP_RATE * drive], [1, rate, 0], _RAMP_RATE * _TIMES
        m = step_response(Transfer(np.array(num), np.array(den)), _TIMES)
        return Cell(attractant, m, K * (m - attractant), -rate, 100 * (1 - drive / rate))

    controls = {
        "scheme": Choice(["tuned", "feedback"], scheme, label="Scheme"),
        "stimulus": Choice(["step", "ramp"], label="Attractant"),
        "enzymes": Slider(0.25, 2, 0.7, step=0.05, label="Enzymes g"),
        "leak": Slider(
            0, 1, 0, step=0.01, label="Leak λ", unit="1/s", shown=lambda scheme: scheme != "tuned"
        ),
    }
    return Explorer(
        design, controls, [_memory, _activity], readouts=_figures, title="Chemotaxis", height=300
    )


def _from_rest(curves: dict[str, Array], title: str) -> Scene:
    t = np.concatenate([[-2, 0], _TIMES])
    padded = {name: np.concatenate([[0, 0], values]) for name, values in curves.items()}
    return signals(t, padded, title, "Change from rest")


def _memory(cell: Cell) -> Scene:
    curves = {"attractant ℓ": cell.attractant, "methylation m": cell.methylation}
    return _from_rest(curves, "The present and the memory")


def _activity(cell: Cell) -> Scene:
    scene = _from_rest({"": cell.activity}, "Activity a, which sets the tumbling")
    return replace(scene, items=[scene.rule(y=0, style="reference"), *scene.items])


def _figures(cell: Cell) -> list[Readout]:
    return [
        Readout("Pole", number(cell.pole, "1/s", 3) + ", stable"),
        Readout("Left after a step", number(cell.left, "%", 3), abs(cell.left) < 1e-9),
    ]
