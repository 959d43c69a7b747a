"""What has been released stays: names, their arguments and members, and the commands' options.

CTLTEACH_PIN=1 adds what is new to tests/data/promised.json. Nothing is ever taken out of it.
"""

import argparse
import ast
import inspect
import json
import os
import re
from dataclasses import fields, is_dataclass
from pathlib import Path

import nbformat
import pytest

import ctlteach
from ctlteach import grading, lessons
from ctlteach.cli.authoring import notebooks_in
from ctlteach.cli.main import _parser

ROOT = Path(__file__).parents[1]
PROMISED = ROOT / "tests" / "data" / "promised.json"
PUBLIC = {
    "ctlteach": ctlteach,
    "ctlteach.panels": ctlteach.panels,
    "ctlteach.lessons": lessons,
    "ctlteach.grading": grading,
}


def features(thing):
    """Each thing that a caller may rely on, as a word: `0:plant`, `gain=`, `gain?`, `.poles`."""
    found = set()
    if inspect.isclass(thing):
        ours = [kind for kind in thing.__mro__ if kind.__module__.startswith("ctlteach")]
        members = [name for kind in ours for name in vars(kind)]
        members += [field.name for field in fields(thing)] if is_dataclass(thing) else []
        found |= {f".{name}" for name in members if not name.startswith("_")}
    if callable(thing) and not (inspect.isclass(thing) and issubclass(thing, Exception)):
        for k, parameter in enumerate(inspect.signature(thing).parameters.values()):
            by_place = parameter.kind is not parameter.KEYWORD_ONLY
            found.add(f"{k}:{parameter.name}" if by_place else f"{parameter.name}=")
            if parameter.default is not parameter.empty:
                found.add(f"{parameter.name}?")
    return found


def surface():
    found = {
        f"{home}.{name}": features(getattr(module, name))
        for home, module in PUBLIC.items()
        for name in module.__all__
    }
    (commands,) = (a for a in _parser()._actions if isinstance(a, argparse._SubParsersAction))
    for name, command in commands.choices.items():
        found[f"ctlteach {name}"] = {flag for a in command._actions for flag in a.option_strings}
    return found


def notebook_trees():
    for path in notebooks_in([ROOT / "notebooks", ROOT / "solutions"]):
        cells = [c.source for c in nbformat.read(path, 4).cells if c.cell_type == "code"]
        yield ast.parse("\n".join(cells))


def advertised(present):
    """The surface less the members that neither the manual nor a notebook shows."""
    manual = "\n".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    shown = set(re.findall(r"[`.](\w+)\b(?!/)", manual))
    for tree in notebook_trees():
        shown |= {node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
    return {
        name: {word for word in words if word[0] != "." or word[1:] in shown}
        for name, words in present.items()
    }


def missing(wanted, offered):
    gaps = {name: words - offered.get(name, set()) for name, words in wanted.items()}
    return {name: gap for name, gap in gaps.items() if gap or name not in offered}


def new_demands(promised, present):
    """Arguments without a default that an old call would not have passed."""

    def required(words):
        arguments = {w.split(":")[-1].rstrip("=") for w in words if ":" in w or w.endswith("=")}
        return {name for name in arguments if f"{name}?" not in words}

    added = {name: required(present[name]) - required(words) for name, words in promised.items()}
    return {name: arguments for name, arguments in added.items() if arguments}


def test_the_public_surface_is_what_was_promised():
    stored = json.loads(PROMISED.read_text(encoding="utf-8"))
    promised, present = {name: set(words.split()) for name, words in stored.items()}, surface()
    assert not missing(promised, present), "Programs and notebooks rely on these."
    assert not new_demands(promised, present), "Give these a default."
    if os.environ.get("CTLTEACH_PIN"):
        listed = {
            name: " ".join(sorted(words | promised.get(name, set())))
            for name, words in sorted(advertised(present).items())
        }
        PROMISED.write_text(json.dumps(listed, indent=1) + "\n", encoding="utf-8")
    else:
        assert not missing(advertised(present), promised), "Hide these, or pin them for good."


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda plant, gain=1, band=0: None, False),
        (lambda plant, k=1: None, True),
        (lambda plant, gain: None, True),
        (lambda plant, band=0, gain=1: None, True),
        (lambda plant, gain=1, *, band: None, True),
    ],
    ids=["new option", "renamed", "default lost", "moved", "new demand"],
)
def test_a_break_is_told_from_an_addition(changed, breaks):
    before, after = {"f": features(lambda plant, gain=1: None)}, {"f": features(changed)}
    assert bool(missing(before, after) or new_demands(before, after)) == breaks


def test_notebooks_import_only_public_names_and_use_all_of_the_lessons_own():
    used = set()
    for tree in notebook_trees():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("ctlteach"):
                used |= {f"{node.module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Import):
                assert not any(alias.name.startswith("ctlteach.") for alias in node.names)
    assert used == {f"ctlteach.lessons.{name}" for name in lessons.__all__}


def test_a_misspelt_name_suggests_the_right_one():
    with pytest.raises(AttributeError, match="Did you mean 'step_report'"):
        _ = ctlteach.step_reprot
