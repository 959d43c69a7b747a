"""A block diagram, given as its equations, reduced by the rule of S. J. Mason (1956)."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import sympy

from ctlteach.working import latex as tex
from ctlteach.working.algebra import AND, sentences
from ctlteach.working.flow_graph import Graph, Route, read_graph, show
from ctlteach.working.steps import Step, Working

MAX_ROUTES = 12
MAX_GROUPS = 60
Group = tuple[int, ...]


def work(system: Any, input: str | None = None, output: str | None = None) -> Working:
    graph = read_graph(system, input, output)
    source, sink = (show(sympy.Symbol(name)) for name in (graph.source, graph.sink))
    paths = _few(graph.routes(graph.source, graph.sink), MAX_ROUTES, "forward paths")
    loops = _few(graph.loops(), MAX_ROUTES, "loops")
    if not paths:
        raise ValueError(
            f"No path leads from {graph.source} to {graph.sink}, so the transfer function is zero. "
            "Check the equations, or name the signals with input= and output=."
        )
    groups = _few(_apart(loops, range(len(loops))), MAX_GROUPS, "sets of non-touching loops")
    determinant = _determinant(loops, groups)
    if sympy.cancel(determinant) == 0:
        raise ValueError("The determinant is zero, so these equations have no single solution.")
    left = [[g for g in groups if all(_clear(loops[k], path) for k in g)] for path in paths]
    cofactors = [_determinant(loops, own) for own in left]
    steps = [
        _graph_step(graph),
        _route_step(graph, paths, "P", "Forward paths",
            f"A forward path runs from ${source}$ to ${sink}$ and meets no signal twice. Its gain "
            "is the product of its branches' gains."),
        _route_step(graph, loops, r"\ell", "Loops",
            "A loop comes back to where it began and meets no other signal twice. Its gain "
            "includes the signs at the summing junctions."),
        _determinant_step(groups, determinant),
        Step(
            r"For each forward path, $\Delta_k$ is what is left of $\Delta$ when every loop that "
            "touches that path is struck out.",
            tex.lines(*(
                tex.chain(rf"\Delta_{{{k}}}", _in_loops(own), show(value))
                for k, (own, value) in enumerate(zip(left, cofactors, strict=True), 1)
            )),
            values={"cofactors": cofactors},
            title="Each path's cofactor",
        ),
        _result_step(tex.frac(sink, source), paths, cofactors, determinant),
    ]  # fmt: skip
    return Working(f"Mason's rule, from ${source}$ to ${sink}$", steps)


def _few(found: Iterator[Any], limit: int, what: str) -> list[Any]:
    kept = list(islice(found, limit + 1))
    if len(kept) > limit:
        raise ValueError(
            f"This diagram has more than {limit} {what}, too many to work by hand. Reduce an inner "
            "part first, and give it a name of its own."
        )
    return kept


def _clear(first: Route, second: Route) -> bool:
    return not set(first.signals) & set(second.signals)


def _apart(loops: list[Route], choices: Sequence[int]) -> Iterator[Group]:
    """Every set of loops of which no two touch."""
    for k in choices:
        yield (k,)
        rest = [j for j in choices if j > k and _clear(loops[j], loops[k])]
        yield from ((k, *group) for group in _apart(loops, rest))


def _determinant(loops: list[Route], groups: list[Group]) -> Any:
    return sympy.Add(1, *(sympy.Mul(*(-loops[k].gain for k in group)) for group in groups))


def _product(group: Group) -> str:
    return " ".join(rf"\ell_{{{k + 1}}}" for k in group)


def _in_loops(groups: list[Group]) -> str:
    terms = ["1"]
    for size in sorted(set(map(len, groups))):
        same = [_product(group) for group in groups if len(group) == size]
        terms.append("-" * (size % 2) + tex.held(" + ".join(same)))
    return tex.total(terms)


def _graph_step(graph: Graph) -> Step:
    others = [f"${show(sympy.Symbol(name))}$" for name in graph.other_inputs]
    text = sentences(
        "Draw a node for each signal, and a branch for each term of its equation, from the signal "
        "in that term.",
        f"The system is linear, so set {tex.listed(others)} to zero." if others else "",
    )
    rows = [
        f"{show(sympy.Symbol(end))} = "
        + tex.total(_term(gain, start) for (start, to), gain in graph.branches.items() if to == end)
        for end in graph.signals
        if end != graph.source
    ]
    return Step(text, tex.lines(*rows), graph.picture(), title="The signal-flow graph")


def _term(gain: Any, signal: str) -> str:
    text = tex.bracket(show(gain)) if gain.is_Add else show(gain)
    return {"1": "", "-1": "-"}.get(text, rf"{text}\,") + show(sympy.Symbol(signal))


def _route_step(graph: Graph, routes: list[Route], letter: str, title: str, text: str) -> Step:
    rows = [
        r" \to ".join(show(sympy.Symbol(name)) for name in route.signals)
        + rf":\quad {letter}_{{{k}}} = {show(route.gain)}"
        for k, route in enumerate(routes, 1)
    ]
    values = {title.split()[-1].lower(): [route.gain for route in routes]}
    return Step(text + " There are none here." * (not rows), tex.lines(*rows), None, values, title)


def _determinant_step(groups: list[Group], determinant: Any) -> Step:
    apart = [f"${_product(group)}$" for group in sorted(groups, key=len) if len(group) > 1]
    text = sentences(
        "Loops touch if they share a signal. The determinant is 1, less each loop gain, plus the "
        "product of each two loops that do not touch, less that of each three, and so on.",
        f"Those that do not touch give {tex.listed(apart)}." if apart else "",
        "Here every loop touches every other." * (len(groups) > 1 and not apart),
    )
    formula = tex.lines(
        rf"\Delta = {_in_loops(groups)}", rf"\Delta = {show(determinant)}" * bool(groups)
    )
    return Step(text, formula, values={"determinant": determinant}, title="The determinant")


def _result_step(label: str, paths: list[Route], cofactors: list[Any], determinant: Any) -> Step:
    pairs = zip(paths, map(sympy.Add.make_args, cofactors), strict=True)
    top = sympy.Add(*(path.gain * term for path, terms in pairs for term in terms))
    rule = " + ".join(rf"P_{{{k}}}\Delta_{{{k}}}" for k in range(1, len(paths) + 1))
    rows = [tex.chain(label, tex.frac(rule, r"\Delta"), tex.frac(show(top), show(determinant)))]
    result = top / determinant
    if any(sympy.denom(sympy.together(part)).free_symbols for part in (top, determinant)):
        result = sympy.cancel(sympy.together(result))
        parts = (sympy.collect(part, sympy.Symbol("s")) for part in sympy.fraction(result))
        rows.append(
            f"{tex.words('with the fractions cleared')}{AND}{label} = {tex.frac(*map(show, parts))}"
        )
    text = "Weight each forward path by its cofactor, add them, and divide by the determinant."
    return Step(text, tex.lines(*rows), values={"transfer_function": result}, title="Mason's rule")
