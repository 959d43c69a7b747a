"""Two gains, two loci: a position loop round a tachometer loop."""

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.specs import Specs
from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.ch09_root_locus_design.loci import close_up, locus_against
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import root_list
from ctlteach.views import panels
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Readout, Scene

_SPECS = Specs(overshoot_pct=5, rise_time=0.6)
_FRAME = ((-6.0, 1.0), (-5.0, 5.0))


def two_loops_explorer(*, ka: float = 4, kt: float = 1) -> Explorer:
    """The motor 1/(s(s + 1)) under u = ka (r - y) - kt y'. Poles drag along either locus."""

    def design(ka: float, kt: float) -> Loop:
        return Loop(Transfer(np.ones(1), np.array([1, 1 + kt, 0])), ka)

    controls = {
        "kt": Slider(0.05, 8, kt, log=True, label="Inner KT", unit="s"),
        "ka": Slider(0.5, 25, ka, log=True, label="Outer KA"),
    }
    return Explorer(
        design,
        controls,
        [_inner, _outer, lambda loop: panels.step(loop, _SPECS)],
        readouts=_readouts,
        title="Two-loop explorer",
        layout="ABC",
        height=320,
    )


def _inner(_: Loop, ka: float, kt: float) -> Scene:
    loop = Loop(Transfer(np.array([1.0, 0]), np.array([1, 1, ka])), kt)
    return close_up(locus_against("kt", kt, loop, "Against KT, with KA fixed"), *_FRAME)


def _outer(loop: Loop, ka: float) -> Scene:
    return close_up(locus_against("ka", ka, loop, "Against KA, with KT fixed"), *_FRAME)


def _readouts(loop: Loop) -> list[Readout]:
    poles = Readout("Poles", root_list(loop.poles.tolist(), 3))
    return [*loop_readouts(loop, _SPECS, ("damping", "kv")), poles]
