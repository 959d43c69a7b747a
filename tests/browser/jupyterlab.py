"""Real JupyterLab on loopback, driven in Chromium. The browser tests and benchmarks share it."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import nbformat
from playwright.sync_api import sync_playwright

QUIET_BROWSER = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--js-flags=--expose-gc",
    "--enable-precise-memory-info",
]
QUIET_SERVER = [
    "--LabApp.expose_app_in_browser=True",
    "--LabApp.extension_manager=readonly",
    "--LabApp.news_url=",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false"},
    "notebook-extension/tracker": {"kernelShutdown": True},
}


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, map(shutil.which, names)), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def server(command, is_lab=True, cwd=None):
    """Start a command that takes JupyterLab's or Voilà's options; yield its address and token."""
    port, token = free_port(), secrets.token_hex(16)
    with tempfile.TemporaryDirectory() as home:
        for name, values in SETTINGS.items():
            path = Path(home, "settings", "@jupyterlab", f"{name}.jupyterlab-settings")
            path.parent.mkdir(parents=True)
            path.write_text(json.dumps(values))
        env = {key: value for key, value in os.environ.items() if key != "CTLTEACH_STILL"} | {
            "JUPYTER_TOKEN": token,
            "JUPYTERLAB_SETTINGS_DIR": f"{home}/settings",
            "JUPYTERLAB_WORKSPACES_DIR": f"{home}/workspaces",
            "JUPYTER_RUNTIME_DIR": f"{home}/runtime",
        }
        options = ["--no-browser", f"--port={port}"]
        if is_lab:
            as_root = hasattr(os, "geteuid") and os.geteuid() == 0
            options += ["--ip=127.0.0.1", *QUIET_SERVER, *["--allow-root"] * as_root]
        log = Path(home, "log")
        with log.open("w") as output:
            process = subprocess.Popen(
                [*command, *options], env=env, cwd=cwd, stdout=output, stderr=output
            )
        try:
            address = f"http://127.0.0.1:{port}"
            _wait_for(address, process, log)
            yield address, token
        finally:
            process.terminate()
            # Stopped in the middle of a request, Jupyter waits for ever on a worker thread.
            with suppress(subprocess.TimeoutExpired):
                process.wait(30)
            process.kill()


def _wait_for(address, process, log):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(600):
        try:
            direct.open(f"{address}/api", timeout=5).close()
            return
        except urllib.error.HTTPError:
            return
        except OSError:
            if process.poll() is not None:
                break
            time.sleep(0.2)
    raise RuntimeError(f"JupyterLab did not start:\n{log.read_text()}")


@contextmanager
def browser():
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_BROWSER)
        try:
            yield chromium
        finally:
            chromium.close()


@contextmanager
def lab(folder):
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder}"]
    with server(command) as (address, token), browser() as chromium:
        yield Lab(Path(folder), address, token, chromium)


class Lab:
    def __init__(self, folder, address, token, chromium):
        self.folder, self.address, self.token, self.chromium = folder, address, token, chromium

    @contextmanager
    def notebook(self, source, width=1280, height=720, touch=False):
        """Open a notebook, given by name or as a list of code cells, with its kernel ready."""
        name = source
        if not isinstance(source, str):
            name = f"{secrets.token_hex(4)}.ipynb"
            made = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in source])
            made.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
            nbformat.write(made, self.folder / name)
        context = self.chromium.new_context(
            viewport={"width": width, "height": height}, has_touch=touch
        )
        context.set_default_timeout(120_000)
        notebook = Notebook(context.new_page())
        workspace = secrets.token_hex(4)
        notebook.page.goto(
            f"{self.address}/lab/workspaces/{workspace}/tree/{name}?token={self.token}"
        )
        notebook.wait_for_kernel()
        try:
            yield notebook
        finally:
            notebook.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
            context.close()


class Notebook:
    def __init__(self, page):
        self.page, self.errors = page, []
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))

    def wait_for_kernel(self):
        self.page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext"
            "?.session?.kernel?.status === 'idle'"
        )

    def command(self, name, **arguments):
        self.page.evaluate(
            "([name, args]) => jupyterapp.commands.execute(name, args).then(() => 0)",
            [name, arguments],
        )

    def run_all(self):
        self.command("notebook:run-all-cells")
        self.wait_for_kernel()

    def python(self, expression):
        """The text of an expression's value in the notebook's kernel."""
        reply = self.page.evaluate(
            """async (value) => (await jupyterapp.shell.currentWidget.sessionContext.session.kernel
                .requestExecute({code: "", silent: true, user_expressions: {value}}).done)
                .content.user_expressions.value""",
            expression,
        )
        assert reply["status"] == "ok", reply
        return reply["data"]["text/plain"]

    def show_cell(self, index):
        """Scroll a cell's output to the top of the window, and return the cell."""
        self.page.evaluate(
            """async (index) => {
                const notebook = jupyterapp.shell.currentWidget.content;
                await notebook.scrollToItem(index, "start");
                document.querySelector("[data-shown]")?.removeAttribute("data-shown");
                notebook.widgets[index].node.dataset.shown = "";
            }""",
            index,
        )
        self.page.wait_for_timeout(300)
        return self.page.locator("[data-shown]")

    def explorer(self, cell):
        """The live explorer in a cell, scrolled into view and at rest."""
        found = self.show_cell(cell).locator(".ctl-explorer")
        found.locator(".ctl-board[data-frames]:not([data-frames='1'])").wait_for()
        found.get_by_role("button", name="Code", exact=True).wait_for()
        found.evaluate("node => node.scrollIntoView({block: 'center'})")
        self.page.wait_for_timeout(300)
        return found

    @contextmanager
    def new_frame(self, explorer):
        """Wait, after the block, until the explorer has painted and the kernel has caught up."""
        board = explorer.locator(".ctl-board")
        before = board.get_attribute("data-frames")
        yield
        explorer.locator(f".ctl-board:not([data-frames='{before}'])").wait_for()
        while before != (before := board.get_attribute("data-frames")):
            explorer.locator(".ctl-board:not([aria-busy='true'])").wait_for()
            self.wait_for_kernel()
            self.page.wait_for_timeout(500)

    def drag(self, target, dx, dy, release=True):
        x, y = centre(target)
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + dx, y + dy, steps=8)
        if release:
            self.page.mouse.up()


def centre(target):
    box = target.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def restart(notebook):
    """A real restart of the kernel, without the dialogue that asks first."""
    notebook.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    notebook.wait_for_kernel()


def save(notebook):
    notebook.page.evaluate("jupyterapp.shell.currentWidget.context.save()")


def reload(notebook):
    """Reload the page, whether or not the notebook has been saved."""
    notebook.page.evaluate(
        "addEventListener('beforeunload', e => e.stopImmediatePropagation(), true)"
    )
    notebook.page.goto(notebook.page.url)
    notebook.wait_for_kernel()


def run_cells(notebook, *indices):
    for index in indices:
        notebook.page.evaluate(
            "index => { jupyterapp.shell.currentWidget.content.activeCellIndex = index }", index
        )
        notebook.command("notebook:run-cell")
    notebook.wait_for_kernel()


def output_text(notebook, index):
    """The plain text of a cell's outputs, as they would be saved."""
    outputs = notebook.page.evaluate(
        "index => jupyterapp.shell.currentWidget.content.model.cells.get(index).toJSON().outputs",
        index,
    )
    return "\n".join("".join(o.get("data", {}).get("text/plain", str(o))) for o in outputs)
