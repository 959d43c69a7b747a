"""The standard plots as an exam prints them: on graph paper, with none of the answers marked."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.frequency import frequency_response
from ctlteach.analysis.response import step_curve
from ctlteach.grading import landmarks
from ctlteach.models import polynomial
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.typeset import decibels
from ctlteach.views import locus_panel, nichols_panel, nyquist_panel, time_panels
from ctlteach.views.marks import without_answers
from ctlteach.views.plane import plane, roots
from ctlteach.views.scene import Axis, Curve, Item, Label, Scene

Span = tuple[float, float] | None


def _in_time(system: System, span: Span, order: int) -> Scene:
    curve = step_curve(system)
    t = np.linspace(0, span[1] if span else time_panels.sampled(curve)[2], 600)
    y = curve(t)[order]
    title = ("Step response", "Impulse response")[order]
    scene = Scene(title, Axis("Time", "s", 0, t[-1]), Axis.fitting("Output", "", y, 0), fine=True)
    return replace(scene, items=[scene.rule(y=0, style="axis"), Curve(t, y)])


def _on_log_paper(title: str, y: Axis, level: float, w: np.ndarray, values: np.ndarray) -> Scene:
    scene = Scene(title, Axis("ω", "rad/s", w[0], w[-1], log=True), y, fine=True)
    return replace(scene, items=[scene.rule(y=level, style="axis"), Curve(w, values, "loop")])


def _frequencies(system: System, span: Span) -> np.ndarray:
    return np.geomspace(*(span or landmarks.decades(as_transfer(system))), 700)


def _magnitude(w: np.ndarray, db: np.ndarray) -> Scene:
    axis = landmarks.ruled("Magnitude", "dB", np.clip(db, db.max() - 140, None), 10)
    return _on_log_paper("Bode magnitude", axis, 0, w, db)


def _bode(system: System, span: Span) -> list[Scene]:
    w = _frequencies(system, span)
    gain, phase = frequency_response(system, w)
    axis = landmarks.ruled("Phase", "°", np.clip(phase, phase.max() - 300, None), 15)
    return [_magnitude(w, decibels(gain)), _on_log_paper("Bode phase", axis, -180, w, phase)]


def _asymptotes(system: System, span: Span) -> Scene:
    w = _frequencies(system, span)
    scene = _magnitude(w, landmarks.straight_lines(as_transfer(system), w)[0])
    return replace(scene, title="Straight-line Bode magnitude")


def pole_zero(system: System, span: Span = None) -> Scene:
    model = as_transfer(system)
    scene = plane("Poles and zeros", [*model.poles, *model.zeros], bool(model.dt))
    repeated = [
        Label(root.real, root.imag, f"×{count}")
        for values in (model.poles, model.zeros)
        for root, count in polynomial.distinct(values).items()
        if count > 1
    ]
    marks: list[Item] = [roots(model.poles, "cross"), roots(model.zeros, "ring"), *repeated]
    return replace(scene, items=[*scene.items, *marks], fine=True)


def _stripped(scene: Scene) -> Scene:
    return replace(without_answers(scene), fine=True)


def locus(system: System, span: Span = None) -> Scene:
    return _stripped(locus_panel.root_locus(Loop(system)))


DRAWERS: dict[str, Callable[[System, Span], Scene | list[Scene]]] = {
    "step": lambda system, span: _in_time(system, span, 0),
    "impulse": lambda system, span: _in_time(system, span, 1),
    "bode": _bode,
    "magnitude": lambda system, span: _bode(system, span)[0],
    "asymptotes": _asymptotes,
    "nyquist": lambda system, _: _stripped(nyquist_panel.nyquist(Loop(system))),
    "nyquist at true scale": lambda system, _: _stripped(
        nyquist_panel.nyquist(Loop(system), overlays=["true scale"])
    ),
    "locus": locus,
    "nichols": lambda system, _: _stripped(nichols_panel.nichols(Loop(system))),
    "poles": pole_zero,
}
