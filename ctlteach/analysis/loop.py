"""Stability and margins of a loop under unity negative feedback."""

import math
from dataclasses import dataclass

import numpy as np

from ctlteach.analysis.crossings import TURN, Sweep, first_rise, phase_margin, sweep_of
from ctlteach.analysis.frequency import LogResponse, from_axis
from ctlteach.analysis.report import Report, Row
from ctlteach.models import polynomial, typeset
from ctlteach.models.checks import checked_loop, require_real
from ctlteach.models.delay import DelaySystem
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number

HALF_POWER_DB = 10 * math.log10(2)


@dataclass(frozen=True)
class PoleCount:
    """The closed-loop poles that are not strictly stable. `rhp` may be infinite with dead time."""

    rhp: float
    on_axis: int
    well_posed: bool = True

    @property
    def stable(self) -> bool:
        return self.well_posed and not self.rhp and not self.on_axis


@dataclass(frozen=True, repr=False)
class LoopReport(Report):
    """What `loop_report` finds. Frequencies are in rad/s, angles in degrees, gains are ratios.

    A margin that nothing limits is infinite (0 for `gain_margin_down`). A figure that does not
    exist, such as the bandwidth of an unstable loop, is None.
    """

    stable: bool
    open_loop_rhp: int
    closed_loop_rhp: float
    closed_loop_on_axis: int
    encirclements: int | None
    gain_crossovers: tuple[tuple[float, float], ...]
    phase_crossovers: tuple[tuple[float, float], ...]
    gain_margin_up: float
    gain_margin_down: float
    phase_margin: float
    crossover: float | None
    delay_margin: float | None
    ms: float
    ms_frequency: float
    mt: float
    mt_frequency: float
    bandwidth: float | None
    system_type: int
    error_constant: float
    notes: tuple[str, ...]

    @property
    def gain_margin(self) -> float:
        """Whichever of the upward and downward margin is nearer to 1."""
        up, down = self.gain_margin_up, self.gain_margin_down
        return down if down and up * down > 1 else up

    @property
    def verdict(self) -> str:
        if self.stable:
            return "stable"
        if self.closed_loop_rhp:
            count = number(self.closed_loop_rhp)
            return f"unstable: {count} unstable closed-loop pole{'' if count == '1' else 's'}"
        if self.closed_loop_on_axis:
            return "not stable (marginally stable at best): poles on the stability boundary"
        return "not stable: the loop is ill-posed"

    def _title(self) -> str:
        return f"The closed loop is {self.verdict}"

    def _rows(self) -> list[Row]:
        gains = [f"{number(w, 'rad/s')}: margin {number(m, '°')}" for w, m in self.gain_crossovers]
        phases = [
            f"{number(w, 'rad/s')}: margin {typeset.ratio(m)}" for w, m in self.phase_crossovers
        ]
        constant = {0: "Kp", 1: "Kv", 2: "Ka"}.get(self.system_type, "error constant")
        unit = {0: "", 1: "1/s"}.get(self.system_type, f"1/s^{self.system_type}")
        counts = (self.open_loop_rhp, self.encirclements, self.closed_loop_rhp)
        down = self.gain_margin_down
        rows: list[Row] = [
            ("Nyquist count", "P = {}, N = {}, Z = {}".format(*map(number, counts))),
            *_listed("Gain crossover", gains),
            *_listed("Phase crossover", phases),
        ]
        if self.stable:
            rows += [
                ("Gain margin, up", typeset.ratio(self.gain_margin_up)),
                ("Gain margin, down", typeset.ratio(down) if down else "no lower limit"),
                ("Phase margin", number(self.phase_margin, "°")),
                ("Delay margin", number(self.delay_margin, "s")),
                ("Peak of |S|, Ms", typeset.ratio(self.ms)),
                ("Peak of |T|, Mt", typeset.ratio(self.mt)),
                ("Bandwidth", number(self.bandwidth, "rad/s")),
                (
                    "System type",
                    f"{self.system_type}, {constant} = {number(self.error_constant, unit)}",
                ),
            ]
        return rows

    def _notes(self) -> tuple[str, ...]:
        return self.notes


def _listed(name: str, lines: list[str]) -> list[Row]:
    shown = lines[:4] + ["and more"] if len(lines) > 5 else lines or ["none"]
    return [(name if k == 0 else "", line) for k, line in enumerate(shown)]


def loop_report(L: System) -> LoopReport:
    """Stability, crossovers, margins and sensitivity peaks of a loop under negative feedback.

    Stability is internal: a pole cancelled by a zero still counts. Dead time is exact. For a
    sampled loop, "rhp" means outside the unit circle.

    Parameters
    ----------
    L : system
        The loop transfer function, not the closed loop.

    Returns
    -------
    LoopReport
        `stable`; `phase_margin` in degrees at `crossover` in rad/s; `gain_margin_up` and
        `gain_margin_down` as ratios; `delay_margin` in s; `ms`, `mt`, `bandwidth`, `system_type`,
        `error_constant`; and every one of the `gain_crossovers` and `phase_crossovers`.

    Examples
    --------
    >>> report = ctl.loop_report("1/(s(s + 1)^2)")
    >>> report.stable, round(report.gain_margin_up, 6), round(report.phase_margin, 1)
    (True, 2.0, 21.4)
    """
    given = checked_loop(L)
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


def count_poles(given: Transfer) -> PoleCount:
    """Count the closed loop's unstable poles: by their roots, or with dead time by Nyquist."""
    model = given.in_half_plane
    if model.delay and not model.is_zero:
        if abs(model.high_frequency_gain) >= 1:
            return PoleCount(math.inf, 0)
        turns, touching = sweep_of(model).encirclements()
        hidden = np.count_nonzero(model.reduced[2].real == 0)
        return PoleCount(
            int(np.count_nonzero(model.poles.real > 0)) + turns, touching + int(hidden)
        )
    characteristic = model.characteristic
    real = polynomial.roots(characteristic).real
    # The half-plane form of a sampled loop loses one degree for each pole at z = -1.
    at_nyquist = len(given.den) - len(characteristic) if given.dt else 0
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
    given = checked_loop(L)
    edges = [0.0]
    for gain in [] if given.is_zero else sorted(_critical_gains(sweep_of(given.in_half_plane))):
        if gain > edges[-1] * (1 + 1e-10):
            edges.append(gain)
    ranges = []
    for low, high in zip(edges, [*edges[1:], math.inf], strict=True):
        if math.isinf(high):
            trial = 2 * low if low else typical_gain(given)
        else:
            trial = math.sqrt(low * high) if low else high / 2
        if count_poles(given.scaled(trial)).stable:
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
    if isinstance(sys, DelaySystem) and not sys.is_series:
        raise ValueError(
            "This system has dead time inside a loop or a sum. For the closed loop round an open "
            "loop L use loop_report(L).bandwidth, which is exact; otherwise give sys.pade(6)."
        )
    given = as_transfer(sys)
    model = given.in_half_plane
    gain, integrators = model.low_frequency
    if integrators or not gain:
        raise ValueError(
            "Bandwidth is measured from the DC gain, and this system's is zero or infinite. "
            "For the closed loop round an open loop L, use loop_report(L).bandwidth."
        )
    if not drop_db > 0:
        raise ValueError(f"drop_db must be a positive number of decibels, not {drop_db}.")
    response = LogResponse(model)
    level = math.log(abs(gain)) - drop_db * math.log(10) / 20
    w = response.grid()
    edge = first_rise(lambda x: level - response.at(x).real, w, level - response(w).real)
    return _unwarped_edge(edge, given.dt)


def _unwarped_edge(edge: float, dt: float) -> float:
    return edge if math.isinf(edge) else from_axis(edge, dt)


def _delay_margin(gains: list[tuple[float, float]], model: Transfer) -> float:
    if not model.dt and abs(model.high_frequency_gain) >= 1:
        return 0.0
    return min((math.radians(margin) % TURN / w for w, margin in gains), default=math.inf)


def _notes(given: Transfer, count: PoleCount) -> tuple[str, ...]:
    notes = []
    hidden = given.in_half_plane.reduced[2]
    hidden = hidden[hidden.real >= 0]
    if hidden.size:
        where = "" if given.dt else f" at {typeset.root_list(hidden)}"
        notes.append(
            f"A zero cancels the pole{where}. The frequency response hides that pole, but no "
            "feedback can move it."
        )
    if not count.well_posed:
        notes.append("L tends to -1 at high frequency, so 1 + L vanishes there. Change the gain.")
    if math.isinf(count.rhp):
        notes.append("With dead time, |L| must fall below 1 at high frequency. Add a pole.")
    if not count.stable:
        notes.append("The margins of a loop that is not stable say nothing about its safety.")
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
