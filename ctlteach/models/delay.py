"""Exact dead time: the one model type that python-control lacks."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable
from typing import Any

import control
import numpy as np

from ctlteach.models import polynomial, typeset
from ctlteach.models.polynomial import MAX_ORDER, Array
from ctlteach.models.rational import TransferFunction, check_pade_order
from ctlteach.models.reading import read
from ctlteach.models.transfer import Transfer, mixed_times
from ctlteach.models.typeset import significant

# Sum of p(s) exp(-delay s), as (delay, p) by rising delay.
Terms = tuple[tuple[float, Array], ...]


class DelaySystem:
    """A transfer function with dead time, as `system` and `feedback` return it.

    It adds, multiplies and divides with numbers and python-control models from either side.
    Numerator and denominator are sums of delayed polynomials, so a closed loop stays exact.
    """

    # Make numpy scalars defer to our reflected operators.
    __array_ufunc__ = None

    def __init__(
        self, top: Iterable[tuple[float, Array]], bottom: Iterable[tuple[float, Array]]
    ) -> None:
        top, bottom = _collect(top), _collect(bottom)
        if not bottom:
            raise ValueError("The denominator is zero. Check for a division by a zero system.")
        start = bottom[0][0]
        self.top: Terms = tuple((_tidy(at - start), p) for at, p in top) or ((0.0, np.zeros(1)),)
        self.bottom: Terms = tuple((_tidy(at - start), p) for at, p in bottom)
        if self.top[0][0] < 0:
            raise ValueError(
                f"This system has a negative delay ({self.top[0][0]:g} s): it would answer before "
                "its input arrives. Dead time is exp(-Ts) with T >= 0, and cannot be divided by."
            )

    @property
    def is_series(self) -> bool:
        """Whether this is a rational function times one delay, unlike a closed loop."""
        return len(self.top) == len(self.bottom) == 1

    @property
    def delay(self) -> float:
        """Seconds before the output first answers the input."""
        return self.top[0][0]

    @property
    def rational(self) -> TransferFunction:
        """The system with every dead time set to zero."""
        return TransferFunction(_total(self.top), _total(self.bottom))

    def pade(self, order: int = 3) -> TransferFunction:
        """A rational approximation, with Pade's model of this order for each dead time."""
        check_pade_order(order)
        delays = {at for at, _ in self.top + self.bottom if at}
        models = {at: control.pade(at, order) for at in delays}

        def rational(terms: Terms) -> Array:
            total = np.zeros(1)
            for at, coeffs in terms:
                for other, (num, den) in models.items():
                    coeffs = np.convolve(coeffs, num if other == at else den)
                total = polynomial.add(total, coeffs)
            return total

        return TransferFunction(rational(self.top), rational(self.bottom))

    def __call__(self, s: Any) -> Any:
        """The exact value at complex `s`, or at an array of them."""
        top, bottom = (
            sum(np.polyval(p, s) * np.exp(-at * np.asarray(s)) for at, p in terms)
            for terms in (self.top, self.bottom)
        )
        return top / bottom

    def dcgain(self) -> float:
        """The limit as s goes to 0."""
        # Setting the delays to zero would lose the limit of (1 - exp(-s))/s; Pade's model keeps it.
        model = self.pade(4)
        gain, integrators = Transfer(model.num_array[0, 0], model.den_array[0, 0]).low_frequency
        return 0.0 if integrators < 0 or not gain else math.inf if integrators else gain

    def poles(self) -> Array:
        """The poles. Dead time in series adds none."""
        return _roots(self.bottom, "poles")

    def zeros(self) -> Array:
        """The zeros. Dead time in series adds none."""
        return _roots(self.top, "zeros")

    def feedback(self, other: Any = 1, sign: int = -1) -> DelaySystem:
        """The closed loop with `other` in the return path."""
        back = as_delay_system(other)
        around = [(at, -sign * p) for at, p in _times(self.top, back.top)]
        return DelaySystem(_times(self.top, back.bottom), _times(self.bottom, back.bottom) + around)

    def _combine(self, other: Any, operation: Callable[[DelaySystem], DelaySystem]) -> DelaySystem:
        if not isinstance(other, numbers.Real | control.LTI | DelaySystem):
            return NotImplemented
        return operation(as_delay_system(other))

    def __mul__(self, other: Any) -> DelaySystem:
        return self._combine(
            other, lambda b: DelaySystem(_times(self.top, b.top), _times(self.bottom, b.bottom))
        )

    def __add__(self, other: Any) -> DelaySystem:
        def plus(b: DelaySystem) -> DelaySystem:
            if _same(self.bottom, b.bottom):
                return DelaySystem(self.top + b.top, self.bottom)
            top = _times(self.top, b.bottom) + _times(b.top, self.bottom)
            return DelaySystem(top, _times(self.bottom, b.bottom))

        return self._combine(other, plus)

    def __truediv__(self, other: Any) -> DelaySystem:
        return self._combine(other, lambda b: _divide(self, b))

    def __rtruediv__(self, other: Any) -> DelaySystem:
        return self._combine(other, lambda a: _divide(a, self))

    def __pow__(self, power: int) -> DelaySystem:
        if not isinstance(power, int | np.integer) or abs(power) > MAX_ORDER:
            raise ValueError(f"A power must be a whole number up to {MAX_ORDER}, not {power!r}.")
        result = math.prod([self] * abs(power), start=as_delay_system(1))
        return result if power >= 0 else 1 / result

    def __neg__(self) -> DelaySystem:
        return self * -1

    def __sub__(self, other: Any) -> DelaySystem:
        return self + -other

    def __rsub__(self, other: Any) -> DelaySystem:
        return -self + other

    __rmul__ = __mul__
    __radd__ = __add__

    def __repr__(self) -> str:
        top, bottom = typeset.terms_text(self.top), typeset.terms_text(self.bottom)
        if bottom == "1":
            return top
        bare = len(self.top) == 1 and (self.delay or np.count_nonzero(self.top[0][1]) == 1)
        return f"{top if bare else f'({top})'} / ({bottom})"

    def _repr_latex_(self) -> str:
        top, bottom = (typeset.terms_text(terms, latex=True) for terms in (self.top, self.bottom))
        return rf"$$\dfrac{{{top}}}{{{bottom}}}$$"


def as_delay_system(value: Any) -> DelaySystem:
    if isinstance(value, DelaySystem):
        return value
    model = read(value)
    if model.dt:
        raise mixed_times()
    return DelaySystem([(model.delay, model.num)], [(0.0, model.den)])


def _roots(terms: Terms, name: str) -> Array:
    if len(terms) > 1:
        raise ValueError(
            f"Dead time inside a loop or a sum gives this system infinitely many {name}. Use "
            f"sys.pade(6).{name}() for the slow ones."
        )
    return polynomial.roots(terms[0][1])


def _divide(a: DelaySystem, b: DelaySystem) -> DelaySystem:
    # L/(1 + L) must not gain a hidden copy of L's poles, which would spoil its stability verdict.
    if _same(a.bottom, b.bottom):
        return DelaySystem(a.top, b.top)
    return DelaySystem(_times(a.top, b.bottom), _times(a.bottom, b.top))


def _tidy(delay: float) -> float:
    """Round away the last bits, so that 0.1 + 0.2 and 0.3 are one delay."""
    return significant(delay, 13)


def _collect(terms: Iterable[tuple[float, Array]]) -> Terms:
    sums: dict[float, Array] = {}
    for at, coeffs in terms:
        at = _tidy(at)
        sums[at] = polynomial.add(sums[at], coeffs) if at in sums else polynomial.trim(coeffs)
    return tuple((at, sums[at]) for at in sorted(sums) if sums[at][0] != 0)


def _times(first: Terms, second: Terms) -> list[tuple[float, Array]]:
    return [(a + b, np.convolve(p, q)) for a, p in first for b, q in second]


def _same(first: Terms, second: Terms) -> bool:
    return len(first) == len(second) and all(
        a == b and np.array_equal(p, q) for (a, p), (b, q) in zip(first, second, strict=True)
    )


def _total(terms: Terms) -> Array:
    total = np.zeros(1)
    for _, coeffs in terms:
        total = polynomial.add(total, coeffs)
    return total
