"""Laying the course into a student's folder without ever overwriting their work."""

import hashlib
import json
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

MANIFEST = ".ctlteach.json"
FORMAT = 1
# Newer versions of files that the student has changed wait here.
UPDATES = "updates"
_PARTS = ("notebooks", "exercises")


def course_root() -> Path:
    """The course inside an installed package, or else the checkout that the package is in."""
    package = Path(__file__).resolve().parents[1]
    return package / "course" if (package / "course").is_dir() else package.parent


def course_files(root: Path) -> Iterator[str]:
    for part in _PARTS:
        for path in sorted((root / part).rglob("*")):
            relative = path.relative_to(root)
            if path.is_file() and not any(name.startswith((".", "__")) for name in relative.parts):
                yield relative.as_posix()


@dataclass
class Outcome:
    added: list[str] = field(default_factory=list)
    refreshed: list[str] = field(default_factory=list)
    set_aside: list[str] = field(default_factory=list)


def lay_out(folder: Path, root: Path | None = None) -> Outcome:
    """Add missing files and refresh those that are byte for byte as they were laid."""
    root = root or course_root()
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a folder for the course.")
    if folder.resolve() == root.resolve():
        raise ValueError(f"{folder} holds the course's own source. Name another folder to work in.")
    laid, outcome = _read_manifest(folder), Outcome()
    for name in course_files(root):
        fresh, target = (root / name).read_bytes(), folder / name
        present = _digest(target.read_bytes()) if target.is_file() else None
        if not target.exists():
            _write(target, fresh)
            outcome.added.append(name)
        elif present == laid.get(name) != _digest(fresh) and present:
            _write(target, fresh)
            outcome.refreshed.append(name)
        elif _digest(fresh) not in (present, laid.get(name)):
            outcome.set_aside.append(_set_aside(folder, name, fresh))
        laid[name] = _digest(fresh)
    _write(folder / MANIFEST, json.dumps({"format": FORMAT, "files": laid}, indent=1).encode())
    return outcome


def _set_aside(folder: Path, name: str, fresh: bytes) -> str:
    """Save a new version under a name that holds nothing else."""
    target, count = folder / UPDATES / name, 1
    while target.exists() and target.read_bytes() != fresh:
        count += 1
        target = target.with_stem(f"{Path(name).stem}-{count}")
    _write(target, fresh)
    return target.relative_to(folder).as_posix()


def _read_manifest(folder: Path) -> dict[str, str]:
    """Without a readable manifest, every file that differs is taken for the student's work."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        return dict(manifest["files"]) if manifest["format"] == FORMAT else {}
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _write(target: Path, data: bytes) -> None:
    # An interrupted run must not leave half a file, which would then pass for the student's.
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    partial.write_bytes(data)
    partial.replace(target)
