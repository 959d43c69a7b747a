"""Time specifications turned into bounds on the Nichols chart."""

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.contours import guaranteed_margins
from ctlteach.analysis.specs import Specs
from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.lab_maglev_nichols.peak_bounds import peak_bounds
from ctlteach.models.systems import system
from ctlteach.models.typeset import number, ratio
from ctlteach.views import panels
from ctlteach.views.readouts import verdict
from ctlteach.views.scene import Readout, Scene


def prototype_bounds_explorer(*, overshoot: float = 25, rise: float = 15) -> Explorer:
    """The second-order loop with this `overshoot` in % and 0-100 % `rise` time in ms."""
    controls = {
        "overshoot": Slider(2, 60, overshoot, label="Overshoot", unit="%"),
        "rise": Slider(5, 50, rise, label="Rise time", unit="ms"),
    }
    return Explorer(
        _prototype,
        controls,
        [_chart, lambda loop, overshoot: panels.step(loop, Specs(overshoot_pct=overshoot))],
        readouts=_readouts,
        title="From time to frequency",
    )


def _prototype(overshoot: float, rise: float) -> Loop:
    bounds = peak_bounds(overshoot, rise / 1e3)
    return Loop(system([bounds.wn**2], [1, 2 * bounds.zeta * bounds.wn, 0]))


def _chart(loop: Loop, overshoot: float, rise: float) -> Scene:
    bounds = peak_bounds(overshoot, rise / 1e3)
    return panels.nichols(loop, specs=Specs(ms=bounds.ms, mt=bounds.mt), contours=())


def _readouts(loop: Loop, overshoot: float, rise: float) -> list[Readout]:
    bounds = peak_bounds(overshoot, rise / 1e3)
    up, down, phase = guaranteed_margins(bounds.ms, bounds.mt)
    return [
        verdict(loop),
        Readout("ζ", number(bounds.zeta, digits=3)),
        Readout("Ms", number(bounds.ms, digits=3)),
        Readout("Mt", number(bounds.mt, digits=3)),
        Readout("Crossover", number(bounds.crossover, "rad/s", 3)),
        Readout("Guaranteed phase margin", number(phase, "°", 3)),
        Readout("Guaranteed gain margin up", ratio(up, 3)),
        Readout("Guaranteed gain margin down", ratio(down, 3)),
    ]
