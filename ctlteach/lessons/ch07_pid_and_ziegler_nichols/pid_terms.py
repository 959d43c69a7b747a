"""What each PID term does, and three practical troubles: kick, noise and windup."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.simulation import Run, sensor_noise, simulate_pid
from ctlteach.explorers.controls import Choice, Slider, Toggle, Toggles
from ctlteach.explorers.engine import Explorer
from ctlteach.models.controllers import PID
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import AnySystem, as_transfer
from ctlteach.models.typeset import number
from ctlteach.views.machines import machine
from ctlteach.views.readouts import verdict
from ctlteach.views.scene import Axis, Curve, Item, Label, Readout, Scene

PLANT = "1/(s^2 + 1.4s + 1)"
_TIMES = np.linspace(0, 24, 2401)
_LOAD_AT, _LOAD = 14, -0.5
_BEFORE = _TIMES < _LOAD_AT
_CLOCK = Axis("Time", "s", -0.5, 24)


@dataclass(frozen=True)
class _Trial:
    """A PID law, its linear loop, and one simulated run with any limit and noise."""

    pid: PID
    loop: Loop
    run: Run

    @property
    def controller(self) -> AnySystem:
        return self.pid.system


def pid_terms_explorer(
    *,
    kp: float = 3,
    ti: float = 1.5,
    td: float = 0.5,
    terms: Sequence[str] = ("I",),
    on_error: bool = True,
    noise: float = 0,
    limit: float | None = None,
    anti_windup: bool = False,
) -> Explorer:
    """A unit reference step on 1/(s² + 1.4s + 1), then a disturbance of -0.5 at 14 s.

    Parameters
    ----------
    kp, ti, td : float
        The law kP(1 + 1/(TI s) + TD s), with the times in seconds.
    terms : sequence of str
        Which of "I" and "D" join P.
    on_error : bool
        Whether D acts on the error, or on the measurement.
    noise : float
        The sensor's standard deviation.
    limit : float, optional
        The largest |u|.
    anti_windup : bool
        Whether back-calculation drains the integrator while u is limited.

    Returns
    -------
    Explorer

    Examples
    --------
    >>> from ctlteach.lessons import pid_terms_explorer
    >>> pid_terms_explorer(kp=6, ti=1.5).design.pid.ki
    4.0
    """
    plant = as_transfer(PLANT)

    def trial(
        kp: float, terms: Sequence[str], ti: float, td: float, n: float, on_error: bool,
        noise: float, limited: bool, limit: float, anti_windup: bool,
    ) -> _Trial:  # fmt: skip
        pid = PID(kp, ti if "I" in terms else math.inf, td if "D" in terms else 0, n)
        run = simulate_pid(
            plant,
            pid,
            _TIMES,
            load=_LOAD * ~_BEFORE,
            noise=sensor_noise(noise, len(_TIMES)),
            limits=(-limit, limit) if limited else (-math.inf, math.inf),
            anti_windup=anti_windup,
            derivative_on_error=on_error,
        )
        return _Trial(pid, Loop(plant, pid), run)

    def with_d(terms: Sequence[str]) -> bool:
        return "D" in terms

    controls = {
        "kp": Slider(0.3, 12, kp, log=True, label="kP"),
        "terms": Toggles(("I", "D"), terms, label="Add to P"),
        "ti": Slider(0.2, 10, ti, log=True, label="TI", unit="s", shown=lambda terms: "I" in terms),
        "td": Slider(0.1, 2, td, log=True, label="TD", unit="s", shown=with_d),
        "n": Slider(2, 20, 10, step=1, label="Filter N", shown=with_d),
        "on_error": Choice(
            {"error": True, "measurement": False}, on_error, label="D acts on", shown=with_d
        ),
        "noise": Slider(0, 0.05, noise, label="Noise"),
        "limited": Toggle(limit is not None, label="Actuator limit"),
        "limit": Slider(1.1, 5, limit or 1.6, label="|u| ≤", shown=lambda limited: limited),
        "anti_windup": Toggle(anti_windup, label="Anti-windup", shown=lambda limited: limited),
    }
    return Explorer(
        trial,
        controls,
        [_output, _effort, _terms, _mass],
        readouts=_readouts,
        code=lambda trial: f"import ctlteach as ctl\ncontroller = ctl.{trial.pid!r}.system",
        title="PID explorer",
        height=400,
    )


def _from_rest(values: Array, style: str, label: str = "") -> Curve:
    return Curve(np.r_[_CLOCK.low, 0, _TIMES], np.r_[0, 0, values], style, label)


def _output(trial: _Trial) -> Scene:
    y = trial.run.y
    items: list[Item] = [
        _from_rest(np.ones_like(y), "reference", "reference"),
        _from_rest(y, "output", "y"),
        Curve([_LOAD_AT] * 2, [-10, 10], "guide"),
        Label(_LOAD_AT, 0.2, "disturbance"),
    ]
    return Scene("Output", _CLOCK, Axis.fitting("y", "", y.clip(-2, 4), 0, 1.5), items)


def _effort(trial: _Trial, limited: bool, limit: float) -> Scene:
    u = trial.run.u
    y_axis = Axis.fitting("u", "", u.clip(-1e3, 1e3), 0, limit if limited else 0)
    scene = Scene("Control effort", _CLOCK, y_axis)
    stops = [scene.rule(y=side * limit, style="forbidden") for side in (1, -1) if limited]
    return replace(scene, items=[*stops, _from_rest(u, "effort")])


def _terms(trial: _Trial, terms: Sequence[str]) -> Scene:
    styles = {"D": "disturbance", "P": "plant", "I": "comparison"}
    shown = {name: trial.run.terms[name] for name in styles if name in ("P", *terms)}
    # The kick is cut off here, or it would flatten everything else.
    size = 1.5 * max(trial.pid.kp, 2)
    y_axis = Axis.fitting("Term", "", np.clip(list(shown.values()), -size, size), 0)
    items = [_from_rest(values, styles[name], name) for name, values in shown.items()]
    return Scene("What each term asks for", _CLOCK, y_axis, items)


def _mass(trial: _Trial) -> Scene:
    return machine("spring", _TIMES, trial.run.y, 1, overshoot=False)


def _readouts(trial: _Trial, noise: float) -> list[Readout]:
    pid, run = trial.pid, trial.run
    readouts = [
        verdict(trial.loop),
        Readout("kI", number(pid.ki, "per s", 3)),
        Readout("kD", number(pid.kd, "s", 3)),
    ]
    if not trial.loop.report.stable:
        return readouts
    readouts += [
        Readout("Steady-state error from r", number(trial.loop.steady_error(), digits=3)),
        Readout("Peak y", f"{run.y[_BEFORE].max():.2f}"),
        Readout("Peak |u|", number(np.abs(run.u).max(), digits=3)),
    ]
    # Successive samples of white noise differ by sqrt(2) standard deviations.
    jitter = np.diff(run.u[-200:]).std() / math.sqrt(2)
    return readouts + ([Readout("Noise in u, rms", number(jitter, digits=2))] if noise else [])
