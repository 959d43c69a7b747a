"""Moving a mass in the least time, and giving up a little of it for a quiet actuator."""

import math

import numpy as np

from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer, Panel
from ctlteach.lessons.shared.nonlinear_drawing import start_handle, with_rules
from ctlteach.lessons.shared.phase_plane import (
    arrival_time,
    least_time,
    switched_move,
    switching_speed,
)
from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import number
from ctlteach.views.scene import Axis, Curve, Item, Readout, Scene

Move = tuple[Array, Array, Array, Array]
_BAND = 0.02


def switching_curve_explorer(*, braking: float = 1, zone: float = 0) -> Explorer:
    """x'' = u with |u| <= 1. `braking` is the deceleration that the switching curve counts on."""

    def design(braking: float, zone: float, x1: float, x2: float) -> Move:
        return switched_move((x1, x2), braking=braking, zone=zone, until=10)

    controls = {
        "braking": Slider(0.3, 2, braking, step=0.01, label="Braking β"),
        "zone": Slider(0, 0.5, zone, step=0.005, label="Linear zone"),
        "x1": Slider(-5, 5, -4, label="Start x₁"),
        "x2": Slider(-2.5, 2.5, 0, label="Start x₂"),
    }
    panels: list[Panel] = [_plane, _position, _force]
    return Explorer(design, controls, panels, readouts=_readouts, title="Switching-curve explorer")


def _plane(move: Move, braking: float, zone: float, x1: float, x2: float) -> Scene:
    places = 9 * np.linspace(-1, 1, 161) ** 3
    speeds = [switching_speed(x, braking, zone) for x in places.tolist()]
    items: list[Item] = [
        Curve(places, speeds, "disturbance", "switching curve", dashed=True),
        Curve(move[1][::6], move[2][::6]),
        start_handle(x1, x2),
    ]
    x, y = Axis("Position x₁", "", -5.5, 5.5), Axis("Velocity x₂", "1/s", -3.2, 3.2)
    return with_rules(Scene("Phase plane", x, y, items))


def _position(move: Move) -> Scene:
    t, x = move[0][::12], move[1][::12]
    items = [Curve(t[[0, -1]], [0, 0], "reference"), Curve(t, x)]
    return Scene("Position", Axis("Time", "s", 0, t[-1]), Axis.fitting("x₁", "", x, 0), items)


def _force(move: Move) -> Scene:
    t, u = move[0][::3], move[3][::3]
    y = Axis("u", "", -1.2, 1.2)
    return Scene("Force", Axis("Time", "s", 0, t[-1]), y, [Curve(t, u, "effort")])


def _readouts(move: Move, x1: float, x2: float) -> list[Readout]:
    t, x, _, u = move
    arrival, jumps = arrival_time(t, x, _BAND), np.count_nonzero(np.abs(np.diff(u)) > 1)
    return [
        Readout(
            f"Within ±{_BAND} from", "not yet" if math.isinf(arrival) else number(arrival, "s", 3)
        ),
        Readout("Least time to rest", number(least_time(x1, x2), "s", 3)),
        Readout("Chatter", "u jumps between its limits" if jumps > 5 else "none", bool(jumps <= 5)),
    ]
