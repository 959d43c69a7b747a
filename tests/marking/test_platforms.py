"""A mock class for each platform's layout: the right person, the way back, and a term."""

import csv
import json
import shutil
import zipfile
from functools import cache
from pathlib import Path

import pytest

from ctlteach.cli import grade as command
from ctlteach.cli.main import main
from ctlteach.grading import Assignment, Number, bank
from ctlteach.grading.question import UNANSWERED, Verdict
from ctlteach.marking.feedback import question_html
from ctlteach.marking.judging import mark_notebook
from ctlteach.marking.results import Mark
from tests.marking.classroom import grades, notebook

WEEK, EARLIER = "01_why_feedback", "02_dynamic_models"
PDF = b"%PDF-1.7"


@pytest.fixture(autouse=True)
def judged_in_this_process(monkeypatch):
    """test_marking.py tests the real judges. Starting one for each class here would be slow."""

    def mark(judge, data, own_ids):
        finder, key, solutions = judge._setup
        try:
            return mark_notebook(data, finder(), key, own_ids, solutions)
        except ValueError as error:
            return [Mark(problem=str(error))]

    monkeypatch.setattr(command.Judge, "mark", mark)


@cache
def work(student, right=0, sheet=WEEK):
    """A notebook with so many of its first questions right: 0, 1, 2 or 4 points of 14."""
    names = list(bank.find(sheet).entries)[:right]
    answer = lambda name, question: question.answer if name in names else ...  # noqa: E731
    return json.dumps(notebook(student, answer, sheet=bank.find(sheet))).encode()


def run(folder, files, roster=None, *options):
    with zipfile.ZipFile(folder / "in.zip", "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    if roster:
        (folder / "class.csv").write_bytes(roster if isinstance(roster, bytes) else roster.encode())
        options += ("--roster", str(folder / "class.csv"))
    assert main(["grade", str(folder / "in.zip"), "--out", str(folder / "out"), *options]) == 0
    return table(folder / "out" / "grades.csv")


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def outcome(rows):
    return sorted((r["student"], r["score"], r["status"]) for r in rows if r["counts"] == "yes")


def missing(folder):
    return [row["student"] for row in table(folder / "out" / "missing.csv")]


def uploaded(folder):
    return (folder / "out" / "upload" / "class.csv").read_bytes()


def feedback(folder):
    with zipfile.ZipFile(folder / "out" / "upload" / "feedback.zip") as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


CANVAS = (
    "Student,ID,SIS User ID,SIS Login ID,Section,Why feedback (71),Models (72),Current Score\r\n"
    ",,,,,Manual Posting,,\r\n"
    "    Points Possible,,,,,28.00,10.00,(read only)\r\n"
    '"Brontë, Zoë",101,0042,zb1,A,,7.00,70\r\n'
    '"Lee, Sam",102,0043,sl1,A,,,\r\n'
    '"Lee, Sam",103,0044,sl2,A,,,\r\n'
    '"Okafor, Ada",104,0045,ao1,A,3.00,,\r\n'
    '"Student, Test",999,,abc,A,,,\r\n'
)


def test_canvas_goes_by_its_own_id_and_takes_the_marks_back(tmp_path):
    files = {
        "marriedzoe_101_9001_ex.ipynb": work("42", 2),
        "marriedzoe_101_9002_notes.pdf": PDF,
        "leesam_LATE_102_9003_ex.ipynb": work("0042", 3),
        "leesam_103_9004_ex.ipynb": work("sl2", 1),
    }
    rows = run(tmp_path, files, CANVAS, "--assignment", WEEK)
    assert len(rows) == 3 and missing(tmp_path) == ["0045"]
    assert outcome(rows) == [("0042", "2", "ok"), ("0043", "4", "check"), ("0044", "1", "ok")]
    (copier,) = (row for row in rows if row["student"] == "0043")
    assert (copier["typed_id"], copier["late"]) == ("0042", "yes") and "Brontë" in copier["flags"]
    assert copier["feedback"].startswith("feedback/0043-")
    filled = CANVAS.replace("zb1,A,", "zb1,A,4").replace("sl1,A,", "sl1,A,8")
    assert uploaded(tmp_path) == filled.replace("sl2,A,", "sl2,A,2").encode()
    page = feedback(tmp_path)["leesam_LATE_102_9003_feedback.html"]
    assert "Lee, Sam 0043" in page and "Brontë" not in page and "0042" not in page
    assert " yet" not in page and "The right answer" in page and "Solution" not in page
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert f'href="{copier["feedback"]}"' in report and "Tries" in report


def test_an_unknown_sender_displaces_nobody(tmp_path):
    files = {"brontezoe_101_1_a.ipynb": work("0042", 1), "visitor_555_2_a.ipynb": work("0042", 3)}
    assert outcome(run(tmp_path, files, CANVAS)) == [("", "4", "check"), ("0042", "1", "check")]
    book = {row["student"]: row[WEEK] for row in table(tmp_path / "out" / "gradebook.csv")}
    assert book == {"0042": "1", "0043": "missing", "0044": "missing", "0045": "missing"}


def test_anonymous_senders_are_never_merged_or_falsely_flagged(tmp_path):
    files = {
        "anon_aB3xZ_1_a.ipynb": work("0042", 1),
        "LATE_anon_k9QQ2_2_a.ipynb": work("0043", 2),
        "anon_c1111_3_a.ipynb": work("", 1),
        "anon_d2222_4_a.ipynb": work("", 2),
        "anon_e3333_5_a.ipynb": work("0044", 1),
        "anon_f4444_6_a.ipynb": work("0044", 3),
    }
    found = outcome(run(tmp_path, files, CANVAS, "--assignment", WEEK))
    assert found[4:] == [("0042", "1", "ok"), ("0043", "2", "ok")]
    assert found[:4] == [("", score, "check") for score in "1124"]
    assert "LATE_anon_k9QQ2_2_feedback.html" in feedback(tmp_path)


WORKSHEET = (
    '\ufeffIdentifier,"Full name","Email address",Status,Group,Grade,"Maximum Grade",'
    '"Last modified (grade)"\n'
    '"Participant 31","Zoë Brontë",zb1@u.example,"Submitted - 2 hours late",Red,,14.00,-\n'
    '"Participant 32","Sam Lee",sl1@u.example,Submitted,Red,,14.00,-\n'
    '"Participant 33","Sam Lee",sl2@u.example,Submitted,Blue,,14.00,-\n'
)


def test_moodle_with_addresses_only_tells_namesakes_apart(tmp_path):
    files = {
        "Zoë Brontë_31_assignsubmission_file/ex.ipynb": work("0042", 1),
        "Sam Lee_33_assignsubmission_file_ex.ipynb": work("0044", 3),
    }
    rows = run(tmp_path, files, WORKSHEET, "--assignment", "1", "--solutions")
    assert outcome(rows) == [("sl2@u.example", "4", "ok"), ("zb1@u.example", "1", "ok")]
    assert [row["late"] for row in rows] == ["no", "yes"]
    filled = WORKSHEET.replace('late",Red,', 'late",Red,1').replace("Blue,", "Blue,4")
    assert uploaded(tmp_path) == filled.encode()
    page = feedback(tmp_path)["Sam Lee_33_assignsubmission_file_feedback.html"]
    step = bank.find(WEEK).version("least_gain", "0044").solution().steps[0].text
    assert "<h3>Solution</h3>" in page and step[:30] in page


def test_a_solution_comes_with_the_plots_that_it_reads():
    sheet = bank.find("08_root_locus").in_edition(2)
    shown = question_html(
        "read_gain", sheet.version("read_gain", "0044"), Verdict(UNANSWERED), (0, 2), 0, True
    )
    assert '<img alt="Plot"' in shown.partition("<h3>Solution</h3>")[0]
    brief = question_html(
        "read_gain", sheet.version("read_gain", "0044"), Verdict(UNANSWERED), (0, 2), 0, False
    )
    assert "<img" not in brief and "See your notebook" in brief


def test_a_faulty_solution_costs_no_mark():
    sheet = Assignment("own")

    @sheet.question(points=2)
    def half(draw):
        return Number("What is half of 1?", answer=0.5, working=lambda: [f"It is {1 / 0}."])

    data = json.dumps(notebook("s1", sheet=sheet)).encode()
    (mark,) = mark_notebook(data, lambda name: sheet, None, [], solutions=True)
    assert mark.score == 2 and "half of 1" in mark.page
    assert mark.flags == ["half: its solution could not be shown (division by zero)"]


def test_a_groups_file_counts_for_each_member(tmp_path):
    rows = run(tmp_path, {"Red_33_assignsubmission_file/a.ipynb": work("zb1", 2)}, WORKSHEET)
    assert outcome(rows) == [("sl1@u.example", "2", "ok"), ("zb1@u.example", "2", "ok")]
    assert missing(tmp_path) == ["sl2@u.example"] and len({r["feedback"] for r in rows}) == 2
    for row in rows:
        page = (tmp_path / "out" / row["feedback"]).read_text(encoding="utf-8")
        assert "Red" in page and "Brontë" not in page and "Lee" not in page


def test_blind_moodle_in_german(tmp_path):
    sheet = "ID,Status,Bewertung,Bestwertung\n"
    sheet += "".join(f'Teilnehmer/in{k},Abgegeben,,"7,00"\n' for k in (31, 32, 33))
    files = {
        f"Teilnehmer_in_{30 + k}_assignsubmission_file/a.ipynb": work(f"s{k}", k) for k in (1, 2, 3)
    }
    rows = run(tmp_path, files, sheet, "--assignment", WEEK)
    assert [(r["student"][-2:], r["status"]) for r in rows] == [(f"3{k}", "ok") for k in (1, 2, 3)]
    assert [row["Bewertung"] for row in table(tmp_path / "out/upload/class.csv")] == [
        "0,5",
        "1",
        "2",
    ]


@pytest.mark.parametrize(
    "roster",
    [
        "Prénom,Nom de famille,Numéro d'identification,Adresse de courriel\nZoë,Brontë,0042,z@u\n",
        "Vorname,Nachname,ID-Nummer,E-Mail-Adresse,Rollen\nZoë,Brontë,0042,z@u,\nA,B,,a@u,Trainer/in",
        "First name,Last name,ID number,Email address\nZoë,Brontë,0042,z@u\nA,Teacher,,t@u\n",
        "student id\n0042\n",
    ],
)
def test_a_list_of_participants_raises_no_false_flag(tmp_path, roster):
    rows = run(tmp_path, {"Zoë Brontë_31_assignsubmission_file/a.ipynb": work("42", 1)}, roster)
    assert outcome(rows) == [("0042", "1", "ok")]


def test_blackboard_with_underscores_receipts_and_utf_16(tmp_path):
    header = '"Last Name"\t"Username"\t"Student ID"\t"Week_1 [Total Pts: 7 Score] |664617"\r\n'
    people = ['"Lee"\t"lee"\t"0042"', '"Ann"\t"mary_lee"\t"0043"', '"P"\t"t_previewuser"\t""']
    export = "\ufeff" + header + "".join(f'{person}\t""\r\n' for person in people)
    files = {}
    for user, data in {
        "lee": work("0042", 1),
        "mary_lee": work("0042", 3),
        "x_lee": work("", 3),
    }.items():
        files[f"Week_1_{user}_attempt_2027-01-05-10-00-00_a.ipynb"] = data
        files[f"Week_1_{user}_attempt_2027-01-05-10-00-00.txt"] = b"Name: someone"
    rows = run(tmp_path, files, export.encode("utf-16-le"), "--assignment", WEEK)
    assert [row[:2] for row in outcome(rows)] == [("", "4"), ("0042", "1"), ("0043", "4")]
    assert len(rows) == 3 and missing(tmp_path) == []
    filled = export.replace('"0042"\t""', '"0042"\t"0.5"').replace('"0043"\t""', '"0043"\t"2"')
    assert uploaded(tmp_path) == filled.encode("utf-16-le")


def test_brightspace_with_its_hashes_index_and_namesakes(tmp_path):
    export = (
        "OrgDefinedId,Username,Last Name,First Name,"
        "Feedback Points Grade <Numeric MaxPoints:14>,End-of-Line Indicator\n"
        "#0042,#zb1,Brontë,Zoë,,#\n#0043,#sl1,Lee,Sam,,#\n#0044,#sl2,Lee,Sam,,#\n"
    )
    files = {
        "index.html": b"<html>",
        "7001-55 - Zoë Brontë - Jan 5, 2027 1015 AM - a.ipynb": work("0042", 1),
        "7002-55 - Sam Lee - Jan 5, 2027 1016 AM - a.ipynb": work("0044", 2),
    }
    rows = run(tmp_path, files, export, "--assignment", WEEK)
    assert len(rows) == 2 and outcome(rows) == [("0042", "1", "ok"), ("0044", "2", "ok")]
    filled = export.replace("Zoë,", "Zoë,1").replace("sl2,Lee,Sam,", "sl2,Lee,Sam,2")
    assert uploaded(tmp_path) == filled.encode()


def test_last_weeks_notebook_is_noticed(tmp_path):
    files = {f"a_{101 + k}_1_a.ipynb": work(f"004{2 + k}", 1) for k in range(2)}
    files["a_103_1_a.ipynb"] = work("0044", 1, EARLIER)
    assert run(tmp_path, files, CANVAS)[2]["status"] == "check"
    assert {row["assignment"] for row in table(tmp_path / "out" / "missing.csv")} == {WEEK}
    stray = run(tmp_path, files, CANVAS, "--assignment", WEEK)[2]
    assert stray["status"] == "not marked" and missing(tmp_path) == ["0044", "0045"]


def test_a_pdf_hides_nobody_where_several_assignments_are_due(tmp_path):
    files = {"0042/a.ipynb": work("0042", 1), "0042/b.ipynb": work("0042", 1, EARLIER)}
    run(tmp_path, files | {"0043/essay.pdf": PDF}, "id\n0042\n0043\n")
    assert missing(tmp_path) == ["0043", "0043"]


def test_an_id_without_quotes_is_named(tmp_path):
    cell = {"cell_type": "code", "source": f'ctl.exercises("{WEEK}", student=00412305)'}
    assert "needs quotes" in run(tmp_path, {"a.ipynb": json.dumps({"cells": [cell]})})[0]["flags"]


def test_an_unclear_column_is_refused_before_marking(tmp_path, capsys):
    (tmp_path / "class.csv").write_text(CANVAS.replace("Why feedback", "Sheet 1"), encoding="utf-8")
    options = ["--roster", str(tmp_path / "class.csv"), "--assignment", WEEK]
    assert main(["grade", str(tmp_path), "--out", str(tmp_path / "out"), *options]) == 1
    assert "--column. There are: 'Sheet 1', 'Models'" in capsys.readouterr().err


def test_a_term_keeps_every_week_and_every_adjustment(tmp_path):
    out = tmp_path / "out"

    def book():
        return {row["student"]: row for row in table(out / "gradebook.csv")}

    first = {"a_101_1_a.ipynb": work("0042", 3), "a_LATE_102_2_a.ipynb": work("0043", 3)}
    run(tmp_path, first | {"a_103_3_a.ipynb": work("0044", 0)}, CANVAS, "--assignment", WEEK)
    (out / "adjustments.csv").write_text(
        f"student;assignment;score;add;reason\n42;{WEEK};;3;appeal\n45;{WEEK};excused;;ill\n"
    )
    (out / "gradebook.toml").write_text(f"late_penalty = 50\n[weights]\n{WEEK} = 3\n")
    second = {"a_101_4_b.ipynb": work("0042", 1, EARLIER)}
    run(tmp_path, second, CANVAS, "--assignment", EARLIER, "--column", "models")
    (row,) = grades(out).values()
    share = float(row["score"]) / float(row["max_score"])
    assert [row[WEEK] for row in book().values()] == ["7", "2", "0", "excused"]
    assert book()["0043"][EARLIER] == "missing" and "late" in book()["0043"]["notes"]
    assert float(book()["0042"]["total_percent"]) == pytest.approx(25 * (1.5 + share), abs=0.01)
    assert len(list((out / "feedback").iterdir())) == 1
    assert len(table(out / "earlier" / "001" / "grades.csv")) == 3

    (out / "gradebook.toml").write_text("drop_lowest = 1\n")
    assert main(["gradebook", str(out)]) == 0
    assert book()["0042"]["total_percent"] == "50"
    run(tmp_path, {"a_103_9_a.ipynb": work("0044", 2)}, CANVAS, "--assignment", WEEK)
    assert [row[WEEK] for row in book().values()] == ["7", "4", "2", "excused"]
    assert b"zb1,A,14," in uploaded(tmp_path)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("gradebook.toml", "format = 1\ndrop_lowst = 1", "line 2: drop_lowst is not a setting"),
        ("gradebook.toml", "[weights]\nlate_penalty = 5", "line 2: late_penalty must stand above"),
        ("gradebook.toml", "late_penalty = 10%", "line 1"),
        ("adjustments.csv", f"student,assignment,score\n0042,{WEEK},ten", "score is a number"),
        ("run.json", '{"format": 2}', "newer ctlteach"),
    ],
)
def test_the_stored_term_opens_and_a_mistake_in_it_is_named(tmp_path, capsys, name, text, words):
    shutil.copytree(
        Path(__file__).parents[1] / "data" / "term-format-1", tmp_path, dirs_exist_ok=True
    )
    assert main(["gradebook", str(tmp_path)]) == 0
    assert [row["total_percent"] for row in table(tmp_path / "gradebook.csv")] == ["50", "0"]
    (tmp_path / name).write_text(text)
    assert main(["gradebook", str(tmp_path)]) == 1
    assert words in capsys.readouterr().err


def test_a_registrys_id_is_not_taken_for_canvass(tmp_path):
    rows = run(tmp_path, {"leesam_101_1_a.ipynb": work("", 1)}, "id,name\n101,Zoë\n7,Sam Lee\n")
    assert rows[0]["student"] == "7"
