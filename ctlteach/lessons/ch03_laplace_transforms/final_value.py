"""The final value theorem gives a number whether or not there is a final value."""

from dataclasses import replace

import numpy as np

from ctlteach.analysis.response import step_curve
from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number, polynomial_text
from ctlteach.views.plane import plane
from ctlteach.views.scene import Axis, Curve, Handle, Item, Readout, Scene, box


def final_value_explorer(*, kind: str = "pair", real: float = -0.5) -> Explorer:
    """Drag the poles of sY(s) over the imaginary axis; `kind` is "pair" or "one pole"."""
    controls = {
        "kind": Choice(["pair", "one pole"], kind, label="Poles"),
        "real": Slider(-3, 2, real, step=0.05, label="Real part", unit="1/s"),
        "imag": Slider(
            0.5, 4, 2, step=0.1, label="Imaginary", unit="rad/s", shown=lambda kind: kind == "pair"
        ),
    }
    return Explorer(
        _s_times_y, controls, [_plane, _signal], readouts=_readouts, title="Final value"
    )


def _s_times_y(kind: str, real: float, imag: float) -> Transfer:
    den = [1, -2 * real, real**2 + imag**2] if kind == "pair" else [1, -real]
    return Transfer(np.array([3.0]), np.array(den, float))


def _plane(_: Transfer, kind: str, real: float, imag: float) -> Scene:
    frame = plane("Poles of sY(s)", [-3, 2, 3.7j])

    def move(x: float, y: float) -> dict[str, float]:
        return {"real": round(x, 1) + 0.0} | ({"imag": round(abs(y), 1)} if kind == "pair" else {})

    heights = (imag, -imag) if kind == "pair" else (0,)
    handles = [Handle(real, y, "Pole", move, "cross") for y in heights]
    items = [box(0, 1e4, -1e4, 1e4), *frame.items, *handles]
    return replace(frame, items=items, equal=False)


def _signal(model: Transfer) -> Scene:
    t = np.linspace(0, 12, 601)
    y, (limit, integrators) = step_curve(model)(t)[0], model.low_frequency
    items: list[Item] = [Curve(t, y.clip(-1e4, 1e4), "output", "y(t)")]
    if not integrators:
        items.append(Curve([0, 12], [limit] * 2, "comparison", "limit of sY", dashed=True))
    reach = 6 * abs(limit)
    axis = Axis.fitting("y", "", y.clip(-reach, reach), limit, margin=0.15)
    return Scene("The signal", Axis("Time", "s", 0, 12), axis, items)


def _readouts(model: Transfer) -> list[Readout]:
    limit, integrators = model.low_frequency
    settles = not step_curve(model).trouble
    undamped = model.poles.imag.any() and not model.poles.real.any()
    fate = "none, y oscillates for ever" if undamped else "none, y grows without limit"
    return [
        Readout("sY(s)", f"3/({polynomial_text(model.den)})".replace("^2", "²")),
        Readout("Limit of sY", "∞" if integrators else number(limit, digits=3)),
        Readout("Final value", number(limit, digits=3) if settles else fate, settles),
    ]
