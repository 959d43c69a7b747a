"""A disk drive's track-following loop. Time is in milliseconds, and frequency in rad/ms."""

import math
from dataclasses import dataclass

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.frequency import frequency_response
from ctlteach.analysis.specs import Outcome, Specs
from ctlteach.lessons.shared.limits import judged
from ctlteach.models.checks import require_positive
from ctlteach.models.transfer import Transfer

# What every design must keep: degrees, a ratio, and the largest |L| at the resonance.
PHASE_MARGIN, GAIN_MARGIN, RESONANCE_PEAK = 50, 2, 0.25


@dataclass(frozen=True)
class Arm:
    """A rigid inertia with one bending mode, of frequency `w1` and damping ratio `zeta`."""

    w1: float = 5 * math.pi
    zeta: float = 0.05

    def __post_init__(self) -> None:
        require_positive(w1=self.w1, zeta=self.zeta)

    @property
    def plant(self) -> Transfer:
        friction = 2 * self.zeta / self.w1
        return Transfer(np.array([friction, 1]), np.array([self.w1**-2, friction, 1, 0, 0]))

    def loop(self, wc: float, ratio: float, wf: float | None = None, zf: float = 0.3) -> Loop:
        """A lead centred on `wc`, with its pole `ratio` times its zero, and a gain to cross there.

        With `wf`, the roll-off filter 1/((s/wf)^2 + 2 zf s/wf + 1) follows it.
        """
        require_positive(wc=wc, ratio=ratio, zf=zf)
        spread = math.sqrt(ratio)
        shape = Transfer(np.array([spread / wc, 1]), np.array([1 / (spread * wc), 1]))
        if wf is not None:
            require_positive(wf=wf)
            shape = shape * Transfer(np.ones(1), np.array([wf**-2, 2 * zf / wf, 1]))
        size = float(frequency_response(shape * self.plant, [wc])[0][0])
        return Loop(self.plant, shape.scaled(1 / size))

    def peak(self, loop: Loop) -> float:
        """The largest |L| round the resonance: from 0.8 to 1.2 times its frequency."""
        w = self.w1 * np.linspace(0.8, 1.2, 401)
        top = w[np.argmax(frequency_response(loop.open, w)[0])]
        closer = top + (w[1] - w[0]) * np.linspace(-1, 1, 41)
        return float(frequency_response(loop.open, closer.clip(w[0], w[-1]))[0].max())

    def check(self, loop: Loop, crossover: float) -> list[Outcome]:
        """The least `crossover`, and the three limits that every design must keep."""
        report = loop.report
        lowest = report.gain_crossovers[0][0] if report.stable else None
        return [
            judged("Crossover", lowest, "≥", crossover, "rad/ms"),
            *Specs(phase_margin=PHASE_MARGIN, gain_margin=GAIN_MARGIN).check(loop).outcomes,
            judged("Resonance peak", self.peak(loop), "≤", RESONANCE_PEAK),
        ]
