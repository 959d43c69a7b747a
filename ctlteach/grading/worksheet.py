"""An assignment as one student works through it in a notebook."""

import secrets
from contextlib import suppress
from html import escape
from types import SimpleNamespace
from typing import Any

from IPython.display import display

from ctlteach.analysis.report import Report, Row
from ctlteach.grading import feedback, identity, records, showing, store
from ctlteach.grading.assignment import Assignment
from ctlteach.grading.designs import Designs
from ctlteach.grading.draw import normal_id
from ctlteach.grading.ledger import Ledger
from ctlteach.grading.question import RIGHT, UNANSWERED, Question, Verdict

_PRACTICE = (
    "Practice mode: no student id is set. For marked work, put your id in the first cell and run "
    "all the cells again; the numbers will change to your own."
)
_SAMPLE = "*Sample numbers. Give your id in the first cell, and run the cells to get your own.*"
_ONCE = "To give your id once for every sheet, run ctl.identify() in a new cell."
_HAND_IN = (
    "To hand in: save with Ctrl+S (Cmd+S on a Mac) and submit this .ipynb file. Do not "
    "clear the outputs: your answers are recorded in them."
)

# Work outlives its worksheet, so that running all cells again loses none, even with no store.
_OPEN: dict[tuple[Any, ...], tuple[Ledger, Designs]] = {}


class Score(float):
    """The points that a check earned, with its `verdict`. Its text is what nbgrader reads."""

    verdict: Verdict
    out_of: float

    def _repr_html_(self) -> str:
        return f"<em>{feedback.points_text(self, self.out_of)}</em>"


class _Notice(Report):
    def __init__(self, title: str, rows: list[Row], notes: list[str]) -> None:
        self._parts = title, rows, notes

    def _title(self) -> str:
        return self._parts[0]

    def _rows(self) -> list[Row]:
        return self._parts[1]

    def _notes(self) -> list[str]:
        return self._parts[2]


class Worksheet:
    """Ask, check and sum up. Of all the answers checked for a question, the best counts."""

    def __init__(
        self, assignment: Assignment, student: str | int = "", course_key: str = ""
    ) -> None:
        here, saved = store.Store.here(), store.saved_notebook(assignment.name)
        self._who = identity.resolve(student, course_key, here, saved)
        self.assignment, self.student, self.course_key = assignment, *self._who[:2]
        store.OPENED.add((self.student, self.course_key))
        self._keeping = bool(here.home or saved)
        self._ledger = Ledger(assignment, self.student, self.course_key, here)
        key = (assignment, self.student, self.course_key, here.home)
        ledger, self._designs = _OPEN.setdefault(key, (self._ledger, Designs(self._ledger)))
        if self._keeping:
            self._ledger, ledger.store = ledger, here
        self._ledger.absorb(records.sound_records(saved))
        self._checked: set[str] = set()
        self._told = self._summary_id = ""
        self._sync()
        self._greet(saved)

    @property
    def _best(self) -> dict[str, Verdict]:
        return self._ledger.best

    def _question(self, name: str) -> Question:
        return self._ledger.question(name)

    def ask(self, name: str, afresh: bool = False) -> SimpleNamespace:
        """Show your version of a question, and return its data by name.

        `afresh=True` puts its explorer or sketch back as it first opened. Points are never lost.
        """
        question = self._question(name)
        for bundle in showing.outputs(question, "" if normal_id(self.student) else _SAMPLE):
            display(bundle, raw=True)
        if afresh:
            self._designs.clear(name)
            notes = [
                "Now take afresh=True out of this cell, or it will start afresh at every run.",
                *["Your best answer so far still counts."] * (name in self._best),
            ]
            self._announce(_Notice("Started afresh", [], notes))
        if question.sketched:
            display(self.explore(name))
        return SimpleNamespace(**question.given)

    def explore(self, name: str, **options: Any) -> Any:
        """Open the question's explorer as you left it; for a design, that is the studio."""
        if self._question(name).tool is None:
            raise ValueError(f"The question {name!r} has no explorer.")
        explorer = self._designs.open(name, options)
        if trouble := self._trouble():
            display({"text/plain": trouble[0]}, raw=True)
        return explorer

    def check(self, name: str, answer: Any) -> Score:
        """Judge an answer, say why, and record it in this cell's output."""
        question = self._question(name)
        verdict = question.judge(answer)
        if self._ledger.add(name, verdict):
            store.note_result(self.assignment.name, name, verdict.status == RIGHT)
        self._checked.add(name)
        self._sync()
        points = self.assignment.entries[name].points
        notes = self._trouble()
        best = self._best.get(name, verdict)
        if self._keeping and best.credit > verdict.credit:
            earned = feedback.points_text(best.credit * points, points)
            notes.insert(0, f"An earlier answer earned {earned}, and that is the one that counts.")
        self._show(
            feedback.as_html(verdict) + "".join(f"<p>{escape(note)}</p>" for note in notes),
            "\n".join([feedback.as_text(verdict), *notes]),
        )
        if self._summary_id:
            self._announce(self._summary(), display_id=self._summary_id, update=True)
        if question.picture and verdict.answer is not None:
            # An answer too wild to draw has had its explanation already.
            with suppress(ValueError):
                display(question.picture(question.subject(verdict.answer)))
        score = Score(round(verdict.credit * points, 4))
        score.verdict, score.out_of = verdict, points
        return score

    @property
    def score(self) -> float:
        return self._ledger.score

    def summary(self) -> None:
        """Show the score so far and what to hand in. Later checks bring it up to date."""
        self._sync()
        if self._keeping:
            self._summary_id = self._summary_id or secrets.token_hex(8)
            self._announce(self._summary(), display_id=self._summary_id)
        else:
            self._announce(self._summary())

    def _summary(self) -> _Notice:
        saved = store.saved_notebook(self.assignment.name)
        self._ledger.absorb(records.sound_records(saved))
        rows: list[Row] = []
        for name, entry in self.assignment.entries.items():
            best = self._best.get(name, Verdict(UNANSWERED))
            earned = feedback.points_text(best.credit * entry.points, entry.points)
            rows.append((name.replace("_", " "), best.status, earned))
        notes = [_HAND_IN] if normal_id(self.student) else [_PRACTICE, _HAND_IN]
        # Once every check has run, no output is left that could hold them.
        if self._checked != set(self.assignment.entries) and (other := self._others(saved)):
            notes.insert(
                0, f"{other} Marking may count those instead, until you run all the cells."
            )
        title = f"Total: {feedback.points_text(self.score, self.assignment.max_score)}"
        return _Notice(title, rows, notes + self._trouble())

    def _others(self, saved: Any) -> str:
        """A sentence if the notebook holds answers that belong with other numbers."""
        for record in records.sound_records(saved):
            same_sheet = record.assignment == self.assignment.name
            if same_sheet and record.answers and record.owner != self._ledger.owner:
                whose = identity.described(record.student, record.course_key)
                if record.edition != self.assignment.edition:
                    whose += f", in edition {record.edition}"
                return f"This notebook was saved with answers for {whose}, which are kept apart."
        return ""

    def _greet(self, saved: Any) -> None:
        whose = identity.described(self.student, self.course_key)
        if self.student:
            notes = [f"The numbers below are for {whose}. {self._who.source}".strip()]
        else:
            notes = [_PRACTICE, *[_ONCE] * bool(self._ledger.store.home)]
        if self._best:
            earned = feedback.points_text(self.score, self.assignment.max_score)
            notes.append(f"The answers that you have checked are back: {earned} so far.")
        notes += filter(None, [self._others(saved), *self._trouble()])
        self._announce(_Notice(f"Exercises: {self.assignment.name}", [], notes))

    def _sync(self) -> None:
        if self._keeping:
            self._designs.note()
            self._ledger.sync()

    def _trouble(self) -> list[str]:
        """A fault of the store is told once, and not under every check."""
        trouble = "" if self._told else self._ledger.store.trouble
        self._told = self._told or trouble
        return [trouble] if trouble else []

    def _announce(self, notice: _Notice, **how: Any) -> None:
        self._show(notice._repr_html_(), repr(notice), **how)

    def _show(self, html: str, text: str, **how: Any) -> None:
        # Every output carries all the answers so far, so that deleting a cell loses none.
        record = self._ledger.record(resumable=self._keeping)
        if self._who.supplied:
            record = record._replace(resume={**record.resume, "supplied": self._who.supplied})
        bundle = {"text/html": html, "text/plain": text, records.MIME_TYPE: record.to_json()}
        display(bundle, raw=True, **how)

    def __repr__(self) -> str:
        return f"Worksheet {self.assignment.name}: {', '.join(self.assignment.entries)}"
