"""Where a student stands in the whole course, and what to do next."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ctlteach.grading import bank, identity, records, store
from ctlteach.grading.assignment import Assignment
from ctlteach.grading.course import current
from ctlteach.grading.draw import normal_id
from ctlteach.grading.feedback import points_text
from ctlteach.grading.ledger import Ledger, kept_work
from ctlteach.grading.question import PARTLY, RIGHT, UNANSWERED, WRONG

_LOOKS = {
    RIGHT: ("✓", "#0072b2", "white"),
    PARTLY: ("◐", "#f0b040", "black"),
    WRONG: ("✗", "#d0420a", "white"),
    UNANSWERED: ("\u00a0", "rgba(138,138,138,0.25)", "black"),
}
_EDITION = re.compile(r"exercises\([^)]*\bedition\s*=\s*(\d+)")
_PIXELS_A_POINT = 11
# JupyterLab's stripes would part a row from the remark under it.
_PLAIN = "background-color:transparent"


@dataclass
class Standing:
    """The work on one assignment. `lesson` and `notebook` are paths within the workspace."""

    sheet: Assignment
    title: str
    lesson: str
    notebook: str
    student: str
    score: float
    statuses: dict[str, str]
    # When it was last worked on, if it has been.
    at: float | None

    def questions(self, *statuses: str) -> list[str]:
        return [q.replace("_", " ") for q, status in self.statuses.items() if status in statuses]

    @property
    def is_finished(self) -> bool:
        return set(self.statuses.values()) <= {RIGHT}

    @property
    def remaining(self) -> str:
        if self.at is None or self.is_finished:
            return "finished" if self.is_finished else "not started"
        parts = {
            "unanswered": self.questions(UNANSWERED),
            "to improve": self.questions(PARTLY, WRONG),
        }
        return "; ".join(f"{label}: {', '.join(names)}" for label, names in parts.items() if names)


def _standing(name: str, file: str, here: store.Store, student: str) -> Standing:
    """The work that was last touched, but marked work before any on practice numbers."""
    notebook, editions = f"exercises/{file}", bank.find(name)
    found = [
        (record, data["at"], data["notebook"])
        for _, record, data in kept_work(here, name)
        if isinstance(data.get("at"), float) and isinstance(data.get("notebook"), str)
    ]
    sheet = editions.in_edition()
    with suppress(OSError, ValueError, KeyError, TypeError):
        if here.home:
            saved = store.read_json(here.home / notebook)
            # A mere save is no sign of new work, so what the store has kept comes first.
            found += [(r, 0.0, notebook) for r in records.sound_records(saved) if r.answers]
            named = _EDITION.search("".join("".join(cell["source"]) for cell in saved["cells"]))
            sheet = editions.in_edition(int(named[1]) if named else 1)
    # A course offers only the edition that it has set.
    newest = editions.in_edition().edition
    offered = range(newest if editions._is_set else 1, newest + 1)
    found = [work for work in found if work[0].assignment == name and work[0].edition in offered]
    best, score, at = {}, 0.0, None
    if found:
        record, at, where = max(found, key=lambda w: (bool(w[0].student), w[1], len(w[0].answers)))
        sheet, student = editions.in_edition(record.edition), record.student
        ledger = Ledger(sheet, student, record.course_key, here)
        ledger.absorb(record for record, _, _ in found)
        best, score = ledger.best, ledger.score
        notebook = where if here.home and (here.home / where).is_file() else notebook
    statuses = {q: best[q].status if q in best else UNANSWERED for q in sheet.entries}
    lesson = f"notebooks/{file}"
    if editions._is_set and here.home and not (here.home / lesson).exists():
        lesson = notebook
    return Standing(sheet, bank.title(name), lesson, notebook, student, score, statuses, at)


class Progress:
    """`standings` holds each assignment's, by its name."""

    def __init__(self, here: store.Store) -> None:
        self._who = identity.resolve("", "", here)
        self.standings = {
            name: _standing(name, file, here, self._who.student)
            for name, file in bank.notebook_names().items()
            if bank.has_questions(name)
        }
        self._trouble, self._course = here.trouble, current()
        # With no workspace, the links suit the tour.
        self._root, notebook = "..", store.notebook_path()
        if here.home:
            self._root = os.path.relpath(here.home, notebook.parent if notebook else Path.cwd())

    @property
    def next(self) -> Standing | None:
        """The sheet last worked on; if that is finished, the next in the course that is not."""
        rows = list(self.standings.values())
        last = max(
            range(len(rows)),
            key=lambda k: (-1, -k) if rows[k].at is None else (rows[k].at, k),
            default=0,
        )
        return next((row for row in rows[last:] + rows[:last] if not row.is_finished), None)

    def _heading(self) -> str:
        rows = self.standings.values()
        total = points_text(sum(r.score for r in rows), sum(r.sheet.max_score for r in rows))
        done = sum(row.is_finished for row in rows)
        whose = f" of {self._who.student}" if self._who.student else ""
        whose += f" in {self._course.title}" if self._course else ""
        return f"Progress{whose}: {total}, {done} of {len(rows)} sheets finished"

    def _advice(self, link: Any) -> str:
        row = self.next
        if row is None:
            return "You have finished every sheet." if self.standings else "No sheet is set yet."
        if row.at is None:
            sheet = link("its exercises", row.notebook)
            return f"Next: read “{link(row.title, row.lesson)}”, and then do {sheet}."
        question = link((row.questions(UNANSWERED) or row.questions(PARTLY, WRONG))[0], None)
        return (
            f"Next: carry on with “{link(row.title, row.notebook)}”, at the question “{question}”."
        )

    def _remark(self, row: Standing) -> str:
        if not row.student and row.at is not None:
            return f"{row.remaining} (practice numbers: no id)"
        if self._who.student and normal_id(row.student) != normal_id(self._who.student):
            return f"{row.remaining} (id {row.student})"
        return row.remaining

    def __repr__(self) -> str:
        lines = [
            f"  {row.title}: {points_text(row.score, row.sheet.max_score)}; {self._remark(row)}"
            for row in self.standings.values()
        ]
        advice = self._advice(lambda text, _: text)
        return "\n".join(filter(None, [self._heading(), advice, *lines, self._trouble]))

    def _link(self, text: str, path: str | None) -> str:
        target = quote(Path(self._root, path or "").as_posix())
        style = "color:#1a7fc4;text-decoration:underline"
        return f'<a href="{target}" style="{style}">{escape(text)}</a>' if path else escape(text)

    def _row_html(self, row: Standing) -> str:
        bar = "".join(
            _block(status, _PIXELS_A_POINT * row.sheet.entries[q].points, q.replace("_", " "))
            for q, status in row.statuses.items()
        )
        score = f"{round(row.score, 2):g} of {row.sheet.max_score:g}"
        style = "text-align:left;padding:2px 8px;max-width:none"
        html = f'<td style="{style}">{self._link(row.title, row.lesson)}</td>' + "".join(
            f'<td style="{style};white-space:nowrap">{cell}</td>'
            for cell in (self._link("exercises", row.notebook), bar, score)
        )
        if row.at is not None and self._remark(row) != "finished":
            remark = f"<em>{escape(self._remark(row))}</em>"
            html += f'</tr><tr style="{_PLAIN}">'
            html += f'<td colspan="4" style="{style};padding:0 8px 6px 26px">{remark}</td>'
        return f'<tr style="{_PLAIN}">{html}</tr>'

    def _repr_html_(self) -> str:
        body = "".join(map(self._row_html, self.standings.values()))
        key = " &nbsp; ".join(f"{_block(status, 20, '')} {status}" for status in _LOOKS)
        return (
            f"<p><strong>{escape(self._heading())}</strong></p><p>{self._advice(self._link)}</p>"
            f"<p>Each block is a question, as wide as its points: &nbsp; {key}</p>"
            f'<table style="margin-left:0;table-layout:auto">{body}</table>'
            f"<p>{escape(self._trouble)}</p>"
        )


def _block(status: str, width: float, name: str) -> str:
    """Plain HTML, since JupyterLab drops SVG from a notebook that it has not run."""
    sign, fill, ink = _LOOKS[status]
    style = (
        f"display:inline-block;width:{max(round(width) - 2, 4)}px;margin-right:2px;font-size:10px;"
        f"line-height:16px;text-align:center;background-color:{fill};color:{ink}"
    )
    return f'<span title="{escape(name)}: {status}" style="{style}">{sign}</span>'


def progress() -> Progress:
    """Show every assignment with your score, what is unanswered, and where to go next.

    Each shows the edition and the id that you last worked on. Click a name to open its notebook.

    Returns
    -------
    Progress
        Make it the last line of a cell. `standings[name].score` is one assignment's points.

    Examples
    --------
    >>> ctl.progress().standings["08_root_locus"].score
    0.0
    """
    return Progress(store.Store.here())
