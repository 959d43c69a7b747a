"""Run a release's own lessons and solutions, taken from git, against this package.

python -m tests.run_released 6d3b02e
"""

import io
import os
import re
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from ctlteach.cli.authoring import notebooks_in


def fault(path):
    notebook = nbformat.read(path, 4)
    client = NotebookClient(notebook, resources={"metadata": {"path": str(path.parent)}})
    try:
        client.execute(env=os.environ | {"CTLTEACH_STILL": "1"})
    except CellExecutionError as error:
        return f"{error.ename}: {error.evalue}"
    total = re.search(r"Total: (\S+) of (\S+) points", nbformat.writes(notebook))
    full = total and total[1] == total[2]
    return "" if full or "solutions" not in path.parts else "less than full marks"


if __name__ == "__main__":
    archive = subprocess.check_output(["git", "archive", sys.argv[1], "notebooks", "solutions"])
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        faults = {p.relative_to(folder): fault(p) for p in notebooks_in([Path(folder)])}
    print(*(f"{path}: {text}" for path, text in faults.items() if text), sep="\n")
    print(f"{sum(not text for text in faults.values())} of {len(faults)} notebooks work.")
    sys.exit(any(faults.values()))
