"""The controllers that `tune` searches among, as points in a space of logarithms."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ctlteach.models.controllers import (
    PI,
    PID,
    Integrator,
    Lag,
    Lead,
    Pole,
    Section,
    SeriesPID,
    Zero,
    ZeroPair,
)

Sections = tuple[Section, ...]


class Axis(NamedTuple):
    """A parameter's range: as a multiple of the crossover frequency if it is a `frequency`."""

    low: float
    high: float
    frequency: bool = False


class Custom(NamedTuple):
    """A limit of good practice, which holds while `ratio(crossover, *parameters)` is at most 1."""

    wording: str
    ratio: Callable[..., float]


class Shape(NamedTuple):
    """A controller less its gain. The customs give way to the specifications."""

    sections: Callable[..., Sections]
    axes: Sequence[Axis]
    customs: Sequence[Custom] = ()


def _pid(integral: float, ratio: float, n: float) -> Sections:
    law = PID(1, 1 / integral, ratio / integral, n).transfer
    slow, fast = sorted(np.roots(law.num).tolist(), key=abs)
    rolloff = n * integral / ratio
    if slow.imag:
        return ZeroPair(slow.real, abs(slow.imag)), Integrator(), Pole(-rolloff)
    return (SeriesPID(-slow.real, -fast.real, rolloff),)


def _lead(centre: float, ratio: float) -> Sections:
    return (Lead(centre / math.sqrt(ratio), centre * math.sqrt(ratio)),)


def _lag(zero: float, ratio: float) -> Sections:
    return (Lag(zero, zero / ratio),)


_INTEGRAL = Axis(3e-3, 30, frequency=True)
_LEAD = (Axis(0.2, 10, frequency=True), Axis(1.05, 100))
_LAG = (Axis(0.01, 2, frequency=True), Axis(1.05, 100))
_LEAD_RATIO = Custom("Lead's pole/zero ≤ 10", lambda _, *p: p[1] / 10)
_LAG_CUSTOMS = (
    Custom("Lag's zero/pole ≤ 10", lambda _, *p: p[-1] / 10),
    # A lower zero would cost less phase, and leave a slower tail in every response.
    Custom("Lag's zero ≥ crossover/10", lambda crossover, *p: crossover / (10 * p[-2])),
)

SHAPES: dict[str, Sequence[Shape]] = {
    "PI": [
        Shape(lambda zero: (PI(zero),), [_INTEGRAL]),
        # Above a resonance the plant's sign is reversed, so kP may do best with the other sign.
        Shape(lambda zero: (Zero(zero), Integrator()), [Axis(0.3, 30, frequency=True)]),
    ],
    "PID": [
        Shape(
            _pid,
            [Axis(0.01, 10, frequency=True), Axis(0.005, 3), Axis(1, 20)],
            [
                # Past this the integral gain still grows, but the response oscillates slowly.
                Custom("T_D ≤ T_I/2", lambda _, *p: 2 * p[1]),
                Custom("Derivative filter's N ≤ 10", lambda _, *p: p[2] / 10),
            ],
        )
    ],
    "lead": [Shape(_lead, _LEAD, [_LEAD_RATIO])],
    "lag": [Shape(_lag, _LAG, _LAG_CUSTOMS)],
    "lead-lag": [
        Shape(lambda *p: _lead(*p[:2]) + _lag(*p[2:]), _LEAD + _LAG, [_LEAD_RATIO, *_LAG_CUSTOMS])
    ],
}
