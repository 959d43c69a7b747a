"""The pair of Bode panels, for explorers that draw curves of their own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ctlteach.analysis.frequency import frequency_response
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System
from ctlteach.models.typeset import decibels
from ctlteach.views.scene import Axis, Item, Scene

GAIN, PHASE = 0, 1


def bode_curves(sys: System, w: ArrayLike) -> Array:
    """Two rows, indexed by GAIN and PHASE: dB and degrees."""
    gain, phase = frequency_response(sys, np.asarray(w, float))
    return np.array([decibels(np.maximum(gain, 1e-300)), phase])


def bode_frame(row: int, w: Array, held: Sequence[ArrayLike], items: Sequence[Item]) -> Scene:
    """The magnitude or phase panel over `w`, tall enough for the values in `held`."""
    name, unit, step = (("Magnitude", "dB", 10), ("Phase", "°", 45))[row]
    y = replace(Axis.fitting(name, unit, *held), step=step)
    return Scene(f"Bode {name.lower()}", Axis("ω", "rad/s", w[0], w[-1], log=True), y, items)
