"""Static nonlinear elements, each with the inverse of its describing function."""

import math
from dataclasses import dataclass

from scipy.optimize import brentq

from ctlteach.models.checks import require_positive


@dataclass(frozen=True)
class Saturation:
    """u = slope * v, held within ±level."""

    level: float
    slope: float = 1.0

    def __post_init__(self) -> None:
        require_positive(level=self.level, slope=self.slope)

    def describing(self, amplitude: float) -> complex:
        """The gain to the first harmonic, for the input amplitude * sin(wt)."""
        require_positive(amplitude=amplitude)
        r = min(self.level / (self.slope * amplitude), 1)
        return self.slope * (math.asin(r) + r * math.sqrt(1 - r * r)) / (math.pi / 2)

    @property
    def start(self) -> complex:
        """Where -1/describing starts; it runs left from there as the amplitude grows."""
        return -1 / self.slope

    def amplitude_at(self, real: float) -> float:
        """The amplitude at which -1/describing has this real part, which is left of `start`."""
        corner, relay = self.level / self.slope, -4 * self.level * real / math.pi
        if real >= self.start.real:
            return corner

        def excess(amplitude: float) -> float:
            return 1 + real * self.describing(amplitude).real

        return float(brentq(excess, corner, 2 * relay, xtol=1e-12 * corner))


@dataclass(frozen=True)
class Relay:
    """u = ±level. It switches up when v passes +hysteresis, and down at -hysteresis."""

    level: float
    hysteresis: float = 0.0

    def __post_init__(self) -> None:
        require_positive(level=self.level)
        if self.hysteresis != 0:
            require_positive(hysteresis=self.hysteresis)

    def describing(self, amplitude: float) -> complex:
        require_positive(amplitude=amplitude)
        r = self.hysteresis / amplitude
        if r > 1:
            raise ValueError("The relay never switches. Give an amplitude above its hysteresis.")
        return 4 * self.level / (math.pi * amplitude) * complex(math.sqrt(1 - r * r), -r)

    @property
    def start(self) -> complex:
        return -1j * math.pi * self.hysteresis / (4 * self.level)

    def amplitude_at(self, real: float) -> float:
        return math.hypot(4 * self.level * real / math.pi, self.hysteresis)


Element = Saturation | Relay
