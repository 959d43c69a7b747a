"""What every case study's explorer says of a design: its verdicts, and its numbers to hand in."""

from collections.abc import Iterable

from ctlteach.analysis.specs import Outcome
from ctlteach.views.scene import Readout


def judged(outcomes: Iterable[Outcome]) -> list[Readout]:
    return [Readout(f"{o.requirement}:", o.shown, o.met) for o in outcomes]


def answer_code(**values: float) -> str:
    """The list that the exercise's check takes, with a comment that names its entries."""
    return f"[{', '.join(f'{value:.6g}' for value in values.values())}]  # {', '.join(values)}"
