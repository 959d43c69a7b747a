"""The wafer case study: reference values, and the claims in its prose that no cell prints."""

import control
import numpy as np
import pytest

from ctlteach.lessons.case_wafer_heating.explorer import wafer_heating_explorer
from ctlteach.lessons.case_wafer_heating.wafer import Chamber

RIG, C = Chamber(), np.array([[0, 1, 0]])
TIED = RIG.B.sum(axis=1, keepdims=True)


def test_the_model_and_its_optimal_controller():
    plate = control.ss(RIG.A, TIED, C, 0)
    assert np.sort(plate.poles().real) == pytest.approx([-0.14818, -0.0861858, -0.0527346], 1e-4)
    assert np.sort(plate.zeros().real) == pytest.approx([-0.143786, -0.0875604], 1e-3)
    Q = np.array([[1, 0, 0, 0], [0, 20, -10, -10], [0, -10, 20, -10], [0, -10, -10, 20]])
    A, B = np.block([[0, C], [np.zeros((3, 1)), RIG.A]]), np.vstack([[0], TIED])
    K = control.lqr(A, B, Q, 1, method="scipy")[0]
    L = control.lqe(RIG.A, TIED, C, 1, 0.001, method="scipy")[0]
    assert K.ravel() == pytest.approx([1, 0.12151, 2.07877, -0.213225], 1e-3)
    assert L.ravel() == pytest.approx([16.1453, 16.4704, 13.2002], 1e-3)
    t, recipe, hot = RIG.recipe
    closed = control.ss(A - B @ K, [[-1], [0], [0], [0]], [[0, 0, 1, 0]], 0)
    y = control.forced_response(closed, t, recipe).outputs[:hot]
    assert (25 - y[250], y.max() - 25) == pytest.approx((2.11368, 0.0891094), 2e-3)


def test_zone_three_is_the_cold_one():
    _, middle, last = RIG.bake(1, 0.0527).zones[250]
    assert middle - last > 3


def test_the_task_can_be_met_and_more_integral_gain_overshoots():
    explorer = wafer_heating_explorer()
    assert not all(r.ok for r in explorer.readouts)
    explorer.set(kp=3, ki=0.16, w1=1.16, w3=1.41)
    assert all(r.ok for r in explorer.readouts)
    calm = explorer.design
    assert np.ptp(calm.zones[calm.hot - 1]) < 0.1
    explorer.set(ki=0.6)
    assert explorer.design.overshoot > 0.3
    assert explorer.design.zones[calm.hot + 100] == pytest.approx(calm.zones[calm.hot + 100], 0.02)
