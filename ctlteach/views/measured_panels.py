"""Measurements, the models fitted to them, and what the models miss."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.frequency import frequency_response
from ctlteach.measured import MeasuredSweep, StepTest
from ctlteach.measured.fitting import FirstOrderFit, StepFit, SweepFit
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System
from ctlteach.models.typeset import decibels
from ctlteach.views.plots import show
from ctlteach.views.scene import Axis, Curve, Item, Markers, Scene
from ctlteach.views.still import Picture

_MOST_POINTS, _MOST_DOTS = 1200, 80


def _extremes(y: Array, most: int) -> Array:
    """The rows of the lowest and highest point in each short stretch, so that no peak is lost."""
    if len(y) <= most:
        return np.arange(len(y))
    size = 2 * len(y) // most + 1
    blocks = np.pad(y, (0, -len(y) % size), "edge").reshape(-1, size)
    first = size * np.arange(len(blocks))
    return np.union1d(first + blocks.argmin(axis=1), first + blocks.argmax(axis=1))


def _outline(x: Array, y: Array) -> tuple[Array, Array]:
    rows = _extremes(y, _MOST_POINTS)
    return x[rows], y[rows]


def _time_axis(test: StepTest) -> tuple[Axis, float]:
    """An axis in a unit that suits the record, and the seconds in that unit."""
    span = test.time[-1] - test.time[0]
    units = (("s", 1), ("ms", 1e-3), ("µs", 1e-6))
    unit, size = next((pair for pair in units if span > 0.1 * pair[1]), ("ns", 1e-9))
    return Axis("Time", unit, test.time[0] / size, test.time[-1] / size), size


def record(test: StepTest, fit: StepFit | None = None) -> Scene:
    """The output, with any fit. Spikes that were left out are crosses, kept within the frame."""
    x, size = _time_axis(test)
    t, y = _outline(test.time / size, test.output)
    axis = Axis.fitting("Output", test.output_unit, y)
    items: list[Item] = [Curve(t, y, "noise" if fit else "output", "measured")]
    if fit:
        order = "first order" if isinstance(fit, FirstOrderFit) else "second order"
        order += " with integrator" * fit.integrator
        # Dashed, or a good fit would hide the measurement.
        items.append(Curve(*_outline(test.time / size, fit.fitted), "output", order, dashed=True))
    if len(test.spikes[0]):
        at, heights = (values[:_MOST_DOTS] for values in test.spikes)
        items.append(
            Markers(at / size, heights.clip(y.min(), y.max()), "cross", "forbidden", "left out")
        )
    return Scene("Step test", x, axis, items)


def record_input(test: StepTest) -> Scene:
    x, size = _time_axis(test)
    levels = test.input_before + np.append(0, np.cumsum(test.step_sizes))
    t = np.repeat([test.time[0], *test.step_times, test.time[-1]], 2)[1:-1] / size
    axis = Axis.fitting("Input", test.input_unit, levels)
    title = "What was applied" if test.has_input else "What was assumed"
    return Scene(title, x, axis, [Curve(t, np.repeat(levels, 2), "effort")])


def residuals(fit: StepFit | SweepFit) -> Scene:
    if isinstance(fit, StepFit):
        x, size = _time_axis(fit.test)
        t, errors = _outline(fit.test.time / size, fit.residuals)
        y = Axis.fitting("Residual", fit.test.output_unit, errors, 0)
        curves = [Curve(t, errors, "disturbance")]
    else:
        x, curves = (
            _frequency_axis(fit.sweep),
            [Curve(*_outline(fit.w, fit.residuals_db), "disturbance", "dB")],
        )
        if fit.sweep.phase is not None:
            curves.append(Curve(*_outline(fit.w, fit.residuals_degrees), "comparison", "degrees"))
        y = Axis.fitting("Residual", "dB, °", *(curve.y for curve in curves), 0)
    scene = Scene("Measured less model", x, y)
    return replace(scene, items=[scene.rule(y=0, style="axis"), *curves])


def _frequency_axis(sweep: MeasuredSweep) -> Axis:
    return Axis("ω", "rad/s", sweep.w[0] / 1.1, sweep.w[-1] * 1.1, log=True)


@lru_cache(maxsize=4)
def _dots(sweep: MeasuredSweep) -> Array:
    return _extremes(sweep.gain, _MOST_DOTS)


def _turns(phase: Array, target: Array) -> float:
    """The whole turns that bring the start of one phase curve nearest to that of another."""
    return 360.0 * round(float(np.median((target - phase)[: len(phase) // 4 + 1])) / 360)


def sweep_panels(sweep: MeasuredSweep, model: System | None = None) -> list[Scene]:
    """The Bode magnitude of a sweep, and any phase; a model is drawn through the dots."""
    x, few = _frequency_axis(sweep), _dots(sweep)
    lines: list[list[Item]] = [[], []]
    if model is not None:
        w = np.geomspace(sweep.w[0], sweep.w[-1], 500)
        gain, phase = frequency_response(model, w)
        if sweep.phase is not None:
            phase = phase + _turns(np.interp(sweep.w[few], w, phase), sweep.phase[few])
        lines = [
            [Curve(w, decibels(gain + 1e-300), "loop", "model")],
            [Curve(w, phase, "loop")],
        ]
    parts = [("Magnitude", "dB", sweep.db, 10, "measured"), ("Phase", "°", sweep.phase, 45, "")]
    return [
        Scene(
            f"Bode {name.lower()}",
            x,
            replace(Axis.fitting(name, unit, y), step=step if np.ptp(y) > 2 * step else None),
            [Markers(sweep.w[few], y[few], "dot", "noise", label), *line],
        )
        for (name, unit, y, step, label), line in zip(parts, lines, strict=True)
        if y is not None
    ]


def with_sweep(scene: Scene, loop: Loop, sweep: MeasuredSweep) -> Scene:
    """A Bode or Nichols panel of `loop`, with dots for the loop that has the measured plant.

    Any other panel comes back as it is.
    """
    axes = (scene.x.name, scene.y.name)
    if not scene.title.startswith(("Bode", "Nichols")) or (sweep.phase is None and "Phase" in axes):
        return scene
    few = _dots(sweep)
    w = sweep.w[few]
    gain, phase = frequency_response(loop.parts[1] * loop.parts[2], w)
    values = {"ω": w, "Magnitude": decibels(gain * sweep.gain[few] + 1e-300)}
    if sweep.phase is not None:
        phase = phase + sweep.phase[few]
        values["Phase"] = phase + _turns(phase, frequency_response(loop.open, w)[1])
    dots = Markers(values[axes[0]], values[axes[1]], "dot", "noise", "measured")
    x, y = scene.x, scene.y
    if x.log:
        x = replace(x, low=min(x.low, w[0]), high=max(x.high, w[-1]))
    if y.name == "Phase":
        low = min(y.low, max(values["Phase"].min() - 10, y.low - 200))
        # A longer axis needs a wider margin, or the dots touch the top of the frame.
        y = replace(y, low=low, high=y.high + 0.1 * (y.low - low))
    return replace(scene, x=x, y=y, items=[dots, *scene.items])


def plot_measured(data: StepTest | MeasuredSweep | StepFit | SweepFit) -> Picture:
    """Plot a step test or a sweep as it was read, or a fit over its data with its residuals.

    Parameters
    ----------
    data
        What `read_step_test` or `read_sweep` returned, or a fit to it.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> t = np.linspace(0, 10, 200)
    >>> rows = "".join(f"{x},{int(x > 1)},{max(1 - np.exp(1 - x), 0)}\\n" for x in t)
    >>> import io
    >>> test = ctl.read_step_test(io.StringIO("time,input,output\\n" + rows))
    >>> figure = ctl.plot_measured(test)
    """
    if isinstance(data, StepTest):
        return show(record(data), record_input(data))
    if isinstance(data, MeasuredSweep):
        return show(*sweep_panels(data))
    if isinstance(data, StepFit):
        return show(record(data.test, data), residuals(data))
    if isinstance(data, SweepFit):
        return show(*sweep_panels(data.sweep, data.system), residuals(data), layout="ABC")
    raise ValueError("Give a step test, a sweep, or a fit to one of them.")
