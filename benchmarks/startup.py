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
from ctlteach.cli.workspace import course_root, lay_out
from tests.browser.jupyterlab import lab

YARDSTICK = ["import control\nimport matplotlib.pyplot as plt", "plt.plot([0, 1, 4]);"]


def up_to_first_explorer(path):
    """The lesson as it is stored, as far as its first explorer."""
    lesson = nbformat.read(path, 4)
    live = next(k for k, c in enumerate(lesson.cells) if "make it live" in str(c.get("outputs")))
    del lesson.cells[live + 1 :]
    return lesson


def seconds(jupyter, source, shown):
    with jupyter.notebook(source) as notebook:
        notebook.python("1")
        last = notebook.page.evaluate("jupyterapp.shell.currentWidget.content.widgets.length - 1")
        notebook.show_cell(last)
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
    lessons = [p for p in all_lessons() if any(part in p.stem for part in options.names or [""])]
    lessons = [p for p in lessons if "make it live" in p.read_text(encoding="utf-8")]
    times, yardsticks = defaultdict(list), []
    with tempfile.TemporaryDirectory() as folder:
        lay_out(Path(folder))
        with lab(folder) as jupyter:
            for _ in range(options.rounds):
                for k, path in enumerate(lessons):
                    if k % 4 == 0:
                        yardsticks.append(seconds(jupyter, YARDSTICK, ".jp-RenderedImage img"))
                    name = path.relative_to(course_root()).as_posix()
                    nbformat.write(up_to_first_explorer(path), Path(folder, name))
                    times[path.stem].append(seconds(jupyter, name, ".ctl-curve[d]"))
    yardstick = statistics.median(yardsticks)
    for name, runs in {"python-control and one plot": yardsticks, **times}.items():
        taken, spread = statistics.median(runs), f"{min(runs):.2f} to {max(runs):.2f} s"
        print(f"{name:36}{taken:6.2f} s{taken / yardstick:6.2f}x   {spread}")


if __name__ == "__main__":
    main()
