"""Feedback pages and the class report: self-contained HTML that runs no script."""

import base64
import io
import statistics
from collections import Counter
from collections.abc import Sequence
from html import escape
from typing import Any

from ctlteach.marking.results import Mark
from ctlteach.views.markup import document

_MOST_MISTAKES = 8


def _document(title: str, body: str) -> str:
    return document(title, f"<h1>{escape(title)}</h1>{body}")


def feedback_page(mark: Mark, who: str, body: str) -> str:
    """For the student. The flags are the instructor's, and may name a classmate."""
    total = (
        "Not marked" if mark.score is None else f"{round(mark.score, 2):g} of {mark.max_score:g}"
    )
    problem = f'<p class="flag">{escape(mark.problem)}</p>' if mark.problem else ""
    opening = f"<p>{escape(who or 'Your work')}: <strong>{total}</strong></p>{problem}"
    return _document(f"Feedback: {mark.assignment or 'your submission'}", opening + body)


def class_report(marks: Sequence[Mark], missing: Sequence[tuple[str, str, str]]) -> str:
    marked = [mark for mark in marks if mark.score is not None]
    parts = [f"<p>{len(marks)} submissions; {len(marked)} marked.</p>"]
    for name, edition in sorted({(m.assignment, m.edition or 1) for m in marked if m.counts}):
        counted = [m for m in marked if m.counts and (m.assignment, m.edition) == (name, edition)]
        scores = [mark.score or 0 for mark in counted]
        parts += [
            f"<h2>{escape(name)} <small>edition {edition}</small></h2><p>{len(counted)} students. "
            f"Mean {statistics.mean(scores):.3g}, median {statistics.median(scores):.3g}, "
            f"out of {counted[0].max_score:g}.</p>",
            _charts(counted),
            _tries(counted),
        ]
    flagged = [
        (mark.student, mark.name or mark.submitter, mark.file, mark.remarks, mark.feedback)
        for mark in marks
        if mark.remarks
    ]
    header = ("Student", "Name", "File", "Why", "Page")
    parts += [_table(f"To look at ({len(flagged)})", header, flagged)]
    parts += [_table(f"Missing ({len(missing)})", ("Student", "Name", "Assignment"), missing)]
    return _document("Class report", "".join(parts))


def _tries(marks: Sequence[Mark]) -> str:
    rows = []
    for question in dict.fromkeys(name for mark in marks for name in mark.scores):
        if counts := [mark.tries[question] for mark in marks if mark.tries.get(question)]:
            figures = len(counts), statistics.median(counts), max(counts)
            rows.append((question.replace("_", " "), *(f"{x:g}" for x in figures)))
    return _table("Tries", ("Question", "Students", "Median", "Most"), rows)


def _table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def cell(heading: str, text: str) -> str:
        if heading == "Page":
            return f'<td style="white-space:nowrap"><a href="{escape(text)}">feedback</a></td>'
        whole = ' style="white-space:nowrap"' * (heading == "Student")
        return f"<td{whole}>{escape(text)}</td>"

    lines = ["".join(f"<th>{text}</th>" for text in header)]
    lines += ["".join(map(cell, header, row)) for row in rows]
    table = "".join(f"<tr>{line}</tr>" for line in lines)
    return f"<h3>{title}</h3><table>{table}</table>" if rows else ""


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
