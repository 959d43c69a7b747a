"""A levitator under a PGD controller, beside a lead with the same crossover and phase margin."""

from dataclasses import replace
from functools import lru_cache

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.specs import Specs
from ctlteach.design.pgd import lead_through, needed, pgd
from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.lab_pgd_controller.pgd_filter import shape_controls
from ctlteach.models import plants
from ctlteach.models.checks import checked_plant
from ctlteach.models.controllers import PI, compensator
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.typeset import number
from ctlteach.views import panels
from ctlteach.views.frequency_panels import spectrum
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Curve, Readout, Scene
from ctlteach.views.time_panels import sampled

SPECS = Specs(overshoot_pct=20, ms=1.65, mt=1.35, effort=40)


def pgd_loop_explorer(
    *,
    plant: System | None = None,
    crossover: float = 200,
    margin: float = 75,
    wi: float = 10,
    zeta_z: float = 1,
    zeta_p: float = 1,
    split: float = 0.5,
    specs: Specs = SPECS,
) -> Explorer:
    """C = -(1 + wi/s) g1, where the biquad g1 supplies the `crossover` and the phase `margin`."""
    model = checked_plant(plants.plant("levitator") if plant is None else plant)

    def point(crossover: float, margin: float, wi: float) -> tuple[float, float]:
        return needed(model * compensator(-1, [PI(wi)]), crossover, margin)

    def design(
        crossover: float, margin: float, wi: float, zeta_z: float, zeta_p: float, split: float
    ) -> Loop:
        gain, phase = point(crossover, margin, wi)
        g1 = pgd(gain=gain, phase=phase, w=crossover, zeta_z=zeta_z, zeta_p=zeta_p, split=split)
        return Loop(model, compensator(-1, [PI(wi)]) * as_transfer(g1))

    @lru_cache(maxsize=2)
    def lead(crossover: float, margin: float, wi: float) -> Loop | None:
        gain, phase = point(crossover, margin, wi)
        if abs(phase) >= 90:
            return None
        section = as_transfer(lead_through(gain=gain, phase=phase, w=crossover))
        return Loop(model, compensator(-1, [PI(wi)]) * section)

    def chart(loop: Loop, crossover: float, margin: float, wi: float) -> Scene:
        scene, rival = panels.nichols(loop, specs=specs, contours=()), lead(crossover, margin, wi)
        others = (
            [Curve(spectrum(rival).phase, spectrum(rival).db, "effort", "lead")] if rival else []
        )
        return replace(scene, items=[*others, *scene.items])

    def step(loop: Loop, crossover: float, margin: float, wi: float) -> Scene:
        scene, rival = panels.step(loop, specs), lead(crossover, margin, wi)
        others = [Curve(*sampled(rival.curve(), None)[:2], "effort", "lead")] if rival else []
        x = replace(scene.x, high=min(scene.x.high, 25 / crossover))
        return replace(scene, x=x, items=[*others, *scene.items])

    def readouts(loop: Loop, crossover: float, margin: float, wi: float) -> list[Readout]:
        (gain, phase), rival = point(crossover, margin, wi), lead(crossover, margin, wi)
        report = rival.step() if rival else None
        if rival and report:
            effort = number(abs(rival.parts[1].gain), digits=3)
            compared = f"overshoot {number(report.overshoot_pct, '%', 3)}, first effort {effort}"
        else:
            compared = "unstable" if rival else "cannot give 90° or more"
        return [
            *loop_readouts(loop, specs, ("gain_margin",)),
            Readout("Biquad", f"magnitude {number(gain)}, phase {number(phase, '°')}"),
            Readout("Lead", compared),
        ]

    controls = {
        "crossover": Slider(
            crossover / 10, crossover * 10, crossover, log=True, label="Crossover", unit="rad/s"
        ),
        "margin": Slider(20, 120, margin, label="Margin", unit="°"),
        "wi": Slider(wi / 10, wi * 10, wi, log=True, label="ωi", unit="rad/s"),
        **shape_controls(zeta_z, zeta_p, split),
    }
    return Explorer(
        design, controls, [chart, step], readouts=readouts, title="PGD in a loop", height=330
    )
