"""One notebook's records, judged again. No stored score is read and no student code is run."""

import json
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ctlteach.grading import records
from ctlteach.grading.assignment import Assignment
from ctlteach.grading.draw import normal_id
from ctlteach.grading.ledger import judged_again
from ctlteach.grading.question import MALFORMED, UNANSWERED, Verdict
from ctlteach.marking.feedback import question_html
from ctlteach.marking.results import Mark

MAX_ANSWERS = 40
MAX_VERSIONS = 20
_OPENING = re.compile(r"""exercises\(\s*["']?([\w.]{1,200})""")
_BARE_ID = re.compile(r"student\s*=\s*0\d")
_CHECK = re.compile(r"""\.check\(\s*["'](\w{1,200})["']""")
Finder = Callable[[str], Assignment | None]


@dataclass
class _Work:
    """The distinct answers that one id, with one course key, has left for one assignment."""

    student: str
    course_key: str
    edition: int
    tries: dict[str, int] = field(default_factory=dict)
    answers: dict[str, dict[str, Any]] = field(default_factory=lambda: defaultdict(dict))


def read_notebook(data: bytes) -> Any:
    if not data.strip():
        raise ValueError("the file is empty")
    try:
        notebook = json.loads(data)
    except (ValueError, RecursionError):
        damaged = data.lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"{")
        raise ValueError(
            "the notebook is corrupt" if damaged else "the file is not a notebook"
        ) from None
    if not isinstance(notebook, dict) or not isinstance(notebook.get("cells"), list):
        raise ValueError("the file is not a notebook")
    return notebook


def mark_notebook(
    data: bytes, find: Finder, course_key: str | None, own_ids: list[str], solutions: bool = False
) -> list[Mark]:
    """A mark for each assignment in the notebook. `own_ids` are the submitter's, if known."""
    notebook = read_notebook(data)
    works, faults = _gather(notebook)
    code = list(_code_cells(notebook))
    if not works:
        opening = next((match for source, _ in code if (match := _OPENING.search(source))), None)
        if faults or not opening:
            raise ValueError("; ".join(sorted(faults)) or "the notebook has no ctlteach exercises")
        problem = "saved without outputs"
        if any(_BARE_ID.search(source) for source, _ in code):
            problem += ", since its first cell cannot run: an id that starts with 0 needs quotes"
        return [Mark(assignment=opening[1], problem=problem, worth_running=True)]
    unrun = {name for source, has_run in code if not has_run for name in _CHECK.findall(source)}
    marks = []
    for name, versions in sorted(works.items()):
        work = max(versions, key=lambda w: _preference(w, course_key, own_ids))
        if assignment := find(name):
            mark = _mark(assignment.in_edition(work.edition), work, solutions)
        else:
            problem = "this assignment is unknown: for your own questions, pass --questions FILE"
            mark = Mark(assignment=name, problem=problem)
        mark.typed_id, mark.course_key, mark.edition = work.student, work.course_key, work.edition
        mark.flags += sorted(faults) + _identity_flags(work, versions, course_key)
        lost = sorted(unrun & set(mark.scores) - set(work.answers))
        if lost:
            mark.flags.append(f"saved without the output of these checks: {', '.join(lost)}")
            mark.worth_running = True
        marks.append(mark)
    return marks


def _code_cells(notebook: Any) -> Any:
    for cell in notebook["cells"]:
        if isinstance(cell, dict) and cell.get("cell_type") == "code":
            source = cell.get("source")
            yield (
                "".join(map(str, source)) if isinstance(source, list) else str(source),
                bool(cell.get("outputs")),
            )


def _gather(notebook: Any) -> tuple[dict[str, list[_Work]], set[str]]:
    works: dict[tuple[str, str, str, int], _Work] = {}
    faults = set()
    for raw in records.stored_records(notebook):
        try:
            record = records.read_record(raw)
        except ValueError as error:
            faults.add(str(error))
            continue
        blank = _Work(record.student, record.course_key, record.edition)
        work = works.setdefault(record.owner, blank)
        work.tries |= {name: max(n, work.tries.get(name, 0)) for name, n in record.tries.items()}
        work.student = min(work.student, record.student)
        for name, answers in record.answers.items():
            for answer in answers:
                work.answers[name][json.dumps(answer, sort_keys=True)] = answer
        if len(works) > MAX_VERSIONS:
            raise ValueError(f"the notebook holds more than {MAX_VERSIONS} ids or assignments")
    grouped = defaultdict(list)
    for key in sorted(works):
        grouped[key[0]].append(works[key])
    return grouped, faults


def _preference(work: _Work, course_key: str | None, own_ids: list[str]) -> tuple[Any, ...]:
    """Which version counts where there are several. The order of the cells plays no part."""
    right_key = course_key is None or normal_id(work.course_key) == normal_id(course_key)
    student = normal_id(work.student)
    return bool(work.answers), student in own_ids, bool(student), right_key, len(work.answers)


def _identity_flags(work: _Work, versions: list[_Work], course_key: str | None) -> list[str]:
    flags = []
    if not normal_id(work.student):
        flags.append("practice numbers: no student id was entered")
    if course_key is not None and normal_id(work.course_key) != normal_id(course_key):
        flags.append(f"worked with course key {work.course_key!r}, not this term's")
    others = sorted(
        {other.student or "(none)" for other in versions if other is not work and other.answers}
    )
    if others:
        flags.append(
            f"answers under another id, key or edition were not counted: {', '.join(others)}"
        )
    return flags


def _mark(assignment: Assignment, work: _Work, solutions: bool) -> Mark:
    mark = Mark(tries=work.tries, assignment=assignment.name, max_score=assignment.max_score)
    for name, entry in assignment.entries.items():
        question = assignment.version(name, work.student, work.course_key)
        answers = [answer for _, answer in sorted(work.answers.get(name, {}).items())]
        if len(answers) > MAX_ANSWERS:
            mark.flags.append(f"{name}: only {MAX_ANSWERS} of {len(answers)} answers were judged")
        verdicts = [judged_again(question, answer) for answer in answers[:MAX_ANSWERS]]
        if any(verdict.status == MALFORMED for verdict in verdicts):
            mark.flags.append(f"{name}: a recorded answer is damaged")
        best = max(
            verdicts, key=lambda v: (v.credit, v.answer is not None), default=Verdict(UNANSWERED)
        )
        mark.scores[name] = (best.credit * entry.points, entry.points)
        mark.mistakes += sorted({(name, v.mistake) for v in verdicts if v.mistake})
        shown = name, question, best, mark.scores[name], work.tries.get(name)
        try:
            mark.page += question_html(*shown, solutions)
        except Exception as error:  # A fault in a question's working must not cost the mark.
            mark.page += question_html(*shown, False)
            mark.flags.append(f"{name}: its solution could not be shown ({error})")
    mark.score = sum(score for score, _ in mark.scores.values())
    if not work.answers:
        mark.flags.append("no answer was checked")
    return mark
