"""Frames a second during a drag in real JupyterLab, beside the least that a widget can do.

python -m benchmarks.smooth             locally, and over a round trip of 100 ms
python -m benchmarks.smooth --slow      also a model that takes 0.3 s, to show there is no backlog

The floor is a bare anywidget that echoes each pointer move through the kernel and redraws one
curve. A frame is a refresh of the screen that shows a new answer from the kernel. "final" is the
time from letting go to the last such frame.
"""

import argparse
import re
import statistics
import tempfile

from benchmarks.latency import MAIN, SETUP, Subject
from benchmarks.relay import delayed
from tests.browser.jupyterlab import Lab, centre, lab

FLOOR = '''
import anywidget, numpy as np

class Floor(anywidget.AnyWidget):
    _esm = """export default { render({ model, el }) {
        el.innerHTML = `<div class="ctl-board"><svg width="800" height="370">
            <path fill="none" stroke="blue" stroke-width="2"/>
            <circle class="ctl-handle" aria-label="floor" cx="400" cy="180" r="10"/></svg></div>`;
        const board = el.firstChild, path = el.querySelector("path");
        board.dataset.frames = 0;
        board.onpointermove = (event) => event.buttons && model.send({ x: event.clientX });
        model.on("msg:custom", (_, [view]) => {
            const y = new Float32Array(view.buffer.slice(view.byteOffset).slice(0, 1600));
            const points = Array.from(y, (v, k) => `${2 * k} ${v.toFixed(1)}`);
            path.setAttribute("d", "M" + points.join("L"));
            board.dataset.frames++;
        });
    } }"""

floor, t = Floor(), np.linspace(0, 1, 400)
curve = lambda x: 180 + 150 * np.exp(-3 * t) * np.cos(x / 30 * t)
floor.on_msg(lambda _, move, __: floor.send({}, [curve(move["x"]).astype("<f4").tobytes()]))
floor
'''
SLOW = """
import time
side = ctl.Axis("x", "", 0, 1)
def panel(x):
    return ctl.Scene("", side, side, [ctl.Handle(x, 0.5, "slow", lambda x, _: {"x": x})])
ctl.Explorer(lambda x: time.sleep(0.3) or x, {"x": (0, 1)}, [panel])
"""
# Moves the held pointer to and fro at each refresh of the screen, as a browser reports a mouse.
DRAG = """async (cell, [x, y, seconds]) => {
    const board = cell.querySelector(".ctl-board"), sheet = document.elementFromPoint(x, y);
    const point = (type, dx) => sheet.dispatchEvent(
        new PointerEvent(type, {clientX: x + dx, clientY: y, buttons: 1, bubbles: true}));
    const frames = [], start = performance.now(), warm = 500, end = warm + 1000 * seconds;
    let seen = board.dataset.frames, released = 0;
    for (;;) {
        await new Promise(requestAnimationFrame);
        const now = performance.now() - start;
        if (seen !== board.dataset.frames) frames.push(now);
        seen = board.dataset.frames;
        if (now < end) point("pointermove", 25 * Math.sin(2 * Math.PI * 3 * now / end));
        else if (!released) {
            point("pointermove", 0);
            point("pointerup", 0);
            released = now;
        } else if (now > Math.max(released, ...frames) + 500 && board.ariaBusy !== "true") break;
    }
    const during = frames.filter((time) => time > warm && time <= end);
    return [during.length / seconds, frames.at(-1) - released];
}"""


def drag(notebook, index, subject, seconds):
    page, cell = notebook.page, notebook.show_cell(index)
    handle = cell.locator(f".ctl-handle[aria-label^='{subject.handle}']").first
    cell.locator(".ctl-board").evaluate("node => node.scrollIntoView({block: 'center'})")
    page.wait_for_timeout(700)
    x, y = centre(handle)
    page.mouse.move(x, y)
    page.mouse.down()
    result = cell.evaluate(DRAG, [x, y, seconds])
    page.mouse.up()
    return result


def compare(jupyter, subjects, rounds, seconds):
    results = {subject.name: [] for subject in subjects}
    with jupyter.notebook([SETUP, *(subject.code for subject in subjects)]) as notebook:
        notebook.run_all()
        for _ in range(rounds):
            for index, subject in enumerate(subjects, start=1):
                results[subject.name].append(drag(notebook, index, subject, seconds))
    for name, runs in results.items():
        rate, final = (statistics.median(column) for column in zip(*runs, strict=True))
        shares = [
            100 * run[0] / floor[0] for run, floor in zip(runs, results["floor"], strict=True)
        ]
        spread = f"{min(shares):.0f} to {max(shares):.0f}"
        print(f"{name:40}{rate:9.1f}{statistics.median(shares):12.0f}{spread:>13}{final:10.0f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slow", action="store_true")
    parser.add_argument("--only", default="", help="explorers whose name matches")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--trips", type=int, nargs="+", default=[0, 100], help="in ms")
    options = parser.parse_args()
    subjects = [
        Subject("floor", FLOOR, handle="floor"),
        *(subject for subject in MAIN if subject.handle and re.search(options.only, subject.name)),
        *[Subject("a model that takes 0.3 s", SLOW, handle="slow")] * options.slow,
    ]
    with tempfile.TemporaryDirectory() as folder, lab(folder) as near:
        for trip in options.trips:
            heading = f"round trip of {trip} ms" if trip else "local"
            print(f"{heading:40}{'frames/s':>9}{'% of floor':>12}{'range':>13}{'final ms':>10}")
            with delayed(near.address, trip / 1000) as address:
                jupyter = Lab(near.folder, address, near.token, near.chromium) if trip else near
                compare(jupyter, subjects, options.rounds, options.seconds)


if __name__ == "__main__":
    main()
