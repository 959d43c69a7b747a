"""From submissions to grades.csv, feedback pages and the class report."""

import hashlib
import queue
import re
import tempfile
import unicodedata
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from ctlteach.grading.draw import normal_id
from ctlteach.marking import attribution, pages
from ctlteach.marking.attribution import Handed, Missing
from ctlteach.marking.platforms import CANVAS, Stamp, stamps_of
from ctlteach.marking.results import Mark, write_csv, write_grades
from ctlteach.marking.roster import Roster
from ctlteach.marking.submissions import Submission
from ctlteach.marking.workers import Judge


@dataclass
class Marker:
    """`rerun` takes a notebook's bytes and returns them with fresh outputs, if that is allowed."""

    judges: Sequence[Judge]
    roster: Roster | None = None
    rerun: Callable[[bytes], bytes] | None = None
    assignment: str | None = None

    def mark_all(
        self, submissions: Sequence[Submission], out: Path, progress: Callable[[int], None]
    ) -> tuple[list[Handed], Missing, list[str]]:
        """Write the results in `out`; give the marks, who is missing, and what was expected."""
        with tempfile.TemporaryDirectory() as spool:
            handed = self._judge_all(submissions, Path(spool), progress)
            handed = attribution.without_clutter(handed)
            expected = attribution.set_strays_aside(handed, self.assignment)
            handed = attribution.attribute(handed, self.roster)
            attribution.settle_duplicates(handed)
            (out / "feedback").mkdir(parents=True)
            for h in handed:
                _write_page(h, out)
        marks, missing = (
            [h.mark for h in handed],
            attribution.missing_from(handed, self.roster, expected),
        )
        write_grades(out / "grades.csv", marks)
        if self.roster:
            write_csv(out / "missing.csv", ["student", "name", "assignment"], missing)
        _write_text(out / "report.html", pages.class_report(marks, missing))
        return handed, missing, expected

    def _stamps(self, submissions: Sequence[Submission]) -> list[Stamp | None]:
        stamps = stamps_of([submission.name for submission in submissions])
        if not self.roster or 2 * sum(map(bool, stamps)) > len(stamps):
            return stamps
        # Among files that students have named, ex_8_41230_final only looks like Canvas's work.
        sent_by = self.roster.sent_by
        return [None if s and s.platform == CANVAS and not sent_by(s) else s for s in stamps]

    def _judge_all(
        self, submissions: Sequence[Submission], spool: Path, progress: Callable[[int], None]
    ) -> list[Handed]:
        free: queue.SimpleQueue[Judge] = queue.SimpleQueue()
        for judge in self.judges:
            free.put(judge)

        def one(k: int, submission: Submission, stamp: Stamp | None) -> list[Handed]:
            people = self.roster.senders_of(submission.name, stamp) if self.roster else []
            own_ids = [normal_id(text) for person in people for text in person.ids]
            judge = free.get()
            try:
                marks = self._judged(judge, submission, own_ids)
            finally:
                free.put(judge)
            for j, mark in enumerate(marks):
                mark.file, mark.late = submission.name, bool(stamp and stamp.late)
                mark.submitter = (stamp.name or stamp.ids[-1]) if stamp else ""
                # Whose page it is waits for the whole class, which may not fit in memory.
                _write_text(spool / f"{k}-{j}", mark.page)
                mark.page = str(spool / f"{k}-{j}")
            return [Handed(mark, stamp, people) for mark in marks]

        handed: list[Handed] = []
        pool = ThreadPoolExecutor(len(self.judges))
        try:
            results = pool.map(one, range(len(submissions)), submissions, self._stamps(submissions))
            for done, found in enumerate(results, start=1):
                handed += found
                progress(done)
        finally:
            pool.shutdown(cancel_futures=True)
        return handed

    def _judged(self, judge: Judge, submission: Submission, own_ids: list[str]) -> list[Mark]:
        try:
            data = submission.read()
        except ValueError as error:
            return [Mark(problem=str(error))]
        marks = judge.mark(data, own_ids)
        if self.rerun and any(mark.worth_running for mark in marks):
            try:
                marks, note = judge.mark(self.rerun(data), own_ids), "run again for marking"
            except ValueError as error:
                note = str(error)
            for mark in marks:
                mark.flags.append(note)
        else:
            for mark in marks:
                if mark.problem and mark.worth_running:
                    mark.flags.append("ask for it again, or mark with --execute")
        return marks


def _write_page(handed: Handed, out: Path) -> None:
    mark = handed.mark
    plain = unicodedata.normalize("NFKD", f"{mark.student or mark.submitter} {mark.assignment}")
    words = re.findall(r"[A-Za-z0-9_]+", plain.encode("ascii", "ignore").decode())
    # The digest tells apart two files of one student, and stays the same from run to run.
    member = mark.student if len(handed.people) > 1 else ""
    digest = hashlib.sha256(f"{mark.file}\n{mark.assignment}{member}".encode("utf-8", "replace"))
    mark.feedback = f"feedback/{'-'.join(words)[:80] or 'unknown'}-{digest.hexdigest()[:8]}.html"
    body = Path(mark.page).read_text(encoding="utf-8") if mark.page else ""
    # A group's page goes back to the whole group, so it names no member.
    who = mark.submitter if member else f"{mark.name or mark.submitter} {mark.student}".strip()
    _write_text(out / mark.feedback, pages.feedback_page(mark, who, body))


def _write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", errors="replace")
