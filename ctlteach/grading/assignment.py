"""A named set of questions, each a function from a student's draw to their version of it."""

from collections.abc import Callable, Mapping
from copy import copy
from typing import NamedTuple

from ctlteach.grading.draw import Draw
from ctlteach.grading.question import Question

Maker = Callable[[Draw], Question]


class Entry(NamedTuple):
    make: Maker
    points: float


class _Entries(dict[str, Entry]):
    """The questions that count. One that a course has dropped is still found, with no points."""

    def __init__(self, entries: Mapping[str, Entry]) -> None:
        super().__init__({name: entry for name, entry in entries.items() if entry.points})
        self.dropped = {name: entry for name, entry in entries.items() if not entry.points}

    def __missing__(self, name: str) -> Entry:
        return self.dropped[name]


class Assignment:
    """A sheet of questions. What is added with `question` is its edition 1.

    Parameters
    ----------
    name : str
        The name of its notebook. It and the questions' names go into students' records and seed
        their numbers, so they must not change once the assignment has been handed out.

    Examples
    --------
    >>> sheet = ctl.grading.Assignment("tanks")
    >>> @sheet.question(points=2)
    ... def corner(draw):
    ...     tau = draw.number("tau", 2, 40)
    ...     return ctl.grading.Number(f"The break frequency for τ = {tau} s?", 1 / tau)
    >>> sheet.max_score
    2
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.entries: dict[str, Entry] = {}
        self.edition = 1
        self._editions = {1: self}
        self._is_set = False
        self._drills: dict[str, Maker] = {}

    def question(self, points: float = 1) -> Callable[[Maker], Maker]:
        """Decorate a function to add it as a question, under the function's name."""

        def add(make: Maker) -> Maker:
            if make.__name__ in self.entries or not points > 0:
                raise ValueError(
                    f"Question {make.__name__!r} needs a name of its own and points > 0."
                )
            self._claim(make)
            self.entries[make.__name__] = Entry(make, points)
            return make

        return add

    def add_edition(self, questions: Mapping[Maker, float]) -> None:
        """Add the next edition, as {question: points}. Earlier ones stay as they are."""
        later = Assignment(self.name)
        later.edition, later._editions = len(self._editions) + 1, self._editions
        later._drills = self._drills
        for make, points in questions.items():
            later.question(points)(make)
        self._editions[later.edition] = later

    def add_drills(self, *questions: Maker) -> None:
        """Add questions that are only for practice."""
        for make in questions:
            self._claim(make)
            self._drills[make.__name__] = make

    def _claim(self, make: Maker) -> None:
        if self.makers.get(make.__name__, make) is not make:
            raise ValueError(f"Two different questions are called {make.__name__!r}. Rename one.")

    def in_edition(self, number: int | None = None) -> "Assignment":
        """The sheet as it is in one edition; by default the newest."""
        if self._is_set and number not in (None, self.edition):
            raise ValueError(
                f"This course uses edition {self.edition} of {self.name}, and the notebook asks "
                f"edition {number}. Use the course's notebook, in exercises/ or updates/."
            )
        if self._is_set:
            return self
        number = len(self._editions) if number is None else number
        if not isinstance(number, int) or number not in self._editions:
            known = ", ".join(map(str, self._editions))
            raise ValueError(
                f"{self.name} has no edition {number!r}. It has: {known}. If your notebook is "
                "newer than your ctlteach, update ctlteach."
            )
        return self._editions[number]

    def _as_set(self, points: Mapping[str, float]) -> "Assignment":
        """This edition as a course sets it, with these points. No other edition is then offered."""
        sheet, entries = copy(self), self.entries.items()
        sheet.entries = _Entries({n: Entry(e.make, points.get(n, e.points)) for n, e in entries})
        sheet._is_set = True
        return sheet

    @property
    def makers(self) -> dict[str, Maker]:
        """Every question of every edition, the newest first, and then the drills."""
        sheets = reversed(self._editions.values())
        return {name: e.make for s in sheets for name, e in s.entries.items()} | self._drills

    @property
    def current(self) -> list[str]:
        """The newest edition's questions and the drills: what the lesson now prepares for."""
        return [*self.in_edition().entries, *self._drills]

    @property
    def max_score(self) -> float:
        return sum(entry.points for entry in self.entries.values())

    def version(self, name: str, student: str, course_key: str = "") -> Question:
        """One student's version of a question."""
        try:
            make, points = self.entries[name]
        except KeyError:
            raise ValueError(
                f"{self.name} has no question {name!r}. It has: {', '.join(self.entries)}."
            ) from None
        question = drawn(make, Draw(course_key, student, self.name, name))
        if not points:
            question.prompt = (
                f"**This question is not marked in your course.**\n\n{question.prompt}"
            )
        return question


def drawn(make: Maker, draw: Draw) -> Question:
    question = make(draw)
    question.prepare(draw)
    return question
