"""Time `ctlteach grade` beside `nbgrader autograde`: python -m benchmarks.marking [COUNT ...]"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import psutil

from ctlteach.grading import bank
from ctlteach.grading.records import MIME_TYPE, Record
from tests.marking.classroom import CHAPTER, grades

ROOT = Path(__file__).parents[1]
SOLUTION = ROOT / "solutions" / f"{CHAPTER}.ipynb"
SHEET = bank.find(CHAPTER).in_edition()
SAMPLE = 8


def submission(student):
    """The worked notebook, pictures and all, holding this student's id and right answers."""
    book = json.loads(
        SOLUTION.read_text(encoding="utf-8").replace('student=\\"\\"', f'student=\\"{student}\\"')
    )
    questions = {name: SHEET.version(name, student) for name in SHEET.entries}
    answers = {name: [question.read(question.answer)] for name, question in questions.items()}
    record = Record(CHAPTER, student, "", answers, SHEET.edition).to_json()
    for cell in book["cells"]:
        for output in cell.get("outputs", ()):
            if MIME_TYPE in output.get("data", ()):
                output["data"][MIME_TYPE] = record
    return json.dumps(book)


def timed(arguments, folder):
    """Seconds from start to exit, and the peak megabytes of the process and its children."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-m", *arguments],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(True)]))
        time.sleep(0.05)
    assert process.returncode == 0, arguments
    return time.perf_counter() - start, peak / 1e6


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "source" / "week").mkdir(parents=True)
        shutil.copy(SOLUTION, folder / "source" / "week")
        timed(["nbgrader", "generate_assignment", "week"], folder)
        for k in range(SAMPLE):
            (folder / "submitted" / f"s{k}" / "week").mkdir(parents=True)
            (folder / "submitted" / f"s{k}" / "week" / SOLUTION.name).write_text(
                submission(f"s{k}")
            )
        theirs = timed(["nbgrader", "autograde", "week"], folder)[0] / SAMPLE
        print(f"nbgrader autograde, {SAMPLE} notebooks: {theirs:.2f} s each")
        (folder / "class").mkdir()
        for first, count in pairwise([0, *map(int, sys.argv[1:] or [300, 10_000])]):
            for k in range(first, count):
                (folder / "class" / f"{k}.ipynb").write_text(submission(f"s{k}"))
            seconds, peak = timed(["ctlteach", "grade", "class", "--out", "out"], folder)
            rows = grades(folder / "out").values()
            assert sum(row["score"] == row["max_score"] for row in rows) == count
            print(
                f"ctlteach grade, {count} notebooks: {seconds:.1f} s, "
                f"{1e3 * seconds / count:.1f} ms each, "
                f"{theirs * count / seconds:.0f}x faster, {peak:.0f} MB"
            )


if __name__ == "__main__":
    main()
