"""The altitude-hold case study: reference values, and the claims that no cell prints."""

import control
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.lessons.shared.aerospace import airliner_longitudinal
from ctlteach.lessons.shared.flight import AltitudeHold
from ctlteach.lessons.shared.state_feedback import place


@pytest.mark.parametrize(
    ("kq", "ktheta", "poles"),
    [
        (1, 0, [-1.6853 + 0.277133j, -0.00391111 + 0.00669389j, 0]),
        (1.8, 6, [-2.25045 + 2.98747j, -0.531032, -0.0105075, 0]),
    ],
)
def test_the_inner_loops(kq, ktheta, poles):
    found = np.sort_complex(AltitudeHold(kq, ktheta, 0, 0).loop.poles)
    assert found[found.imag >= 0] == pytest.approx(poles, rel=1e-5)


def test_the_short_period_by_hand():
    pole = np.roots([1, 0.624 + 0.668, 0.624 * 0.668 + 820 * 0.00153])[0]
    assert (round(pole.real, 3), round(abs(pole.imag), 2)) == (-0.646, 1.12)


def test_climb_rate_feedback_cures_the_overshoot_but_not_the_jolt():
    eager, damped = (AltitudeHold(1.8, 6, kv, 0.004) for kv in (0, 0.01))
    assert [round(design.step().overshoot_pct) for design in (eager, damped)] == [24, 0]
    t = np.linspace(0, 10, 1001)
    felt = damped.acceleration(t)[0]
    assert round(felt.max(), 2) == 0.86 and t[felt.argmax()] < 1


def test_airspeed_feedback_removes_the_creep():
    aircraft = airliner_longitudinal()
    A, B = aircraft.A, aircraft.B
    K = place(A, B, [-2.25 + 2.98j, -2.25 - 2.98j, -0.513, -0.145, -0.0045])[0]
    assert pytest.approx([-0.000903796, 0.00164389, -1.88357, -7.60353, -0.000991901], 1e-5) == K

    def shortfall(gains):
        closed = control.ss(A - B * gains, B * gains[4], aircraft.C, 0)
        return 100 * (1 - ctl.step_response(closed, [60])[0])

    assert shortfall(K) < 1 and shortfall(K * [0, 1, 1, 1, 1]) > 3
    assert 2 < 100 - AltitudeHold(1.8, 6, 0, 0.001).altitude(np.array([40.0]))[0][0] < 5


def test_the_task_can_be_met_with_a_softer_attitude_loop():
    assert all(outcome.met for outcome in AltitudeHold(2, 4, 0, 0.001).check(12, 50, 0.2))
    assert AltitudeHold(2, 6, 0, 0.001).step().settling_time > 12
