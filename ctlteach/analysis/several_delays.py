"""The step response of a loop with several different dead times inside it.

No fixed matrix carries one span to the next, so it is marched by Radau collocation. Elements end
wherever a sum of the delays puts a jump or a kink, and look back at earlier elements.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ctlteach.analysis.propagation import NODES, STAGES, TO_SERIES, collocation, derivatives, mesh
from ctlteach.models import polynomial
from ctlteach.models.delay import DelaySystem
from ctlteach.models.polynomial import Array
from ctlteach.models.statespace import realise

MAX_ELEMENTS = 30_000
_MOST_KINKS = 1500
_POWERS = np.arange(STAGES)


class SeveralDelays:
    """sum(N(s) exp(-as)) / (D(s) + sum(E(s) exp(-Ts))). Inside, time counts in the shortest T."""

    def __init__(self, sys: DelaySystem) -> None:
        (_, den), *fed_back = sys.bottom
        self.unit = fed_back[0][0]
        self._delays = np.array([at for at, _ in fed_back]) / self.unit
        self._shifts = [at for at, _ in sys.top]
        A, B, C, D = realise([p for _, p in (*fed_back, *sys.top)], den, self.unit)

        @lru_cache(maxsize=256)
        def element(width: float) -> tuple[Array, Array]:
            """From the state and the error at the nodes, to the next state and every series."""
            stages = collocation(A, B, width)
            direct = D[:, None, None] * np.eye(STAGES, len(A) + STAGES, len(A))
            return stages[-1], TO_SERIES @ (np.einsum("pi,kij->pkj", C, stages) + direct)

        self._element, self._state = element, np.zeros(len(A))
        self._coming = _edges(self._delays.tolist(), polynomial.roots(den) * self.unit)
        # Element 0 is the rest before the step.
        self._edges, self._count = np.zeros(MAX_ELEMENTS + 1), 1
        self._edges[0] = -self._delays[-1] - 1
        self._series = np.zeros((MAX_ELEMENTS, len(C), STAGES))
        self._frozen = False

    def _march(self, until: float) -> None:
        edges, paths = self._edges, np.arange(len(self._delays))[:, None]
        while edges[self._count] <= until / self.unit and not self._frozen:
            k = self._count
            if k == MAX_ELEMENTS or until / self.unit > 2 * MAX_ELEMENTS:
                raise ValueError(
                    f"This response lasts too long beside its shortest dead time, {self.unit:g} s, "
                    "or its fastest pole, to be followed exactly. Ask for a shorter time, or use "
                    "a Pade model for the short delay."
                )
            edges[k + 1] = next(self._coming)
            width = edges[k + 1] - edges[k]
            past = edges[k] + width * NODES - self._delays[:, None]
            which = np.minimum(np.searchsorted(edges[: k + 1], past - 1e-6 * width) - 1, k - 1)
            within = (past - edges[which]) / (edges[which + 1] - edges[which])
            back = (self._series[which, paths] * within[..., None] ** _POWERS).sum(axis=(0, 2))
            drive = np.concatenate([self._state, 1 - back])
            advance, outputs = self._element(float(f"{width:.10g}"))
            self._state, self._series[k] = advance @ drive, outputs @ drive
            self._count, self._frozen = k + 1, np.abs(drive).max() > 1e80

    def __call__(self, t: Array) -> Array:
        self._march(float(t.max(initial=0)))
        edges, total = self._edges[: self._count + 1] * self.unit, np.zeros((3, len(t)))
        for path, shift in enumerate(self._shifts, start=len(self._delays)):
            which = np.searchsorted(edges[1:-1], t - shift, side="right")
            width = edges[which + 1] - edges[which]
            within = np.clip((t - shift - edges[which]) / width, 0, 1)
            total += derivatives(self._series[which, path], within, width)
        return total

    def sample_times(self, until: float) -> Array:
        """Times that resolve the response, with both sides of every possible jump."""
        self._march(until)
        edges = self._edges[1 : self._count + 1] * self.unit
        inside = edges[:-1, None] + np.diff(edges)[:, None] * np.linspace(1e-7, 1 - 1e-7, 5)
        times = np.unique(np.concatenate([[0.0], *(inside.ravel() + at for at in self._shifts)]))
        return times[times <= until]


def _edges(delays: list[float], poles: Array) -> Iterator[float]:
    """The ends of the elements, for ever. None is longer than the shortest delay, 1."""
    start = 0.0
    for end in _kinks(delays):
        if end - start > 1e-8:
            # A fast mode starts at each kink, and needs short elements only while it lasts.
            first = min(end - start, 1.0)
            yield from (start + first * mesh(poles, first)[1:]).tolist()
            count = math.ceil((end - start - first) / _widest(poles) - 1e-8)
            yield from np.linspace(start + first, end, count + 1)[1:].tolist()
            start = end
    yield from itertools.count(start + _widest(poles), _widest(poles))


def _widest(poles: Array) -> float:
    lasting = poles[-poles.real < 4 * np.abs(poles.imag)]
    return 2 / float(np.abs(lasting).max(initial=2))


def _kinks(delays: list[float]) -> list[float]:
    """Sums of the delays: all the short sums, and the earliest of the longer ones."""
    found = {0.0}
    for _ in range(4):
        found |= {round(at + delay, 10) for at in found for delay in delays}
    queue = [(at, 4) for at in sorted(found)]
    while queue and len(found) < _MOST_KINKS:
        at, terms = heapq.heappop(queue)
        for later in {round(at + delay, 10) for delay in delays if terms < 40} - found:
            found.add(later)
            heapq.heappush(queue, (later, terms + 1))
    return sorted(found)
