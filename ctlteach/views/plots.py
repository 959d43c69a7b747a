"""One-line still plots for lessons and reports. Each returns a matplotlib figure."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.frequency import LogResponse, frequency_response, from_axis
from ctlteach.analysis.response import step_curve
from ctlteach.analysis.specs import Specs
from ctlteach.models.systems import System, as_transfer
from ctlteach.views import frequency_panels, locus_panel, nichols_panel, time_panels
from ctlteach.views.scene import Axis, Curve, Handle, Scene, Table
from ctlteach.views.still import Picture, paint
from ctlteach.views.styles import SERIES

Systems = System | Mapping[str, System]


def show(
    *panels: Scene | Table, layout: str | None = None, size: tuple[float, float] | None = None
) -> Picture:
    """Any panels side by side; `layout="A;B"` stacks two. `size` is in inches."""
    return paint(panels, layout=layout, size=size)


def _named(systems: Systems) -> Mapping[str, System]:
    return systems if isinstance(systems, Mapping) else {"": systems}


def _series(k: int, label: str, x: ArrayLike, y: ArrayLike) -> Curve:
    return Curve(x, y, SERIES[k % len(SERIES)], label, dashed=k >= len(SERIES))


def plot_step(
    systems: Systems, until: float | None = None, title: str = "Step response", name: str = "Output"
) -> Picture:
    """The unit-step response of a system, or of several given as {label: system}."""
    curves = {label: step_curve(sys) for label, sys in _named(systems).items()}
    until = until or max(time_panels.sampled(curve)[2] for curve in curves.values())
    scenes = {
        label: time_panels.response(c, title, name, until=until) for label, c in curves.items()
    }
    items = [
        _series(k, label, *time_panels.sampled(curve, until)[:2])
        for k, (label, curve) in enumerate(curves.items())
    ]
    y = Axis.fitting(name, "", [(s.y.low, s.y.high) for s in scenes.values()], margin=0)
    return show(Scene(title, Axis("Time", "s", 0, until), y, items))


def plot_signals(t: ArrayLike, **panels: Mapping[str, ArrayLike] | ArrayLike) -> Picture:
    """One panel for each keyword: `plot_signals(t, Speed={"open": a, "closed": b}, Throttle=u)`."""
    if not panels:
        raise ValueError("Name at least one signal, as in plot_signals(t, Output=y).")
    named: dict[str, Any] = {
        name.replace("_", " "): _named(curves) for name, curves in panels.items()
    }
    return show(*(time_panels.signals(t, curves, name=name) for name, curves in named.items()))


def plot_bode(systems: Systems, w: ArrayLike | None = None) -> Picture:
    """Magnitude and continuous phase of a system, or of several given as {label: system}."""
    models = {label: as_transfer(sys) for label, sys in _named(systems).items()}
    if w is None:
        logs = [(LogResponse(m.in_half_plane), m.dt) for m in models.values() if not m.is_zero]
        spans = [from_axis(edge, dt) for log, dt in logs for edge in log.span] or [1.0]
        detail = np.concatenate([[], *(log.grid() for log, dt in logs if not dt)])
        low, high = (
            min(spans) / 15,
            min(max(spans) * 15, *(3.14 / m.dt if m.dt else np.inf for m in models.values())),
        )
        w = np.union1d(np.geomspace(low, high, 400), detail[(detail > low) & (detail < high)])
    w = np.asarray(w, float)
    responses = {label: frequency_response(model, w) for label, model in models.items()}
    gains = [20 * np.log10(gain + 1e-300) for gain, _ in responses.values()]
    phases = [phase for _, phase in responses.values()]
    x = Axis("ω", "rad/s", w.min(), w.max(), log=True)
    top = np.percentile(gains, 98)
    gain_axis = replace(
        Axis.fitting("Magnitude", "dB", np.clip(gains, top - 160, top + 50)), step=10
    )
    phase_axis = replace(
        Axis.fitting("Phase", "°", np.clip(phases, np.max(phases) - 720, None)), step=45
    )
    return show(
        Scene(
            "Bode magnitude",
            x,
            gain_axis,
            [_series(k, label, w, gains[k]) for k, label in enumerate(models)],
        ),
        Scene(
            "Bode phase",
            x,
            phase_axis,
            [_series(k, "", w, phase) for k, phase in enumerate(phases)],
        ),
        layout="A;B",
    )


def plot_margins(L: System) -> Picture:
    """The Bode plot of an open loop, with its margins marked."""
    loop = Loop(L)
    return show(frequency_panels.bode_gain(loop), frequency_panels.bode_phase(loop), layout="A;B")


def plot_locus(
    L: System,
    gain: float = 1,
    overlays: Collection[str] = (),
    specs: Specs | None = None,
    title: str = "Root locus",
) -> Picture:
    """The root locus of `L`, with the closed-loop poles at `gain`, and any `overlays`."""
    scene = locus_panel.root_locus(Loop(L, gain), abs(gain), specs=specs, overlays=overlays)
    items = [item for item in scene.items if not isinstance(item, Handle)]
    return show(replace(scene, title=title, items=items), size=(6.5, 4.2))


def plot_nyquist(L: System) -> Picture:
    return show(frequency_panels.nyquist(Loop(L)), size=(6.0, 4.2))


def plot_nichols(
    L: System, specs: Specs | None = None, contours: Collection[str] = ("T",)
) -> Picture:
    return show(
        nichols_panel.nichols(Loop(L), specs=specs, contours=tuple(contours)), size=(7.0, 4.6)
    )
