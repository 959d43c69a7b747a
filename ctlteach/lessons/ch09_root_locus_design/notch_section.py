"""A notch steers the departure from a resonance, provided it is on the right side."""

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.locus import branch_angles, wrap_degrees
from ctlteach.analysis.second_order import damping
from ctlteach.explorers.controls import Slider, Toggle
from ctlteach.explorers.engine import Explorer, Panel
from ctlteach.lessons.ch09_root_locus_design.loci import close_up, fixed_locus
from ctlteach.models.controllers import Lag, Lead, Notch, Section, compensator
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number
from ctlteach.views import time_panels
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Handle, Readout, Scene

_GAIN, _SECTIONS = 91, (Lead(2, 13), Lag(0.05, 0.01))
_TIMES = np.linspace(0, 4, 801)


def notch_section_explorer(*, w: float = 40, resonance: float = 50) -> Explorer:
    """The lead-lag design on a motor with a flexible shaft, and a notch at `w` rad/s."""

    def design(notched: bool, w: float, zeta: float, resonance: float) -> Loop:
        plant = Transfer(np.array([resonance**2]), np.convolve([1, 1, 0], [1, 1, resonance**2]))
        notch: list[Section] = [Notch(w, zeta)] if notched else []
        return Loop(plant, compensator(_GAIN, [*_SECTIONS, *notch], "root"))

    def in_use(notched: bool) -> bool:
        return notched

    controls = {
        "resonance": Slider(35, 70, resonance, step=0.5, label="Resonance", unit="rad/s"),
        "notched": Toggle(True, label="Notch"),
        "w": Slider(30, 80, w, step=0.5, label="Notch ω0", unit="rad/s", shown=in_use),
        "zeta": Slider(0.002, 0.5, 0.0067, log=True, label="Notch ζ", shown=in_use),
    }
    shown: list[Panel] = [_near_resonance, _step, _acceleration]
    return Explorer(design, controls, shown, readouts=_readouts, title="Notch explorer", height=350)


def _near_resonance(loop: Loop, notched: bool, w: float, zeta: float, resonance: float) -> Scene:
    heights, handles = [resonance], []
    if notched:
        at = Notch(w, zeta).grips()[0].at
        heights += [resonance + 8, w]
        handles.append(Handle(at.real, at.imag, "notch zero", lambda _, y: {"w": y}, "ring"))
    scene = fixed_locus(loop, _GAIN, "Root locus, near the resonance", handles)
    return close_up(scene, (-6, 6), (min(heights) - 3, max(heights) + 3))


def _step(loop: Loop) -> Scene:
    return time_panels.signals(
        _TIMES, {"reference": 1, "": loop.curve()(_TIMES)[0].clip(-3, 5)}, "Step response"
    )


def _acceleration(loop: Loop) -> Scene:
    # The shaft's twist shows in acceleration long before it shows in angle.
    return time_panels.signals(
        _TIMES, {"": loop.curve()(_TIMES)[2]}, "Acceleration of the antenna", "y″", "1/s²"
    )


def _readouts(loop: Loop, resonance: float) -> list[Readout]:
    def distance(point: complex) -> float:
        return abs(point - 1j * resonance)

    angles = min(branch_angles(loop.open, True), key=lambda pair: distance(pair[0]))[1]
    mode = min(loop.poles.tolist(), key=distance)
    return [
        *loop_readouts(loop, figures=("overshoot_pct",)),
        Readout("Departure angle", ", ".join(number(wrap_degrees(a), "°", 3) for a in angles)),
        Readout("Resonance decays at", number(-mode.real, "1/s", 2)),
        Readout("Its damping ratio", number(damping(mode), digits=2)),
    ]
