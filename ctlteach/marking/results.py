"""A row of the mark sheet, and the sheet itself."""

import csv
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass
class Mark:
    """`problem` says why there is no score; `flags` ask for a look at one that there is."""

    student: str = ""
    assignment: str = ""
    score: float | None = None
    max_score: float | None = None
    problem: str = ""
    flags: list[str] = field(default_factory=list)
    scores: dict[str, tuple[float, float]] = field(default_factory=dict)
    mistakes: list[tuple[str, str]] = field(default_factory=list)
    worth_running: bool = False
    page: str = ""
    file: str = ""
    name: str = ""
    submitter: str = ""
    typed_id: str = ""
    course_key: str = ""
    edition: int | None = None
    tries: dict[str, int] = field(default_factory=dict)
    late: bool = False
    counts: bool = False
    feedback: str = ""

    @property
    def remarks(self) -> str:
        return "; ".join(filter(None, [self.problem, *self.flags]))


def write_grades(path: Path, marks: Sequence[Mark]) -> None:
    several = len({mark.assignment for mark in marks if mark.scores}) > 1

    def by_column(mark: Mark) -> dict[str, float]:
        prefix = f"{mark.assignment}." if several else "q."
        return {prefix + name: score for name, (score, _) in mark.scores.items()}

    questions = list(dict.fromkeys(column for mark in marks for column in by_column(mark)))
    header = ["student", "assignment", "score", "max_score", "counts", "status", "flags"]
    header += ["name", "submitter", "file", "feedback", *questions]
    # After the questions, so that no column of the first release has moved.
    header += ["typed_id", "course_key", "edition", "late", "tries"]
    rows = (
        [
            *(mark.student, mark.assignment, mark.score, mark.max_score),
            "yes" if mark.counts else "no",
            "not marked" if mark.problem else "check" if mark.flags else "ok",
            *(mark.remarks, mark.name, mark.submitter, mark.file, mark.feedback),
            *map(by_column(mark).get, questions),
            *(mark.typed_id, mark.course_key, mark.edition, "yes" if mark.late else "no"),
            sum(mark.tries.values()) or None,
        ]
        for mark in marks
    )
    write_csv(path, header, rows)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    # Excel needs the byte-order mark to read accents as UTF-8.
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float):
        return f"{round(value, 4):g}"
    text = re.sub(r"[\x00-\x1f\x7f]", " ", value).strip()
    # A leading apostrophe stops a formula, also where the spreadsheet splits cells at semicolons.
    return re.sub(r"(^|;\s*)(?=[=+\-@])", r"\1'", text)
