"""Several plants that stand for one uncertain plant, and anything made from each of them."""

from __future__ import annotations

import itertools
import numbers
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from ctlteach.models.parameters import Parameter, spread
from ctlteach.models.typeset import number

MAX_MEMBERS = 20
MAX_RANGES = 4
# How many values each range gives, for one range and for two; more give only their ends.
_POINTS = {1: 9, 2: 3}
T = TypeVar("T")
U = TypeVar("U")


class Family(dict[str, T]):
    """Members by name, the nominal one first. `sampling` says how ranges were sampled, if so."""

    sampling = ""
    # Leaves `numpy number * family` to the family.
    __array_ufunc__ = None

    @property
    def nominal(self) -> T:
        return next(iter(self.values()))

    def each(self, make: Callable[[T], U]) -> Family[U]:
        """What `make` gives for each member. A refusal names the member that caused it."""
        made: Family[U] = Family()
        for name, member in self.items():
            try:
                made[name] = make(member)
            except ValueError as error:
                if not made:
                    raise
                raise ValueError(f"For {name}: {error}") from None
        made.sampling = self.sampling
        return made

    def __mul__(self, other: Any) -> Family[Any]:
        if isinstance(other, Mapping | str):
            raise ValueError("Multiply a family by one number or one system, from ctl.system.")
        return self.each(lambda member: member * other)

    __rmul__ = __mul__


def is_family(given: Any) -> bool:
    """Whether it is a dictionary or a list, other than a list of coefficients."""
    if isinstance(given, list | tuple):
        return not given or not all(isinstance(x, numbers.Number | list | tuple) for x in given)
    return isinstance(given, Mapping)


def named(given: Any, noun: str = "plant", most: int = MAX_MEMBERS) -> Family[Any]:
    """One thing, or a list or dictionary of them, as a family. A list's are numbered from 1."""
    if isinstance(given, Family):
        return given
    if not is_family(given):
        return Family({"": given})
    if not 0 < len(given) <= most:
        raise ValueError(
            f"Give from 1 to {most} {noun}s, not {len(given)}. Of a larger family, keep the "
            "nominal one and the extremes."
        )
    if isinstance(given, Mapping):
        family = Family({str(name): member for name, member in given.items()})
        if len(family) < len(given):
            raise ValueError(f"Two of these {noun}s have the same name. Rename one.")
        return family
    return Family({f"{noun} {k}": member for k, member in enumerate(given, 1)})


def sampled_values(parameters: Mapping[str, Parameter]) -> Family[dict[str, float]]:
    """The nominal values, and then a grid over the ranges that has all their corners."""
    nominal = {name: parameter.nominal for name, parameter in parameters.items()}
    ranges = {name: parameter for name, parameter in parameters.items() if parameter.varies}
    if len(ranges) > MAX_RANGES:
        raise ValueError(
            f"{len(ranges)} parameters have ranges, and the limit is {MAX_RANGES}, since each "
            "doubles the corners to try. Give single values to those that matter least."
        )
    count = _POINTS.get(len(ranges), 2)
    grid = itertools.product(*(spread(low, high, count) for low, high, _ in ranges.values()))
    points = dict.fromkeys([tuple(nominal[name] for name in ranges), *grid])
    family: Family[dict[str, float]] = Family()
    for point in points:
        at = dict(zip(ranges, point, strict=True))
        names = (
            ", ".join(f"{name} = {number(value, digits=digits)}" for name, value in at.items())
            for digits in range(4, 18)
        )
        family[next(name for name in names if name not in family)] = nominal | at
    if ranges:
        family.sampling = (
            f"The {'range is' if len(ranges) == 1 else 'ranges are'} sampled at {len(family)} "
            "points, which proves nothing about the values between them."
        )
    return family
