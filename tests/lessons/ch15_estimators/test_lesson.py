"""The numbers and claims in the prose of lesson 15 that no cell prints."""

import control
import numpy as np
from pytest import approx

import ctlteach as ctl
from ctlteach.analysis.simulation import sensor_noise
from ctlteach.lessons.ch15_estimators.estimator_noise import estimator_noise_explorer
from ctlteach.lessons.ch15_estimators.recovery import loop_recovery_explorer
from ctlteach.lessons.shared.state_feedback import place


def test_the_opening_puzzle():
    assert 2.7 < np.std(np.diff(sensor_noise(0.02, 1001)) / 0.01) < 3
    assert round(0.02 * estimator_noise_explorer().design.noise_gain, 3) == 0.005


def test_only_the_full_order_is_both_quick_and_quiet():
    explorer = estimator_noise_explorer(speed=7)
    full = explorer.design
    assert full.settling_time < 1 and 0.02 * full.noise_gain < 0.02
    explorer.set(order="reduced")
    assert explorer.design.settling_time == approx(np.log(100) / 7, abs=0.011)
    assert explorer.design.settling_time < full.settling_time
    for speed in np.geomspace(1, 40, 30):
        explorer.set(speed=speed)
        assert explorer.design.settling_time >= 1 or 0.02 * explorer.design.noise_gain > 0.02


def test_a_zero_beside_a_slow_pole_raises_kv():
    assert place([[0, 1], [0, -1]], [0, 1], [-2 + 2j, -2 - 2j])[0] == approx([8, 3])
    assert ctl.loop_report("8/(s^2 + 4s)").error_constant == approx(2)
    num, den = 8.32 * np.array([1, 1 / 10.4]), np.convolve([1, 4, 8], [1, 0.1])
    assert round(-1 / 10.4, 4) == -0.0962
    assert np.sort(np.roots(np.polysub(den, num))) == approx([-4.08039, -0.0196059, 0], abs=1e-5)
    assert num[-1] / np.polysub(den, num)[-2] == approx(10)


def test_the_reference_path_sets_the_zeros():
    A, B, C = np.array([[0, 1], [0, 0]]), np.array([[0], [1]]), np.array([[1, 0]])
    K, L, M = np.array([[1, 2**0.5]]), np.array([[5], [25]]), np.array([[3], [-2]])
    inside = A - B @ K - L @ C
    both = np.block([[A, -B @ K], [L @ C, inside]])
    closed = ctl.system(control.ss(both, np.vstack([2 * B, M]), np.hstack([C, 0 * C]), 0))
    assert closed.num[0][0] == approx(2 * np.poly(inside + M @ K / 2))


def test_the_recovery_task():
    explorer = loop_recovery_explorer(q=1e4)
    design = explorer.design
    assert design.target.report.phase_margin == approx(65.5302, rel=1e-5)
    assert design.loop.report.phase_margin == approx(55.0673, rel=1e-5)
    assert design.loop.report.gain_margin_up == approx(11.1)
    assert explorer.controller.num[0][0] == approx([155.563, 100], rel=1e-5)
    assert explorer.controller.den[0][0] == approx([1, 15.5563, 121], rel=1e-5)
    explorer.set(q=2e5)
    assert round(explorer.design.loop.report.phase_margin) == 60
    explorer.set(plant="(1 - s/2)/s²")
    for q in np.geomspace(0.01, 1e8, 11):
        explorer.set(q=q)
        assert explorer.design.loop.report.phase_margin < 40


def test_the_worked_examples():
    tanks = np.array([[-3, 1], [2, -4]])
    assert [1, -1] @ tanks == approx([-5, 5]) and [1, 0.5] @ tanks == approx([-2, -1])
    spindle = control.ss([[0, 1], [0, -3]], [[0], [2]], [[1, 0]], 0)
    estimator = ctl.lessons.reduced_estimator(spindle, [9])
    assert estimator.output(0, [-3], [0.5, 0])[1] == approx(1.5)
    assert estimator.dynamics(0, [-9], [1, 0]) == approx([0])
    law = ctl.lessons.compensator(ctl.lessons.full_estimator(control.ss(2, 3, 1, 0), [12]), [2])
    assert law(1j) == approx(24 / (1j + 16))


def test_the_recovered_margin_depends_only_on_the_ratio_of_the_poles():
    for b, wn in [(1, 1), (12, 5)]:
        mount = control.ss([[0, 1], [0, 0]], [[0], [b]], [[1, 0]], 0)
        we = 10 * wn
        L = control.lqe(mount.A, mount.B, mount.C, we**4 / b**2, 1, method="scipy")[0]
        assert L.ravel() == approx([np.sqrt(2) * we, we**2])
        K = [wn**2 / b, np.sqrt(2) * wn / b]
        law = ctl.lessons.compensator(ctl.lessons.full_estimator(mount, L), K)
        assert round(ctl.loop_report(law * mount).phase_margin) == 55
