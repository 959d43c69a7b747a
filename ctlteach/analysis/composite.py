"""Systems with dead time inside a loop or a sum: closed loops, holds and Smith predictors.

Each side is a sum of delayed polynomials, with endlessly many roots. So its phase is followed
along the axis, and the argument principle counts the roots on the right.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ctlteach.models import polynomial
from ctlteach.models.delay import DelaySystem
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.transfer import check_polynomial

_MOST_POINTS = 400_000
_POINTS_PER_TURN = 32
_BESIDE_ROOT = np.sinh(np.linspace(-7, 7, 43))


class Track(NamedTuple):
    """How far a sum has turned from its low-frequency asymptote, and its root pairs on the axis."""

    w: Array
    phase: Array
    on_axis: int


class DelayedSum:
    """Sum of p(s) exp(-delay s); if `sampled`, of p(w) ((1 - w)/(1 + w))**delay.

    Values are divided by max(w, 1)**degree, against overflow.
    """

    def __init__(self, terms: Sequence[tuple[float, Array]], sampled: bool, degree: int) -> None:
        self.terms, self.sampled, self.degree = terms, sampled, degree
        self.delays = np.array([at for at, _ in terms], float)
        self._coeffs = np.array([polynomial.pad(p, degree + 1) for _, p in terms])

    def plus(self, other: DelayedSum, factor: float = 1.0) -> DelayedSum:
        sums = dict(self.terms)
        for at, p in other.terms:
            sums[at] = polynomial.add(sums.get(at, np.zeros(1)), factor * p)
        terms = [(at, sums[at]) for at in sorted(sums) if sums[at][0]]
        if not terms:
            raise ValueError("The loop is ill-posed: 1 + L is zero. Change the gain.")
        return DelayedSum(terms, self.sampled, self.degree)

    def angle(self, w: Array) -> Array:
        """The phase lag of one unit of delay."""
        return 2 * np.arctan(w) if self.sampled else w

    def parts(self, w: Array) -> Array:
        """A row for each polynomial, without its delay."""
        powers = np.arange(self.degree + 1)[:, None]
        basis = np.minimum(w, 1) ** powers[::-1] * (1 / np.maximum(w, 1)) ** powers
        return (self._coeffs * np.array([1, 1j, -1, -1j])[powers[::-1, 0] % 4]) @ basis

    def __call__(self, w: Array) -> Array:
        return (self.parts(w) * np.exp(-1j * self.delays[:, None] * self.angle(w))).sum(axis=0)

    @cached_property
    def _series(self) -> Array:
        """The first Taylor coefficients about the origin, by rising power."""
        size = self.degree + 2 * len(self.terms) + 2
        total, sizes = np.zeros(size), np.zeros(size)
        for at, p in self.terms:
            factor = [0.0, 1.0]
            for k in range(1, size):
                rate = (
                    (k - 2) * factor[-2] - 2 * at * factor[-1] if self.sampled else -at * factor[-1]
                )
                factor.append(rate / k)
            total += np.convolve(p[::-1], factor[1:])[:size]
            sizes += np.convolve(np.abs(p[::-1]), np.abs(factor[1:]))[:size]
        return np.where(np.abs(total) > 1e-13 * sizes, total, 0.0)

    @cached_property
    def at_origin(self) -> tuple[float, int]:
        """(c, m) such that the sum tends to c s**m."""
        count = int(np.argmax(self._series != 0))
        return float(self._series[count]), count

    @cached_property
    def _landmarks(self) -> Array:
        first = self.terms[0][1]
        shapes = [p for _, p in self.terms] + [polynomial.add(first, p) for _, p in self.terms[1:]]
        shapes.append(polynomial.trim(self._series[self.at_origin[1] :][2::-1]))
        roots = np.concatenate([polynomial.roots(p) for p in shapes])
        own = [1 / at for at in self.delays if at] + [1.0] * self.sampled
        return np.append(roots[roots != 0], own) if own or roots.any() else np.ones(1, complex)

    @cached_property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest frequency at which anything happens."""
        return float(np.abs(self._landmarks).min()), float(np.abs(self._landmarks).max())

    @cached_property
    def grid(self) -> Array:
        """Frequencies that resolve each polynomial, though not the turns of the delays."""
        low, high = self.span[0] / 1e3, self.span[1] * 1e4 * (self.delays[-1] + 1) ** self.sampled
        sharp = [r for r in self._landmarks.tolist() if r.imag > 2 * abs(r.real)]
        beside = [r.imag + max(abs(r.real), 1e-4 * r.imag) * _BESIDE_ROOT for r in sharp]
        w = np.concatenate([np.geomspace(low, high, int(30 * math.log10(high / low))), *beside])
        return np.unique(w[w >= low])

    def track(self, w: Array) -> Track:
        """The continuous phase at rising `w`, from below `span`, and at any points it adds."""
        spread = self.delays - self.delays[0]
        for rounds_left in range(24, -1, -1):
            turned = self.parts(w) * np.exp(-1j * spread[:, None] * self.angle(w))
            # On a root there is no phase.
            clear = np.abs(turned.sum(axis=0)) > 1e-13 * np.abs(turned).sum(axis=0)
            w, turned = w[clear], turned[:, clear]
            if not w.size:
                return Track(w, w, 0)
            steps, pieces = self._steps(w, turned, spread)
            coarse = np.flatnonzero((pieces > 1) & (np.diff(w) > 1e-11 * w[1:]))
            if not coarse.size or not rounds_left:
                break
            if len(w) + pieces[coarse].sum() > _MOST_POINTS:
                raise _too_many_turns()
            counts = pieces[coarse].astype(int)
            rows = np.repeat(coarse, counts)
            shares = np.concatenate([np.arange(count) / count for count in counts])
            w = np.union1d(w, w[rows] + shares * (w[rows + 1] - w[rows]))
        # A root on the axis acts as the limit of light damping.
        jumps = (pieces > 1) & (np.abs(steps) > 2)
        steps[jumps] %= 2 * math.pi
        gain, count = self.at_origin
        start = np.angle(turned[:, 0].sum() / (gain * 1j**count))
        phase = start + np.append(0, np.cumsum(steps)) - self.delays[0] * self.angle(w)
        return Track(w, phase, int(jumps.sum()))

    def _steps(self, w: Array, turned: Array, spread: Array) -> tuple[Array, Array]:
        """The change of phase over each interval, and how many pieces would make that certain."""
        total, sizes, lag = turned.sum(axis=0), np.abs(turned), np.diff(self.angle(w))
        largest = sizes.argmax(axis=0)
        leader = turned[largest, np.arange(len(w))]
        margin = np.where(w > 100 * self.span[1], 1.0, 1.1)
        leads = np.abs(leader) > margin * (sizes.sum(axis=0) - np.abs(leader))
        # While one term outweighs the rest, the sum turns with it, however many times that is.
        led = leads[:-1] & leads[1:] & (largest[:-1] == largest[1:])
        known = spread[largest[1:]] * lag
        own = np.angle(leader[1:] / leader[:-1] * np.exp(1j * known))
        seen = np.angle(total[1:] / total[:-1])
        steps = np.where(led, own - known + np.diff(np.angle(total / leader)), seen)
        pieces = np.where(np.abs(np.where(led, own, seen)) > 0.5, 4, 1)
        return steps, np.where(led, pieces, np.maximum(pieces, np.ceil(2 * spread[-1] * lag)))

    @cached_property
    def unstable_roots(self) -> tuple[float, int]:
        """How many roots are on the right, and how many on the axis apart from the origin."""
        order = max(len(p) for _, p in self.terms) - 1
        highest = np.abs(self._coeffs[:, self.degree - order])
        if not self.sampled and highest[1:].sum() >= highest[0]:
            return math.inf, 0
        track = self.track(self.grid)
        end, turn = track.w[-1:], track.phase[-1]
        if not self.sampled:
            turn -= np.angle(self(end) / self.parts(end)[0]).item()
        count = (order - self.at_origin[1]) / 2 - turn / math.pi
        # Half a root is one at z = -1.
        at_nyquist = abs(count - round(count)) > 0.25
        return math.floor(count + 0.25), 2 * track.on_axis + int(at_nyquist)


def _too_many_turns() -> ValueError:
    return ValueError(
        "The dead time turns this frequency response too many times to follow. Ask for lower "
        "frequencies, or leave the fastest poles out of the model."
    )


class Composite:
    """top/bottom. Frequencies are those of the half-plane form if `dt` is positive."""

    def __init__(
        self,
        top: Sequence[tuple[float, Array]],
        bottom: Sequence[tuple[float, Array]],
        dt: float = 0.0,
    ) -> None:
        degree = max(len(p) for _, p in (*top, *bottom)) - 1
        self.top, self.bottom = (DelayedSum(side, dt > 0, degree) for side in (top, bottom))
        self.dt = dt

    def __call__(self, w: Array) -> Array:
        bottom = self.bottom(w)
        return self.top(w) / np.where(bottom == 0, 1e-200, bottom)

    @cached_property
    def low_frequency(self) -> tuple[float, int]:
        """(k, n) such that the system tends to k/s**n as s goes to 0."""
        (above, zeros), (below, poles) = self.top.at_origin, self.bottom.at_origin
        return above / below, poles - zeros

    @property
    def common(self) -> int:
        """The power of s that both sides share. It is forgiven, as a hold's (1 - exp(-s))/s is."""
        return min(self.top.at_origin[1], self.bottom.at_origin[1])

    @property
    def span(self) -> tuple[float, float]:
        spans = self.top.span + self.bottom.span
        return min(spans), max(spans)

    def logarithm(self, w: Array) -> Array:
        """ln of the response, with the continuous phase for its imaginary part."""
        gain, integrators = self.low_frequency
        # Far below every corner the terms cancel, and the asymptote is the better value.
        slow = w < 1e-7 * self.span[0]
        size = np.log(np.abs(self(np.where(slow, 1.0, w))) + 1e-300)
        size[slow] = math.log(abs(gain) or 1e-300) - integrators * np.log(w[slow] + 1e-300)
        phase = np.full(len(w), -math.pi * (gain < 0) - integrators * math.pi / 2)
        for side, sign in ((self.top, 1), (self.bottom, -1)):
            grid = side.grid[side.grid <= max(2 * w.max(initial=0), side.span[0])]
            track = side.track(np.union1d(grid, w[~slow]))
            if track.w.size:
                phase += sign * np.where(slow, 0, np.interp(w, track.w, track.phase))
        return size + 1j * phase

    def frequencies(self, level: float, *others: DelayedSum) -> Array:
        """A grid that follows every turn, for as long as the magnitude could reach `level`."""
        sides = (self.top, self.bottom, *others)
        w = np.unique(np.concatenate([side.grid for side in sides]))
        above, below = np.abs(self.top.parts(w)).sum(axis=0), np.abs(self.bottom.parts(w))
        least = 2 * below.max(axis=0) - below.sum(axis=0)
        longest = max(side.delays[-1] for side in sides)
        turns = self.top.angle(np.append(w[1:], w[-1])) * longest / (2 * math.pi)
        needed = turns[above > level * least].max(initial=0)
        if needed * _POINTS_PER_TURN > _MOST_POINTS:
            if needed < turns[-1]:
                raise _too_many_turns()
            needed = 400  # It never rolls off, and later turns repeat these.
        wanted = min(turns[above > 0.02 * level * least].max(initial=0), 100)
        count = int(_POINTS_PER_TURN * max(needed, wanted, 6))
        angles = (np.arange(count) + 0.618) * (2 * math.pi / _POINTS_PER_TURN / longest)
        even = np.tan(angles[angles < math.pi] / 2) if self.dt else angles
        w = np.union1d(w if self.dt and angles[-1] > 0.99 * math.pi else w[w < even[-1]], even)
        return np.unique(np.concatenate([side.track(w).w for side in (self.bottom, *others)]))


def composite_of(sys: System) -> Composite | None:
    """None for a system that is a rational function times at most one delay."""
    if isinstance(sys, DelaySystem):
        if sys.is_series:
            return None
        for _, coeffs in sys.top + sys.bottom:
            check_polynomial(coeffs, "system")
        return Composite(sys.top, sys.bottom)
    model = as_transfer(sys)
    if not model.dt or model.form.is_series:
        return None
    model.require_digits()
    return Composite(*model.form.terms("w"), model.dt)


def sign_changes(function: Callable[[Array], Array], w: Array) -> Array:
    """Where a function changes sign between the points `w`, by bisecting every bracket at once."""
    positive = function(w) > 0
    found = np.flatnonzero(positive[:-1] != positive[1:])
    low, high = w[found], w[found + 1]
    for _ in range(44 if found.size else 0):
        middle = (low + high) / 2
        before = (function(middle) > 0) == positive[found]
        low, high = np.where(before, middle, low), np.where(before, high, middle)
    return (low + high) / 2


def highest(function: Callable[[Array], Array], w: Array) -> tuple[float, float]:
    """The peak of a function that `w` resolves, and where it is."""
    values = np.concatenate([[-np.inf], function(w), [-np.inf]])
    tops = np.flatnonzero((values[1:-1] >= values[:-2]) & (values[1:-1] >= values[2:]))
    tops = tops[np.argsort(-values[tops + 1])[:20]]
    low, high = w[np.maximum(tops - 1, 0)], w[np.minimum(tops + 1, len(w) - 1)]
    for _ in range(8):
        points = np.linspace(low, high, 17)
        found = function(points.ravel()).reshape(points.shape)
        best, columns = found.argmax(axis=0), np.arange(len(tops))
        low, high = (points[np.clip(best + side, 0, 16), columns] for side in (-1, 1))
    return float(found.max()), float(points.flat[found.argmax()])
