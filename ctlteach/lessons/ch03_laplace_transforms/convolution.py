"""A convolution, built up one instant at a time."""

from typing import NamedTuple

import numpy as np

from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.models.polynomial import Array
from ctlteach.views.scene import Axis, Curve, Handle, Item, Readout, Region, Scene

_STEP, _COUNT = 0.01, 800
_TIMES = _STEP * np.arange(_COUNT + 1)
# The integral is a sum over slices, each taken at its middle so that no jump is ever sampled.
_MIDDLES = _TIMES[1:] - _STEP / 2
_INPUTS = {
    "pulse": 1.0 * (_MIDDLES < 2),
    "step": np.ones(_COUNT),
    "two kicks": 5.0 * ((_MIDDLES < 0.2) | ((_MIDDLES > 3) & (_MIDDLES < 3.2))),
    "sine": np.sin(3 * _MIDDLES),
}
_SYSTEMS = {
    "lag": lambda rate: rate * np.exp(-rate * _MIDDLES),
    "ringing": lambda rate: np.exp(-rate * _MIDDLES) * np.sin(3 * _MIDDLES),
}


class _Signals(NamedTuple):
    u: Array
    g: Array
    y: Array


def convolution_explorer(
    *, signal: str = "pulse", system: str = "lag", rate: float = 1, now: float = 2.5
) -> Explorer:
    """Slide the present along. `system` is "lag", g = a exp(-at), or "ringing", exp(-at) sin 3t."""
    controls = {
        "now": Slider(0.1, 8, now, step=0.05, label="Time t", unit="s"),
        "rate": Slider(0.2, 5, rate, step=0.1, label="Decay a", unit="1/s"),
        "signal": Choice(list(_INPUTS), signal, label="Input"),
        "system": Choice({"first-order": "lag", "oscillatory": "ringing"}, system, label="System"),
    }
    return Explorer(_signals, controls, [_overlap, _output], readouts=_area, title="Convolution")


def _signals(signal: str, system: str, rate: float) -> _Signals:
    u, g = _INPUTS[signal], _SYSTEMS[system](rate)
    return _Signals(u, g, np.append(0, _STEP * np.convolve(u, g)[:_COUNT]))


def _move(x: float, _: float) -> dict[str, float]:
    return {"now": round(x, 2)}


def _overlap(signals: _Signals, now: float) -> Scene:
    k = round(now / _STEP)
    past, memory = _MIDDLES[:k], signals.g[:k][::-1]
    product = signals.u[:k] * memory
    items: list[Item] = [
        Region(np.r_[0, past, now], np.r_[0, product, 0], "output", "product"),
        Curve(np.r_[0, past, now], np.r_[0, product, 0], "output"),
        Curve(np.r_[-1, 0, _MIDDLES], np.r_[0, 0, signals.u], "effort", "input u(λ)"),
        Curve(np.r_[now - _MIDDLES[::-1], now], np.r_[signals.g[::-1], 0], "plant", "g(t − λ)"),
        Handle(now, 0, "The present", _move),
    ]
    y = Axis.fitting("Signals", "", signals.u, signals.g, signals.g * signals.u.max(), 0, 1.3)
    return Scene("The past", Axis("Past time λ", "s", -1, 8.2), y, items)


def _output(signals: _Signals, now: float) -> Scene:
    k = round(now / _STEP)
    items: list[Item] = [
        Curve(_TIMES, signals.y, "guide"),
        Curve(_TIMES[: k + 1], signals.y[: k + 1]),
        Handle(now, signals.y[k], "The output now", _move, style="output"),
    ]
    y = Axis.fitting("Output y", "", signals.y)
    return Scene("The shaded area, so far", Axis("Time t", "s", 0, 8.2), y, items)


def _area(signals: _Signals, now: float) -> list[Readout]:
    return [Readout("Shaded area", f"y({now:g} s) = {signals.y[round(now / _STEP)]:.3f}")]
