"""A continuous plant under a sampled controller: its true output, its samples, the held effort."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ctlteach.analysis.between_samples import MOST_SAMPLES, HeldStep
from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.sampled import HeldResponse
from ctlteach.analysis.specs import KINDS, Specs, satisfies
from ctlteach.models.typeset import number
from ctlteach.views.scene import Axis, Curve, Item, Markers, Readout, Scene
from ctlteach.views.time_panels import MOST_DOTS, sampled


def sampled_readouts(loop: Loop, specs: Specs | None = None) -> list[Readout]:
    """The step figures that the samples leave out, and how fast the loop is sampled."""
    dt, specs = loop.open.dt, specs or Specs()
    if not dt or not loop.report.stable:
        return []
    shown, curve = [Readout("Step figures", "at the samples")], loop.curve()
    if isinstance(curve, HeldStep) and curve.final_value:
        until = 2 * sampled(curve, None)[2]
        if until <= MOST_SAMPLES * dt:
            shown.append(_between(curve.figures(until, specs.band), specs))
    if (bandwidth := loop.report.bandwidth) and math.isfinite(bandwidth):
        rate = number(2 * math.pi / dt / bandwidth, digits=3)
        shown.append(Readout("Sample rate", f"{rate} × bandwidth"))
    return shown


def _between(figures: Mapping[str, float | None], specs: Specs) -> Readout:
    limits = specs.given()
    met = [satisfies(value, "≤", limits[name]) for name, value in figures.items() if name in limits]
    texts = [
        f"{KINDS[name].label.lower()} {number(value, KINDS[name].unit, 3)}"
        for name, value in figures.items()
    ]
    return Readout("Between the samples", ", ".join(texts), all(met) if met else None)


def held_output(run: HeldResponse, until: float, behind: Sequence[Item] = ()) -> Scene:
    """The output between the samples, in front of any items to compare it with."""
    items = [
        Curve([0, until], [1, 1], "reference"),
        *behind,
        Curve(run.t, run.y, label="digital" if behind else ""),
    ]
    if len(run.samples) <= MOST_DOTS:
        items.append(Markers(run.sample_times, run.samples, "dot", "output"))
    y = Axis.fitting("Output y", "", run.y[run.t <= until].clip(-2, 4), [0, 1.2])
    return Scene("Step response", Axis("Time", "s", 0, until), y, items)


def held_effort(run: HeldResponse, until: float, behind: Sequence[Item] = ()) -> Scene:
    """The staircase that the hold makes."""
    t, u = np.append(np.repeat(run.sample_times, 2), run.t[-1]), np.repeat(run.effort, 2)
    limit = 3 * np.abs(run.effort[:4]).max()
    y = Axis.fitting("Effort u", "", u.clip(-limit, limit), 0)
    items = [*behind, Curve(t, np.append(0, u), "effort")]
    return Scene("Control effort", Axis("Time", "s", 0, until), y, items)
