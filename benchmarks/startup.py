"""Time from "run" in a new kernel to a lesson's first explorer: python -m benchmarks.startup

The yardstick is importing python-control and showing one matplotlib plot.
"""

import argparse
import statistics
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import nbformat

from ctlteach.cli.lessons import all_lessons
from ctlteach.cli.workspace import lay_out
from tests.browser.jupyterlab import lab

YARDSTICK = ["import control\nimport matplotlib.pyplot as plt", "plt.plot([0, 1, 4]);"]


def up_to_first_explorer(path):
    """Every code cell as far as the first explorer."""
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    live = next(k for k, cell in enumerate(cells) if "make it live" in str(cell.outputs))
    return [cell.source for cell in cells[: live + 1]]


def seconds(jupyter, cells, shown):
    # The window is tall so that the last cell is drawn without scrolling.
    with jupyter.notebook(cells, height=4000) as notebook:
        notebook.python("1")
        notebook.page.wait_for_timeout(1500)
        start = time.perf_counter()
        notebook.page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
        notebook.page.wait_for_function(f"document.querySelector({shown!r})")
        return time.perf_counter() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only lessons with one of these in their name")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    lessons = {
        path.stem: up_to_first_explorer(path)
        for path in all_lessons()
        if any(part in path.stem for part in options.names or [""])
    }
    times, yardsticks = defaultdict(list), []
    with tempfile.TemporaryDirectory() as folder:
        lay_out(Path(folder))
        with lab(Path(folder, "notebooks", "labs")) as jupyter:
            for _ in range(options.rounds):
                for k, (name, cells) in enumerate(lessons.items()):
                    if k % 4 == 0:
                        yardsticks.append(seconds(jupyter, YARDSTICK, ".jp-RenderedImage img"))
                    times[name].append(seconds(jupyter, cells, ".ctl-curve[d]"))
    yardstick = statistics.median(yardsticks)
    for name, runs in {"python-control and one plot": yardsticks, **times}.items():
        taken, spread = statistics.median(runs), f"{min(runs):.2f} to {max(runs):.2f} s"
        print(f"{name:36}{taken:6.2f} s{taken / yardstick:6.2f}x   {spread}")


if __name__ == "__main__":
    main()
