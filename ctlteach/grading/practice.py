"""Unmarked problems with fresh numbers, as often as a student likes."""

import os
import random
from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any

from ctlteach.explorers import likeness
from ctlteach.grading import bank, feedback, showing, store
from ctlteach.grading.assignment import Assignment
from ctlteach.grading.draw import Draw
from ctlteach.grading.question import MALFORMED, RIGHT, UNANSWERED, Question, Verdict
from ctlteach.grading.showing import Bundle
from ctlteach.grading.sketches import Sketched
from ctlteach.views.still import STILL_VARIABLE
from ctlteach.working.steps import Step, Working

Topic = tuple[Assignment, str]
# How much likelier a question is to come up, by how it went last time.
_WEIGHTS = {False: 6.0, None: 2.0, True: 1.0}
_MOST_DRAWS = 200


class Shown:
    """Something that a notebook displays, and that reads well as text."""

    def __init__(self, bundle: Bundle) -> None:
        self.bundle = bundle

    def __repr__(self) -> str:
        return str(self.bundle["text/plain"])

    def _repr_mimebundle_(self, **_: Any) -> Bundle:
        return self.bundle


class Checked(Shown):
    """The feedback on an answer, with its `verdict`."""

    def __init__(self, verdict: Verdict) -> None:
        super().__init__(feedback.as_bundle(verdict))
        self.verdict, self.status, self.credit = verdict, verdict.status, verdict.credit


class Practice:
    """One problem at a time. `question` is the present one, and `given` holds its data."""

    def __init__(self, topics: list[Topic]) -> None:
        self._topics = topics
        # A stored lesson must show the same problem each time that it is run.
        self._chance = random.Random(0 if os.environ.get(STILL_VARIABLE) else None)
        self._topic: Topic | None = None
        self._drawn: dict[str, float] = {}
        self._box: Any = None
        self.another()

    def another(self) -> "Practice":
        """Go on to a new problem, with new numbers."""
        results = store.last_results()
        topics = [topic for topic in self._topics if topic != self._topic] or self._topics
        weights = [_WEIGHTS[results.get((sheet.name, name))] for sheet, name in topics]
        (self._topic,) = self._chance.choices(topics, weights)
        self.assignment, self.name = self._topic[0].name, self._topic[1]
        self.question = self._fresh(*self._topic)
        self.given = SimpleNamespace(**self.question.given)
        self._hints: list[Step] | None = None
        self._pad: Any = None
        self.hints_shown, self._noted, self.last_answer = 0, False, None
        if self._box:
            self._box.pose()
        return self

    def _fresh(self, sheet: Assignment, name: str) -> Question:
        make, marked = sheet.makers[name], []
        for student, key in store.identities():
            own = Draw(key, student, sheet.name, name)
            make(own)
            marked.append(own.drawn)
        for attempt in range(_MOST_DRAWS):
            draw = Draw("practice", f"{self._chance.getrandbits(64):x}", sheet.name, name)
            question = make(draw)
            repeated = draw.drawn == self._drawn and attempt < _MOST_DRAWS // 2
            # A question with no numbers has only the order of its options to vary.
            if not draw.drawn or not (repeated or draw.drawn in marked):
                self._drawn = dict(draw.drawn)
                question.prepare(draw)
                return question
        raise ValueError(f"{name} has no numbers but those of your marked work. Choose another.")

    def explore(self) -> Any:
        """The problem's explorer or sketch pad."""
        if self.question.tool is None:
            raise ValueError("This problem has no explorer: it is one for pencil and paper.")
        self._pad = self._pad or self.question.tool()
        return self._pad

    def check(self, answer: Any) -> Checked:
        """Judge an answer, written as in the exercises. Nothing counts towards a mark."""
        verdict = self.question.judge(answer)
        if verdict.status not in (UNANSWERED, MALFORMED):
            self.last_answer = verdict.answer
            self._note(verdict.status == RIGHT)
        return Checked(verdict)

    def _note(self, right: bool) -> None:
        # Only the first outcome says whether the student could do it unaided.
        if not self._noted:
            store.note_result(self.assignment, self.name, right)
        self._noted = True

    @property
    def hints(self) -> list[Step]:
        """A nudge, and then the steps of the solution."""
        if self._hints is None:
            nudge = (
                [Step(self.question.hint)] if self.question.hint and self.question.working else []
            )
            self._hints = [*nudge, *self.question.solution().steps]
        return self._hints

    def hint(self) -> Shown:
        """Reveal one more step. The last is the answer."""
        self.hints_shown = min(self.hints_shown + 1, len(self.hints))
        if self.hints_shown > 1:
            self._note(False)
        step = self.hints[self.hints_shown - 1]
        heading = f"*Hint {self.hints_shown} of {len(self.hints)}.* "
        return Shown(showing.step(step, heading))

    def solution(self) -> Working:
        """The whole solution, in this problem's numbers."""
        self._note(False)
        return self.question.solution()

    def comparison(self) -> list[Bundle]:
        """The true sketch over the student's own, or what their design does."""
        question, plain = self.question, self.last_answer
        if plain is not None and isinstance(question, Sketched):
            return [showing.picture([question.overlay(plain)])]
        return [] if plain is None else showing.of_answer(question, plain)

    @property
    def heading(self) -> str:
        lesson = self.assignment.partition("_")[0]
        where = f"lesson {int(lesson)}" if lesson.isdigit() else self.assignment.replace("_", " ")
        return f"**Practice** ({where}; not marked)."

    def __repr__(self) -> str:
        return f"{self.heading} {self.question.statement()}"

    def _repr_mimebundle_(self, **_: Any) -> Bundle:
        still = {"text/plain": repr(self), "text/markdown": self._at_rest()}
        if os.environ.get(STILL_VARIABLE):
            return still
        from ctlteach.grading.practice_box import PracticeBox

        self._box = self._box or PracticeBox(self)
        return likeness.announced(dict(self._box.widget._repr_mimebundle_()) | still)

    def _at_rest(self) -> str:
        """What a saved notebook shows, with no kernel to check an answer."""
        parts = [repr(self), *map(showing.inline, showing.plots(self.question.plot_rows()))]
        if not self.question.sketched and self.question.key():
            parts.append(
                f"<details><summary>Answer</summary>\n\n{self.question.key()}\n\n</details>"
            )
        return "\n\n".join([*parts, "*Run this cell for an answer box, hints and new numbers.*"])


def _sheet(named: Any) -> Assignment:
    if isinstance(named, Assignment):
        return named
    text = str(named).strip().removesuffix(".ipynb")
    start = f"{int(text):02}_" if text.isdecimal() and len(text) < 9 else None
    return bank.find(
        next((name for name in bank.names() if start and name.startswith(start)), text)
    )


def practice(
    assignment: str | int | Assignment | Iterable[str | int | Assignment],
    question: str | None = None,
) -> Practice:
    """Pose an unmarked problem, with an answer box, hints and a worked solution.

    Its numbers are new each time, and never those of your own marked exercise. Where there is a
    choice of questions, those that you got wrong last time come up most often.

    Parameters
    ----------
    assignment : str, int or a list of them
        A lesson, by name ("08_root_locus") or number (8). Several make a mixed revision set:
        `ctl.practice(range(3, 9))` covers lessons 3 to 8.
    question : str, optional
        Keep to the question of this name, from any edition of the exercises.

    Returns
    -------
    Practice
        As a cell's last line, it shows the problem with its buttons. In code it has
        `check(answer)`, `hint()`, `solution()` and `another()`, and the problem's data in `given`.

    Examples
    --------
    >>> problem = ctl.practice("08_root_locus", "centroid")
    >>> q = problem.given
    >>> problem.check((q.z - q.b - 2 * q.a) / 3).status
    'right'
    """
    several = isinstance(assignment, Iterable) and not isinstance(assignment, str)
    named: Any = assignment if several else [assignment]
    sheets = [_sheet(name) for name, _ in zip(named, range(100), strict=False)]
    topics = [(sheet, name) for sheet in sheets for name in sheet.makers]
    if not topics:
        raise ValueError("Name at least one lesson, as in ctl.practice(8) or ctl.practice([3, 4]).")
    chosen = [(s, name) for s, name in topics if name in ([question] if question else s.current)]
    if not chosen:
        names = ", ".join(name for _, name in topics)
        raise ValueError(f"There is no question {question!r} here. There are: {names}.")
    return Practice(chosen)
