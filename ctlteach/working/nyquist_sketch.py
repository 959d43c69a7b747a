"""The Nyquist plot as it is sketched: to scale if it fits, and otherwise squeezed."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from ctlteach.analysis.frequency import LogResponse
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number
from ctlteach.views.scene import Axis, Curve, Item, Label, Markers, Scene, joined

# A plot that stays within this distance of the origin is drawn to scale.
_TRUE_SIZE = 6


def _squeezed(log_value: Array) -> Array:
    """The same angles, with 1 kept at 1 and infinity brought in to 2."""
    return (1 + np.tanh(0.3 * log_value.real)) * np.exp(1j * log_value.imag)


def sketch(
    model: Transfer, marks: Mapping[float, float], whole: bool = False
) -> Callable[[], list[Scene]]:
    """Positive frequencies, or the `whole` curve. `marks` maps frequencies to real crossings."""

    def draw() -> list[Scene]:
        response = LogResponse(model)
        low, high = response.span
        gaps = sorted({p.imag for p in model.poles.tolist() if not p.real and p.imag > 0})
        close = np.geomspace(1e-9, 0.3, 60)
        parts = [np.geomspace(low / 1e6, high * 1e6, 900), response.grid()]
        parts += [w * (1 + side * close) for w in response.singular for side in (-1, 1)]
        w = np.unique(np.concatenate(parts))
        if model.delay:
            end = 2 * math.pi * 8 / model.delay
            w = np.union1d(w[w < end], np.linspace(0, end, 600)[1:])
        w = w[[all(abs(x - gap) > 5e-10 * gap for gap in gaps) for x in w]]
        pieces = [response(part) for part in np.split(w, np.searchsorted(w, gaps)) if len(part)]
        squeeze = max(piece.real.max() for piece in pieces) > math.log(_TRUE_SIZE)
        place = _squeezed if squeeze else np.exp
        # Each arc runs from where one piece leaves for infinity to where the next comes back.
        ends = [(a[-1], b[0]) for a, b in zip(pieces, pieces[1:], strict=False)]
        arcs = [place(np.linspace(a, b, 90)) for a, b in ends]
        arcs += [arc[::-1].conj() for arc in arcs]
        if (count := response.integrators) > 0:
            arcs.append(place(pieces[0][0] + 1j * np.linspace(count * math.pi, 0, 90 * count)))
        curve = joined([place(piece) for piece in pieces])
        mirror, closing = curve[::-1].conj(), joined(arcs) + 0j
        held = np.concatenate([curve, mirror, closing, [-1.2, 0.2]])
        ticks: dict[float, str] | None = {0: "0"} if squeeze else None
        x, y = (
            Axis.fitting("Real", "", held.real),
            Axis.fitting("Imaginary", "", held.imag, [-0.5, 0.5]),
        )
        x, y = (Axis(a.name, "", a.low, a.high, ticks=ticks) for a in (x, y))
        frame = Scene("", x, y)
        items: list[Item] = [frame.rule(x=0, style="axis"), frame.rule(y=0, style="axis")]
        items.append(Curve(curve.real, curve.imag, "loop", "ω > 0", arrows=2))
        if whole:
            items.append(Curve(mirror.real, mirror.imag, "loop", "ω < 0", dashed=True, arrows=2))
            items += [
                Curve(closing.real, closing.imag, "controller", "arc at infinity", arrows=2)
            ] * bool(arcs)
        items += [Markers([-1], [0], "plus", "forbidden"), Label(-1, 0, "−1", "forbidden")]
        for value in marks.values():
            at = math.copysign(abs(place(np.array([math.log(abs(value))]))[0]), value)
            items += [
                Markers([at], [0], "dot", "loop"),
                Label(at, 0, number(value, digits=3), "loop"),
            ]
        note = "Not to scale: distances from the origin are squeezed, and angles are true." * bool(
            squeeze
        )
        return [Scene("Nyquist plot", x, y, items, equal=True, note=note)]

    return draw
