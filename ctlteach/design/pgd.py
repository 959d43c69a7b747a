"""The phase-gain-damping controller of E. A. Akpan, U. T. Itaketo and L. O. Asuquo.

Their biquad has a chosen gain and phase at one frequency. Here its three spare freedoms are two
damping ratios and a split, which gives it in closed form; `pgd_equations` has the original.
"""

import cmath
import math
import numbers
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ctlteach.models.checks import require_positive
from ctlteach.models.systems import AnySystem, System, as_transfer, system


def require_point(gain: float, phase: float, w: float) -> None:
    require_positive(gain=gain, w=w)
    if not isinstance(phase, numbers.Real) or not -180 < phase < 180:
        shown = f"{phase:.4g}°" if isinstance(phase, numbers.Real) else repr(phase)
        raise ValueError(
            f"The phase must lie strictly between -180° and 180°, and {shown} does not: two zeros "
            "and two poles give no more. Ask for less, or use a second biquad."
        )


class Biquad(NamedTuple):
    """k (s² + 2 zeta_z wz s + wz²)/(s² + 2 zeta_p wp s + wp²); k is the high-frequency gain."""

    k: float
    wz: float
    zeta_z: float
    wp: float
    zeta_p: float

    @property
    def dc_gain(self) -> float:
        return self.k * (self.wz / self.wp) ** 2

    @property
    def system(self) -> AnySystem:
        top = self.k * np.array([1, 2 * self.zeta_z * self.wz, self.wz**2])
        return system(top, [1, 2 * self.zeta_p * self.wp, self.wp**2])


def _corner(zeta: float, angle: float) -> float:
    """wn/w for the quadratic with this damping whose angle at jw is `angle`, in radians."""
    # x + sqrt(1 + x²), without its cancellation for negative x.
    return math.exp(math.asinh(zeta / math.tan(angle)))


def biquad(
    gain: float, phase: float, w: float, zeta_z: float = 1, zeta_p: float = 1, split: float = 0.5
) -> Biquad:
    """The gain, corners and dampings of `pgd`'s result."""
    require_point(gain, phase, w)
    require_positive(zeta_z=zeta_z, zeta_p=zeta_p)
    if not isinstance(split, numbers.Real) or not 0 < split < 1:
        raise ValueError(
            f"The split must lie strictly between 0 and 1, not at {split!r}: at 0 a corner goes "
            "to infinity, and at 1 a corner goes to the origin."
        )
    below = math.radians(max(0, -phase) + split * (180 - abs(phase)))
    above = below + math.radians(phase)
    hz, hp = _corner(zeta_z, above), _corner(zeta_p, below)
    k = gain * abs(complex(hp**2 - 1, 2 * zeta_p * hp) / complex(hz**2 - 1, 2 * zeta_z * hz))
    return Biquad(k, w * hz, zeta_z, w * hp, zeta_p)


def pgd(
    *, gain: float, phase: float, w: float, zeta_z: float = 1, zeta_p: float = 1, split: float = 0.5
) -> AnySystem:
    """The stable, minimum-phase biquad that has a given magnitude and phase at one frequency.

    Parameters
    ----------
    gain, phase, w : float
        A ratio, degrees (positive for lead), and rad/s.
    zeta_z, zeta_p : float
        The damping ratios of its zeros and of its poles.
    split : float
        From 0 to 1, it moves all four roots from far above to far below where they are at 0.5.

    Returns
    -------
    system

    Examples
    --------
    >>> round(float(np.angle(ctl.pgd(gain=2, phase=40, w=10)(10j), deg=True)), 6)
    40.0
    """
    return biquad(gain, phase, w, zeta_z, zeta_p, split).system


def split_for_dc_gain(
    *, dc_gain: float, gain: float, phase: float, zeta_z: float = 1, zeta_p: float = 1
) -> float:
    """The split that gives `pgd` this DC gain; of several, the one with least noise gain."""
    require_positive(dc_gain=dc_gain)

    def gap(split: float) -> float:
        return math.log(biquad(gain, phase, 1, zeta_z, zeta_p, split).dc_gain / dc_gain)

    splits = 1 / (1 + np.exp(np.linspace(12, -12, 481)))
    gaps = np.array([gap(split) for split in splits])
    if np.abs(gaps).max() < 1e-9:
        return 0.5
    found = [brentq(gap, *splits[k : k + 2]) for k in np.flatnonzero(gaps[:-1] * gaps[1:] <= 0)]
    if not found:
        low, high = dc_gain * np.exp([gaps.min(), gaps.max()])
        raise ValueError(
            f"With this gain, phase and damping the DC gain can only be from {low:.3g} to "
            f"{high:.3g}, not {dc_gain:g}. Change it, or change a damping ratio."
        )
    return float(min(found, key=lambda split: biquad(gain, phase, 1, zeta_z, zeta_p, split).k))


def needed(plant: System, crossover: float, phase_margin: float) -> tuple[float, float]:
    """The gain and the phase, from -180° to 180°, that give `plant` this crossover and margin.

    Include the controller's sign and any fixed part of it in `plant`.
    """
    require_positive(crossover=crossover)
    model, s = as_transfer(plant), 1j * crossover
    top, bottom = (complex(np.polyval(part, s)) for part in (model.num, model.den))
    if model.dt or not (top and bottom):
        raise ValueError("The plant must be continuous, with no pole or zero at the crossover.")
    value = -cmath.exp(1j * math.radians(phase_margin) + s * model.delay) * bottom / top
    return abs(value), math.degrees(cmath.phase(value))


def lead_through(*, gain: float, phase: float, w: float) -> AnySystem:
    """The first-order section whose phase peaks at `w`, with this gain and phase there."""
    require_point(gain, phase, w)
    if abs(phase) >= 90:
        raise ValueError(f"One zero and one pole give less than 90°, and {phase:.4g}° is needed.")
    spread = math.tan(math.radians(45 + phase / 2))
    return system([gain * spread, gain * w], [1, w * spread])
