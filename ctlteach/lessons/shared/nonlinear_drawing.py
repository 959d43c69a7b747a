"""What the explorers of nonlinear systems draw in common."""

from dataclasses import replace

import numpy as np

from ctlteach.lessons.shared.phase_plane import Field
from ctlteach.models.polynomial import Array
from ctlteach.views.scene import Axis, Curve, Handle, Scene


def with_rules(scene: Scene) -> Scene:
    """The scene with both axes drawn through the origin."""
    rules = scene.rule(x=0, style="axis"), scene.rule(y=0, style="axis")
    return replace(scene, items=[*rules, *scene.items])


def arrows(field: Field, x: Axis, y: Axis) -> Curve:
    """A grid of equally long arrows that show which way the state moves."""
    width, height = x.high - x.low, y.high - y.low
    across, up = (part.ravel() for part in np.meshgrid(*[(np.arange(12) + 0.5) / 12] * 2))
    dx, dy = np.vectorize(field)(x.low + width * across, y.low + height * up)
    heading = 0.022 * np.exp(1j * np.arctan2(dy / height, dx / width))
    shape = np.array([-1, 1, 0.3 + 0.35j, 1, 0.3 - 0.35j, complex(np.nan, np.nan)])
    points = ((across + 1j * up)[:, None] + heading[:, None] * shape).ravel()
    return Curve(x.low + width * points.real, y.low + height * points.imag, "axis")


def start_handle(x1: float, x2: float) -> Handle:
    return Handle(x1, x2, "initial state", lambda x, y: {"x1": round(x, 3), "x2": round(y, 3)})


def framed(name: str, values: Array, size: float) -> Axis:
    """An axis for a signal, which a runaway cannot stretch beyond ±`size`."""
    return Axis.fitting(name, "", np.clip(values, -size, size), 0)
