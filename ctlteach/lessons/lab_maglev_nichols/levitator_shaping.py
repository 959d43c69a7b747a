"""Shaping a levitator's loop on the extended Nichols chart of Cerone, Canale and Regruto."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.specs import Specs
from ctlteach.design.emulation import Emulated
from ctlteach.explorers.code import loop_code
from ctlteach.explorers.controls import Button, Choice, Control, Slider, Toggle
from ctlteach.explorers.editors import Sections
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.lab_maglev_nichols.peak_bounds import time_to_reach
from ctlteach.models import plants
from ctlteach.models.checks import checked_plant
from ctlteach.models.controllers import Integrator, Lag, Lead, Pole, Section, compensator
from ctlteach.models.systems import System
from ctlteach.models.typeset import number
from ctlteach.views import panels
from ctlteach.views.frequency_panels import spectrum
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Axis, Curve, Readout, Scene

# The authors' two controllers, as minus a gain times sections in Bode form.
CHART_SHAPED = (19, (Integrator(), Lead(30, 900), Lead(30, 900), Lead(400, 3200)))
MARGINS_ONLY = (40, (Integrator(), Lead(75, 525), Lead(75, 525), Lead(75, 525)))
SPECS = Specs(overshoot_pct=25, step_error=0, ms=1.65, mt=1.35, crossover=123)
FULL_RISE = 0.015
_FORMS = {
    "continuous": None,
    "Tustin": "tustin",
    "matched": "modified matched",
    "matched at s = 0.1/Ts": "modified matched",
    "hold": "zoh",
}


def levitator_shaping_explorer(
    *,
    plant: System | None = None,
    gain: float = CHART_SHAPED[0],
    sections: Sequence[Section] = CHART_SHAPED[1],
    form: str = "continuous",
    dt: float = 0.001,
    specs: Specs = SPECS,
) -> Explorer:
    """The controller is -K times `sections`, run in the chosen `form` every `dt` seconds.

    On the authors' own levitator, the default `plant`, their margins-only design is drawn too.
    """
    own = plant is None
    model = checked_plant(plants.plant("levitator") if plant is None else plant)
    # Long enough for the slow tail, which goes with the pace of the unstable pole.
    half_period = 4.5 / (float(np.abs(model.poles).max(initial=0)) or 1)

    @lru_cache(maxsize=16)
    def design(gain: float, sections: Sequence[Section], form: str, late: bool) -> Emulated:
        point = 0.1 / dt if "0.1" in form else None
        controller = compensator(-gain, sections)
        return Emulated(model, controller, dt, _FORMS[form], late=late, match_at=point)

    def rivals(form: str, late: bool) -> list[Loop]:
        return [design(*MARGINS_ONLY, form, late)] if own else []

    def chart(loop: Loop, gain: float, sections: Sequence[Section], form: str, late: bool) -> Scene:
        scene = panels.nichols(loop, gain, sections, specs, ())
        others = [
            Curve(data.phase, data.db, "effort", "margins only", hover=[("ω", "rad/s", data.w)])
            for data in map(spectrum, rivals(form, late))
        ]
        x = replace(scene.x, low=-290, high=-70)
        return replace(scene, x=x, items=[*others, *scene.items])

    def peaks(loop: Loop, form: str, late: bool) -> Scene:
        scene = panels.sensitivities(loop, specs)
        others = [
            Curve(data.w, data.closed_db(name), "effort", dashed=name == "T")
            for data in map(spectrum, rivals(form, late))
            for name in "ST"
        ]
        y = replace(scene.y, low=-15, high=max(scene.y.high, 8), step=5)
        return replace(scene, y=y, items=[*others, *scene.items])

    def square_wave(loop: Loop, form: str, late: bool) -> Scene:
        edges = [Curve(half_period * np.array([0, 0, 1, 1, 2]), [0, 1, 1, 0, 0], "reference")]
        edges += [Curve(*_square(other, half_period), "effort") for other in rivals(form, late)]
        t, y = _square(loop, half_period)
        x = Axis("Time", "s", 0, 2 * half_period)
        position = Axis.fitting("Position", "", y.clip(-2, 3), [-0.5, 1.5])
        return Scene("Square wave", x, position, [*edges, Curve(t, y)])

    def readouts(loop: Loop) -> list[Readout]:
        shown = loop_readouts(loop, specs, ("phase_margin", "gain_margin"))
        if own and loop.report.stable:
            rise = time_to_reach(loop)
            limit = f"Rise 0-100 % ≤ {1e3 * FULL_RISE:g} ms:"
            shown.insert(1, Readout(limit, number(1e3 * rise, "ms", 3), rise <= FULL_RISE))
        return shown

    def loader(published: tuple[float, Sequence[Section]], label: str) -> Button:
        return Button(lambda _: {"gain": published[0], "sections": published[1]}, label=label)

    controls: dict[str, Control] = {
        "gain": Slider(gain / 30, gain * 30, gain, log=True, open_ended=True, label="Gain K"),
        "form": Choice(list(_FORMS), form, label="Run as"),
        "late": Toggle(label="One sample late", shown=lambda form: form != "continuous"),
    }
    if own:
        controls["load_chart"] = loader(CHART_SHAPED, "Chart-shaped")
        controls["load_margins"] = loader(MARGINS_ONLY, "Margins only")
    controls["sections"] = Sections((Lead, Lag, Integrator, Pole), sections)
    return Explorer(
        design,
        controls,
        [chart, peaks, square_wave],
        readouts=readouts,
        code=lambda loop: loop_code(Loop(*loop.continuous)),
        title="Levitator on the Nichols chart",
        height=360,
    )


@lru_cache(maxsize=4)
def _square(loop: Loop, half_period: float) -> tuple[np.ndarray, np.ndarray]:
    """One period from rest: a step up, less the same step half a period later."""
    count = round(half_period / loop.open.dt) if loop.open.dt else 250
    t = np.arange(2 * count) * (loop.open.dt or half_period / count)
    y = loop.curve()(t)[0]
    return t, (y - np.append(np.zeros(count), y[:count])).clip(-1e3, 1e3)
