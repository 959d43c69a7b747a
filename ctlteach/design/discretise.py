"""Discrete equivalents of a continuous system.

`control.c2d` gives the same Tustin and hold equivalents of a plain system. Here the coefficients
are found exactly, or with digits to spare, so that fast sampling loses nothing.
"""

import cmath
import math
import numbers
from fractions import Fraction

import numpy as np

from ctlteach.design.hold import hold_equivalent
from ctlteach.models import exact
from ctlteach.models.exact import Poly
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import AnySystem, System, as_transfer, check_sample_time, to_system
from ctlteach.models.transfer import Transfer
from ctlteach.models.zform import MAX_LAG, ZForm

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
) -> AnySystem:
    """The sampled equivalent of a continuous system.

    Parameters
    ----------
    sys : system
        "zoh" takes any dead time, up to 100,000 samples; the other methods need a whole number of
        samples. Only "tustin" takes an improper system, such as an ideal PID controller.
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
        A python-control transfer function in z. It keeps its digits through products, sums and
        `feedback`, however fast the sampling.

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
    lag, early = _samples(model.delay, dt, method)
    if method == "tustin":
        form = _tustin(model, prewarp / math.tan(prewarp * dt / 2) if prewarp else 2 / dt)
    else:
        mapped = model.poles if method == "zoh" else np.append(model.poles, model.zeros)
        if mapped.real.max(initial=0) * dt > _MOST_GROWTH:
            raise ValueError(
                f"A sample time of {dt:g} s is far too long for the root at "
                f"s = {mapped.real.max():.4g}. Sample faster."
            )
        if method == "zoh":
            form = hold_equivalent(model, dt, early)
        else:
            form = _matched(
                model, dt, max(model.relative_degree - (method != "matched"), 0), match_at
            )
    return Transfer.sampled(form.delayed(lag), dt)


def _check(
    model: Transfer, dt: float, method: str, prewarp: float | None, match_at: float | None
) -> None:
    if method not in METHODS:
        raise ValueError(f"There is no method {method!r}. Choose from: {', '.join(METHODS)}.")
    check_sample_time(dt)
    if model.dt:
        raise ValueError("This system is already sampled. Start from the continuous one.")
    if method != "tustin":
        model.require_proper("The system", 'only the method "tustin" can sample it')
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


def _samples(delay: float, dt: float, method: str) -> tuple[int, float]:
    """Dead time as whole samples, less a fraction of one."""
    samples = delay / dt
    if samples > MAX_LAG:
        raise ValueError(
            f"The dead time of {delay:g} s is {samples:.6g} samples; the limit is {MAX_LAG:,}. "
            "Use a longer sample time."
        )
    if math.isclose(round(samples), samples, rel_tol=1e-9):
        return round(samples), 0.0
    if method != "zoh":
        raise ValueError(
            f'The dead time of {delay:g} s is {samples:.6g} samples, and only the method "zoh" '
            "takes part of a sample. Use that, or a sample time that divides it, or sys.pade(3)."
        )
    return math.ceil(samples), math.ceil(samples) - samples


def _tustin(model: Transfer, rate: float) -> ZForm:
    """The rational part with s = rate (z - 1)/(z + 1)."""
    if np.any(np.abs(model.poles - rate) < 1e-12 * rate):
        raise ValueError(
            f"Tustin's method sends the pole at s = {rate:.4g} to infinity. Sample faster."
        )
    degree = max(len(model.num), len(model.den)) - 1
    top, bottom = exact.poly([float(rate), -float(rate)]), exact.poly([1, 1])
    num, den = (
        exact.substitute(exact.poly(p.tolist()), top, bottom, degree)
        for p in (model.num, model.den)
    )
    return ZForm.of(exact.scale(num, 1 / den[0]), exact.scale(den, 1 / den[0]))


def _mapped(roots: Array) -> Poly:
    """The product of z - exp(root), with each root's distance from 1 and from the circle kept."""

    def exponential(x: float) -> Fraction:
        return 1 + Fraction(math.expm1(x)) if x > -1 else Fraction(math.exp(x))

    product = exact.ONE
    for root in roots[roots.imag >= 0].tolist():
        factor = [Fraction(1), -exponential(root.real)]
        if root.imag:
            square, gap = exponential(2 * root.real), Fraction(abs(np.expm1(root)) ** 2)
            middle = gap - 1 - square if root.real > -1 else Fraction(-2 * cmath.exp(root).real)
            factor = [Fraction(1), middle, square]
        product = exact.multiply(product, tuple(factor))
    return product


def _matched(model: Transfer, dt: float, spare: int, match_at: float | None) -> ZForm:
    """Poles and zeros mapped by exp(s dt), with `spare` more zeros at -1."""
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
    num = exact.multiply(
        _mapped(model.zeros * dt), exact.poly(math.comb(spare, k) for k in range(spare + 1))
    )
    form = ZForm.of(num, _mapped(model.poles * dt))
    return form.scaled(complex(gain).real / (1 + math.exp(s * dt)) ** spare)
