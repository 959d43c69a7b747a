"""An airliner under its yaw damper or its altitude hold, for lessons, explorers and marking."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import control
import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.response import StepCurve, step_curve
from ctlteach.analysis.second_order import least_damping
from ctlteach.analysis.specs import Outcome
from ctlteach.analysis.step import StepReport, largest_value, measure
from ctlteach.lessons.shared.aerospace import GRAVITY, airliner_lateral, airliner_longitudinal
from ctlteach.lessons.shared.limits import judged
from ctlteach.models import polynomial
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import as_transfer
from ctlteach.models.transfer import Transfer

TRIM_ERROR = 2  # degrees of elevator, against which the altitude must hold


@lru_cache(maxsize=8)
def _yaw_rate(pace: float, power: float) -> tuple[Transfer, Transfer]:
    """From the rudder, and from a unit of initial sideslip."""
    model = airliner_lateral(pace, power)
    return as_transfer(model), as_transfer(control.ss(model.A, np.eye(4, 1), model.C, 0))


@dataclass(frozen=True)
class YawDamper:
    """rudder = servo (pilot + gain s/(s + 1/tau) r). An infinite `tau` means no washout.

    The servo is a lag at 10 `pace` rad/s. `pace` and `power` are those of `airliner_lateral`.
    """

    gain: float
    tau: float = math.inf
    pace: float = 1
    power: float = 1

    def __post_init__(self) -> None:
        if not self.tau > 0:
            raise ValueError("The washout's time constant must be positive.")

    @cached_property
    def loop(self) -> Loop:
        """In negative-feedback form, so that its plant is minus the aircraft."""
        servo = Transfer(np.array([-10.0 * self.pace]), np.array([1, 10.0 * self.pace]))
        num, den = ([1.0], [1.0]) if math.isinf(self.tau) else ([1.0, 0], [1, 1 / self.tau])
        washout = Transfer(polynomial.trim(self.gain * np.array(num)), np.array(den))
        return Loop(_yaw_rate(self.pace, self.power)[0] * servo, washout)

    @property
    def least_damping(self) -> float:
        return least_damping(self.loop.poles.tolist())

    @cached_property
    def release(self) -> StepCurve:
        """The yaw rate after a start with one unit of sideslip."""
        free = _yaw_rate(self.pace, self.power)[1]
        others = np.convolve([1, 10 * self.pace], self.loop.parts[1].den)
        closed = self.loop.open.characteristic
        return step_curve(Transfer(np.append(np.convolve(free.num, others), 0), closed))

    @property
    def turn(self) -> StepCurve:
        """The yaw rate while the pilot holds one unit of rudder, in the direction asked for."""
        return self.loop.curve("disturbance")

    def turn_kept(self, seconds: float) -> float:
        """The rate of that turn after this long, in per cent of what it is with no damper."""
        free, t = YawDamper(0, math.inf, self.pace, self.power), np.array([seconds], float)
        return float(100 * self.turn(t)[0][0] / free.turn(t)[0][0])

    def check(self, zeta: float, kept: float, seconds: float) -> list[Outcome]:
        turn = self.turn_kept(seconds) if self.loop.report.stable else None
        return [
            judged("Least damping", self.least_damping, "≥", zeta),
            judged(f"Turn kept at {seconds:g} s", turn, "≥", kept, "%"),
        ]


@lru_cache(maxsize=8)
def _pitch_and_altitude(pace: float, power: float) -> tuple[Transfer, Transfer]:
    model = airliner_longitudinal(pace, power)
    return as_transfer(control.ss(model.A, model.B, np.eye(1, 5, 3), 0)), as_transfer(model)


@dataclass(frozen=True)
class AltitudeHold:
    """elevator = kq q + ktheta theta + kv dh/dt + kh (h - command), in rad, ft and s.

    The curves are for a command of `climb` ft. `pace` and `power` are as for `YawDamper`.
    """

    kq: float
    ktheta: float
    kv: float
    kh: float
    pace: float = 1
    power: float = 1

    @property
    def climb(self) -> int:
        """100 ft for the 747, and in proportion for a smaller aircraft."""
        return max(round(100 / self.pace**2), 1)

    @cached_property
    def loop(self) -> Loop:
        """Broken at the elevator: every feedback path, summed."""
        pitch, height = _pitch_and_altitude(self.pace, self.power)
        paths = polynomial.add(
            np.convolve([self.kq, self.ktheta], pitch.num),
            np.convolve([self.kv, self.kh], height.num),
        )
        return Loop(Transfer(polynomial.trim(-paths), height.den))

    @property
    def least_damping(self) -> float:
        return least_damping(self.loop.poles.tolist())

    @cached_property
    def altitude(self) -> StepCurve:
        return self._climb(_pitch_and_altitude(self.pace, self.power)[1].num)

    @cached_property
    def elevator(self) -> StepCurve:
        """In degrees."""
        return self._climb(np.degrees(self.loop.open.den))

    @cached_property
    def acceleration(self) -> StepCurve:
        """Upward, in g."""
        height = _pitch_and_altitude(self.pace, self.power)[1]
        return self._climb(np.append(height.num, [0, 0]) / GRAVITY)

    def step(self) -> StepReport:
        """With a 5 % band, as the last few feet creep in with the airspeed, over minutes."""
        return measure(self.altitude, 0.05)

    def check(self, settling: float, held: float, delay: float) -> list[Outcome]:
        """`held` limits the steady error in ft that `TRIM_ERROR` causes; the others are in s."""
        report = self.loop.report
        time = peak = error = None
        if report.stable:
            time, peak = self.step().settling_time, largest_value(self.acceleration)
            error = abs(math.radians(TRIM_ERROR) / self.kh)
        return [
            judged("Least damping", self.least_damping, "≥", 0.5),
            judged("Settling time (5 %)", time, "≤", settling, "s"),
            judged("Peak acceleration", peak, "≤", 0.25, "g"),
            judged(f"Error from {TRIM_ERROR}° of trim", error, "≤", held, "ft"),
            judged("Delay margin", report.delay_margin if report.stable else None, "≥", delay, "s"),
        ]

    def _climb(self, num: Array) -> StepCurve:
        closed = self.loop.open.characteristic
        return step_curve(Transfer(polynomial.trim(-self.climb * self.kh * num), closed))
