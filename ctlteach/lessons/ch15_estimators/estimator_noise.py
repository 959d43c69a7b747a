"""An estimator's speed against the sensor noise that it lets through."""

from functools import cache, lru_cache
from typing import NamedTuple

import control
import numpy as np
from scipy import signal

from ctlteach.analysis.simulation import sensor_noise
from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.shared.estimators import full_estimator, reduced_estimator
from ctlteach.lessons.shared.state_feedback import place
from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import number
from ctlteach.views.scene import Axis, Curve, Item, Markers, Readout, Scene

_STEP, _BAND = 0.01, 0.01
_T = _STEP * np.arange(1001)
_SHOWN = _T <= 6
_NOISE = sensor_noise(1, len(_T))
# The pendulum is struck at rest, so its angle is sin t and its rate cos t.
_PENDULUM = control.ss([[0, 1], [-1, 0]], [[0], [1]], [[1, 0]], 0)
_ORDERS = {"full": "output", "reduced": "effort"}
_SLOWEST, _FASTEST = 1, 40


class Estimate(NamedTuple):
    """The estimated rate with a perfect sensor, and what noise of unit size adds to it."""

    L: Array
    clean: Array
    jitter: Array

    @property
    def settling_time(self) -> float:
        return float(_T[np.abs(self.clean - np.cos(_T)) > _BAND][-1] + _STEP)

    @property
    def noise_gain(self) -> float:
        return float(np.sqrt(np.mean(self.jitter**2)))


@lru_cache(maxsize=128)
def _estimate(order: str, speed: float) -> Estimate:
    A, C = _PENDULUM.A, _PENDULUM.C
    if order == "full":
        L = place(A.T, C.T, [-speed, -speed])
        estimator = full_estimator(_PENDULUM, L)
    else:
        L = place(A[1:, 1:].T, A[:1, 1:].T, [-speed])
        estimator = reduced_estimator(_PENDULUM, L)
    to_rate = (estimator.A, estimator.B[:, :1], estimator.C[1:], estimator.D[1:, :1])
    num, den = signal.ss2tf(*signal.cont2discrete(to_rate, _STEP, "bilinear")[:4])
    return Estimate(L.ravel(), *signal.lfilter(num[0], den, [np.sin(_T), _NOISE]))


@cache
def _frontier(order: str) -> Array:
    estimates = [_estimate(order, speed) for speed in np.geomspace(_SLOWEST, _FASTEST, 24)]
    return np.array([(e.settling_time, e.noise_gain) for e in estimates]).T


def _rate(estimate: Estimate, order: str, noise: float) -> Scene:
    t, rate = _T[_SHOWN], (estimate.clean + noise * estimate.jitter)[_SHOWN]
    items = [Curve(t, rate, _ORDERS[order], "estimate"), Curve(t, np.cos(t), "plant", "true")]
    y = Axis.fitting("Rate", "rad/s", rate, [-1.2, 1.2])
    return Scene("The rate, which no sensor measures", Axis("Time", "s", 0, t[-1]), y, items)


def _sensor(_: Estimate, noise: float) -> Scene:
    t, angle = _T[_SHOWN], (np.sin(_T) + noise * _NOISE)[_SHOWN]
    y = Axis.fitting("Angle", "rad", angle)
    return Scene(
        "What the sensor gives", Axis("Time", "s", 0, t[-1]), y, [Curve(t, angle, "noise")]
    )


def _trade_off(estimate: Estimate, order: str, noise: float) -> Scene:
    items: list[Item] = [
        Curve(_frontier(name)[0], noise * _frontier(name)[1], style, name)
        for name, style in _ORDERS.items()
    ]
    now = Markers([estimate.settling_time], [noise * estimate.noise_gain], "square", _ORDERS[order])
    x = Axis("Settling time", "s", 0.08, 10, log=True)
    y = Axis("RMS", "rad/s", noise / 100, noise * 60, log=True)
    return Scene("Jitter against speed", x, y, [*items, now])


def _readouts(estimate: Estimate, noise: float) -> list[Readout]:
    return [
        Readout("L", f"[{', '.join(number(gain, digits=3) for gain in estimate.L.round(9))}]"),
        Readout("Error settles in", number(estimate.settling_time, "s", 3)),
        Readout("Jitter (RMS)", number(noise * estimate.noise_gain, "rad/s", 3)),
    ]


def estimator_noise_explorer(*, speed: float = 3, noise: float = 0.02) -> Explorer:
    """Estimate a pendulum's rate from a noisy angle, with every estimator pole at -`speed`.

    `noise` is the standard deviation of the sensor, which is read 100 times a second.
    """
    controls = {
        "speed": Slider(_SLOWEST, _FASTEST, speed, log=True, label="Pole speed", unit="rad/s"),
        "noise": Slider(0.001, 0.1, noise, log=True, label="Noise", unit="rad"),
        "order": Choice(list(_ORDERS), label="Order"),
    }
    return Explorer(
        _estimate,
        controls,
        [_rate, _sensor, _trade_off],
        readouts=_readouts,
        title="Estimator explorer",
    )
