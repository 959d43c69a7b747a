"""The labelled figures of lesson 14."""

from matplotlib.figure import Figure

from ctlteach.lessons.shared.figures import BLUE, block, diagram, junction, label, wire


def control_form() -> Figure:
    figure, ax = diagram(7.4, 3)
    junction(ax, 1 + 1.8j)
    junction(ax, 6.5 + 1.8j)
    for at, text in (
        (2.2 + 1.8j, "$1/s$"),
        (4 + 1.8j, "$1/s$"),
        (5.6 + 1.8j, "$b_2$"),
        (5.6 + 2.6j, "$b_1$"),
        (2.2 + 1.05j, "$-a_1$"),
        (2.2 + 0.35j, "$-a_2$"),
    ):
        block(ax, at, text, 0.7, 0.5)
    for start, end in ((0.2, 0.84), (1.16, 1.85), (2.55, 3.65), (4.35, 5.25), (5.95, 6.34)):
        wire(ax, start + 1.8j, end + 1.8j)
    wire(ax, 6.66 + 1.8j, 7.3 + 1.8j)
    wire(ax, 3.3 + 1.8j, 3.3 + 2.6j, 5.25 + 2.6j)
    wire(ax, 5.95 + 2.6j, 6.5 + 2.6j, 6.5 + 1.96j)
    wire(ax, 3.3 + 1.8j, 3.3 + 1.05j, 2.55 + 1.05j)
    wire(ax, 1.85 + 1.05j, 1.5 + 1.05j, 1.09 + 1.66j)
    wire(ax, 4.8 + 1.8j, 4.8 + 0.35j, 2.55 + 0.35j)
    wire(ax, 1.85 + 0.35j, 1 + 0.35j, 1 + 1.64j)
    for x, name in ((0.3, "$u$"), (1.5, r"$\ddot\xi$"), (7.1, "$y$")):
        label(ax, x + 2.02j, name)
    label(ax, 2.92 + 2.02j, r"$x_1 = \dot\xi$", BLUE)
    label(ax, 4.78 + 2.02j, r"$x_2 = \xi$", BLUE)
    return figure
