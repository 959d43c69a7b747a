"""The labelled figures of lesson 12."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ctlteach.analysis.loop import HALF_POWER_DB, loop_report
from ctlteach.lessons.shared import figures as pen, frequency_figures as draw
from ctlteach.lessons.shared.bode_frames import GAIN, PHASE, bode_curves
from ctlteach.lessons.shared.figures import BLUE, GREY, INK, ORANGE, PURPLE, TEAL
from ctlteach.lessons.shared.frequency_figures import dot
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, system
from ctlteach.models.typeset import decibels

_BARE = "10/(s(s + 1))"


def _pair(low: float, high: float, step: float = 45) -> tuple[Figure, Axes, Axes, Array]:
    figure, (top, bottom) = pen.canvas(7, 4.3, 2, 1, sharex=True)
    w = np.geomspace(low, high, 300)
    draw.bode_axes(top, bottom, w, step)
    return figure, top, bottom, w


def _at(sys: System, w: float, row: int) -> complex:
    return complex(w, bode_curves(sys, [w])[row, 0])


def _margin(ax: Axes, sys: System, colour: str, side: float) -> None:
    w, margin = loop_report(sys).gain_crossovers[0]
    pen.arrow(ax, complex(w, -180), complex(w, margin - 180), colour, "<|-|>")
    place = complex(w * 1.12**side, min(margin / 2, 25) - 180)
    pen.label(ax, place, f"{margin:.0f}°", colour, ha="left" if side > 0 else "right")


def _before_and_after(
    before: System, after: System, names: tuple[str, str], low: float, high: float
) -> tuple[Figure, Axes, Axes]:
    figure, top, bottom, w = _pair(low, high)
    draw.bode(top, bottom, before, w, GREY, ls="--", lw=1.4, label=names[0])
    draw.bode(top, bottom, after, w, label=names[1])
    bottom.axhline(-180, color=GREY, lw=0.8)
    _margin(bottom, after, BLUE, 1)
    top.legend(loc="upper right", fontsize=10)
    return figure, top, bottom


def loop() -> Figure:
    return draw.unity_loop("C(s)")


def targets() -> Figure:
    figure, ax = pen.canvas(7.4, 3.8)
    w, open_loop = np.geomspace(0.05, 40, 300), system("2/(s(s + 1.4))")
    closed, report = system("2/(s^2 + 1.4s + 2)"), loop_report(open_loop)
    ax.semilogx(w, bode_curves(open_loop, w)[GAIN], color=BLUE, lw=2)
    ax.semilogx(w, bode_curves(closed, w)[GAIN], color=PURPLE, lw=2, ls="--")
    ax.axhline(0, color=GREY, lw=0.8)
    ax.axvspan(0.4, 4, color=TEAL, alpha=0.08)
    ax.set(xlim=(w[0], w[-1]), ylim=(-40, 42), xlabel="ω (rad/s)", ylabel="Magnitude (dB)")
    ax.set_xticks([0.1, 1, 10], ["0.1", "1", "10"])
    for x, text in (
        (0.14, "large |L|:\naccuracy"),
        (1.26, "the crossover:\nspeed and damping"),
        (12.5, "small |L|:\nlittle noise"),
    ):
        pen.label(ax, complex(x, 34), text)
    pen.label(ax, 0.09 + 19j, "|L|", BLUE)
    pen.label(ax, 0.09 - 4j, "|T|", PURPLE)
    dot(ax, complex(report.gain_crossovers[0][0]), r"$\omega_c$", -3 - 5j, BLUE)
    dot(
        ax, complex(report.bandwidth or 0, -HALF_POWER_DB), r"$\omega_{BW}$: −3 dB", 16 + 0j, PURPLE
    )
    peak = complex(1, decibels(report.mt))
    dot(ax, peak, "resonant peak $M_r$", 2 + 7j, PURPLE)
    return figure


def lead() -> Figure:
    figure, top, bottom, w = _pair(0.05, 200, 15)
    section, middle = system("(s + 1)/(s/10 + 1)"), 10**0.5
    draw.bode(top, bottom, section, w)
    top.plot([w[0], 1, 10, w[-1]], [0, 0, 20, 20], color=GREY, ls="--", lw=1.2)
    top.set_ylim(-6, 26)
    bottom.set_ylim(0, 68)
    dot(top, 1, "$z$", -5j)
    dot(top, 10 + 20j, "$p$", 5j)
    dot(top, _at(section, middle, GAIN), r"$1/\sqrt{\alpha}$", 8 - 3j, TEAL)
    pen.label(top, 80 + 16.5j, r"$1/\alpha$", BLUE)
    peak = _at(section, middle, PHASE)
    pen.arrow(bottom, middle, peak, TEAL, "<|-|>")
    pen.label(bottom, middle * 1.12 + 22j, r"$\phi$", TEAL, ha="left")
    dot(bottom, peak, r"at $\omega = \sqrt{zp}$", 4j, TEAL)
    return figure


def lead_design() -> Figure:
    after = system(_BARE) * system("(s/2.09 + 1)/(s/10.6 + 1)")
    figure, top, bottom = _before_and_after(system(_BARE), after, ("gain alone", "lead"), 0.3, 50)
    _margin(bottom, system(_BARE), GREY, -1)
    old = _at(system(_BARE), 4.7, GAIN)
    pen.arrow(top, old, old.real, ORANGE)
    dot(top, old, "−7 dB at 4.7 rad/s", -6 - 3j, ORANGE)
    for w, name in ((2.09, "$z$"), (10.6, "$p$")):
        dot(top, _at(after, w, GAIN), name, 3 + 4j)
    top.set_ylim(-30, 32)
    return figure


def lag() -> Figure:
    figure, top, bottom, w = _pair(0.005, 40, 15)
    section = system("(s + 1)/(s/0.1 + 1)")
    draw.bode(top, bottom, section, w)
    top.plot([w[0], 0.1, 1, w[-1]], [0, 0, -20, -20], color=GREY, ls="--", lw=1.2)
    top.set_ylim(-27, 7)
    dot(top, 0.1, "$p$", 5j)
    dot(top, 1 - 20j, "$z$", -5j)
    pen.arrow(top, 10, 10 - 20j, TEAL, "<|-|>")
    pen.label(top, 9 - 9j, r"divides by $\beta$", TEAL, ha="right")
    dot(bottom, _at(section, 10, PHASE), "under 6° left\nat $10z$", -10j, TEAL)
    return figure


def lag_design() -> Figure:
    after = system(_BARE) * system("(s/0.0675 + 1)/(s/0.00549 + 1)")
    figure, top, bottom = _before_and_after(system(_BARE), after, ("gain alone", "lag"), 0.001, 20)
    _margin(bottom, system(_BARE), GREY, -1)
    old = _at(system(_BARE), 0.675, GAIN)
    pen.arrow(top, old, old.real, ORANGE)
    dot(top, old, "21.8 dB at 0.675 rad/s", 4 + 3j, ORANGE)
    for w, name in ((0.0675, "$z$"), (0.00549, "$p$")):
        dot(top, _at(after, w, GAIN), name, -3 - 4j)
    top.set_ylim(-30, 100)
    return figure


def slope() -> Figure:
    bare, after = system("0.04/s^2"), system("0.0097(20s + 1)/s^2")
    figure, top, _ = _before_and_after(bare, after, ("gain alone", "PD"), 0.005, 3)
    dot(top, _at(after, 0.05, GAIN), "$1/T_D$", -4 - 4j)
    pen.label(top, 0.045 + 50j, "−40 dB/decade", GREY, fontsize=10)
    pen.label(top, 1.1 + 8j, "−20 dB/decade", BLUE, fontsize=10)
    return figure


def pid() -> Figure:
    figure, top, bottom, w = _pair(0.0003, 2)
    controller = system("(10s + 1)(1 + 0.005/s)")
    draw.bode(top, bottom, controller, w)
    ends = decibels(np.array([0.005 / w[0], 1, 1, 10 * w[-1]]))
    top.plot([w[0], 0.005, 0.1, w[-1]], ends, color=GREY, ls="--", lw=1.2)
    top.set_ylim(-9, 28)
    dot(top, 0.005, "$1/T_I$", -5j)
    dot(top, 0.1, "$1/T_D$", -5j)
    for x, text in ((0.0025, "integral"), (0.022, "proportional"), (0.2, "derivative")):
        pen.label(top, complex(x, 19), text, INK)
    bottom.axhline(0, color=GREY, lw=0.8)
    return figure
