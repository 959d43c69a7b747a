"""An instructor's own course: its file, the workspace, the totals, the zip and the papers."""

import json
import os
import re
import runpy
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest

import ctlteach as ctl
from ctlteach.cli.lessons import find_lesson
from ctlteach.cli.main import main
from ctlteach.grading import bank
from ctlteach.grading.course import current, following, read_course
from ctlteach.views.markup import to_html
from tests.marking.classroom import grades, notebook

STORED = (Path(__file__).parents[1] / "data" / "course-format-1.toml").read_text(encoding="utf-8")
LOCUS = "08_root_locus"


@pytest.fixture
def course(tmp_path):
    folder = tmp_path / "mine"
    assert main(["new", str(folder)]) == 0
    assert read_course(folder).lessons[LOCUS].edition == bank.find(LOCUS).in_edition().edition
    (folder / "course.toml").write_text(STORED, encoding="utf-8")
    return folder


def run(course, *arguments):
    return main([*map(str, arguments), "--course", str(course)])


def edit(course, old, new):
    assert old in STORED
    (course / "course.toml").write_text(STORED.replace(old, new), encoding="utf-8")


def asked(path):
    cells = nbformat.read(path, as_version=4).cells
    return re.findall(r'work\.ask\("(\w+)"', "\n".join(cell.source for cell in cells))


def locus_total():
    entries = bank.find(LOCUS).in_edition(2).entries
    return 4.5 + sum(e.points for n, e in entries.items() if n not in ("centroid", "dead_time"))


@pytest.mark.parametrize(
    ("old", "new", "line", "mend"),
    [
        ("format = 1", "format = 2", 2, "upgrade"),
        ("title", "titel", 3, "mean title"),
        ('"spring-27"', "27", 4, "in quotes"),
        ('"spring-27"', "“spring”", 4, "straight quotes"),
        ("2020-01-06", "06/01/2020", 7, "2027-03-01"),
        ("2020-01-06", '"6 January"', 7, "year-month-day"),
        ("edition = 2", "edition = 9", 8, "newest is"),
        ("edition = 2", "edition = 1", 8, "dead_time is not a question in edition 1"),
        ("centroid = 4.5", "centriod = 4.5", 8, "mean centroid"),
        ("4.5", "nan", 8, "from 0 to"),
        ("10_bode_plots", "10", 9, "mean 10_bode_plots"),
        ("from = 2999", "form = 2999", 9, "mean from"),
        ("tanks = {}", 'tanks = { drop = ["corner"] }', 10, "no question left"),
        ("tanks = {}", "tanks = {}\ntanks = {}", 11, "once"),
    ],
)
def test_a_mistake_is_named_with_its_line(course, capsys, old, new, line, mend):
    edit(course, old, new)
    assert run(course, "course") == 1
    error = capsys.readouterr().err
    assert f"course.toml, line {line}:" in error and mend in error


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_it_is_read_as_windows_saves_it(course, encoding):
    (course / "course.toml").write_text(STORED, encoding=encoding, newline="\r\n")
    assert read_course(course).title == "Régulation 201"


def test_students_see_the_totals_that_are_marked(course, tmp_path, monkeypatch):
    work, total = tmp_path / "work", locus_total()
    first = list(bank.find("01_why_feedback").entries)
    assert run(course, "lab", work, "--files-only") == 0
    laid = {path.stem: asked(path) for path in (work / "exercises").rglob("*.ipynb")}
    assert laid.pop("01_why_feedback") == first and laid.pop("tanks") == ["corner"]
    assert laid == {LOCUS: [n for n in bank.find(LOCUS).in_edition(2).entries if n != "dead_time"]}
    tour = (work / "notebooks" / "00_tour.ipynb").read_text(encoding="utf-8")
    assert f"{LOCUS}.ipynb" in tour and "09_root_locus_design.ipynb" not in tour

    monkeypatch.chdir(work / "exercises")
    assert current() is None  # As in the tests, `refresh` and nbgrader.
    with monkeypatch.context() as patch:
        patch.delenv("CTLTEACH_STILL")
        sheet = ctl.exercises(LOCUS, student="s1", edition=2)
        assert sheet.course_key == "spring-27"
        assert sheet.check("centroid", sheet._question("centroid").answer) == 4.5
        sheet.ask("dead_time")
        assert sheet.check("dead_time", sheet._question("dead_time").answer) == 0
        standings = ctl.progress().standings
        assert list(standings) == ["01_why_feedback", LOCUS, "tanks"]
        assert (standings[LOCUS].score, standings[LOCUS].sheet.max_score) == (4.5, total)
        with pytest.raises(ValueError, match="This course uses edition 2"):
            ctl.exercises(LOCUS, student="s1")
        sheets = {name: bank.find(name) for name in (LOCUS, "tanks")}

    (tmp_path / "in").mkdir()
    for name, sheet in sheets.items():
        right = lambda n, q: q.answer if n in ("centroid", "corner") else None  # noqa: E731
        handed = notebook("s1", right, "spring-27" if name == LOCUS else "old", sheet)
        (tmp_path / "in" / f"{name}.ipynb").write_text(json.dumps(handed))
    assert run(course, "grade", tmp_path / "in", "--out", tmp_path / "marks") == 0
    rows = {row["assignment"]: row for row in grades(tmp_path / "marks").values()}
    assert (float(rows[LOCUS]["score"]), float(rows[LOCUS]["max_score"])) == (4.5, total)
    assert rows["tanks"]["score"] == "2" and "not this term's" in rows["tanks"]["flags"]
    assert current() is None


def test_a_workspace_keeps_to_its_course(course, tmp_path):
    work = tmp_path / "work"
    assert run(course, "lab", work, "--files-only") == 0
    before = {path: path.read_bytes() for path in work.rglob("*.*") if path.is_file()}
    assert main(["lab", str(work), "--files-only"]) == 0
    assert before == {path: path.read_bytes() for path in work.rglob("*.*") if path.is_file()}
    (work / "course.toml").write_text("spoilt")
    assert run(course, "lab", work, "--files-only") == 0
    assert (work / "course.toml").read_text(encoding="utf-8") == STORED
    edit(course, "tanks = {}", "")
    assert run(course, "lab", work, "--files-only") == 0
    assert not (work / "questions" / "tanks.py").exists()
    assert run(course, "lab", course, "--files-only") == 1


def test_own_lessons_are_presented_and_solutions_refused(course, tmp_path, capsys):
    lesson = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("### BEGIN SOLUTION")])
    nbformat.write(lesson, course / "notebooks" / "tanks.ipynb")
    with following(read_course(course)):
        assert find_lesson("tanks") == course.resolve() / "notebooks" / "tanks.ipynb"
        with pytest.raises(ValueError, match="names no lessons"):
            find_lesson("9")
    assert run(course, "pack", "--out", tmp_path / "a.zip") == 1
    assert "holds solutions" in capsys.readouterr().err


def test_the_zip_lays_a_workspace_and_a_newer_one_updates_it(course, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    (course / "questions" / "exam.py").write_text("secret")
    (course / "notebooks" / "draft.ipynb").write_text("secret")

    def hand_out(name):
        assert run(course, "pack", "--out", tmp_path / f"{name}.zip") == 0
        with zipfile.ZipFile(tmp_path / f"{name}.zip") as archive:
            archive.extractall(tmp_path / name)
        top = tmp_path / name / "régulation-201"
        arguments = runpy.run_path(str(top / "run.py"))["as_packed"](["lab", "--files-only"])
        command = [sys.executable, "-m", "ctlteach", *arguments]
        subprocess.run(command, cwd=top, env=os.environ | {"PYTHONPATH": str(top)}, check=True)
        return top

    plain = 'format = 1\ntitle = "Régulation 201"\n[lessons]\n01_why_feedback = {}\n'
    edit(course, STORED, plain)
    top = hand_out("first")
    assert {path.name for path in top.iterdir()} == {
        *("README.md", "run.py", "pyproject.toml", "workspace.txt"),
        *("ctlteach", "course", "notebooks", "exercises", "docs"),
    }
    assert [path.name for path in (top / "course").rglob("*")] == ["course.toml"]
    assert [path.stem for path in (top / "exercises").rglob("*.ipynb")] == ["01_why_feedback"]
    work = tmp_path / "régulation-201-work"
    mine = work / "exercises" / "01_why_feedback.ipynb"
    typed = mine.read_bytes().replace(b"answer = ...", b"answer = 3")
    mine.write_bytes(typed)

    edit(course, STORED, plain.replace("{}", "{ edition = 1 }") + "tanks = {}")
    hand_out("second")
    assert mine.read_bytes() == typed and asked(work / "exercises" / "tanks.ipynb") == ["corner"]
    assert asked(work / "updates" / "exercises" / mine.name) == list(bank.find(mine.stem).entries)


def test_papers_have_each_students_numbers_and_only_keys_have_answers(course, tmp_path):
    roster, out = tmp_path / "class.csv", tmp_path / "out"
    roster.write_text("id,name\ns1,Ada <b>\ns2,Bo Li\n")
    options = ["--roster", roster, "--out", out]
    assert run(course, "papers", "8:centroid", "tanks", *options, "--course-key", "exam") == 0
    everyone = (out / "all-papers.html").read_text(encoding="utf-8")
    assert everyone.count("6.5 points in all") == 2 and "Ada &lt;b&gt; (s1)" in everyone
    for student in ("s1", "s2"):
        question = bank.find(LOCUS).in_edition(2).version("centroid", student, "exam")
        answer = to_html(f"**Answer.** {question.key()}")
        key = (out / "keys" / f"{student}.html").read_text(encoding="utf-8")
        assert to_html(question.prompt) in everyone and answer not in everyone
        assert to_html(question.prompt) in key and answer in key

    edit(course, "edition = 1", "edition = 2")
    assert (
        run(
            course, "papers", "8:sketch", "1:conveyor", "--student", "s2", "--out", tmp_path / "one"
        )
        == 0
    )
    paper = (tmp_path / "one" / "papers" / "s2.html").read_text(encoding="utf-8")
    assert paper.count("<img") == 1 and "Drag" not in paper
    assert "Give K, u0." in paper and "the list" not in paper
    assert (
        to_html(bank.find(LOCUS).in_edition(2).version("sketch", "s2", "spring-27").prompt) in paper
    )
    key = (tmp_path / "one" / "keys" / "s2.html").read_text(encoding="utf-8")
    design = bank.find("01_why_feedback").in_edition(2).version("conveyor", "s2", "spring-27")
    assert to_html(design.solution().steps[-1].text).removeprefix("<p>")[:80] in key
    assert run(course, "papers", "8", *options, "--student", "nobody") == 1
