"""The panels and read-outs that the two state-feedback explorers share."""

from dataclasses import replace

from ctlteach.analysis.specs import Specs
from ctlteach.analysis.step import largest_value, measure
from ctlteach.lessons.shared.state_feedback import StateFeedback
from ctlteach.models.typeset import number
from ctlteach.views import time_panels
from ctlteach.views.scene import Readout, Scene


def output_panel(design: StateFeedback) -> Scene:
    scene = time_panels.response(design.output, "Step response", "Output y")
    return replace(scene, items=[scene.rule(y=1, style="reference"), *scene.items])


def effort_panel(design: StateFeedback) -> Scene:
    until = time_panels.sampled(design.output, None)[2]
    scene = time_panels.response(design.effort, "Control effort", "Effort u", "effort", until)
    return replace(scene, items=[scene.rule(y=0, style="axis"), *scene.items])


def figures(design: StateFeedback, specs: Specs) -> list[Readout]:
    readouts = [
        Readout("Closed loop", "stable" if design.stable else "not stable", design.stable),
        Readout("K", f"[{', '.join(number(k, digits=3) for k in design.K.ravel().round(9))}]"),
        Readout("Nbar", number(design.Nbar, digits=3)),
    ]
    if not design.stable:
        return readouts
    step = measure(design.output, specs.band)
    for label, value, unit, limit in [
        ("Overshoot", step.overshoot_pct, "%", specs.overshoot_pct),
        ("Rise time", step.rise_time, "s", specs.rise_time),
        ("Settling time", step.settling_time, "s", specs.settling_time),
        ("Peak effort", largest_value(design.effort), "", specs.effort),
    ]:
        shown = number(value, unit, 3)
        readouts.append(
            Readout(label, shown)
            if limit is None
            else Readout(f"{label} ≤ {number(limit, unit)}:", shown, value <= limit * (1 + 1e-9))
        )
    return readouts


def gains_code(design: StateFeedback) -> str:
    gains = ", ".join(f"{k:.6g}" for k in design.K.ravel())
    return f"K = [{gains}]\nNbar = {design.Nbar:.6g}"
