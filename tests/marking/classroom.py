"""Makes students' notebooks as a kernel would leave them, and reads what marking writes."""

import csv
import json
from unittest import mock

from ctlteach.grading import Design, bank, worksheet
from ctlteach.models.systems import system

CHAPTER = "08_root_locus"


def right_answer(question):
    if isinstance(question, Design):
        k, a = question.given["k"], question.given["a"]
        return (3.5 * a) ** 2 / k * system([1, a], [1, 4.55 * a])
    return question.answer


def notebook(student, answer=lambda name, question: right_answer(question), key="", sheet=None):
    """A worked notebook. `answer` gives each question's answer, or None to skip it."""
    sheet, cells = sheet or bank.find(CHAPTER), []

    def keep(bundle, **_):
        if isinstance(bundle, dict):
            cells[-1]["outputs"].append(
                {"output_type": "display_data", "data": bundle, "metadata": {}}
            )

    def cell(source):
        cells.append(
            {
                "cell_type": "code",
                "source": source,
                "outputs": [],
                "metadata": {},
                "execution_count": 1,
            }
        )

    with mock.patch.object(worksheet, "display", keep), mock.patch.object(Design, "_picture"):
        cell(f"work = ctl.exercises({sheet.name!r}, student={student!r})")
        work = worksheet.Worksheet(sheet, student, key)
        for name in sheet.entries:
            cell(f"work.check({name!r}, {name})")
            work.check(name, answer(name, work._question(name)))
        cell("work.summary()")
        work.summary()
    return json.loads(
        json.dumps({"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 4})
    )


def grades(out):
    with (out / "grades.csv").open(encoding="utf-8-sig", newline="") as stream:
        return {row["file"]: row for row in csv.DictReader(stream)}
