"""The labelled figures of lesson 11. A Nyquist plot with numbered axes is at true scale."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ctlteach.analysis.loop import loop_report
from ctlteach.lessons.shared import figures as pen, frequency_figures as draw
from ctlteach.lessons.shared.bode_frames import bode_curves
from ctlteach.lessons.shared.figures import BLUE, GREY, INK, ORANGE, PURPLE, RED, TEAL
from ctlteach.lessons.shared.frequency_figures import CIRCLE, critical, dot, trace
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import system
from ctlteach.models.typeset import from_decibels

_W = np.geomspace(1e-3, 1e3, 1500)
_HALF_TURN = np.exp(1j * np.linspace(np.pi / 2, -np.pi / 2, 91))
_THREE_LAGS = "90/((s + 1)(s + 2)(s + 3))"
_HOIST = "40/(s(s + 2)(s + 10))"


def _values(text: str, within: float = np.inf) -> Array:
    """L(jω) for rising ω, as far as it lies `within` this distance of the real axis."""
    points = np.asarray(system(text)(1j * _W))
    return np.asarray(points[np.abs(points.imag) < within])


def _halves(ax: Axes, points: Array, heads: tuple[float, ...] = (0.3, 0.7)) -> None:
    trace(ax, points, BLUE, heads)
    trace(ax, points[::-1].conj(), BLUE, [1 - share for share in heads], ls="--", lw=1.3)


def _arc(ax: Axes, start: complex) -> None:
    """The clockwise half-turn at infinity, drawn small, that ends where the curve starts."""
    trace(ax, start.real - start.imag * _HALF_TURN, ORANGE, (0.3, 0.75), ls=":")


def _ray(ax: Axes, towards: complex, shift: complex = -7j) -> None:
    trace(ax, np.array([-1, towards]), RED, lw=1.2)
    critical(ax, shift=shift)


def _bare(ax: Axes, title: str) -> None:
    ax.set(xticks=[], yticks=[], xlabel="", ylabel="")
    ax.set_title(title, fontsize=11)


def _squeezed(ax: Axes, text: str, lowest: float, title: str) -> None:
    """A whole plot with its arc. Only directions and the unit circle are true."""
    db, phase = bode_curves(system(text), np.geomspace(lowest, 1e4, 900))
    size, angle = from_decibels(db), np.radians(phase)
    points = 4 * size / (3 + size) * np.exp(1j * angle)
    along = np.linspace(0, 1, 400)
    # The arc swells unevenly, so that its passes over the ray can be told apart.
    radius = abs(points[0]) + (0.8 + 1.2 * along) * (1 - (1 - along) ** 90) * (1 - along**90)
    pen.plane(ax, -6.2 - 6.2j, 6.2 + 6.2j)
    _halves(ax, points, (0.3,))
    trace(ax, radius * np.exp(1j * angle[0] * (2 * along - 1)), ORANGE, (0.12, 0.5, 0.88), ls=":")
    trace(ax, np.array([-1, -6.2]), RED, lw=1.2)
    critical(ax, text="")
    for end, name in ((points[0], "0⁺"), (points[0].conjugate(), "0⁻")):
        dot(ax, end, name, 4 + (5j * np.sign(end.imag) if abs(end.imag) < 2 else 0))
    _bare(ax, title)


def loop() -> Figure:
    return draw.unity_loop("K")


def polar() -> Figure:
    figure, top, bottom, ax = draw.bode_beside(8, 3.8)
    plant, w = system("1/(s + 1)^3"), np.geomspace(0.05, 5, 200)
    draw.bode_axes(top, bottom, w, 90)
    draw.bode(top, bottom, plant, w)
    pen.plane(ax, -0.5 - 0.95j, 1.2 + 0.35j)
    ax.set_xticks([-0.5, 0, 0.5, 1])
    trace(ax, _values("1/(s + 1)^3"), heads=(0.1, 0.5, 0.72))
    marks = np.tan(np.radians([15, 30, 45, 60]))
    shifts = (5 - 4j, -5 - 4j, -6 + 0j, -3 + 5j)
    for name, at, shift in zip("ABCD", marks, shifts, strict=True):
        db, phase = bode_curves(plant, [at])[:, 0]
        dot(top, complex(at, db), name, -4 - 4j)
        dot(bottom, complex(at, phase), name, 4 + 3j)
        dot(ax, plant(1j * at), name, shift)
    dot(ax, 1, "ω = 0", 6j)
    dot(ax, 0, "ω → ∞", 5 + 6j)
    pen.arrow(ax, 0, plant(1j * marks[0]), TEAL)
    pen.angle(ax, 0, 0, -45, 0.25, "−45°")
    pen.label(ax, 0.25 - 0.43j, "0.90", TEAL)
    return figure


def argument() -> Figure:
    figure, axes = pen.canvas(6.8, 4.5, 2, 2)
    path = -1 + 1.3 * CIRCLE.conj()
    for (left, right), root, where in zip(axes, (1.2, -0.6), ("outside", "inside"), strict=True):
        pen.plane(left, -4 - 1.9j, 2.6 + 1.9j, zeros=[root])
        pen.plane(right, -4 - 1.9j, 2.6 + 1.9j)
        for ax, points, foot in ((left, path, root), (right, path - root, 0)):
            trace(ax, points, BLUE, (0.12, 0.62))
            for k, name, shift in ((45, "1", 5 + 1j), (90, "2", -6 + 0j), (135, "3", 5 - 1j)):
                pen.arrow(ax, foot, points[k], PURPLE)
                dot(ax, points[k], name, shift if k == 90 else -9 + 2j * np.sign(points[k].imag))
        dot(left, root, "$a$", 6 - 5j, marker="")
        dot(right, 0, "0", 5 - 5j, RED)
        _bare(left, f"$s$ goes round a path, with $a$ {where}")
        turns = "no turn" if where == "outside" else "one turn"
        _bare(right, f"$s - a$ makes {turns} about the origin")
    return figure


def contour() -> Figure:
    figure, ax = pen.canvas(5.4, 3.2)
    pen.plane(ax, -4.6 - 3.3j, 6.6 + 3.3j)
    edge = 3 * _HALF_TURN
    ax.fill(edge.real, edge.imag, color=BLUE, alpha=0.08)
    trace(ax, np.array([0, 3j]), BLUE, [0.55])
    trace(ax, edge, GREY, (0.25, 0.75))
    trace(ax, np.array([-3j, 0]), BLUE, [0.55], ls="--", lw=1.3)
    pen.label(ax, -0.3 + 1.6j, "1. positive\nfrequencies", BLUE, ha="right")
    pen.label(ax, 2.9 + 2.1j, "2. semicircle of\ninfinite radius", GREY, ha="left")
    pen.label(ax, -0.3 - 1.6j, "3. negative\nfrequencies", BLUE, ha="right")
    pen.label(ax, 1.4 + 0.8j, "right\nhalf-plane")
    _bare(ax, "The Nyquist contour, in the $s$-plane")
    return figure


def rays() -> Figure:
    figure, axes = pen.canvas(8, 2.7, 1, 3)
    cases = (("1.5/(s + 1)^3", "0"), ("3/(s + 1) - 2", "1"), ("2/(s - 1)", "−1"))
    for ax, (text, count) in zip(axes, cases, strict=True):
        points = _values(text)
        pen.plane(ax, -2.9 - 2j, 1.8 + 2j)
        _halves(ax, points, (0.3, 0.7))
        _ray(ax, -3)
        if count != "0":
            dot(ax, -2, colour=RED)
        how = {"0": "no crossing", "1": "crosses upwards", "−1": "crosses downwards"}[count]
        _bare(ax, f"{how}: $N$ = {count}")
    return figure


def sketch_half() -> Figure:
    figure, axes = pen.canvas(8, 3.3, 1, 2)
    for ax, title in zip(axes, ("Mark the four points", "Join them as ω rises"), strict=True):
        pen.plane(ax, -8 - 13j, 18 + 5j)
        ax.set_title(title, fontsize=11)
        dot(ax, 15, "15\nω = 0", 5j)
        dot(ax, -9j, "−9j\nω = 1", 6 + 2j)
        dot(ax, -1.5, "−1.5\nω = 3.32", -1 + 6j)
        dot(ax, 0, "0\nω → ∞", 5 + 5j)
    trace(axes[1], _values(_THREE_LAGS), heads=(0.15, 0.45, 0.78))
    return figure


def sketch_whole() -> Figure:
    figure, (whole, near) = pen.canvas(8, 3.7, 1, 2)
    points = _values(_THREE_LAGS)
    pen.plane(whole, -7 - 12j, 18 + 12j)
    _halves(whole, points, (0.15, 0.45, 0.78))
    critical(whole, text="")
    whole.plot([-3, 1, 1, -3, -3], [-2, -2, 2, 2, -2], color=GREY, lw=0.8)
    pen.label(whole, 7 - 6j, "ω > 0", BLUE)
    pen.label(whole, 7 + 6j, "ω < 0", BLUE)
    whole.set_title("Add the mirror image", fontsize=11)
    pen.plane(near, -3 - 2j, 1 + 2j)
    _halves(near, points[np.abs(points) < 4], (0.4, 0.85))
    _ray(near, -3, -15j)
    dot(near, -1.5, "both go up:\n+1 + 1", 1 + 16j, RED)
    near.set_title("Close-up: count along the ray", fontsize=11)
    return figure


def stretches() -> Figure:
    figure, ax = pen.canvas(6.4, 4.2)
    pen.plane(ax, -6 - 6.6j, 10 + 6.6j)
    _halves(ax, _values("6/(s^3 + 2s^2 + 2s + 1)"), (0.2, 0.5, 0.75, 0.9))
    for at, name, shift in ((-2, "−2", -17 - 4j), (0, "0", 4 - 4j), (6, "6", 4 - 4j)):
        dot(ax, at, name, shift)
    for place, name in zip((-4.5, -0.9, 3, 8), "ABCD", strict=True):
        pen.label(ax, place, name, RED, bbox=draw.CLEAR)
    return figure


def two_integrators() -> Figure:
    figure, (left, right) = pen.canvas(7.6, 4, 1, 2)
    _squeezed(left, "1/(s^2(s + 1))", 0.3, "$1/(s^2(s + 1))$: $N$ = 2")
    _squeezed(right, "4(s + 1)/(s^2(s + 4))", 0.3, "$4(s + 1)/(s^2(s + 4))$: $N$ = 0")
    figure.supxlabel("Large distances are squeezed. The red cross is −1.", fontsize=10)
    return figure


def three_integrators() -> Figure:
    figure, ax = pen.canvas(4.8, 4.5)
    _squeezed(ax, "7(s + 10)^2/s^3", 1, "Down twice and up twice: $N$ = 0")
    figure.supxlabel("Large distances are squeezed. The red cross is −1.", fontsize=10)
    return figure


def indentation() -> Figure:
    figure, (left, right) = pen.canvas(7.6, 3.6, 1, 2)
    for ax in (left, right):
        pen.plane(ax, -3.4 - 3.3j, 4.6 + 3.3j, poles=[0] if ax is left else [])
    trace(left, np.array([0.8j, 3j]), BLUE, [0.6])
    trace(left, np.array([-3j, -0.8j]), BLUE, [0.5], ls="--", lw=1.3)
    trace(left, 0.8 * _HALF_TURN[::-1], ORANGE, [0.8])
    trace(left, 3 * _HALF_TURN, GREY, (0.25, 0.75), lw=1.3)
    trace(right, np.array([-2.8j, 0]), BLUE, [0.5])
    trace(right, np.array([0, 2.8j]), BLUE, [0.6], ls="--", lw=1.3)
    trace(right, 2.8 * _HALF_TURN, ORANGE, (0.25, 0.75), ls=":")
    names = ("A: ω = 0⁻", "B", "C: ω = 0⁺")
    for name, at, shift in zip(names, (-1j, 1, 1j), (-7 + 0j, 5 + 4j, -7 + 0j), strict=True):
        dot(left, 0.8 * at, name, shift)
        dot(right, 2.8 / at, name, shift)
    _bare(left, "$s$: a tiny half-turn, anticlockwise")
    _bare(right, "$1/s$: a huge half-turn, clockwise")
    return figure


def integrator() -> Figure:
    figure, axes = pen.canvas(8, 3.3, 1, 3, sharey=True)
    points = _values("1/(s(s + 1)^2)", 2.8)
    titles = ("ω > 0", "with its mirror image", "closed by the arc")
    for stage, (ax, title) in enumerate(zip(axes, titles, strict=True)):
        pen.plane(ax, -3 - 3.2j, 2 + 3.2j)
        ax.set_title(title, fontsize=11)
        trace(ax, points, heads=(0.3, 0.6))
        if stage:
            trace(ax, points[::-1].conj(), BLUE, (0.4, 0.7), ls="--", lw=1.3)
            dot(ax, points[0].conjugate(), "0⁻", -6 + 0j)
            ax.set_ylabel("")
        dot(ax, points[0], "0⁺", -6 + 0j)
    dot(axes[0], -0.5, "−0.5, at\nω = 1", -1 + 6j)
    _arc(axes[2], points[0])
    _ray(axes[2], -3, -9 - 4j)
    return figure


def unstable() -> Figure:
    figure, (half, whole) = pen.canvas(7.8, 4.3, 1, 2, sharey=True)
    points = _values("2(s + 2)/(s(s - 1))", 5.5)
    for ax, title in ((half, "ω > 0"), (whole, "Mirrored, closed and counted")):
        pen.plane(ax, -12 - 6.5j, 1.5 + 6.5j)
        ax.set_title(title, fontsize=11)
        dot(ax, points[0], "0⁺", 6 + 0j)
    trace(half, points, heads=(0.25, 0.5))
    dot(half, -2, "−2, at ω = 1.41", -5 - 5j)
    _halves(whole, points, (0.25, 0.5))
    _arc(whole, points[0])
    dot(whole, points[0].conjugate(), "0⁻", 6 + 0j)
    trace(whole, np.array([-1, -12]), RED, lw=1.2)
    critical(whole, text="")
    dot(whole, -2, "both down: −1 − 1", -16 + 3j, RED)
    dot(whole, points[0].real - points[0].imag, "up: +1", 5 - 4j, RED)
    whole.set_ylabel("")
    return figure


def margins() -> Figure:
    figure, top, bottom, ax = draw.bode_beside()
    w, report = np.geomspace(0.2, 30, 200), loop_report(_HOIST)
    draw.bode_axes(top, bottom, w)
    draw.bode(top, bottom, system(_HOIST), w)
    top.set_ylim(-40, 22)
    draw.bode_margins(top, bottom, system(_HOIST))
    pen.plane(ax, -1.35 - 1.3j, 0.35 + 0.55j)
    trace(ax, CIRCLE, GREY, lw=0.8, ls="--")
    trace(ax, _values(_HOIST, 1.4), heads=(0.2, 0.6))
    crossing = -np.exp(1j * np.radians(report.phase_margin))
    trace(ax, np.array([0, crossing]), TEAL, lw=1)
    pen.angle(ax, 0, 180, 180 + report.phase_margin, 1, "")
    ax.lines[-1].set_linewidth(3)
    pen.label(ax, -1.12 - 0.42j, "PM", TEAL)
    dot(ax, crossing, r"$\omega_c$", 7 - 2j, TEAL)
    inside = -1 / report.gain_margin_up
    dot(ax, inside, r"$-1/$GM, at $\omega_{180}$", -1 + 6j, ORANGE)
    pen.label(ax, -0.3 - 1.1j, "unit circle", GREY, fontsize=10)
    critical(ax, shift=-5 + 5j)
    return figure


def delay() -> Figure:
    figure, top, bottom, ax = draw.bode_beside()
    w, limit = np.geomspace(0.2, 10, 300), loop_report(_HOIST).delay_margin or 0.0
    draw.bode_axes(top, bottom, w)
    pen.plane(ax, -1.6 - 1.3j, 0.45 + 0.9j)
    trace(ax, CIRCLE, GREY, lw=0.8, ls="--")
    for late, colour in ((limit, ORANGE), (0.2, TEAL), (0, BLUE)):
        model = system(_HOIST, delay=late)
        draw.bode(top, bottom, model, w, colour)
        values = system(_HOIST)(1j * _W) * np.exp(-1j * _W * late)
        trace(ax, values, colour, label=f"$t_d$ = {late:.2g} s")
        wc = loop_report(_HOIST).gain_crossovers[0][0]
        dot(ax, system(_HOIST)(1j * wc) * np.exp(-1j * wc * late), colour=colour)
    pen.label(top, 2.2 + 10j, "the same for all three", BLUE, fontsize=10)
    bottom.axhline(-180, color=GREY, lw=0.8)
    bottom.axvline(wc, color=INK, lw=1, ls=":")
    bottom.set_ylim(-270, -90)
    critical(ax, shift=-6 + 5j)
    ax.legend(loc="upper left", fontsize=9)
    return figure


def conditional() -> Figure:
    figure, axes = pen.canvas(8, 3, 1, 2, sharey=True)
    for ax, gain, verdict in zip(axes, (7, 14 / 3), ("stable", "unstable"), strict=True):
        pen.plane(ax, -3 - 0.8j, 0.3 + 1.2j)
        points = gain * _values("(s + 10)^2/s^3", 1.3 / gain)
        trace(ax, points, heads=(0.35, 0.8))
        critical(ax, shift=6j if gain == 7 else -3 - 6j)
        dot(ax, -gain / 5, f"−{gain / 5:.2f}", -4 - 5j if gain == 7 else 4 + 5j)
        ax.set_title(f"$K$ = {gain:.3g}: {verdict}", fontsize=11)
    axes[1].set_ylabel("")
    return figure
