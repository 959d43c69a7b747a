"""Checks on the arguments that design procedures and explorers share."""

import numbers

from ctlteach.models.systems import System, as_transfer
from ctlteach.models.transfer import Transfer


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not isinstance(value, numbers.Real) or not 1e-30 < float(value) < 1e30:
            raise ValueError(
                f"The value of {name} must be positive and finite, not {value!r}. "
                "Give a positive number."
            )


def checked_plant(plant: System) -> Transfer:
    """A plant for which a continuous controller can be designed."""
    model = as_transfer(plant)
    model.require_proper("The plant", "no real process behaves like it")
    if model.dt:
        raise ValueError(
            "This needs a continuous plant, and yours is sampled. Give the continuous plant; a "
            "delay of half a sample time stands in for the hold."
        )
    if model.is_zero:
        raise ValueError("The plant is zero, so no controller can move it. Check the numerator.")
    return model
