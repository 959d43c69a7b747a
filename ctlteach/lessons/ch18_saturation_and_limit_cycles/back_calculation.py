"""Integrator windup and its two usual cures."""

import math

import numpy as np

from ctlteach.analysis.simulation import Run
from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.shared.nonlinear_loop import simulate_windup
from ctlteach.lessons.shared.phase_plane import arrival_time
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import as_transfer
from ctlteach.models.typeset import number
from ctlteach.views.scene import Axis, Curve, Readout, Scene

Trial = tuple[Run, Array]


def back_calculation_explorer(
    *, kp: float = 2, ki: float = 4, limit: float = 1, step: float = 1, until: float = 10
) -> Explorer:
    """A PI controller drives 1/s through a limit; the unprotected loop is drawn for comparison."""
    plant, t = as_transfer("1/s"), np.linspace(0, until, 2001)

    def trial(cure: str, ka: float, step: float) -> Trial:
        return simulate_windup(
            plant,
            t,
            kp=kp,
            ki=ki,
            limit=limit,
            step=step,
            ka=ka if cure == "back-calculation" else 0,
            conditional=cure == "conditional",
        )

    def design(cure: str, ka: float, step: float) -> tuple[Trial, Trial]:
        return trial(cure, ka, step), trial("none", 0, step)

    controls = {
        "cure": Choice(["back-calculation", "conditional"], label="Cure"),
        "ka": Slider(
            0.01, 100, 0.1, log=True, label="Ka", shown=lambda cure: cure == "back-calculation"
        ),
        "step": Slider(0.1 * step, 3 * step, step, label="Step"),
    }
    panels = [_output, _effort, _integral]
    return Explorer(design, controls, panels, readouts=_readouts, title="Anti-windup explorer")


def _pair(title: str, name: str, t: Array, cured: Array, wound: Array, style: str) -> Scene:
    items = [
        Curve(t[::2], wound[::2], "noise", "unprotected", dashed=True),
        Curve(t[::2], cured[::2], style, "protected"),
    ]
    return Scene(title, Axis("Time", "s", 0, t[-1]), Axis.fitting(name, "", cured, wound), items)


def _output(trials: tuple[Trial, Trial]) -> Scene:
    (cured, _), (wound, _) = trials
    return _pair("Output", "y", cured.t, cured.y, wound.y, "output")


def _effort(trials: tuple[Trial, Trial]) -> Scene:
    (cured, _), (wound, _) = trials
    return _pair("Actuator", "u", cured.t, cured.u, wound.u, "effort")


def _integral(trials: tuple[Trial, Trial]) -> Scene:
    (run, cured), (_, wound) = trials
    return _pair("Integral term", "I", run.t, cured, wound, "disturbance")


def _readouts(trials: tuple[Trial, Trial], step: float) -> list[Readout]:
    (cured, _), (wound, _) = trials
    over, unprotected = (max(100 * (run.y.max() / step - 1), 0) for run in (cured, wound))
    settling = arrival_time(cured.t, cured.y - step, 0.01 * step)
    return [
        Readout("Overshoot", f"{over:.1f} %"),
        Readout("Unprotected", f"{unprotected:.1f} %"),
        Readout("Settling time", "not yet" if math.isinf(settling) else number(settling, "s", 3)),
        Readout("Most negative u", f"{cured.u.min():.2f}"),
    ]
