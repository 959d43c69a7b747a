import hashlib
import json
from pathlib import Path

import pytest

from ctlteach.cli.main import _split, main
from ctlteach.cli.workspace import MANIFEST, Outcome, lay_out
from ctlteach.grading import records
from ctlteach.grading.store import Store

LESSON, EXERCISE = "notebooks/a.ipynb", "exercises/a.ipynb"


@pytest.fixture
def course(tmp_path):
    def release(text):
        for name in (LESSON, EXERCISE, "solutions/a.ipynb"):
            (tmp_path / "course" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "course" / name).write_text(text)
        return lay_out(tmp_path / "mine", tmp_path / "course")

    return release, tmp_path / "mine"


def test_an_upgrade_refreshes_untouched_files_and_keeps_the_students(course):
    release, mine = course
    assert (
        sorted(release("first").added) == [EXERCISE, LESSON] and not (mine / "solutions").exists()
    )
    (mine / EXERCISE).write_text("my work")
    assert release("first").set_aside == []
    outcome = release("second")
    assert (outcome.refreshed, outcome.set_aside) == ([LESSON], [f"updates/{EXERCISE}"])
    (mine / "updates" / EXERCISE).write_text("more work")
    release("third")
    texts = sorted(path.read_text() for path in mine.rglob("*.ipynb"))
    assert texts == ["more work", "my work", "third", "third"]


def test_a_deleted_file_comes_back(course):
    release, mine = course
    release("first")
    (mine / LESSON).unlink()
    assert release("first").added == [LESSON]


@pytest.mark.parametrize("manifest", ["", "{", "[]", '{"format": 99, "files": {}}'])
def test_without_a_manifest_nothing_is_overwritten(course, manifest):
    release, mine = course
    release("first")
    (mine / MANIFEST).write_text(manifest)
    assert release("second").refreshed == [] and (mine / LESSON).read_text() == "first"


def test_a_workspace_in_the_first_format_is_still_refreshed(course):
    release, mine = course
    (mine / "notebooks").mkdir(parents=True)
    (mine / LESSON).write_text("old")
    files = {LESSON: hashlib.sha256(b"old").hexdigest()}
    (mine / ".ctlteach.json").write_text(json.dumps({"format": 1, "files": files}))
    assert release("new").refreshed == [LESSON]


def test_a_file_in_the_folders_place_is_explained(tmp_path, capsys):
    (tmp_path / "taken").write_text("")
    assert main(["lab", str(tmp_path / "taken"), "--files-only"]) == 1
    assert "is a file" in capsys.readouterr().err


def test_jupyters_options_are_passed_on():
    assert _split(["lab", "--port", "9000"]) == (["lab"], ["--port", "9000"])
    assert _split(["lab", "here", "--no-browser"]) == (["lab", "here"], ["--no-browser"])


FIRST = (Path(__file__).parents[1] / "data" / "workspace" / "first_disk_head.json").read_bytes()
SHEET = "exercises/cases/disk_head.ipynb"
ANSWERED = {"format": 1, "assignment": "disk_head", "student": "", "course_key": ""}


def run_and_saved(answers=None, typed=""):
    notebook = json.loads(FIRST)
    record = ANSWERED | {"answers": answers or {}}
    output = {"output_type": "display_data", "data": {records.MIME_TYPE: record}}
    notebook["cells"][1] |= {"outputs": [output], "execution_count": 1, "id": "other"}
    notebook["cells"].append({"cell_type": "code", "source": typed, "outputs": []})
    notebook["metadata"]["language_info"]["version"] = "3.12"
    return json.dumps(notebook).encode()


@pytest.fixture(params=[b"\n", b"\r\n"], ids=["unix", "windows"])
def first_release(request, tmp_path):
    """A workspace as the first release laid it, and a way to lay another release over it."""
    mine, laid = tmp_path / "mine", FIRST.replace(b"\r\n", b"\n").replace(b"\n", request.param)
    for folder in (mine, tmp_path / "course"):
        (folder / SHEET).parent.mkdir(parents=True)
    (mine / SHEET).write_bytes(laid)
    files = {SHEET: hashlib.sha256(laid).hexdigest(), "notebooks/figures/a.svg": "0"}
    (mine / MANIFEST).write_text(json.dumps({"format": 1, "files": files}))

    def release(data):
        (tmp_path / "course" / SHEET).write_bytes(data)
        return lay_out(mine, tmp_path / "course")

    return release, mine


REWRITTEN = FIRST.replace(b"Hand in", b"Submit")


def test_a_notebook_that_was_only_run_and_saved_is_refreshed(first_release):
    release, mine = first_release
    (mine / SHEET).write_bytes(run_and_saved())
    assert release(REWRITTEN).refreshed == [SHEET] and (mine / SHEET).read_bytes() == REWRITTEN
    assert (mine / ".ctlteach" / "replaced" / SHEET).read_bytes() == run_and_saved()


@pytest.mark.parametrize("work", ["typed", "answered", "sketched", "corrupt"])
def test_work_of_any_kind_is_never_replaced(first_release, work):
    release, mine = first_release
    kept = {
        "typed": run_and_saved(typed="# mine"),
        "answered": run_and_saved({"seek": [1]}),
        "sketched": run_and_saved(),
        "corrupt": FIRST[:200],
    }[work]
    (mine / SHEET).write_bytes(kept)
    if work == "sketched":
        Store(mine).write("work/disk_head/owner/a.json", {})
    assert release(REWRITTEN).set_aside == [f"updates/{SHEET}"]
    assert release(REWRITTEN) == Outcome() and (mine / SHEET).read_bytes() == kept


@pytest.mark.parametrize("kept", [None, run_and_saved(), run_and_saved(typed="1")], ids=range(3))
def test_line_endings_are_no_update(first_release, kept):
    release, mine = first_release
    if kept:
        (mine / SHEET).write_bytes(kept)
    unix = FIRST.replace(b"\r\n", b"\n")
    assert release(unix) == release(unix.replace(b"\n", b"\r\n")) == Outcome()


def test_a_file_that_the_course_has_dropped_stays(first_release):
    release, mine = first_release
    (mine / "notebooks" / "figures").mkdir(parents=True)
    (mine / "notebooks" / "figures" / "a.svg").write_text("<svg/>")
    release(REWRITTEN)
    assert (mine / "notebooks" / "figures" / "a.svg").exists()


def test_a_workspace_in_the_second_format_is_still_refreshed(course):
    release, mine = course
    (mine / "notebooks").mkdir(parents=True)
    (mine / LESSON).write_text('{"cells": [{"cell_type": "code", "source": ["a\\n", "b"]}]}')
    text = hashlib.sha256(b'[["code", "a\\nb"]]').hexdigest()
    files = {LESSON: {"file": "0" * 64, "texts": [text]}}
    (mine / ".ctlteach.json").write_text(json.dumps({"format": 2, "files": files}))
    assert release("new").refreshed == [LESSON]
