"""The labelled figures of lesson 16."""

from matplotlib.figure import Figure

from ctlteach.lessons.shared.figures import GREY, block, diagram, junction, label, wire


def smith() -> Figure:
    figure, ax = diagram(7.6, 2.7)
    for at in (1 + 2.1j, 2 + 2.1j):
        junction(ax, at)
        label(ax, at - 0.27 + 0.2j, "+")
        label(ax, at - 0.17 - 0.32j, "−")
    block(ax, 3.3 + 2.1j, "$C(s)$")
    block(ax, 5.9 + 2.1j, r"$G(s)\,e^{-t_d s}$", 1.3)
    block(ax, 3.3 + 1.15j, r"$G(s)\,(1 - e^{-t_d s})$", 1.7)
    for start, end in ((0.2, 0.84), (1.16, 1.84), (2.16, 2.85), (3.75, 5.25), (6.55, 7.4)):
        wire(ax, start + 2.1j, end + 2.1j)
    wire(ax, 4.6 + 2.1j, 4.6 + 1.15j, 4.15 + 1.15j)
    wire(ax, 2.45 + 1.15j, 2 + 1.15j, 2 + 1.94j)
    wire(ax, 6.95 + 2.1j, 6.95 + 0.25j, 1 + 0.25j, 1 + 1.94j)
    for x, name in ((0.3, "$r$"), (4.6, "$u$"), (7.2, "$y$")):
        label(ax, x + 2.3j, name)
    label(ax, 3.3 + 0.68j, "model: the effect still on its way", GREY)
    label(ax, 5.9 + 1.62j, "plant", GREY)
    return figure
