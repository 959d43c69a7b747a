"""An assignment as one student works through it in a notebook."""

import os
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

from IPython.display import display

from ctlteach.analysis.report import Report, Row
from ctlteach.grading import feedback, records, showing
from ctlteach.grading.assignment import Assignment
from ctlteach.grading.draw import normal_id
from ctlteach.grading.question import UNANSWERED, Question, Verdict

# A JupyterHub can set this once for the whole class.
KEY_VARIABLE = "CTLTEACH_COURSE_KEY"
_PRACTICE = (
    "Practice mode: no student id is set. For marked work, put your id in the first cell and run "
    "all the cells again; the numbers will change to your own."
)
_SAMPLE = "*Sample numbers. Give your id in the first cell, and run the cells to get your own.*"

# Open explorers outlive their worksheet, so that running all cells again keeps a design.
_OPEN_TOOLS: dict[tuple[Any, ...], Any] = {}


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
        if not isinstance(student, str | int) or len(str(student)) > records.MAX_ID_LENGTH:
            raise ValueError('Give your student id as short text in quotes, such as "s1234567".')
        self.assignment, self.student = assignment, str(student).strip()
        self.course_key = str(course_key or os.environ.get(KEY_VARIABLE, "")).strip()
        if len(self.course_key) > records.MAX_ID_LENGTH:
            raise ValueError(f"A course key has at most {records.MAX_ID_LENGTH} characters.")
        self._questions: dict[str, Question] = {}
        self._best: dict[str, Verdict] = {}
        self._first_mistake: dict[str, Verdict] = {}
        self._tried: dict[str, list[Any]] = {}
        self._greet()

    def _question(self, name: str) -> Question:
        if name not in self._questions:
            self._questions[name] = self.assignment.version(name, self.student, self.course_key)
        return self._questions[name]

    def ask(self, name: str) -> SimpleNamespace:
        """Show your version of a question, and return its data by name."""
        question = self._question(name)
        for bundle in showing.outputs(question, "" if normal_id(self.student) else _SAMPLE):
            display(bundle, raw=True)
        data = SimpleNamespace(**question.given)
        if question.sketched:
            data.sketch = self.explore(name)
            display(data.sketch)
        return data

    def explore(self, name: str, **options: Any) -> Any:
        """Open the question's explorer; for a design, the studio with its specifications drawn."""
        tool = self._question(name).tool
        if tool is None:
            raise ValueError(f"The question {name!r} has no explorer.")
        key = (self.assignment, self.student, self.course_key, name, repr(options))
        if key not in _OPEN_TOOLS:
            _OPEN_TOOLS[key] = tool(**options)
        return _OPEN_TOOLS[key]

    def check(self, name: str, answer: Any) -> Score:
        """Judge an answer, say why, and record it in this cell's output."""
        question = self._question(name)
        verdict = question.judge(answer)
        best = self._best.get(name)
        if verdict.answer is not None and (best is None or verdict.credit >= best.credit):
            self._best[name] = verdict
        if verdict.answer is not None and verdict.answer not in self._tried.setdefault(name, []):
            self._tried[name].append(verdict.answer)
        if verdict.mistake:
            self._first_mistake.setdefault(name, verdict)
        self._show(feedback.as_html(verdict), feedback.as_text(verdict))
        if question.picture and verdict.answer is not None:
            # An answer too wild to draw has had its explanation already.
            with suppress(ValueError):
                display(question.picture(question.subject(verdict.answer)))
        points = self.assignment.entries[name].points
        score = Score(round(verdict.credit * points, 4))
        score.verdict, score.out_of = verdict, points
        return score

    @property
    def score(self) -> float:
        return sum(
            v.credit * self.assignment.entries[name].points for name, v in self._best.items()
        )

    def summary(self) -> None:
        """Show the score so far and what to hand in."""
        rows: list[Row] = []
        for name, entry in self.assignment.entries.items():
            best = self._best.get(name, Verdict(UNANSWERED))
            rows.append(
                (
                    name.replace("_", " "),
                    best.status,
                    feedback.points_text(best.credit * entry.points, entry.points),
                )
            )
        hand_in = (
            "To hand in: save with Ctrl+S (Cmd+S on a Mac) and submit this .ipynb file. Do not "
            "clear the outputs: your answers are recorded in them."
        )
        title = f"Total: {feedback.points_text(self.score, self.assignment.max_score)}"
        self._announce(
            _Notice(title, rows, [hand_in] if normal_id(self.student) else [_PRACTICE, hand_in])
        )

    def _greet(self) -> None:
        key = f" and course key {self.course_key}" if self.course_key else ""
        note = (
            f"The numbers below are for student id {self.student}{key}."
            if self.student
            else _PRACTICE
        )
        self._announce(_Notice(f"Exercises: {self.assignment.name}", [], [note]))

    def _announce(self, notice: _Notice) -> None:
        self._show(notice._repr_html_(), repr(notice))

    def _show(self, html: str, text: str) -> None:
        # Every output carries all the answers so far, so that deleting a cell loses none.
        kept = {name: [best.answer] for name, best in self._best.items()}
        for name, verdict in self._first_mistake.items():
            kept[name] += [verdict.answer] if verdict.answer not in kept[name] else []
        tries = {name: len(answers) for name, answers in self._tried.items()}
        sheet = self.assignment
        record = records.Record(
            sheet.name, self.student, self.course_key, kept, sheet.edition, tries
        )
        display(
            {"text/html": html, "text/plain": text, records.MIME_TYPE: record.to_json()}, raw=True
        )

    def __repr__(self) -> str:
        return f"Worksheet {self.assignment.name}: {', '.join(self.assignment.entries)}"
