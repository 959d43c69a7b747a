"""Step responses as functions that can be evaluated at any time."""

import copy
import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ctlteach.analysis.composite import Composite, composite_of
from ctlteach.analysis.loop import CANCELLED, count_poles
from ctlteach.analysis.modes import Modes, expand
from ctlteach.analysis.propagation import Cascade, DelayedLoop
from ctlteach.analysis.sampled_step import SampledStep
from ctlteach.analysis.several_delays import SeveralDelays
from ctlteach.analysis.step_curve import (
    INTEGRATES,
    Schedule,
    StepCurve,
    composite_trouble,
    has_settled,
    pole_trouble,
    trouble_from,
)
from ctlteach.models import polynomial, typeset
from ctlteach.models.checks import real_array
from ctlteach.models.delay import DelaySystem
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.transfer import Transfer

# A transient this small, relative to the final value, has died.
NEGLIGIBLE = 1e-9
MAX_SAMPLES = 2_000_000
_IMPULSIVE = "its step response contains an impulse"


class RationalStep(StepCurve):
    noise = 10 * NEGLIGIBLE

    def __init__(self, model: Transfer) -> None:
        model.require_proper("The system", _IMPULSIVE)
        self.delay = model.delay
        zeros, self._poles, cancelled = model.reduced
        self.trouble = pole_trouble(model)
        gain, integrators = model.low_frequency
        self.final_value = 0.0 if integrators else gain
        if model.num[-1] == 0 and 0 in cancelled.tolist():
            self.notes = (CANCELLED,)
        terms = expand(model.gain, zeros, np.concatenate([self._poles, _ORIGIN]), upper_only=True)
        # A response that settles is its final value plus modes that all die away.
        steady = [] if self.trouble else [term for term in terms if term.pole == 0]
        self._steady = sum(term.coeff.real for term in steady)
        self.modes = Modes([term for term in terms if term not in steady])
        self._sizes = self.modes.sizes()
        self._scale = abs(self.final_value) or max(self._sizes, default=0) or 1.0
        self._cascade: Callable[[Array], Array] | None = None
        if max(self._sizes, default=0) > 1e6 * (abs(gain) or 1.0) and _crowded(self._poles):
            self._cascade = Cascade(model.gain, zeros, self._poles)
        growth = max((pole.real for pole in self._poles.tolist()), default=0)
        self._overflow_at = 200 / growth if growth > 0 else math.inf

    def __call__(self, t: Array) -> Array:
        since = np.clip(t - self.delay, 0, self._overflow_at) if self.delay or self.trouble else t
        if self._cascade:
            rows = self._cascade(since)
        else:
            rows = self.modes(since)
            rows[0] += self._steady
        return rows * (t >= self.delay) if self.delay else rows

    def without_ripple(self, size: float) -> "RationalStep":
        """A copy without long-ringing modes under this share of the final value."""
        kept = [
            (term, term_size)
            for term, term_size in zip(self.modes.terms, self._sizes, strict=True)
            if 2 * term_size > size * self._scale or term.pole.imag < -100 * term.pole.real
        ]
        if self._cascade or len(kept) == len(self._sizes):
            return self
        smooth = copy.copy(self)
        smooth.__dict__.pop("schedule", None)
        smooth.modes, smooth._sizes = Modes([term for term, _ in kept]), [x for _, x in kept]
        smooth.noise = size * (len(self._sizes) - len(kept))
        return smooth

    @cached_property
    def schedule(self) -> Schedule:
        modes = []
        for term, size in zip(self.modes.terms, self._sizes, strict=True):
            decades = math.log(max(size / (NEGLIGIBLE * self._scale), 1))
            lifetime = (decades + 3 * (term.power - 1)) / -term.pole.real
            modes.append((self.delay + lifetime, 0.4 / abs(term.pole)))
        return Schedule(modes, self.delay)

    def sample_times(self, budget: int) -> Array:
        times = self.schedule.times(0, budget)
        if len(times) == 1:
            return times
        # Zeros can turn the response well before the fastest pole has acted.
        early = self.delay + (times[1] - self.delay) * _EARLY
        return np.concatenate([early, times[1:]])

    def time_scale(self) -> float:
        poles = [pole for pole in self._poles.tolist() if pole]
        growth = max((pole.real for pole in poles), default=0)
        worst = [pole for pole in poles if pole.real >= max(growth, 0)] or poles
        slowest = min((abs(pole) for pole in worst), default=1 / (self.delay or 1.0))
        span = min(4 / growth, 50 / slowest) if growth > 0 else 25 / slowest
        return self.delay + span


_ORIGIN = np.zeros(1)
_EARLY = np.array([0, 1e-4, 1e-3, 0.01, 0.04, 0.12, 0.3, 0.6])


def _crowded(poles: Array) -> bool:
    """Whether huge partial fractions come from poles near one another, and so cancel."""
    gaps = np.abs(poles[:, None] - poles)
    return bool(np.any((gaps > 0) & (gaps < 0.5 * np.abs(poles))))


class DelayedSumStep(StepCurve):
    """Several delayed paths in parallel, with no dead time in a loop."""

    def __init__(self, sys: DelaySystem, composite: Composite) -> None:
        den = sys.bottom[0][1]
        self._paths = [RationalStep(Transfer(num, den, at)) for at, num in sys.top]
        self.delay = sys.delay
        self.trouble = next((path.trouble for path in self._paths if path.trouble), "")
        self.final_value = sum(path.final_value for path in self._paths)
        self._timing = self._paths
        gain, integrators = composite.low_frequency
        if self.trouble == INTEGRATES and integrators <= 0:
            # The paths' ramps cancel, as in a hold, and the other modes set the pace.
            self.trouble, self.notes = "", (CANCELLED,)
            self.final_value = 0.0 if integrators else gain
            others = np.trim_zeros(den, "b")
            self._timing = [RationalStep(Transfer(others[-1:], others, at)) for at, _ in sys.top]

    def __call__(self, t: Array) -> Array:
        return np.sum([path(t) for path in self._paths], axis=0)

    def sample_times(self, budget: int) -> Array:
        before_jumps = np.array([path.delay * (1 - 1e-9) for path in self._paths])
        times = [path.sample_times(budget) for path in self._timing]
        if self._timing is not self._paths:
            times.append(np.linspace(0, 2 * max(map(np.max, times)), 201))
        return np.unique(np.concatenate([before_jumps, *times]))

    def time_scale(self) -> float:
        return max(path.time_scale() for path in self._paths)


class DelayedLoopStep(StepCurve):
    def __init__(self, sys: DelaySystem) -> None:
        (_, den), (_, fed_back) = sys.bottom
        self._at_rest = polynomial.add(den[-1:], fed_back[-1:])[0]
        if self._at_rest:
            self.final_value = float(sum(num[-1] for _, num in sys.top) / self._at_rest)
        self.delay, self._loop = sys.delay, DelayedLoop(sys)
        self._span = self._loop.span

    @cached_property
    def trouble(self) -> str:  # type: ignore[override]
        hidden = [root for root in self._span.open.reduced[2].tolist() if root.real >= 0]
        if hidden:
            return (
                f"The loop is not stable: a zero cancels its pole at {typeset.root_list(hidden)}, "
                "so no feedback can move that pole."
            )
        count = count_poles(self._span.open)
        return trouble_from(count.rhp, count.on_axis, int(self._at_rest == 0))

    def __call__(self, t: Array) -> Array:
        return self._loop(t)

    def _spans_to_settle(self) -> int:
        powers = self._span.powers
        for level in range(2, 50):
            state = powers.square(level) @ powers.start
            change = np.abs(powers.square(level) @ state - state)[:-1].max()
            if change < 1e-7 * np.abs(state[:-1]).max():
                break
        return 2**level

    def sample_times(self, budget: int) -> Array:
        spans, period = self._spans_to_settle(), self._loop.period
        if spans <= 128:
            return self._loop.sample_times(spans)
        # Past its first spans the response is a few slow modes: the span matrix's eigenvalues.
        factors = np.linalg.eigvals(self._span.matrix[:-1, :-1]).astype(complex)
        rates = np.log(factors[np.abs(factors) > 0.5]) / period
        ends = np.minimum(14 / np.maximum(-rates.real, 1e-300), spans * period)
        modes = [(end, 0.4 / abs(rate)) for end, rate in zip(ends, rates, strict=True) if rate]
        detailed = 32
        if self._span.open.relative_degree == 0 or len(self._span.edges) > 3:
            # Jumps and fast poles leave detail within a span that no eigenvalue shows.
            fast = max((end for end, step in modes if step < period), default=0)
            detailed = min(
                max(math.ceil(fast / period), 128),
                budget // len(self._loop.sample_times(1)) * 2 + 32,
            )
        head = self._loop.sample_times(detailed)
        return np.concatenate([head, Schedule(modes, head[-1]).times(1, budget)])

    def time_scale(self) -> float:
        powers, level = self._span.powers, 2
        while level < 30 and np.abs(powers.square(level) @ powers.start).max() < 30:
            level += 1
        return self._loop.period * (2**level if level < 30 else 40)


class SeveralDelaysStep(StepCurve):
    def __init__(self, sys: DelaySystem, composite: Composite) -> None:
        self.delay, self._loop = sys.delay, SeveralDelays(sys)
        self.trouble = composite_trouble(composite)
        gain, integrators = composite.low_frequency
        self.final_value = 0.0 if integrators else gain
        self.notes = (CANCELLED,) * bool(composite.common)
        self._longest = max(sys.top[-1][0], sys.bottom[-1][0])
        # How far the response has been followed, and whether it had settled by then.
        self._end, self._settled = 2 * self._longest, False

    def _follow(self, until: float) -> None:
        while not self._settled and self._end < until:
            self._end *= 1.5
            y = self._loop(np.linspace(0, self._end, 1001))[0]
            self._settled = has_settled(y, self.final_value)

    def __call__(self, t: Array) -> Array:
        if not self.trouble:
            self._follow(t.max(initial=0) / 1.5)
        if not self._settled:
            return self._loop(t)
        rest = np.array([[self.final_value], [0], [0]])
        return np.where(t > self._end, rest, self._loop(np.minimum(t, self._end)))

    def sample_times(self, budget: int) -> Array:
        self._follow(math.inf)
        times = self._loop.sample_times(self._end)
        return times[:: len(times) // budget + 1]

    def time_scale(self) -> float:
        return 15 * self._longest


def step_curve(sys: System) -> StepCurve:
    if isinstance(sys, DelaySystem) and (composite := composite_of(sys)):
        (_, den), *fed_back = sys.bottom
        if not fed_back:
            return DelayedSumStep(sys, composite)
        for _, num in (*sys.top, *fed_back):
            Transfer(num, den).require_proper("The system", _IMPULSIVE)
        # A hold in the loop leaves a factor s that only the sum of the terms shows.
        if len(fed_back) > 1 or (den[-1] == -fed_back[0][1][-1] != 0 and composite.common):
            return SeveralDelaysStep(sys, composite)
        return DelayedLoopStep(sys)
    model = as_transfer(sys)
    return SampledStep(model) if model.dt else RationalStep(model)


def checked_times(t: Array | list[float]) -> Array:
    times = np.atleast_1d(real_array(t, "times"))
    if times.ndim != 1 or not np.all(np.isfinite(times)):
        raise ValueError("Times must be a list of finite numbers, such as np.linspace(0, 10, 500).")
    return times


def step_response(sys: System, t: Array | list[float]) -> Array:
    """The response to a unit step at t = 0, from rest. Dead time is exact, in a loop too.

    Parameters
    ----------
    sys : system
    t : array
        Times in seconds, in any order and spacing.

    Returns
    -------
    array
        The output at those times.

    Examples
    --------
    >>> ctl.step_response("1/(s + 1)", [0, 1]).round(3).tolist()
    [0.0, 0.632]
    """
    times = checked_times(t)
    return step_curve(sys)(np.maximum(times, 0))[0] * (times >= 0)
