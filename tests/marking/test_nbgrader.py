"""One assignment through real nbgrader gets the marks that `ctlteach grade` gives."""

import csv
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat

from ctlteach.cli.main import main
from tests.marking.classroom import CHAPTER, grades

ROOT = Path(__file__).parents[2]
# Right, half right and wrong; the other questions are left blank.
ANSWERS = {
    'work.check("centroid", answer)': 'work.check("centroid", (q.z - q.b - 2 * q.a) / 3)',
    'work.check("breakaway", answer)': "L = f'1/(s(s + {q.a})(s + {q.b}))'\n"
    'work.check("breakaway", [ctl.locus_report(L).breakaways[0][0], 0])',
    'work.check("stable_range", answer)': 'work.check("stable_range", "1 < K < 2")',
    'student=""': 'student="s1"',
}


def test_same_marks_as_nbgrader(tmp_path):
    def nbgrader(*arguments):
        command = [sys.executable, "-m", "nbgrader", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    name = f"{CHAPTER}.ipynb"
    (tmp_path / "source" / "week").mkdir(parents=True)
    shutil.copy(ROOT / "solutions" / name, tmp_path / "source" / "week")
    shutil.copy(ROOT / "solutions" / "nbgrader_config.py", tmp_path)
    nbgrader("generate_assignment", "week")
    book = nbformat.read(tmp_path / "release" / "week" / name, 4)
    ours = nbformat.read(ROOT / "exercises" / name, 4)
    assert [cell.source for cell in book.cells] == [cell.source for cell in ours.cells]
    for cell in book.cells:
        for blank, answer in ANSWERS.items():
            cell.source = cell.source.replace(blank, answer)
    (tmp_path / "submitted" / "s1" / "week").mkdir(parents=True)
    nbformat.write(book, tmp_path / "submitted" / "s1" / "week" / name)
    nbgrader("autograde", "week")
    nbgrader("export")
    (theirs,) = csv.DictReader((tmp_path / "grades.csv").read_text().splitlines())

    assert main(["grade", str(tmp_path / "autograded"), "--out", str(tmp_path / "out")]) == 0
    (row,) = grades(tmp_path / "out").values()
    assert float(row["score"]) == float(theirs["score"]) == 2
    assert float(row["max_score"]) == float(theirs["max_score"])
