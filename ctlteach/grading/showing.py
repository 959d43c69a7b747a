"""A question as a student meets it in a notebook."""

from typing import Any

from ctlteach.grading.question import Question


def _datum(item: tuple[str, Any]) -> str:
    name, value = item
    return f"`q.{name}` = {value:g}" if isinstance(value, int | float) else f"`q.{name}`"


def outputs(question: Question, preface: str = "") -> list[dict[str, Any]]:
    """The statement and any plot to read, as MIME bundles."""
    text = f"{preface}\n\n{question.statement()}".strip()
    if question.given:
        text += f"\n\n*In Python:* {', '.join(map(_datum, question.given.items()))}"
    return [{"text/markdown": text, "text/plain": text}]
