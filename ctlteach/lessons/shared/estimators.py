"""Luenberger's estimators as state models, and the compensator that one makes with a gain K."""

import control
import numpy as np
from numpy.typing import ArrayLike

from ctlteach.lessons.shared.state_feedback import column
from ctlteach.models.systems import System


def full_estimator(model: System, L: ArrayLike) -> System:
    """xh' = A xh + B u + L (y - C xh - D u). The inputs are [y, u] and the output is xh."""
    size = _states(model)
    gain = column(L, size, "L")
    inputs = np.hstack([gain, model.B - gain @ model.D])
    return control.ss(model.A - gain @ model.C, inputs, np.eye(size), np.zeros((size, 2)))


def reduced_estimator(model: System, L: ArrayLike) -> System:
    """The estimator of all states but the first, which is y. Its poles are those of Abb - L Aab.

    The inputs are [y, u], the state is xc = xbh - L y, and the output is the whole of [y, xbh].
    """
    size = _states(model)
    if size < 2 or not np.array_equal(model.C, np.eye(1, size)) or model.D.any():
        raise ValueError(
            "A reduced-order estimator needs two or more states, with the output as the first: "
            "C = [1, 0, ...] and D = 0. Reorder the states, or use the observer form."
        )
    A, B, gain = model.A, model.B, column(L, size - 1, "L")
    error = A[1:, 1:] - gain @ A[:1, 1:]
    inputs = np.hstack([error @ gain + A[1:, :1] - gain @ A[:1, :1], B[1:] - gain @ B[:1]])
    direct = np.hstack([np.vstack([[1], gain]), np.zeros((size, 1))])
    return control.ss(error, inputs, np.eye(size)[:, 1:], direct)


def compensator(estimator: System, K: ArrayLike) -> System:
    """Dc in u = -Dc y, for u = -K xh. The minus sign is left to the negative-feedback loop."""
    if not isinstance(estimator, control.StateSpace) or estimator.ninputs != 2:
        raise ValueError("Give an estimator made by full_estimator or reduced_estimator.")
    gain = column(K, estimator.noutputs, "K").T
    from_y, from_u = np.hsplit(estimator.B, 2)
    C, D = gain @ estimator.C, gain @ estimator.D[:, :1]
    return control.ss(estimator.A - from_u @ C, from_y - from_u @ D, C, D)


def _states(model: System) -> int:
    if not isinstance(model, control.StateSpace) or model.dt or not model.issiso():
        raise ValueError(
            "A continuous state model with one input and one output is needed. Make one: "
            "control.ss(A, B, C, D)."
        )
    return int(model.nstates)
