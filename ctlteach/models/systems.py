"""Making a system from what a user gives, and checking one that they bring."""

import math
import numbers
from typing import Any

import control
import numpy as np

from ctlteach.models import exact, polynomial, statespace
from ctlteach.models.delay import DelaySystem
from ctlteach.models.polynomial import EPS, Array
from ctlteach.models.transfer import MAX_ORDER, Transfer, check_coefficients, check_polynomial
from ctlteach.models.typed import read_system

# A python-control model, a DelaySystem, a number, or text that `system` reads.
System = Any


def system(num: Any, den: Any = None, delay: float = 0) -> System:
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

    Returns
    -------
    system
        A python-control `TransferFunction`; with dead time, a type that keeps it exact.

    Examples
    --------
    >>> ctl.system("2/(s + 1)").poles().real.tolist()
    [-1.0]
    >>> ctl.system([2], [1, 1], delay=0.5)
    2 exp(-0.5 s) / (s + 1)
    """
    delay = _checked_delay(delay)
    if den is not None:
        if isinstance(num, str) and isinstance(den, str):
            base = as_transfer(f"({num})/({den})")
        else:
            base = _checked(
                check_coefficients(num, "numerator"), check_coefficients(den, "denominator")
            )
    elif isinstance(num, list | tuple | np.ndarray):
        raise ValueError("The denominator is missing. Write system([1], [1, 2]) for 1/(s + 2).")
    else:
        base = as_transfer(num)
    if base.dt and delay:
        raise _sampled_with_delay()
    return to_system(Transfer(base.num, base.den, base.delay + delay, base.dt))


def feedback(forward: System, back: System = 1) -> System:
    """Close a loop with negative feedback: forward/(1 + forward back).

    Parameters
    ----------
    forward, back : system
        The forward path, and the return path without its minus sign.

    Returns
    -------
    system
        The closed loop. Dead time stays exact, and no pole is duplicated or cancelled.

    Examples
    --------
    >>> float(ctl.feedback("4/(s + 1)").dcgain())
    0.8
    """
    forward, back = (system(part) if isinstance(part, str) else part for part in (forward, back))
    if isinstance(forward, DelaySystem) or isinstance(back, DelaySystem):
        return as_delay_system(forward).feedback(back)
    first, second = as_transfer(forward), as_transfer(back)
    loop = first * second
    if not loop.characteristic.any():
        raise ValueError("The loop is ill-posed: 1 + L is zero. Change the gain.")
    dt = loop.dt
    return control.tf(first.num, first.den, dt).feedback(control.tf(second.num, second.den, dt))


def cancel(sys: System) -> System:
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
    zeros, poles, _ = model.reduced
    num, den = (polynomial.from_roots(roots) for roots in (zeros, poles))
    return to_system(Transfer(model.gain * num, den, model.delay, model.dt))


def _checked_delay(delay: Any) -> float:
    if not isinstance(delay, numbers.Real) or not math.isfinite(delay):
        raise ValueError(f"The delay must be a finite number of seconds, not {delay!r}.")
    if float(delay) < 0:
        raise ValueError(
            f"The delay is negative ({delay} s). Give the dead time as a positive number: "
            "delay=2 means exp(-2s)."
        )
    return float(delay)


def to_system(model: Transfer) -> System:
    if model.delay:
        return DelaySystem([(model.delay, model.num)], [(0.0, model.den)])
    return control.tf(model.num, model.den, model.dt)


def as_transfer(value: System) -> Transfer:
    """Check a single-input, single-output system and put it in the form that analysis uses."""
    if isinstance(value, Transfer):
        return value
    if isinstance(value, control.TransferFunction | control.StateSpace):
        return _from_control(value)
    if isinstance(value, DelaySystem):
        if not value.is_series:
            raise ValueError(
                "This system has dead time inside a loop or a sum. Give the open loop here, such "
                "as controller * plant; or, if you mean this very system, its model sys.pade(6)."
            )
        return _checked(value.top[0][1], value.bottom[0][1], value.delay)
    if isinstance(value, str):
        return _checked(*read_system(value))
    if isinstance(getattr(value, "transfer", None), Transfer):
        return value.transfer
    if isinstance(value, numbers.Real):
        return _checked(check_coefficients(value, "gain"), np.ones(1))
    raise ValueError(
        f"A system is needed here, not a {type(value).__name__}. Make one with "
        'ctl.system("1/(s+1)") or ctl.system([1], [1, 1]).'
    )


def as_delay_system(value: System) -> DelaySystem:
    if isinstance(value, DelaySystem):
        return value
    model = as_transfer(value)
    if model.dt:
        raise _sampled_with_delay()
    return DelaySystem([(model.delay, model.num)], [(0.0, model.den)])


def _sampled_with_delay() -> ValueError:
    return ValueError(
        "Mixed sample times: dead time is continuous, and this system is sampled. "
        "Delay a sampled system by n samples with a factor 1/z^n."
    )


def _checked(num: Array, den: Array, delay: float = 0.0, dt: float = 0.0) -> Transfer:
    num, den = check_polynomial(num, "numerator"), check_polynomial(den, "denominator")
    if den[0] == 0:
        raise ValueError("The denominator is zero. At least one of its coefficients must not be.")
    return Transfer(num, den, delay, dt)


def _from_control(model: Any) -> Transfer:
    if model.ninputs != 1 or model.noutputs != 1:
        raise ValueError(
            f"This is a MIMO system, with {model.ninputs} inputs and {model.noutputs} outputs; "
            "ctlteach handles one of each. Pick a channel, such as sys[0, 0]."
        )
    if model.dt is True:
        raise ValueError("This sampled system has no sample time. Give one, such as dt=0.1.")
    dt = float(model.dt or 0)
    if isinstance(model, control.TransferFunction):
        plain = _checked(model.num_array[0, 0], model.den_array[0, 0], dt=dt)
        return plain if dt else _without_false_zeros(plain)
    if model.nstates > MAX_ORDER:
        raise ValueError(
            f"The model has {model.nstates} states; the limit is {MAX_ORDER}. Use a simpler model."
        )
    if not all(np.isfinite(matrix).all() for matrix in (model.A, model.B, model.C, model.D)):
        raise ValueError("The state-space matrices contain NaN or infinity. Check their entries.")
    try:
        parts = statespace.polynomials(model.A, model.B, model.C, model.D.item(), int(dt > 0))
    except OverflowError:
        raise ValueError("The state-space entries are too large. Choose other units.") from None
    if not dt:
        return _without_false_zeros(_checked(*parts))
    in_z = (
        exact.substitute(exact.poly(p), exact.poly([1, -1]), exact.ONE, len(p) - 1) for p in parts
    )
    num, den = (np.array(coeffs or (0,), float) for coeffs in in_z)
    return Transfer(num, den, dt=dt, shifted=parts)


def _without_false_zeros(model: Transfer) -> Transfer:
    """Drop the leading 1e-16s that a conversion from state space leaves in a numerator."""
    num, den = model.num, model.den
    if model.relative_degree < 0 or len(num) == 1 or abs(num[0]) > 1e-10 * np.abs(den).max():
        return model
    fastest = float(np.abs(model.poles).max())
    if not 1e-4 < fastest < 1e4:
        return model
    weights = fastest ** -np.arange(len(den), dtype=float)
    sizes = np.abs(num) * weights[model.relative_degree :]
    noise = 256 * EPS * float(np.max(np.abs(den) * weights))
    for start in range(1, len(num)):
        if sizes[start - 1] > noise:
            break
        if sizes[start] > 1e10 * sizes[:start].max():
            return Transfer(num[start:], den)
    return model
