"""The characteristic equation rearranged as 1 + a L_0 = 0, for a parameter a that is no gain."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.models import polynomial
from ctlteach.models.parameters import checked_parameters, spelling, with_values
from ctlteach.models.polynomial import Array
from ctlteach.models.symbols import key
from ctlteach.models.transfer import Transfer
from ctlteach.models.typed import sample_time
from ctlteach.models.typeset import significant

LoopAt = Callable[[float], Loop]
# Two values fix the line, a third its scale, and the others test it. None is round, so that no
# pole cancels by chance, but all are exact in binary.
_PROBES = np.array([749, 2797, 1413, 301, 85001]) / 1024
_ROUNDING = 1e-12


def auxiliary_loop(loop_at: LoopAt, name: str, value: float = 1) -> Transfer:
    """L_0 such that the loop's poles solve 1 + a L_0 = 0, with Pade's model of any dead time.

    The equation is tried at five values of the size and sign of `value`, so the parameter may be
    in any block, and in a divisor too, as p is in s/p + 1.
    """
    # The same probes for nearby values, so that a drag finds its locus already traced.
    at = _PROBES * math.copysign(16.0 ** round(math.log(abs(value) or 1, 16)), value or 1)
    loops = [loop_at(x) for x in at.tolist()]
    dt = loops[0].open.dt
    if len({loop.open.delay for loop in loops}) > 1:
        raise ValueError(
            f"There is no root locus against {name}: it is in the dead time, so the characteristic "
            f"equation cannot be written 1 + {name} L₀(s) = 0. Change its value to see the poles "
            "move."
        )
    sides = [loop.rational.characteristic for loop in loops]
    rows = np.array([polynomial.pad(side, max(map(len, sides))) for side in sides])
    sizes = np.abs(rows[:3]).max(axis=0)
    scaled = rows / np.where(sizes, sizes, 1)
    if np.linalg.matrix_rank(scaled, _ROUNDING) < 2:
        raise ValueError(
            f"There is no root locus against {name}: it does not move the closed-loop poles."
        )
    shares = (at - at[0]) / (at[1] - at[0])
    # A polynomial keeps its roots when it is scaled, so the first two are scaled to fit the third.
    weights = np.linalg.lstsq(scaled[:2].T, scaled[2], rcond=None)[0] / [1 - shares[2], shares[2]]
    for first, second in ((1.0, 1.0), weights):
        line = np.outer(1 - shares, first * scaled[0]) + np.outer(shares, second * scaled[1])
        if all(map(_parallel, line, scaled)):
            start, end = first * rows[0], second * rows[1]
            slope = _difference(end, start) / (at[1] - at[0])
            rest = _difference(start * at[1], end * at[0]) / (at[1] - at[0])
            unit = 1 if first == second == 1 else rest[0]
            return Transfer(_tidied(slope / unit), _tidied(rest / unit), dt=dt)
    sampling = " A plant's parameter seldom does, once the plant is sampled." * bool(dt)
    raise ValueError(
        f"There is no root locus against {name}: it does not enter the characteristic equation "
        f"linearly, so that cannot be written 1 + {name} L₀ = 0.{sampling} If it appears only as "
        "a power, give that power a symbol of its own."
    )


def _parallel(first: Array, second: Array) -> bool:
    gap = first - second * (first @ second) / (second @ second)
    return bool(np.abs(gap).max() < 100 * _ROUNDING * np.abs(first).max())


def _tidied(coeffs: Array) -> Array:
    """Without the rounding that would split a repeated root, or move one off the axis."""
    short = np.array([significant(coeff, 9) for coeff in coeffs.tolist()])
    return np.where(np.abs(short - coeffs) < 1e-13 * np.abs(coeffs), short, coeffs)


def _difference(first: Array, second: Array) -> Array:
    gap = first - second
    return polynomial.trim(np.where(np.abs(gap) > _ROUNDING * np.abs(first), gap, 0.0))


def parameters_with(against: Any, parameters: Mapping[str, Any] | None) -> dict[str, Any]:
    """With the value 1 for `against`, unless it has one."""
    if not isinstance(against, str) or not isinstance(parameters or {}, Mapping):
        raise ValueError('Name the parameter as text, as in against="a", parameters={"a": 2}.')
    given = dict(parameters or {})
    return given if key(against) in map(key, map(str, given)) else given | {against: 1}


def typed_loop(
    text: Any, against: Any, parameters: Mapping[str, Any] | None, gain: float = 1
) -> tuple[LoopAt, str, float]:
    """The loop at any value of one symbol of its text, that symbol's name, and its value."""
    if not isinstance(text, str):
        raise ValueError(
            'For a locus against a parameter, type the loop with its symbols: "4/(s(s + a))".'
        )
    dt = sample_time(text)
    known = checked_parameters(parameters_with(against, parameters), [text], dt=dt)
    name = spelling(against, known)
    values = {symbol: parameter.nominal for symbol, parameter in known.items()}
    return lambda x: Loop(with_values(text, values | {name: x}, dt), gain), name, values[name]
