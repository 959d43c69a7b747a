"""State models for the case studies: a flexible satellite, and a Boeing 747 in cruise.

The values are the standard teaching ones of Franklin, Powell and Emami-Naeini, Feedback Control
of Dynamic Systems.
"""

import math

import control
import numpy as np

from ctlteach.models.systems import AnySystem

GRAVITY = 32.2  # ft/s², as the aircraft data are in feet


def flexible_satellite(
    k: float = 0.091, b: float = 0.0036, sensor: str = "instrument"
) -> AnySystem:
    """Torque on a body of inertia 1, joined by a spring k and a damper b to an instrument of 0.1.

    The state is the instrument's angle and rate, then the body's. `sensor` names the output.
    """
    if not (0 < k < math.inf and 0 <= b < math.inf):
        raise ValueError("The boom needs a positive stiffness k, and a damping b of zero or more.")
    if sensor not in ("instrument", "body"):
        raise ValueError(f"The sensor sits on the 'instrument' or the 'body', not on {sensor!r}.")
    twist = np.array([k, b, -k, -b])
    A = [[0, 1, 0, 0], -10 * twist, [0, 0, 0, 1], twist]
    return control.ss(A, [[0], [0], [0], [1]], np.eye(1, 4, 2 * (sensor == "body")), 0)


def airliner_lateral(pace: float = 1, power: float = 1) -> AnySystem:
    """Rudder to yaw rate at 40,000 ft. The state is sideslip, yaw rate, roll rate and roll angle.

    `pace` gives a smaller aircraft of the same shape, whose motions are that many times as quick.
    `power` multiplies the effect of the control surface.
    """
    A = [
        [-0.0558, -0.9968, 0.0802, 0.0415],
        [0.598, -0.115, -0.0318, 0],
        [-3.05, 0.388, -0.465, 0],
        [0, 0.0805, 1, 0],
    ]
    return _similar(A, [0.00729, -0.475, 0.153, 0], 1, [0, 1, 1, 0], pace, power)


def airliner_longitudinal(pace: float = 1, power: float = 1) -> AnySystem:
    """Elevator to altitude at 20,000 ft, with options as for `airliner_lateral`.

    The state is forward and downward speed (ft/s), pitch rate, pitch angle and altitude (ft).
    """
    A: list[list[float]] = [
        [-0.00643, 0.0263, 0, -GRAVITY, 0],
        [-0.0941, -0.624, 820, 0, 0],
        [-0.000222, -0.00153, -0.668, 0, 0],
        [0, 0, 1, 0, 0],
        [0, -1, 0, 830, 0],
    ]
    return _similar(A, [0, -32.7, -2.08, 0, 0], 4, [-1, -1, 1, 0, -2], pace, power)


def _similar(
    A: list[list[float]], B: list[float], output: int, powers: list[int], pace: float, power: float
) -> AnySystem:
    """Froude scaling, which keeps gravity as it is: each state grows by its power of `pace`."""
    if not (0 < pace < math.inf and 0 < power < math.inf):
        raise ValueError("The pace and the power must be positive. Both are 1 for the 747.")
    scale = float(pace) ** np.array(powers)[:, None]
    return control.ss(
        pace * scale * A / scale.T, pace * power * scale * np.c_[B], np.eye(1, len(B), output), 0
    )
