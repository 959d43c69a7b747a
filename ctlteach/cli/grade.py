"""`ctlteach grade`: mark a class."""

import argparse
import runpy
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from ctlteach.grading import bank
from ctlteach.grading.assignment import Assignment
from ctlteach.marking.execution import Limits, rerun
from ctlteach.marking.judging import Finder
from ctlteach.marking.marker import Marker
from ctlteach.marking.roster import read_roster
from ctlteach.marking.submissions import discover
from ctlteach.marking.workers import SECONDS_PER_NOTEBOOK, Judge


def make_finder(question_files: list[Path]) -> Finder:
    """Look-up among the instructor's own assignments, and then the built-in ones."""
    own: dict[str, Assignment] = {}
    for path in question_files:
        found = [v for v in runpy.run_path(str(path)).values() if isinstance(v, Assignment)]
        if not found:
            raise ValueError(f'{path} defines no assignment. It needs sheet = Assignment("name").')
        own |= {assignment.name: assignment for assignment in found}

    def find(name: str) -> Assignment | None:
        return own.get(name) or (bank.find(name) if name in bank.names() else None)

    return find


def _progress(total: int, done: int) -> None:
    if sys.stderr.isatty():
        print(f"\rMarking {done}/{total}", end="\n" if done == total else "", file=sys.stderr)
    elif done == total or done % max(total // 10, 1) == 0:
        print(f"Marking {done}/{total}", file=sys.stderr, flush=True)


def grade(options: argparse.Namespace) -> None:
    out: Path = options.out
    if out.resolve() == options.submissions.resolve() or out.is_file():
        raise ValueError("--out must name a folder of its own, so that no submission is touched.")
    make_finder(options.questions)
    roster = read_roster(options.roster, options.id_column) if options.roster else None
    if roster:
        print(f"Roster: {roster.remark}.")
    limits = Limits(options.timeout, options.memory)
    run = partial(rerun, limits=limits, course_key=options.course_key, beside=options.questions)
    with ExitStack() as stack:
        ours = [out, *options.questions, *([options.roster] if options.roster else [])]
        submissions = discover(options.submissions, stack, skip=ours)
        if (out / "grades.csv").exists():
            # Find out now, not after marking, if a spreadsheet program has the file locked.
            (out / "grades.csv").open("a").close()
        judge = Judge(
            partial(make_finder, options.questions), options.course_key, SECONDS_PER_NOTEBOOK
        )
        stack.callback(judge.close)
        marker = Marker(judge, out, roster, run if options.execute else None)
        marks, missing = marker.mark_all(submissions, partial(_progress, len(submissions)))
    unmarked = sum(bool(mark.problem) for mark in marks)
    flagged = sum(bool(mark.flags) and not mark.problem for mark in marks)
    print(
        f"{len(marks) - unmarked} marked ({flagged} flagged), {unmarked} not marked"
        f"{f', {len(missing)} missing' if roster else ''}. "
        f"See {out / 'grades.csv'} and {out / 'report.html'}."
    )
