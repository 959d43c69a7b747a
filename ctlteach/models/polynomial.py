"""Floating-point polynomials, highest power first, and roots that respect rounding."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgeev

Array = NDArray[Any]

MAX_ORDER = 60
EPS = float(np.finfo(float).eps)
# Relative error that a coefficient may have gathered in a few products and sums.
ROUNDING = 64 * EPS


def trim(coeffs: Array) -> Array:
    """Drop leading zeros; the zero polynomial is [0]."""
    if coeffs[0] != 0:
        return coeffs
    kept = np.flatnonzero(coeffs)
    return coeffs[kept[0] :] if kept.size else np.zeros(1)


def pad(coeffs: Array, size: int) -> Array:
    if len(coeffs) >= size:
        return coeffs
    return np.concatenate([np.zeros(size - len(coeffs)), coeffs])


def add(first: Array, second: Array) -> Array:
    """Sum in which terms that cancel to within rounding become exactly zero."""
    size = max(len(first), len(second))
    first, second = pad(first, size), pad(second, size)
    total = first + second
    total[np.abs(total) <= 8 * EPS * np.abs(first)] = 0.0
    return trim(total)


def origin_multiplicity(coeffs: Array) -> int:
    count = 0
    while count < len(coeffs) - 1 and coeffs[-1 - count] == 0:
        count += 1
    return count


def roots(coeffs: Array) -> Array:
    """All roots. Repeated ones come out equal, and those within rounding of the axis lie on it."""
    at_origin = origin_multiplicity(coeffs)
    core = coeffs[: len(coeffs) - at_origin]
    degree = len(core) - 1
    found = np.zeros(degree + at_origin, complex)
    if degree == 1:
        found[0] = -core[1] / core[0]
    elif degree > 1:
        # Scaling s by a power of two is exact, and centres the roots on 1.
        shift = round((math.log2(abs(core[-1])) - math.log2(abs(core[0]))) / degree)
        scaled = np.ldexp(core, -shift * np.arange(degree + 1)) / core[0]
        found[:degree] = _centred_roots(scaled) * 2.0**shift
    return found


def from_roots(values: Array) -> Array:
    """The monic polynomial with these roots, which come in conjugate pairs."""
    return np.atleast_1d(np.poly(values).real)


def distinct(values: Array) -> dict[complex, int]:
    """Each root of `roots` with its multiplicity."""
    counts: dict[complex, int] = {}
    for value in values.tolist():
        counts[value] = counts.get(value, 0) + 1
    return counts


def _centred_roots(monic: Array) -> Array:
    degree = len(monic) - 1
    companion = np.eye(degree, k=-1)
    companion[0] = -monic[1:]
    real, imaginary, *_ = dgeev(companion, compute_vl=0, compute_vr=0, overwrite_a=1)
    coeffs = monic.tolist()
    found = [complex(a, b) for a, b in zip(real.tolist(), imaginary.tolist(), strict=True)]
    checks = [_evaluate(coeffs, root) for root in found]
    if any(abs(value) > 1e3 * ROUNDING * size for value, _, size in checks):
        found = _polish(coeffs, found)
        checks = [_evaluate(coeffs, root) for root in found]
    # How far rounding in the coefficients could move each root.
    doubt = [
        degree * ROUNDING * size / abs(slope) if slope else math.inf for _, slope, size in checks
    ]
    if any(radius > 1e-9 * abs(root) for root, radius in zip(found, doubt, strict=True)):
        found = _merge_repeated(monic, found, doubt)
    return np.array(
        [
            complex(0, root.imag) if abs(root.real) <= radius and _on_axis(coeffs, root) else root
            for root, radius in zip(found, doubt, strict=True)
        ]
    )


def _evaluate(coeffs: list[float], s: complex) -> tuple[complex, complex, float]:
    """Value, slope, and the sum of the terms' sizes, all divided by one factor against overflow."""
    value = slope = 0j
    size, radius = 0.0, abs(s)
    if radius > 1e3:
        value, slope, size = _evaluate(coeffs[::-1], 1 / s)
        return value, ((len(coeffs) - 1) * value - slope / s) / s, size
    for coeff in coeffs:
        slope = slope * s + value
        value = value * s + coeff
        size = size * radius + abs(coeff)
    return value, slope, size


def _vanishes(coeffs: list[float], s: complex) -> bool:
    value, _, size = _evaluate(coeffs, s)
    return abs(value) <= ROUNDING * size


def _on_axis(coeffs: list[float], root: complex) -> bool:
    # The midpoint keeps a root from borrowing the credit of a neighbour that is on the axis.
    return all(_vanishes(coeffs, complex(part * root.real, root.imag)) for part in (0, 0.5))


def _polish(coeffs: list[float], found: list[complex]) -> list[complex]:
    """Aberth's iteration, for small roots that eigenvalues lose beside huge ones."""
    # The twist lets a wrongly real pair leave the real axis, and a wrongly complex pair join it.
    found = [(root or 1e-30) * complex(1, 1e-3 * (k + 1)) for k, root in enumerate(found)]
    for _ in range(200):
        moved = False
        for k, root in enumerate(found):
            value, slope, size = _evaluate(coeffs, root)
            if abs(value) > 4 * EPS * size:
                repulsion = sum(1 / (root - other) for other in found if other != root)
                found[k] = root - value / (slope - value * repulsion)
                moved = True
        if not moved:
            break
    paired: list[complex] = []
    while found:
        root = found.pop()
        twin = min(found, key=lambda other: abs(other - root.conjugate()), default=root)
        if abs(twin - root.conjugate()) < 2 * abs(root.imag):
            found.remove(twin)
            root = (root + twin.conjugate()) / 2
            paired += [root, root.conjugate()]
        else:
            paired.append(complex(root.real))
    return paired


def _merge_repeated(monic: Array, found: list[complex], doubt: list[float]) -> list[complex]:
    """Replace each ring that rounding makes of a repeated root by its centre."""
    groups: list[list[int]] = []
    for k, root in enumerate(found):
        near = [
            group
            for group in groups
            if any(abs(root - found[j]) <= min(doubt[k], doubt[j]) for j in group)
        ]
        groups = [group for group in groups if group not in near] + [sum(near, [k])]
    merged = list(found)
    for group in groups:
        if len(group) > 1:
            centre = _repeated_root(monic, [found[k] for k in group])
            for k in group:
                merged[k] = found[k] if centre is None else centre
    # Crowded roots are right only as a set, so a partial merge can make them worse.
    error = np.abs(np.poly(merged) - monic)
    return merged if np.all(error <= 1e-9 * np.poly(-np.abs(merged))) else found


def _repeated_root(monic: Array, ring: list[complex]) -> complex | None:
    centre = complex(math.fsum(r.real for r in ring), math.fsum(r.imag for r in ring)) / len(ring)
    derivatives = [np.polyder(monic, order).tolist() for order in range(len(ring))]
    for _ in range(3):
        value, slope, _ = _evaluate(derivatives[-1], centre)
        centre -= value / slope if slope else 0
    return centre if all(_vanishes(coeffs, centre) for coeffs in derivatives) else None
