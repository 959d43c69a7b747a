"""The save hook, on Jupyter's own contents manager. tests/browser shows it at work."""

import asyncio
import json
import logging
import os
import time
from unittest import mock

import nbformat
import pytest
from jupyter_server.services.contents.filemanager import (
    AsyncFileContentsManager,
    FileContentsManager,
)
from nbformat.sign import MemorySignatureStore, NotebookNotary

import ctlteach as ctl
from ctlteach.cli.saving import Contents, _load_jupyter_server_extension
from ctlteach.explorers import likeness
from ctlteach.explorers.likeness import INVITATION, WIDGET
from ctlteach.explorers.plain import from_plain
from ctlteach.views.machines import machine
from ctlteach.views.still import paint

ID = "a" * 32
VIEW = {"model_id": ID, "version_major": 2, "version_minor": 0}
LIVE = {"text/plain": f"Explorer {INVITATION}", WIDGET: VIEW}


@pytest.fixture
def contents(tmp_path, monkeypatch):
    (tmp_path / "likenesses").mkdir()
    monkeypatch.setenv(likeness.FOLDER_VARIABLE, str(tmp_path / "likenesses"))
    notary = NotebookNotary(secret=b"test", store_factory=MemorySignatureStore)
    manager = AsyncFileContentsManager(root_dir=str(tmp_path), notary=notary)
    sessions = mock.AsyncMock()
    sessions.list_sessions.return_value = [{"path": "a.ipynb", "kernel": {"id": "k"}}]
    return Contents(manager, sessions, tmp_path / "likenesses", logging.getLogger("hook"))


def model(*bundles, source="mine"):
    outputs = [nbformat.v4.new_output("display_data", bundle) for bundle in bundles]
    cell = nbformat.v4.new_code_cell(source, outputs=outputs, id="c")
    content = json.loads(json.dumps(nbformat.v4.new_notebook(cells=[cell])))
    return {"type": "notebook", "format": "json", "content": content}


def saved(contents, given):
    asyncio.run(contents.save(given, "a.ipynb"))
    return nbformat.read(f"{contents.root_dir}/a.ipynb", 4)


def opened(contents):
    return asyncio.run(contents.get("a.ipynb"))["content"].cells[0]


def show(contents):
    shown = {"bundle": LIVE, "process": os.getpid(), "kernel": "k", "cell": "c", "run": 1}
    (contents._folder / "a.shown").write_text(json.dumps(shown | {"at": time.time()}))


def test_an_explorer_that_was_cleared_stays_away(contents):
    show(contents)
    time.sleep(0.05)
    saved(contents, model())
    assert opened(contents).outputs == []


def test_other_notebooks_pass_through(contents):
    theirs = {"text/plain": "IntSlider()", WIDGET: VIEW}
    assert saved(contents, model(theirs)) == model(theirs)["content"]
    assert opened(contents).outputs[0].data == theirs


@pytest.mark.parametrize("broken", ["_stilled", "_paint", "_live_widgets"])
def test_a_failing_hook_blocks_nothing(contents, monkeypatch, broken):
    monkeypatch.setattr(contents, broken, mock.Mock(side_effect=RuntimeError))
    assert saved(contents, model(LIVE)).cells[0].source == opened(contents).source == "mine"


def test_a_picture_outlives_the_server_that_painted_it(contents):
    explorer = ctl.root_locus_explorer("1/(s(s + 1))")
    likeness.leave(ID, explorer.scenes, ["K 2"], None, f"Moved {INVITATION}")
    first = saved(contents, model(LIVE)).cells[0].outputs[0].data
    assert set(first) == {"image/png", "text/plain"} and first["text/plain"].startswith("Moved")
    for file in contents._folder.iterdir():
        file.unlink()
    assert saved(contents, model(LIVE)).cells[0].outputs[0].data == first


def test_a_likeness_paints_as_its_explorer_does(contents):
    studio = ctl.design_studio("1/(s(s + 1))", sections=[ctl.Lead(1, 10), ctl.Integrator()])
    scenes = [*studio.scenes, machine("antenna", [0, 1, 2], [0, 0.6, 0.9], reference=1)]
    likeness.leave(ID, scenes, [], None, "")
    left = json.loads((contents._folder / f"{ID}.json").read_bytes())
    assert paint(from_plain(left["scenes"], likeness._kinds())).png() == paint(scenes).png()


def test_a_manager_that_is_not_asynchronous_gets_a_pre_save_hook(contents, tmp_path):
    manager = FileContentsManager(root_dir=str(tmp_path), notary=contents.notary)
    _load_jupyter_server_extension(mock.Mock(contents_manager=manager))
    manager.save(model(LIVE), "a.ipynb")
    assert list(nbformat.read(tmp_path / "a.ipynb", 4).cells[0].outputs[0].data) == ["text/plain"]


def test_a_slow_picture_never_overwrites_a_later_save(contents):
    likeness.leave(ID, [ctl.Table("A", [["b"]])], [], None, LIVE["text/plain"])

    async def both():
        slow = asyncio.create_task(contents.save(model(LIVE), "a.ipynb"))
        await asyncio.sleep(0.1)
        await contents.save(model(source="later"), "a.ipynb")
        await slow

    asyncio.run(both())
    assert opened(contents).source == "later"


def test_an_explorer_saved_by_an_older_release_opens_as_text(contents):
    asyncio.run(contents._manager.save(model(LIVE), "a.ipynb"))
    assert list(opened(contents).outputs[0].data) == ["text/plain"]


def test_a_script_in_the_file_gains_no_trust_from_a_live_explorer(contents):
    saved(contents, model({"text/html": "<script></script>"}))
    show(contents)
    cell = opened(contents)
    assert cell.outputs[1].data == LIVE and not cell.metadata.trusted


def test_a_sheet_is_saved_with_its_workspaces_id(contents, tmp_path):
    (tmp_path / ".ctlteach").mkdir()
    (tmp_path / ".ctlteach" / "identity.json").write_text('{"format": 1, "student": "007"}')
    assert saved(contents, model(source="ctl.exercises(")).metadata.ctlteach == {"student": "007"}
    assert not saved(contents, model()).metadata
