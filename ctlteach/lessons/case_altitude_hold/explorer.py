"""Four feedback paths to one elevator, and what a passenger feels of them."""

from dataclasses import replace

import numpy as np

from ctlteach.analysis.specs import Specs
from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.shared.answers import answer_code
from ctlteach.lessons.shared.flight import AltitudeHold
from ctlteach.views import plane, readouts, time_panels
from ctlteach.views.readouts import judged
from ctlteach.views.scene import Readout, Scene


def altitude_hold_explorer(
    *, pace: float = 1, power: float = 1, settling: float = 30, held: float = 50, delay: float = 0.2
) -> Explorer:
    """`settling`, `held` and `delay` are the limits of `AltitudeHold.check`."""
    t = np.linspace(0, 1.5 * settling, 500)

    def design(kq: float, ktheta: float, kv: float, kh: float) -> AltitudeHold:
        return AltitudeHold(kq, ktheta, kv, kh, pace, power)

    def poles(hold: AltitudeHold) -> Scene:
        scene = plane.plane("Closed-loop poles", hold.loop.poles)
        marks = plane.roots(hold.loop.poles, "square", "loop")
        shading = plane.forbidden_region(Specs(damping=0.5))
        return replace(scene, items=[*shading, *scene.items, marks])

    def altitude(hold: AltitudeHold) -> Scene:
        height = hold.altitude(t)[0].clip(-hold.climb, 3 * hold.climb)
        curves = {"": height, "reference": hold.climb}
        return time_panels.signals(t, curves, "The climb", "Altitude", "ft")

    def ride(hold: AltitudeHold) -> Scene:
        felt = hold.acceleration(t)[0].clip(-3, 3)
        return time_panels.signals(t, {"": felt}, "The ride", "Acceleration", "g")

    def elevator(hold: AltitudeHold) -> Scene:
        angle = hold.elevator(t)[0].clip(-90, 90)
        scene = time_panels.signals(t, {"": angle}, "Elevator", "Angle δ", "°")
        return replace(scene, items=[replace(item, style="effort") for item in scene.items])

    def figures(hold: AltitudeHold) -> list[Readout]:
        return [readouts.verdict(hold.loop), *judged(hold.check(settling, held, delay))]

    rate, speed, height = 1 / (pace * power), pace / power, pace**2 / power
    controls = {
        "kq": Slider(0, 4 * rate, 1.8 * rate, label="kq", unit="s"),
        "ktheta": Slider(0, 12 / power, 6 / power, label="kθ"),
        "kv": Slider(0, 0.01 * speed, 0, label="kv", unit="rad s/ft"),
        "kh": Slider(1e-4 * height, 0.01 * height, 0.004 * height, log=True, unit="rad/ft"),
    }
    return Explorer(
        design,
        controls,
        [poles, altitude, elevator, ride],
        readouts=figures,
        code=lambda h: answer_code(kq=h.kq, ktheta=h.ktheta, kv=h.kv, kh=h.kh),
        title="Altitude hold",
        layout="ABB;ACD",
        height=370,
    )
