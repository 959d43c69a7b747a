"""The output of a held continuous plant between the samples, by the modified z-transform.

A fixed fraction of a sample after each reading, the output is the input filtered by N(z)/D(z),
where only N depends on the fraction. So one recursion serves every fraction, and since D cancels
in the closed loop an unstable plant is never run by itself.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ctlteach.analysis.recursion import Recursion
from ctlteach.analysis.sampled_step import SampledStep
from ctlteach.models.polynomial import Array
from ctlteach.models.statespace import hold, realise
from ctlteach.models.transfer import Transfer

# With more samples than this in view, what happens between two cannot be seen.
MOST_SAMPLES = 6000


class HeldStep(SampledStep):
    """A sampled step response that also knows the output of its `plant` between the samples.

    `inner` is the plant's input over D, with D monic in 1/z.
    """

    def __init__(self, model: Transfer, plant: Transfer, inner: Transfer) -> None:
        super().__init__(model)
        self.plant, self._inner = plant, Recursion(inner)

    def between(self, until: float, points: int) -> tuple[Array, Array]:
        """Times and the true output to `until`: about so many points, or more for a resonance."""
        count = max(math.ceil((until - self.plant.delay) / self.dt), 0) + 1
        swings = np.abs(self.plant.poles.imag).max(initial=0) * self.dt
        wanted = max(points / count, min(2 * swings, 8 * points / count), 2)
        numerators = _numerators(self.plant, self.dt, 2 ** min(math.ceil(math.log2(wanted)), 8))
        parts, length = numerators.shape
        inner = np.append(np.zeros(length - 1), self._inner(np.ones(count)))
        y = sliding_window_view(inner, length)[:, ::-1] @ numerators.T
        # Each sample has both of its ends, since a plant with a direct path jumps between them.
        t = self.dt * (np.arange(count)[:, None] + np.linspace(0, 1, parts))
        return np.append(0, self.plant.delay + np.append(0, t)), np.append([0, 0], y)

    def figures(self, until: float, band: float) -> dict[str, float | None]:
        """The true output's step figures, named as in `Specs`. It should settle by `until`."""
        t, y = self.between(until, 8000)
        y = y / self.final_value

        def passing(k: int, level: float) -> float:
            return float(t[k - 1] + (t[k] - t[k - 1]) * (level - y[k - 1]) / (y[k] - y[k - 1]))

        rise = settling = None
        last = int(np.flatnonzero(np.abs(y - 1) > band)[-1])
        if y.max() >= 0.9:
            rise = passing(int(np.argmax(y >= 0.9)), 0.9) - passing(int(np.argmax(y >= 0.1)), 0.1)
        if t[last] < 0.9 * t[-1]:
            settling = passing(last + 1, 1 + math.copysign(band, y[last] - 1))
        overshoot = float(y.max()) - 1
        return {
            "overshoot_pct": 100 * overshoot if overshoot > self.noise else 0.0,
            "rise_time": rise,
            "settling_time": settling,
        }


@lru_cache(maxsize=64)
def _numerators(plant: Transfer, dt: float, between: int) -> Array:
    """N in rising powers of 1/z, with a row for each of the fractions 0, 1/between, ... 1."""
    A, B, C, D = realise([plant.num], plant.den, dt)
    small, rows = hold(A, B, 1 / between), [np.append(C[0], D[0])]
    for _ in range(between):
        rows.append(rows[-1] @ small)
    whole, states = hold(A, B), [np.eye(len(A) + 1)[-1]]
    for _ in A:
        states.append(whole @ states[-1])
    pulses = np.diff(np.array(rows) @ np.array(states).T, prepend=0)
    den = np.atleast_1d(np.poly(np.exp(plant.poles * dt)).real)
    return np.array([np.convolve(den, pulse)[: len(den)] for pulse in pulses])
