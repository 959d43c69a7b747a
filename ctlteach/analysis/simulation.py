"""The PID and relay experiments, which run at the step of the times that they are given."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ctlteach.analysis.actuator import NO_LIMITS, Actuator, checked_limits
from ctlteach.analysis.diagram import Block, Diagram, Element, Given, march
from ctlteach.analysis.inputs import read_input
from ctlteach.analysis.rig import MAX_STEPS, tracking_time
from ctlteach.models.checks import real_array
from ctlteach.models.controllers import PID
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.transfer import Transfer

INTEGRATOR = Transfer(np.ones(1), np.array([1.0, 0.0]))
# Fewer times than this have several steps between them.
_FEWEST_STEPS = 600
Signal = Array | float


@dataclass(frozen=True, repr=False)
class Run:
    """Samples of one experiment: time, output, output as the sensor gave it, and control.

    After `simulate_pid`, `terms` holds what "P", "I" and "D" each asked for, before the limits.
    """

    t: Array
    y: Array
    measured: Array
    u: Array
    terms: Mapping[str, Array] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"Run of {len(self.t)} samples, with fields t, y, measured and u"


def time_step(t: Array) -> float:
    t = real_array(t, "times")
    if t.ndim != 1 or not 2 <= len(t) <= MAX_STEPS or not t[1] > t[0]:
        raise ValueError(f"Give 2 to {MAX_STEPS} rising times, such as np.linspace(0, 10, 1001).")
    if np.ptp(np.diff(t)) > 1e-6 * (t[1] - t[0]):
        raise ValueError("The times must be evenly spaced. Make them with np.linspace.")
    return float(t[1] - t[0])


def given(signal: Signal, t: Array, name: str) -> Given | Block:
    """A number, or one for each time, as a signal that starts at the first time."""
    read = read_input(real_array(signal, name), name, np.subtract(t, t[0]))
    return Block({}) if read.level == 0 else read.given


def driven(plant: System, t: Array, load: Signal = 0, noise: Signal = 0) -> Diagram:
    """A plant that waits for a control "u", with its output "y" and the "measured" one."""
    time_step(t)
    model = as_transfer(plant)
    model.require_proper("The plant", "it cannot be simulated")
    if model.dt:
        raise ValueError("This needs a continuous plant, and yours is sampled. Use ctl.simulate.")
    return {
        "load": given(load, t, "load"),
        "noise": given(noise, t, "noise"),
        "y": Block({"u": 1, "load": 1}, model),
        "measured": Block({"y": 1, "noise": 1}),
    }


def run(diagram: Diagram, t: Array, *terms: str) -> Run:
    """A `driven` plant under its control, from rest at the first of these evenly spaced times."""
    since = np.asarray(t, float) - t[0]
    steps = (len(t) - 1) * math.ceil(_FEWEST_STEPS / (len(t) - 1))
    signals = march(diagram, since, since[-1] / steps)
    kept = {name: signals[name] for name in terms}
    return Run(np.asarray(t, float), signals["y"], signals["measured"], signals["u"], kept)


def simulate_pid(
    plant: System,
    pid: PID,
    t: Array,
    *,
    reference: Signal = 1,
    load: Signal = 0,
    noise: Signal = 0,
    feedforward: Signal = 0,
    limits: tuple[float, float] = NO_LIMITS,
    anti_windup: bool = True,
    derivative_on_error: bool = True,
) -> Run:
    """Simulate a PID loop with actuator limits, from rest, and keep its three terms apart.

    It steps as `t` does. `simulate` takes any controller, and chooses its own step.

    Parameters
    ----------
    plant : system
        It may have dead time.
    pid : PID
    t : array
        Evenly spaced times from 0, in seconds.
    reference, load, noise, feedforward : float or array
        A constant from t = 0, or a value for each time. The load disturbance adds to the plant's
        input, the noise to the measurement, and the feedforward to the controller's output.
    limits : (low, high)
        The actuator's range.
    anti_windup : bool
        Bleed the integrator by back-calculation while the actuator is at a limit.
    derivative_on_error : bool
        If False, the derivative acts on the measurement alone.

    Returns
    -------
    Run
        The signals against `t`: the output `y` and the control `u`.

    Examples
    --------
    >>> t = np.linspace(0, 30, 601)
    >>> run = ctl.simulate_pid("1/(s + 1)", ctl.PID(5, 1), t, limits=(0, 2))
    >>> float(run.u.max()), round(float(run.y[-1]), 3)
    (2.0, 1.0)
    """
    if not isinstance(pid, PID):
        raise ValueError("Give the controller as ctl.PID(kp, ti, td), not as a transfer function.")
    filter_time, bounds = max(pid.td / pid.n, time_step(t) / 2), checked_limits(limits)
    error, demand = {"r": 1, "measured": -1}, dict.fromkeys(("P", "I", "D", "ahead"), 1)
    bleed = 1 / tracking_time(pid) if anti_windup else 0
    derivative = Transfer(np.array([1.0, 0]), np.array([filter_time, 1]))
    diagram: Diagram = {
        **driven(plant, t, load, noise),
        "r": given(reference, t, "reference"),
        "ahead": given(feedforward, t, "feedforward"),
        "e": Block(error),
        "P": Block({"e": pid.kp}),
        "I": Block({"e": pid.ki, "u": bleed, "demand": -bleed}, INTEGRATOR),
        "D": Block({"r": pid.kd * bool(derivative_on_error), "measured": -pid.kd}, derivative),
        "demand": Block(demand),
        "u": Block(demand) if bounds == NO_LIMITS else Element(demand, Actuator(bounds).start),
    }
    return run(diagram, t, *"PID")


def simulate_relay(
    plant: System, amplitude: float, t: Array, *, hysteresis: float = 0, noise: Signal = 0
) -> Run:
    """The relay experiment of Åström and Hägglund: u = ±amplitude, against the output's sign."""
    if not (math.isfinite(amplitude) and hysteresis >= 0):
        raise ValueError("A relay needs a finite amplitude, and a hysteresis of zero or more.")
    relay = Element({"measured": -1}, Actuator(relay=1, hysteresis=hysteresis).start)
    return run({**driven(plant, t, noise=noise), "side": relay, "u": Block({"side": amplitude})}, t)


def sensor_noise(size: float, count: int) -> Array:
    """Gaussian noise of this standard deviation; the same each time, so that runs compare."""
    return size * np.random.RandomState(0).standard_normal(count)


def decay_ratio(y: Array) -> float | None:
    """The second swing from a peak to a trough over the first; None with fewer than two swings."""
    moves = np.diff(y)
    moving = np.flatnonzero(np.abs(moves) > 1e-9 * np.ptp(y))
    turns = y[moving[1:][np.diff(np.sign(moves[moving])) != 0]]
    # An inverse response turns once before the oscillation proper begins.
    if len(turns) > 2 and abs(turns[0] - y[0]) < abs(turns[1] - y[0]) and turns[0] * turns[1] < 0:
        turns = turns[1:] if abs(turns[2] - turns[1]) < abs(turns[1] - turns[0]) else turns
    return float(abs((turns[2] - turns[3]) / (turns[0] - turns[1]))) if len(turns) > 3 else None
