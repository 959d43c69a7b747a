"""Time from input to painted frame in real JupyterLab, beside a bare slider and sisotool.

python -m benchmarks.latency            the main explorers
python -m benchmarks.latency --all      every explorer in the package as well
python -m benchmarks.latency --soak     memory over 5000 moves
"""

import argparse
import random
import re
import statistics
import tempfile
from typing import NamedTuple

from tests.browser.jupyterlab import centre, lab
from tests.explorers.catalogue import lesson_explorers

SETUP = """
import control, ipywidgets, matplotlib.pyplot as plt
import ctlteach as ctl
servo, exchanger = ctl.plant("servo"), ctl.plant("heat exchanger")
lead, specs = [ctl.Lead(2, 20)], ctl.Specs(overshoot_pct=20, rise_time=0.4, settling_time=2)
"""
BARE = """
slider, label = ipywidgets.IntSlider(100, max=200, readout=False), ipywidgets.Label("100")
slider.observe(lambda change: setattr(label, "value", str(change["new"])), "value")
ipywidgets.HBox([slider, label.add_class("bare-label")])
"""
SISOTOOL = """
@ipywidgets.interact(gain=ipywidgets.IntSlider(100, max=200, readout=False))
def draw(gain):
    control.sisotool(servo * control.tf([1, 2], [1, 20]), initial_gain=gain / 25)
    plt.show()
"""
# Resolves with the time from the next input to the end of the first paint that shows its result.
STOPWATCH = """(cell) => {
    window.lap = new Promise((resolve, reject) => {
        let start;
        const patience = setTimeout(() => reject("no frame came"), 20000);
        const done = new AbortController();
        for (const type of ["keydown", "pointermove"])
            document.addEventListener(type, (event) => (start ??= event.timeStamp),
                {capture: true, signal: done.signal});
        const result = () => cell.querySelector(".ctl-board")?.dataset.frames
            ?? cell.querySelector(".bare-label")?.textContent ?? cell.querySelector("img")?.src;
        const before = result();
        const watcher = new MutationObserver(() => {
            if (start === undefined || [before, undefined].includes(result())) return;
            watcher.disconnect();
            done.abort();
            clearTimeout(patience);
            requestAnimationFrame(() => {
                const afterPaint = new MessageChannel();
                afterPaint.port1.onmessage = () => resolve(performance.now() - start);
                afterPaint.port2.postMessage(0);
            });
        });
        watcher.observe(cell,
            {subtree: true, childList: true, attributes: true, characterData: true});
    });
}"""


class Subject(NamedTuple):
    name: str
    code: str
    # A slider's label, "" for the first slider or else the first handle, or a handle's name.
    slider: str = ""
    handle: str = ""
    moves: int = 16


LOCUS = "ctl.root_locus_explorer(servo, sections=lead, specs=specs)"
NICHOLS = "ctl.nichols_explorer(servo, sections=lead)"
STUDIO = "ctl.design_studio(servo, sections=lead, specs=specs)"
FAMILY = "ctl.design_studio([servo * (1 + k / 10) for k in range(10)], sections=lead, specs=specs)"
DELAYED = """ctl.design_studio("exp(-0.3s)/((m s + 1)(s + 1))", parameters={"m": (1, 4, 2)},
    gain=1.5, sections=[ctl.PI(0.4)], specs=specs)"""
LIMITED = "ctl.design_studio(servo, sections=lead, specs=specs, limit=2)"
TUNER = "ctl.ziegler_nichols_explorer(exchanger, rule='PID', experiment='{}')"
MAIN = [
    Subject("root locus: gain", LOCUS, "Gain K"),
    Subject("root locus: drag a compensator pole", LOCUS, handle="controller lead pole"),
    Subject("Nichols: gain", NICHOLS, "Gain K"),
    Subject("Nichols: drag a compensator pole", NICHOLS, handle="controller lead pole"),
    Subject("Ziegler-Nichols: test gain", TUNER.format("ultimate gain"), "Test gain"),
    Subject(
        "Ziegler-Nichols: drag the tangent",
        TUNER.format("reaction curve"),
        handle="top of the tangent",
    ),
    Subject("studio, four panels: gain", STUDIO, "Gain K"),
    Subject("studio, four panels: drag a pole", STUDIO, handle="controller lead pole"),
    Subject("studio, ten plants: gain", FAMILY, "Gain K"),
    Subject("studio, ten plants: drag a pole", FAMILY, handle="controller lead pole"),
    Subject("studio, ten plants with dead time: gain", DELAYED, "Gain K"),
    Subject("studio, actuator limit: gain", LIMITED, "Gain K"),
    Subject("studio, actuator limit: drag a pole", LIMITED, handle="controller lead pole"),
]


def mover(notebook, cell, subject):
    """Take hold of the subject's control; return a function that makes move number k."""
    page = notebook.page
    sliders = cell.locator(".widget-slider:visible", has_text=subject.slider)
    if not subject.handle and sliders.count():
        knob = sliders.first.locator(".noUi-handle")
        knob.focus()
        now, top = (int(float(knob.get_attribute(f"aria-value{n}"))) for n in ("now", "max"))
        keys = ["ArrowLeft", "ArrowRight"] if 2 * now > top else ["ArrowRight", "ArrowLeft"]
        run = 8 if max(now, top - now) >= 8 else 1
        return lambda k: page.keyboard.press(keys[k // run % 2])
    x, y = centre(cell.locator(f".ctl-handle[aria-label^='{subject.handle}']").first)
    page.mouse.move(x, y)
    page.mouse.down()
    return lambda k: page.mouse.move(x + 8 - abs(k % 16 - 7), y)


def laps(notebook, index, subject):
    page, cell = notebook.page, notebook.show_cell(index)
    cell.locator(".noUi-handle, .ctl-handle").first.wait_for(state="attached")
    cell.locator(".jp-OutputArea").first.scroll_into_view_if_needed()
    page.wait_for_timeout(500)
    move, times = mover(notebook, cell, subject), []
    for k in range(subject.moves):
        cell.evaluate(STOPWATCH)
        move(k)
        times.append(page.evaluate("window.lap"))
        # An uneven pause, so that inputs do not lock on to the screen's refresh.
        page.wait_for_timeout(random.uniform(60, 90))
    page.mouse.up()
    return times


def compare(jupyter, subjects, rounds):
    subjects = [
        Subject("bare slider", BARE),
        Subject("interact + sisotool", SISOTOOL, moves=3),
        *subjects,
    ]
    times = {subject.name: [] for subject in subjects}
    with jupyter.notebook([SETUP, *(subject.code for subject in subjects)]) as notebook:
        notebook.run_all()
        for _ in range(rounds):
            for index, subject in enumerate(subjects, start=1):
                times[subject.name] += laps(notebook, index, subject)
    medians = {name: statistics.median(values) for name, values in times.items()}
    bare, sisotool = medians["bare slider"], medians["interact + sisotool"]
    print(f"{'':42}{'ms':>7}{'x bare':>8}{'sisotool /':>12}")
    for name, median in medians.items():
        print(f"{name:42}{median:7.1f}{median / bare:8.2f}{sisotool / median:12.1f}", flush=True)


def soak(jupyter, moves=5000, warm_up=300):
    for subject in MAIN[1:3]:  # One drag and one slider.
        with jupyter.notebook([SETUP + "import gc, psutil", subject.code]) as notebook:
            notebook.run_all()
            notebook.explorer(1)
            cell, sizes = notebook.show_cell(1), []
            move = mover(notebook, cell, subject)
            for count in (warm_up, moves):
                for k in range(count - count % 16 + 16):
                    cell.evaluate(STOPWATCH)
                    move(k)
                    notebook.page.evaluate("window.lap")
                notebook.page.wait_for_timeout(2000)
                kernel = notebook.python("gc.collect() * 0 + psutil.Process().memory_info().rss")
                heap, nodes = notebook.page.evaluate(
                    "(gc(), [performance.memory.usedJSHeapSize, document.all.length])"
                )
                sizes.append((int(kernel), heap, nodes))
        growth = [100 * (after / before - 1) for before, after in zip(*sizes, strict=True)]
        print(
            "{:42} kernel {:+.1f} %  page heap {:+.1f} %  page nodes {:+.1f} %".format(
                subject.name, *growth
            )
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true")
    parser.add_argument("--only", default="", help="with --all: explorers whose name matches")
    parser.add_argument("--soak", action="store_true")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    random.seed(0)
    with tempfile.TemporaryDirectory() as folder, lab(folder) as jupyter:
        if options.soak:
            return soak(jupyter)
        if not options.only:
            compare(jupyter, MAIN, options.rounds)
        others = [
            Subject(name, f"from {make.__module__} import {name}\n{name}()")
            for name, make in lesson_explorers().items()
            if options.all and re.search(options.only, name)
        ]
        for start in range(0, len(others), 12):
            compare(jupyter, others[start : start + 12], options.rounds)
    return None


if __name__ == "__main__":
    main()
