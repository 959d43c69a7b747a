"""Feedback pages and the class report: self-contained HTML that runs no script."""

import statistics
from collections import Counter
from collections.abc import Sequence
from html import escape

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
    top = marks[0].max_score or 1
    tenths = Counter(min(int(10 * (mark.score or 0) / top), 9) for mark in marks)
    scores = [(f"{k * top / 10:.3g} to {(k + 1) * top / 10:.3g}", tenths[k]) for k in range(10)]
    credit = [
        (
            q.replace("_", " "),
            round(statistics.mean(100 * m.scores[q][0] / m.scores[q][1] for m in marks)),
        )
        for q in marks[0].scores
    ]
    made = Counter(mistake for mark in marks for mistake in mark.mistakes)
    common = [
        (f"{question.replace('_', ' ')}: {name}".replace("$", ""), count)
        for (question, name), count in made.most_common(_MOST_MISTAKES)
    ]
    mistakes = "Commonest mistakes, even if they were then put right"
    return (
        _bars("Students, by score", scores, max(tenths.values()))
        + _bars("Mean credit (%)", credit, 100)
        + (_bars(mistakes, common, len(marks)) or "<p>No typical mistake was recognised.</p>")
    )


def _bars(title: str, rows: Sequence[tuple[str, int]], full: int) -> str:
    """In plain HTML, so that the command itself need not load matplotlib."""
    bar = "display:inline-block;height:0.8em;margin-right:0.4em;background:#0072b2"
    lines = "".join(
        f'<tr><td>{escape(label)}</td><td style="white-space:nowrap">'
        f'<span style="{bar};width:{20 * value / full:.2f}em"></span>{value}</td></tr>'
        for label, value in rows
    )
    return f"<h3>{title}</h3><table>{lines}</table>" if rows else ""
