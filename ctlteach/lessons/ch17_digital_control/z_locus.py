"""Direct design on the root locus in the z-plane."""

import cmath
from dataclasses import replace

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.sampled import difference_equation, held_response
from ctlteach.analysis.specs import Specs
from ctlteach.design.discretise import equivalent
from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.ch17_digital_control.pole_map import damping_spiral
from ctlteach.models.checks import checked_plant
from ctlteach.models.systems import System
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number, root_list
from ctlteach.views import panels
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.sampled_panels import held_effort, held_output
from ctlteach.views.scene import Curve, Handle, Readout, Scene

_SPECS = Specs(damping=0.7, settling_time=20)
_SAMPLES = 30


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
    limits = _SPECS if specs is None else specs
    model, until = checked_plant(plant), _SAMPLES * dt
    held = equivalent(model, dt, "zoh")
    bound = []
    if limits.damping:
        spiral = damping_spiral(min(limits.damping, 0.999))
        bound.append(Curve(spiral.real, spiral.imag, "construction", f"ζ = {limits.damping:g}"))

    class Run(Loop):
        def __init__(self, gain: float, zero: float, pole: float) -> None:
            lead = Transfer(gain * np.array([1.0, -zero]), np.array([1.0, -pole]), dt=dt)
            super().__init__(held, lead)
            self.run = held_response(model, lead, until)

    def locus(loop: Loop, gain: float, zero: float, pole: float) -> Scene:
        scene = panels.root_locus(loop, gain)
        handles = [
            Handle(zero, 0, "controller zero", lambda x, _: {"zero": x}, "ring"),
            Handle(pole, 0, "controller pole", lambda x, _: {"pole": x}, "cross"),
        ]
        x, y = replace(scene.x, low=-1.15, high=1.15), replace(scene.y, low=-1.1, high=1.1)
        return replace(scene, x=x, y=y, items=[*bound, *scene.items, *handles])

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
        Run,
        controls,
        [
            locus,
            lambda loop: held_output(loop.run, until),
            lambda loop: held_effort(loop.run, until),
        ],
        readouts=readouts,
        title="Root locus in the z-plane",
    )
