"""A pitch autopilot for a small aircraft, with a trim tab that unloads the elevator."""

from dataclasses import replace

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.specs import Specs
from ctlteach.explorers.controls import Slider, Toggle
from ctlteach.explorers.engine import Explorer, Panel
from ctlteach.lessons.ch09_root_locus_design.loci import close_up, locus_against
from ctlteach.models.controllers import PI, Lead, Section, compensator
from ctlteach.models.plants import PLANTS
from ctlteach.models.systems import as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number
from ctlteach.views import panels, time_panels
from ctlteach.views.controller_text import controller_readouts
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Axis, Handle, Readout, Scene

_SPECS = Specs(overshoot_pct=10, rise_time=1, damping=0.4)
_TIMES = np.r_[np.linspace(0, 3, 200), np.linspace(3.05, 40, 300)]


class _Flight(Loop):
    """The whole loop, and the loop without the tab."""

    untrimmed: Loop


def pitch_autopilot_explorer(
    *, gain: float = 0.3, lead: bool = False, trim: bool = False
) -> Explorer:
    """The elevator is K (s + z)/(s + p) times the error; the tab moves at KI times that."""
    plant = as_transfer(PLANTS["aircraft pitch"])

    def design(gain: float, lead: bool, zero: float, pole: float, trim: bool, ki: float) -> _Flight:
        sections: list[Section] = [Lead(zero, pole)] if lead else []
        flight = _Flight(
            plant, compensator(gain, [*sections, PI(ki)] if trim else sections, "root")
        )
        flight.untrimmed = Loop(plant, compensator(gain, sections, "root"))
        return flight

    controls = {
        "gain": Slider(0.05, 10, gain, log=True, label="Gain K"),
        "lead": Toggle(lead, label="Lead"),
        "trim": Toggle(trim, label="Trim tab"),
        "zero": Slider(0.5, 15, 3, log=True, label="Zero z", unit="1/s", shown=lambda lead: lead),
        "pole": Slider(3, 60, 20, log=True, label="Pole p", unit="1/s", shown=lambda lead: lead),
        "ki": Slider(0.01, 3, 0.05, log=True, label="kI", unit="1/s", shown=lambda trim: trim),
    }
    shown: list[Panel] = [_locus, _command, _weight_shift, _trim_locus]
    return Explorer(design, controls, shown, readouts=_readouts, title="Autopilot", height=380)


def _locus(flight: _Flight, gain: float, lead: bool, zero: float, pole: float) -> Scene:
    scene = locus_against("gain", gain, flight, "Locus against K")
    handles = [
        Handle(-zero, 0, "lead zero", lambda x, _: {"zero": -x}, "ring"),
        Handle(-pole, 0, "lead pole", lambda x, _: {"pole": -x}, "cross"),
    ]
    return replace(scene, items=[*scene.items, *(handles if lead else ())])


def _trim_locus(flight: _Flight, trim: bool, ki: float) -> Scene | None:
    if not trim:
        return None
    L = flight.untrimmed.open
    t_over_s = Transfer(L.num, np.append(np.polyadd(L.den, L.num), 0))
    scene = locus_against("ki", ki, Loop(t_over_s, ki), "Locus against kI, near the origin")
    return close_up(scene, (-3, 0.5), (-1.2, 1.2))


def _command(flight: _Flight) -> Scene:
    scene = panels.step(flight, _SPECS)
    return replace(
        scene,
        title="Pilot asks for 1° nose up",
        x=replace(scene.x, high=min(scene.x.high, 8)),
        y=replace(scene.y, name="Pitch", unit="°"),
    )


def _weight_shift(flight: _Flight, trim: bool, ki: float) -> Scene:
    # Together the two surfaces give -T times the moment; the elevator's share is s/(s + KI).
    plant, lead, _ = flight.untrimmed.parts
    tab = Transfer(np.array([1, ki]), np.array([1.0, 0])) if trim else 1
    elevator = -Loop(plant * lead, 1, tab).curve()(_TIMES)[0]
    curves = {"pitch": flight.curve("disturbance")(_TIMES)[0], "elevator": elevator}
    if trim:
        curves["tab"] = -flight.curve()(_TIMES)[0] - elevator
    scene = time_panels.signals(_TIMES, curves, "A passenger moves aft")
    return replace(scene, y=Axis.fitting("Angle", "°", np.clip(list(curves.values()), -8, 8), 0))


def _readouts(flight: _Flight, gain: float, trim: bool) -> list[Readout]:
    readouts = controller_readouts(flight.untrimmed.parts[1], "root", gain)
    readouts += loop_readouts(flight, _SPECS, ("step_error",))
    if trim and flight.report.stable:
        unloading = number(4.6 / -flight.poles.real.max(), "s", 3)
        readouts.append(Readout("Unloading time, 4.6/σ", unloading))
    return readouts
