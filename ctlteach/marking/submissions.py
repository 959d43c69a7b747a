"""The files of a folder or of a learning platform's zip. Nothing is unpacked or written."""

import io
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

MAX_FILE_MB = 25
MAX_FILES = 50_000
# What a student's own zip may hold, since the instructor did not make it.
_MAX_INNER_FILES = 50
_CLUTTER = {"__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini"}
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, NotImplementedError)


@dataclass(frozen=True)
class Submission:
    """`read` gives the file's bytes, or raises a ValueError that says why it cannot."""

    name: str
    read: Callable[[], bytes]


def discover(source: Path, open_files: ExitStack, skip: list[Path]) -> list[Submission]:
    if not source.exists():
        raise ValueError(f"There is no {source}. Name a folder of notebooks, or a zip of them.")
    if source.is_dir():
        found = _in_folder(source, {path.resolve() for path in skip})
    elif source.suffix.lower() == ".zip":
        try:
            found = _in_zip(open_files.enter_context(zipfile.ZipFile(source)))
        except _ZIP_FAULTS:
            raise ValueError(f"{source} is not a readable zip. Download it again.") from None
    else:
        found = iter([Submission(source.name, partial(_read_file, source))])
    submissions = []
    for submission in found:
        submissions.append(submission)
        if len(submissions) > MAX_FILES:
            raise ValueError(f"{source} holds more than {MAX_FILES} files. Mark it in parts.")
    if not submissions:
        raise ValueError(f"{source} holds no files to mark.")
    return sorted(submissions, key=lambda submission: submission.name)


def _is_clutter(name: str) -> bool:
    parts = PurePosixPath(name).parts
    return any(part in _CLUTTER or (part.startswith(".") and part != "..") for part in parts)


def _in_folder(folder: Path, skip: set[Path]) -> Iterator[Submission]:
    for parent, folders, files in os.walk(folder):
        folders[:] = [
            f for f in folders if not _is_clutter(f) and Path(parent, f).resolve() not in skip
        ]
        for path in (Path(parent, file) for file in files if not _is_clutter(file)):
            if path.resolve() not in skip:
                yield from _opened(
                    Submission(path.relative_to(folder).as_posix(), partial(_read_file, path))
                )


def _in_zip(archive: zipfile.ZipFile) -> Iterator[Submission]:
    for entry in archive.infolist():
        name = _entry_name(entry)
        if not entry.is_dir() and not _is_clutter(name):
            submission = Submission(name, partial(_read_entry, archive, entry))
            yield from _opened(submission)


def _entry_name(entry: zipfile.ZipInfo) -> str:
    name = entry.filename.replace("\\", "/")
    try:  # Many zips hold UTF-8 names without saying so.
        return name if entry.flag_bits & 0x800 else name.encode("cp437").decode()
    except UnicodeError:
        return name


def _opened(submission: Submission) -> list[Submission]:
    """A student's own zip stands for its notebooks. It is reopened for each, to save memory."""
    if not submission.name.lower().endswith(".zip"):
        return [submission]

    def read(index: int) -> bytes:
        with zipfile.ZipFile(io.BytesIO(submission.read())) as archive:
            return _read_entry(archive, archive.infolist()[index])

    try:
        with zipfile.ZipFile(io.BytesIO(submission.read())) as archive:
            names = [_entry_name(entry) for entry in archive.infolist()]
    except (ValueError, *_ZIP_FAULTS):
        return [submission]
    inside = [
        Submission(f"{submission.name}/{name}", partial(read, index))
        for index, name in enumerate(names)
        if name.lower().endswith(".ipynb") and not _is_clutter(name)
    ]
    return inside if 0 < len(inside) <= _MAX_INNER_FILES else [submission]


def _too_large() -> ValueError:
    return ValueError(f"the file is larger than the limit of {MAX_FILE_MB} MB")


def _read_file(path: Path) -> bytes:
    if path.is_symlink() or not path.is_file():
        raise ValueError("it is a link or a device, not a file")
    try:
        if path.stat().st_size > MAX_FILE_MB * 1e6:
            raise _too_large()
        return path.read_bytes()
    except OSError as error:
        raise ValueError(f"the file cannot be read ({error.strerror})") from None


def _read_entry(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    if entry.file_size > MAX_FILE_MB * 1e6:
        raise _too_large()
    # Python bounds the output of these two methods while it unpacks, but not of the others.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("the file is packed by an unusual method; zip it again")
    try:
        with archive.open(entry) as stream:
            return stream.read(entry.file_size + 1)
    except _ZIP_FAULTS:
        raise ValueError("the file is damaged or encrypted in the zip") from None
