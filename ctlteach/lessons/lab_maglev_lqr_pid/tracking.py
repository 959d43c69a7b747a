"""The nonlinear levitator under PID control: tracking runs, error indices and timed edges."""

import math
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple, Protocol

import numpy as np

from ctlteach.lessons.lab_maglev_lqr_pid.rig import GRAVITY, Rig
from ctlteach.models.polynomial import Array

SWING = 0.001
STEP = 0.0005
BAND = 0.02
# An edge is watched for a while after the longest settling time that is reported.
LONGEST_SETTLING, _WATCHED = 1.2, 1.5
WAVES = {
    "square": lambda turns: np.where((turns + 1e-9) % 1 < 0.5, 1.0, -1.0),
    "sine": lambda turns: np.sin(2 * np.pi * turns),
    "ramp": lambda turns: 4 * np.abs((turns - 0.25) % 1 - 0.5) - 1,
}


class Gains(Protocol):
    """In amperes, metres and seconds."""

    @property
    def kp(self) -> float: ...
    @property
    def ki(self) -> float: ...
    @property
    def kd(self) -> float: ...


@dataclass(frozen=True, repr=False)
class Flight:
    """One run, in SI units. `lost_at` is when the ball hit a stop, which switches the coil off."""

    t: Array
    reference: Array
    gap: Array
    current: Array
    voltage: Array
    lost_at: float | None

    def indices(self) -> dict[str, float]:
        """IAE, ISE, ITAE and ITSE of the true error, in millimetres and seconds."""
        error, step = 1000 * np.abs(self.reference - self.gap), self.t[1] - self.t[0]
        parts = {"IAE": error, "ISE": error**2, "ITAE": self.t * error, "ITSE": self.t * error**2}
        return {name: float(step * part.sum()) for name, part in parts.items()}

    def __repr__(self) -> str:
        return "Flight, with fields t, reference, gap, current, voltage and lost_at"


class Edge(NamedTuple):
    """`settling_time` is for a 2 % band, and is infinite beyond LONGEST_SETTLING."""

    overshoot_pct: float
    settling_time: float


def track(rig: Rig, gains: Gains, weight: float = 1, wave: str = "square") -> Flight:
    """Follow a wave of ±1 mm at 1 Hz for 4 s, from rest; `weight` is the set-point weight."""
    if wave not in WAVES:
        raise ValueError(f"There is no wave {wave!r}. Choose from: {', '.join(WAVES)}.")
    t = _half_steps(rig, 0, 4, STEP)
    return _fly(rig, gains, weight, rig.gap, t, rig.gap + SWING * WAVES[wave](t))


def edges(rig: Rig, gains: Gains, weight: float = 1) -> tuple[Edge, Edge] | None:
    """The 2 mm move towards the magnet and the move back, each from rest; None if one is lost."""
    # Overshoot is sensitive to the instants at which the voltage leaves its limits, early on.
    t = np.append(_half_steps(rig, 0, 0.15, STEP / 8), _half_steps(rig, 0.15, _WATCHED, STEP))
    found = []
    for move in (-SWING, SWING):
        flight = _fly(rig, gains, weight, rig.gap - move, t, np.full(len(t), rig.gap + move))
        if flight.lost_at is not None:
            return None
        beyond = (flight.gap - flight.reference) / (2 * move)
        settled = float(flight.t[np.abs(beyond) > BAND][-1])
        overshoot = max(100 * float(beyond.max()), 0.0)
        found.append(Edge(overshoot, settled if settled <= LONGEST_SETTLING else math.inf))
    return found[0], found[1]


def _half_steps(rig: Rig, start: float, end: float, step: float) -> Array:
    """The start and the middle of each step, which is shortened if a lag is very fast."""
    fastest = max(rig.current_bandwidth, 2 * math.pi * rig.filter_hz)
    if fastest > 1e5:
        raise ValueError("A lag is too fast to simulate. Give bandwidths under 100000 rad/s.")
    count = round((end - start) / step) * math.ceil(2 * step * fastest)
    return np.linspace(start, end, 2 * count, endpoint=False)


def _fly(rig: Rig, gains: Gains, weight: float, start: float, t: Array, wanted: Array) -> Flight:
    """The midpoint rule on plain floats, which is quick enough to follow a slider."""
    if not math.isfinite(weight):
        raise ValueError(f"The set-point weight must be a finite number, not {weight}.")
    kp, ki, kd = float(gains.kp), float(gains.ki), float(gains.kd)
    (top, bottom), (least, most), limit = rig.stops, rig.supply, rig.max_current
    ohms, henries, corner = rig.resistance, rig.inductance, 2 * math.pi * rig.filter_hz
    pull = rig.km / (2 * rig.mass * (1 + rig.extra_mass))
    # The current loop's PI zero cancels the coil's pole, and its integrator tracks the voltage.
    current_gain, bleed = rig.current_bandwidth * henries, ohms / henries
    ahead = rig.feedforward + kp * weight
    strides, g = np.outer(t[1::2] - t[::2], [1, 2]).ravel(), GRAVITY

    # At rest on `start`. The integral holds every constant part of the demand.
    x, v, seen, amps = start, 0.0, start, start * math.sqrt(g / pull)
    integral, held = amps - (ahead - kp) * start, ohms * amps
    gaps: list[float] = []
    currents, voltages, lost_at = [], [], None
    for r, dt, first in zip(wanted.tolist(), strides.tolist(), cycle((True, False))):
        rate = corner * (x - seen)
        demand = ahead * r - kp * seen + integral - kd * rate
        demand = 0.0 if demand < 0.0 else limit if demand > limit else demand
        volts = current_gain * (demand - amps) + held
        volts = least if volts < least else most if volts > most else volts
        if first:
            x0, v0, seen0, amps0, integral0, held0 = x, v, seen, amps, integral, held
        else:
            gaps.append(x)
            currents.append(amps)
            voltages.append(volts)
        ratio = amps / x
        x = x0 + dt * v
        v = v0 + dt * (g - pull * ratio * ratio)
        integral = integral0 + dt * ki * (r - seen)
        seen = seen0 + dt * rate
        amps = amps0 + dt * (volts - ohms * amps) / henries
        held = held0 + dt * bleed * (volts - held)
        if not top < x < bottom:
            x, v, least, most = top if x <= top else bottom, 0.0, 0.0, 0.0
            lost_at = float(t[max(2 * len(gaps) - 1, 0)]) if lost_at is None else lost_at
    return Flight(
        t[1::2], wanted[1::2], np.array(gaps), np.array(currents), np.array(voltages), lost_at
    )
