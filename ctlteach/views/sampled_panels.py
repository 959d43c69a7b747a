"""A continuous plant under a sampled controller: its true output, its samples, the held effort."""

from collections.abc import Sequence

import numpy as np

from ctlteach.analysis.sampled import HeldResponse
from ctlteach.views.scene import Axis, Curve, Item, Markers, Scene

# With more samples than this, their dots would hide the curve.
_MOST_DOTS = 65


def held_output(run: HeldResponse, until: float, behind: Sequence[Item] = ()) -> Scene:
    """The output between the samples, in front of any items to compare it with."""
    items = [
        Curve([0, until], [1, 1], "reference"),
        *behind,
        Curve(run.t, run.y, label="digital" if behind else ""),
    ]
    if len(run.samples) <= _MOST_DOTS:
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
