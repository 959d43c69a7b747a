"""A continuous design run at a chosen sample period, beside the original."""

import math
from dataclasses import replace

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.sampled import difference_equation, held_response
from ctlteach.design.discretise import METHODS
from ctlteach.design.emulation import Emulated
from ctlteach.explorers.controls import Choice, Slider, Toggle
from ctlteach.explorers.engine import Explorer
from ctlteach.models.checks import checked_plant
from ctlteach.models.systems import System
from ctlteach.models.typeset import number, significant
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.sampled_panels import held_effort, held_output
from ctlteach.views.scene import Curve, Readout, Scene

# The converter spans -2 to 2, which leaves room for the overshoot of a unit step.
_RANGE = 4


def sample_time_explorer(
    *,
    plant: System = "1/(s(s + 1))",
    controller: System = "10(s/2 + 1)/(s/10 + 1)",
    dt: float = 0.1,
    method: str = "tustin",
    bits: int = 0,
) -> Explorer:
    """Slide the sample period of a stable continuous loop; `bits=0` is an ideal converter."""
    original = Loop(checked_plant(plant), controller)
    report, bandwidth = original.step(), original.report.bandwidth
    if not report or not bandwidth or math.isinf(bandwidth):
        raise ValueError("Start from a continuous loop that is stable and has a finite bandwidth.")
    until = significant(25 / bandwidth, 1)
    t = np.linspace(0, until, 300)
    y, u = (original.curve(name)(t)[0] for name in ("output", "effort"))

    class Run(Emulated):
        def __init__(self, dt: float, method: str, late: bool, bits: int) -> None:
            super().__init__(original.parts[0], original.parts[1], dt, method, late=late)
            self.run = held_response(
                original.parts[0],
                self.parts[1],
                until,
                quantum=_RANGE / 2**bits if bits else 0,
                between=math.ceil(400 * dt / until),
            )

    def output(loop: Run) -> Scene:
        return held_output(loop.run, until, [Curve(t, y, "comparison", "continuous", dashed=True)])

    def effort(loop: Run) -> Scene:
        scene = held_effort(loop.run, until, [Curve(t, u, "comparison", dashed=True)])
        # The continuous effort starts higher than the held one.
        low, high = min(scene.y.low, u.min()), max(scene.y.high, 1.04 * u.max())
        return replace(scene, y=replace(scene.y, low=low, high=high))

    def readouts(loop: Run, dt: float) -> list[Readout]:
        peak = max(100 * (loop.run.y.max() / report.final_value - 1), 0)
        overshoot = number(peak if loop.report.stable else None, "%", 3)
        margin = number(original.report.phase_margin, "°", 3)
        return [
            *loop_readouts(loop, figures=("phase_margin",)),
            Readout("Overshoot", overshoot),
            Readout("Continuous", f"{margin}, {number(report.overshoot_pct, '%', 3)}"),
            Readout("Sample rate", f"{2 * math.pi / dt / bandwidth:.3g} × bandwidth"),
            Readout("Code", difference_equation(loop.parts[1], 5)),
        ]

    converters = {"ideal": 0} | {f"{n} bits": n for n in (12, 10, 8, 6, 4)}
    controls = {
        "dt": Slider(until / 400, until / 5, dt, log=True, label="Sample period", unit="s"),
        "method": Choice(METHODS, method, label="Method"),
        "bits": Choice(converters, bits, label="Converter"),
        "late": Toggle(label="One sample late"),
    }
    return Explorer(
        Run,
        controls,
        [output, effort],
        readouts=readouts,
        title="Sample period",
        height=330,
    )
