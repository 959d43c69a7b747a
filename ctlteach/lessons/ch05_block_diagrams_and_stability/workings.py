"""Pencil solutions of lesson 05's questions, in a student's own numbers."""

import math
from collections.abc import Sequence

from ctlteach.lessons.ch05_block_diagrams_and_stability import flow_graph
from ctlteach.lessons.ch05_block_diagrams_and_stability.flow_graph import NODES, Graph, Route
from ctlteach.lessons.shared.prompts import coeff, n
from ctlteach.models.polynomial import Array
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step

Steps = list[Step | str]
SO = r"\quad\Rightarrow\quad "


def one_loop(k: float, a: float, b: float, h: float) -> Steps:
    top = tex.poly([k + b, k * a])
    return [
        Step(
            "Parallel blocks add. Put them over one denominator.",
            rf"G = \frac{{{k}(s + {a}) + {b}s}}{{s(s + {a})}} = \frac{{{top}}}{{s(s + {a})}}",
        ),
        Step(
            f"The loop is $G/(1 + {h}G)$. Multiply its top and bottom by $s(s + {a})$.",
            rf"\frac{{Y}}{{R}} = \frac{{{top}}}{{s(s + {a}) + {h}({top})}}",
        ),
        Step("Multiply out the denominator.", tex.poly([1, a + h * (k + b), h * k * a])),
    ]


def crossed_loops(k: float, a: float, f: float, h: float) -> Steps:
    return [
        "Move the take-off point for $F$ downstream past $C$. Its branch becomes $F/C$.",
        Step("The inner loop is positive, so it has a minus sign.", r"Q = \frac{BC}{1 - BCH}"),
        Step(
            "Close the outer loop, and multiply top and bottom by $1 - BCH$.",
            r"\frac{Y}{R} = \frac{AQ}{1 + AQF/C} = \frac{ABC}{1 - BCH + ABF}",
        ),
        Step(
            f"Put in the blocks, and multiply top and bottom by $s(s + {a})$.",
            rf"\frac{{Y}}{{R}} = \frac{{{k}}}{{s(s + {a}) - {h} + {n(k * f)}s}}",
        ),
    ]


def hidden_pole(p: float, a: float, k: float) -> Steps:
    """The controller's zero cancels the plant's pole, which is at `p`."""
    factor = f"({tex.poly([1, -p])})"
    return [
        Step(
            "Form the characteristic polynomial $ad + bc$, with nothing cancelled.",
            f"{factor}(s + {a}) + {k}{factor} = {factor}(s + {a + k})",
        ),
        f"The closed-loop poles are ${p}$ and $-{a + k}$. The cancelled pole has not moved, and "
        + ("its mode grows." if p > 0 else "its mode dies away, so hiding it does no harm."),
    ]


def routh_count(coeffs: Sequence[float]) -> Steps:
    from ctlteach.working.methods import explain  # Marking needs no working.

    return list(explain(list(coeffs), "routh").steps)


def gain_range(z: float, a: float, b: float) -> Steps:
    a2, a1, a0 = 1 + a + b, a + b + a * b, a * b
    last = f"{n(a0)} + {coeff(z)}K"
    return [
        Step(
            f"Multiply out the plant's denominator, and add the numerator $K({z:g} - s)$.",
            f"s^3 + {n(a2)}s^2 + ({n(a1)} - K)s + ({last})",
        ),
        Step("The last coefficient must be positive.", f"{last} > 0 {SO} K > {n(-a0 / z)}"),
        Step(
            "For a cubic, the product of the middle coefficients must beat the last.",
            tex.lines(
                f"{n(a2)}({n(a1)} - K) > {last}",
                f"{n(a2 * a1 - a0, 7)} > {n(a2 + z)}K {SO} K < {n((a2 * a1 - a0) / (a2 + z))}",
            ),
        ),
    ]


def edge(k: float, a: float, b: float) -> Steps:
    w = math.sqrt(b)
    return [
        Step(
            "The characteristic polynomial is the denominator of $KG$ plus its numerator.",
            f"{tex.poly([1, a, b, 0])} + {k}K",
        ),
        Step(
            "The $s^1$ row is zero when the product of the middle coefficients equals the last.",
            rf"{a:g} \times {b} = {k}K {SO} K = {n(a * b / k)}",
        ),
        Step(
            "The row above gives the auxiliary polynomial, whose roots are on the axis.",
            rf"{tex.poly([a, 0, a * b])} = 0 {SO} \omega = \sqrt{{{b}}} = {tex.rate(w)}",
        ),
        Step(r"One cycle is $2\pi$ radians.", rf"\frac{{2\pi}}{{{n(w)}}} = {n(2 * math.pi / w)}"),
    ]


def balance(g: float, p: float, a: float, least: float, most: float) -> Steps:
    boundary = p * a / (g / 2) + least / (a - p)
    kp = float(f"{(boundary + most) / 2:.3g}")
    return [
        Step(
            "Write the controller as $(k_Ps + k_I)/s$, and form $ad + bc$ with $g$ as a letter.",
            f"s^3 + {n(a - p)}s^2 + (gk_P - {n(p * a)})s + gk_I",
        ),
        Step(
            "The rule for cubics asks for $k_I > 0$, and for",
            rf"{n(a - p)}(gk_P - {n(p * a)}) > gk_I {SO} "
            rf"k_P > \frac{{{n(p * a)}}}{{g}} + \frac{{k_I}}{{{n(a - p)}}}",
        ),
        Step(
            f"The smaller $g$ asks for more, so design for $g = {g / 2:g}$. A larger $k_I$ asks "
            "for more too, so take the least that is allowed.",
            rf"k_P > {n(p * a / (g / 2))} + {n(least / (a - p))} = {n(boundary)}",
        ),
        Step(
            f"Any $k_P$ between that and the limit of {most:g} will do. Take the middle.",
            rf"k_P = {kp:g}, \qquad k_I = {least:g}",
            values={"answer": [kp, least]},
        ),
    ]


def _series(terms: Array) -> str:
    return tex.total(
        tex.over(size, power) for size, power in zip(terms, ("1", "s", "s^2"), strict=True)
    )


def _listed(graph: Graph, symbol: str, routes: Sequence[Route]) -> str:
    return "\n".join(
        f"- {' → '.join(NODES[node] for node in route)}, with the gain "
        f"${symbol}_{k} = {_series(flow_graph.gain(graph, route))}$"
        for k, route in enumerate(routes, 1)
    )


def mason(graph: Graph) -> Steps:
    paths, loops = flow_graph.forward_paths(graph), flow_graph.loops(graph)
    (pair,) = flow_graph.apart(loops)
    first, second = (loops.index(loop) + 1 for loop in pair)
    cofactors = [_series(flow_graph.determinant(graph, path)) for path in paths]
    top, bottom = flow_graph.numerator(graph), flow_graph.determinant(graph)
    return [
        "List the forward paths:\n\n" + _listed(graph, "P", paths),
        "List the loops, with their signs:\n\n" + _listed(graph, r"\ell", loops),
        Step(
            f"Only loops {first} and {second} share no node. Their product is "
            f"${_series(flow_graph.gain(graph, *pair))}$.",
            rf"\Delta = 1 - \sum \ell_i + \ell_{first}\ell_{second} = {_series(bottom)}",
        ),
        Step(
            r"For each path, strike out of $\Delta$ every loop that shares a node with it.",
            r", \qquad ".join(rf"\Delta_{k} = {text}" for k, text in enumerate(cofactors, 1)),
        ),
        Step(
            r"Divide the sum of the $P_k\Delta_k$ by $\Delta$. Multiply top and bottom by $s^2$.",
            rf"\frac{{Y}}{{R}} = \frac{{{_series(top)}}}{{{_series(bottom)}}} = "
            + tex.frac(tex.poly(top), tex.poly(bottom)),
        ),
    ]
