"""The manual's examples run, and its links lead somewhere."""

import json
import re
from pathlib import Path

import pytest

from ctlteach.cli.main import main
from tests.marking.classroom import grades, notebook

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"(?ms)^```python\n(.*?)^```", page.read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", [p for p in PAGES if examples(p)], ids=lambda page: page.name)
def test_examples_run(page, monkeypatch):
    monkeypatch.chdir(ROOT / "notebooks" / "labs")
    exec("\n".join(examples(page)), {})  # noqa: S102


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


def test_the_instructors_own_question_is_marked_and_diagnosed(tmp_path):
    source, scope = examples(ROOT / "docs" / "extending.md")[0], {}
    exec(source, scope)  # noqa: S102
    (tmp_path / "tanks.py").write_text(source, encoding="utf-8")
    answers = {"right": lambda _, q: q.answer, "hertz": lambda _, q: q.answer / 6.283}
    for student, answer in answers.items():
        (tmp_path / f"{student}.ipynb").write_text(
            json.dumps(notebook(student, answer, sheet=scope["sheet"]))
        )
    out = tmp_path / "marks"
    assert (
        main(["grade", str(tmp_path), "--out", str(out), "--questions", str(tmp_path / "tanks.py")])
        == 0
    )
    assert {row["student"]: row["score"] for row in grades(out).values()} == {
        "right": "2",
        "hertz": "0",
    }
    assert "Hz for rad/s" in (out / "report.html").read_text(encoding="utf-8")
