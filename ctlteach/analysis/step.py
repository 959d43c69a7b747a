"""Step-response metrics, found on the response itself and not on a grid."""

import math
from dataclasses import dataclass

import numpy as np

from ctlteach.analysis.report import Report, Row
from ctlteach.analysis.response import (
    MAX_SAMPLES,
    NEGLIGIBLE,
    RationalStep,
    SampledStep,
    StepCurve,
    step_curve,
)
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System
from ctlteach.models.typeset import number

_FIRST_BUDGET = 4000
_MANY_SAMPLES = 200_000
# A sample or a plateau this near to a level is on it, whichever way rounding fell.
_TIE = 1e-11


class NoFinalValue(ValueError):
    """The response is unstable, integrating or returns to zero, so it has no step metrics.

    Examples
    --------
    >>> ctl.step_report("1/(s - 1)")
    Traceback (most recent call last):
    ctlteach.analysis.step.NoFinalValue: ...
    """


@dataclass(frozen=True, repr=False)
class StepReport(Report):
    """Metrics relative to the final value; times are in seconds from the step.

    `rise_time` runs from the first passage of 10 % to that of 90 %. `peak_time` is None when
    there is no overshoot. Undershoot is movement away from the final value's side of zero.
    """

    final_value: float
    initial_value: float
    rise_time: float
    peak_time: float | None
    overshoot_pct: float
    undershoot_pct: float
    settling_time: float
    band: float
    notes: tuple[str, ...] = ()

    def _title(self) -> str:
        return "Step response"

    def _rows(self) -> list[Row]:
        rows: list[Row] = [
            ("Final value", number(self.final_value)),
            ("Rise time, 10-90 %", number(self.rise_time, "s")),
            ("Overshoot", number(self.overshoot_pct, "%")),
        ]
        if self.peak_time is not None:
            rows.append(("Peak time", number(self.peak_time, "s")))
        if self.undershoot_pct:
            rows.append(("Undershoot", number(self.undershoot_pct, "%")))
        return [*rows, (f"Settling time, {100 * self.band:g} %", number(self.settling_time, "s"))]

    def _notes(self) -> tuple[str, ...]:
        return self.notes


def step_report(sys: System, band: float = 0.01) -> StepReport:
    """Rise time, overshoot, undershoot and settling time of the unit step response.

    A system with no final value raises `NoFinalValue`, a `ValueError` that explains why.

    Parameters
    ----------
    sys : system
        For a loop, pass the closed loop, `feedback(L)`.
    band : float
        The settling band, as a fraction of the final value. Many books use 0.02.

    Returns
    -------
    StepReport
        `initial_value` and `final_value`; `rise_time` (10 to 90 %), `peak_time` (None without
        overshoot) and `settling_time` in seconds, which are whole samples for a sampled system;
        `overshoot_pct` and `undershoot_pct`.

    Examples
    --------
    >>> round(ctl.step_report("1/(s^2 + s + 1)").overshoot_pct, 1)
    16.3
    """
    return measure(step_curve(sys), band)


def check_band(band: float) -> None:
    if not isinstance(band, int | float | np.floating) or not 1e-6 <= band < 1:
        raise ValueError(
            f"The settling band is a fraction from 1e-6 up to 1, not {band!r}. For 2 % give 0.02."
        )


def measure(curve: StepCurve, band: float = 0.01) -> StepReport:
    check_band(band)
    if curve.trouble:
        raise NoFinalValue(
            f"{curve.trouble} Step metrics need a stable system. If this is an open loop, close "
            "it first with ctl.feedback(L)."
        )
    if curve.final_value == 0:
        raise NoFinalValue(
            "The step response returns to zero, and these metrics are relative to the final "
            "value. Look at the response itself with ctl.step_response(sys, t)."
        )
    if isinstance(curve, RationalStep) and curve.schedule.size > _MANY_SAMPLES:
        # A ripple this small moves no metric by 0.05 %, and may ring for millions of cycles.
        curve = curve.without_ripple(2e-3 * min(band, 0.01))
    t, y = _outline(curve, band)
    y = y / curve.final_value
    (outside,) = (np.abs(y - 1) > band + _TIE).nonzero()
    if outside.size and outside[-1] == len(y) - 1:
        raise ValueError(
            "The response is still outside the settling band when its transient has all but died: "
            "the final value is tiny beside that transient. Use a wider band, or step_response."
        )
    last = int(outside[-1]) if outside.size else -1
    ends = [int((y >= 0.1 - _TIE).argmax()), int((y >= 0.9 - _TIE).argmax()), last + 1]
    levels = [0.1, 0.9, 1 + math.copysign(band, y[last] - 1)]
    low, high, settled = _passages(curve, t, y, ends, levels)
    top = int((y >= y.max() - _TIE).argmax())  # On a flat top, its start.
    overshoot, undershoot = float(y[top]) - 1, -float(y.min())
    noise = curve.noise
    return StepReport(
        final_value=curve.final_value,
        initial_value=float(y[0] * curve.final_value) if abs(y[0]) > noise and not t[0] else 0.0,
        rise_time=high - low,
        peak_time=float(t[top]) if overshoot > noise else None,
        overshoot_pct=100 * overshoot if overshoot > noise else 0.0,
        undershoot_pct=100 * undershoot if undershoot > noise else 0.0,
        settling_time=settled,
        band=band,
        notes=curve.notes,
    )


def largest_value(curve: StepCurve) -> float:
    """The peak of the response's size; infinite if it never settles."""
    if curve.trouble:
        return math.inf
    _, y = _with_turning_points(curve, curve.sample_times(5 * _FIRST_BUDGET))
    return max(float(np.abs(y).max()), abs(curve.final_value))


def first_passage(curve: StepCurve, fraction: float) -> float:
    """When the response first reaches this fraction of its final value; infinite if never."""
    if curve.trouble or not curve.final_value:
        return math.inf
    t, y = _outline(curve, 0.01)
    if isinstance(curve, SampledStep):
        t, y = _with_deciding_samples(curve, t, [fraction])
    y = y / curve.final_value
    if y.max() < fraction + 10 * NEGLIGIBLE:
        return math.inf
    return _passages(curve, t, y, [int(np.argmax(y >= fraction - _TIE))], [fraction])[0]


def _too_slow() -> ValueError:
    return ValueError(
        "This response oscillates for too many cycles to measure: one of its modes is very lightly "
        "damped. Add damping, or leave that mode out of the model."
    )


def _outline(curve: StepCurve, band: float) -> tuple[Array, Array]:
    """Points between which the response is monotone wherever a metric depends on it."""
    if not isinstance(curve, RationalStep) or curve.schedule.size <= _FIRST_BUDGET:
        budget = MAX_SAMPLES if isinstance(curve, SampledStep) else _MANY_SAMPLES
        times = curve.sample_times(budget)
        if len(times) >= budget:
            raise _too_slow()
        return _with_turning_points(curve, times, band)
    # A long ringing: follow its start, and its end where the envelope enters the band.
    schedule, final = curve.schedule, curve.final_value
    probes = np.unique(np.geomspace(1, schedule.size - 1, 200).astype(np.int64))
    probe_times = np.concatenate([schedule.times(k, k + 1) for k in probes]) - curve.delay
    envelope = curve.modes.envelope(probe_times) / abs(final)
    end = _envelope_end(curve, probe_times, envelope, band)
    budget = _FIRST_BUDGET
    while budget < schedule.size:
        head_t, head_y = _with_turning_points(curve, curve.sample_times(budget), band)
        tail_t, tail_y = _with_turning_points(curve, schedule.times(max(end - budget, 0), end + 1))
        later = max(
            envelope[probes >= budget].max(initial=0),
            curve.modes.envelope(head_t[-1:] - curve.delay)[0] / abs(final),
        )
        head = head_y / final
        peaked = later <= min(max(head.max() - 1, 1e-6), max(1, 1 - head.min())) * (1 + 1e-4)
        if peaked and (end <= budget or np.abs(tail_y / final - 1).max() > band):
            beyond = tail_t > head_t[-1]
            return np.append(head_t, tail_t[beyond]), np.append(head_y, tail_y[beyond])
        budget *= 4
        if budget > MAX_SAMPLES:
            raise _too_slow()
    return _with_turning_points(curve, curve.sample_times(schedule.size))


def _envelope_end(curve: RationalStep, times: Array, envelope: Array, band: float) -> int:
    """The index of a sample just after the envelope has entered the band for good."""
    last = int(np.flatnonzero(envelope > band).max(initial=0))
    low, high = times[last], times[min(last + 1, len(times) - 1)]
    for _ in range(6):
        between = np.linspace(low, high, 65)
        above = curve.modes.envelope(between[:-1]) > band * abs(curve.final_value)
        last = int(np.flatnonzero(above).max(initial=0))
        low, high = between[last], between[last + 1]
    return curve.schedule.index(curve.delay + high) + 2


def _with_deciding_samples(
    curve: SampledStep, t: Array, levels: list[float]
) -> tuple[Array, Array]:
    """With the skipped samples filled in round each turn, and where a level is passed."""
    index, y, scale = np.rint(t / curve.dt), curve(t)[0], curve.final_value
    for _ in range(20):
        skips, moves = np.diff(index), np.diff(y)
        if skips.max(initial=1) == 1:
            break
        size = abs(scale) or np.abs(y).max()
        gaps = (y[1:-1] - scale) * math.copysign(1, scale)
        # A swing that stays well inside the band, and below the peak, decides nothing.
        least = 0.5 * min(
            [max(gaps.max(initial=0), 1e-7 * size), *(abs(x - 1) * size for x in levels)]
        )
        turns = (moves[:-1] * moves[1:] <= 0) & (np.abs(gaps) > least)
        turns &= np.abs(moves[:-1]) + np.abs(moves[1:]) > 1e-13 * size
        wanted = np.append(turns, False) | np.append(False, turns)
        for level in levels:
            wanted |= np.diff(y > level * scale)
        rows = np.flatnonzero(wanted & (skips > 1))
        if not rows.size:
            break
        extra = np.setdiff1d(np.rint(np.linspace(index[rows], index[rows + 1], 9)), index)
        index, y = np.append(index, extra), np.append(y, curve(curve.dt * extra)[0])
        order = index.argsort()
        index, y = index[order], y[order]
    return curve.dt * index, y


def _with_turning_points(curve: StepCurve, t: Array, band: float = 0) -> tuple[Array, Array]:
    if isinstance(curve, SampledStep):
        return _with_deciding_samples(curve, t, [0.1, 0.9, 1 - band, 1 + band] if band else [])
    y, slope, _ = curve(t)
    (turns,) = (slope[:-1] * slope[1:] < 0).nonzero()
    if not turns.size:
        return t, y
    # Rounding turns a flat start or a dead tail many times, to no effect on any metric.
    after = turns + 1
    reach = np.abs(slope[turns] - slope[after]) * (t[after] - t[turns])
    turns = turns[reach > 0.1 * NEGLIGIBLE * abs(curve.final_value)]
    if band and len(turns) > 20:
        # Nor does a swing that stays well inside the band, and below the peak.
        gaps = y / curve.final_value - 1
        turns = turns[np.abs(gaps[turns]) > 0.5 * min(band, gaps.max())]
    if not turns.size:
        return t, y
    after = turns + 1
    at, rows = _refine(curve, 1, 0.0, t[turns], t[after], slope[turns], slope[after])
    t, y = np.concatenate([t, at]), np.concatenate([y, rows[0]])
    order = t.argsort(kind="stable")
    return t[order], y[order]


def _passages(
    curve: StepCurve, t: Array, y: Array, ends: list[int], levels: list[float]
) -> list[float]:
    """The time at which each level is passed, given the first sample after it."""
    inside = [(end, level) for end, level in zip(ends, levels, strict=True) if end]
    if not inside or isinstance(curve, SampledStep):
        return [t.item(end) for end in ends]
    final = curve.final_value
    brackets = [
        (level * final, t.item(k - 1), t.item(k), y.item(k - 1) - level, y.item(k) - level)
        for k, level in inside
    ]
    level, low, high, first, last = np.array(brackets).T
    found = iter(_refine(curve, 0, level, low, high, first * final, last * final)[0].tolist())
    return [next(found) if end else t.item(0) for end in ends]


def _refine(
    curve: StepCurve,
    row: int,
    level: Array | float,
    low: Array,
    high: Array,
    first: Array,
    last: Array,
) -> tuple[Array, Array]:
    """Newton's method on every bracket at once, bisecting where it would leave the bracket."""
    width = high - low
    tolerance = 1e-4 * width
    t = low + width * first / (first - last)
    for _ in range(2):  # Two unguarded steps are cheap, and nearly always enough.
        rows = curve(t)
        t = np.minimum(np.maximum(t - (rows[row] - level) / (rows[row + 1] + 1e-200), low), high)
    for _ in range(60):
        rows = curve(t)
        gap = rows[row] - level
        step = gap / (rows[row + 1] + 1e-200)
        # Newton squares the error, so the step just found leaves about 1e-8 of the bracket.
        done = np.abs(step) <= tolerance
        if done.all():
            break
        past = (gap > 0) == (last > first)
        low, high = np.where(past, low, t), np.where(past, t, high)
        if (done | (high - low <= 1e-4 * tolerance)).all():
            break
        guess = t - step
        t = np.where(done | ((guess > low) & (guess < high)), guess, (low + high) / 2)
    step[~done] = 0
    if row:
        rows[0] -= step * rows[1] / 2
    return t - step, rows
