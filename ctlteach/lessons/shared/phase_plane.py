"""Paths of a system with two states, and the switching law that moves a mass in least time."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ctlteach.models.checks import require_positive
from ctlteach.models.polynomial import Array

Field = Callable[[Any, Any], tuple[Any, Any]]


def trajectory(
    field: Field, start: tuple[float, float], until: float, steps: int = 600, bound: float = 50
) -> tuple[Array, Array, Array]:
    """t, x1 and x2 by the classical Runge-Kutta method; it ends early if a state passes `bound`."""
    h, (x, y) = until / steps, start
    half, sixth, path = h / 2, h / 6, [start]
    for _ in range(steps):
        a1, a2 = field(x, y)
        b1, b2 = field(x + half * a1, y + half * a2)
        c1, c2 = field(x + half * b1, y + half * b2)
        d1, d2 = field(x + h * c1, y + h * c2)
        x, y = x + sixth * (a1 + 2 * (b1 + c1) + d1), y + sixth * (a2 + 2 * (b2 + c2) + d2)
        path.append((x, y))
        if abs(x) > bound or abs(y) > bound:
            break
    x1, x2 = np.array(path, float).T
    return h * np.arange(len(path)), x1, x2


def equilibrium_kind(a1: float, a0: float) -> str:
    """The name of the portrait whose characteristic polynomial is s² + a1 s + a0."""
    if a0 <= 0:
        return "saddle" if a0 else "line of equilibria"
    if a1 == 0:
        return "centre"
    return f"{'stable' if a1 > 0 else 'unstable'} {'node' if a1 * a1 >= 4 * a0 else 'focus'}"


def switching_speed(position: float, braking: float = 1, zone: float = 0) -> float:
    """The velocity on the switching curve, for a planned deceleration `braking`.

    Within ±`zone` the curve is straight, and outside it is shifted to join smoothly: the proximate
    time-optimal servo of Workman, Kosut and Franklin (1987).
    """
    distance = abs(position)
    if distance < zone:
        return -position * math.sqrt(braking / (2 * zone))
    speed = math.sqrt(2 * braking * distance) - math.sqrt(braking * zone / 2)
    return -math.copysign(speed, position)


def switched_move(
    start: tuple[float, float],
    *,
    limit: float = 1,
    braking: float = 1,
    zone: float = 0,
    until: float = 8,
    steps: int = 6000,
) -> tuple[Array, Array, Array, Array]:
    """t, position, velocity and u of x'' = u, |u| <= `limit`, steered by the switching curve."""
    require_positive(limit=limit, braking=braking, until=until)
    if zone != 0:
        require_positive(zone=zone)
    h, (x, v), path = until / steps, start, []
    # With this gain the linear law just reaches the limit at the edge of its zone.
    gain = limit * math.sqrt(2 / (braking * zone)) if zone else 1e30
    for _ in range(steps + 1):
        u = gain * (switching_speed(x, braking, zone) - v)
        u = -limit if u < -limit else limit if u > limit else u
        path.append((x, v, u))
        x, v = x + h * (v + h * u / 2), v + h * u
    positions, velocities, forces = np.array(path, float).T
    return h * np.arange(steps + 1), positions, velocities, forces


def least_time(position: float, velocity: float, limit: float = 1) -> float:
    """The time that x'' = u, |u| <= `limit`, needs to come to rest at the origin."""
    side = 1 if velocity > switching_speed(position, limit) else -1
    top_speed = math.sqrt(max(side * limit * position + velocity**2 / 2, 0))
    return (side * velocity + 2 * top_speed) / limit


def arrival_time(t: Array, position: Array, band: float) -> float:
    """When the position enters ±`band` for good; infinite if it is outside in the last tenth."""
    outside = t[np.abs(position) > band]
    last = float(outside[-1]) if outside.size else 0.0
    return last if last < 0.9 * t[-1] else math.inf
