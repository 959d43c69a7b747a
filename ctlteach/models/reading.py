"""Checking a system that a user brings, and putting it in the form that analysis uses."""

import math
import numbers
from collections.abc import Mapping
from typing import Any

import control
import numpy as np

from ctlteach.models import polynomial, statespace, zform
from ctlteach.models.polynomial import EPS, MAX_ORDER, Array
from ctlteach.models.transfer import Transfer, check_coefficients, check_polynomial
from ctlteach.models.typed import read_system
from ctlteach.models.zform import ZForm


def read(value: Any) -> Transfer:
    """Anything but a `DelaySystem`, which is built on this module."""
    if isinstance(value, Transfer):
        return value
    if isinstance(value, control.TransferFunction | control.StateSpace):
        return _from_control(value)
    if isinstance(value, str):
        return checked(*read_system(value))
    if isinstance(getattr(value, "transfer", None), Transfer):
        return value.transfer
    if isinstance(value, numbers.Real):
        return checked(check_coefficients(value, "gain"), np.ones(1))
    if isinstance(value, control.FrequencyResponseData):
        raise ValueError(
            "This is frequency-response data, and a model is needed here. Put its frequencies, "
            'magnitudes and phases in a DataFrame with the columns "w (rad/s)", "gain (ratio)" and '
            '"phase (rad)", and fit one with ctl.fit_sweep(ctl.read_sweep(table)).'
        )
    if isinstance(value, Mapping) and value:
        raise ValueError(
            f"One system is needed here, and this is a family of {len(value)}. Take a member by "
            f"its name, as in family[{next(iter(value))!r}], or go through family.items()."
        )
    raise ValueError(
        f"A system is needed here, not a {type(value).__name__}. Make one with "
        'ctl.system("1/(s+1)") or ctl.system([1], [1, 1]).'
    )


def checked(num: Array, den: Array, delay: float = 0.0, dt: float = 0.0) -> Transfer:
    # Poles at z = 0 are a delay, and do not count towards the limit on order.
    lag = polynomial.origin_multiplicity(den) if dt else 0
    num, den = (
        check_polynomial(num, "numerator"),
        check_polynomial(den[: -lag or None], "denominator"),
    )
    if den[0] == 0:
        raise ValueError("The denominator is zero. At least one of its coefficients must not be.")
    return Transfer(num, np.append(den, np.zeros(lag)) if lag else den, delay, dt)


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
        num, den = model.num_array[0, 0], model.den_array[0, 0]
        source = getattr(model, "_source", None)
        # The comparison notices coefficients that were changed in place.
        if (
            source
            and source.dt == dt
            and all(map(np.array_equal, (num, den), (source.num, source.den)))
        ):
            return source
        plain = checked(num, den, dt=dt)
        return plain if dt else _without_false_zeros(plain)
    if model.nstates > MAX_ORDER:
        raise ValueError(
            f"The model has {model.nstates} states; the limit is {MAX_ORDER}. Use a simpler model."
        )
    if not all(np.isfinite(matrix).all() for matrix in (model.A, model.B, model.C, model.D)):
        raise ValueError("The state-space matrices contain NaN or infinity. Check their entries.")
    try:
        sides = statespace.polynomials(model.A, model.B, model.C, model.D.item(), int(dt > 0))
        num, den = (polynomial.trim(np.array(side.coeffs, float)) for side in sides)
    except OverflowError:
        raise ValueError("The state-space entries are too large. Choose other units.") from None
    if not dt:
        return _without_false_zeros(checked(num, den))
    doubt = max(zform.doubt_in(p, side.noise) for p, side in zip((num, den), sides, strict=True))
    return Transfer.sampled(ZForm.of_delta(sides[0].coeffs, sides[1].coeffs, doubt), dt)


def _without_false_zeros(model: Transfer) -> Transfer:
    """Drop the leading 1e-16s that a conversion from state space leaves in a numerator.

    Such a numerator is the difference of two characteristic polynomials, of the open loop and of
    the closed one. So its rounding is that of their coefficients, whatever the unit of time.
    """
    num, den, excess = model.num, model.den, model.relative_degree
    if excess < 0 or len(num) == 1:
        return model
    pairs = zip(den.tolist(), [0.0] * excess + num.tolist(), strict=True)
    both = [max(abs(a), abs(b)) for a, b in pairs]
    bound = max((c / both[0]) ** (1 / k) for k, c in enumerate(both) if k)
    if not bound or math.log(abs(num[0]) / both[0]) - excess * math.log(bound) > -23:
        return model
    fastest = np.abs(np.append(model.poles, polynomial.roots(model.characteristic))).max()
    with np.errstate(all="ignore"):
        weights = fastest ** -np.arange(len(den), dtype=float)
        sizes = np.abs(num) * weights[excess:]
        noise = 256 * EPS * float(np.max(both * weights))
    # A difference of nearly equal numbers has few bits and many digits, unlike a number typed in.
    lead = float(num[0])
    is_difference = (math.frexp(lead)[0] * 2**16).is_integer() and float(f"{lead:.9g}") != lead
    most, gap, least = (1e3 * noise, 1e4, noise) if is_difference else (noise, 1e10, 0.0)
    for start in range(1, len(num)):
        if not sizes[start - 1] <= most:
            break
        if sizes[start] > max(gap * sizes[:start].max(), least):
            return Transfer(num[start:], den)
    return model
