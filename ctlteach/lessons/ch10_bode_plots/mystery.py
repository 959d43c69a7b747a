"""Find a plant from its Bode plot by matching it."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from ctlteach.analysis.bode import bode_factors
from ctlteach.explorers.controls import Choice, Slider, Toggle
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.shared.bode_frames import GAIN, PHASE, bode_curves, bode_frame
from ctlteach.models import controllers as forms
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import from_decibels
from ctlteach.views.scene import Changes, Curve, Handle, Item, Readout, Scene

_MYSTERIES = {
    "A": "20/(s/0.4 + 1)",
    "B": "4(s/0.3 + 1)/(s(s/8 + 1))",
    "C": "2/((s/0.5 + 1)((s/6)^2 + 0.2(s/6) + 1))",
    "D": "3(1 - s/5)/(s/0.2 + 1)",
}
_W = np.geomspace(0.01, 100, 321)
# The largest gaps, in dB and degrees, that count as a match.
_CLOSE = (2.0, 10.0)


def mystery_bode_explorer(*, mystery: str = "B") -> Explorer:
    """Match plot "A", "B", "C" or "D" with a gain, integrators, a zero, a pole and a pair."""

    def corner(start: float, label: str, shown: Callable[..., bool] | None = None) -> Slider:
        return Slider(0.03, 30, start, log=True, unit="rad/s", label=label, shown=shown)

    controls = {
        "mystery": Choice(list(_MYSTERIES), mystery, label="Mystery"),
        "integrators": Choice([0, 1, 2], label="Integrators"),
        "side": Choice({"none": 0, "left half-plane": -1, "right half-plane": 1}, label="Zero"),
        "pair": Toggle(label="Pole pair"),
        "gain": Slider(0.1, 100, 1, log=True, label="Bode gain"),
        "pole": corner(2, "Pole at"),
        "zero": corner(1, "Zero at", lambda side: side != 0),
        "wn": corner(3, "ωn", lambda pair: pair),
        "zeta": Slider(0.03, 1, 0.5, log=True, label="ζ", shown=lambda pair: pair),
    }
    return Explorer(
        _guess,
        controls,
        [partial(_panel, GAIN), partial(_panel, PHASE)],
        readouts=_readouts,
        title="Mystery Bode plot",
        layout="A;B",
        height=400,
    )


@cache
def _measured(mystery: str) -> Array:
    return bode_curves(_MYSTERIES[mystery], _W)


def _guess(
    gain: float,
    integrators: int,
    pole: float,
    side: int,
    zero: float,
    pair: bool,
    wn: float,
    zeta: float,
) -> Transfer:
    parts: list[forms.Section] = [forms.Pole(-pole), *[forms.Integrator()] * integrators]
    parts += [forms.Zero(side * zero)] if side else []
    parts += [forms.PolePair(-zeta * wn, wn * (1 - zeta**2) ** 0.5)] if pair else []
    return forms.compensator(gain, parts)


def _panel(row: int, guess: Transfer, **values: Any) -> Scene:
    target, curve = _measured(values["mystery"])[row], bode_curves(guess, _W)[row]

    def raised(_: float, db: float) -> Changes:
        return {"gain": values["gain"] * from_decibels(db)}

    def grip(name: str) -> Handle:
        w, shape = values[name], "ring" if name == "zero" else "cross"
        return Handle(w, float(np.interp(w, _W, curve)), name, lambda x, _: {name: x}, shape)

    items: list[Item] = [
        Curve(_W, target, "highlight", "mystery" if row == GAIN else ""),
        Curve(_W, curve, "loop", "yours", shift=raised)
        if row == GAIN
        else Curve(_W, curve, "loop"),
    ]
    present = {"pole": True, "zero": values["side"], "wn": values["pair"]}
    items += [grip(name) for name, used in present.items() if used]
    return bode_frame(row, _W, [target, curve], items)


def _readouts(guess: Transfer, mystery: str) -> list[Readout]:
    db, degrees = np.abs(bode_curves(guess, _W) - _measured(mystery)).max(axis=1).tolist()
    return [
        Readout(f"Magnitude within {_CLOSE[GAIN]:g} dB", f"{db:.1f} dB", db <= _CLOSE[GAIN]),
        Readout(f"Phase within {_CLOSE[PHASE]:g}°", f"{degrees:.1f}°", degrees <= _CLOSE[PHASE]),
        Readout("Your factors", ",  ".join(factor.text for factor in bode_factors(guess))),
    ]
