"""Stored outputs, slides and handouts, all made from the lessons themselves."""

import re
import subprocess
import sys
from itertools import pairwise

import nbformat
import pytest

from ctlteach.cli.lessons import all_lessons, find_lesson, read_lesson
from ctlteach.cli.main import main
from ctlteach.cli.slides import deck_from

lessons = pytest.mark.parametrize("path", all_lessons(), ids=lambda path: path.stem)


def test_refresh_is_repeatable_and_nbval_catches_a_changed_number(tmp_path, capsys):
    path = tmp_path / "lesson.ipynb"
    cell = nbformat.v4.new_code_cell(
        'import ctlteach as ctl\nctl.root_locus_explorer("1/(s(s+1))", gain=1)'
    )
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), path)
    assert main(["refresh", str(path), str(path)]) == 0
    assert [line.split(": ")[-1] for line in capsys.readouterr().out.splitlines()] == [
        "stored",
        "unchanged",
    ]
    stored = path.read_text(encoding="utf-8")
    assert "image/png" in stored and "Overshoot: 16.3 %" in stored
    (tmp_path / "tampered.ipynb").write_text(stored.replace("16.3 %", "16.4 %"), encoding="utf-8")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env"]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert "FAILED tampered.ipynb" in output and "1 failed, 1 passed" in output


@lessons
def test_slides_hold_every_key_idea_prediction_and_explorer(path):
    lesson = read_lesson(path)
    deck = deck_from(lesson)
    slides = [deck.cells[slide["cell"] - 1] for slide in deck.metadata.slides]
    assert all(slide.source.strip() for slide in slides)
    prose, shown = ("\n".join(c.source for c in cells) for cells in (lesson.cells, slides))
    for mark in (r"\*\*Key idea\.", r"\*\*Predict\.", r"\*\*Step \d", r"\*\*Answer\."):
        assert len(re.findall(mark, shown)) == len(re.findall(mark, prose)), mark
    assert all(image in shown for image in re.findall("<img [^>]*>", prose))
    tasks = {deck.cells[s["task"] - 1].source for s in deck.metadata.slides if "task" in s}
    for task, after in pairwise(lesson.cells):
        if task.source.startswith("**Try this.**") and "make it live" in str(after.get("outputs")):
            assert task.source.partition("\n\n")[0] in tasks
    live = [c.source for c in lesson.cells if "make it live" in str(c.get("outputs"))]
    assert set(live) <= {slide.source for slide in slides}
    code = [[c.source for c in book.cells if c.cell_type == "code"] for book in (lesson, deck)]
    assert code[0] == code[1]


@lessons
def test_a_handout_is_whole_and_needs_no_network(path, tmp_path):
    assert main(["handout", str(path), "--out", str(tmp_path)]) == 0
    html = (tmp_path / f"{path.stem}.html").read_text(encoding="utf-8")
    assert html.count("data:image/png") >= path.read_text(encoding="utf-8").count('"image/png": "')
    outputs = [o for cell in read_lesson(path).cells for o in cell.get("outputs", ())]
    assert all(
        o.data["image/png"].strip() in html for o in outputs if "image/png" in o.get("data", ())
    )
    assert not re.search(r'<script|src="(?!data:)', html)
    text = re.sub(r"(?s)<pre.*?</pre>|<code.*?</code>|<[^>]*>", "", html)
    assert not re.findall(r".{0,30}(?:\$|\\[a-zA-Z]+).{0,30}", text), "LaTeX was left untypeset"


def test_steps_and_short_tables_are_slides_with_the_sentence_that_announces_them():
    short, long = ("| a | b |\n|---|---|" + "\n| 1 | 2 |" * rows for rows in (8, 9))
    text = f"## Rules\n\nSome history. The settings are:\n\n{short}\n\nAn index:\n\n{long}"
    text += "\n\nAn aside.\n\n1. Measure.\n2. Tune."
    deck = deck_from(nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)]))
    assert [cell.source for cell in deck.cells] == [
        f"The settings are:\n\n{short}",
        "1. Measure.\n2. Tune.",
    ]


def test_a_lesson_is_found_by_number_or_name():
    assert find_lesson("8") == find_lesson("08") == find_lesson("08_root_locus.ipynb")
    with pytest.raises(ValueError, match="Choose from"):
        find_lesson("99")


def test_an_example_unfolds_under_its_problem_and_going_further_can_be_left_out():
    steps = [f"**Step {k}. Move.** {'word ' * 50}".strip() for k in (1, 2, 3)]
    example = "\n\n".join(["### Worked example: a lag", "Find it.", *steps, "**Answer.** Five."])
    cells = map(nbformat.v4.new_markdown_cell, [example, "## Going further\n\n> More."])
    lesson = nbformat.v4.new_notebook(cells=list(cells))
    first, second, further = (cell.source for cell in deck_from(lesson).cells)
    assert first.startswith("Find it.\n\n<details") and first.count("<details") == 2
    assert second.startswith("Find it.\n\n**Step 3") and second.count("<details") == 1
    assert further == "> More." and len(deck_from(lesson, main_line=True).cells) == 2
