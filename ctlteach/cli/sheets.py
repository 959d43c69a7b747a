"""Exercise notebooks that ask what a course's sheet asks."""

from __future__ import annotations

import itertools
import json
import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ctlteach.grading.assignment import Assignment

_ASKED = re.compile(r"""\.ask\(\s*["'](\w+)["']""")
_HOW = """\
Put your student id between the first pair of quotes, unless you have given it to `ctl.identify()`.
Then run the cells in order, which gives you your own numbers. Put each answer in place of the dots,
in the form that the question asks for. Check as often as you like: your best answer counts."""


def parsed(name: str, data: bytes) -> Any:
    try:
        notebook = json.loads(data)
        if all("source" in cell and "cell_type" in cell for cell in notebook["cells"]):
            return notebook
    except (ValueError, KeyError, TypeError):
        pass
    raise ValueError(f"{name} is not a notebook. Save it again from JupyterLab.")


def _stored(notebook: Any) -> bytes:
    return json.dumps(notebook, indent=1, ensure_ascii=False).encode() + b"\n"


def without_dropped(name: str, data: bytes, sheet: Assignment) -> bytes:
    """The notebook, less each numbered section that asks only dropped questions."""
    notebook, numbers = parsed(name, data), itertools.count(1)
    sections: list[list[Any]] = [[]]
    for cell in notebook["cells"]:
        cell["source"] = "".join(cell["source"])
        if cell["cell_type"] == "markdown" and cell["source"].startswith("## "):
            sections.append([])
        sections[-1].append(cell)
    notebook["cells"] = sections[0]
    for cells in sections[1:]:
        code = "\n".join(cell["source"] for cell in cells if cell["cell_type"] == "code")
        asked, heading = set(_ASKED.findall(code)), cells[0]["source"]
        if not asked or asked & set(sheet.entries) or ".summary(" in code:
            cells[0]["source"] = re.sub(r"^## \d+\.", lambda _: f"## {next(numbers)}.", heading)
            notebook["cells"] += cells
    return _stored(notebook)


def without_progress(name: str, data: bytes) -> bytes:
    """A stored output of `progress` shows our whole course, whose totals are not this one's."""
    if b"ctl.progress()" not in data:
        return data
    notebook = parsed(name, data)
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code" and "ctl.progress()" in "".join(cell["source"]):
            cell |= {"outputs": [], "execution_count": None}
    return _stored(notebook)


def made_from(sheet: Assignment, title: str, path: str, lesson: str | None) -> bytes:
    """A notebook to be kept at `path`. That and `lesson` are within the workspace."""
    link = f"These go with [the lesson]({'../' * path.count('/')}{lesson}). " if lesson else ""
    opening = f'ctl.exercises("{sheet.name}", student="", course_key="", edition={sheet.edition})'
    parts = [
        ("markdown", f"# Exercises: {title}\n\n{link}{_HOW}"),
        ("code", f"import math\n\nimport ctlteach as ctl\n\nwork = {opening}"),
    ]
    for k, name in enumerate(sheet.entries, 1):
        question, explore = sheet.version(name, ""), f'work.explore("{name}")'
        parts += [
            ("markdown", f"## {k}. {name.replace('_', ' ').capitalize()}"),
            ("code", f'q = work.ask("{name}")'),
        ]
        if question.tool and not question.sketched:
            parts.append(("code", f"explorer = {explore}\nexplorer"))
        answer = explore if question.sketched else "..."
        parts.append(("code", f'answer = {answer}\nwork.check("{name}", answer)'))
    parts += [("markdown", "## Hand in"), ("code", "work.summary()\nwork.score")]
    unrun: dict[str, Any] = {"execution_count": None, "outputs": []}
    cells = [
        {"cell_type": kind, "id": f"cell-{k}", "metadata": {}, "source": source}
        | (unrun if kind == "code" else {})
        for k, (kind, source) in enumerate(parts)
    ]
    kernel = {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"}
    return _stored(
        {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}
    )
