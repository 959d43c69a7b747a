"""Finding the course's assignments by name: each is the `sheet` in a unit's questions.py.

Under a course.toml, the instructor's own are found too, and each is as that course sets it.
"""

from __future__ import annotations

import pkgutil
import re
import runpy
import traceback
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from ctlteach import grading
from ctlteach.grading.course import QUESTIONS, Course, current

# Listing the names needs no SciPy, and marking needs no IPython.
if TYPE_CHECKING:
    from ctlteach.grading.assignment import Assignment
    from ctlteach.grading.worksheet import Worksheet

_COURSE = "ctlteach.lessons"


@cache
def _modules() -> dict[str, str]:
    names = [module.name for module in pkgutil.iter_modules(import_module(_COURSE).__path__)]
    return {
        match[2]: name for name in names if (match := re.fullmatch(r"(ch|lab_|case_)(.+)", name))
    }


def _own_file(name: str) -> Path | None:
    course = current()
    return course.own_questions(name) if course else None


def names() -> list[str]:
    course = current()
    return sorted({*_modules(), *(filter(course.own_questions, course.lessons) if course else ())})


def has_questions(name: str) -> bool:
    return bool(_own_file(name) or part_of(name, "questions"))


def notebook_names() -> dict[str, str]:
    """Each unit's notebook, within notebooks/ or exercises/, in the order of the course."""
    folders = {"ch": "", "lab_": "labs/", "case_": "cases/"}
    ours = {
        name: f"{folder}{name}.ipynb"
        for prefix, folder in folders.items()
        for name in sorted(_modules())
        if _modules()[name].startswith(prefix)
    }
    if not (course := current()):
        return ours
    released = [name for name, lesson in course.lessons.items() if lesson.is_released]
    return {name: ours.get(name, f"{name}.ipynb") for name in released}


def title(name: str) -> str:
    """The first line of a unit's docstring."""
    if path := _own_file(name):
        text = _own(path, path.read_bytes())[1]
    else:
        text = import_module(f"{_COURSE}.{_modules()[name]}").__doc__
    return (text or name).strip().split("\n")[0].rstrip(".")


def part_of(name: str, part: str) -> ModuleType | None:
    """A module in the folder of the unit with this notebook name, if there is one."""
    path = f"{_COURSE}.{_modules().get(name)}.{part}"
    return import_module(path) if name in _modules() and find_spec(path) else None


@cache
def _own(path: Path, _contents: bytes) -> tuple[Assignment, str | None]:
    """An instructor's sheet and its docstring, loaded again only if the file has changed."""
    try:
        found = runpy.run_path(str(path))
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        line = lines[-1] if lines else getattr(error, "lineno", 1)
        raise ValueError(f"{path}, line {line}: {type(error).__name__}: {error}") from None
    for sheet in found.values():
        if isinstance(sheet, grading.Assignment) and sheet.name == path.stem:
            return sheet, found.get("__doc__")
    raise ValueError(f'{path} needs sheet = Assignment("{path.stem}"), named as the file is.')


@cache
def _as_set(course: Course, sheet: Assignment) -> Assignment:
    name, lesson = sheet.name, course.lessons[sheet.name]
    newest = sheet.in_edition().edition
    if (lesson.edition or newest) > newest:
        why = f"{name} has no edition {lesson.edition}. Its newest is {newest}"
        raise course.mistake(why, "lessons", name, "edition")
    sheet = sheet.in_edition(lesson.edition)
    what = f"a question in edition {sheet.edition} of {name}"
    course.only_these(lesson.points, sheet.entries, what, "lessons", name)
    sheet = sheet._as_set(lesson.points)
    if not sheet.entries:
        raise course.mistake(f"{name} has no question left. Keep at least one", "lessons", name)
    return sheet


def find(name: str) -> Assignment:
    course = current()
    if not course or name not in course.lessons:
        return _built_in(name)
    if not has_questions(name):
        why = f"{name} has no questions. Write them in {QUESTIONS}/{name}.py"
        raise course.mistake(why, "lessons", name)
    path = course.own_questions(name)
    return _as_set(course, _own(path, path.read_bytes())[0] if path else _built_in(name))


def _built_in(name: str) -> Assignment:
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
    from ctlteach.grading.worksheet import Worksheet

    sheet = assignment if isinstance(assignment, grading.Assignment) else find(assignment)
    return Worksheet(sheet.in_edition(edition), student, course_key)
