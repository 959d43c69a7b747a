"""Record the README's drag in real JupyterLab: python -m tests.browser.record_drag [FILE.gif]

The mouse moves a step, the kernel answers, and the screen is photographed. So every frame is
real, and the pace is that of the playback, on a busy machine too. Commit a new one rarely.
"""

import io
import math
import sys
import tempfile
from pathlib import Path

from PIL import Image

from tests.browser.jupyterlab import centre, lab

CELL = """\
import ctlteach as ctl
lead, specs = ctl.Lead(zero=2, pole=5), ctl.Specs(overshoot_pct=20, rise_time=0.3)
ctl.root_locus_explorer("1/(s(s + 1))", gain=70, sections=[lead], specs=specs, machine=False)"""
# A screenshot leaves the pointer out, so the page draws one where the mouse's events say it is.
POINTER = """() => {
    const arrow = document.body.appendChild(document.createElement("div"));
    arrow.style = "position: fixed; z-index: 99999; pointer-events: none";
    arrow.innerHTML = `<svg width="20" height="28"><path stroke="white" stroke-width="1.5"
        d="M1 1v21l5-5 4 9 4-2-4-8h7z"/></svg>`;
    addEventListener("pointermove", (event) => {
        arrow.style.left = `${event.clientX}px`;
        arrow.style.top = `${event.clientY}px`;
    }, true);
}"""
FRAME_MS, MOST_BYTES = 50, 1_000_000


class Recording:
    def __init__(self, notebook):
        self.notebook, self.page, self.frames, self.times = notebook, notebook.page, [], []
        self.explorer = notebook.explorer(0)
        self.box = notebook.show_cell(0).bounding_box()
        self.page.evaluate(POINTER)
        self.at = self.box["x"] + 0.3 * self.box["width"], self.box["y"] + 0.7 * self.box["height"]
        self.page.mouse.move(*self.at)

    def photograph(self, ms=FRAME_MS):
        self.frames.append(
            Image.open(io.BytesIO(self.page.screenshot(clip=self.box))).convert("RGB")
        )
        self.times.append(ms)

    def glide(self, x, y, steps):
        (x0, y0), self.at = self.at, (x, y)
        for step in range(1, steps + 1):
            part = (1 - math.cos(math.pi * step / steps)) / 2
            self.page.mouse.move(x0 + part * (x - x0), y0 + part * (y - y0))
            self.notebook.python("0")  # Answered only after the move has been.
            self.page.wait_for_timeout(200)
            self.photograph()

    def drag(self, name, *stops):
        """Each stop is (dx, dy) from where the handle was, and the steps taken to get there."""
        handles = self.explorer.locator(f".ctl-handle[aria-label='{name}']").all()
        x, y = min(map(centre, handles), key=lambda place: place[1])
        self.glide(x, y, 7)
        self.page.mouse.down()
        for dx, dy, steps in stops:
            self.glide(x + dx, y + dy, steps)
            self.photograph(800)
        self.page.mouse.up()

    def gif(self):
        # One palette and no dithering keep lines sharp, and let a frame store only what changed.
        samples = self.frames[:: len(self.frames) // 5]
        width, height = samples[0].size
        sheet = Image.new("RGB", (width, height * len(samples)))
        for k, frame in enumerate(samples):
            sheet.paste(frame, (0, k * height))
        palette = sheet.quantize(127, Image.Quantize.MAXCOVERAGE, kmeans=1)
        first, *rest = (f.quantize(palette=palette, dither=Image.Dither.NONE) for f in self.frames)
        stream = io.BytesIO()
        first.save(
            stream,
            "GIF",
            save_all=True,
            append_images=rest,
            duration=self.times,
            loop=0,
            optimize=True,
        )
        return stream.getvalue()


def main(target=Path(__file__).parents[2] / "docs" / "drag.gif"):
    with (
        tempfile.TemporaryDirectory() as folder,
        lab(folder) as jupyter,
        jupyter.notebook([CELL], width=1040, height=900) as notebook,
    ):
        notebook.command("application:toggle-left-area")
        notebook.run_all()
        recording = Recording(notebook)
        recording.photograph(700)
        recording.drag("controller lead pole", (-115, 0, 32))
        recording.drag("closed-loop pole", (0, -50, 14), (0, 12, 16))
        recording.times[-1] = 2000
    data = recording.gif()
    if len(data) >= MOST_BYTES:
        sys.exit(f"It would take {len(data):,} bytes. Record fewer steps.")
    Path(target).write_bytes(data)
    print(f"{target}: {len(recording.frames)} frames, {len(data):,} bytes")


if __name__ == "__main__":
    main(*sys.argv[1:])
