"""The step response of a sampled system."""

import math
from functools import cached_property

import numpy as np

from ctlteach.analysis.composite import composite_of
from ctlteach.analysis.recursion import MOST_STEPS, Recursion
from ctlteach.analysis.step_curve import (
    Schedule,
    StepCurve,
    composite_trouble,
    has_settled,
    pole_trouble,
    trouble_from,
)
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer


class SampledStep(StepCurve):
    """A sampled system's response, held between the samples.

    Where the samples are very many, `sample_times` skips those between which little happens.
    """

    def __init__(self, model: Transfer) -> None:
        self._recursion, self.dt, self.notes = Recursion(model), model.dt, model.caveats
        self._length, self._composite = len(model.den), composite_of(model)
        if self._composite:
            self.trouble = composite_trouble(self._composite)
            gain, integrators = self._composite.low_frequency
        else:
            self.trouble = pole_trouble(model.in_half_plane, name_poles=False)
            if np.any(np.abs(model.poles + 1) < 1e-13) and np.abs(model.poles).max() < 1 + 1e-13:
                self.trouble = trouble_from(0, 1, 0)
            gain, integrators = model.in_half_plane.low_frequency
        self.final_value = 0.0 if integrators else gain

    def __call__(self, t: Array) -> Array:
        index = np.floor(np.minimum(t / self.dt * (1 + 1e-14) + 1e-9, 2.0**60)).astype(np.int64)
        if self._composite and not self.trouble and index.max(initial=0) > 200 * self._length:
            index = np.minimum(index, len(self._until_settled) - 1)
        if "_until_settled" in self.__dict__ and index.max(initial=0) < len(self._until_settled):
            return np.array([self._until_settled[index], 0 * t, 0 * t])
        return np.array([self._recursion.step_at(index), 0 * t, 0 * t])

    @cached_property
    def _until_settled(self) -> Array:
        count = 32 * self._length
        while not has_settled(y := self._recursion.step_at(np.arange(count)), self.final_value):
            # One last try at the limit itself, before that refuses.
            count = MOST_STEPS if count < MOST_STEPS < 3 * count else 3 * count
        return y

    @cached_property
    def _rates(self) -> Array:
        """Each pole as the exponent that it gains in one sample. One at z = 1 has no transient."""
        poles = 1 + self._recursion.roots[1]
        return np.log(poles[(np.abs(poles) > 1e-3) & (poles != 1)])

    def sample_times(self, budget: int) -> Array:
        if self._composite:
            count = len(self._until_settled)
            return self.dt * np.arange(0, count, count // min(budget - 1, 200_000) + 1)
        order, lag = len(self._recursion.roots[1]) + 1, self._recursion.form.lag
        lives = (25 + 3 * order) / np.maximum(-self._rates.real, 1e-15) + order
        count = lag + math.ceil(lives.max(initial=5 * order + 5))
        if count <= min(budget, 5000):
            return self.dt * np.arange(count)
        steps = np.maximum(0.2 / np.abs(self._rates), 1)
        modes = [(lag + 5.0 * order, 1.0), *zip(lag + lives, steps, strict=True)]
        index = np.rint(Schedule(modes, lag).times(0, budget))
        early = lag + np.rint(np.geomspace(1, index[-1] - lag, 100))
        return self.dt * np.unique(np.concatenate([[0, max(lag - 1, 0)], early, index]))

    def time_scale(self) -> float:
        if self._composite:
            return self.dt * 15 * self._length
        rates = self._rates
        growth = rates.real.max(initial=0)
        samples = 4 / growth if growth > 1e-12 else max(200, 6 / np.abs(rates).min(initial=1))
        if growth > 1e-12:
            samples = min(samples, max(1e4, 50 / abs(rates[rates.real.argmax()])))
        return self.dt * (self._recursion.form.lag + max(float(samples), 10))
