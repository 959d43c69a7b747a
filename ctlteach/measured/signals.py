"""What a column of readings does: whether it moves, where it steps, and where it spikes."""

import numpy as np
from scipy.linalg import solve_banded
from scipy.ndimage import median_filter

from ctlteach.models.polynomial import Array

_GLANCE = 2000
# What sensors and loggers write in place of a failed reading.
_FAILURE_CODES = (-127, -999, -999.9, -9999, 999, 999.9, 9999, -32768, 32767, 65535)


def noise(values: Array) -> float:
    """The standard deviation of the scatter from one reading to the next, unmoved by edges."""
    bends = np.abs(np.diff(values, 2))
    return float(np.percentile(bends, 80)) / 3.14 if len(bends) else 0.0


def glance(values: Array) -> tuple[Array, Array]:
    """The rows of a thinned copy, and their values without spikes."""
    rows = np.flatnonzero(np.isfinite(values))
    rows = rows[:: len(rows) // _GLANCE + 1]
    return rows, median_filter(values[rows], 5 if len(rows) > 30 else 1, mode="nearest")


def moves(values: Array) -> bool:
    """Whether there is more here than a constant, scatter or a flickering last digit."""
    rows, smooth = glance(values)
    if len(rows) < 3 or not np.ptp(smooth):
        return False
    if len(rows) <= 30:
        # Scatter differs from its neighbour as much as from its mean; a signal does not.
        return bool(np.mean(np.diff(smooth) ** 2) < max(0.8, 9 / len(rows)) * np.var(smooth))
    scatter = noise(values[rows])
    return bool(np.std(smooth) > 0.9 * scatter or np.ptp(smooth) > 7 * scatter)


def edges(values: Array) -> Array | None:
    """The first row of each new level, if the signal only ever jumps between steady levels."""
    rows, smooth = glance(values)
    if len(rows) < 3:
        return None
    # Where edges are many they pass for noise, which the median bend then measures better.
    least = 0.6 * float(np.median(np.abs(np.diff(values[rows], 2))))
    trials = [noise(values[rows]), least] if len(rows) > 30 else [min(least, 0.05 * np.ptp(smooth))]
    found = (_edges(values, rows, smooth, scatter) for scatter in trials)
    return next((at for at in found if at is not None), None)


def _edges(values: Array, rows: Array, smooth: Array, scatter: float) -> Array | None:
    size = np.ptp(smooth)
    jumps = np.flatnonzero(np.abs(np.diff(smooth)) > max(0.04 * size, 4 * scatter)) + 1
    if not len(jumps):
        return None
    # One reading may catch an edge halfway.
    halfway = np.append(False, np.diff(jumps) == 1)
    if np.any(halfway[1:] & halfway[:-1]):
        return None
    starts, ends = jumps[~halfway], jumps[~np.append(halfway[1:], False)]
    levels = [smooth[a:b] for a, b in zip([0, *ends], [*starts, len(smooth)], strict=True)]
    if any(np.ptp(level) > max(0.04 * size, 5 * scatter) for level in levels):
        return None
    heights, dwells = [np.median(level) for level in levels], np.diff(starts)
    # A smooth curve in coarse digits is a staircase too, but of equal rises and unequal treads.
    rises = np.abs(np.diff(heights))
    fine = len(rises) > 3 and np.ptp(heights) > 3.5 * rises.max()
    if fine and (dwells.max() > 1.5 * dwells.min() or dwells.min() < 4):
        return None
    found = []
    for a, b, old, new in zip(starts, ends, heights, heights[1:], strict=False):
        stretch = values[rows[a - 1] : rows[b] + 1]
        found.append(rows[a - 1] + np.argmax(np.abs(stretch - new) <= np.abs(stretch - old)))
    return np.unique(found)


def leaps(values: Array) -> bool:
    """Whether a signal steps, or covers most of its range in a few rows as a drooping step does."""
    smooth = glance(values)[1]
    sudden = np.abs(smooth[4:] - smooth[:-4]).max(initial=0) > 0.7 * np.ptp(smooth)
    return moves(values) and bool(sudden or edges(values) is not None)


def is_clipped(y: Array) -> bool:
    """Whether a noisy signal rests exactly on its highest or lowest value after it has moved."""
    for limit in (y.min(), y.max()):
        pinned, free = y == limit, y[y != limit]
        if pinned.sum() <= max(10, 0.1 * len(y)) or pinned[0] or len(free) <= 20:
            continue
        # Coarse digits also repeat, but then the noise is no larger than one digit.
        if noise(free) > max(2 * np.diff(np.unique(y)).min(), 1e-3 * np.ptp(y)):
            return bool(np.mean(np.diff(np.sign(np.diff(free))) != 0) > 0.2)
    return False


def alike(first: Array, second: Array, same_size: bool = False) -> bool:
    """Whether two columns are one signal, in different units or, with `same_size`, in the same."""
    both = np.isfinite(first + second)
    if both.sum() < 5:
        return False
    (rows, a), (_, b) = glance(first[both]), glance(second[both])
    if not np.ptp(a) or not np.ptp(b):
        return False
    if not same_size:
        return bool(abs(np.corrcoef(a, b)[0, 1]) > 0.9995)
    parts = np.array_split(first[both][rows] - second[both][rows], min(len(rows), 40))
    return bool(np.ptp([part.mean() for part in parts]) < 0.08 * np.ptp(a))


def unexplained(cause: Array, effect: Array) -> float:
    """The share of `effect`'s variance that is left by the best lagged, delayed copy of `cause`."""
    both = np.flatnonzero(np.isfinite(cause + effect))
    u, y, count = cause[both], effect[both], len(both)
    if count < 5 or not np.ptp(u) or not np.ptp(y):
        return 1.0
    y = (y - y.mean()) / np.std(y)
    delays = np.unique(np.geomspace(1, count / 3, 14).astype(int)) - 1
    shifted = (u - np.median(u[:3]))[(np.arange(count)[:, None] - delays).clip(0)]
    best = 0.0
    for pole in np.exp(-1 / np.geomspace(0.1, count, 20)):
        lagged = solve_banded((1, 0), np.outer([1, -pole], np.ones(count)), shifted)
        best = max(best, np.max((y @ lagged / count) ** 2 / (lagged.var(axis=0) + 1e-300)))
    return max(1 - float(best), 1e-9)


def spikes(y: Array) -> Array:
    """Which readings, up to three in a row, leap away from both neighbours and come back."""
    found = np.zeros(len(y), bool)
    for code in _FAILURE_CODES:
        coded = y == code
        if 0 < coded.mean() < 0.3:
            rest = y[~coded]
            found |= coded & (np.abs(rest - code).min() > np.ptp(rest))
    if found.any():
        found[~found] = spikes(y[~found])
        return found
    if len(y) < 20:
        return found
    moved = np.abs(np.diff(y))
    size = np.ptp(glance(y)[1])
    digit = moved[moved > 0].min(initial=size)
    least = max(8 * noise(y), 0.05 * size, min(2.5 * digit, 0.5 * size))
    # Where the signal itself is quick, as when it rings, a spike must be larger still.
    limit = np.maximum(least, 5 * median_filter(moved, 13, mode="mirror"))
    for length in (1, 2, 3):
        count = len(y) - length - 1
        before, after = y[:count], y[length + 1 :]
        run = np.array([y[k : k + count] for k in range(1, length + 1)])
        gap = np.maximum(
            run.min(axis=0) - np.maximum(before, after), np.minimum(before, after) - run.max(axis=0)
        )
        for k in np.flatnonzero(gap > limit[:count]):
            # The sound readings between two spikes stand out from them just as much.
            near = np.median(y[max(k - 5, 0) : k + length + 7])
            if abs(y[k + 1] - near) > min(abs(before[k] - near), abs(after[k] - near)):
                found[k + 1 : k + 1 + length] = True
    found[0] = not found[1] and moved[0] > max(least, 5 * moved[1:4].max())
    found[-1] = not found[-2] and moved[-1] > max(least, 5 * moved[-4:-1].max())
    return found


def far_spikes(u: Array) -> Array:
    """Spikes far outside the range of the other readings. A nearer one may be a real pulse."""
    found, known = np.zeros(len(u), bool), np.isfinite(u)
    # Most inputs have none, which is quicker to see than to search for.
    if not known.any() or np.ptp(u[known]) < 2 * np.ptp(glance(u)[1]):
        return found
    found[known] = spikes(u[known])
    rest = u[known & ~found]
    reach = np.ptp(rest)
    return found & (reach > 0) & ((u > rest.max() + reach) | (u < rest.min() - reach))
