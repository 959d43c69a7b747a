"""The labelled figures of lesson 19."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from ctlteach.lessons.shared.figures import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    TEAL,
    arrow,
    canvas,
    label,
    plane,
)


def _phase_plane(ax: Axes, corner: complex, opposite: complex) -> None:
    plane(ax, corner, opposite)
    ax.set(xlabel="$x_1$", ylabel="$x_2$", aspect="auto")


def _draw(ax: Axes, path: Any, colour: str = BLUE, head: float = 0.3) -> None:
    """A path of points x1 + j x2, with an arrowhead at this fraction of its length."""
    ax.plot(path.real, path.imag, color=colour, lw=1.5)
    along = np.abs(np.diff(path)).cumsum()
    k = np.searchsorted(along, head * along[-1])
    arrow(ax, path[k], path[k + 1], colour)


def _motion(a1: float, a0: float, start: complex, until: float) -> Any:
    """The path of x'' + a1 x' + a0 x = 0."""
    roots = np.roots([1, a1, a0])
    sizes = np.linalg.solve(np.array([[1, 1], roots]), np.array([start.real, start.imag]))
    modes = sizes * np.exp(np.outer(np.linspace(0, until, 400), roots))
    return modes.sum(axis=1).real + 1j * (modes @ roots).real


def portraits() -> Figure:
    figure, axes = canvas(8.4, 2.5, columns=4)
    for ax, (name, a1, a0, until, starts) in zip(
        axes,
        (
            ("Node", 2.5, 1, 8, (2j, 1 + 2j, -0.6 + 2j, -1.6 + 2j)),
            ("Focus", 0.5, 1, 14, (1.9j,)),
            ("Centre", 0, 1, 3.15, (0.6j, 1.2j, 1.8j)),
            ("Saddle", 0, -1, 3, (-2 + 2.2j, -2 + 1.8j, -2 + 2j)),
        ),
        strict=True,
    ):
        _phase_plane(ax, -2 - 2j, 2 + 2j)
        ax.set(title=name, xticks=[], yticks=[], aspect="equal")
        for root in np.roots([1, a1, a0]):
            if not root.imag:
                ax.axline((0, 0), slope=root.real, color=TEAL, ls="--", lw=1)
        for start in (*starts, *(-start for start in starts)):
            _draw(ax, _motion(a1, a0, start, until), head=0.2)
    return figure


def node_path() -> Figure:
    figure, ax = canvas(5.2, 3.4)
    _phase_plane(ax, -1 - 1.6j, 2 + 2.5j)
    for slope, name, at in ((-1, "slow line", 1.62 - 1.1j), (-4, "fast line", -0.7 + 1.6j)):
        ax.axline((0, 0), slope=slope, color=TEAL, ls="--", lw=1.2)
        label(ax, at, name, TEAL)
    _draw(ax, _motion(5, 4, 1 + 2j, 6))
    ax.plot(1, 2, "o", color=BLUE)
    label(ax, 1.5 + 2.05j, "start: slope −7", BLUE)
    return figure


def switching() -> Figure:
    figure, ax = canvas(6, 3.4)
    _phase_plane(ax, -5 - 3j, 5 + 3j)
    speed = np.linspace(-3, 3, 200)
    ax.plot(-speed * np.abs(speed) / 2, speed, color=ORANGE, lw=4, alpha=0.6)
    speed = np.linspace(0, 2, 100)
    _draw(ax, speed**2 / 2 - 4 + 1j * speed, head=0.5)
    _draw(ax, (-(speed**2) / 2 + 1j * speed)[::-1], head=0.5)
    ax.plot([-4, -2], [0, 2], "o", color=BLUE)
    label(ax, -4 - 0.35j, "start", BLUE)
    label(ax, -1.2 + 2.3j, "switch", BLUE)
    label(ax, 2.5 + 1.4j, "above: $u = -U$")
    label(ax, -2.5 - 1.6j, "below: $u = +U$")
    label(ax, 3.2 - 1.4j, "switching curve", ORANGE)
    return figure


def sector() -> Figure:
    figure, (left, right) = canvas(8, 3.4, columns=2)
    low, high, y = 0.2, 1, np.linspace(-3, 3, 200)
    plane(left, -3 - 2.6j, 3 + 2.6j)
    left.set(xlabel="$y$", ylabel="$f(y)$", title="The sector")
    left.fill_between(y, low * y, high * y, color=RED, alpha=0.15, lw=0)
    for slope, name, at in ((low, "slope $k_1$", 2.1 - 0.3j), (high, "slope $k_2$", 1.2 + 2.15j)):
        left.plot(y, slope * y, color=RED, lw=1)
        label(left, at, name, RED)
    left.plot(y, y * (0.6 + 0.3 * np.cos(2.5 * y)), color=ORANGE, lw=2)
    plane(right, -5.6 - 3.2j, 2 + 3.2j)
    right.set(title="Its disc")
    centre, radius = -(1 / low + 1 / high) / 2, (1 / low - 1 / high) / 2
    right.add_patch(Circle((centre, 0), radius, color=RED, alpha=0.15))
    right.set_xticks([-1 / low, -1 / high], ["$-1/k_1$", "$-1/k_2$"])
    right.plot([-1 / low, -1 / high], [0, 0], "o", color=RED, ms=4)
    s = 1j * np.linspace(0, 12, 2000)
    plant = 1 / (s**2 + 0.4 * s + 1)
    _draw(right, plant)
    right.plot(plant.real, -plant.imag, "--", color=GREY, lw=1)
    label(right, 0.6 - 1.2j, r"$G(j\omega)$", BLUE)
    return figure
