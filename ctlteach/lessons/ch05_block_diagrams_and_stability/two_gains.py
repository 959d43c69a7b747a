"""The region of the (kP, kI) plane in which a loop is stable."""

from functools import cache

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.loop import stable_gains
from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.ch05_block_diagrams_and_stability.routh_table import routh_panel
from ctlteach.models import polynomial
from ctlteach.models.plants import PLANTS
from ctlteach.models.systems import as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import root_list
from ctlteach.views import panels
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Axis, Curve, Handle, Item, Readout, Region, Scene

_PLANTS = {"oven": PLANTS["oven"], "two lags": "1/((s + 1)(s + 2))"}
_KP, _KI = Axis("kP", "", -3, 13), Axis("kI", "1/s", -1, 6)


def two_gains_explorer(*, plant: str = "oven", kp: float = 4, ki: float = 1.5) -> Explorer:
    """Drag the gains of kP + kI/s through the stable region.

    Parameters
    ----------
    plant : str
        "oven" or "two lags".
    kp, ki : float
        The starting gains; `ki` is in 1/s.

    Returns
    -------
    Explorer
        Its `design` is the `Loop`.

    Examples
    --------
    >>> from ctlteach.lessons import two_gains_explorer
    >>> two_gains_explorer(kp=1.5, ki=0.5).design.report.stable
    True
    """
    models = {name: as_transfer(text) for name, text in _PLANTS.items()}

    def design(plant: str, kp: float, ki: float) -> Loop:
        controller = Transfer(polynomial.trim(np.array([kp, ki], float)), np.array([1.0, 0.0]))
        return Loop(models[plant], controller)

    controls = {
        "kp": Slider(_KP.low, _KP.high, kp, step=0.05, label="kP"),
        "ki": Slider(_KI.low, _KI.high, ki, step=0.05, unit="1/s", label="kI"),
        "plant": Choice(list(_PLANTS), plant, label="Plant"),
    }
    return Explorer(
        design,
        controls,
        [_map, panels.step, routh_panel],
        readouts=_readouts,
        title="Two-gain explorer",
        layout="ABC",
        height=300,
    )


@cache
def _region(plant: str) -> tuple[Item, ...]:
    """For each kP, the largest stable kI. With these plants the smallest is always 0."""
    model = as_transfer(_PLANTS[plant])
    kp, top = np.arange(_KP.low, _KP.high + 0.1, 0.25), []
    for gain in kp:
        inner = polynomial.add(model.den, gain * model.num)
        ranges = stable_gains(Transfer(model.num, np.append(inner, 0)))
        top.append(ranges[0][1] if ranges else 0.0)
    inside = np.flatnonzero(top)
    kept = slice(inside[0] - 1, inside[-1] + 2)
    x, y = np.r_[kp[kept], kp[kept][-1], kp[kept][0]], np.r_[top[kept], 0, 0]
    return Region(x, y, "sensitivity", "stable"), Curve(x, y, "sensitivity bound")


def _map(_: Loop, plant: str, kp: float, ki: float) -> Scene:
    handle = Handle(kp, ki, "gains", lambda x, y: {"kp": round(x, 2), "ki": round(y, 2)})
    return Scene("The two gains", _KP, _KI, [*_region(plant), handle])


def _readouts(loop: Loop) -> list[Readout]:
    figures = loop_readouts(loop, figures=("overshoot_pct", "settling_time"))
    return [*(r for r in figures if r.label), Readout("Poles", root_list(loop.poles.tolist(), 3))]
