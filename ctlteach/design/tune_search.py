"""The search behind `tune`, in which `Specs.check` judges every candidate."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.specs import Outcome, Specs
from ctlteach.design.tune_forms import Sections, Shape
from ctlteach.design.tune_starts import Screened
from ctlteach.models.controllers import compensator
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer

Close = Callable[[str, Transfer], Loop]

# Excesses are logarithms of ratios. The search aims this far inside each limit, to allow rounding.
_INSIDE = 3e-4
_FAR = 8.0
# What an excess costs, as ln of low-frequency gain: of a custom, and of a specification.
_CUSTOM, _MILD, _STERN = 20.0, 60.0, 2000.0
# A miss counts this many times over, so that the nearest miss gives up speed before safety.
_ROBUSTNESS = dict.fromkeys(("ms", "mt", "phase_margin", "gain_margin", "delay_margin"), 10)
_STEP = 1e-4
# How far past its screened range, as a ratio, a parameter may go.
_BEYOND = 100.0


class Trial(NamedTuple):
    """A point, with how far it exceeds each specification and each custom on the worst plant."""

    point: Array
    excess: Array
    custom: Array
    stable: bool
    met: bool

    def cost(self, weight: float = _MILD) -> float:
        if not self.stable:
            return 1e3 * weight
        over = weight * self.excess.clip(0).sum() + _CUSTOM * self.custom.clip(0).sum()
        return float(over - self.point[0])

    def rank(self) -> tuple[bool, float]:
        return not self.met, self.cost(0 if self.met else _MILD)


def excess(outcome: Outcome) -> float:
    """About the fraction by which a figure misses its limit; negative if there is room."""
    if outcome.measured is None:
        return _FAR
    offset = 20 if outcome.unit == "%" else float(outcome.limit == 0)
    ratio = (outcome.measured + offset) / (outcome.limit + offset)
    size = float(np.clip(math.log(max(ratio, 1e-300)), -_FAR, _FAR))
    return (size if outcome.sense == "≤" else -size) + _INSIDE * (outcome.limit > 0)


@dataclass
class Search:
    """The search among controllers of one shape and sign. `customs` give way to `specs`.

    Of a family it watches only the plants that have been the worst for some limit, and confirms
    each result on them all.
    """

    names: Sequence[str]
    close: Close
    specs: Specs
    customs: Specs
    shape: Shape
    sign: int
    screened: Screened

    def __post_init__(self) -> None:
        self.watched = [self.names[0]]
        self.confirmed: list[Trial] = []
        self.tried: set[bytes] = set()
        self._known: dict[tuple[bytes, str], Trial] = {}
        self._visited: list[Trial] = []
        self._weights = [_ROBUSTNESS.get(name, 1) for name in self.specs.given()]
        self.low = self.screened.points.min(axis=0) - math.log(_BEYOND)
        self.high = self.screened.points.max(axis=0) + math.log(_BEYOND)
        for k, axis in enumerate(self.shape.axes, 1):
            if axis.low > 1:  # A lead must stay a lead, and a lag a lag.
                self.low[k] = math.log(axis.low)

    @property
    def best(self) -> Trial:
        return min(self.confirmed, key=Trial.rank)

    def design(self, point: Array) -> tuple[float, Sections]:
        """The gain and the sections, in Bode form."""
        size, *parameters = np.exp(point).tolist()
        sections = self.shape.sections(*parameters)
        return self.sign * size / compensator(1, sections).low_frequency[0], sections

    def __call__(self, point: Array) -> Trial:
        self._visited.append(_worst([self._on(name, point) for name in self.watched]))
        return self._visited[-1]

    def _on(self, name: str, point: Array) -> Trial:
        point = np.clip(point, self.low, self.high)
        key = point.tobytes(), name
        if key not in self._known:
            self.tried.add(key[0])
            self._known[key] = self._judge(name, point)
        return self._known[key]

    def _judge(self, name: str, point: Array) -> Trial:
        # A response may oscillate for too long to be measured, and is then no candidate.
        with suppress(ValueError):
            loop = self.close(name, compensator(*self.design(point)))
            if loop.report.stable:
                check = self.specs.check(loop)
                crossover = loop.report.crossover if name == self.names[0] else None
                ratios = [c.ratio(crossover or 0, *np.exp(point[1:])) for c in self.shape.customs]
                custom = [excess(outcome) for outcome in self.customs.check(loop).outcomes]
                custom += [math.log(max(ratio, 1e-3)) for ratio in ratios]
                over = np.multiply([excess(outcome) for outcome in check.outcomes], self._weights)
                return Trial(point, over, np.array(custom), True, check.met)
        customs = len(self.customs.given()) + len(self.shape.customs)
        return Trial(point, np.multiply(self._weights, _FAR), np.full(customs, _FAR), False, False)

    def confirm(self, point: Array) -> Trial:
        """Judge on every plant, and from now on watch those that exceed a limit by the most."""
        trials = [self._on(name, point) for name in self.names]
        over = np.array([np.append(trial.excess, trial.custom) for trial in trials])
        worst = over.argmax(axis=0)[over.max(axis=0) > 0]
        self.watched = list(dict.fromkeys(self.watched + [self.names[k] for k in worst]))
        self.confirmed.append(_worst(trials))
        return self.confirmed[-1]

    def starts(self) -> Iterator[Trial]:
        """Stable trials, the most promising first, each well away from those before it."""
        points, band, ms, mt = self.screened
        limits = self.customs.given() | self.specs.given()
        over = sum(
            np.log(peak / limits[name]).clip(0)
            for name, peak in (("ms", ms), ("mt", mt))
            if name in limits
        )
        rough, peak = _CUSTOM * over - points[:, 0], np.maximum(ms, mt)
        rows = [np.flatnonzero(band == k) for k in np.unique(band)]
        if set(self.specs.given()) <= {"ms", "mt"}:
            tried = [self(points[row[rough[row].argmin()]]) for row in rows]
        else:
            tried = [self(points[row[key[row].argmin()]]) for row in rows for key in (rough, peak)]
            # The screen knows nothing of the other limits, so look wider in the best bands.
            order = np.argsort([trial.cost() for trial in tried], kind="stable") // 2
            for k in list(dict.fromkeys(order.tolist()))[:4]:
                robust = rows[k][peak[rows[k]].argsort()][: len(rows[k]) // 2 + 1]
                picks = robust[:: max(len(robust) // (3 * points.shape[1]), 1)]
                tried += [self(point) for point in points[picks]]
        taken: list[Array] = []
        for trial in sorted(tried, key=Trial.cost):
            apart = all(np.abs(trial.point - other).max() > 0.7 for other in taken)
            if apart and self.confirm(trial.point).stable:
                taken.append(trial.point)
                yield self.confirmed[-1]

    def improve(self, start: Trial, method: Callable[[Trial, float], None], weight: float) -> Trial:
        """The cheapest design that a local method finds, again if other plants prove worse."""
        while True:
            watched, self._visited = len(self.watched), [start]
            method(start, weight)
            self.confirm(min(self._visited, key=Trial.rank).point)
            end = self.confirm(min(self._visited, key=lambda trial: trial.cost(weight)).point)
            start = min(start, end, key=lambda trial: trial.cost(weight))
            if len(self.watched) == watched:
                return start

    def _descend(self, start: Trial, weight: float) -> None:
        """Sequential quadratic programming, with a paid-for slack in each limit."""
        n = len(start.point)
        prices = np.repeat([weight, _CUSTOM], [len(start.excess), len(start.custom)])
        slope = np.concatenate([[-1], np.zeros(n - 1), prices]) * _MILD / weight / 4

        def over(point: Array) -> Array:
            trial = self(point)
            return np.append(trial.excess, trial.custom)

        def jacobian(z: Array) -> Array:
            steps = np.diag(np.where(z[:n] + _STEP > self.high, -_STEP, _STEP))
            rates = [(over(z[:n]) - over(z[:n] + step)) / step.sum() for step in steps]
            return np.hstack([np.transpose(rates), np.eye(len(prices))])

        origin = np.append(start.point, over(start.point).clip(0))
        minimize(
            lambda z: slope @ (z - origin),
            origin,
            jac=lambda _: slope,
            method="SLSQP",
            bounds=[*zip(self.low, self.high, strict=True), *[(0, None)] * len(prices)],
            constraints={"type": "ineq", "fun": lambda z: z[n:] - over(z[:n]), "jac": jacobian},
            options={"maxiter": 20, "ftol": 1e-4},
        )

    def _crawl(self, start: Trial, weight: float) -> None:
        """The simplex method of Nelder and Mead, for figures that jump or have no slope."""
        n, size = len(start.point), 0.1 if start.met else 0.3
        minimize(
            lambda point: self(point).cost(weight),
            start.point,
            method="Nelder-Mead",
            options={
                "initial_simplex": start.point - size * np.eye(n + 1, n, -1),
                "maxfev": 30 * n,
                "xatol": 3e-3,
                "fatol": 3e-3,
            },
        )

    def run(self) -> None:
        for count, start in enumerate(self.starts(), 1):
            end = self.improve(start, self._descend, _MILD)
            if not end.met:
                self.improve(end, self._descend, _STERN)
            if count >= (2 if self.best.met else 4):
                break
        if self.best.stable:
            self.improve(self.best, self._crawl, _STERN if self.best.met else _MILD)
        if self.best.stable and not self.best.met:
            self.improve(min(self.confirmed, key=lambda t: t.cost(_STERN)), self._crawl, _STERN)


def _worst(trials: Sequence[Trial]) -> Trial:
    points, over, custom, stable, met = zip(*trials, strict=True)
    return Trial(points[0], np.max(over, axis=0), np.max(custom, axis=0), all(stable), all(met))
