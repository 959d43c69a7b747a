"""A pendulum beside its linearisation."""

import math

import numpy as np

from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.ch02_dynamic_models.pendulum_swing import TIMES, swing
from ctlteach.models.polynomial import Array
from ctlteach.views.scene import Axis, Curve, Handle, Item, Markers, Moving, Readout, Scene

# The true angle and the linear model's, in radians.
Swings = tuple[Array, Array]
_APART_DEGREES = 5


def linearised_pendulum_explorer(
    *, torque: float = 4, start: float = 0, rest: str = "hanging"
) -> Explorer:
    """Apply a torque, or drag the bob and release it, and watch the two models part."""
    controls = {
        "torque": Slider(0, 8, torque, step=0.1, label="Torque", unit="N m"),
        "start": Slider(-170, 170, start, step=1, label="Release at", unit="°"),
        "rest": Choice(["hanging", "upright"], rest, label="About"),
    }
    return Explorer(
        _swings, controls, [_drawing, _angles], readouts=_readouts, title="Pendulum", layout="ABB"
    )


def _swings(torque: float, start: float, rest: str) -> Swings:
    angle, upright = math.radians(start), rest == "upright"
    return swing(torque, angle, upright=upright), swing(torque, angle, linear=True, upright=upright)


def _drawing(swings: Swings, start: float, rest: str) -> Scene:
    up = 1 if rest == "upright" else -1
    x, y = math.sin(math.radians(start)), up * math.cos(math.radians(start))
    circle = np.linspace(0, 2 * np.pi, 91)
    true, linear = swings[0][::2], swings[1][::2]
    # A runaway linear model would only spin, so its bob stops after half a turn.
    linear = linear.clip(-np.pi, np.pi) if rest == "upright" else linear
    items: list[Item] = [
        Curve(np.sin(circle), np.cos(circle), "guide"),
        Curve([0, x], [0, y], "guide"),
        Markers([0], [0]),
        *_rod_and_bob(linear, up, "comparison", 7),
        *_rod_and_bob(true, up, "output", 10),
        Handle(x, y, "Release point", lambda x, y: {"start": math.degrees(math.atan2(x, up * y))}),
    ]
    side = Axis("", "", -1.25, 1.25)
    return Scene("Drag the release point", side, side, items, equal=True, bare=True)


def _rod_and_bob(angle: Array, up: int, style: str, radius: float) -> list[Moving]:
    return [
        Moving(TIMES[::2], 0, 0, [0, up * 1j], style, angle=-up * angle),
        Moving(TIMES[::2], np.sin(angle), up * np.cos(angle), style=style, radius=radius),
    ]


def _angles(swings: Swings) -> Scene:
    true, linear = np.degrees(swings)
    items = [
        Curve(TIMES, true, "output", "true"),
        Curve(TIMES, linear.clip(-1e4, 1e4), "comparison", "linear", dashed=True),
    ]
    y = Axis.fitting("Angle", "°", true.clip(-400, 400), linear.clip(-400, 400), margin=0.15)
    return Scene("Angle from the rest position", Axis("Time", "s", 0, TIMES[-1]), y, items)


def _readouts(swings: Swings, rest: str) -> list[Readout]:
    true, linear = np.degrees(swings)
    apart = TIMES[np.abs(true - linear) > _APART_DEGREES]
    peak, predicted = np.abs(true).max(), np.abs(linear).max()
    runaway = rest == "upright" and predicted > 360
    when = f"after {apart[0]:.2f} s" if apart.size else f"not within {TIMES[-1]:g} s"
    return [
        Readout("True peak", f"{peak:.1f}°" if peak <= 360 else "goes right round"),
        Readout("Linear peak", "grows without limit" if runaway else f"{predicted:.1f}°"),
        Readout(f"Models {_APART_DEGREES}° apart", when, not apart.size),
    ]
