"""One-line still plots for lessons and reports. Each returns a matplotlib figure."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from numpy.typing import ArrayLike

from ctlteach.analysis.bode import PHASE_SPREAD
from ctlteach.analysis.branches import trace
from ctlteach.analysis.closed_loop import PADE_ORDER, ImproperLoop, Loop
from ctlteach.analysis.parameter_locus import parameters_with, typed_loop
from ctlteach.analysis.response import step_curve
from ctlteach.analysis.specs import Specs
from ctlteach.analysis.step import check_band, measure
from ctlteach.models.systems import System, Systems, system
from ctlteach.models.typeset import number
from ctlteach.views import (
    locus_panel,
    nichols_panel,
    nyquist_panel,
    plane,
    time_panels,
)
from ctlteach.views.bode_scenes import bode_scenes, margin_scenes
from ctlteach.views.family import over_family
from ctlteach.views.marks import last_mark, step_marks
from ctlteach.views.parameter_locus import parameter_locus
from ctlteach.views.scene import Axis, Curve, Handle, Item, Scene, Table, joined
from ctlteach.views.several import coloured, labelled, together
from ctlteach.views.still import Picture, paint

_MOST_CURVES = 200


def show(
    *panels: Scene | Table, layout: str | None = None, size: tuple[float, float] | None = None
) -> Picture:
    """Draw panels together as one still figure.

    Parameters
    ----------
    *panels : Scene or Table
    layout : str, optional
        Rows of letters, A for the first panel: "A;B" stacks two, "AB;AC" has one beside two.
    size : (float, float), optional
        Width and height in inches.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = ctl.show(ctl.panels.step(ctl.Loop("1/(s(s + 1))")), size=(5, 3))
    """
    return paint(panels, layout=layout, size=size)


def plot_step(
    systems: Systems,
    until: float | None = None,
    title: str = "Step response",
    name: str = "Output",
    *,
    marks: bool = False,
    band: float = 0.01,
) -> Picture:
    """Plot the unit-step response of a system, or of several.

    Parameters
    ----------
    systems : system, list or {label: system}
        For a loop, give the closed loop, `feedback(L)`. Those that settle set the scales.
    until : float, optional
        The last time shown, in seconds.
    title, name : str
        The plot's title and the name of its vertical axis.
    marks : bool
        Mark the rise time (10-90 %), peak, overshoot and settling time of a single system.
    band : float
        The settling band of the marks, as a fraction of the final value.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = ctl.plot_step("4/(s^2 + 2s + 4)", marks=True)
    """
    check_band(band)
    if until is not None and not (isinstance(until, Real) and 0 < until < math.inf):
        raise ValueError(f"until is the last time to show, in seconds above zero, not {until!r}.")
    curves = labelled(systems, _MOST_CURVES).each(step_curve)
    if marks and len(curves) > 1:
        raise ValueError("Marks fit one response only. Plot each system by itself.")
    leading = [curve for curve in curves.values() if not curve.trouble] or list(curves.values())
    report = measure(leading[0], band) if marks else None
    times = [time_panels.sampled(curve)[2] for curve in leading]
    until = until or max(*times, last_mark(report) if report else 0)
    frames = [time_panels.response(curve, title, name, until=until).y for curve in leading]
    low, high = min(y.low for y in frames), max(y.high for y in frames)
    drawn = {label: time_panels.sampled(curve, until)[:2] for label, curve in curves.items()}
    # A runaway gets some room to show which way it goes.
    room = (high - low) / 2
    held = [y[t <= until].clip(low - room, high + room) for t, y in drawn.values()]
    levels = [[low, high], *(held if len(leading) < len(curves) else ())]
    if report:  # Room above the peak for its labels.
        levels.append([1.22 * report.final_value * (1 + report.overshoot_pct / 100)])
    y = Axis.fitting(name, "", *levels, margin=0)
    items = step_marks(leading[0], report, until) if report else []
    scene = Scene(title, Axis("Time", "s", 0, until), y, items)
    return show(coloured(scene, curves, [Curve(*points) for points in drawn.values()]))


def plot_signals(t: ArrayLike, **panels: Mapping[str, ArrayLike] | ArrayLike) -> Picture:
    """Plot signals against time, with one panel for each keyword.

    Parameters
    ----------
    t : array
        Times in seconds.
    **panels : array or {label: array}
        The keyword names the panel; an underscore in it is shown as a space.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = ctl.plot_signals([0, 1, 2], Speed={"open": [0, 1, 2], "closed": [0, 1, 1]})
    """
    if not panels:
        raise ValueError("Name at least one signal, as in plot_signals(t, Output=y).")
    named: dict[str, Any] = {
        name.replace("_", " "): curves if isinstance(curves, Mapping) else {"": curves}
        for name, curves in panels.items()
    }
    if not all(named.values()):
        raise ValueError('There is nothing to plot. Give a signal, or several as {"name": values}.')
    return show(*(time_panels.signals(t, curves, name=name) for name, curves in named.items()))


def plot_bode(
    systems: Systems,
    w: ArrayLike | None = None,
    *,
    asymptotes: bool = False,
    ramp: float = PHASE_SPREAD,
) -> Picture:
    """Plot the Bode magnitude in dB and the continuous phase in degrees.

    Parameters
    ----------
    systems : system, list or {label: system}
    w : array, optional
        Frequencies in rad/s; by default, those round the break frequencies.
    asymptotes : bool
        Add the straight-line approximations, dashed. Dead time adds its exact phase to them.
    ramp : float
        A real root's straight-line phase runs from its break frequency divided by `ramp` to
        that times `ramp`: 5 in this course, 10 in many books. A complex pair's is a step.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = ctl.plot_bode("10(s + 1)/(s(s + 10))", asymptotes=True, ramp=10)
    """
    return show(*bode_scenes(labelled(systems, _MOST_CURVES), w, asymptotes, ramp), layout="A;B")


def plot_margins(L: Systems) -> Picture:
    """Plot the Bode magnitude and phase of a loop, with its margins marked.

    Parameters
    ----------
    L : system, list or {label: system}
        The loop transfer function, gain included, for negative feedback.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = ctl.plot_margins("4/(s + 1)^3")
    """
    return show(*together(labelled(L), margin_scenes), layout="A;B")


def plot_locus(
    L: Systems,
    gain: float = 1,
    overlays: Collection[str] = (),
    specs: Specs | None = None,
    title: str = "Root locus",
    *,
    close_up: bool | None = None,
    against: str | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> Picture:
    """Plot the root locus of 1 + K L = 0, in s or in z, with arrows of rising gain.

    Parameters
    ----------
    L : system, list or {label: system}
        The loop without the gain K.
    gain : float
        The K whose closed-loop poles are marked. A negative one draws the negative locus.
    overlays : collection of str
        Any of "real axis", "asymptotes", "departure", "breakaways", "crossings", "test point",
        and "grid" for lines of constant damping ratio and natural frequency.
    specs : Specs, optional
        Where a dominant pair would miss them is shaded.
    title : str
    close_up : bool, optional
        Add a panel round the slow roots; by default, only if they crowd together.
    against : str, optional
        A symbol in the text of L. The locus is then against that, at the fixed `gain`, beside the
        closed loop's step response. It must enter the characteristic equation linearly.
    parameters : dict, optional
        The symbols' values, as for `system`. That of `against` is marked, and is 1 unless given.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = ctl.plot_locus("1/(s(s + 2)(s + 5))", 20, overlays=["grid", "crossings"])
    >>> figure = ctl.plot_locus("4/(s(s + a))", against="a", parameters={"a": 2})
    """
    overlays = _chosen(overlays, locus_panel.OVERLAYS, "overlay")
    if against is not None:
        loop_at, name, value = typed_loop(L, against, parameters, gain)
        shown = parameter_locus(loop_at, name, value, specs=specs, overlays=overlays)
        step = time_panels.step(loop_at(value), specs, ["step marks"])
        scenes = [shown, replace(step, title=f"Step response at {name} = {number(value)}")]
        family = labelled(system(L, parameters=parameters_with(against, parameters)))
        scenes = [over_family(one, family.each(lambda own: Loop(own, gain))) for one in scenes]
        scenes[0] = replace(scenes[0], title=shown.title if title == "Root locus" else title)
        close = [locus_panel.close_up(shown)] if close_up else []
        return show(*scenes, *close, layout="AB;AC" if close else "AB", size=(9.0, 4.2))
    family = labelled(L if parameters is None else system(L, parameters=parameters))
    (scene,) = together(
        family, lambda own: [_locus(own, gain, overlays, specs)], lambda own: _drawable(own, gain)
    )
    scene = replace(scene, title=title)
    if len(family) == 1 and locus_panel.is_crowded(scene) if close_up is None else close_up:
        return show(scene, locus_panel.close_up(scene), layout="AAABB", size=(9.0, 4.2))
    return show(scene, size=(6.5, 4.2))


def _locus(L: System, gain: float, overlays: Collection[str], specs: Specs | None) -> Scene:
    loop = _drawable(L, gain)
    if isinstance(loop, ImproperLoop):
        if overlays or specs:
            raise ValueError(
                "An improper loop's locus is drawn without overlays or specifications. Leave them "
                "out; ctl.locus_report(L) has its construction."
            )
        return _improper_locus(loop)
    scene = locus_panel.root_locus(loop, abs(gain), specs=specs, overlays=overlays)
    items = [item for item in scene.items if not isinstance(item, Handle)]
    scene = replace(scene, items=items)
    if loop.open.dt and loop.rational is not loop.open:
        scene = replace(scene, note=f"Dead time drawn by a Padé model of order {PADE_ORDER}")
    return scene


def _drawable(L: System, gain: float = 1) -> Loop:
    loop = Loop(L, gain)
    return ImproperLoop(L, gain) if loop.open.relative_degree < 0 and not loop.open.dt else loop


def _improper_locus(loop: Loop) -> Scene:
    model = loop.rational
    branches = trace(model)
    meetings = [s for s, _ in branches.meetings]
    scene = plane.plane("Root locus", [*model.poles, *(1.6 * model.zeros), *loop.poles, *meetings])
    points = joined(list(branches.points.T))
    items: list[Item] = [
        Curve(points.real, points.imag, "loop", arrows=2),
        plane.roots(model.poles, "cross"),
        plane.roots(model.zeros, "ring"),
        plane.roots(loop.poles, "square", "loop", "closed-loop poles"),
    ]
    return replace(scene, items=[*scene.items, *items])


def plot_nyquist(L: Systems, *, scale: str = "auto") -> Picture:
    """Plot the image of the whole Nyquist contour, from which N can be counted.

    The contour runs clockwise and passes to the right of poles on the imaginary axis. N counts
    clockwise encirclements of -1, and Z = N + P.

    Parameters
    ----------
    L : system, list or {label: system}
        The loop transfer function, gain included, for negative feedback.
    scale : {"auto", "true", "squeezed"}
        A squeezed plane is true within the unit circle and brings infinity in to a rim, so that
        the arcs at infinity show. "auto" squeezes only if the curve is too large to show whole.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = ctl.plot_nyquist("4/(s(s + 1)^2)")
    """
    scales = {"auto": "", "true": "true scale", "squeezed": "squeezed"}
    _chosen([scale], list(scales), "scale")
    family = labelled(L)

    def draw(own: System) -> list[Scene]:
        return [nyquist_panel.nyquist(_drawable(own), overlays=[scales[scale]])]

    if scale == "auto" and len(family) > 1:
        # All must be on one plane.
        squeezed = any(own.x.ticks is not None for (own,) in family.each(draw).values())
        scale = "squeezed" if squeezed else "true"
    return show(*together(family, draw, _drawable), size=(6.5, 4.6))


def plot_nichols(
    L: Systems, specs: Specs | None = None, contours: Collection[str] = ("T",)
) -> Picture:
    """Plot the Nichols chart of a loop, with its margins and frequencies (rad/s) marked.

    Parameters
    ----------
    L : system, list or {label: system}
        The loop transfer function, gain included, for negative feedback.
    specs : Specs, optional
        Limits on |S| and |T| are drawn as contours.
    contours : collection of {"S", "T"}
        The families of closed-loop magnitude that are drawn behind the curve.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = ctl.plot_nichols("2/(s(s + 1)(s + 2))")
    """
    families = _chosen(contours, ("S", "T"), "contour")
    scenes = together(
        labelled(L), lambda own: [nichols_panel.nichols(Loop(own), specs=specs, contours=families)]
    )
    return show(*scenes, size=(7.0, 4.6))


def _chosen(given: Collection[str], options: Sequence[str], kind: str) -> tuple[str, ...]:
    names = (given,) if isinstance(given, str) else tuple(given)
    for name in names:
        if name not in options:
            raise ValueError(f"There is no {kind} {name!r}. Choose from: {', '.join(options)}.")
    return names
