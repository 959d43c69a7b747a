"""The circle criterion, and a gain within the sector that does its best to destabilise."""

from typing import NamedTuple

import numpy as np

from ctlteach.analysis.diagram import Element, Law
from ctlteach.analysis.simulation import Run, driven, run
from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.shared.nonlinear_drawing import framed, with_rules
from ctlteach.lessons.shared.nonlinear_loop import CircleReport, circle_criterion
from ctlteach.models.systems import as_transfer
from ctlteach.views.scene import (
    Axis,
    Changes,
    Curve,
    Handle,
    Item,
    Markers,
    Readout,
    Region,
    Scene,
    box,
)

_S = 1j * np.append(0, np.geomspace(0.02, 30, 400))
_T = np.linspace(0, 30, 2401)
_NARROWEST = 0.02


class Trial(NamedTuple):
    report: CircleReport
    run: Run


def sector_explorer(*, k1: float = 0.2, k2: float = 1) -> Explorer:
    """The plant is 1/(s² + 0.4s + 1). The pumped gain is k1 while |y| grows, k2 while it falls."""
    plant = as_transfer("1/(s^2 + 0.4s + 1)")
    curve = 1 / np.polyval(plant.den, _S)

    def design(k1: float, k2: float) -> Trial:
        last = 0.0

        def pumped(y: float, _: float) -> float:
            nonlocal last
            gain, last = k1 if y * (y - last) > 0 else k2, y
            return -gain * y

        push = np.where(_T < 0.5, 2.0, 0.0)
        loop = {**driven(plant, _T, push), "u": Element({"y": 1}, lambda _: Law(pumped))}
        return Trial(circle_criterion(plant, k1, k2), run(loop, _T))

    def nyquist(_: Trial, k1: float, k2: float) -> Scene:
        items: list[Item] = [
            _disc(k1, k2),
            Markers(
                [-1 / k for k in (k1, k2) if k], [0 for k in (k1, k2) if k], "dot", "forbidden"
            ),
            Curve(curve.real, -curve.imag, "loop", dashed=True),
            Curve(curve.real, curve.imag, "loop", "G(jω)", hover=[("ω", "rad/s", _S.imag)]),
        ]
        size = min(1, 2 / k2)
        x = Axis("Real", "", -5.2 * size, 1.8 * size)
        y = Axis("Imaginary", "", -2.8 * size, 2.8 * size)
        return with_rules(Scene("Nyquist plot", x, y, items, equal=True))

    controls = {
        "k1": Slider(0, 5, k1, step=0.02, label="Lower k₁"),
        "k2": Slider(_NARROWEST, 6, k2, step=0.02, label="Upper k₂"),
    }
    return Explorer(
        design,
        controls,
        [nyquist, _sector, _response],
        readouts=_readouts,
        adjust=_keep_order,
        title="Sector explorer",
    )


def _keep_order(changes: Changes, k1: float, k2: float) -> Changes:
    k1, k2 = changes.get("k1", k1), changes.get("k2", k2)
    if k2 - k1 >= _NARROWEST:
        return {}
    return {"k2": k1 + _NARROWEST} if "k1" in changes else {"k1": k2 - _NARROWEST}


def _disc(k1: float, k2: float) -> Region:
    if k1 == 0:
        return box(-1e3, -1 / k2, -1e3, 1e3)
    # The points crowd towards the right-hand end, which is the part in view.
    turn = np.exp(1j * np.pi * np.linspace(-1, 1, 161) ** 3)
    rim = (turn * (k2 - k1) - (k1 + k2)) / (2 * k1 * k2)
    return Region(rim.real, rim.imag, label="disc")


def _sector(_: Trial, k1: float, k2: float) -> Scene:
    items: list[Item] = [
        Region([-9, -9, 9, 9], [-9 * k1, -9 * k2, 9 * k2, 9 * k1], "comparison"),
        *(Curve([-9, 0, 9], [-9 * k, 0, 9 * k], "comparison") for k in (k1, k2)),
        Handle(1, k1, "lower edge", lambda _, y: {"k1": round(y, 2)}),
        Handle(1, k2, "upper edge", lambda _, y: {"k2": round(y, 2)}),
    ]
    top = 1.3 * max(k2, 1)
    return with_rules(Scene("Sector", Axis("y", "", -1.2, 1.2), Axis("f(y)", "", -top, top), items))


def _response(trial: Trial) -> Scene:
    t, y = trial.run.t[::3], trial.run.y[::3]
    x = Axis("Time", "s", 0, t[-1])
    return Scene("After a push, with the gain pumped", x, framed("y", y, 10), [Curve(t, y)])


def _readouts(trial: Trial) -> list[Readout]:
    size = np.abs(trial.run.y)
    peaks = size[1:-1][(size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:])]
    ratio = float(peaks[-1] / peaks[-2])
    return [
        Readout("Circle criterion", trial.report.verdict, trial.report.met),
        Readout("Pumped", f"each swing is {ratio:.2f} of the last", ratio < 1),
    ]
