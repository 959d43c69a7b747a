"""The labelled figures of lesson 18."""

import numpy as np
from matplotlib.figure import Figure

from ctlteach.lessons.shared.figures import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    TEAL,
    arrow,
    canvas,
    label,
    plane,
)


def equivalent_gain() -> Figure:
    figure, ax = canvas(5.6, 2.9)
    plane(ax, -3.2 - 1.5j, 3.6 + 1.7j)
    ax.set(xlabel="Demand $v$", ylabel="Effort $u$")
    ax.set_xticks([-1, 0, 1, 2.6], ["$-N$", "0", "$N$", "$a$"])
    ax.set_yticks([-1, 0, 1], ["$-N$", "0", "$N$"])
    ax.plot([-3.2, -1, 1, 3.6], [-1, -1, 1, 1], color=ORANGE, lw=2)
    ax.plot([0, 2.6], [0, 1], "--o", color=BLUE, markevery=[1])
    ax.plot([2.6, 2.6], [-1.5, 1], ":", color=GREY)
    label(ax, -1.25 - 0.4j, "slope 1", ORANGE)
    label(ax, 1.75 + 0.25j, "slope $N/a$", BLUE)
    return figure


def first_harmonic() -> Figure:
    figure, axes = canvas(8, 3.1, columns=2, sharey=True)
    phi = np.linspace(0, 2 * np.pi, 721)
    v = 2 * np.sin(phi)
    for ax, u, name in zip(axes, (np.sign(v), v.clip(-1, 1)), ("Relay", "Saturation"), strict=True):
        b1 = 2 * np.mean((u * np.sin(phi))[:-1])
        ax.axhline(0, color=GREY, lw=0.8)
        ax.plot(phi, v, ":", color=INK, label=r"input $a\,\sin\,\phi$")
        ax.plot(phi, u, color=ORANGE, lw=2, label="output $u$")
        ax.plot(phi, b1 * np.sin(phi), "--", color=BLUE, label=r"$b_1\,\sin\,\phi$")
        ax.set(title=f"{name}: $b_1 = {b1:.2f}N$", xlabel=r"$\phi = \omega t$")
        ax.set_xticks([0, np.pi, 2 * np.pi], ["0", r"$\pi$", r"$2\pi$"])
        ax.set_yticks([-1, 0, 1, 2], ["$-N$", "0", "$N$", "$a = 2N$"])
    axes[1].legend(frameon=False, loc="upper right")
    return figure


def meeting() -> Figure:
    figure, ax = canvas(6.2, 4)
    plane(ax, -8.2 - 4.2j, 1 + 2.6j)
    s = 1j * np.geomspace(0.1, 20, 2000)
    loop = 1 / (s * (s**2 + 0.2 * s + 1))
    ax.plot(loop.real, loop.imag, color=BLUE, lw=1.8)
    arrow(ax, loop[835], loop[840], BLUE)
    ax.plot([-1, -8], [0, 0], color=ORANGE, lw=2.2, marker="|", markevery=[0], ms=10, mew=2)
    arrow(ax, -7, -8.1, ORANGE)
    ax.plot(-5, 0, "o", color=TEAL, ms=8)
    label(ax, -2.6 - 1.9j, r"$L(j\omega)$", BLUE)
    label(ax, -7 - 0.55j, "$-1/K_{eq}(a)$", ORANGE)
    label(ax, -7.1 + 0.35j, "larger $a$", ORANGE)
    label(ax, -1.2 - 0.45j, r"$a \leq N$", ORANGE)
    label(ax, -6.3 + 1.4j, "limit cycle:\n$\\omega = 1$, $K_{eq} = 0.2$", TEAL)
    return figure


def hysteresis() -> Figure:
    figure, (left, right) = canvas(8, 3.2, columns=2)
    plane(left, -2 - 1.5j, 2 + 1.5j)
    left.set(xlabel="Input $v$", ylabel="Output $u$", title="The relay")
    left.set_xticks([-0.6, 0.6], ["$-h$", "$h$"])
    left.set_yticks([-1, 1], ["$-N$", "$N$"])
    for side in (1, -1):
        left.plot(side * np.array([-2, 0.6, 0.6, 2]), side * np.array([-1, -1, 1, 1]), color=ORANGE)
        arrow(left, side * (0.6 - 0.3j), side * (0.6 + 0.35j), ORANGE)
    plane(right, -0.5 - 0.33j, 0.1 + 0.1j)
    right.set(title="With the motor, $N = 1$ and $h = 0.1$")
    s = 1j * np.geomspace(0.8, 60, 2000)
    loop, depth = 1 / (s * (s + 1)), np.pi * 0.1 / 4
    right.plot(loop.real, loop.imag, color=BLUE, lw=1.8)
    right.plot([0, -0.47], [-depth, -depth], color=ORANGE, lw=2.2)
    arrow(right, -0.4 - depth * 1j, -0.49 - depth * 1j, ORANGE)
    met = loop[np.abs(loop.imag + depth).argmin()]
    right.plot(met.real, met.imag, "o", color=TEAL, ms=8)
    label(right, -0.37 - 0.04j, "$-1/K_{eq}(a)$", ORANGE)
    label(right, -0.26 - 0.26j, r"$L(j\omega)$", BLUE)
    label(right, -0.11 - 0.13j, "limit cycle", TEAL)
    return figure
