"""Root-locus design (W. R. Evans, 1948) with every rule on show."""

from collections.abc import Sequence

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.locus import angle_condition, wrap_degrees
from ctlteach.analysis.specs import Specs
from ctlteach.explorers.controls import Hidden, Toggles
from ctlteach.explorers.editors import SpecsEditor
from ctlteach.explorers.engine import Explorer, Panel
from ctlteach.explorers.shaping import compensator_controls
from ctlteach.models import controllers as forms
from ctlteach.models.checks import checked_plant
from ctlteach.models.systems import System
from ctlteach.models.typeset import number, root, root_list
from ctlteach.views import panels
from ctlteach.views.locus_panel import OVERLAYS
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Readout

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
) -> Explorer:
    """Drag closed-loop poles along the locus, and compensator poles and zeros round the plane.

    The controller is K (s - z1).../((s - p1)...). A negative `gain` opens the negative locus.
    `overlays` may name: real axis, asymptotes, departure, breakaways, crossings, test point.
    """
    model = checked_plant(plant)

    def design(gain: float, sign: int, sections: Sequence[forms.Section]) -> Loop:
        return Loop(model, forms.compensator(sign * gain, sections, "root"))

    controls = compensator_controls(model, gain, sections, _KINDS, "root")
    pace = design(**{name: control.initial() for name, control in controls.items()}).pace
    controls |= {
        "specs": SpecsEditor(
            specs or Specs(), (*_FIGURES, "kv", "step_error", "effort"), label="Spec"
        ),
        "overlays": Toggles(OVERLAYS, overlays, label="Show"),
        "test_point": Hidden(complex(pace * (-1 + 1.2j) if test_point is None else test_point)),
    }
    shown: list[Panel] = [panels.root_locus, panels.step, panels.effort]
    return Explorer(design, controls, shown, readouts=_readouts, title="Root-locus explorer")


def _readouts(
    loop: Loop, gain: float, specs: Specs, overlays: Sequence[str], test_point: complex
) -> list[Readout]:
    slowest = sorted((p for p in loop.poles.tolist() if p.imag >= 0), key=lambda p: -p.real)
    poles = root_list(slowest[:3], 3) + (", …" if len(slowest) > 3 else "")
    readouts = loop_readouts(loop, specs, _FIGURES)
    readouts.insert(1, Readout("Poles (Padé)" if loop.open.delay else "Poles", poles))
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
