"""The figures of lesson 10."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from ctlteach.analysis.bode import bode_factors
from ctlteach.lessons.shared.bode_frames import GAIN, PHASE, bode_curves
from ctlteach.lessons.shared.figures import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    TEAL,
    arrow,
    canvas,
    label,
)
from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import decibels

_SKETCHED = "400(s + 10)/(s(s + 2)(s + 100))"
_COLOURS = (GREY, ORANGE, TEAL, PURPLE)
_LEGEND: Any = {"fontsize": 9, "framealpha": 1, "edgecolor": "none"}


def _paper(ax: Any, row: int, w: Array, xlabel: str = "ω (rad/s)", step: float = 0) -> None:
    """Semi-logarithmic paper for the magnitude or the phase."""
    ax.set(xscale="log", xlim=(w[0], w[-1]), xlabel=xlabel)
    ax.set_ylabel(("Magnitude (dB)", "Phase (°)")[row])
    ax.xaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_major_locator(MultipleLocator(step or (20, 45)[row]))
    ax.grid(which="both", color="0.9", lw=0.6)
    ax.set_axisbelow(True)


def _pair(w: Array, xlabel: str = "ω (rad/s)", height: float = 3) -> tuple[Figure, Any]:
    figure, axes = canvas(8, height, columns=2)
    for row, ax in enumerate(axes):
        _paper(ax, row, w, xlabel)
    return figure, axes


def _lines(system: str, w: Array) -> Array:
    """The straight lines, indexed by factor, then GAIN or PHASE, then frequency."""
    return np.array([factor.asymptotes(w) for factor in bode_factors(system)])


def _decade_ramps(system: str, w: Array) -> Array:
    """The straight-line phase that turns over a decade on each side of a real root."""
    first, *rest = bode_factors(system)
    turns = [f.turn * np.clip(0.5 + np.log10(w / f.corner) / 2, 0, 1) for f in rest]
    return first.turn + np.sum(turns, axis=0)


def sinusoids() -> Figure:
    figure, ax = canvas(7, 2.8)
    t, size, late = np.linspace(0, 11, 400), 0.55, 1.2
    ax.plot(t, np.sin(t), color=ORANGE, label="input")
    ax.plot(t, size * np.sin(t - late), color=BLUE, label="steady-state output")
    ax.axhline(0, color=GREY, lw=0.8)
    crest = math.pi / 2
    for at, height, text, colour in ((crest, 1, "$A$", ORANGE), (crest + late, size, "", BLUE)):
        arrow(ax, complex(at), complex(at, height), colour, "<|-|>")
        label(ax, complex(at - 0.2, height / 2), text, colour)
    label(ax, crest + late + 0.3 + 0.75j, r"$A\,|G(j\omega)|$", BLUE)
    crest += 2 * math.pi
    ax.vlines([crest, crest + late], [1, size], 1.25, color=GREY, lw=0.8)
    arrow(ax, crest + 1.2j, crest + late + 1.2j, INK, "<|-|>")
    label(ax, crest + late / 2 + 1.48j, r"late by $-\angle G(j\omega)/\omega$")
    ax.set(xlabel="Time", xticks=[], yticks=[], ylim=(-1.15, 1.75), xlim=(0, 11))
    ax.legend(loc="upper left", ncols=2, **_LEGEND)
    return figure


def origin_factors() -> Figure:
    w = np.geomspace(0.1, 100, 50)
    figure, axes = _pair(w)
    places = {"10": 1.2 + 25j, "1/s": 33 - 14j, "1/s^2": 2.2 - 48j, "s": 9 + 38j}
    for (system, place), colour in zip(places.items(), _COLOURS, strict=True):
        curves = bode_curves(system, w)
        for ax, curve in zip(axes, curves, strict=True):
            ax.plot(w, curve, color=colour, lw=2)
        slope = 20 * bode_factors(system)[0].slope
        text = f"{slope:+d} dB/decade".replace("+0", "0").replace("-", "−")
        label(axes[GAIN], place, text.replace(" ", "\n") if system == "1/s" else text, colour)
        label(axes[PHASE], 3 + 1j * (curves[PHASE, 0] + 16), f"${system}$", colour)
    axes[GAIN].set_ylim(-60, 45)
    axes[PHASE].set_ylim(-195, 130)
    return figure


def _real_root(system: str, sign: int) -> Figure:
    w = np.geomspace(0.01, 100, 401)
    figure, axes = _pair(w, "ω / break frequency", 3.2)
    lines, exact = _lines(system, w).sum(axis=0), bode_curves(system, w)
    for row, name in ((GAIN, "asymptotes"), (PHASE, "a fifth to five times")):
        axes[row].plot(w, lines[row], color=BLUE, lw=2, label=name)
        axes[row].plot(w, exact[row], color=INK, lw=1, label="exact")
    axes[PHASE].plot(w, _decade_ramps(system, w), "--", color=ORANGE, label="a decade each side")
    axes[GAIN].plot(1, exact[GAIN, 200], "o", color=INK, ms=4)
    mark = "+" if sign > 0 else "−"
    label(axes[GAIN], 0.5 + 6.5j * sign, f"{mark}3 dB")
    label(axes[GAIN], 12 + 28j * sign, f"{mark}20 dB/decade", BLUE, ha="right")
    for ax in axes:
        ax.legend(loc="upper left" if sign > 0 else "lower left", **{**_LEGEND, "fontsize": 8})
    return figure


def real_pole() -> Figure:
    return _real_root("1/(s + 1)", -1)


def real_zero() -> Figure:
    return _real_root("s + 1", 1)


def complex_poles() -> Figure:
    w = np.geomspace(0.1, 10, 600)
    figure, axes = _pair(w, r"$\omega/\omega_n$", 3.2)
    for row, ax in enumerate(axes):
        ax.plot(w, _lines("1/(s^2 + s + 1)", w).sum(axis=0)[row], color=BLUE, lw=2, label="lines")
        for zeta, colour in zip((0.05, 0.2, 0.7), _COLOURS[1:], strict=True):
            curve = bode_curves(f"1/(s^2 + {2 * zeta}s + 1)", w)[row]
            ax.plot(w, curve, color=colour, lw=1.2, label=f"ζ = {zeta}")
    label(axes[GAIN], 3.8 - 33j, "−40 dB/decade", BLUE, ha="right")
    label(axes[GAIN], 1.2 + 18j, r"$1/(2\zeta)$", ORANGE, ha="left")
    axes[PHASE].legend(loc="lower left", **_LEGEND)
    return figure


def magnitude_stages() -> Figure:
    w = np.geomspace(0.1, 1000, 801)
    figure, axes = canvas(8, 4.5, 2, 2, sharex=True, sharey=True)
    sums = _lines(_SKETCHED, w)[:, GAIN].cumsum(axis=0)
    names = ("Start with 20/s", "The pole at 2", "The zero at 10", "The pole at 100")
    slope = 0
    for k, (ax, factor) in enumerate(zip(axes.flat, bode_factors(_SKETCHED), strict=True)):
        _paper(ax, GAIN, w, step=40)
        slope += 20 * factor.slope
        ax.set_title(f"{k + 1}. {names[k]}: then −{-slope} dB/decade", fontsize=10)
        if k:
            ax.plot(w, sums[k - 1], ":", color=GREY)
        ax.plot(w, sums[k], color=BLUE, lw=2)
        at = factor.corner or 1
        height = float(np.interp(at, w, sums[k]))
        ax.plot(at, height, "o", color=ORANGE)
        label(ax, 1.3 * at + 1j * (height + 10), f"{height:.0f} dB".replace("-", "−"), ha="left")
        ax.set_ylim(-85, 55)
        ax.label_outer()
    return figure


def phase_factors() -> Figure:
    w = np.geomspace(0.1, 1000, 801)
    figure, ax = canvas(7, 3)
    _paper(ax, PHASE, w)
    names = ("20/s", "pole at 2", "zero at 10", "pole at 100")
    for line, name, colour in zip(_lines(_SKETCHED, w)[:, PHASE], names, _COLOURS, strict=True):
        ax.plot(w, line, color=colour, lw=2, ls="--" if colour == GREY else "-", label=name)
    ax.legend(loc="upper left", **_LEGEND)
    return figure


def phase_sum() -> Figure:
    w, kinks = np.geomspace(0.1, 1000, 801), np.array([0.4, 2, 10, 20, 50, 500])
    figure, ax = canvas(7, 3)
    _paper(ax, PHASE, w, step=15)
    ax.plot(w, _lines(_SKETCHED, w)[:, PHASE].sum(axis=0), color=BLUE, lw=2, label="the sum")
    ax.plot(kinks, _lines(_SKETCHED, kinks)[:, PHASE].sum(axis=0), "o", color=BLUE)
    ax.plot(w, _decade_ramps(_SKETCHED, w), "--", color=ORANGE, label="with a decade each side")
    ax.plot(w, bode_curves(_SKETCHED, w)[PHASE], color=INK, lw=1, label="exact")
    ax.legend(loc="lower left", **_LEGEND)
    return figure


def resonance() -> Figure:
    w, system = np.geomspace(0.4, 40, 601), "32/(s(s^2 + 2s + 16))"
    figure, axes = _pair(w)
    for row, ax in enumerate(axes):
        ax.plot(w, _lines(system, w).sum(axis=0)[row], color=BLUE, lw=2, label="straight lines")
        ax.plot(w, bode_curves(system, w)[row], color=INK, lw=1, label="exact")
    axes[GAIN].plot([4, 4], [decibels(0.5), 0], "o-", color=ORANGE, ms=4)
    label(axes[GAIN], 4.6 + 3j, r"$1/(2\zeta)$ = 2, or 6 dB", ORANGE, ha="left")
    axes[GAIN].legend(loc="lower left", **_LEGEND)
    return figure


def error_constant() -> Figure:
    w = np.geomspace(0.01, 100, 200)
    figure, ax = canvas(6.5, 3.1)
    _paper(ax, GAIN, w)
    ax.plot(w, bode_curves("10/(s(s + 1))", w)[GAIN], color=INK, lw=1.2, label="exact")
    ax.plot(w, bode_curves("10/s", w)[GAIN], "--", color=BLUE, label="low-frequency asymptote")
    ax.plot([1, 10], [20, 0], "o", color=ORANGE)
    label(ax, 1.1 + 28j, "height $K_v$ at ω = 1", ORANGE, ha="left")
    label(ax, 9 + 9j, "0 dB at ω = $K_v$", ORANGE, ha="left")
    ax.legend(loc="lower left", **_LEGEND)
    return figure


def _measured(ruled: bool) -> Figure:
    w, system = np.geomspace(0.1, 1000, 401), "5(1 - s/40)/(s(s/2 + 1))"
    figure, axes = _pair(w, height=3.4)
    for ax, curve in zip(axes, bode_curves(system, w), strict=True):
        ax.plot(w, curve, color=INK, lw=1.2)
    axes[GAIN].set_ylim(-80, 45)
    if ruled:
        axes[GAIN].plot(w, _lines(system, w)[:, GAIN].sum(axis=0), color=BLUE, lw=1.6)
        marks = np.array([0.1, 2, 40])
        heights = _lines(system, marks)[:, GAIN].sum(axis=0)
        axes[GAIN].plot(marks, heights, "o", color=ORANGE, clip_on=False)
        for at, height in zip(marks, heights, strict=True):
            text = f"{height:.0f} dB at {at:g}".replace("-", "−")
            label(axes[GAIN], 1.5 * at + 1j * (height + 2), text, ORANGE, ha="left", fontsize=9)
        for at, text in ((0.3 + 12j, "−20"), (4 - 22j, "−40"), (110 - 63j, "−20")):
            label(axes[GAIN], at, text, BLUE)
        mirror = bode_curves(system.replace("1 - s", "1 + s"), w)[PHASE]
        axes[PHASE].plot(w, mirror, "--", color=PURPLE, label="if the zero were at −40")
        axes[PHASE].legend(loc="lower left", **_LEGEND)
    return figure


def measured() -> Figure:
    return _measured(ruled=False)


def measured_ruled() -> Figure:
    return _measured(ruled=True)
