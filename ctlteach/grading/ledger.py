"""One student's work on one sheet: the best answers, the tries, and the explorers' designs.

The store holds it as answer records in files that are never changed. A kernel adds up those
that it finds, writes the sum, and only then removes its parts. So no lock is needed, and two
kernels cannot erase each other's work.
"""

import secrets
import threading
import time
from collections.abc import Iterable
from typing import Any

from ctlteach.grading.assignment import Assignment
from ctlteach.grading.question import MALFORMED, Question, Verdict
from ctlteach.grading.records import Record, read_record
from ctlteach.grading.store import Store, digest, file_name, notebook_path


def judged_again(question: Question, answer: Any) -> Verdict:
    try:
        return question.judge(answer)
    except Exception:  # A hand-made record may hold anything; it costs only its own question.
        return Verdict(MALFORMED, advice="The recorded answer could not be judged.")


def kept_work(store: Store, assignment: str, owner: str = "*") -> list[tuple[str, Record, Any]]:
    """The store's records for an assignment, each with its file's name and all its data."""
    found = []
    for name, data in store.read_all(f"work/{file_name(assignment)}/{owner}/*.json"):
        try:
            found.append((name, read_record(data.get("record")), data))
        except ValueError:
            store.damaged()
    return found


class Ledger:
    def __init__(self, assignment: Assignment, student: str, course_key: str, store: Store) -> None:
        self.assignment, self.store = assignment, store
        self._blank = Record(assignment.name, student, course_key, {}, assignment.edition)
        self.owner = self._blank.owner
        self.best: dict[str, Verdict] = {}
        # By question, and then by the options with which its explorer was opened.
        self.designs: dict[str, dict[str, dict[str, Any]]] = {}
        self._questions: dict[str, Question] = {}
        self._first_mistake: dict[str, Verdict] = {}
        self._tried: dict[str, set[str]] = {}
        self._tries: dict[str, int] = {}
        self._judged: dict[tuple[str, str], Verdict] = {}
        # Designs are kept from another thread, when their explorer comes to rest.
        self._lock = threading.RLock()

    def question(self, name: str) -> Question:
        if name not in self._questions:
            self._questions[name] = self.assignment.version(name, *self._blank[1:3])
        return self._questions[name]

    @property
    def score(self) -> float:
        with self._lock:
            entries = self.assignment.entries.items()
            return sum(self.best[n].credit * e.points for n, e in entries if n in self.best)

    def add(self, name: str, verdict: Verdict) -> bool:
        """Enter a check, and say whether its answer is a new try."""
        if verdict.answer is None:
            return False
        with self._lock:
            self._weigh(name, verdict, wins_ties=True)
            mark, tried = digest(verdict.answer, 8), self._tried.setdefault(name, set())
            is_new = mark not in tried
            tried.add(mark)
            self._judged[name, digest(verdict.answer)] = verdict
            self._tries[name] = self._tries.get(name, 0) + is_new
            return is_new

    def _weigh(self, name: str, verdict: Verdict, wins_ties: bool = False) -> None:
        best = self.best.get(name)
        if not best or verdict.credit > best.credit or wins_ties and verdict.credit == best.credit:
            self.best[name] = verdict
        if verdict.mistake:
            self._first_mistake.setdefault(name, verdict)

    def set_design(self, name: str, options: str, settings: dict[str, Any]) -> None:
        with self._lock:
            designs = self.designs.setdefault(name, {})
            # Later than any that it replaces, even if that came from a machine with a fast clock.
            at = max([time.time(), *(design["at"] + 0.001 for design in designs.values())])
            designs[options] = {"at": at, "settings": settings}

    def absorb(self, records: Iterable[Record]) -> bool:
        """Add this student's records, judged again as marking would. False if any answer failed."""
        whole = True
        with self._lock:
            for record in (record for record in records if record.owner == self.owner):
                for name in self.assignment.entries:
                    whole &= self._absorb_answers(name, record)
                    self._absorb_designs(name, record.resumed("designs").get(name))
        return whole

    def _absorb_answers(self, name: str, record: Record) -> bool:
        whole, marks = True, record.resumed("tried").get(name)
        tried = {m for m in marks if isinstance(m, str)} if isinstance(marks, list) else set()
        for answer in record.answers.get(name, ()):
            key = name, digest(answer)
            if key not in self._judged:
                self._judged[key] = judged_again(self.question(name), answer)
            if self._judged[key].answer is None:
                whole = False
            else:
                self._weigh(name, self._judged[key])
                tried.add(digest(answer, 8))
        if tried:
            self._tried[name] = tried = tried | self._tried.get(name, set())
            self._tries[name] = max(len(tried), self._tries.get(name, 0), record.tries.get(name, 0))
        return whole

    def _absorb_designs(self, name: str, designs: Any) -> None:
        for options, design in designs.items() if isinstance(designs, dict) else ():
            match design:
                case {"at": float(at), "settings": dict()} if 0 < at < 1e12:
                    known = self.designs.setdefault(name, {})
                    if options not in known or at > known[options]["at"]:
                        known[options] = design

    def record(self, resumable: bool = True) -> Record:
        with self._lock:
            answers = {name: [best.answer] for name, best in self.best.items()}
            for name, verdict in self._first_mistake.items():
                answers[name] += [verdict.answer] if verdict.answer not in answers[name] else []
            resume = {
                "tried": {name: sorted(marks) for name, marks in self._tried.items()},
                "designs": {name: dict(designs) for name, designs in self.designs.items()},
            }
            resume = {part: held for part, held in resume.items() if held and resumable}
            return self._blank._replace(answers=answers, tries=dict(self._tries), resume=resume)

    def sync(self) -> None:
        """Take in whatever the store holds, and leave there whatever it lacks."""
        with self._lock:
            owner = digest(self.owner)
            kept = kept_work(self.store, self.assignment.name, owner)
            parts = [name for name, record, _ in kept if self.absorb([record])]
            record = self.record()
            if not record.answers and not self.designs:
                return
            data = record.to_json()
            if len(parts) <= 1 and any(part.to_json() == data for _, part, _ in kept):
                return
            # A name of its own: one that came round again might be removed by another kernel.
            name = f"work/{file_name(self.assignment.name)}/{owner}/{secrets.token_hex(8)}.json"
            if self.store.write(
                name, {"record": data, "at": time.time(), "notebook": self._where()}
            ):
                for part in parts:
                    self.store.remove(part)

    def _where(self) -> str:
        notebook, home = notebook_path(), self.store.home
        if notebook and home and notebook.is_relative_to(home):
            return notebook.relative_to(home).as_posix()
        return ""
