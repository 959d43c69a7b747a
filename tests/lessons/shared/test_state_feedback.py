"""State feedback against published designs, recomputed."""

import control
import numpy as np
import pytest
from pytest import approx

import ctlteach as ctl
from ctlteach.lessons.ch14_state_feedback.tape_drive import tape_drive
from ctlteach.lessons.shared.state_feedback import (
    StateFeedback,
    place,
    reference_gains,
    symmetric_loop,
)

PENDULUM = control.ss([[0, 1], [-1, 0]], [[0], [1]], [[1, 0]], 0)


@pytest.mark.parametrize(
    ("output", "num"),
    [("idler", [0.6, 1.2]), ("head", [0.75, 1.35, 1.2]), ("tension", [-0.15, -0.45, -0.3, 0])],
)
def test_the_tape_drive(output, num):
    G = ctl.system(tape_drive(output))
    assert G.num[0][0] == approx(num)
    assert G.den[0][0] == approx([1, 2.75, 3.2225, 1.8815, 0.418, 0])


def test_repeated_poles_are_placed():
    assert place(PENDULUM.A, PENDULUM.B, [-2, -2])[0] == approx([3, 4])
    tape = tape_drive()
    K = place(tape.A, tape.B, np.array([-4, -4, -4, -0.707 + 0.707j, -0.707 - 0.707j]) / 1.5)
    assert K[0] == approx([8.51226, 20.3457, -1.49106, -7.8821, 6.19267], rel=1e-5)


@pytest.mark.parametrize(("zero", "K"), [(2, [-3.8, 0.6]), (-2.99, [2052.48, -688.119])])
def test_a_zero_near_a_pole(zero, K):
    assert place([[-7, 1], [-12, 0]], [1, -zero], np.roots([1, 2, 4]))[0] == approx(K, rel=1e-5)


def test_a_fast_plant_is_not_taken_for_an_uncontrollable_one():
    A = 1e5 * np.eye(5, k=1)
    assert place(A, np.eye(5)[-1], [-1e5] * 5)[0] == approx(1e5 * np.array([1, 5, 10, 10, 5]))


@pytest.mark.parametrize(
    ("A", "B", "poles", "message"),
    [
        (PENDULUM.A, [0, 1], [-1 + 1j, -2], "conjugate"),
        (PENDULUM.A, [0, 1], [-1], "2 finite poles"),
        (PENDULUM.A, [0, 1], [-1, np.nan], "2 finite poles"),
        (PENDULUM.A, [0, 1, 0], [-1, -2], "B must be"),
        ([[0, 1]], [1], [-1], "square"),
        ([[-7, 1], [-12, 0]], [1, 3], [-1, -2], "uncontrollable"),
        ([[-7, 1], [-12, 0]], [1, 3 + 1e-13], [-1, -2], "uncontrollable"),
    ],
)
def test_impossible_requests_are_explained(A, B, poles, message):
    with pytest.raises(ValueError, match=message):
        place(A, B, poles)


def test_reference_gains():
    Nx, Nu, Nbar = reference_gains(PENDULUM, [3, 4])
    assert (*Nx, Nu, Nbar) == approx((1, 0, 1, 4))
    upright = control.ss([[0, 1], [1, 0]], [[0], [-1]], [[1, 0]], 0)
    K = control.lqr(upright, np.outer([2, 1], [2, 1]), 1, method="scipy")[0]
    assert K[0] == approx([-3.23607, -2.73352], rel=1e-5)
    assert reference_gains(upright, K).Nbar == approx(-2.23607, rel=1e-5)
    with pytest.raises(ValueError, match="zero at s = 0"):
        reference_gains(tape_drive("tension"), np.ones(5))
    with pytest.raises(ValueError, match="state model"):
        reference_gains(ctl.plant("motor"), [1, 1])


@pytest.mark.parametrize(
    ("G", "rho", "pole"),
    [
        ("1/s^2", 4.07, -1.00435 + 1.00435j),
        ("-(s + 2)/(s^2 - 1)", 1, -1.36676 + 0.606658j),
        ("1/(s^2 + 1)", 365, -3.01091 + 3.17263j),
        ("1/(s + 3)", 16, -5),
    ],
)
def test_the_symmetric_locus_holds_the_optimal_poles(G, rho, pole):
    poles = ctl.Loop(symmetric_loop(G), rho).poles
    assert max(poles[poles.real < 0], key=lambda p: p.imag) == approx(pole, rel=1e-5)


def test_the_closed_loop_agrees_with_a_state_space_simulation():
    model = control.ss([[-1, 2], [0, -3]], [[1], [1]], [[1, -4]], 0.5)
    K, t = place(model.A, model.B, [-2 + 1j, -2 - 1j]), np.linspace(0, 4, 50)
    design, Nbar = StateFeedback.closing(model, K), reference_gains(model, K).Nbar
    C, D = np.vstack([model.C - 0.5 * K, -K]), [[0.5 * Nbar], [Nbar]]
    y, u = control.step_response(control.ss(model.A - model.B @ K, model.B * Nbar, C, D), t).outputs
    assert design.output(t)[0] == approx(y[0])
    assert design.effort(t)[0] == approx(u[0])
