"""What the explorers that shape a compensator round a given plant have in common."""

import math
import numbers
from collections.abc import Sequence

from ctlteach.analysis.closed_loop import starting_gain
from ctlteach.explorers.controls import Choice, Control, Slider
from ctlteach.explorers.editors import Sections
from ctlteach.models.controllers import Section, compensator
from ctlteach.models.transfer import Transfer


def compensator_controls(
    plant: Transfer,
    gain: float | None,
    sections: Sequence[Section],
    kinds: Sequence[type[Section]],
    form: str,
) -> dict[str, Control]:
    """The controls for `compensator(sign * gain, sections, form)`."""
    editor = Sections(kinds, sections)
    if gain is None:
        gain = starting_gain(plant * compensator(1, editor.initial(), form))
    if not isinstance(gain, numbers.Real) or not math.isfinite(gain) or gain == 0:
        raise ValueError(f"The gain must be a finite number other than zero, not {gain!r}.")
    size = abs(float(gain))
    return {
        "gain": Slider(size / 100, size * 100, size, log=True, open_ended=True, label="Gain K"),
        "sign": Choice({"+K": 1, "−K": -1}, 1 if float(gain) > 0 else -1, label="Sign"),
        "sections": editor,
    }
