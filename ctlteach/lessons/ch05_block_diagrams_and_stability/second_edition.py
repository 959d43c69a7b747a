"""The questions that edition 2 of lesson 05's exercises adds, and its drills."""

import math
from typing import NamedTuple

import numpy as np

from ctlteach.analysis.routh import routh
from ctlteach.grading import Choice, Draw, Mistake, Number, Numbers, Plot, TransferFunction
from ctlteach.lessons.ch05_block_diagrams_and_stability import flow_graph, workings
from ctlteach.lessons.ch05_block_diagrams_and_stability.block_diagram import Branch, Diagram
from ctlteach.lessons.ch05_block_diagrams_and_stability.scenes import block_scene, graph_scene
from ctlteach.lessons.shared.prompts import n
from ctlteach.models.systems import system
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step


class Tangle(NamedTuple):
    """One `move` past the block `passed` frees the diagram, which is then `top` over `bottom`."""

    diagram: Diagram
    move: str
    passed: str
    groups: str
    top: str
    bottom: str


TANGLES = (
    Tangle(
        Diagram(".A+B+.", (Branch(0, 4, 1, "F", True), Branch(5, 2, -1, "H"))),
        "the last summing junction upstream",
        "B",
        r"\left(A + \frac{F}{B}\right)\frac{B}{1 + BH}",
        "AB + F",
        "1 + BH",
    ),
    Tangle(
        Diagram("+A+.B.", (Branch(3, 0, -1, "F"), Branch(5, 2, -1, "H", True))),
        "the first take-off point downstream",
        "B",
        r"\frac{AQ}{1 + AQF/B}, \quad Q = \frac{B}{1 + BH}",
        "AB",
        "1 + AF + BH",
    ),
    Tangle(
        Diagram("+.A.B+", (Branch(1, 5, 1, "F", True), Branch(3, 0, -1, "H"))),
        "the first take-off point downstream",
        "A",
        r"\frac{A}{1 + AH}\left(B + \frac{F}{A}\right)",
        "AB + F",
        "1 + AH",
    ),
)


def tangle(draw: Draw) -> TransferFunction:
    return _tangle(draw, range(len(TANGLES)))


def move_a_junction(draw: Draw) -> TransferFunction:
    return _tangle(draw, range(1))


def move_a_take_off(draw: Draw) -> TransferFunction:
    return _tangle(draw, range(1, len(TANGLES)))


def _tangle(draw: Draw, diagrams: range) -> TransferFunction:
    k, a = draw.number("k", 2, 12), draw.number("a", 1, 9)
    f, h = draw.number("f", 2, 6), draw.number("h", 2, 9)
    which = draw.pick("diagram", diagrams)
    shape = TANGLES[which]
    num, den = [
        ([f, f * a, k], [1, a + h, a * h]),
        ([k], [1, a + k * f + h, a * h]),
        ([f, f * a, k], [1, a + k * h, 0]),
    ][which]
    blocks = {"A": f"({k}/(s + {a}))", "B": "(1/s)", "F": f"({f})", "H": f"({h})"}
    passed = blocks[shape.passed]

    def slip(**wrong: str) -> str:
        return "".join((blocks | wrong).get(x, x) for x in f"({shape.top})/({shape.bottom})")

    return TransferFunction(
        rf"In this diagram $A = \dfrac{{{k}}}{{s + {a}}}$, $B = \dfrac{{1}}{{s}}$, $F = {f}$ and "
        f"$H = {h}$. Find $Y/R$.",
        system(num, den),
        given={"k": k, "a": a, "f": f, "h": h},
        plots=[Plot(lambda: block_scene("Block diagram", shape.diagram))],
        hint="Move one end of the branch through F past a block, and repair that branch.",
        working=lambda: [
            f"The branch through $F$ crosses the loop through $H$. Move {shape.move} past "
            f"${shape.passed}$, and swap it with its new neighbour. To deliver the same signal, "
            f"its branch must become $F/{shape.passed}$.",
            Step("Now reduce each group in turn.", rf"\frac{{Y}}{{R}} = {shape.groups}"),
            Step(
                "Clear the small fractions.",
                rf"\frac{{Y}}{{R}} = {tex.frac(shape.top, shape.bottom)}",
            ),
            Step(
                f"Put in the blocks, and multiply top and bottom by $s(s + {a})$.",
                rf"\frac{{Y}}{{R}} = {tex.frac(tex.poly(num), tex.poly(den))}",
            ),
        ],
        mistakes=[
            Mistake(
                "sign of the feedback",
                slip(H=f"(-{h})"),
                "Check the sign that negative feedback puts in the denominator.",
            ),
            Mistake(
                "point moved without its block",
                slip(F=f"({f}{passed})"),
                "When a point passes a block, its branch has to make up for that block.",
            ),
            Mistake(
                "point moved with G for 1/G",
                slip(F=f"({f}{passed}^2)"),
                "After the move, does the same signal still arrive? Multiply, or divide?",
            ),
        ],
    )


def drawn_graph(draw: Draw) -> flow_graph.Graph:
    g, f, c = draw.number("g", 2, 9), draw.number("f", 2, 9), draw.number("c", 1, 4)
    p, q = draw.number("p", 2, 7), draw.number("q", 2, 7)
    ahead, back = draw.pick("branches", [((0, 3), (4, 2)), ((1, 3), (4, 1)), ((0, 3), (4, 1))])
    line = {(0, 1): (1, 0), (1, 2): (1, 1), (2, 3): (g, 0), (3, 4): (1, 1)}
    return {**line, ahead: (f, 0), (2, 1): (-p, 0), (4, 3): (-q, 0), back: (-c, 0)}


def mason(draw: Draw) -> TransferFunction:
    graph = drawn_graph(draw)
    top, bottom = flow_graph.numerator(graph), flow_graph.determinant(graph)
    bare = sum(flow_graph.gain(graph, path) for path in flow_graph.forward_paths(graph))
    product = flow_graph.gain(graph, *flow_graph.apart(flow_graph.loops(graph))[0])
    mistakes = [
        Mistake(
            "non-touching loops forgotten",
            system(top, bottom - product),
            "Do any two loops share no node? The determinant has a term for each such pair.",
        ),
        Mistake(
            "signs of the loops",
            system(top, 2 * (np.eye(3)[0] + product) - bottom),
            "A loop's gain includes its minus sign, and the determinant then subtracts that gain.",
        ),
        Mistake(
            "every cofactor taken as 1",
            system(bare, bottom),
            "Does each forward path touch every loop?",
        ),
    ]
    return TransferFunction(
        "Use Mason's rule to find $Y/R$ for this signal-flow graph.",
        system(top, bottom),
        plots=[Plot(lambda: graph_scene(graph))],
        hint="List the forward paths, then the loops, then the loops that do not touch.",
        working=lambda: workings.mason(graph),
        mistakes=mistakes[: 2 if np.array_equal(bare, top) else 3],
    )


_REASONS = (
    "The cancelled pole is still a closed-loop pole, and it is in the right half-plane",
    "The cancelled pole is still a closed-loop pole, but all the poles are in the left half-plane",
    "A cancelled pole is no longer a pole of the loop, wherever it was",
    "The controller has a pole in the right half-plane",
)


def cancellation(draw: Draw) -> Choice:
    side = draw.pick("side", (1, -1))
    p, a, k = side * draw.number("p", 1, 4), draw.number("a", 5, 9), draw.number("k", 2, 12)
    right, wrong = ("Unstable", "Stable")[::side]
    reason = _REASONS[side < 0]
    advice = "Form ad + bc before you cancel anything, and find all of its roots."
    return Choice(
        rf"The plant $\dfrac{{1}}{{{tex.poly([1, -p])}}}$ is in a unity negative feedback loop "
        rf"with the controller $\dfrac{{{k}({tex.poly([1, -p])})}}{{s + {a}}}$. What is the loop?",
        right,
        dict.fromkeys([wrong, "Marginally stable"], advice),
        because=(reason, {text: advice for text in _REASONS if text != reason}),
        given={"p": p, "a": a, "k": k},
        hint=advice,
        working=lambda: workings.hidden_pole(p, a, k),
    )


def _with_a_pair_on_the_axis(draw: Draw) -> tuple[list[float], float]:
    square, b = draw.number("square", 2, 30), draw.number("b", 1, 6)
    a = draw.number("a", 2, 5)
    last = draw.pick("sign", (1, -1)) * b
    return np.polymul([1, 0, square], [1, a, last]).tolist(), math.sqrt(square)


def row_of_zeros(draw: Draw) -> Numbers:
    coeffs, w = _with_a_pair_on_the_axis(draw)
    right = routh(coeffs).rhp or 0
    return Numbers(
        rf"The polynomial ${tex.poly(coeffs)}$ has a pair of roots $\pm j\omega$. Use the Routh "
        r"array to find $\omega$, and the number of roots in the right half-plane.",
        {"omega": w, "roots": right},
        units={"omega": "rad/s"},
        given={"coeffs": coeffs},
        hint="When a row of zeros appears, the row above it holds the auxiliary polynomial.",
        working=lambda: workings.routh_count(coeffs),
        mistakes=[
            Mistake(
                "square root forgotten",
                [w * w, right],
                "The auxiliary polynomial's powers fall in twos, so it gives you s squared.",
            ),
            Mistake(
                "roots on the axis counted as right",
                [w, right + 2],
                "Roots on the axis are in neither half-plane. Count only the sign changes.",
            ),
        ],
    )


def special_case(draw: Draw) -> Numbers:
    coeffs = _with_a_pair_on_the_axis(draw)[0]
    if draw.pick("lone zero", (True, False)):
        a, b = coeffs[1], draw.number("second", 1, 6)
        coeffs = [1, a, b, a * b, draw.number("last", 1, 9) * draw.pick("last sign", (1, -1))]
    report = routh(coeffs)
    return Numbers(
        f"How many roots of ${tex.poly(coeffs)}$ are in the right half-plane, and how many are on "
        "the imaginary axis?",
        {"right": report.rhp, "axis": report.on_axis},
        tolerance=0,
        given={"coeffs": coeffs},
        hint="When the zero appears, look at the rest of its row to choose the repair.",
        working=lambda: workings.routh_count(coeffs),
    )


def second_gain(draw: Draw) -> Number:
    k, kp = draw.number("k", 2, 6), draw.number("kp", 2, 9)
    a, b = draw.number("a", 1, 3), draw.number("b", 4, 8)
    middle = a * b + k * kp
    return Number(
        rf"The plant $\dfrac{{{k}}}{{(s + {a})(s + {b})}}$ is in a unity negative feedback loop "
        f"with $C = {kp} + k_I/s$. Find the upper limit of the stable range of $k_I$.",
        (a + b) * middle / k,
        given={"k": k, "kp": kp, "a": a, "b": b},
        hint="Write the controller as one fraction, form ad + bc, and use the rule for cubics.",
        working=lambda: [
            Step(
                f"The controller is $({kp}s + k_I)/s$. Form $ad + bc$.",
                f"s(s + {a})(s + {b}) + {k}({kp}s + k_I) = {tex.poly([1, a + b, middle, 0])} "
                f"+ {k}k_I",
            ),
            Step(
                "The product of the middle coefficients must beat the last.",
                rf"{a + b} \times {middle} > {k}k_I {workings.SO} "
                f"k_I < {n((a + b) * middle / k)}",
            ),
        ],
        mistakes=[
            Mistake(
                "plant gain left out",
                (a + b) * (a * b + kp),
                "Both gains are multiplied by the plant's numerator.",
            )
        ],
    )
