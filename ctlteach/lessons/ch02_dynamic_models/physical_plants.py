"""Five kinds of physics, and the few shapes of response that they share."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ctlteach.analysis.response import step_curve
from ctlteach.explorers.controls import Choice, Control, Slider
from ctlteach.explorers.engine import Explorer, call
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number, polynomial_text, significant
from ctlteach.views.machines import machine
from ctlteach.views.scene import Axis, Curve, Readout, Scene


class _Kind(NamedTuple):
    balance: str
    step: str
    output: tuple[str, str]
    until: float
    # Each parameter's label, unit and opening value; its slider spans a decade either way.
    parameters: dict[str, tuple[str, str, float]]
    coefficients: Callable[..., tuple[float, list[float]]]
    # The machine that acts out the response, and its title.
    actor: tuple[str, str]
    step_size: float = 1


_KINDS = {
    "car": _Kind(
        "m v′ + b v = u",
        "u = 500 N",
        ("Speed v", "m/s"),
        150,
        {"mass": ("Mass m", "kg", 1000), "drag": ("Drag b", "N s/m", 50)},
        lambda mass, drag: (1, [mass, drag]),
        ("car", "The car"),
        step_size=500,
    ),
    "mechanical": _Kind(
        "m x″ + b x′ + k x = F",
        "F = 1 N",
        ("Position x", "m"),
        12,
        {"m": ("Mass m", "kg", 1), "b": ("Damper b", "N s/m", 1), "k": ("Spring k", "N/m", 4)},
        lambda m, b, k: (1, [m, b, k]),
        ("spring", "The mass"),
    ),
    "electrical": _Kind(
        "L q″ + R q′ + q/C = v",
        "v = 1 V",
        ("Charge q", "C"),
        12,
        {"L": ("Inductor L", "H", 2), "R": ("Resistor R", "Ω", 4), "C": ("Capacitor C", "F", 0.1)},
        lambda L, R, C: (1, [L, R, 1 / C]),
        ("spring", "A mass with the same equation"),
    ),
    "motor": _Kind(
        "J ω′ + 0.001 ω = Kt i  and  i′ + Ra i = v − Kt ω",
        "v = 1 V",
        ("Speed ω", "rad/s"),
        2,
        {"J": ("Inertia J", "kg m²", 0.01), "Ra": ("Ra", "Ω", 10), "Kt": ("Kt = Ke", "N m/A", 1)},
        lambda J, Ra, Kt: (Kt, [J, J * Ra + 0.001, 0.001 * Ra + Kt**2]),
        ("car", "A toy car on this motor"),
    ),
    "thermal": _Kind(
        "C T′ = q − T/R",
        "q = 1 W",
        ("Temperature rise T", "K"),
        600,
        {"capacity": ("Capacity C", "J/K", 20), "insulation": ("Insulation R", "K/W", 4)},
        lambda capacity, insulation: (1, [capacity, 1 / insulation]),
        ("heater", "The heater"),
    ),
    "fluid": _Kind(
        "A δh′ = δq − 0.02 δh/(2√h₀)",
        "δq = 0.001 m³/s",
        ("Level rise δh", "m"),
        800,
        {"area": ("Area A", "m²", 1), "level": ("Level h₀", "m", 1)},
        lambda area, level: (1, [area, 0.01 / level**0.5]),
        ("tank", "The rise in level"),
        step_size=0.001,
    ),
}


def physical_plant_explorer(*, kind: str = "mechanical") -> Explorer:
    """Vary a physical plant, and see its step response.

    `kind` is "car", "mechanical", "electrical", "motor", "thermal" or "fluid".
    """
    controls: dict[str, Control] = {"kind": Choice(list(_KINDS), kind, label="Plant")}
    for owner, plant in _KINDS.items():
        for name, (label, unit, value) in plant.parameters.items():
            controls[name] = Slider(
                value / 10, value * 10, value, log=True, label=label, unit=unit, shown=_only(owner)
            )
    return Explorer(
        _model,
        controls,
        [_response, _machine],
        readouts=_readouts,
        title="Physical plants",
        height=320,
    )


def _only(owner: str) -> Callable[[str], bool]:
    return lambda kind: kind == owner


def _model(**values: Any) -> Transfer:
    gain, den = call(_KINDS[values["kind"]].coefficients, values)
    return Transfer(np.array([gain], float), np.array(den, float))


def _motion(model: Transfer, plant: _Kind) -> tuple[Array, Array, float]:
    """The times, the output at each, and its final value."""
    t, curve = np.linspace(0, plant.until, 1201), step_curve(model)
    return t, plant.step_size * curve(t)[0], plant.step_size * curve.final_value


def _response(model: Transfer, kind: str) -> Scene:
    plant = _KINDS[kind]
    t, y, final = _motion(model, plant)
    return Scene(
        f"After a step of {plant.step}",
        Axis("Time", "s", 0, plant.until),
        Axis.fitting(*plant.output, y, final),
        [Curve(t[[0, -1]], [final] * 2, "reference", "final value"), Curve(t, y)],
    )


def _machine(model: Transfer, kind: str) -> Scene:
    plant = _KINDS[kind]
    (t, y, final), (actor, title) = _motion(model, plant), plant.actor
    # The mass and the toy car only stand in for a charge and a shaft.
    unit = "" if kind in ("electrical", "motor") else plant.output[1]
    return machine(actor, t, y, unit=unit, final=final, title=title)


def _readouts(model: Transfer, kind: str) -> list[Readout]:
    final, slowest = _KINDS[kind].step_size * model.low_frequency[0], model.poles.real.max()
    name = "Time constant" if len(model.poles) == 1 else "Longest time constant"
    den = polynomial_text([significant(c, 4) for c in model.den]).replace("^2", "²")
    return [
        Readout("Balance", _KINDS[kind].balance),
        Readout("G(s) =", number(model.num[0]), over=den),
        Readout("Final value", number(final, _KINDS[kind].output[1], 3)),
        Readout(name, number(-1 / slowest, "s", 3)),
        Readout("Oscillates", "yes" if model.poles.imag.any() else "no"),
    ]
