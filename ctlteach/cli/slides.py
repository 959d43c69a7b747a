"""A lesson's slides, taken from the lesson itself so that there is one source.

A slide holds a section's key ideas, formulas or figure, a prediction, a task, a list, a table, or
one picture or explorer. Other prose is left out, and other code runs unseen.
"""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import nbformat

# Roughly the words that fit on a slide in type for the back row.
_ROOM = 95
_FORMULA, _FIGURE = 22, 62
_TABLE_LINES = 10
_LISTS = ("Objectives", "Usual mistakes", "Summary")
_BLOCK = re.compile(
    r"\*\*Predict\.\*\*.*?</details>|<details>.*?</details>|(?:(?:\$\$.*?\$\$|[^\n])+(?:\n|\Z))+",
    re.DOTALL,
)


def _size(block: str) -> int:
    prose = re.sub(r"\$\$.*?\$\$|<img [^>]*>", "", block, flags=re.DOTALL)
    words = len(re.sub(r"\$[^$]*\$", "x", prose).split())
    return 6 + words + _FORMULA * (block.count("$$") // 2) + _FIGURE * block.count("<img ")


def _last_sentence(text: str) -> str:
    return re.split(r"(?<=[a-z0-9)$*][.?!])\s+(?=[A-Z*])", text.strip())[-1]


def _prose(block: str) -> str:
    return "" if block.startswith(("#", ">", "<", "|")) or "$$" in block else block


def _announced(block: str, before: str) -> str:
    """A table or a list, after the sentence that announces it with a colon, if there is one."""
    lead = _last_sentence(_prose(before)) if before.endswith(":") else ""
    return f"{lead}\n\n{block}".strip()


def _even_parts(listed: str) -> list[str]:
    """A long list over several slides, with no item left alone on the last."""
    items = re.split(r"\n(?=(?:-|\d+\.) )", listed)
    count = min(math.ceil(sum(map(_size, items)) / _ROOM), len(items))
    edges = [round(k * len(items) / count) for k in range(count + 1)]
    return ["\n".join(items[start:end]) for start, end in pairwise(edges)]


def _points(source: str, heading: str) -> Iterator[tuple[str, bool]]:
    """What a cell offers the slides, each with whether it needs a slide to itself."""
    blocks = [match[0].strip() for match in _BLOCK.finditer(source)]
    for before, block in zip(["", *blocks], blocks, strict=False):
        if block.startswith(("**Predict.**", "**Try this.**")) or before.startswith("# "):
            yield block, True
        elif block.startswith(("> ", "<img ")):
            yield block, False
        elif heading in _LISTS and re.match(r"(-|1\.) ", block):
            yield from ((part, True) for part in _even_parts(block))
        elif block.startswith("|"):
            if block.count("\n") < _TABLE_LINES:
                yield _announced(block, before), True
        elif block.startswith("1. "):
            first, *others = _even_parts(block)
            yield from ((part, True) for part in [_announced(first, before), *others])
        elif "$$" in block and not block.startswith("<details>"):
            # A formula comes with the words that lead into it.
            lead, _, rest = block.partition("$$")
            lead = lead or _prose(before)
            formula = rest.rpartition("$$")[0]
            yield f"{_last_sentence(lead)}\n\n$${formula}$$".strip(), False


def deck_from(lesson: Any) -> Any:
    """A notebook in which each slide is one cell. Its metadata lists them, with their headings."""
    cells: list[Any] = []
    slides: list[dict[str, Any]] = []
    heading, room = "", 0

    def add(cell: Any) -> None:
        cells.append(cell)
        slides.append({"cell": len(cells), "heading": heading})

    for cell in lesson.cells:
        if cell.cell_type == "code":
            unrun = nbformat.v4.new_code_cell(cell.source)
            if _has_picture(cell):
                add(unrun)
                room = 0
            else:
                cells.append(unrun)
        elif cell.cell_type == "markdown":
            if title := re.match(r"##? (.*)", cell.source):
                heading, room = re.sub(r"[`$*\\]", "", title[1]), 0
            for text, alone in _points(cell.source, heading):
                if alone or _size(text) > room:
                    add(nbformat.v4.new_markdown_cell(text))
                    room = 0 if alone else _ROOM
                else:
                    cells[slides[-1]["cell"] - 1].source += f"\n\n{text}"
                room -= _size(text)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel, "slides": slides})


def _has_picture(cell: Any) -> bool:
    kinds = {kind for output in cell.outputs for kind in output.get("data", ())}
    return bool(kinds & {"image/png", "application/vnd.jupyter.widget-view+json"})
