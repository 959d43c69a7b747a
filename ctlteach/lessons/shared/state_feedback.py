"""What python-control lacks for the law u = -K x + Nbar r, with one input and one output."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import control
import numpy as np
from numpy.typing import ArrayLike

from ctlteach.analysis.response import StepCurve, step_curve
from ctlteach.models import polynomial
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import AnySystem, System, as_transfer, to_system
from ctlteach.models.transfer import Transfer


def square(A: ArrayLike, name: str = "A") -> Array:
    matrix = np.atleast_2d(np.asarray(A, float))
    if matrix.shape != (len(matrix), len(matrix)) or not np.isfinite(matrix).all():
        raise ValueError(f"{name} must be a square matrix of finite numbers, a row for each state.")
    return matrix


def column(values: ArrayLike, size: int, name: str) -> Array:
    """One entry for each state, whether they come as a row, a column or a flat list."""
    entries = np.asarray(values, float)
    if entries.size != size or max(entries.shape, default=1) != size:
        raise ValueError(f"{name} must be one row or column of {size} numbers, one for each state.")
    if not np.isfinite(entries).all():
        raise ValueError(f"{name} contains NaN or infinity. Check its entries.")
    return entries.reshape(size, 1)


def place(A: ArrayLike, B: ArrayLike, poles: ArrayLike) -> Array:
    """The 1 x n gain K that gives A - B K these poles, which may repeat.

    This is Ackermann's formula, from python-control, with the request and the result checked.
    For an estimator, L = place(A.T, C.T, poles).T.

    Parameters
    ----------
    A, B : array
        The model's matrices, for one input.
    poles : list of complex
        One for each state, in 1/s, with complex ones in conjugate pairs.

    Returns
    -------
    array
        K, for the law u = -K x.

    Examples
    --------
    >>> from ctlteach.lessons import place
    >>> place([[0, 1], [-1, 0]], [0, 1], [-2, -2]).round(6).tolist()
    [[3.0, 4.0]]
    """
    a = square(A)
    b, wanted = column(B, len(a), "B"), np.ravel(np.asarray(poles, complex))
    if len(wanted) != len(a) or not np.isfinite(wanted).all():
        raise ValueError(
            f"Give {len(a)} finite poles, one for each state. An added integrator is a state too."
        )
    speed = max(np.abs(wanted).max(), np.abs(np.linalg.eigvals(a)).max()) or 1.0
    target = np.poly(wanted / speed)
    if np.any(np.abs(target.imag) > 1e-9 * np.abs(np.poly(-np.abs(wanted) / speed))):
        raise ValueError("Real gains give complex poles in pairs. Add each one's conjugate.")
    try:
        # Counting time in units of the fastest pole keeps the powers of A of one size.
        K = control.place_acker(a / speed, b / speed, wanted / speed).reshape(1, -1)
        placed = np.allclose(np.poly((a - b @ K) / speed), target, rtol=1e-6, atol=1e-6)
    except ValueError:
        placed = False
    if not placed:
        raise ValueError(
            "These poles cannot be placed: the model is uncontrollable (for an estimator, "
            "unobservable), or too nearly so. Look for a zero that cancels a pole."
        )
    return K


class ReferenceGains(NamedTuple):
    Nx: Array
    Nu: float
    Nbar: float


def reference_gains(model: control.StateSpace, K: ArrayLike) -> ReferenceGains:
    """The state Nx and input Nu that hold the output at 1, and Nbar = Nu + K Nx.

    Parameters
    ----------
    model : control.StateSpace
        Continuous, with no zero at s = 0.
    K : array
        The gain in the law u = -K x + Nbar r.

    Returns
    -------
    Nx, Nu, Nbar

    Examples
    --------
    >>> from ctlteach.lessons import reference_gains
    >>> import control
    >>> reference_gains(control.ss(-1, 1, 1, 0), [3]).Nbar
    4.0
    """
    transfer = checked_model(model)
    if transfer.num[-1] == 0:
        raise ValueError(
            "The plant has a zero at s = 0, so no steady input holds this output away from zero. "
            "Choose another output."
        )
    at_rest = np.block([[model.A, model.B], [model.C, model.D]])
    *Nx, Nu = np.linalg.solve(at_rest, np.eye(len(at_rest))[-1]) + 0.0
    gains = column(K, model.nstates, "K").ravel()
    return ReferenceGains(np.array(Nx), float(Nu), float(Nu + gains @ Nx))


def checked_model(model: control.StateSpace) -> Transfer:
    """The transfer function of a continuous state model, with no mode cancelled."""
    if not isinstance(model, control.StateSpace) or model.dt or not model.nstates:
        raise ValueError("A continuous state model is needed. Make one: control.ss(A, B, C, D).")
    return as_transfer(model)


def symmetric_loop(G: System) -> AnySystem:
    """G(-s) G(s), sign included, whose root locus against rho is the symmetric root locus.

    Parameters
    ----------
    G : system
        From the input to the signal that the cost weighs. Continuous, without dead time.

    Returns
    -------
    control.TransferFunction

    Examples
    --------
    >>> from ctlteach.lessons import symmetric_loop
    >>> symmetric_loop("1/(s + 2)").poles().real.round(6).max().item()
    2.0
    """
    model = as_transfer(G)
    if model.delay or model.dt:
        raise ValueError("The symmetric root locus needs a continuous plant without dead time.")

    def with_mirror(coeffs: Array) -> Array:
        product = np.convolve(coeffs, coeffs * (-1.0) ** np.arange(len(coeffs))[::-1])
        product[1::2] = 0  # The odd powers cancel, but rounding would leave traces of them.
        return product

    return to_system(Transfer(with_mirror(model.num), with_mirror(model.den)))


@dataclass(frozen=True, eq=False)
class StateFeedback:
    """A plant, with no mode cancelled, under state feedback that is scaled for unit DC gain."""

    plant: Transfer
    K: Array
    characteristic: Array

    @classmethod
    def closing(
        cls, model: control.StateSpace, K: ArrayLike, plant: Transfer | None = None
    ) -> "StateFeedback":
        """`plant` is `checked_model(model)`, for a caller that closes many loops round one."""
        plant = plant or checked_model(model)
        if plant.num[-1] == 0:
            raise ValueError("The plant has a zero at s = 0, so it cannot follow a step.")
        gains = column(K, model.nstates, "K").T
        return cls(plant, gains, np.poly(model.A - model.B @ gains).real)

    @property
    def Nbar(self) -> float:
        return float(self.characteristic[-1] / self.plant.num[-1])

    @cached_property
    def poles(self) -> Array:
        return polynomial.roots(self.characteristic)

    @property
    def stable(self) -> bool:
        return bool(np.all(self.poles.real < 0))

    @cached_property
    def output(self) -> StepCurve:
        return self._step(self.plant.num)

    @cached_property
    def effort(self) -> StepCurve:
        return self._step(self.plant.den)

    @property
    def loop_gain(self) -> Transfer:
        """K (sI - A)^-1 B, the loop broken at the plant's input."""
        return Transfer(polynomial.add(self.characteristic, -self.plant.den), self.plant.den)

    def _step(self, num: Array) -> StepCurve:
        return step_curve(Transfer(polynomial.trim(self.Nbar * num), self.characteristic))
