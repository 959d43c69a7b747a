"""The labelled figures of lesson 02."""

import cmath

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from ctlteach.analysis.response import step_curve
from ctlteach.lessons.shared.figures import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    TEAL,
    angle,
    arrow,
    block,
    canvas,
    diagram,
    label,
)
from ctlteach.models.plants import plant


def _line(ax: Axes, *points: complex, colour: str = INK, style: str = "-") -> None:
    path = np.array(points, complex)
    ax.plot(path.real, path.imag, style, color=colour, lw=1.3)


def _zigzag(ax: Axes, start: complex, end: complex, name: str) -> None:
    """A level spring, or a resistor."""
    teeth = (start + end) / 2 + np.linspace(-0.24, 0.24, 9)
    _line(ax, start, *(teeth + 0.09j * np.array([0, 1, -1, 1, -1, 1, -1, 1, 0])), end)
    label(ax, (start + end) / 2 + 0.25j, name)


def _damper(ax: Axes, start: complex, end: complex, name: str) -> None:
    at = (start + end) / 2
    _line(ax, start, at - 0.15)
    _line(ax, at + 0.15 + 0.11j, at - 0.15 + 0.11j, at - 0.15 - 0.11j, at + 0.15 - 0.11j)
    _line(ax, at + 0.07j, at - 0.07j, at, end)
    label(ax, at - 0.27j, name)


def _wall(ax: Axes, at: complex, side: int) -> None:
    _line(ax, at - 0.55j, at + 0.55j)
    for height in np.linspace(-0.45, 0.55, 8):
        _line(ax, at + 1j * height, at + 1j * height + 0.1 * side - 0.1j, colour=GREY)


def _position(ax: Axes, at: complex, name: str) -> None:
    _line(ax, at - 0.08j, at + 0.08j, colour=BLUE)
    arrow(ax, at, at + 0.45, BLUE)
    label(ax, at + 0.62, name, BLUE)


def _force(ax: Axes, start: complex, end: complex, name: str) -> None:
    arrow(ax, start, end, ORANGE)
    label(ax, (start + end) / 2 + 0.16j, name, ORANGE)


def first_order() -> Figure:
    figure, ax = canvas(6.5, 3.3)
    t, response = np.linspace(0, 100, 201), step_curve(500 * plant("car"))
    ax.plot(t, response(t)[0], color=BLUE, lw=2)
    ax.axhline(10, color=GREY, ls="--")
    times = np.array([20.0, 40, 60])
    for time, speed, name in zip(times, response(times)[0], ("τ", "2τ", "3τ"), strict=True):
        _line(ax, time, time + 1j * speed, colour=TEAL, style=":")
        ax.plot(time, speed, "o", color=TEAL)
        label(ax, time + 1.5 + 1j * (speed - 0.7), f"{10 * speed:.0f} % at {name}", TEAL, ha="left")
    speed = response(times)[0][0]
    _line(ax, 1j * speed, 20 + 1j * speed, colour=TEAL, style=":")
    label(ax, 2 + 10.6j, "final value $Ku_0$", ha="left")
    ax.set(xlim=(0, 100), ylim=(0, 11.5), xlabel="Time (s)", ylabel="Speed (m/s)")
    return figure


def mass_and_spring() -> Figure:
    figure, ax = diagram(7, 2.1)
    _wall(ax, 0.3 + 1j, -1)
    _zigzag(ax, 0.3 + 1.22j, 1.6 + 1.22j, "$k$")
    _damper(ax, 0.3 + 0.78j, 1.6 + 0.78j, "$b$")
    for x in (2.05, 5.4):
        block(ax, x + 1j, "$m$", height=0.9)
        _force(ax, x + 0.45 + 1j, x + 1.2 + 1j, "$F$")
        _position(ax, x + 1.75j, "$x$")
    _force(ax, 4.95 + 1.22j, 4.1 + 1.22j, "$kx$")
    _force(ax, 4.95 + 0.72j, 4.1 + 0.72j, r"$b\dot x$")
    label(ax, 1.8 + 0.18j, "the machine")
    label(ax, 5.4 + 0.18j, "its free-body diagram")
    return figure


def trolleys() -> Figure:
    figure, ax = diagram(7.4, 2.6)
    for x, mass, name in ((1.5, "1 kg", "$x_1$"), (5.4, "2 kg", "$x_2$")):
        block(ax, x + 1.7j, mass, height=0.6)
        for side in (-0.25, 0.25):
            ax.add_patch(Circle((x + side, 1.33), 0.07, fc="white", ec=INK))
        block(ax, x + 0.5j, mass, height=0.6)
        _position(ax, x + 2.3j, name)
    for y in (1.7j, 0.5j):
        _force(ax, 0.3 + y, 1.05 + y, "$u$")
    _zigzag(ax, 1.95 + 1.7j, 4.95 + 1.7j, "4 N/m")
    _damper(ax, 5.85 + 1.7j, 7.1 + 1.7j, "3 N s/m")
    _wall(ax, 7.1 + 1.7j, 1)
    _force(ax, 3.15 + 0.5j, 1.95 + 0.5j, "$4(x_1 - x_2)$")
    _force(ax, 3.75 + 0.5j, 4.95 + 0.5j, "$4(x_1 - x_2)$")
    _force(ax, 6.7 + 0.5j, 5.85 + 0.5j, r"$3\dot x_2$")
    return figure


def circuits() -> Figure:
    figure, ax = diagram(7.4, 2.3)
    _zigzag(ax, 0.4 + 1.6j, 1.8 + 1.6j, "$R$")
    _line(ax, 2.5 + 1.6j, 1.8 + 1.6j, 1.8 + 1.1j, 1.65 + 1.1j, 1.95 + 1.1j)
    _line(ax, 1.65 + 1j, 1.95 + 1j, 1.8 + 1j, 1.8 + 0.5j, 0.4 + 0.5j, 2.5 + 0.5j)
    _line(ax, 5.3 + 1.35j, 6.1 + 0.9j, 5.3 + 0.45j, 5.3 + 1.35j)
    _line(ax, 3.5 + 1.1j, 3.9 + 1.1j)
    _line(ax, 4.5 + 1.1j, 5.3 + 1.1j, 5 + 1.1j, 5 + 1.85j, 5.4 + 1.85j)
    _line(ax, 6 + 1.85j, 6.4 + 1.85j, 6.4 + 0.9j, 6.1 + 0.9j, 6.9 + 0.9j)
    _line(ax, 5.3 + 0.7j, 5 + 0.7j, 5 + 0.45j)
    for half, y in ((0.13, 0.45j), (0.08, 0.39j), (0.03, 0.33j)):
        _line(ax, 5 - half + y, 5 + half + y)
    block(ax, 4.2 + 1.1j, "$Z_1$", 0.6, 0.35)
    block(ax, 5.7 + 1.85j, "$Z_2$", 0.6, 0.35)
    ax.plot([0.4, 0.4, 2.5, 2.5, 3.5, 6.9], [0.5, 1.6, 0.5, 1.6, 1.1, 0.9], "o", c=INK, mfc="white")
    for at in (0.4 + 1.05j, 3.5 + 0.85j):
        label(ax, at, r"$v_\mathrm{in}$")
    for at in (2.5 + 1.05j, 6.9 + 0.65j):
        label(ax, at, r"$v_\mathrm{out}$")
    for at, text in ((1.45 + 1.05j, "$C$"), (5.42 + 1.1j, "−"), (5.42 + 0.7j, "+")):
        label(ax, at, text)
    label(ax, 4.78 + 1.27j, "0 V", BLUE)
    return figure


def tangent() -> Figure:
    figure, ax = canvas(6.2, 3.3)
    h = np.linspace(0, 3.2, 200) ** 2
    ax.plot(h, 0.02 * np.sqrt(h), color=BLUE, lw=2, label=r"true outflow, $0.02\sqrt{h}$")
    ax.plot(h, 0.04 + 0.005 * (h - 4), "--", color=ORANGE, label="its tangent at 4 m")
    ax.plot(4, 0.04, "o", color=INK)
    _line(ax, 4 + 0.04j, 7 + 0.04j, 7 + 0.055j, colour=TEAL)
    label(ax, 5.5 + 0.036j, r"$\delta h$", TEAL)
    label(ax, 7.15 + 0.046j, r"$0.005\,\delta h$", TEAL, ha="left")
    label(ax, 3.9 + 0.045j, "equilibrium", ha="right")
    ax.set(xlim=(0, 10), ylim=(0, 0.07), xlabel="Level $h$ (m)", ylabel="Outflow (m³/s)")
    ax.legend(loc="lower right", frameon=False)
    return figure


def pendulum() -> Figure:
    figure, ax = diagram(6.4, 2.9)
    for pivot, rest, name in ((1.4 + 2.5j, -90, "hanging"), (5 + 0.7j, 90, "upright")):
        bob = pivot + cmath.rect(1.7, np.radians(rest + 32))
        _line(ax, pivot, pivot + cmath.rect(1.9, np.radians(rest)), colour=GREY, style=":")
        _line(ax, pivot, bob)
        ax.plot(pivot.real, pivot.imag, "o", color=INK)
        ax.add_patch(Circle((bob.real, bob.imag), 0.16, fc="white", ec=INK, lw=1.3, zorder=4))
        label(ax, bob, "$m$", zorder=5)
        angle(ax, pivot, rest, rest + 32, 0.5, r"$\delta\theta$" if rest > 0 else r"$\theta$")
        arrow(ax, bob - 0.16j, bob - 0.75j, ORANGE)
        label(ax, bob - 0.55j + (-0.24 if rest > 0 else 0.24), "$mg$", ORANGE)
        label(ax, pivot.real + 0.18j, name)
        turn = pivot + 0.22 * np.exp(1j * np.radians(rest + np.linspace(90, 290, 30)))
        _line(ax, *turn[:-2], colour=ORANGE)
        arrow(ax, turn[-6], turn[-1], ORANGE)
        label(ax, pivot + 0.4, "$T$", ORANGE)
        if rest < 0:
            arrow(ax, complex(pivot.real, bob.imag), bob - 0.16, BLUE, "<|-|>")
            label(ax, complex(pivot.real + 0.38, bob.imag - 0.18), r"$l\,\sin\theta$", BLUE)
            label(ax, (pivot + bob) / 2 + 0.18, "$l$")
    return figure
