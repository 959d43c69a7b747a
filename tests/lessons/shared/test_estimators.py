"""Estimators and their compensators against published designs, recomputed."""

import control
import numpy as np
import pytest
from pytest import approx

import ctlteach as ctl
from ctlteach.lessons.shared.estimators import compensator, full_estimator, reduced_estimator
from ctlteach.lessons.shared.state_feedback import place

SATELLITE = control.ss([[0, 1], [0, 0]], [[0], [1]], [[1, 0]], 0)
SERVO = control.ss([[-10, 1, 0], [-16, 0, 1], [0, 0, 0]], [[0], [0], [10]], [[1, 0, 0]], 0)
LAGS = control.ss([[-1 / 60, 1 / 60], [0, -0.1]], [[0], [0.1]], [[1, 0]], 0)


def paired(roots):
    return [*roots, *(root.conjugate() for root in roots if root.imag)]


def design(model, control_poles, estimator_poles):
    A, poles = model.A, paired(estimator_poles)
    if len(poles) == len(A):
        estimator = full_estimator(model, place(A.T, model.C.T, poles))
    else:
        estimator = reduced_estimator(model, place(A[1:, 1:].T, A[:1, 1:].T, poles))
    return compensator(estimator, place(A, model.B, paired(control_poles)))


ROOT_HALF, FORCED = (-1 + 1j) / 2**0.5, [-1.42, -1.04 + 2.14j]


@pytest.mark.parametrize(
    ("model", "control_poles", "estimator_poles", "gain", "zeros", "poles"),
    [
        (
            SATELLITE,
            [ROOT_HALF],
            [-2.5 + 18.75**0.5 * 1j],
            40.3553,
            [-0.619497],
            [-3.20711 + 4.77342j],
        ),
        (SATELLITE, [ROOT_HALF], [-5], 8.07107, [-0.619497], [-6.41421]),
        (
            SERVO,
            FORCED,
            [-4.25, -3.13 + 6.41j],
            190.034,
            [-2.10228, -0.435165],
            [-2.94294 + 8.31686j, 1.87588],
        ),
        (SERVO, FORCED, [-4.24 + 4.24j], -20.9244, [-1.87193, 0.73793], [-0.99 + 6.12127j]),
        (
            SERVO,
            [-8.04, -2 + 1.56j],
            [-9.169, -4 + 4.9j],
            94.152,
            [-7.98605, -2.52371],
            [-10.6503, -4.27935 + 6.41208j],
        ),
        (
            SERVO,
            [-8, -1.41 + 1.41j],
            [-8, -4.24 + 4.24j],
            41.0696,
            [-8, -2.78483],
            [-9.04022, -4.12989 + 5.28382j],
        ),
        (LAGS, [-0.05 + 0.087j], [-0.15 + 0.26j], 0.253812, [-1.76856], [-0.141667 + 0.274549j]),
    ],
)
def test_compensators(model, control_poles, estimator_poles, gain, zeros, poles):
    Dc = design(model, control_poles, estimator_poles)
    law = ctl.system(Dc)
    assert law.num[0][0] == approx(gain * np.poly(zeros), rel=1e-4)
    assert np.sort(law.poles()) == approx(np.sort(paired(poles)), rel=1e-4)
    separate = np.poly(paired(control_poles + estimator_poles))
    assert np.poly(control.feedback(Dc * model).A) == approx(separate)


def test_the_reduced_compensator_in_matrices():
    Dc = design(SATELLITE, [ROOT_HALF], [-5])
    found = [matrix.item() for matrix in (Dc.A, Dc.B, Dc.C, Dc.D)]
    assert found == approx([-6.41421, -33.0711, 1.41421, 8.07107], rel=1e-5)


@pytest.mark.parametrize(
    ("make", "L", "D"), [(full_estimator, [5, 7], 2), (reduced_estimator, [5], 0)]
)
def test_the_input_never_disturbs_the_estimate(make, L, D):
    model, s = control.ss([[-1, 2], [3, -4]], [[5], [6]], [[1, 0]], D), 0.3 + 2j
    state = np.linalg.solve(s * np.eye(2) - model.A, model.B).ravel()
    assert make(model, L)(s) @ [model(s), 1] == approx(state)


@pytest.mark.parametrize("D", [0, 0.7])
@pytest.mark.parametrize("C", [[0, 1, 0], [0, 0, -2], [1, 1, 1], [1e-13, 3, -4]])
def test_a_reduced_estimator_takes_any_sensor(C, D):
    A, B = np.array([[-1, 2, 0], [3, -4, 1], [1, 0, 2]]), np.array([[5], [6], [1]])
    model, s = control.ss(A, B, [C], D), 0.3 + 2j
    estimator = reduced_estimator(model, poles=[-6, -7])
    assert estimator(s) @ [model(s), 1] == approx(np.linalg.solve(s * np.eye(3) - A, B).ravel())
    loop = control.feedback(model, compensator(estimator, place(A, B, [-1, -2, -3])))
    assert np.poly(loop.A) == approx(np.poly([-1, -2, -3, -6, -7]))


def test_bad_input_is_explained():
    with pytest.raises(ValueError, match="unobservable"):
        reduced_estimator(control.ss(SATELLITE.A, SATELLITE.B, [[0, 1]], 0), poles=[-1])
    with pytest.raises(ValueError, match="not zero"):
        reduced_estimator(control.ss(SATELLITE.A, SATELLITE.B, [[0, 0]], 0), [1])
    with pytest.raises(ValueError, match="either"):
        reduced_estimator(SATELLITE)
    with pytest.raises(ValueError, match="must list 1"):
        reduced_estimator(SATELLITE, poles=[-1, -2])
    with pytest.raises(ValueError, match="L must be"):
        full_estimator(SATELLITE, [1])
    with pytest.raises(ValueError, match="state model"):
        full_estimator(ctl.plant("motor"), [1, 1])
    with pytest.raises(ValueError, match="full_estimator"):
        compensator(SATELLITE, [1, 1])
