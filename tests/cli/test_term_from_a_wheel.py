"""The instructor's guide from end to end, with the package installed from its wheel."""

import csv
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

from ctlteach.grading import bank
from tests.marking.classroom import CHAPTER, notebook

ROOT = Path(__file__).parents[2]
COURSE = f"""format = 1
title = "Control 201"
key = "autumn"

[lessons]
{CHAPTER} = {{ drop = ["dead_time"], points = {{ centroid = 3 }} }}
"""
EXPORT = 'Student,ID,SIS User ID,Root locus (7)\nPoints Possible,,,42\n"Lee, Sam",101,s1,\n'


def test_a_term(tmp_path):
    site, folder = tmp_path / "site", tmp_path / "control-201"

    def python(*arguments, cwd=tmp_path, path=site):
        env = os.environ | {"PYTHONPATH": str(path)}
        env.pop("CTLTEACH_STILL")
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def ctlteach(line):
        return python("-m", "ctlteach", *line.split(), cwd=folder)

    python("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    python("-m", "pip", "install", "--no-deps", "--no-index", "--no-compile", "-t", site, wheel)
    assert str(site) in python("-c", "import ctlteach; print(ctlteach.__file__)")

    python("-m", "ctlteach", "new", folder)
    (folder / "course.toml").write_text(COURSE, encoding="utf-8")
    ctlteach("pack")
    with zipfile.ZipFile(folder / "control-201.zip") as archive:
        assert not any("solutions/" in name for name in archive.namelist())
        archive.extractall(tmp_path / "student")
    given, work = tmp_path / "student" / "control-201", tmp_path / "work"
    python(
        "-m", "ctlteach", f"--course={given / 'course'}", "lab", work, "--files-only", path=given
    )
    assert [path.stem for path in (work / "exercises").iterdir()] == [CHAPTER]
    assert "08_root_locus.html" in ctlteach("handout 8")

    def answer(name, question):
        return question.answer if name in ("centroid", "sketch", "dead_time") else ...

    handed = notebook("s1", answer, key="autumn", sheet=bank.find(CHAPTER).in_edition(2))
    with zipfile.ZipFile(folder / "submissions.zip", "w") as archive:
        archive.writestr("leesam_101_5_exercise.ipynb", json.dumps(handed))
    (folder / "export.csv").write_text(EXPORT, newline="")
    ctlteach(f"grade submissions.zip --out marks --roster export.csv --assignment {CHAPTER}")
    # The centroid's 3 points and the sketch's 3, out of 21, on the platform's scale of 42.
    assert (folder / "marks" / "upload" / "export.csv").read_text().endswith("s1,12\n")

    with (folder / "marks" / "adjustments.csv").open("a", encoding="utf-8") as stream:
        stream.write(f"s1,{CHAPTER},,4.5,appeal\n")
    ctlteach("gradebook marks")
    with (folder / "marks" / "gradebook.csv").open(encoding="utf-8-sig") as stream:
        assert [row["total_percent"] for row in csv.DictReader(stream)] == ["50"]

    ctlteach("papers 8:centroid,sketch --roster export.csv --course-key secret --out midterm")
    (key,) = (folder / "midterm" / "keys").iterdir()
    assert "Lee, Sam" in key.read_text(encoding="utf-8")
