"""Walk round the Nyquist contour and watch the turns about -1 add up."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.nyquist_path import AXIS, INDENTATION, Path, nyquist_path
from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import number
from ctlteach.views.plane import roots
from ctlteach.views.readouts import verdict
from ctlteach.views.scene import Axis, Curve, Handle, Item, Label, Markers, Readout, Scene

LOOPS = (
    "1/(s + 1)^3",
    "1/(s(s + 1)^2)",
    "(s + 1)/(s(s/10 - 1))",
    "(s + 10)^2/s^3",
    "(s^2 + 3)/(s + 1)^2",
    "1/((s + 1)(s^2 + 4))",
)
# Both planes are drawn true out to this radius and squeezed beyond, with infinity at twice it.
_TRUE = 2.0
_INDENTATION = 0.3
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 97))


class Walk(NamedTuple):
    """`contour` and `image` are the path as drawn, and `progress` runs from 0 to 100 along it."""

    loop: Loop
    path: Path
    contour: Array
    image: Array
    progress: Array

    def reached(self, position: float) -> int:
        return min(int(np.searchsorted(self.progress, position)), len(self.progress) - 1)


def nyquist_contour_explorer(
    *, loop: str = LOOPS[0], gain: float = 12, position: float = 33
) -> Explorer:
    """Walk round the Nyquist contour, and count the encirclements of -1.

    Parameters
    ----------
    loop : str
        The plant G, as text, with no dead time.
    gain : float
        The gain K in L = KG, of either sign.
    position : float
        How much of the contour has been walked, in per cent, clockwise from the origin.

    Returns
    -------
    Explorer

    Examples
    --------
    >>> nyquist_contour_explorer(gain=12).design.loop.report.encirclements
    2
    """
    controls = {
        "loop": Choice(list(dict.fromkeys([*LOOPS, loop])), loop, label="Plant G"),
        "sign": Choice({"+K": 1, "−K": -1}, -1 if gain < 0 else 1, label="Sign"),
        "gain": Slider(0.1, 100, abs(gain), log=True, label="Gain K"),
        "position": Slider(0, 100, position, step=0.25, unit="%", label="Walked"),
    }
    return Explorer(
        _walk,
        controls,
        [_contour, _image, _turns],
        readouts=_readouts,
        title="Nyquist contour explorer",
        layout="AABBB;AABBB;CCBBB",
        height=400,
    )


def _squeezed(z: Array) -> Array:
    """Keeps every direction from the origin, and so every count of turns about it."""
    size = np.maximum(np.abs(z), _TRUE)
    return z * (2 * _TRUE - _TRUE**2 / size) / size


def _in_plane(s: Array, loop: Loop) -> Array:
    """Where points of the s-plane are drawn: squeezed, with room made round poles on the axis."""
    poles = loop.open.poles
    corners = [abs(root) for root in (*poles, *loop.open.zeros) if root]
    unit = float(np.mean(corners or [1.0])) / 1.4
    drawn = _squeezed(s / unit)
    for pole in np.unique(_squeezed(poles[poles.real == 0] / unit)):
        away = drawn - pole
        push = np.maximum(_INDENTATION - np.abs(away) / 2, 0)
        drawn = drawn + np.where(away == 0, 0, push * np.exp(1j * np.angle(away)))
    return drawn


def _walk(loop: str, sign: int, gain: float) -> Walk:
    closed = Loop(loop, sign * gain)
    path = nyquist_path(closed)
    contour, image = _in_plane(path.s, closed), _squeezed(1 + path.value) - 1
    length = np.append(0, np.cumsum(np.abs(np.diff(contour)) + 2 * np.abs(np.diff(image))))
    return Walk(closed, path, contour, image, 100 * length / length[-1])


def _trail(walk: Walk, points: Array, position: float) -> list[Item]:
    k = walk.reached(position)
    done, detour = points[: k + 1], np.where(walk.path.part == AXIS, np.nan, 1)

    def move(x: float, y: float) -> dict[str, float]:
        # Where the curve overlaps itself, stay on the stretch that is being walked.
        cost = np.abs(points - complex(x, y)) + 0.004 * np.abs(walk.progress - position)
        return {"position": float(walk.progress[np.argmin(cost)])}

    return [
        Curve(points.real * detour, points.imag * detour, "highlight"),
        Curve(points.real, points.imag, "reference"),
        Curve(done.real, done.imag, "loop", arrows=2),
        Handle(points[k].real, points[k].imag, "walker", move, "dot", "disturbance"),
    ]


def _ticks(values: Sequence[float]) -> dict[float, str]:
    """True values at the places to which squeezing about -1 moves them."""
    places = _squeezed(np.array(values) + 1.0) - 1
    named = {float(place): f"{value:g}" for place, value in zip(places, values, strict=True)}
    ends = {-1 - 2 * _TRUE: "-∞", -1 + 2 * _TRUE: "∞"}
    return {place: text.replace("-", "−") for place, text in (named | ends).items()}


def _frame(title: str, left: float, right: float, items: list[Item]) -> Scene:
    # Squeezing bends every line but the real axis, so only that one has numbers.
    x = Axis("Real, squeezed", "", left, right, ticks=_ticks([-5, -2, -1, 0, 1, 3]))
    y = Axis("Imaginary", "", -4.3, 4.3, ticks={})
    scene = Scene(title, x, y, equal=True)
    return replace(
        scene, items=[scene.rule(x=0, style="axis"), scene.rule(y=0, style="axis"), *items]
    )


def _contour(walk: Walk, position: float) -> Scene:
    loop = walk.loop
    items = [
        *_trail(walk, walk.contour, position),
        roots(_in_plane(loop.open.poles, loop), "cross", "plant", "open loop"),
        roots(_in_plane(loop.open.zeros, loop), "ring"),
        roots(_in_plane(loop.poles, loop), "square", "effort", "closed loop"),
    ]
    return replace(_frame("s, not to scale", -4, 4.3, items), bare=True)


def _image(walk: Walk, position: float) -> Scene:
    at, edge = walk.image[walk.reached(position)], 2 * _TRUE * _CIRCLE - 1
    items = [
        Curve(edge.real, edge.imag, "guide"),
        Label(edge[12].real, edge[12].imag, "infinity"),
        Curve([-1, at.real], [0, at.imag], "disturbance", "1 + L"),
        *_trail(walk, walk.image, position),
        Markers([-1], [0], "plus", "forbidden"),
    ]
    return _frame("Its image L = KG (distant parts squeezed)", -5.3, 3.3, items)


def _turns(walk: Walk, position: float) -> Scene:
    k, turns = walk.reached(position), walk.path.turns
    items = [
        Curve(walk.progress, turns, "reference"),
        Curve(walk.progress[: k + 1], turns[: k + 1], "disturbance"),
    ]
    y = Axis.fitting("Turns", "", turns, [-0.5, 0.5])
    return Scene("Clockwise turns of 1 + L", Axis("Walked", "%", 0, 100), y, items)


def _readouts(walk: Walk, position: float) -> list[Readout]:
    k, path, report = walk.reached(position), walk.path, walk.loop.report
    place = f"ω = {number(path.s[k].imag, 'rad/s', 3)}" if path.part[k] == AXIS else path.part[k]
    value = complex(path.value[k])
    polar = f"{number(abs(value), digits=3)} ∠ {round(np.angle(value, deg=True))}°"
    count = (
        "none, since the curve passes through −1"
        if report.encirclements is None
        else f"Z = N + P = {report.encirclements} + {report.open_loop_rhp} "
        f"= {number(report.closed_loop_rhp)}"
    )
    return [
        Readout("Now at", str(place)),
        Readout("L there", "infinite" if path.part[k] == INDENTATION else polar),
        Readout("Turns so far", number(round(path.turns[k], 2))),
        Readout("Full count", count),
        verdict(walk.loop),
    ]
