"""The root locus against a parameter that is not the gain."""

from collections.abc import Callable, Collection
from dataclasses import replace

from ctlteach.analysis.branches import trace
from ctlteach.analysis.closed_loop import PADE_ORDER, Loop
from ctlteach.analysis.loop import typical_gain
from ctlteach.analysis.parameter_locus import LoopAt, auxiliary_loop
from ctlteach.analysis.specs import Specs
from ctlteach.models.transfer import Transfer
from ctlteach.views.locus_panel import root_locus
from ctlteach.views.scene import Changes, Curve, Handle, Item, Label, Scene


def parameter_locus(
    loop_at: LoopAt,
    name: str,
    value: float,
    move: Callable[[float], Changes] | None = None,
    specs: Specs | None = None,
    overlays: Collection[str] = (),
) -> Scene:
    """The poles of `loop_at(x)` as x grows from zero through `value`, where they are marked.

    Dragging one calls `move` with the new value. The crosses and rings are where the branches
    start and end, and are no roots of the real loop. A parameter that multiplies the highest
    power, as a mass does, gives the locus against its reciprocal.
    """
    model, sign = auxiliary_loop(loop_at, name, value), -1 if value < 0 else 1
    power = -1 if model.relative_degree < 0 else 1
    unit = (model if power > 0 else Transfer(model.den, model.num, dt=model.dt)).scaled(sign)
    gain = abs(value) ** power if value else typical_gain(unit) * 1e-9**power
    shown = "−" * (sign < 0) + "1/" * (power < 0) + name
    scene = root_locus(Loop(unit, gain), gain, specs=specs, overlays=overlays)

    def dragged(handle: Handle, change: Callable[[float], Changes]) -> Handle:
        def to(x: float, y: float) -> Changes:
            # A drag may change a gain by only so many times, which would never leave zero.
            new = handle.move(x, y)["gain"] if value else trace(unit).nearest_gain(unit, x + 1j * y)
            return change(sign * new**power)

        return replace(handle, move=to)

    items: list[Item] = []
    for item in scene.items:
        if isinstance(item, Handle) and item.shape == "square":
            items += [dragged(item, move)] if move else []
        elif isinstance(item, Label):
            items.append(replace(item, text=item.text.replace("K =", f"{shown} =")))
        elif isinstance(item, Curve) and item.hover:
            hover = [(shown if label == "gain" else label, *rest) for label, *rest in item.hover]
            items.append(replace(item, hover=hover))  # type: ignore[arg-type]
        else:
            items.append(item)
    late = loop_at(value or 1).open.delay
    note = f"Dead time drawn by a Padé model of order {PADE_ORDER}" if late else scene.note
    return replace(scene, title=f"Root locus against {shown}", items=items, note=note)
