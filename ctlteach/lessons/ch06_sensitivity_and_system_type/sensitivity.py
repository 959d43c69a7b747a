"""One loop's answer to its reference, to a disturbance and to sensor noise, side by side."""

from typing import NamedTuple

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.response import step_curve
from ctlteach.explorers.code import loop_code
from ctlteach.explorers.controls import Hidden, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.models.plants import PLANTS
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number
from ctlteach.views.readouts import verdict
from ctlteach.views.scene import Axis, Curve, Handle, Item, Readout, Scene

_TIMES = np.linspace(0, 20, 900)
_FREQUENCIES = np.geomspace(0.01, 20, 400)
# The amplitude of the sinusoid that stands for sensor noise.
_NOISE = 0.1


class _Paths(NamedTuple):
    loop: Loop
    S: Transfer
    T: Transfer
    CS: Transfer


def sensitivity_explorer(
    *, kp: float = 2, ki: float = 0, frequency: float = 5, log_axes: bool = True
) -> Explorer:
    """The oven under C = kP + kI/s, answering a reference, a disturbance and sensor noise.

    Parameters
    ----------
    kp, ki : float
        The starting gains; `ki` is in 1/s.
    frequency : float
        That of the sinusoidal noise, in rad/s. Its amplitude is 0.1.
    log_axes : bool
        Whether |S| and |T| are drawn on logarithmic axes, or on ordinary ones.

    Returns
    -------
    Explorer

    Examples
    --------
    >>> from ctlteach.lessons import sensitivity_explorer
    >>> round(sensitivity_explorer(kp=4).design.loop.steady_error(), 2)
    0.2
    """
    oven = as_transfer(PLANTS["oven"])

    def design(kp: float, ki: float, plant_gain: float) -> _Paths:
        controller = Transfer(np.array([kp, ki], float), np.array([1.0, 0.0])) if ki else kp
        loop = Loop(oven.scaled(plant_gain), controller)
        S, T, CS = (as_transfer(loop.closed(name)) for name in ("S", "T", "effort"))
        return _Paths(loop, S, T, CS)

    controls = {
        "kp": Slider(0.1, 12, kp, step=0.1, label="kP"),
        "ki": Slider(0, 3, ki, step=0.02, unit="1/s", label="kI"),
        "plant_gain": Slider(0.5, 2, 1, step=0.05, label="Plant gain"),
        "frequency": Slider(0.3, 15, frequency, log=True, unit="rad/s", label="Noise at"),
        "log_axes": Hidden(log_axes),
    }
    return Explorer(
        design,
        controls,
        [_sizes, _reference, _disturbance, _noise, _effort],
        readouts=_readouts,
        code=lambda paths: loop_code(paths.loop),
        title="Sensitivity explorer",
        height=350,
    )


def _size(model: Transfer, w: Array | float) -> Array:
    return np.abs(np.polyval(model.num, 1j * w) / (np.polyval(model.den, 1j * w) + 1e-300))


def _hum_through(model: Transfer, w: float) -> Array:
    """The response to minus the noise: the step response of the model times s V(s)."""
    shaped = Transfer(np.array([-_NOISE * w, 0]), np.array([1, 0, w * w])) * model
    return step_curve(shaped)(_TIMES)[0]


def _against_time(title: str, name: str, curves: list[Curve], limit: float) -> Scene:
    y = Axis.fitting(name, "", 0, *(np.clip(curve.y, -limit, limit) for curve in curves))
    return Scene(title, Axis("Time", "s", 0, _TIMES[-1]), y, curves)


def _sizes(paths: _Paths, frequency: float, log_axes: bool) -> Scene:
    at = float(np.clip(_size(paths.T, frequency), 1.5e-3, 15))
    items: list[Item] = [
        Curve(_FREQUENCIES, _size(paths.S, _FREQUENCIES), "sensitivity", "|S|"),
        Curve(_FREQUENCIES, _size(paths.T, _FREQUENCIES), "complementary", "|T|", dashed=True),
        Handle(frequency, at, "noise frequency", lambda x, _: {"frequency": x}),
    ]
    x = Axis("ω", "rad/s", _FREQUENCIES[0], _FREQUENCIES[-1], log=True)
    y = Axis("Magnitude", "", 1e-3, 20, log=True)
    if not log_axes:
        x = Axis("ω", "rad/s", 0, max(6, 1.1 * frequency))
        y = Axis.fitting("Magnitude", "", 0, 1.5, _size(paths.S, _FREQUENCIES).clip(0, 20))
    return Scene(
        "Magnitudes of S and T",
        x,
        y,
        items,
        note="" if paths.loop.report.stable else "Not stable, so these magnitudes mean nothing.",
    )


def _reference(paths: _Paths) -> Scene:
    curves = [Curve(_TIMES[[0, -1]], [1, 1], "reference"), Curve(_TIMES, _step(paths, "output"))]
    return _against_time("Reference step: T", "y", curves, 3)


def _disturbance(paths: _Paths) -> Scene:
    curve = Curve(_TIMES, _step(paths, "disturbance"), "disturbance")
    return _against_time("Disturbance step: GS", "y", [curve], 2)


def _noise(paths: _Paths, frequency: float) -> Scene:
    curves = [
        Curve(_TIMES, _NOISE * np.sin(frequency * _TIMES), "noise", "v"),
        Curve(_TIMES, _hum_through(paths.T, frequency), "output", "y"),
    ]
    return _against_time("Noise: −T", "y", curves, 2)


def _effort(paths: _Paths, frequency: float) -> Scene:
    curves = [
        Curve(_TIMES, _hum_through(paths.CS, frequency), "noise", "v"),
        Curve(_TIMES, -_step(paths, "output"), "disturbance", "w"),
        Curve(_TIMES, _step(paths, "effort"), "effort", "r"),
    ]
    return _against_time("Effort, due to", "u", curves, 25)


def _step(paths: _Paths, name: str) -> Array:
    return paths.loop.curve(name)(_TIMES)[0]


def _readouts(paths: _Paths, frequency: float) -> list[Readout]:
    loop = paths.loop
    figures = {
        "Step error": loop.steady_error(),
        "Final y from w": loop.curve("disturbance").final_value,
        "Peak |S|, MS": loop.report.ms,
        "Noise in y": _NOISE * float(_size(paths.T, frequency)),
        "Noise in u": _NOISE * float(_size(paths.CS, frequency)),
    }
    shown = [
        Readout(k, number(x if loop.report.stable else None, "", 3)) for k, x in figures.items()
    ]
    return [verdict(loop), *shown]
