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
from ctlteach.models.typeset import number
from ctlteach.views import panels
from ctlteach.views.frequency_panels import spectrum
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Changes, Curve, Label, Markers, Readout, Scene

_LAST = 4


class Step(NamedTuple):
    text: str
    gain: float
    sections: tuple[Section, ...] = ()
    mark: float | None = None


class Procedure(NamedTuple):
    plant: Transfer
    specs: Specs
    steps: list[Step]
    sensor: Transfer = as_transfer(1)


def compensator_steps_explorer(*, procedure: str = "lead", step: int = 1) -> Explorer:
    """Follow a Bode-plot design through the four steps of its worked example in lesson 12.

    Parameters
    ----------
    procedure : str
        "lead", "lag", "PI" or "PID".
    step : int
        The step at which to open, from 1 to 4.

    Returns
    -------
    Explorer

    Examples
    --------
    >>> round(compensator_steps_explorer(step=4).design.report.phase_margin)
    54
    """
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
    _, gain, sections, _ = task.steps[step - 1]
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
    phase = short + 10
    lift = lead_at(1, phase).pole
    new = loop_report(plant.scaled(gain * lift)).gain_crossovers[0][0]
    trial, placed = (lead_at(old, phase),), (lead_at(new, phase),)
    steps = [
        Step(f"Set the gain. {gain:g} gives the motor its Kv, but is {short:.0f}° short.", gain),
        Step(f"Size the lead. Centred on the old crossover, {phase:.0f}° is too few.", gain, trial),
        Step(f"Find the new crossover. The gain alone gives √α at {new:.3g} rad/s.", gain, (), new),
        Step("Place the corners and check. The lead now peaks at the crossover.", gain, placed),
    ]
    return Procedure(plant, Specs(kv=10, phase_margin=wanted), steps)


@cache
def _lag() -> Procedure:
    plant, kv, wanted = as_transfer(PLANTS["motor"]), 10.0, 50
    w, gain = _for_margin(plant, wanted + 6)
    near, far = ((Lag(zero, zero * gain / kv),) for zero in (w / 2, w / 10))
    steps = [
        Step(f"Set the gain. {kv:g} gives the motor its Kv, but too little margin.", kv),
        Step(f"Find the new crossover. A lower gain gets {w:.3g} rad/s, but loses Kv.", gain),
        Step(f"Size the lag. β = {kv / gain:.3g} restores Kv. This one is too near.", gain, near),
        Step("Place the corners and check. The zero is a decade below the crossover.", gain, far),
    ]
    return Procedure(plant, Specs(kv=kv, phase_margin=wanted), steps)


@cache
def _pi() -> Procedure:
    plant, wanted = as_transfer(PLANTS["oven"]), 50
    w, gain = _for_margin(plant, wanted + 20)
    steps = [
        Step(f"Choose the crossover. At {w:.2g} rad/s the oven has 20° to spare.", 1, (), w),
        Step(f"Set the gain. {gain:.3g} crosses over there, but an error remains.", gain),
        Step("Add the integrator. With 1/TI at the crossover it costs 45°.", gain, (PI(w),)),
        Step("Place the corner and check. Four times lower, it costs 14°.", gain, (PI(w / 4),)),
    ]
    return Procedure(plant, Specs(step_error=0, phase_margin=wanted), steps)


@cache
def _pid() -> Procedure:
    plant, sensor, wanted = as_transfer("0.9/s^2"), as_transfer("2/(s + 2)"), 60
    derivative, full, low = (Lead(0.1, 20),), (SeriesPID(0.005, 0.1, 20),), 0.01
    w, gain = _for_margin(plant * sensor * compensator(1, full), wanted + 2)
    steps = [
        Step("Choose the terms. With a gain alone the telescope is always unstable.", low),
        Step("Place the derivative corner. The phase now peaks high enough.", low, derivative),
        Step("Place the integral corner. It is 20 times lower, and costs little.", low, full),
        Step(f"Set the gain and check. At {w:.2g} rad/s there are 2° to spare.", gain, full),
    ]
    return Procedure(plant, Specs(load_error=0, phase_margin=wanted), steps, sensor)


_PROCEDURES = {"lead": _lead, "lag": _lag, "PI": _pi, "PID": _pid}


def _with_bare(row: int, scene: Scene, loop: Loop, gain: float, mark: float | None) -> Scene:
    """Add the loop without its sections, and on it the frequency that this step finds."""
    plant, _, sensor = loop.parts
    w, bare = spectrum(loop).w, (plant * sensor).scaled(gain)
    name = "gain alone" if row == GAIN else ""
    items = [Curve(w, bode_curves(bare, w)[row], "reference", name), *scene.items]
    if mark:
        y = float(bode_curves(bare, [mark])[row, 0])
        items += [
            Markers([mark], [y], "diamond", "controller"),
            Label(mark, y, number(y, "dB" if row == GAIN else "°", 3), "controller"),
        ]
    return replace(scene, items=items)


def _gain(
    loop: Loop, gain: float, sections: tuple[Section, ...], procedure: str, step: int
) -> Scene:
    scene = panels.bode_gain(loop, gain, sections)
    return _with_bare(GAIN, scene, loop, gain, _step(procedure, step).mark)


def _phase(
    loop: Loop, gain: float, sections: tuple[Section, ...], specs: Specs, procedure: str, step: int
) -> Scene:
    scene = panels.bode_phase(loop, sections, specs)
    return _with_bare(PHASE, scene, loop, gain, _step(procedure, step).mark)


def _step(procedure: str, step: int) -> Step:
    return _PROCEDURES[procedure]().steps[step - 1]


def _as_written(gain: float, sections: tuple[Section, ...]) -> Readout:
    """The compensator as the lesson writes it. For a lag, its gain is not the slider's."""
    top = bottom = ""
    for section in sections:
        if isinstance(section, PI):
            top += f"(1 + {section.zero:.3g}/s)"
        elif isinstance(section, SeriesPID):
            top += f"(s/{section.derivative:.3g} + 1)(1 + {section.integral:.3g}/s)"
            bottom += f"(s/{section.rolloff:.3g} + 1)"
        elif isinstance(section, Lead):
            gain *= section.bode_gain() * section.zero / section.pole
            top += f"(s/{section.zero:.3g} + 1)"
            bottom += f"(s/{section.pole:.3g} + 1)"
    return Readout("C(s) =", number(gain, digits=3) + top, over=bottom)


def _side_effect(loop: Loop, specs: Specs) -> Scene:
    return panels.effort(loop) if specs.kv else panels.disturbance(loop)


def _readouts(
    loop: Loop, procedure: str, step: int, specs: Specs, gain: float, sections: tuple[Section, ...]
) -> list[Readout]:
    text = _step(procedure, step).text
    figures = loop_readouts(loop, specs, ("crossover", "overshoot_pct", "settling_time"))
    return [*figures, _as_written(gain, sections), Readout("", f"Step {step} of {_LAST}. {text}")]
