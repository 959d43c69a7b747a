"""A workspace's hidden files, and writing a file so that nobody ever reads half of it."""

import os
import secrets
from pathlib import Path

MANIFEST = ".ctlteach.json"
STORE = ".ctlteach"
# In the store: the student id and the course key.
IDENTITY = "identity.json"


def workspace_of(folder: Path) -> Path | None:
    return next((f for f in (folder, *folder.parents) if (f / MANIFEST).is_file()), None)


def write_whole(target: Path, data: bytes, durable: bool = True) -> None:
    """Replace a file in one step. If `durable`, its contents reach the disk before its name."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with partial.open("wb") as stream:
            stream.write(data)
            if durable:
                stream.flush()
                os.fsync(stream.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
