"""Time from "run" in a new kernel to a lesson's first explorer: python -m benchmarks.startup

The yardstick is importing python-control and showing one matplotlib plot.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import nbformat

from ctlteach.cli.lessons import all_lessons
from ctlteach.cli.workspace import lay_out
from tests.browser.jupyterlab import lab

YARDSTICK = ["import control\nimport matplotlib.pyplot as plt", "plt.plot([0, 1, 4]);"]


def up_to_first_explorer(path):
    """Every code cell as far as the first explorer."""
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    live = next((k for k, cell in enumerate(cells) if "make it live" in str(cell.outputs)), None)
    return None if live is None else [cell.source for cell in cells[: live + 1]]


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
    lessons = [
        path for path in all_lessons() if any(part in path.stem for part in sys.argv[1:] or [""])
    ]
    with tempfile.TemporaryDirectory() as folder:
        lay_out(Path(folder))
        with lab(Path(folder, "notebooks", "labs")) as jupyter:
            times, yardsticks = {}, []
            for k, path in enumerate(lessons):
                if k % 4 == 0 or len(lessons) < 8:
                    yardsticks.append(seconds(jupyter, YARDSTICK, ".jp-RenderedImage img"))
                if cells := up_to_first_explorer(path):
                    times[path.stem] = seconds(jupyter, cells, ".ctl-curve[d]")
    yardstick = statistics.median(yardsticks)
    print(f"{'python-control and one plot':36}{yardstick:6.2f} s")
    for name, taken in times.items():
        print(f"{name:36}{taken:6.2f} s{taken / yardstick:6.2f}x")


if __name__ == "__main__":
    main()
