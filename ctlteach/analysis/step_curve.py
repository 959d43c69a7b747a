"""What every kind of step response shares: its interface, its sample times, and its troubles."""

import math

import numpy as np

from ctlteach.analysis.composite import Composite
from ctlteach.analysis.loop import count_roots
from ctlteach.models import typeset
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer

INTEGRATES = "The system integrates, so its step response keeps growing and has no final value."


class StepCurve:
    """A unit-step response. Calling it with times gives rows: value, slope, second derivative."""

    delay = 0.0
    notes: tuple[str, ...] = ()
    # Why there is no final value; empty if there is one.
    trouble = ""
    final_value = 0.0
    # Wiggles under this share of the final value may not be real.
    noise = 1e-6

    def __call__(self, t: Array) -> Array:
        raise NotImplementedError

    def sample_times(self, budget: int) -> Array:
        """Times from 0 until the transient has died, at most one turning point between two."""
        raise NotImplementedError

    def time_scale(self) -> float:
        """A time within which a response with no final value shows its character."""
        raise NotImplementedError


class Schedule:
    """Sample times that take short steps only while a fast mode is alive."""

    def __init__(self, modes: list[tuple[float, float]], start: float = 0.0) -> None:
        """`modes` holds (lifetime, longest step) pairs."""
        self._edges, self._counts = [start], [0]
        for lifetime, step in sorted(modes, key=lambda mode: mode[1]):
            if lifetime > self._edges[-1]:
                self._counts.append(
                    self._counts[-1] + math.ceil((lifetime - self._edges[-1]) / step)
                )
                self._edges.append(lifetime)
        self.size, self.end = self._counts[-1] + 1, self._edges[-1]

    def times(self, first: int, stop: int) -> Array:
        return np.interp(np.arange(first, min(stop, self.size)), self._counts, self._edges)

    def index(self, time: float) -> int:
        return int(np.interp(time, self._edges, self._counts))


def trouble_from(rhp: float, on_axis: int, at_origin: int, where: str = "") -> str:
    if rhp:
        return f"The system is unstable{where}, so its step response grows and never settles."
    if on_axis > at_origin:
        return f"The system has undamped poles{where}, so its step response oscillates for ever."
    if at_origin:
        return INTEGRATES
    return ""


def pole_trouble(model: Transfer, name_poles: bool = True) -> str:
    # A factor s common to both sides is forgiven: it is what dividing transfer functions leaves.
    poles = [pole for pole in model.poles.tolist() if pole and pole.real >= 0]
    at_origin = max(model.low_frequency[1], 0)
    rhp = [pole for pole in poles if pole.real > 0]
    where = f" (poles at {typeset.root_list(rhp or poles)})" if poles and name_poles else ""
    if poles and not np.any(model.reduced[1].real >= 0):
        return (
            f"The system is not stable{where}: a zero hides the fault from this response, but "
            "any disturbance brings it out."
        )
    return trouble_from(len(rhp), len(poles) + at_origin, at_origin, where)


def composite_trouble(sys: Composite) -> str:
    count = count_roots(sys.bottom, sys.common)
    return trouble_from(count.rhp, count.on_axis, sys.bottom.at_origin[1] - sys.common)


def has_settled(y: Array, final: float) -> bool:
    """Whether the later half of these values is all but the final value."""
    return bool(np.abs(y[len(y) // 2 :] - final).max() < 1e-6 * (abs(final) or np.abs(y).max()))
