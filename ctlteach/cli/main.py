"""The command line: its grammar, and errors as plain sentences."""

import argparse
import io
import sys
from pathlib import Path

from ctlteach import __version__
from ctlteach.cli import lab
from ctlteach.cli.course import check, chosen_course, describe, start
from ctlteach.grading.course import Course, following

_FOLLOW_A_COURSE = ("course", "lab", "present", "handout", "site", "pack", "papers", "grade")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ctlteach", description="A first course in feedback control."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        if name in _FOLLOW_A_COURSE:
            added.add_argument(
                "--course", metavar="FOLDER", help="where course.toml is, if not in this folder"
            )
        return added

    command("new", "Start a folder for your own course.").add_argument("folder", type=Path)
    command("course", "Check course.toml, and list its lessons, dates and points.")

    packer = command("pack", "Build the zip that students get, with no solutions.")
    packer.add_argument("--out", type=Path, metavar="FILE.zip")

    setter = command("papers", "Write printable papers in each student's numbers, and their keys.")
    setter.add_argument(
        "sheets", nargs="+", metavar="SHEET", help="such as 8, or 8:centroid,sketch for a part"
    )
    setter.add_argument("--roster", type=Path, metavar="FILE", help="the class list: CSV or xlsx")
    setter.add_argument("--id-column", metavar="NAME", help="the roster's column of student ids")
    setter.add_argument("--student", metavar="ID", help="only this student's paper and key")
    setter.add_argument(
        "--course-key", metavar="KEY", help="a secret one gives an exam new numbers"
    )
    setter.add_argument("--title", help="the heading of each paper")
    setter.add_argument("--out", type=Path, default=Path("papers"), metavar="FOLDER")
    setter.add_argument(
        "--questions", type=Path, action="append", default=[], metavar="FILE", help="your own"
    )

    opener = command("lab", "Lay out the course in a folder and open it in JupyterLab.")
    opener.epilog = "Any further options, after the folder, go to JupyterLab."
    opener.add_argument("folder", nargs="?", type=Path, default=Path(lab.DEFAULT_FOLDER))
    opener.add_argument("--files-only", action="store_true", help="do not start JupyterLab")

    presenter = command("present", "Show a lesson as slides, with live explorers.")
    presenter.epilog = "Any further options, after the lesson, go to Voilà."
    presenter.add_argument("lesson", help="a number, part of a name, or a notebook's path")
    presenter.add_argument("--main-line", action="store_true", help="leave out Going further")

    printer = command("handout", "Write lessons as self-contained HTML files.")
    printer.add_argument("lessons", nargs="*", help="as for present; all of them if none is named")
    printer.add_argument("--out", type=Path, default=Path("handouts"), metavar="FOLDER")

    builder = command("site", "Build the lessons, guides and reference as a static website.")
    builder.add_argument("--out", type=Path, default=Path("site"), metavar="FOLDER")

    marker = command("grade", "Mark a folder or zip of exercise notebooks.")
    marker.add_argument("submissions", type=Path, help="a folder, or a learning platform's zip")
    marker.add_argument("--out", type=Path, required=True, metavar="FOLDER")
    marker.add_argument("--roster", type=Path, metavar="FILE", help="the class list: CSV or xlsx")
    marker.add_argument("--assignment", metavar="NAME", help="what was due; also writes upload/")
    marker.add_argument("--column", metavar="TITLE", help="the export's column for the marks")
    marker.add_argument("--solutions", action="store_true", help="put the working in the feedback")
    marker.add_argument("--id-column", metavar="NAME", help="the roster's column of student ids")
    marker.add_argument("--course-key", metavar="KEY", help="flag work done with any other key")
    marker.add_argument(
        "--questions",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="your own questions",
    )
    marker.add_argument(
        "--execute", action="store_true", help="RUN STUDENTS' CODE where outputs are missing"
    )
    marker.add_argument(
        "--timeout", type=float, default=120, metavar="SECONDS", help="for each run (120)"
    )
    marker.add_argument(
        "--memory", type=float, default=2000, metavar="MB", help="for each run (2000)"
    )

    adder = command("gradebook", "Add up a term again, after a change of weights or adjustments.")
    adder.add_argument("folder", type=Path, help="the folder that grade --out has written")

    refresher = command("refresh", "Run notebooks and store their outputs (for authors).")
    refresher.add_argument(
        "paths", nargs="*", type=Path, default=[Path("notebooks"), Path("solutions")]
    )

    stripper = command("exercises", "Regenerate exercises/ from solutions/ (for authors).")
    stripper.add_argument("names", nargs="*", help="only these notebooks, such as 08_root_locus")
    return parser


def _split(arguments: list[str]) -> tuple[list[str], list[str]]:
    """Ours and the server's. In `lab --port 9000`, 9000 must not be taken for the folder."""
    if arguments[:1] not in (["lab"], ["present"]):
        return arguments, []
    count = 2 if arguments[1:] and not arguments[1].startswith("-") else 1
    ours = [
        flag
        for flag in arguments[count:]
        if flag in ("-h", "--help", "--files-only", "--main-line")
    ]
    rest = [flag for flag in arguments[count:] if flag not in ours]
    if "--files-only" in ours:
        return arguments, []
    return arguments[:count] + ours, rest


def _follow(options: argparse.Namespace, passed_on: list[str], named: Path | None) -> None:
    course = chosen_course(named) if options.command in _FOLLOW_A_COURSE else None
    # JupyterLab's kernels follow the copy that is laid in their workspace.
    if options.command == "lab" and options.files_only:
        lab.prepare(options.folder, course)
    elif options.command == "lab":
        lab.open_lab(options.folder, passed_on, course)
    else:
        with following(course):
            if course:
                check(course)
            _run(options, passed_on, course)


def _run(options: argparse.Namespace, passed_on: list[str], course: Course | None) -> None:
    # Each command imports only what it needs, so that none waits for another's libraries.
    if options.command == "new":
        start(options.folder)
    elif options.command == "course":
        describe(course)
    elif options.command == "pack":
        from ctlteach.cli.pack import pack

        pack(course, options.out)
    elif options.command == "papers":
        from ctlteach.cli.papers import write_papers

        write_papers(options, course)
    elif options.command == "present":
        from ctlteach.cli.lessons import find_lesson
        from ctlteach.cli.present import present

        present(find_lesson(options.lesson), passed_on, options.main_line)
    elif options.command == "handout":
        from ctlteach.cli.handout import write_handout
        from ctlteach.cli.lessons import all_lessons, find_lesson

        for lesson in [find_lesson(name) for name in options.lessons] or all_lessons():
            print(write_handout(lesson, options.out))
    elif options.command == "site":
        from ctlteach.cli.site.build import build

        build(course, options.out)
    elif options.command == "grade":
        from ctlteach.cli.grade import grade

        if course:
            print(f"Course: {course.title} ({course.path}).")
            options.course_key = options.course_key or course.key or None
        grade(options)
    elif options.command == "gradebook":
        from ctlteach.cli.grade import gradebook

        count = len(gradebook(options.folder).students)
        print(f"{count} students are in {options.folder / 'gradebook.csv'}.")
    elif options.command == "refresh":
        from ctlteach.cli.authoring import notebooks_in, refresh

        for path in notebooks_in(options.paths):
            print(f"{path}: {'stored' if refresh(path) else 'unchanged'}", flush=True)
    else:
        from ctlteach.cli.authoring import make_exercises

        for path in make_exercises(Path("solutions"), Path("exercises"), options.names):
            print(f"{path}: stored")


def main(arguments: list[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Windows writes redirected output in a legacy code page, which cannot hold every name.
        sys.stdout.reconfigure(errors="backslashreplace")
    # Taken out first, since it may stand anywhere among the options that go to a server.
    first = argparse.ArgumentParser(prog="ctlteach", add_help=False, allow_abbrev=False)
    first.add_argument("--course", type=Path)
    named, rest = first.parse_known_args(arguments)
    ours, passed_on = _split(rest)
    options = _parser().parse_args(ours)
    try:
        _follow(options, passed_on, named.course)
    except (ValueError, OSError) as error:
        print(f"ctlteach {options.command}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"ctlteach {options.command}: stopped.", file=sys.stderr)
        return 130
    return 0
