"""A Jupyter server extension: explorers are saved as pictures, and stay live across a reload.

Only outputs that ctlteach made are touched, and a fault here never stops a save or an opening.
"""

import asyncio
import atexit
import base64
import copy
import hashlib
import inspect
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import nbformat
import psutil

from ctlteach._files import IDENTITY, STORE, workspace_of
from ctlteach.explorers import likeness
from ctlteach.explorers.likeness import INVITATION, WIDGET
from ctlteach.explorers.resting import PAUSE

_PAINT_SECONDS = 60
# In a saved output's metadata: the widget that the picture stands for.
_MARK = "ctlteach"
_INERT = {"text/plain", "image/png", WIDGET}
Json = dict[str, Any]


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    folder = tempfile.mkdtemp(prefix="ctlteach-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.environ[likeness.FOLDER_VARIABLE] = folder
    contents = Contents(server.contents_manager, server.session_manager, Path(folder), server.log)
    if inspect.iscoroutinefunction(server.contents_manager.save):
        # A pre-save hook would paint on the server's one thread, and every drag would wait.
        server.web_app.settings["contents_manager"] = contents
    else:
        server.contents_manager.register_pre_save_hook(contents.before_save)


def _cells(model: Json) -> list[Json]:
    is_notebook = model.get("type") == "notebook" and model.get("content")
    return [c for c in model["content"]["cells"] if c["cell_type"] == "code"] if is_notebook else []


def _ours(cell: Json) -> list[Json]:
    """A cell's explorers, live or still."""
    return [
        o for o in cell["outputs"] if INVITATION in "".join(o.get("data", {}).get("text/plain", ""))
    ]


def _outputs(model: Json) -> list[Json]:
    return [output for cell in _cells(model) for output in _ours(cell)]


def _widget_of(output: Json) -> str:
    named = output["data"].get(WIDGET) or output.get("metadata", {}).get(_MARK) or {}
    # It becomes part of a file's name.
    return named["model_id"] if re.fullmatch(r"[0-9a-f]{32}", named.get("model_id", "")) else ""


class Contents:
    """The server's contents manager as the browser meets it. All but two calls pass through."""

    def __init__(self, manager: Any, sessions: Any, folder: Path, log: Any) -> None:
        self._manager, self._sessions, self._folder, self._log = manager, sessions, folder, log
        self._saving: dict[str, object] = {}
        self._writing = asyncio.Lock()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._manager, name)

    @contextmanager
    def _harmless(self, path: str) -> Iterator[None]:
        try:
            yield
        except Exception:
            self._log.warning("ctlteach left the explorers in %s as they were", path, exc_info=True)

    async def save(self, model: Json, path: str = "") -> Any:
        """Save at once, and again when any new pictures have been painted."""
        self._saving[path] = turn = object()
        first, earlier = model, {}
        with self._harmless(path):
            if _outputs(model):
                earlier = await self._saved_pictures(path)
            first = self._stilled(model, path, earlier)
        async with self._writing:
            # The manager strips what it is given.
            saved = await self._manager.save(
                first if first is model else copy.deepcopy(first), path
            )
        with self._harmless(path):
            if first is not model and any(map(_widget_of, _outputs(model))):
                await asyncio.sleep(1.5 * PAUSE)  # For the end of a drag to be written down.
                await asyncio.to_thread(self._paint, model)
                second = self._stilled(model, path, earlier)
                async with self._writing:
                    now = await self._manager.get(path, content=False)
                    overtaken = self._saving[path] is not turn
                    if overtaken or now["last_modified"] != saved["last_modified"]:
                        return now if overtaken else saved
                    if second != first:
                        saved = await self._manager.save(second, path)
        return saved

    def before_save(self, model: Json, path: str, **_: Any) -> None:
        with self._harmless(path):
            self._paint(model)
            model.update(self._stilled(model, path, {}))

    async def get(self, path: str, *given: Any, **options: Any) -> Any:
        model = await self._manager.get(path, *given, **options)
        with self._harmless(path):
            if _cells(model):
                return self._revived(model, await self._live_widgets(path))
        return model

    async def _saved_pictures(self, path: str) -> dict[str, Json]:
        """Those in the file already, for a page that has outlived its server."""
        with suppress(Exception):
            outputs = _outputs(await self._manager.get(path))
            return {_widget_of(o): o["data"] for o in outputs if "image/png" in o["data"]}
        return {}

    def _likeness(self, widget: str) -> tuple[bytes, Path] | None:
        """What a widget shows now, and where the picture of exactly that belongs."""
        source = self._folder / f"{widget}.json"
        if not widget or not source.is_file():
            return None
        data = source.read_bytes()
        return data, self._folder / f"{widget}-{hashlib.sha256(data).hexdigest()[:16]}.png"

    def _paint(self, model: Json) -> None:
        found = filter(None, (self._likeness(w) for w in set(map(_widget_of, _outputs(model)))))
        with tempfile.TemporaryDirectory(dir=self._folder) as scratch:
            files = []
            for data, picture in found:
                if not picture.exists():
                    # A copy, since the kernel may write a newer one meanwhile.
                    files += [Path(scratch, picture.stem), picture]
                    files[-2].write_bytes(data)
            if files:
                command = [sys.executable, "-m", likeness.__name__, *map(str, files)]
                done = subprocess.run(
                    command, cwd=scratch, capture_output=True, timeout=_PAINT_SECONDS
                )
                if done.stderr:
                    self._log.warning("ctlteach: %s", done.stderr.decode(errors="replace"))

    def _still(self, widget: str) -> Json:
        """The newest picture of a widget, with its text."""
        found = self._likeness(widget)
        if not found:
            return {}
        still = {"text/plain": json.loads(found[0])["text"]}
        painted = sorted(self._folder.glob(f"{widget}-*.png"), key=lambda p: p.stat().st_mtime)
        if painted:
            picture = found[1] if found[1] in painted else painted[-1]
            still["image/png"] = base64.b64encode(picture.read_bytes()).decode()
            for older in set(painted[:-2]) - {picture}:
                older.unlink(missing_ok=True)
        return still

    def _stilled(self, model: Json, path: str, earlier: dict[str, Json]) -> Json:
        """A copy with pictures in place of explorers, or the model itself if it needs nothing."""
        who = self._identity(model, path)
        if not who and not any(map(_widget_of, _outputs(model))):
            return model
        model = copy.deepcopy(model)
        if who:
            model["content"]["metadata"][_MARK] = who
        for output in _outputs(model):
            if widget := _widget_of(output):
                output["data"] |= earlier.get(widget, {}) | self._still(widget)
                output["data"].pop(WIDGET, None)
                output["metadata"] = {_MARK: {"model_id": widget}}
        return model

    def _identity(self, model: Json, path: str) -> dict[str, str]:
        """The workspace's id, for a sheet: marking may have to run it without its outputs."""
        if not any("ctl.exercises(" in "".join(cell["source"]) for cell in _cells(model)):
            return {}
        # Not through ctlteach.grading, which would load all of SciPy into the server.
        folder = Path(self._manager.root_dir, path.strip("/")).parent
        with suppress(OSError, ValueError):
            kept = json.loads(((workspace_of(folder) or folder) / STORE / IDENTITY).read_bytes())
            return {name: kept[name] for name in ("student", "course_key") if name in kept}
        return {}

    async def _live_widgets(self, path: str) -> list[Json]:
        """What this notebook's kernel has shown since it last started, the oldest first."""
        sessions = await self._sessions.list_sessions()
        kernels = {s["kernel"]["id"] for s in sessions if s["path"] == path.strip("/")}
        files = self._folder.glob("*.shown") if kernels else ()
        shown = [json.loads(file.read_bytes()) for file in files]
        live = [s for s in shown if s["kernel"] in kernels and psutil.pid_exists(s["process"])]
        return sorted(live, key=lambda showing: showing["at"])

    def _revived(self, model: Json, live: list[Json]) -> Json:
        """A copy in which exactly those explorers are widgets whose kernel still runs."""
        if not live and not any(WIDGET in output["data"] for output in _outputs(model)):
            return model
        model = copy.deepcopy(model)
        for cell in _cells(model):
            _revive(cell, live, model["last_modified"].timestamp())
        return model


def _revive(cell: Json, live: list[Json], saved_at: float) -> None:
    views = {s["bundle"][WIDGET]["model_id"]: s["bundle"][WIDGET] for s in live}
    outputs = _ours(cell)
    runs = [s for s in live if s["cell"] == cell.get("id", "") and s["at"] > saved_at]
    # A widget needs a trusted cell. Trust must not reach any script that came in the file.
    ran_here = any(_widget_of(output) in views for output in outputs)
    is_inert = all(set(o.get("data", ())) <= _INERT for o in cell["outputs"])
    for output in outputs:
        if _widget_of(output) in views:
            output["data"][WIDGET] = views[_widget_of(output)]
        else:
            output["data"].pop(WIDGET, None)
    # The cell may have been run since the notebook was last saved.
    for k, bundle in enumerate(s["bundle"] for s in runs if s["run"] == runs[-1]["run"]):
        if k == len(outputs):
            outputs.append(nbformat.v4.new_output("display_data"))
            cell["outputs"].append(outputs[k])
        if outputs[k]["data"].get(WIDGET) != bundle[WIDGET]:
            outputs[k]["data"] = bundle
    if ran_here or runs and is_inert:
        cell["metadata"]["trusted"] = True
