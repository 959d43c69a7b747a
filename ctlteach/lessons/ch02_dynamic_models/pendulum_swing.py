"""A pendulum of 1 kg on a 1 m rod, simulated as it is and as its linearisation has it."""

import math

import numpy as np

from ctlteach.lessons.shared.phase_plane import trajectory
from ctlteach.models.polynomial import Array

GRAVITY = 9.81
_STEP = 0.01
TIMES = _STEP * np.arange(801)


def swing(torque: float, start: float, *, linear: bool = False, upright: bool = False) -> Array:
    """The angle at `TIMES`, in radians from the chosen rest position, after release at `start`."""
    lever = float if linear else math.sin
    pull = GRAVITY if upright else -GRAVITY

    def field(angle: float, rate: float) -> tuple[float, float]:
        return rate, torque + pull * lever(angle)

    return trajectory(field, (start, 0.0), float(TIMES[-1]), len(TIMES) - 1, math.inf)[1]
