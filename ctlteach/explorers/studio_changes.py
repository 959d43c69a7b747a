"""What follows from a change in the studio, so that its controls always tell one story."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ctlteach.analysis.closed_loop import Loop, starting_gain
from ctlteach.analysis.step import largest_value
from ctlteach.analysis.structure import TITLES
from ctlteach.design.sampled_loop import bode_factor
from ctlteach.explorers.bench import Bench, Design, Values
from ctlteach.explorers.blocks import Block, read_block
from ctlteach.models.controllers import Pole, Zero
from ctlteach.models.parameters import spelling
from ctlteach.models.plants import PLANTS
from ctlteach.models.systems import as_transfer, check_sample_time
from ctlteach.models.typed import sample_time
from ctlteach.models.typeset import significant
from ctlteach.views.comparison import MAX_KEPT, PRESENT
from ctlteach.views.scene import Changes

OWN = "your own"
MORE = {
    "controller": "Type the controller",
    "prefilter": "Prefilter",
    "feedforward": "Feedforward",
    "inner": "Inner loop",
    "inner_controller": "Inner controller",
    "dt": "Sample time",
    "signal": "Other inputs",
    "limit": "Actuator limit",
    "kept": "Keep and compare",
    "tune": "Tune automatically",
}
EXTRA_BLOCKS = tuple(TITLES)[1:]
PLAIN_INPUT = {"signal": "step", "at": "reference", "frequency": 0.0}
# A drag or a slider changes only these, and they call for almost nothing else.
_SHAPE = {"gain", "sign", "sections"}
_LONGEST_NAME = 24


def preset_of(text: str) -> str:
    return next((name for name, known in PLANTS.items() if known == text), OWN)


def opened(values: Values) -> set[str]:
    """The entries of the More menu that the values themselves call for."""
    used = {name for name in ("dt", "limit", "kept") if values[name]}
    used |= {name for name, _ in values["blocks"] if len(values["blocks"]) > 1}
    used |= {"controller" for _, block in values["blocks"] if block.fixed}
    return used | {"signal" for name, plain in PLAIN_INPUT.items() if values[name] != plain}


def settled(bench: Bench, values: Values, design: Design) -> dict[str, Any]:
    """The values of every control that shows the design."""
    blocks, dt = dict(design.blocks), design.dt
    name = values["shaping"] if values["shaping"] in blocks else "controller"
    gain, sections = blocks[name].gain, blocks[name].sections
    if values["form"] == "root":
        gain *= bode_factor(sections, bench.clock(name, values["plant"], dt))
    shown = {"blocks": design.blocks, "dt": dt, "shaping": name, "sections": sections}
    shown |= {"gain": abs(gain), "sign": 1 if gain > 0 else -1}
    shown |= {key: _text(bench, values, design, key) for key in TITLES}
    more = {*values["more"]} - {*EXTRA_BLOCKS, "dt", "limit"} | opened({**values, **shown})
    return shown | {"more": tuple(entry for entry in MORE if entry in more)}


def _text(bench: Bench, values: Values, design: Design, name: str) -> str:
    block = dict(design.blocks).get(name)
    return block.text(bench.clock(name, values["plant"], design.dt)) if block else ""


def consequences(bench: Bench, changes: Changes, before: Values) -> dict[str, Any]:
    further: dict[str, Any] = {"tuned": ""} if before["tuned"] and "tuned" not in changes else {}
    if changes.keys() <= _SHAPE:
        if "controller" in before["more"]:
            now = {**before, **changes}
            further[now["shaping"]] = _text(bench, now, bench.design(now), now["shaping"])
        return further
    now = {**before, **changes, **further}
    design = bench.design(before)
    if "blocks" in changes:
        design = Design(changes["blocks"])
    design = replace(design, dt=now["dt"])
    design = _with_plant(bench, changes, now, design)
    if "more" in changes:
        design = _with_menu(bench, before, now, design)
    design = _with_keeper(now, design)
    for name in changes.keys() & TITLES.keys() if "blocks" not in changes else ():
        design = design.with_block(name, _typed(bench, now, name, design.dt))
    if "shaping" in changes and now["shaping"] not in dict(design.blocks):
        raise ValueError(shaping_refusal(now["shaping"], design))
    if now["limit"] and not before["limit"] and "panels" not in changes:
        now["panels"] = (*now["panels"], "effort")
    if now["signal"] == "sine" and not now["frequency"]:
        with suppress(ValueError):  # The explorer will say why there is no design.
            now["frequency"] = significant(bench.loop(before).pace / 2, 1)
    if design.dt and not before["dt"] and "overlays" not in changes:
        now["overlays"] = (*now["overlays"], "grid")
    if len(design.blocks) > 1 >= len(before["blocks"]) and "diagram" not in changes:
        now["diagram"] = True
    now |= settled(bench, now, design)
    if explicit := {name: changes[name] for name in _SHAPE & changes.keys()}:
        now |= explicit
        now |= settled(bench, now, bench.design(now)) | explicit
    _with_parameters(bench, changes, before, now)
    # A value that has not changed must stay the same object, or the design would be remade.
    return {
        name: before[name] if _same(value, before[name]) else value for name, value in now.items()
    }


def _same(first: Any, second: Any) -> bool:
    return first is second or (type(first) is type(second) and bool(np.all(first == second)))


def shaping_refusal(name: Any, design: Design) -> str:
    known = ", ".join(repr(key) for key, _ in design.blocks)
    return f"There is no block {name!r} to shape. This design has: {known}."


def _with_plant(bench: Bench, changes: Changes, now: dict[str, Any], design: Design) -> Design:
    if changes.get("preset", OWN) == OWN:
        now |= {"preset": preset_of(changes["plant"])} if "plant" in changes else {}
        return design
    text = PLANTS[changes["preset"]]
    now |= {"plant": text, "sensor": "1", "others": (), "plant_name": ""}
    # The old sample time and limit suited the old plant.
    now |= {"limit": changes.get("limit", 0.0)}
    block = Block(starting_gain(bench.read(text, {}, 0)))
    return Design((("controller", block),), changes.get("dt", 0.0))


def _typed(bench: Bench, now: Values, name: str, dt: float) -> Block | None:
    given = now[name]
    if given is None or (isinstance(given, str) and not given.strip()):
        if name == "controller":
            raise ValueError("A loop needs a controller. Type 1 for a plain gain.")
        return None
    try:
        return read_block(given, bench.clock(name, now["plant"], dt), now["parameters"])
    except ValueError as error:
        if not isinstance(given, str) or not str(error).endswith("^"):
            raise
        # The text stays in its box to be mended, while the explorer points at the slip.
        return Block(fixed=given)


def _with_menu(bench: Bench, before: Values, now: dict[str, Any], design: Design) -> Design:
    closed, added = {*before["more"]} - {*now["more"]}, {*now["more"]} - {*before["more"]}
    for name in closed & {*EXTRA_BLOCKS}:
        design = design.with_block(name, None)
    design = replace(design, dt=0.0) if "dt" in closed else design
    now |= {"limit": 0.0} if "limit" in closed else {}
    now |= {"kept": {}} if "kept" in closed else {}
    now |= PLAIN_INPUT if "signal" in closed else {}
    if not added & {*EXTRA_BLOCKS, "dt", "limit"}:
        return design
    loop = bench.loop(before)
    for name in (name for name in EXTRA_BLOCKS if name in added):
        design, now["shaping"] = design.with_block(name, _first(name, loop)), name
    if "dt" in added and not design.dt:
        # The hold then costs about three degrees at crossover.
        design = replace(design, dt=significant(0.1 / loop.pace, 1))
    if "limit" in added and not now["limit"]:
        bounded = loop.report.stable and not loop.impulses
        now["limit"] = significant(0.6 * largest_value(loop.curve("effort")), 2) if bounded else 1.0
    return design


def _first(name: str, loop: Loop) -> Block:
    """A block that makes a visible and usually helpful difference to this loop."""
    pace, plant = significant(loop.pace, 2), loop.blocks["plant"]
    if name == "prefilter":
        return Block(1.0, (Pole(-2 * pace),))
    if name == "feedforward":
        # The inverse of the plant at low frequency, filtered so that it can be built.
        constant, integrators = plant.in_half_plane.low_frequency
        constant *= (2 / plant.dt if plant.dt else 1) ** integrators
        rates = (Zero(0.0), Pole(-5 * pace)) * min(max(integrators, 0), 3)
        return Block(significant(1 / constant, 3), rates)
    if name == "inner":
        # With C it makes a zero at twice the crossover, as a PD controller would.
        controller = loop.blocks["controller"].in_half_plane
        w = pace * (loop.open.dt / 2 if loop.blocks["controller"].dt else 1)
        size = abs(np.polyval(controller.num, 1j * w) / np.polyval(controller.den, 1j * w))
        gain = significant(np.sign(controller.low_frequency[0]) * size / (2 * pace), 2)
        # The rate of an output that can jump, or turn a corner, has to be filtered.
        filters = 0 if plant.dt else max(2 - plant.relative_degree, 0)
        return Block(gain, (Zero(0.0), *[Pole(-5 * pace)] * filters))
    return Block()


def _with_keeper(now: dict[str, Any], design: Design) -> Design:
    request, now["keep"] = now["keep"], None
    if request is None:
        return design
    verb, name = request if isinstance(request, tuple) else ("keep", request)
    kept = now["kept"]
    if verb == "keep":
        spare = (f"design {k}" for k in range(1, MAX_KEPT + 2) if f"design {k}" not in kept)
        now["kept"] = checked_names({**kept, str(name).strip() or next(spare): design})
    elif name not in kept:
        raise ValueError(f"No design is kept as {name!r}.")
    elif verb == "drop":
        now["kept"] = {title: one for title, one in kept.items() if title != name}
    return kept[name] if verb == "recall" else design


def checked_names(kept: Any) -> dict[str, Any]:
    if not isinstance(kept, Mapping):
        raise ValueError('Give kept= a dictionary, such as {"lead": "5(s + 2)/(s + 10)"}.')
    if len(kept) > MAX_KEPT:
        raise ValueError(f"At most {MAX_KEPT} designs can be kept. Forget one first.")
    for name in kept:
        if not isinstance(name, str) or not 0 < len(name) <= _LONGEST_NAME or name == PRESENT:
            raise ValueError(
                f"Name a design with 1 to {_LONGEST_NAME} characters, other than {PRESENT!r}."
            )
    return dict(kept)


def read_design(bench: Bench, given: Any, plant: str, dt: float, declared: Values) -> Design:
    """From a controller, or from a dictionary of blocks by name with any "dt" of its own."""
    if isinstance(given, Design):
        return given
    parts = dict(given) if isinstance(given, Mapping) else {"controller": given}
    dt = sample_time_of(parts.values(), parts.pop("dt", dt))
    if "controller" not in parts or parts.keys() - TITLES.keys():
        raise ValueError(f"A design has a controller, and any of: {', '.join(EXTRA_BLOCKS)}, dt.")
    design = Design((), dt)
    for name, part in parts.items():
        design = design.with_block(name, read_block(part, bench.clock(name, plant, dt), declared))
    return design


def sample_time_of(systems: Collection[Any], dt: Any) -> float:
    """`dt` if that is given, or else that of any sampled system among these; 0 if there is none."""
    if dt is not None and not (isinstance(dt, int | float) and dt == 0):
        check_sample_time(dt)
        return float(dt)
    stated = [sample_time(part) or 0.0 for part in systems if isinstance(part, str)]
    return max([0.0, *stated, *(as_transfer(part).dt for part in systems if hasattr(part, "dt"))])


def _with_parameters(bench: Bench, changes: Changes, before: Values, now: dict[str, Any]) -> None:
    if "kept" in changes:
        now["kept"] = {
            name: read_design(bench, given, now["plant"], now["dt"], now["parameters"])
            for name, given in checked_names(now["kept"]).items()
        }
    designs = [Design(now["blocks"]), *now["kept"].values()]
    now["parameters"] = {**before["parameters"], **now["parameters"]}
    if "parameters" in changes:
        now["parameters"] = bench.parameters(now, designs)
        for name in changes["parameters"]:
            spelling(name, now["parameters"])
    else:
        with suppress(ValueError):  # The explorer will point at the slip in the text.
            now["parameters"] = bench.parameters(now, designs)
    if changes.get("against"):
        now["against"] = spelling(changes["against"], now["parameters"])
    elif now["against"] not in now["parameters"]:
        now["against"] = ""
