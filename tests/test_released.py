"""What users made with 6d3b02e still works. test_promises.py has its names and flags."""

import csv
import json
import runpy
from pathlib import Path

import pytest
from traitlets.config import Config

from ctlteach.cli.main import main
from ctlteach.grading.records import MIME_TYPE

ROOT = Path(__file__).parents[1]
# For each assignment, a right and a careless student's record, and the marks that 6d3b02e gave.
WORK = json.loads((ROOT / "tests" / "data" / "released-answers.json").read_text(encoding="utf-8"))
COLUMNS = "student assignment score max_score counts status flags name submitter file feedback"


def test_its_recorded_answers_earn_the_same_marks_in_the_same_columns(tmp_path):
    for k, work in enumerate(WORK):
        cell = {"cell_type": "code", "outputs": [{"data": {MIME_TYPE: work["record"]}}]}
        (tmp_path / f"{k}.ipynb").write_text(json.dumps({"cells": [cell]}))
    assert main(["grade", str(tmp_path), "--out", str(tmp_path / "out")]) == 0
    with (tmp_path / "out" / "grades.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = {row["file"]: row for row in csv.DictReader(stream)}
    assert len({work["record"]["assignment"] for work in WORK}) == 30
    for k, work in enumerate(WORK):
        row, name = rows[f"{k}.ipynb"], work["record"]["assignment"]
        assert list(row)[:11] == COLUMNS.split()
        assert float(row["max_score"]) == sum(points for _, points in work["marks"].values())
        for question, (score, _) in work["marks"].items():
            assert float(row[f"{name}.{question}"]) == pytest.approx(score, abs=1e-4), question


def test_its_nbgrader_configuration_still_loads(tmp_path):
    path, config = tmp_path / "nbgrader_config.py", Config()
    path.write_text(
        "from ctlteach.cli.authoring import STUBS\nget_config().ClearSolutions.update(STUBS)"
    )
    runpy.run_path(str(path), {"get_config": lambda: config})
    assert config.ClearSolutions.code_stub["python"].startswith("#")
