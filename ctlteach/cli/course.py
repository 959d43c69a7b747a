"""`ctlteach new` and `ctlteach course`, and the files that a course gives its students."""

import datetime
import json
import re
from pathlib import Path

from ctlteach._files import MANIFEST, STORE
from ctlteach.cli import sheets
from ctlteach.cli.workspace import course_files, course_root
from ctlteach.grading import records, store
from ctlteach.grading.course import FILE, QUESTIONS, Course, read_course

Files = dict[str, Path]
# In a workspace: the instructor's files as they came, for a start that names no course.
KEPT = f"{STORE}/course"
_LINK = re.compile(r"\[([^\[\]]*)\]\((?:[\w.]+/)*([\w-]+)\.ipynb[^)]*\)")
_NEW = """\
# Your course. To check this file and see its totals, run here: ctlteach course
# Students get a copy of it, comments included.
format = 1
title = {title}

# With a student's id, the key chooses their numbers. Change it each term, never during one.
key = {key}

# One line for each lesson, in your order. Delete those that you do not teach. In the braces:
#   from = {year}-03-01              students get it on this day; without it, at once
#   edition = 1                    which list of questions
#   drop = ["centroid"]            leave these questions out
#   points = {{ breakaway = 3 }}     change what these are worth
[lessons]
{lessons}

# Your own: notebooks/NAME.ipynb is a lesson and questions/NAME.py its sheet. Either is enough.
# tanks = {{}}
"""
_TANKS = '''\
"""Filling tanks."""

from ctlteach.grading import Assignment, Number

sheet = Assignment("tanks")


@sheet.question(points=2)
def corner(draw):
    tau = draw.number("tau", 2, 40, step=0.1)
    prompt = f"A tank has the time constant {tau} s. What is its break frequency?"
    return Number(prompt, answer=1 / tau, unit="rad/s", hint="The pole is at $s = -1/\\\\tau$.")
'''


def _files_in(root: Path) -> Files:
    return {name: root / name for name in course_files(root)}


def _notebooks(files: Files, part: str = "") -> dict[str, str]:
    """Each notebook's path, by its name alone."""
    return {Path(n).stem: n for n in files if n.startswith(part) and n.endswith(".ipynb")}


def _edition_in(notebook: Path) -> int:
    named = re.search(rb"exercises\([^)]*\bedition=(\d+)", notebook.read_bytes())
    return int(named[1]) if named else 1


def start(folder: Path) -> None:
    if (folder / FILE).exists():
        raise ValueError(f"{folder} has a {FILE} already. Edit that, or name another folder.")
    if folder.resolve() == course_root() or folder.is_file():
        raise ValueError(f"{folder} is in use. Name a new folder for your course.")
    ours, name, year = _files_in(course_root()), folder.resolve().name, datetime.date.today().year
    listed = sorted(_notebooks(ours, "exercises/").items(), key=lambda x: x[1].count("/"))
    lessons = "\n".join(f"{n} = {{ edition = {_edition_in(ours[path])} }}" for n, path in listed)
    title, key = (json.dumps(text, ensure_ascii=False) for text in (name, f"{slug(name)}-{year}"))
    for part in ("notebooks", QUESTIONS):
        (folder / part).mkdir(parents=True, exist_ok=True)
    if not (example := folder / QUESTIONS / "tanks.py").exists():
        example.write_text(_TANKS, encoding="utf-8")
    text = _NEW.format(title=title, key=key, year=year + 1, lessons=lessons)
    (folder / FILE).write_text(text, encoding="utf-8")
    print(f"Edit {folder / FILE}. Commands follow it when run in that folder, or with --course.")


def slug(text: str) -> str:
    return "-".join(re.findall(r"\w+", text.lower()))[:40] or "course"


def chosen_course(named: Path | None) -> Course | None:
    """The one named, or else the current folder's; but the tests, run in the clone, have none."""
    if named is None and (
        not Path(FILE).is_file() or store.is_off() and Path.cwd() == course_root()
    ):
        return None
    named = named or Path()
    return read_course(named / KEPT if (named / MANIFEST).is_file() else named)


def built_in(course: Course | None) -> Files:
    """Our files for this course. Every course has the notebooks with no exercises, as the tour."""
    ours = _files_in(course_root())
    unwanted = set(_notebooks(ours, "exercises/")) - set(course.lessons) if course else set()
    return {n: p for n, p in ours.items() if p.suffix != ".ipynb" or p.stem not in unwanted}


def own(course: Course) -> Files:
    """The instructor's files. A notebook or sheet that is not listed stays private."""
    files = {} if course.folder == course_root() else _files_in(course.folder)
    files = {n: p for n, p in files.items() if p.suffix != ".ipynb" or p.stem in course.lessons}
    questions = filter(None, map(course.own_questions, course.lessons))
    return files | {f"{QUESTIONS}/{path.name}": path for path in questions} | {FILE: course.path}


def _is_changed(course: Course, name: str, notebook: Path | None) -> bool:
    """Whether the sheet differs from what this notebook asks. Loading a sheet takes a while."""
    lesson = course.lessons[name]
    other_edition = lesson.edition and (not notebook or lesson.edition != _edition_in(notebook))
    return bool(lesson.points or other_edition or course.own_questions(name))


def check(course: Course) -> None:
    """Raise the first mistake in the current course."""
    ours = _files_in(course_root())
    known = {*_notebooks(ours | _files_in(course.folder))}
    known |= {path.stem for path in (course.folder / QUESTIONS).glob("*.py")}
    what = f"one of our lessons, nor a file in your notebooks/ or {QUESTIONS}/"
    course.only_these(course.lessons, sorted(known), what, "lessons")
    exercises = _notebooks(ours, "exercises/")
    for name in course.lessons:
        if _is_changed(course, name, ours.get(exercises.get(name, ""))):
            from ctlteach.grading import bank

            bank.find(name)


def check_no_answers(course: Course) -> None:
    for name, path in own(course).items():
        if path.suffix == ".ipynb":
            data = path.read_bytes()
            answered = any(r.answers for r in records.sound_records(sheets.parsed(name, data)))
            if b"BEGIN SOLUTION" in data or answered and name.startswith("exercises/"):
                raise ValueError(
                    f"{path} holds solutions or checked answers, and students would get it. "
                    "Take them out, and clear its outputs."
                )


def for_students(course: Course) -> dict[str, bytes]:
    """What a workspace should hold today."""
    check_no_answers(course)
    ours, theirs = built_in(course), own(course)
    later = {name for name, lesson in course.lessons.items() if not lesson.is_released}
    sources = ours | theirs
    files = {
        name: path.read_bytes()
        for name, path in sources.items()
        if path.suffix != ".ipynb" or path.stem not in later
    }
    lessons, exercises = _notebooks(sources, "notebooks/"), _notebooks(sources, "exercises/")
    for name in (name for name in course.lessons if name not in later):
        path = exercises.get(name, f"exercises/{name}.ipynb")
        if _is_changed(course, name, sources.get(path)):
            from ctlteach.grading import bank

            sheet = bank.find(name)
            if path in theirs or path in ours and _edition_in(ours[path]) == sheet.edition:
                files[path] = sheets.without_dropped(path, files[path], sheet)
            else:
                files[path] = sheets.made_from(sheet, bank.title(name), path, lessons.get(name))

    def unlinked(link: re.Match[str]) -> str:
        return link[0] if link[2] in lessons or link[2] in exercises else link[1]

    for name in files.keys() & ours.keys() - theirs.keys():
        if name.endswith(".ipynb"):
            data = _LINK.sub(unlinked, files[name].decode()).encode()
            files[name] = sheets.without_progress(name, data)
    return files | {f"{KEPT}/{name}": path.read_bytes() for name, path in theirs.items()}


def describe(course: Course | None) -> None:
    from ctlteach.grading import bank

    course = course or read_course(Path())
    print(f"{course.title}, with {f'the key {course.key}' if course.key else 'no key'}")
    for name, lesson in course.lessons.items():
        line = f"{name}: {f'from {lesson.start}' if lesson.start else 'at once'}"
        if bank.has_questions(name):
            sheet = bank.find(name)
            points = ", ".join(f"{q} {entry.points:g}" for q, entry in sheet.entries.items())
            line += f", edition {sheet.edition}, {sheet.max_score:g} points\n    {points}"
        print(line)
