"""The worked examples and folded answers of lesson 14."""

import control
import numpy as np
from pytest import approx
from scipy.linalg import expm

import ctlteach as ctl
from ctlteach import lessons
from tests.lessons.shared.read_outs import shown

TANKS = control.ss([[-3, 1], [2, -4]], [[2], [0]], [[0, 1]], 0)


def test_the_tanks_are_solved():
    s, t = 0.3 + 1j, 0.4
    inverse = np.array([[s + 4, 1], [2, s + 3]]) / ((s + 2) * (s + 5))
    assert np.linalg.inv(s * np.eye(2) - TANKS.A) == approx(inverse)
    assert TANKS(s) == approx(4 / (s * s + 7 * s + 10))
    slow, fast = np.exp(-2 * t), np.exp(-5 * t)
    residues = slow * np.array([[2, 1], [2, 1]]) + fast * np.array([[1, -1], [-2, 2]])
    assert expm(TANKS.A * t) == approx(residues / 3)
    assert ctl.step_response(TANKS, [t])[0] == approx(2 / 5 - 2 / 3 * slow + 4 / 15 * fast)


def test_the_stuck_poles():
    for beta, stuck in ((1, -5), (-2, -2)):
        assert np.linalg.det(stuck * np.eye(2) - TANKS.A + np.outer([1, beta], [7, 0.3])) == approx(
            0, abs=1e-9
        )


def test_the_robot_and_the_stage():
    A, B = np.array([[0, 1], [4, -1]]), np.array([[0], [2]])
    assert np.linalg.det(control.ctrb(A, B)) == approx(-4)
    closed = control.ss(A - B * [8.5, 2.5], 6.5 * B, [[1, 0]], 0)
    assert closed(2j) == approx(13 / (-4 + 12j + 13))
    poles = control.lqr([[0, 1], [0, 0]], B, np.diag([64, 0]), 1, method="scipy")[2]
    assert np.poly(poles).real == approx([1, 5.66, 16], abs=0.005)


def test_the_drill_is_the_matrix_exponential():
    problem = ctl.practice(14, "free_response")
    q = problem.given
    rates, modes = np.linalg.eig([[0, 1], [-q.a * q.b, -q.a - q.b]])
    sizes = modes[0] * np.linalg.solve(modes, [q.x1, q.x2])
    answer = " + ".join(
        f"({c:.5f}) exp({p:.5f} t)" for c, p in zip(sizes.real, rates.real, strict=True)
    )
    assert problem.check(answer).status == "right"


def test_the_placement_answer():
    explorer = lessons.pole_placement_explorer()
    assert shown(explorer, "Peak") + shown(explorer, "Peak", speed=2) == [3.25, 13]
    figures = shown(explorer, "Overshoot", "Rise", "Peak", speed=1, poles=(-1.35 + 1.35j,))
    assert figures == approx([4.3, 1.13, 3.6], rel=0.015)
    assert shown(explorer, "K", poles=(-0.1 + 1j,)) == [0.01, 0.2]


def test_the_weight_answer():
    explorer = lessons.lqr_weight_explorer()
    assert shown(explorer, "Overshoot", "Rise", rho=0.15) == approx([4.1, 3.8], abs=0.05)
    assert shown(explorer, "Overshoot", rho=0.2)[0] < 5
    for rho, costs in ((10, [2.6, 1.27]), (100, [17, 0.86])):
        explorer.set(rho=rho)
        mark = explorer.scenes[2].items[1]
        assert [*mark.x, *mark.y] == approx(costs, rel=0.03)
    assert np.abs(explorer.design.poles - (-0.9 + 0.889j)).min() < 0.15
