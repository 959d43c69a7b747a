"""Tune a PID controller from experiments that the student performs."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.simulation import decay_ratio
from ctlteach.design import ziegler_nichols as rules
from ctlteach.explorers import experiments as bench
from ctlteach.explorers.code import system_code
from ctlteach.explorers.controls import Choice, Control, Hidden, Slider, Toggle
from ctlteach.explorers.engine import Explorer
from ctlteach.explorers.experiments import Point, Process
from ctlteach.models.checks import checked_plant
from ctlteach.models.controllers import PID
from ctlteach.models.systems import AnySystem, System, as_delay_system
from ctlteach.models.typeset import number, significant
from ctlteach.views.readouts import verdict
from ctlteach.views.scene import Axis, Curve, Item, Readout, Scene

REACTION, ULTIMATE, RELAY = "reaction curve", "ultimate gain", "relay"
_TEST_PERIODS, _TUNED_PERIODS = 7, 6


@dataclass(frozen=True)
class Tuning:
    """The student's two readings, the PID law that they give, and the exact counterparts."""

    process: Process
    reading: rules.ReactionCurve | rules.UltimatePoint
    pid: PID
    exact: rules.ReactionCurve | rules.UltimatePoint | str
    exact_pid: PID | None
    noise: float
    limit: float

    @property
    def loop(self) -> Loop:
        return bench.loop_of(self.process, self.pid)

    @property
    def controller(self) -> AnySystem:
        return self.pid.system


def ziegler_nichols_explorer(
    plant: System,
    *,
    experiment: str | None = None,
    rule: str = "PI",
    noise: float = 0,
    limit: float | None = None,
    black_box: bool = False,
    can_reveal: bool = True,
) -> Explorer:
    """Read a reaction curve, an ultimate gain or a relay test, and tune from your own readings.

    Parameters
    ----------
    plant : system or str
        The process, which may have dead time.
    experiment : str, optional
        "reaction curve", "ultimate gain" or "relay". By default, one that suits the plant.
    rule : str
        "P", "PI" or "PID".
    noise : float
        The sensor's standard deviation, in the output's unit.
    limit : float, optional
        The largest |u|.
    black_box : bool
        Hide the plant's formula.
    can_reveal : bool
        Offer the exact readings.

    Returns
    -------
    Explorer
        `.design.reading` and `.design.pid` hold your results.

    Examples
    --------
    >>> tuner = ctl.ziegler_nichols_explorer(ctl.plant("heat exchanger"), rule="PID")
    >>> tuner.values["experiment"]
    'reaction curve'
    """
    process = Process(checked_plant(plant))

    def design(
        experiment: str, foot: float, top: Point, gain: float, cursors: Point, relay_cursors: Point,
        height: float, rule: str, detune: float, noise: float, limited: bool, limit: float,
    ) -> Tuning:  # fmt: skip
        tune: Callable[..., PID] = rules.tune_ultimate_gain
        exact: Any = process.ultimate
        reading: Any = rules.UltimatePoint(process.sign * gain, cursors[1] - cursors[0])
        if experiment == REACTION:
            tune, exact, reading = (
                rules.tune_reaction_curve,
                process.reaction,
                bench.tangent_reading(foot, top),
            )
        elif experiment == RELAY:
            reading = rules.UltimatePoint(
                rules.relay_gain(process.sign, height), relay_cursors[1] - relay_cursors[0]
            )

        def detuned(pid: PID) -> PID:
            return replace(pid, kp=detune * pid.kp)

        exact_pid = None if isinstance(exact, str) else detuned(tune(*exact, rule))
        return Tuning(
            process,
            reading,
            detuned(tune(*reading, rule)),
            exact,
            exact_pid,
            noise,
            limit if limited else math.inf,
        )

    def readouts(tuning: Tuning, experiment: str, gain: float, reveal: bool) -> list[Readout]:
        shown = _readouts(tuning, experiment, gain, reveal and can_reveal)
        if not black_box or (reveal and can_reveal):
            shown.append(Readout("Plant", repr(as_delay_system(process.model))))
        return shown + ([Readout("", tuning.exact)] if isinstance(tuning.exact, str) else [])

    def code(tuning: Tuning) -> str:
        pid = tuning.pid
        settings = (
            f"kp={pid.kp:.6g}"
            + (f", ti={pid.ti:.6g}" if pid.ki else "")
            + (f", td={pid.td:.6g}" if pid.td else "")
        )
        lines = ["import ctlteach as ctl", f"controller = ctl.PID({settings}).system"]
        return "\n".join(lines if black_box else [*lines, f"plant = {system_code(process.model)}"])

    controls = _controls(process, experiment, rule, noise, limit)
    controls["reveal"] = Toggle(label="Reveal exact values") if can_reveal else Hidden(False)
    panels = [_experiment, *(_response(load, can_reveal) for load in (False, True))]
    return Explorer(
        design,
        controls,
        panels,
        readouts=readouts,
        code=code,
        title="Ziegler-Nichols explorer",
        height=350,
    )


def _controls(
    process: Process, experiment: str | None, rule: str, noise: float, limit: float | None
) -> dict[str, Control]:
    if not noise >= 0 or not (limit is None or limit > 0):
        raise ValueError("noise must be zero or more, and limit must be positive.")

    def during(name: str) -> Callable[[str], bool]:
        return lambda experiment: experiment == name

    # Every tool starts visibly wrong, so that the reading is the student's own.
    end, period, gain = process.step_time, process.period, abs(process.gain)
    rise = float(process.step(np.array([0.7 * end]))[0, 0]) or 1.0
    foot = (
        0.15 * end
        if isinstance(process.reaction, str)
        else min(1.8 * process.reaction.lag, 0.5 * end)
    )
    ultimate = 2.5 * gain if isinstance(process.ultimate, str) else abs(process.ultimate.gain)
    first = (
        REACTION
        if isinstance(process.ultimate, str) or not isinstance(process.reaction, str)
        else ULTIMATE
    )
    reach = significant(3 * max(gain, 1), 2)
    return {
        "experiment": Choice((REACTION, ULTIMATE, RELAY), experiment or first, label="Experiment"),
        "size": Slider(0.1, 10, 1, log=True, label="Step size", shown=during(REACTION)),
        "gain": Slider(
            gain / 3,
            significant(1.7 * ultimate, 1),
            gain,
            log=True,
            open_ended=True,
            label="Test gain",
            shown=during(ULTIMATE),
        ),
        "amplitude": Slider(0.1, 10, 1, log=True, label="Relay d", shown=during(RELAY)),
        "noise": Slider(0, max(0.05, noise), noise, label="Noise"),
        "rule": Choice(rules.RULES, rule, label="Rule"),
        "detune": Slider(0.1, 1.5, 1, step=0.01, label="Detune kP ×"),
        "hysteresis": Slider(0, 0.2, 0, label="Hysteresis", shown=during(RELAY)),
        "limited": Toggle(limit is not None, label="Actuator limit"),
        "limit": Slider(
            (limit or reach) / 10,
            (limit or reach) * 10,
            limit or reach,
            log=True,
            label="|u| ≤",
            shown=lambda limited: limited,
        ),
        "foot": Hidden(foot),
        "top": Hidden((0.7 * end, 1.25 * rise)),
        "cursors": Hidden((1.2 * period, 2.8 * period)),
        "relay_cursors": Hidden((2.2 * period, 3.8 * period)),
        "height": Hidden(2.2 / ultimate),
    }


def _experiment(tuning: Tuning, **at: Any) -> Scene:
    process, noise, limit = tuning.process, tuning.noise, tuning.limit
    if at["experiment"] == REACTION:
        scene = bench.reaction_chart(process, min(at["size"], limit), noise, at["foot"], at["top"])
        return (
            replace(scene, note=f"The actuator limits the step to {limit:g}.")
            if at["size"] > limit
            else scene
        )
    if at["experiment"] == RELAY:
        amplitude = min(at["amplitude"], limit)
        scene = bench.relay_chart(
            process, amplitude, at["hysteresis"], noise, at["relay_cursors"], at["height"]
        )
        return (
            replace(scene, note=f"The actuator limits d to {limit:g}.")
            if at["amplitude"] > limit
            else scene
        )
    t, y = bench.closed_loop_record(
        process, PID(process.sign * at["gain"]), noise, limit, _TEST_PERIODS
    )
    scene = bench.cycle_chart(
        "Proportional control only", t, y, "cursors", at["cursors"], _levels(y, 0)
    )
    clipped = at["gain"] * np.abs(1 - y[len(y) // 2 :]).max() > limit
    return replace(scene, note="u is clipped: steady swings prove nothing." if clipped else "")


def _levels(y: Any, target: float) -> list[float]:
    """Limits that show the first swings of a response even if the later ones run away."""
    start = 3 * float(np.abs(y[: len(y) // 4]).max()) or 1.0
    return [max(float(y.min()), -start), min(float(y.max()), start), 0, target]


def _response(load: bool, can_reveal: bool) -> Callable[..., Scene]:
    def panel(tuning: Tuning, reveal: bool) -> Scene:
        def record(pid: PID) -> tuple[Any, Any]:
            return bench.closed_loop_record(
                tuning.process, pid, tuning.noise, tuning.limit, _TUNED_PERIODS, load
            )

        t, y = record(tuning.pid)
        target = 0.0 if load else 1.0
        levels = _levels(y, target)
        items: list[Item] = [Curve([0, t[-1]], [target] * 2, "reference")]
        if reveal and can_reveal and tuning.exact_pid:
            exact = record(tuning.exact_pid)[1]
            items.append(Curve(t, exact, "comparison", "from exact values", dashed=True))
            levels += _levels(exact, target)
        items.append(Curve(t, y, "disturbance" if load else "output", "yours"))
        title = "Disturbance step" if load else "Reference step"
        return Scene(title, Axis("Time", "s", 0, t[-1]), Axis.fitting("Output", "", levels), items)

    return panel


def _readouts(tuning: Tuning, experiment: str, gain: float, reveal: bool) -> list[Readout]:
    process, pid, report = tuning.process, tuning.pid, tuning.loop.report
    readouts = []
    if experiment == ULTIMATE:
        test = PID(process.sign * gain)
        y = bench.closed_loop_record(process, test, 0, math.inf, _TEST_PERIODS)[1]
        # The first swings still hold the fast modes, which would blur the trend.
        ratio = decay_ratio(y[len(y) // 3 :]) or decay_ratio(y)
        trend = "grows" if bench.loop_of(process, test).curve().trouble else "dies away"
        trend = "sustained" if ratio and abs(ratio - 1) < 0.02 else trend
        readouts.append(
            Readout(
                "Test" if math.isinf(tuning.limit) else "Test without the limit",
                trend + (f", each swing × {ratio:.2f}" if ratio and ratio < 100 else ""),
            )
        )
    names = (
        (("R", "per s"), ("dead time", "s"))
        if experiment == REACTION
        else (("Ku", ""), ("Pu", "s"))
    )
    for k, (name, unit) in enumerate(names):
        exact = (
            f" (exact {number(tuning.exact[k], unit, 3)})"
            if reveal and not isinstance(tuning.exact, str)
            else ""
        )
        readouts.append(Readout(f"Your {name}", number(tuning.reading[k], unit, 3) + exact))
    readouts.append(Readout("kP", number(pid.kp, digits=3)))
    readouts += [Readout("TI", number(pid.ti, "s", 3))] if pid.ki else []
    readouts += [Readout("TD", number(pid.td, "s", 3))] if pid.td else []
    ratio = decay_ratio(
        bench.closed_loop_record(process, pid, 0, math.inf, _TUNED_PERIODS, True)[1]
    )
    return [
        *readouts,
        verdict(tuning.loop),
        Readout("Decay ratio", number(ratio, digits=2) if ratio else "no second swing"),
        Readout("Peak |S|, MS", number(report.ms if report.stable else None, digits=3)),
    ]
