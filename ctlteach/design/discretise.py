"""Discrete equivalents of a continuous system.

`control.c2d` gives the same Tustin and hold equivalents of a plain system. Here the poles are
mapped one by one, so that an integrator lands on z = 1 and a small gain keeps its digits.
"""

import math
import numbers
from functools import reduce

import control
import numpy as np

from ctlteach.models import polynomial
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, as_transfer, to_system
from ctlteach.models.transfer import MAX_ORDER, Transfer

METHODS = ("tustin", "zoh", "matched", "modified matched")
# The most e-foldings by which an unstable mode may grow within one sample.
_MOST_GROWTH = 30


def discretise(
    sys: System,
    dt: float,
    method: str = "tustin",
    *,
    prewarp: float | None = None,
    match_at: float | None = None,
) -> System:
    """The sampled equivalent of a continuous system.

    Parameters
    ----------
    sys : system
        Any dead time must be a whole number of samples.
    dt : float
        The sample period, in seconds.
    method : str
        "tustin" puts s = (2/dt)(z - 1)/(z + 1). "zoh" is exact at the samples for a held input, and
        is the one for a plant. "matched" maps poles and zeros by exp(s dt), and adds zeros at -1
        until the degrees are equal. "modified matched" adds one fewer, if any, so that an output
        needs only earlier inputs.
    prewarp : float, optional
        The frequency, in rad/s, at which Tustin's method is to be exact.
    match_at : float, optional
        The real s at which a matched method keeps the value; by default it keeps the low-frequency
        asymptote.

    Returns
    -------
    system
        A python-control transfer function in z.

    Examples
    --------
    >>> ctl.discretise("1/(s + 1)", 0.1, "zoh").poles().real.round(4).tolist()
    [0.9048]
    """
    return to_system(equivalent(as_transfer(sys), dt, method, prewarp, match_at))


def equivalent(
    model: Transfer,
    dt: float,
    method: str = "tustin",
    prewarp: float | None = None,
    match_at: float | None = None,
) -> Transfer:
    """`discretise`, in the form that analysis uses."""
    _check(model, dt, method, prewarp, match_at)
    lag = np.zeros(_whole_samples(model.delay, dt))
    if method == "tustin":
        num, den = _tustin(model, prewarp / math.tan(prewarp * dt / 2) if prewarp else 2 / dt)
    else:
        mapped = model.poles if method == "zoh" else np.append(model.poles, model.zeros)
        if mapped.real.max(initial=0) * dt > _MOST_GROWTH:
            raise ValueError(
                f"A sample time of {dt:g} s is far too long for the root at "
                f"s = {mapped.real.max():.4g}. Sample faster."
            )
        den = polynomial.from_roots(np.exp(model.poles * dt))
        spare = max(model.relative_degree - (method != "matched"), 0)
        num = _held(model, dt, den) if method == "zoh" else _matched(model, dt, spare, match_at)
    return Transfer(polynomial.trim(num), np.append(den, lag), dt=float(dt))


def _check(
    model: Transfer, dt: float, method: str, prewarp: float | None, match_at: float | None
) -> None:
    if method not in METHODS:
        raise ValueError(f"There is no method {method!r}. Choose from: {', '.join(METHODS)}.")
    if isinstance(dt, bool) or not isinstance(dt, numbers.Real) or not 0 < dt < math.inf:
        raise ValueError(f"The sample time must be a positive number of seconds, not {dt!r}.")
    if model.dt:
        raise ValueError("This system is already sampled. Start from the continuous one.")
    model.require_proper("The system", "no difference equation follows it at high frequency")
    for name, value, owner in (("prewarp", prewarp, "tustin"), ("match_at", match_at, "matched")):
        if value is None:
            continue
        if owner not in method:
            raise ValueError(f"The option {name} does not apply to {method!r}. Leave it out.")
        if not isinstance(value, numbers.Real) or not 0 < float(value) < math.pi / dt:
            raise ValueError(
                f"The option {name} must lie between 0 and pi/dt = {math.pi / dt:.4g}, "
                f"not at {value!r}."
            )


def _whole_samples(delay: float, dt: float) -> int:
    count = round(min(delay / dt, 1e9))
    if count > MAX_ORDER or not math.isclose(count * dt, delay, rel_tol=1e-9):
        raise ValueError(
            f"The dead time of {delay:g} s is {delay / dt:.6g} samples. Choose a sample time "
            f"that makes it a whole number, at most {MAX_ORDER}, or use sys.pade(3)."
        )
    return count


def _tustin(model: Transfer, rate: float) -> tuple[Array, Array]:
    def product(roots: Array, spare: int) -> Array:
        factors = [[rate - root, -rate - root] for root in roots] + [[1, 1]] * spare
        return reduce(np.convolve, factors, np.ones(1)).real

    if np.any(np.abs(model.poles - rate) < 1e-12 * rate):
        raise ValueError(
            f"Tustin's method sends the pole at s = {rate:.4g} to infinity. Sample faster."
        )
    num, den = product(model.zeros, model.relative_degree), product(model.poles, 0)
    return model.gain * num / den[0], den / den[0]


def _held(model: Transfer, dt: float, den: Array) -> Array:
    """The numerator, from the first samples of the pulse response."""
    order = len(den) - 1
    if not order:
        return np.array([model.gain])
    # Time is counted in samples, which keeps the entries of the matrix exponential alike in size.
    scale = dt ** np.arange(order + 1.0) / model.den[0]
    b, a = polynomial.pad(model.num, order + 1) * scale, model.den * scale
    companion = np.vstack([-a[1:], np.eye(order - 1, order)])
    held = control.c2d(control.ss(companion, np.eye(order, 1), b[1:] - b[0] * a[1:], 0), 1, "zoh")
    pulse, state = [b[0]], held.B
    for _ in range(order):
        pulse.append((held.C @ state).item())
        state = held.A @ state
    return np.convolve(den, pulse)[: order + 1]


def _matched(model: Transfer, dt: float, spare: int, match_at: float | None) -> Array:
    """The numerator, with `spare` zeros at -1."""
    s = match_at or 0.0

    def ratio(root: complex) -> complex:
        """(s - root)/(z - exp(root dt)) at the matching point, or its limit."""
        x = (root - s) * dt
        if abs(x) > 1 and abs(np.expm1(x)) < 1e-9:
            raise ValueError(
                f"The roots at ±{abs(root.imag):.4g}j rad/s alias onto z = 1, so the gain cannot "
                "be matched. Sample faster."
            )
        return complex(x / np.expm1(x) if x else 1) / (dt * math.exp(s * dt))

    gain = model.gain * math.prod(map(ratio, model.zeros)) / math.prod(map(ratio, model.poles))
    zeros = np.append(np.exp(model.zeros * dt), [-1] * spare)
    return complex(gain).real / (1 + math.exp(s * dt)) ** spare * polynomial.from_roots(zeros)
