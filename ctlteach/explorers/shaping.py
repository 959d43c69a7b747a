"""What the explorers that shape a compensator round a given plant have in common."""

import math
import numbers
from collections.abc import Callable, Sequence
from typing import Any

from ctlteach.analysis.closed_loop import Loop, starting_gain
from ctlteach.design.sampled_loop import bode_factor, sampled_compensator
from ctlteach.explorers.controls import Choice, Control, Slider
from ctlteach.explorers.editors import Sections
from ctlteach.explorers.engine import call
from ctlteach.models.controllers import Section
from ctlteach.models.transfer import Transfer
from ctlteach.views.controller_text import controller_readouts
from ctlteach.views.scene import Changes, Readout


def compensator_controls(
    plant: Transfer,
    gain: float | None,
    sections: Sequence[Section],
    kinds: Sequence[type[Section]],
    form: str,
) -> dict[str, Control]:
    """The controls for `compensator(sign * gain, sections, form)`, opening in this `form`."""
    if gain is None:
        shape = sampled_compensator(1, Sections(kinds, sections).initial(), form, plant.dt)
        gain = starting_gain(plant * shape)
    return gain_controls(checked_gain(gain), sections, kinds, form)


def checked_gain(gain: Any) -> float:
    if not isinstance(gain, numbers.Real) or not math.isfinite(gain) or gain == 0:
        raise ValueError(f"The gain must be a finite number other than zero, not {gain!r}.")
    return float(gain)


def gain_controls(
    gain: float, sections: Sequence[Section], kinds: Sequence[type[Section]], form: str
) -> dict[str, Control]:
    size = abs(gain)
    return {
        "gain": Slider(size / 100, size * 100, size, log=True, open_ended=True, label="Gain K"),
        "sign": Choice({"+K": 1, "−K": -1}, 1 if gain > 0 else -1, label="Sign"),
        "sections": Sections(kinds, sections),
        "form": Choice({"root": "root", "Bode": "bode"}, form, label="Form"),
    }


def keep_controller(
    changes: Changes, gain: float, sign: int, sections: Sequence[Section], form: str, dt: float = 0
) -> Changes:
    """When the form changes, the gain that gives the same controller in the new one."""
    if changes.get("form", form) == form or "gain" in changes:
        return {}
    factor = bode_factor(changes.get("sections", sections), dt)
    signed = changes.get("sign", sign) * gain * (factor if form == "bode" else 1 / factor)
    return {"gain": abs(signed), "sign": 1 if signed > 0 else -1}


def with_controller(figures: Callable[..., Sequence[Readout]]) -> Callable[..., list[Readout]]:
    """Read-outs that start with the controller, which stays even when the loop has no figures."""

    def readouts(loop: Loop, **values: Any) -> list[Readout]:
        shown = controller_readouts(loop.parts[1], values["form"], values["sign"] * values["gain"])
        try:
            _ = loop.report
        except ValueError:  # The panels give the reason.
            return shown
        return [*shown, *call(figures, values, loop)]

    return readouts
