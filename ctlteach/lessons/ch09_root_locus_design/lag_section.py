"""What a lag section buys, and the slow root that it leaves."""

from dataclasses import replace

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.response import step_curve
from ctlteach.analysis.specs import Specs
from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer, Panel
from ctlteach.lessons.ch09_root_locus_design.loci import close_up, fixed_locus
from ctlteach.models.controllers import Lag, Lead, compensator
from ctlteach.models.plants import PLANTS
from ctlteach.models.systems import as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number
from ctlteach.views import panels, time_panels
from ctlteach.views.controller_text import controller_readouts
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Curve, Handle, Readout, Scene

_KV = 70
_SPECS = Specs(overshoot_pct=20, rise_time=0.3, kv=_KV)
_GAIN, _LEAD = 91, Lead(2, 13)
_TIMES = np.r_[np.linspace(0, 3, 150), np.linspace(3.1, 60, 250)]


def lag_section_explorer(*, zero: float = 0.5, ratio: float = 3) -> Explorer:
    """The motor under 91(s + 2)/(s + 13), times the lag (s + zero)/(s + zero/ratio)."""
    plant = as_transfer(PLANTS["motor"])

    def design(zero: float, ratio: float) -> Loop:
        return Loop(plant, compensator(_GAIN, [_LEAD, Lag(zero, zero / ratio)], "root"))

    controls = {
        "zero": Slider(0.01, 2, zero, log=True, label="Lag zero z", unit="1/s"),
        "ratio": Slider(1, 10, ratio, step=0.1, label="Lag ratio z/p"),
    }
    shown: list[Panel] = [_near_origin, lambda loop: panels.step(loop, _SPECS), _ramp_error]
    return Explorer(design, controls, shown, readouts=_readouts, title="Lag explorer", height=350)


def _near_origin(loop: Loop, zero: float, ratio: float) -> Scene:
    pole = zero / ratio
    handles = [
        Handle(-zero, 0, "lag zero", lambda x, _: {"zero": -x}, "ring"),
        Handle(-pole, 0, "lag pole", lambda x, _: {"ratio": zero / max(-x, 1e-9)}, "cross"),
    ]
    scene = fixed_locus(loop, _GAIN, "Root locus, near the origin", handles)
    return close_up(scene, (-2.4 * zero, 0.5 * zero), (-zero, zero))


def _ramp_error(loop: Loop) -> Scene:
    # The ramp response of S is the step response of S/s, and the motor's pole supplies the s.
    den = np.polyadd(loop.open.den, loop.open.num)
    error = step_curve(Transfer(loop.open.den[:-1], den))(_TIMES)[0]
    scene = time_panels.signals(_TIMES, {"": error}, "Error on a unit ramp", "r − y")
    wanted = Curve(_TIMES[[0, -1]], [1 / _KV] * 2, "reference", f"1/{_KV}")
    return replace(scene, items=[wanted, *scene.items])


def _readouts(loop: Loop) -> list[Readout]:
    slowest = Readout("Slowest decay rate", number(-loop.poles.real.max(), "1/s", 3))
    written = controller_readouts(loop.parts[1], "root", _GAIN)
    return [*written, *loop_readouts(loop, _SPECS, ("settling_time",)), slowest]
