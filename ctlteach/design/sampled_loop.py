"""A design on a computer: the plant behind a hold, and the compensator in z.

Sections keep their roots in s, which Tustin's map z = (1 + s Ts/2)/(1 - s Ts/2) takes to every
point of the z-plane but -1. So sampling keeps a design, and one set of controls serves both.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from ctlteach.analysis.between_samples import HeldStep
from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.step_curve import StepCurve
from ctlteach.design.discretise import equivalent
from ctlteach.models import exact
from ctlteach.models.controllers import Section, compensator
from ctlteach.models.systems import System, as_transfer, check_sample_time
from ctlteach.models.transfer import Transfer
from ctlteach.models.zform import ZForm

_ONE = ZForm.of([1], [1])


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
    plant: System,
    controller: System = 1,
    sensor: System = 1,
    dt: float = 0,
    *,
    prefilter: System = 1,
    feedforward: System = 0,
) -> Loop:
    """The loop sampled every `dt` seconds, or as often as any part in z is; else a plain one."""
    given = [as_transfer(part) for part in (plant, controller, sensor, prefilter, feedforward)]
    if not (dt := dt or max(part.dt for part in given)):
        return Loop(*given[:3])
    return SampledLoop(*given, dt=dt)


class SampledLoop(Loop):
    """The law u = C (F r - H y) + Ff r on a computer, whose output is held between the samples.

    A continuous plant and sensor are sampled together, since no sampler stands between them.
    `parts` is that product, C(z) and 1; the responses are those of the plant's own output.
    """

    def __init__(
        self,
        plant: Transfer,
        controller: Transfer,
        sensor: Transfer,
        prefilter: Transfer,
        feedforward: Transfer,
        dt: float,
    ) -> None:
        check_sample_time(dt)
        self.dt, self._given = float(dt), {"plant": plant, "controller": controller}
        self._given |= {"sensor": sensor, "prefilter": prefilter, "feedforward": feedforward}
        for name, part in self._given.items():
            if part.dt and not math.isclose(part.dt, dt):
                raise ValueError(
                    f"The {name} is sampled every {part.dt:g} s, and the loop every {dt:g} s. "
                    "Use one sample time, or give that part in s."
                )
            if part.dt:
                part.require_proper(f"The {name}", "it would need future samples")
        if plant.dt and not (sensor.dt or sensor.is_gain):
            raise ValueError(
                "The plant is in z, so a continuous sensor has no signal to read between the "
                "samples. Give the plant in s, or the sensor in z."
            )
        self.continuous = None if plant.dt else (plant, sensor)
        # A sensor in z is a filter on the samples; one in s comes before the sampler.
        analogue = not (plant.dt or sensor.dt or sensor.is_gain)
        self._filter = _ONE if analogue else sensor.form
        if analogue:
            # The plant alone gets the same denominator, by a factor that cancels.
            self._plant = _known(plant * Transfer(sensor.den, sensor.den))
            read = _held(_known(plant * sensor), dt)
        else:
            self._plant = plant if plant.dt else _known(plant)
            read = _held(self._plant, dt)
        self._read = read
        super().__init__(Transfer.sampled(read * self._filter, dt), digital(controller, dt))

    @property
    def blocks(self) -> dict[str, Transfer]:
        """The parts as they were given, in s or in z."""
        idle = {"prefilter": 1, "feedforward": 0}
        return {
            name: part
            for name, part in self._given.items()
            if not (part.is_gain and part.gain == idle.get(name))
        }

    def replaced(self, **blocks: System) -> "SampledLoop":
        parts = self._given | {name: as_transfer(part) for name, part in blocks.items()}
        return SampledLoop(**parts, dt=self.dt)

    @cached_property
    def _inputs(self) -> dict[str, ZForm]:
        """What a reference or a disturbance puts into the plant, over the plant's denominator."""
        controller = self.parts[1].form
        prefilter, feedforward = (
            digital(self._given[name], self.dt).form for name in ("prefilter", "feedforward")
        )
        characteristic = _bottom(_ONE.feedback(self.open.form))
        if not characteristic.num[0]:
            raise ValueError("The loop is ill-posed: 1 + L is zero. Change the gain.")
        common = _bottom(self._filter) / characteristic
        drive = _top(controller * prefilter + feedforward) / _bottom(prefilter * feedforward)
        return {"output": drive * common, "disturbance": _bottom(controller) * common}

    def _closed(self, name: str) -> Transfer:
        if name == "effort":
            return Transfer.sampled(self._inputs["output"] * _bottom(self._read), self.dt)
        if name not in ("output", "disturbance"):
            return as_transfer(super()._closed(name))
        alone = _held(self._plant, self.dt)
        # The sensor's dead time is in the loop, but not on the way to the output.
        ahead = _power(len(self._read.den) - len(alone.den))
        return Transfer.sampled(self._inputs[name] * _top(alone) * ahead, self.dt)

    def curve(self, name: str = "output") -> StepCurve:
        if self.continuous and name in ("output", "disturbance") and name not in self._curves:
            inner = self._inputs[name] * _power(len(self._read.den) - 1)
            self._curves[name] = HeldStep(
                self._closed(name), self._plant, Transfer.sampled(inner, self.dt)
            )
        return super().curve(name)


def _top(form: ZForm) -> ZForm:
    return ZForm(form.num, np.array([form.unit], object), form.unit, form.doubt)


def _bottom(form: ZForm) -> ZForm:
    return ZForm(form.den, np.array([form.unit], object), form.unit, form.doubt)


def _power(count: int) -> ZForm:
    return _bottom(_ONE.delayed(count))


def _known(model: Transfer) -> Transfer:
    """The same object for the same numbers, so that a drag does not sample its plant again."""
    return _remembered(tuple(model.num.tolist()), tuple(model.den.tolist()), model.delay)


@lru_cache(maxsize=64)
def _remembered(num: tuple[float, ...], den: tuple[float, ...], delay: float) -> Transfer:
    return Transfer(np.array(num), np.array(den), delay)


@lru_cache(maxsize=64)
def _held(plant: Transfer, dt: float) -> ZForm:
    return (plant if plant.dt else equivalent(plant, dt, "zoh")).form
