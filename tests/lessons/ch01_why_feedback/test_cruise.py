"""The cruise-control car, against closed forms and python-control."""

import control
import numpy as np
import pytest

from ctlteach.lessons.ch01_why_feedback.car import HILL_END, HILL_START, TIMES, drive, steady_output


def test_the_static_loop():
    assert steady_output(10, 0, 65, load=5, bias=6.5) == 60
    level, climbing = steady_output(10, 10, 65), steady_output(10, 10, 65, load=5)
    assert level / 65 == pytest.approx(0.990099)
    assert 100 * (level - climbing) / level == pytest.approx(0.07692308)
    assert 5 / (level - climbing) == pytest.approx(101)


def test_a_loop_gain_of_minus_one_is_refused():
    with pytest.raises(ValueError, match="no steady state"):
        steady_output(10, -0.1, 65)


@pytest.mark.parametrize("gain", [0, 0.5, 10])
def test_the_hill_response_is_that_of_the_continuous_loop(gain):
    s, car = control.tf("s"), drive(gain, 8, 2, 0, True)
    loop = control.feedback(1 / (20 * s + 1), 8 * gain / ((0.2 * s + 1) * (0.05 * s + 1)))
    hill = -10.0 * ((TIMES >= HILL_START) & (TIMES < HILL_END))
    exact = np.asarray(control.forced_response(loop, TIMES, hill).outputs)
    assert car.speed - car.level == pytest.approx(exact, abs=0.01 * np.abs(exact).max())


def test_the_throttle_settles_where_the_static_model_says():
    car, k = drive(10, 8, 2, 0, False), np.searchsorted(TIMES, 100)
    assert 8 * car.throttle[k] - 10 == pytest.approx(car.climbing) == car.speed[k]


def test_noise_shakes_the_throttle_only_when_there_is_feedback():
    blind, watchful = (drive(gain, 10, 0, 0.2, True) for gain in (0, 10))
    assert np.ptp(blind.throttle) == 0
    assert watchful.throttle.std() == pytest.approx(2, rel=0.2)
