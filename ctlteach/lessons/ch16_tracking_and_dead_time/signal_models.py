"""Designs that follow or reject a known kind of signal, and pole placement by polynomials.

A `generator` is the polynomial that annihilates the signal: [1, 0] for steps, [1, 0, 0] for ramps
and [1, 0, w**2] for sinusoids.
"""

import control
import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag, convolution_matrix

from ctlteach.lessons.shared.state_feedback import checked_model, column, square
from ctlteach.models import polynomial
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import AnySystem
from ctlteach.models.transfer import check_coefficients


def signal_model(generator: ArrayLike) -> Array:
    """The matrix that the signal and its derivatives, [r, r', ...], obey."""
    coeffs = check_coefficients(generator, "generator")
    if len(coeffs) < 2:
        raise ValueError("The generator needs a root. Give [1, 0] for steps.")
    matrix = np.eye(len(coeffs) - 1, k=1)
    matrix[-1] -= coeffs[:0:-1] / coeffs[0]
    return matrix


def error_space(model: control.StateSpace, generator: ArrayLike) -> tuple[Array, Array]:
    """As and Bs for the state [e, e', ..., xi], where e = y - r and xi is generator(d/dt) x.

    For steps this is integral control, with the integral of y - r as the first state.
    """
    signal = signal_model(generator)
    _require_passage(model, signal)
    order = len(signal)
    A, B = block_diag(signal, model.A), np.vstack([np.zeros((order, 1)), model.B])
    A[order - 1, order:], B[order - 1] = model.C, model.D
    return A, B


def extended_model(model: control.StateSpace, generator: ArrayLike) -> AnySystem:
    """The plant with a signal rho added to its input; the state is [rho, rho', ..., x]."""
    signal = signal_model(generator)
    _require_passage(model, signal)
    order = len(signal)
    A = block_diag(signal, model.A)
    A[order:, :1] = model.B
    B = np.vstack([np.zeros((order, 1)), model.B])
    return control.ss(A, B, np.hstack([model.D * np.eye(1, order), model.C]), model.D)


def model_following(model: control.StateSpace, Am: ArrayLike, Cm: ArrayLike) -> tuple[Array, Array]:
    """M and N such that x = M z and u = N z make the output Cm z, where z' = Am z."""
    signal = square(Am, "Am")
    _require_passage(model, signal)
    size, order = model.nstates, len(signal)
    # A M + B N - M Am = 0 and C M + D N = Cm, with the columns of [M; N] stacked into one.
    plant = np.block([[model.A, model.B], [model.C, model.D]])
    matrix = np.kron(np.eye(order), plant) - np.kron(signal.T, block_diag(np.eye(size), 0))
    wanted = np.vstack([np.zeros((size, order)), column(Cm, order, "Cm").T])
    both = np.linalg.solve(matrix, wanted.ravel("F")).reshape(wanted.shape, order="F") + 0.0
    return both[:size], both[size:]


def diophantine(
    a: ArrayLike, b: ArrayLike, target: ArrayLike, generator: ArrayLike = (1,)
) -> tuple[Array, Array]:
    """d and the c of least degree such that a d + b c = target, with `generator` a factor of d.

    The controller c/d gives the plant b/a these closed-loop poles.
    """
    den, num = check_coefficients(a, "denominator a"), check_coefficients(b, "numerator b")
    wanted, fixed = check_coefficients(target, "target"), check_coefficients(generator, "generator")
    if len(num) >= len(den):
        raise ValueError("The plant b/a needs more poles than zeros. Give a first, then b.")
    known = np.convolve(den, fixed)
    order = len(known) - 1
    needed = order + len(den) - 2
    if len(wanted) <= needed:
        raise ValueError(
            f"The target has too few roots. A proper controller needs {needed} or more."
        )
    if not known.any() or any(_is_root(num, root) for root in polynomial.roots(known)):
        raise ValueError(
            "The polynomials b and a (or the generator) share a root, which no controller can move."
        )
    size = len(wanted) - order
    from_c = convolution_matrix(polynomial.pad(num, size + 1), order)
    solved = np.linalg.solve(np.hstack([convolution_matrix(known, size), from_c]), wanted)
    return np.convolve(solved[:size], fixed), solved[size:]


def _is_root(coeffs: Array, s: complex) -> bool:
    return bool(abs(np.polyval(coeffs, s)) <= 1e-9 * np.polyval(np.abs(coeffs), abs(s)))


def _require_passage(model: control.StateSpace, signal: Array) -> None:
    num = checked_model(model).num
    if any(_is_root(num, root) for root in polynomial.roots(np.poly(signal).real)):
        raise ValueError(
            "The plant has a zero at a root of the signal's model, so it blocks that signal and "
            "no input can make it follow. Choose another output or actuator."
        )
