"""A named set of questions, each a function from a student's draw to their version of it."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ctlteach.grading.draw import Draw
from ctlteach.grading.question import Question

Maker = Callable[[Draw], Question]


class Entry(NamedTuple):
    make: Maker
    points: float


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
        number = len(self._editions) if number is None else number
        if not isinstance(number, int) or number not in self._editions:
            known = ", ".join(map(str, self._editions))
            raise ValueError(
                f"{self.name} has no edition {number!r}. It has: {known}. If your notebook is "
                "newer than your ctlteach, update ctlteach."
            )
        return self._editions[number]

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
        if name not in self.entries:
            raise ValueError(
                f"{self.name} has no question {name!r}. It has: {', '.join(self.entries)}."
            )
        return drawn(self.entries[name].make, Draw(course_key, student, self.name, name))


def drawn(make: Maker, draw: Draw) -> Question:
    question = make(draw)
    question.prepare(draw)
    return question
