"""The shape that every stored notebook keeps."""

import re
from pathlib import Path

import nbformat
import pytest

from ctlteach.cli.authoring import notebooks_in
from ctlteach.cli.figures import figures_of

ROOT = Path(__file__).parents[2]


def notebooks(*folders, where=lambda name: True):
    paths = [p for p in notebooks_in([ROOT / folder for folder in folders]) if where(p.stem)]
    return pytest.mark.parametrize(
        "path", paths, ids=[p.relative_to(ROOT).as_posix() for p in paths]
    )


lessons = notebooks("notebooks", where=lambda name: name not in ("glossary", "refresher"))
numbered = notebooks("notebooks", where=lambda name: "01" < name < "99")


def cells(path, kind):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


@notebooks("notebooks", "solutions")
def test_stored_with_clean_outputs_and_no_dead_widget(path):
    assert path.stat().st_size < 700_000
    for cell in cells(path, "code"):
        assert cell.execution_count, "Run: ctlteach refresh"
        assert len(cell.source.splitlines()) <= 20, cell.source
        for output in cell.outputs:
            assert output.output_type != "error" and output.get("name") != "stderr", cell.source
            assert not any("jupyter.widget" in kind for kind in output.get("data", ()))


@notebooks("notebooks", "exercises")
def test_links_and_pictures_lead_somewhere(path):
    text = "\n".join(cell.source for cell in cells(path, "markdown"))
    for target in re.findall(r"\]\(([^)#\s]+\.(?:ipynb|svg|png|csv))", text):
        assert (path.parent / target).exists(), target
        assert "solutions/" not in target, "a student's workspace has no solutions"


@lessons
def test_nothing_slow_comes_before_the_first_explorer(path):
    code = cells(path, "code")
    before = code[: next(k for k, cell in enumerate(code) if "make it live" in str(cell.outputs))]
    assert not any("sympy" in cell.source for cell in before)
    assert sum("image/png" in out.get("data", ()) for cell in before for out in cell.outputs) <= 1


@lessons
def test_a_lesson_has_its_parts(path):
    text = "\n".join(cell.source for cell in cells(path, "markdown"))
    assert text.startswith("# ")
    assert "> **Key idea.**" in text
    if path.stem.startswith("00_"):
        return
    for part in (
        "## Objectives",
        "**Predict.**",
        "**Try this.**",
        "## Usual mistakes",
        "## Summary",
    ):
        assert part in text
    prompts = text.count("**Predict.**") + text.count("**Try this.**")
    assert prompts <= text.count("<details>") == text.count("</details>")


@lessons
def test_every_task_is_followed_by_its_explorer_and_then_its_answer(path):
    book = nbformat.read(path, 4).cells
    for k, cell in enumerate(book):
        if "**Try this.**" in cell.source:
            assert cell.source.startswith("**Try this.**") and book[k + 1].cell_type == "code"
            after = next(c for c in book[k + 1 :] if c.cell_type == "markdown")
            assert after.source.startswith("<details>"), cell.source


@numbered
def test_a_lesson_works_examples_and_then_asks_for_one(path):
    sources = [cell.source for cell in nbformat.read(path, 4).cells]
    text = "\n".join(sources)
    main = text.partition("## Going further")[0]
    assert "*Reading:*" in main and "*Time:*" in main and "## Summary" in main
    examples = main.split("### Worked example")[1:]
    assert len(examples) >= 2
    for example in examples:
        assert "**Step 1." in example and "**Answer.**" in example and "ctl.practice(" in example


@notebooks("notebooks", "solutions")
def test_no_formula_runs_over_the_lines_of_a_quotation(path):
    # JupyterLab would print the next line's ">" as a part of the formula.
    for cell in cells(path, "markdown"):
        for formula in re.findall(r"\$\$.*?\$\$|\$.*?\$", cell.source, re.DOTALL):
            assert "\n>" not in formula


@notebooks("notebooks")
def test_the_words_are_the_fields_own(path):
    text = " ".join(" ".join(cell.source for cell in cells(path, "markdown")).split())
    private = r"steady errors?|Routh's table|Routh table|Bode gain|corner frequenc\w+|D\(s\)"
    found = re.findall(private, text)
    # A term's synonyms are named where it is defined.
    assert path.stem == "glossary" or all(found.count(word) == 1 for word in found), found


def test_every_figure_is_shown_and_every_drawn_one_is_stored():
    paths = notebooks_in([ROOT / "notebooks"])
    shown = {
        name
        for path in paths
        for name in re.findall(r"figures/(\w+\.svg)", path.read_text("utf-8"))
    }
    assert {path.name for path in (ROOT / "notebooks" / "figures").iterdir()} == shown
    assert {figure.name for path in paths for figure in figures_of(path)} <= shown
