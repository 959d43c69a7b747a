"""One question's part of a feedback page, written for after the deadline."""

from dataclasses import replace
from html import escape

from ctlteach.grading import feedback
from ctlteach.grading.question import MALFORMED, RIGHT, UNANSWERED, Question, Verdict
from ctlteach.views.markup import to_html


def question_html(
    name: str,
    question: Question,
    verdict: Verdict,
    earned: tuple[float, float],
    tries: int | None,
    solution: bool,
) -> str:
    if verdict.status == UNANSWERED:
        verdict = replace(verdict, advice="")
    title = escape(name.replace("_", " ").capitalize())
    tried = f"; {tries} {'try' if tries == 1 else 'tries'}" if tries else ""
    parts = [f"<h2>{title} <small>({feedback.points_text(*earned)}{tried})</small></h2>"]
    # The message about an unreadable answer quotes the student, so it is not read as Markdown.
    advice = None if verdict.status == MALFORMED else to_html(verdict.advice)
    parts += [to_html(question.statement()), feedback.as_html(verdict, advice, final=True)]
    if solution and question.working:
        steps = (f"*Step {k}.* {s.markdown()}" for k, s in enumerate(question.solution().steps, 1))
        parts += ["<h3>Solution</h3>", to_html("\n\n".join(steps))]
    elif verdict.status != RIGHT and question.key():
        parts.append(to_html(f"**The right answer.** {question.key()}"))
    return "".join(parts)
