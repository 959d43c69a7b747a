"""Mason's rule on a row of five nodes, whose branches are gains and integrators."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise

import numpy as np

from ctlteach.models.polynomial import Array

NODES = ("R", "X₁", "X₂", "X₃", "Y")
# The branch (from, to) is a gain, divided by s if its second entry is 1.
Graph = Mapping[tuple[int, int], tuple[float, int]]
Route = tuple[int, ...]


def _routes(graph: Graph, so_far: Route, end: int, lowest: int) -> Iterator[Route]:
    for first, last in graph:
        if first == so_far[-1] and last == end:
            yield (*so_far, last)
        elif first == so_far[-1] and last not in so_far and last >= lowest:
            yield from _routes(graph, (*so_far, last), end, lowest)


def forward_paths(graph: Graph) -> list[Route]:
    return list(_routes(graph, (0,), len(NODES) - 1, 0))


def loops(graph: Graph) -> list[Route]:
    """Each loop once, starting from its leftmost node."""
    return [route for k in range(len(NODES)) for route in _routes(graph, (k,), k, k)]


def apart(routes: Sequence[Route]) -> list[tuple[Route, Route]]:
    """The pairs that do not touch. Four nodes in loops leave no room for three."""
    return [(a, b) for a, b in combinations(routes, 2) if not set(a) & set(b)]


def gain(graph: Graph, *routes: Route) -> Array:
    """The product of these routes, as the coefficients of 1, 1/s and 1/s²."""
    sizes, powers = zip(*(graph[step] for route in routes for step in pairwise(route)), strict=True)
    return np.prod(sizes) * np.eye(3)[sum(powers)]


def determinant(graph: Graph, without: Route = ()) -> Array:
    """Δ, or the cofactor that is left `without` the loops that touch a path."""
    kept = [loop for loop in loops(graph) if not set(loop) & set(without)]
    pairs = sum(gain(graph, *pair) for pair in apart(kept))
    return np.eye(3)[0] - sum(gain(graph, loop) for loop in kept) + pairs


def numerator(graph: Graph) -> Array:
    paths = forward_paths(graph)
    return np.sum([np.convolve(gain(graph, p), determinant(graph, p))[:3] for p in paths], axis=0)
