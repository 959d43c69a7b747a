"""What may stand between the controller's demand and the plant, as a law for the simulator."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ctlteach.analysis.diagram import Law
from ctlteach.models.checks import real_array
from ctlteach.models.polynomial import Array

NO_LIMITS = (-math.inf, math.inf)
_Now = Callable[[Array, float, Array], Array]
_Stage = tuple[Callable[[float, float], float], _Now]


def checked_limits(limits: Any) -> tuple[float, float]:
    bounds = real_array(limits, "limits")
    if bounds.shape != (2,) or not bounds[0] < bounds[1]:
        raise ValueError(f"The actuator's limits must be (lowest, highest), not {limits}.")
    return float(bounds[0]), float(bounds[1])


@dataclass(frozen=True)
class Actuator:
    """A dead zone or relay, a quantiser, saturation and a rate limit, in that order.

    `held` says that the plant is sampled, so that nothing happens between the samples.
    """

    limits: tuple[float, float] = NO_LIMITS
    rate: float = math.inf
    dead_zone: float = 0.0
    relay: float = 0.0
    hysteresis: float = 0.0
    quantum: float = 0.0
    held: bool = False

    def start(self, step: float) -> Law:
        stage: _Stage | None = None
        if self.relay:
            stage = self._switched()
        elif self.dead_zone:
            stage = _dead(self.dead_zone)
        if self.quantum:
            stage = _rounded(stage or _dead(0), self.quantum)
        if self.rate < math.inf:
            stage = _slewed(stage or _dead(0), self.rate * step, *self.limits, self.held)
        elif self.limits != NO_LIMITS or not stage:
            stage = _clipped(stage, *self.limits)
        return Law(*stage)

    def _switched(self) -> _Stage:
        if not self.dead_zone:
            return _relay(self.relay, self.hysteresis, 0, self.held)
        # A relay with a middle position is two relays, one at each edge of the dead zone.
        (upper, upper_now), (lower, lower_now) = (
            _relay(self.relay / 2, self.hysteresis, side * self.dead_zone, self.held)
            for side in (1, -1)
        )
        return (
            lambda a, b: upper(a, b) + lower(a, b),
            lambda a, b, steps: upper_now(a, b, steps) + lower_now(a, b, steps),
        )


def _dead(width: float) -> _Stage:
    return (
        lambda a, b: (a - width if a > width else a + width if a < -width else 0.0) / (1 - b),
        lambda a, b, _: (a - a.clip(-width, width)) / (1 - b),
    )


def _rounded(stage: _Stage, quantum: float) -> _Stage:
    mean, now = stage
    return (
        lambda a, b: (mean(a, b) / quantum + 0.5) // 1 * quantum,
        lambda a, b, steps: (now(a, b, steps) / quantum + 0.5) // 1 * quantum,
    )


def _clipped(stage: _Stage | None, low: float, high: float) -> _Stage:
    mean, now = stage or (None, _dead(0)[1])

    def clipped(a: float, b: float) -> float:
        u = mean(a, b) if mean else a / (1 - b)
        return low if u < low else high if u > high else u

    return clipped, lambda a, b, steps: now(a, b, steps).clip(low, high)


def _slewed(stage: _Stage, most: float, low: float, high: float, held: bool) -> _Stage:
    """The output starts from zero, stays within the limits, and moves by `most` in a step."""
    mean, ends = stage[0], [min(max(0.0, low), high)]
    last = rise = 0.0

    def stepped(a: float, b: float) -> float:
        ends.append(min(max(mean(a, b), ends[-1] - most, low), ends[-1] + most, high))
        return ends[-1]

    def slewed(a: float, b: float) -> float:
        nonlocal last, rise
        wanted, start = mean(a, b), ends[-1]
        before, rise, last = rise, wanted - last, wanted
        # Two rises of one sign are a slope, and one is a jump.
        slope = 0.0 if before * rise <= 0 else before if abs(before) < abs(rise) else rise
        gap = wanted - slope / 2 - start
        chase, limit = (most, high) if gap > 0 else (-most, low)
        # In shares of the step: it chases until it `arrives`, and follows once it `leaves`.
        arrives = leaves = min(gap / (chase - slope), 1) if slope / chase < 1 else 1
        if (limit - start) / chase < arrives:
            arrives = (limit - start) / chase
            leaves = min((limit - start - gap) / slope, 1) if slope / chase < 0 else 1
        met, follow = start + chase * arrives, min(max(slope, -most), most) * (1 - leaves)
        ends.append(min(max(met + follow, low), high))
        return met + ((ends[-1] - met) * (1 - leaves) - chase * arrives * arrives) / 2

    return (
        stepped if held else slewed,
        lambda a, b, steps: np.interp(steps, np.arange(len(ends)), ends),
    )


def _relay(level: float, hysteresis: float, centre: float, held: bool) -> _Stage:
    """It starts in the position that a small positive input would give."""
    side = -1.0 if centre > 0 else 1.0
    sides: list[float] = []
    last = older = math.nan

    def switched(a: float, b: float) -> float:
        nonlocal side, last, older
        sides.append(side)
        v = a + b * side * level - centre
        # How far the input is from switching the relay, in the middle of this step.
        room, fall = side * v + hysteresis, side * (last - v)
        share = 1.0
        if room < fall or room < 0:
            fall = 0 if held else min(fall, 2 * side * (older - last))
            # The input is taken as straight, to find when in the step the relay switches.
            share = min(max(2 * room / fall, -1), 1) if fall > 0 else -1 if room < 0 else 1
        u, last, older = share * side * level, v, last
        if room < 0:
            side = -side
        return u

    def now(a: Array, b: float, steps: Array) -> Array:
        positions, step = np.array(sides[:1] + sides), steps.astype(int)
        earlier, before, after = (positions[step + k] for k in range(3))
        v = a + b * before * level - centre
        # A relay that switches in every step is chattering, and must be seen to.
        return level * np.where((after * v > hysteresis) | (earlier != before), after, before)

    return switched, now
