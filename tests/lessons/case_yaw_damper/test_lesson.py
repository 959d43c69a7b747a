"""The yaw-damper case study: reference values, and the claims that no cell prints."""

import math

import control
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.second_order import damping
from ctlteach.lessons.shared.aerospace import airliner_lateral
from ctlteach.lessons.shared.estimators import compensator, full_estimator
from ctlteach.lessons.shared.flight import YawDamper
from ctlteach.lessons.shared.state_feedback import place

GAINS = np.arange(1, 5, 0.1)


def test_the_two_state_estimate():
    A = airliner_lateral().A[:2, :2]
    assert np.poly(A).round(3).tolist() == [1, 0.171, 0.603]
    pole = np.linalg.eigvals(A)[0]
    assert (round(abs(pole), 2), round(damping(pole), 2)) == (0.78, 0.11)


def test_gain_alone():
    best = {K: min(map(damping, ctl.Loop(-airliner_lateral(), K).poles)) for K in GAINS.round(1)}
    assert best[3] == pytest.approx(0.436893, rel=1e-5)
    assert max(best, key=best.get) == 2.8


def test_the_washout_design():
    design = YawDamper(2.6, 3)
    assert design.least_damping == pytest.approx(0.270832, rel=1e-5)
    assert np.ravel(design.loop.report.gain_crossovers) == pytest.approx(
        [0.70842842, -75.304557, 1.6242222, 97.28158]
    )
    assert round(max(YawDamper(K, 3).least_damping for K in GAINS), 3) == 0.273
    assert design.turn_kept(1e4) == pytest.approx(100)


def test_how_fast_the_swings_shrink():
    zetas = (YawDamper(2.6, 3).least_damping, YawDamper(0).least_damping)
    ratios = [math.exp(-2 * math.pi * z / math.sqrt(1 - z * z)) for z in zetas]
    assert ratios == pytest.approx([1 / 6, 4 / 5], abs=0.005)


def test_the_task_can_be_met_and_does_not_start_so():
    assert all(outcome.met for outcome in YawDamper(2, 4).check(0.3, 55, 30))
    assert not YawDamper(2.6, 3).check(0.3, 55, 30)[0].met
    assert 0.44 < max(YawDamper(K).least_damping for K in GAINS) < 0.5


def test_the_sixth_order_design():
    aircraft, A = airliner_lateral(), np.zeros((6, 6))
    A[0, 0], A[1:5, :1], A[1:5, 1:5] = -10, 10 * aircraft.B, aircraft.A
    A[1, 2], A[5, 2], A[5, 5] = -0.997, 1, -0.333  # The reference values use these roundings.
    model = control.ss(A, np.eye(6, 1), [[0, 0, 1, 0, 0, -0.333]], 0)
    K = place(A, model.B, [-0.0051, -0.468, -0.279 + 0.628j, -0.279 - 0.628j, -1.106, -9.89])
    L = place(A.T, model.C.T, [-0.0253, -2.34, -1.39 + 3.14j, -1.39 - 3.14j, -5.53, -49.5])
    assert K[0] == pytest.approx([1.0583, -0.191979, -2.31857, 0.0991517, 0.036929, 0.485843], 1e-4)
    assert L[0] == pytest.approx([25.1052, -2045.57, -5151.46, -24880.5, -39869, -15617.6], 1e-4)
    D = ctl.system(compensator(full_estimator(model, L), K))
    assert D.num[0][0][0] == pytest.approx(836.325, rel=1e-4)
    assert round(damping(-0.279 + 0.628j), 2) == 0.41
