"""Finding a lesson by a short name, and freeing its text from the files beside it."""

import base64
import mimetypes
import re
from html import escape
from pathlib import Path
from typing import Any

import nbformat

from ctlteach.cli.authoring import notebooks_in
from ctlteach.cli.course import built_in, own
from ctlteach.cli.workspace import course_root
from ctlteach.grading.course import current


def all_lessons() -> list[Path]:
    """Under a course.toml, those that it lists, whatever their dates."""
    if course := current():
        files = (built_in(course) | own(course)).items()
        return [p for name, p in files if name.startswith("notebooks/") and p.suffix == ".ipynb"]
    return notebooks_in([course_root() / "notebooks"])


def find_lesson(name: str) -> Path:
    """A notebook's path, a lesson's number, or a part of its name that fits only one."""
    if Path(name).is_file():
        return Path(name)
    lessons = all_lessons()
    if name.isdigit():
        found = [path for path in lessons if path.stem.startswith(f"{int(name):02}_")]
    else:
        part = Path(name).stem
        found = [p for p in lessons if p.stem == part] or [p for p in lessons if part in p.stem]
    if len(found) != 1:
        options = ", ".join(path.stem for path in found or lessons)
        raise ValueError(f"{name!r} names {len(found) or 'no'} lessons. Choose from: {options}.")
    return found[0]


def read_lesson(path: Path) -> Any:
    """The notebook, with its figures embedded and its links to other notebooks made plain text."""

    def embedded(match: re.Match[str]) -> str:
        figure = path.parent / match[2]
        if not figure.is_file():
            return match[0]
        data = base64.b64encode(figure.read_bytes()).decode()
        described = escape(" ".join(match[1].replace("$", "").split()))
        return f'<img alt="{described}" src="data:{mimetypes.guess_type(figure)[0]};base64,{data}">'

    try:
        notebook = nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise ValueError(f"{path} is not a notebook.") from None
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = re.sub(r"!\[([^\]]*)\]\(([^)\s]+)\)", embedded, cell.source)
            cell.source = re.sub(r"\[([^\]]*)\]\([^)]*\.ipynb[^)]*\)", r"\1", cell.source)
    return notebook
