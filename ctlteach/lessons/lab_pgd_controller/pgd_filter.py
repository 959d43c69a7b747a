"""The family of biquads that pass through one point of the Bode plot."""

import math
from dataclasses import replace

import numpy as np

from ctlteach.analysis.frequency import frequency_response
from ctlteach.design.pgd import Biquad, biquad
from ctlteach.explorers.code import system_code
from ctlteach.explorers.controls import Control, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.models.systems import as_transfer
from ctlteach.models.typeset import decibels, from_decibels, number, ratio
from ctlteach.views.scene import Axis, Curve, Handle, Item, Markers, Readout, Scene


class _Filter:
    def __init__(self, shape: Biquad, w: float) -> None:
        self.shape, self.controller = shape, shape.system
        corners = [w, shape.wz, shape.wp]
        self.axis = Axis("ω", "rad/s", min(corners) / 20, max(corners) * 20, log=True)
        self.w = np.union1d(np.geomspace(self.axis.low / 10, self.axis.high * 10, 400), corners)
        gain, self.phase = frequency_response(self.controller, self.w)
        self.db = np.array([decibels(size) for size in gain])


def shape_controls(zeta_z: float, zeta_p: float, split: float) -> dict[str, Control]:
    return {
        "zeta_z": Slider(0.1, 10, zeta_z, log=True, label="ζ zeros"),
        "zeta_p": Slider(0.1, 10, zeta_p, log=True, label="ζ poles"),
        "split": Slider(0.02, 0.98, split, label="Split"),
    }


def pgd_filter_explorer(
    *,
    gain: float = 14.66,
    phase: float = 155,
    w: float = 355,
    zeta_z: float = 1,
    zeta_p: float = 1,
    split: float = 0.5,
) -> Explorer:
    """Drag the pinned point, and slide the three freedoms that leave it where it is."""

    def design(
        gain: float, phase: float, w: float, zeta_z: float, zeta_p: float, split: float
    ) -> _Filter:
        return _Filter(biquad(gain, phase, w, zeta_z, zeta_p, split), w)

    controls = {
        "gain": Slider(gain / 100, gain * 100, gain, log=True, label="Magnitude"),
        "phase": Slider(-178, 178, phase, step=1.0, label="Phase", unit="°"),
        "w": Slider(w / 100, w * 100, w, log=True, label="at ω", unit="rad/s"),
        **shape_controls(zeta_z, zeta_p, split),
    }
    return Explorer(
        design,
        controls,
        [_magnitude, _phase],
        readouts=_readouts,
        code=lambda made: f"g1 = {system_code(as_transfer(made.controller))}",
        title="PGD filter",
        height=320,
    )


def _corners(made: _Filter, values: np.ndarray, legend: bool) -> list[Markers]:
    marks = ((made.shape.wz, "ring", "ωz"), (made.shape.wp, "cross", "ωp"))
    return [
        Markers([w], [np.interp(w, made.w, values)], shape, "plant", name * legend)
        for w, shape, name in marks
    ]


def _magnitude(made: _Filter, gain: float, w: float) -> Scene:
    pin = Handle(
        w, decibels(gain), "gain", lambda x, y: {"w": x, "gain": from_decibels(y)}, "square", "loop"
    )
    around = decibels(gain) + np.array([-10, 10])
    y = replace(Axis.fitting("Magnitude", "dB", made.db, around), step=10)
    items: list[Item] = [Curve(made.w, made.db, "controller"), *_corners(made, made.db, True)]
    return Scene("Magnitude of the biquad", made.axis, y, [*items, pin])


def _phase(made: _Filter, phase: float, w: float) -> Scene:
    pin = Handle(w, phase, "phase", lambda x, y: {"w": x, "phase": y}, "square", "loop")
    y = replace(Axis.fitting("Phase", "°", made.phase, [0, math.copysign(180, phase)]), step=45)
    items: list[Item] = [
        Curve(made.w, made.phase, "controller"),
        *_corners(made, made.phase, False),
    ]
    return Scene("Phase of the biquad", made.axis, y, [*items, pin])


def _readouts(made: _Filter) -> list[Readout]:
    shape = made.shape
    return [
        Readout("ωz", number(shape.wz, "rad/s")),
        Readout("ωp", number(shape.wp, "rad/s")),
        Readout("DC gain", ratio(shape.dc_gain, 3)),
        Readout("High-frequency gain", ratio(shape.k, 3)),
        Readout("Their ratio", number(shape.k / shape.dc_gain, digits=3)),
    ]
