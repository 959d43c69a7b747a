"""The polynomial shortcuts of `analysis.flight` against plain state-space simulation."""

import control
import numpy as np
import pytest

from ctlteach.lessons.shared.aerospace import airliner_lateral, airliner_longitudinal
from ctlteach.lessons.shared.flight import AltitudeHold, YawDamper

T = np.linspace(0, 30, 61)


def test_yaw_damper():
    aircraft, damper = airliner_lateral(1.5, 0.8), YawDamper(2, 2.5, 1.5, 0.8)
    A = np.zeros((6, 6))
    A[:4, :4], A[:4, 4:5] = aircraft.A, aircraft.B
    A[4, [1, 4, 5]] = 15 * 2, -15, -15 * 2 / 2.5
    A[5, [1, 5]] = 1, -1 / 2.5
    closed = control.ss(A, -15 * np.eye(6)[:, 4:5], np.eye(1, 6, 1), 0)
    released = control.initial_response(closed, T, np.eye(6)[0]).outputs
    assert damper.release(T)[0] == pytest.approx(released, abs=1e-8)
    assert damper.turn(T)[0] == pytest.approx(control.step_response(closed, T).outputs, abs=1e-8)


def test_a_washout_needs_a_time_constant():
    with pytest.raises(ValueError, match="must be positive"):
        YawDamper(1, 0)


def test_altitude_hold():
    aircraft, hold = airliner_longitudinal(2, 0.7), AltitudeHold(1, 5, 0.003, 0.004, 2, 0.7)
    law = np.array([[0, 0, 1, 5, 0.004]]) + 0.003 * aircraft.A[4]
    A, B = aircraft.A + aircraft.B @ law, -0.004 * 25 * aircraft.B
    x = control.step_response(control.ss(A, B, aircraft.C, 0), T).states
    assert hold.altitude(T)[0] == pytest.approx(x[4], abs=1e-6)
    assert hold.elevator(T)[0] == pytest.approx(np.degrees(law[0] @ x - 0.1), abs=1e-6)
    assert hold.acceleration(T)[0] == pytest.approx(A[4] @ (A @ x + B) / 32.2, abs=1e-6)
    trimmed = control.ss(A, np.radians(2) * aircraft.B, aircraft.C, 0).dcgain()
    assert hold.check(30, 50, 0.2)[3].measured == pytest.approx(abs(trimmed))


def test_an_unstable_hold_meets_nothing():
    assert not any(outcome.met for outcome in AltitudeHold(0, 0, 0, 0.001).check(30, 50, 0.2))
