"""Storing the figures that a unit's figures.py draws, beside its lesson."""

import inspect
import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ctlteach.grading.bank import part_of

# A fixed salt and no date, so that a figure that has not changed is stored as the same bytes.
_LOOK: Any = {"svg.hashsalt": "ctlteach", "font.size": 11, "mathtext.fontset": "dejavusans"}


def figures_of(lesson: Path) -> dict[Path, Callable[[], Any]]:
    """Where each of a lesson's drawn figures is stored, and the function that draws it."""
    module = part_of(lesson.stem, "figures")
    numbered = lesson.stem[:2].isdigit()
    folder = (lesson.parent if numbered else lesson.parent.parent) / "figures"
    return {
        folder / f"{lesson.stem[:2] if numbered else lesson.stem}_{name}.svg": draw
        for name, draw in inspect.getmembers(module, inspect.isfunction)
        if module and draw.__module__ == module.__name__ and not name.startswith("_")
    }


def rendered(draw: Callable[[], Any], kind: str = "svg") -> bytes:
    from matplotlib import rc_context

    stream = io.BytesIO()
    with rc_context(_LOOK):
        draw().savefig(stream, format=kind, metadata={"Date": None}, facecolor="white")
    return stream.getvalue()


def store_figures(lesson: Path) -> None:
    for path, draw in figures_of(lesson).items():
        if path.parent.is_dir():
            path.write_bytes(b" ".join(rendered(draw).split()) + b"\n")
