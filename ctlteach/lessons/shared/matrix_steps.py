"""What the pencil solutions of the state-space, digital and nonlinear lessons share."""

from collections.abc import Callable, Sequence

from ctlteach.grading.question import Line
from ctlteach.lessons.shared.prompts import n
from ctlteach.working.steps import Step

Measure = Callable[..., Sequence[Line]]


def matrix(*rows: Sequence[float | str]) -> str:
    """In LaTeX. An entry is a number, or LaTeX already."""
    body = r" \\ ".join(" & ".join(x if isinstance(x, str) else n(x) for x in row) for row in rows)
    return rf"\begin{{bmatrix}} {body} \end{{bmatrix}}"


def tried(text: str, measure: Measure, design: Sequence[float]) -> Step:
    """A design's last step: what the marker measures for it."""
    rows = [f"- {line.asked}: {line.found}" for line in measure(*design) if not line.essential]
    return Step("\n".join([text, "", *rows]), values={"answer": list(design)})
