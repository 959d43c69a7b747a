"""Integrators against a step, a ramp and a parabola, as the reference or as a disturbance."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.response import step_curve
from ctlteach.explorers.controls import Choice, Slider, Toggle
from ctlteach.explorers.engine import Explorer
from ctlteach.models.plants import PLANTS
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number
from ctlteach.views.machines import machine
from ctlteach.views.readouts import verdict
from ctlteach.views.scene import Axis, Curve, Item, Readout, Scene

_PLANTS = {"lag": "1/(s + 1)", "motor": PLANTS["motor"]}
_ENTRIES = {"reference": "reference", "disturbance": "load"}
_NAMES = {value: name for name, value in _ENTRIES.items()}
_INPUTS = ("Step", "Ramp", "Parabola")
_TIMES = np.linspace(0, 25, 400)
_ZERO = 0.3


def system_type_explorer(
    *, plant: str = "lag", integrators: int = 0, gain: float = 2, enters: str = "reference"
) -> Explorer:
    """Add integrators to a gain K, each as (s + 0.3)/s or bare, and watch the errors.

    Parameters
    ----------
    plant : str
        "lag" or "motor".
    integrators : int
        How many the controller has, from 0 to 3.
    gain : float
        K.
    enters : str
        "reference", or "disturbance" (also called "load") to add it to the plant's input.

    Returns
    -------
    Explorer
        Its `design` is the `Loop`. Every error shown is r - y.

    Examples
    --------
    >>> from ctlteach.lessons import system_type_explorer
    >>> system_type_explorer(plant="motor").design.report.system_type
    1
    """
    models = {name: as_transfer(text) for name, text in _PLANTS.items()}

    def design(plant: str, gain: float, integrators: int, zeros: bool) -> Loop:
        num = gain * np.atleast_1d(np.poly([-_ZERO] * integrators * zeros))
        return Loop(models[plant], Transfer(num, np.r_[1.0, np.zeros(integrators)]))

    controls = {
        "integrators": Slider(0, 3, integrators, step=1, label="Integrators"),
        "zeros": Toggle(True, label=f"each with a zero at −{_ZERO}"),
        "gain": Slider(0.5, 10, gain, step=0.1, label="Gain K"),
        "plant": Choice({f"{k}: {text}": k for k, text in _PLANTS.items()}, plant, label="Plant"),
        "enters": Choice(_ENTRIES, _ENTRIES.get(enters, enters), label="Input is the"),
    }
    return Explorer(
        design,
        controls,
        [*(panel(k) for panel in (_output_panel, _error_panel) for k in range(3)), _antenna],
        readouts=_readouts,
        title="System-type explorer",
        layout=lambda shown: "ABC;DEF;GGG" if len(shown) == 7 else None,
        height=350,
    )


@lru_cache(maxsize=2)
def _to_error(loop: Loop, enters: str) -> Transfer:
    if enters == "reference":
        return as_transfer(loop.closed("S"))
    return as_transfer(loop.closed("disturbance")).scaled(-1)


@lru_cache(maxsize=3)
def _error(loop: Loop, enters: str, power: int) -> tuple[Array, float | None]:
    """The error for the input t**power/power!, and its limit if the loop is stable."""
    model = _to_error(loop, enters) * Transfer(np.ones(1), np.r_[1.0, np.zeros(power)])
    curve = step_curve(model)
    gain, integrators = model.low_frequency
    limit = math.copysign(math.inf, gain) if integrators > 0 else curve.final_value
    return curve(_TIMES)[0], limit if loop.report.stable else None


def _scene(title: str, name: str, items: list[Item], *held: Array | float) -> Scene:
    return Scene(title, Axis("Time", "s", 0, _TIMES[-1]), Axis.fitting(name, "", 0, *held), items)


def _output_panel(power: int) -> Callable[..., Scene]:
    given = _TIMES**power / math.factorial(power)

    def panel(loop: Loop, enters: str) -> Scene:
        y = (given if enters == "reference" else 0) - _error(loop, enters, power)[0]
        items: list[Item] = [
            Curve(_TIMES, given, "reference", _NAMES[enters]),
            Curve(_TIMES, y, label="y"),
        ]
        return _scene(_INPUTS[power], "y", items, given, y.clip(-given[-1], 2 * given[-1]))

    return panel


def _error_panel(power: int) -> Callable[..., Scene]:
    title = f"{_INPUTS[power]} error"

    def panel(loop: Loop, enters: str) -> Scene:
        error, limit = _error(loop, enters, power)
        items: list[Item] = [Curve(_TIMES, error, "sensitivity")]
        if limit is None:
            return _scene(title, "r − y", items, error.clip(-20, 20))
        if math.isfinite(limit):
            items.append(Curve(_TIMES[[0, -1]], [limit, limit], "guide"))
        return _scene(title, "r − y", items, error, limit)

    return panel


def _antenna(loop: Loop, plant: str, enters: str) -> Scene | None:
    if plant != "motor":
        return None
    wanted = float(enters == "reference")
    y, title = wanted - _error(loop, enters, 0)[0], f"Step in the {_NAMES[enters]}"
    span = (wanted - 1.2, wanted + 1.2)
    return machine("antenna", _TIMES, y, wanted, span=span, overshoot=False, title=title)


def _readouts(loop: Loop, enters: str) -> list[Readout]:
    kind = str(-_to_error(loop, enters).low_frequency[1]) if loop.report.stable else "–"
    errors = [
        Readout(f"{name} error", number(_error(loop, enters, power)[1], digits=3))
        for power, name in enumerate(_INPUTS)
    ]
    return [verdict(loop), Readout(f"Type for the {_NAMES[enters]}", kind), *errors]
