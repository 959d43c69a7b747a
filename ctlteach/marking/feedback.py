"""One question and its working, for a feedback page after the deadline, or a paper and its key."""

import re
from dataclasses import replace
from html import escape

from ctlteach.grading import feedback, showing
from ctlteach.grading.question import MALFORMED, RIGHT, UNANSWERED, Question, Verdict
from ctlteach.views.markup import to_html


def image_html(bundle: showing.Bundle) -> str:
    return f'<img alt="Plot" src="data:image/png;base64,{bundle["image/png"]}">'


def statement_html(question: Question, plotted: bool = True) -> str:
    """The question and its plots, without the advice on how to type or drag an answer."""
    text = question.prompt if question.sketched else question.statement()
    text = re.sub(r"\*Answer with the list \[(.*)\](?=[,.][^\n]*\*$)", r"*Give \1", text)
    html, rows = to_html(text.removesuffix(f"*{question.form}*")), question.plot_rows()
    if plotted:
        return html + "".join(map(image_html, showing.plots(rows)))
    return html + "<p><em>See your notebook for the plots.</em></p>" * any(rows)


def working_html(question: Question) -> str:
    steps, parts = question.solution().steps, []
    # A sketch grows step by step, so the last of its pictures holds the others.
    pictured = [step for step in steps if step.picture][-1:]
    for k, step in enumerate(steps, 1):
        text = step.illustrated() if any(step is p for p in pictured) else step.markdown()
        is_last = k == len(steps)
        heading = f"{k}. {escape(step.title)}" if question.working else "Hint"
        if is_last and question.key():
            heading = ""
        elif question.working and not step.title:
            heading, text = "", f"**{k}.** {text}"
        style = "step right" if is_last and (question.key() or question.working) else "step"
        parts.append(f'<div class="{style}"><b>{heading}</b>{to_html(text)}</div>')
    if not question.key():
        sample = "Here is a sample answer." if question.working else "No sample answer is stored."
        parts.insert(0, f"<p><b>Any answer that meets the requirements is right. {sample}</b></p>")
    return "".join(parts)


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
    # A picture takes far longer than the marking, so only a worked solution brings them.
    parts += [statement_html(question, solution), feedback.as_html(verdict, advice, final=True)]
    if solution and question.working:
        parts += ["<h3>Solution</h3>", working_html(question)]
    elif verdict.status != RIGHT and question.key():
        parts.append(to_html(f"**The right answer.** {question.key()}"))
    return "".join(parts)
