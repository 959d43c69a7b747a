"""State-space matrices to polynomials, without the false roots that rounding leaves, and back."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm, matrix_balance

from ctlteach.models.polynomial import EPS, Array, pad


class Side(NamedTuple):
    """A polynomial, and how much of its constant term may be rounding in the matrices."""

    coeffs: tuple[Fraction, ...]
    noise: float = 0.0


def realise(nums: list[Array], den: Array, unit: float) -> tuple[Array, Array, Array, Array]:
    """One balanced realisation of every num/den, with time counted in `unit`."""
    order = len(den) - 1
    weights = unit ** np.arange(order + 1, dtype=float) / den[0]
    monic = den * weights
    tops = np.array([pad(num, order + 1) * weights for num in nums])
    C, D = tops[:, 1:] - tops[:, :1] * monic[1:], tops[:, 0]
    if order == 0:
        return np.zeros((0, 0)), np.zeros(0), C, D
    A = np.eye(order, k=-1)
    A[0] = -monic[1:]
    with np.errstate(invalid="ignore"):  # SciPy casts the scales to integers that it never uses.
        A, (scale, _) = matrix_balance(A, permute=False, separate=True)
    return A, np.eye(order)[0] / scale, C * scale, D


def hold(A: Array, B: Array, time: float = 1.0) -> Array:
    """The matrix that advances the state, with a constant input appended to it, by `time`."""
    return expm(time * np.vstack([np.column_stack([A, B]), np.zeros(len(A) + 1)]))


def delayed_loop(den: Array, fed_back: list[tuple[int, Array]]) -> Array:
    """A matrix whose eigenvalues are the roots in z - 1 of den + sum(p/z**lag), all in z - 1."""
    A, B, C, D = realise([p for _, p in fed_back], den, 1.0)
    order, size = len(A), len(A) + max(lag for lag, _ in fed_back)
    # The states after those of 1/den are a queue of the samples that are on their way back.
    matrix = np.eye(size, k=1) - np.eye(size)
    matrix[:order, :order], matrix[:order, order] = A, -B
    for (lag, _), row, direct in zip(fed_back, C, D, strict=True):
        matrix[order + lag - 1, : order + 1] += np.append(row, -direct)
    return matrix


def polynomials(A: Array, B: Array, C: Array, D: float, shift: int = 0) -> tuple[Side, Side]:
    """Numerator and denominator in the variable s - shift. No mode is cancelled.

    The arithmetic is exact. A coefficient is then set to zero if rounding in the matrices'
    entries could account for it, which restores integrators and the relative degree.
    """
    if not len(A):
        return Side((Fraction(D),)), Side((Fraction(1),))
    entries = np.block([[A, B], [C, np.array([[D]])]]).astype(float)
    return _converted(entries.tobytes(), len(A), shift)


# The cost grows as the fifth power of the order, and one model is asked for many reports.
@lru_cache(maxsize=32)
def _converted(entries: bytes, order: int, shift: int) -> tuple[Side, Side]:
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
    return _without_noise(num, num_noise), _without_noise(den, den_noise)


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


def _without_noise(coeffs: list[Fraction], noise: Array) -> Side:
    kept = tuple(
        c if abs(float(c)) > 256 * EPS * size else Fraction(0)
        for c, size in zip(coeffs, noise.tolist(), strict=True)
    )
    return Side(kept, max(EPS / 2 * float(noise[-1]), abs(float(coeffs[-1] - kept[-1]))))
