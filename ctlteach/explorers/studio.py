"""The design studio: any plant, any compensator, any of the panels."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ctlteach.analysis.closed_loop import Loop, starting_gain
from ctlteach.analysis.specs import Specs
from ctlteach.explorers.controls import Choice, Control, Text, Toggle, Toggles
from ctlteach.explorers.editors import SpecsEditor
from ctlteach.explorers.engine import Explorer, call
from ctlteach.explorers.shaping import compensator_controls, keep_controller, with_controller
from ctlteach.explorers.side_panels import (
    close_up_if_crowded,
    close_up_panel,
    crowds,
    machine_parts,
)
from ctlteach.models import controllers as forms
from ctlteach.models.checks import checked_plant
from ctlteach.models.plants import PLANTS
from ctlteach.models.systems import System, as_delay_system
from ctlteach.models.transfer import Transfer
from ctlteach.views import panels as views
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Changes, Scene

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
_OVERLAYS = ("grid", "Bode asymptotes", "true scale", "step marks")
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
    overlays: Sequence[str] = (),
    machine: str | bool | None = None,
) -> Explorer:
    """Design a controller by dragging in any panel, against specifications that you set.

    The controller opens in Bode form, K (s/z + 1)/(s/p + 1); a lag or a PI section has gain 1 at
    high frequency instead. The Form menu rewrites it without changing it.

    Parameters
    ----------
    plant, sensor : system
        Continuous. Type dead time as exp(-2s).
    gain : float, optional
        The opening K; by default a lively but stable one. It may be negative.
    sections : list of sections
        The opening compensator, such as `[ctl.Lead(zero=2, pole=10)]`.
    specs : Specs, optional
        Limits that are shaded on the plots and judged under them.
    panels : list of str
        Any of "locus", "Bode", "Nyquist", "Nichols", "S/T", "step", "disturbance", "effort".
    measured : MeasuredSweep, optional
        A sweep of the plant, from `read_sweep`. Times the controller and the sensor, it is drawn
        as dots on the Bode and Nichols panels.
    overlays : list of str
        Any of "grid" for the locus, "Bode asymptotes", "true scale" for the Nyquist plot, and
        "step marks".
    machine : str or False, optional
        A drawn machine that plays the step response: "antenna", "car", "parking", "spring",
        "tank", "heater" or "ball". For a plant of the course that has one, it is offered.

    Returns
    -------
    Explorer
        Its `controller` is the present design.

    Examples
    --------
    >>> studio = ctl.design_studio("1/(s + 1)^2", gain=2, sections=[ctl.PI(0.5)])
    >>> print(studio.readouts[1])
    PI gains: kP = 2, kI = 1
    """
    overlay = _dots(measured)
    # A system that was passed in keeps its full precision until its text is edited.
    given = {_text(part): checked_plant(part) for part in (plant, sensor)}

    @lru_cache(maxsize=8)
    def read(text: str) -> Transfer:
        return given[text] if text in given else checked_plant(text)

    def design(
        plant: str,
        sensor: str,
        gain: float,
        sign: int,
        sections: Sequence[forms.Section],
        form: str,
    ) -> Loop:
        return Loop(read(plant), forms.compensator(sign * gain, sections, form), read(sensor))

    def adjust(changes: Changes, **values: Any) -> Changes:
        further = {**call(keep_controller, values, changes), **follow_plant(changes)}
        return {**further, **close_up_if_crowded(design, {**changes, **further}, values)}

    def follow_plant(changes: Changes) -> Changes:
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
        **compensator_controls(
            read(_text(plant)) * read(_text(sensor)), gain, sections, _KINDS, "bode"
        ),
        "specs": SpecsEditor(specs or Specs(), label="Spec"),
        "panels": Toggles(tuple(_PANELS), panels, label="Show"),
        "overlays": Toggles(_OVERLAYS, overlays, label="Mark"),
    }
    first = call(design, {name: control.initial() for name, control in controls.items()})
    switch, played = machine_parts(first.parts[0], machine, by_itself=False)
    controls["close_up"] = Toggle(
        crowds(first), label="Close-up", shown=lambda panels: "locus" in panels
    )
    controls["machine"] = switch
    # In this order the usual four panels put the two Bode plots one above the other.
    slots = [("Bode", 0), ("locus", 0), ("Bode", 1), *((name, 0) for name in list(_PANELS)[2:])]
    shown = [_when_chosen(name, _PANELS[name][k], overlay) for name, k in slots]
    return Explorer(
        design,
        controls,
        [*shown, _when_chosen("locus", close_up_panel, lambda scene, _: scene), played],
        readouts=with_controller(loop_readouts),
        adjust=adjust,
        title="Design studio",
        height=380,
    )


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
    name: str, panel: Callable[..., Scene | None], overlay: Callable[[Scene, Loop], Scene]
) -> Callable[..., Scene | None]:
    def chosen(loop: Loop, **values: Any) -> Scene | None:
        if name not in (values["panels"] or ("step",)):
            return None
        scene = call(panel, values, loop)
        return scene and overlay(scene, loop)

    return chosen


def _text(given: System) -> str:
    if isinstance(given, str):
        return given
    return repr(as_delay_system(checked_plant(given)))


def _preset(text: str) -> str:
    return next((name for name, known in PLANTS.items() if known == text), _OWN)
