"""The branches of a root locus as continuous curves."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from ctlteach.analysis.locus import breakaways, gain_at, swerves
from ctlteach.models import polynomial
from ctlteach.models.polynomial import Array
from ctlteach.models.statespace import delayed_loop
from ctlteach.models.transfer import Transfer

# Roots leave a meeting point as a root of the change in gain, so the gains crowd towards it.
_NEAR_MEETING = np.array([1e-5, 1e-3, 0.008, 0.03, 0.08])
_MAX_GAINS = 1200


@dataclass(frozen=True)
class Branches:
    """`points[i, j]` is branch j at `gains[i]`; NaN where it passes through infinity."""

    gains: Array
    points: Array
    meetings: tuple[tuple[complex, float], ...]

    def nearest_gain(self, model: Transfer, s: complex) -> float:
        """The gain at the point of the locus that is nearest to `s`."""
        start, step = self.points[:-1], np.diff(self.points, axis=0)
        along = np.clip(((s - start) * np.conj(step)).real / (np.abs(step) ** 2 + 1e-300), 0, 1)
        feet = start + along * step
        row, column = np.unravel_index(np.nanargmin(np.abs(feet - s)), feet.shape)
        gain = abs(gain_at(model, complex(feet[row, column])))
        return float(np.clip(gain, max(self.gains[row], self.gains[1]), self.gains[row + 1]))


def trace(model: Transfer) -> Branches:
    """Follow the locus of a rational, non-zero loop from K = 0 to far beyond its roots."""
    if model.relative_degree < 0:
        # 1/L has the same locus, run backwards.
        inverse = trace(Transfer(model.den, model.num))
        gains, points = 1 / inverse.gains[:0:-1], inverse.points[:0:-1]
        return Branches(gains, points, breakaways(model))
    landmarks = np.unique(np.concatenate([model.zeros, model.poles]))
    sizes = np.abs(landmarks[landmarks != 0])
    small, large = (sizes.min(), sizes.max()) if sizes.size else (1.0, 1.0)
    if model.dt:
        small = np.abs(landmarks[landmarks != 1] - 1).min(initial=small)
    meetings, corners = breakaways(model), swerves(model)
    gains = _first_gains(model, landmarks, small, large, [gain for _, gain in meetings])
    points = _closed_loop_roots(model, gains)
    for _ in range(6):
        moves = np.abs(points[1:, :, None] - points[:-1, None, :]).min(axis=2)
        # A branch bends on the scale of its distance from the second-nearest pole or zero.
        distances = np.sort(np.abs(points[1:, :, None] - landmarks), axis=2)
        room = distances[:, :, 1] if len(landmarks) > 1 else distances[:, :, 0] + small
        to_corner = np.abs(points[1:, :, None] - corners).min(axis=2, initial=np.inf)
        room = np.clip(2 * to_corner, 0.03 * room, room)
        share = np.where(np.abs(points[1:]) > 3 * large, 0.17, 0.1)
        allowed = np.where(points[1:].imag == 0, 0.6, share) * np.maximum(room, 0.02 * small)
        pieces = np.minimum(np.ceil(np.nan_to_num(moves / allowed).max(axis=1, initial=1)), 8)
        coarse = np.flatnonzero(pieces > 1)
        if not coarse.size or len(gains) + pieces[coarse].sum() > _MAX_GAINS:
            break
        counts = pieces[coarse].astype(int)
        rows = np.repeat(coarse, counts - 1)
        fractions = np.concatenate([np.arange(1, count) / count for count in counts])
        extra = gains[rows] * (gains[rows + 1] / gains[rows]) ** fractions
        order = np.argsort(np.append(gains, extra))
        gains = np.append(gains, extra)[order]
        points = np.vstack([points, _closed_loop_roots(model, extra)])[order]
    gains, points = np.append(0.0, gains), _connected(np.vstack([model.poles, points]))
    if model.high_frequency_gain < 0:
        through_infinity = np.searchsorted(gains, -1 / model.high_frequency_gain)
        if 0 < through_infinity < len(gains):
            lost = np.abs(points[through_infinity] - points[through_infinity - 1]) > 10 * large
            points[through_infinity, lost] = np.nan
    return Branches(gains, points, meetings)


def _first_gains(
    model: Transfer, landmarks: Array, small: float, large: float, meetings: list[float]
) -> Array:
    centre = 1 if model.dt else 0
    beside = [r + 0.003 * (abs(r - centre) or small) * (0.6 + 0.8j) for r in landmarks.tolist()]
    probes = [abs(gain_at(model, s)) for s in [*beside, 300j * large, (1 + 1j) * small]]
    low, high = max(min(probes), 1e-250), min(max(*probes, 1e3 * min(probes)), 1e250)
    count = int(np.clip(2.5 * math.log10(high / low), 12, 120))
    if model.high_frequency_gain < 0:
        meetings = [*meetings, -1 / model.high_frequency_gain * (1 + 1e-9)]
    near = [gain * np.concatenate([1 - _NEAR_MEETING, [1], 1 + _NEAR_MEETING]) for gain in meetings]
    return np.unique(np.concatenate([np.geomspace(low, high, count), *near]))


def _closed_loop_roots(model: Transfer, gains: Array) -> Array:
    if not (model.dt and model.form.is_crowded):
        return _companion_roots(model.num, model.den, gains)
    lag = min(polynomial.origin_multiplicity(model.den), model.relative_degree)
    num, den = model.form.in_delta(lag)
    if not lag:
        return 1 + _companion_roots(num, den, gains)
    matrices = np.array([delayed_loop(den, [(lag, gain * num)]) for gain in gains])
    return 1 + np.linalg.eigvals(matrices).astype(complex)


def _companion_roots(num: Array, den: Array, gains: Array) -> Array:
    order = len(den) - 1
    coeffs = den + gains[:, None] * polynomial.pad(num, order + 1)
    leading = np.where(coeffs[:, :1] == 0, polynomial.EPS * den[0], coeffs[:, :1])
    companions = np.tile(np.eye(order, k=-1), (len(gains), 1, 1))
    companions[:, :1] = (-coeffs[:, 1:] / leading)[:, None]
    return np.linalg.eigvals(companions).astype(complex)


def _connected(points: Array) -> Array:
    """Reorder each row so that every column moves as little as possible."""
    costs = np.abs(points[:-1, :, None] - points[1:, None, :]) ** 2
    orders = [np.arange(points.shape[1])]
    for cost in costs:
        orders.append(linear_sum_assignment(cost)[1][orders[-1]])
    return np.take_along_axis(points, np.array(orders), axis=1)
