"""`simulate`, and its result, which draws itself."""

import math
import numbers
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ctlteach.analysis.actuator import NO_LIMITS, Actuator, checked_limits
from ctlteach.analysis.diagram import RUNAWAY
from ctlteach.analysis.inputs import read_input
from ctlteach.analysis.rig import MAX_STEPS, TOLERANCE, Rig, model_of
from ctlteach.design.sampled_loop import digital
from ctlteach.models.checks import real_array, require_positive, require_real
from ctlteach.models.controllers import Section
from ctlteach.models.polynomial import MAX_ORDER, Array
from ctlteach.models.systems import System, as_transfer, check_sample_time, system
from ctlteach.models.typed import clock_of
from ctlteach.views.scene import Axis, Curve, Item, Markers, Scene

if TYPE_CHECKING:
    from ctlteach.views.still import Picture

# With more doubt than this in the output, a run is refused.
_MOST_DOUBT = 0.01
# With more samples than this, their dots would hide the curve.
_MOST_DOTS = 65


@dataclass(frozen=True, repr=False, eq=False)
class Simulation:
    """The signals of one run against `t`. In a notebook it shows itself as a plot.

    `r` is the reference, `y` the output and `error` is r - y. The controller sees `measured` and
    asks for `demand`; the actuator gives `u`, to which the `load` is added.
    """

    t: Array
    r: Array
    y: Array
    u: Array
    demand: Array
    measured: Array
    load: Array
    note: str = ""
    _limits: tuple[float, float] = NO_LIMITS
    _dt: float = 0.0
    _held: bool = False
    _closed: bool = True

    @classmethod
    def of(cls, rig: Rig, t: Array, signals: dict[str, Array], note: str) -> "Simulation":
        names = ("reference", "y", "u", "demand", "measured", "load")
        r, y, u, demand, measured, load = (signals[name] for name in names)
        if np.abs(y[-1]) + np.abs(demand[-1]) > RUNAWAY / 1e6:
            note = "The response runs away, and is frozen before it overflows."
        kind = rig.actuator.limits, rig.dt, rig.actuator.held, "controller" in rig.blocks
        return cls(t, r, y, u, demand, measured, load, note, *kind)

    @property
    def error(self) -> Array:
        return self.r - self.y

    def __repr__(self) -> str:
        fields = "t, r, y, error, u, demand, measured and load"
        return f"Simulation of {self.t[-1]:g} s, with fields {fields}. {self.note}".strip()

    def scenes(self, until: float = math.inf) -> tuple[Scene, Scene]:
        """The output and the effort, as panels for `ctl.show`, framed up to a time."""
        t, x = self.t, Axis("Time", "s", 0, min(until, float(self.t[-1])))
        seen = slice(max(int(np.searchsorted(t, until, "right")), 1))
        asked = "reference" if self._closed else "input"
        shown = [Curve(t, self.r, "reference", asked)] if self.r.any() else []
        shown.append(self._curve(self.y, "output", "output" if shown else "", self._held))
        output: list[Item] = [*shown]
        if self._dt and not self._held and x.high <= _MOST_DOTS * self._dt:
            samples = self._dt * np.arange(int(t[-1] / self._dt + 1e-9) + 1)
            if len(t) > 4 * len(samples):
                output.append(Markers(samples, np.interp(samples, t, self.y), "dot", "output"))
        y = Axis.fitting("Output y", "", self.y[seen], self.r[seen], 0)
        u = Axis.fitting("Effort u", "", self.u[seen], self.load[seen], 0)
        effort: list[Item] = []
        limited = not np.allclose(self.demand, self.u, atol=1e-3 * (u.high - u.low))
        if limited:
            # The demand is there to show windup, and must not flatten the effort.
            room = (u.high - u.low) / 2
            near = self.demand[seen].clip(u.low - room, u.high + room)
            u = Axis.fitting("Effort u", "", self.u[seen], self.load[seen], near, 0)
            effort.append(self._curve(self.demand, "noise", "demand", self._held))
        for limit in self._limits:
            if math.isfinite(limit):
                effort.append(Curve([0, t[-1]], [limit] * 2, "forbidden", dashed=True))
        if self.load.any():
            effort.append(Curve(t, self.load, "disturbance", "load disturbance", dashed=True))
        label = "effort" if limited or self.load.any() else ""
        effort.append(self._curve(self.u, "effort", label, self._held))
        title = "Response" if self._closed else "Response without feedback"
        return Scene(title, x, y, output, note=self.note), Scene("Control effort", x, u, effort)

    def _curve(self, values: Array, style: str, label: str, stairs: bool) -> Curve:
        t = self.t
        if stairs:
            t, values = np.repeat(t, 2)[1:], np.repeat(values, 2)[:-1]
        return Curve(np.append(t[0], t), np.append(values[0] if t[0] else 0, values), style, label)

    def plot(self) -> "Picture":
        """The output beside the effort, as a matplotlib figure."""
        from ctlteach.views.still import paint

        plain = not self._closed and np.array_equal(self.u, self.r) and not self.load.any()
        return paint(self.scenes()[: 1 if plain else 2])

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        return self.plot()._repr_mimebundle_()


def simulate(
    plant: System,
    controller: System | None = None,
    t: Any = None,
    *,
    reference: Any = "step",
    load: Any = 0,
    noise: Any = 0,
    sensor: System = 1,
    prefilter: System = 1,
    feedforward: System = 0,
    inner: System = 0,
    inner_controller: System = 1,
    limits: float | tuple[float, float] | None = None,
    anti_windup: bool | float = False,
    rate_limit: float | None = None,
    dead_zone: float = 0,
    relay: float | None = None,
    hysteresis: float = 0,
    quantum: float = 0,
    effort_quantum: float = 0,
    dt: float | None = None,
) -> Simulation:
    """Simulate a loop from rest at t = 0, with any input and whatever is not linear.

    The controller asks for C_i (C (F r - H y - noise) - H_i y) + C_ff r. That demand passes the
    dead zone or relay, the quantiser, the limits and the rate limit, and becomes the effort u.

    Parameters
    ----------
    plant, controller : system
        G and C, continuous or sampled, with any dead time. A sampled controller holds its output.
        The controller 1 is unity feedback; with none, the reference drives the plant directly.
        A list such as [70, ctl.Lead(2, 10)] is a product. An ideal derivative, as in "2 + 3s",
        needs a linear, continuous loop. Its impulse acts, but is left out of u.
    t : float or array, optional
        A duration in seconds, or the times wanted. Their spacing does not set the accuracy: the
        step inside is halved until the output moves by under 0.03 % of its largest value.
    reference, load, noise : str, float, array or function
        "step", "ramp", "parabola", "sine" or "impulse"; a formula such as "2sin(3t)" or
        "0.5 step(t - 4)"; the size of a step; a value for each time; or a function of t. The load
        disturbance adds to the plant's input, and the noise to the measurement. To see either
        alone, give reference=0. An impulse acts, but is itself left out of the signals.
    sensor, prefilter, feedforward, inner, inner_controller : system
        H, F, C_ff, H_i and C_i. Rate feedback is inner="0.5s"; a C_i in z samples it.
    limits : float or (low, high)
        Where the actuator saturates; 2 means ±2.
    anti_windup : bool or float
        Back-calculation, for any controller. A number is the tracking time in seconds.
    rate_limit : float
        The fastest that u can change, in its units per second.
    dead_zone : float
        A demand within ± this gives nothing, and a larger one is less by this much.
    relay, hysteresis : float
        u = ±relay, switching as the demand passes ±hysteresis. It starts at +relay.
    quantum, effort_quantum : float
        The measurement, or the effort, is rounded to multiples of this.
    dt : float, optional
        The sample period in seconds, for text in z. As in the studio, C, F, C_ff and C_i go from s
        to z by Tustin's method, and the inner loop is sampled too.

    Returns
    -------
    Simulation
        It has `t`, `r`, `y`, `error`, `u`, `demand`, `measured` and `load`, and `plot()`.

    Examples
    --------
    >>> run = ctl.simulate("1/(s(s + 1))", 2, 30, reference="ramp")
    >>> round(float(run.error[-1]), 3)
    0.5
    >>> run = ctl.simulate("1/(s(s + 1))", "70(s + 2)/(s + 10)", limits=5)
    >>> float(run.demand[0]), float(run.u[0])
    (70.0, 5.0)
    """
    usual = {
        "sensor": (sensor, 1), "prefilter": (prefilter, 1), "feedforward": (feedforward, 0),
        "inner": (inner, 0), "inner_controller": (inner_controller, 1),
    }  # fmt: skip
    blocks: dict[str, Any] = {
        name: block
        for name, (block, default) in usual.items()
        if block is not None and not (isinstance(block, numbers.Real) and block == default)
    }
    if isinstance(controller, np.ndarray | list | range) and not any(
        isinstance(part, Section) for part in np.ravel(controller)[:MAX_ORDER]
    ):
        raise ValueError("The second argument is the controller. Give the times as t=...")
    if controller is not None:
        blocks["controller"] = controller
    elif "sensor" in blocks or quantum or not np.array_equal(noise, 0):
        raise ValueError("Without a controller nothing is fed back. Give 1 for unity feedback.")
    else:
        blocks["sensor"] = 0
    blocks = {"plant": plant} | blocks
    blocks = blocks if dt is None else _sampled(blocks, dt)
    times, duration = _checked_times(t)
    signals = {"reference": reference, "load": load, "noise": noise}
    inputs = {name: read_input(signal, name, times) for name, signal in signals.items()}
    sizes = {
        "dead_zone": dead_zone, "hysteresis": hysteresis, "quantum": quantum,
        "effort_quantum": effort_quantum, "anti_windup": anti_windup,
    }  # fmt: skip
    require_real(**sizes)
    require_positive(**{name: float(size) for name, size in sizes.items() if size})
    for name, size in (("relay", relay), ("rate_limit", rate_limit)):
        if size is not None and (name == "relay" or not np.array_equal(size, math.inf)):
            require_positive(**{name: size})
    if hysteresis and not relay:
        raise ValueError("The hysteresis is the relay's. Give its level too, such as relay=1.")
    if isinstance(limits, numbers.Real):
        limits = -float(limits), float(limits)
    actuator = Actuator(
        checked_limits(NO_LIMITS if limits is None else limits), float(rate_limit or math.inf),
        float(dead_zone), float(relay or 0), float(hysteresis), float(effort_quantum),
    )  # fmt: skip
    rig = Rig(blocks, inputs, actuator, anti_windup=anti_windup, quantum=quantum)
    if times is None:
        times = rig.times(duration or _round(rig.duration()), 2000)
    values, doubt = rig.run(times)
    if not doubt < _MOST_DOUBT:
        raise ValueError(
            f"Even with {MAX_STEPS:,} steps the result depends on their length: the loop is very "
            "fast for so long a run, or so sensitive that small errors grow. Simulate a shorter "
            "time."
        )
    return Simulation.of(rig, times, values, doubt_note(doubt, TOLERANCE))


def _sampled(blocks: dict[str, Any], dt: float) -> dict[str, Any]:
    check_sample_time(dt)
    read = {
        name: system(block, dt=clock_of(block, dt)) if isinstance(block, str) else block
        for name, block in blocks.items()
    }
    # The last block before the plant holds the effort.
    if "inner" in read or "controller" not in read:
        read.setdefault("inner_controller", 1)
    for name, block in read.items():
        if name not in ("plant", "sensor", "inner"):
            read[name] = block = digital(as_transfer(model_of(block)), dt)
        if (own := getattr(block, "dt", 0)) and not math.isclose(own, dt):
            raise ValueError(f"A block is sampled every {own:g} s, but dt is {dt:g}. Leave dt out.")
    return read


def doubt_note(doubt: float, tolerance: float) -> str:
    return f"The output is uncertain by {100 * doubt:.1g} %." if doubt > tolerance else ""


def _round(duration: float) -> float:
    """The next duration whose steps are round, and so meet a typed dead time or instant."""
    unit = 10.0 ** math.floor(math.log10(duration))
    return next(k * unit for k in (1, 2, 2.5, 4, 5, 8, 10) if k * unit >= 0.9 * duration)


def _checked_times(t: Any) -> tuple[Array | None, float]:
    """The times, or else the duration; 0 if neither is given."""
    if t is None:
        return None, 0.0
    times = real_array(t, "times")
    flat = times.ravel()
    if not (
        times.ndim < 2
        and 1 <= len(flat) <= MAX_STEPS // 2 + 1
        and flat[0] >= 0
        and 1e-30 < flat[-1] < 1e30
        and np.all(np.diff(flat) > 0)
    ):
        raise ValueError(
            f"Give t as a duration in seconds, or as up to {MAX_STEPS // 2:,} rising times from 0, "
            "such as np.linspace(0, 10, 1001)."
        )
    return (flat, 0.0) if times.ndim else (None, float(times))
