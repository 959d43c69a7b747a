"""A student's own numbers. They rest on SHA-256 and decimal arithmetic, so they never change."""

import hashlib
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import TypeVar

Option = TypeVar("Option")


def normal_id(text: str) -> str:
    """Ids that differ only in case, spacing or Unicode form are one id."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


class Draw:
    """A student's own numbers, which a question's function is given.

    `number`, `pick` and `shuffled` each take a name. A value depends on its name alone, so adding a
    draw to a question moves no other.

    Parameters
    ----------
    course_key, student, assignment, question : str
        What seeds the values.

    Examples
    --------
    >>> ctl.grading.Draw("", "s1", "tanks", "corner").number("tau", 2, 40) in range(2, 41)
    True
    """

    def __init__(self, course_key: str, student: str, assignment: str, question: str) -> None:
        self._seed = "\n".join([normal_id(course_key), normal_id(student), assignment, question])
        self.drawn: dict[str, float] = {}

    def _index(self, name: str, count: int) -> int:
        digest = hashlib.sha256(f"{self._seed}\n{name}".encode("utf-8", "replace")).digest()
        return int.from_bytes(digest, "big") % count

    def number(self, name: str, low: float, high: float, step: float = 1) -> float:
        """One of low, low + step, ... up to high; an int if `low` and `step` are."""
        start, end, stride = (Decimal(repr(value)) for value in (low, high, step))
        if not (stride > 0 and end >= start):
            raise ValueError(f"The draw {name!r} needs low <= high and a positive step.")
        value = start + stride * self._index(name, int((end - start) // stride) + 1)
        whole = isinstance(low, int) and isinstance(step, int)
        self.drawn[name] = int(value) if whole else float(value)
        return self.drawn[name]

    def pick(self, name: str, options: Sequence[Option]) -> Option:
        index = self.drawn[name] = self._index(name, len(options))
        return options[index]

    def shuffled(self, name: str, options: Sequence[Option]) -> list[Option]:
        left = list(options)
        return [left.pop(self.pick(f"{name} {k}", range(len(left)))) for k in range(len(options))]
