"""Three zones of a plate under three lamps, with one sensor on the middle zone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.signal import ss2tf

from ctlteach.analysis.diagram import Block, Diagram, Given, march, modes
from ctlteach.analysis.specs import Outcome
from ctlteach.lessons.shared.limits import judged
from ctlteach.lessons.shared.nonlinear_loop import conditional_limit
from ctlteach.models.checks import require_positive
from ctlteach.models.polynomial import Array, trim
from ctlteach.models.transfer import Transfer

# The laboratory rig of Franklin, Powell and Emami-Naeini, Feedback Control of Dynamic Systems.
COOLING = np.array([[-0.0682, 0.0149, 0], [0.0458, -0.1181, 0.0218], [0, 0.04683, -0.1008]])
LAMPS = np.array([[0.3787, 0.1105, 0.0229], [0, 0.4490, 0.0735], [0, 0.0007, 0.4177]])
SAMPLE_TIME, FULL_POWER, SOAK = 0.1, 8.0, 50.0
_SAMPLER, _SUM = (Transfer(np.ones(1), np.array(den), dt=SAMPLE_TIME) for den in ([1.0], [1.0, -1]))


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
        t, reference, hot = self.recipe
        nums, den = ss2tf(self.A, (self.B @ weights)[:, None], np.eye(3), np.zeros((3, 1)))
        zones = {f"zone {k}": Block({"u": 1}, Transfer(trim(nums[k]), den)) for k in range(3)}
        loop: Diagram = {
            **zones,
            "r": Given(lambda at: np.interp(at, t, reference)),
            "e": Block({"r": 1, "zone 1": -1}, _SAMPLER),
            "sum": Block({"admitted": ki * SAMPLE_TIME}, _SUM),
            **conditional_limit({"e": kp, "sum": 1}, 0, FULL_POWER / weights.max(), "e"),
        }
        signals, stable = march(loop, t, SAMPLE_TIME), bool(modes(loop).real.max() < 0)
        heat = np.column_stack([signals[name] for name in zones])
        return Bake(t, reference, heat, np.outer(signals["u"], weights), hot, stable)
