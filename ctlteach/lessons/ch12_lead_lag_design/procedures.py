"""The lead, lag, PI and PID procedures step by step, with corners to drag at any step."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.frequency import frequency_response
from ctlteach.analysis.loop import loop_report
from ctlteach.analysis.specs import Specs
from ctlteach.design.lead_lag import frequencies_with_margin, lead_at
from ctlteach.explorers.controls import Button, Choice, Hidden, Slider
from ctlteach.explorers.editors import Sections
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.shared.bode_frames import GAIN, PHASE, bode_curves
from ctlteach.models.controllers import PI, Lag, Lead, Section, SeriesPID, compensator
from ctlteach.models.plants import PLANTS
from ctlteach.models.systems import as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.views import panels
from ctlteach.views.frequency_panels import spectrum
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Changes, Curve, Readout, Scene

_LAST = 4


class Step(NamedTuple):
    text: str
    gain: float
    sections: tuple[Section, ...] = ()


class Procedure(NamedTuple):
    plant: Transfer
    specs: Specs
    steps: list[Step]
    sensor: Transfer = as_transfer(1)


def compensator_steps_explorer(*, procedure: str = "lead", step: int = 1) -> Explorer:
    """Follow `procedure`, which is "lead", "lag", "PI" or "PID", from one of its steps 1 to 4."""
    choice = Choice(list(_PROCEDURES), procedure, label="Design")
    if step not in range(1, _LAST + 1):
        raise ValueError(f"The step must be 1, 2, 3 or 4, not {step!r}.")
    start = _settings(choice.initial(), step)
    controls = {
        "procedure": choice,
        "step": Hidden(step),
        "back": Button(lambda _, step: {"step": max(step - 1, 1)}, label="Back"),
        "next": Button(lambda _, step: {"step": min(step + 1, _LAST)}, label="Next step"),
        "gain": Slider(0.003, 100, start["gain"], log=True, label="Gain K"),
        "sections": Sections((Lead, Lag, PI, SeriesPID), start["sections"]),
        "specs": Hidden(start["specs"]),
    }

    def design(procedure: str, gain: float, sections: tuple[Section, ...]) -> Loop:
        task = _PROCEDURES[procedure]()
        return Loop(task.plant, compensator(gain, sections), task.sensor)

    def adjust(changes: Changes, procedure: str) -> Changes:
        if "procedure" not in changes and "step" not in changes:
            return {}
        return _settings(changes.get("procedure", procedure), changes.get("step", 1))

    return Explorer(
        design,
        controls,
        [_gain, _phase, panels.step, _side_effect],
        readouts=_readouts,
        adjust=adjust,
        title="Compensator steps explorer",
        layout="AAACC;BBBDD",
        height=380,
    )


def _settings(procedure: str, step: int) -> Mapping[str, Any]:
    task = _PROCEDURES[procedure]()
    _, gain, sections = task.steps[step - 1]
    return {"step": step, "gain": gain, "sections": sections, "specs": task.specs}


def _for_margin(model: Transfer, margin: float) -> tuple[float, float]:
    """The highest crossover with this phase margin, and the gain that puts it there."""
    w = frequencies_with_margin(model, margin)[-1]
    return w, 1 / float(frequency_response(model, w)[0][0])


@cache
def _lead() -> Procedure:
    plant, gain, wanted = as_transfer(PLANTS["motor"]), 10.0, 50
    before = loop_report(plant.scaled(gain))
    old, short = before.gain_crossovers[0][0], wanted - before.phase_margin
    lift = lead_at(1, short + 10).pole
    new = loop_report(plant.scaled(gain * lift)).gain_crossovers[0][0]
    steps = [
        Step(f"K = {gain:g} gives the motor its Kv. The margin is {short:.0f}° short.", gain),
        Step(
            f"Centre {short:.0f}° of lead on that crossover. The crossover moves off the peak.",
            gain,
            (lead_at(old, short),),
        ),
        Step("Allow 10° more for the plant's falling phase.", gain, (lead_at(old, short + 10),)),
        Step(
            f"Centre the lead on the new crossover, {new:.3g} rad/s, where |KG| = √α.",
            gain,
            (lead_at(new, short + 10),),
        ),
    ]
    return Procedure(plant, Specs(kv=10, phase_margin=wanted), steps)


@cache
def _lag() -> Procedure:
    plant, kv, wanted = as_transfer(PLANTS["motor"]), 10.0, 50
    w, gain = _for_margin(plant, wanted + 6)
    near, far = (Lag(zero, zero * gain / kv) for zero in (w / 2, w / 10))
    steps = [
        Step(f"K = {kv:g} gives the motor its Kv, but too little margin.", kv),
        Step(f"Lower K until the margin is {wanted}° and 6° to spare. Now Kv is too low.", gain),
        Step(f"A lag of ratio {kv / gain:.3g} restores Kv. This one is too near.", gain, (near,)),
        Step("Slide the lag down until its zero is a decade below crossover.", gain, (far,)),
    ]
    return Procedure(plant, Specs(kv=kv, phase_margin=wanted), steps)


@cache
def _pi() -> Procedure:
    plant, wanted = as_transfer(PLANTS["oven"]), 50
    w, gain = _for_margin(plant, wanted + 20)
    steps = [
        Step(f"Choose K for the oven's {wanted}° and 20° to spare. An error remains.", gain),
        Step("An integrator removes it. With 1/TI at crossover it costs 45°.", gain, (PI(w),)),
        Step("With 1/TI 20 times lower, the error takes long to go.", gain, (PI(w / 20),)),
        Step("With 1/TI at a quarter of crossover, the spare phase covers it.", gain, (PI(w / 4),)),
    ]
    return Procedure(plant, Specs(step_error=0, phase_margin=wanted), steps)


@cache
def _pid() -> Procedure:
    plant, sensor, wanted = as_transfer("0.9/s^2"), as_transfer("2/(s + 2)"), 60
    derivative, full, low = Lead(0.1, 20), SeriesPID(0.005, 0.1, 20), 0.01
    w, gain = _for_margin(plant * sensor * compensator(1, [full]), wanted + 2)
    steps = [
        Step("A satellite with a slow sensor is unstable at any gain.", low),
        Step("Put 1/TD low enough for the phase to peak above the margin.", low, (derivative,)),
        Step("A steady torque needs an integrator. Put 1/TI 20 times lower.", low, (full,)),
        Step(f"Raise K to cross at {w:.2g} rad/s, which leaves 2° to spare.", gain, (full,)),
    ]
    return Procedure(plant, Specs(load_error=0, phase_margin=wanted), steps, sensor)


_PROCEDURES = {"lead": _lead, "lag": _lag, "PI": _pi, "PID": _pid}


def _with_bare(row: int, scene: Scene, loop: Loop, gain: float) -> Scene:
    plant, _, sensor = loop.parts
    w = spectrum(loop).w
    bare = bode_curves((plant * sensor).scaled(gain), w)[row]
    return replace(
        scene, items=[Curve(w, bare, "reference", "K alone" if row == GAIN else ""), *scene.items]
    )


def _gain(loop: Loop, gain: float, sections: tuple[Section, ...]) -> Scene:
    return _with_bare(GAIN, panels.bode_gain(loop, gain, sections), loop, gain)


def _phase(loop: Loop, gain: float, sections: tuple[Section, ...], specs: Specs) -> Scene:
    return _with_bare(PHASE, panels.bode_phase(loop, sections, specs), loop, gain)


def _side_effect(loop: Loop, specs: Specs) -> Scene:
    return panels.effort(loop) if specs.kv else panels.disturbance(loop)


def _readouts(loop: Loop, procedure: str, step: int, specs: Specs) -> list[Readout]:
    text = _PROCEDURES[procedure]().steps[step - 1].text
    figures = loop_readouts(loop, specs, ("crossover", "overshoot_pct", "settling_time"))
    return [*figures, Readout("", f"Step {step} of {_LAST}. {text}")]
