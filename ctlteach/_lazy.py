"""Public names that load on first use, so commands start at once and marking imports no widget."""

import sys
from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any


def exports(
    module: str, homes: Mapping[str, Sequence[str]]
) -> tuple[list[str], Callable[[str], Any], Callable[[], list[str]]]:
    """A module's `__all__`, `__getattr__` and `__dir__`, from the names that each home supplies."""
    home_of = {name: f"ctlteach.{home}" for home, names in homes.items() for name in names}
    public = sorted(home_of)

    def load(name: str) -> Any:
        if name not in home_of:
            near = get_close_matches(name, public, 1)
            mend = f"Did you mean {near[0]!r}?" if near else "dir() lists what it has."
            raise AttributeError(f"{module} has no {name!r}. {mend}")
        # Unlike import_module, this finds a name that is itself a module.
        value = getattr(__import__(home_of[name], fromlist=[name]), name)
        setattr(sys.modules[module], name, value)
        return value

    return public, load, lambda: public
