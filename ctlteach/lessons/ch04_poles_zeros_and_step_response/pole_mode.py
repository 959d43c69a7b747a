"""A pole's place in the plane, and the motion that belongs to it."""

import math
from dataclasses import replace

import numpy as np

from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.models.typeset import number, root
from ctlteach.views.machines import machine
from ctlteach.views.plane import plane
from ctlteach.views.scene import Axis, Curve, Handle, Readout, Scene

_TIMES = np.linspace(0, 8, 500)


def pole_mode_explorer(*, pole: complex = -0.5 + 3j) -> Explorer:
    """Drag a pole anywhere in the plane and see its mode, exp(real t) cos(imaginary t)."""
    controls = {
        "real": Slider(-4, 1, pole.real, step=0.05, unit="1/s", label="Real part"),
        "imag": Slider(0, 8, abs(pole.imag), step=0.05, unit="rad/s", label="Imaginary part"),
    }
    return Explorer(
        lambda real, imag: complex(real, imag),
        controls,
        [_plane, _mode, _mass],
        readouts=_readouts,
        title="Pole explorer",
        layout="ABC",
        height=320,
    )


def _plane(pole: complex) -> Scene:
    def move(x: float, y: float) -> dict[str, float]:
        # Both axes attract the pole, since no hand lands on them exactly.
        return {"real": x if abs(x) > 0.08 else 0, "imag": abs(y) if abs(y) > 0.15 else 0}

    frame = plane("s-plane", [-4, 1, 4j, pole])
    handles = [Handle(pole.real, y, "pole", move, "cross") for y in (pole.imag, -pole.imag)]
    guide = Curve([0, pole.real, pole.real], [pole.imag, pole.imag, 0], "guide")
    return replace(frame, items=[*frame.items, guide, *handles])


def _mode(pole: complex) -> Scene:
    mode = np.exp(pole * _TIMES)
    top = 1.1 * min(np.abs(mode).max(), 5)
    items = [
        Curve(_TIMES, np.abs(mode), "construction", "envelope"),
        Curve(_TIMES, -np.abs(mode), "construction"),
        Curve(_TIMES, mode.real, "output", "mode"),
    ]
    return Scene("Its motion", Axis("Time", "s", 0, _TIMES[-1]), Axis("Mode", "", -top, top), items)


def _mass(pole: complex) -> Scene:
    mode = np.exp(pole * _TIMES)
    reach = 1.2 * min(np.abs(mode).max(), 5)
    return machine("spring", _TIMES, mode.real, 0, span=(-reach, reach), overshoot=False)


def _readouts(pole: complex) -> list[Readout]:
    fate = "dies away" if pole.real < 0 else "grows" if pole.real else "neither grows nor dies"
    readouts = [Readout("Pole", root(pole, 3)), Readout("The mode", fate, pole.real < 0)]
    if pole.real:
        name = "Halves every" if pole.real < 0 else "Doubles every"
        readouts.append(Readout(name, number(math.log(2) / abs(pole.real), "s", 3)))
    period = 2 * math.pi / pole.imag if pole.imag else None
    return [*readouts, Readout("Period", number(period, "s", 3))]
