"""A design on a computer: the plant behind a hold, and the compensator in z.

Sections keep their roots in s, which Tustin's map z = (1 + s Ts/2)/(1 - s Ts/2) takes to every
point of the z-plane but -1. So sampling keeps a design, and one set of controls serves both.
"""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from ctlteach.analysis.between_samples import HeldStep
from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.step_curve import StepCurve
from ctlteach.analysis.structure import TITLES, Structure
from ctlteach.design.discretise import equivalent
from ctlteach.models import exact
from ctlteach.models.controllers import Section, compensator
from ctlteach.models.systems import System, as_transfer, check_sample_time
from ctlteach.models.transfer import Transfer
from ctlteach.models.zform import ZForm

# The blocks that are not part of the program.
_MEASURED = {"plant", "sensor", "inner"}


def to_z(s: complex, dt: float) -> complex:
    """Where a section's root lies in the z-plane."""
    return (2 / dt + s) / (2 / dt - s or 1e-9 / dt)


def to_s(z: complex, dt: float) -> complex:
    """The root that a section needs for this place in the z-plane."""
    return 2 / dt * (z - 1) / (z + 1 or 1e-9)


def digital(model: Transfer, dt: float) -> Transfer:
    """A controller in z, by Tustin's method; each excess zero gets a pole at z = 0.

    One that is in z already is kept, and so is any if `dt` is 0.
    """
    if not dt or model.dt:
        return model
    check_sample_time(dt)
    form = _tustin([model], dt)
    if model.delay:
        form = form * equivalent(Transfer(np.ones(1), np.ones(1), model.delay), dt).form
    return Transfer.sampled(form, dt)


def _tustin(factors: Sequence[Transfer], dt: float) -> ZForm:
    """Each factor is mapped by itself, so that a root meant for z = 0 is exactly there."""
    top, bottom = exact.poly([2 / dt, -2 / dt]), exact.poly([1, 1])

    def mapped(coeffs: Sequence[float]) -> exact.Poly:
        return exact.substitute(exact.poly(coeffs), top, bottom, len(coeffs) - 1)

    num, den, spare = exact.ONE, exact.ONE, 0
    for factor in factors:
        if len(below := mapped(factor.den.tolist())) < len(factor.den):
            raise ValueError(f"A pole at s = {2 / dt:.4g} lies at infinity in z. Move it.")
        num, den = exact.multiply(num, mapped(factor.num.tolist())), exact.multiply(den, below)
        spare += factor.relative_degree
    for _ in range(spare):
        num = exact.multiply(num, bottom)
    # Tustin's own poles at z = -1 would oscillate for ever. These give a backward difference.
    for _ in range(-spare):
        den = exact.multiply(den, exact.poly([2, 0]))
    return ZForm.of(exact.scale(num, 1 / den[0]), exact.scale(den, 1 / den[0]))


@lru_cache(maxsize=16)
def _sections_in_z(sections: tuple[Section, ...], dt: float) -> ZForm:
    check_sample_time(dt)
    form = _tustin([compensator(1, [section], "root") for section in sections], dt)
    return form.scaled(bode_factor(sections))


def bode_factor(sections: Sequence[Section], dt: float = 0) -> float:
    """The sections in Bode form over the same in root form, in s or in z."""
    if not dt:
        return math.prod(section.bode_gain() for section in sections)
    form = _sections_in_z(tuple(sections), dt)
    return float(form.num[0] / form.den[0])


def sampled_compensator(
    gain: float, sections: Sequence[Section] = (), form: str = "bode", dt: float = 0
) -> Transfer:
    """`compensator`, in z if `dt` is positive. The root form is then K (z - a)/(z - b)."""
    if not dt:
        return compensator(gain, sections, form)
    shape = _sections_in_z(tuple(sections), dt)
    if form == "root":
        shape = shape * ZForm.of([Fraction(shape.den[0], shape.num[0])], [1])
    return Transfer.sampled(shape.scaled(gain), dt)


def sampled_loop(
    plant: System, controller: System = 1, sensor: System = 1, dt: float = 0, **further: System
) -> Loop:
    """The design sampled every `dt` seconds, or as often as any block in z is; else continuous.

    `further` names the other blocks of a `Structure`.
    """
    given = {"plant": plant, "controller": controller, "sensor": sensor, **further}
    blocks = {name: as_transfer(block) for name, block in given.items()}
    if dt := dt or max(block.dt for block in blocks.values()):
        return SampledLoop(blocks, dt)
    return Structure(blocks) if further else Loop(**blocks)


class SampledLoop(Structure):
    """A design whose controller runs on a computer, and whose effort is held between samples.

    A continuous plant is sampled together with what measures it, since no sampler stands between
    them. Its responses then know the output between the samples too.
    """

    def __init__(self, blocks: Mapping[str, Transfer], dt: float) -> None:
        check_sample_time(dt)
        self.dt, in_z = float(dt), bool(blocks["plant"].dt)
        for name, block in blocks.items():
            _check(TITLES.get(name, name), block, self.dt, in_z if name in _MEASURED else None)
        self.continuous = None if in_z else (blocks["plant"], blocks["sensor"])
        mapped = {name: digital(blocks[name], self.dt) for name in blocks.keys() - _MEASURED}
        hold = None if in_z else lambda path: held(path, self.dt)
        super().__init__({**blocks, **mapped}, hold)

    def replaced(self, **blocks: System) -> "SampledLoop":
        changed = {name: as_transfer(block) for name, block in blocks.items()}
        return SampledLoop(self.blocks | changed, self.dt)

    def curve(self, name: str = "output") -> StepCurve:
        if self.continuous and name in ("output", "disturbance") and name not in self._curves:
            # The hold equivalent has the poles of whatever measures the plant too.
            plant = self.blocks["plant"]
            for block in (self._block("sensor"), self._block("inner")):
                plant = plant * Transfer(block.den, block.den)
            self._curves[name] = HeldStep(
                as_transfer(self._closed(name)), _known(plant), self._before_numerator(name)
            )
        return super().curve(name)

    def _before_numerator(self, name: str) -> Transfer:
        """The response with 1 in place of the held plant's numerator, both sides being in 1/z."""
        _, *measured, den = self._measured
        power = np.append(den.num[:1], np.zeros(len(den.num) - 1, object))
        twin = copy.copy(self)
        twin._measured = [replace(den, num=power), *measured, den]
        return as_transfer(twin._closed(name))


def _check(title: str, block: Transfer, dt: float, plant_in_z: bool | None) -> None:
    if block.dt:
        if not math.isclose(block.dt, dt):
            raise ValueError(
                f"The {title} is sampled every {block.dt:g} s, and the loop every {dt:g} s. "
                "Use one sample time, or give that part in s."
            )
        block.require_proper(f"The {title}", "it would need future samples")
    if plant_in_z not in (None, bool(block.dt)) and not block.is_gain:
        variable = "z" if plant_in_z else "s"
        raise ValueError(
            f"The plant is in {variable}, and what measures it must be too. "
            f"Give the {title} in {variable}."
        )


def held(plant: Transfer, dt: float) -> Transfer:
    """The hold equivalent, remembered from one frame of a drag to the next."""
    return _held(plant if plant.dt else _known(plant), dt)


def _known(model: Transfer) -> Transfer:
    """The same object for the same numbers, so that a drag does not sample its plant again."""
    return _remembered(tuple(model.num.tolist()), tuple(model.den.tolist()), model.delay)


@lru_cache(maxsize=128)
def _remembered(num: tuple[float, ...], den: tuple[float, ...], delay: float) -> Transfer:
    return Transfer(np.array(num), np.array(den), delay)


@lru_cache(maxsize=128)
def _held(plant: Transfer, dt: float) -> Transfer:
    return equivalent(plant, dt, "zoh")
