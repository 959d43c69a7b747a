"""The Smith predictor beside the same controller alone, on a plant that is not as modelled."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.loop import count_poles
from ctlteach.analysis.simulation import Run
from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.ch16_tracking_and_dead_time.predictor import SmithPredictor
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.typeset import number
from ctlteach.views.scene import Axis, Curve, Item, Readout, Scene

_SAMPLES = 601


class Comparison(NamedTuple):
    run: Run
    stable: bool
    alone: Array
    stable_alone: bool


def smith_predictor_explorer(
    *,
    model: System = "exp(-20s)/((10s + 1)(60s + 1))",
    controller: System = "0.06(60s + 1)/s",
    until: float = 500,
) -> Explorer:
    """The predictor keeps to `model`; the sliders change the true plant and the controller's gain.

    The default is a heat exchanger with a long pipe, under PI control.
    """
    modelled, law = as_transfer(model), as_transfer(controller)
    if not modelled.delay:
        raise ValueError('The model needs dead time, as in "exp(-2s)/(s + 1)".')
    t = np.linspace(0, until, _SAMPLES)

    def compare(delay: float, gain: float, push: float, step_in: str) -> Comparison:
        plant, load = replace(modelled.scaled(gain), delay=delay), float(step_in == "load")
        predictor, plain = SmithPredictor(law.scaled(push), modelled), Loop(plant, law.scaled(push))
        return Comparison(
            predictor.simulate(plant, t, 1 - load, load),
            predictor.stabilises(plant),
            plain.curve("disturbance" if load else "output")(t)[0],
            count_poles(plain.open).stable,
        )

    def outputs(result: Comparison, step_in: str) -> Scene:
        level = float(step_in == "reference")
        items: list[Item] = [
            Curve([0, until], [level, level], "reference"),
            Curve(t, result.alone, "comparison", "controller alone", dashed=True),
            Curve(t, result.run.y, "output", "with predictor"),
        ]
        reach = 1.5 * (level or abs(modelled.low_frequency[0]))
        seen = np.clip([result.alone, result.run.y], level - reach, level + reach)
        return Scene("Output", Axis("Time", "s", 0, until), Axis.fitting("y", "", seen, 0), items)

    def effort(result: Comparison) -> Scene:
        u = result.run.u
        reach = 2 * np.abs(u[: _SAMPLES // 3]).max()
        y = Axis.fitting("u", "", u.clip(-reach, reach), 0)
        return Scene(
            "Effort, with predictor", Axis("Time", "s", 0, until), y, [Curve(t, u, "effort")]
        )

    def readouts(result: Comparison) -> list[Readout]:
        verdicts = {"With predictor": result.stable, "Controller alone": result.stable_alone}
        return [
            *(Readout(name, "stable" if ok else "not stable", ok) for name, ok in verdicts.items()),
            Readout("Modelled dead time", number(modelled.delay, "s")),
            Readout(
                "Peak output",
                number(np.abs(result.run.y).max() if result.stable else None, digits=3),
            ),
        ]

    controls = {
        "delay": Slider(
            modelled.delay / 4,
            2.75 * modelled.delay,
            modelled.delay,
            label="True dead time",
            unit="s",
        ),
        "gain": Slider(0.5, 3, 1, step=0.05, label="True gain", unit="×"),
        "push": Slider(0.25, 4, 1, log=True, label="Controller", unit="×"),
        "step_in": Choice({"reference": "reference", "disturbance": "load"}, label="Step in"),
    }
    return Explorer(
        compare,
        controls,
        [outputs, effort],
        readouts=readouts,
        title="Smith-predictor explorer",
        height=320,
    )
