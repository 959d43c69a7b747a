"""Small drawn machines that act out a response."""

import numpy as np
from numpy.typing import ArrayLike

from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import number
from ctlteach.views.machine_drawings import DRAWINGS, HEIGHT, WIDTH, Gauge, Motion
from ctlteach.views.scene import Axis, Item, Moving, Scene

_POSES = 360
# In steps of the reference from the start: what the scale always shows, and the most that it does.
_USUAL_SPAN, _WIDEST_SPAN = (-0.3, 1.9), (-2.0, 4.0)


def machine(
    kind: str,
    t: ArrayLike,
    y: ArrayLike,
    reference: ArrayLike | None = None,
    *,
    until: float | None = None,
    span: tuple[float, float] | None = None,
    unit: str = "",
    final: float | None = None,
    overshoot: bool = True,
    effort: ArrayLike | None = None,
    cart: ArrayLike | None = None,
    grade: ArrayLike | None = None,
    title: str | None = None,
) -> Scene:
    """A machine that plays the response y(t), as a panel for an explorer.

    Parameters
    ----------
    kind : str
        "car" (y is its speed), "parking" (a car's position), "spring" (the mass's position),
        "antenna" (its direction), "tank" (the level), "heater" (the temperature), "ball" (its
        height under the magnet) or "pendulum" (radians from upright, positive to the right).
    t, y : array_like
        Rising times, and the output at each.
    reference : float or array_like, optional
        Drawn as the target. For the pendulum it is the cart's target.
    until : float, optional
        The time at which to stop playing; by default the last.
    span : (float, float), optional
        The outputs at the left or bottom of the scale and at its right or top. Give it to hold the
        scale still, or reversed for a gap that grows downward.
    unit : str
        Written after the numbers on the scale.
    final, overshoot : float, bool
        Travel beyond the final value is shaded and named, if y settles or `final` is given. Pass
        `overshoot=False` where y is not a step response.
    effort, cart, grade : array_like, optional
        At each time: the control effort, drawn as a force, inflow, glow or field; the position of
        the pendulum's cart; the slope of the car's road in per cent.

    Returns
    -------
    Scene
        Its still shows the peak of the overshoot, or else the end.

    Examples
    --------
    >>> from ctlteach.views.machines import machine
    >>> t = np.linspace(0, 12, 601)
    >>> y = ctl.step_response(ctl.system("1/(s^2 + s + 1)"), t)
    >>> round(machine("antenna", t, y, reference=1).moment, 1)
    3.6
    """
    if kind not in DRAWINGS:
        raise ValueError(f"There is no machine {kind!r}. Choose from: {', '.join(DRAWINGS)}.")
    name, gauge, draw = DRAWINGS[kind]
    t = np.asarray(t, float)
    if t.ndim != 1 or t.size < 2 or not (np.diff(t) >= 0).all() or not t[0] < t[-1] < np.inf:
        raise ValueError("A machine needs two or more times, in rising order.")
    if until is not None and not until > t[0]:
        raise ValueError(f"until must come after the first time, {t[0]:g}.")
    output = _signal("y", y, t)
    # What the scale measures.
    read = _signal("cart", 0 if cart is None else cart, t) if kind == "pendulum" else output
    wanted = None if reference is None else _signal("reference", reference, t)
    end = min(t[-1], np.inf if until is None else until)
    settled = _settled(t, read, wanted, final) if overshoot else None
    peak = None if settled is None else _peak(t[t <= end], read[t <= end], settled)
    times = np.union1d(np.linspace(t[0], end, _POSES), [end if peak is None else peak])

    def played(values: Array) -> Array:
        return np.interp(times, t, values)

    low, high = span or _span(played(read), None if wanted is None else played(wanted))
    if not (np.isfinite([low, high]).all() and low != high):
        raise ValueError(f"span needs two different finite numbers, not {span}.")

    def share(values: ArrayLike) -> Array:
        return np.clip((np.asarray(values) - low) / (high - low), 0, 1)

    place = share(played(read))
    target = None if wanted is None else share(played(wanted))
    push = None if effort is None else played(_signal("effort", effort, t))
    motion = Motion(
        times,
        played(output),
        place,
        target,
        None if push is None else push / (np.abs(push).max() or 1),
        played(_signal("grade", 0 if grade is None else grade, t)),
    )
    items: list[Item] = []
    if settled is not None and peak is not None:
        items += _overshoot(gauge, motion, float(share(settled)))
    ends = np.array([read[0], played(read)[-1] if settled is None else settled])
    # Only the first mark has the unit, for which there is no room at a scale's far end.
    marked = zip(_marked(ends, target, low, high), (unit, ""), strict=False)
    items += gauge.scale({float(share(value)): number(value, name, 3) for value, name in marked})
    items += draw(motion)
    if wanted is not None and target is not None:
        level = "" if np.ptp(wanted) else " " + number(wanted[0], unit, 3)
        items += gauge.target(times, target, "target" + level)
    outside = times[np.abs(played(read) - (low + high) / 2) > 0.505 * abs(high - low)]
    return Scene(
        name if title is None else title,
        Axis("", "", 0, WIDTH),
        Axis("", "", 0, HEIGHT),
        items,
        equal=True,
        bare=True,
        moment=peak,
        note=f"Off the scale at t = {outside[0]:.3g}." if outside.size else "",
    )


def _signal(name: str, given: ArrayLike, t: Array) -> Array:
    values = np.asarray(given, float)
    if values.shape not in ((), t.shape):
        raise ValueError(f"{name} has {values.size} values for {t.size} times. Give one for each.")
    values = np.broadcast_to(values, t.shape)
    known = np.isfinite(values)
    if not known[0]:
        raise ValueError(f"{name} must start at a finite value.")
    # A response that overflows stays where it was last seen.
    return values[np.maximum.accumulate(np.arange(t.size) * known)].clip(-1e30, 1e30)


def _settled(t: Array, y: Array, reference: Array | None, final: float | None) -> float | None:
    """The final value, if this is a step response that has one."""
    if reference is not None and (np.ptp(reference) or reference[0] == y[0]):
        return None
    if final is not None:
        return final
    tail = y[min(np.searchsorted(t, t[-1] - 0.2 * (t[-1] - t[0])), len(t) - 2) :]
    travel = abs(y[-1] - y[0])
    return float(y[-1]) if np.ptp(tail) < 0.04 * travel and travel > 0.1 * np.ptp(y) else None


def _peak(t: Array, y: Array, final: float) -> float | None:
    """The time at which y is furthest beyond its final value, if that can be seen."""
    beyond = (y - final) * np.sign(final - y[0])
    return float(t[beyond.argmax()]) if beyond.max() > 0.01 * abs(final - y[0]) else None


def _span(y: Array, reference: Array | None) -> tuple[float, float]:
    step = 0.0 if reference is None else reference[np.abs(reference - y[0]).argmax()] - y[0]
    if reference is None or abs(step) <= 1e-9 * np.abs(reference).max():
        low, high = float(y.min()), float(y.max())
        margin = 0.15 * (high - low) or abs(high) or 1.0
        return low - margin, high + margin
    # Set by the reference, so that the target stays put while the design changes.
    steps = np.concatenate([(y - y[0]) / step, (reference - y[0]) / step, _USUAL_SPAN])
    ends = y[0] + step * np.clip([steps.min(), steps.max()], *_WIDEST_SPAN)
    return float(ends.min()), float(ends.max())


def _marked(y: Array, target: Array | None, low: float, high: float) -> list[float]:
    """The values to write on the scale: the start, and the end if there is no target."""
    taken, values = [] if target is None else list(target), []
    for value in y[[0, -1]] if target is None else y[:1]:
        at = (value - low) / (high - low)
        if 0 <= at <= 1 and np.abs(np.subtract(taken, at)).min(initial=1) > 0.2:
            taken.append(at)
            values.append(float(value) if abs(value) > 1e-4 * abs(high - low) else 0.0)
    return values


def _overshoot(gauge: Gauge, motion: Motion, final: float) -> list[Moving]:
    """A band that grows from the final value for as long as the machine goes further."""
    sign = np.sign(final - motion.place[0])
    furthest = final + sign * np.maximum.accumulate(sign * (motion.place - final)).clip(0)
    return gauge.band(motion.t, final, furthest, "overshoot")
