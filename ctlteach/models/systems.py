"""Making a system from what a user gives, closing a loop round it, and cancelling in it."""

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol, cast

import numpy as np

from ctlteach.models import polynomial
from ctlteach.models.delay import DelaySystem, as_delay_system
from ctlteach.models.family import Family, is_family, named, sampled_values
from ctlteach.models.parameters import checked_parameters, with_values
from ctlteach.models.rational import TransferFunction
from ctlteach.models.reading import checked, read
from ctlteach.models.transfer import Transfer, check_coefficients, delay_inside, mixed_times
from ctlteach.models.typed import sample_time
from ctlteach.models.zform import ZForm


class ControlModel(Protocol):
    """A python-control system, known by its methods because that package publishes no types."""

    def poles(self) -> Any: ...

    def dcgain(self) -> Any: ...


class Law(Protocol):
    """A controller that knows its transfer function, as a `PID` does."""

    @property
    def transfer(self) -> Any: ...


Gain = float | numbers.Real | np.integer[Any] | np.floating[Any]
# What a function takes. Text is what `system` reads. None is refused when the code runs, but
# pyright infers that `control.tf` may return it, and would flag every such argument.
System = str | Gain | ControlModel | DelaySystem | Transfer | Law | None
Systems = System | Sequence[System] | Mapping[str, System]
# What a function returns: a python-control model, or with dead time a DelaySystem. Which one
# depends on the values, so a union would make every caller test for it.
AnySystem = Any


def system(
    num: Any,
    den: Any = None,
    delay: float = 0,
    *,
    dt: float | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> AnySystem:
    """A transfer function from text or from coefficients, with optional dead time.

    Parameters
    ----------
    num : str, list or system
        Text such as "2(s + 1) exp(-0.5s)/(s(s + 5))", or the numerator's coefficients, highest
        power first.
    den : list, optional
        The denominator's coefficients.
    delay : float
        Dead time in seconds; 2 means exp(-2s).
    dt : float, optional
        The sample period in seconds, for text or coefficients in z. A printout states its own.
    parameters : dict, optional
        For each symbol in the text, a number, or a range (low, high) or (low, high, nominal).

    Returns
    -------
    system
        A python-control `TransferFunction`; with dead time, a type that keeps it exact. With a
        range, a family: a dictionary of systems sampled from it, the nominal one first, which the
        plots, `feedback` and `*` take whole.

    Examples
    --------
    >>> ctl.system("2/(s + 1)").poles().real.tolist()
    [-1.0]
    >>> ctl.system([2], [1, 1], delay=0.5)
    2 exp(-0.5 s) / (s + 1)
    >>> list(ctl.system("1/(m s + b)", parameters={"m": (1, 3), "b": 0.5}))[:3]
    ['m = 2', 'm = 1', 'm = 1.25']
    """
    delay = _checked_delay(delay)
    if dt is not None:
        check_sample_time(dt)
    if isinstance(num, str) and isinstance(den, str):
        num, den = f"({num})/({den})", None
    if isinstance(num, str) and den is None:
        dt = sample_time(num, dt)
        members = sampled_values(checked_parameters(parameters, [num], dt=dt))
        family = members.each(lambda at: system(with_values(num, at, dt), None, delay, dt=dt))
        return family if family.sampling else family.nominal
    if parameters:
        raise ValueError(
            'parameters go with text that has symbols: system("1/(s + a)", parameters={"a": 2}).'
        )
    if den is not None:
        sides = check_coefficients(num, "numerator"), check_coefficients(den, "denominator")
        base = checked(*sides, dt=float(dt or 0))
    elif isinstance(num, list | tuple | np.ndarray):
        raise ValueError("The denominator is missing. Write system([1], [1, 2]) for 1/(s + 2).")
    else:
        base = as_transfer(num)
    if dt and base.dt != dt:
        if not base.is_gain:
            raise ValueError(
                "dt goes with text or coefficients in z. To sample a continuous system, use "
                "ctl.discretise(G, dt)."
            )
        base = Transfer(base.num, base.den, dt=float(dt))
    if base.dt and (delay or base.delay):
        raise mixed_times()
    return to_system(base if base.dt else Transfer(base.num, base.den, base.delay + delay))


def feedback(forward: Systems, back: System = 1) -> AnySystem:
    """Close a loop with negative feedback: forward/(1 + forward back).

    Parameters
    ----------
    forward, back : system
        The forward path, and the return path without its minus sign. A family of forward paths
        gives a family of closed loops.

    Returns
    -------
    system
        The closed loop. Dead time stays exact, and no pole is duplicated or cancelled.

    Examples
    --------
    >>> float(ctl.feedback("4/(s + 1)").dcgain())
    0.8
    """
    if is_family(forward):
        return family_of(forward).each(lambda member: feedback(member, back))
    forward, back = (
        system(part) if isinstance(part, str) else part for part in (cast(System, forward), back)
    )
    if isinstance(forward, DelaySystem) or isinstance(back, DelaySystem):
        return as_delay_system(forward).feedback(back)
    first, second = as_transfer(forward), as_transfer(back)
    loop = first * second
    if not loop.characteristic.any():
        raise ValueError("The loop is ill-posed: 1 + L is zero. Change the gain.")
    if loop.dt:
        return to_system(Transfer.sampled(first.form.feedback(second.form), loop.dt))
    if loop.delay:
        return as_delay_system(first).feedback(second)
    return to_system(first).feedback(to_system(second))


def cancel(sys: System) -> AnySystem:
    """Remove the poles and zeros that coincide, repeated ones too.

    Judge stability before cancelling: a cancelled unstable pole is hidden, not gone.

    Parameters
    ----------
    sys : system

    Returns
    -------
    system

    Examples
    --------
    >>> ctl.cancel("(s + 1)/((s + 1)(s + 2))").poles().real.tolist()
    [-2.0]
    """
    model = as_transfer(sys)
    zeros, poles, cancelled = model.reduced
    if model.dt:
        form = model.form
        if cancelled.size:
            form = replace(ZForm.of_roots(zeros, poles), doubt=form.doubt)
            return to_system(Transfer.sampled(form.scaled(model.gain), model.dt))
        return to_system(Transfer.sampled(replace(form, unit=form.den[0]), model.dt))
    num, den = (polynomial.from_roots(roots) for roots in (zeros, poles))
    return to_system(Transfer(model.gain * num, den, model.delay))


def family_of(systems: Any) -> Family[AnySystem]:
    """One system, or a list or dictionary of them, by name and with any text read."""
    return named(systems).each(lambda one: system(one) if isinstance(one, str) else one)


def check_sample_time(dt: Any) -> None:
    if isinstance(dt, bool) or not isinstance(dt, numbers.Real) or not 0 < float(dt) < math.inf:
        raise ValueError(f"The sample time must be a positive number of seconds, not {dt!r}.")


def _checked_delay(delay: Any) -> float:
    if not isinstance(delay, numbers.Real) or not math.isfinite(delay):
        raise ValueError(f"The delay must be a finite number of seconds, not {delay!r}.")
    if float(delay) < 0:
        raise ValueError(
            f"The delay is negative ({delay} s). Give the dead time as a positive number: "
            "delay=2 means exp(-2s)."
        )
    return float(delay)


def to_system(model: Transfer) -> AnySystem:
    if model.delay:
        return DelaySystem([(model.delay, model.num)], [(0.0, model.den)])
    return TransferFunction.of(model)


def as_transfer(value: System) -> Transfer:
    """Check a single-input, single-output system and put it in the form that analysis uses."""
    if not isinstance(value, DelaySystem):
        return read(value)
    if not value.is_series:
        raise delay_inside()
    return checked(value.top[0][1], value.bottom[0][1], value.delay)
