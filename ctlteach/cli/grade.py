"""`ctlteach grade` and `ctlteach gradebook`: mark a class, and add up a term."""

from __future__ import annotations

import argparse
import os
import runpy
import sys
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ctlteach.grading import bank
from ctlteach.marking import term, upload
from ctlteach.marking.marker import Marker
from ctlteach.marking.roster import id_key, read_roster
from ctlteach.marking.submissions import discover
from ctlteach.marking.workers import SECONDS_PER_NOTEBOOK, Judge

if TYPE_CHECKING:
    from ctlteach.marking.judging import Finder

# Each judge holds SciPy, so more would buy speed with memory.
_MOST_JUDGES, _FILES_PER_JUDGE = 2, 40


def make_finder(question_files: list[Path]) -> Finder:
    """Look-up among the instructor's own assignments, and then the built-in ones."""
    # Only the judges need this, and the command would wait for it twice.
    from ctlteach.grading.assignment import Assignment

    own: dict[str, Assignment] = {}
    for path in question_files:
        found = [v for v in runpy.run_path(str(path)).values() if isinstance(v, Assignment)]
        if not found:
            raise ValueError(f'{path} defines no assignment. It needs sheet = Assignment("name").')
        own |= {assignment.name: assignment for assignment in found}

    def find(name: str) -> Assignment | None:
        return own.get(name) or (bank.find(name) if name in bank.names() else None)

    return find


def sheet_named(text: str) -> str:
    """A lesson's number stands for its sheet."""
    numbered = (n for n in bank.names() if text.isdecimal() and n.startswith(f"{int(text):02}_"))
    return next(numbered, text.removesuffix(".ipynb"))


def _progress(total: int, done: int) -> None:
    if sys.stderr.isatty():
        print(f"\rMarking {done}/{total}", end="\n" if done == total else "", file=sys.stderr)
    elif done == total or done % max(total // 10, 1) == 0:
        print(f"Marking {done}/{total}", file=sys.stderr, flush=True)


def _check(options: argparse.Namespace) -> None:
    """Find out now, and not after marking, what would stop the results being written."""
    out: Path = options.out
    if out.resolve() == options.submissions.resolve() or out.is_file():
        raise ValueError("--out must name a folder of its own, so that no submission is touched.")
    is_known = make_finder(options.questions) if options.questions else bank.names().__contains__
    if options.assignment and not is_known(options.assignment):
        raise ValueError(
            f"There is no assignment {options.assignment!r}. Give the lesson's number, or the "
            "notebook's name, such as 08_root_locus."
        )
    for name in ("grades.csv", term.GRADEBOOK):
        if (out / name).exists():
            (out / name).open("a").close()  # A spreadsheet program may have it locked.
    term.Gradebook(out)


def _marker(options: argparse.Namespace, files: int, stack: ExitStack) -> Marker:
    finder = partial(make_finder, options.questions)
    count = min(_MOST_JUDGES, os.cpu_count() or 1, files // _FILES_PER_JUDGE + 1)
    # Drawing the solutions on a slow machine must not cost anyone their mark.
    seconds = SECONDS_PER_NOTEBOOK * (6 if options.solutions else 1)
    marker = Marker(
        [Judge(finder, options.course_key, seconds, options.solutions) for _ in range(count)],
        assignment=options.assignment,
    )
    for judge in marker.judges:
        stack.callback(judge.close)
    if options.execute:
        from ctlteach.marking.execution import Limits, rerun

        limits = Limits(options.timeout, options.memory)
        marker.rerun = partial(
            rerun, limits=limits, course_key=options.course_key, beside=options.questions
        )
    return marker


def grade(options: argparse.Namespace) -> None:
    options.assignment = options.assignment and sheet_named(options.assignment)
    out, name = options.out, options.assignment
    _check(options)
    roster = read_roster(options.roster, options.id_column) if options.roster else None
    export = upload.read_export(options.roster, name, options.column) if roster and name else None
    if roster:
        print(f"Roster: {roster.remark}.")
    with ExitStack() as stack:
        ours = [out, *options.questions, *([options.roster] if options.roster else [])]
        submissions = discover(options.submissions, stack, skip=ours)
        marker = _marker(options, len(submissions), stack)
        marker.roster = roster
        out.mkdir(parents=True, exist_ok=True)
        # The last run stays in place until this one is whole.
        fresh = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix=".marking", dir=out)))
        handed, missing, due = marker.mark_all(
            submissions, fresh, partial(_progress, len(submissions))
        )
        marks = [h.mark for h in handed]
        term.record_run(fresh, marks, roster.people if roster else [], due)
        term.make_way(out)
        for path in list(fresh.iterdir()):
            path.rename(out / path.name)
    book = gradebook(out)
    unmarked = sum(bool(mark.problem) for mark in marks)
    flagged = sum(bool(mark.flags) and not mark.problem for mark in marks)
    print(
        f"{len(marks) - unmarked} marked ({flagged} flagged), {unmarked} not marked"
        f"{f', {len(missing)} missing' if roster else ''}. "
        f"See {out / 'grades.csv'} and {out / 'report.html'}."
    )
    if name:
        upload.write_feedback(handed, out, out / "upload")
    if roster and export:
        entries = {p: book.entries.get((id_key(p.id), name)) for p in roster.people}
        scores = {p: (e.score, e.out_of) for p, e in entries.items() if e and e.score is not None}
        filled = upload.write_marks(export, roster, scores, out / "upload")
        scale = f", out of {export.most}" if export.most else ""
        print(f"For {export.platform}: {filled} marks in {export.heading!r}{scale}. See upload/.")
    elif roster and name:
        print("The roster is no platform's CSV export with a column for marks, so none is filled.")


def gradebook(out: Path) -> term.Gradebook:
    if not (out / term.RUN).exists():
        raise ValueError(f"{out} holds no marks. Name the folder that you gave to grade --out.")
    book = term.Gradebook(out)
    book.write()
    for warning in book.warnings:
        print(warning)
    return book
