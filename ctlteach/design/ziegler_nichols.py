"""The two tuning rules of J. G. Ziegler and N. B. Nichols (1942), and their exact inputs."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from ctlteach.analysis.loop import loop_report, stable_gains
from ctlteach.analysis.response import RationalStep
from ctlteach.models.checks import require_real
from ctlteach.models.controllers import PID
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.transfer import Transfer

RULES = ("P", "PI", "PID")


class ReactionCurve(NamedTuple):
    """R, the steepest slope of the unit-step response, and t_d, where its tangent leaves 0."""

    slope: float
    lag: float


class UltimatePoint(NamedTuple):
    """The proportional gain that sustains an oscillation, and its period in seconds."""

    gain: float
    period: float


def tune_reaction_curve(slope: float, lag: float, rule: str = "PID") -> PID:
    """Ziegler and Nichols' settings from an open-loop step test.

    Parameters
    ----------
    slope : float
        The reaction rate R: the steepest slope, divided by the size of the input step.
    lag : float
        The apparent dead time t_d in seconds, which Ziegler and Nichols wrote as L.
    rule : str
        "P", "PI" or "PID".

    Returns
    -------
    PID
        Its gain has the sign of `slope`.

    Examples
    --------
    >>> ctl.tune_reaction_curve(0.04, 10, "PI")
    PID(kp=2.25, ti=33.33)
    """
    _check(rule, slope, "slope R", lag, "lag (the dead time)")
    unit = 1 / (slope * lag)
    return {
        "P": PID(unit),
        "PI": PID(0.9 * unit, lag / 0.3),
        "PID": PID(1.2 * unit, 2 * lag, lag / 2),
    }[rule]


def tune_ultimate_gain(gain: float, period: float, rule: str = "PID") -> PID:
    """Ziegler and Nichols' settings from the edge of stability.

    Parameters
    ----------
    gain : float
        The ultimate gain Ku.
    period : float
        The ultimate period Pu in seconds, which is 2π over the frequency in rad/s.
    rule : str
        "P", "PI" or "PID".

    Returns
    -------
    PID
        Its gain has the sign of `gain`.

    Examples
    --------
    >>> ctl.tune_ultimate_gain(10, 6, "PI")
    PID(kp=4.5, ti=5)
    """
    _check(rule, gain, "gain Ku", period, "period Pu")
    return {
        "P": PID(0.5 * gain),
        "PI": PID(0.45 * gain, period / 1.2),
        "PID": PID(0.6 * gain, period / 2, period / 8),
    }[rule]


def relay_gain(relay_amplitude: float, output_amplitude: float) -> float:
    """Åström and Hägglund's estimate of Ku from a relay test, 4d/(pi a)."""
    if not output_amplitude > 0:
        raise ValueError("The output's amplitude must be positive: half its peak-to-peak swing.")
    return 4 * relay_amplitude / (math.pi * output_amplitude)


def _check(rule: str, size: float, size_name: str, time: float, time_name: str) -> None:
    if rule not in RULES:
        raise ValueError(f"The rule must be one of {', '.join(RULES)}, not {rule!r}.")
    require_real(**{size_name: size, time_name: time})
    if not (math.isfinite(size) and size):
        raise ValueError(f"The {size_name} must be a finite number other than zero, not {size}.")
    if not 0 < time < math.inf:
        raise ValueError(f"The {time_name} must be a positive time in seconds, not {time}.")


def reaction_curve(plant: System) -> ReactionCurve:
    """The exact readings of an open-loop step test, from the steepest tangent.

    Parameters
    ----------
    plant : system or str
        Stable, or with a single integrator. It may have dead time.

    Returns
    -------
    ReactionCurve
        `slope`, the reaction rate R for a unit step, and `lag`, the dead time t_d in seconds.

    Examples
    --------
    >>> round(ctl.reaction_curve(ctl.plant("heat exchanger")).lag, 1)
    10.6
    """
    model = _continuous(plant)
    gain, integrators = model.low_frequency
    poles = model.poles[model.poles != 0]
    if integrators not in (0, 1) or np.any(poles.real >= 0) or model.relative_degree < 1:
        raise ValueError(
            "A reaction curve needs a plant whose step response rises smoothly and then levels "
            "off or ramps. This one runs away, jumps, oscillates for ever or returns to zero."
        )
    curve = RationalStep(model)
    rate = RationalStep(Transfer(np.append(model.num, 0), model.den, model.delay))
    times = rate.sample_times(100_000)
    sign = math.copysign(1, gain)
    best = int(np.argmax(sign * rate(times)[0]))
    at = float(times[best])
    if 0 < best < len(times) - 1:
        low, high = times[best - 1], times[best + 1]
        at = minimize_scalar(
            lambda t: -sign * rate(np.array([t]))[0, 0],
            bounds=(low, high),
            options={"xatol": 1e-9 * (high - low)},
        ).x
    value, slope = (response(np.array([at]))[0, 0] for response in (curve, rate))
    lag = float(at - value / slope)
    if lag <= 1e-9 * curve.time_scale():
        raise ValueError(
            "This plant answers at once, so its dead time is zero and the rule would ask for "
            "infinite gain. The method suits plants with dead time or several lags."
        )
    return ReactionCurve(float(slope), lag)


def ultimate_point(plant: System) -> UltimatePoint:
    """The proportional gain at which a unity loop oscillates steadily, and the period.

    Parameters
    ----------
    plant : system or str
        It may have dead time.

    Returns
    -------
    UltimatePoint
        `gain`, Ku, and `period`, Pu in seconds. Ku is negative for a plant that needs a
        reverse-acting controller.

    Examples
    --------
    >>> round(ctl.ultimate_point(ctl.plant("oven")).gain, 2)
    11.25
    """
    model = _continuous(plant)
    # Integral action is stable only with this sign, so it is tried first.
    natural = math.copysign(1, np.trim_zeros(model.num)[-1] / model.den[0])
    for sign in (natural, -natural):
        if ranges := stable_gains(model.scaled(sign)):
            break
    else:
        raise ValueError("No proportional gain stabilises this plant, so it has no ultimate gain.")
    limit = ranges[0][1]
    for w, gain in loop_report(model.scaled(sign)).phase_crossovers:
        if w and math.isclose(gain, limit):
            return UltimatePoint(sign * limit, 2 * math.pi / w)
    raise ValueError(
        "Raising the gain never makes this loop oscillate steadily, so it has no ultimate gain. "
        "The method suits plants with dead time or at least three lags."
    )


def _continuous(plant: System) -> Transfer:
    model = as_transfer(plant)
    if model.dt or model.is_zero:
        raise ValueError("These rules need a continuous plant that is not zero.")
    return model
