"""The checked, factored form in which the analysis sees a system."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ctlteach.models import exact, polynomial
from ctlteach.models.polynomial import EPS, Array

MAX_ORDER = 60
MAX_COEFFICIENT = 1e200


@dataclass(frozen=True, eq=False)
class Transfer:
    """num/den times exp(-delay s); in z when the sample time `dt` is positive."""

    num: Array
    den: Array
    delay: float = 0.0
    dt: float = 0.0
    # The same system in z - 1, where its source knows that better than `num` and `den` do.
    shifted: tuple[Array, Array] | None = field(default=None, repr=False)

    @cached_property
    def zeros(self) -> Array:
        return polynomial.roots(self.num)

    @cached_property
    def poles(self) -> Array:
        return polynomial.roots(self.den)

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
        return 0.0 if self.relative_degree else self.gain

    def scaled(self, factor: float) -> Transfer:
        shifted = self.shifted and (self.shifted[0] * factor, self.shifted[1])
        result = Transfer(
            polynomial.trim(self.num * factor), self.den, self.delay, self.dt, shifted
        )
        if factor and not self.dt:
            result.__dict__.update(zeros=self.zeros, poles=self.poles)
        return result

    @property
    def is_gain(self) -> bool:
        return len(self.den) == len(self.num) == 1 and not self.delay

    def __mul__(self, other: Transfer) -> Transfer:
        if not math.isclose(self.dt, other.dt) and not (self.is_gain or other.is_gain):
            raise ValueError(
                f"These systems have different sample times ({_timebase(self.dt)} and "
                f"{_timebase(other.dt)}). Bring both to one with control.c2d(system, dt)."
            )
        num, den = np.convolve(self.num, other.num), np.convolve(self.den, other.den)
        return Transfer(polynomial.trim(num), den, self.delay + other.delay, max(self.dt, other.dt))

    @cached_property
    def reduced(self) -> tuple[Array, Array, Array]:
        """Zeros and poles without the pairs that coincide, and the roots that were cancelled."""
        zeros, poles, cancelled = [], self.poles.tolist(), []
        for zero in self.zeros.tolist():
            twin = next((p for p in poles if abs(p - zero) <= 1e-10 * abs(zero)), None)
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
        degree = max(len(self.num), len(self.den)) - 1
        top, parts = ((2, 0), self.shifted) if self.shifted else ((1, 1), (self.num, self.den))
        num, den = (_bilinear(coeffs, top, degree) for coeffs in parts)
        return Transfer(num, den)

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


def _bilinear(coeffs: Array, top: tuple[int, int], degree: int) -> Array:
    def mapped(values: Array, bottom: tuple[int, int]) -> Array:
        result = exact.substitute(exact.poly(values), exact.poly(top), exact.poly(bottom), degree)
        return polynomial.pad(np.array(result, float), degree + 1)

    result = mapped(coeffs, (-1, 1))
    # What is left of a root at z = 1 or z = -1 is rounding, and must not pass for a slow mode.
    result[np.abs(result) <= 4 * EPS * mapped(np.abs(coeffs), (1, 1))] = 0.0
    return polynomial.trim(result)
