"""The three tuning experiments: a simulated process, and the tools for reading its chart."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

import numpy as np

from ctlteach.analysis.closed_loop import Loop, starting_gain
from ctlteach.analysis.response import step_curve
from ctlteach.analysis.simulation import sensor_noise, simulate_pid, simulate_relay
from ctlteach.design.ziegler_nichols import (
    ReactionCurve,
    UltimatePoint,
    reaction_curve,
    ultimate_point,
)
from ctlteach.models.controllers import PID
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer
from ctlteach.views.scene import Axis, Curve, Handle, Item, Label, Scene, reach
from ctlteach.views.time_panels import sampled

_SAMPLES = 600
Point = tuple[float, float]
Found = TypeVar("Found")


class Process:
    """A plant, its exact tuning figures or why it has none, and scales for its charts."""

    def __init__(self, model: Transfer) -> None:
        self.model = model
        self.reaction: ReactionCurve | str = _or_reason(reaction_curve, model)
        self.ultimate: UltimatePoint | str = _or_reason(ultimate_point, model)
        self.gain = starting_gain(model)
        self.sign = math.copysign(1, self.gain)
        self.period = 2 * math.pi / Loop(model, self.gain).pace
        if isinstance(self.ultimate, UltimatePoint):
            self.period = self.ultimate.period
        self.step = step_curve(model)
        self.settles = not self.step.trouble
        self.step_time = sampled(self.step)[2]
        if isinstance(self.reaction, ReactionCurve):
            slope, lag = self.reaction
            rise = 2.5 * self.step.final_value / slope if self.settles else 5 * lag
            self.step_time = min(self.step_time, lag + rise) if self.settles else lag + rise


def _or_reason(find: Callable[[Transfer], Found], model: Transfer) -> Found | str:
    try:
        return find(model)
    except ValueError as error:
        return str(error)


@lru_cache(maxsize=4)
def open_loop_record(process: Process, size: float, noise: float) -> tuple[Array, Array]:
    t = np.linspace(0, 3 * process.step_time, 2 * _SAMPLES)
    return t, size * process.step(t)[0] + sensor_noise(noise, len(t))


@lru_cache(maxsize=8)
def closed_loop_record(
    process: Process, pid: PID, noise: float, limit: float, periods: float, load: bool = False
) -> tuple[Array, Array]:
    """A unit step of reference or of disturbance. Exact while the loop is linear and quiet."""
    t = np.linspace(0, periods * process.period, _SAMPLES + 1)
    if not noise and math.isinf(limit):
        return t, loop_of(process, pid).curve("disturbance" if load else "output")(t)[0]
    run = simulate_pid(
        process.model, pid, t, reference=float(not load), load=float(load),
        noise=sensor_noise(noise, len(t)), limits=(-limit, limit),
    )  # fmt: skip
    return t, run.measured


@lru_cache(maxsize=8)
def loop_of(process: Process, pid: PID) -> Loop:
    return Loop(process.model, pid)


@lru_cache(maxsize=4)
def relay_record(
    process: Process, amplitude: float, hysteresis: float, noise: float
) -> tuple[Array, Array, Array]:
    t = np.linspace(0, 6 * process.period, 2 * _SAMPLES + 1)
    run = simulate_relay(
        process.model,
        process.sign * amplitude,
        t,
        hysteresis=hysteresis,
        noise=sensor_noise(noise, len(t)),
    )
    return t, run.measured, run.u


def tangent_reading(foot: float, top: Point) -> ReactionCurve:
    """R and t_d of the line from (foot, 0) to `top`, whose height is per unit of input step."""
    return ReactionCurve(top[1] / (top[0] - foot), foot)


def reaction_chart(process: Process, size: float, noise: float, foot: float, top: Point) -> Scene:
    t, y = open_loop_record(process, size, noise)
    end, slope = process.step_time, size * tangent_reading(foot, top).slope
    gap = 0.002 * end

    def move_top(x: float, y: float) -> dict[str, Point]:
        return {"top": (max(x, foot + gap), y / size or top[1])}

    y_axis = Axis.fitting("Output", "", y[t <= end], 0, top[1] * size)
    items: list[Item] = [
        Curve([0, 3 * end], [0, 0], "axis"),
        Curve(t, y, "output", "measured"),
        Curve(
            [-end, 3 * end],
            [slope * (-end - foot), slope * (3 * end - foot)],
            "controller",
            "your tangent",
            dashed=True,
        ),
        Handle(
            foot, 0, "foot of the tangent", lambda x, _: {"foot": min(max(x, gap), top[0] - gap)}
        ),
        Handle(top[0], top[1] * size, "top of the tangent", move_top),
        Label(foot, 0, "dead time", "controller"),
    ]
    return Scene("Open-loop step test", Axis("Time", "s", 0, end), y_axis, items)


def cycle_chart(
    title: str, t: Array, y: Array, name: str, cursors: Point, levels: list[float]
) -> Scene:
    """A record with two time cursors, which change the control called `name`."""
    scene = Scene(
        title, Axis("Time", "s", 0, t[-1]), Axis.fitting("Output", "", levels, margin=0.12)
    )
    gap = 0.002 * t[-1]
    first, second = cursors

    def at(time: float) -> float:
        return float(np.interp(time, t, y))

    items: list[Item] = [
        Curve(t, y, "output", "measured"),
        *(Curve([time, time], reach(scene.y), "construction") for time in cursors),
        Handle(
            first,
            at(first),
            "first cursor",
            lambda x, _: {name: (min(max(x, 0), second - gap), second)},
        ),
        Handle(
            second,
            at(second),
            "second cursor",
            lambda x, _: {name: (first, max(min(x, t[-1]), first + gap))},
        ),
    ]
    return replace(scene, items=items)


def relay_chart(
    process: Process,
    amplitude: float,
    hysteresis: float,
    noise: float,
    cursors: Point,
    height: float,
) -> Scene:
    """`height` is the amplitude cursor, per unit of relay amplitude."""
    t, y, u = relay_record(process, amplitude, hysteresis, noise)
    level = height * amplitude
    swing = min(float(np.abs(y).max()), 1e3 * level) or level
    scene = cycle_chart("Relay test", t, y, "relay_cursors", cursors, [-swing, swing, level])
    items: list[Item] = [
        Curve(t, 0.4 * swing * u / amplitude, "effort", "relay (not to scale)"),
        *scene.items,
        scene.rule(y=level, style="construction"),
        Handle(
            0.93 * t[-1],
            level,
            "amplitude cursor",
            lambda _, y: {"height": max(abs(y), swing / 500) / amplitude},
            "diamond",
        ),
    ]
    return replace(scene, items=items)
