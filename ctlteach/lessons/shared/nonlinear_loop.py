"""A linear loop with one nonlinear element: simulation, limit cycles and the circle criterion."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ctlteach.analysis import diagram
from ctlteach.analysis.actuator import Actuator
from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.crossings import solve
from ctlteach.analysis.diagram import Block, Diagram, Feeds, Law
from ctlteach.analysis.frequency import LogResponse
from ctlteach.analysis.report import Report, Row
from ctlteach.analysis.simulation import INTEGRATOR, Run, driven, given, run
from ctlteach.models.elements import Element, Saturation
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.typeset import number


@dataclass(frozen=True, repr=False)
class ElementRun:
    """Samples of time, the plant's output, and the element's input `v` and output `u`."""

    t: Array
    y: Array
    v: Array
    u: Array

    def __repr__(self) -> str:
        return f"Run of {len(self.t)} samples, with fields t, y, v and u"


def acting(element: Element, source: str) -> diagram.Element:
    """The element in a diagram, where the signal `source` drives it."""
    if isinstance(element, Saturation):
        limits = Actuator((-element.level, element.level))
        return diagram.Element({source: element.slope}, limits.start)
    relay = Actuator(relay=element.level, hysteresis=element.hysteresis)
    return diagram.Element({source: 1}, relay.start)


def conditional_limit(demand: Feeds, low: float, high: float, error: str) -> Diagram:
    """ "u" is the demand within the limits, and "admitted" is the error unless u is at one."""
    clip, inside = Actuator((low, high)).start(0), True

    def limited(a: float, b: float) -> float:
        nonlocal inside
        inside = low <= (u := a / (1 - b)) <= high
        return u if inside else low if u < low else high

    return {
        "u": diagram.Element(demand, lambda _: Law(limited, clip.now)),
        "admitted": diagram.Element({error: 1}, lambda _: Law(lambda a, b: a if inside else 0.0)),
    }


def simulate_element(
    plant: System, element: Element, t: Array, *, controller: System = 1, step: float = 1
) -> ElementRun:
    """A reference step, from rest, through v = controller * (r - y) and u = element(v)."""
    before = as_transfer(controller)
    before.require_proper("The controller", "it turns the step into an impulse")
    if before.dt:
        raise ValueError("This needs a continuous controller. Use ctl.simulate for one in z.")
    loop = {"r": given(step, t, "step"), "v": Block({"r": 1, "y": -1}, before)}
    result = run({**driven(plant, t), **loop, "u": acting(element, "v")}, t, "v")
    return ElementRun(result.t, result.y, result.terms["v"], result.u)


def simulate_windup(
    plant: System,
    t: Array,
    *,
    kp: float,
    ki: float,
    limit: float,
    step: float = 1,
    ka: float = 0,
    conditional: bool = False,
) -> tuple[Run, Array]:
    """A saturated PI loop, and its integral term: v = kp e + I, I' = ki (e - ka (v - u)).

    With `conditional`, the integrator instead stops whenever the actuator is saturated.
    """
    if not 0 <= ka * ki < math.inf:
        raise ValueError("With this ka the integrator runs away. Give it the sign of ki, or zero.")
    loop: Diagram = {
        **driven(plant, t),
        "r": given(step, t, "step"),
        "e": Block({"r": 1, "y": -1}),
        "I": Block({"admitted": ki, "u": ki * ka, "v": -ki * ka}, INTEGRATOR),
        "v": Block({"e": kp, "I": 1}),
        "u": acting(Saturation(limit), "v"),
        "admitted": Block({"e": 1}),
    }
    if conditional:
        loop = {**loop, **conditional_limit({"v": 1}, -limit, limit, "e")}
    result = run(loop, t, "I")
    return result, result.terms["I"]


class Cycle(NamedTuple):
    """An oscillation: its amplitude at the element's input, and its frequency in rad/s."""

    amplitude: float
    w: float


def predicted_cycles(L: System, element: Element) -> list[tuple[Cycle, bool]]:
    """Solutions of L(jw) = -1/describing(a) by rising w, each with whether it attracts.

    That verdict is Loeb's rule, which looks only at the direction of the crossing. With dead
    time there are endless solutions, and those within ten turns of its phase are given.
    """
    model = as_transfer(L)
    if model.dt or model.is_zero or model.relative_degree < 1:
        raise ValueError(
            "A describing function needs a continuous loop that filters out harmonics. Give one "
            "with more poles than zeros."
        )
    log, line = LogResponse(model), complex(element.start)
    low, high = log.span
    w = np.union1d(log.grid(), np.geomspace(low / 1e4, high * 1e4, 120))
    if model.delay:
        turns = np.linspace(0.01, 20 * math.pi, 400) / model.delay
        w = np.union1d(w[w < turns[-1]], turns)
    values = np.exp(log(w))
    height = values.imag - line.imag
    clear = np.abs(height) > 1e-12 * np.abs(values)
    w, above = w[clear], height[clear] > 0
    cycles = []
    for k in np.flatnonzero(above[1:] != above[:-1]):
        at = solve(lambda x: np.exp(log.at(x)).imag - line.imag, w[k], w[k + 1])
        point = complex(np.exp(log.at(at)))
        # The curve also changes sides by jumping through infinity, at a pole on the axis.
        if point.real < line.real * (1 + 1e-9) and abs(point.imag - line.imag) < 1e-6 * abs(point):
            cycles.append((Cycle(element.amplitude_at(point.real), at), bool(above[k + 1])))
    return cycles


def measured_cycle(t: Array, signal: Array) -> Cycle | None:
    """The last full swing of a signal, if it has changed by under 3 % in the run's second half."""
    t, late = t[len(t) // 2 :], signal[len(t) // 2 :]
    late = late - (late.max() + late.min()) / 2
    ups = np.flatnonzero((late[:-1] < 0) & (late[1:] >= 0))
    # A swing of only a few samples is the simulation's own chatter.
    if len(ups) < 3 or ups[-1] - ups[-2] < 12:
        return None
    earlier, last = (float(np.ptp(late[ups[k] : ups[k + 1] + 1])) / 2 for k in (0, -2))
    times = t[ups] + (t[1] - t[0]) * late[ups] / (late[ups] - late[ups + 1])
    steady = abs(last - earlier) <= 0.03 * last and last > 1e-9 * np.abs(signal).max()
    return Cycle(last, float(2 * math.pi / np.diff(times).mean())) if steady else None


@dataclass(frozen=True, repr=False)
class CircleReport(Report):
    """The verdict on a sector of gains."""

    sector: tuple[float, float]
    # How many times wider the sector could be; 0 if its middle gain is unstable.
    _room: float

    @property
    def met(self) -> bool:
        return self._room > 1 + 1e-9

    @property
    def verdict(self) -> str:
        if self.met:
            return "met, so stable for everything in the sector"
        return (
            "not met, which proves nothing" if self._room else "not met; a fixed gain is unstable"
        )

    def _title(self) -> str:
        return f"Circle criterion: {self.verdict}"

    def _rows(self) -> list[Row]:
        k1, k2 = self.sector
        return [
            ("Sector", f"{number(k1)} to {number(k2)}"),
            ("Disc", f"{number(-1 / k1 if k1 else -math.inf)} to {number(-1 / k2)}"),
        ]


def circle_criterion(G: System, k1: float, k2: float) -> CircleReport:
    """Whether u = -f(y, t) is certain to stabilise G for every f with k1 <= f/y <= k2."""
    if not 0 <= k1 < k2 < math.inf:
        raise ValueError(f"Give a sector with 0 <= k1 < k2 and k2 finite, not {k1} to {k2}.")
    # The disc is the contour |T| = middle/half_width of the loop closed with the middle gain.
    middle, half_width = (k1 + k2) / 2, (k2 - k1) / 2
    report = Loop(G, middle).report
    peak = report.mt * half_width / middle
    return CircleReport((k1, k2), (1 / peak if peak else math.inf) if report.stable else 0.0)
