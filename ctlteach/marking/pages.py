"""Feedback pages and the class report: self-contained HTML that runs no script."""

import base64
import io
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from html import escape
from typing import Any

from ctlteach.grading import feedback
from ctlteach.grading.question import MALFORMED, UNANSWERED, Question, Verdict
from ctlteach.marking.results import Mark
from ctlteach.views.markup import document, to_html

_MOST_MISTAKES = 8


def _document(title: str, body: str) -> str:
    return document(title, f"<h1>{escape(title)}</h1>{body}")


def question_html(
    name: str, question: Question, verdict: Verdict, score: float, points: float, tries: int | None
) -> str:
    if verdict.status == UNANSWERED:
        verdict = replace(verdict, advice="")
    title = escape(name.replace("_", " ").capitalize())
    tried = f"; {tries} {'try' if tries == 1 else 'tries'}" if tries else ""
    heading = f"<h2>{title} <small>({feedback.points_text(score, points)}{tried})</small></h2>"
    # The message about an unreadable answer quotes the student, so it is not read as Markdown.
    advice = None if verdict.status == MALFORMED else to_html(verdict.advice)
    return heading + to_html(question.statement()) + feedback.as_html(verdict, advice)


def feedback_page(mark: Mark) -> str:
    who = " ".join(filter(None, [mark.name or mark.submitter, mark.student]))
    total = (
        "Not marked"
        if mark.score is None
        else feedback.points_text(mark.score, mark.max_score or 0)
    )
    remarks = f'<p class="flag">{escape(mark.remarks)}</p>' if mark.remarks else ""
    opening = f"<p>{escape(who or mark.file)}: <strong>{total}</strong></p>{remarks}"
    return _document(f"Feedback: {mark.assignment or 'your submission'}", opening + mark.page)


def class_report(marks: Sequence[Mark], missing: Sequence[tuple[str, str, str]]) -> str:
    marked = [mark for mark in marks if mark.score is not None]
    parts = [f"<p>{len(marks)} submissions; {len(marked)} marked.</p>"]
    for name in sorted({mark.assignment for mark in marked}):
        counted = [mark for mark in marked if mark.assignment == name and mark.counts]
        scores = [mark.score or 0 for mark in counted]
        parts += [
            f"<h2>{escape(name)}</h2><p>{len(counted)} students. "
            f"Mean {statistics.mean(scores):.3g}, median {statistics.median(scores):.3g}, "
            f"out of {counted[0].max_score:g}.</p>",
            _charts(counted),
        ]
    flagged = [(mark.student, mark.file, mark.remarks) for mark in marks if mark.remarks]
    parts += [_table("To look at", ("Student", "File", "Why"), flagged)]
    parts += [_table("Missing", ("Student", "Name", "Assignment"), missing)]
    return _document("Class report", "".join(parts))


def _table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = ["".join(f"<th>{text}</th>" for text in header)]
    lines += ["".join(f"<td>{escape(text)}</td>" for text in row) for row in rows]
    table = "".join(f"<tr>{line}</tr>" for line in lines)
    return f"<h2>{title} ({len(rows)})</h2><table>{table}</table>" if rows else ""


def _charts(marks: Sequence[Mark]) -> str:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    questions, top = list(marks[0].scores), marks[0].max_score or 1
    figure = Figure(figsize=(9, max(2.8, 0.3 * len(questions) + 0.8)), layout="constrained")
    totals, shares = figure.subplots(1, 2)
    totals.hist(
        [mark.score or 0 for mark in marks], bins=10, range=(0, top), color="#0072b2", rwidth=0.9
    )
    totals.set(xlabel="Score", ylabel="Students")
    totals.yaxis.set_major_locator(MaxNLocator(integer=True))
    means = [
        statistics.mean(100 * m.scores[q][0] / m.scores[q][1] for m in marks) for q in questions
    ]
    shares.barh([q.replace("_", " ") for q in questions], means, color="#0072b2")
    shares.set(xlabel="Mean credit (%)", xlim=(0, 100))
    shares.invert_yaxis()
    html = _image(figure, "Scores, and the mean credit for each question")

    common = Counter(mistake for mark in marks for mistake in mark.mistakes).most_common(
        _MOST_MISTAKES
    )
    if not common:
        return html + "<p>No typical mistake was recognised.</p>"
    figure = Figure(figsize=(9, 0.3 * len(common) + 0.8), layout="constrained")
    axes = figure.subplots()
    labels = [
        f"{question.replace('_', ' ')}: {name}".replace("$", "") for (question, name), _ in common
    ]
    axes.barh(range(len(common)), [count for _, count in common], color="#c97a00")
    axes.set_yticks(
        range(len(common)), [text if len(text) < 60 else text[:58] + "…" for text in labels]
    )
    axes.set(xlabel="Students who made it, even if they then put it right")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.invert_yaxis()
    described = "; ".join(
        f"{label} ({count})" for label, (_, count) in zip(labels, common, strict=True)
    )
    return f"{html}<h3>Commonest mistakes</h3>{_image(figure, described)}"


def _image(figure: Any, description: str) -> str:
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=100)
    data = base64.b64encode(stream.getvalue()).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{data}">'
