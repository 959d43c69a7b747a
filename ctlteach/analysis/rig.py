"""A whole control loop as a diagram, run as finely and for as long as it needs."""

import math
import operator
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial, reduce
from typing import Any

import numpy as np

from ctlteach.analysis.actuator import NO_LIMITS, Actuator
from ctlteach.analysis.diagram import (
    RUNAWAY,
    Block,
    Diagram,
    Element,
    Feeds,
    Given,
    all_sampled,
    march,
    modes,
    systems_of,
)
from ctlteach.analysis.ideal_derivative import hand_over_derivative, with_true_effort
from ctlteach.analysis.inputs import Input, constant, resolving_step
from ctlteach.analysis.structure import TITLES
from ctlteach.models import polynomial
from ctlteach.models.controllers import PID, Section, SeriesPID, compensator
from ctlteach.models.delay import DelaySystem
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import AnySystem, System, as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.models.zform import ZForm

MAX_STEPS = 1_000_000
# Halving the step must move the output by less than this share of its largest value.
TOLERANCE = 3e-4
_FEWEST_STEPS, _MOST_AT_FIRST = 1000, 100_000
_Model = Transfer | DelaySystem


class Rig:
    """demand = C_i (C (F r - H y - v) - H_i y) + C_ff r, and the plant's input is u + w.

    `blocks` has the plant, and any of controller, sensor, prefilter, feedforward, inner and
    inner_controller. `inputs` has any of reference, load and noise. `quantum` rounds H y + v.
    """

    def __init__(
        self,
        blocks: Mapping[str, System],
        inputs: Mapping[str, Input],
        actuator: Actuator = Actuator(),  # noqa: B008
        *,
        anti_windup: bool | float = False,
        quantum: float = 0,
    ) -> None:
        self.blocks, self._inputs = blocks, inputs
        self._anti_windup, self._quantum = anti_windup, quantum
        self._models = models = {name: model_of(system) for name, system in blocks.items()}
        self.dt = _checked_period(models)
        linear = actuator == Actuator() and not quantum and not self.dt
        self._lag = hand_over_derivative(models) if linear else None
        _require_buildable(models, jumps=bool(actuator.relay or actuator.quantum or quantum))
        self.actuator = replace(actuator, held=bool(_period(models["plant"])))
        self.diagram = self._wired(inputs)

    def _wired(self, inputs: Mapping[str, Input]) -> Diagram:
        nodes: dict[str, Any] = {}
        actuator, models = self.actuator, self._models

        def add(name: str, block: str, feeds: Feeds, absent: float = 1) -> None:
            if block in models:
                nodes.update(wired(name, models[block], feeds))
            else:
                nodes[name] = Block(feeds if absent else {})

        for name in ("reference", "load", "noise"):
            given = inputs[name].given if name in inputs else None
            if given and given.impulse and (actuator.held or (self.dt and name != "load")):
                given = _one_sample(given.impulse, self.dt)
            nodes[name] = given if given and inputs[name].level != 0 else Block({})
        if self._lag:
            nodes["lagged load"] = Block({"load": 1}, self._lag)
        add("y", "plant", {"u": 1, "lagged load" if self._lag else "load": 1})
        add("sensed", "sensor", {"y": 1})
        add("wanted", "prefilter", {"reference": 1})
        add("ahead", "feedforward", {"reference": 1}, absent=0)
        add("back", "inner", {"y": 1}, absent=0)
        digital = bool(_period(models.get("controller")))
        if digital and (ahead := nodes["ahead"].system) and ahead.is_gain:
            nodes["ahead"] = Block({"reference": 1}, replace(ahead, dt=self.dt))
        nodes["measured"] = Block({"sensed": 1, "noise": 1})
        if self._quantum:
            converter = Actuator(quantum=self._quantum)
            nodes["measured"] = Element(nodes["measured"].feeds, converter.start, sampled=digital)
        add("outer", "controller", {"wanted": 1, "measured": -1})
        add("both", "inner_controller", {"outer": 1, "back": -1})
        demand = {"both": 1.0, "ahead": 1.0}
        nodes["demand"] = Block(demand)
        free = replace(actuator, limits=NO_LIMITS, rate=math.inf)
        wire = Actuator(held=actuator.held)
        nodes["u"] = Block(demand) if actuator == wire else Element(demand, actuator.start)
        if self._anti_windup and actuator != free:
            if actuator.relay:
                raise ValueError("A relay never gives what is asked. Leave anti_windup out.")
            # Only what the limits take away is fed back, or a dead zone would leak the integrator.
            nodes["free"] = Block(demand) if free == wire else Element(demand, free.start)
            share = 1.0
            for name, block in (("both", "inner_controller"), ("outer", "controller")):
                if block in models and not (model := as_transfer(models[block])).is_zero:
                    nodes |= _protected(name, nodes[name], share, self._tracking_time(block))
                    share /= model.in_half_plane.high_frequency_gain or model.gain
        return nodes

    def _tracking_time(self, block: str) -> float:
        """Åström and Hägglund's rule for a PID; otherwise the slowest zero's, as T_I is a PI's."""
        given, model = self.blocks[block], as_transfer(self._models[block])
        if self._anti_windup is not True:
            return float(self._anti_windup)
        if isinstance(given, PID):
            return tracking_time(given)
        zeros = np.abs(_in_s(model.zeros, model.dt))
        if np.any(usable := (zeros > 0) & (zeros < math.inf)):
            return float(1 / zeros[usable].min())
        bare = Rig(self.blocks, {})
        return bare._linear_time / 20

    @cached_property
    def _modes(self) -> Array:
        poles = modes(self.diagram)
        return poles[np.abs(poles) > 1e-7 * np.abs(poles).max(initial=0)]

    @cached_property
    def _linear_time(self) -> float:
        """Long enough for the linear loop to settle, to swing ten times, or to run away."""
        poles = self._modes
        delay = sum(s.delay or (s.dt and s.dt * s.form.lag) for s in systems_of(self.diagram))
        times = 7 / np.maximum(np.abs(poles.real), np.abs(poles) / 10)
        growing = poles.real > 1e-6 * np.abs(poles)
        time = times[growing].min() / 2 if growing.any() else times.max(initial=0)
        return float(max(time + delay, 10 * self.dt) or 10)

    def duration(self) -> float:
        """A time that shows the response: found by trying steps, since limits slow a loop down."""
        inputs = self._inputs.items()
        if not all(signal.level is not None for _, signal in inputs):
            steps = {name: constant(1) for name, signal in inputs if signal.level != 0}
            span = max(signal.span for _, signal in inputs)
            time = Rig(self.blocks, steps).duration()
            return span + max(time, span / 4)
        until = self._linear_time
        if not self.actuator.relay and np.any(self._modes.real > 0):
            return until
        return self.settled(until, 600) or until

    def settled(self, until: float, count: int) -> float | None:
        """A little after the output rests, runs away or swings ten times; sought from `until`."""
        for _ in range(5):
            step = self._first_step(until, until / count, 5 * count)
            if until / step > 100 * count:
                break
            y = march(self.diagram, np.linspace(0, until, count + 1), step)["y"]
            busy = np.flatnonzero(np.abs(y - y[-1]) > 0.01 * np.ptp(y))
            turns = np.flatnonzero(np.diff(y)[1:] * np.diff(y)[:-1] < 0)
            if not busy.size:
                break
            if abs(y[-1]) > min(100 * (np.abs(y[: count // 2]).max() or math.inf), RUNAWAY / 1e10):
                return until * max(_take_off(y), 1) / count
            share = min([1.4 * busy[-1] + 1, *turns[20:21]]) / count
            until *= 4 if share > 1.15 else share
            if 0.15 < share <= 1.15:
                return float(max(until, 10 * self.dt))
        return None

    def times(self, until: float, count: int) -> Array:
        """About `count` even times, among them every sample's; a sampled plant has no others."""
        step = until / count
        if self.dt:
            samples = min(until / self.dt, MAX_STEPS + 2)
            step = self.dt / (1 if self.actuator.held else math.ceil(count / samples))
            until = samples * self.dt
        return step * np.arange(max(int(until / step + 1e-9), 1) + 1)

    def _first_step(self, until: float, step: float, most: int, spaced: bool = False) -> float:
        """At most `step`, and fitted to whatever makes jumps. `spaced` keeps it a part of it."""
        if all_sampled(self.diagram):
            return self.dt
        systems = systems_of(self.diagram)
        longest = step
        if any(s.delay for s in systems) or any(type(n) is Element for n in self.diagram.values()):
            lively = self._modes[self._modes.real > -0.5 * np.abs(self._modes)]
            longest = min(step, max(0.3 / np.abs(lively).max(initial=1e-300), until / most))
        # A jump that a dead time passes straight on stays sharp only if it falls between steps.
        sharp = [s.delay for s in systems if s.delay and s.relative_degree < 1]
        longest = min([longest, *(period / 2 for period in (self.dt, *sharp) if period)])
        whole = self.dt or min(sharp, default=0) or (step if spaced else longest)
        return float(whole / math.ceil(whole / longest - 1e-9))

    def run(
        self,
        t: Array,
        fewest: int = _FEWEST_STEPS,
        most: int = MAX_STEPS,
        tolerance: float = TOLERANCE,
    ) -> tuple[dict[str, Array], float]:
        """Every signal at the rising times `t`, and the share of y that is still in doubt.

        The step is halved until that no longer matters, or until there would be over `most`.
        """
        until, gaps = float(t[-1]), np.diff(t)
        arrays = any(signal.is_array for signal in self._inputs.values())
        even = len(t) > 1 and np.ptp(gaps) < 1e-6 * gaps[0]
        step = until / fewest
        if arrays:
            step = min(step, max(float(gaps.min()), 2 * until / most))
        if even:
            # Whole steps between the times, or whole times between the steps.
            ratio = gaps.mean() / step
            step = gaps.mean() * (1 / math.ceil(ratio - 1e-9) if ratio > 1 else int(1 / ratio))
        step = self._first_step(until, step, min(_MOST_AT_FIRST, most // 4), spaced=bool(even))
        exact = all_sampled(self.diagram)
        if until / step > (MAX_STEPS if exact else MAX_STEPS / 2) * (1 + 1e-9):
            raise ValueError(
                f"Simulating {until:g} s needs over {MAX_STEPS:,} steps, because the sample period "
                "or a dead time is so short. Simulate a shorter time."
            )
        if exact:
            return march(self.diagram, t, step), 0.0
        step = min([step, *(resolving_step(x, until, step, most) for x in self._inputs.values())])
        if self._lag:  # The effort is then found from slopes, which must resolve the fastest mode.
            while step * np.abs(self._modes).max(initial=0) > 0.05 and until / step < most / 40:
                step /= 2
        # A few times are no test, so the comparison has its own too.
        times = np.union1d(t, np.linspace(0, until, 200)) if len(t) < 200 else t
        kicked = any(signal.given.impulse for signal in self._inputs.values())
        doubt, coarse = math.inf, None
        while True:
            at = partial(_after_impulse if kicked else march, self.diagram, step=step)
            fine = with_true_effort(at, times, step, self._lag) if self._lag else at(times)
            if coarse:
                doubt = self._difference(coarse, fine)
            if coarse and (doubt < tolerance or 2 * until / step > most * (1 + 1e-9)):
                wanted = np.searchsorted(times, t)
                return {name: values[wanted] for name, values in fine.items()}, doubt
            coarse, step = fine, step / 2

    def _difference(self, coarse: Mapping[str, Array], fine: Mapping[str, Array]) -> float:
        # Where a runaway is frozen depends on the step.
        sizes = np.maximum.accumulate(np.abs(fine["y"]) + np.abs(fine["demand"]))
        live = sizes < RUNAWAY / 1e6
        y, u = (
            np.abs(fine[name] - coarse[name])[live] / (np.abs(fine[name][live]).max(initial=0) or 1)
            for name in ("y", "u")
        )
        if not live.any():
            return math.inf
        # An effort that switches may do so endlessly fast, and then only its effect has a limit.
        switches = self.actuator.relay or self.actuator.quantum or self._quantum
        return float(max(y.max(), 0 if switches else u.mean() / 3))


def _take_off(y: Array) -> int:
    """Where a runaway is twenty times what it was when it began to grow for good."""
    growth = np.diff(np.abs(y), 2)
    slowing = np.flatnonzero(growth[: np.abs(y).argmax() // 2] < 0)
    return int(np.argmax(np.abs(y) > 20 * np.abs(y[: slowing.max(initial=len(y) // 30) + 2]).max()))


def _after_impulse(diagram: Diagram, t: Array, step: float) -> dict[str, Array]:
    """The impulse takes up the first step, so there the later response is extended backwards."""
    early = np.maximum(1 - t / step, 0)
    first, second = np.searchsorted(times := np.union1d(t, [step, 2 * step]), [step, 2 * step])
    wanted = np.maximum(np.searchsorted(times, t), first)
    return {
        name: values[wanted]
        + early * (values[first] - values[second]) * (type(diagram.get(name)) is not Element)
        for name, values in march(diagram, np.maximum(times, step), step).items()
    }


def wired(name: str, model: _Model, feeds: Feeds) -> dict[str, Block]:
    """The blocks for one system, which are several if it has dead time inside a loop or a sum."""
    if isinstance(model, Transfer):
        return {name: Block(feeds, model)}
    (_, lead), *rest = model.bottom
    # Both sides are divided by a stable polynomial, so that no part drifts or runs away alone.
    longest = max(at for at, _ in model.top + model.bottom)
    sizes = np.abs(polynomial.roots(lead))
    pace = np.exp(np.log(np.append(sizes[sizes > 0], 1 / longest)).mean())
    stable = lead[0] * polynomial.from_roots(np.full(len(lead) - 1, -pace))
    back = [(0.0, polynomial.add(stable, -lead)), *((at, -p) for at, p in rest)]
    terms = [(feeds, term) for term in model.top] + [({name: 1.0}, term) for term in back]
    parts = {
        f"{name}, term {k}": Block(source, Transfer(polynomial.trim(p), stable, at))
        for k, (source, (at, p)) in enumerate(terms)
    }
    return parts | {name: Block(dict.fromkeys(parts, 1.0))}


def tracking_time(pid: PID) -> float:
    return math.sqrt(pid.ti * pid.td) if pid.td else pid.ti


def _protected(name: str, block: Block, share: float, time: float) -> dict[str, Block]:
    """Åström and Wittenmark's anti-windup: A v = N e + (A - D) u for the controller N/D.

    A has D's roots, but none that decays more slowly than in `time`. For a PID this is
    back-calculation, and a lead is left as it is.
    """
    model = block.system
    assert model
    poles = model.poles.astype(complex)
    slow = _in_s(poles, model.dt).real > -1 / time
    if not slow.any() or math.isinf(time):
        return {}
    moved = poles.copy()
    if model.dt:
        moved[slow] *= math.exp(-model.dt / time) / np.abs(poles[slow])
        forward = ZForm.of_roots(model.zeros, moved).scaled(model.gain)
        back = ZForm.of([1], [1]) + ZForm.of_roots(poles[slow], moved[slow]).scaled(-1)
        parts = [Transfer.sampled(form, model.dt) for form in (forward, back)]
    else:
        moved[slow] = -1 / time + 1j * poles[slow].imag
        before, after = (polynomial.from_roots(roots[slow]) for roots in (poles, moved))
        parts = [
            Transfer(model.num, model.den[0] * polynomial.from_roots(moved), model.delay),
            Transfer(polynomial.trim(after - before), after),
        ]
    return {
        f"{name}, forward": Block(block.feeds, parts[0]),
        f"{name}, back": Block({name: 1, "u": share, "free": -share}, parts[1]),
        name: Block({f"{name}, forward": 1, f"{name}, back": 1}),
    }


def _in_s(roots: Array, dt: float) -> Array:
    with np.errstate(all="ignore"):
        return np.log(np.abs(roots)) / dt + 1j * np.angle(roots) / dt if dt else roots


def _one_sample(area: float, dt: float) -> Given:
    return Given(lambda t: np.where(t < dt * (1 - 1e-9), area / dt, 0.0))


def model_of(system: AnySystem) -> _Model:
    if isinstance(system, Section):
        # Each is the factor that its own help states.
        return compensator(1, [system], "bode" if isinstance(system, SeriesPID) else "root")
    if isinstance(system, list | tuple) and any(isinstance(x, Section) for x in system):
        return reduce(operator.mul, (as_transfer(model_of(part)) for part in system))
    inside = isinstance(system, DelaySystem) and not system.is_series
    return system if inside else as_transfer(system)


def _period(model: _Model | None) -> float:
    return model.dt if isinstance(model, Transfer) else 0.0


def _checked_period(models: Mapping[str, _Model]) -> float:
    dt = max(map(_period, models.values()))
    for name, model in models.items():
        own, name = _period(model), name.replace("_", " ")
        if own and not math.isclose(own, dt):
            raise ValueError(
                f"The {name} is sampled every {own:g} s, and another block every {dt:g} s. Give "
                "them one sample period."
            )
        if _period(models["plant"]) and not own and not getattr(model, "is_gain", False):
            raise ValueError(
                f"The plant is sampled and the {name} is continuous. Sample it too, with "
                f"ctl.discretise(system, {dt:g}), or give the continuous plant."
            )
    return dt


def _require_buildable(models: Mapping[str, _Model], jumps: bool) -> None:
    def excess(name: str) -> float:
        """The relative degree."""
        model = models[name]
        if isinstance(model, DelaySystem):
            return len(model.bottom[0][1]) - max(len(p) for _, p in model.top + model.bottom[1:])
        return model.relative_degree

    for name, model in models.items():
        if isinstance(model, Transfer) and model.dt:
            model.require_proper(f"The {name}", "it would need future samples")
            model.require_digits()
        # A sensor may differentiate, as a tachometer does, if the plant's output is smooth enough.
        elif excess(name) + (excess("plant") if name in ("sensor", "inner") else 0) < 0:
            raise ValueError(
                f"The {TITLES.get(name, name)} is improper: with more zeros than poles it turns a "
                "step into an impulse, which no hardware gives. Add a fast pole for each extra "
                'zero: for a PD, "(2s + 1)/(s/100 + 1)" in place of "2s + 1", or ctl.PID with a '
                "finite n."
            )

    def at_once(*names: str) -> bool:
        parts = [models[name] for name in names if name in models]
        if any(part.delay or getattr(part, "is_zero", False) for part in parts):
            return False
        return sum(excess(name) for name in names if name in models) <= 0

    forward = ("plant", "inner_controller")
    if jumps and (
        at_once(*forward, "controller", "sensor")
        or ("inner" in models and at_once(*forward, "inner"))
    ):
        raise ValueError(
            "This loop passes a jump straight round to the relay or quantiser that made it, so it "
            "has no one answer. Add the lag of the actuator or the sensor, such as 1/(s/100 + 1)."
        )
