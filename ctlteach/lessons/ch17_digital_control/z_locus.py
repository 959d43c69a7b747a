"""Direct design on the root locus in the z-plane."""

import cmath
from dataclasses import replace

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.sampled import difference_equation
from ctlteach.analysis.specs import Specs
from ctlteach.design.sampled_loop import sampled_loop
from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.models.checks import checked_plant
from ctlteach.models.systems import System
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number, root_list
from ctlteach.views import panels
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Handle, Readout, Scene

_SPECS = Specs(damping=0.7, settling_time=20)


def z_locus_explorer(
    *,
    plant: System = "1/s^2",
    dt: float = 1,
    gain: float = 0.389,
    zero: float = 0.82,
    pole: float = 0.135,
    specs: Specs | None = None,
) -> Explorer:
    """C = gain (z - zero)/(z - pole) round a continuous `plant`, held for `dt` seconds.

    Without `specs`, it asks for a damping ratio of 0.7 and settling within 20 s.
    """
    limits, model = _SPECS if specs is None else specs, checked_plant(plant)

    def design(gain: float, zero: float, pole: float) -> Loop:
        lead = Transfer(gain * np.array([1.0, -zero]), np.array([1.0, -pole]), dt=dt)
        return sampled_loop(model, lead, dt=dt)

    def locus(loop: Loop, gain: float, zero: float, pole: float) -> Scene:
        scene = panels.root_locus(loop, gain, specs=limits)
        handles = [
            Handle(zero, 0, "controller zero", lambda x, _: {"zero": x}, "ring"),
            Handle(pole, 0, "controller pole", lambda x, _: {"pole": x}, "cross"),
        ]
        return replace(scene, items=[*scene.items, *handles])

    def readouts(loop: Loop) -> list[Readout]:
        slowest = complex(max(loop.poles.tolist(), key=abs))
        wn = abs(cmath.log(slowest)) / dt if slowest else None
        return [
            *loop_readouts(loop, limits, ()),
            Readout("Poles", root_list(loop.poles.tolist(), 3)),
            Readout("ωn of the slowest", number(wn, "rad/s", 3)),
            Readout("Code", difference_equation(loop.parts[1], 4)),
        ]

    controls = {
        "gain": Slider(gain / 30, gain * 30, gain, log=True, label="Gain K"),
        "zero": Slider(-1, 1, zero, label="Zero"),
        "pole": Slider(-1, 1, pole, label="Pole"),
    }
    return Explorer(
        design,
        controls,
        [locus, lambda loop: panels.step(loop, limits), lambda loop: panels.effort(loop, limits)],
        readouts=readouts,
        title="Root locus in the z-plane",
    )
