"""The shape that every stored notebook keeps."""

import re
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]


def notebooks(*folders):
    paths = [
        p for f in folders for p in sorted((ROOT / f).rglob("*.ipynb")) if ".ipynb_" not in str(p)
    ]
    return pytest.mark.parametrize(
        "path", paths, ids=[p.relative_to(ROOT).as_posix() for p in paths]
    )


def cells(path, kind):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


@notebooks("notebooks", "solutions")
def test_stored_with_clean_outputs_and_no_dead_widget(path):
    assert path.stat().st_size < 500_000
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


@notebooks("notebooks")
def test_nothing_slow_comes_before_the_first_explorer(path):
    code = cells(path, "code")
    before = code[: next(k for k, cell in enumerate(code) if "make it live" in str(cell.outputs))]
    assert not any("sympy" in cell.source for cell in before)
    assert sum("image/png" in out.get("data", ()) for cell in before for out in cell.outputs) <= 1


@notebooks("notebooks")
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
    assert text.count("**Predict.**") == text.count("<details>") == text.count("</details>")
