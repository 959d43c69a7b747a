"""Whether what a model leaves over looks like the noise of the record."""

import math
from typing import NamedTuple

import numpy as np

from ctlteach.measured import signals
from ctlteach.measured.steps import StepTest
from ctlteach.models.polynomial import Array


class Noise(NamedTuple):
    """Standard deviations of `quick` scatter and `slow` wander. `least` is beneath notice."""

    quick: float
    slow: float
    least: float

    @property
    def size(self) -> float:
        return math.hypot(self.quick, self.slow)

    def explains(self, residuals: Array) -> bool:
        """Scatter averages away over a run of rows, and a model's error does not."""
        allowed = 4 * self.slow + self.least
        width = 5
        while width <= len(residuals):
            scatter = self.quick * (0.5 + 4.5 / math.sqrt(width))
            if np.abs(_averages(residuals, width)).max() > scatter + allowed:
                return False
            width *= 2
        return math.sqrt(np.mean(residuals**2)) <= 2 * self.quick + allowed


def _averages(values: Array, width: int) -> Array:
    totals = np.cumsum(np.append(0, values))
    return (totals[width:] - totals[:-width]) / width


def _scatter(residuals: Array, rows: int) -> float:
    """That of the noisiest stretch: a motor at rest reads zero, and a weak signal reads badly."""
    parts = np.array_split(residuals, min(max(len(residuals) // rows, 1), 4))
    return max(map(signals.noise, parts))


def _wander(quiet: Array, quick: float) -> float:
    """What averaging does not remove from a stretch in which the plant does nothing new."""
    if len(quiet) < 15:
        return 0.0
    x = np.linspace(-1, 1, len(quiet))
    level = quiet - np.polyval(np.polyfit(x, quiet, 1), x)
    return math.sqrt(max(np.var(_averages(level, 5)) - 0.25 * quick**2, 0))


def step_noise(test: StepTest, fitted: Array) -> Noise:
    residuals, t, size = test.output - fitted, test.time, float(np.ptp(fitted))
    quick = _scatter(residuals, 40)
    before = _wander(residuals[t < test.step_times[0] - test.slack], quick)
    after = _wander(residuals[t > (test.step_times[-1] + t[-1]) / 2], quick)
    # A reading that often repeats has coarse digits, and may rest half a digit from the truth.
    moves = np.abs(np.diff(test.output))
    digit = float(np.percentile(moves[moves > 0], 10)) if np.mean(moves == 0) > 0.3 else 0.0
    # A large wander after the step is the plant's own oscillation, and no noise.
    slow = max(before, min(after, 0.02 * size))
    return Noise(max(quick, digit / math.sqrt(12)), slow, 0.005 * size)


def sweep_noise(errors: Array) -> Noise:
    """For errors in the logarithm of the gain, or in radians."""
    # Between few points a model's error changes as quickly as noise does.
    believable = min(0.05 + 0.005 * len(errors), 0.3)
    return Noise(min(_scatter(errors, 12), believable), 0.0, 0.03)
