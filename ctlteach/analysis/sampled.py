"""What a sampled controller does to a continuous plant, between the samples too."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ctlteach.models import polynomial
from ctlteach.models.polynomial import Array
from ctlteach.models.statespace import hold, realise
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.transfer import Transfer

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


@lru_cache(maxsize=8)
def _transitions(plant: Transfer, dt: float, between: int) -> tuple[Array, Array]:
    """For the state with the held input appended: one sample's map, and the outputs within it."""
    A, B, C, _ = realise([plant.num], plant.den, dt)
    small, rows = hold(A, B, 1 / between), [np.append(C[0], 0)]
    for _ in range(between - 1):
        rows.append(rows[-1] @ small)
    return np.linalg.matrix_power(small, between), np.array(rows)


def held_response(
    plant: System, controller: System, until: float, *, quantum: float = 0, between: int = 12
) -> HeldResponse:
    """The unit-step response of a continuous plant under a sampled controller and a hold.

    It is exact at `between` points in each sample. The measurement is rounded to multiples of
    `quantum`, if that is positive. A response that runs away ends early.
    """
    model, digital = as_transfer(plant), as_transfer(controller)
    b, a = (part.tolist() for part in _recursion(digital))
    if model.dt or model.delay or model.relative_degree < 1:
        raise ValueError("The plant must be continuous, with more poles than zeros and no delay.")
    if not (0 < until <= MAX_SAMPLES * digital.dt and 0 <= quantum < math.inf and between >= 1):
        raise ValueError(
            f"Give a positive duration of at most {MAX_SAMPLES} samples, a quantum of zero or "
            "more, and at least one point in each sample."
        )
    step, outputs = _transitions(model, digital.dt, between)
    state, memory, states = np.zeros(len(step)), [0.0] * len(a), []
    for _ in range(math.ceil(until / digital.dt) + 1):
        y = float(outputs[0] @ state)
        if not abs(y) < _RUNAWAY:
            break
        error = 1 - (quantum * round(y / quantum) if quantum else y)
        state[-1] = u = b[0] * error + memory[0]
        memory = [b[n] * error - a[n] * u + memory[n] for n in range(1, len(a))] + [0.0]
        states.append(state)
        state = step @ state
    held = np.array(states)
    fine = (held @ outputs.T).ravel()
    t = np.arange(len(fine)) / between * digital.dt
    return HeldResponse(t, fine, t[::between], fine[::between], held[:, -1])
