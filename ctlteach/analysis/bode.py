"""What a Bode plot is made of: sinusoids, straight-line factors, and the gain-phase relation."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import spence

from ctlteach.analysis.response import step_curve
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import decibels, number

# A real root's straight-line phase turns between corner/5 and 5 times the corner.
PHASE_SPREAD = 5


def sine_response(sys: System, w: float, t: Array) -> Array:
    """The exact output, from rest, for the input sin(w t)."""
    # The step response of w s/(s^2 + w^2) is that sine.
    return step_curve(as_transfer(sys) * Transfer(np.array([w, 0.0]), np.array([1, 0, w * w])))(t)[
        0
    ]


class Factor(NamedTuple):
    """One factor of the Bode form. `slope` and `turn` (degrees) are what it adds past `corner`.

    The first factor, K0 s^n, has the corner 0.
    """

    text: str
    model: Transfer
    corner: float
    slope: int
    turn: float

    def asymptotes(self, w: Array, ramp: float = PHASE_SPREAD) -> tuple[Array, Array]:
        """The straight-line magnitude in dB and phase in degrees.

        A real root's phase turns from corner/ramp to ramp times the corner; a pair's steps.
        """
        if not self.corner:
            level = abs(self.model.low_frequency[0])
            return decibels(level * w**self.slope), np.full(len(w), self.turn)
        decades = np.log10(w / self.corner)
        turned = np.clip(0.5 + decades / (2 * math.log10(ramp)), 0, 1)
        share = turned if abs(self.slope) == 1 else decades >= 0
        return 20 * self.slope * np.maximum(decades, 0), self.turn * share


def bode_factors(sys: System) -> list[Factor]:
    """K0 s^n, then a factor for each real root or complex pair, by rising corner frequency."""
    model = as_transfer(sys)
    if model.is_zero or model.delay or model.dt:
        raise ValueError(
            "Straight-line factors need a continuous system that is not zero and has no dead "
            "time. Use plot_bode for this one."
        )
    gain, count = model.low_frequency
    powers = [np.append(1.0, np.zeros(max(n, 0))) for n in (-count, count)]
    origin = {0: "", 1: "/s", -1: " s"}.get(count, f"/s^{count}" if count > 0 else f" s^{-count}")
    start = Transfer(gain * powers[0], powers[1])
    turn = -90.0 * count - 180 * (gain < 0)
    factors = [Factor(number(gain, digits=3) + origin, start, 0.0, -count, turn)]
    for sign, roots in ((1, model.zeros), (-1, model.poles)):
        factors += [_factor(root, sign) for root in roots.tolist() if root and root.imag >= 0]
    return sorted(factors, key=lambda factor: factor.corner)


def _factor(root: complex, sign: int) -> Factor:
    corner, side = abs(root), -1 if root.real > 0 else 1
    scaled, joint = f"s/{number(corner, digits=3)}", "+" if side > 0 else "-"
    if root.imag:
        middle = -2 * root.real / corner
        coeffs = [corner**-2, middle / corner, 1]
        text = f"1 {joint} {number(abs(middle), digits=3)}({scaled}) + ({scaled})^2"
    else:
        coeffs, text = [side / corner, 1], f"1 {joint} {scaled}"
    slope = sign * (len(coeffs) - 1)
    full, one = np.array(coeffs), np.ones(1)
    model = Transfer(full, one) if sign > 0 else Transfer(one, full)
    return Factor(text if sign > 0 else f"1/({text})", model, corner, slope, 90.0 * slope * side)


def phase_from_gain(w: Array, gain: Array) -> Array:
    """The minimum phase, in degrees, for gains (ratios) at rising `w`, by H. W. Bode's integral.

    The gain is taken as straight between samples on log scales, and beyond both ends.
    """
    u = np.log(w)
    slopes = np.diff(np.log(gain)) / np.diff(u)
    apart = np.concatenate([[-np.inf], u[1:-1], [np.inf]]) - u[:, None]
    # The weight ln coth(|u|/2), integrated from 0; spence(1 - x) is the dilogarithm of x.
    decay = np.exp(-np.abs(apart))
    area = np.sign(apart) * (np.pi**2 / 4 - spence(1 - decay) + spence(1 + decay))
    return np.degrees(np.diff(area) @ slopes / np.pi)
