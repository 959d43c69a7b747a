"""The numbers and claims in the prose of lesson 14 that no cell prints."""

import control
import numpy as np
import pytest
from pytest import approx

import ctlteach as ctl
from ctlteach.lessons.ch14_state_feedback.lqr import lqr_weight_explorer
from ctlteach.lessons.ch14_state_feedback.placement import pole_placement_explorer
from ctlteach.lessons.ch14_state_feedback.tape_drive import tape_drive
from ctlteach.lessons.shared.state_feedback import place, reference_gains
from tests.explorers.driving import drag, readout

THERMAL = ([1, 2], [1, 7, 12])


def all_met(explorer):
    return all(r.ok is None or r.ok for r in explorer.readouts)


@pytest.mark.parametrize(
    ("A", "B", "C", "G"),
    [
        ([[-7, -12], [1, 0]], [1, 0], [1, 2], THERMAL),
        ([[-7, 1], [-12, 0]], [1, 2], [1, 0], THERMAL),
        ([[-4, 0], [0, -3]], [1, 1], [2, -1], THERMAL),
        ([[-6, -11, -6], [1, 0, 0], [0, 1, 0]], [6, 0, 0], [0, 0, 1], ([6], [1, 6, 11, 6])),
        (
            [[0, 0, 0, 0], [1, 0, 0, 0], [0, 0, -2, -4], [0, 0, 1, 0]],
            [1, 0, 1, 0],
            [0, 1, 0, -1],
            ([2, 4], [1, 2, 4, 0, 0]),
        ),
    ],
)
def test_the_canonical_forms(A, B, C, G):
    found = ctl.system(control.ss(A, np.c_[B], [C], 0))
    assert (found.num[0][0], found.den[0][0]) == (approx(G[0]), approx(G[1]))


def test_the_determinant_of_the_controllability_matrix():
    Wc = control.ctrb([[-7, 1], [-12, 0]], [[1], [-2]])
    assert np.linalg.det(Wc) == approx(-(2 + 3) * (2 + 4))


def test_the_pendulum_task():
    explorer = pole_placement_explorer(specs=ctl.Specs(overshoot_pct=5, rise_time=1.2, effort=4))
    assert not all_met(explorer)
    explorer.set(speed=2)
    assert readout(explorer, "Peak effort").text == "13" and explorer.design.Nbar == approx(
        4 * 3.25
    )
    drag(explorer, "closed-loop pole", -1.38, 1.38)
    assert all_met(explorer)
    drag(explorer, "closed-loop pole", -0.05, -1)
    assert np.abs(explorer.design.K).max() < 0.11
    drag(explorer, "closed-loop pole", -2, 0)
    assert explorer.design.K[0] == approx([3, 4])
    drag(explorer, "closed-loop pole", 1, 1)
    assert not readout(explorer, "Closed loop").ok


def test_the_lqr_strains_the_tape_a_little_more():
    tape, peaks = tape_drive(), []
    lqr = lqr_weight_explorer().design.K
    assert lqr[0] == approx([0.652561, 2.16668, 0.347439, 0.597577, 1.06156], rel=1e-5)
    placed = place(tape.A, tape.B, np.array([-0.707 + 0.707j, -0.707 - 0.707j, -4, -4, -4]) / 1.5)
    for K in (placed, lqr):
        B = tape.B * reference_gains(tape, K).Nbar
        tension = control.ss(tape.A - tape.B @ K, B, tape_drive("tension").C, 0)
        peaks.append(ctl.step_response(tension, np.linspace(0, 14, 1000)).min())
    assert peaks == approx([-0.094, -0.106], abs=5e-4)


def test_the_lqr_task():
    explorer = lqr_weight_explorer(specs=ctl.Specs(overshoot_pct=5, rise_time=4))
    assert not all_met(explorer)
    explorer.set(rho=0.2)
    assert all_met(explorer)
    costs = []
    for rho in (10, 100):
        explorer.set(rho=rho)
        point = explorer.scenes[2].items[-1]
        costs.append(np.array([point.x[0], point.y[0]]))
    effort, error = costs[1] / costs[0]
    assert effort > 5 and error > 0.6
    t = np.linspace(0, 30, 30001)
    signals = explorer.design.effort(t)[0], 1 - explorer.design.output(t)[0]
    assert costs[1] == approx(np.trapezoid(np.square(signals), t), rel=1e-4)


def test_the_riccati_equation_gives_the_gain():
    tape, R = tape_drive(), 3
    A, B, Q = tape.A, tape.B, tape.C.T @ tape.C
    K, P, _ = control.lqr(tape, Q, R, method="scipy")
    assert np.abs(A.T @ P + P @ A - P @ B @ B.T @ P / R + Q).max() < 1e-9
    assert np.allclose(K, B.T @ P / R)


def test_dear_effort_mirrors_the_unstable_pole():
    upright = control.ss([[0, 1], [1, 0]], [[0], [-1]], [[2, 1]], 0)
    assert lqr_weight_explorer(model=upright, rho=1e-8).design.poles == approx([-1, -1], abs=1e-3)
