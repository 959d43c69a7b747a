"""A path drawn over the level sets of a candidate Lyapunov function."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from contourpy import contour_generator

from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.shared.nonlinear_drawing import framed, start_handle, with_rules
from ctlteach.lessons.shared.phase_plane import Field, trajectory
from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import number
from ctlteach.views.scene import Axis, Curve, Item, Readout, Region, Scene, joined


class Example(NamedTuple):
    """`proved` is the level below which V is known to fall all the way to the origin."""

    field: Field
    V: Callable[[Any, Any], Any]
    levels: tuple[float, ...]
    proved: float


def _spring(x: Any, v: Any) -> tuple[Any, Any]:
    return v, -4 * x - v


EXAMPLES = {
    "pendulum, energy": Example(
        lambda x, v: (v, -np.sin(x) - 0.5 * v),
        lambda x, v: v * v / 2 + 1 - np.cos(x),
        (0.25, 0.75, 1.35, 2, 3, 4.5),
        2,
    ),
    "spring, circles": Example(_spring, lambda x, v: x * x + v * v, (0.5, 2, 4.5, 8, 12.5), 0),
    "spring, from P": Example(
        _spring,
        lambda x, v: (21 * x * x + 2 * x * v + 5 * v * v) / 8,
        (0.5, 2, 5, 10, 20),
        math.inf,
    ),
    "fading damper": Example(
        lambda x, v: (v, -x - (1 - x * x) * v), lambda x, v: x * x + v * v, (0.25, 1, 2.25, 4, 9), 1
    ),
}
_X, _Y = Axis("x₁", "", -4, 4), Axis("x₂", "", -3.2, 3.2)
_UNTIL = 25
Path = tuple[Array, Array, Array]


def level_sets_explorer(*, example: str = "pendulum, energy") -> Explorer:
    """Drag the initial state. The shading is where V rises; V against time is on the right."""

    def design(example: str, x1: float, x2: float) -> Path:
        # Far out the fading damper is stiff, so the path is not followed beyond the picture.
        return trajectory(EXAMPLES[example].field, (x1, x2), _UNTIL, bound=12)

    controls = {
        "example": Choice(list(EXAMPLES), example, label="System, V"),
        "x1": Slider(_X.low, _X.high, -0.5, label="Start x₁"),
        "x2": Slider(_Y.low, _Y.high, 1.8, label="Start x₂"),
    }
    return Explorer(
        design, controls, [_plane, _decay], readouts=_readouts, title="Lyapunov explorer"
    )


def _rate(example: Example, x1: Any, x2: Any) -> Any:
    """dV/dt, exact to rounding, from a tiny imaginary step along the flow."""
    f1, f2 = example.field(x1, x2)
    return np.imag(example.V(x1 + 1e-30j * f1, x2 + 1e-30j * f2)) * 1e30


@cache
def _scenery(name: str) -> list[Item]:
    example = EXAMPLES[name]
    x1, x2 = np.meshgrid(np.linspace(-7, 7, 280), np.linspace(-5, 5, 200))
    rate = _rate(example, x1, x2)
    heights, rates = (contour_generator(x1, x2, z) for z in (example.V(x1, x2), rate))

    def outline(pieces: Any) -> tuple[Array, Array]:
        return joined([p[:, 0] for p in pieces]), joined([p[:, 1] for p in pieces])

    rings = [piece for level in example.levels for piece in heights.lines(level)]
    items: list[Item] = [Curve(*outline(rings), "noise", "V constant")]
    if rate.max() > 1e-9:
        items.insert(0, Region(*outline(rates.filled(1e-9, rate.max() + 1)[0]), label="V rises"))
    if 0 < example.proved < math.inf:
        items.append(
            Curve(*outline(heights.lines(example.proved)), "comparison", f"V = {example.proved:g}")
        )
    return items


def _plane(path: Path, example: str, x1: float, x2: float) -> Scene:
    items = [*_scenery(example), Curve(*path[1:]), start_handle(x1, x2)]
    return with_rules(Scene("Phase plane", _X, _Y, items, equal=True))


def _decay(path: Path, example: str) -> Scene:
    V = EXAMPLES[example].V(*path[1:])
    y = framed("V", V, 3 * V[0] + 1)
    return Scene("V along the path", Axis("Time", "s", 0, _UNTIL), y, [Curve(path[0], V)])


def _readouts(path: Path, example: str, x1: float, x2: float) -> list[Readout]:
    chosen, (_, xs, vs) = EXAMPLES[example], path
    start, falls = float(chosen.V(x1, x2)), bool(_rate(chosen, xs, vs).max() <= 1e-12)
    # The pendulum's energy is also low in the valleys beyond the top, a whole turn away.
    proved = start < chosen.proved and (abs(x1) < math.pi or math.isinf(chosen.proved))
    home = math.hypot(xs[-1], vs[-1]) < 0.1
    return [
        Readout("V at the start", number(start, digits=3)),
        Readout("V never rises", "yes" if falls else "no", falls),
        Readout("Return proved by V", "yes" if proved else "no", proved),
        Readout(f"At the origin after {_UNTIL} s", "yes" if home else "no", home),
    ]
