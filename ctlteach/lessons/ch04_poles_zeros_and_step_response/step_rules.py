"""What the second-order rules predict for a pole pair with no zeros and no other poles."""

import math
from typing import NamedTuple

from ctlteach.analysis.second_order import RISE_FACTOR
from ctlteach.analysis.step import check_band


class Estimates(NamedTuple):
    """Peak time and overshoot are exact for a lone pair; the other two are rules of thumb."""

    rise_time: float
    peak_time: float | None
    overshoot_pct: float
    settling_time: float


def pair_estimates(zeta: float, wn: float, band: float = 0.01) -> Estimates:
    """The figures for wn^2/(s^2 + 2 zeta wn s + wn^2). From zeta = 1 on there is no peak."""
    check_band(band)
    if not (zeta >= 0 and wn > 0):
        raise ValueError(
            f"The rules need zeta >= 0 and wn > 0, not {zeta} and {wn}. An unstable pair has no "
            "step metrics."
        )
    sigma = zeta * wn
    peak = math.pi / (wn * math.sqrt(1 - zeta**2)) if zeta < 1 else None
    overshoot = 100 * math.exp(-sigma * peak) if peak else 0.0
    settling = -math.log(band) / sigma if sigma else math.inf
    return Estimates(RISE_FACTOR / wn, peak, overshoot, settling)
