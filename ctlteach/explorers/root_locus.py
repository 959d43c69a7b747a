"""Root-locus design (W. R. Evans, 1948) with every rule on show."""

from collections.abc import Sequence
from typing import Any

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.locus import angle_condition, wrap_degrees
from ctlteach.analysis.specs import Specs
from ctlteach.design.sampled_loop import sampled_compensator, to_z
from ctlteach.explorers.controls import Hidden, Toggle, Toggles
from ctlteach.explorers.editors import SpecsEditor
from ctlteach.explorers.engine import Explorer, call
from ctlteach.explorers.shaping import compensator_controls, keep_controller, with_controller
from ctlteach.explorers.side_panels import (
    close_up_if_crowded,
    close_up_panel,
    crowds,
    machine_parts,
    one_large,
)
from ctlteach.models import controllers as forms
from ctlteach.models.checks import checked_plant
from ctlteach.models.systems import System
from ctlteach.models.typeset import number, root, root_list
from ctlteach.views import panels
from ctlteach.views.locus_panel import OVERLAYS
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.sampled_panels import sampled_readouts
from ctlteach.views.scene import Changes, Readout

_KINDS = (
    forms.Zero,
    forms.Pole,
    forms.ZeroPair,
    forms.PolePair,
    forms.Lead,
    forms.Lag,
    forms.Notch,
)
_FIGURES = ("overshoot_pct", "rise_time", "settling_time", "damping")
# How far from 180 degrees a hand-placed test point may be and still count as on the locus.
_NEAR_ENOUGH = 2.0


def root_locus_explorer(
    plant: System,
    *,
    gain: float | None = None,
    sections: Sequence[forms.Section] = (),
    specs: Specs | None = None,
    overlays: Sequence[str] = (),
    test_point: complex | None = None,
    machine: str | bool | None = None,
) -> Explorer:
    """Drag closed-loop poles along the locus, and compensator poles and zeros round the plane.

    The controller opens in root form, K (s + z)/(s + p). The Form menu rewrites it in Bode form,
    and changes K so that it stays the same controller.

    Parameters
    ----------
    plant : system
        In s or in z. The sections stay in s either way, and reach z by Tustin's map.
    gain : float, optional
        The opening K; by default a lively but stable one. It may be negative.
    sections : list of sections
        The opening compensator, such as `[ctl.Lead(zero=2, pole=10)]`.
    specs : Specs, optional
        Limits that are shaded on the plots and judged under them.
    overlays : list of str
        Any of "real axis", "asymptotes", "departure", "breakaways", "crossings", "test point",
        "grid" and "step marks".
    test_point : complex, optional
        Where the angle condition is first shown.
    machine : str or False, optional
        A drawn machine that plays the step response: "antenna", "car", "parking", "spring",
        "tank", "heater" or "ball". A plant of the course that is one of these brings its own.

    Returns
    -------
    Explorer
        Its `controller` is the present design.

    Examples
    --------
    >>> explorer = ctl.root_locus_explorer("1/(s(s + 1))", gain=70, sections=[ctl.Lead(2, 10)])
    >>> print(explorer.readouts[0])
    C(s) = 70(s + 2) / (s + 10)
    """
    model = checked_plant(plant, sampled=True)

    def design(gain: float, sign: int, sections: Sequence[forms.Section], form: str) -> Loop:
        return Loop(model, sampled_compensator(sign * gain, sections, form, model.dt))

    def adjust(changes: Changes, **values: Any) -> Changes:
        further = call(keep_controller, {**values, "dt": model.dt}, changes)
        return {**further, **close_up_if_crowded(design, changes, values)}

    controls = compensator_controls(model, gain, sections, _KINDS, "root")
    first = design(**{name: control.initial() for name, control in controls.items()})
    pace, (switch, played) = first.pace, machine_parts(model, machine)
    point = to_z(pace * (-1 + 1.2j), model.dt) if model.dt else pace * (-1 + 1.2j)
    controls |= {
        "specs": SpecsEditor(
            specs or Specs(), (*_FIGURES, "kv", "step_error", "effort"), label="Spec"
        ),
        "close_up": Toggle(crowds(first), label="Close-up"),
        "machine": switch,
        "overlays": Toggles((*OVERLAYS, "step marks"), overlays, label="Show"),
        "test_point": Hidden(complex(point if test_point is None else test_point)),
    }
    return Explorer(
        design,
        controls,
        [panels.root_locus, panels.step, panels.effort, close_up_panel, played],
        readouts=with_controller(_readouts),
        adjust=adjust,
        title="Root-locus explorer",
        layout=one_large,
    )


def _readouts(
    loop: Loop, gain: float, specs: Specs, overlays: Sequence[str], test_point: complex
) -> list[Readout]:
    upper = (p for p in loop.poles.tolist() if p.imag >= 0)
    slowest = sorted(upper, key=lambda p: -abs(p) if loop.open.dt else -p.real)
    poles = root_list(slowest[:3], 4 if loop.open.dt else 3) + (", …" if len(slowest) > 3 else "")
    readouts = loop_readouts(loop, specs, _FIGURES) + sampled_readouts(loop)
    readouts.insert(
        1, Readout("Poles (Padé)" if loop.rational is not loop.open else "Poles", poles)
    )
    if "test point" in overlays:
        condition = angle_condition(loop.rational.scaled(1 / gain), test_point)
        missing = wrap_degrees(180 - condition.phase)
        on_locus = abs(missing) <= _NEAR_ENOUGH
        result = (
            f"on the locus, at K = {number(condition.gain, digits=3)}"
            if on_locus
            else f"off the locus, which needs {missing:+.1f}° more"
        )
        at = root(test_point, 3).replace("±", "+" if test_point.imag > 0 else "-")
        readouts.append(
            Readout(f"Angle of L at {at}", f"{condition.phase:.1f}°: {result}", on_locus)
        )
    return readouts
