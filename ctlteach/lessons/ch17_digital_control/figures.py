"""The labelled figures of lesson 17."""

import numpy as np
from matplotlib.figure import Figure

from ctlteach.lessons.shared.figures import (
    BLUE,
    GREY,
    ORANGE,
    PURPLE,
    TEAL,
    block,
    canvas,
    diagram,
    junction,
    label,
    plane,
    wire,
)


def loop() -> Figure:
    figure, ax = diagram(7.8, 2.3)
    junction(ax, 1 + 1.6j)
    label(ax, 0.72 + 1.42j, "+")
    label(ax, 1.17 + 1.28j, "−")
    for at, text, name in (
        (2.4 + 1.6j, "$C(z)$", "program"),
        (4.2 + 1.6j, "hold", "D/A converter"),
        (6 + 1.6j, "$G(s)$", "plant"),
        (5.1 + 0.4j, "$a/(s + a)$", "prefilter"),
        (3.3 + 0.4j, "every $T_s$", "sampler, A/D converter"),
    ):
        block(ax, at, text, 1)
        label(ax, at + 0.42j, name, GREY)
    for start, end in ((0.15, 0.84), (1.16, 1.9), (2.9, 3.7), (4.7, 5.5), (6.5, 7.6)):
        wire(ax, start + 1.6j, end + 1.6j)
    wire(ax, 7 + 1.6j, 7 + 0.4j, 5.6 + 0.4j)
    wire(ax, 4.6 + 0.4j, 3.8 + 0.4j)
    wire(ax, 2.8 + 0.4j, 1 + 0.4j, 1 + 1.44j)
    for x, name in ((0.4, "r[k]"), (1.5, "e[k]"), (3.3, "u[k]"), (5.1, "u(t)"), (7.2, "y(t)")):
        label(ax, x + 1.8j, f"${name}$")
    label(ax, 1.7 + 0.6j, "$y[k]$")
    return figure


def s_to_z() -> Figure:
    figure, (left, right) = canvas(8, 3.9, columns=2)
    plane(left, -4.2 - 3.5j, 2.8 + 3.5j)
    plane(right, -1.3 - 1.3j, 1.3 + 1.3j)
    left.set(title="$s$-plane, in units of $1/T_s$")
    right.set(title="$z$-plane")
    up = np.linspace(-np.pi, np.pi, 201)
    for s, colour, name, in_s, in_z in (
        (1j * up, ORANGE, "edge of\nstability", 0.9 + 2.2j, 0.98 + 1.03j),
        (-1 + 1j * up, TEAL, r"equal $\sigma$", -1.75 - 0.6j, -0.62 - 0.25j),
        (-np.abs(up) / np.sqrt(3) + 1j * up, BLUE, r"$\zeta = 0.5$", -2.4 - 2.6j, 0.4 - 0.6j),
        (np.linspace(-4.2, 0) + 1.9j, PURPLE, r"equal $\omega_d$", -3.1 + 1.5j, 0.05 + 0.75j),
    ):
        for ax, points, at in ((left, s, in_s), (right, np.exp(s), in_z)):
            ax.plot(points.real, points.imag, color=colour)
            label(ax, at, name, colour)
    return figure


def hold_delay() -> Figure:
    figure, ax = canvas(6.5, 2.8)
    t, k = np.linspace(0, 12, 300), np.arange(13)
    ax.plot(t, np.sin(t / 2), color=BLUE, label="the signal")
    ax.step(k, np.sin(k / 2), "o-", where="post", color=ORANGE, ms=4, label="its samples, held")
    ax.plot(t + 0.5, np.sin(t / 2), "--", color=TEAL, label="their average, $T_s/2$ late")
    ax.set(xlim=(0, 12), xlabel="Time, in sample periods", ylabel="Signal")
    ax.legend(loc="lower left", frameon=False)
    return figure
