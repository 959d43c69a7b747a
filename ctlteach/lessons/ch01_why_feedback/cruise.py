"""Two cars meet the same hill, one with feedback and one without."""

from typing import Any

import numpy as np

from ctlteach.explorers.controls import Slider, Toggle
from ctlteach.explorers.engine import Explorer, Panel
from ctlteach.lessons.ch01_why_feedback.car import (
    HILL_END,
    HILL_START,
    SET_SPEED,
    TIMES,
    Drive,
    drive,
)
from ctlteach.models.typeset import number
from ctlteach.views.machines import machine
from ctlteach.views.scene import Axis, Curve, Handle, Item, Moving, Readout, Region, Scene

Cars = tuple[Drive, Drive]
_TIME = Axis("Time", "s", 0, TIMES[-1])
# The height in metres that each per cent of grade gains, at the set speed.
_CLIMB = 0.01 * 0.44704 * SET_SPEED * (HILL_END - HILL_START)


def cruise_explorer(
    *,
    gain: float = 0.5,
    grade: float = 2,
    engine: float = 10,
    noise: float = 0,
    feedforward: bool = False,
) -> Explorer:
    """Open loop against closed loop, with a hill, a wrong model and a noisy speedometer."""
    controls = {
        "gain": Slider(0.1, 100, gain, log=True, label="Gain K", unit="°/mph"),
        "grade": Slider(0, 6, grade, step=0.1, label="Grade", unit="%"),
        "engine": Slider(6, 14, engine, step=0.1, label="Engine a", unit="mph/°"),
        "noise": Slider(0, 1, noise, step=0.01, label="Noise", unit="mph"),
        "feedforward": Toggle(feedforward, label="Add feedforward r/10"),
    }
    panels: list[Panel] = [_speed, _road, _throttle, _car]
    return Explorer(
        _cars,
        controls,
        panels,
        readouts=_readouts,
        title="Cruise control",
        layout="AD;CB",
        height=430,
    )


def _cars(gain: float, engine: float, grade: float, noise: float, feedforward: bool) -> Cars:
    return drive(0, engine, grade, noise, True), drive(gain, engine, grade, noise, feedforward)


def _speed(cars: Cars) -> Scene:
    blind, watchful = cars
    speed = watchful.speed.clip(-200, 300)
    held = speed if watchful.stable else [SET_SPEED - 15, SET_SPEED + 15]
    items = [
        Curve([0, _TIME.high], [SET_SPEED] * 2, "reference", "set speed"),
        Curve(TIMES[::10], blind.speed[::10], "comparison", "open loop", dashed=True),
        Curve(TIMES, speed, "output", "closed loop"),
    ]
    y = Axis.fitting("Speed y", "mph", held, blind.speed, 63, 67)
    return Scene("Two cars", _TIME, y, items)


def _car(cars: Cars, grade: float) -> Scene:
    t, speed = TIMES[::5], cars[1].speed[::5].clip(0, 100)
    slope = grade * ((t >= HILL_START) & (t < HILL_END))
    look: dict[str, Any] = {"span": (40, 80), "unit": "mph", "title": "The car with feedback"}
    return machine("car", t, speed, SET_SPEED, grade=slope, overshoot=False, **look)


def _road(_: Cars, grade: float) -> Scene:
    t, top = np.array([0, HILL_START, HILL_END, _TIME.high]), grade * _CLIMB
    height, ride = np.array([0, 0, top, top]), TIMES[::30]
    items: list[Item] = [
        Region([*t, t[-1], 0], [*height, -30, -30], "disturbance"),
        Curve(t, height, "disturbance"),
        Moving(ride, ride, np.interp(ride, t, height), radius=6),
        Handle(HILL_END, top, "Top of the hill", lambda _, y: {"grade": round(y / _CLIMB, 1)}),
    ]
    return Scene("The road", _TIME, Axis("Height", "m", -30, 7 * _CLIMB), items)


def _throttle(cars: Cars) -> Scene:
    blind, watchful = cars
    throttle = watchful.throttle.clip(-1000, 1000)
    held = throttle if watchful.stable else [-30, 45]
    items = [
        Curve(TIMES, throttle, "effort", "closed loop"),
        Curve(TIMES[[0, -1]], blind.throttle[[0, -1]], "comparison", "open loop", dashed=True),
    ]
    return Scene("Control effort", _TIME, Axis.fitting("Throttle u", "°", held, 6, 8), items)


def _readouts(cars: Cars, gain: float, engine: float) -> list[Readout]:
    def speeds(car: Drive) -> str:
        if not car.stable:
            return "never settles"
        return f"{car.level:.2f} mph level, {car.climbing:.2f} mph climbing"

    blind, watchful = cars
    readouts = [
        Readout("Loop", "stable" if watchful.stable else "unstable", watchful.stable),
        Readout("Loop gain", number(gain * engine, digits=3)),
        Readout("Open loop", speeds(blind)),
        Readout("Closed loop", speeds(watchful)),
    ]
    if watchful.stable:
        jitter = float(np.std(watchful.throttle[TIMES < HILL_START]))
        readouts.append(Readout("Throttle jitter", f"{jitter:.2f}°"))
    return readouts
