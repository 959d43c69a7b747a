"""The rules that link a second-order pair's place to its step response."""

import math
from collections.abc import Iterable

# wn times the 10-90 % rise time is near this for moderate damping.
RISE_FACTOR = 1.8


def damping_for_overshoot(overshoot_pct: float) -> float:
    """The damping ratio of the pole pair that overshoots by this percentage."""
    if not overshoot_pct >= 0:
        raise ValueError(f"Overshoot is a percentage, zero or more, not {overshoot_pct}.")
    if overshoot_pct == 0:
        return 1.0
    log = min(math.log(overshoot_pct / 100), 0)
    return -log / math.hypot(math.pi, log)


def damping(pole: complex) -> float:
    """The damping ratio of a pole; negative in the right half-plane."""
    return -pole.real / abs(pole) + 0.0 if pole else 0.0


def least_damping(poles: Iterable[complex]) -> float:
    return float(min(map(damping, poles), default=1.0))


def overshoot_for_damping(zeta: float) -> float:
    """The percentage by which a pole pair with this positive damping ratio overshoots."""
    return 100 * math.exp(-math.pi * zeta / math.sqrt(1 - zeta**2)) if zeta < 1 else 0.0
