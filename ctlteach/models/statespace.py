"""State-space matrices to polynomials, without the false roots that rounding leaves."""

from fractions import Fraction
from functools import lru_cache

import numpy as np

from ctlteach.models.polynomial import EPS, Array, trim


def polynomials(A: Array, B: Array, C: Array, D: float, shift: int = 0) -> tuple[Array, Array]:
    """Numerator and denominator in the variable s - shift. No mode is cancelled.

    The arithmetic is exact. A coefficient is then set to zero if rounding in the matrices'
    entries could account for it, which restores integrators and the relative degree.
    """
    if not len(A):
        return np.array([D], float), np.ones(1)
    entries = np.block([[A, B], [C, np.array([[D]])]]).astype(float)
    num, den = _converted(entries.tobytes(), len(A), shift)
    return num.copy(), den.copy()


# The cost grows as the fifth power of the order, and one model is asked for many reports.
@lru_cache(maxsize=32)
def _converted(entries: bytes, order: int, shift: int) -> tuple[Array, Array]:
    whole = np.frombuffer(entries).reshape(order + 1, order + 1)
    A, B, C, D = whole[:-1, :-1], whole[:-1, -1], whole[-1, :-1], float(whole[-1, -1])
    exact = np.vectorize(Fraction, otypes=[object])
    b, c = exact(B.reshape(-1, 1)), exact(C.reshape(1, -1))
    shifted = exact(A) - shift * np.eye(order, dtype=int).astype(object)
    den, adjugates = _characteristic(shifted)
    closed, closed_adjugates = _characteristic(shifted - b @ c)
    num = [q - p + Fraction(D) * p for p, q in zip(den, closed, strict=True)]

    sizes = np.abs(A).T
    den_noise, num_noise = np.zeros(order + 1), np.zeros(order + 1)
    for k, (plain, fed_back) in enumerate(zip(adjugates, closed_adjugates, strict=True), start=1):
        adjugate = _to_float(*plain)
        change = _to_float(fed_back[0] * plain[1] - plain[0] * fed_back[1], plain[1] * fed_back[1])
        den_noise[k] = np.sum(sizes * np.abs(adjugate))
        num_noise[k] = (
            np.sum(sizes * np.abs(change))
            + np.abs(C) @ np.abs(adjugate) @ np.abs(B)
            + abs(D) * den_noise[k]
        )
    return trim(_without_noise(num, num_noise)), _without_noise(den, den_noise)


def _characteristic(matrix: Array) -> tuple[list[Fraction], list[tuple[Array, int]]]:
    """Faddeev-LeVerrier in integers: det(sI - M), and adj(sI - M) as (integers, divisor)."""
    unit = max(entry.denominator for entry in matrix.flat)
    scaled = [entry.numerator * (unit // entry.denominator) for entry in matrix.flat]
    whole = np.array(scaled, object).reshape(matrix.shape)
    identity = np.eye(len(matrix), dtype=int).astype(object)
    coeffs, adjugates, term = [Fraction(1)], [], identity
    for k in range(1, len(matrix) + 1):
        adjugates.append((term, unit ** (k - 1)))
        product = whole @ term
        coeff = -np.trace(product) // k
        coeffs.append(Fraction(coeff, unit**k))
        term = product + coeff * identity
    return coeffs, adjugates


def _to_float(integers: Array, divisor: int) -> Array:
    return (integers / divisor).astype(float)


def _without_noise(coeffs: list[Fraction], noise: Array) -> Array:
    values = np.array([float(coeff) for coeff in coeffs])
    values[np.abs(values) <= 256 * EPS * noise] = 0.0
    return values
