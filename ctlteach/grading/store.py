"""What is kept for a student between kernels, as small JSON files. See docs/formats.md.

Marking never needs any of it, so a fault here is reported and never raised.
"""

import hashlib
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from ctlteach._files import IDENTITY, STORE, workspace_of, write_whole
from ctlteach.grading.records import identity_in

FORMAT = 1
# A JupyterHub can set this once for the whole class.
KEY_VARIABLE = "CTLTEACH_COURSE_KEY"
# Set by the tests, `refresh` and marking; and by nbgrader.
_OFF = ("CTLTEACH_STILL", "NBGRADER_EXECUTION")
_MAX_BYTES = 50_000_000
# The (id, course key) of each sheet that this kernel has opened.
OPENED: set[tuple[str, str]] = set()


def is_off() -> bool:
    return any(os.environ.get(name) for name in _OFF)


def notebook_path() -> Path | None:
    """The file of the notebook that this kernel was started for, as JupyterLab or VS Code says."""
    named = getattr(sys.modules.get("__main__"), "__vsc_ipynb_file__", "")
    named = named or os.environ.get("JPY_SESSION_NAME", "")
    return Path(named).absolute() if named.endswith(".ipynb") and not is_off() else None


def read_json(path: Path) -> Any:
    if path.stat().st_size > _MAX_BYTES:
        raise ValueError("the file is too large")
    try:
        return json.loads(path.read_bytes())
    except RecursionError:
        raise ValueError("the file is nested too deeply") from None


def saved_notebook(assignment: str) -> Any:
    """The notebook that this kernel serves, as last saved; or None."""
    with suppress(OSError, ValueError):
        path = notebook_path()
        if not is_off() and not (path and path.is_file()):
            beside = list(islice(Path.cwd().glob("*.ipynb"), 2))
            path = beside[0] if len(beside) == 1 else Path(f"{assignment}.ipynb")
        return path and read_json(path)
    return None


def digest(value: Any, length: int = 16) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:length]


def file_name(name: str) -> str:
    """An instructor's names may hold anything, and a file's name may not."""
    return name if re.fullmatch(r"[a-z0-9_]{1,60}", name) else digest(name)


class Store:
    """The hidden folder in `home`; with no home, nothing is read or written.

    `trouble` is a sentence for the student about the latest fault, if there has been one.
    """

    def __init__(self, home: Path | None) -> None:
        self.home, self.trouble = home, ""

    @classmethod
    def here(cls) -> "Store":
        """That of the workspace around this notebook, or else one beside the notebook."""
        with suppress(OSError):
            notebook = notebook_path()
            known = notebook is not None and notebook.parent.is_dir()
            start = notebook.parent if notebook and known else Path.cwd()
            return cls(None if is_off() else workspace_of(start) or (notebook and start))
        return cls(None)

    def read(self, name: str) -> dict[str, Any] | None:
        if self.home is None:
            return None
        path = self.home / STORE / name
        try:
            data = read_json(path)
            if isinstance(data, dict) and data.get("format") == FORMAT:
                return data
        except (FileNotFoundError, NotADirectoryError):
            return None
        except ValueError:
            # Set aside, so that the student is not told of it every day.
            with suppress(OSError):
                path.replace(path.with_suffix(".damaged"))
        except OSError:
            pass
        self.damaged()
        return None

    def names(self, pattern: str) -> list[str]:
        if self.home is None:
            return []
        folder = self.home / STORE
        try:
            return sorted(path.relative_to(folder).as_posix() for path in folder.glob(pattern))
        except OSError:
            self.damaged()
            return []

    def read_all(self, pattern: str) -> Iterator[tuple[str, dict[str, Any]]]:
        """Every readable file that matches, with any that another kernel adds meanwhile."""
        seen: set[str] = set()
        while fresh := [name for name in self.names(pattern) if name not in seen]:
            seen.update(fresh)
            yield from ((name, data) for name in fresh if (data := self.read(name)))

    def write(self, name: str, data: dict[str, Any]) -> bool:
        if self.home is None:
            return False
        folder = self.home / STORE
        try:
            if not folder.exists():
                write_whole(folder / ".gitignore", b"*\n")
            write_whole(folder / name, json.dumps({"format": FORMAT} | data).encode())
        except OSError:
            self.trouble = (
                f"Your work cannot be kept in {folder}, so save this notebook often and do not "
                "clear its outputs."
            )
            return False
        return True

    def remove(self, name: str) -> None:
        if self.home:
            with suppress(OSError):
                (self.home / STORE / name).unlink()

    def damaged(self) -> None:
        self.trouble = (
            f"Some of the work kept in {(self.home or Path()) / STORE} cannot be read, so check "
            "again any answer that the summary lacks."
        )


def note_result(assignment: str, question: str, right: bool) -> None:
    """Remember how a question has just gone, in practice or in marked work."""
    result = {"assignment": assignment, "question": question, "right": bool(right)}
    Store.here().write(f"results/{digest([assignment, question])}.json", result)


def last_results() -> dict[tuple[str, str], bool]:
    """For each (assignment, question) that has been tried, whether the last try was right."""
    return {
        (data["assignment"], data["question"]): data["right"]
        for _, data in Store.here().read_all("results/*.json")
        if [type(data.get(key)) for key in ("assignment", "question", "right")] == [str, str, bool]
    }


def identities() -> set[tuple[str, str]]:
    """Each (id, course key) whose numbers may be this student's marked ones."""
    here = Store.here()
    kept = [data.get("record") for _, data in here.read_all("work/*/*/*.json")]
    found = filter(None, map(identity_in, [here.read(IDENTITY), *kept]))
    pairs = OPENED | {(who.get("student", ""), who.get("course_key", "")) for who in found}
    return pairs | {(student, os.environ.get(KEY_VARIABLE) or key) for student, key in pairs}
