"""The labelled figures of lesson 13."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from ctlteach.analysis.contours import contour
from ctlteach.analysis.loop import HALF_POWER_DB, loop_report
from ctlteach.lessons.shared import figures as pen, frequency_figures as draw
from ctlteach.lessons.shared.bode_frames import GAIN, bode_curves
from ctlteach.lessons.shared.figures import BLUE, GREY, INK, ORANGE, PURPLE, RED, TEAL
from ctlteach.lessons.shared.frequency_figures import CIRCLE, CLEAR, critical, dot, trace
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, system
from ctlteach.models.typeset import decibels, from_decibels

_W = np.geomspace(0.02, 200, 1500)
_HOIST = "40/(s(s + 2)(s + 10))"


def _points(sys: System, w: Array = _W) -> Array:
    """Places on the chart, as phase + j dB."""
    db, phase = bode_curves(sys, w)
    return np.asarray(phase + 1j * db)


def _at(sys: System, w: float) -> complex:
    return complex(_points(sys, np.array([w]))[0])


def _chart(ax: Axes, corner: complex, opposite: complex, step: float = 30) -> None:
    ax.set(xlim=(corner.real, opposite.real), ylim=(corner.imag, opposite.imag))
    ax.set(xlabel="Phase of L (°)", ylabel="Magnitude of L (dB)")
    ax.xaxis.set_major_locator(MultipleLocator(step))
    ax.grid(color="0.93")
    ax.set_axisbelow(True)
    ax.axhline(0, color=GREY, lw=0.8)
    ax.axvline(-180, color=GREY, lw=0.8)
    critical(ax, -180, "")


def _contours(ax: Axes, places: Mapping[int, complex]) -> None:
    """Contours of |T| at these levels in dB, each named at its nearest point to a place."""
    for db, place in places.items():
        phase, gain = contour("T", from_decibels(db))
        ax.plot(phase, gain, color=PURPLE, lw=1)
        k = np.argmin(np.hypot((phase - place.real) / 5, gain - place.imag))
        text = f"{db} dB".replace("-", "−")
        pen.label(ax, complex(phase[k], gain[k]), text, PURPLE, fontsize=9, bbox=CLEAR)


def point_by_point() -> Figure:
    figure, top, bottom, ax = draw.bode_beside(8, 4.3)
    hoist, w = system(_HOIST), np.geomspace(0.25, 15, 200)
    draw.bode_axes(top, bottom, w)
    draw.bode(top, bottom, hoist, w)
    _chart(ax, -225 - 32j, -90 + 18j, 45)
    trace(ax, _points(hoist, w), heads=(0.42, 0.8))
    for name, at in zip("ABCDEF", (0.5, 1, 1.56, 2.5, 4.47, 8), strict=True):
        point = _at(hoist, at)
        dot(top, complex(at, point.imag), name, 3 + 3j)
        dot(bottom, complex(at, point.real), name, 3 + 3j)
        dot(ax, point, f"{name}: {at:g}", -4 + 4j if name == "A" else 6 - 3j)
    pen.label(ax, -184 + 2.5j, "critical\npoint", RED, ha="right", va="bottom", fontsize=10)
    return figure


def margins() -> Figure:
    figure, axes = pen.canvas(8, 3.9, 1, 2, sharey=True)
    hoist = system(_HOIST)
    for ax, factor, colour in zip(axes, (1, 2), (BLUE, INK), strict=True):
        _chart(ax, -215 - 24j, -95 + 16j)
        trace(ax, _points(factor * hoist), colour)
        report = loop_report(factor * hoist)
        across, down = report.phase_margin, -decibels(report.gain_margin_up)
        pen.arrow(ax, -180, across - 180, TEAL, "<|-|>")
        pen.arrow(ax, -180, complex(-180, down), ORANGE, "<|-|>")
        pen.label(ax, complex(-178, 2), f"PM {across:.0f}°", TEAL, ha="left")
        pen.label(ax, complex(-182, down / 2), f"GM\n{-down:.1f} dB", ORANGE, ha="right")
        ax.set_title(f"$K$ = {40 * factor}", fontsize=11)
    trace(axes[1], _points(hoist), BLUE, ls="--", lw=1.2)
    start = _at(hoist, 1)
    pen.arrow(axes[1], start, _at(2 * hoist, 1))
    pen.label(axes[1], start + 2 - 2j, "up 6 dB", ha="left", fontsize=10)
    axes[1].set_ylabel("")
    return figure


def contours() -> Figure:
    figure, ax = pen.canvas(7.4, 4.5)
    _chart(ax, -225 - 16j, -75 + 21j, 15)
    places = {6: -195 + 4j, 3: -195 + 10j, 2: -195 + 13j, 1: -195 + 19j, 0: -97 + 13j}
    _contours(ax, places | {-3: -100 - 2j, -6: -100 - 6j, -12: -100 - 12j})
    hoist = system(_HOIST)
    trace(ax, _points(hoist))
    for w in (0.5, 1, 1.6, 2, 2.5, 3, 4):
        dot(ax, _at(hoist, w), colour=BLUE)
        place = _at(hoist, w) + 2 - 0.3j
        pen.label(ax, place, f"ω = {w:g}", BLUE, ha="left", fontsize=9, bbox=CLEAR)
    return figure


def closed_loop() -> Figure:
    figure, ax = pen.canvas(6, 2.9)
    w, report = np.linspace(0.05, 4.2, 200), loop_report(_HOIST)
    closed = system("40/(s^3 + 12s^2 + 20s + 40)")
    ax.plot(w, bode_curves(closed, w)[GAIN], color=PURPLE, lw=2)
    for at in (0.5, 1, 2, 2.5, 3, 4):
        dot(ax, complex(at, _at(closed, at).imag), colour=BLUE)
    ax.axhline(-HALF_POWER_DB, color=GREY, lw=0.8, ls="--")
    dot(ax, complex(1.6, _at(closed, 1.6).imag), "$M_T$", 5j, BLUE)
    dot(ax, complex(report.bandwidth or 0, -HALF_POWER_DB), r"$\omega_{BW}$", 6 + 3j, marker="D")
    ax.set(xlim=(0, 4.2), ylim=(-13, 6), xlabel="ω (rad/s)", ylabel="|T| (dB)")
    return figure


def sliding() -> Figure:
    figure, ax = pen.canvas(6.6, 3.8)
    _chart(ax, -150 - 5j, -115 + 7j, 5)
    ax.yaxis.set_major_locator(MultipleLocator(1))
    _contours(ax, {2: -128 + 6j})
    before = system(_HOIST)
    after = from_decibels(-1.2) * before
    trace(ax, _points(before), BLUE, ls="--", lw=1.4)
    trace(ax, _points(after), INK, lw=1.4)
    pen.arrow(ax, _at(before, 1.4), _at(after, 1.4), ORANGE)
    pen.label(ax, _at(before, 1.4) - 0.5 + 0.4j, "down 1.2 dB", ORANGE, ha="right")
    dot(ax, _at(before, 1), "$K$ = 40", -4 + 4j, BLUE, marker="")
    dot(ax, _at(after, 1), "$K$ = 35", 6 - 6j, INK, marker="")
    return figure


def guarantees() -> Figure:
    figure, (left, right) = pen.canvas(8, 3.9, 1, 2, sharey=True)
    radius, margin = 1 / 1.6, 50
    disc = -1 + radius * CIRCLE
    for ax, title in ((left, "gain margins"), (right, "phase margin")):
        pen.plane(ax, -1.95 - 1.1j, 0.3 + 0.75j)
        ax.fill(disc.real, disc.imag, color=TEAL, alpha=0.12)
        critical(ax, shift=-5 + 4j)
        ax.set_title(title, fontsize=11)
    left.plot([-1 - radius, -1 + radius], [0, 0], "o-", color=TEAL, lw=2, ms=5)
    pen.label(left, -1 - radius - 0.14j, "$-(1 + 1/M_S)$", TEAL, fontsize=9)
    pen.label(left, -1 + radius - 0.14j, "$-(1 - 1/M_S)$", TEAL, fontsize=9)
    pen.arrow(left, -1, -1 + radius * np.exp(1j), TEAL)
    pen.label(left, -0.98 + 0.38j, "$1/M_S$", TEAL)
    dot(left, -0.2, "$-x$", 5j, BLUE)
    crossover = complex(-np.exp(1j * np.radians(margin)))
    middle = (crossover - 1) / 2
    trace(right, CIRCLE, GREY, lw=0.8, ls="--")
    trace(right, np.array([-1, 0, crossover, -1]), INK, lw=1.3)
    trace(right, np.array([0, middle]), INK, lw=0.9, ls=":")
    pen.angle(right, 0, 180, 180 + margin / 2, 0.4, colour=ORANGE)
    pen.label(right, -0.6 - 0.12j, "PM/2", ORANGE, fontsize=10)
    dot(right, crossover, r"$L(j\omega_c)$", -5 - 5j, BLUE)
    pen.label(right, -1.02 - 0.24j, "sin(PM/2)", ha="right", fontsize=10)
    for place in (-0.55 + 0.09j, crossover / 2 + 0.09 - 0.07j):
        pen.label(right, place, "1", fontsize=10)
    right.set_ylabel("")
    return figure


def nearest() -> Figure:
    figure, axes = pen.canvas(8, 3.9, 1, 2, sharey=True)
    smooth = system("0.5/(s(s + 1))")
    resonant = smooth * system("(s^2 + 0.1s + 0.85)/(s^2 + 0.06s + 0.8)")
    w = np.union1d(_W, np.linspace(0.7, 1.1, 600))
    for ax, sys, name in zip(axes, (smooth, resonant), ("smooth", "resonant"), strict=True):
        pen.plane(ax, -1.9 - 1.3j, 0.3 + 0.85j)
        values = np.asarray(sys(1j * w))
        closest = values[np.argmin(np.abs(1 + values))]
        disc = -1 + abs(1 + closest) * CIRCLE
        ax.fill(disc.real, disc.imag, color=TEAL, alpha=0.12)
        trace(ax, CIRCLE, GREY, lw=0.8, ls="--")
        trace(ax, values[values.imag > -1.4], heads=[0.2])
        pen.arrow(ax, -1, closest, TEAL)
        critical(ax, shift=-5 + 4j)
        ax.set_title(f"{name}: $1/M_S$ = {abs(1 + closest):.2f}", fontsize=11)
    axes[1].set_ylabel("")
    return figure


def extended() -> Figure:
    figure, ax = pen.canvas(7, 4.2)
    _chart(ax, -240 - 18j, -85 + 18j)
    for name, level, colour, height in (("S", 1.6, TEAL, -6.7), ("T", 1.3, PURPLE, 8)):
        phase, gain = contour(name, level)
        ax.fill(phase, gain, color=colour, alpha=0.13)
        ax.plot(phase, gain, color=colour, lw=1.3)
        pen.label(ax, complex(-182, height), f"|{name}| > {level}", colour)
    for K, colour, at, shift in ((4, ORANGE, 0.6, -7 + 0j), (1, BLUE, 0.4, 7 - 2j)):
        sys = system([K], [1, 1, 0])
        trace(ax, _points(sys), colour)
        dot(ax, _at(sys, at), f"$K$ = {K}", shift, colour, marker="")
    return figure


def uncertainty() -> Figure:
    figure, ax = pen.diagram(6.4, 1.6)
    pen.wire(ax, 0.2 + 0.45j, 0.85 + 0.45j)
    pen.block(ax, 1.3 + 0.45j, "$G_0(s)$")
    pen.wire(ax, 1.75 + 0.45j, 5.24 + 0.45j)
    pen.wire(ax, 2.15 + 0.45j, 2.15 + 1.15j, 2.65 + 1.15j)
    pen.block(ax, 3.1 + 1.15j, "$W_2$")
    pen.wire(ax, 3.55 + 1.15j, 3.95 + 1.15j)
    pen.block(ax, 4.4 + 1.15j, r"$\Delta$")
    pen.wire(ax, 4.85 + 1.15j, 5.4 + 1.15j, 5.4 + 0.61j)
    pen.junction(ax, 5.4 + 0.45j)
    pen.wire(ax, 5.56 + 0.45j, 6.2 + 0.45j)
    for place, text in ((0.3 + 0.63j, "$u$"), (6.1 + 0.63j, "$y$"), (5.1 + 0.28j, "+")):
        pen.label(ax, place, text)
    pen.label(ax, 5.55 + 0.78j, "+")
    return figure


def discs() -> Figure:
    figure, ax = pen.canvas(5.6, 4.2)
    model = system("16/(s(s + 4))")
    pen.plane(ax, -1.7 - 1.7j, 0.5 + 0.4j)
    values = np.asarray(model(1j * _W))
    trace(ax, values[values.imag > -1.8], heads=[0.2])
    for w in (2.5, 4, 8):
        centre = complex(model(1j * w))
        disc = centre + 0.2 * w * abs(centre) * CIRCLE
        ax.fill(disc.real, disc.imag, color=ORANGE, alpha=0.3 if w == 4 else 0.1)
        dot(ax, centre, f"ω = {w:g}", 6 - 3j, BLUE)
    centre = complex(model(4j))
    pen.arrow(ax, -1, centre, TEAL)
    pen.label(ax, -1.02 - 0.2j, "$|1 + L|$", TEAL, ha="right")
    pen.arrow(ax, centre, centre + 0.8 * abs(centre) * np.exp(-0.25j * np.pi - 0.4j), INK)
    pen.label(ax, -0.33 - 0.8j, "$W_2|L|$", ha="left")
    critical(ax, shift=7j)
    return figure


def bounds() -> Figure:
    figure, ax = pen.canvas(6.8, 3.3)
    w = np.geomspace(0.05, 300, 200)
    shaped = system("12(s/2.5 + 1)/((s/20 + 1) s (s + 1))")
    ax.semilogx(w, bode_curves(shaped, w)[GAIN], color=BLUE, lw=2)
    ax.fill_between([w[0], 0.5], -60, decibels(1 / 0.05), color=TEAL, alpha=0.15)
    ax.fill_between([40, w[-1]], decibels(0.08), 60, color=PURPLE, alpha=0.15)
    ax.axhline(0, color=GREY, lw=0.8)
    pen.label(ax, 0.16 - 22j, "accuracy:\nstay above $W_1$", TEAL)
    pen.label(ax, 110 + 24j, "uncertainty:\nstay below\n$1/W_2$", PURPLE)
    pen.label(ax, 3 + 14j, "|L|", BLUE)
    ax.set(xlim=(w[0], w[-1]), ylim=(-55, 52), xlabel="ω (rad/s)", ylabel="Magnitude (dB)")
    ax.set_xticks([0.1, 1, 10, 100], ["0.1", "1", "10", "100"])
    return figure
