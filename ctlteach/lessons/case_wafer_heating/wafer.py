"""Three zones of a plate under three lamps, with one sensor on the middle zone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ctlteach.analysis.specs import Outcome
from ctlteach.lessons.shared.limits import judged
from ctlteach.models.checks import require_positive
from ctlteach.models.polynomial import Array
from ctlteach.models.statespace import hold

# The laboratory rig of Franklin, Powell and Emami-Naeini, Feedback Control of Dynamic Systems.
COOLING = np.array([[-0.0682, 0.0149, 0], [0.0458, -0.1181, 0.0218], [0, 0.04683, -0.1008]])
LAMPS = np.array([[0.3787, 0.1105, 0.0229], [0, 0.4490, 0.0735], [0, 0.0007, 0.4177]])
SAMPLE_TIME, FULL_POWER, SOAK = 0.1, 8.0, 50.0


class Bake(NamedTuple):
    """One recipe: a column of `zones` (°C above ambient) and of `power` for each zone.

    The three figures, in °C, cover the ramp and the soak, which are the first `hot` samples.
    """

    t: Array
    reference: Array
    zones: Array
    power: Array
    hot: int
    stable: bool

    @property
    def spread(self) -> float:
        return float(np.ptp(self.zones[: self.hot], axis=1).max())

    @property
    def lag(self) -> float:
        return float((self.reference - self.zones[:, 1])[: self.hot].max())

    @property
    def overshoot(self) -> float:
        return max(float(self.zones[: self.hot, 1].max() - self.reference.max()), 0.0)

    def check(self, spread: float, lag: float, overshoot: float) -> list[Outcome]:
        return [
            judged("Spread", self.spread, "≤", spread, "°C"),
            judged("Lag", self.lag, "≤", lag, "°C"),
            judged("Overshoot", self.overshoot, "≤", overshoot, "°C"),
        ]


@dataclass(frozen=True)
class Chamber:
    """A recipe that ramps at `rate` °C/s to `top`, and lamps at `strength` times their best."""

    strength: tuple[float, float, float] = (1, 1, 1)
    rate: float = 1.0
    top: float = 25.0

    def __post_init__(self) -> None:
        require_positive(rate=self.rate, top=self.top)
        if np.shape(self.strength) != (3,) or not all(0 < x < math.inf for x in self.strength):
            raise ValueError("Give a positive strength for each of the three lamps.")

    @property
    def A(self) -> Array:
        return COOLING.copy()

    @property
    def B(self) -> Array:
        return LAMPS * np.array(self.strength)

    @cached_property
    def recipe(self) -> tuple[Array, Array, int]:
        """Times, the reference, and the number of samples before it drops back to zero."""
        hot = round((self.top / self.rate + SOAK) / SAMPLE_TIME)
        t = SAMPLE_TIME * np.arange(hot + 400)
        return t, np.minimum(self.rate * t, self.top) * (np.arange(len(t)) < hot), hot

    def bake(self, kp: float, ki: float, shares: Sequence[float] = (1, 1, 1)) -> Bake:
        """A sampled PI law gives u, and each lamp gets its share of u, until one is at full power.

        The integrator stops while u is on a limit.
        """
        weights = np.asarray(shares, float)
        require_positive(kp=kp, ki=ki)
        if weights.shape != (3,) or not (weights.min() >= 0 and 0 < weights.max() < math.inf):
            raise ValueError("Lamps cannot cool. Give three shares of zero or more, not all zero.")
        held, most = hold(self.A, self.B @ weights, SAMPLE_TIME), FULL_POWER / float(weights.max())
        t, reference, hot = self.recipe
        # A row holds the three temperatures and then u.
        rows, state, integral = np.empty((len(t), 4)), np.zeros(4), 0.0
        for k, wanted in enumerate(reference.tolist()):
            error = wanted - state.item(1)
            demand = kp * error + integral
            state[3] = min(max(demand, 0.0), most)
            if 0 <= demand <= most:
                integral += ki * SAMPLE_TIME * error
            rows[k] = state
            state = held.dot(state)
        closed = held.copy()
        closed[:3, 1] -= kp * held[:3, 3]
        closed[3, 1] = -ki * SAMPLE_TIME
        stable = bool(np.abs(np.linalg.eigvals(closed)).max() < 1)
        return Bake(t, reference, rows[:, :3], np.outer(rows[:, 3], weights), hot, stable)
