"""The figures of lesson 6."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.response import step_response
from ctlteach.lessons.shared.figures import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    TEAL,
    arrow,
    block,
    canvas,
    diagram,
    junction,
    label,
    wire,
)
from ctlteach.models.plants import plant
from ctlteach.models.systems import system


def _comparison(ax: Axes, at: complex) -> None:
    label(ax, at - 0.8, "$R$")
    arrow(ax, at - 0.65, at - 0.16)
    junction(ax, at)
    label(ax, at - 0.27 + 0.16j, "+", size=10)
    label(ax, at + 0.15 - 0.3j, "−", size=10)


def three_inputs() -> Figure:
    figure, ax = diagram(6.6, 2.5)
    y, low = 1.4j, 0.4j
    _comparison(ax, 1 + y)
    for first, last in ((1.16, 1.75), (2.65, 3.24), (3.56, 4.05), (4.95, 6)):
        arrow(ax, first + y, last + y)
    for x, name, role in ((2.2, "$C(s)$", "controller"), (4.5, "$G(s)$", "plant")):
        block(ax, x + y, name)
        label(ax, x + y - 0.43j, role, GREY)
    junction(ax, 3.4 + y)
    arrow(ax, 3.4 + 2.15j, 3.4 + y + 0.16j, PURPLE)
    label(ax, 3.4 + 2.3j, "disturbance $W$", PURPLE)
    label(ax, 2.88 + y + 0.17j, "$U$")
    label(ax, 6.15 + y, "$Y$")
    ax.plot(5.3, y.imag, "o", color=INK, ms=5)
    junction(ax, 5.3 + low)
    arrow(ax, 5.3 + y, 5.3 + low + 0.16j)
    arrow(ax, 5.9 + low, 5.46 + low, ORANGE)
    label(ax, 5.95 + low, "noise $V$", ORANGE, ha="left")
    wire(ax, 5.14 + low, 1 + low, 1 + y - 0.16j)
    label(ax, 3.2 + low - 0.17j, "measurement $Y + V$", GREY)
    for at in (3.55 + 1.7j, 3.15 + 1.24j, 5.15 + 0.7j, 5.6 + 0.24j):
        label(ax, at, "+", size=10)
    return figure


def errors_by_type() -> Figure:
    figure, axes = canvas(7.8, 4.5, 3, 3, sharex=True, sharey="col")
    t = np.linspace(0, 6, 300)
    loops = ["2/(s + 1)", "4/(s(s + 4))", "(1.2s + 0.5)/s^2"]
    limits = ["1/(1 + K_p)", "1/K_v", "1/K_a"]
    for kind, text in enumerate(loops):
        closed = Loop(text, 1).closed("T")
        for power, name in enumerate(("Step", "Ramp", "Parabola")):
            ax, span = axes[kind, power], t * (2.5, 1.5, 1.5)[power]
            r = span**power / math.factorial(power)
            y = step_response(closed * system(f"1/s^{power}"), span)
            ax.plot(t, r, "--", color=INK, lw=1, label="$r$")
            ax.plot(t, y, color=BLUE, label="$y$")
            ax.fill_between(t, r, y, color=ORANGE, alpha=0.3, lw=0)
            error = limits[kind] if kind == power else "0" if kind > power else r"\infty"
            corner = (0.62, 0.2) if power == 0 else (0.27, 0.8)
            label(ax, complex(*corner), f"$e_{{ss}} = {error}$", transform=ax.transAxes)
            ax.set(xticks=[], yticks=[], title=name * (kind == 0), xlabel="Time" * (kind == 2))
        axes[kind, 0].set_ylabel(f"Type {kind}", size=12)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    axes[0, 0].set_ylim(0, 1.4)
    return figure


def wind() -> Figure:
    figure, (left, right) = canvas(7.5, 2.8, 1, 2)
    t = np.linspace(0, 25, 400)
    for controller, name, colour in (
        ("2", "$C = 2$", BLUE),
        ("2 + 0.5/s", "$C = 2 + 0.5/s$", TEAL),
    ):
        loop = Loop(plant("motor"), controller)
        left.plot(t, -0.6 * loop.curve("disturbance")(t)[0], color=colour, label=name)
        right.plot(t, -0.6 * loop.curve("output")(t)[0], color=colour)
    left.axhline(0, color=GREY, lw=0.8)
    left.set(xlabel="Time (s)", ylabel="Error $e$", title="The errors end differently")
    left.legend(loc="center right", frameon=False)
    right.set(xlabel="Time (s)", ylabel="Control effort $u$", title="Both end with $u = -w$")
    return figure


def tachometer() -> Figure:
    figure, ax = diagram(5.8, 1.9)
    y, low = 1.4j, 0.45j
    _comparison(ax, 1 + y)
    for first, last in ((1.16, 2.2), (2.8, 3.3), (4.4, 5.3)):
        arrow(ax, first + y, last + y)
    label(ax, 1.66 + y + 0.19j, "$R - HY$", ORANGE)
    block(ax, 2.5 + y, "$4$", 0.6)
    block(ax, 3.85 + y, r"$\dfrac{1}{s(s + 1)}$", 1.1, 0.65)
    label(ax, 5.45 + y, "$Y$")
    ax.plot(4.8, y.imag, "o", color=INK, ms=5)
    wire(ax, 4.8 + y, 4.8 + low, 3.75 + low)
    block(ax, 3 + low, "$H = 1 + 0.5s$", 1.5)
    wire(ax, 2.25 + low, 1 + low, 1 + y - 0.16j)
    return figure


def s_and_t() -> Figure:
    figure, ax = canvas(6.5, 3.3)
    w = np.linspace(0.001, 6, 600)
    loop = Loop(plant("motor"), 2)
    sizes = {name: np.abs(loop.closed(name)(1j * w)) for name in "ST"}
    ax.plot(w, sizes["S"], color=TEAL)
    ax.plot(w, sizes["T"], "--", color=BLUE)
    ax.axhline(1, color=GREY, lw=0.8)
    peak = complex(w[sizes["S"].argmax()], sizes["S"].max())
    ax.plot(peak.real, peak.imag, "o", color=TEAL)
    label(ax, peak + 0.15 + 0.08j, f"peak sensitivity $M_S = {peak.imag:.1f}$", TEAL, ha="left")
    label(ax, 4 + 1.27j, r"$|S(j\omega)|$", TEAL)
    label(ax, 2.75 + 0.62j, r"$|T(j\omega)|$", BLUE)
    label(ax, 0.9 + 0.17j, "slow references\nare followed", ha="left")
    arrow(ax, 0.85 + 0.1j, 0.25 + 0.1j)
    label(ax, 5 + 0.36j, "fast noise\nis ignored")
    ax.set(xlim=(0, 6), ylim=(0, 2.1), xlabel=r"Frequency $\omega$ (rad/s)", ylabel="Magnitude")
    return figure
