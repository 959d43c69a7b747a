"""One feedback loop and everything that is asked of it, each computed once and on demand."""

import math
import operator
from functools import cached_property, reduce

import numpy as np

from ctlteach.analysis.crossings import sweep_of
from ctlteach.analysis.frequency import LogResponse, from_axis, to_axis
from ctlteach.analysis.loop import LoopReport, loop_report, report_on, stable_gains, typical_gain
from ctlteach.analysis.response import StepCurve, step_curve
from ctlteach.analysis.step import NoFinalValue, StepReport, measure
from ctlteach.models import polynomial
from ctlteach.models.checks import require_real
from ctlteach.models.delay import DelaySystem
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import AnySystem, System, as_delay_system, as_transfer, to_system
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import significant
from ctlteach.models.zform import ZForm

PADE_ORDER = 3
# A sampled delay longer than this has too many poles to draw, and gets a Pade model too.
_MOST_SAMPLES = 60
_ILL_POSED = "The loop is ill-posed: 1 + L is zero. Change the gain."
# Which of (plant, controller, sensor) lie on the forward path of each closed-loop signal.
_PATHS = {
    "output": (True, True, False),
    "effort": (False, True, False),
    "disturbance": (True, False, False),
    "S": (False, False, False),
    "T": (True, True, True),
}


class Loop:
    """A plant and a controller under negative feedback, with a sensor in the return path.

    It has the loop's `report`, the closed-loop `poles`, `step()` and `steady_error(power)`.
    `closed(name)` gives a closed-loop system: "output" and "effort" from the reference,
    "disturbance" from the plant's input to the output, and "S" and "T".

    Parameters
    ----------
    plant, controller, sensor : system
        G, C and H, so that the loop transfer function is L = C G H.

    Examples
    --------
    >>> loop = ctl.Loop("1/(s(s + 1))", 1)
    >>> round(loop.report.phase_margin), round(loop.step().overshoot_pct)
    (52, 16)
    """

    def __init__(self, plant: System, controller: System = 1, sensor: System = 1) -> None:
        self.parts = (as_transfer(plant), as_transfer(controller), as_transfer(sensor))
        self.open = self.parts[0] * self.parts[1] * self.parts[2]
        self._curves: dict[str, StepCurve] = {}
        self._steps: dict[float, StepReport | None] = {}

    @property
    def plant(self) -> AnySystem:
        return to_system(self.parts[0])

    @property
    def controller(self) -> AnySystem:
        return to_system(self.parts[1])

    @property
    def sensor(self) -> AnySystem:
        return to_system(self.parts[2])

    @property
    def blocks(self) -> dict[str, Transfer]:
        """Every block of the diagram, by name."""
        return dict(zip(("plant", "controller", "sensor"), self.parts, strict=True))

    def replaced(self, **blocks: System) -> "Loop":
        """The same design with these blocks in place of its own."""
        return Loop(**self.blocks | blocks)

    @property
    def impulses(self) -> int:
        """How many times the effort differentiates the reference: with any, u is unbounded."""
        return max(-self.parts[1].relative_degree, 0)

    def smoothed(self, lag: Transfer) -> "Loop":
        """The design with this filter on whatever differentiates, so that u can be drawn."""
        return self.replaced(controller=self.parts[1] * lag)

    @cached_property
    def report(self) -> LoopReport:
        return loop_report(self.open)

    @cached_property
    def rational(self) -> Transfer:
        """The open loop, with Pade's model in place of any dead time or long sampled delay."""
        if self.open.dt and self.open.form.lag > _MOST_SAMPLES:
            return Transfer.sampled(self.open.form.pade(PADE_ORDER), self.open.dt)
        if not self.open.delay:
            return self.open
        return as_transfer(as_delay_system(self.open).pade(PADE_ORDER))

    @cached_property
    def poles(self) -> Array:
        """The closed-loop poles; with dead time or a long delay, those of the Pade model."""
        if self.open.dt:
            self.open.require_digits()
            form = self.rational.form.feedback(ZForm.of([1], [1]))
            return form.roots(form.den)
        return polynomial.roots(self.rational.characteristic)

    def _closed(self, name: str) -> Transfer | DelaySystem:
        if name not in _PATHS:
            raise ValueError(f"There is no signal {name!r}. Choose from: {', '.join(_PATHS)}.")
        num, delay, loop = np.ones(1), 0.0, self.open
        if loop.dt:
            return self._closed_sampled(_PATHS[name])
        for part, forward in zip(self.parts, _PATHS[name], strict=True):
            num = np.convolve(num, part.num if forward else part.den)
            delay += part.delay if forward else 0
        if loop.delay:
            return DelaySystem([(delay, num)], [(0.0, loop.den), (loop.delay, loop.num)])
        den = loop.characteristic
        if den[0] == 0:
            raise ValueError(_ILL_POSED)
        return Transfer(polynomial.trim(num), den)

    def _closed_sampled(self, path: tuple[bool, ...]) -> Transfer:
        forward, back = (
            reduce(
                operator.mul,
                (part.form for part, ahead in zip(self.parts, path, strict=True) if ahead == side),
                ZForm.of([1], [1]),
            )
            for side in (True, False)
        )
        closed = forward.feedback(back)
        if not closed.den[0]:
            raise ValueError(_ILL_POSED)
        return Transfer.sampled(closed, self.open.dt)

    def closed(self, name: str = "output") -> AnySystem:
        closed = self._closed(name)
        return closed if isinstance(closed, DelaySystem) else to_system(closed)

    def curve(self, name: str = "output") -> StepCurve:
        if name not in self._curves:
            self._curves[name] = step_curve(self._closed(name))
        return self._curves[name]

    def step(self, band: float = 0.01) -> StepReport | None:
        """The output's step metrics; None unless the loop is stable and the output moves."""
        if band not in self._steps:
            try:
                self._steps[band] = measure(self.curve(), band) if self.report.stable else None
            except NoFinalValue:
                self._steps[band] = None
        return self._steps[band]

    def steady_error(self, power: int = 0) -> float:
        """The limit of r - y for the reference t**power/power!, provided the loop is stable."""
        if power not in range(11):
            raise ValueError(f"The power is 0 for a step, 1 for a ramp, and so on; not {power!r}.")
        closed = self._closed("output")
        closed = (
            as_transfer(closed.pade(int(power) + 1)) if isinstance(closed, DelaySystem) else closed
        )
        closed.require_digits()
        num, den = closed.form.near_one if closed.dt else (closed.num, closed.den)
        gain, integrators = Transfer(polynomial.add(den, -num), den).low_frequency
        if gain == 0 or -integrators > power:
            return 0.0
        unit = (closed.dt or 1) ** power
        return gain * unit if -integrators == power else math.copysign(math.inf, gain)

    def peak(self, name: str, low: float = 0, high: float = math.inf) -> float:
        """The largest |S| or |T| between two frequencies."""
        require_real(low=low, high=high)
        if name not in ("S", "T") or not 0 <= low <= high:
            raise ValueError('Ask for the peak of "S" or "T", with 0 <= low <= high in rad/s.')
        if self.open.is_zero:
            return float(name == "S")
        dt = self.open.dt
        low, high = (
            math.inf if math.isinf(w) or w * dt >= math.pi else float(to_axis(np.array(w), dt))
            for w in (low, high)
        )
        return sweep_of(self.open.in_half_plane).peak(name == "T", low, high)[0]

    @cached_property
    def pace(self) -> float:
        """A frequency typical of the loop: its crossover, or failing that a corner."""
        if self.report.crossover:
            return self.report.crossover
        turning = [w for w, _ in self.report.phase_crossovers if w]
        if turning or self.open.is_zero:
            return turning[0] if turning else 1.0
        low, high = LogResponse(self.open.in_half_plane).span
        return from_axis(math.sqrt(low * high), self.open.dt)


class ImproperLoop(Loop):
    """A loop with more zeros than poles: no hardware, but it has a locus and a Nyquist plot."""

    @cached_property
    def report(self) -> LoopReport:
        return report_on(self.open)


def starting_gain(L: System) -> float:
    """A gain worth looking at first: lively but stable where any is, negative if need be."""
    model = as_transfer(L)
    if model.is_zero:
        raise ValueError("The plant is zero, so no controller can move it. Check the numerator.")
    natural = -1 if model.in_half_plane.low_frequency[0] < 0 else 1
    # An odd number of unstable real poles needs the opposite sign at low frequency.
    natural *= (-1) ** int(np.count_nonzero(model.in_half_plane.poles.real > 0))
    typical = typical_gain(model)
    for sign in (natural, -natural):
        trials = []
        for low, high in stable_gains(model.scaled(sign))[:2]:
            top = high if math.isfinite(high) else 5 * max(typical, low)
            if not low and loop_report(model.scaled(sign * top / 70)).ms > 1.8:
                trials += np.geomspace(top / 1e5, top / 100, 16).tolist()
            trials += np.geomspace(low or top / 100, top, 16)[1:-1].tolist()
        peaks = [loop_report(model.scaled(sign * gain)).ms for gain in trials]
        limit = max(1.8, 1.02 * min(peaks, default=0))
        fitting = [gain for gain, peak in zip(trials, peaks, strict=True) if peak <= limit]
        if fitting:
            rounded = significant(fitting[-1], 2)
            return sign * (
                rounded if loop_report(model.scaled(sign * rounded)).stable else fitting[-1]
            )
    return natural * significant(typical, 2)
