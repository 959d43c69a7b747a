"""The figures under the studio's plots, and the Tune button, which works to them."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.structure import OUTSIDE, broken_at
from ctlteach.design.sampled_loop import bode_factor, sampled_loop
from ctlteach.explorers.bench import Bench, Values, nominal
from ctlteach.explorers.blocks import Block
from ctlteach.explorers.studio_panels import is_simulated
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number
from ctlteach.views.controller_text import controller_readouts
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.sampled_panels import sampled_readouts
from ctlteach.views.scene import Changes, Readout
from ctlteach.views.structure_diagram import SYMBOLS

# What each block reads and writes in the program of a sampled design.
_SIGNALS = {
    "prefilter": ("r", "f"),
    "controller": ("e", "c"),
    "inner": ("y", "q"),
    "inner_controller": ("d", "b"),
    "feedforward": ("r", "a"),
}


def _blocks(bench: Bench, values: Values) -> list[Readout]:
    """The controller and the block being shaped. In z, the program of every block."""
    design, shown = bench.design(values), []
    several = len(design.blocks) > 1
    for name, block in design.blocks:
        dt, gain = bench.clock(name, values["plant"], design.dt), block.gain
        if name == values["shaping"]:
            gain = values["sign"] * values["gain"]
        elif name != "controller" and not dt:
            continue
        elif values["form"] == "root":
            gain *= bode_factor(block.sections, dt)
        model = block.transfer(nominal(values), dt)
        first, *rest = controller_readouts(model, values["form"], gain)
        if name in ("controller", values["shaping"]):
            shown.append(replace(first, label=first.label.replace("C", SYMBOLS[name], 1)))
        if dt and several:
            reads, writes = _SIGNALS[name]
            line = rest[0].text.replace("e[", f"{reads}[").replace("u[", f"{writes}[")
            rest[0] = Readout(f"{SYMBOLS[name]}:", line)
        shown += rest if dt or name == "controller" else []
    return shown + ([_wiring(dict(design.blocks), design.dt)] if design.dt and several else [])


def _wiring(blocks: Collection[str], dt: float) -> Readout:
    sums = [f"e = {'f' if 'prefilter' in blocks else 'r'} - measured y"]
    effort = "c - q" if "inner" in blocks else "c"
    if "inner_controller" in blocks:
        sums, effort = [*sums, f"d = {effort}"], "b"
    sums.append(f"u = {effort}{' + a' * ('feedforward' in blocks)}")
    sums += ["q is the output of Hi"] * ("inner" in blocks)
    return Readout(f"Every {number(dt, 's')}", "; ".join(sums))


def readouts(bench: Bench, loop: Loop, **values: Any) -> list[Readout]:
    shown = _blocks(bench, values)
    try:
        _ = loop.report
    except ValueError:  # The panels give the reason.
        return shown
    family, shaped = bench.family(values), values["shaping"]
    shown += loop_readouts(family if len(family) > 1 else loop, values["specs"])
    whose = " (nominal)" * (len(family) > 1)
    shown += [replace(r, label=r.label + whose) for r in sampled_readouts(loop, values["specs"])]
    if shaped not in ("controller", *OUTSIDE) and loop.report.stable:
        margin = number(broken_at(loop, shaped).report.phase_margin, "°", 3)
        shown.append(Readout(f"Phase margin at {SYMBOLS[shaped]}{whose}", margin))
    notes = [values["tuned"]]
    if dict(values["blocks"]).keys() & {"inner", "inner_controller"}:
        notes.append("Unless marked, margins, Ms and Mt are those of the loop broken at C.")
    if is_simulated(values):
        notes.append("These figures are for a unit reference step, with no limit on the actuator.")
    return shown + [Readout("", note) for note in notes if note]


def tuned(bench: Bench, _: Loop, **values: Any) -> Changes:
    """A new controller for every plant of the family, with the other blocks left as they are."""
    from ctlteach.design.tune import tune_loops

    design = bench.design(values).with_block("controller", Block())
    parts = bench.members(values).each(
        lambda member: bench.parts(member[0], values["sensor"], design, member[1])
    )

    def close(name: str, controller: Transfer) -> Loop:
        return sampled_loop(**parts[name] | {"controller": controller}, dt=design.dt)

    seen = parts.each(lambda blocks: sampled_loop(**blocks, dt=design.dt).open)
    found = tune_loops(seen, close, values["specs"], values["tune_form"])
    controller = [found.gain, *found.sections]
    return {"controller": controller, "shaping": "controller", "tuned": found.summary}
