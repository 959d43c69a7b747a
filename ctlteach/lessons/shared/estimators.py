"""Luenberger's estimators as state models, and the compensator that one makes with a gain K."""

import control
import numpy as np
from numpy.typing import ArrayLike

from ctlteach.lessons.shared.state_feedback import column, place
from ctlteach.models.systems import AnySystem


def full_estimator(model: control.StateSpace, L: ArrayLike) -> AnySystem:
    """xh' = A xh + B u + L (y - C xh - D u). The inputs are [y, u] and the output is xh.

    Parameters
    ----------
    model : control.StateSpace
        Continuous, with one input and one output.
    L : array
        A gain for each state. The error's poles are those of A - L C.

    Returns
    -------
    control.StateSpace

    Examples
    --------
    >>> from ctlteach.lessons import full_estimator
    >>> import control
    >>> full_estimator(control.ss(-1, 1, 1, 0), [9]).A.tolist()
    [[-10.0]]
    """
    size = _states(model)
    gain = column(L, size, "L")
    inputs = np.hstack([gain, model.B - gain @ model.D])
    return control.ss(model.A - gain @ model.C, inputs, np.eye(size), np.zeros((size, 2)))


def reduced_estimator(
    model: control.StateSpace, L: ArrayLike | None = None, *, poles: ArrayLike | None = None
) -> AnySystem:
    """The estimator with one state fewer than the model, since y itself is known.

    The output y takes the place of the state with the largest entry in C (the first, if several
    tie), and the other states, in their order, are xb.

    Parameters
    ----------
    model : control.StateSpace
        Continuous, with one input, one output and two or more states.
    L : array
        A gain for each state of xb. The error's poles are those of Abb - L Aab, with the blocks
        taken from the model in the state [y, xb].
    poles : list of complex
        In place of `L`: the error's poles, one fewer than the model has states.

    Returns
    -------
    control.StateSpace
        Its inputs are [y, u], its state is xc = xbh - L C x, and its output is the estimate of the
        model's own state x.

    Examples
    --------
    >>> import control
    >>> from ctlteach.lessons import reduced_estimator
    >>> gyro = control.ss([[0, 1], [-1, 0]], [[0], [1]], [[0, 1]], 0)
    >>> reduced_estimator(gyro, poles=[-10]).A.round(6).tolist()
    [[-10.0]]
    """
    size = _states(model)
    if size < 2 or not np.isfinite(model.C).all() or not model.C.any():
        raise ValueError(
            "A reduced-order estimator needs two or more states, and a sensor that reads at least "
            "one of them. Check that C is finite and not zero."
        )
    if (L is None) == (poles is None):
        raise ValueError("Give either the gain L or the estimator's poles=[...], but not both.")
    change = np.vstack([model.C, np.delete(np.eye(size), np.abs(model.C).argmax(), axis=0)])
    back = np.linalg.inv(change)
    A, B = change @ model.A @ back, change @ model.B
    if poles is not None:
        if np.size(poles) != size - 1:
            raise ValueError(f"The model has {size} states, so poles must list {size - 1}.")
        L = place(A[1:, 1:].T, A[:1, 1:].T, poles)
    gain = column(np.asarray(L), size - 1, "L")
    error = A[1:, 1:] - gain @ A[:1, 1:]
    inputs = np.hstack([error @ gain + A[1:, :1] - gain @ A[:1, :1], B[1:] - gain @ B[:1]])
    direct = np.hstack([np.vstack([[1], gain]), np.zeros((size, 1))])
    # What the sensor says of the state is y - D u.
    sensed = np.array([[1, -model.D.item()], [0, 1]])
    return control.ss(error, inputs @ sensed, back[:, 1:], back @ direct @ sensed)


def compensator(estimator: control.StateSpace, K: ArrayLike) -> AnySystem:
    """The compensator C(s) in U = -C(s) Y that an estimator makes with the law u = -K xh.

    Parameters
    ----------
    estimator : control.StateSpace
        From `full_estimator` or `reduced_estimator`.
    K : array
        A gain for each of the plant's states.

    Returns
    -------
    control.StateSpace
        The minus sign is left to the negative-feedback loop.

    Examples
    --------
    >>> import control
    >>> from ctlteach.lessons import compensator, full_estimator
    >>> compensator(full_estimator(control.ss(-1, 1, 1, 0), [9]), [2]).A.tolist()
    [[-12.0]]
    """
    if not isinstance(estimator, control.StateSpace) or estimator.ninputs != 2:
        raise ValueError("Give an estimator made by full_estimator or reduced_estimator.")
    gain = column(K, estimator.noutputs, "K").T
    # With a direct term D, a reduced-order estimate holds u, so the law must be solved for it.
    share = 1 + (gain @ estimator.D[:, 1:]).item()
    if abs(share) < 1e-12:
        raise ValueError("With this D, u cancels out of the law u = -K xh. Change K or L a little.")
    from_y, from_u = np.hsplit(estimator.B, 2)
    C, D = gain @ estimator.C / share, gain @ estimator.D[:, :1] / share
    return control.ss(estimator.A - from_u @ C, from_y - from_u @ D, C, D)


def _states(model: control.StateSpace) -> int:
    if not isinstance(model, control.StateSpace) or model.dt or not model.issiso():
        raise ValueError(
            "A continuous state model with one input and one output is needed. Make one: "
            "control.ss(A, B, C, D)."
        )
    return int(model.nstates)
