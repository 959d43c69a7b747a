"""What a sampled controller does to a continuous plant, between the samples too."""

import math
from typing import NamedTuple

import numpy as np

from ctlteach.models import polynomial
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, as_transfer

MAX_SAMPLES = 100_000
# A simulation ends once the output is this many times the reference.
_RUNAWAY = 1e6


def alias(frequency: float, rate: float) -> float:
    """The frequency that a sinusoid seems to have when sampled at `rate`; both in one unit."""
    if not (0 < rate < math.inf and math.isfinite(frequency)):
        raise ValueError("Give a finite frequency and a positive sample rate, in the same unit.")
    return abs(math.remainder(frequency, rate))


def _recursion(controller: System) -> tuple[Array, Array]:
    """Numerator and denominator in rising powers of 1/z, the denominator starting with 1."""
    model = as_transfer(controller)
    if not model.dt:
        raise ValueError("This controller is continuous. Sample it first with ctl.discretise.")
    model.require_proper("The controller", "it would need future samples")
    return polynomial.pad(model.num, len(model.den)) / model.den[0], model.den / model.den[0]


def difference_equation(controller: System, digits: int = 6) -> str:
    """The line of code that a controller in z stands for, from error e to effort u."""
    b, a = _recursion(controller)
    terms = [(-c, f"u[k-{n}]") for n, c in enumerate(a) if n]
    terms += [(c, f"e[k-{n}]" if n else "e[k]") for n, c in enumerate(b)]
    text = " + ".join(f"{c:.{digits}g} {name}" for c, name in terms if c)
    return f"u[k] = {text or 0}".replace("+ -", "- ").replace(" 1 ", " ")


class HeldResponse(NamedTuple):
    """Output `y` at the fine times `t`; output and effort at the sample times."""

    t: Array
    y: Array
    sample_times: Array
    samples: Array
    effort: Array


def held_response(
    plant: System, controller: System, until: float, *, quantum: float = 0, between: int = 12
) -> HeldResponse:
    """The unit-step response of a continuous plant under a sampled controller and a hold.

    It is exact at `between` points in each sample. The measurement is rounded to multiples of
    `quantum`, if that is positive. A response that runs away ends early.
    """
    # Every explorer imports this module, and few of them simulate.
    from ctlteach.analysis.diagram import march
    from ctlteach.analysis.inputs import constant
    from ctlteach.analysis.rig import Rig

    model, digital = as_transfer(plant), as_transfer(controller)
    _recursion(digital)
    if model.dt or model.delay or model.relative_degree < 1:
        raise ValueError("The plant must be continuous, with more poles than zeros and no delay.")
    if not (0 < until <= MAX_SAMPLES * digital.dt and 0 <= quantum < math.inf and between >= 1):
        raise ValueError(
            f"Give a positive duration of at most {MAX_SAMPLES} samples, a quantum of zero or "
            "more, and at least one point in each sample."
        )
    rig = Rig({"plant": model, "controller": digital}, {"reference": constant(1)}, quantum=quantum)
    t = np.arange((math.ceil(until / digital.dt) + 1) * between) / between * digital.dt
    signals = march(rig.diagram, t, digital.dt / between)
    tame = np.append(np.abs(signals["y"][::between]) < _RUNAWAY, False).argmin() * between
    t, y, u = t[:tame], signals["y"][:tame], signals["u"][:tame]
    return HeldResponse(t, y, t[::between], y[::between], u[::between])
