"""The fuel-air loop behind a saturating sensor or a relay."""

import math
from dataclasses import replace

from ctlteach.analysis.closed_loop import Loop
from ctlteach.explorers.controls import Slider, Toggle
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.case_fuel_air_ratio.mixture import WINDOW, Engine, MixtureRun
from ctlteach.lessons.shared.answers import answer_code
from ctlteach.models.systems import system
from ctlteach.views.readouts import judged
from ctlteach.views.scene import Axis, Curve, Readout, Scene, box, reach


def fuel_air_explorer(
    *,
    kp: float = 0.1,
    ki: float = 0.03,
    relay: bool = False,
    delay: float = 0.2,
    film: float = 1,
    ripple: float = WINDOW,
    recovery: float = 2,
    until: float = 12,
) -> Explorer:
    """Fuelling goes 5 % rich. Aim for a `ripple` in per cent and a `recovery` in seconds."""
    engine = Engine(delay, film)

    def design(kp: float, ki: float, slope: float, relay: bool) -> MixtureRun:
        return engine.run(kp, ki, math.inf if relay else slope, until=until)

    def figures(run: MixtureRun, kp: float, ki: float, slope: float, relay: bool) -> list[Readout]:
        verdict = Readout("Set point", "never at rest behind a relay")
        if not relay:
            report = Loop(engine.plant, system([kp, ki], [1, 0]), slope).report
            verdict = Readout("Small signals", report.verdict, report.stable)
        return [verdict, *judged(run.check(ripple, recovery))]

    controls = {
        "kp": Slider(1e-4, 0.2, kp, log=True, label="kP", unit="1/V"),
        "ki": Slider(1e-4, 0.2, ki, log=True, label="kI", unit="1/(V s)"),
        "slope": Slider(
            10, 100, 20, log=True, label="Slope Ks", unit="V", shown=lambda relay: not relay
        ),
        "relay": Toggle(relay, label="Relay"),
    }
    return Explorer(
        design,
        controls,
        [_mixture, _sensor],
        readouts=figures,
        code=lambda _, kp, ki: answer_code(kp=kp, ki=ki),
        title="Fuel-air ratio",
        height=300,
    )


def _mixture(run: MixtureRun) -> Scene:
    y = Axis.fitting("Error", "%", run.error, [-1.5 * WINDOW, 1.5 * WINDOW])
    scene = Scene("Mixture at the catalyst", Axis("Time", "s", 0, run.t[-1]), y)
    end, (bottom, top) = reach(scene.x)[1], reach(y)
    outside = [box(0, end, WINDOW, top), box(0, end, bottom, -WINDOW)]
    return replace(scene, items=[*outside, Curve(run.t[::2], run.error[::2])])


def _sensor(run: MixtureRun) -> Scene:
    x, y = Axis("Time", "s", 0, run.t[-1]), Axis("Signal", "V", 0, 1)
    return Scene("What the controller sees", x, y, [Curve(run.t[::2], run.volts[::2], "effort")])
