"""The path from reference to output, on which a prefilter or a feedforward block is shaped.

No loop passes through those blocks, so they have no locus and no margins.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ctlteach.analysis.closed_loop import PADE_ORDER, Loop
from ctlteach.analysis.frequency import frequency_response
from ctlteach.analysis.structure import TITLES
from ctlteach.models.controllers import Section
from ctlteach.models.delay import DelaySystem
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import as_transfer
from ctlteach.models.typeset import decibels
from ctlteach.views import plane
from ctlteach.views.frequency_panels import corner_handles, scaling, spectrum
from ctlteach.views.handles import in_plane, section_handles
from ctlteach.views.scene import Axis, Curve, Item, Scene


@lru_cache(maxsize=32)
def _response(design: Loop, name: str = "") -> tuple[Array, Array, Array]:
    """Frequencies, dB and degrees: of a block, or with no name of the whole path."""
    w = spectrum(design).w
    size, phase = frequency_response(design.blocks[name] if name else design.closed(), w)
    return w, decibels(size).clip(-400, 400), phase


def _bode(design: Loop, name: str, row: int, sections: Sequence[Section] | None) -> list[Item]:
    whole, own = _response(design), _response(design, name)

    def height(w: float) -> float:
        return float(np.interp(math.log(w), np.log(own[0]), own[row]))

    return [
        Curve(whole[0], whole[row], "output", "Y/R" * (row == 1)),
        Curve(own[0], own[row], "controller", TITLES[name] * (row == 1), dashed=True),
        *corner_handles(sections, height, design.open.dt),
    ]


def reference_gain(
    design: Loop, name: str, gain: float | None = None, sections: Sequence[Section] | None = None
) -> Scene:
    """|Y/R| and the block's own magnitude, whose curve drags its gain."""
    data = spectrum(design)
    whole, own, *handles = _bode(design, name, 1, sections)
    levels = [_response(design, part)[1][data.shown].clip(-40, 60) for part in ("", name)]
    y = replace(Axis.fitting("Magnitude", "dB", *levels, [-10, 6]), step=10)
    scene = Scene("Reference to output: magnitude", data.axis, y)
    own = replace(own, shift=scaling(gain)) if isinstance(own, Curve) else own
    return replace(scene, items=[scene.rule(y=0, style="axis"), whole, own, *handles])


def reference_phase(design: Loop, name: str, sections: Sequence[Section] | None = None) -> Scene:
    data = spectrum(design)
    levels = [_response(design, part)[2][data.shown].clip(-360, 360) for part in ("", name)]
    y = replace(Axis.fitting("Phase", "°", *levels, [-45, 15]), step=45)
    scene = Scene("Reference to output: phase", data.axis, y)
    return replace(scene, items=[scene.rule(y=0, style="axis"), *_bode(design, name, 2, sections)])


def reference_roots(design: Loop, name: str, sections: Sequence[Section] | None = None) -> Scene:
    """The poles and zeros of Y/R, among which the block's own can be dragged."""
    closed, block, dt = design.closed(), design.blocks[name], design.open.dt
    late = isinstance(closed, DelaySystem)
    zeros = as_transfer(closed.pade(PADE_ORDER) if late else closed).zeros
    handles = section_handles(sections, lambda grip: in_plane(grip, dt))
    every = np.concatenate([design.poles, zeros])
    furthest = 1.7 if dt else max(4 * design.pace, 1.01 * np.abs(design.poles).min(initial=0))
    held = [*every[np.abs(every) < furthest], *(complex(h.x, h.y) for h in handles)]
    scene = plane.plane("Reference to output: poles and zeros", held, bool(dt))
    items = [
        *scene.items,
        plane.roots(zeros, "ring", "loop", "zeros"),
        plane.roots(design.poles, "square", "loop", "poles"),
        plane.roots(block.poles, "cross", "controller"),
        plane.roots(block.zeros, "ring", "controller"),
        *handles,
    ]
    note = f"Dead time drawn by a Padé model of order {PADE_ORDER}" if late else ""
    return replace(scene, items=items, note=note)
