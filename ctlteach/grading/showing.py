"""A question as a student meets it in a notebook: MIME bundles, ready to display."""

import base64
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ctlteach.grading.plots import Plot
from ctlteach.grading.question import Question
from ctlteach.views.scene import Scene
from ctlteach.working.plain import plain
from ctlteach.working.steps import Step

Bundle = dict[str, Any]


def markdown(text: str) -> Bundle:
    return {"text/markdown": text, "text/plain": text}


def picture(columns: Sequence[Sequence[Scene]]) -> Bundle:
    """Plots side by side, each a column of one or two scenes, as large as reading them needs."""
    from ctlteach.views.still import paint  # Marking draws nothing.

    letters, depth = iter("ABCDEFGHI"), max(map(len, columns))
    names = [[next(letters) for _ in column] for column in columns]
    layout = ";".join("".join(name[min(k, len(name) - 1)] for name in names) for k in range(depth))
    height = (4.4, 6.4)[depth > 1] * (1 if len(columns) == 1 else 0.7)
    size = (8.0 if len(columns) == 1 else 9.5, height)
    if len(columns) == depth == 1 and (only := columns[0][0]).bare and only.equal:
        # A diagram has a shape of its own, and nothing to be read off a scale.
        shape = (only.y.high - only.y.low) / (only.x.high - only.x.low)
        size = (6.5, min(0.4 + 6.5 * shape, height))
    return _png(paint([scene for column in columns for scene in column], layout=layout, size=size))


def _png(figure: Any) -> Bundle:
    return {"image/png": base64.b64encode(figure.png()).decode(), "text/plain": figure.description}


def plots(rows: Sequence[Sequence[Plot]]) -> list[Bundle]:
    return [picture([plot.scenes() for plot in row]) for row in rows if row]


def inline(bundle: Bundle) -> str:
    return f"![{bundle['text/plain']}](data:image/png;base64,{bundle['image/png']})"


def step(shown: Step, heading: str) -> Bundle:
    return {
        "text/markdown": heading + shown.illustrated(),
        "text/plain": heading + plain(shown.markdown()),
    }


def of_answer(question: Question, answer: Any) -> list[Bundle]:
    # An answer too wild to draw has had its explanation already.
    with suppress(ValueError):
        if question.picture:
            return [_png(question.picture(question.subject(answer)))]
    return []


def _datum(item: tuple[str, Any]) -> str:
    name, value = item
    return f"`q.{name}` = {value:g}" if isinstance(value, int | float) else f"`q.{name}`"


def outputs(question: Question, preface: str = "") -> list[Bundle]:
    """The statement, with its data's names, and any plots to read."""
    text = f"{preface}\n\n{question.statement()}".strip()
    if question.given:
        text += f"\n\n*In Python:* {', '.join(map(_datum, question.given.items()))}"
    return [markdown(text), *plots(question.plot_rows())]
