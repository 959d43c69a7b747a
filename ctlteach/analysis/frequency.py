"""Frequency responses, with continuous phase and exact dead time."""

import cmath
import math
from functools import cached_property
from typing import Any

import numpy as np

from ctlteach.analysis.composite import Composite, composite_of
from ctlteach.models.checks import real_array
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.transfer import Transfer

_BESIDE_RESONANCE = np.array([0.2, 0.45, 0.7, *1.7 ** np.arange(60)])
_FAR_DECADES = 10.0 ** np.array([0.3, 0.6, 1, 1.5, 2, 3, 4, 5, 6])


class LogResponse:
    """ln L(jw) of a continuous system: the real part is log gain, the imaginary part phase.

    Summing one term for each root keeps the phase continuous without unwrapping, and loses no
    accuracy at high order. Roots on the axis act as the limit of light damping.
    """

    def __init__(self, model: Transfer) -> None:
        self.model, self.delay, self.lag = model, model.delay, model.lag
        self.is_late = bool(self.delay or self.lag)
        gain, self.integrators = model.low_frequency
        zeros, poles, _ = model.reduced
        terms = [(r, 1.0) for r in zeros.tolist() if r] + [(r, -1.0) for r in poles.tolist() if r]
        self.roots = [root for root, _ in terms]
        # Each root contributes the factor 1 + w * rate. Adding 0.0 clears a negative zero.
        self._terms = [(complex((-1j / r).real, (-1j / r).imag + 0.0), sign) for r, sign in terms]
        self._rates = np.array([rate for rate, _ in self._terms], complex)
        self._signs = np.array([sign for _, sign in terms])
        self.start_phase = -math.pi if gain < 0 else 0.0
        self._offset = complex(
            math.log(abs(gain)), self.start_phase - self.integrators * math.pi / 2
        )
        self.singular = sorted({r.imag for r in self.roots if r.real == 0 and r.imag > 0})

    def __call__(self, w: Array) -> Array:
        return self._sum(w, 1 + w[:, None] * self._rates)

    def lateness(self, w: Any) -> Any:
        """The phase lag of the dead time, or of a sampled system's whole samples of delay."""
        return 2 * self.lag * np.arctan(w) if self.lag else self.delay * w

    def late_by(self, angles: Array) -> Array:
        """The frequencies with these values of `lateness`, for those that it reaches."""
        if not self.lag:
            return angles / self.delay
        return np.tan(angles[angles < self.lag * math.pi * (1 - 1e-12)] / (2 * self.lag))

    def _late_slope(self, w: Any) -> Any:
        return 2 * self.lag / (w + 1 / w) if self.lag else self.delay * w

    def _sum(self, w: Array, factors: Array) -> Array:
        gain = np.log(np.maximum(np.abs(factors), 1e-300)) @ self._signs
        phase = np.arctan2(factors.imag, factors.real) @ self._signs
        if self.integrators:
            gain -= self.integrators * np.log(np.maximum(w, 1e-300))
        if self.is_late:
            phase -= self.lateness(w)
        return gain + 1j * phase + self._offset

    def with_slope(self, w: Array) -> tuple[Array, Array]:
        """ln L and its derivative with respect to ln w."""
        moving = w[:, None] * self._rates
        factors = 1 + moving
        factors[factors == 0] = 1e-150
        slope = (moving / factors) @ self._signs - self.integrators
        return self._sum(w, factors), slope - 1j * self._late_slope(w) if self.is_late else slope

    def at(self, w: float) -> complex:
        total = self._offset - self.integrators * math.log(w) - 1j * self.delay * w
        if self.lag:
            total -= 2j * self.lag * math.atan(w)
        for rate, sign in self._terms:
            total += sign * cmath.log(1 + w * rate or 1e-150)
        return total

    def slope_at(self, w: float) -> complex:
        total = -self.integrators - 1j * (self._late_slope(w) if self.lag else self.delay * w)
        for rate, sign in self._terms:
            total += sign * w * rate / (1 + w * rate or 1e-150)
        return total

    @cached_property
    def span(self) -> tuple[float, float]:
        """The lowest and highest of the corners and of the asymptotes' crossovers."""
        model, marks = self.model, [math.log(abs(root)) for root in self.roots]
        if self.integrators:
            low = self._offset.real / self.integrators
            marks += [low] if low < min(marks, default=math.inf) else []
        if model.relative_degree:
            high = math.log(abs(model.gain)) / model.relative_degree
            marks += [high] if high > max(marks, default=-math.inf) else []
        marks += [-math.log(self.delay)] if self.delay else []
        marks += [-math.log(2 * self.lag), 0.0] if self.lag else []
        low, high = min(marks, default=0.0), max(marks, default=0.0)
        return math.exp(max(low, -300)), math.exp(min(high, 300))

    def grid(self, per_decade: int = 12) -> Array:
        """Frequencies close enough that gain and rational phase turn at most once between two."""
        low, high = self.span[0] / 4, self.span[1] * 4
        density = per_decade * (1 + len(self.roots) // 12)
        count = int(density * math.log10(high / low)) + 2
        parts = [
            low * np.exp(np.arange(count) * (math.log(high / low) / (count - 1))),
            low / _FAR_DECADES,
            high * _FAR_DECADES,
        ]
        for root in set(self.roots):
            if root.imag > 2 * abs(root.real):
                offsets = max(abs(root.real), 1e-12 * root.imag) * _BESIDE_RESONANCE
                offsets = offsets[offsets < 0.5 * root.imag]
                parts += [root.imag - offsets, root.imag + offsets]
                parts += [np.array([root.imag])] if root.real else []
        return np.sort(np.concatenate(parts))


def to_axis(w: Array, dt: float) -> Array:
    """Where a sampled system's frequencies lie in its half-plane form."""
    return np.abs(np.tan(w * dt / 2)) if dt else w


def from_axis(w: float, dt: float) -> float:
    return 2 * math.atan(w) / dt if dt else w


def frequency_response(sys: System, w: Array | list[float] | float) -> tuple[Array, Array]:
    """Magnitude and phase at given frequencies.

    Parameters
    ----------
    sys : system
        Dead time is exact, in a loop or a sum too.
    w : float or array
        Frequencies in rad/s.

    Returns
    -------
    magnitude, phase : array
        A ratio, and degrees. The phase is continuous, and starts from -90 for each integrator, less
        180 if the low-frequency gain is negative.

    Examples
    --------
    >>> magnitude, phase = ctl.frequency_response("1/(s + 1)", [1])
    >>> magnitude.round(3).tolist(), phase.round(1).tolist()
    ([0.707], [-45.0])
    """
    model = composite_of(sys) or as_transfer(sys)
    w = np.atleast_1d(real_array(w, "frequencies"))
    if w.ndim != 1 or not np.all(np.isfinite(w) & (w >= 0)):
        raise ValueError("Frequencies must be a list of finite numbers, zero or more, in rad/s.")
    if model.dt and np.any(w * model.dt > math.pi * (1 + 1e-9)):
        raise ValueError(
            f"A system sampled every {model.dt:g} s has a frequency response only up to "
            f"pi/dt = {math.pi / model.dt:.6g} rad/s. Ask for lower frequencies."
        )
    if isinstance(model, Composite):
        values = model.logarithm(to_axis(w, model.dt))
    elif model.is_zero:
        return np.zeros(len(w)), np.zeros(len(w))
    else:
        values = LogResponse(model.in_half_plane)(to_axis(w, model.dt))
    return np.exp(np.minimum(values.real, 700)), np.degrees(values.imag)
