"""The portraits of x'' + a1 x' + a0 x = 0: node, focus, centre and saddle."""

from typing import NamedTuple

import numpy as np

from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.shared.nonlinear_drawing import arrows, framed, start_handle, with_rules
from ctlteach.lessons.shared.phase_plane import Field, equilibrium_kind, trajectory
from ctlteach.models import polynomial
from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import root_list
from ctlteach.views.scene import Axis, Curve, Item, Readout, Scene

_X, _Y = Axis("x₁", "", -3, 3), Axis("x₂", "", -4, 4)


class Portrait(NamedTuple):
    field: Field
    eigenvalues: Array
    path: tuple[Array, Array, Array]


def phase_portrait_explorer(*, a1: float = 6, a0: float = 5) -> Explorer:
    """Drag the initial state. Each real eigenvalue has a straight path with that slope."""
    controls = {
        "a1": Slider(-2, 8, a1, step=0.05, label="Damping a₁"),
        "a0": Slider(-4, 9, a0, step=0.05, label="Stiffness a₀"),
        "x1": Slider(_X.low, _X.high, 1.5, label="Start x₁"),
        "x2": Slider(_Y.low, _Y.high, 3, label="Start x₂"),
    }
    return Explorer(
        _portrait, controls, [_plane, _signals], readouts=_readouts, title="Phase-plane explorer"
    )


def _portrait(a1: float, a0: float, x1: float, x2: float) -> Portrait:
    def field(x: float, v: float) -> tuple[float, float]:
        return v, -a0 * x - a1 * v

    return Portrait(
        field, polynomial.roots(np.array([1.0, a1, a0])), trajectory(field, (x1, x2), 8)
    )


def _plane(portrait: Portrait, x1: float, x2: float) -> Scene:
    items: list[Item] = [arrows(portrait.field, _X, _Y)]
    slopes = sorted((s.real for s in portrait.eigenvalues if not s.imag), key=abs)
    for slope, name, style in zip(
        slopes, ("slow", "fast"), ("comparison", "disturbance"), strict=False
    ):
        items.append(
            Curve([-99, 99], [-99 * slope, 99 * slope], style, f"{name} line", dashed=True)
        )
    items += [Curve(*portrait.path[1:]), start_handle(x1, x2)]
    return with_rules(Scene("Phase plane", _X, _Y, items))


def _signals(portrait: Portrait) -> Scene:
    t, x1, x2 = portrait.path
    items = [Curve(t, x1, "output", "x₁"), Curve(t, x2, "effort", "x₂")]
    return Scene(
        "Against time", Axis("Time", "s", 0, 8), framed("State", np.append(x1, x2), 10), items
    )


def _readouts(portrait: Portrait, a1: float, a0: float) -> list[Readout]:
    return [
        Readout("Origin", equilibrium_kind(a1, a0), a1 > 0 and a0 > 0),
        Readout("Eigenvalues", root_list(portrait.eigenvalues.tolist(), 3)),
    ]
