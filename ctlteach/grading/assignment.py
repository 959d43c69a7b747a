"""A named set of questions, each a function from a student's draw to their version of it."""

from collections.abc import Callable
from typing import NamedTuple

from ctlteach.grading.draw import Draw
from ctlteach.grading.question import Question

Maker = Callable[[Draw], Question]


class Entry(NamedTuple):
    make: Maker
    points: float


class Assignment:
    """`name` is that of its notebook. It and the questions' names go into students' records and
    seed their numbers, so they must not change once the assignment has been handed out.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.entries: dict[str, Entry] = {}

    def question(self, points: float = 1) -> Callable[[Maker], Maker]:
        """Decorate a function to add it as a question, under the function's name."""

        def add(make: Maker) -> Maker:
            if make.__name__ in self.entries or not points > 0:
                raise ValueError(
                    f"Question {make.__name__!r} needs a name of its own and points > 0."
                )
            self.entries[make.__name__] = Entry(make, points)
            return make

        return add

    @property
    def max_score(self) -> float:
        return sum(entry.points for entry in self.entries.values())

    def version(self, name: str, student: str, course_key: str = "") -> Question:
        """One student's version of a question."""
        if name not in self.entries:
            raise ValueError(
                f"{self.name} has no question {name!r}. It has: {', '.join(self.entries)}."
            )
        draw = Draw(course_key, student, self.name, name)
        question = self.entries[name].make(draw)
        question.prepare(draw)
        return question
