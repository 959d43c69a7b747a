"""Writing a file so that nobody ever reads half of it."""

import os
import secrets
from pathlib import Path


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
