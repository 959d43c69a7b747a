"""A term's marks in one folder: every run is kept, and the gradebook is built from them all."""

import json
import math
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ctlteach.marking.results import Mark, write_csv
from ctlteach.marking.roster import Person, id_key
from ctlteach.marking.tables import letters, read_rows

FORMAT = 1
RUN, EARLIER, GRADEBOOK = "run.json", "earlier", "gradebook.csv"
RULES, ADJUSTMENTS = "gradebook.toml", "adjustments.csv"
_PARTS = ("grades.csv", "missing.csv", "report.html", "feedback", "upload", RUN)
_RULES = """\
# How gradebook.csv adds up. After a change, run: ctlteach gradebook THIS_FOLDER
format = 1

# Leave out this many of each student's lowest marks.
drop_lowest = 0

# Take this percentage off a mark that the platform says was late.
late_penalty = 0

# Each assignment's percentage counts equally, unless it is given a weight here.
[weights]
# 08_root_locus = 2
"""


class Entry(NamedTuple):
    """A student's standing on one assignment. A score of None is missing, or excused."""

    score: float | None
    out_of: float
    note: str = ""


@dataclass
class Rules:
    drop_lowest: int = 0
    late_penalty: float = 0
    weights: dict[str, float] = field(default_factory=dict)


def make_way(out: Path) -> None:
    """Move the last run's results into a folder of their own."""
    parts = [out / name for name in _PARTS if (out / name).exists()]
    if parts:
        taken = [int(p.name) for p in (out / EARLIER).glob("*") if p.name.isdecimal()]
        folder = out / EARLIER / f"{max(taken, default=0) + 1:03}"
        folder.mkdir(parents=True)
        for path in parts:
            path.rename(folder / path.name)


def record_run(out: Path, marks: Sequence[Mark], people: Sequence[Person], due: list[str]) -> None:
    keys = ("student", "name", "assignment", "score", "max_score", "late", "counts", "file")
    rows = [{key: getattr(mark, key) for key in keys} for mark in marks]
    roster = [[person.id, person.name] for person in people]
    run = {"format": FORMAT, "assignments": due, "roster": roster, "marks": rows}
    (out / RUN).write_text(json.dumps(run), encoding="utf-8")


def _runs(out: Path) -> list[dict[str, Any]]:
    runs = []
    for path in [*sorted((out / EARLIER).glob(f"*/{RUN}")), *out.glob(RUN)]:
        try:
            runs.append(json.loads(path.read_bytes()))
            known = runs[-1]["format"] == FORMAT
        except (ValueError, KeyError, TypeError):
            known = False
        if not known:
            raise ValueError(
                f"{path} is damaged, or from a newer ctlteach. Upgrade, or remove its folder and "
                "mark those submissions again."
            )
    return runs


def _is_number(value: Any, most: float = 1e6) -> bool:
    return type(value) in (int, float) and 0 <= value <= most


def read_rules(out: Path) -> Rules:
    path = out / RULES
    text = path.read_text(encoding="utf-8-sig", errors="replace") if path.exists() else ""
    try:
        given = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"{path} cannot be read: {error}.") from None

    def refuse(key: str, why: str) -> ValueError:
        starts = (line.lstrip(' "[').startswith(key) for line in text.splitlines())
        number = next((k for k, found in enumerate(starts, 1) if found), 1)
        return ValueError(f"{path}, line {number}: {key} {why}.")

    checks = {
        "format": (lambda x: x == FORMAT, f"must be {FORMAT}; upgrade ctlteach if it is more"),
        "drop_lowest": (lambda x: type(x) is int and x >= 0, "must be a whole number, 0 or more"),
        "late_penalty": (lambda x: _is_number(x, 100), "must be a percentage from 0 to 100"),
        "weights": (lambda x: isinstance(x, dict), "must be a table, headed [weights]"),
    }
    for key, value in given.items():
        if key not in checks:
            raise refuse(key, f"is not a setting. There are: {', '.join(checks)}")
        if not checks[key][0](value):
            raise refuse(key, checks[key][1])
    for name, weight in given.get("weights", {}).items():
        if name in checks:
            raise refuse(name, "must stand above the line [weights]")
        if not _is_number(weight):
            raise refuse(name, "needs a weight that is a number, 0 or more")
    given.pop("format", None)
    return Rules(**given)


def _adjustments(out: Path) -> list[dict[str, str]]:
    if not (out / ADJUSTMENTS).exists():
        return []
    header, *rows = read_rows(out / ADJUSTMENTS)[0]
    if not {"student", "assignment"} <= set(map(letters, header)):
        raise ValueError(f"{out / ADJUSTMENTS} must start: student,assignment,score,add,reason")
    return [dict(zip(map(letters, header), row, strict=True)) for row in rows]


class Gradebook:
    """The newest mark for each student and assignment, after lateness and adjustments."""

    def __init__(self, out: Path) -> None:
        self.out, self.rules = out, read_rules(out)
        self.students: dict[str, tuple[str, str]] = {}
        self.out_of: dict[str, float] = {}
        marks: dict[tuple[str, str], dict[str, Any]] = {}
        for run in _runs(out):
            self.students |= {id_key(who): (who, name) for who, name in run["roster"]}
            self.out_of = dict.fromkeys(run["assignments"], 0.0) | self.out_of
            # A file that is marked again gives up whatever it earned before, for whomever.
            again = {(mark["assignment"], mark["file"]) for mark in run["marks"]}
            marks = {k: m for k, m in marks.items() if (m["assignment"], m["file"]) not in again}
            for mark in run["marks"]:
                if mark["counts"] and mark["student"] and mark["assignment"] in run["assignments"]:
                    marks[id_key(mark["student"]), mark["assignment"]] = mark
                    self.out_of[mark["assignment"]] = mark["max_score"]
        self.entries: dict[tuple[str, str], Entry] = {}
        for key, mark in marks.items():
            self.students.setdefault(key[0], (mark["student"], mark["name"]))
            kept = 1 - mark["late"] * self.rules.late_penalty / 100
            self.entries[key] = Entry(
                mark["score"] * kept, mark["max_score"], "late" * mark["late"]
            )
        self.warnings = [
            f"{RULES} gives a weight to {name}, which has not been marked."
            for name in self.rules.weights
            if name not in self.out_of
        ]
        for row in _adjustments(out):
            self._adjust(row)

    def _adjust(self, row: dict[str, str]) -> None:
        key = id_key(row["student"]), row["assignment"]
        where = f"{ADJUSTMENTS}, for {row['student']} in {row['assignment']}"
        if key[0] not in self.students or key[1] not in self.out_of:
            self.warnings.append(f"{where}: there is no such student or marked assignment.")
            return
        entry = self.entries.get(key, Entry(None, self.out_of[key[1]]))
        if row.get("score", "").lower() == "excused":
            self.entries[key] = Entry(None, entry.out_of, "excused")
            return
        try:
            given, added = (row.get(name, "").replace(",", ".") for name in ("score", "add"))
            score = (float(given) if given else entry.score or 0) + float(added or 0)
        except ValueError:
            score = math.nan
        if not math.isfinite(score):
            raise ValueError(
                f"{where}: score is a number or the word excused, and add is a number."
            )
        if given or added:
            self.entries[key] = Entry(max(score, 0), entry.out_of, f"{entry.note} adjusted".strip())

    def _row(self, student: str, names: list[str]) -> list[Any]:
        entries = {n: self.entries.get((student, n), Entry(None, 1, "missing")) for n in names}
        weights = {name: self.rules.weights.get(name, 1) for name in names}
        shares = {
            name: (entry.score or 0) / (entry.out_of or 1)
            for name, entry in entries.items()
            if entry.note != "excused" and weights[name]
        }
        by_share = sorted(shares, key=lambda name: (shares[name], -weights[name]))
        dropped = by_share[: min(self.rules.drop_lowest, len(shares) - 1)]
        kept = [name for name in shares if name not in dropped]
        earned, whole = sum(shares[n] * weights[n] for n in kept), sum(weights[n] for n in kept)
        notes = [f"{n}: {e.note}" for n, e in entries.items() if e.note and e.score is not None]
        return [
            *self.students[student],
            round(100 * earned / whole, 2) if whole else None,
            *(entry.note if entry.score is None else entry.score for entry in entries.values()),
            "; ".join([*notes, *(f"{name}: dropped" for name in dropped)]),
        ]

    def write(self) -> None:
        names = sorted(self.out_of)
        header = ["student", "name", "total_percent", *names, "notes"]
        write_csv(
            self.out / GRADEBOOK, header, (self._row(s, names) for s in sorted(self.students))
        )
        if not (self.out / RULES).exists():
            (self.out / RULES).write_text(_RULES, encoding="utf-8")
        if not (self.out / ADJUSTMENTS).exists():
            write_csv(
                self.out / ADJUSTMENTS, ["student", "assignment", "score", "add", "reason"], []
            )
