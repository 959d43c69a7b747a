"""Stability and margins of a loop under unity negative feedback."""

import math
from dataclasses import dataclass

import numpy as np

from ctlteach.analysis.composite import Composite, DelayedSum, composite_of, sign_changes
from ctlteach.analysis.composite_sweep import CompositeSweep
from ctlteach.analysis.crossings import TURN, Sweep, first_rise, phase_margin, sweep_of
from ctlteach.analysis.frequency import LogResponse, from_axis
from ctlteach.analysis.loop_table import LoopReport
from ctlteach.models import polynomial, typeset
from ctlteach.models.checks import checked_loop, require_real
from ctlteach.models.delay import DelaySystem
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number

HALF_POWER_DB = 10 * math.log10(2)
CANCELLED = "A factor s common to numerator and denominator was cancelled."
_UNSAFE = "The margins of a loop that is not stable say nothing about its safety."


@dataclass(frozen=True)
class PoleCount:
    """The closed-loop poles that are not strictly stable. `rhp` may be infinite with dead time."""

    rhp: float
    on_axis: int
    well_posed: bool = True

    @property
    def stable(self) -> bool:
        return self.well_posed and not self.rhp and not self.on_axis


def loop_report(L: System) -> LoopReport:
    """Stability, crossovers, margins and sensitivity peaks of a loop under negative feedback.

    Stability is internal: a pole cancelled by a zero still counts. Dead time is exact, inside
    the controller too, as in a Smith predictor. For a sampled loop, "rhp" means outside the unit
    circle.

    Parameters
    ----------
    L : system
        The loop transfer function, not the closed loop.

    Returns
    -------
    LoopReport
        `stable`, with `open_loop_rhp`, `closed_loop_rhp`, `closed_loop_on_axis` and
        `encirclements`; `phase_margin` in degrees at `crossover` in rad/s; `gain_margin_up` and
        `gain_margin_down` as ratios, and `gain_margin`, the nearer of them; `delay_margin` in s;
        `ms` and `mt` at `ms_frequency` and `mt_frequency`; `bandwidth`, `system_type` and
        `error_constant`.

        `gain_crossovers` holds every (ω, phase margin), and `phase_crossovers` every (ω, 1/|L|):
        with dead time, at least the first five and those that set the margins. A whole band in
        which L is real and negative, as 1/s² is, is not listed.

    Examples
    --------
    >>> report = ctl.loop_report("1/(s(s + 1)^2)")
    >>> report.stable, round(report.gain_margin_up, 6), round(report.phase_margin, 1)
    (True, 2.0, 21.4)
    """
    given = _read(L)
    if isinstance(given, Composite):
        return _composite_report(given)
    return report_on(checked_loop(given))


def _read(sys: System) -> Composite | Transfer:
    model = sys if isinstance(sys, DelaySystem) else as_transfer(sys)
    return composite_of(model) or as_transfer(model)


def report_on(given: Transfer) -> LoopReport:
    """`loop_report`, for an improper loop too."""
    model, dt = given.in_half_plane, given.dt
    open_rhp = int(np.count_nonzero(model.poles.real > 0))
    count = count_poles(given)
    if model.is_zero:
        return _open_report(count, open_rhp)
    sweep = sweep_of(model)

    gains = [
        (from_axis(w, dt), math.degrees(phase_margin(sweep.response.at(w))))
        for w in sweep.gain_crossovers
    ]
    gains = [(w, 0.0 if abs(margin) < 1e-9 else margin) for w, margin in gains]
    phases = [(from_axis(w, dt), margin) for w, margin in sweep.phase_crossovers]
    end = model.high_frequency_gain
    if dt and end < 0:
        phases.append((math.pi / dt, -1 / end))
    if dt and math.isclose(abs(end), 1, rel_tol=1e-11):
        gains.append((math.pi / dt, 0.0 if end < 0 else 180.0))
    critical = [1.0 if abs(gain - 1) < 1e-11 else gain for gain in _critical_gains(sweep)]
    crossover, margin = min(gains, key=lambda pair: abs(pair[1]), default=(None, math.inf))

    ms, ms_at = sweep.peak(complementary=False)
    mt, mt_at = sweep.peak(complementary=True)
    if count.on_axis and min(ms, mt) > 1e9:
        ms = mt = math.inf
    bandwidth = sweep.bandwidth(math.sqrt(0.5)) if count.stable else None
    constant, integrators = model.low_frequency
    countable = count.well_posed and math.isfinite(count.rhp) and math.isfinite(ms)
    return LoopReport(
        stable=count.stable,
        open_loop_rhp=open_rhp,
        closed_loop_rhp=count.rhp,
        closed_loop_on_axis=count.on_axis,
        encirclements=sweep.encirclements()[0] if countable else None,
        gain_crossovers=tuple(gains),
        phase_crossovers=tuple(phases),
        gain_margin_up=min((gain for gain in critical if gain >= 1), default=math.inf),
        gain_margin_down=max((gain for gain in critical if gain < 1), default=0.0),
        phase_margin=margin,
        crossover=crossover,
        delay_margin=_delay_margin(gains, given) if count.stable else None,
        ms=ms,
        ms_frequency=from_axis(ms_at, dt),
        mt=mt,
        mt_frequency=from_axis(mt_at, dt),
        bandwidth=bandwidth and _unwarped_edge(bandwidth, dt),
        system_type=max(integrators, 0),
        error_constant=0.0 if integrators < 0 else constant * (2 / dt if dt else 1) ** integrators,
        notes=_notes(given, count),
    )


def _composite_report(loop: Composite) -> LoopReport:
    sweep, dt = CompositeSweep(loop), loop.dt
    count, open_rhp = count_roots(sweep.closed, loop.common), loop.bottom.unstable_roots[0]
    if math.isinf(open_rhp):
        raise ValueError(
            "A loop inside this one has dead time and a magnitude that never falls below 1, so it "
            "has infinitely many unstable poles and no margins. Add a pole to that inner loop."
        )
    gains = [(from_axis(w, dt), math.degrees(margin)) for w, margin in sweep.gain_crossovers]
    critical = [gain for _, gain in sweep.phase_crossovers]
    crossover, margin = min(gains, key=lambda pair: abs(pair[1]), default=(None, math.inf))
    (ms, ms_at), (mt, mt_at) = sweep.peak(complementary=False), sweep.peak(complementary=True)
    bandwidth = sweep.bandwidth(math.sqrt(0.5)) if count.stable else None
    constant, integrators = loop.low_frequency
    notes = [CANCELLED] * bool(loop.common) + [_UNSAFE] * (not count.stable)
    return LoopReport(
        stable=count.stable,
        open_loop_rhp=int(open_rhp),
        closed_loop_rhp=count.rhp,
        closed_loop_on_axis=count.on_axis,
        encirclements=int(count.rhp - open_rhp) if math.isfinite(count.rhp) else None,
        gain_crossovers=tuple(gains),
        phase_crossovers=tuple((from_axis(w, dt), gain) for w, gain in sweep.phase_crossovers),
        gain_margin_up=min((gain for gain in critical if gain >= 1), default=math.inf),
        gain_margin_down=max((gain for gain in critical if gain < 1), default=0.0),
        phase_margin=margin,
        crossover=crossover,
        delay_margin=_least_delay(gains) if count.stable else None,
        ms=ms,
        ms_frequency=from_axis(ms_at, dt),
        mt=mt,
        mt_frequency=from_axis(mt_at, dt),
        bandwidth=bandwidth and _unwarped_edge(bandwidth, dt),
        system_type=max(integrators, 0),
        error_constant=0.0 if integrators < 0 else constant * (2 / dt if dt else 1) ** integrators,
        notes=tuple(notes),
    )


def count_roots(characteristic: DelayedSum, cancelled: int = 0) -> PoleCount:
    """The same count for a sum of delayed polynomials, less some roots at the origin."""
    rhp, on_axis = characteristic.unstable_roots
    return PoleCount(rhp, on_axis + characteristic.at_origin[1] - cancelled)


def count_poles(given: Transfer) -> PoleCount:
    """Count the closed loop's unstable poles: by their roots, or with dead time by Nyquist."""
    model = given.in_half_plane
    if (model.delay or model.lag) and not model.is_zero:
        if model.delay and abs(model.high_frequency_gain) >= 1:
            return PoleCount(math.inf, 0)
        if model.lag and np.abs(sweep_of(model).value.real).max() < 1e-11:
            return PoleCount(0, model.lag)  # The curve is the unit circle, and runs through -1.
        turns, touching = sweep_of(model).encirclements()
        hidden = np.count_nonzero(model.reduced[2].real == 0)
        touching += abs(model.high_frequency_gain + 1) < 1e-14
        return PoleCount(
            int(np.count_nonzero(model.poles.real > 0)) + turns, touching + int(hidden)
        )
    characteristic = model.characteristic
    real = polynomial.roots(characteristic).real
    # The half-plane form of a sampled loop loses one degree for each pole at z = -1.
    at_nyquist = given.form.order + 1 - len(characteristic) if given.dt else 0
    return PoleCount(
        int(np.count_nonzero(real > 0)),
        int(np.count_nonzero(real == 0)) + at_nyquist,
        abs(given.high_frequency_gain + 1) > 8 * polynomial.EPS,
    )


def _critical_gains(sweep: Sweep) -> list[float]:
    """The factors on the loop gain at which a closed-loop pole is on the stability boundary."""
    gains = [gain for _, gain in sweep.phase_crossovers]
    end = sweep.model.high_frequency_gain
    if end < 0 or (end and sweep.model.delay):
        gains.append(1 / abs(end))
    return gains


def stable_gains(L: System) -> tuple[tuple[float, float], ...]:
    """The gains K > 0 for which the loop K L is stable, exact with dead time too.

    Parameters
    ----------
    L : system
        The loop transfer function at K = 1, under negative feedback.

    Returns
    -------
    tuple of (low, high)
        Open intervals; `high` may be infinite.

    Examples
    --------
    >>> np.round(ctl.stable_gains("1/(s(s + 1)(s + 2))"), 6).tolist()
    [[0.0, 6.0]]
    """
    given = _read(L)
    if isinstance(given, Composite):
        critical = [gain for _, gain in CompositeSweep(given).phase_crossovers]
        # Beyond the turns that were followed there are more crossings, with larger gains.
        critical = sorted(critical)[: 20 + sum(gain < 1 for gain in critical)]
    else:
        if given.dt:
            checked_loop(given)
        critical = [] if given.is_zero else _critical_gains(sweep_of(given.in_half_plane))

    def is_stable(gain: float) -> bool:
        """A gain of 0 stands for any, where no crossing divides them."""
        if isinstance(given, Composite):
            return count_roots(given.bottom.plus(given.top, gain or 1), given.common).stable
        return count_poles(given.scaled(gain or typical_gain(given))).stable

    edges = [0.0]
    for gain in sorted(critical):
        if gain > edges[-1] * (1 + 1e-10):
            edges.append(gain)
    ranges = []
    for low, high in zip(edges, [*edges[1:], math.inf], strict=True):
        between = math.sqrt(low * high) if low else high / 2
        if is_stable(2 * low if math.isinf(high) else between):
            ranges.append((low, high))
    return tuple(ranges)


def typical_gain(given: Transfer) -> float:
    """A gain that moves the poles clear of where they start without reaching the zeros."""
    if given.is_zero:
        return 1.0
    response = LogResponse(given.in_half_plane)
    corners = np.abs(response.roots or [1.0])
    return float(
        np.exp(-np.median(response(np.concatenate([corners * 0.73, corners * 1.37])).real))
    )


def bandwidth(sys: System, drop_db: float = HALF_POWER_DB) -> float:
    """The first frequency at which the magnitude has fallen a given amount below its DC value.

    Parameters
    ----------
    sys : system
        Usually a closed loop.
    drop_db : float
        The fall, in dB and positive. The default is a factor of 1/√2.

    Returns
    -------
    float
        In rad/s.

    Examples
    --------
    >>> round(ctl.bandwidth("5/(s + 5)"), 6)
    5.0
    """
    require_real(drop_db=drop_db)
    given = _read(sys)
    model = given if isinstance(given, Composite) else given.in_half_plane
    gain, integrators = model.low_frequency
    if integrators or not gain:
        raise ValueError(
            "Bandwidth is measured from the DC gain, and this system's is zero or infinite. "
            "For the closed loop round an open loop L, use loop_report(L).bandwidth."
        )
    if not drop_db > 0:
        raise ValueError(f"drop_db must be a positive number of decibels, not {drop_db}.")
    level = math.log(abs(gain)) - drop_db * math.log(10) / 20
    if isinstance(model, Composite):
        size = math.exp(level)
        edges = sign_changes(lambda w: np.abs(model(w)) - size, model.frequencies(size))
        return _unwarped_edge(float(edges.min(initial=math.inf)), given.dt)
    response = LogResponse(model)
    w = response.grid()
    edge = first_rise(lambda x: level - response.at(x).real, w, level - response(w).real)
    return _unwarped_edge(edge, given.dt)


def _unwarped_edge(edge: float, dt: float) -> float:
    return edge if math.isinf(edge) else from_axis(edge, dt)


def _delay_margin(gains: list[tuple[float, float]], model: Transfer) -> float:
    if not model.dt and abs(model.high_frequency_gain) >= 1:
        return 0.0
    return _least_delay(gains)


def _least_delay(gains: list[tuple[float, float]]) -> float:
    return min((math.radians(margin) % TURN / w for w, margin in gains), default=math.inf)


def _notes(given: Transfer, count: PoleCount) -> tuple[str, ...]:
    notes = list(given.caveats)
    hidden = given.in_half_plane.reduced[2]
    hidden = hidden[hidden.real >= 0]
    if hidden.size:
        where = "" if given.dt else f" at {typeset.root_list(hidden)}"
        notes.append(
            f"A zero cancels the pole{where}. The frequency response hides that pole, but no "
            "feedback can move it."
        )
    for w, _ in sweep_of(given.in_half_plane).slight_shifts:
        notes.append(
            f"Feedback barely moves the undamped poles at {number(from_axis(w, given.dt), 'rad/s')}"
            ". They stay too near the stability boundary to place with confidence, and in practice "
            "the loop oscillates for ever."
        )
    if not count.well_posed:
        notes.append("L tends to -1 at high frequency, so 1 + L vanishes there. Change the gain.")
    if math.isinf(count.rhp):
        notes.append("With dead time, |L| must fall below 1 at high frequency. Add a pole.")
    if not count.stable:
        notes.append(_UNSAFE)
    return tuple(notes)


def _open_report(count: PoleCount, open_rhp: int) -> LoopReport:
    return LoopReport(
        stable=count.stable,
        open_loop_rhp=open_rhp,
        closed_loop_rhp=count.rhp,
        closed_loop_on_axis=count.on_axis,
        encirclements=0,
        gain_crossovers=(),
        phase_crossovers=(),
        gain_margin_up=math.inf,
        gain_margin_down=0.0,
        phase_margin=math.inf,
        crossover=None,
        delay_margin=math.inf if count.stable else None,
        ms=1.0,
        ms_frequency=0.0,
        mt=0.0,
        mt_frequency=0.0,
        bandwidth=None,
        system_type=0,
        error_constant=0.0,
        notes=("The loop gain is zero, so there is no feedback.",),
    )
