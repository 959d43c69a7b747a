"""A pendulum of 1 kg on a 1 m rod, simulated as it is and as its linearisation has it."""

import math

import numpy as np

from ctlteach.models.polynomial import Array

GRAVITY = 9.81
_STEP = 0.01
TIMES = _STEP * np.arange(801)


def swing(torque: float, start: float, *, linear: bool = False, upright: bool = False) -> Array:
    """The angle at `TIMES`, in radians from the chosen rest position, after release at `start`."""
    lever = float if linear else math.sin
    pull = GRAVITY if upright else -GRAVITY
    angle, rate, angles = start, 0.0, []
    for _ in range(len(TIMES)):
        angles.append(angle)
        # The fourth-order Runge-Kutta-Nystrom step, for an acceleration that ignores the rate.
        first = torque + pull * lever(angle)
        middle = torque + pull * lever(angle + _STEP * (rate / 2 + _STEP * first / 8))
        last = torque + pull * lever(angle + _STEP * (rate + _STEP * middle / 2))
        angle += _STEP * (rate + _STEP * (first + 2 * middle) / 6)
        rate += _STEP * (first + 4 * middle + last) / 6
    return np.array(angles)
