"""The limit cycle that a describing function predicts, beside the one that is simulated."""

from typing import NamedTuple

import numpy as np

from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.shared.nonlinear_drawing import framed, with_rules
from ctlteach.lessons.shared.nonlinear_loop import (
    Cycle,
    ElementRun,
    measured_cycle,
    predicted_cycles,
    simulate_element,
)
from ctlteach.models.elements import Element, Relay, Saturation
from ctlteach.models.systems import as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.views.scene import Axis, Curve, Item, Label, Markers, Readout, Scene

# Each plant, and how long it takes to fall into its cycle.
PLANTS = {
    "resonance": ("1/(s(s^2 + 0.2s + 1))", 120),
    "motor": ("1/(s(s + 1))", 40),
    "lag and dead time": ("exp(-2s)/(0.2s + 1)", 40),
    "three integrators": ("(s + 1)^2/s^3", 50),
}
# With more radians than this in a time step, the step itself shapes the cycle.
_COARSEST = 0.04
_W = np.geomspace(0.02, 60, 700)


class Trial(NamedTuple):
    loop: Transfer
    element: Element
    cycles: list[tuple[Cycle, bool]]
    run: ElementRun


def limit_cycle_explorer(
    *,
    plant: str = "resonance",
    element: str = "saturation",
    gain: float = 1,
    level: float = 0.1,
    hysteresis: float = 0.1,
    step: float = 0.05,
) -> Explorer:
    """The loop is a gain, then the element, then the plant. Amplitudes are at the element."""
    controls = {
        "plant": Choice(list(PLANTS), plant, label="Plant"),
        "element": Choice(["saturation", "relay"], element, label="Element"),
        "gain": Slider(0.1, 10, gain, log=True, label="Gain K"),
        "level": Slider(0.05, 2, level, log=True, label="Level N"),
        "hysteresis": Slider(
            0, 1, hysteresis, label="Hysteresis h", shown=lambda element: element == "relay"
        ),
        "step": Slider(0.01, 5, step, log=True, label="Step"),
    }
    return Explorer(
        _trial,
        controls,
        [_nyquist, _input, _last_cycles],
        readouts=_readouts,
        title="Limit-cycle explorer",
        height=350,
    )


def _trial(
    plant: str, element: str, gain: float, level: float, hysteresis: float, step: float
) -> Trial:
    text, until = PLANTS[plant]
    model, t = as_transfer(text), np.linspace(0, until, 6001)
    part = Relay(level, hysteresis) if element == "relay" else Saturation(level)
    run = simulate_element(model, part, t, controller=gain, step=step)
    return Trial(model.scaled(gain), part, predicted_cycles(model.scaled(gain), part)[:1], run)


def _nyquist(trial: Trial) -> Scene:
    loop, start = trial.loop, complex(trial.element.start)
    w = _W[_W * loop.delay < 10]
    curve = (
        np.polyval(loop.num, 1j * w) / np.polyval(loop.den, 1j * w) * np.exp(-1j * w * loop.delay)
    )
    met = [-1 / trial.element.describing(cycle.amplitude) for cycle, _ in trial.cycles]
    size = 1.4 * max([*map(abs, met), abs(start)]) or 1
    items: list[Item] = [
        Curve(curve.real, curve.imag, "loop", "L(jω)", hover=[("ω", "rad/s", w)]),
        Curve([start.real, -1e4 * size], [start.imag] * 2, "effort", "−1/Keq(a)"),
        Markers([start.real], [start.imag], "dot", "effort"),
        Label(-0.98 * size, start.imag, "← larger a", "effort"),
        Markers(np.real(met), np.imag(met), "diamond", "disturbance"),
    ]
    x, y = Axis("Real", "", -size, 0.3 * size), Axis("Imaginary", "", -0.8 * size, 0.5 * size)
    return with_rules(Scene("Nyquist plot", x, y, items, equal=True))


def _input(trial: Trial) -> Scene:
    t, v = trial.run.t[::4], trial.run.v[::4]
    sizes = [sign * cycle.amplitude for cycle, _ in trial.cycles for sign in (1, -1)]
    items = [Curve(t[[0, -1]], [size] * 2, "disturbance", dashed=True) for size in sizes]
    y = framed("v", np.append(v, sizes), 4 * max([*sizes, abs(v[0])]) if sizes else 1e6)
    return Scene("The element's input", Axis("Time", "s", 0, t[-1]), y, [*items, Curve(t, v)])


def _last_cycles(trial: Trial) -> Scene:
    run, cycle = trial.run, trial.cycles[0][0] if trial.cycles else None
    late = run.t >= run.t[-1] - np.clip(4.5 * np.pi / cycle.w if cycle else 10, 1, 30)
    t, v = run.t[late], run.v[late]
    items = [Curve(t, v, "output", "simulated")]
    if cycle:
        # The prediction says nothing of phase, so it is lined up with the simulation.
        phase = np.angle(np.sum((v - v.mean()) * np.hanning(len(t)) * np.exp(-1j * cycle.w * t)))
        wave = cycle.amplitude * np.cos(cycle.w * t + phase)
        items.append(Curve(t, wave, "disturbance", "predicted", dashed=True))
    y = Axis.fitting("v", "", *(item.y for item in items))
    return Scene("The last cycles", Axis("Time", "s", t[0], t[-1]), y, items)


def _readouts(trial: Trial) -> list[Readout]:
    def text(cycle: Cycle) -> str:
        return f"amplitude {cycle.amplitude:.3g} at {cycle.w:.3g} rad/s"

    seen = measured_cycle(trial.run.t, trial.run.v)
    predicted = [f"{text(c)}, {'attracts' if pulls else 'repels'}" for c, pulls in trial.cycles]
    readouts = [Readout("Predicted", predicted[0] if predicted else "no limit cycle")]
    switching = np.mean(np.diff(trial.run.u[-600:]) != 0) if type(trial.element) is Relay else 0
    if max(seen.w * trial.run.t[1] if seen else 0, np.pi * switching) > _COARSEST:
        return [*readouts, Readout("Simulated", "chatter, too fast for this run to measure")]
    readouts.append(Readout("Simulated", text(seen) if seen else "no steady cycle in this run"))
    if seen and predicted:
        miss = 100 * (trial.cycles[0][0].amplitude / seen.amplitude - 1)
        readouts.append(Readout("Amplitude error", f"{round(miss):+d} %"))
    return readouts
