"""From overshoot and rise time to bounds on the frequency response.

The route is that of V. Cerone, M. Canale and D. Regruto. It is exact for the loop
wn²/(s(s + 2 zeta wn)), and a guide for any other.
"""

import math
from typing import NamedTuple

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.second_order import damping_for_overshoot
from ctlteach.analysis.step import first_passage


class PeakBounds(NamedTuple):
    """The prototype's `zeta` and `wn`, its peaks of |S| and |T|, and its crossover in rad/s."""

    zeta: float
    wn: float
    ms: float
    mt: float
    crossover: float


def peak_bounds(overshoot_pct: float, full_rise: float) -> PeakBounds:
    """The prototype that has this overshoot and first reaches its final value at `full_rise` s."""
    if not 0 < overshoot_pct < 100:
        raise ValueError(f"The overshoot is a percentage between 0 and 100, not {overshoot_pct}.")
    if not 0 < full_rise < math.inf:
        raise ValueError(f"The rise time must be a positive number of seconds, not {full_rise}.")
    zeta = damping_for_overshoot(overshoot_pct)
    damped, root = math.sqrt(1 - zeta**2), math.sqrt(1 + 8 * zeta**2)
    wn = (math.pi - math.acos(zeta)) / (full_rise * damped)
    return PeakBounds(
        zeta,
        wn,
        ms=2 * zeta * math.sqrt(2 + 4 * zeta**2 + 2 * root) / (root + 4 * zeta**2 - 1),
        mt=1 / (2 * zeta * damped) if zeta**2 < 0.5 else 1.0,
        crossover=wn * math.sqrt(math.sqrt(1 + 4 * zeta**4) - 2 * zeta**2),
    )


def time_to_reach(loop: Loop, fraction: float = 1) -> float:
    """When the output first reaches this part of its final value, with samples joined by lines."""
    curve, dt = loop.curve(), loop.open.dt
    time = first_passage(curve, fraction)
    if not dt or not 0 < time < math.inf:
        return time
    before, after = curve(np.array([time - dt, time]))[0] / curve.final_value
    return float(time - dt * (after - fraction) / (after - before))
