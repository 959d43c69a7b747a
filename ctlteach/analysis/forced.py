"""Responses to an impulse and to any input, built from the exact step response."""

import numpy as np
from scipy import signal

from ctlteach.analysis.inputs import read_input
from ctlteach.analysis.recursion import Recursion, require_samples
from ctlteach.analysis.response import SampledStep, checked_times, step_curve
from ctlteach.analysis.simulation import INTEGRATOR, Signal, time_step
from ctlteach.models.delay import DelaySystem, as_delay_system
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import AnySystem, System, as_transfer
from ctlteach.models.transfer import Transfer


def impulse_response(sys: System, t: Array | list[float]) -> Array:
    """The response to a unit impulse at t = 0, from rest. Dead time is exact, in a loop too.

    A system with as many zeros as poles passes the impulse itself on, and that part is left out.
    A sampled system is given one sample of height 1/dt, which has unit area.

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
    >>> ctl.impulse_response("exp(-2s)/(s + 1)", [1, 3]).round(3).tolist()
    [0.0, 0.368]
    """
    times, curve = checked_times(t), step_curve(sys)

    def from_rest(row: int, at: Array) -> Array:
        return np.where(at >= 0, curve(np.maximum(at, 0))[row], 0.0)

    if isinstance(curve, SampledStep):
        return (from_rest(0, times) - from_rest(0, times - curve.dt * (1 - 1e-10))) / curve.dt
    return from_rest(1, times)


def forced_response(sys: System, t: Array | list[float], u: Signal | list[float]) -> Array:
    """The response to any input, from rest at the first time. Dead time is exact, in a loop too.

    Parameters
    ----------
    sys : system
        A sampled one reads the input once in each sample period, and holds its output.
    t : array
        Evenly spaced times in seconds.
    u : array or float
        The input at those times, or a constant. It is taken as straight between them.

    Returns
    -------
    array
        The output at those times.

    Examples
    --------
    >>> t = np.linspace(0, 10, 101)
    >>> round(float(ctl.forced_response("exp(-2s)/(3s + 1)", t, t)[-1]), 4)
    5.2085
    """
    times = checked_times(t)
    step = time_step(times)
    since = times - times[0]
    inputs = read_input(u, "input", since).given.at(since)
    model: AnySystem = sys if isinstance(sys, DelaySystem) else as_transfer(sys)
    if isinstance(model, Transfer) and model.dt:
        require_samples(since[-1] / model.dt)
        index = np.floor(since / model.dt * (1 + 1e-13) + 1e-9).astype(np.int64)
        return Recursion(model)(np.interp(model.dt * np.arange(index[-1] + 1), since, inputs))[
            index
        ]
    y = inputs[0] * step_curve(model)(since)[0]
    # Each rise of the input is a step spread over one interval.
    integrator = as_delay_system(INTEGRATOR) if isinstance(model, DelaySystem) else INTEGRATOR
    spread = np.diff(step_curve(model * integrator)(since)[0]) / step
    # The rounding of a Fourier transform would swamp the start of a response that runs away.
    sizes = np.abs(spread[spread != 0])
    gentle = len(sizes) > 10_000 and sizes.max() < 1e6 * sizes[: len(sizes) // 10].max()
    y[1:] += (signal.fftconvolve if gentle else np.convolve)(np.diff(inputs), spread)[: len(spread)]
    return y
