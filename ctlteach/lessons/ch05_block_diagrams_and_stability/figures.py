"""The figures of lesson 5."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ctlteach.lessons.ch05_block_diagrams_and_stability.block_diagram import Branch, Diagram
from ctlteach.lessons.ch05_block_diagrams_and_stability.sketches import draw_diagram, draw_graph
from ctlteach.lessons.shared.figures import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    TEAL,
    arrow,
    block,
    canvas,
    diagram,
    junction,
    label,
    plane,
    wire,
)

NESTED = Diagram(
    "+.A++B..",
    (Branch(1, 3, 1, "I", True), Branch(6, 4, -1, "F"), Branch(7, 0, -1, "H")),
)
CROSSING = Diagram("+A.B.+", (Branch(2, 5, 1, "F", True), Branch(4, 0, -1, "H")))
# The blank is plain wire, which leaves room for the block above it.
UNCROSSED = Diagram("+AB.. +", (Branch(4, 6, 1, "P", True), Branch(3, 0, -1, "H")))
ENTERING = Diagram(".+A+B.", (Branch(0, 3, 1, "F", True), Branch(5, 1, -1, "H")))
ENTERED = Diagram(". ++AB.", (Branch(0, 2, 1, "P", True), Branch(6, 3, -1, "H")))
_LOOP = Diagram("+G.", (Branch(2, 0, -1, "H"),))
_NUMBERED = {"A": "$G_1$", "B": "$G_2$", "F": "$G_3$"}
GRAPH = [
    ("R", "X_1", "$1$", 0.0),
    ("X_1", "X_2", "$1/s$", 0.0),
    ("X_2", "X_3", "$7$", 0.0),
    ("X_3", "Y", "$1/s$", 0.0),
    ("R", "X_3", "$4$", 0.6),
    ("X_2", "X_1", "$-2$", -0.35),
    ("Y", "X_3", "$-3$", -0.35),
    ("Y", "X_1", "$-1$", -0.9),
]


def _row(names: str, start: complex, pitch: float) -> dict[str, complex]:
    return {name: start + k * pitch for k, name in enumerate(names.split())}


def parts() -> Figure:
    figure, ax = diagram(5.6, 2.2)
    places = draw_diagram(ax, 1.3 + 1.2j, _LOOP, width=1.3)
    label(ax, places[0] + 0.33 + 0.17j, "$X$")
    names = {"summing junction": -0.5, "block": 0, "take-off point": 0.7}
    for (name, shift), at, size in zip(names.items(), places, (0.2, 0.29, 0.07), strict=True):
        label(ax, at + shift + 0.8j, name, TEAL)
        arrow(ax, at + shift + 0.66j, at + 1j * size, TEAL)
    return figure


def three_rules() -> Figure:
    figure, ax = diagram(7.4, 3.7)
    rules = [
        ("Series", 3.3, Diagram("AB"), "$G_1G_2$"),
        ("Parallel", 2.5, Diagram(".A+", (Branch(0, 2, 1, "B"),)), "$G_1 + G_2$"),
        ("Feedback", 1.05, _LOOP, r"$\dfrac{G}{1 + GH}$"),
    ]
    for name, y, chart, result in rules:
        label(ax, 0.1 + 1j * y, name, TEAL, ha="left")
        draw_diagram(ax, 1.4 + 1j * y, chart, _NUMBERED, depth=0.65)
        label(ax, 4.55 + 1j * y, "=", size=16)
        draw_diagram(ax, 5.15 + 1j * y, Diagram("Q"), {"Q": result}, width=1.1, height=0.6, new="Q")
    return figure


def nested() -> Figure:
    figure, ax = diagram(6.2, 2.9)
    texts = {"A": "$2$", "I": "$6/s$", "B": r"$\dfrac{1}{s + 1}$", "F": "$3$", "H": "$0.5$"}
    draw_diagram(ax, 0.5 + 1.8j, NESTED, texts, height=0.55)
    return figure


def nested_joined() -> Figure:
    figure, ax = diagram(6.2, 1.6)
    texts = {"A": r"$\dfrac{2s + 6}{s}$", "B": r"$\dfrac{1}{s + 4}$", "H": "$0.5$"}
    chart = Diagram("+AB.", (Branch(3, 0, -1, "H"),))
    draw_diagram(ax, 1.3 + 1.15j, chart, texts, width=0.85, height=0.58, new="AB")
    return figure


def moving_a_take_off() -> Figure:
    figure, ax = diagram(7.4, 1.8)
    for x, past in ((0.4, False), (4.2, True)):
        start, dot = x + 1.2j, x + 1.2j + (1.4 if past else 0.25)
        label(ax, start - 0.15, "$X$")
        arrow(ax, start, start + 0.5)
        block(ax, start + 0.85, "$G$", 0.7, 0.5)
        ax.plot(dot.real, dot.imag, "o", color=INK, ms=5)
        arrow(ax, start + 1.2, start + 2.6)
        if past:
            wire(ax, dot, dot - 0.75j, start + 1.65 - 0.75j)
            block(ax, start + 2 - 0.75j, "$1/G$", 0.7, 0.5)
            ax.patches[-1].set(edgecolor=ORANGE, linewidth=2.2)
            arrow(ax, start + 2.35 - 0.75j, start + 2.6 - 0.75j)
        else:
            wire(ax, dot, dot - 0.75j, start + 2.6 - 0.75j)
        label(ax, start + 2.66, "$GX$", ha="left")
        label(ax, start + 2.66 - 0.75j, "$X$", ha="left")
    label(ax, 3.7 + 0.85j, "=", size=16)
    return figure


def moving_a_junction() -> Figure:
    figure, ax = diagram(7.8, 1.8)
    for x, past in ((0.4, False), (4.2, True)):
        start, low = x + 1.2j, x + 0.45j
        adder, box = (start + 1.6, start + 0.7) if past else (start + 0.55, start + 1.45)
        label(ax, start - 0.15, "$X$")
        label(ax, low - 0.15, "$W$")
        junction(ax, adder)
        block(ax, box, "$G$", 0.7, 0.5)
        label(ax, adder - 0.25 + 0.15j, "+", size=9)
        label(ax, adder + 0.14 - 0.28j, "+", size=9)
        for first, last in ((0, 0.35), (1.05, 1.44)) if past else ((0, 0.39), (0.71, 1.1)):
            arrow(ax, start + first, start + last)
        arrow(ax, start + (1.76 if past else 1.8), start + 2.1)
        if past:
            arrow(ax, low, low + 0.35)
            block(ax, low + 0.7, "$G$", 0.7, 0.5)
            ax.patches[-1].set(edgecolor=ORANGE, linewidth=2.2)
        wire(ax, low + 1.05 * past, adder - 0.75j, adder - 0.16j)
        label(ax, start + 2.16, "$GX + GW$" if past else "$G(X + W)$", ha="left")
    label(ax, 3.65 + 0.8j, "=", size=16)
    return figure


def crossing() -> Figure:
    figure, ax = diagram(5.6, 2.2)
    places = draw_diagram(ax, 0.7 + 1.1j, CROSSING, _NUMBERED)
    label(ax, places[2] - 0.17j, "$a$", TEAL)
    label(ax, places[4] + 0.17j, "$b$", TEAL)
    return figure


def uncrossed() -> Figure:
    figure, ax = diagram(6.2, 2.2)
    places = draw_diagram(ax, 0.5 + 1.1j, UNCROSSED, _NUMBERED | {"P": "$G_3/G_2$"}, new="P")
    label(ax, places[4] - 0.17j, "$a$", TEAL)
    label(ax, places[3] + 0.17j, "$b$", TEAL)
    return figure


def entering() -> Figure:
    figure, ax = diagram(6.2, 2.2)
    places = draw_diagram(ax, 0.7 + 1.1j, ENTERING, _NUMBERED)
    label(ax, places[1] + 0.3j, "$a$", TEAL)
    label(ax, places[3] - 0.3j, "$b$", TEAL)
    return figure


def entered() -> Figure:
    figure, ax = diagram(6.6, 2.2)
    places = draw_diagram(ax, 0.5 + 1.1j, ENTERED, _NUMBERED | {"P": "$G_3/G_1$"}, new="P")
    label(ax, places[3] + 0.3j, "$a$", TEAL)
    label(ax, places[2] - 0.3j, "$b$", TEAL)
    return figure


def loop_as_graph() -> Figure:
    figure, ax = diagram(7.2, 1.7)
    places = draw_diagram(ax, 0.4 + 1.15j, _LOOP, width=1.0)
    label(ax, places[0] + 0.33 + 0.17j, "$X$")
    label(ax, 3.6 + 1.15j, "=", size=16)
    branches = [("R", "X", "$1$", 0.0), ("X", "Y", "$G$", 0.0), ("Y", "X", "$-H$", -0.6)]
    draw_graph(ax, _row("R X Y", 4.3 + 1.15j, 1.25), branches)
    return figure


def graph() -> Figure:
    figure, ax = diagram(6.2, 2.3)
    draw_graph(ax, _row("R X_1 X_2 X_3 Y", 0.6 + 1.3j, 1.25), GRAPH)
    return figure


def graph_paths() -> Figure:
    figure, ax = diagram(7.8, 2.3)
    for x, name, path in ((0.3, "$P_1$", (0, 1, 2, 3)), (4.3, "$P_2$", (4, 3))):
        nodes = _row("R X_1 X_2 X_3 Y", x + 1.3j, 0.8)
        draw_graph(ax, nodes, GRAPH, dict.fromkeys(path, BLUE), GREY)
        label(ax, x + 2.9 + 2j, f"Path {name}", BLUE)
    return figure


def graph_loops() -> Figure:
    figure, ax = diagram(7.8, 2.3)
    pair = {1: ORANGE, 5: ORANGE, 3: TEAL, 6: TEAL}
    for x, colours in ((0.3, pair), (4.3, dict.fromkeys((1, 2, 3, 7), PURPLE))):
        draw_graph(ax, _row("R X_1 X_2 X_3 Y", x + 1.3j, 0.8), GRAPH, colours, GREY)
    for at, name, colour in ((0.7, 1, ORANGE), (3.1, 2, TEAL), (4.6, 3, PURPLE)):
        label(ax, at + (2j if name == 2 else 0.8j), rf"Loop $\ell_{name}$", colour)
    return figure


def three_verdicts() -> Figure:
    figure, axes = canvas(7.5, 3.8, 2, 3)
    t = np.linspace(0, 10, 400)
    cases = {"Stable": -0.5, "Marginally stable": 0.0, "Unstable": 0.3}
    for (name, real), above, below in zip(cases.items(), *axes, strict=True):
        plane(above, -3 - 2.6j, 3 + 2.6j, [real + 2j, real - 2j])
        above.axvspan(0, 3, color=RED, alpha=0.1, lw=0)
        above.set_title(name)
        below.plot(t, np.exp(real * t) * np.sin(2 * t), color=BLUE)
        below.set(xlabel="Time (s)", ylabel="Mode")
    return figure


def routh_pattern() -> Figure:
    figure, ax = diagram(7.4, 2.7)
    rows = [["a_5", "a_3", "a_1"], ["a_4", "a_2", "a_0"], ["b_1", "b_2", ""]]
    for x, column in ((0.8, 1), (4.6, 2)):
        for k, row in enumerate(rows):
            y = 1j * (2.3 - 0.5 * k)
            label(ax, x - 0.4 + y, f"$s^{5 - k}$", GREY)
            for j, entry in enumerate(row):
                label(ax, x + 0.35 + 0.8 * j + y, entry and f"${entry}$", size=13)
        ax.plot([x - 0.1] * 2, [1.05, 2.55], color=GREY, lw=1)
        for j, colour in ((0, BLUE), (column, TEAL)):
            ax.add_patch(Rectangle((x + 0.1 + 0.8 * j, 1.58), 0.5, 0.94, fc=colour, alpha=0.2))
        ax.add_patch(Rectangle((x - 0.7 + 0.8 * column, 1.1), 0.5, 0.4, fc="none", ec=ORANGE, lw=2))
        left, right = x + 0.5, x + 0.2 + 0.8 * column
        arrow(ax, left + 1.88j, right + 2.22j, INK)
        arrow(ax, left + 2.22j, right + 1.88j, RED)
        top, bottom = rows[0][column], rows[1][column]
        formula = rf"$b_{column} = \dfrac{{a_4\,{top} - a_5\,{bottom}}}{{a_4}}$"
        label(ax, x + 1 + 0.5j, formula, size=13)
    return figure


def mirrored_roots() -> Figure:
    figure, axes = canvas(7.2, 2.5, 1, 3)
    for ax, (title, coeffs) in zip(
        axes,
        {"$s^2 + 4$": [1, 0, 4], "$s^2 - 4$": [1, 0, -4], "$s^4 + 4$": [1, 0, 0, 0, 4]}.items(),
        strict=True,
    ):
        plane(ax, -3 - 3j, 3 + 3j, np.roots(coeffs))
        ax.axvspan(0, 3, color=RED, alpha=0.1, lw=0)
        ax.set_title(title)
    return figure


def wedge() -> Figure:
    figure, ax = canvas(5, 2.8)
    kp = np.array([-2, 4])
    ax.fill_between(kp, 0, 3 * (2 + kp), color=TEAL, alpha=0.2, lw=0)
    ax.plot(kp, 3 * (2 + kp), kp, [0, 0], color=TEAL)
    ax.plot(1, 6, "o", color=ORANGE)
    ax.set(xlim=(-3, 4), ylim=(-3, 16), xlabel="$k_P$", ylabel="$k_I$")
    label(ax, 2.6 + 3j, "stable", TEAL)
    label(ax, 1.15 + 6j, "(1, 6)", ORANGE, ha="left")
    label(ax, -0.7 + 9j, "$k_I = 3(2 + k_P)$", TEAL)
    label(ax, 1 - 1.5j, "$k_I = 0$", TEAL)
    return figure
