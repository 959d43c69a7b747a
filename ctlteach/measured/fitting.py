"""Least-squares models of a measured step test. `fit_sweep` does the same for a sweep."""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from ctlteach.analysis.report import Report, Row
from ctlteach.measured import StepTest
from ctlteach.measured.sweep_fitting import SweepFit, fit_sweep
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, system
from ctlteach.models.typeset import number

__all__ = ["FirstOrderFit", "SecondOrderFit", "SweepFit", "fit_fopdt", "fit_sopdt", "fit_sweep"]

# How many rows the search for a start sees, and how many the final refinement.
_SEARCH_ROWS, _FINAL_ROWS = 1200, 100_000


@dataclass(frozen=True, eq=False, repr=False)
class StepFit(Report):
    """`fitted` is the model's output at each row of `test`."""

    test: StepTest
    gain: float
    delay: float
    fitted: Array
    notes: tuple[str, ...] = field(kw_only=True)

    @property
    def residuals(self) -> Array:
        """Measured less fitted."""
        return self.test.output - self.fitted

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2)))

    @property
    def system(self) -> System:
        raise NotImplementedError

    def _shape(self) -> list[Row]:
        raise NotImplementedError

    def figures(self) -> list[Row]:
        """Each parameter's name, and its value with its unit."""
        top, bottom = self.test.output_unit, self.test.input_unit
        unit = f"{top or 'output units'} per {bottom or 'input unit'}" if top or bottom else ""
        return [
            ("Gain K", number(self.gain, unit if self.test.has_input else top)),
            *self._shape(),
            ("Dead time θ", number(self.delay, "s", 3)),
            ("RMS residual", number(self.rms, top, 3)),
        ]

    def _rows(self) -> list[Row]:
        return self.figures()

    def _notes(self) -> Sequence[str]:
        # Whoever looks only at the fit must still learn what the reader took and assumed.
        return [self.test.summary, *self.test.notes, *self.notes]


@dataclass(frozen=True, eq=False, repr=False)
class FirstOrderFit(StepFit):
    """gain exp(-delay s)/(tau s + 1), with times in seconds."""

    tau: float

    @property
    def system(self) -> System:
        return system([self.gain], [self.tau, 1], self.delay)

    def _title(self) -> str:
        return "First order plus dead time"

    def _shape(self) -> list[Row]:
        return [("Time constant τ", number(self.tau, "s"))]


@dataclass(frozen=True, eq=False, repr=False)
class SecondOrderFit(StepFit):
    """gain exp(-delay s)/((s/wn)^2 + 2 zeta s/wn + 1)."""

    wn: float
    zeta: float

    @property
    def taus(self) -> tuple[float, float] | None:
        """The two time constants, the slower first; None if the poles are complex."""
        if self.zeta < 1:
            return None
        spread = self.zeta + math.sqrt(self.zeta**2 - 1)
        return spread / self.wn, 1 / (spread * self.wn)

    @property
    def system(self) -> System:
        return system([self.gain], [self.wn**-2, 2 * self.zeta / self.wn, 1], self.delay)

    def _title(self) -> str:
        return "Second order plus dead time"

    def _shape(self) -> list[Row]:
        if self.taus:
            return [("Time constants", " and ".join(number(tau, "s", 3) for tau in self.taus))]
        return [("Frequency ωn", number(self.wn, "rad/s")), ("Damping ζ", number(self.zeta, "", 3))]


def _response(test: StepTest, t: Array, poles: Sequence[complex]) -> Array:
    """What one or two distinct poles of unit DC gain make of the test's steps, exactly."""
    latest = np.searchsorted(test.step_times, t, "right") - 1
    started, latest = latest >= 0, latest.clip(0)
    age = (t - test.step_times[latest]).clip(0)
    y = np.cumsum(test.step_sizes)[latest]
    gaps = np.diff(test.step_times, prepend=test.step_times[0])
    shares = [1.0] if len(poles) == 1 else [q / (q - p) for p, q in (poles, poles[::-1])]
    for pole, share in zip(poles, shares, strict=True):
        # What is left of all the earlier transients decays as one.
        left, total = [], 0.0
        for decay, size in zip(np.exp(pole * gaps).tolist(), test.step_sizes.tolist(), strict=True):
            total = total * decay + size
            left.append(total)
        y = y - (share * np.array(left)[latest] * np.exp(pole * age)).real
    return y * started


def _baseline(test: StepTest) -> float | None:
    """The output at rest, where the record shows it plainly; otherwise it is fitted."""
    rest = test.output[test.time < test.step_times[0] - test.slack / 2]
    if len(rest) >= 5:
        return float(rest.mean())
    steady = np.count_nonzero(test.output[:5] == test.output[0]) >= 3
    return float(test.output[0]) if steady and test.has_input else None


class _Problem:
    """Gain and baseline enter linearly, so the search is over the delay and the poles alone.

    A trial is the delay and then logarithms for `poles`, with time in lengths of the record.
    """

    def __init__(self, test: StepTest, poles: Callable[..., Sequence[complex]]) -> None:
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

    def rows(self, most: int) -> Array:
        return np.arange(0, len(self.test.time), len(self.test.time) // most + 1)

    def solve(self, trial: ArrayLike, rows: Array) -> tuple[float, Array]:
        """The best gain for a trial, and the model's output."""
        delay, *logs = np.asarray(trial, float)
        poles = [pole / self.span for pole in self.poles(*np.exp(logs))]
        unit = _response(self.test, self.test.time[rows] - delay * self.span, poles)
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
        return np.unique(np.clip([0, 0.003, 0.01, 0.03, 0.1, 0.3, *near], 0, 0.95)).tolist()

    def best(self, starts: Sequence[ArrayLike], limits: Sequence[tuple[float, float]]) -> Array:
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

    def outcome(self, trial: Array, slowest: float) -> tuple[float, float, Array, list[str]]:
        test, notes = self.test, []
        gain, fitted = self.solve(trial, np.arange(len(test.time)))
        delay = float(trial[0]) * self.span
        if trial[0] < -0.05 * self.tick:
            notes.append(
                f"The output moves as soon as the input does, so the step was placed "
                f"{number(-delay, 's', 2)} before the row that first shows it."
            )
        if slowest > 0.5 * (1 - trial[0]):
            notes.append(
                "The record ends long before the output settles, so only the ratio of gain to time "
                "constant is sure. Record for longer; if it never settles, it is an integrator."
            )
        if slowest < self.tick:
            notes.append("The response is over within a row or two. Sample faster.")
        if np.std(test.output - fitted) > 0.35 * np.std(test.output):
            notes.append("The model explains little of this record. Look at the residuals.")
        return gain, delay if trial[0] > 1e-3 * self.tick else 0.0, fitted, notes


def _first_order(test: StepTest) -> tuple[_Problem, Array]:
    problem = _Problem(test, lambda tau: [-1 / tau])
    taus = np.log(np.geomspace(problem.tick, 3, 10))
    starts = list(product(problem.delays(), taus))
    return problem, problem.best(starts, [(problem.tick / 50, 1000)])


def fit_fopdt(test: StepTest) -> FirstOrderFit:
    r"""Fit gain exp(-delay s)/(tau s + 1) to every row and every step of a test.

    Parameters
    ----------
    test : StepTest
        As `read_step_test` returns it.

    Returns
    -------
    FirstOrderFit
        `gain`, `tau` and `delay` in seconds, the `system`, and the residuals' `rms`.

    Examples
    --------
    >>> rows = [f"{t},{int(t >= 5)},{2 - 2 * np.exp(min(5 - t, 0) / 4)}" for t in range(40)]
    >>> test = ctl.read_step_test("\n".join(["time (s),input,output", *rows]).encode())
    >>> round(ctl.fit_fopdt(test).tau, 2)
    4.0
    """
    problem, trial = _first_order(test)
    tau = math.exp(trial[1])
    gain, delay, fitted, notes = problem.outcome(trial, tau)
    return FirstOrderFit(test, gain, delay, fitted, tau * problem.span, notes=tuple(notes))


def _pair(period: float, zeta: float) -> list[complex]:
    """The poles for 1/wn = `period`, kept just apart at critical damping."""
    root = cmath.sqrt(zeta**2 - 1) if abs(zeta - 1) > 1e-9 else 4e-5
    spread = zeta + (root if root.imag else root.real)
    return [-spread / period, -1 / (spread * period)]


def fit_sopdt(test: StepTest) -> SecondOrderFit:
    r"""Fit two poles, real or complex, and a dead time to a step test.

    Parameters
    ----------
    test : StepTest
        As `read_step_test` returns it.

    Returns
    -------
    SecondOrderFit
        `gain`, `delay` in seconds, the `system`, and the residuals' `rms`.

    Examples
    --------
    >>> y = ctl.step_response("3 exp(-5s)/(9s^2 + 3s + 1)", range(60))
    >>> rows = [f"{t},{int(t >= 5)},{y[t]}" for t in range(60)]
    >>> test = ctl.read_step_test("\n".join(["time (s),input,output", *rows]).encode())
    >>> round(ctl.fit_sopdt(test).gain, 2)
    3.0
    """
    first, (delay, log_tau) = _first_order(test)
    problem = _Problem(test, _pair)
    periods = np.log(np.geomspace(problem.tick, 1, 16))
    starts: list[ArrayLike] = list(
        product({0.0, max(delay, 0) / 2, max(delay, 0)}, periods, np.log([0.05, 0.25, 0.7, 1.5]))
    )
    # The first-order fit is a limit of this model, so start beside it too.
    for share in (1e-4, 0.03, 0.2):
        lag = share * math.exp(log_tau)
        starts.append(
            [delay - lag, log_tau + math.log(share) / 2, math.log((1 + share) / (2 * share**0.5))]
        )
    trial = problem.best(starts, [(first.tick / 50, 1000), (1e-3, 300)])
    period, zeta = np.exp(trial[1:]).tolist()
    slowest = max(1 / abs(pole) for pole in _pair(period, zeta))
    gain, delay, fitted, notes = problem.outcome(trial, slowest)
    wn = 1 / (period * problem.span)
    return SecondOrderFit(test, gain, delay, fitted, wn, zeta, notes=tuple(notes))
