"""A controller as it is written by hand: factored, in root or Bode form, and as PID gains."""

import math
import re

import numpy as np

from ctlteach.analysis.sampled import difference_equation
from ctlteach.models import polynomial
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number, raised
from ctlteach.models.zform import doubt_in
from ctlteach.views.scene import Readout

# Rounding the program's coefficients may move its slowest root by this share of its speed.
_ROUNDING = 2e-5


def controller_readouts(controller: Transfer, form: str, gain: float) -> list[Readout]:
    """C(s) in "root" or "bode" `form`, or C(z) and its program.

    The student's `gain` K leads, even where more follows.
    """
    form = "z" if controller.dt else form
    zeros, poles = controller.zeros, controller.poles
    constant = controller.gain
    if form == "bode":
        constant = controller.low_frequency[0]
    lead = _signed(gain)
    if not math.isclose(constant, gain, rel_tol=1e-9):
        lead += f" × {_signed(constant / gain)}"
    top, bottom = (_factors(roots, form) for roots in (zeros, poles))
    over = "".join(bottom)
    if len(bottom) == 1 and over.endswith(")"):
        over = over[1:-1]
    if controller.dt:
        return [Readout("C(z) =", lead + "".join(top), over=over), *program(controller)]
    return [Readout("C(s) =", lead + "".join(top), over=over), *_pid(controller)]


def program(controller: Transfer) -> list[Readout]:
    """The difference equation as a line of Python or C, with the digits that its roots need."""
    form = controller.form
    # How far an error of one part in each coefficient would move the slowest root.
    leverage = 1e30 * max(
        doubt_in(near_one, 1e-30 * np.abs(side).sum())
        for near_one, side in zip(form.near_one, (controller.num, controller.den), strict=True)
    )
    digits = max(math.ceil(math.log10(5 * max(leverage, 1) / _ROUNDING)), 6)
    line = re.sub(r"(\d) (?=[ue]\[)", r"\1*", difference_equation(controller, min(digits, 17)))
    shown = [Readout(f"Every {number(controller.dt, 's')}", line)]
    if digits > 18:
        advice = "Run each section as an equation of its own, or sample more slowly."
        return [*shown, Readout("", f"Even double precision loses its slow roots. {advice}", False)]
    return shown


def _signed(value: float) -> str:
    return ("−" if value < 0 else "") + number(abs(value))


def _factors(roots: Array, form: str) -> list[str]:
    counts = sorted(polynomial.distinct(roots).items(), key=lambda pair: abs(pair[0]))
    return [
        _factor(root, form) + (raised(f"^{count}") if count > 1 else "")
        for root, count in counts
        if root.imag >= 0
    ]


def _factor(root: complex, form: str) -> str:
    if form == "z":
        return _factor_in_z(root)
    if not root:
        return "s"
    size, sign = abs(root), "−" if root.real > 0 else "+"
    if not root.imag:
        if form == "root":
            return f"(s {sign} {number(size)})"
        return f"(1 − {_over('s', size)})" if root.real > 0 else f"({_over('s', size)} + 1)"
    twice = 2 * abs(root.real)
    if form == "root":
        middle = f" {sign} {number(twice)}s" if twice else ""
        return f"(s²{middle} + {number(size**2)})"
    middle = f" {sign} {_over('s', size**2 / twice)}" if twice else ""
    return f"({_over('s²', size**2)}{middle} + 1)"


def _factor_in_z(root: complex) -> str:
    if not root:
        return "z"
    sign = "−" if root.real > 0 else "+"
    # What matters is the distance from z = 1, so that keeps three digits.
    distance = abs(1 - root) ** (2 if root.imag else 1)
    digits = min(max(2 - math.floor(math.log10(distance or 1)), 4), 14)
    if not root.imag:
        return f"(z {sign} {number(abs(root), digits=digits)})"
    middle = f" {sign} {number(2 * abs(root.real), digits=digits + 1)}z" if root.real else ""
    return f"(z²{middle} + {number(abs(root) ** 2, digits=digits)})"


def _over(symbol: str, value: float) -> str:
    return f"{symbol}/{number(value)}".removesuffix("/1")


def _pid(controller: Transfer) -> list[Readout]:
    """The gains of kP + kI/s + kD s/(τ s + 1), if it is a PI, PD or PID controller."""
    num, den = controller.num, controller.den
    integrating = den[-1] == 0
    lag = den[:-1] if integrating else den
    # A lead or a lag is known by its roots, though it could be read as a filtered PD.
    if (
        len(lag) > 1 + integrating
        or lag[-1] == 0
        or not len(lag) <= len(num) - 1 <= 1 + integrating
    ):
        return []
    tau = lag[0] / lag[-1] if len(lag) == 2 else 0.0
    if tau < 0:
        return []
    a, b, ki = polynomial.pad(num if integrating else np.append(num, 0), 3) / lag[-1]
    kp = b - ki * tau
    kd = a - kp * tau
    gains = {"P": kp, "I": ki, "D": kd if abs(kd) > 1e-9 * abs(a) else 0}
    used = {letter: value for letter, value in gains.items() if value}
    text = ", ".join(f"k{letter} = {_signed(value)}" for letter, value in used.items())
    if tau and "D" in used:
        text += f", derivative filter τ = {number(tau, 's')}"
    return [Readout(f"{''.join(used)} gains", text)]
