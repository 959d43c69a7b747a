"""The crossings and peaks of a loop that has dead time inside it, such as a Smith predictor's."""

import math
from functools import cached_property

import numpy as np

from ctlteach.analysis.composite import Composite, highest, sign_changes
from ctlteach.models.polynomial import Array


class CompositeSweep:
    """What `Sweep` finds, on a grid that follows every turn of the dead time."""

    def __init__(self, loop: Composite) -> None:
        self.loop, self.closed = loop, loop.bottom.plus(loop.top)
        self.w = loop.frequencies(0.5, self.closed)
        gain, integrators = loop.low_frequency
        self._start = math.inf if integrators > 0 else 0.0 if integrators else gain

    @cached_property
    def gain_crossovers(self) -> list[tuple[float, float]]:
        """(w, phase margin in radians)."""
        w = sign_changes(lambda w: np.abs(self.loop(w)) - 1, self.w)
        return list(zip(w.tolist(), np.angle(-self.loop(w)).tolist(), strict=True))

    @cached_property
    def phase_crossovers(self) -> list[tuple[float, float]]:
        """(w, 1/|L|) wherever L is finite, real and negative."""
        w = sign_changes(lambda w: self.loop(w).imag, self.w)
        found = [(0.0, complex(self._start)), *zip(w.tolist(), self.loop(w).tolist(), strict=True)]
        if self.loop.dt:
            found.append((math.inf, complex(self.loop(np.array([1e12])).real.item())))
        # Passing through a zero or a pole on the axis changes the sign too.
        return [
            (at, -1 / value.real)
            for at, value in found
            if 1e-10 < -value.real < 1e10 and abs(value.imag) < -1e-6 * value.real
        ]

    def _closed_size(self, w: Array, complementary: bool) -> Array:
        side = self.loop.top if complementary else self.loop.bottom
        return np.abs(side(w)) / (np.abs(self.closed(w)) + 1e-300)

    def _closed_start(self, complementary: bool) -> float:
        if math.isinf(self._start):
            return float(complementary)
        return abs(self._start if complementary else 1) / (abs(1 + self._start) or 1e-300)

    def peak(self, complementary: bool) -> tuple[float, float]:
        """The supremum of |S|, or of |T|, and where it is reached."""
        found = highest(lambda w: self._closed_size(w, complementary), self.w)
        start = self._closed_start(complementary)
        return (start, 0.0) if start >= found[0] * (1 - 1e-12) else found

    def bandwidth(self, fraction: float) -> float | None:
        """Where |T| first falls to this fraction of its value at zero frequency."""
        level = fraction * self._closed_start(True)
        edges = sign_changes(lambda w: self._closed_size(w, True) - level, self.w)
        return float(edges.min(initial=math.inf)) if level else None
