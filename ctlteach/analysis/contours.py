"""Curves of constant |S| and |T| in the Nichols plane, and the margins that they guarantee.

Drawing both families on one chart follows V. Cerone, M. Canale and D. Regruto.
"""

import math
from typing import NamedTuple

import numpy as np

from ctlteach.models.checks import require_real
from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import decibels

# The open contour of M = 1 runs to infinity; it is followed this far.
FAR_DB = 300.0


def contour(name: str, level: float) -> tuple[Array, Array]:
    """Phase in degrees, within [-360, 0], and gain in dB of the curve |S| or |T| = level."""
    if name not in ("S", "T") or not 0 < level < math.inf:
        raise ValueError('A contour needs "S" or "T" and a positive level, as a ratio.')
    # |S| = level is the circle of radius 1/level about -1; points crowd where it nears the origin.
    half = np.concatenate([np.geomspace(1e-7, 0.3, 40), np.linspace(0.35, math.pi, 58)])
    angles = np.concatenate([[0] if level != 1 else [], half])
    points = -1 + np.exp(-1j * angles) / level
    phase = np.degrees(-np.abs(np.angle(points)))
    gain = decibels(np.abs(points))
    phase, gain = np.append(phase, -360 - phase[-2::-1]), np.append(gain, gain[-2::-1])
    if level == 1:
        phase, gain = np.r_[-90, phase, -270], np.r_[-FAR_DB, gain, -FAR_DB]
    # T(L) = S(1/L), which mirrors the curve in the 0 dB line.
    return phase, gain if name == "S" else -gain


class Guarantee(NamedTuple):
    gain_margin_up: float
    gain_margin_down: float
    phase_margin: float


def guaranteed_margins(ms: float = math.inf, mt: float = math.inf) -> Guarantee:
    """The least margins of any stable loop whose peaks of |S| and |T| are within these bounds.

    Parameters
    ----------
    ms, mt : float
        The bounds M_S and M_T, as ratios and not in dB. One that is left out sets no limit.

    Returns
    -------
    Guarantee
        `gain_margin_up` and `gain_margin_down` as ratios, and `phase_margin` in degrees.

    Examples
    --------
    >>> least = ctl.guaranteed_margins(ms=2)
    >>> least.gain_margin_up, round(least.phase_margin, 1)
    (2.0, 29.0)
    """
    require_real(ms=ms, mt=mt)
    if not (ms > 0 and mt > 0):
        raise ValueError("The bounds on |S| and |T| are positive ratios, not decibels.")
    return Guarantee(
        gain_margin_up=max(1 / (1 - 1 / ms) if ms > 1 else math.inf, 1 + 1 / mt),
        gain_margin_down=max(min(1 / (1 + 1 / ms), 1 - 1 / mt), 0),
        phase_margin=math.degrees(2 * math.asin(min(1 / (2 * min(ms, mt)), 1))),
    )
