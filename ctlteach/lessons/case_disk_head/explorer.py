"""A disk head's lead and roll-off filter, squeezed between crossover and resonance."""

import math
from dataclasses import replace

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.frequency import frequency_response
from ctlteach.explorers.controls import Slider, Toggle
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.case_disk_head.disk_servo import RESONANCE_PEAK, Arm
from ctlteach.lessons.shared.answers import answer_code
from ctlteach.models.typeset import decibels, number
from ctlteach.views import readouts, time_panels
from ctlteach.views.readouts import judged
from ctlteach.views.scene import Axis, Curve, Handle, Item, Readout, Scene, box


def disk_head_explorer(
    *, w1: float = 5 * math.pi, zeta: float = 0.05, crossover: float = 2, wc: float | None = None
) -> Explorer:
    """Aim for `crossover` below a resonance at `w1`, starting from `wc`; all in rad/ms."""
    arm = Arm(w1, zeta)
    w = w1 * np.union1d(np.geomspace(0.005, 4, 300), np.linspace(0.9, 1.1, 61))
    x = Axis("ω", "rad/ms", w1 / 80, 2.5 * w1, log=True)

    def design(wc: float, ratio: float, wf: float, zf: float, filtered: bool) -> Loop:
        return arm.loop(wc, ratio, wf if filtered else None, zf)

    def magnitude(loop: Loop, wc: float) -> Scene:
        scene = Scene("Bode magnitude of L", x, Axis("Magnitude", "dB", -50, 35, step=10))
        items: list[Item] = [
            box(0.8 * w1, 1.2 * w1, decibels(RESONANCE_PEAK), 1000),
            scene.rule(y=0, style="axis"),
            Curve(w, [decibels(size) for size in frequency_response(loop.open, w)[0]], "loop"),
        ]
        return replace(scene, items=[*items, Handle(wc, 0, "crossover", lambda x, _: {"wc": x})])

    def phase(loop: Loop, wc: float) -> Scene:
        scene = Scene("Bode phase of L", x, Axis("Phase", "°", -280, -100, step=45))
        curve = Curve(w, frequency_response(loop.open, w)[1], "loop")
        return replace(scene, items=[scene.rule(y=-180, style="axis"), scene.rule(x=wc), curve])

    def step(loop: Loop) -> Scene:
        scene = time_panels.step(loop)
        return replace(scene, x=replace(scene.x, unit="ms"))

    def figures(loop: Loop) -> list[Readout]:
        return [
            readouts.verdict(loop),
            *judged(arm.check(loop, crossover)),
            Readout("Rise time", number(getattr(loop.step(), "rise_time", None), "ms", 3)),
        ]

    def code(_: Loop, wc: float, ratio: float, wf: float, zf: float, filtered: bool) -> str:
        if not filtered:
            return answer_code(wc=wc, ratio=ratio) + "; no filter"
        return answer_code(wc=wc, ratio=ratio, wf=wf, zf=zf)

    def in_use(filtered: bool) -> bool:
        return filtered

    controls = {
        "wc": Slider(0.03 * w1, 0.25 * w1, wc or 0.1 * w1, log=True, label="ωc", unit="rad/ms"),
        "ratio": Slider(2, 40, 10, log=True, label="Lead 1/α"),
        "filtered": Toggle(True, label="Filter"),
        "wf": Slider(0.2 * w1, 1.5 * w1, w1, log=True, label="ωf", unit="rad/ms", shown=in_use),
        "zf": Slider(0.1, 1, 0.7, label="ζf", shown=in_use),
    }
    return Explorer(
        design,
        controls,
        [magnitude, phase, step],
        readouts=figures,
        code=code,
        title="Disk head",
        layout="AC;BC",
        height=360,
    )
