"""How crossover and phase margin set the closed loop's bandwidth, peak and step response."""

import math
from dataclasses import replace

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.crossings import solve
from ctlteach.analysis.loop import HALF_POWER_DB
from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.shared.bode_frames import GAIN, bode_curves, bode_frame
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number, ratio
from ctlteach.views import panels
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Curve, Handle, Item, Label, Markers, Readout, Scene

_W = np.geomspace(0.05, 30, 300)


def bandwidth_explorer(*, crossover: float = 1.0, margin: float = 45) -> Explorer:
    """See how the crossover and the phase margin of K/(s (s/p + 1)) set the closed loop.

    Parameters
    ----------
    crossover : float
        The gain crossover frequency, in rad/s.
    margin : float
        The phase margin, in degrees.

    Returns
    -------
    Explorer

    Examples
    --------
    >>> round(bandwidth_explorer(crossover=2).design.report.bandwidth, 1)
    3.2
    """
    controls = {
        "crossover": Slider(0.3, 5, crossover, log=True, unit="rad/s", label="Crossover"),
        "margin": Slider(10, 89, margin, step=1, unit="°", label="Phase margin"),
    }
    return Explorer(
        _loop,
        controls,
        [_gains, panels.step],
        readouts=_readouts,
        title="Bandwidth explorer",
        height=340,
    )


def _loop(crossover: float, margin: float) -> Loop:
    angle = math.radians(margin)
    gain, pole = crossover / math.sin(angle), crossover * math.tan(angle)
    return Loop(Transfer(np.array([gain]), np.array([1 / pole, 1, 0])))


def _gains(loop: Loop, crossover: float) -> Scene:
    edge = loop.report.bandwidth or crossover
    items: list[Item] = [
        Curve(_W[[0, -1]], [-HALF_POWER_DB] * 2, "guide"),
        Curve(_W, bode_curves(loop.open, _W)[GAIN], "loop", "|L|"),
        Curve(_W, bode_curves(loop.closed("S"), _W)[GAIN], "sensitivity", "|S|"),
        Curve(_W, bode_curves(loop.closed("T"), _W)[GAIN], "complementary", "|T|", dashed=True),
        Markers([edge], [-HALF_POWER_DB], "dot", "complementary"),
        Label(edge, -HALF_POWER_DB, "bandwidth", "complementary"),
        Handle(crossover, 0, "crossover", lambda x, _: {"crossover": x}, "square", "loop"),
    ]
    return replace(bode_frame(GAIN, _W, [-25, 16], items), title="Open and closed loop")


def _readouts(loop: Loop, crossover: float) -> list[Readout]:
    report, sensitivity = loop.report, loop.closed("S")
    rejection = solve(lambda w: abs(sensitivity(1j * w)) ** 2 - 0.5, crossover / 10, 2 * crossover)
    return [
        *loop_readouts(loop, figures=("bandwidth", "rise_time", "overshoot_pct", "damping")),
        Readout("Bandwidth/crossover", number((report.bandwidth or 0) / crossover, digits=3)),
        Readout("Resonant peak", ratio(report.mt, 3)),
        Readout("Rejects disturbances up to", number(rejection, "rad/s", 3)),
    ]
