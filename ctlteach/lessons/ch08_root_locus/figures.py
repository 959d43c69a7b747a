"""The figures of lesson 08."""

import cmath
import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.optimize import brentq

from ctlteach.analysis.locus import locus_report
from ctlteach.lessons.shared import figures as draw
from ctlteach.lessons.shared.figures import BLUE, GREY, ORANGE, PURPLE, RED, TEAL, canvas, label
from ctlteach.lessons.shared.locus_figures import bearing, branches, roots_on, spot
from ctlteach.models.plants import PLANTS
from ctlteach.models.systems import as_transfer

_CIRCLE = "(s + 4)/(s(s + 2))"
_TURNTABLE = "1/(s(s + 2)(s + 6))"
_GANTRY = "(s + 1)/(s(s + 4)(s^2 + 4s + 8))"
_STAGES = ("Roots and real axis", "Asymptotes", "Landmarks", "The finished sketch")


def loop() -> Figure:
    figure, ax = draw.diagram(6, 1.7)
    draw.junction(ax, 1 + 1.2j)
    draw.block(ax, 2.3 + 1.2j, "$K$")
    draw.block(ax, 3.9 + 1.2j, "$L_0(s)$")
    for start, end in ((0.2, 0.84), (1.16, 1.85), (2.75, 3.45), (4.35, 5.8)):
        draw.wire(ax, start + 1.2j, end + 1.2j)
    draw.wire(ax, 5 + 1.2j, 5 + 0.3j, 1 + 0.3j, 1 + 1.04j)
    for at, text in ((0.3 + 1.38j, "$r$"), (1.5 + 1.38j, "$e$"), (5.6 + 1.38j, "$y$")):
        label(ax, at, text)
    label(ax, 0.72 + 1.38j, "+")
    label(ax, 0.84 + 0.88j, "−")
    return figure


def motor() -> Figure:
    figure, ax = canvas(5, 3.8)
    roots_on(ax, PLANTS["motor"], -3.2 - 2.4j, 2.2 + 2.4j)
    branches(ax, PLANTS["motor"])
    for gain in (0.25, 1, 4):
        for pole in np.roots([1, 1, gain]).astype(complex):
            spot(ax, pole, ORANGE)
            if abs(pole.imag) > 0.1:
                label(ax, pole - 0.2, f"$K$ = {gain}", ORANGE, ha="right")
    label(ax, -1.2 + 0.2j, "$K$ = 0", ha="right")
    label(ax, 0.2 + 0.2j, "$K$ = 0", ha="left")
    label(ax, 0.5 - 0.65j, "$K$ = 0.25", ORANGE, ha="left")
    draw.arrow(ax, 0.45 - 0.6j, -0.38 - 0.08j, ORANGE)
    return figure


def angle_condition() -> Figure:
    figure, (one, every) = canvas(8, 3.1, columns=2)
    point = -2 + 2j
    roots_on(one, "s + 4", -5 - 0.8j, 1.2 + 3j, "One factor is one arrow")
    bearing(one, -4 + 0j, point, 0.6, 1.05 + 0.35j)
    label(one, -3.6 + 1.5j, "$s_0 + 4$", TEAL)
    label(one, -4 - 0.45j, "root at −4")
    roots_on(every, _CIRCLE, -5 - 0.8j, 1.2 + 3j, "45° − (90° + 135°) = −180°")
    bearing(every, -4 + 0j, point, 0.5, 0.9 + 0.3j)
    bearing(every, -2 + 0j, point, 0.4, 0.65 + 0.5j, PURPLE)
    bearing(every, 0j, point, 0.4, 0.55 + 0.65j, PURPLE)
    for root, at, colour in (
        (-4, -3.5 + 1.3j, TEAL),
        (-2, -2.25 + 0.9j, PURPLE),
        (0, -0.7 + 1.5j, PURPLE),
    ):
        label(every, at, f"{abs(point - root):.3g}", colour)
    for ax in (one, every):
        spot(ax, point, ORANGE)
        label(ax, point + 0.45j, "$s_0 = -2 + 2j$")
    return figure


def real_axis() -> Figure:
    figure, (pair, real) = canvas(8, 2.9, columns=2)
    roots_on(pair, "1/((s + 4)^2 + 2.25)", -5 - 2j, 1 + 2j, "A complex pair's angles cancel")
    for side in (1, -1):
        bearing(pair, -4 + 1.5j * side, -2 + 0j, 0.6, 1.55 - 0.25j * side, PURPLE)
    roots_on(real, "1/((s + 4)(s + 0.5))", -5 - 2j, 1 + 2j, "A real root gives 0° or 180°")
    for root, text in ((-4, "to the left:\n0°"), (-0.5, "to the right:\n180°")):
        draw.arrow(real, complex(root), -2 + 0.12 * np.sign(root + 2), PURPLE)
        label(real, (root - 2) / 2 * 1.1 + 0.1 + 0.95j, text, PURPLE)
    draw.angle(real, -0.5 + 0j, 0, 180, 0.35, colour=PURPLE)
    for ax in (pair, real):
        spot(ax, -2 + 0j, ORANGE)
    label(real, -2 - 0.5j, "test point", ORANGE)
    return figure


def asymptotes() -> Figure:
    figure, axes = canvas(8, 2.4, columns=4)
    for count, ax in enumerate(axes, 1):
        ax.set(xlim=(-1.5, 1.5), ylim=(-1.4, 1.4), aspect="equal")
        ax.set_title(f"$n - m$ = {count}", fontsize=11)
        ax.set_axis_off()
        ax.axhline(0, color=GREY, lw=0.8, zorder=0)
        spot(ax, 0j, ORANGE, "o")
        label(ax, 0.5 - 0.17j, r"$\sigma_a$", ORANGE)
        for degrees in locus_report(f"1/s^{count}").asymptote_angles:
            tip = cmath.rect(1, math.radians(degrees))
            draw.arrow(ax, 0j, tip, BLUE)
            label(ax, 1.22 * tip + 0.2j * (degrees == 180), f"{degrees:g}°", BLUE)
    return figure


def gain_on_axis() -> Figure:
    figure, ax = canvas(6, 2.8)
    s, model = np.linspace(-2.3, 0.2, 200), as_transfer(_TURNTABLE)
    ((point, gain),) = locus_report(model).breakaways
    ax.plot(s, -np.polyval(model.den, s), color=BLUE)
    ax.axhline(0, color=GREY, lw=0.8)
    ax.plot([-2, 0], [0, 0], "x", color=draw.INK, ms=9, mew=1.8)
    pair = np.sort(np.roots(np.polyadd(model.den, [3])))[1:]
    ax.plot(pair, [3, 3], "s:", color=ORANGE)
    label(ax, pair.mean() + 2.4j, "two real poles at $K$ = 3", ORANGE)
    spot(ax, point + 1j * gain, TEAL, "o")
    label(ax, point + 1j * (gain + 0.8), "they meet where $dK/ds = 0$", TEAL)
    ax.set(xlabel="$s$, on the real axis", ylabel="$K = -s(s + 2)(s + 6)$", ylim=(-1, 6.6))
    return figure


def _stage(ax: Axes, system: str, stage: int) -> None:
    """A hand sketch as far as one of _STAGES."""
    report = locus_report(system)
    roots_on(ax, system, -8 - 5.2j, 4 + 5.2j, f"{stage + 1}. {_STAGES[stage]}")
    for low, high in report.real_axis_segments:
        ax.plot([max(low, -20), high], [0, 0], color=BLUE, lw=3)
    centroid = complex(report.centroid or 0)
    for degrees in report.asymptote_angles if stage else ():
        far = centroid + cmath.rect(20, math.radians(degrees))
        ax.plot([centroid.real, far.real], [0, far.imag], "--", color=GREY, lw=1.2, zorder=1)
    if stage == 1:
        spot(ax, centroid, ORANGE, "o")
        label(ax, centroid - 1.9 - 0.8j, rf"$\sigma_a$ = −{-centroid.real:.2f}", ORANGE)
        draw.angle(ax, centroid, 0, 60, 1.1, colour=ORANGE)
        label(ax, centroid + 1.6 + 1j, "60°", ORANGE)
    if stage < 2:
        return
    for w, gain in report.axis_crossings:
        spot(ax, 1j * w, RED, "o")
        spot(ax, -1j * w, RED, "o")
        label(ax, 0.6 + 1j * (w - 0.5), f"{w:.2f}$j$\n$K$ = {gain:.0f}", RED, ha="left")
    if stage == 3:
        branches(ax, system)
        return
    for point, gain in report.breakaways:
        draw.arrow(ax, point - 1.1j, point + 1.1j, TEAL, "<|-|>")
        label(ax, 0.3 - 1.2j, f"−{-point.real:.2f}\n$K$ = {gain:.2f}", TEAL, ha="left")
    for pole, (degrees,) in report.departure_angles:
        tip = pole + cmath.rect(1.7, math.radians(degrees))
        draw.arrow(ax, pole, tip, TEAL)
        draw.arrow(ax, pole.conjugate(), tip.conjugate(), TEAL)
        label(ax, pole - 0.5 + 0.9j, f"{degrees:.1f}°", TEAL)


def _stages(system: str, first: int) -> Figure:
    figure, axes = canvas(8, 3.6, columns=2)
    for stage, ax in enumerate(axes, first):
        _stage(ax, system, stage)
    return figure


def turntable_begun() -> Figure:
    return _stages(_TURNTABLE, 0)


def turntable_finished() -> Figure:
    return _stages(_TURNTABLE, 2)


def gantry_begun() -> Figure:
    return _stages(_GANTRY, 0)


def gantry_finished() -> Figure:
    return _stages(_GANTRY, 2)


def break_in() -> Figure:
    figure, ax = canvas(5.6, 3.4)
    roots_on(ax, _CIRCLE, -11 - 3.4j, 3.2 + 3.4j)
    branches(ax, _CIRCLE)
    (landing, _), (leaving, _) = locus_report(_CIRCLE).breakaways
    for point, text, offset in ((landing, "break-in", -1.5), (leaving, "breakaway", 2.6)):
        spot(ax, point, TEAL, "o")
        label(ax, point + offset + 1.1j, f"{text}\n−{-point.real:.2f}", TEAL)
    return figure


def departure() -> Figure:
    figure, ax = canvas(5, 4)
    roots_on(ax, _GANTRY, -4.8 - 2.5j, 1.6 + 3.2j)
    pole, (degrees,) = locus_report(_GANTRY).departure_angles[0]
    bearing(ax, -1 + 0j, pole, 0.3, 0.3 - 0.35j)
    for root, offset in ((0j, 0.55 + 0.5j), (-4 + 0j, 0.8 + 0.28j), (pole.conjugate(), 0.6 + 0.4j)):
        bearing(ax, root, pole, 0.4, offset, PURPLE)
    draw.arrow(ax, pole, pole + cmath.rect(1.6, math.radians(degrees)), BLUE)
    ax.plot([pole.real, pole.real + 1.3], [pole.imag] * 2, color=BLUE, lw=0.6)
    draw.angle(ax, pole, 0, degrees, 1, colour=BLUE)
    label(ax, pole + 1.15 + 0.25j, r"$\phi_\mathrm{dep}$", BLUE, ha="left")
    return figure


def damping_ray() -> Figure:
    figure, ax = canvas(7, 3.3)
    roots_on(ax, _TURNTABLE, -7 - 0.6j, 1 + 2.9j)
    branches(ax, _TURNTABLE)
    ray = cmath.rect(1, math.radians(120))
    ax.plot([0, 4 * ray.real], [0, 4 * ray.imag], "--", color=ORANGE)
    label(ax, 2.9 * ray - 0.6, r"$\zeta$ = 0.5", ORANGE)
    point = 1.5 * ray
    for pole, offset in ((0, 0.75 - 0.2j), (-2, -0.05 - 0.1j), (-6, 0.3j)):
        draw.arrow(ax, complex(pole), point, PURPLE)
        at = (pole + point) / 2 + offset - 0.45 * (pole == -2)
        label(ax, at, f"{abs(point - pole):.2f}", PURPLE)
    spot(ax, point, ORANGE)
    label(ax, point + 0.35, "$s_0$")
    return figure


def both_signs() -> Figure:
    figure, axes = canvas(8, 2.9, columns=2)
    for ax, numerator, name in zip(axes, ("s - 6", "6 - s"), ("180°", "0°"), strict=True):
        system = f"({numerator})/(s(s^2 + 4s + 13))"
        roots_on(ax, system, -8 - 7j, 14 + 7j, f"Numerator ${numerator}$: the {name} rules")
        branches(ax, system)
    return figure


def dead_time() -> Figure:
    figure, ax = canvas(7, 3.6)
    approximate, delay = "(4 - s)/(s(s + 1)(s + 4))", 0.5
    roots_on(ax, approximate, -6.5 - 3.6j, 9 + 3.6j)
    ax.plot([-0.5, -0.5], [-4, 4], ":", color=GREY, lw=2, label="no dead time")
    branches(ax, approximate)
    ax.plot([], [], color=BLUE, lw=2, label="first-order Padé")

    def excess(x: float, w: float) -> float:
        return math.atan2(w, x) + math.atan2(w, x + 1) + w * delay - math.pi

    heights = np.linspace(0.01, 3.6, 80)
    exact = [brentq(excess, -1, 20, args=(w,)) for w in heights]
    ax.plot([*exact[::-1], *exact], [*-heights[::-1], *heights], "--", color=ORANGE, label="exact")
    ax.legend(loc="upper left", frameon=False, fontsize=10)
    return figure
