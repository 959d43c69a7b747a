"""One state-space design for the flexible satellite, flown on a soft boom and a stiff one."""

from functools import lru_cache

import numpy as np

from ctlteach.analysis.frequency import frequency_response
from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.case_flexible_satellite.pointing import Flown, Pointing, boom, worst_case
from ctlteach.lessons.shared.answers import answer_code
from ctlteach.models.typeset import decibels
from ctlteach.views.readouts import judged
from ctlteach.views.scene import Axis, Curve, Item, Readout, Scene, box

_STYLES = {"soft": "output", "stiff": "effort"}
Trial = tuple[Pointing, dict[str, Flown]]


def flexible_satellite_explorer(
    *, pace: float = 1, settling: float = 20, noise: float = 6000
) -> Explorer:
    """The soft boom's mode is at `pace` rad/s. `settling` and `noise` are the limits shown."""
    designed = lru_cache(maxsize=2)(Pointing)
    w = pace * np.geomspace(0.1, 100, 700)
    t = np.linspace(0, 2 * settling, 500)

    def trial(rho: float, speed: float, stiff: float) -> Trial:
        design = designed(rho, speed, pace)
        return design, {"soft": design.flown(boom(pace)), "stiff": design.flown(boom(stiff))}

    def magnitudes(result: Trial) -> Scene:
        x, y = Axis("ω", "rad/s", w[0], w[-1], log=True), Axis("Magnitude", "dB", -60, 45)
        scene = Scene("Bode magnitude of L", x, y)
        items: list[Item] = [scene.rule(y=0, style="axis")]
        for name, flight in result[1].items():
            magnitude = frequency_response(flight.loop.open, w)[0]
            items.append(Curve(w, [decibels(size) for size in magnitude], _STYLES[name], name))
        return Scene(scene.title, scene.x, scene.y, items)

    def steps(result: Trial) -> Scene:
        items: list[Item] = [
            box(0, t[-1], 1.15, 9),
            box(settling, t[-1], 1.01, 1.15),
            box(settling, t[-1], -9, 0.99),
        ]
        for name, flight in result[1].items():
            items.append(Curve(t, flight.output(t)[0].clip(-9, 9), _STYLES[name], name))
        x, y = Axis("Time", "s", 0, t[-1]), Axis("Instrument angle", "", -0.1, 1.4)
        return Scene("Step response", x, y, items)

    def readouts(result: Trial) -> list[Readout]:
        design, flights = result
        reports = {name: flight.loop.report for name, flight in flights.items()}
        outcomes = worst_case(design, list(flights.values()), settling, noise)
        return [
            *(Readout(f"{name.title()} boom", r.verdict, r.stable) for name, r in reports.items()),
            *judged(outcomes),
        ]

    controls = {
        "rho": Slider(0.01 * pace**4, 5 * pace**4, 0.1621 * pace**4, log=True, label="Weight ρ"),
        "speed": Slider(0.3 * pace, 4 * pace, pace, log=True, label="Estimator speed"),
        "stiff": Slider(pace, 2.5 * pace, 2 * pace, label="Stiff mode", unit="rad/s"),
    }
    return Explorer(
        trial,
        controls,
        [magnitudes, steps],
        readouts=readouts,
        code=lambda _, rho, speed: answer_code(rho=rho, speed=speed),
        title="Flexible satellite",
        height=300,
    )
