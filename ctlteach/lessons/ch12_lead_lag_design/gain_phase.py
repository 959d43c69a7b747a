"""H. W. Bode's gain-phase relation: the slope near crossover sets the phase margin."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ctlteach.analysis.bode import phase_from_gain
from ctlteach.analysis.closed_loop import Loop
from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.shared.bode_frames import GAIN, PHASE, bode_curves, bode_frame
from ctlteach.models.controllers import Integrator, Lead, compensator
from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import from_decibels, number
from ctlteach.views import panels
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Curve, Handle, Item, Readout, Scene

# Each has magnitude 1 at every frequency.
_EXTRAS = {"nothing": "1", "dead time": "exp(-0.4s)", "right-half-plane zero": "(4 - s)/(4 + s)"}
_W = np.geomspace(0.01, 100, 81)


class Shape(NamedTuple):
    loop: Loop
    curves: Array
    slope: Array
    integral: Array


def gain_phase_explorer(*, zero: float = 0.5, pole: float = 2.0) -> Explorer:
    """Compare the phase of K (s/zero + 1)/(s² (s/pole + 1)) with what its slope predicts.

    Parameters
    ----------
    zero, pole : float
        The break frequencies, in rad/s. K always puts the crossover at 1 rad/s.

    Returns
    -------
    Explorer

    Examples
    --------
    >>> round(gain_phase_explorer().design.loop.report.phase_margin)
    37
    """
    controls = {
        "zero": Slider(0.05, 10, zero, log=True, unit="rad/s", label="Zero"),
        "pole": Slider(0.1, 20, pole, log=True, unit="rad/s", label="Pole"),
        "extra": Choice(list(_EXTRAS), label="Add"),
    }
    return Explorer(
        _shape,
        controls,
        [partial(_panel, GAIN), partial(_panel, PHASE), lambda shape: panels.step(shape.loop)],
        readouts=_readouts,
        title="Gain-phase explorer",
        layout="AAACC;BBBCC",
    )


def _shape(zero: float, pole: float, extra: str) -> Shape:
    gain = math.hypot(1, 1 / pole) / math.hypot(1, 1 / zero)
    loop = Loop(_EXTRAS[extra], compensator(gain, [Lead(zero, pole), Integrator(), Integrator()]))
    curves = bode_curves(loop.open, _W)
    slope = np.gradient(curves[GAIN] / 20, np.log10(_W))
    return Shape(loop, curves, slope, phase_from_gain(_W, from_decibels(curves[GAIN])))


def _panel(row: int, shape: Shape, zero: float, pole: float) -> Scene:
    curve = shape.curves[row]

    def grip(name: str, w: float, marker: str) -> Handle:
        return Handle(w, float(np.interp(w, _W, curve)), name, lambda x, _: {name: x}, marker)

    items: list[Item] = [Curve([1, 1], [-1e4, 1e4], "guide")]
    if row == PHASE:
        items += [
            Curve(_W, shape.integral, "highlight", "Bode's integral"),
            Curve(_W, 90 * shape.slope, "controller", "90° per 20 dB/decade", dashed=True),
        ]
    items += [
        Curve(_W, curve, "loop", "true" if row == PHASE else ""),
        grip("zero", zero, "ring"),
        grip("pole", pole, "cross"),
    ]
    return bode_frame(row, _W, [-40, 40] if row == GAIN else [curve.clip(-270), -180, -90], items)


def _readouts(shape: Shape, zero: float, pole: float) -> list[Readout]:
    slope, phase = (float(np.interp(1, _W, values)) for values in (shape.slope, shape.integral))
    return [
        *loop_readouts(shape.loop, figures=("phase_margin", "overshoot_pct")),
        Readout("Margin from the magnitude alone", number(round(180 + phase, 3), "°", 3)),
        Readout("Slope at crossover", f"{20 * slope:.0f} dB/decade"),
        Readout("Pole/zero", number(pole / zero, digits=3)),
    ]
