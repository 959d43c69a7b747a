"""The labelled figures of lesson 04."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon

from ctlteach.analysis.response import step_curve
from ctlteach.analysis.second_order import RISE_FACTOR, damping_for_overshoot
from ctlteach.analysis.step import step_report
from ctlteach.lessons.shared.figures import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    TEAL,
    angle,
    arrow,
    canvas,
    label,
    plane,
)
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import AnySystem, System, system


def _pair(zeta: float, wn: float = 1) -> AnySystem:
    return system([wn * wn], [1, 2 * zeta * wn, wn * wn])


def _response(model: System | str, until: float) -> tuple[Array, Array]:
    t = np.linspace(0, until, 301)
    return t, step_curve(model)(t)[0]


def _guide(ax: Axes, *points: complex, colour: str = GREY) -> None:
    path = np.array(points, complex)
    ax.plot(path.real, path.imag, ":", color=colour, lw=1.2)


def modes() -> Figure:
    figure, ax = canvas(7.6, 4.2)
    poles = np.add.outer([0, 4j], [-2, -1, 0, 1]).ravel()
    plane(ax, -2.55 - 0.7j, 1.55 + 7.6j, poles)
    ax.set(aspect="auto", xticks=[-2, -1, 0, 1], yticks=[0, 4])
    ax.axvspan(0, 2, color=RED, alpha=0.08, lw=0)
    t = np.linspace(0, 3.2, 200)
    for pole in poles:
        inset = ax.inset_axes((pole.real - 0.4, pole.imag + 0.5, 0.8, 2.3), transform=ax.transData)
        mode = np.exp(pole * t) / np.abs(np.exp(pole * t)).max()
        inset.axhline(0, color=GREY, lw=0.6)
        inset.plot(t, mode.real, color=RED if pole.real > 0 else BLUE if pole.real else INK)
        inset.set(xticks=[], yticks=[], ylim=(-1.15, 1.15), xlim=(0, t[-1]))
    for at, text in ((-2, "dies quickly"), (-1, "dies slowly"), (0, "persists"), (1, "grows")):
        label(ax, at + 7.2j, text, bbox={"fc": "white" if at == 0 else "none", "lw": 0, "pad": 1})
    return figure


def step_figures() -> Figure:
    figure, ax = canvas(7.4, 4)
    model = _pair(0.35)
    (t, y), report = _response(model, 16), step_report(model)
    peak, top, settled = t[y.argmax()], y.max(), report.settling_time
    start, end = np.interp([0.1, 0.9], y[: y.argmax()], t[: y.argmax()])
    ax.axhspan(0.99, 1.01, color=PURPLE, alpha=0.3, lw=0)
    ax.plot(t, y, color=BLUE, lw=2)
    for time, level in ((start, 0.1), (end, 0.9)):
        _guide(ax, 1j * level, time + 1j * level, time - 0.12j, colour=TEAL)
    _guide(ax, peak + 1j * top, peak + 1.45j)
    _guide(ax, peak + 1j * top, 6 + 1j * top, colour=ORANGE)
    _guide(ax, settled + 1j, settled - 0.26j, colour=PURPLE)
    measures = [
        (start - 0.09j, end - 0.09j, TEAL, "rise time $t_r$"),
        (1.42j, peak + 1.42j, INK, "peak time $t_p$"),
        (5.7 + 1j, 5.7 + 1j * top, ORANGE, "overshoot $M_p$"),
        (-0.22j, settled - 0.22j, PURPLE, "settling time $t_s$"),
    ]
    for one, other, colour, name in measures:
        arrow(ax, one, other, colour, "<|-|>")
        label(ax, complex(other.real + 0.25, (one + other).imag / 2), name, colour, ha="left")
    label(ax, 15.8 + 1.08j, "±1 % band", PURPLE, ha="right")
    ax.axhline(0, color=GREY, lw=0.8)
    ax.set_yticks([0, 0.1, 0.9, 1, top], ["0", "10 %", "90 %", "final value", "peak"])
    ax.set(xlim=(0, 16), ylim=(-0.32, 1.52), xticks=[0], xlabel="Time")
    return figure


def damping_cases() -> Figure:
    figure, axes = canvas(8, 4, 2, 4, sharey="row")
    cases = {0: "undamped", 0.3: "underdamped", 1: "critically damped", 2: "overdamped"}
    for (zeta, name), above, below in zip(cases.items(), *axes, strict=True):
        plane(above, -4.3 - 1.8j, 0.8 + 1.8j, _pair(zeta).poles())
        above.set(xticks=[-4, -2, 0], ylabel="" if zeta else "Imaginary")
        above.set_title(f"ζ = {zeta}\n{name}", fontsize=11)
        below.axhline(1, color=GREY, ls="--", lw=0.8)
        below.plot(*_response(_pair(zeta), 15), color=BLUE, lw=2)
        below.set(xlim=(0, 15), xlabel="Time (s)", ylabel="" if zeta else "Step response")
    label(axes[0, 2], -1.3 + 0.8j, "two poles")
    return figure


def pole_pair() -> Figure:
    figure, ax = canvas(5.2, 3.6)
    pole = complex(-0.6, 0.8)
    plane(ax, -1.2 - 0.95j, 1.3 + 1.1j, [pole, pole.conjugate()])
    ax.plot([pole.real, 0], [pole.imag, 0], color=BLUE, lw=2)
    _guide(ax, pole.conjugate(), pole, 1j * pole.imag)
    angle(ax, 0j, 90, np.degrees(np.angle(pole)), 0.3, "θ")
    label(ax, -0.41 + 0.34j, r"$\omega_n$", BLUE)
    label(ax, 0.06 + 0.8j, r"$\omega_d = \omega_n\sqrt{1 - \zeta^2}$", ha="left")
    label(ax, 0.06 + 0.35j, r"$\sin\theta = \sigma/\omega_n = \zeta$", TEAL, ha="left")
    label(ax, -0.3 + 0.92j, r"$\sigma = \zeta\omega_n$")
    ax.set_xticks([pole.real, 0], ["−σ", "0"])
    ax.set_yticks([-pole.imag, 0, pole.imag], [r"$-\omega_d$", "0", r"$\omega_d$"])
    return figure


def overshoot_and_rise() -> Figure:
    figure, (left, right) = canvas(7.6, 3, columns=2)
    zetas = np.arange(2, 41) / 40
    reports = {zeta: step_report(_pair(zeta)) for zeta in zetas}
    left.plot([0, *zetas], [100, *(r.overshoot_pct for r in reports.values())], color=BLUE, lw=2)
    for zeta in (0.3, 0.5, 0.7):
        percent = reports[zeta].overshoot_pct
        left.plot(zeta, percent, "o", color=INK)
        label(left, complex(zeta + 0.02, percent + 6), f"{percent:.0f} %", ha="left")
    right.plot(zetas, [r.rise_time for r in reports.values()], color=BLUE, lw=2, label="true")
    right.axhline(RISE_FACTOR, color=ORANGE, ls="--", label="the rule, 1.8")
    right.legend(frameon=False)
    left.set(ylabel="Overshoot (%)", ylim=(0, 100))
    right.set(ylabel=r"$\omega_n t_r$", ylim=(0, 3.5))
    for ax in (left, right):
        ax.set(xlim=(0, 1), xlabel="Damping ratio ζ")
        ax.grid(alpha=0.3)
    return figure


def sketch() -> Figure:
    figure, axes = canvas(7.6, 2.7, columns=2, sharey=True)
    model = 2 * _pair(0.6, 5)
    marks = np.array([0, 1, 2]) * np.pi / 4
    heights = step_curve(model)(marks)[0]
    for ax, title in zip(axes, ("Mark what you know", "Join the marks"), strict=True):
        ax.axhline(2, color=GREY, ls="--", lw=0.8)
        ax.plot(marks, heights, "o", color=ORANGE, zorder=3, clip_on=False)
        ax.set(xlim=(0, 2.2), ylim=(0, 2.7), xlabel="Time (s)", title=title)
    label(axes[0], complex(marks[1], 2.45), f"peak, {heights[1]:.2f}", ORANGE)
    label(axes[0], complex(marks[2], 1.7), f"trough, {heights[2]:.2f}", ORANGE)
    label(axes[0], 0.07 + 0.2j, "level start", ORANGE, ha="left")
    axes[0].set(ylabel="Output")
    axes[1].plot(*_response(model, 2.2), color=BLUE, lw=2)
    return figure


def step_test() -> Figure:
    figure, ax = canvas(6.2, 3)
    ax.plot(*_response("2*94.4/(s^2 + 5.55s + 47.2)", 2.5), color=BLUE, lw=2)
    ax.set(xlim=(0, 2.5), ylim=(0, 5.5), xlabel="Time (s)", ylabel="Angle (°)")
    ax.minorticks_on()
    ax.grid(alpha=0.5)
    ax.grid(which="minor", alpha=0.15)
    return figure


def region() -> Figure:
    figure, axes = canvas(8, 3.9, columns=3, sharey=True)
    lean, line = math.asin(damping_for_overshoot(10)), -4.6 / 3
    x, y = -9 * math.sin(lean), 9 * math.cos(lean)
    titles = ("1. Rise time", "2. Add overshoot", "3. Add settling time")
    for stage, ax in enumerate(axes):
        plane(ax, -5.5 - 5j, 1 + 5j, [-2 + 2.6j, -2 - 2.6j] if stage == 2 else [])
        shapes = [
            Circle((0, 0), RISE_FACTOR / 0.6),
            Polygon([(x, y), (0, 0), (x, -y), (9, -y), (9, y)]),
            Polygon([(line, 9), (line, -9), (9, -9), (9, 9)]),
        ]
        for shape, colour in zip(shapes[: stage + 1], (BLUE, ORANGE, PURPLE), strict=False):
            shape.set(fc=(colour, 0.16), ec=colour, lw=1.3)
            ax.add_patch(shape)
        ax.set(title=titles[stage], ylabel="" if stage else "Imaginary")
    arrow(axes[0], 0j, 3 * np.exp(2.5j), BLUE)
    label(axes[0], -3.7 + 2.6j, r"$\omega_n = 3$", BLUE)
    angle(axes[1], 0j, 90, 90 + math.degrees(lean), 3.5, colour=INK)
    label(axes[1], -1.25 + 4j, f"{math.degrees(lean):.0f}°")
    label(axes[2], -0.3 + 4.3j, f"σ = {-line:.2f}", fontsize=9)
    label(axes[2], -4.25 + 0.6j, "allowed")
    return figure


def zero_adds_slope() -> Figure:
    figure, axes = canvas(8, 3.3, columns=2, sharey=True)
    t, plain = _response("6/((s + 2)(s + 3))", 3)
    for ax, sign, other in zip(axes, "+-", "−+", strict=True):
        y = _response(f"6(1 {sign} s)/((s + 2)(s + 3))", 3)[1]
        ax.axhline(0, color=GREY, lw=0.8)
        ax.plot(t, plain, "--", color=INK, lw=1.2, label="$y_0$")
        ax.plot(t, y - plain, "-.", color=ORANGE, label=rf"${sign}\dot y_0$")
        ax.plot(t, y, color=BLUE, lw=2, label="their sum, $y$")
        ax.set(xlim=(0, 3), ylim=(-1.1, 1.55), xlabel="Time (s)", title=f"Zero at {other}1")
        ax.legend(frameon=False, loc="lower right", labelspacing=0.1, borderaxespad=0.1)
    label(axes[0], 0.8 + 1.39j, "overshoot", BLUE)
    label(axes[1], 0.1 - 1j, "undershoot", BLUE, ha="left")
    axes[0].set(ylabel="Output")
    return figure


def third_pole() -> Figure:
    figure, ax = canvas(6.5, 3)
    ax.axhline(1, color=GREY, lw=0.8)
    ax.plot(*_response(_pair(0.5, 2), 6), "--", color=INK, label="the pair alone, −1 ± 1.73j")
    for p, colour in ((10, BLUE), (4, ORANGE), (1, TEAL)):
        model = _pair(0.5, 2) * system([p], [1, p])
        ax.plot(*_response(model, 6), color=colour, lw=1.8, label=f"with a pole at −{p}")
    ax.set(xlim=(0, 6), ylim=(0, 1.25), xlabel="Time (s)", ylabel="Output")
    ax.legend(frameon=False, loc="lower right")
    return figure
