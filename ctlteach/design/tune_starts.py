"""Starting points for `tune`: thousands of controllers screened at once on a frequency grid.

The figures here are rough, and only choose where to look. Nothing is reported from them.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ctlteach.analysis.frequency import LogResponse
from ctlteach.design.tune_forms import Shape
from ctlteach.models.controllers import compensator
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer

_BANDS = 24
_SHAPES_PER_AXIS = 48


class Screened(NamedTuple):
    """A row for each controller. A point is ln of the low-frequency gain and of each parameter."""

    points: Array
    band: Array
    ms: Array
    mt: Array


def corners(plant: Transfer) -> list[float]:
    """The break frequencies, and those of the dead time and of the sampling, in rad/s."""
    model = plant.in_half_plane
    found = [abs(root) for root in LogResponse(model).roots]
    if not plant.dt:
        return found + ([1 / plant.delay] if plant.delay else [])
    found += [1 / (2 * model.lag)] if model.lag else []
    return [min(w, 1) * 2 / plant.dt for w in [*found, 1]]


def natural_sign(plant: Transfer) -> int:
    """The sign that a controller's low-frequency gain must have, if that gain is large."""
    model = plant.in_half_plane
    unstable = int(np.count_nonzero(model.poles.real > 0))
    return int(math.copysign(1, model.low_frequency[0])) * (-1) ** unstable


def screen(
    plants: Sequence[Transfer], shape: Shape, sign: int, low: float, high: float
) -> Screened:
    """The likeliest to be stable, of controllers that cross over from `low` to `high` rad/s."""
    spread = _evenly(_SHAPES_PER_AXIS * len(shape.axes), len(shape.axes) + 1)
    ends = np.log([axis[:2] for axis in shape.axes])
    relative = ends[:, 0] + spread[:, 1:] * (ends[:, 1] - ends[:, 0])
    scales = np.array([axis.frequency for axis in shape.axes])
    bands = np.arange(_BANDS)
    grids = [_grid(plant, low, high) for plant in plants]
    reversal = 1j * math.pi * (sign < 0)
    logs = [_logarithm(plant, w) + reversal for plant, w in zip(plants, grids, strict=True)]
    points, figures = [], []
    for k, parameters in enumerate(relative):
        # One controller that crosses over at 1 rad/s is moved to each band.
        unit = compensator(1, shape.sections(*np.exp(parameters)))
        constant, integrators = unit.low_frequency
        crossover = low * (high / low) ** ((bands + spread[k, 0]) / _BANDS)
        gain = np.exp(-_logarithm(plants[0], crossover).real) / abs(_value(unit, np.array(1j)))
        # Some loops never reach a magnitude of 1, and a flat one reaches it everywhere at once.
        gain *= np.where((bands + k) % 4, 1, 0.1 + 0.9 * spread[k - 1, 0])
        size = np.log(gain * abs(constant) * crossover**integrators)
        points.append(np.column_stack([size, parameters + np.log(crossover)[:, None] * scales]))
        positive = (gain * np.sign(constant))[:, None]
        values = (positive * _value(unit, 1j * w / crossover[:, None]) for w in grids)
        figures.append([_figures(*pair) for pair in zip(values, logs, strict=True)])
    turns, ms, mt = np.concatenate(figures, axis=2).transpose(1, 0, 2)
    # Each unstable pole takes half a turn from 1 + L, so the stable loops turn furthest.
    lost = np.round((turns.max(axis=1, keepdims=True) - turns) / math.pi).sum(axis=0)
    kept = lost == lost.min()
    band = np.tile(bands, len(relative))
    return Screened(np.vstack(points)[kept], band[kept], ms.max(axis=0)[kept], mt.max(axis=0)[kept])


def _evenly(count: int, dimensions: int) -> Array:
    """Points that fill the unit cube evenly, and are the same every time: a Kronecker sequence."""
    return (0.5 + np.outer(np.arange(count), np.sqrt([2, 3, 7, 11, 19][:dimensions]))) % 1


def _value(model: Transfer, s: Array) -> Array:
    return np.polyval(model.num, s) / np.polyval(model.den, s)


def _grid(plant: Transfer, low: float, high: float) -> Array:
    own = LogResponse(plant.in_half_plane).grid(3) * (2 / plant.dt if plant.dt else 1)
    middle = np.geomspace(low, 10 * high, int(18 * math.log10(10 * high / low)))
    outer = np.append(low / np.geomspace(2, 1e6, 10), high * np.geomspace(20, 1e5, 6))
    return np.sort(np.concatenate([own, middle, outer]))


def _logarithm(plant: Transfer, w: Array) -> Array:
    """ln G, at the frequencies where Tustin's method gives a controller its value at `w`."""
    return LogResponse(plant.in_half_plane)(w * plant.dt / 2 if plant.dt else w)


def _figures(controllers: Array, log_plant: Array) -> tuple[Array, Array, Array]:
    """For each row, the angle through which 1 + L turns, and the peaks of |S| and |T|."""
    L = controllers * np.exp(log_plant)
    size, distance, angle = np.abs(L), np.maximum(np.abs(1 + L), 1e-12), np.angle(1 + L)
    # Where L is large, 1 + L follows its phase, which is known however coarse the grid.
    angle += (size > 1) * _whole_turns(np.angle(controllers) + log_plant.imag - angle)
    steps = np.diff(angle)
    steps -= ((size[:, 1:] <= 1) | (size[:, :-1] <= 1)) * _whole_turns(steps)
    return steps.sum(axis=1), (1 / distance).max(axis=1), (size / distance).max(axis=1)


def _whole_turns(angle: Array) -> Array:
    return math.tau * np.round(angle / math.tau)
