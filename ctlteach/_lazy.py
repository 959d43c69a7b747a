"""Public names that load on first use, so commands start at once and marking imports no widget."""

import ast
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any


def exports(
    package: str, init_file: str
) -> tuple[list[str], Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__all__`, `__getattr__` and `__dir__`, from the imports in its stub file."""
    stub = ast.parse(Path(init_file).with_suffix(".pyi").read_bytes())
    home_of = {
        alias.name: line.module or package
        for line in stub.body
        if isinstance(line, ast.ImportFrom)
        for alias in line.names
    }
    # Subpackages are there for the asking, but a star import should not load them.
    public = sorted(name for name, home in home_of.items() if home != package)

    def load(name: str) -> Any:
        if name not in home_of:
            from difflib import get_close_matches

            near = get_close_matches(name, public, 1)
            mend = f"Did you mean {near[0]!r}?" if near else "dir() lists what it has."
            raise AttributeError(f"{package} has no {name!r}. {mend}")
        if home_of[name] == package:
            __import__(f"{package}.{name}")
            return sys.modules[f"{package}.{name}"]
        # Unlike import_module, this finds a name that is itself a module.
        value = getattr(__import__(home_of[name], fromlist=[name]), name)
        setattr(sys.modules[package], name, value)
        return value

    return public, load, lambda: sorted(home_of)
