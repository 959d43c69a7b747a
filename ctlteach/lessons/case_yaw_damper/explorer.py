"""The yaw damper's bargain: damping of the Dutch roll against the pilot's turn."""

import math
from dataclasses import replace

import numpy as np

from ctlteach.analysis.specs import Specs
from ctlteach.explorers.controls import Slider, Toggle
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.shared.answers import answer_code
from ctlteach.lessons.shared.flight import YawDamper
from ctlteach.views import locus_panel, readouts, time_panels
from ctlteach.views.readouts import judged
from ctlteach.views.scene import Readout, Scene


def yaw_damper_explorer(
    *,
    pace: float = 1,
    power: float = 1,
    zeta: float = 0.3,
    kept: float = 55,
    seconds: float = 30,
    gain: float | None = None,
) -> Explorer:
    """Aim for a damping of `zeta`, with `kept` per cent of a turn's rate left after `seconds`."""
    free, unit = YawDamper(0, math.inf, pace, power), 1 / (pace * power)
    t = np.linspace(0, 1.5 * seconds, 400)
    undamped = {"release": free.release(t)[0], "turn": free.turn(t)[0]}

    def design(gain: float, tau: float, washout: bool) -> YawDamper:
        return YawDamper(gain, tau if washout else math.inf, pace, power)

    def locus(damper: YawDamper, gain: float) -> Scene:
        scene = locus_panel.root_locus(damper.loop, gain, specs=Specs(damping=zeta))
        x = replace(scene.x, low=-1.5 * pace, high=0.3 * pace)
        return replace(scene, x=x, y=replace(scene.y, low=-1.1 * pace, high=1.1 * pace))

    def compared(damper: YawDamper, name: str, title: str) -> Scene:
        curves = {"damper on": getattr(damper, name)(t)[0], "off": undamped[name]}
        return time_panels.signals(t, curves, title, "Yaw rate", "°/s")

    def figures(damper: YawDamper) -> list[Readout]:
        return [readouts.verdict(damper.loop), *judged(damper.check(zeta, kept, seconds))]

    controls = {
        "gain": Slider(
            0.1 * unit, 10 * unit, gain or 2.6 * unit, log=True, label="Gain K", unit="s"
        ),
        "tau": Slider(0.5 / pace, 30 / pace, 3 / pace, log=True, label="Washout τ", unit="s"),
        "washout": Toggle(True, label="Washout on"),
    }
    return Explorer(
        design,
        controls,
        [
            locus,
            lambda damper: compared(damper, "release", "After 1° of sideslip"),
            lambda damper: compared(damper, "turn", "Pilot holds 1° of rudder"),
        ],
        readouts=figures,
        code=lambda damper: answer_code(K=damper.gain, tau=damper.tau),
        title="Yaw damper",
        height=400,
    )
