"""Where a loop's frequency response crosses, peaks and encircles.

A grid fitted to the poles and zeros only brackets each event; Brent's method then finds it on
the response itself.
"""

import cmath
import copy
import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ctlteach.analysis.frequency import LogResponse
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer

TURN = 2 * math.pi
# Log gain or phase this close to a level is on it.
_LEVEL_NOISE = 1e-11
# Dead time makes endless phase crossovers. These many turns are followed from w = 0.
_FEWEST_TURNS, _MOST_TURNS = 5, 50
_POINTS_PER_TURN = 16
_WINDOW = np.linspace(-2, 2, 4 * _POINTS_PER_TURN + 1)
# More than a log gain can bulge between two samples.
_HIDDEN_RISE = 0.05


def solve(function: Callable[[float], float], low: float, high: float) -> float:
    try:
        return float(brentq(function, low, high, xtol=1e-300, rtol=1e-14, disp=False))
    except ValueError:  # Rounding moved the sign change onto an end.
        return low if abs(function(low)) < abs(function(high)) else high


def first_rise(function: Callable[[float], float], w: Array, values: Array) -> float:
    """Where a log gain, whose `values` at `w` are given, first rises through zero; or infinity."""
    for k in np.flatnonzero(values > -_HIDDEN_RISE).tolist():
        if values[k] > 0:
            return solve(function, w[max(k - 1, 0)], w[k])
        if 0 < k < len(w) - 1 and values[k - 1] + _LEVEL_NOISE < values[k] >= values[k + 1]:
            low, high = w[k - 1], w[k + 1]
            top = minimize_scalar(
                lambda x: -function(x), bounds=(low, high), options={"xatol": 1e-5 * (high - low)}
            )
            if top.fun < 0:
                return solve(function, low, top.x)
    return math.inf


class Sweep:
    """The events on the frequency response of a continuous, non-zero loop.

    It does not change once it is made, so `sweep_of` can hand one to every caller.
    """

    def __init__(self, model: Transfer) -> None:
        self.model, self.response = model, LogResponse(model)
        self.w = self.response.grid()
        self.value, self.slope = self.response.with_slope(self.w)
        # The phase lag of dead time up to which every turn is followed.
        self._reach = math.inf
        self.gain_crossovers = self._gain_crossovers()
        if self.response.is_late:
            self._follow_delay()

    def _insert(self, extra: Array) -> None:
        self.w = np.unique(np.concatenate([self.w, extra]))
        self.value, self.slope = self.response.with_slope(self.w)

    def _with(self, extra: list[Array]) -> "Sweep":
        """A copy that has these frequencies too."""
        if not extra:
            return self
        finer = copy.copy(self)
        finer.__dict__.pop("_loop_values", None)
        finer._insert(np.concatenate(extra))
        return finer

    def _windows(self, marks: list[float]) -> list[Array]:
        """The turns of dead time round each mark that lies beyond those followed from w = 0."""
        if not self.response.is_late:
            return []
        angles = [self.response.lateness(mark) for mark in marks]
        far = [angle for angle in angles if angle > self._reach - 2 * TURN]
        return [self.response.late_by(angle + _WINDOW * TURN) for angle in far]

    def _smooth(self, low: float, high: float) -> bool:
        return not any(low <= w <= high for w in self.response.singular)

    def _turning_points(self, slope: Array, near: Array, part: str) -> list[float]:
        turns = np.flatnonzero((slope[:-1] * slope[1:] < -1e-24) & (near[:-1] | near[1:]))
        brackets = [(float(self.w[k]), float(self.w[k + 1])) for k in turns]
        return [
            solve(lambda w: getattr(self.response.slope_at(w), part), low, high)
            for low, high in brackets
            if self._smooth(low, high)
        ]

    def _gain_crossovers(self) -> list[float]:
        # A peak or dip between two samples could hide a pair of crossovers.
        near = np.abs(self.value.real) < (math.inf if self.response.is_late else 0.2)
        self._gain_turns = self._turning_points(self.slope.real, near, "real")
        if self._gain_turns:
            self._insert(np.array(self._gain_turns))
        decided = np.abs(self.value.real) > _LEVEL_NOISE
        w, above = self.w[decided], self.value.real[decided] > 0
        self._starts_above = bool(above.size and above[0])
        self._passes = [
            solve(lambda x: self.response.at(x).real, w[k], w[k + 1])
            for k in np.flatnonzero(above[:-1] != above[1:])
        ]
        touches = [x for x in self._gain_turns if abs(self.response.at(x).real) <= _LEVEL_NOISE]
        return sorted(self._passes + touches)

    def _follow_delay(self) -> None:
        """Resolve the turns that matter: the first, and those where |L| nears 1 or peaks."""
        lateness, lag = self.response.lateness, self.model.lag
        landmarks = self.gain_crossovers + self._gain_turns + self.response.singular
        lead = np.max(self.value.imag + lateness(self.w)) - self.value[0].imag
        fewest = _FEWEST_TURNS + math.ceil(lead / TURN)
        # A sampled delay makes its last turn at the Nyquist frequency.
        landmarks += [math.inf] if lag else []
        needed = math.ceil(lateness(max(landmarks, default=0)) / TURN) + 2
        turns = max(fewest, min(_MOST_TURNS, needed))
        self._reach = turns * TURN
        first = np.arange(1, turns * _POINTS_PER_TURN + 1) * (TURN / _POINTS_PER_TURN)
        self._insert(np.concatenate([self.response.late_by(first), *self._windows(landmarks)]))

    def _resolved(self, low: float, high: float) -> bool:
        lateness = self.response.lateness
        return lateness(high) - lateness(low) < 1 and self._smooth(low, high)

    @cached_property
    def phase_crossovers(self) -> list[tuple[float, float]]:
        """(w, 1/|L|) wherever L is finite, real and negative at an isolated frequency."""
        near = (np.cos(self.value.imag) < -0.98) & (self.response.lateness(self.w) < self._reach)
        turning = self._turning_points(self.slope.imag, near, "imag")
        fine = self._with([np.array(turning)]) if turning else self
        laps = (fine.value.imag + math.pi) / TURN
        decided = np.abs(laps - np.rint(laps)) > _LEVEL_NOISE / TURN
        w, sheet = fine.w[decided], np.floor(laps[decided])
        found = [x for x in turning if abs(phase_margin(self.response.at(x))) <= _LEVEL_NOISE]
        for k in np.flatnonzero(sheet[:-1] != sheet[1:]):
            if self._resolved(w[k], w[k + 1]):
                level = TURN * max(sheet[k], sheet[k + 1]) - math.pi
                found.append(self._phase_passes(level, w[k], w[k + 1]))
        crossovers = [(x, math.exp(min(-self.response.at(x).real, 700))) for x in sorted(found)]
        gain, integrators = self.model.low_frequency
        return ([(0.0, -1 / gain)] if gain < 0 and not integrators else []) + crossovers

    def _phase_passes(self, level: float, low: float, high: float) -> float:
        return solve(lambda w: self.response.at(w).imag - level, low, high)

    def encirclements(self) -> tuple[int, int]:
        """Clockwise turns round -1, and how many closed-loop poles make the curve touch it.

        The curve can only pass left of -1 while |L| > 1, so the phase at the ends of those
        stretches settles the count. A touch is counted as passing on the stable side.
        """
        above, touching = self._starts_above, 0
        turns = self.response.start_phase / math.pi if above else 0.0
        for w in self._passes:
            laps = (self.response.at(w).imag + math.pi) / TURN
            sheet = math.floor(laps)
            if abs(laps - round(laps)) < _LEVEL_NOISE:
                sheet = round(laps) if above else round(laps) - 1
                touching += 2
            turns += -2 * sheet if above else 2 * sheet
            above = not above
        if above:
            turns -= round(self.value[-1].imag / math.pi + self.model.relative_degree / 2)
        gain, integrators = self.model.low_frequency
        if not integrators and abs(gain + 1) < 1e-14:
            touching += 1
            # The pole at the origin was just counted as unstable if the curve leaves -1 that way.
            rising = self.slope[0].imag > 0
            turns -= 1 if rising != self._starts_above else 0
        touching += 2 * sum(
            abs(phase_margin(self.response.at(w))) < 1e-9
            for w in self.gain_crossovers
            if w not in self._passes
        )
        for w, shift in self.slight_shifts:
            # The circle that the curve makes round such a pole is too brief for any grid.
            if not any(abs(x - w) < 1e-6 * w for x in self._passes):
                placed = abs(shift.real) > 1e-9 * abs(shift)
                turns += 2 * (placed and shift.real > 0)
                touching += 2 * (not placed)
        return round(turns), touching

    @cached_property
    def slight_shifts(self) -> list[tuple[float, complex]]:
        """Each undamped pole jw that feedback barely moves, with its move to first order."""
        found = []
        for w in self.response.singular:
            zeros, poles, _ = self.model.reduced
            others = poles[poles != 1j * w]
            if count := len(poles) - len(others):
                size = np.log(1j * w - zeros).sum() - np.log(1j * w - others).sum()
                size += cmath.log(-self.model.gain) - 1j * self.response.lateness(w)
                if size.real / count < math.log(1e-11 * w):
                    found.append((w, cmath.exp(size) if count == 1 else 0j))
        return found

    @cached_property
    def _loop_values(self) -> Array:
        return np.exp(np.clip(self.value.real, -300, 300) + 1j * self.value.imag)

    def peak(
        self, complementary: bool, low: float = 0, high: float = math.inf
    ) -> tuple[float, float]:
        """The supremum of |S|, or of |T|, between two frequencies, and where it is reached."""
        ends = [w for w in (low, high) if 0 < w < math.inf]
        return self._with(self._windows(ends))._peak(complementary, low, high)

    def _peak(self, complementary: bool, low: float, high: float) -> tuple[float, float]:
        # |S| = 1/|1 + L| and |T| = 1/|1 + 1/L|. The distance is smooth however sharp the peak.
        sign = -1 if complementary else 1
        curve = 1 / self._loop_values if complementary else self._loop_values
        distance = np.abs(1 + curve)
        # Only its sign is used; the division stops an overflow where a sample lands on a pole.
        approach = sign * (np.conj(1 + curve) / (1 + distance) * curve * self.slope).real

        def point(w: float) -> complex:
            value = sign * self.response.at(w)
            return cmath.exp(complex(min(value.real, 300), value.imag))

        def approach_at(w: float) -> float:
            value = point(w)
            return sign * ((1 + value).conjugate() * value * self.response.slope_at(w)).real

        inside = np.where((self.w >= low) & (self.w <= high), distance, np.inf)
        nearest = int(np.argmin(inside))
        ends = [(abs(1 + point(w)), w) for w in (low, high) if 0 < w < math.inf]
        best = min([(float(inside[nearest]), float(self.w[nearest])), *ends])
        # Between two samples the curve cannot come much nearer than the step that it takes.
        promising = distance[:-1] - 2 * np.abs(np.diff(curve)) < best[0]
        for k in np.flatnonzero((approach[:-1] < 0) & (approach[1:] >= 0) & promising):
            if self._resolved(self.w[k], self.w[k + 1]):
                w = solve(approach_at, self.w[k], self.w[k + 1])
                best = min(best, (abs(1 + point(w)), w)) if low <= w <= high else best
        for w, limit in self._limits():
            if complementary:
                limit = 1 / limit if limit else math.inf
            if low <= w <= high and abs(1 + limit) <= best[0] * (1 + 1e-12):
                best = (abs(1 + limit), w)
        return (1 / best[0] if best[0] else math.inf), best[1]

    def _limits(self) -> list[tuple[float, float]]:
        """L at infinite and zero frequency; with dead time, at its worst phase."""
        gain, integrators = self.model.low_frequency
        start = math.inf if integrators > 0 else 0.0 if integrators else gain
        end = self.model.high_frequency_gain
        return [(math.inf, -abs(end) if self.model.delay else end), (0.0, start)]

    def bandwidth(self, fraction: float) -> float | None:
        """Where |T| first falls to this fraction of its value at zero frequency."""
        start = self._limits()[1][1]
        if start in (0, -1):
            return None
        level = abs(1 + 1 / start) / fraction
        fine = self
        if self.response.is_late and level > 1:
            # |T| ripples down to |L|/(1 + |L|), so it first reaches the level just after that does.
            fine = self._with(self._windows(self._falls_through(-math.log(level - 1))))
        return first_rise(
            lambda w: math.log(abs(1 + cmath.exp(-self.response.at(w))) / level + 1e-300),
            fine.w,
            np.log(np.abs(1 + 1 / fine._loop_values) / level + 1e-300),
        )

    def _falls_through(self, log_gain: float) -> list[float]:
        """Where the gain falls through a level, outside the turns that are resolved already."""
        above = self.value.real > log_gain
        beyond = self.response.lateness(self.w[1:]) > self._reach - 2 * TURN
        return [
            solve(lambda w: self.response.at(w).real - log_gain, self.w[k], self.w[k + 1])
            for k in np.flatnonzero(above[:-1] & ~above[1:] & beyond)
        ]


@lru_cache(maxsize=4)
def sweep_of(model: Transfer) -> Sweep:
    return Sweep(model)


def phase_margin(log_value: complex) -> float:
    """The angle from -1, in radians in (-pi, pi]."""
    margin = math.remainder(log_value.imag + math.pi, TURN)
    return math.pi if margin < -math.pi + 1e-12 else margin
