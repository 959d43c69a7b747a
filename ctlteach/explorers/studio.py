"""The design studio: any plant, any compensator, any of the panels."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ctlteach.analysis.closed_loop import Loop, starting_gain
from ctlteach.analysis.specs import Specs
from ctlteach.explorers.controls import Choice, Control, Text, Toggles
from ctlteach.explorers.editors import SpecsEditor
from ctlteach.explorers.engine import Explorer, call
from ctlteach.explorers.shaping import compensator_controls
from ctlteach.models import controllers as forms
from ctlteach.models.checks import checked_plant
from ctlteach.models.plants import PLANTS
from ctlteach.models.systems import System, as_delay_system
from ctlteach.models.transfer import Transfer
from ctlteach.views import panels as views
from ctlteach.views.scene import Scene

if TYPE_CHECKING:
    from ctlteach.measured import MeasuredSweep

_KINDS = (
    forms.Lead, forms.Lag, forms.PI, forms.SeriesPID, forms.Notch, forms.Integrator,
    forms.Zero, forms.Pole, forms.ZeroPair, forms.PolePair,
)  # fmt: skip
_PANELS: dict[str, Sequence[Callable[..., Scene]]] = {
    "locus": [views.root_locus],
    "Bode": [views.bode_gain, views.bode_phase],
    "Nyquist": [views.nyquist],
    "Nichols": [views.nichols],
    "S/T": [views.sensitivities],
    "step": [views.step],
    "disturbance": [views.disturbance],
    "effort": [views.effort],
}
_OWN = "your own"


def design_studio(
    plant: System = PLANTS["motor"],
    *,
    sensor: System = 1,
    gain: float | None = None,
    sections: Sequence[forms.Section] = (),
    specs: Specs | None = None,
    panels: Sequence[str] = ("locus", "Bode", "step"),
    measured: MeasuredSweep | None = None,
) -> Explorer:
    """Design a controller by dragging in any panel, against specifications that you set.

    The controller is K times sections in Bode form. `panels` may name: locus, Bode, Nyquist,
    Nichols, S/T, step, disturbance, effort. Type dead time into the plant as exp(-2s).
    `measured` is a sweep of the plant, from `read_sweep`. Times the controller and the sensor, it
    is drawn as dots on the Bode and Nichols panels.
    """
    overlay = _dots(measured)
    # A system that was passed in keeps its full precision until its text is edited.
    given = {_text(part): checked_plant(part) for part in (plant, sensor)}

    @lru_cache(maxsize=8)
    def read(text: str) -> Transfer:
        return given[text] if text in given else checked_plant(text)

    def design(
        plant: str, sensor: str, gain: float, sign: int, sections: Sequence[forms.Section]
    ) -> Loop:
        return Loop(read(plant), forms.compensator(sign * gain, sections), read(sensor))

    def adjust(changes: Mapping[str, Any]) -> Mapping[str, Any]:
        if changes.get("preset", _OWN) != _OWN:
            text = PLANTS[changes["preset"]]
            start = starting_gain(read(text))
            return {
                "plant": text,
                "sensor": "1",
                "sections": (),
                "gain": abs(start),
                "sign": int(np.sign(start)),
            }
        return {"preset": _preset(changes["plant"])} if "plant" in changes else {}

    controls: dict[str, Control] = {
        "preset": Choice((_OWN, *PLANTS), _preset(_text(plant)), label="Plant"),
        "plant": Text(_text(plant), 280, label="G ="),
        "sensor": Text(_text(sensor), 130, label="Sensor"),
        "specs": SpecsEditor(specs or Specs(), label="Spec"),
        **compensator_controls(
            read(_text(plant)) * read(_text(sensor)), gain, sections, _KINDS, "bode"
        ),
        "panels": Toggles(tuple(_PANELS), panels, label="Show"),
    }
    # In this order the usual four panels put the two Bode plots one above the other.
    slots = [("Bode", 0), ("locus", 0), ("Bode", 1), *((name, 0) for name in list(_PANELS)[2:])]
    shown = [_when_chosen(name, _PANELS[name][k], overlay) for name, k in slots]
    return Explorer(design, controls, shown, adjust=adjust, title="Design studio", height=380)


def _dots(measured: MeasuredSweep | None) -> Callable[[Scene, Loop], Scene]:
    if measured is None:
        return lambda scene, _: scene
    # The readers and fits are slow to import, and most designs have no sweep.
    from ctlteach.measured import MeasuredSweep
    from ctlteach.views.measured_panels import with_sweep

    if not isinstance(measured, MeasuredSweep):
        raise ValueError("Give measured= a sweep, as in measured=ctl.read_sweep(path).")
    return lambda scene, loop: with_sweep(scene, loop, measured)


def _when_chosen(
    name: str, panel: Callable[..., Scene], overlay: Callable[[Scene, Loop], Scene]
) -> Callable[..., Scene | None]:
    def chosen(loop: Loop, **values: Any) -> Scene | None:
        if name not in (values["panels"] or ("step",)):
            return None
        return overlay(call(panel, values, loop), loop)

    return chosen


def _text(given: System) -> str:
    if isinstance(given, str):
        return given
    return repr(as_delay_system(checked_plant(given)))


def _preset(text: str) -> str:
    return next((name for name, known in PLANTS.items() if known == text), _OWN)
