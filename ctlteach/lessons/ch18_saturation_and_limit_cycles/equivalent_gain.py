"""A saturation as a gain that falls as its input grows, read off the root locus."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.shared.nonlinear_drawing import framed
from ctlteach.lessons.shared.nonlinear_loop import ElementRun, measured_cycle, simulate_element
from ctlteach.models.elements import Saturation
from ctlteach.models.typeset import number
from ctlteach.views import plane
from ctlteach.views.locus_panel import root_locus
from ctlteach.views.scene import Axis, Changes, Curve, Markers, Readout, Scene


class Example(NamedTuple):
    plant: str
    controller: str
    limit: float
    step: float
    until: float


_RESONANT = "1/(s(s^2 + 0.2s + 1))"
EXAMPLES = {
    "two integrators": Example("(s + 1)/s^2", "1", 0.4, 6, 50),
    "three integrators": Example("(s + 1)^2/s^3", "2", 1, 3, 40),
    "resonance": Example(_RESONANT, "0.5", 0.1, 1, 200),
    "resonance, notch": Example(_RESONANT, "61.5(s^2 + 0.18s + 0.81)/(s + 10)^2", 0.1, 1, 100),
}


class Trial(NamedTuple):
    example: str
    run: ElementRun
    share: float
    weakest: Loop


@cache
def _linear(example: str) -> tuple[Loop, Scene]:
    loop = Loop(*EXAMPLES[example][:2])
    scene = root_locus(loop)
    items = [
        replace(item, label="full gain") if getattr(item, "shape", "") == "square" else item
        for item in scene.items
        if isinstance(item, Curve | Markers)
    ]
    return loop, replace(
        scene,
        x=replace(scene.x, low=-2.6, high=0.8),
        y=replace(scene.y, low=-2, high=2),
        items=items,
    )


def equivalent_gain_explorer(*, example: str = "two integrators") -> Explorer:
    """Change the step and the limit; see the response, and the poles at the least gain u/v."""
    menu = Choice(list(EXAMPLES), example, label="Loop")
    opening = EXAMPLES[menu.initial()]
    controls = {
        "example": menu,
        "step": Slider(0.05, 15, opening.step, step=0.05, label="Step"),
        "limit": Slider(0.05, 5, opening.limit, log=True, label="Limit"),
    }
    return Explorer(
        _trial,
        controls,
        [_locus, _output, _effort],
        readouts=_readouts,
        adjust=_adjust,
        title="Saturation explorer",
    )


def _adjust(changes: Changes) -> Changes:
    if "example" not in changes:
        return {}
    chosen = EXAMPLES[changes["example"]]
    return {"step": chosen.step, "limit": chosen.limit, **changes}


def _trial(example: str, step: float, limit: float) -> Trial:
    plant, controller, _ = _linear(example)[0].parts
    t = np.linspace(0, EXAMPLES[example].until, 6001)
    run = simulate_element(plant, Saturation(limit), t, controller=controller, step=step)
    share = min(limit / float(np.abs(run.v).max()), 1)
    return Trial(example, run, share, Loop(plant, controller.scaled(share)))


def _locus(trial: Trial) -> Scene:
    scene = _linear(trial.example)[1]
    moved = plane.roots(trial.weakest.poles, "diamond", "disturbance", "least gain")
    return replace(scene, items=[*scene.items, moved])


def _output(trial: Trial, step: float) -> Scene:
    t, y = trial.run.t[::6], trial.run.y[::6]
    linear = step * _linear(trial.example)[0].curve()(t)[0]
    # An unstable linear response is drawn only until it leaves the picture.
    calm = np.maximum.accumulate(np.abs(linear - step)) < 1.5 * step + np.ptp(y)
    items = [
        Curve(t[[0, -1]], [step] * 2, "reference"),
        Curve(t[calm], linear[calm], "comparison", "no limit", dashed=True),
        Curve(t, y, "output", "saturated"),
    ]
    shown = np.append(y, np.clip(linear, 0, 2 * step))
    return Scene("Output", Axis("Time", "s", 0, t[-1]), framed("y", shown, 4 * step + 10), items)


def _effort(trial: Trial, limit: float) -> Scene:
    t, v, u = trial.run.t[::6], trial.run.v[::6], trial.run.u[::6]
    items = [Curve(t, v, "noise", "demand v"), Curve(t, u, "effort", "delivered u")]
    return Scene("Actuator", Axis("Time", "s", 0, t[-1]), framed("u", v, 3.5 * limit), items)


def _readouts(trial: Trial, step: float) -> list[Readout]:
    run = trial.run
    error, cycle = np.abs(run.y - step), measured_cycle(run.t, run.y)
    if error[-600:].max() < 0.01 * step:
        overshoot = max(100 * (run.y.max() / step - 1), 0)
        result = Readout("Response", f"settles, overshoot {overshoot:.0f} %", True)
    elif cycle:
        text = f"limit cycle, amplitude {cycle.amplitude:.3g} at {cycle.w:.3g} rad/s"
        result = Readout("Response", text, False)
    else:
        diverges = error[-2000:].max() > 3 * max(step, error[:2000].max() / 2)
        result = Readout("Response", "diverges" if diverges else "not settled yet", False)
    linear, weakest = _linear(trial.example)[0].report, trial.weakest.report
    return [
        result,
        Readout("With no limit", linear.verdict, linear.stable),
        Readout("Least gain u/v", number(trial.share, digits=3)),
        Readout("Held at that gain", weakest.verdict, weakest.stable),
    ]
