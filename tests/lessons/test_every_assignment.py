"""What every assignment in the bank must satisfy.

CTLTEACH_IDS=200 runs each solution notebook, and each worked solution, for that many ids.
CTLTEACH_PIN=1 records the drawn numbers of an edition that has no record yet.
"""

import json
import math
import os
import re
from functools import cache
from pathlib import Path
from unittest import mock

import nbformat
import numpy as np
import pytest

from ctlteach import lessons
from ctlteach.cli.authoring import exercise_from
from ctlteach.grading import (
    Choice,
    Criteria,
    Design,
    Draw,
    Match,
    Number,
    Numbers,
    bank,
    showing,
    worksheet,
)
from ctlteach.grading.assignment import drawn
from ctlteach.grading.kinds import Exact
from ctlteach.grading.sketches import Sketched
from ctlteach.lessons.shared.prompts import BEYOND_TYPING
from ctlteach.models.systems import as_transfer
from ctlteach.models.typeset import significant
from ctlteach.views import plots
from ctlteach.views.markup import to_html

ROOT = Path(__file__).parents[2]
IDS = [f"s{1000 + 7 * k}" for k in range(200)]
SOLVED_IDS = IDS[: int(os.environ.get("CTLTEACH_IDS", 8))]
assignments = pytest.mark.parametrize("name", bank.names())
lessons_only = pytest.mark.parametrize("name", [n for n in bank.names() if n[:2].isdigit()])
core = pytest.mark.parametrize("name", [n for n in bank.names() if n[:2] <= "13"])


@cache
def versions(name, question, count):
    make = bank.find(name).makers[question]
    return [drawn(make, Draw("", student, name, question)) for student in IDS[:count]]


def notebook_path(folder, name):
    return next((ROOT / folder).rglob(f"{name}.ipynb"))


def work_through(path, student, monkeypatch):
    """Run a notebook's code as this student, without its explorers and pictures."""
    monkeypatch.setattr(worksheet, "display", lambda *_, **__: None)
    monkeypatch.setattr(plots, "paint", lambda *_, **__: None)
    monkeypatch.setattr(showing, "outputs", lambda *_: [])
    monkeypatch.setattr(worksheet.Worksheet, "explore", lambda *_, **__: None)
    monkeypatch.chdir(path.parent)
    code = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert 'student=""' in code[0]
    scope = {}
    for source in code:
        if ".explore(" not in source or ".check(" in source:
            exec(source.replace('student=""', f"student={student!r}"), scope)  # noqa: S102
    return scope["work"]


@assignments
def test_the_solution_earns_full_marks_for_any_id(name, monkeypatch):
    for student in SOLVED_IDS:
        work = work_through(notebook_path("solutions", name), student, monkeypatch)
        missed = {q: v.lines for q, v in work._best.items() if v.credit < 1}
        assert work.score == work.assignment.max_score, (student, missed)
    assert work.assignment is work.assignment.in_edition(), "Hand out the newest edition."


@assignments
def test_the_untouched_exercise_earns_nothing(name, monkeypatch):
    assert not work_through(notebook_path("exercises", name), IDS[0], monkeypatch)._best


@assignments
def test_the_exercise_is_the_solution_less_its_solutions(name):
    stored = nbformat.read(notebook_path("exercises", name), 4)
    assert stored == exercise_from(notebook_path("solutions", name)), "Run: ctlteach exercises"
    assert not any("SOLUTION" in cell.source for cell in stored.cells)
    points = sum(cell.metadata.get("nbgrader", {}).get("points", 0) for cell in stored.cells)
    assert points == bank.find(name).in_edition().max_score, "End with work.score, for nbgrader."
    asked = [cell for cell in stored.cells if ".ask(" in cell.source]
    assert asked and all(cell.outputs for cell in asked), "A prompt shows before it is run."


@assignments
def test_there_are_enough_questions_and_diagnoses(name):
    questions = [
        versions(name, question, 1)[0] for question in bank.find(name).in_edition().entries
    ]
    if name[:2].isdigit():
        assert len(questions) >= (6 if int(name[:2]) <= 13 else 5)
    assert sum(len(q.mistakes) for q in questions if not isinstance(q, Choice)) >= 2
    assert all(q.hint for q in questions if not isinstance(q, Choice))


def is_count(version):
    exact = isinstance(version, Exact) and version.tolerance == 0 and version.margin < 1e-6
    return exact and not getattr(version, "margins", None)


@assignments
def test_own_answers_pass_and_a_classmates_rarely_does(name):
    for question in bank.find(name).makers:
        if not isinstance(versions(name, question, 1)[0], Exact | Sketched | Match):
            continue
        all_versions = versions(name, question, 200)
        answers = [version.judge(version.answer) for version in all_versions]
        assert all(verdict.credit == 1 for verdict in answers), question
        first = all_versions[0]
        # A count or a letter has few values, and is not a calculation.
        if isinstance(first, Choice | Match) or is_count(first):
            continue
        copied = [v.judge(answers[k - 1].answer).credit == 1 for k, v in enumerate(all_versions)]
        assert sum(copied) <= 20, f"{question}: {sum(copied)} of 200 copied answers pass"


@assignments
def test_each_diagnosis_is_triggered_by_its_mistake(name):
    for question in bank.find(name).makers:
        outcomes = {}
        for version in versions(name, question, 6):
            for k, mistake in enumerate(version.mistakes):
                verdict = version.judge(mistake.answer)
                outcomes.setdefault(k, []).append(
                    verdict.mistake == mistake.name and verdict.credit < 1
                )
        for k, named in outcomes.items():
            assert sum(named) >= len(named) / 2, f"{question}: mistake {k} is rarely recognised"


@assignments
def test_a_mistake_has_one_plain_name_for_the_whole_class(name):
    for question in bank.find(name).makers:
        names = {mistake.name for v in versions(name, question, 200) for mistake in v.mistakes}
        most = max(len(version.mistakes) for version in versions(name, question, 200))
        # Where the right option and reason vary with the student, they too are someone's mistakes.
        spare = 2 * bool(getattr(versions(name, question, 1)[0], "because", None))
        assert most <= len(names) <= most + spare, question
        assert not any("$" in text for text in names), question


@assignments
def test_junk_and_cheap_tricks_earn_nothing(name):
    for question in bank.find(name).makers:
        version = versions(name, question, 1)[0]
        junk = [math.nan, "what?", {"a": 1}, [[1, [2, 3]]], object(), 10**400, [None, 1]]
        assert [version.judge(answer).status for answer in junk] == ["malformed"] * len(junk)
        assert version.judge(...).status == version.judge(None).status == "unanswered"
        tricks = []
        if isinstance(version, Design):
            tricks = [0, 1e12, -1e12, 1e-12, -1e-12, "1e9(s+1)^2/(s+1e6)^2", "(s+1)^3"]
        elif isinstance(version, Criteria):
            tricks = [[size] * len(version.names) for size in (0, 1e12, -1e12)]
        for trick in tricks:
            assert version.judge(trick).credit == 0, (question, trick)


def as_it_opens(version):
    """The answer that an untouched explorer stands for."""
    explorer = version.tool()
    if isinstance(version, Design | Sketched):
        return explorer
    if isinstance(version, Number):
        return explorer.values["gain"]
    if isinstance(version, Numbers):
        shown = {readout.label: readout.text for readout in explorer.readouts}
        labels = [{"L": "dead time"}.get(name, name) for name in version.answer]
        return [shown[f"Your {label}"].split()[0] for label in labels]
    if version.names == ["k1", "k2", "k3", "k4"]:
        return explorer.design.K
    if "push" in explorer.values:
        # The Smith explorer scales a PI law, which only its opening arguments hold.
        with mock.patch.object(lessons, "smith_predictor_explorer", dict):
            law = as_transfer(version.tool()["controller"])
        return law.num / law.den[0]
    controls = {"K": "gain", "b": "weight"}
    return [explorer.values[controls.get(name, name)] for name in version.names]


def assert_earns_little(question, verdict):
    assert verdict.status != "malformed" and verdict.credit <= 1 / 3, (question, verdict)


@assignments
def test_an_untouched_explorer_earns_little(name):
    for question in bank.find(name).makers:
        for version in versions(name, question, len(SOLVED_IDS)):
            if version.tool:
                assert_earns_little(question, version.judge(as_it_opens(version)))


@assignments
def test_an_idle_guess_earns_little(name):
    for question in bank.find(name).makers:
        group = versions(name, question, len(SOLVED_IDS))
        if not isinstance(group[0], Design | Criteria):
            continue
        if isinstance(group[0], Criteria):
            # With as few as two numbers to choose, any one guess is near for some student.
            credits = [version.judge([1] * len(version.names)).credit for version in group]
            assert np.median(credits) <= 1 / 3 and max(credits) < 1, question
            continue
        for version in group:
            assert_earns_little(question, version.judge(1))
        # Where the task is to find the one plain gain that works, a search has earned its marks.
        for version in group[:3] if "A plain gain can do it" not in group[0].prompt else ():
            plant = as_transfer(version.plant)
            pace = np.abs(plant.poles).max()
            unit = abs(np.polyval(plant.den, 1j * pace) / np.polyval(plant.num, 1j * pace))
            for gain in np.sign(plant.gain) * unit * np.geomspace(1e-3, 1e2, 50):
                assert_earns_little(question, version.judge(gain))


class Ones(Draw):
    """The student who draws 1 wherever that is possible."""

    def number(self, name, low, high, step=1):
        steps = (1 - low) / step
        if low <= 1 <= high and math.isclose(steps, round(steps)):
            return super().number(name, round(low + round(steps) * step, 9), 1, step)
        return super().number(name, low, high, step)


CLUMSY_FORMULA = re.compile(
    r"""
    (?<![\w.^])1(\\,|\ )*             # 1s
        ([a-zA-Z(] | \\(d?dot|hat|beta|delta|theta|zeta|omega|sin|cos|sqrt|dfrac))
    | (?<![\w.^])0(\\,|\ )*[a-zA-Z(]  # 0s
    | [-+]\ *[-+]\ *\d                # + -3
    | \ [-+]\ 0(?![.\d])              # s + 0
    | (?<![\w.])1\^2 | /1(?![.\d])    # 1^2 and s/1
    """,
    re.VERBOSE,
)
CLUMSY_NUMBER = re.compile(r"\de[-+]\d|\d\.0(?!\d)|\.\d{7}|(?<![\w.])1 times|\+ -\d")


def clumsy(text):
    formulas = re.findall(r"\$+([^$]+)\$+", text)
    return [f for f in formulas if CLUMSY_FORMULA.search(f)] + CLUMSY_NUMBER.findall(text)


@pytest.mark.parametrize(
    "text", ["$1s$", r"$-1\,\dot x$", "$s + -3$", "$s + 0$", "$0x$", "$s/1$", "1 times", "2.0 s"]
)
def test_clumsy_writing_is_seen(text):
    assert clumsy(text) and not clumsy(r"$11s + 0.1x_1 y - 1$ is 1.5 times $s/1.5$")


@assignments
def test_numbers_are_written_as_a_person_would(name):
    for question, make in bank.find(name).makers.items():
        ones = drawn(make, Ones("", "", name, question))
        for version in (ones, *versions(name, question, 200)):
            advice = [mistake.advice for mistake in version.mistakes]
            assert not clumsy(" ".join([version.statement(), version.hint, *advice])), question


def derived_numbers(version):
    """The data and limits that follow from the draws; they must not drift either."""
    limits = version.specs.given() if isinstance(version, Design) else {}
    values = {**version.given, **{f"spec {kind}": limit for kind, limit in limits.items()}}
    return {key: significant(x, 6) for key, x in values.items() if isinstance(x, int | float)}


@assignments
def test_an_id_yields_the_numbers_it_always_has(name):
    for edition in range(1, bank.find(name).in_edition().edition + 1):
        found = {}
        for question, entry in bank.find(name).in_edition(edition).entries.items():
            for key, student in (("", ""), ("", "s1234567"), ("autumn", "Zoë 42")):
                draw = Draw(key, student, name, question)
                version = drawn(entry.make, draw)
                found[f"{question} / {key} / {student}"] = derived_numbers(version) | draw.drawn
            found |= {f"{question} / points": entry.points} if edition > 1 else {}
        stem = name if edition == 1 else f"{name}.{edition}"
        path = ROOT / "tests" / "data" / "drawn" / f"{stem}.json"
        if os.environ.get("CTLTEACH_PIN") and not path.exists():
            lines = [f"{json.dumps(key)}: {json.dumps(values)}" for key, values in found.items()]
            path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
        assert found == json.loads(path.read_text())


@lessons_only
def test_every_question_is_worked_in_its_own_numbers(name):
    for question, make in bank.find(name).makers.items():
        ones = drawn(make, Ones("", "", name, question))
        group = versions(name, question, max(len(SOLVED_IDS) // 2, 2))
        texts = set()
        for version in (ones, *group):
            assert version.working, question
            steps = version.solution().steps
            assert len(steps) >= 3, question
            assert not clumsy(" ".join(step.markdown() for step in steps)), question
            if isinstance(version, Design | Criteria):
                assert version.judge(steps[-1].values["answer"]).credit == 1, question
            texts.add(" ".join(step.markdown() for step in version.solution().steps[:-1]))
        assert len(texts) > 1 or isinstance(ones, Choice), question
        assert "$" not in to_html(repr(group[0].solution())), question


@pytest.mark.parametrize("name", [n for n in bank.names() if not n[:2].isdigit()])
def test_each_design_in_a_lab_or_case_has_a_sample_that_earns_full_credit(name):
    for question in bank.find(name).makers:
        for version in versions(name, question, int(os.environ.get("CTLTEACH_IDS", 2))):
            if isinstance(version, Design | Criteria):
                assert version.working, question
                steps = version.solution().steps
                verdict = version.judge(steps[-1].values["answer"])
                assert verdict.credit == 1, (question, verdict.lines)
                assert not clumsy(" ".join(step.markdown() for step in steps)), question


@assignments
def test_what_is_printed_as_the_answer_is_accepted(name):
    for question in bank.find(name).makers:
        for version in versions(name, question, len(SOLVED_IDS)):
            if isinstance(version, Exact) and not isinstance(version, Choice):
                printed = version.key().strip("`")
                assert version.judge(printed).credit == 1, (question, printed)


@core
def test_the_newest_sheet_needs_more_than_a_solver(name):
    entries = bank.find(name).in_edition().entries
    sheet = {question: versions(name, question, 1)[0] for question in entries}
    on_plots = [version for version in sheet.values() if version.plots or version.sketched]
    assert len(on_plots) >= 2 or name < "03"
    safe = [e.points for q, e in entries.items() if sheet[q].plots or e.make in BEYOND_TYPING]
    assert 3 * sum(safe) >= sum(entry.points for entry in entries.values())
    assert all(version.because for version in sheet.values() if isinstance(version, Choice))
    for version in on_plots:
        assert all(plot.scenes() for plot in version.plots)


@core
def test_no_named_mistake_earns_full_marks_or_takes_anothers_name(name):
    for question in bank.find(name).in_edition().entries:
        group = versions(name, question, 200)
        # A design takes far longer to judge.
        group = group[: len(SOLVED_IDS)] if isinstance(group[0], Design | Criteria) else group
        shared = []
        for version in group:
            for mistake in version.mistakes:
                verdict = version.judge(mistake.answer)
                assert verdict.credit < 1, (question, mistake.name, version.prompt)
                assert mistake.advice in verdict.advice, (question, mistake.name, version.prompt)
                shared.append(verdict.mistake != mistake.name)
        assert sum(shared) <= len(shared) / 10, f"{question}: its mistakes often give one answer"
