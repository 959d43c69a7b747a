"""Panels of signals against time."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ctlteach.analysis.between_samples import MOST_SAMPLES, HeldStep
from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.response import RationalStep, SampledStep, StepCurve
from ctlteach.analysis.specs import Specs
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer
from ctlteach.views.marks import last_mark, step_marks
from ctlteach.views.scene import Axis, Curve, Item, Label, Markers, Scene, box, reach
from ctlteach.views.styles import SERIES

_DETAIL = 700
# With more samples than this, their dots would hide the curve.
MOST_DOTS = 65


@lru_cache(maxsize=8)
def sampled(curve: StepCurve, until: float | None = None) -> tuple[Array, Array, float]:
    """Times and values that draw the response smoothly, and the time worth showing.

    The samples run well past that time, since a live plot holds its axes while the design moves.
    """
    if isinstance(curve, HeldStep) and (true := _between_samples(curve, until)):
        return true
    if curve.trouble:
        shown = until or curve.time_scale()
        t = np.append(np.linspace(0, shown, 400), np.linspace(1.01 * shown, 5 * shown, 400))
    else:
        t = curve.sample_times(_DETAIL)
        shown = until or _time_to_show(curve, t)
        if len(t) > 4 * _DETAIL:
            t = t[t < 2 * shown][: 3 * _DETAIL]
        later = np.linspace(min(t[-1], 2 * shown), 2 * shown, 500 if t[-1] < shown else 2)
        t = np.unique(
            np.concatenate([t, np.linspace(0, shown, 240), later, [curve.delay * (1 - 1e-9)]])
        )
        t = t if isinstance(curve, SampledStep) else np.append(t, 100 * t[-1])
    if isinstance(curve, SampledStep):
        t = curve.dt * np.unique(np.round(t / curve.dt))
    y = curve(t)[0]
    # A staircase through only some of the samples would show steps that are not there.
    if isinstance(curve, SampledStep) and shown <= 239 * curve.dt:
        t, y = np.repeat(t, 2)[1:], np.repeat(y, 2)[:-1]
    return np.append(0, t), np.append(0, y), shown


def _between_samples(curve: HeldStep, until: float | None) -> tuple[Array, Array, float] | None:
    """The same for a held plant, unless the samples are too close to see between them."""
    shown = until or (curve.time_scale() if curve.trouble else _time_with_ripple(curve))
    if 3 * shown > MOST_SAMPLES * curve.dt:
        return None
    t, y = curve.between(3 * shown, 2 * _DETAIL)
    if not (curve.trouble or until):
        t, y = np.append(t, 100 * t[-1]), np.append(y, curve.final_value)
    return t, y, shown


def _time_with_ripple(curve: HeldStep) -> float:
    """The samples may have settled while the output between them still swings."""
    t = curve.sample_times(_DETAIL)
    ripple = _last_busy(curve, *curve.between(min(t[-1], 400 * curve.dt), _DETAIL))
    return max(_time_to_show(curve, t), 1.3 * ripple)


def _last_busy(curve: StepCurve, t: Array, y: Array) -> float:
    gap = np.abs(y - curve.final_value)
    return float(t[gap > 0.012 * (abs(curve.final_value) or gap.max())].max(initial=0))


def sample_dots(curve: StepCurve, shown: float, style: str = "output") -> list[Item]:
    """What the computer reads, if the response is sampled and the samples are few enough."""
    if not isinstance(curve, SampledStep) or shown > MOST_DOTS * curve.dt or style == "effort":
        return []
    t = curve.dt * np.arange(3 * shown / curve.dt)
    return [Markers(t, curve(t)[0], "dot", style)]


def _time_to_show(curve: StepCurve, t: Array) -> float:
    if isinstance(curve, RationalStep) and curve.schedule.size > _DETAIL:
        # An oscillating mode has used up the samples; look on, more coarsely, to the end.
        t = np.append(t, np.geomspace(t[-1], curve.schedule.end, 600))
    busy = _last_busy(curve, t, curve(t)[0])
    # A deadbeat response is over at once, and needs a few samples to show that.
    return 1.3 * float(
        max(busy, 5 * curve.dt) if isinstance(curve, SampledStep) else busy or t[-1] or 1
    )


def signals(
    t: ArrayLike,
    curves: Mapping[str, ArrayLike],
    title: str = "",
    name: str = "Output",
    unit: str = "",
) -> Scene:
    """Named signals on one time axis.

    Parameters
    ----------
    t : array
        Times in seconds.
    curves : {label: values}
        One called "reference" is drawn as such, and a single number as a constant.
    title, name, unit : str
        The panel's title, and the name and unit of its vertical axis.

    Returns
    -------
    Scene

    Examples
    --------
    >>> ctl.panels.signals([0, 1, 2], {"y": [0, 0.6, 0.9], "reference": 1}, name="Speed").title
    'Speed against time'
    """
    times, items = np.asarray(t, float), []
    others = [label for label in curves if label != "reference"]
    for label, values in curves.items():
        lap, colour = divmod(others.index(label), len(SERIES)) if label in others else (0, 0)
        style = SERIES[colour] if label in others else "reference"
        items.append(
            Curve(times, np.broadcast_to(values, times.shape), style, label, dashed=lap > 0)
        )
    x = Axis("Time", "s", times.min(), times.max())
    y = Axis.fitting(name, unit, *curves.values())
    return Scene(title or f"{name} against time", x, y, items)


def response(
    curve: StepCurve, title: str, name: str, style: str = "output", until: float | None = None
) -> Scene:
    """One step response, framed so that a runaway does not flatten its start."""
    t, y, shown = sampled(curve, until)
    visible = y[t <= shown]
    if curve.trouble:
        start = np.abs(visible[: len(visible) // 2]).max()
        visible = visible.clip(-2 * start, 2 * start) if start else visible
    y_axis = Axis.fitting(name, "", visible, 0)
    items = [Curve(t, y, style), *sample_dots(curve, shown, style)]
    return Scene(title, Axis("Time", "s", 0, shown), y_axis, items)


def _horizon(loop: Loop, specs: Specs | None) -> float:
    deadline = specs.settling_time if specs and loop.report.stable else None
    return max(sampled(loop.curve(), None)[2], 1.15 * (deadline or 0))


def step(loop: Loop, specs: Specs | None = None, overlays: Collection[str] = ()) -> Scene:
    """The closed loop's output for a unit step in the reference.

    Parameters
    ----------
    loop : Loop
    specs : Specs, optional
        Limits on overshoot, rise time and settling time are drawn.
    overlays : collection of str
        "step marks" marks the rise time, peak, overshoot and settling time.

    Returns
    -------
    Scene

    Examples
    --------
    >>> ctl.panels.step(ctl.Loop("1/(s(s + 1))"), overlays=["step marks"]).items[-2].text
    'overshoot 16.3 %'
    """
    scene = response(loop.curve(), "Step response", "Output y")
    specs, report = specs or Specs(), loop.step(specs.band if specs else 0.01)
    final = report.final_value if report else 1.0
    x = replace(scene.x, high=_horizon(loop, specs))
    end, top = reach(x)[1], reach(scene.y)[final >= 0]
    items: list[Item] = [Curve([0, end], [1, 1], "reference")]
    levels = (
        [scene.y.low, scene.y.high, 1.1]
        if report
        else [max(scene.y.low, -2), min(scene.y.high, 4), 1.1]
    )
    if specs.overshoot_pct is not None:
        ceiling = final * (1 + specs.overshoot_pct / 100)
        items.append(box(0, end, ceiling, top))
        levels.append(1.08 * ceiling)
    if specs.settling_time:
        items += _settling_limit(loop, final, specs.settling_time, specs.band, end)
    if specs.rise_time and report:
        t, y, _ = sampled(loop.curve(), None)
        after = int(np.argmax(y / final >= 0.1))
        deadline = (
            float(np.interp(0.1, y[after - 1 : after + 1] / final, t[after - 1 : after + 1]))
            + specs.rise_time
        )
        items.append(Curve([deadline] * 2, [0, 0.9 * final], "forbidden"))
        items.append(Label(deadline, 0.25 * final, "90 % by here", "forbidden"))
    if report and "step marks" in overlays:
        levels.append(1.27 * final * (1 + report.overshoot_pct / 100))
        x = replace(x, high=max(x.high, last_mark(report)))
    y_axis = Axis.fitting("Output y", "", levels, margin=0)
    items += scene.items
    if report and "step marks" in overlays:
        items += step_marks(loop.curve(), report, x.high)
    return replace(scene, x=x, y=y_axis, items=items)


def _settling_limit(
    loop: Loop, final: float, deadline: float, band: float, end: float
) -> list[Item]:
    """A gate that the response must pass. The band is too thin to see, so a miss is stressed."""
    t, y, _ = sampled(loop.curve(), None)
    outside = (t >= deadline) & (np.abs(y - final) > band * abs(final))
    missed = slice(
        int(outside.argmax()), len(t) - int(outside[::-1].argmax()) if outside.any() else 1
    )
    gate = np.array([0.1, band, band, math.nan, -0.25, -band, -band])
    return [
        Curve(
            [deadline, deadline, end, math.nan] * 2,
            final * (1 + np.append(gate, math.nan)),
            "forbidden",
        ),
        Curve(t[missed], np.where(outside, y, math.nan)[missed], "violation"),
        Label(deadline, 0.72 * final, f"within {100 * band:g} % from here", "forbidden"),
    ]


def effort(loop: Loop, specs: Specs | None = None) -> Scene:
    """The control effort u for a unit step in the reference.

    Parameters
    ----------
    loop : Loop
    specs : Specs, optional
        A limit on `effort` is shaded.

    Returns
    -------
    Scene

    Examples
    --------
    >>> ctl.panels.effort(ctl.Loop("1/(s(s + 1))", 2), ctl.Specs(effort=3)).title
    'Control effort'
    """
    note, until = "", _horizon(loop, specs)
    if not loop.open.dt and loop.impulses:
        note = "More zeros than poles: u starts with an impulse, drawn here filtered."
        fast = np.poly([-100 / until] * loop.impulses)
        loop = loop.smoothed(Transfer(fast[-1:], fast))
    scene = response(loop.curve("effort"), "Control effort", "Effort u", "effort", until)
    return replace(_limited(scene, specs.effort if specs else None), note=note)


def disturbance(loop: Loop, specs: Specs | None = None) -> Scene:
    """The output for a unit step disturbance w, added at the plant's input.

    Parameters
    ----------
    loop : Loop
    specs : Specs, optional
        A limit on `load_peak` is shaded.

    Returns
    -------
    Scene

    Examples
    --------
    >>> ctl.panels.disturbance(ctl.Loop("1/(s(s + 1))", 2)).title
    'Disturbance response'
    """
    scene = response(loop.curve("disturbance"), "Disturbance response", "Output y", "disturbance")
    return _limited(scene, specs.load_peak if specs else None)


def _limited(scene: Scene, limit: float | None) -> Scene:
    items: list[Item] = [scene.rule(y=0, style="axis"), *scene.items]
    if limit is None:
        return replace(scene, items=items)
    end, (bottom, top) = reach(scene.x)[1], reach(scene.y)
    near = 1.1 * math.copysign(
        min(limit, 2 * (scene.y.high - scene.y.low)), scene.y.high + scene.y.low
    )
    y = Axis.fitting(scene.y.name, "", [scene.y.low, scene.y.high, near], margin=0)
    return replace(scene, y=y, items=[box(0, end, limit, top), box(0, end, bottom, -limit), *items])
