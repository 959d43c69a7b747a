"""Three ways to track a signal, run on a motor that differs from the model they were given."""

from functools import cache
from typing import NamedTuple

import control
import numpy as np

from ctlteach.analysis.response import step_curve
from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.ch16_tracking_and_dead_time.signal_models import (
    error_space,
    extended_model,
    model_following,
    signal_model,
)
from ctlteach.lessons.shared.estimators import compensator, full_estimator
from ctlteach.lessons.shared.state_feedback import place
from ctlteach.models.polynomial import Array, add, trim
from ctlteach.models.systems import as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number
from ctlteach.views.scene import Axis, Curve, Item, Readout, Scene

_MOTOR = control.ss([[0, 1], [0, -1]], [[0], [1]], [[1, 0]], 0)
_GENERATORS = {"sine": [1.0, 0.0, 1.0], "step": [1.0, 0.0]}
_STYLES = ("effort", "output", "sensitivity")
_T = np.linspace(0, 20, 501)
# Below this a steady-state error is rounding.
_NONE = 1e-9


class Law(NamedTuple):
    """The controller d u = cr r - cy y. Since the state is [y, y'], K x is a polynomial in s."""

    d: Array
    cy: Array
    cr: Array


class Trial(NamedTuple):
    """`lasting` is the amplitude of the error that remains, or None if the loop is not stable."""

    error: Array
    lasting: float | None


@cache
def _laws(signal: str) -> dict[str, Law]:
    generator = np.array(_GENERATORS[signal])
    order, root3 = len(generator) - 1, np.sqrt(3)
    pair = [-1 + root3 * 1j, -1 - root3 * 1j]
    more = [-root3 + 1j, -root3 - 1j] if order == 2 else [-2]
    K = place(_MOTOR.A, _MOTOR.B, pair)
    M, N = model_following(_MOTOR, signal_model(generator), np.eye(1, order))

    on_error, on_state = np.split(place(*error_space(_MOTOR, generator), pair + more)[0], [order])
    inside = add(on_error[::-1], np.convolve(generator, on_state[::-1]))

    extended = extended_model(_MOTOR, generator)
    L = place(extended.A.T, extended.C.T, 2 * np.array(pair + more))
    law = as_transfer(compensator(full_estimator(extended, L), np.hstack([np.eye(1, order), K])))
    feedforward, feedback = (
        ("Model following", "Internal model") if order == 2 else ("Nbar", "Integral control")
    )
    return {
        feedforward: Law(np.ones(1), K[0, ::-1], (N + K @ M)[0, ::-1]),
        feedback: Law(generator, inside, on_error[::-1]),
        "Extended estimator": Law(law.den, law.num, law.num),
    }


def _trials(
    signal: str, gain: float, friction: float, load: float, frequency: float
) -> dict[str, Trial]:
    w = frequency if signal == "sine" else 0.0
    # The reference is the step response of this.
    shape = Transfer(np.array([w, 0]), np.array([1, 0, w * w])) if w else as_transfer(1)
    trials = {}
    for name, (d, cy, cr) in _laws(signal).items():
        closed = add(np.convolve([1, friction, 0], d), gain * cy)
        error = Transfer(trim(add(closed, -gain * add(cr, load * d))), closed)
        lasting = float(abs(np.polyval(error.num, 1j * w) / np.polyval(closed, 1j * w)))
        stable = np.all(error.poles.real < 0)
        trials[name] = Trial(step_curve(error * shape)(_T)[0], lasting if stable else None)
    return trials


def _scene(
    title: str, name: str, curves: dict[str, Array], first: Item, reach: float, legend: bool
) -> Scene:
    lines = [
        Curve(_T, y, style, label if legend else "")
        for style, (label, y) in zip(_STYLES, curves.items(), strict=True)
    ]
    seen = np.clip(list(curves.values()), -reach, reach)
    return Scene(
        title, Axis("Time", "s", 0, _T[-1]), Axis.fitting(name, "", seen, 0), [first, *lines]
    )


def _outputs(trials: dict[str, Trial], signal: str, frequency: float) -> Scene:
    r = np.sin(frequency * _T) if signal == "sine" else np.ones_like(_T)
    outputs = {name: r - trial.error for name, trial in trials.items()}
    return _scene("Output", "y", outputs, Curve(_T, r, "reference"), 2.5, legend=False)


def _errors(trials: dict[str, Trial]) -> Scene:
    errors = {name: trial.error for name, trial in trials.items()}
    return _scene("Error", "r − y", errors, Curve([0, _T[-1]], [0, 0], "axis"), 1.5, legend=True)


def _readouts(trials: dict[str, Trial]) -> list[Readout]:
    def text(lasting: float | None) -> str:
        if lasting is None:
            return "not stable"
        return "stable, " + (
            "no steady-state error"
            if lasting < _NONE
            else f"steady-state error {number(lasting, digits=3)}"
        )

    return [
        Readout(name, text(lasting), lasting is not None and lasting < _NONE)
        for name, (_, lasting) in trials.items()
    ]


def tracking_schemes_explorer(*, signal: str = "sine", friction: float = 1.5) -> Explorer:
    """Controllers made for 1/(s(s + 1)), and a step or a sine of 1 rad/s, meet other values.

    The true plant is gain/(s(s + friction)), and `load` times the reference adds to its input.
    """
    controls = {
        "gain": Slider(0.2, 3, 1, step=0.05, label="True gain"),
        "friction": Slider(0, 3, friction, step=0.05, label="True friction", unit="1/s"),
        "load": Slider(-2, 2, 0, step=0.1, label="Disturbance"),
        "frequency": Slider(
            0.5,
            1.5,
            1,
            step=0.01,
            label="True ω",
            unit="rad/s",
            shown=lambda signal: signal == "sine",
        ),
        "signal": Choice(list(_GENERATORS), signal, label="Signal"),
    }
    return Explorer(
        _trials,
        controls,
        [_outputs, _errors],
        readouts=_readouts,
        title="Tracking explorer",
        layout="AABBB",
        height=320,
    )
