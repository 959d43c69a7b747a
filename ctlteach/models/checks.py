"""Checks on the arguments that design procedures and explorers share."""

import numbers
from typing import Any

import numpy as np

from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.transfer import Transfer


def require_real(**values: Any) -> None:
    """Refuse text, lists and the like, before a comparison fails on them with a TypeError."""
    for name, value in values.items():
        try:
            if isinstance(value, str | complex) or getattr(value, "ndim", 0) > 0:
                raise TypeError
            float(value)
        except TypeError:
            raise ValueError(
                f"Give one real number for {name}, not a value of type {type(value).__name__}."
            ) from None


def real_array(values: Any, name: str) -> Array:
    """A number, or any nesting of them, as floats."""
    try:
        raw = np.asarray(values)
        if raw.dtype.kind not in "biufO":
            raise TypeError
        return np.asarray(raw, float)
    except (TypeError, ValueError):
        raise ValueError(f"Give real numbers for the {name}, not text or complex ones.") from None


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not isinstance(value, numbers.Real) or not 1e-30 < float(value) < 1e30:
            raise ValueError(
                f"The value of {name} must be positive and finite, not {value!r}. "
                "Give a positive number."
            )


def checked_loop(L: System) -> Transfer:
    model = as_transfer(L)
    model.require_proper("The loop", "its gain grows without limit at high frequency")
    return model


def checked_plant(plant: System, sampled: bool = False) -> Transfer:
    """A plant for which a controller can be designed: a continuous one, unless `sampled`."""
    model = as_transfer(plant)
    model.require_proper("The plant", "no real process behaves like it")
    if model.dt and not sampled:
        raise ValueError(
            "This needs a continuous plant, and yours is sampled. Give the continuous plant; a "
            "delay of half a sample time stands in for the hold."
        )
    if model.is_zero:
        raise ValueError("The plant is zero, so no controller can move it. Check the numerator.")
    return model
