"""Fixed-step simulation of a loop that is not linear: limits, relays and noise."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ctlteach.models.checks import real_array
from ctlteach.models.controllers import PID
from ctlteach.models.polynomial import Array
from ctlteach.models.statespace import hold, realise
from ctlteach.models.systems import System, as_transfer

MAX_STEPS = 1_000_000
# A run that has grown this far is frozen there, so that it cannot overflow.
_RUNAWAY = 1e30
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


def sampled_signal(signal: Signal, t: Array, name: str) -> list[float]:
    values = real_array(signal, name)
    if values.shape not in ((), (1,), (len(t),)) or not np.all(np.isfinite(values)):
        raise ValueError(
            f"The {name} must be one finite number, or one for each of the {len(t)} times."
        )
    return list(np.broadcast_to(values, len(t)).tolist())


def simulate(
    plant: System, law: Callable[[int, float], float], t: Array, load: Signal = 0, noise: Signal = 0
) -> Run:
    """Run `plant` from rest under `u = law(sample index, measured output)`.

    `load` adds to the plant's input and `noise` to the measurement. Dead time looks back through
    the input's history. The error falls with the square of the step in `t`.
    """
    model, step = as_transfer(plant), time_step(t)
    model.require_proper("The plant", "it cannot be simulated")
    if model.dt:
        raise ValueError("This simulation needs a continuous plant, and this one is sampled.")
    A, B, C, D = realise([model.num], model.den, step)
    order = len(A)
    held = hold(A, B)
    # The last entry of the state is the input going in and the output coming out.
    held[-1] = C[0] @ held[:-1]
    held[-1, -1] += D[0]
    state = np.zeros(order + 1)

    # Each step is driven by the input at its midpoint, extrapolated if that has not come yet.
    lag = model.delay / step - 0.5
    back = min(max(math.floor(lag), 0), len(t))
    older = lag - back if back < len(t) else 0.0
    loads, noises = sampled_signal(load, t, "load"), sampled_signal(noise, t, "noise")
    history, outputs, controls, y = [0.0] * (back + 1), [], [], 0.0
    for k in range(len(t)):
        u = law(k, y + noises[k])
        outputs.append(y)
        controls.append(u)
        # The input jumps at the first sample, so it counts as halfway there.
        history.append(u + loads[k] if k else (u + loads[k]) / 2)
        if abs(y) < _RUNAWAY:
            state[order] = history[k + 1] + older * (history[k] - history[k + 1])
            state = held.dot(state)
            y = state.item(order)
    return Run(np.asarray(t, float), np.array(outputs), np.add(outputs, noises), np.array(controls))


def simulate_pid(
    plant: System,
    pid: PID,
    t: Array,
    *,
    reference: Signal = 1,
    load: Signal = 0,
    noise: Signal = 0,
    feedforward: Signal = 0,
    limits: tuple[float, float] = (-math.inf, math.inf),
    anti_windup: bool = True,
    derivative_on_error: bool = True,
) -> Run:
    """Simulate a PID loop with actuator limits, from rest.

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
    step = time_step(t)
    bounds = real_array(limits, "limits")
    if bounds.shape != (2,) or not bounds[0] < bounds[1]:
        raise ValueError(f"The actuator's limits must be (lowest, highest), not {limits}.")
    low, high = bounds.tolist()
    wanted, ahead = (
        sampled_signal(reference, t, "reference"),
        sampled_signal(feedforward, t, "feedforward"),
    )
    filter_time = max(pid.td / pid.n, step / 2)
    # The derivative filter is advanced exactly for a signal that is straight between samples.
    decay = math.exp(-step / filter_time)
    rate_gain, kick = pid.kd * (1 - decay) / step, pid.kd / filter_time
    kp, half_area = pid.kp, pid.ki * step / 2
    tracking = math.sqrt(pid.ti * pid.td) if pid.td else pid.ti
    bleed = min(step / tracking, 1.0) if anti_windup else 0.0
    integral = derivative = last_error = last_signal = 0.0
    terms: list[float] = []

    def law(k: int, measured: float) -> float:
        nonlocal integral, derivative, last_error, last_signal
        error = wanted[k] - measured
        signal = error if derivative_on_error else -measured
        if k:
            integral += half_area * (error + last_error)
        derivative = decay * derivative + (rate_gain if k else kick) * (signal - last_signal)
        last_error, last_signal = error, signal
        demand = kp * error + integral + derivative + ahead[k]
        u = low if demand < low else high if demand > high else demand
        terms.extend((kp * error, integral, derivative))
        integral += bleed * (u - demand)
        return u

    run = simulate(plant, law, t, load, noise)
    return replace(run, terms=dict(zip("PID", np.reshape(terms, (-1, 3)).T, strict=True)))


def simulate_relay(
    plant: System, amplitude: float, t: Array, *, hysteresis: float = 0, noise: Signal = 0
) -> Run:
    """The relay experiment of Åström and Hägglund: u = ±amplitude, against the output's sign."""
    if not (math.isfinite(amplitude) and hysteresis >= 0):
        raise ValueError("A relay needs a finite amplitude, and a hysteresis of zero or more.")
    side = 1.0

    def law(k: int, measured: float) -> float:
        nonlocal side
        if side * measured > hysteresis:
            side = -side
        return side * amplitude

    return simulate(plant, law, t, noise=noise)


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
