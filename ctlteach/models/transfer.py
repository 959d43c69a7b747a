"""The checked, factored form in which the analysis sees a system."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ctlteach.models import polynomial
from ctlteach.models.polynomial import EPS, MAX_ORDER, Array
from ctlteach.models.zform import ZForm

MAX_COEFFICIENT = 1e200
# With more doubt than the first a result gets a note, and with more than the second it is refused.
_NOTED_DOUBT, _MOST_DOUBT = 1e-4, 0.02
_CURE = (
    "Sample the continuous system with ctl.discretise, which keeps every digit through products "
    "and feedback; or sample a state-space model, or use a longer sample time."
)


@dataclass(frozen=True, eq=False)
class Transfer:
    """num/den times exp(-delay s); in z when the sample time `dt` is positive."""

    num: Array
    den: Array
    delay: float = 0.0
    dt: float = 0.0
    # A sampled system's coefficients before they were rounded to `num` and `den`.
    exact: ZForm | None = field(default=None, repr=False)
    # Only in the half-plane form of a sampled system: a factor ((1 - w)/(1 + w))**lag.
    lag: int = field(default=0, repr=False)

    @staticmethod
    def sampled(form: ZForm, dt: float) -> Transfer:
        return Transfer(form.rounded(form.num), form.rounded(form.den), dt=float(dt), exact=form)

    @cached_property
    def form(self) -> ZForm:
        """A sampled system, or a gain, with exact coefficients."""
        return self.exact or ZForm.of_rounded(self.num, self.den)

    @cached_property
    def zeros(self) -> Array:
        return self.form.roots(self.form.num) if self.dt else polynomial.roots(self.num)

    @cached_property
    def poles(self) -> Array:
        return self.form.roots(self.form.den) if self.dt else polynomial.roots(self.den)

    @property
    def characteristic(self) -> Array:
        """The numerator of 1 + L, leaving out any dead time."""
        return polynomial.add(self.den, self.num)

    @property
    def gain(self) -> float:
        """k in k (s - z1).../((s - p1)...)."""
        return float(self.num[0] / self.den[0])

    @property
    def relative_degree(self) -> int:
        return len(self.den) - len(self.num)

    @property
    def is_zero(self) -> bool:
        return bool(self.num[0] == 0)

    @cached_property
    def low_frequency(self) -> tuple[float, int]:
        """(k, n) such that the system tends to k/s**n as s goes to 0."""
        zeros = polynomial.origin_multiplicity(self.num)
        poles = polynomial.origin_multiplicity(self.den)
        return float(self.num[-1 - zeros] / self.den[-1 - poles]), poles - zeros

    @property
    def high_frequency_gain(self) -> float:
        """The rational part's value at infinity."""
        if self.relative_degree < 0:
            return math.inf
        return 0.0 if self.relative_degree else self.gain * (-1) ** self.lag

    def scaled(self, factor: float) -> Transfer:
        if self.dt:
            return Transfer.sampled(self.form.scaled(factor), self.dt)
        result = Transfer(polynomial.trim(self.num * factor), self.den, self.delay, lag=self.lag)
        if factor:
            result.__dict__.update(zeros=self.zeros, poles=self.poles)
        return result

    @property
    def is_gain(self) -> bool:
        return len(self.den) == len(self.num) == 1 and not self.delay

    def __mul__(self, other: Transfer) -> Transfer:
        if not math.isclose(self.dt, other.dt) and not (self.is_gain or other.is_gain):
            raise ValueError(
                f"These systems have different sample times ({_timebase(self.dt)} and "
                f"{_timebase(other.dt)}). Bring both to one with ctl.discretise(system, dt)."
            )
        if self.dt or other.dt:
            if self.delay or other.delay:
                raise mixed_times()
            return Transfer.sampled(self.form * other.form, max(self.dt, other.dt))
        num, den = np.convolve(self.num, other.num), np.convolve(self.den, other.den)
        return Transfer(polynomial.trim(num), den, self.delay + other.delay)

    @cached_property
    def reduced(self) -> tuple[Array, Array, Array]:
        """Zeros and poles without the pairs that coincide, and the roots that were cancelled."""
        zeros, poles, cancelled = [], self.poles.tolist(), []
        for zero in self.zeros.tolist():
            near = 1e-10 * abs(zero)
            if self.dt:
                near = min(near, 1e-10 * abs(zero - 1) + 2 * EPS)
            twin = next((p for p in poles if abs(p - zero) <= near), None)
            if twin is None:
                zeros.append(zero)
            else:
                poles.remove(twin)
                cancelled.append(twin)
        return np.array(zeros, complex), np.array(poles, complex), np.array(cancelled, complex)

    @cached_property
    def in_half_plane(self) -> Transfer:
        """The system itself, or a sampled one in w = (z - 1)/(z + 1).

        That map takes the unit circle to the imaginary axis, so one analysis serves both.
        """
        if not self.dt:
            return self
        self.require_digits()
        if not self.form.is_series and self.form.order > MAX_ORDER:
            raise delay_inside("L.pade(6) in place of each delayed part L")
        return Transfer(*self.form.in_w(), lag=self.form.lag)

    def require_digits(self) -> None:
        if self.dt and self.form.doubt > _MOST_DOUBT:
            raise ValueError(
                "The coefficients of this sampled system cannot settle the answer: its roots crowd "
                f"so near z = 1 that rounding has lost them. {_CURE}"
            )

    @property
    def caveats(self) -> tuple[str, ...]:
        """What a report on this system must say about its coefficients."""
        if not self.dt or self.form.doubt < _NOTED_DOUBT:
            return ()
        return (
            "The roots crowd so near z = 1 that rounding in the coefficients may have moved the "
            f"slowest by {100 * self.form.doubt:.1g} %, and these figures with it. {_CURE}",
        )

    def require_proper(self, name: str, why: str) -> None:
        if self.relative_degree < 0:
            raise ValueError(
                f"{name} is improper: its numerator has degree {len(self.num) - 1} and its "
                f"denominator degree {len(self.den) - 1}, so {why}. Add a fast pole, such as a "
                "filter on a derivative term, or check that numerator and denominator are not "
                "swapped."
            )


def check_coefficients(values: object, name: str) -> Array:
    """A polynomial from what a user gave, or a message saying what is wrong with it."""
    advice = "Give real numbers, highest power first: [1, 3, 2] is s^2 + 3s + 2."
    try:
        raw = np.atleast_1d(np.asarray(values))
        if raw.dtype.kind not in "iufcO" or any(item is None for item in raw.flat):
            raise TypeError
        coeffs = raw.astype(complex)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"The {name} is not a list of numbers. {advice}") from None
    if coeffs.size == 0:
        raise ValueError(f"The {name} is empty. {advice}")
    if coeffs.size != coeffs.shape[-1]:
        raise ValueError(
            f"The {name} is a table, as for a MIMO system; ctlteach handles one input and one "
            f"output. {advice}"
        )
    if np.any(np.abs(coeffs.imag) > 1e-12 * np.abs(coeffs.real)):
        raise ValueError(
            f"The {name} has complex coefficients. Give each complex root with its conjugate."
        )
    return check_polynomial(coeffs.real.ravel(), name)


def check_polynomial(coeffs: Array, name: str) -> Array:
    coeffs = polynomial.trim(np.asarray(coeffs, float))
    if len(coeffs) - 1 > MAX_ORDER:
        raise ValueError(
            f"The {name} has order {len(coeffs) - 1}; the limit is {MAX_ORDER}. "
            "Use a simpler model."
        )
    for coeff in coeffs.tolist():
        if not math.isfinite(coeff):
            raise ValueError(
                f"The {name} contains NaN or infinity. Look for a division by zero or a missing "
                "value where its coefficients were computed."
            )
        if coeff and not 1 / MAX_COEFFICIENT <= abs(coeff) <= MAX_COEFFICIENT:
            raise ValueError(
                f"The {name} has the coefficient {coeff:.3g}; sizes must lie between "
                f"{1 / MAX_COEFFICIENT:g} and {MAX_COEFFICIENT:g}. Choose other units."
            )
    return coeffs


def _timebase(dt: float) -> str:
    return f"{dt:g} s" if dt else "continuous time"


def mixed_times() -> ValueError:
    return ValueError(
        "Mixed sample times: dead time is continuous, and this system is sampled. Sample the "
        'delayed part with ctl.discretise(G, dt, "zoh"), or delay by n samples with a factor 1/z^n.'
    )


def delay_inside(model: str = "its model sys.pade(6)") -> ValueError:
    return ValueError(
        "This system has dead time inside a loop or a sum. Give the open loop here, such "
        f"as controller * plant; or, if you mean this very system, use {model}."
    )
