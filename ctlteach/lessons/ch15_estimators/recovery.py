"""Loop transfer recovery (Doyle and Stein, 1979): pretend noise brings the LQR margins back."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import control
import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.explorers.code import loop_code
from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.shared.estimators import compensator, full_estimator
from ctlteach.lessons.shared.state_feedback import StateFeedback
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import AnySystem
from ctlteach.models.typeset import decibels, number, ratio
from ctlteach.views.nyquist_panel import nyquist
from ctlteach.views.readouts import verdict
from ctlteach.views.scene import Axis, Curve, Item, Readout, Region, Scene

# Each is a double integrator; the row C gives it no zero, or one at -2 or +2.
_SENSORS = {"1/s²": (1, 0), "(1 + s/2)/s²": (1, 0.5), "(1 - s/2)/s²": (1, -0.5)}
_W = np.geomspace(0.03, 300, 400)


class Recovery(NamedTuple):
    loop: Loop
    target: Loop
    noise_gain: float

    @property
    def controller(self) -> AnySystem:
        return self.loop.controller


@cache
def _regulator(plant: str) -> tuple[AnySystem, StateFeedback, Loop]:
    model = control.ss([[0, 1], [0, 0]], [[0], [1]], [_SENSORS[plant]], 0)
    K = control.lqr(model, model.C.T @ model.C, 1, method="scipy")[0]
    regulator = StateFeedback.closing(model, K)
    return model, regulator, Loop(regulator.loop_gain)


def _design(plant: str, q: float) -> Recovery:
    model, regulator, target = _regulator(plant)
    L = control.lqe(model.A, model.B, model.C, q, 1, method="scipy")[0]
    law = compensator(full_estimator(model, L), regulator.K)
    noise_gain = control.norm(control.feedback(law, model), 2, method="scipy")
    return Recovery(Loop(regulator.plant, law), target, float(noise_gain))


def _response(loop: Loop) -> Array:
    return np.polyval(loop.open.num, 1j * _W) / np.polyval(loop.open.den, 1j * _W)


def _gain(design: Recovery) -> Scene:
    target, actual = (decibels(np.abs(_response(x))) for x in (design.target, design.loop))
    items = [
        Curve(_W[[0, -1]], [0, 0], "axis"),
        Curve(_W, target, "comparison", "LQR", dashed=True),
        Curve(_W, actual, "loop", "with estimator"),
    ]
    x = Axis("ω", "rad/s", _W[0], _W[-1], log=True)
    return Scene("Bode magnitude of the loop", x, Axis("Magnitude", "dB", -80, 70, step=20), items)


def _nyquist(design: Recovery) -> Scene:
    scene, target = nyquist(design.loop, overlays=["true scale"]), _response(design.target)
    disc = np.exp(2j * np.pi * np.linspace(0, 1, 91)) - 1
    behind: list[Item] = [
        Region(disc.real, disc.imag, label="|1 + loop| < 1"),
        Curve(target.real, target.imag, "comparison", dashed=True),
    ]
    # The frame stays still, so that the curve is seen to retreat from the disc.
    x, y = replace(scene.x, low=-2.6, high=0.6), replace(scene.y, low=-1.8, high=1.8)
    return replace(scene, title="Nyquist plot", x=x, y=y, items=[*behind, *scene.items])


def _readouts(design: Recovery) -> list[Readout]:
    report = design.loop.report
    return [
        verdict(design.loop),
        Readout("Phase margin", number(report.phase_margin, "°", 3)),
        Readout("LQR's own", number(design.target.report.phase_margin, "°", 3)),
        Readout("Gain margin up", ratio(report.gain_margin_up, 3)),
        Readout("Noise gain to u", number(design.noise_gain, digits=3)),
    ]


def loop_recovery_explorer(*, q: float = 1) -> Explorer:
    """An LQR gain behind a Kalman filter that expects `q` times as much input as sensor noise."""
    controls = {
        "q": Slider(0.01, 1e8, q, log=True, label="Noise ratio q"),
        "plant": Choice(list(_SENSORS), label="Plant"),
    }
    return Explorer(
        _design,
        controls,
        [_gain, _nyquist],
        readouts=_readouts,
        code=lambda design: loop_code(design.loop),
        title="Recovery explorer",
        height=340,
    )
