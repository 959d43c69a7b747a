"""`ctlteach handout`: a lesson and its stored pictures as one self-contained HTML file."""

from html import escape
from pathlib import Path
from typing import Any

from ctlteach.cli.lessons import read_lesson
from ctlteach.views.markup import document, to_html
from ctlteach.working.steps import unfolded


def write_handout(lesson: Path, folder: Path) -> Path:
    parts = []
    for cell in read_lesson(lesson).cells:
        if cell.cell_type == "markdown":
            # Paper cannot unfold an answer.
            parts.append(to_html(cell.source).replace("<details>", "<details open>"))
        elif cell.cell_type == "code":
            parts += [f'<pre class="code">{escape(cell.source)}</pre>', *map(_output, cell.outputs)]
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{lesson.stem}.html"
    target.write_text(document(lesson.stem.replace("_", " "), "\n".join(parts)), encoding="utf-8")
    return target


def _output(output: Any) -> str:
    data = output.get("data", {})
    text = escape(output.get("text") or data.get("text/plain", ""))
    if "image/png" in data:
        return f'<p><img alt="{text}" src="data:image/png;base64,{data["image/png"].strip()}"></p>'
    typeset = data.get("text/latex") or data.get("text/markdown")
    return to_html(unfolded(typeset)) if typeset else data.get("text/html") or f"<pre>{text}</pre>"
