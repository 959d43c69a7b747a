"""A design question whose controller is judged as a computer would run it."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from ctlteach.analysis.closed_loop import Loop
from ctlteach.design.emulation import Emulated
from ctlteach.grading import answers
from ctlteach.grading.design import Design
from ctlteach.grading.question import Line


@dataclass
class SampledDesign(Design):
    """The answer is in s. It is sampled every `dt` seconds by Tustin's method, the plant held."""

    _: KW_ONLY
    dt: float
    form = "Answer with the continuous controller: text, a system, or the explorer's .controller."

    def subject(self, plain: Any) -> Loop:
        return Emulated(self.plant, answers.to_transfer(plain), self.dt)

    def lines(self, plain: Any) -> Sequence[Line]:
        first, *rest = super().lines(plain)
        # Show the controller in s, since that is what can be typed back in.
        typed = answers.system_text(answers.to_transfer(plain))
        return [first._replace(found=typed) if first.met else first, *rest]
