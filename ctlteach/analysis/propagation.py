"""Time responses as powers of a matrix, where a sum of exponentials will not do."""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import expm

from ctlteach.models.delay import DelaySystem
from ctlteach.models.polynomial import Array
from ctlteach.models.statespace import realise
from ctlteach.models.transfer import Transfer

MAX_ELEMENTS = 120
_HUGE = 1e100
# The first 2**8 powers are kept, since one response is asked for its values many times.
_TABLED = 8


class Powers:
    """M**k x for any k, by repeated squaring."""

    def __init__(self, matrix: Array, start: Array) -> None:
        self._squares, self.start, self._table = [matrix], start, start[None]

    def square(self, level: int) -> Array:
        """M**(2**level), capped so that an unstable system cannot overflow."""
        while len(self._squares) <= level:
            self._squares.append(_capped(self._squares[-1] @ self._squares[-1]))
        return self._squares[level]

    def __call__(self, counts: Array) -> Array:
        bits = int(np.bitwise_or.reduce(counts, initial=0))
        for level in range(len(self._table).bit_length() - 1, min(bits.bit_length(), _TABLED)):
            self._table = np.vstack([self._table, _capped(self._table @ self.square(level).T)])
        states = self._table[counts & (2**_TABLED - 1)]
        for level in range(_TABLED, bits.bit_length()):
            if bits >> level & 1:
                chosen = (counts >> level) & 1 == 1
                states[chosen] = _capped(states[chosen] @ self.square(level).T)
        return states


def _capped(values: Array) -> Array:
    largest = np.abs(values).max(initial=0)
    if largest > _HUGE:
        return values * (_HUGE / np.maximum(np.abs(values), _HUGE))
    return values


def sections(gain: float, zeros: Array, poles: Array) -> tuple[Array, Array]:
    """First-order sections in series, as a matrix and an output row. State 0 is the step."""
    order = len(poles)
    zeros, poles = zeros[np.argsort(np.abs(zeros))], poles[np.argsort(np.abs(poles))]
    # `signal` is the output so far, as a row on the states.
    A, signal = np.zeros((order + 1, order + 1), complex), np.eye(order + 1, dtype=complex)[0]
    for k, pole in enumerate(poles, start=1):
        size = abs(pole) or 1.0
        A[k] = size * signal
        A[k, k] = pole
        if k <= len(zeros):
            signal[k] = (pole - zeros[k - 1]) / size
        else:
            signal = np.eye(order + 1, dtype=complex)[k]
            gain /= size
    return A, gain * signal


class Cascade:
    """The step response of first-order sections in series: sound however the poles crowd."""

    def __init__(self, gain: float, zeros: Array, poles: Array) -> None:
        A, output = sections(gain, zeros, poles)
        self._outputs = np.array([output, output @ A, output @ A @ A])
        self._A, self._tick = A, 0.5 / np.abs(A).sum(axis=1).max()
        self._powers = Powers(expm(A * self._tick), np.eye(len(A), dtype=complex)[0])

    def __call__(self, t: Array) -> Array:
        ticks = np.floor(np.minimum(t / self._tick, 2.0**60))
        states = self._powers(ticks.astype(np.int64))
        rest, term = np.clip(t - ticks * self._tick, 0, self._tick)[:, None], states
        for k in range(1, 14):
            term = (term @ self._A.T) * (rest / k)
            states = states + term
        return (self._outputs @ states.T).real


def _radau(stages: int) -> tuple[Array, Array, Array]:
    """Nodes in (0, 1], their integration matrix, and the map from values to power series."""
    # From NumPy 2.5 on, real eigenvalues, and so these roots, come as complex numbers.
    nodes = (legendre.legroots([0] * (stages - 1) + [-1, 1]).real + 1) / 2
    to_series = np.linalg.inv(np.vander(nodes, increasing=True))
    powers = np.arange(1, stages + 1)
    return nodes, (nodes[:, None] ** powers / powers) @ to_series, to_series


STAGES = 8
NODES, _INTEGRATE, TO_SERIES = _radau(STAGES)


def collocation(A: Array, B: Array, width: float) -> Array:
    """For each node, the matrix from an element's first state and its inputs to the state there."""
    order = len(A)
    rates = np.einsum("ij,kl->ikjl", _INTEGRATE, np.column_stack([A, B])) * width
    size = STAGES * order
    return np.linalg.solve(
        np.eye(size) - rates[..., :-1].reshape(size, size),
        np.hstack([np.tile(np.eye(order), (STAGES, 1)), rates[..., -1].reshape(size, STAGES)]),
    ).reshape(STAGES, order, order + STAGES)


def derivatives(series: Array, within: Array, width: Array) -> Array:
    """Rows: value, slope and second derivative of each power series, a share of the way along."""
    basis, rows = np.vander(within, STAGES, increasing=True), []
    for _ in range(3):
        rows.append(np.einsum("ij,ij->i", series, basis[:, : series.shape[1]]))
        series = series[:, 1:] * np.arange(1, series.shape[1]) / width[:, None]
    return np.array(rows)


class Span:
    """One dead time of the loop closed round `open`, as a fixed matrix: the method of steps.

    The span is cut into elements and solved by Radau collocation at the same nodes every time, so
    the delayed signal is never interpolated.
    """

    def __init__(self, open: Transfer) -> None:
        self.open, self.edges = open, mesh(open.poles, open.delay)
        A, B, C, D = realise([open.num], open.den, open.delay)
        order = len(A)
        # A span's state: the rational part's, the returning signal at the nodes, and the step.
        size = order + STAGES * (len(self.edges) - 1) + 1
        state, self._elements = np.eye(order, size), []
        for k, width in enumerate(np.diff(self.edges)):
            error = -np.eye(STAGES, size, order + k * STAGES)
            error[:, -1] = 1
            # An element is driven by its first state, and by the error at its nodes.
            drive = np.vstack([state, error])
            stages = collocation(A, B, width)
            self._elements.append((stages, drive))
            state = stages[-1] @ drive
        self.matrix = np.vstack([state, self.at_nodes(C[0], D[0]), np.eye(1, size, size - 1)])
        self.powers = Powers(self.matrix, self.matrix[-1])

    def at_nodes(self, C: Array, D: float) -> Array:
        """The matrix from a span's state to an output's value at each node."""
        direct = D * np.eye(STAGES, len(C) + STAGES, len(C))
        return np.vstack([(C @ stages + direct) @ drive for stages, drive in self._elements])


# Every signal of one loop has the same span.
@lru_cache(maxsize=2)
def _span(num: tuple[float, ...], den: tuple[float, ...], delay: float) -> Span:
    return Span(Transfer(np.array(num), np.array(den), delay))


class DelayedLoop:
    """The step response of sum(N(s) exp(-as)) / (D(s) + E(s) exp(-Ts)), with T inside the loop."""

    def __init__(self, sys: DelaySystem) -> None:
        (_, den), (self.period, fed_back) = sys.bottom
        self.span = _span(tuple(fed_back), tuple(den), self.period)
        self._shifts, self._edges = [at for at, _ in sys.top], self.span.edges
        *_, C, D = realise([num for _, num in sys.top], den, self.period)
        self._outputs = [self.span.at_nodes(*output) for output in zip(C, D, strict=True)]
        self._widths = np.diff(self._edges)

    def __call__(self, t: Array) -> Array:
        total = np.zeros((3, len(t)))
        for shift, output in zip(self._shifts, self._outputs, strict=True):
            started = t >= shift
            total[:, started] += self._output(output, (t[started] - shift) / self.period)
        return total

    def _output(self, output: Array, spans: Array) -> Array:
        whole = np.floor(np.minimum(spans, 2.0**60))
        counts, which = whole.astype(np.int64), np.arange(len(whole))
        if len(counts) > 16:  # For Newton's few points, sorting would cost more than it saves.
            counts, which = np.unique(counts, return_inverse=True)
        values = self.span.powers(counts) @ output.T
        values = values.reshape(len(counts), len(self._edges) - 1, STAGES)
        within = np.clip(spans - whole, 0, 1)
        element = np.searchsorted(self._edges[1:-1], within, side="right")
        width = self._widths[element]
        series = (values @ TO_SERIES.T)[which, element]
        return derivatives(series, (within - self._edges[element]) / width, width * self.period)

    def sample_times(self, spans: int) -> Array:
        """Times that resolve the first spans, with both sides of every possible jump."""
        inside = self._edges[:-1, None] + np.diff(self._edges)[:, None] * np.linspace(0, 1, 6)[:-1]
        one = np.concatenate([[1e-9], inside.ravel()[1:], [1 - 1e-9]])
        times = ((np.arange(spans)[:, None] + one) * self.period).ravel()
        return np.unique(np.concatenate([[0.0], *(times + shift for shift in self._shifts)]))


def mesh(poles: Array, period: float) -> Array:
    """Element edges on [0, 1]: fine where a fast mode starts, and throughout if one rings."""
    scaled = (poles * period).tolist()
    edges = [0.0]
    while edges[-1] < 1:
        at, width = edges[-1], 0.5
        for pole in scaled:
            if -pole.real * at < 40 and pole:
                width = min(width, max(2 / abs(pole), 0.6 * at if pole.real < 0 else 0))
                width = min(width, 2.5 / abs(pole.imag) if pole.imag else math.inf)
            elif pole:
                width = min(width, 3 * at)
        edges.append(at + width)
        if len(edges) > MAX_ELEMENTS:
            raise ValueError(
                "A pole of this loop rings or grows too many times within one dead time to "
                "simulate (the limit is about 45 cycles). Leave that fast mode out of the model."
            )
    return np.array(edges) / edges[-1]
