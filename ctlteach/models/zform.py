"""A sampled system with exact coefficients.

Fast sampling crowds the poles towards z = 1, where rounded coefficients in z no longer say where
they are. So products, sums and closed loops are worked out in whole numbers, and are rounded only
after a change of variable, to z - 1 or to w = (z - 1)/(z + 1), that has spread the roots out.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from ctlteach.models import exact, polynomial, statespace
from ctlteach.models.polynomial import EPS, MAX_ORDER, Array

# A longer delay, in samples, is kept apart from the polynomials as a phase.
SHORT_LAG = 12
MAX_LAG = 100_000
MOST_ROOTS = 1000
# A system with a long delay in a loop or a sum is taken term by term above this order.
_MOST_TOGETHER = 36
# Each change of variable, as the two sides of the fraction that replaces the old one.
_TO_W, _FROM_W = ((1, 1), (-1, 1)), ((1, -1), (1, 1))
_TO_DELTA, _FROM_DELTA = ((1, 1), (0, 1)), ((1, -1), (0, 1))
_Change = tuple[tuple[int, int], tuple[int, int]]
# Sum of p / z**lag, as (lag, p) by rising lag.
Terms = list[tuple[int, Array]]


@dataclass(frozen=True, eq=False)
class ZForm:
    """The polynomials num/unit and den/unit in z, as arrays of Python integers.

    `doubt` is the relative error that rounding, before the system came here, may have left in
    its slowest dynamics.
    """

    num: Array
    den: Array
    unit: int
    doubt: float = 0.0

    @staticmethod
    def of(
        num: Iterable[Fraction | float], den: Iterable[Fraction | float], doubt: float = 0.0
    ) -> ZForm:
        """From coefficients that are to be taken as exact."""
        sides = [[Fraction(c) if c else 0 for c in side] or [0] for side in (num, den)]
        unit = math.lcm(*(c.denominator for side in sides for c in side))
        top, bottom = (
            _trim(np.array([c.numerator * (unit // c.denominator) for c in side], object))
            for side in sides
        )
        return ZForm(top, bottom, unit, doubt)

    @staticmethod
    def of_delta(num: Iterable[Fraction], den: Iterable[Fraction], doubt: float = 0.0) -> ZForm:
        """From exact coefficients in z - 1."""
        given = ZForm.of(num, den)
        top, bottom = (_changed(p, _FROM_DELTA) for p in (given.num, given.den))
        return ZForm(top, bottom, given.unit, doubt)

    @staticmethod
    def of_rounded(num: Array, den: Array) -> ZForm:
        """From floats. A root within rounding of z = 1 or z = -1 is put there."""
        # A conversion from state space finds the numerator as a difference of two polynomials
        # like the denominator, and a tiny one then has only the last bits of those.
        tiny = len(num) > 1 and np.abs(num).sum() < 1e-9 * abs(den[0])
        leftover = tiny and not np.any(np.ldexp(num, 56) % 1)
        top, top_doubt = _restored(num, np.abs(den).sum() if leftover else 0.0)
        bottom, doubt = _restored(den)
        return ZForm.of(top, bottom, max(top_doubt, doubt))

    @staticmethod
    def of_roots(zeros: Array, poles: Array) -> ZForm:
        """From roots in z, which come in conjugate pairs."""
        sides = [exact.ONE, exact.ONE]
        for k, roots in enumerate((zeros, poles)):
            for root in roots[(roots.imag >= 0) & (roots != 0)].tolist():
                x, y = Fraction(root.real), Fraction(root.imag)
                factor = (Fraction(1), -2 * x, x * x + y * y) if y else (Fraction(1), -x)
                sides[k] = exact.multiply(sides[k], factor)
            sides[k] += (Fraction(0),) * int(np.count_nonzero(roots == 0))
        return ZForm.of(sides[0], sides[1])

    def rounded(self, coeffs: Array) -> Array:
        return (coeffs / self.unit).astype(float)

    def _with(self, other: ZForm, num: Array, den: Array) -> ZForm:
        return ZForm(num, den, self.unit * other.unit, max(self.doubt, other.doubt))

    def __mul__(self, other: ZForm) -> ZForm:
        return self._with(other, _times(self.num, other.num), _times(self.den, other.den))

    def __add__(self, other: ZForm) -> ZForm:
        num = _plus(_times(self.num, other.den), _times(other.num, self.den))
        return self._with(other, num, _times(self.den, other.den))

    def __truediv__(self, other: ZForm) -> ZForm:
        return self._with(other, _times(self.num, other.den), _times(self.den, other.num))

    def scaled(self, factor: float) -> ZForm:
        top, bottom = float(factor).as_integer_ratio()
        return ZForm(_trim(self.num * top), self.den * bottom, self.unit * bottom, self.doubt)

    def feedback(self, back: ZForm) -> ZForm:
        loop = self * back
        return self._with(back, _times(self.num, back.den), _plus(loop.den, loop.num))

    def delayed(self, samples: int) -> ZForm:
        return ZForm(self.num, _raised(self.den, samples), self.unit, self.doubt)

    @cached_property
    def lag(self) -> int:
        """The whole samples of delay in series with the rest, if they are many."""
        count = min(_at_origin(self.den) - _at_origin(self.num), len(self.den) - len(self.num))
        return count if count > SHORT_LAG else 0

    @cached_property
    def core(self) -> tuple[Array, Array]:
        """Numerator and denominator without `lag`, or any power of z that is common to both."""
        common = min(_at_origin(self.num), _at_origin(self.den))
        return self.num[: len(self.num) - common], self.den[: len(self.den) - common - self.lag]

    @property
    def order(self) -> int:
        return max(map(len, self.core)) - 1

    @cached_property
    def is_series(self) -> bool:
        """Whether this is a function of modest order times one delay, unlike a closed loop."""
        return self.order <= _MOST_TOGETHER or (
            self.order <= MAX_ORDER and all(len(_split(p)) == 1 for p in (self.num, self.den))
        )

    def terms(self, variable: str) -> tuple[Terms, Terms]:
        """Both sides as sums of delayed polynomials in "w" or in "delta", which is z - 1."""
        sides = _split(self.num), _split(self.den)
        size = max(len(p) for side in sides for _, p in side)
        require_order(size - 1)
        change = _TO_W if variable == "w" else _TO_DELTA
        top, bottom = (
            [
                (lag + start, self.rounded(_changed(_raised(p, size - len(p)), change)))
                for lag, p in side
            ]
            for side, start in zip(sides, (len(self.den) - len(self.num), 0), strict=True)
        )
        return top, bottom

    def in_w(self) -> tuple[Array, Array]:
        require_order(self.order)
        num, den = (self.rounded(_changed(p, _TO_W, self.order)) for p in self.core)
        return num, den

    def in_delta(self, lag: int = 0) -> tuple[Array, Array]:
        """Both sides in z - 1, after `lag` poles at z = 0 have been taken out."""
        sides = self.num, self.den[: len(self.den) - lag]
        num, den = (self.rounded(_changed(p, _TO_DELTA)) for p in sides)
        return num, den

    @cached_property
    def near_one(self) -> tuple[Array, Array]:
        """Both sides in z - 1, up to its power MAX_ORDER: enough for any limit at z = 1."""
        num, den = (self.rounded(_taylor(p)) for p in (self.num, self.den))
        return polynomial.trim(num), polynomial.trim(den)

    @cached_property
    def is_crowded(self) -> bool:
        """Whether rounding the coefficients in z would cost more than six of their digits."""
        return any(
            doubt_in(taylor, np.abs(self.rounded(p)).sum() * EPS) > 1e-10
            for p, taylor in zip((self.num, self.den), self.near_one, strict=True)
        )

    def __call__(self, z: Array) -> Array:
        def side(coeffs: Array) -> Array:
            total = np.zeros(z.shape, complex)
            for lag, p in _split(coeffs):
                near = np.polyval(self.rounded(_changed(p, _TO_DELTA)), z - 1)
                value = np.where(abs(z - 1) < 0.3, near, np.polyval(self.rounded(p), z))
                total += value * z ** (len(coeffs) - len(p) - lag)
            return total

        return side(self.num) / side(self.den)

    def pade(self, order: int) -> ZForm:
        """With Pade's model about z = 1 (Thiran's all-pass filter) in place of a long delay."""
        if self.lag <= order:
            return self

        def series(start: int) -> list[Fraction]:
            coeffs = [Fraction(1)]
            for k in range(order):
                coeffs.append(-coeffs[-1] * (k - order) * (start + k) / ((k - 2 * order) * (k + 1)))
            return coeffs[::-1]

        model = ZForm.of_delta(series(self.lag - order), series(-self.lag - order))
        return ZForm(*self.core, self.unit, self.doubt) * model

    def roots(self, coeffs: Array) -> Array:
        """The roots of either side, each found in the variable that places it best."""
        at_origin = np.zeros(_at_origin(coeffs), complex)
        core = coeffs[: len(coeffs) - len(at_origin)]
        if len(core) <= 2:
            return np.append(polynomial.roots(self.rounded(core)), at_origin)
        if len(core) > _MOST_TOGETHER + 1 and len(_split(core)) > 1:
            return np.append(self._many_roots(core), at_origin)
        require_order(len(core) - 1)
        w = polynomial.roots(self.rounded(_changed(core, _TO_W)))
        found = (1 + w) / np.where(w == 1, EPS, 1 - w)
        found = np.append(found, [-1] * (len(core) - 1 - len(w)))
        remote = _is_remote(found)
        if remote.any():
            plain = polynomial.roots(self.rounded(core))
            if _is_remote(plain).sum() == remote.sum():
                found[remote] = plain[_is_remote(plain)]
        return np.append(found + 0.0, at_origin)

    def _many_roots(self, coeffs: Array) -> Array:
        if len(coeffs) - 1 > MOST_ROOTS:
            raise ValueError(
                f"Its delay gives this system {len(coeffs) - 1} roots, and at most {MOST_ROOTS} "
                "can be listed. Close the loop round L.pade(6) for the slow ones."
            )
        (_, den), *fed_back = ZForm(coeffs[:1], coeffs, self.unit).terms("delta")[1]
        found = 1 + np.linalg.eigvals(statespace.delayed_loop(den, fed_back)).astype(complex)
        # Giving the terms one degree has added roots at z = 0.
        return found[np.argsort(-np.abs(found))][: len(coeffs) - 1]


def require_order(order: int) -> None:
    if order > MAX_ORDER:
        raise ValueError(
            f"Apart from its delay this system has order {order}; the limit is {MAX_ORDER}. "
            "Use a simpler model."
        )


def doubt_in(coeffs: Array, noise: float) -> float:
    """What `noise` in the constant term amounts to, at the slowest root that is not zero."""
    count = polynomial.origin_multiplicity(coeffs)
    rising = np.abs(coeffs[::-1][count:]).tolist()
    if not rising[0]:
        return 0.0
    slowest = min([1.0, *((rising[0] / c) ** (1 / k) for k, c in enumerate(rising) if k and c)])
    return min(noise / max(rising[0] * slowest**count, 1e-300), 1.0)


def _restored(coeffs: Array, source: float = 0.0) -> tuple[list[Fraction], float]:
    """Rounded coefficients with what rounding left of a root at ±1 removed, and their doubt."""
    given = ZForm.of(coeffs.tolist(), [1])
    whole, unit = given.num, given.unit
    core = whole[: len(whole) - _at_origin(whole)]
    noise = EPS / 2 * max(float(np.abs(coeffs).sum()), source)
    if not 1 < len(core) <= MAX_ORDER + 1:
        return coeffs.tolist(), doubt_in(given.near_one[0], noise)
    degree = len(core) - 1
    in_w = core @ _basis(_TO_W, degree)
    in_w[np.abs(in_w) * 2**50 <= np.abs(core) @ _basis(((1, 1), (1, 1)), degree)] = 0
    core = _changed(in_w, _FROM_W, degree)
    taylor = polynomial.trim((_taylor(core) / (unit << degree)).astype(float))
    restored = _raised(core, _at_origin(whole))
    return [Fraction(c, unit << degree) for c in restored], doubt_in(taylor, noise)


def _is_remote(roots: Array) -> Array:
    return (np.abs(roots) < 0.29) | (np.abs(roots) > 3.1)


def _trim(coeffs: Array) -> Array:
    kept = np.flatnonzero(coeffs)
    return coeffs[kept[0] :] if kept.size else np.zeros(1, object)


def _at_origin(coeffs: Array) -> int:
    kept = np.flatnonzero(coeffs)
    return len(coeffs) - 1 - int(kept[-1]) if kept.size else 0


def _raised(coeffs: Array, power: int) -> Array:
    return np.concatenate([coeffs, np.zeros(power, object)])


def _times(first: Array, second: Array) -> Array:
    if np.count_nonzero(first) > np.count_nonzero(second):
        first, second = second, first
    product = np.zeros(len(first) + len(second) - 1, object)
    for k in np.flatnonzero(first):
        product[k : k + len(second)] += first[k] * second
    return _trim(product)


def _plus(first: Array, second: Array) -> Array:
    """A sum in which a leading term, or the value at z = 1, that all but cancels becomes zero."""
    if len(first) < len(second):
        first, second = second, first
    total = first.copy()
    total[len(first) - len(second) :] += second
    if abs(total[0]) << 49 <= abs(first[0]):
        total[0] = 0
    if (at_one := total.sum()) and abs(at_one) << 49 <= abs(first.sum()):
        total[np.flatnonzero(total)[-1]] -= at_one
    return _trim(total)


def _split(coeffs: Array) -> Terms:
    """The stretches between long runs of zeros, each with the place where it starts."""
    kept = np.flatnonzero(coeffs)
    if not kept.size:
        return [(0, coeffs)]
    runs = np.split(kept, np.flatnonzero(np.diff(kept) > SHORT_LAG) + 1)
    return [(int(run[0]), coeffs[run[0] : run[-1] + 1]) for run in runs]


def _taylor(coeffs: Array) -> Array:
    rising = []
    for _ in range(min(len(coeffs), MAX_ORDER + 1 if len(coeffs) <= 10 * MAX_ORDER else 14)):
        sums = np.cumsum(coeffs)
        rising.append(sums[-1])
        coeffs = sums[:-1]
    return np.array(rising[::-1], object)


def _changed(coeffs: Array, change: _Change, degree: int | None = None) -> Array:
    """p(top/bottom) times bottom**degree."""
    basis = _basis(change, len(coeffs) - 1 if degree is None else degree)
    return _trim(coeffs @ basis[len(basis) - len(coeffs) :])


@lru_cache(maxsize=128)
def _basis(change: _Change, degree: int) -> Array:
    """Row k is top**(degree - k) times bottom**k."""
    if not degree:
        return np.ones((1, 1), object)
    lower = _basis(change, degree - 1)
    top, bottom = (np.array(side, object) for side in change)
    return np.array([*(np.convolve(row, top) for row in lower), np.convolve(lower[-1], bottom)])
