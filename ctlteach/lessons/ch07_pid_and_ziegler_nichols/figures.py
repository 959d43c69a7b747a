"""The figures of lesson 7."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.signal import find_peaks

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.response import step_response
from ctlteach.analysis.simulation import simulate_relay
from ctlteach.design import ziegler_nichols as rules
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

DRYER = "2.4exp(-5.3s)/((37.8s + 1)(9.45s + 1))"


def pid() -> Figure:
    figure, ax = diagram(7.2, 3)
    y = 1.75j
    for x in (0.9, 3.7, 4.6):
        junction(ax, x + y)
        label(ax, x - 0.25 + y - 0.16j, "+", size=10)
    for first, last in (
        (0.35, 0.74),
        (1.06, 2.1),
        (3, 3.54),
        (3.86, 4.44),
        (4.76, 5.2),
        (6.1, 6.8),
    ):
        arrow(ax, first + y, last + y)
    for side, text in ((1, "$k_P$"), (0, "$k_I/s$"), (-1, "$k_D\\,s$")):
        row = y + 0.8j * side
        block(ax, 2.55 + row, text)
        if side:
            wire(ax, 1.6 + y, 1.6 + row, 2.1 + row)
            wire(ax, 3 + row, 3.7 + row, 3.7 + y + 0.16j * side)
            label(ax, 3.84 + y + 0.3j * side, "+", size=10)
    block(ax, 5.65 + y, "$G(s)$")
    arrow(ax, 4.6 + 2.5j, 4.6 + y + 0.16j)
    wire(ax, 6.4 + y, 6.4 + 0.3j, 0.9 + 0.3j, 0.9 + y - 0.16j)
    ax.plot([1.6, 6.4], [y.imag] * 2, "o", color=INK, ms=5)
    names = {"$R$": 0.2 + y, "$E$": 1.3 + 1.92j, "$U$": 4.15 + 1.92j, "$W$": 4.6 + 2.65j}
    for text, at in (names | {"$Y$": 6.95 + y, "−": 1.05 + 1.45j, "+": 4.75 + 2.05j}).items():
        label(ax, at, text)
    return figure


def past_present_future() -> Figure:
    figure, ax = canvas(6.5, 2.9)
    t = np.linspace(0, 4, 200)
    e = 1.1 * np.sin(0.6 * t) + 0.1 * t
    now, ahead = complex(t[-1], e[-1]), 1.6
    forecast = now + ahead * complex(1, np.gradient(e, t)[-1])
    ax.plot(t, e, color=INK)
    ax.fill_between(t, e, color=TEAL, alpha=0.2, lw=0)
    ax.plot([now.real, forecast.real], [now.imag, forecast.imag], "o--", color=PURPLE)
    arrow(ax, now.real + 0j, now, BLUE, "<|-|>")
    arrow(ax, now.real + 0.1j, forecast.real + 0.1j, PURPLE, "<|-|>")
    label(ax, 4.8 + 0.2j, "$T_D$", PURPLE)
    label(ax, 2.2 + 0.5j, "I: the area so far", TEAL)
    label(ax, 3.92 + 0.85j, "P: the error now", BLUE, ha="right")
    label(ax, 4.5 + 1.2j, "D: the slope, which\nforecasts the error", PURPLE, ha="left")
    ax.set(xlim=(0, 6.6), ylim=(0, 1.55), yticks=[], xlabel="Time", ylabel="Error $e$")
    ax.set_xticks([now.real], ["now"])
    return figure


def one_term_at_a_time() -> Figure:
    figure, axes = canvas(7.8, 2.6, 1, 3, sharey=True)
    t = np.linspace(0, 12, 400)
    laws = {"P: $6$": "6", "PI: $6 + 4/s$": "6 + 4/s", "PID: $6 + 4/s + 3s$": "6 + 4/s + 3s"}
    for ax, (name, law) in zip(axes, laws.items(), strict=True):
        ax.axhline(1, color=INK, ls="--", lw=1)
        ax.plot(t, Loop("1/(s^2 + 1.4s + 1)", law).curve()(t)[0], color=BLUE)
        ax.set(title=name, xlabel="Time (s)")
    axes[0].set_ylabel("Output $y$")
    label(axes[0], 7.5 + 0.68j, "$e_{ss} = 1/7$", ORANGE)
    return figure


def reaction_curve() -> Figure:
    figure, ax = canvas(6.8, 3.6)
    model = "exp(-1.2s)/((3s + 1)(1.5s + 1))"
    slope, lag = rules.reaction_curve(model)
    t, top = np.linspace(0, 16, 400), lag + 1 / slope
    y = step_response(model, t)
    ax.plot(t, y, color=BLUE, lw=2)
    ax.plot([lag, top + 0.5], [0, 1 + 0.5 * slope], "--", color=ORANGE)
    for level in (0, 1):
        ax.axhline(level, color=GREY, lw=0.8)
    steepest = int(np.gradient(y).argmax())
    ax.plot(t[steepest], y[steepest], "o", color=ORANGE)
    label(ax, complex(t[steepest] + 0.4, y[steepest] - 0.03), "steepest point", ORANGE, ha="left")
    label(ax, 5.1 + 0.75j, "tangent, of slope\n$R = A/\\tau$", ORANGE, ha="right")
    label(ax, 10.5 + 0.75j, "reaction curve", BLUE)
    ax.plot([top, top], [-0.1, 1], ":", [lag, lag], [-0.1, 0], ":", color=GREY)
    for first, last, text in ((0, lag, "$t_d$"), (lag, top, r"$\tau$")):
        arrow(ax, first - 0.07j, last - 0.07j, INK, "<|-|>")
        label(ax, (first + last) / 2 - 0.15j, text)
    arrow(ax, 15 + 0j, 15 + 1j, INK, "<|-|>")
    label(ax, 14.8 + 0.45j, "DC gain $A$", ha="right")
    ax.set(xlim=(0, 16), ylim=(-0.24, 1.12), xticks=[0], yticks=[0])
    ax.set(xlabel="Time since a unit step in $u$", ylabel="Change in the output")
    return figure


def _dryer(ax: Axes) -> None:
    t = np.linspace(0, 180, 400)
    ax.plot(t, 50 + 5 * step_response(DRYER, t), color=BLUE, lw=2)
    ax.set(xlim=(0, 180), ylim=(49, 63), xticks=range(0, 181, 20), yticks=range(50, 63, 2))
    ax.set_xticks(range(0, 181, 10), minor=True)
    ax.set(xlabel="Time (s)", ylabel="Temperature (°C)")
    ax.grid(which="both", alpha=0.4)


def dryer_record() -> Figure:
    figure, ax = canvas(6.5, 3)
    _dryer(ax)
    return figure


def dryer_tangent() -> Figure:
    figure, ax = canvas(6.5, 3)
    _dryer(ax)
    slope, lag = rules.reaction_curve(DRYER)
    top = lag + 2.4 / slope
    ax.plot([lag, top], [50, 62], "o--", color=ORANGE)
    ax.plot([lag, top, top], [50, 50, 62], color=INK, lw=1)
    label(ax, 45 + 50.8j, f"{top - lag:.0f} s")
    label(ax, top + 2 + 55j, "12 °C", ha="left")
    return figure


def quarter_decay() -> Figure:
    figure, ax = canvas(6, 2.6)
    t = np.linspace(0, 25, 800)
    y = step_response("1/(s^2 + 0.431s + 1)", t)
    ax.plot(t, y, color=BLUE)
    ax.axhline(1, color=GREY, lw=0.8)
    for k, text in zip(find_peaks(y)[0], ("first peak", "a quarter as high"), strict=False):
        ax.plot([t[k]] * 2, [1, y[k]], color=ORANGE, lw=2.5)
        label(ax, complex(t[k], y[k] + 0.12), text, ORANGE)
    ax.set(xlabel="Time", ylabel="Output $y$", ylim=(0, 1.75), xticks=[0], yticks=[0, 1])
    return figure


def ultimate_gain() -> Figure:
    figure, axes = canvas(7.8, 2.7, 1, 3, sharey=True)
    gain, period = rules.ultimate_point(plant("oven"))
    t = np.linspace(0, 14, 500)
    titles = {0.5: "$K < K_u$: dies away", 1: "$K = K_u$: sustained", 1.3: "$K > K_u$: grows"}
    for ax, (share, title) in zip(axes, titles.items(), strict=True):
        y = Loop(plant("oven"), share * gain).curve()(t)[0]
        ax.plot(t, y, color=BLUE)
        ax.set(title=title, xlabel="Time (s)")
        if share == 1:
            start = complex(t[find_peaks(y)[0][1]], y.max() + 0.15)
            arrow(ax, start, start + period, ORANGE, "<|-|>")
            label(ax, start + period / 2 + 0.35j, "$P_u$", ORANGE)
    axes[0].set_ylabel("Output $y$")
    return figure


def refining() -> Figure:
    figure, axes = canvas(7.8, 2.8, 1, 2)
    t = np.linspace(0, 300, 600)
    first = rules.tune_reaction_curve(0.04, 10, "PI")
    for share, colour in ((1, ORANGE), (0.4, BLUE)):
        loop = Loop(DRYER, replace(first, kp=share * first.kp))
        name = f"$k_P$ = {share * first.kp:.3g}, $M_S$ = {loop.report.ms:.1f}"
        for ax, signal in zip(axes, ("output", "disturbance"), strict=True):
            ax.plot(t, loop.curve(signal)(t)[0], color=colour, label=name)
    for ax, title, level in zip(axes, ("Reference step", "Disturbance step"), (1, 0), strict=True):
        ax.axhline(level, color=GREY, lw=0.8)
        ax.set(title=title, xlabel="Time (s)", ylabel="Output $y$")
    axes[0].legend(frameon=False, loc="lower right")
    return figure


def relay() -> Figure:
    figure, (above, below) = canvas(6.8, 3.6, 2, 1, sharex=True)
    t = np.linspace(0, 300, 3001)
    run = simulate_relay(plant("heat exchanger"), 1, t)
    first, second, third = np.flatnonzero(np.diff(run.u) > 0)[-3:]
    kept = slice(first, third)
    time, period, y = t[kept] - t[first], t[second] - t[first], run.y[kept]
    above.plot(time, run.u[kept], color=ORANGE)
    above.plot(time, 4 / np.pi * np.sin(2 * np.pi * time / period), "--", color=INK, lw=1)
    above.set_yticks([-1, 0, 1], ["$-d$", "0", "$d$"])
    label(above, period / 4 + 1.6j, r"sinusoid of amplitude $4d/\pi$", ha="left")
    above.set(ylabel="Relay $u$", ylim=(-1.5, 1.95))
    below.plot(time, y, color=BLUE)
    below.set_yticks([y.min(), 0, y.max()], ["$-a$", "0", "$a$"])
    below.set(xlabel="Time (s)", ylabel="Output $y$")
    below.grid(axis="y")
    return figure
