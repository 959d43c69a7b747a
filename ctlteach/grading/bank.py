"""Finding the course's assignments by name: each is the `sheet` in a unit's questions.py."""

import pkgutil
import re
from functools import cache
from importlib import import_module

from ctlteach.grading.assignment import Assignment
from ctlteach.grading.worksheet import Worksheet

_COURSE = "ctlteach.lessons"


@cache
def _modules() -> dict[str, str]:
    names = [module.name for module in pkgutil.iter_modules(import_module(_COURSE).__path__)]
    return {
        match[2]: name for name in names if (match := re.fullmatch(r"(ch|lab_|case_)(.+)", name))
    }


def names() -> list[str]:
    return sorted(_modules())


def find(name: str) -> Assignment:
    if name not in _modules():
        raise ValueError(f"There is no assignment {name!r}. There are: {', '.join(names())}.")
    sheet: Assignment = import_module(f"{_COURSE}.{_modules()[name]}.questions").sheet
    return sheet


def exercises(
    assignment: str | Assignment, student: str | int = "", course_key: str = ""
) -> Worksheet:
    """Open a chapter's exercises, or an instructor's own `Assignment`, with your own numbers."""
    return Worksheet(
        assignment if isinstance(assignment, Assignment) else find(assignment), student, course_key
    )
