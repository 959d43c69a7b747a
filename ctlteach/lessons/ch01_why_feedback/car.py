"""Proportional control of a car's speed: where it settles, and how it gets there."""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from ctlteach.analysis.simulation import sensor_noise
from ctlteach.design.discretise import equivalent
from ctlteach.models import polynomial
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer

SET_SPEED, MPH_PER_DEGREE, MPH_PER_GRADE = 65.0, 10.0, 5.0
HILL_START, HILL_END = 20.0, 110.0
_CAR, _ENGINE, _SENSOR = [20.0, 1.0], [0.2, 1.0], [0.05, 1.0]
_STEP = 0.05
TIMES = _STEP * np.arange(3001)
_ON_HILL = ((TIMES >= HILL_START) & (TIMES < HILL_END)).astype(float)
_NOISE = np.repeat(sensor_noise(1, len(TIMES)), 5)[: len(TIMES)]


def steady_output(
    plant_gain: float, gain: float, reference: float, load: float = 0, bias: float = 0
) -> float:
    """Where y = plant_gain u - load settles under u = bias + gain (reference - y)."""
    if plant_gain * gain == -1:
        raise ValueError("A loop gain of -1 has no steady state. Change the controller's gain.")
    return (plant_gain * (bias + gain * reference) - load) / (1 + plant_gain * gain)


class Drive(NamedTuple):
    """Speed (mph) and throttle (degrees) at `TIMES`, and the steady speeds on and off the hill."""

    speed: Array
    throttle: Array
    level: float
    climbing: float
    stable: bool


def drive(gain: float, engine: float, grade: float, noise: float, feedforward: bool) -> Drive:
    """Meet a hill from a steady cruise. `engine` is the car's true mph per degree of throttle."""
    bias = SET_SPEED / MPH_PER_DEGREE if feedforward else 0.0
    load, loop_gain = MPH_PER_GRADE * grade, engine * gain
    level, climbing = (steady_output(engine, gain, SET_SPEED, d, bias) for d in (0, load))
    slow = np.convolve(_CAR, _ENGINE)
    den = polynomial.add(np.convolve(slow, _SENSOR), np.array([loop_gain]))

    def through(num: Array | list[float], signal: Array) -> Array:
        digital = equivalent(Transfer(np.array(num), den), _STEP, "tustin")
        return lfilter(polynomial.pad(digital.num, len(digital.den)), digital.den, signal)

    hill, jitter = -load * _ON_HILL, noise * _NOISE
    speed = through(np.convolve(_ENGINE, _SENSOR), hill) - through([loop_gain], jitter)
    reading = through(_ENGINE, hill) + through(slow, jitter)
    stable = bool(np.all(polynomial.roots(den).real < 0))
    return Drive(level + speed, level / engine - gain * reading, level, climbing, stable)
