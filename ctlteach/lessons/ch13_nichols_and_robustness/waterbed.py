"""Bode's sensitivity integral: push |S| down in one place and it rises in another."""

import math
from dataclasses import replace

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number
from ctlteach.views import panels
from ctlteach.views.readouts import verdict
from ctlteach.views.scene import Axis, Curve, Item, Readout, Region, Scene

_SHOWN = np.linspace(0.01, 120, 801)
# Wide enough that the tails are negligible at every slider setting.
_SUMMED = np.geomspace(1e-6, 1e7, 6001)


def waterbed_explorer(*, gain: float = 8, pole: float = -1, actuator: float = 10) -> Explorer:
    """The areas under ln|S| for PI control, K(s + 1)/s, of a/((s - pole)(s + a)).

    Parameters
    ----------
    gain : float
        The gain K.
    pole : float
        The plant's pole, in 1/s. A positive one is unstable.
    actuator : float
        The actuator's bandwidth a, in rad/s.

    Returns
    -------
    Explorer

    Examples
    --------
    >>> round(waterbed_explorer().design.report.ms, 2)
    1.39
    """

    def design(gain: float, pole: float, actuator: float) -> Loop:
        plant = Transfer(np.array([actuator]), np.poly([pole, -actuator]))
        return Loop(plant, Transfer(np.array([gain, gain]), np.array([1.0, 0.0])))

    controls = {
        "gain": Slider(1, 40, gain, log=True, label="Gain K"),
        "pole": Slider(-3, 5, pole, step=0.1, label="Pole p", unit="1/s"),
        "actuator": Slider(5, 50, actuator, log=True, label="Actuator a", unit="rad/s"),
    }
    shown = [_bed, panels.step]
    return Explorer(design, controls, shown, readouts=_readouts, title="Waterbed", height=320)


def _log_s(loop: Loop, w: Array) -> Array:
    L = np.polyval(loop.open.num, 1j * w) / np.polyval(loop.open.den, 1j * w)
    # log1p keeps the far tail, where |1 + L| differs from 1 by less than rounding.
    return -0.5 * np.log1p(np.maximum(2 * L.real + np.abs(L) ** 2, 1e-12 - 1))


def _bed(loop: Loop) -> Scene:
    height, w = _log_s(loop, _SHOWN), np.r_[_SHOWN[0], _SHOWN, _SHOWN[-1]]
    y_axis = Axis("ln |S|", "", -2.5, max(1.5, 1.1 * float(height.max())))
    scene = Scene("Sensitivity, linear in ω", Axis("ω", "rad/s", 0, 50), y_axis)
    items: list[Item] = [
        Region(w, np.r_[0, height.clip(None, 0), 0], "output", "feedback helps"),
        Region(w, np.r_[0, height.clip(0, None), 0], "forbidden", "feedback harms"),
        scene.rule(y=0, style="axis"),
        Curve(_SHOWN, height, "sensitivity"),
    ]
    return replace(scene, items=items)


def _readouts(loop: Loop, pole: float) -> list[Readout]:
    if not loop.report.stable:
        return [verdict(loop), Readout("", "Bode's integral holds only for a stable loop.")]
    strips = _log_s(loop, _SUMMED) * np.gradient(_SUMMED)
    below, above = -strips[strips < 0].sum(), strips[strips > 0].sum()
    areas = {
        "Area below": below,
        "Area above": above,
        "Above less below": above - below,
        "π × unstable pole": math.pi * max(pole, 0),
    }
    return [
        verdict(loop),
        *(Readout(name, f"{round(area, 2) + 0.0:.2f} rad/s") for name, area in areas.items()),
        Readout("Sensitivity peak", number(loop.report.ms, digits=3)),
    ]
