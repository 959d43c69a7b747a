"""The Bode plots of any systems, and those of a loop with its margins marked."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.composite import composite_of
from ctlteach.analysis.frequency import LogResponse, frequency_response, from_axis
from ctlteach.analysis.loop import loop_report
from ctlteach.models.family import Family
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.typeset import decibels, number
from ctlteach.views import (
    frequency_panels,
)
from ctlteach.views.marks import straight_lines
from ctlteach.views.scene import Axis, Curve, Item, Label, Scene
from ctlteach.views.several import coloured, labelled
from ctlteach.views.styles import SERIES


def _bode_frequencies(systems: list[System]) -> Array:
    spans, detail, top = [], [np.zeros(0)], math.inf
    for sys in systems:
        if composite := composite_of(sys):
            dt, (low, high) = composite.dt, composite.span
            longest = max(side.delays[-1] for side in (composite.top, composite.bottom))
            # Past a few dozen turns of the dead time its ripples would merge into a smear.
            turn = 2 * math.pi / (longest * (dt or 1))
            spans += [from_axis(low, dt), min(from_axis(high, dt), 2 * turn)]
            detail.append(turn * (np.arange(1500) + 0.5) / 50)
        else:
            model = as_transfer(sys)
            dt = model.dt
            if not model.is_zero:
                log = LogResponse(model.in_half_plane)
                spans += [from_axis(edge, dt) for edge in log.span]
                detail.append(2 * np.arctan(log.grid()) / dt if dt else log.grid())
        top = min(top, 3.14 / dt) if dt else top
    low, high = min(spans, default=1) / 15, min(max(spans, default=1) * 15, top)
    extra = np.concatenate(detail)
    return np.union1d(np.geomspace(low, high, 400), extra[(extra > low) & (extra < high)])


def bode_scenes(
    models: Family[System], w: ArrayLike | None, asymptotes: bool = False, ramp: float = 0
) -> tuple[Scene, Scene]:
    w = _bode_frequencies(list(models.values())) if w is None else w
    w = np.asarray(w, float)
    responses = {label: frequency_response(model, w) for label, model in models.items()}
    gains = [decibels(gain + 1e-300) for gain, _ in responses.values()]
    phases = [phase for _, phase in responses.values()]
    x = Axis("ω", "rad/s", w.min(), w.max(), log=True)
    top = np.percentile(gains, 98)
    gain_axis = replace(
        Axis.fitting("Magnitude", "dB", np.clip(gains, top - 160, top + 50)), step=10
    )
    phase_axis = replace(
        Axis.fitting("Phase", "°", np.clip(phases, np.max(phases) - 720, None)), step=45
    )
    rows: list[list[Item]] = [[], []]
    outlined = [models.nominal] if models.sampling else list(models.values())
    for k, model in enumerate(outlined if asymptotes else ()):
        if composite_of(model):
            raise ValueError(
                "With dead time inside a loop or a sum there are no straight-line asymptotes. "
                "Leave them out."
            )
        at, db, phase = straight_lines(as_transfer(model), w, ramp)
        style, label = (
            ("effort", "asymptotes") if len(outlined) == 1 else (SERIES[k % len(SERIES)], "")
        )
        rows[0].append(Curve(at, db, style, label, dashed=True))
        rows[1].append(Curve(at, phase, style, dashed=True))
        held = phase[(at >= x.low) & (at <= x.high)].clip(phase_axis.high - 800)
        edges = [phase_axis.low, phase_axis.high, held.min() - 8, held.max() + 8]
        phase_axis = replace(phase_axis, low=min(edges), high=max(edges))
    upper = Scene("Bode magnitude", x, gain_axis, rows[0])
    lower = Scene("Bode phase", x, phase_axis, rows[1])
    return (
        coloured(upper, models, [Curve(w, gain) for gain in gains]),
        coloured(lower, models, [Curve(w, phase) for phase in phases], key=False),
    )


def _composite_margins(L: System) -> tuple[Scene, Scene]:
    """For a loop with dead time inside it, which the panels of a `Loop` cannot hold."""
    report, (gain, phase) = loop_report(L), bode_scenes(labelled(L), None)
    on_gain: list[Item] = [gain.rule(y=0, style="axis")]
    on_phase: list[Item] = [phase.rule(y=-180, style="axis")]
    for w, margin in report.phase_crossovers:
        if w and margin in (report.gain_margin_up, report.gain_margin_down):
            db = decibels(margin)
            on_gain += [
                Curve([w, w], [0, -db], "plant"),
                Label(w, -db / 2, f"GM {number(db, 'dB', 3)}"),
            ]
    if report.crossover:
        w, margin = report.crossover, report.phase_margin
        at = frequency_response(L, w)[1].item()
        on_phase.append(Curve([w, w], [at - margin, at], "plant"))
        on_phase.append(Label(w, at - margin / 2, f"PM {number(margin, '°', 3)}"))
    return (
        replace(gain, title="Bode magnitude of L", items=[*_as_loop(gain), *on_gain]),
        replace(phase, title="Bode phase of L", items=[*_as_loop(phase), *on_phase]),
    )


def _as_loop(scene: Scene) -> list[Item]:
    return [replace(item, style="loop") for item in scene.items]


def margin_scenes(L: System) -> tuple[Scene, Scene]:
    if composite_of(L):
        return _composite_margins(L)
    loop = Loop(L)
    return frequency_panels.bode_gain(loop), frequency_panels.bode_phase(loop)
