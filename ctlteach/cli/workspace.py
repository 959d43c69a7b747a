"""Laying the course into a student's folder without ever overwriting their work."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ctlteach._files import MANIFEST, STORE, write_whole

FORMAT = 2
# A manifest of format 1 says nothing of what its notebooks' cells held, so this file does.
_FIRST_TEXTS = Path(__file__).with_name("first_texts.json")
# In the store: each notebook that had been run and saved, as it was before it was refreshed.
REPLACED = "replaced"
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


def lay_out(
    folder: Path, root: Path | None = None, offer: Mapping[str, bytes] | None = None
) -> Outcome:
    """Add missing files, and refresh those in which nothing has been typed or answered.

    The files are those in `root`, unless `offer` gives them.
    """
    root = root or course_root()
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a folder for the course.")
    if folder.resolve() == root.resolve():
        raise ValueError(f"{folder} holds the course's own source. Name another folder to work in.")
    laid, outcome = _read_manifest(folder), Outcome()
    if offer is None:
        offer = {name: (root / name).read_bytes() for name in course_files(root)}
    for name, fresh in offer.items():
        target = folder / name
        offered, texts = laid.get(name, ("", []))
        is_new, text = offered not in _digests(fresh), _text_digest(name, fresh)
        if name.startswith(STORE):
            if not target.is_file() or target.read_bytes() != fresh:
                write_whole(target, fresh)
            continue
        if not target.exists():
            write_whole(target, fresh, durable=False)
            outcome.added.append(name)
        elif not name.startswith(_PARTS):
            # A course's settings and questions must be those that its marking uses.
            if (present := target.read_bytes()) != fresh:
                write_whole(folder / STORE / REPLACED / name, present)
                write_whole(target, fresh)
                outcome.refreshed.append(name)
        elif is_new or len(texts) > 1:
            present = target.read_bytes() if target.is_file() else b""
            own = _text_digest(name, present)
            is_ours = target.is_file() and (own in texts or offered in _digests(present))
            if _digests(present)[0] == _digests(fresh)[0] or not is_new and own == text:
                pass
            elif is_ours and not _is_answered(folder, name, present):
                if offered not in _digests(present):
                    write_whole(folder / STORE / REPLACED / name, present)
                write_whole(target, fresh)
                outcome.refreshed.append(name)
            elif is_new and text not in (own, *texts[-1:]):
                outcome.set_aside.append(_set_aside(folder, name, fresh))
        laid[name] = _digests(fresh)[0], [*(t for t in texts if t != text), text]
    files = {name: {"file": offered, "texts": texts} for name, (offered, texts) in laid.items()}
    write_whole(
        folder / MANIFEST, json.dumps({"format": FORMAT, "files": files}, indent=1).encode()
    )
    return outcome


def _digests(data: bytes) -> list[str]:
    """Of a text with Unix line endings, with Windows ones, and as it is. Ours is the first."""
    unix = data.replace(b"\r\n", b"\n")
    forms = [data] if b"\0" in data else [unix, unix.replace(b"\n", b"\r\n"), data]
    return [hashlib.sha256(form).hexdigest() for form in forms]


def _text_digest(name: str, data: bytes) -> str:
    """Of all that can be typed in a file. Running a notebook and saving it changes none of that."""
    if name.endswith(".ipynb"):
        with suppress(ValueError, KeyError, TypeError, RecursionError):
            cells = [
                [cell["cell_type"], "".join(cell["source"]).replace("\r\n", "\n").strip()]
                for cell in json.loads(data)["cells"]
            ]
            # Shift+Enter in the last cell adds an empty one.
            data = json.dumps([cell for cell in cells if cell[1]]).encode()
    return _digests(data)[0]


def _is_answered(folder: Path, name: str, data: bytes) -> bool:
    """A sketch or a design is work too, though it takes no typing."""
    if not (name.startswith("exercises/") and name.endswith(".ipynb")):
        return False
    from ctlteach.grading import records, store

    if store.Store(folder).names(f"work/{store.file_name(Path(name).stem)}/*/*"):
        return True
    with suppress(ValueError):
        found = records.sound_records(json.loads(data))
        return any(record.answers or record.resumed("designs") for record in found)
    return False


def _set_aside(folder: Path, name: str, fresh: bytes) -> str:
    """Save a new version under a name that holds nothing else."""
    target, count = folder / UPDATES / name, 1
    while target.exists() and _digests(target.read_bytes())[0] != _digests(fresh)[0]:
        count += 1
        target = target.with_stem(f"{Path(name).stem}-{count}")
    write_whole(target, fresh)
    return target.relative_to(folder).as_posix()


def _read_manifest(folder: Path) -> dict[str, tuple[str, list[str]]]:
    """Without a readable manifest, every file that differs is taken for the student's work."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        manifest = json.loads((folder / MANIFEST).read_bytes())
        files = manifest["files"].items()
        if manifest["format"] == FORMAT:
            return {name: (entry["file"], list(entry["texts"])) for name, entry in files}
        if manifest["format"] == 1:
            first = json.loads(_FIRST_TEXTS.read_bytes())
            return {name: (file, [first[name]] if name in first else []) for name, file in files}
    return {}
