"""An engine's fuel-air loop: a PI controller behind an oxygen sensor that is nearly a switch."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ctlteach.analysis.simulation import simulate, time_step
from ctlteach.analysis.specs import Outcome
from ctlteach.lessons.shared.limits import judged
from ctlteach.models.checks import require_positive
from ctlteach.models.elements import Relay, Saturation
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer

SET_POINT = 0.068
# The sensor's output reaches this many volts either side of its middle.
SWING = 0.4
# The catalyst works within this many per cent of the set point.
WINDOW = 1.0


class MixtureRun(NamedTuple):
    """The exhaust's error and the lagged error that the sensor feels, in per cent; its volts."""

    t: Array
    error: Array
    sensed: Array
    volts: Array

    @property
    def ripple(self) -> float:
        """The largest error in the last third of the run, in per cent."""
        return float(np.abs(self.error[2 * len(self.t) // 3 :]).max())

    @property
    def recovery(self) -> float | None:
        """When the error enters the catalyst's window for good; None if the ripple leaves it."""
        if self.ripple > WINDOW:
            return None
        outside = np.flatnonzero(np.abs(self.error) > WINDOW)
        return float(self.t[outside[-1] + 1]) if outside.size else 0.0

    def check(self, ripple: float, recovery: float) -> list[Outcome]:
        return [
            judged("Ripple", self.ripple, "≤", ripple, "%"),
            judged("Recovery", self.recovery, "≤", recovery, "s"),
        ]


@dataclass(frozen=True)
class Engine:
    """Half the fuel arrives as vapour, and half by a wall `film`. Times are in seconds."""

    delay: float = 0.2
    film: float = 1.0

    def __post_init__(self) -> None:
        require_positive(delay=self.delay, film=self.film)

    @cached_property
    def _exhaust(self) -> Transfer:
        """From the injected fuel-air ratio to the one that reaches the catalyst."""
        vapour = 0.02
        num, den = [(vapour + self.film) / 2, 1], np.convolve([vapour, 1], [self.film, 1])
        return Transfer(np.array(num), den, delay=self.delay)

    @cached_property
    def plant(self) -> Transfer:
        """The same, followed by the sensor's lag."""
        return self._exhaust * Transfer(np.ones(1), np.array([0.1, 1]))

    def run(
        self, kp: float, ki: float, slope: float = math.inf, offset: float = 5, until: float = 12
    ) -> MixtureRun:
        """Fuelling goes `offset` per cent rich at t = 0, under the controller kp + ki/s.

        `slope` is the sensor's, in volts for a unit of fuel-air ratio; infinity makes it a relay.
        """
        require_positive(until=until)
        if not (0 <= kp < math.inf and 0 <= ki < math.inf):
            raise ValueError("A negative gain adds fuel to a rich mixture. Give kp, ki >= 0.")
        t = np.linspace(0, until, round(until / 0.005) + 1)
        sensor = (Relay(SWING) if slope == math.inf else Saturation(SWING, slope)).law()
        dt, load = time_step(t), SET_POINT * offset / 100
        volts: list[float] = []
        area = 0.0

        def law(k: int, sensed: float) -> float:
            nonlocal area
            # Until the first exhaust arrives there is nothing for a relay to act on.
            v = sensor(sensed) if sensed else 0.0
            area += dt * (v + volts[-1]) / 2 if k else 0.0
            volts.append(v)
            return -kp * v - ki * area

        loop = simulate(self.plant, law, t, load)
        fuel = loop.u.tolist()
        error = simulate(self._exhaust, lambda k, _: fuel[k], t, load).y
        return MixtureRun(t, 100 * error / SET_POINT, 100 * loop.y / SET_POINT, np.add(volts, 0.5))
