"""A design's output and effort for a chosen input, with or without a limit on the actuator."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ctlteach.analysis.actuator import NO_LIMITS, Actuator
from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.inputs import read_input
from ctlteach.analysis.rig import Rig
from ctlteach.analysis.specs import Specs
from ctlteach.design.sampled_loop import digital
from ctlteach.models.checks import require_positive
from ctlteach.models.systems import as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number, significant
from ctlteach.views import time_panels
from ctlteach.views.scene import Axis, Curve, Scene
from ctlteach.views.simulated import Simulation, doubt_note

SHAPES = ("step", "ramp", "sine", "impulse")
PLACES = ("reference", "load", "noise")
_NAMES = {"reference": "reference", "load": "load disturbance", "noise": "sensor noise"}
# A live plot holds its axes while the design moves, so the run goes on past what is shown.
_BEYOND = 1.5
# An error of this share of the output is about a pixel.
_TOLERANCE = 0.004
_POINTS, _MOST_STEPS = 600, 5000


def responses(
    loop: Loop,
    shape: str = "step",
    at: str = "reference",
    limit: float | None = None,
    *,
    frequency: float | None = None,
    anti_windup: bool = False,
    specs: Specs | None = None,
) -> tuple[Scene, Scene]:
    """The output and the effort for a unit input of one of the `SHAPES`, at one of the `PLACES`.

    The actuator saturates at ±`limit`. A sine's `frequency` is in rad/s, and is by default about
    half the crossover frequency.
    """
    if shape not in SHAPES or at not in PLACES:
        raise ValueError(f"Choose the input from {SHAPES}, and where it enters from {PLACES}.")
    if (shape, at, limit) == ("step", "reference", None):
        return time_panels.step(loop, specs), time_panels.effort(loop, specs)
    scenes = _simulated(loop, shape, at, limit, frequency, anti_windup)
    if (shape, at, limit) == ("step", "load", None):
        exact = time_panels.disturbance(loop, specs)
        return exact, replace(scenes[1], x=exact.x)
    return scenes


@lru_cache(maxsize=32)
def _simulated(
    loop: Loop, shape: str, at: str, limit: float | None, w: float | None, anti_windup: bool
) -> tuple[Scene, Scene]:
    require_positive(limit=1 if limit is None else limit, frequency=1 if w is None else w)
    exact = loop.curve("disturbance" if at == "load" else "output")
    *linear, shown = time_panels.sampled(exact, None)
    signal, title = shape, f"{shape} {_NAMES[at]}"
    if shape == "sine":
        w = w or significant(loop.pace / 2, 1)
        signal, title = f"sin({float(w)!r} t)", f"{title}, {number(w)} rad/s"
        shown = min(max(1.5 * shown, 6 * math.pi / w), 30 * math.pi / w)
    blocks, note = _buildable(loop, 100 * loop.pace)
    actuator = Actuator((-limit, limit) if limit else NO_LIMITS)
    rig = Rig(blocks, {at: read_input(signal, at, None)}, actuator, anti_windup=anti_windup)
    if limit and shape == "step" and loop.report.stable:
        shown = max(rig.settled(3 * shown, 200) or 3 * shown, shown / 2)
    t = rig.times(_BEYOND * shown, _POINTS)
    t = t[:: math.ceil(len(t) / (3 * _POINTS))]
    if t[-1] > _MOST_STEPS * 10 * (rig.dt or math.inf):
        raise ValueError("This response lasts too many samples to draw live. Use ctl.simulate.")
    signals, doubt = rig.run(t, _POINTS // 2, _MOST_STEPS, _TOLERANCE)
    run = Simulation.of(rig, t, signals, doubt_note(doubt, 2 * _TOLERANCE))
    # The end of a runaway must not flatten its start.
    output, effort = run.scenes(shown if loop.report.stable else 0.7 * shown)
    if limit and shape == "step" and at != "noise" and loop.report.stable:
        free = Curve(linear[0], linear[1], "comparison", "no limit", dashed=True)
        y = Axis.fitting(output.y.name, "", run.y[t <= shown], run.r, linear[1], 0)
        output = replace(output, y=y, items=[free, *output.items])
    if (shape, at, limit) == ("ramp", "reference", None) and loop.report.stable:
        error = loop.steady_error(1)
        says = number(error) if math.isfinite(error) else "it grows without limit"
        output = replace(output, note=f"Steady-state error: {says}. {output.note}".strip())
    x = Axis("Time", "s", 0, shown)
    return (
        replace(output, title=f"Output: {title}", x=x),
        replace(effort, title=f"Effort: {title}", x=x, note=note),
    )


def _buildable(loop: Loop, fast: float) -> tuple[dict[str, Transfer], str]:
    """The design's blocks as they run: in z if it is sampled, and with a filter on a derivative."""
    blocks, note = dict(loop.blocks), ""
    if loop.open.dt and "inner" in blocks:
        # The computer closes the inner loop too, so it acts only at the samples.
        blocks.setdefault("inner_controller", as_transfer(1))
    for name in blocks.keys() - {"plant", "sensor", "inner"}:
        blocks[name] = block = digital(blocks[name], loop.open.dt)
        if block.relative_degree < 0:
            den = np.poly([-fast] * -block.relative_degree)
            blocks[name] = block * Transfer(den[-1:], den)
            note = f"Derivative filtered at {number(significant(fast, 2))} rad/s."
    return blocks, note
