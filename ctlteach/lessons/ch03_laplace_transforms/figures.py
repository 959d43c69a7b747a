"""The labelled figures of lesson 03."""

import numpy as np
from matplotlib.figure import Figure

from ctlteach.analysis.response import step_curve
from ctlteach.lessons.shared.figures import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    RED,
    TEAL,
    arrow,
    canvas,
    label,
    plane,
)
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import system


def _inverse(transform: str, t: Array) -> Array:
    """The signal that has this transform, which is the step response of s times it."""
    return step_curve(system(f"s*{transform}"))(t)[0]


def echoes() -> Figure:
    figure, (cut, each, total) = canvas(8, 2.7, columns=3, sharex=True)
    t, width = np.linspace(0, 5, 1001), 0.25
    taps = np.arange(width / 2, 2, width)
    parts = [width * (t >= tap) * np.exp(tap - t) for tap in taps]
    for k, (tap, part) in enumerate(zip(taps, parts, strict=True)):
        colour = ORANGE if k == 4 else GREY
        cut.bar(tap, 1, width, color=colour, ec="white")
        each.plot(t[t > tap - 0.01], part[t > tap - 0.01], color=colour, lw=2 if k == 4 else 1)
    label(cut, taps[4] + 1.08j, "the slice at λ", ORANGE, ha="left")
    label(each, taps[4] + 0.27j, "its echo", ORANGE, ha="left")
    total.plot(t, np.sum(parts, axis=0), color=GREY, label="the sum")
    rise = "1/(s(s + 1))"
    true = _inverse(rise, t) - _inverse(rise, (t - 2).clip(0))
    total.plot(t, true, color=BLUE, lw=2, label="true output")
    total.legend(frameon=False, loc="upper right", fontsize=9)
    cut.set(title="1. Slice the input", ylim=(0, 1.2))
    each.set(title="2. Each slice echoes", ylim=(0, 0.3))
    total.set(title="3. Add the echoes", ylim=(0, 1.3))
    for ax in (cut, each, total):
        ax.set(xlim=(0, 5), xlabel="Time (s)")
    return figure


def poles_and_zeros() -> Figure:
    figure, ax = canvas(6.5, 2.6)
    G = system("6(s + 2)/((s + 1)(s + 4))")
    plane(ax, -5 - 1.3j, 3 + 1.3j, G.poles(), G.zeros())
    ax.axvspan(0, 3, color=RED, alpha=0.08, lw=0)
    for at, name in ((-4, "pole"), (-2, "zero"), (-1, "pole")):
        label(ax, at - 0.4j, name)
    label(ax, -2.5 + 0.9j, "left half-plane", BLUE)
    label(ax, 1.5 + 0.9j, "right half-plane", RED)
    return figure


def dead_time() -> Figure:
    figure, ax = canvas(6.5, 2.7)
    t = np.linspace(0, 20, 201)
    f = _inverse("3/(s(5s + 1))", t)
    ax.plot(t, f, "--", color=GREY, label="$f(t)$, without the delay")
    ax.plot([0, *(t + 2)], [0, *f], color=BLUE, lw=2, label="$y(t)$")
    arrow(ax, complex(t[50], f[50]), complex(t[50] + 2, f[50]), ORANGE)
    label(ax, complex(t[50] + 2.4, f[50] - 0.15), "$t_d$ = 2 s later", ORANGE, ha="left")
    ax.set(xlim=(0, 20), xticks=range(0, 21, 2), xlabel="Time (s)", ylabel="Output")
    ax.legend(frameon=False, loc="lower right")
    return figure


def free_and_forced() -> Figure:
    figure, ax = canvas(6.5, 2.9)
    t = np.linspace(0, 3, 201)
    free, forced = (_inverse(f"{top}/(s^2 + 5s + 6)", t) for top in ("(s + 9)", "12/s"))
    ax.plot(t, free + forced, color=BLUE, lw=2, label="whole response")
    ax.plot(t, forced, "--", color=ORANGE, label="forced, by the input")
    ax.plot(t, free, "-.", color=TEAL, label="free, from the initial conditions")
    ax.set(xlim=(0, 3), ylim=(0, 2.3), xlabel="Time (s)", ylabel="$y$")
    ax.legend(frameon=False, loc="center right")
    return figure


def sinusoid() -> Figure:
    figure, ax = canvas(7, 2.9)
    t, G = np.linspace(0, 7, 501), "20/((s + 1)(s + 4))"
    ax.plot(t, 2 * np.cos(3 * t), color=ORANGE, lw=1, label="input")
    ax.plot(t, _inverse(f"{G}*2s/(s^2 + 9)", t), color=BLUE, lw=2, label="output")
    ax.plot(t, (2 * system(G)(3j) * np.exp(3j * t)).real, ":", color=INK, label="steady state")
    crest = 4 * np.pi / 3
    late = crest - np.angle(system(G)(3j)) / 3
    ax.vlines([crest, late], [2, 2.53], 3.1, color=TEAL, lw=0.8)
    arrow(ax, crest + 2.95j, late + 2.95j, TEAL)
    label(ax, late + 0.1 + 2.95j, "lag of 108°", TEAL, ha="left")
    ax.set(xlim=(0, 7), ylim=(-3, 3.5), xlabel="Time (s)", ylabel="Signal")
    figure.legend(frameon=False, loc="outside upper center", ncols=3)
    return figure
