"""Memory and latency with many students active on a running JupyterHub on this machine.

HUB_PASSWORD=... python -m benchmarks.hub student01 student02 ...

The first account is timed in Chromium, alone and then while each of the others moves a slider
without pause, several times a second. Those others are simulated inside their own kernels, since
their browsers would be on their own laptops. Run it as root, to read their memory.
"""

import argparse
import os
import statistics

import psutil

from benchmarks.latency import BARE, LOCUS, SETUP, Subject, laps
from tests.browser.jupyterlab import Notebook, browser

BUSY = """
import itertools, time
explorer = {explorer}
explorer.widget
for k in itertools.count():
    started = time.monotonic()
    explorer.set(gain=5 + k % 16)
    time.sleep(max(0, {pause} - (time.monotonic() - started)))
"""
PUT = """async ([name, cells]) => {
    const code = cells.map((source) =>
        ({cell_type: "code", source, metadata: {}, outputs: [], execution_count: null}));
    const kernelspec = {name: "python3", display_name: "Python 3"};
    const content = {cells: code, metadata: {kernelspec}, nbformat: 4, nbformat_minor: 4};
    const {contents} = jupyterapp.serviceManager;
    await contents.save(name, {type: "notebook", format: "json", content});
    await jupyterapp.commands.execute("docmanager:open", {path: name});
}"""
# Gives scripts JupyterLab's application object, as its own expose_app_in_browser option does.
EXPOSE = """new MutationObserver(() => {
    const config = document.getElementById("jupyter-config-data");
    if (!config?.textContent.trim().endsWith("}") || config.dataset.exposed) return;
    config.dataset.exposed = "yes";
    const values = {...JSON.parse(config.textContent), exposeAppInBrowser: true};
    config.textContent = JSON.stringify(values);
}).observe(document, {childList: true, subtree: true});"""


def log_in(chromium, address, account):
    """Log in, and run the tour, on which the hub opens."""
    context = chromium.new_context(viewport={"width": 1280, "height": 720})
    context.set_default_timeout(180_000)
    context.add_init_script(EXPOSE)
    notebook = Notebook(context.new_page())
    notebook.page.goto(address)
    notebook.page.fill("#username_input", account)
    notebook.page.fill("#password_input", os.environ["HUB_PASSWORD"])
    notebook.page.click("#login_submit")
    notebook.page.wait_for_url(f"**/user/{account}/lab**")
    notebook.wait_for_kernel()
    notebook.run_all()
    return notebook


def megabytes(account):
    """Proportional set size, which shares out the libraries that all the kernels map."""
    processes = [p for p in psutil.process_iter(["username"]) if p.info["username"] == account]
    return sum(process.memory_full_info().pss for process in processes) / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("accounts", nargs="+")
    parser.add_argument("--port", type=int, default=8000)
    parser.add_argument("--rate", type=float, default=10, help="moves a second for each student")
    options = parser.parse_args()
    address, (first, *others) = f"http://127.0.0.1:{options.port}", options.accounts
    subjects = [
        Subject("bare slider", BARE, moves=48),
        Subject("explorer", LOCUS, "Gain K", moves=48),
    ]

    def report(notebook, label):
        medians = [statistics.median(laps(notebook, k, s)) for k, s in enumerate(subjects, start=1)]
        print("{}: bare slider {:.0f} ms, root-locus explorer {:.0f} ms".format(label, *medians))

    with browser() as chromium:
        timed = log_in(chromium, address, first)
        timed.page.evaluate(PUT, ["timing.ipynb", [SETUP, *(s.code for s in subjects)]])
        timed.page.wait_for_function(
            "jupyterapp.shell.currentWidget.context.path == 'timing.ipynb'"
        )
        timed.wait_for_kernel()
        timed.run_all()
        report(timed, "alone")
        for account in others:
            notebook = log_in(chromium, address, account)
            notebook.page.evaluate(
                "(code) => void jupyterapp.shell.currentWidget.sessionContext.session.kernel"
                ".requestExecute({code})",
                SETUP + BUSY.format(explorer=LOCUS, pause=1 / options.rate),
            )
            notebook.page.wait_for_timeout(1000)
            notebook.page.context.close()
        psutil.cpu_percent()
        report(timed, f"{len(options.accounts)} active")
        print(f"processor load {psutil.cpu_percent():.0f} % of {psutil.cpu_count()} cores")
        print(f"memory for each student: {statistics.median(map(megabytes, others)):.0f} MB")


if __name__ == "__main__":
    main()
