"""From submissions to grades.csv, feedback pages and the class report."""

import hashlib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ctlteach.grading.draw import normal_id
from ctlteach.marking import pages
from ctlteach.marking.results import Mark, write_csv, write_grades
from ctlteach.marking.roster import Person, Roster
from ctlteach.marking.submissions import Submission
from ctlteach.marking.workers import Judge

Missing = list[tuple[str, str, str]]


@dataclass
class Marker:
    """`rerun` takes a notebook's bytes and returns them with fresh outputs, if that is allowed."""

    judge: Judge
    out: Path
    roster: Roster | None = None
    rerun: Callable[[bytes], bytes] | None = None

    def mark_all(
        self, submissions: Sequence[Submission], progress: Callable[[int], None]
    ) -> tuple[list[Mark], Missing]:
        (self.out / "feedback").mkdir(parents=True, exist_ok=True)
        owned: list[tuple[Mark, Person | None]] = []
        for done, submission in enumerate(submissions, start=1):
            sender = self.roster.sender_of(submission) if self.roster else None
            for mark in self._judged(submission, sender):
                mark.file, mark.submitter = submission.name, submission.submitter[0]
                owned.append((mark, self._owner(mark, sender)))
                self._write_page(mark)
            progress(done)
        marks = [mark for mark, _ in owned]
        _settle_duplicates(owned)
        missing = self._missing(owned)
        write_grades(self.out / "grades.csv", marks)
        if self.roster:
            write_csv(self.out / "missing.csv", ["student", "name", "assignment"], missing)
        _write_text(self.out / "report.html", pages.class_report(marks, missing))
        return marks, missing

    def _judged(self, submission: Submission, sender: Person | None) -> list[Mark]:
        own_ids = [normal_id(text) for text in sender.ids] if sender else []
        try:
            data = submission.read()
        except ValueError as error:
            return [Mark(problem=str(error))]
        marks = self.judge.mark(data, own_ids)
        if self.rerun and any(mark.worth_running for mark in marks):
            try:
                marks, note = self.judge.mark(self.rerun(data), own_ids), "run again for marking"
            except ValueError as error:
                note = str(error)
            for mark in marks:
                mark.flags.append(note)
        else:
            for mark in marks:
                if mark.problem and mark.worth_running:
                    mark.problem += ": ask for it again, or mark with --execute"
        return marks

    def _owner(self, mark: Mark, sender: Person | None) -> Person | None:
        """Whose work this is: the sender's where that is known, or else the id's."""
        if self.roster is None:
            return None
        named = self.roster.with_id(mark.student)
        if mark.student and sender and named is not sender:
            whose = f"belongs to {named.name or named.id}" if named else "is not on the roster"
            mark.flags.append(f"the id is not its submitter's ({sender.id}); it {whose}")
        elif mark.student and not named:
            mark.flags.append("the id is not on the roster")
        elif mark.submitter and not sender:
            mark.flags.append("the submitter's name matches no one on the roster, or several")
        owner = sender or named
        if owner:
            mark.name, mark.student = owner.name, mark.student or owner.id
        return owner

    def _write_page(self, mark: Mark) -> None:
        plain = unicodedata.normalize("NFKD", f"{mark.student or mark.submitter} {mark.assignment}")
        words = re.findall(r"[A-Za-z0-9_]+", plain.encode("ascii", "ignore").decode())
        # The digest tells apart two files of one student, and stays the same from run to run.
        digest = hashlib.sha256(
            f"{mark.file}\n{mark.assignment}".encode("utf-8", "replace")
        ).hexdigest()
        mark.feedback = f"feedback/{'-'.join(words)[:80] or 'unknown'}-{digest[:8]}.html"
        _write_text(self.out / mark.feedback, pages.feedback_page(mark))
        mark.page = ""

    def _missing(self, owned: list[tuple[Mark, Person | None]]) -> Missing:
        people = self.roster.people if self.roster else []
        assignments = sorted({mark.assignment for mark, _ in owned if mark.scores}) or [""]
        # Someone whose file could not be read has handed something in, and has a row saying so.
        seen = {(owner, mark.assignment if mark.scores else None) for mark, owner in owned}
        return [
            (person.id, person.name, name)
            for name in assignments
            for person in people
            if not {(person, name), (person, None)} & seen
        ]


def _settle_duplicates(owned: list[tuple[Mark, Person | None]]) -> None:
    """Of one student's files for one assignment the highest score counts; of equals, the first."""
    by_student, by_id = defaultdict(list), defaultdict(set)
    for mark, owner in owned:
        if mark.score is not None:
            who = owner or (mark.submitter, normal_id(mark.student) or mark.submitter or mark.file)
            by_student[mark.assignment, who].append(mark)
            by_id[mark.assignment, normal_id(mark.student)].add(who)
    for marks in by_student.values():
        best = max(marks, key=lambda mark: mark.score or 0)
        best.counts = True
        for mark in marks:
            if len(marks) > 1:
                which = "this one" if mark is best else best.file
                mark.flags.append(
                    f"duplicate: of {len(marks)} files the highest score counts ({which})"
                )
            if mark.student and len(by_id[mark.assignment, normal_id(mark.student)]) > 1:
                mark.flags.append("duplicate: another submitter used the same id")


def _write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", errors="replace")
