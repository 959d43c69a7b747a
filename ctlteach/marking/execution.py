"""Running a student's notebook under limits of time and memory. This is not a sandbox."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from ctlteach.grading.identity import STUDENT_VARIABLE
from ctlteach.grading.records import supplied_identity
from ctlteach.grading.store import KEY_VARIABLE
from ctlteach.marking.judging import read_notebook
from ctlteach.marking.submissions import MAX_FILE_MB


@dataclass(frozen=True)
class Limits:
    seconds: float = 120
    memory_mb: float = 2000


def rerun(data: bytes, limits: Limits, course_key: str | None, beside: Sequence[Path]) -> bytes:
    """The notebook's cells, followed by the same cells run afresh in a scratch folder."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for path in beside:
            shutil.copy(path, folder)
        notebook = Path(folder, "submission.ipynb")
        notebook.write_bytes(data)
        command = [sys.executable, "-m", "nbconvert", "--to=notebook", "--execute", "--inplace"]
        command += ["--allow-errors", "--ExecutePreprocessor.kernel_name=python3", notebook.name]
        supplied = supplied_identity(read_notebook(data))
        environment = os.environ | {
            "CTLTEACH_STILL": "1",
            STUDENT_VARIABLE: supplied.get("student", ""),
            KEY_VARIABLE: supplied.get("course_key", course_key or ""),
        }
        silent = subprocess.DEVNULL
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdin=silent, stdout=silent, stderr=silent
        )
        _watch(process, limits)
        if (
            process.returncode
            or not notebook.is_file()
            or notebook.stat().st_size > MAX_FILE_MB * 1e6
        ):
            raise ValueError("running it failed")
        cells = read_notebook(data)["cells"] + read_notebook(notebook.read_bytes())["cells"]
        return json.dumps({"cells": cells}).encode()


def _watch(process: "subprocess.Popen[bytes]", limits: Limits) -> None:
    """Polling works on every platform, and counts the kernel and all that it starts."""
    deadline, root = time.monotonic() + limits.seconds, psutil.Process(process.pid)
    family = {root}
    try:
        while process.poll() is None:
            used = 0
            with suppress(psutil.Error):
                family.update(root.children(recursive=True))
            for member in family:
                with suppress(psutil.Error):
                    used += member.memory_info().rss if member.is_running() else 0
            if used > limits.memory_mb * 1e6:
                raise ValueError(f"running it took more than {limits.memory_mb:g} MB of memory")
            if time.monotonic() > deadline:
                raise ValueError(f"running it took more than {limits.seconds:g} s")
            time.sleep(0.05)
    finally:
        for member in family:
            with suppress(psutil.Error):
                member.kill()
        process.wait()
