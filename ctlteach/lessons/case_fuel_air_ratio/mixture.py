"""An engine's fuel-air loop: a PI controller behind an oxygen sensor that is nearly a switch."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ctlteach.analysis.actuator import Actuator
from ctlteach.analysis.diagram import Block, Diagram, Element, Given, march
from ctlteach.analysis.specs import Outcome
from ctlteach.lessons.shared.limits import judged
from ctlteach.models.checks import require_positive
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer

SET_POINT = 0.068
# The sensor's output reaches this many volts either side of its middle.
SWING = 0.4
# The catalyst works within this many per cent of the set point.
WINDOW = 1.0
_SENSOR_LAG = Transfer(np.ones(1), np.array([0.1, 1]))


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
        return self._exhaust * _SENSOR_LAG

    def run(
        self, kp: float, ki: float, slope: float = math.inf, offset: float = 5, until: float = 12
    ) -> MixtureRun:
        """Fuelling goes `offset` per cent rich at t = 0, under the controller kp + ki/s.

        `slope` is the sensor's, in volts for a unit of fuel-air ratio; infinity makes it a relay.
        """
        require_positive(until=until, slope=1 if slope == math.inf else slope)
        if not (0 <= kp < math.inf and 0 <= ki < math.inf):
            raise ValueError("A negative gain adds fuel to a rich mixture. Give kp, ki >= 0.")
        t = np.linspace(0, until, round(until / 0.005) + 1)
        dt, load = float(t[1]), SET_POINT * offset / 100
        # The hair of dead zone keeps the relay at rest until the first exhaust arrives.
        relay, steep = Actuator(relay=SWING, dead_zone=1e-200, held=True), Actuator((-SWING, SWING))
        gain, sensor = (1, relay) if slope == math.inf else (slope, steep)
        # Marks rest on this run, so it stays a sampled PI law. Its hold is late by half a sample,
        # which the dead time gives back, and the load with it.
        law = Transfer(ki * dt / 2 + np.array([kp, -kp]), np.array([1.0, -1]), dt=dt)
        exhaust = replace(self._exhaust, delay=max(self.delay - dt / 2, 0))
        loop: Diagram = {
            "load": Given(lambda at: np.where(at < dt, load / 2, load)),
            "error": Block({"load": 1, "fuel": 1}, exhaust),
            "sensed": Block({"error": 1}, _SENSOR_LAG),
            "volts": Element({"sensed": gain}, sensor.start, sampled=True),
            "fuel": Block({"volts": -1}, law),
        }
        signals = march(loop, t, dt)
        error, sensed = (100 * signals[name] / SET_POINT for name in ("error", "sensed"))
        return MixtureRun(t, error, sensed, signals["volts"] + 0.5)
