"""Step responses as functions that can be evaluated at any time."""

import copy
import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ctlteach.analysis.composite import Composite, composite_of
from ctlteach.analysis.loop import CANCELLED, count_poles, count_roots
from ctlteach.analysis.modes import Modes, expand
from ctlteach.analysis.propagation import Cascade, DelayedLoop
from ctlteach.analysis.recursion import MOST_STEPS, Recursion
from ctlteach.analysis.several_delays import SeveralDelays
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
_INTEGRATES = "The system integrates, so its step response keeps growing and has no final value."


class StepCurve:
    """A unit-step response. Calling it with times gives rows: value, slope, second derivative."""

    delay = 0.0
    notes: tuple[str, ...] = ()
    # Why there is no final value; empty if there is one.
    trouble = ""
    final_value = 0.0
    # Wiggles under this share of the final value may not be real.
    noise = 1e-6

    def __call__(self, t: Array) -> Array:
        raise NotImplementedError

    def sample_times(self, budget: int) -> Array:
        """Times from 0 until the transient has died, at most one turning point between two."""
        raise NotImplementedError

    def time_scale(self) -> float:
        """A time within which a response with no final value shows its character."""
        raise NotImplementedError


class Schedule:
    """Sample times that take short steps only while a fast mode is alive."""

    def __init__(self, modes: list[tuple[float, float]], start: float = 0.0) -> None:
        """`modes` holds (lifetime, longest step) pairs."""
        self._edges, self._counts = [start], [0]
        for lifetime, step in sorted(modes, key=lambda mode: mode[1]):
            if lifetime > self._edges[-1]:
                self._counts.append(
                    self._counts[-1] + math.ceil((lifetime - self._edges[-1]) / step)
                )
                self._edges.append(lifetime)
        self.size, self.end = self._counts[-1] + 1, self._edges[-1]

    def times(self, first: int, stop: int) -> Array:
        return np.interp(np.arange(first, min(stop, self.size)), self._counts, self._edges)

    def index(self, time: float) -> int:
        return int(np.interp(time, self._edges, self._counts))


def _trouble(rhp: float, on_axis: int, at_origin: int, where: str = "") -> str:
    if rhp:
        return f"The system is unstable{where}, so its step response grows and never settles."
    if on_axis > at_origin:
        return f"The system has undamped poles{where}, so its step response oscillates for ever."
    if at_origin:
        return _INTEGRATES
    return ""


def _pole_trouble(model: Transfer, name_poles: bool = True) -> str:
    # A factor s common to both sides is forgiven: it is what dividing transfer functions leaves.
    poles = [pole for pole in model.poles.tolist() if pole and pole.real >= 0]
    at_origin = max(model.low_frequency[1], 0)
    rhp = [pole for pole in poles if pole.real > 0]
    where = f" (poles at {typeset.root_list(rhp or poles)})" if poles and name_poles else ""
    if poles and not np.any(model.reduced[1].real >= 0):
        return (
            f"The system is not stable{where}: a zero hides the fault from this response, but "
            "any disturbance brings it out."
        )
    return _trouble(len(rhp), len(poles) + at_origin, at_origin, where)


class RationalStep(StepCurve):
    noise = 10 * NEGLIGIBLE

    def __init__(self, model: Transfer) -> None:
        model.require_proper("The system", _IMPULSIVE)
        self.delay = model.delay
        zeros, self._poles, cancelled = model.reduced
        self.trouble = _pole_trouble(model)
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

    def __init__(self, sys: DelaySystem) -> None:
        den = sys.bottom[0][1]
        self._paths = [RationalStep(Transfer(num, den, at)) for at, num in sys.top]
        self.delay = sys.delay
        self.trouble = next((path.trouble for path in self._paths if path.trouble), "")
        if self.trouble == _INTEGRATES and math.isfinite(sys.dcgain()):
            self.trouble = (
                "The system is not stable: its paths integrate, though their ramps cancel."
            )
        self.final_value = sum(path.final_value for path in self._paths)

    def __call__(self, t: Array) -> Array:
        return np.sum([path(t) for path in self._paths], axis=0)

    def sample_times(self, budget: int) -> Array:
        before_jumps = np.array([path.delay * (1 - 1e-9) for path in self._paths])
        times = [path.sample_times(budget) for path in self._paths]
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
        return _trouble(count.rhp, count.on_axis, int(self._at_rest == 0))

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


def _composite_trouble(sys: Composite) -> str:
    count = count_roots(sys.bottom, sys.common)
    return _trouble(count.rhp, count.on_axis, sys.bottom.at_origin[1] - sys.common)


def _has_settled(y: Array, final: float) -> bool:
    """Whether the later half of these values is all but the final value."""
    return bool(np.abs(y[len(y) // 2 :] - final).max() < 1e-6 * (abs(final) or np.abs(y).max()))


class SeveralDelaysStep(StepCurve):
    def __init__(self, sys: DelaySystem, composite: Composite) -> None:
        self.delay, self._loop = sys.delay, SeveralDelays(sys)
        self.trouble = _composite_trouble(composite)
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
            self._settled = _has_settled(y, self.final_value)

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


class SampledStep(StepCurve):
    """A sampled system's response, held between the samples.

    Where the samples are very many, `sample_times` skips those between which little happens.
    """

    def __init__(self, model: Transfer) -> None:
        self._recursion, self.dt, self.notes = Recursion(model), model.dt, model.caveats
        self._length, self._composite = len(model.den), composite_of(model)
        if self._composite:
            self.trouble = _composite_trouble(self._composite)
            gain, integrators = self._composite.low_frequency
        else:
            self.trouble = _pole_trouble(model.in_half_plane, name_poles=False)
            if np.any(np.abs(model.poles + 1) < 1e-13):
                self.trouble = self.trouble or _trouble(0, 1, 0)
            gain, integrators = model.in_half_plane.low_frequency
        self.final_value = 0.0 if integrators else gain

    def __call__(self, t: Array) -> Array:
        index = np.floor(np.minimum(t / self.dt * (1 + 1e-14) + 1e-9, 2.0**60)).astype(np.int64)
        if self._composite and not self.trouble and index.max(initial=0) > 200 * self._length:
            index = np.minimum(index, len(self._until_settled) - 1)
        if "_until_settled" in self.__dict__ and index.max(initial=0) < len(self._until_settled):
            return np.array([self._until_settled[index], 0 * t, 0 * t])
        return np.array([self._recursion.step_at(index), 0 * t, 0 * t])

    @cached_property
    def _until_settled(self) -> Array:
        count = 32 * self._length
        while not _has_settled(y := self._recursion.step_at(np.arange(count)), self.final_value):
            # One last try at the limit itself, before that refuses.
            count = MOST_STEPS if count < MOST_STEPS < 3 * count else 3 * count
        return y

    @cached_property
    def _rates(self) -> Array:
        """Each pole as the exponent that it gains in one sample."""
        poles = 1 + self._recursion.roots[1]
        return np.log(poles[np.abs(poles) > 1e-3])

    def sample_times(self, budget: int) -> Array:
        if self._composite:
            count = len(self._until_settled)
            return self.dt * np.arange(0, count, count // min(budget - 1, 200_000) + 1)
        order, lag = len(self._recursion.roots[1]) + 1, self._recursion.form.lag
        lives = (25 + 3 * order) / np.maximum(-self._rates.real, 1e-15) + order
        count = lag + math.ceil(lives.max(initial=5 * order + 5))
        if count <= min(budget, 5000):
            return self.dt * np.arange(count)
        steps = np.maximum(0.2 / np.abs(self._rates), 1)
        modes = [(lag + 5.0 * order, 1.0), *zip(lag + lives, steps, strict=True)]
        index = np.rint(Schedule(modes, lag).times(0, budget))
        early = lag + np.rint(np.geomspace(1, index[-1] - lag, 100))
        return self.dt * np.unique(np.concatenate([[0, max(lag - 1, 0)], early, index]))

    def time_scale(self) -> float:
        if self._composite:
            return self.dt * 15 * self._length
        rates = self._rates[self._rates != 0]
        growth = rates.real.max(initial=0)
        samples = 4 / growth if growth > 1e-12 else max(200, 6 / np.abs(rates).min(initial=1))
        if growth > 1e-12:
            samples = min(samples, max(1e4, 50 / abs(rates[rates.real.argmax()])))
        return self.dt * (self._recursion.form.lag + max(float(samples), 10))


def step_curve(sys: System) -> StepCurve:
    if isinstance(sys, DelaySystem) and (composite := composite_of(sys)):
        (_, den), *fed_back = sys.bottom
        if not fed_back:
            return DelayedSumStep(sys)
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
