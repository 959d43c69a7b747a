"""The one simulator: any block diagram, marched from rest in equal steps.

All that is linear and without dead time, its loops included, is advanced by one matrix exponential,
so stiffness costs nothing. What leaves that part, through a dead time or a nonlinear element, comes
back as its mean over each step. That keeps areas, bears jumps, and is of second order in the step.
"""

import itertools
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import expm, lapack

from ctlteach.models.polynomial import Array
from ctlteach.models.statespace import realise
from ctlteach.models.transfer import Transfer
from ctlteach.models.zform import ZForm

# A run that has grown this far is frozen there, so that it cannot overflow.
RUNAWAY = 1e30
_MOST_NUMBERS = 60_000_000
# The signals that add up to an input, each with its weight.
Feeds = Mapping[str, float]
_Kind = TypeVar("_Kind")


class Given(NamedTuple):
    """A signal known in advance: its values at any times, and the area of an impulse at t = 0."""

    at: Callable[[Array], Array]
    impulse: float = 0.0


class Block(NamedTuple):
    """A linear system, or with none a summing junction. A sampled one holds its output."""

    feeds: Feeds
    system: Transfer | None = None


class Law(NamedTuple):
    """An element in one run. Its input is a + b u, where u is its own output.

    `mean(a, b)` is called once for each step, in order, and gives u's mean over that step.
    `now(a, b, steps)` then gives u at instants, which are counted in steps.
    """

    mean: Callable[[float, float], float]
    now: Callable[[Array, float, Array], Array] | None = None


class Element(NamedTuple):
    """Something not linear; `start(step)` gives its law. A `sampled` one acts at the samples."""

    feeds: Feeds
    start: Callable[[float], Law]
    sampled: bool = False


# Elements act in the order in which they are listed, and see later ones a step late.
Diagram = Mapping[str, Given | Block | Element]


def sample_period(diagram: Diagram) -> float:
    """That of the sampled blocks, or 0 if there are none."""
    return max((system.dt for system in systems_of(diagram)), default=0.0)


def systems_of(diagram: Diagram) -> list[Transfer]:
    return [node.system for node in diagram.values() if isinstance(node, Block) and node.system]


def all_sampled(diagram: Diagram) -> bool:
    """Whether nothing moves between samples, so that the step must be the sample period."""
    return bool(sample_period(diagram)) and all(s.dt or s.is_gain for s in systems_of(diagram))


def march(diagram: Diagram, t: Array, step: float) -> dict[str, Array]:
    """Every signal at the times `t`, just after any jump. `step` must divide the sample period."""
    places = t / step + 1e-9
    count = int(places.max()) + 2
    nodes, lags = _without_dead_time(diagram, step, count)
    net = _Network(nodes, step)
    laws = {name: node.start(step) for name, node in net.elements.items()}
    with np.errstate(all="ignore"):
        history = _history(net, laws, lags, count)
        values = _at_instants(net, laws, history, np.maximum(t, 0), places)
        if not (tame := np.abs(values).max(axis=0) < RUNAWAY).all():
            last = max(int(tame.argmin()) - 1, 0)
            values[:, last:] = values[:, last, None]
    return dict(zip(net.names, values, strict=True))


def modes(diagram: Diagram) -> Array:
    """Rough poles in s, with every element a wire and every dead time a Pade model."""
    step = sample_period(diagram) or 1.0
    linear = {k: Block(v.feeds) if isinstance(v, Element) else v for k, v in diagram.items()}
    net = _Network(_without_dead_time(linear, step, 0)[0], step)
    if not net.every:
        return np.linalg.eigvals(net.slope[net.states, net.states]).astype(complex)
    with np.errstate(all="ignore"):
        roots = np.linalg.eigvals(np.nan_to_num(net.phases[0][0][:, net.states]))
    return np.log(roots[np.abs(roots) > 1e-9].astype(complex)) / step


def _without_dead_time(
    diagram: Diagram, step: float, count: int
) -> tuple[dict[str, Any], dict[str, float]]:
    """The nodes, with each dead time as a node of its own; and those nodes' lengths in steps."""
    nodes: dict[str, Any] = dict(diagram)
    lags = {}
    for name, node in diagram.items():
        if not isinstance(node, Block) or not (system := node.system):
            continue
        core = _proper(system, step)
        delay = system.form.lag * system.dt if system.dt else system.delay
        # A sampled block must read its input at an instant, so its delay comes after it.
        first = f"{name}, first part"
        waits, acts = (name, first) if system.dt else (first, name)
        if not delay:
            nodes[name] = Block(node.feeds, core)
            continue
        feeds = {first: node.feeds, name: {first: 1.0}}
        nodes[acts] = Block(feeds[acts], core)
        if count and delay / step > 2 - 1e-9:
            nodes[waits], lags[waits] = _Waiting(feeds[waits]), min(delay / step + 1e-12, count + 2)
        else:
            # Under two steps, Pade's model errs far less than the stepping does.
            pade = Transfer(np.array([-2 * delay, 6]), np.array([delay**2, 4 * delay, 6]))
            nodes[waits] = Block(feeds[waits], pade)
    return nodes, {name: max(lag, 2) for name, lag in lags.items()}


def _proper(system: Transfer, step: float) -> Transfer:
    """A derivative gets a filter that is far faster than the steps."""
    den = system.den
    for _ in range(-system.relative_degree):
        den = np.convolve(den, [step / 200, 1])
    return system if den is system.den else Transfer(system.num, den)


class _Waiting(NamedTuple):
    feeds: Feeds


class _Network:
    """The linear part, as matrices that act on one row of numbers for each step.

    A row holds: each given signal at the step's start, and its rise; what leaves each dead time;
    the states, continuous and then sampled; and each element's output. Time is counted in steps.
    """

    def __init__(self, nodes: Mapping[str, Any], step: float) -> None:
        self.step, self.names = step, list(nodes)
        self.givens, self.waiting = _those(nodes, Given), _those(nodes, _Waiting)
        self.elements, blocks = _those(nodes, Element), _those(nodes, Block)
        self.held = all_sampled(nodes)
        self.every = round(sample_period(nodes) / step)
        forms = {name: _realised(node.system) for name, node in blocks.items()}
        sampled = [name for name, node in blocks.items() if node.system and node.system.dt]
        self.column = {name: 2 * k for k, name in enumerate(self.givens)}
        self.column |= {name: 2 * len(self.givens) + k for k, name in enumerate(self.waiting)}
        size = known = 2 * len(self.givens) + len(self.waiting)
        own = {}
        for name in sorted(blocks, key=sampled.__contains__):
            own[name] = slice(size, size + len(forms[name][0]))
            # A sampled block's last state is the output that it holds.
            size = own[name].stop + (name in sampled)
        self.states = slice(known, size)
        self.first_sampled = min((own[name].start for name in sampled), default=size)
        self.column |= {name: size + k for k, name in enumerate(self.elements)}
        self.size = size = size + len(self.elements)

        self.index = index = {name: k for k, name in enumerate(nodes)}
        self.feeds = feeds = np.zeros((len(nodes), len(nodes)))
        for name, node in nodes.items():
            for source, weight in getattr(node, "feeds", {}).items():
                feeds[index[name], index[source]] = weight
        direct, sources = np.zeros((len(nodes), 1)), np.zeros((len(nodes), size))
        for name, column in self.column.items():
            sources[index[name], column] = 1
        for name, (_, _, C, D) in forms.items():
            direct[index[name]], sources[index[name], own[name]] = D[0], C[0]
        self.signals = at_samples = _solved(direct * feeds, sources)
        for name in sampled:
            direct[index[name]], sources[index[name]] = 0, np.eye(size)[own[name].stop]
        if sampled:
            self.signals = _solved(direct * feeds, sources)

        self.slope, jump = np.zeros((size, size)), np.eye(size)
        for name in self.givens:
            self.slope[self.column[name], self.column[name] + 1] = 1
        for name, (A, B, _, _) in forms.items():
            change, signals = (jump, at_samples) if name in sampled else (self.slope, self.signals)
            if len(A):
                unit = 1 if name in sampled else step
                change[own[name]] += np.outer(unit * B, feeds[index[name]] @ signals)
                change[own[name], own[name]] += unit * A
            if name in sampled:
                jump[own[name].stop] = at_samples[index[name]]
        advance, mean = _exponential(self.slope)
        taps = feeds[[index[name] for name in (*self.elements, *self.waiting)]]
        between = advance[self.states], taps @ self.signals @ mean
        # For a step that starts at a sample, and for any other: the next states, and the mean
        # inputs of the elements and the dead times.
        self.phases = [(between[0] @ jump, between[1] @ jump), between]
        for k, element in enumerate(self.elements.values()):
            if element.sampled:
                self.phases[0][1][k] = taps[k] @ at_samples


def _those(nodes: Mapping[str, Any], kind: type[_Kind]) -> dict[str, _Kind]:
    return {name: node for name, node in nodes.items() if isinstance(node, kind)}


@lru_cache(maxsize=64)
def _realised(system: Transfer | None) -> tuple[Array, Array, Array, Array]:
    """A, B, C and D without the dead time; for a sampled system, in z - 1."""
    num, den = (system.num, system.den) if system else (np.ones(1), np.ones(1))
    if system and system.dt:
        num, den = ZForm(*system.form.core, system.form.unit).near_one
    return realise([num], den, 1.0)


def _solved(passed_on: Array, sources: Array) -> Array:
    """Every signal in terms of a row, with the algebraic loops solved."""
    equations = np.eye(len(passed_on)) - passed_on
    if not abs(np.linalg.det(equations)) > 1e-12:
        raise ValueError("The loop is ill-posed: 1 + L is zero at high frequency. Change the gain.")
    return np.linalg.solve(equations, sources)


def _exponential(slope: Array) -> tuple[Array, Array]:
    """exp(slope t) at t = 1, and its mean until then."""
    size = len(slope)
    both = np.zeros((2 * size, 2 * size))
    with np.errstate(all="ignore"):
        both[:size, :size], _, _, scale, _ = lapack.dgebal(slope, scale=1)
        both[:size, size:] = np.eye(size)
        top, units = expm(both)[:size], np.outer(scale, 1 / scale)
        return top[:, :size] * units, top[:, size:] * units


def _history(
    net: _Network, laws: Mapping[str, Law], lags: Mapping[str, float], count: int
) -> Array:
    """The rows of `count` steps, and one more of states."""
    known, outputs, elements = net.states.start, net.states.stop, len(laws)
    taps = elements + len(lags)
    # A stored row has the taps between the states and the elements' outputs. So a row and the known
    # start of the next lie side by side, and one product gives the next states and taps from them.
    width, spare = net.size + taps, int(max(lags.values(), default=0)) + 4
    kept = np.r_[:outputs, outputs + taps : width]
    if (count + spare) * width > _MOST_NUMBERS:
        raise ValueError("This run needs too many steps for its order. Simulate a shorter time.")
    table = np.zeros((count + spare, width))
    starts = net.step * np.arange(count + 1)
    for name, given in net.givens.items():
        pair = table[1 : count + 2, net.column[name] : net.column[name] + 2]
        pair[:, 0] = given.at(starts + 1e-9 * net.step)
        if not net.held:
            pair[:, 1] = 2 * (_means(given, starts, pair[:, 0]) - pair[:, 0])
        # This line has the impulse's area, and its centroid at t = 0.
        pair[0] += np.array([4, -6]) * given.impulse / net.step

    def plan(last: int, this: int) -> tuple[Any, list[Any]]:
        (advance, tapped), ahead = net.phases[last], net.phases[this][1][:elements]
        within = ahead[:, outputs:]
        matrix = np.zeros((outputs - known + taps, width + known))
        late = ahead[:, net.states] @ advance
        late[:, outputs:] += np.triu(within, 1)
        matrix[:, kept] = np.vstack([advance, late, tapped[elements:]])
        matrix[len(advance) : len(advance) + elements, width:] = ahead[:, :known]
        if np.any(np.diag(within) >= 1):
            raise ValueError(
                "Positive feedback round the nonlinear element is too strong or too fast to "
                "follow. Check the sign of the controller."
            )
        first = outputs + taps
        return matrix.dot, [
            (
                law.mean, outputs + k, first + k, float(within[k, k]),
                [(first + j, float(within[k, j])) for j in range(k) if within[k, j]],
            )
            for k, (name, law) in enumerate(laws.items())
            if this == 0 or not net.elements[name].sampled
        ]  # fmt: skip

    if net.every < 2:
        plans = [plan(0, 0)]
    else:
        plans = [plan(1, 0), plan(0, 1), *[plan(1, 1)] * min(net.every - 2, count)]
    queues = [
        (outputs + elements + k, (int(lags[name]) - 1) * width + net.column[name], lags[name] % 1)
        for k, name in enumerate(net.waiting)
    ]
    rows = sliding_window_view(table.ravel(), width + known)[::width]
    # A memoryview reads and writes single numbers several times faster than an array does.
    cell: Any = table.ravel().data
    at = 0
    for row, out, (product, acting) in zip(
        rows, table[1 : count + 2, known : outputs + taps], itertools.cycle(plans)
    ):
        product(row, out)
        at += width
        for law, source, target, own, others in acting:
            a = cell[at + source]
            for other, weight in others:
                a += weight * cell[at + other]
            cell[at + target] = law(a, own)
        for source, target, later in queues:
            value = cell[at + source]
            cell[at + target] += value - later * value
            cell[at + target + width] = later * value
    return table[1 : count + 2].T[kept]


def _means(given: Given, starts: Array, values: Array) -> Array:
    """The value in the middle of each step; or, where a jump falls within one, its true mean."""
    step = starts[1]
    means = np.array(given.at(starts + step / 2))
    bends = np.abs(values[:-1] + values[1:] - 2 * means[:-1])
    rough = np.flatnonzero(bends > 0.003 * np.abs(values).max())
    if 0 < len(rough) < 500:
        within = starts[rough, None] + step * (np.arange(100) + 0.5) / 100
        means[rough] = given.at(within.ravel()).reshape(within.shape).mean(axis=1)
    return means


def _at_instants(
    net: _Network, laws: Mapping[str, Law], history: Array, t: Array, places: Array
) -> Array:
    k = places.astype(int)
    part = np.maximum(places - k - 1e-9, 0) * (not net.held)
    rows = history.take(k, axis=1)
    if part.max() > 1e-9:
        moving = slice(net.states.start, net.first_sampled)
        rows[moving] += part * (history[moving].take(k + 1, axis=1) - rows[moving])
    sampled = slice(net.first_sampled, net.states.stop)
    rows[sampled] = history[sampled].take(k + 1, axis=1)
    if not net.held:
        for name, given in net.givens.items():
            rows[net.column[name]] = given.at(t)
        for name in (*net.waiting, *laws):
            rows[net.column[name]] += (part - 0.5) * _slopes(history[net.column[name]])[k]
        for name, law in laws.items():
            if law.now:
                column, weights = net.column[name], net.feeds[net.index[name]] @ net.signals
                own, weights[column] = weights[column], 0
                rows[column] = law.now(weights @ rows, own, k + part)
    return net.signals @ rows


def _slopes(means: Array) -> Array:
    """The rise within each step: the gentler of those to its neighbours, so a jump stays sharp."""
    after = np.diff(means)
    before = np.append(after[0], after[:-1])
    return np.where(before * after > 0, np.where(abs(before) < abs(after), before, after), 0)
