import hashlib
import json

import pytest

from ctlteach.cli.main import _split, main
from ctlteach.cli.workspace import MANIFEST, lay_out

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
