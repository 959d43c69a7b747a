"""`ctlteach grade`, end to end, on honest, careless and hostile submissions."""

import copy
import io
import json
import re
import subprocess
import sys
import zipfile
from functools import partial
from pathlib import Path

import nbformat
import pytest

from ctlteach.cli.grade import make_finder
from ctlteach.cli.main import main
from ctlteach.grading.records import MIME_TYPE
from ctlteach.marking.workers import Judge
from tests.marking.classroom import CHAPTER, grades, notebook, right_answer

ROOT = Path(__file__).parents[2]


def encoded(content):
    return content if isinstance(content, bytes) else json.dumps(content).encode()


def grade(tmp_path, files, *options):
    for name, content in files.items():
        path = tmp_path / "in" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(encoded(content))
    assert main(["grade", str(tmp_path / "in"), "--out", str(tmp_path / "out"), *options]) == 0
    assert {name: (tmp_path / "in" / name).read_bytes() for name in files} == {
        name: encoded(content) for name, content in files.items()
    }
    return grades(tmp_path / "out")


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, encoded(content))
    return stream.getvalue()


def edited(book, change):
    book = copy.deepcopy(book)
    for cell in book["cells"]:
        for output in cell["outputs"]:
            change(output["data"])
    return book


def with_cells(book, cells):
    return book | {"cells": cells}


def one_mistake(name, question):
    return question.mistakes[0].answer if name == "centroid" else right_answer(question)


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    book = notebook("s1", one_mistake)
    cells = book["cells"]
    bare = with_cells(book, [cell | {"outputs": []} for cell in cells])

    def crafted(question, answers):
        return edited(book, lambda data: data[MIME_TYPE]["answers"].update({question: answers}))

    files = {
        "full.ipynb": notebook("s0"),
        "honest.ipynb": book,
        "reversed.ipynb": with_cells(book, cells[::-1]),
        "copied cells.ipynb": with_cells(book, cells * 3),
        "deleted cells.ipynb": with_cells(book, cells[-2:-1]),
        "edited score.ipynb": edited(
            book, lambda d: (d.update({"text/plain": "14"}), d[MIME_TYPE].update(score=14))
        ),
        "practice.ipynb": notebook(""),
        "practice first.ipynb": with_cells(
            book, notebook("")["cells"] + notebook("s2", one_mistake)["cells"]
        ),
        "blank.ipynb": notebook("s3", lambda *_: ...),
        "borrowed answers.ipynb": edited(
            notebook("s4"), lambda d: d[MIME_TYPE].update(student="s5")
        ),
        "formula.ipynb": notebook('=HYPERLINK("x")<script>Zoë'),
        "no outputs.ipynb": bare,
        "first output only.ipynb": with_cells(book, cells[:1] + bare["cells"][1:]),
        "corrupt.ipynb": encoded(book)[:900],
        "deep.ipynb": b"[" * 200_000,
        "empty.ipynb": b"",
        "essay.pdf": b"%PDF-1.7 \xff\xfe",
        "foreign.ipynb": nbformat.v4.new_notebook(),
        "huge.ipynb": b" " * 26_000_000,
        "future.ipynb": edited(book, lambda d: d[MIME_TYPE].update(format=99)),
        "unknown.ipynb": edited(book, lambda d: d[MIME_TYPE].update(assignment="../os")),
        "high order.ipynb": crafted(
            "antenna", ["1/(s+1)^1000000", {"num": [1], "den": [1] * 10**5, "delay": 0, "dt": 0}]
        ),
        "many tries.ipynb": crafted("centroid", list(range(10**4))),
        "own.zip": zipped({"work/mine.ipynb": notebook("s6"), "__MACOSX/._mine.ipynb": b"x"}),
        ".ipynb_checkpoints/full-checkpoint.ipynb": b"",
    }
    return grade(folder, files), folder / "out"


def test_right_answers_earn_full_marks(marked):
    row = marked[0]["full.ipynb"]
    assert [row[k] for k in ("student", "assignment", "score", "max_score", "status")] == [
        "s0",
        CHAPTER,
        "14",
        "14",
        "ok",
    ]
    assert marked[0]["own.zip/work/mine.ipynb"]["score"] == "14"
    assert len(marked[0]) == 24


@pytest.mark.parametrize(
    "name",
    ["honest", "reversed", "copied cells", "deleted cells", "edited score", "practice first"],
)
def test_moving_cells_and_editing_scores_change_no_mark(marked, name):
    assert marked[0][f"{name}.ipynb"]["score"] == "13"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("no outputs.ipynb", "saved without outputs"),
        ("corrupt.ipynb", "corrupt"),
        ("deep.ipynb", "not a notebook"),
        ("empty.ipynb", "empty"),
        ("essay.pdf", "not a notebook"),
        ("foreign.ipynb", "no ctlteach exercises"),
        ("huge.ipynb", "25 MB"),
        ("future.ipynb", "newer ctlteach"),
        ("unknown.ipynb", "--questions"),
    ],
)
def test_a_bad_file_is_named_and_never_a_zero(marked, name, words):
    row = marked[0][name]
    assert (row["score"], row["status"]) == ("", "not marked") and words in row["flags"]


@pytest.mark.parametrize(
    ("name", "score", "words"),
    [
        ("practice", "14", "practice numbers"),
        ("blank", "0", "no answer was checked"),
        ("first output only", "0", "without the output"),
        ("high order", "9", "antenna: a recorded answer is damaged"),
        ("many tries", "13", "only 40 of"),
        ("reversed", "13", "duplicate"),
    ],
)
def test_doubtful_work_is_marked_and_flagged(marked, name, score, words):
    row = marked[0][f"{name}.ipynb"]
    assert row["score"] == score and words in row["flags"]


def test_one_file_counts_for_each_student(marked):
    assert [
        row["score"]
        for row in marked[0].values()
        if row["student"] == "s1" and row["counts"] == "yes"
    ] == ["13"]


def test_a_classmates_answers_fail_under_ones_own_id(marked):
    assert float(marked[0]["borrowed answers.ipynb"]["score"]) < 5


def test_text_stays_text(marked):
    rows, out = marked
    assert rows["formula.ipynb"]["student"] == '\'=HYPERLINK("x")<script>Zoë'
    assert (out / "grades.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    page = (out / rows["formula.ipynb"]["feedback"]).read_text(encoding="utf-8")
    assert "&lt;script&gt;Zoë" in page and "<script" not in page


def test_pages_explain_and_the_report_counts_mistakes(marked):
    rows, out = marked
    page = (out / rows["honest.ipynb"]["feedback"]).read_text(encoding="utf-8")
    assert "branches that go to infinity" in page and "<math" in page and "$" not in page
    report = (out / "report.html").read_text(encoding="utf-8")
    assert re.search(r"centroid: divided by n</td><td [^>]*><span [^>]*></span>2<", report)
    assert "essay.pdf" in report


def test_a_platform_zip_with_a_roster(tmp_path):
    files = {
        "brontezoe_101_9001_ex.ipynb": notebook("s1", key="autumn"),
        "nakamuraken_LATE_102_9002_ex.ipynb": notebook("s1", key="autumn"),
        "José Núñez_7_assignsubmission_file/ex.ipynb": notebook("s3", key="spring"),
        "../../escape.ipynb": notebook("s9", key="autumn"),
        "bomb.ipynb": b"0" * 60_000_000,
    }
    (tmp_path / "all.zip").write_bytes(zipped(files))
    roster = "Student;ID;SIS User ID\nPoints Possible;;\nBrontë, Zoë;101;s1\n"
    roster += "Nakamura, Ken;102;s2\nNúñez, José;103;s3\nOkafor, Ada;104;s4\n"
    (tmp_path / "roster.csv").write_bytes(roster.encode("cp1252"))
    out = tmp_path / "a" / "out"
    options = [
        "--out",
        str(out),
        "--roster",
        str(tmp_path / "roster.csv"),
        "--course-key",
        "autumn",
    ]
    assert main(["grade", str(tmp_path / "all.zip"), *options]) == 0
    zoe, ken, jose, stranger, bomb = (grades(out)[name] for name in files)
    assert (zoe["name"], zoe["counts"]) == ("Brontë, Zoë", "yes") and "not its" not in zoe["flags"]
    assert "not its submitter's (s2)" in ken["flags"] and "same id" in ken["flags"]
    assert jose["name"] == "Núñez, José" and "course key 'spring'" in jose["flags"]
    assert "not on the roster" in stranger["flags"] and "25 MB" in bomb["flags"]
    assert (out / "missing.csv").read_text(encoding="utf-8-sig").splitlines()[1:] == [
        f's4,"Okafor, Ada",{CHAPTER}'
    ]
    assert not list(tmp_path.rglob("*.ipynb"))


def test_a_notebook_that_hangs_the_judge_costs_only_itself(tmp_path):
    slow = tmp_path / "slow.py"
    slow.write_text(
        "import time\nfrom ctlteach.grading import Assignment\nsheet = Assignment('slow')\n"
        "sheet.question()(lambda draw: time.sleep(600))"
    )
    judge = Judge(partial(make_finder, [slow]), None, seconds=3)
    book = notebook("s1")
    try:
        stuck = judge.mark(
            encoded(edited(book, lambda d: d[MIME_TYPE].update(assignment="slow"))), []
        )
        judge._seconds = 60
        assert "more than 3 s" in stuck[0].problem and judge.mark(encoded(book), [])[0].score == 14
    finally:
        judge.close()


def test_a_judge_loads_statistics_only_when_they_are_used():
    code = """
import sys
from ctlteach.marking import workers
workers._load_signal_without_stats()
import ctlteach.marking.judging, numpy, scipy.signal
print({"scipy.stats", "IPython"} & sys.modules.keys())
(peak,) = scipy.signal.find_peaks_cwt(numpy.sin(numpy.arange(63) / 20), range(1, 10))
print(abs(peak - 10 * numpy.pi) < 2, scipy.stats.norm.cdf(0))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\nTrue 0.5\n"


def solution_without_outputs(extra=""):
    book = nbformat.read(ROOT / "solutions" / f"{CHAPTER}.ipynb", 4)
    for cell in book.cells:
        if cell.cell_type == "code":
            cell.source = cell.source.replace('student=""', 'student="s7"')
            cell.outputs, cell.execution_count = [], None
    book.cells.append(nbformat.v4.new_code_cell(extra))
    return book


def test_student_code_runs_only_when_asked(tmp_path):
    trace = tmp_path / "ran"
    files = {"a.ipynb": solution_without_outputs(f"open({str(trace)!r}, 'w').close()")}
    assert grade(tmp_path, files)["a.ipynb"]["score"] == "" and not trace.exists()
    row = grade(tmp_path, files, "--execute")["a.ipynb"]
    assert (row["student"], row["score"], row["flags"]) == (
        "s7",
        row["max_score"],
        "run again for marking",
    )


@pytest.mark.parametrize(
    ("code", "options", "words"),
    [
        ("time.sleep(600)", ["--timeout", "3"], "more than 3 s"),
        ("hoard = b'x' * 900_000_000; time.sleep(600)", ["--memory", "600"], "600 MB"),
    ],
)
def test_running_is_limited(tmp_path, code, options, words):
    cell = nbformat.v4.new_code_cell(f"import time; {code}  # exercises('{CHAPTER}')")
    row = grade(
        tmp_path, {"a.ipynb": nbformat.v4.new_notebook(cells=[cell])}, "--execute", *options
    )["a.ipynb"]
    assert row["score"] == "" and words in row["flags"]


def test_the_first_record_format_is_still_marked(tmp_path):
    stored = (ROOT / "tests" / "data" / "submission-format-1.json").read_bytes()
    assert grade(tmp_path, {"a.ipynb": stored})["a.ipynb"]["score"] == "13"


def test_a_missing_folder_is_explained(tmp_path, capsys):
    assert main(["grade", str(tmp_path / "none"), "--out", str(tmp_path / "out")]) == 1
    assert "Name a folder" in capsys.readouterr().err
