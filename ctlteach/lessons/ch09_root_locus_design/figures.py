"""The figures of lesson 09."""

import cmath
import math

import numpy as np
from matplotlib.figure import Figure

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.response import step_curve
from ctlteach.lessons.shared import figures as draw
from ctlteach.lessons.shared.figures import BLUE, GREY, ORANGE, PURPLE, RED, TEAL, canvas, label
from ctlteach.lessons.shared.locus_figures import bearing, branches, roots_on, spot
from ctlteach.models.plants import PLANTS
from ctlteach.models.systems import as_transfer
from ctlteach.models.transfer import Transfer

_MOTOR, _TARGET = as_transfer(PLANTS["motor"]), -4 + 7j
_LEAD = "91(s + 2)/(s + 13)"


def _lead(zero: float) -> tuple[float, float]:
    """The p and K of the lead with this zero that gives the motor a pole at the target."""
    rest = (_TARGET + zero) / (_TARGET * (_TARGET + 1))
    pole = -_TARGET.real + _TARGET.imag / math.tan(cmath.phase(-rest))
    return pole, abs((_TARGET + pole) / rest)


def target() -> Figure:
    figure, ax = canvas(5.6, 4)
    roots_on(ax, _MOTOR, -12 - 1j, 3 + 10j)
    slant = math.asin(-math.log(0.2) / math.hypot(math.pi, math.log(0.2))) + math.pi / 2
    edge = [cmath.rect(30, slant), *6 * np.exp(1j * np.linspace(slant, 3.4, 50)), 9 - 2j, 9 + 30j]
    ax.fill(np.real(edge), np.imag(edge), color=GREY, alpha=0.18, lw=0)
    branches(ax, _MOTOR)
    spot(ax, _TARGET, ORANGE)
    label(ax, _TARGET - 0.4, "$s_0 = -4 + 7j$", ORANGE, ha="right")
    label(ax, -8.9 + 3.5j, "allowed:\n$\\omega_n \\geq 6$\n$\\zeta \\geq 0.456$", TEAL)
    label(ax, -0.9 + 8.8j, "gain\nalone", BLUE, ha="right")
    return figure


def lead_angles() -> Figure:
    figure, (plant, lead) = canvas(8, 3.8, columns=2)
    pole, _ = _lead(2)
    roots_on(plant, _MOTOR, -8.5 - 1.5j, 3.5 + 8.3j, "The plant's angles at $s_0$")
    bearing(plant, 0j, _TARGET, 0.9, 1.6 + 1.3j, PURPLE)
    bearing(plant, -1 + 0j, _TARGET, 0.55, -1.6 + 0.7j, PURPLE)
    roots_on(lead, f"(s + 2)/(s + {pole})", -10.7 - 1.5j, 1.3 + 8.3j, "The lead's angles at $s_0$")
    bearing(lead, -2 + 0j, _TARGET, 0.8, 0.9 + 1.5j)
    bearing(lead, complex(-pole), _TARGET, 1.1, 2 + 0.7j, PURPLE)
    ends = [math.degrees(cmath.phase(-root - _TARGET)) for root in (pole, 2)]
    draw.angle(lead, _TARGET, ends[0], ends[1], 1.7, colour=ORANGE)
    label(lead, _TARGET - 0.65 - 2.3j, r"$\phi$", ORANGE)
    lead.plot([-4, -4], [0, 7], ":", color=GREY)
    label(lead, -4.4 + 2.4j, "7", GREY)
    draw.arrow(lead, -pole - 0.45j, -4 - 0.45j, GREY, "<|-|>")
    label(lead, (-pole - 4) / 2 - 1j, f"$p - 4$ = {pole - 4:.2f}")
    label(lead, -2 - 0.8j, "$-z$")
    for ax in (plant, lead):
        spot(ax, _TARGET, ORANGE)
        label(ax, _TARGET + 0.7j, "$s_0$")
    return figure


def lead_result() -> Figure:
    figure, (locus, step) = canvas(8, 3.6, columns=2)
    pole, gain = _lead(2)
    loop = Loop(_MOTOR, f"{gain}(s + 2)/(s + {pole})")
    roots_on(locus, loop.open, -13 - 9j, 4 + 9j, "The locus now passes through $s_0$")
    branches(locus, loop.open)
    for root in loop.poles:
        spot(locus, root - 0j, ORANGE)
    t = np.linspace(0, 2, 300)
    step.plot(t, loop.curve()(t)[0], color=BLUE, label="this design")
    pair = Loop(f"1/(s(s + {-2 * _TARGET.real}))", abs(_TARGET) ** 2)
    step.plot(t, pair.curve()(t)[0], "--", color=GREY, label="the pair alone")
    step.axhline(1.2, color=RED, lw=1, ls=":", label="20 % overshoot")
    step.set(xlabel="Time (s)", ylabel="Output")
    step.set_title("Step response", fontsize=11)
    step.legend(loc="lower right", frameon=False)
    return figure


def three_leads() -> Figure:
    figure, ax = canvas(7, 3.1)
    draw.plane(ax, -19 - 1.6j, 1 + 8.2j)
    for zero, colour in ((1, TEAL), (2, PURPLE), (5, BLUE)):
        pole, _ = _lead(zero)
        ax.fill([-zero, -4, -pole], [0, 7, 0], color=colour, alpha=0.12, lw=0)
        ax.plot([-zero, -4, -pole], [0, 7, 0], color=colour, lw=1.2)
        for root, marker in ((zero, "o"), (pole, "x")):
            ax.plot(-root, 0, marker, color=colour, mfc="white", ms=8, mew=1.8)
            label(ax, -root - 0.9j, f"−{round(root, 1):g}", colour, fontsize=9)
    spot(ax, _TARGET, ORANGE)
    label(ax, _TARGET + 0.7j, "$s_0$")
    label(ax, -14 + 6j, "each wedge has the same\nangle $\\phi$ at $s_0$")
    return figure


def lag_angles() -> Figure:
    figure, (wide, near) = canvas(8, 3.5, columns=2)
    point, lag = max(Loop(_MOTOR, _LEAD).poles, key=np.imag), "(s + 0.2)/(s + 0.04)"
    roots_on(wide, lag, -8.5 - 1j, 2.5 + 7.5j, "From $s_0$: two arrows, almost alike")
    spot(wide, point, ORANGE)
    label(wide, point - 0.7, "$s_0$")
    roots_on(near, lag, -0.27 - 0.1j, 0.06 + 0.15j, "From the origin: lengths $z$ and $p$")
    for root, colour, height, name in ((-0.2, TEAL, 0.07, "z"), (-0.04, PURPLE, -0.04, "p")):
        draw.arrow(wide, complex(root), point, colour)
        text = f"{abs(point - root):.2f} at {np.angle(point - root, deg=True):.1f}°"
        label(wide, -5.3 + 2j if name == "z" else -2.2 + 5.6j, text, colour)
        draw.arrow(near, root + 1j * height, 1j * height, colour)
        label(near, root - 0.005 + 1j * height, f"${name}$ = {-root:g}", colour, ha="right")
    near.set(xlim=(-0.29, 0.04), xticks=[-0.2, -0.1, 0], yticks=[-0.1, 0, 0.1])
    return figure


def lag_result() -> Figure:
    figure, (step, ramp) = canvas(8, 3, columns=2)
    short, long = np.linspace(0, 2, 300), np.linspace(0, 25, 800)
    for name, lag, colour in (
        ("lead", "", ORANGE),
        ("lead and lag", "*(s + 0.2)/(s + 0.04)", BLUE),
    ):
        loop = Loop(_MOTOR, _LEAD + lag)
        step.plot(short, loop.curve()(short)[0], color=colour, label=name)
        error = Transfer(loop.open.den[:-1], np.polyadd(loop.open.den, loop.open.num))
        ramp.plot(long, step_curve(error)(long)[0], color=colour)
        kv = loop.report.error_constant
        label(ramp, 22 + 1j * (1 / kv + 0.01), f"1/{kv:.0f}", colour)
    step.set(xlabel="Time (s)", ylabel="Output for a unit step")
    ramp.set(xlabel="Time (s)", ylabel="Error on a unit ramp")
    step.legend(loc="lower right", frameon=False)
    return figure


def autopilot() -> Figure:
    figure, ax = draw.diagram(8, 2.6)
    for at in (0.9 + 1.1j, 5.1 + 1.1j):
        draw.junction(ax, at)
    for at, text in ((2 + 1.1j, "$C(s)$"), (3.9 + 2j, "$k_I/s$"), (6.2 + 1.1j, "$G(s)$")):
        draw.block(ax, at, text)
    for start, end in ((0.2, 0.74), (1.06, 1.55), (2.45, 4.94), (5.26, 5.75), (6.65, 7.8)):
        draw.wire(ax, start + 1.1j, end + 1.1j)
    draw.wire(ax, 2.9 + 1.1j, 2.9 + 2j, 3.45 + 2j)
    draw.wire(ax, 4.35 + 2j, 5.1 + 2j, 5.1 + 1.26j)
    draw.wire(ax, 5.1 + 0.45j, 5.1 + 0.94j)
    draw.wire(ax, 7.1 + 1.1j, 7.1 + 0.2j, 0.9 + 0.2j, 0.9 + 0.94j)
    names = {
        0.3 + 1.28j: "$r$",
        0.62 + 1.28j: "+",
        0.74 + 0.78j: "−",
        3.9 + 1.26j: "elevator",
        4.9 + 2.16j: "trim tab",
        4.35 + 0.55j: "passenger, $w$",
        7.35 + 1.28j: "pitch, $y$",
    }
    for at, text in names.items():
        label(ax, at, text)
    return figure
