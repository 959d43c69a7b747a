"""Finds every explorer that opens without arguments, so that none escapes the tests."""

import importlib
import inspect
import pkgutil

import ctlteach.explorers
import ctlteach.lessons


def lesson_explorers():
    found = {}
    rooms = (ctlteach.explorers, ctlteach.lessons)
    for info in (m for r in rooms for m in pkgutil.walk_packages(r.__path__, f"{r.__name__}.")):
        for name, make in inspect.getmembers(
            importlib.import_module(info.name), inspect.isfunction
        ):
            if name.endswith("_explorer") and make.__module__ == info.name:
                parameters = inspect.signature(make).parameters.values()
                if all(p.default is not p.empty or p.kind is p.VAR_KEYWORD for p in parameters):
                    found[name] = make
    return found
