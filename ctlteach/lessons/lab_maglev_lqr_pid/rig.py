"""A steel ball under an electromagnet, with the coil, amplifier and sensor that go with it."""

import math
import numbers
from dataclasses import dataclass, fields

from ctlteach.models.systems import AnySystem, system

GRAVITY = 9.81


@dataclass(frozen=True, kw_only=True)
class Rig:
    """In SI units. The gap x is measured down from the magnet: x'' = g - km I² / (2 mass x²).

    The values up to `filter_hz` are Vinodh Kumar and Jerome's (2013); the rest are assumed.
    `extra_mass` is the fraction by which the real ball outweighs the one that was designed for.
    """

    mass: float = 0.068
    km: float = 6.5308e-5
    inductance: float = 0.4125
    resistance: float = 11.0
    filter_hz: float = 80.0
    gap: float = 0.006
    stops: tuple[float, float] = (0.0005, 0.014)
    supply: tuple[float, float] = (-24.0, 24.0)
    max_current: float = 3.0
    current_bandwidth: float = 1000.0
    extra_mass: float = 0.0

    def __post_init__(self) -> None:
        for item in fields(self):
            value, least = getattr(self, item.name), -1 if item.name == "extra_mass" else 0
            if item.name in ("stops", "supply"):
                if not isinstance(value, tuple) or len(value) != 2 or not value[0] < value[1]:
                    raise ValueError(f"Give {item.name} as (lowest, highest), not {value!r}.")
            elif not isinstance(value, numbers.Real) or not least < float(value) < math.inf:
                raise ValueError(f"Give a number above {least} for {item.name}, not {value!r}.")
        if not 0 < self.stops[0] < self.gap < self.stops[1]:
            raise ValueError(
                f"A gap of {self.gap:g} m is not between the stops at {self.stops[0]:g} and "
                f"{self.stops[1]:g} m. Give lengths in metres, all above zero."
            )

    @property
    def feedforward(self) -> float:
        """The holding current for each metre of gap."""
        return math.sqrt(2 * self.mass * GRAVITY / self.km)

    @property
    def current(self) -> float:
        """The current that holds the ball at `gap`."""
        return self.feedforward * self.gap

    @property
    def plant(self) -> AnySystem:
        """From a small change of current (A) to the change of gap (m)."""
        return system([-2 * GRAVITY / self.current], [1, 0, -2 * GRAVITY / self.gap])

    @property
    def lags(self) -> AnySystem:
        """The current loop and the sensor filter, which a design on `plant` leaves out."""
        a, b = self.current_bandwidth, 2 * math.pi * self.filter_hz
        return system([a * b], [1, a + b, a * b])
