"""Finds every explorer that opens without arguments, so that none escapes the tests."""

import importlib
import inspect
import pkgutil

import ctlteach.explorers


def lesson_explorers():
    found = {}
    for info in pkgutil.walk_packages(ctlteach.explorers.__path__, "ctlteach.explorers."):
        for name, make in inspect.getmembers(
            importlib.import_module(info.name), inspect.isfunction
        ):
            if name.endswith("_explorer") and make.__module__ == info.name:
                parameters = inspect.signature(make).parameters.values()
                if all(p.default is not p.empty or p.kind is p.VAR_KEYWORD for p in parameters):
                    found[name] = make
    return found
