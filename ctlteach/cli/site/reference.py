"""The reference's sources: every name in the stubs, for Sphinx to describe from its docstring."""

import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from typing import Any

PUBLIC = ("ctlteach", "ctlteach.grading", "ctlteach.lessons")
# The toolkit's names, by the package that defines them.
_TOPICS = {
    "models": "Systems and controllers",
    "analysis": "Analysis",
    "design": "Design",
    "working": "Working by hand",
    "measured": "Measured data",
    "explorers": "Explorers",
    "views": "Plots and panels",
    "grading": "Exercises and practice",
}
_MODULES = {"ctlteach.grading": "Writing questions", "ctlteach.lessons": "The lessons' own tools"}
_OPENING = """\
Every public name
=================

With ``import ctlteach as ctl``, ``help(ctl.NAME)`` shows the same text in a notebook.
The examples also assume ``import numpy as np``.
"""


def _topic(module: str, thing: Any) -> str:
    home = thing.__name__ if inspect.ismodule(thing) else getattr(thing, "__module__", "")
    return _MODULES.get(module) or _TOPICS.get(f"{home}.".split(".")[1], "Others")


def _entry(module: str, name: str, thing: Any) -> Iterator[str]:
    if inspect.isclass(thing):
        # The members that a class's own docstring shows are those that are promised.
        shown = re.findall(r"[`.]([a-z]\w*)", thing.__doc__ or "")
        members = [m for m in dict.fromkeys(shown) if _is_described(vars(thing).get(m))]
        yield f".. auto{'exception' if issubclass(thing, Exception) else 'class'}:: {module}.{name}"
        yield f"   :members: {', '.join(members)}\n" if members else ""
    elif inspect.ismodule(thing):
        yield f".. py:data:: {module}.{name}\n\n   {_summary(thing)}\n"
        for inner in thing.__all__:
            yield f".. autofunction:: {module}::{name}.{inner}\n"
    elif callable(thing):
        yield f".. autofunction:: {module}.{name}\n"
    else:
        yield f".. py:data:: {module}.{name}\n\n   ``{' '.join(repr(thing).split())}``\n"


def _is_described(member: Any) -> bool:
    return bool((inspect.isfunction(member) or isinstance(member, property)) and member.__doc__)


def _summary(thing: Any) -> str:
    if not (callable(thing) or inspect.ismodule(thing)):
        return "A constant."
    return as_written(" ".join((inspect.getdoc(thing) or "").partition("\n\n")[0].split()))


def as_written(line: str) -> str:
    """Only `code` and a *Button* are markup: |L| is a magnitude, and * a product."""
    parts = re.split(r"(`+[^`]*`+|(?<!\S)\*[A-Za-z]\w+\*(?![\w*]))", line)
    parts[::2] = [re.sub(r"[|*\\]|_(?!\w)", r"\\\g<0>", part) for part in parts[::2]]
    # Code must be followed by a break, and an escaped space is one that does not show.
    parts[2::2] = [re.sub(r"^[\w(\[]", r"\\ \g<0>", part) for part in parts[2::2]]
    return "".join(parts)


def sources() -> dict[str, bytes]:
    topics: dict[str, list[tuple[str, str, Any]]] = {title: [] for title in _TOPICS.values()}
    for module in PUBLIC:
        loaded = import_module(module)
        for name in sorted(loaded.__all__, key=str.lower):
            thing = getattr(loaded, name)
            topics.setdefault(_topic(module, thing), []).append((module, name, thing))
    pages, index = {}, []
    for title, names in topics.items():
        heading = f"{title}\n{'-' * len(title)}\n"
        entries = (line for named in names for line in _entry(*named))
        pages["-".join(re.findall(r"\w\w+", title.lower()))] = "\n".join([heading, *entries])
        index += [heading, ".. list-table::\n   :class: names\n"]
        index += [f"   * - :py:obj:`~{m}.{name}`\n     - {_summary(x)}\n" for m, name, x in names]
    contents = [".. toctree::\n   :hidden:\n", *(f"   {name}" for name in pages), ""]
    pages["index"] = "\n".join([_OPENING, *contents, *index])
    return {f"names/{name}.rst": text.encode() for name, text in pages.items()}
