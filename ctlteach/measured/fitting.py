"""Least-squares models of a measured step test. `fit_sweep` does the same for a sweep."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from ctlteach.analysis.report import Report, Row
from ctlteach.measured.step_search import StepSearch
from ctlteach.measured.steps import StepTest
from ctlteach.measured.sweep_fitting import SweepFit, fit_sweep
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import AnySystem, system
from ctlteach.models.typeset import number

__all__ = ["FirstOrderFit", "SecondOrderFit", "SweepFit", "fit_fopdt", "fit_sopdt", "fit_sweep"]


@dataclass(frozen=True, eq=False, repr=False)
class StepFit(Report):
    """`fitted` is the model's output at each row of `test`.

    `adequate` says whether the residuals look like the record's noise. With an `integrator` the
    model is divided by s, and `gain` is the output's final rate for a unit of input.
    """

    test: StepTest
    gain: float
    delay: float
    fitted: Array
    notes: tuple[str, ...] = field(kw_only=True)
    adequate: bool = field(kw_only=True)
    integrator: bool = field(kw_only=True)

    @property
    def residuals(self) -> Array:
        """Measured less fitted."""
        return self.test.output - self.fitted

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2)))

    @property
    def system(self) -> AnySystem:
        raise NotImplementedError

    def _shape(self) -> list[Row]:
        raise NotImplementedError

    def _over(self, *den: float) -> AnySystem:
        return system([self.gain], [*den, 0] if self.integrator else den, self.delay)

    def figures(self) -> list[Row]:
        """Each parameter's name, and its value with its unit."""
        top, bottom = self.test.output_unit, self.test.input_unit
        rate = f"{top or 'output units'}/s" if self.integrator else top
        unit = f"{rate or 'output units'} per {bottom or 'input unit'}" if rate or bottom else ""
        return [
            ("Gain K", number(self.gain, unit if self.test.has_input else rate)),
            *self._shape(),
            ("Dead time", number(self.delay, "s", 3)),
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
    def system(self) -> AnySystem:
        return self._over(self.tau, 1)

    def _title(self) -> str:
        return "First order plus dead time" + ", with an integrator" * self.integrator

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
    def system(self) -> AnySystem:
        return self._over(self.wn**-2, 2 * self.zeta / self.wn, 1)

    def _title(self) -> str:
        return "Second order plus dead time" + ", with an integrator" * self.integrator

    def _shape(self) -> list[Row]:
        if self.taus:
            return [("Time constants", " and ".join(number(tau, "s", 3) for tau in self.taus))]
        return [("Frequency ωn", number(self.wn, "rad/s")), ("Damping ζ", number(self.zeta, "", 3))]


def _first_order(test: StepTest, integrator: bool) -> tuple[StepSearch, Array]:
    problem = StepSearch(test, lambda tau: [-1 / tau], integrator)
    taus = np.log(np.geomspace(problem.tick, 3, 10))
    starts = list(product(problem.delays(), taus))
    return problem, problem.best(starts, [(problem.tick / 50, 1000)])


def fit_fopdt(test: StepTest, *, integrator: bool = False) -> FirstOrderFit:
    r"""Fit gain exp(-delay s)/(tau s + 1) to every row and every step of a test.

    Parameters
    ----------
    test : StepTest
        As `read_step_test` returns it.
    integrator : bool
        Divide the model by s, for an output that ramps, such as a motor's position. `gain` is then
        in the output's unit per second, for a unit of input.

    Returns
    -------
    FirstOrderFit
        `gain`, `tau` and `delay` in seconds, the `system`, and the residuals' `rms`. `adequate`
        is True if the residuals look like the record's noise.

    Examples
    --------
    >>> rows = [f"{t},{int(t >= 5)},{2 - 2 * np.exp(min(5 - t, 0) / 4)}" for t in range(40)]
    >>> test = ctl.read_step_test("\n".join(["time (s),input,output", *rows]).encode())
    >>> round(ctl.fit_fopdt(test).tau, 2)
    4.0
    """
    problem, trial = _first_order(test, integrator)
    tau = math.exp(trial[1])
    return FirstOrderFit(tau=tau * problem.span, **problem.outcome(trial, tau))


def _pair(period: float, zeta: float) -> list[complex]:
    """The poles for 1/wn = `period`, kept just apart at critical damping."""
    root = cmath.sqrt(zeta**2 - 1) if abs(zeta - 1) > 1e-9 else 4e-5
    spread = zeta + (root if root.imag else root.real)
    return [-spread / period, -1 / (spread * period)]


def fit_sopdt(test: StepTest, *, integrator: bool = False) -> SecondOrderFit:
    r"""Fit two poles, real or complex, and a dead time to a step test.

    Parameters
    ----------
    test : StepTest
        As `read_step_test` returns it.
    integrator : bool
        Divide the model by s, as in `fit_fopdt`.

    Returns
    -------
    SecondOrderFit
        `gain`, `delay` in seconds, the `system`, the residuals' `rms`, and `adequate`.

    Examples
    --------
    >>> y = ctl.step_response("3 exp(-5s)/(9s^2 + 3s + 1)", range(60))
    >>> rows = [f"{t},{int(t >= 5)},{y[t]}" for t in range(60)]
    >>> test = ctl.read_step_test("\n".join(["time (s),input,output", *rows]).encode())
    >>> round(ctl.fit_sopdt(test).gain, 2)
    3.0
    """
    first, (delay, log_tau, *_) = _first_order(test, integrator)
    problem = StepSearch(test, _pair, integrator)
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
    period, zeta = np.exp(trial[1:3]).tolist()
    slowest = max(1 / abs(pole) for pole in _pair(period, zeta))
    wn = 1 / (period * problem.span)
    return SecondOrderFit(wn=wn, zeta=zeta, **problem.outcome(trial, slowest))
