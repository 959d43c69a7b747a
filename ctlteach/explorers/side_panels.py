"""Panels that the general explorers add when they help: a close-up of the locus, and a machine."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.explorers.controls import Toggle
from ctlteach.explorers.engine import Panel, call
from ctlteach.models.plants import PLANTS
from ctlteach.models.systems import as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.views import locus_panel, machines, time_panels
from ctlteach.views.scene import Changes, Scene, Table

# The pendulum is left out: a unit step in its angle is no picture of balancing.
_MACHINES = ("antenna", "car", "parking", "spring", "tank", "heater", "ball")
_OWN = {"car": "car", "oven": "heater", "heat exchanger": "heater", "levitator": "ball"}
# These turn a shaft, for which the antenna can stand.
_OFFERED = _OWN | dict.fromkeys(("motor", "servo", "flexible motor", "satellite"), "antenna")
_RESHAPING = {"plant", "shaping", "more"}


def one_large(panels: Sequence[Scene | Table]) -> str | None:
    """A layout in which the first panel stays large, however many stand beside it."""
    return {4: "AAAABBBCCC;AAAADDDDDD", 5: "AAAABBBCCC;AAAADDDEEE"}.get(len(panels))


def crowds(loop: Loop) -> bool:
    """Whether the loop's locus needs a close-up."""
    try:
        return locus_panel.is_crowded(locus_panel.root_locus(loop))
    except ValueError:  # It has no locus, as its panel will explain.
        return False


def close_up_panel(loop: Loop, **values: Any) -> Scene | None:
    if not values["close_up"]:
        return None
    return locus_panel.close_up(call(locus_panel.root_locus, values, loop))


def close_up_if_crowded(
    design: Callable[..., Loop], changes: Changes, values: Mapping[str, Any]
) -> Changes:
    """Open or close it for a new plant or set of sections, but never in the middle of a drag."""
    before, after = ([*map(type, given["sections"])] for given in (values, {**values, **changes}))
    if "close_up" in changes or (before == after and not changes.keys() & _RESHAPING):
        return {}
    try:
        return {"close_up": crowds(call(design, {**values, **changes}))}
    except ValueError:  # The explorer will explain why these settings give no loop.
        return {}


def machine_parts(
    plant: Transfer, machine: str | bool | None, by_itself: bool = True
) -> tuple[Toggle, Panel]:
    """The control named `machine`, and the panel that it switches."""
    if machine not in (*_MACHINES, True, False, None):
        raise ValueError(
            f"There is no machine {machine!r} here. Choose from: {', '.join(_MACHINES)}."
        )
    named = machine if isinstance(machine, str) else ""

    def panel(loop: Loop, machine: bool) -> Scene | None:
        if not machine:
            return None
        t, y, until = time_panels.sampled(loop.curve(), None)
        kind = named or _OFFERED.get(_name(loop.blocks["plant"]), "antenna")
        return machines.machine(kind, t, y, 1, until=until)

    playing = by_itself and _name(plant) in _OWN if machine is None else bool(machine)
    return Toggle(playing, label="Machine"), panel


@lru_cache(maxsize=8)
def _name(plant: Transfer) -> str:
    """The plant's name in the course, if it has one and a machine."""

    def numbers(model: Transfer) -> list[float]:
        return [len(model.num), model.delay, *np.append(model.num, model.den) / model.den[0]]

    given = numbers(plant)
    for name in _OFFERED:
        known = numbers(as_transfer(PLANTS[name]))
        if len(known) == len(given) and np.allclose(known, given, rtol=1e-9, atol=0):
            return name
    return ""
