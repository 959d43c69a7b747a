"""LQR and an estimator for the flexible satellite: designed on one boom, flown on another."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import control
import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.frequency import frequency_response
from ctlteach.analysis.response import StepCurve, step_curve
from ctlteach.analysis.specs import Outcome
from ctlteach.analysis.step import measure
from ctlteach.lessons.shared.aerospace import flexible_satellite
from ctlteach.lessons.shared.estimators import compensator, full_estimator
from ctlteach.lessons.shared.limits import judged
from ctlteach.lessons.shared.state_feedback import place
from ctlteach.models.systems import AnySystem, System, as_transfer, to_system
from ctlteach.models.transfer import Transfer

ESTIMATOR_POLES = np.array([-7.7 + 3.12j, -7.7 - 3.12j, -3.32 + 7.85j, -3.32 - 7.85j])


@lru_cache(maxsize=8)
def boom(w: float) -> Transfer:
    """The satellite whose mode lies at `w` rad/s, with a damping ratio of 0.02."""
    return as_transfer(flexible_satellite(w**2 / 11, 0.04 * w / 11))


@dataclass(frozen=True)
class Pointing:
    """The design for the weight `rho` on the squared pointing error, and `speed` times
    `ESTIMATOR_POLES`. It is made for the soft boom, whose mode is at `pace` rad/s.
    """

    rho: float
    speed: float
    pace: float = 1

    def __post_init__(self) -> None:
        # Outside these ranges the gains span too many decades to compute reliably.
        if not (1e-6 <= self.rho / self.pace**4 <= 1e4 and 0.02 <= self.speed / self.pace <= 20):
            raise ValueError(
                f"Keep the weight between {1e-6 * self.pace**4:.2g} and {1e4 * self.pace**4:.2g}, "
                f"and the speed between {0.02 * self.pace:.2g} and {20 * self.pace:.2g}."
            )

    @cached_property
    def transfer(self) -> Transfer:
        """D in u = -D y."""
        model = flexible_satellite(0.091 * self.pace**2, 0.0036 * self.pace)
        K = control.lqr(model.A, model.B, self.rho * model.C.T @ model.C, 1, method="scipy")[0]
        L = place(model.A.T, model.C.T, self.speed * ESTIMATOR_POLES)
        return as_transfer(compensator(full_estimator(model, L), K))

    @property
    def controller(self) -> AnySystem:
        return to_system(self.transfer)

    @property
    def noise_gain(self) -> float:
        """The peak of |D|, which lies near the estimator's poles."""
        w = np.geomspace(1, 50, 300) * self.speed
        return float(frequency_response(self.transfer, w)[0].max())

    def flown(self, plant: System) -> "Flown":
        loop = Loop(plant, self.transfer)
        # With the estimator told the reference, its poles become the zeros of the path from r.
        num = np.convolve(np.poly(self.speed * ESTIMATOR_POLES).real, loop.parts[0].num)
        den = loop.open.characteristic
        return Flown(loop, step_curve(Transfer(num * den[-1] / num[-1], den)))


@dataclass(frozen=True)
class Flown:
    """A design on one real boom, and its response to a step in the reference."""

    loop: Loop
    output: StepCurve

    def figures(self) -> tuple[float, float, float]:
        """Overshoot in per cent, settling time, and Ms; all infinite unless the loop is stable."""
        if not self.loop.report.stable:
            return math.inf, math.inf, math.inf
        step = measure(self.output)
        return step.overshoot_pct, step.settling_time, self.loop.report.ms


def worst_case(
    design: Pointing, flights: list[Flown], settling: float, noise: float
) -> list[Outcome]:
    """Each specification against the worst of the booms."""
    overshoot, time, ms = np.max([flight.figures() for flight in flights], axis=0).tolist()
    return [
        judged("Overshoot", overshoot, "≤", 15, "%"),
        judged("Settling time", time, "≤", settling, "s"),
        judged("Ms", ms, "≤", 3),
        judged("Noise gain", design.noise_gain, "≤", noise),
    ]
