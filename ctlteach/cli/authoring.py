"""For those who edit the course: store notebooks' outputs, and make exercises from solutions."""

import os
import re
from copy import deepcopy
from pathlib import Path
from typing import Any

import nbformat

_KERNEL = {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"}
_SOLUTION = "BEGIN SOLUTION"
_CHECK = re.compile(r"""\.check\(\s*["'](\w+)["']""")
_ASK = re.compile(r"""(\w+ = )?\w+\.ask\(["']\w+["']\)""")
_TOTAL = re.compile(r"(?m)^\w+\.score\Z")
_EDITION = re.compile(r"exercises\(.*edition=(\d+)")
_OPENING = re.compile(r"""exercises\(\s*["'](\w+)["']""")
STUBS = {
    "code_stub": {"python": "# Run this cell to check the answer above."},
    "text_stub": "*Your own notes, if you want them. They are not marked.*",
}


def notebooks_in(paths: list[Path]) -> list[Path]:
    found = [
        p for path in paths for p in (sorted(path.rglob("*.ipynb")) if path.is_dir() else [path])
    ]
    return [path for path in found if ".ipynb_checkpoints" not in path.parts]


def _store(notebook: Any, path: Path) -> bool:
    text = nbformat.writes(notebook) + "\n"
    changed = not path.exists() or path.read_text(encoding="utf-8") != text
    if changed:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
    return changed


def refresh(path: Path) -> bool:
    """Run a notebook and store its outputs, with each explorer as its still picture."""
    from nbclient import NotebookClient

    from ctlteach.cli.figures import store_figures

    notebook = nbformat.read(path, as_version=4)
    store_figures(path)
    environment = os.environ | {"CTLTEACH_STILL": "1", "CTLTEACH_COURSE_KEY": ""}
    NotebookClient(
        notebook,
        kernel_name="python3",
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(path.parent)}},
    ).execute(env=environment)
    notebook.metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
    notebook.nbformat_minor = 5
    for k, cell in enumerate(notebook.cells):
        cell.id = f"cell-{k}"
        cell.metadata = {
            key: value for key, value in cell.metadata.items() if key in ("tags", "nbgrader")
        }
    _tag_for_nbgrader(notebook)
    return _store(notebook, path)


def _tag_for_nbgrader(notebook: Any) -> None:
    """Mark a built-in assignment's solutions and checks, with the points from its questions."""
    from ctlteach.grading import bank

    source = "\n".join(cell.source for cell in notebook.cells)
    opening, edition = _OPENING.search(source), _EDITION.search(source)
    if not opening or not any(_SOLUTION in cell.source for cell in notebook.cells):
        return
    sheet = bank.find(opening[1]).in_edition(int(edition[1]) if edition else 1)
    for cell in notebook.cells:
        tags: dict[str, Any] = {
            "grade": False,
            "solution": False,
            "locked": False,
            "task": False,
            "schema_version": 3,
        }
        check = _CHECK.search(cell.source) if cell.cell_type == "code" else None
        if _SOLUTION in cell.source:
            tags |= {"solution": True, "grade_id": f"working-{cell.id}"}
            # nbgrader wants every written answer to be graded, if only out of nothing.
            tags |= {"grade": True, "points": 0} if cell.cell_type == "markdown" else {}
        elif check:
            points = sheet.entries[check[1]].points
            tags |= {"grade": True, "locked": True, "grade_id": check[1], "points": points}
        elif cell.cell_type == "code" and _TOTAL.search(cell.source):
            # Where each answer is checked in the cell that holds it, nbgrader reads the total.
            tags |= {"grade": True, "locked": True, "grade_id": "total", "points": sheet.max_score}
        if "grade_id" in tags:
            cell.metadata["nbgrader"] = tags
        else:
            cell.metadata.pop("nbgrader", None)


def exercise_from(solution: Path) -> Any:
    try:
        from nbgrader.preprocessors import CheckCellMetadata, ClearOutput, ClearSolutions
    except ImportError:
        raise ValueError(
            'This needs nbgrader. In the clone, run: pip install ".[nbgrader]"'
        ) from None
    notebook = nbformat.read(solution, as_version=4)
    asked = {c.id: deepcopy(c) for c in notebook.cells if _ASK.fullmatch(c.source)}
    for step in (CheckCellMetadata(), ClearSolutions(**STUBS), ClearOutput()):
        notebook, _ = step.preprocess(notebook, {"language": "python"})
    # The questions can be read before anything is run.
    notebook.cells = [asked.get(cell.id, cell) for cell in notebook.cells]
    return notebook


def make_exercises(solutions: Path, exercises: Path, only: list[str]) -> list[Path]:
    """Write each solution notebook, less its solutions and outputs; return those that changed."""
    sources = [path for path in notebooks_in([solutions]) if not only or path.stem in only]
    if not solutions.is_dir() or not sources:
        raise ValueError(f"There are no such notebooks in {solutions}. Run this in the clone.")
    targets = {source: exercises / source.relative_to(solutions) for source in sources}
    return [target for source, target in targets.items() if _store(exercise_from(source), target)]
