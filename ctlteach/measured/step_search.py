"""The least-squares search behind a fit to a step test, and the doubts that it raises."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from ctlteach.measured.residuals import Noise, step_noise
from ctlteach.measured.steps import StepTest
from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import number

# How many rows the search for a start sees, and how many the final refinement.
_SEARCH_ROWS, _FINAL_ROWS = 1200, 100_000


def _response(
    times: Array, sizes: Array, t: Array, poles: Sequence[complex], integrator: bool
) -> Array:
    """What one or two distinct poles of unit DC gain make of some steps, or its integral."""
    latest = np.searchsorted(times, t, "right") - 1
    started, latest = latest >= 0, latest.clip(0)
    age = (t - times[latest]).clip(0)
    levels, gaps = np.cumsum(sizes), np.diff(times, prepend=times[0])
    y = level = levels[latest]
    if integrator:
        y = np.cumsum((levels - sizes) * gaps)[latest] + level * age
    shares = [1.0] if len(poles) == 1 else [q / (q - p) for p, q in (poles, poles[::-1])]
    for pole, share in zip(poles, shares, strict=True):
        # What is left of all the earlier transients decays as one.
        left, total = [], 0.0
        for decay, size in zip(np.exp(pole * gaps).tolist(), sizes.tolist(), strict=True):
            total = total * decay + size
            left.append(total)
        transient = np.array(left)[latest] * np.exp(pole * age)
        y = y - (share * ((transient - level) / pole if integrator else transient)).real
    return y * started


def _baseline(test: StepTest) -> float | None:
    """The output at rest, where it is given or the record shows it; otherwise it is fitted."""
    if test.output_before is not None:
        return float(test.output_before)
    rest = test.output[test.time < test.step_times[0] - test.slack / 2]
    if len(rest) >= 5:
        return float(rest.mean())
    steady = np.count_nonzero(test.output[:5] == test.output[0]) >= 3
    return float(test.output[0]) if steady and test.has_input else None


class StepSearch:
    """Gain and baseline enter linearly, so the search is over the delay and the poles alone.

    A trial is the delay and then logarithms for `poles`, with time in lengths of the record.
    A log that is `late` may have missed its first step. With one step, a negative delay says by
    how long. With more, which fix the delay, the logarithm of that time ends the trial.
    """

    def __init__(
        self, test: StepTest, poles: Callable[..., Sequence[complex]], integrator: bool
    ) -> None:
        if not isinstance(test, StepTest):
            raise ValueError(
                "Fit what read_step_test gives, as in fit_fopdt(read_step_test(path))."
            )
        self.test, self.poles, self.rest = test, poles, _baseline(test)
        self.span = float(test.time[-1] - test.step_times[0])
        if np.count_nonzero(test.time > test.step_times[0]) < 4 or not np.ptp(test.output):
            raise ValueError(
                "The output does not move, or has under four rows, after the step. Check input= "
                "and output=, or record for longer."
            )
        gaps = np.diff(test.time)
        self.tick = float(np.median(gaps[gaps > 0])) / self.span
        self.earliest = -min(test.slack / self.span, 2 * self.tick)
        self.integrator = integrator
        self.late = test.output_before is not None and test.step_times[0] == test.time[0]
        self.timed_apart = self.late and len(test.step_times) > 1
        if self.late and not self.timed_apart:
            self.earliest = -1.0

    def rows(self, most: int) -> Array:
        return np.arange(0, len(self.test.time), len(self.test.time) // most + 1)

    def solve(self, trial: ArrayLike, rows: Array) -> tuple[float, Array]:
        """The best gain for a trial, and the model's output."""
        delay, *logs = np.asarray(trial, float)
        times = self.test.step_times + delay * self.span
        if self.timed_apart:
            times[0] -= math.exp(logs.pop()) * self.span
        poles = [pole / self.span for pole in self.poles(*np.exp(logs))]
        unit = _response(times, self.test.step_sizes, self.test.time[rows], poles, self.integrator)
        y = self.test.output[rows]
        centre, level = (unit.mean(), y.mean()) if self.rest is None else (0.0, self.rest)
        power = (unit - centre) @ (unit - centre)
        gain = float((unit - centre) @ (y - level) / power) if power > 1e-200 else 0.0
        return gain, level + gain * (unit - centre)

    def errors(self, trial: ArrayLike, rows: Array) -> Array:
        return (self.solve(trial, rows)[1] - self.test.output[rows]) / np.ptp(self.test.output)

    def delays(self) -> list[float]:
        """Starts for the delay: some at every scale, and those at which the output sets off."""
        t, y = self.test.time, self.test.output
        moved = np.abs(y - np.median(y[: max(1, len(y) // 200)]))
        onsets = [t[np.argmax(moved > share * moved.max())] for share in (0.05, 0.2, 0.5)]
        near = (np.array(onsets) - self.test.step_times[0]) / self.span - self.tick
        early = [-0.003, -0.03, -0.2] if self.earliest == -1 else []
        return early + np.unique(np.clip([0, 0.003, 0.01, 0.03, 0.1, 0.3, *near], 0, 0.95)).tolist()

    def best(self, starts: Sequence[ArrayLike], limits: Sequence[tuple[float, float]]) -> Array:
        if self.timed_apart:
            starts = [np.append(x, math.log(lead)) for x in starts for lead in (self.tick, 0.05)]
            limits = [*limits, (self.tick / 1000, 1)]
        low, high = np.array([(self.earliest, 1), *np.log(limits)]).T
        inside = [np.clip(start, low + 1e-9, high - 1e-9) for start in starts]

        def refined(start: Array, rows: Array) -> tuple[float, Array]:
            found = least_squares(
                self.errors, start, bounds=(low, high), args=(rows,), x_scale="jac",
                gtol=1e-12, max_nfev=60,
            )  # fmt: skip
            return found.cost, found.x

        rows = self.rows(_SEARCH_ROWS)
        inside.sort(key=lambda start: float(np.sum(self.errors(start, rows) ** 2)))
        trial = min((refined(start, rows) for start in inside[:4]), key=lambda pair: pair[0])[1]
        # The cost has a kink wherever the delay passes a row, so look on both sides of it too.
        rows = self.rows(_FINAL_ROWS)
        shifts = (0, -1, 1) if len(rows) < 5 * _SEARCH_ROWS else (0,)
        nearby = [np.clip(trial + np.eye(len(trial))[0] * k * self.tick, low, high) for k in shifts]
        return min((refined(start, rows) for start in nearby), key=lambda pair: pair[0])[1]

    def outcome(self, trial: Array, slowest: float) -> dict[str, Any]:
        """What every fit has. `slowest` is the longest time constant, in lengths of the record."""
        test = self.test
        gain, fitted = self.solve(trial, np.arange(len(test.time)))
        noise = step_noise(test, fitted)
        adequate = noise.explains(test.output - fitted)
        notes = [
            *self._on_start(trial, slowest, fitted, noise),
            *self._on_pace(trial[0], slowest),
            *_on_residuals(test, fitted, noise, adequate),
        ]
        delay = float(trial[0]) * self.span if trial[0] > 1e-3 * self.tick else 0.0
        return {
            "test": test, "gain": gain, "delay": delay, "fitted": fitted, "notes": tuple(notes),
            "adequate": adequate, "integrator": self.integrator,
        }  # fmt: skip

    def _on_start(self, trial: Array, slowest: float, fitted: Array, noise: Noise) -> Iterator[str]:
        test = self.test
        early = math.exp(trial[-1]) if self.timed_apart else -trial[0]
        if early > 0.05 * self.tick:
            when = number(early * self.span, "s", 2)
            yield (
                f"The output left its rest before the log began, so the step was placed {when} "
                "before the first row." + " Any dead time is unseen." * (not self.timed_apart)
                if self.late
                else f"The output moves as soon as the input does, so the step was placed {when} "
                "before the row that first shows it."
            )
        # A curve that is steepest in the first row looks just like one that was joined late.
        t = test.time[test.time <= np.append(test.step_times, math.inf)[1]]
        marks = np.arange(0, max((t[-1] - t[0]) / self.span, 3 * self.tick), self.tick)[:100_000]
        rises = np.abs(np.diff(np.interp(t[0] + marks * self.span, test.time, fitted)))
        at_once = marks[np.argmax(rises)] <= max(1.5 * self.tick, 0.05 * slowest)
        unseen = test.step_times[0] <= t[0] and at_once
        from_zero = abs(test.output[0]) <= min(3 * noise.size, 0.05 * np.ptp(fitted)) + noise.least
        if unseen and not (from_zero or self.integrator or test.output_before is not None):
            rest = number(fitted[0], test.output_unit, 3)
            yield (
                f"The output is already moving in the first row, and was taken to start from rest "
                f"at {rest}. If the log began after the step, the gain is too low: give the true "
                "rest value as output_before=."
            )

    def _on_pace(self, delay: float, slowest: float) -> Iterator[str]:
        if slowest > 0.5 * (1 - delay):
            what = "output's rate" if self.integrator else "output"
            yield (
                f"The record ends long before the {what} settles, so only the ratio of gain to "
                "time constant is sure. Record for longer"
                + ("." if self.integrator else "; if it never settles, fit with integrator=True.")
            )
        if slowest < self.tick:
            yield (
                "The lag is too short to show in these rows: the plant is nearly a pure integrator."
                if self.integrator
                else "The response is over within a row or two. Sample faster."
            )


def _on_residuals(test: StepTest, fitted: Array, noise: Noise, adequate: bool) -> Iterator[str]:
    residuals, unit = test.output - fitted, test.output_unit
    if not adequate:
        poor = np.std(residuals) > 0.35 * np.std(test.output)
        yield (
            f"The model {'explains little of this record' if poor else 'misses something'}: its "
            f"residuals have a pattern and reach {number(np.abs(residuals).max(), unit, 2)}, where "
            f"the noise is about {number(noise.size, unit, 2)}. Look at the residuals."
        )
    elif noise.size > 0.3 * np.ptp(fitted):
        yield "The noise nearly hides the response, so these numbers are rough. Use a larger step."
