"""An instructor's own course, as course.toml describes it. See docs/formats.md."""

import codecs
import datetime
import difflib
import os
import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from ctlteach._files import workspace_of
from ctlteach.grading import store
from ctlteach.grading.records import MAX_ID_LENGTH

FORMAT, FILE, QUESTIONS = 1, "course.toml", "questions"
# A command sets this for the processes that it starts. Empty means that there is no course.
_VARIABLE = "CTLTEACH_COURSE_FILE"
_MAX_BYTES, _MOST_POINTS = 200_000, 1000
_EXAMPLE = '08_root_locus = { from = 2027-03-01, edition = 2, drop = ["centroid"] }'


@dataclass(frozen=True)
class Lesson:
    """An edition of None is the newest. A question with no points is dropped."""

    start: datetime.date | None = None
    edition: int | None = None
    points: dict[str, float] = field(default_factory=dict)

    @property
    def is_released(self) -> bool:
        return self.start is None or self.start <= datetime.date.today()


class Course:
    """Names of lessons and questions are checked by those who know them, through `mistake`."""

    def __init__(self, path: Path, data: bytes) -> None:
        self.path, self.folder, self._text = path, path.parent, _decoded(path, data)
        given = _parsed(path, self._text)
        if type(given.get("format")) is not int or given["format"] != FORMAT:
            why = f"start with format = {FORMAT}, unquoted. If the file is newer, upgrade ctlteach"
            raise self.mistake(why, "format")
        self.only_these(given, ("format", "title", "key", "lessons"), "a setting")
        self.title = self._words(given, "title", 200) or "Feedback control"
        self.key = self._words(given, "key", MAX_ID_LENGTH)
        listed = given.get("lessons")
        if not listed or not isinstance(listed, dict):
            why = f"list the lessons under a line [lessons], each as in {_EXAMPLE}"
            raise self.mistake(why, "lessons")
        self.lessons = {name: self._lesson(name, settings) for name, settings in listed.items()}

    def mistake(self, why: str, *keys: str) -> ValueError:
        """An error that names the line of the last of these keys, each found after the other."""
        text, at = re.sub(r"(?m)#.*", "", self._text), 0
        for key in keys:
            # The word may also be in a title, so a place where it is set comes first.
            word = rf"(?<![\w-]){re.escape(key)}(?![\w-])"
            places = (
                re.compile(word + end).search(text, at) for end in (r"""["']?\s*[=.,\]]""", "")
            )
            at = next((found.start() for found in places if found), at)
        line = text.count("\n", 0, at) + 1
        return ValueError(f"{self.path}, line {line}: {why}.")

    def only_these(self, names: Iterable[str], known: Iterable[str], what: str, *at: str) -> None:
        known = list(known)
        for name in (name for name in names if name not in known):
            near = [k for k in known if k.startswith((name, f"0{name}"))]
            near = near or difflib.get_close_matches(name.lower(), known, 1, 0.75)
            mend = f"Perhaps you mean {near[0]}" if near else f"There are: {', '.join(known)}"
            raise self.mistake(f"{name} is not {what}. {mend}", *at, name)

    def own_questions(self, name: str) -> Path | None:
        path = self.folder / QUESTIONS / f"{name}.py"
        return path if name in self.lessons and path.is_file() else None

    def _words(self, given: dict[str, Any], key: str, most: int) -> str:
        value = given.get(key, "")
        text = " ".join(value.split()) if isinstance(value, str) else None
        if text is None or len(text) > most or key == "key" and not text.isprintable():
            raise self.mistake(f"{key} must be plain text in quotes, up to {most} characters", key)
        return text

    def _lesson(self, name: str, given: Any) -> Lesson:
        def mistake(why: str, *keys: str) -> ValueError:
            return self.mistake(why, "lessons", name, *keys)

        if name in ("title", "key") and not isinstance(given, dict):
            raise mistake(f"{name} must stand above the line [lessons]")
        if not re.fullmatch(r"\w[\w-]{0,79}", name):
            raise mistake(f"{name!r} must be a file's name without its ending, such as my_lab")
        if not isinstance(given, dict):
            raise mistake(f"write {name} = {{}}, with any settings in the braces: {_EXAMPLE}")
        settings = ("from", "edition", "drop", "points")
        self.only_these(given, settings, "a lesson's setting", "lessons", name)
        start, edition = given.get("from"), given.get("edition")
        with suppress(TypeError, ValueError):
            start = datetime.date.fromisoformat(start)  # type: ignore[arg-type]
        if start is not None and type(start) is not datetime.date:
            raise mistake("from must be a date as year-month-day, such as 2027-03-01", "from")
        if edition is not None and (type(edition) is not int or edition < 1):
            raise mistake("edition must be a whole number with no quotes, such as 1", "edition")
        drop, points = given.get("drop", []), given.get("points", {})
        if not isinstance(drop, list) or not all(isinstance(question, str) for question in drop):
            raise mistake('drop must be a list of questions, such as ["centroid"]', "drop")
        if not isinstance(points, dict):
            raise mistake("points must be in braces, such as { centroid = 3 }", "points")
        for question, value in points.items():
            if type(value) not in (int, float) or not 0 <= value <= _MOST_POINTS:
                why = f"the points for {question} must be a number from 0 to {_MOST_POINTS}"
                raise mistake(why, "points", question)
            if question in drop:
                raise mistake(f"{question} is dropped and has points. Choose one", question)
        return Lesson(start, edition, points | dict.fromkeys(drop, 0))


def _decoded(path: Path, data: bytes) -> str:
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = re.sub("\r\n?", "\n", data.decode("utf-16" if wide else "utf-8-sig", "replace"))
    if bad := re.search("[\0\ufffd]", text):
        line = text.count("\n", 0, bad.start()) + 1
        raise ValueError(f"{path}, line {line}: this is not UTF-8 text. Save the file as UTF-8.")
    return text.replace("\u00a0", " ").rstrip("\x1a")


def _parsed(path: Path, text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise ValueError(f"{path} nests its brackets too deeply. Remove some.") from None
    except tomllib.TOMLDecodeError as error:
        why, _, place = str(error).partition(" (at ")
        lines = text.rstrip().split("\n")
        line = min(int(found[0]) if (found := re.search(r"\d+", place)) else len(lines), len(lines))
    mends = {
        r"^[^=\[]*$": "Delete this line, or make it a comment by starting it with #",
        "[“”‘’]": 'Use straight quotes, such as "this"',
        r"from\s*=\s*(?!\s|\d{4}-(0\d|1[0-2])-[0-2]\d)": "Write a real date, such as 2027-03-01",
        r"^\s*(title|key)\b": 'Set it once, in quotes, as in key = "spring-27"',
        "": f"List each lesson once, on one line, as in {_EXAMPLE}",
    }
    mend = next(mend for sign, mend in mends.items() if re.search(sign, lines[line - 1]))
    raise ValueError(f"{path}, line {line}: this cannot be read ({why}). {mend}.")


_remembered = lru_cache(maxsize=8)(Course)


def read_course(path: Path) -> Course:
    """From the file or its folder. While the file is unchanged, this gives the same object."""
    path = path / FILE if path.is_dir() else path
    if not path.is_file():
        raise ValueError(f"There is no {path}. To start a course, run: ctlteach new FOLDER")
    if path.stat().st_size > _MAX_BYTES:
        raise ValueError(f"{path} is over {_MAX_BYTES // 1000} kB, so it is not a {FILE}.")
    return _remembered(path.resolve(), path.read_bytes())


def current() -> Course | None:
    """The command's course; or else that of the workspace or course folder that we are in."""
    if (named := os.environ.get(_VARIABLE)) is not None:
        return read_course(Path(named)) if named else None
    if store.is_off():
        return None
    with suppress(OSError):
        notebook = store.notebook_path()
        start = notebook.parent if notebook and notebook.parent.is_dir() else Path.cwd()
        home = workspace_of(start)
        for folder in [home] if home else [start, start.parent]:
            if (folder / FILE).is_file():
                return read_course(folder)
    return None


@contextmanager
def following(course: Course | None) -> Iterator[None]:
    """Make this the current course, here and in every process that is started meanwhile."""
    before = os.environ.get(_VARIABLE)
    os.environ[_VARIABLE] = str(course.path) if course else ""
    try:
        yield
    finally:
        os.environ.pop(_VARIABLE, None)
        os.environ.update({} if before is None else {_VARIABLE: before})
