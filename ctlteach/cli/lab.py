"""`ctlteach lab`: lay out the course and open it in JupyterLab."""

import os
from pathlib import Path

from ctlteach._files import STORE, write_whole
from ctlteach.cli.course import KEPT, check, for_students
from ctlteach.cli.workspace import REPLACED, lay_out
from ctlteach.grading.course import FILE, QUESTIONS, Course, following, read_course

DEFAULT_FOLDER = "ctlteach-course"
TOUR = "notebooks/00_tour.ipynb"
_EXTENSIONS = "--ServerApp.jpserver_extensions"


def _offer(folder: Path, course: Course) -> dict[str, bytes]:
    with following(course):
        check(course)
        offer = for_students(course)
    # What the instructor has withdrawn must no longer stand in for our own lesson or sheet.
    for path in [path for path in (folder / KEPT).rglob("*") if path.is_file()]:
        name = path.relative_to(folder / KEPT).as_posix()
        if f"{KEPT}/{name}" not in offer:
            path.unlink()
            if name.startswith(f"{QUESTIONS}/") and (folder / name).is_file():
                write_whole(folder / STORE / REPLACED / name, (folder / name).read_bytes())
                (folder / name).unlink()
    return offer


def prepare(folder: Path, course: Course | None = None) -> None:
    if (folder / FILE).is_file() and not (folder / KEPT).is_dir():
        raise ValueError(f"{folder} holds a course's own source. Name another folder to work in.")
    if not course and (folder / KEPT / FILE).is_file():
        course = read_course(folder / KEPT)
    offer = _offer(folder, course) if course else None
    outcome = lay_out(folder, offer=offer)
    print(
        f"Your course is in {folder}: {len(outcome.added)} files added, "
        f"{len(outcome.refreshed)} refreshed."
    )
    for name in outcome.set_aside:
        print(
            f"You have changed a file that has a new version. Yours is kept; the new one is {name}"
        )
    lessons = course.lessons.items() if course else ()
    if later := [(lesson.start, name) for name, lesson in lessons if not lesson.is_released]:
        print("Start again on {} or later to get {}.".format(*min(later)))


def open_lab(folder: Path, options: list[str], course: Course | None = None) -> None:
    from jupyterlab.labapp import LabApp

    prepare(folder, course)
    os.chdir(folder)
    given = {option.partition("=")[0] for option in options}
    ours = {"--ServerApp.root_dir": Path.cwd(), "--LabApp.default_url": f"/lab/tree/{TOUR}"}
    arguments = [f"{k}={v}" for k, v in ours.items() if k not in given]
    # Installing ctlteach enables the save hook as well, but a clone may be ahead of its install.
    if _EXTENSIONS not in given:
        arguments += [
            f"{_EXTENSIONS}={name}=True" for name in ("jupyterlab", "ctlteach.cli.saving")
        ]
    LabApp.launch_instance([*arguments, *options])
