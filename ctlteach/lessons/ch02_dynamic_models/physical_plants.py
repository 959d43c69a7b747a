"""Five kinds of physics, and the few shapes of response that they share."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ctlteach.analysis.response import step_curve
from ctlteach.explorers.controls import Choice, Control, Slider
from ctlteach.explorers.engine import Explorer, call
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number, polynomial_text, root_list, significant
from ctlteach.views.plane import plane, roots
from ctlteach.views.scene import Axis, Curve, Readout, Scene, Table


class _Kind(NamedTuple):
    balance: str
    step: str
    output: tuple[str, str]
    until: float
    # Each parameter's label, unit and opening value; its slider spans a decade either way.
    parameters: dict[str, tuple[str, str, float]]
    coefficients: Callable[..., tuple[float, list[float]]]
    step_size: float = 1


_KINDS = {
    "mechanical": _Kind(
        "m x″ + b x′ + k x = F",
        "F = 1 N",
        ("Position x", "m"),
        12,
        {"m": ("Mass m", "kg", 1), "b": ("Damper b", "N s/m", 1), "k": ("Spring k", "N/m", 4)},
        lambda m, b, k: (1, [m, b, k]),
    ),
    "electrical": _Kind(
        "L q″ + R q′ + q/C = v",
        "v = 1 V",
        ("Charge q", "C"),
        12,
        {"L": ("Coil L", "H", 2), "R": ("Resistor R", "Ω", 4), "C": ("Capacitor C", "F", 0.1)},
        lambda L, R, C: (1, [L, R, 1 / C]),
    ),
    "motor": _Kind(
        "J ω′ + 0.001 ω = Kt i  and  i′ + Ra i = v − Kt ω",
        "v = 1 V",
        ("Speed ω", "rad/s"),
        2,
        {"J": ("Inertia J", "kg m²", 0.01), "Ra": ("Ra", "Ω", 10), "Kt": ("Kt = Ke", "N m/A", 1)},
        lambda J, Ra, Kt: (Kt, [J, J * Ra + 0.001, 0.001 * Ra + Kt**2]),
    ),
    "thermal": _Kind(
        "C T′ = q − T/R",
        "q = 1 W",
        ("Temperature rise T", "K"),
        600,
        {"capacity": ("Capacity C", "J/K", 20), "insulation": ("Insulation R", "K/W", 4)},
        lambda capacity, insulation: (1, [capacity, 1 / insulation]),
    ),
    "fluid": _Kind(
        "A δh′ = δq − 0.02 δh/(2√h₀)",
        "δq = 0.001 m³/s",
        ("Level rise δh", "m"),
        800,
        {"area": ("Area A", "m²", 1), "level": ("Level h₀", "m", 1)},
        lambda area, level: (1, [area, 0.01 / level**0.5]),
        step_size=0.001,
    ),
}


def physical_plant_explorer(*, kind: str = "mechanical") -> Explorer:
    """Vary a mechanical, electrical, motor, thermal or fluid plant, and see its step response."""
    controls: dict[str, Control] = {"kind": Choice(list(_KINDS), kind, label="Plant")}
    for owner, plant in _KINDS.items():
        for name, (label, unit, value) in plant.parameters.items():
            controls[name] = Slider(
                value / 10, value * 10, value, log=True, label=label, unit=unit, shown=_only(owner)
            )
    return Explorer(
        _model,
        controls,
        [_response, _equations, _poles],
        readouts=_readouts,
        title="Physical plants",
        layout="AB;AC;AC",
    )


def _only(owner: str) -> Callable[[str], bool]:
    return lambda kind: kind == owner


def _model(**values: Any) -> Transfer:
    gain, den = call(_KINDS[values["kind"]].coefficients, values)
    return Transfer(np.array([gain], float), np.array(den, float))


def _response(model: Transfer, kind: str) -> Scene:
    plant, curve = _KINDS[kind], step_curve(model)
    t, final = np.linspace(0, plant.until, 1201), plant.step_size * curve.final_value
    y = plant.step_size * curve(t)[0]
    return Scene(
        f"After a step of {plant.step}",
        Axis("Time", "s", 0, plant.until),
        Axis.fitting(*plant.output, y, final),
        [Curve(t[[0, -1]], [final] * 2, "reference", "final value"), Curve(t, y)],
    )


def _equations(model: Transfer, kind: str) -> Table:
    den = polynomial_text([significant(c, 4) for c in model.den]).replace("^2", "²")
    rows = [
        ("Balance", _KINDS[kind].balance),
        ("G(s)", f"{number(model.num[0])} / ({den})"),
        ("Poles", f"{root_list(model.poles, 3)} (1/s)"),
    ]
    return Table("The model", rows)


def _poles(model: Transfer) -> Scene:
    frame = plane("Poles in the complex plane", model.poles)
    return replace(frame, items=[*frame.items, roots(model.poles, "cross")])


def _readouts(model: Transfer, kind: str) -> list[Readout]:
    final, slowest = _KINDS[kind].step_size * model.low_frequency[0], model.poles.real.max()
    return [
        Readout("Final value", number(final, _KINDS[kind].output[1], 3)),
        Readout("Longest time constant", number(-1 / slowest, "s", 3)),
        Readout("Oscillates", "yes" if model.poles.imag.any() else "no"),
    ]
