"""A lesson's slides, taken from the lesson itself so that there is one source.

A slide holds a section's key ideas, formulas or figure, a prediction, a list, a table, part of a
worked example, or one picture or explorer under its task. Other prose is left out, and other
code runs unseen.
"""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import nbformat

# Roughly the words that fit on a slide in type for the back row.
_ROOM, _EXAMPLE_ROOM = 95, 150
_FORMULA, _FIGURE = 22, 62
_TABLE_LINES = 10
_LISTS = ("Objectives", "Usual mistakes", "Summary")
_FURTHER = "Going further"
_STEP = re.compile(r"\n(?=\*\*(?:Step \d|Answer))")
_BLOCK = re.compile(
    r"\*\*Predict\.\*\*.*?</details>|<details>.*?</details>|(?:(?:\$\$.*?\$\$|[^\n])+(?:\n|\Z))+",
    re.DOTALL,
)


def _size(block: str) -> int:
    prose = re.sub(r"\$\$.*?\$\$|<img [^>]*>", "", block, flags=re.DOTALL)
    words = len(re.sub(r"\$[^$]*\$", "x", prose).split())
    words += 4 * len(re.findall(r"\\\\|\n\|", block))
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


def _worked(source: str) -> Iterator[str]:
    """A worked example's slides. The problem heads each, and its steps unfold one at a time."""
    problem, *steps = (part.strip() for part in _STEP.split(source.partition("\n")[2]))
    reminder = problem if _size(problem) <= _ROOM / 2 else ""
    shown, room = [problem], _EXAMPLE_ROOM - _size(problem)
    for part in (part for step in steps for part in _fitting(step)):
        if _size(part) > room:
            yield "\n\n".join(shown)
            shown = [reminder] if _size(reminder) + _size(part) <= _EXAMPLE_ROOM else []
            room = _EXAMPLE_ROOM - sum(map(_size, shown))
            shown.append(part)
        else:
            shown.append(f'<details class="step"><summary>Next</summary>\n\n{part}\n\n</details>')
        room -= _size(part)
    yield "\n\n".join(shown)


def _fitting(step: str) -> list[str]:
    """A step that is too long for one slide, in parts."""
    parts = [""]
    for match in _BLOCK.finditer(step):
        if parts[-1] and _size(parts[-1] + match[0]) > _EXAMPLE_ROOM:
            parts.append("")
        parts[-1] = f"{parts[-1]}\n\n{match[0].strip()}".strip()
    return parts


class _Deck:
    def __init__(self) -> None:
        self.cells: list[Any] = []
        self.slides: list[dict[str, Any]] = []
        self.heading, self.room, self.further = "", 0, False
        # The latest task, until its answer has been shown.
        self.task = ""

    def add(self, cell: Any, **more: Any) -> None:
        self.cells.append(cell)
        slide = {"cell": len(self.cells), "heading": self.heading, "further": self.further}
        self.slides.append(slide | more)
        self.room = 0

    def code(self, cell: Any) -> None:
        unrun = nbformat.v4.new_code_cell(cell.source)
        if not _has_picture(cell):
            self.cells.append(unrun)
        elif self.slides and self.cells[self.slides[-1]["cell"] - 1].source == self.task:
            self.add(unrun, task=self.slides.pop()["cell"])
        else:
            self.add(unrun)

    def prose(self, source: str) -> None:
        if title := re.match(r"(#{1,3}) (.*)", source):
            heading = re.sub(r"[`$*\\]", "", title[2])
            self.further |= heading == _FURTHER
            if heading.startswith("Worked example"):
                for text in _worked(source):
                    self.add(nbformat.v4.new_markdown_cell(text), heading=heading, example=True)
                return
            self.heading, self.room = heading, 0
        if self.task and source.startswith("<details>"):
            self.add(nbformat.v4.new_markdown_cell(f"{self.task}\n\n{source}"))
            self.task = ""
        for text, alone in _points(source, self.heading):
            if alone or _size(text) > self.room:
                self.add(nbformat.v4.new_markdown_cell(text))
                self.room = 0 if alone else _ROOM
            else:
                self.cells[self.slides[-1]["cell"] - 1].source += f"\n\n{text}"
            self.room -= _size(text)
            self.task = text if text.startswith("**Try this.**") else ""


def deck_from(lesson: Any, main_line: bool = False) -> Any:
    """A notebook in which each slide is one cell. Its metadata lists them, with their headings."""
    deck = _Deck()
    for cell in lesson.cells:
        if cell.cell_type == "code":
            deck.code(cell)
        elif main_line and cell.source.startswith(f"## {_FURTHER}"):
            break
        elif cell.cell_type == "markdown":
            deck.prose(cell.source)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    metadata = {"kernelspec": kernel, "slides": deck.slides}
    return nbformat.v4.new_notebook(cells=deck.cells, metadata=metadata)


def _has_picture(cell: Any) -> bool:
    kinds = {kind for output in cell.outputs for kind in output.get("data", ())}
    return bool(kinds & {"image/png", "application/vnd.jupyter.widget-view+json"})
