"""Finding the course's assignments by name: each is the `sheet` in a unit's questions.py."""

import pkgutil
import re
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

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


def notebook_names() -> dict[str, str]:
    """Each unit's notebook, within notebooks/ or exercises/, in the order of the course."""
    folders = {"ch": "", "lab_": "labs/", "case_": "cases/"}
    return {
        name: f"{folder}{name}.ipynb"
        for prefix, folder in folders.items()
        for name in names()
        if _modules()[name].startswith(prefix)
    }


def title(name: str) -> str:
    """The first line of a unit's docstring."""
    return (
        (import_module(f"{_COURSE}.{_modules()[name]}").__doc__ or name).split("\n")[0].rstrip(".")
    )


def part_of(name: str, part: str) -> ModuleType | None:
    """A module in the folder of the unit with this notebook name, if there is one."""
    path = f"{_COURSE}.{_modules().get(name)}.{part}"
    return import_module(path) if name in _modules() and find_spec(path) else None


def find(name: str) -> Assignment:
    questions = part_of(name, "questions")
    if questions is None:
        raise ValueError(f"There is no assignment {name!r}. There are: {', '.join(names())}.")
    sheet: Assignment = questions.sheet
    return sheet


def exercises(
    assignment: str | Assignment, student: str | int = "", course_key: str = "", edition: int = 1
) -> Worksheet:
    """Open a sheet of marked exercises, with your own numbers.

    Parameters
    ----------
    assignment : str or Assignment
        The name of the exercise notebook, such as "08_root_locus", or an instructor's own sheet.
    student : str
        Your student id, in quotes. It chooses your numbers. Left empty, it is the one that you
        gave to `identify`.
    course_key : str
        The key that your instructor gave the class, if any. `identify` can give this too.
    edition : int
        Which list of questions. The notebook that you were given names its own.

    Returns
    -------
    Worksheet
        Its `ask`, `explore` and `check` take a question's name; `summary()` shows the total.
        Checked answers and explorers' designs come back when the kernel restarts.

    Examples
    --------
    >>> work = ctl.exercises("08_root_locus", student="s1")  # doctest: +ELLIPSIS
    {...}
    >>> work.score
    0
    """
    sheet = assignment if isinstance(assignment, Assignment) else find(assignment)
    return Worksheet(sheet.in_edition(edition), student, course_key)
