"""Two gains, two loci: a position loop round a tachometer loop."""

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.specs import Specs
from ctlteach.analysis.structure import Structure
from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.ch09_root_locus_design.loci import close_up, locus_against
from ctlteach.models.plants import PLANTS
from ctlteach.models.systems import as_transfer
from ctlteach.models.typeset import root_list
from ctlteach.views import panels
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Readout, Scene

_SPECS = Specs(overshoot_pct=5, rise_time=0.6)
_MOTOR, _RATE = as_transfer(PLANTS["motor"]), as_transfer("s")
_FRAME = ((-6.0, 1.0), (-5.0, 5.0))


def two_loops_explorer(*, ka: float = 4, kt: float = 1) -> Explorer:
    """The motor 1/(s(s + 1)) under u = ka (r - y) - kt y'. Poles drag along either locus."""
    controls = {
        "kt": Slider(0.05, 8, kt, log=True, label="Inner KT", unit="s"),
        "ka": Slider(0.5, 25, ka, log=True, label="Outer KA"),
    }
    return Explorer(
        _design,
        controls,
        [
            lambda loop, kt: _locus(loop, "inner", "kt", kt, "Against KT, with KA fixed"),
            lambda loop, ka: _locus(loop, "controller", "ka", ka, "Against KA, with KT fixed"),
            lambda loop: panels.step(loop, _SPECS),
        ],
        readouts=_readouts,
        title="Two-loop explorer",
        layout="ABC",
        height=320,
    )


def _design(ka: float, kt: float) -> Structure:
    return Structure({"plant": _MOTOR, "controller": ka, "inner": _RATE.scaled(kt)})


def _locus(design: Structure, block: str, control: str, gain: float, title: str) -> Scene:
    loop = Loop(design.broken_at(block).open)
    return close_up(locus_against(control, gain, loop, title), *_FRAME)


def _readouts(loop: Loop) -> list[Readout]:
    poles = Readout("Poles", root_list(loop.poles.tolist(), 3))
    return [*loop_readouts(loop, _SPECS, ("damping", "kv")), poles]
