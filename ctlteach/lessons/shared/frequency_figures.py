"""Drawing tools for the labelled Bode, Nyquist and Nichols figures."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from ctlteach.analysis.loop import loop_report
from ctlteach.lessons.shared import figures as pen
from ctlteach.lessons.shared.bode_frames import bode_curves
from ctlteach.lessons.shared.figures import BLUE, GREY, INK, ORANGE, RED, TEAL
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System
from ctlteach.models.typeset import decibels

CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 181))
# Keeps a label legible where it lies on a grid or a contour.
CLEAR = {"fc": "white", "ec": "none", "pad": 0.6}


def trace(
    ax: Axes, points: Array, colour: str = BLUE, heads: Iterable[float] = (), **look: Any
) -> None:
    """A curve, with arrowheads at these fractions of its length."""
    ax.plot(points.real, points.imag, color=colour, **{"lw": 2, **look})
    length = np.append(0, np.cumsum(np.abs(np.diff(points))))
    style = {"arrowstyle": "-|>", "color": colour, "mutation_scale": 15, "shrinkA": 0, "shrinkB": 0}
    for share in heads:
        tail, tip = np.interp(length[-1] * (share + np.array([0, 1e-3])), length, points)
        ax.annotate("", (tip.real, tip.imag), (tail.real, tail.imag), arrowprops=style)


def dot(
    ax: Axes, at: complex, text: str = "", shift: complex = 6 + 6j, colour: str = INK, **look: Any
) -> None:
    """A marked point. Its name stands `shift` away, in printer's points."""
    ax.plot(at.real, at.imag, color=colour, zorder=6, **{"marker": "o", "ms": 5, **look})
    ax.annotate(
        text,
        (at.real, at.imag),
        (shift.real, shift.imag),
        textcoords="offset points",
        color=colour,
        fontsize=10,
        ha=("right", "center", "left")[int(np.sign(shift.real)) + 1],
        va=("top", "center", "bottom")[int(np.sign(shift.imag)) + 1],
    )


def critical(ax: Axes, at: complex = -1, text: str = "−1", shift: complex = -7j) -> None:
    dot(ax, at, text, shift, RED, marker="+", ms=11, mew=2)


def bode_axes(top: Axes, bottom: Axes, w: Array, phase_step: float = 45) -> None:
    for ax, name in ((top, "Magnitude (dB)"), (bottom, "Phase (°)")):
        ax.set(xscale="log", xlim=(w[0], w[-1]), ylabel=name)
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        ax.grid(which="both", color="0.92")
        ax.set_axisbelow(True)
    top.axhline(0, color=GREY, lw=0.8)
    top.tick_params(labelbottom=False)
    bottom.set_xlabel("ω (rad/s)")
    bottom.yaxis.set_major_locator(MultipleLocator(phase_step))


def bode(top: Axes, bottom: Axes, sys: System, w: Array, colour: str = BLUE, **look: Any) -> None:
    for ax, curve in zip((top, bottom), bode_curves(sys, w), strict=True):
        ax.plot(w, curve, color=colour, **{"lw": 2, **look})


def bode_beside(width: float = 8, height: float = 4.2) -> tuple[Figure, Axes, Axes, Axes]:
    """The two Bode axes on the left, and one tall axes on the right."""
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplot_mosaic("AC;BC")
    return figure, axes["A"], axes["B"], axes["C"]


def bode_margins(top: Axes, bottom: Axes, sys: System) -> None:
    """Measure an ordinary loop's two margins on its Bode plot."""
    report = loop_report(sys)
    (wc, margin), (w180, factor) = report.gain_crossovers[0], report.phase_crossovers[0]
    down = -decibels(factor)
    bottom.axhline(-180, color=GREY, lw=0.8)
    for ax in (top, bottom):
        ax.axvline(wc, color=TEAL, lw=1, ls=":")
        ax.axvline(w180, color=ORANGE, lw=1, ls=":")
    pen.arrow(top, complex(w180, down), w180, ORANGE, "<|-|>")
    pen.label(top, complex(1.15 * w180, down / 2), f"GM {-down:.1f} dB", ORANGE, ha="left")
    pen.arrow(bottom, complex(wc, -180), complex(wc, margin - 180), TEAL, "<|-|>")
    pen.label(bottom, complex(wc / 1.15, margin / 2 - 180), f"PM {margin:.0f}°", TEAL, ha="right")
    dot(top, complex(wc), r"$\omega_c$", 4 + 4j, TEAL)
    dot(bottom, complex(w180, -180), r"$\omega_{180}$", 4 + 4j, ORANGE)


def unity_loop(controller: str) -> Figure:
    figure, ax = pen.diagram(5.6, 1.5)
    pen.wire(ax, 0.2 + 1j, 0.84 + 1j)
    pen.junction(ax, 1 + 1j)
    pen.wire(ax, 1.16 + 1j, 1.75 + 1j)
    pen.block(ax, 2.2 + 1j, f"${controller}$")
    pen.wire(ax, 2.65 + 1j, 3.25 + 1j)
    pen.block(ax, 3.7 + 1j, "$G(s)$")
    pen.wire(ax, 4.15 + 1j, 5.4 + 1j)
    pen.wire(ax, 4.7 + 1j, 4.7 + 0.25j, 1 + 0.25j, 1 + 0.84j)
    for x, text in ((0.3, "$r$"), (0.72, "+"), (1.45, "$e$"), (2.95, "$u$"), (5.2, "$y$")):
        pen.label(ax, x + 1.18j, text)
    pen.label(ax, 0.84 + 0.68j, "−")
    return figure
