"""Send a sinusoid through a plant, and plot its magnitude and phase as a Bode point."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ctlteach.analysis.bode import sine_response
from ctlteach.explorers.controls import Button, Choice, Hidden, Slider, Toggle
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.shared.bode_frames import GAIN, PHASE, bode_curves, bode_frame
from ctlteach.models.plants import PLANTS
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import from_decibels, number, ratio
from ctlteach.views.machines import machine
from ctlteach.views.scene import Axis, Curve, Handle, Item, Markers, Readout, Scene

_PLANTS = {
    "oven": PLANTS["oven"],
    "mass on a spring": "1/(s^2 + 0.5s + 1)",
    "pipe with dead time": "exp(-0.5s)/(s + 1)",
}
_W = np.geomspace(0.08, 12, 150)


def sinusoid_explorer(*, plant: str = "oven", w: float = 1.0) -> Explorer:
    """`plant` is "oven", "mass on a spring" or "pipe with dead time"; `w` is in rad/s."""
    controls = {
        "plant": Choice(list(_PLANTS), plant, label="Plant"),
        "w": Slider(0.1, 10, w, log=True, unit="rad/s", label="ω"),
        "kept": Hidden((0.15, 0.4)),
        "keep": Button(lambda _, w, kept: {"kept": (*kept, w)}, label="Keep point"),
        "whole": Toggle(label="Show the whole curve"),
    }

    def adjust(changes: Mapping[str, Any]) -> Mapping[str, Any]:
        return {"kept": ()} if "plant" in changes else {}

    return Explorer(
        lambda plant: as_transfer(_PLANTS[plant]),
        controls,
        [_signals, partial(_point, GAIN), partial(_point, PHASE), _machine],
        readouts=_readouts,
        adjust=adjust,
        title="Sinusoid explorer",
        layout="DB;AC",
        height=420,
    )


def _times(model: Transfer, w: float) -> Array:
    """Long enough for the transient to die, and for two more periods."""
    until = model.delay + 4 / -model.poles.real.max() + 4 * math.pi / w
    return np.linspace(0, until, int(240 + 4 * w * until))


def _machine(model: Transfer, plant: str, w: float) -> Scene:
    kind, reach = ("spring", 2.5) if plant == "mass on a spring" else ("heater", 1.2)
    t = _times(model, w)
    y = sine_response(model, w, t)
    # A heater swings about its mean power, since it cannot cool.
    effort = np.sin(w * t) + (kind == "heater")
    title = "The temperature" if kind == "heater" else "The mass"
    return machine(kind, t, y, span=(-reach, reach), overshoot=False, effort=effort, title=title)


def _signals(model: Transfer, w: float) -> Scene:
    t = _times(model, w)
    db, phase = bode_curves(model, [w])[:, 0]
    y, steady = sine_response(model, w, t), from_decibels(db) * np.sin(w * t + math.radians(phase))
    items = [
        Curve(t, np.sin(w * t), "effort", "input"),
        Curve(t, steady, "construction", "steady state"),
        Curve(t, y, "output", "output"),
    ]
    height = Axis.fitting("Signal", "", y, steady, [-1, 1])
    return Scene("The experiment", Axis("Time", "s", 0, t[-1]), height, items)


def _point(row: int, model: Transfer, w: float, kept: tuple[float, ...], whole: bool) -> Scene:
    curve, points = bode_curves(model, _W)[row], bode_curves(model, [*kept, w])[row]
    items: list[Item] = [Curve(_W, curve, "plant")] if whole else []
    items += [
        Curve([w, w], [0, points[-1]], "guide"),
        Markers([*kept, w], points, "dot", "output"),
        Handle(w, points[-1], "frequency", lambda x, _: {"w": x}, "square", "output"),
    ]
    return bode_frame(row, _W, [curve, 0], items)


def _readouts(model: Transfer, w: float) -> list[Readout]:
    db, phase = bode_curves(model, [w])[:, 0]
    return [
        Readout("Period", number(2 * math.pi / w, "s", 3)),
        Readout("Magnitude", ratio(from_decibels(db), 3)),
        Readout("Output is late by", number(-math.radians(phase) / w, "s", 3)),
        Readout("Phase", number(phase, "°", 3)),
    ]
