"""Tracking and polynomial designs against published ones, recomputed."""

import control
import numpy as np
import pytest
from pytest import approx

from ctlteach.lessons.ch16_tracking_and_dead_time.signal_models import (
    diophantine,
    error_space,
    extended_model,
    model_following,
)
from ctlteach.lessons.shared.state_feedback import place

SPEED = control.ss(-3, 1, 1, 0)
DISK = control.ss([[0, 1], [0, -1]], [[0], [1]], [[1, 0]], 0)
SINE = [[0, 1], [-1, 0]]


def test_error_space():
    assert place(*error_space(SPEED, [1, 0]), [-5, -5])[0] == approx([25, 7])
    poles = [*np.roots([1, 2, 4]), *np.roots([1, 12**0.5, 4])]
    K = place(*error_space(DISK, [2, 0, 2]), poles)
    assert K[0] == approx([2.0718, 16.3923, 13.9282, 4.4641], rel=1e-5)


def test_extended_estimator():
    model = extended_model(SPEED, [1, 0])
    assert place(model.A.T, model.C.T, [-15, -15])[0] == approx([225, 27])


def test_model_following():
    M, N = model_following(DISK, SINE, [1, 0])
    assert np.vstack([M, N]) == approx(np.array([[1, 0], [0, 1], [-1, 1]]))


def test_model_following_with_unequal_orders_and_feedthrough():
    model = control.ss([[-1, 2, 0], [0, -3, 1], [4, 0, -2]], [[1], [0], [2]], [[1, 5, 0]], 0.5)
    Am, Cm = np.array([[0.1, 2], [-3, 0]]), np.array([[2, 7]])
    M, N = model_following(model, Am, Cm)
    assert np.allclose(model.A @ M + model.B @ N, M @ Am)
    assert np.allclose(model.C @ M + model.D @ N, Cm)


def test_a_zero_that_blocks_the_signal_is_refused():
    notched = control.ss(control.tf([1, 0, 1], [1, 3, 3, 1]))
    for make in (error_space, extended_model):
        with pytest.raises(ValueError, match="blocks"):
            make(notched, [1, 0, 1])
        with pytest.raises(ValueError, match="needs a root"):
            make(notched, [1])
    with pytest.raises(ValueError, match="blocks"):
        model_following(notched, SINE, [1, 0])


@pytest.mark.parametrize(
    ("target", "d", "c"),
    [
        (
            [1, 14, 122.75, 585.2, 1505.64, 2476.8, 1728],
            [1, 4, 66.75, -146.3],
            [190.064, 481.76, 172.8],
        ),
        ([1, 12, 74, 207, 378, 288], [1, 2, 38], [-20.5, -23, 28.8]),
    ],
)
def test_diophantine(target, d, c):
    assert diophantine([1, 10, 16, 0], [10], target) == (approx(d), approx(c))


def test_diophantine_with_an_integrator():
    found = diophantine([1, 1, 0], [1], np.poly([-2] * 4), generator=[1, 0])
    assert found == (approx([1, 7, 0]), approx([17, 32, 16]))


def test_diophantine_with_plant_zeros():
    a, b, target = [2, 1, -3, 5], [1, -2, 7], np.poly([-1, -2, -3, -4, -5])
    d, c = diophantine(a, b, target)
    assert np.polyadd(np.convolve(a, d), np.convolve(b, c)) == approx(target)


@pytest.mark.parametrize(
    ("a", "b", "target", "message"),
    [
        ([1, 3, 2], [1, 1], [1, 6, 12, 8], "share a root"),
        ([1, 3, 2], [1], [1, 2, 1], "too few"),
        ([1], [1, 3, 2], [1, 6, 12, 8], "more poles than zeros"),
    ],
)
def test_an_unsolvable_equation_is_explained(a, b, target, message):
    with pytest.raises(ValueError, match=message):
        diophantine(a, b, target)
