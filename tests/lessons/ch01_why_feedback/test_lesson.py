"""The numbers and claims in the prose of lesson 01 that no cell prints."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.lessons.ch01_why_feedback.car import TIMES, drive, steady_output
from ctlteach.lessons.ch01_why_feedback.cruise import cruise_explorer
from tests.explorers.driving import drag, readout


def test_the_hill_and_the_weak_engine():
    level, climbing = steady_output(10, 10, 65), steady_output(10, 10, 65, 5)
    assert round(level - climbing, 2) == 0.05
    assert round(10 * (level - climbing), 3) == 0.495
    assert round(level - steady_output(8, 10, 65), 2) == 0.16


def test_the_first_task():
    explorer = cruise_explorer(gain=0.5, grade=2)
    losses, extra = [], []
    for gain in (0.5, 5, 20):
        explorer.set(gain=gain)
        car = explorer.design[1]
        losses.append(car.level - car.climbing)
        extra.append(car.throttle[np.searchsorted(TIMES, 100)] - car.throttle[0])
    assert losses[0] > 0.2 > losses[1]
    assert extra[1:] == pytest.approx([1, 1], abs=0.03)
    drag(explorer, "Top of the hill", 110, 105)
    assert explorer.values["grade"] == 4


def test_the_noise_task_needs_feedforward():
    explorer = cruise_explorer(grade=2, engine=8, noise=0.2)

    def met(gain, feedforward):
        explorer.set(gain=gain, feedforward=feedforward)
        jitter = float(readout(explorer, "Throttle jitter").text.rstrip("°"))
        return explorer.design[1].climbing > 64 and jitter < 1

    assert met(4, True) and not met(10, True)
    assert not any(met(gain, False) for gain in np.geomspace(0.1, 60, 40))


def test_the_gain_at_which_the_car_goes_unstable():
    ((_, limit),) = ctl.stable_gains("1/((20s + 1)(0.2s + 1)(0.05s + 1))")
    assert round(limit / 10) == 51
    for engine in (10, 14):
        cars = [drive(share * limit / engine, engine, 2, 0, True) for share in (0.98, 1.02)]
        assert [car.stable for car in cars] == [True, False]
        assert np.ptp(cars[0].speed) < 1 < np.ptp(cars[1].speed)


def test_the_folded_answers():
    assert 10 / (1 + 10 * 4.9) == 0.2
    cars = [drive(gain, 10, 2, 0, False) for gain in (5, 20)]
    extra = [gain * (car.level - car.climbing) for gain, car in zip((5, 20), cars, strict=True)]
    assert np.round(extra, 3).tolist() == [0.98, 0.995]
    assert round(drive(4, 8, 2, 0.2, True).climbing, 1) == 64.3
    assert drive(9.2, 8, 2, 0, False).climbing < 64 < drive(9.3, 8, 2, 0, False).climbing
    jitters = [np.std(drive(K, 8, 2, 0.2, True).throttle[TIMES < 20]) for K in (4, 9.3)]
    assert round(jitters[0], 1) == 0.8 and 1.7 < jitters[1] < 2
    ((_, limit),) = ctl.stable_gains("1/((20s + 1)(0.2s + 1)(0.05s + 1))")
    assert (round(limit / 14), round(limit, -1)) == (36, 510)


def test_the_worked_examples():
    shut, ajar = (steady_output(4, 7.25, 180, load) for load in (0, 15))
    assert (shut, shut - ajar, 7.25 * (180 - shut)) == (174, 0.5, 43.5)
    new, old = (steady_output(gain, 0.1, 1) for gain in (200, 100))
    assert np.round([new, old], 4).tolist() == [0.9524, 0.9091]
    assert (round(1 - old / new, 3), round(50 / 21, 1)) == (0.045, 2.4)


def test_the_weak_engine_with_feedforward():
    assert 65 - steady_output(8, 10, 65, 0, 6.5) == pytest.approx(13 / 81)


def test_the_winch_whose_sensor_reads_high():
    r = 20
    pull, _ = np.linalg.solve([[1, -2], [2, 1]], [0, r / 2 + 2 * (r - 3)])
    assert (r - pull, r - (pull + 3)) == pytest.approx((2.4, -0.6))


def test_the_mixer_is_worst_at_the_two_ends():
    cases = [(a, w) for a in np.linspace(4, 6, 5) for w in np.linspace(0, 20, 5)]
    errors = [50 - steady_output(a, 4, 50, w, 12) for a, w in cases]
    assert (round(max(errors), 2), round(min(errors), 2)) == (1.29, -0.88)
    assert round(50 - steady_output(4, 4, 50, 20), 1) == 4.1


def test_the_mixers_range_of_feedforward():
    def worst(u0):
        return max(abs(50 - steady_output(a, 4, 50, w, u0)) for a in (4, 6) for w in (0, 20))

    assert [worst(u0) <= 1.5 for u0 in (11.12, 11.13, 14.58, 14.59)] == [False, True, True, False]


def test_the_drill_whose_loop_gain_is_measured():
    speeds = [steady_output(5, K, 100, load, 20) for K in (0, 0.8) for load in (0, 30)]
    assert speeds == pytest.approx([100, 70, 100, 94])


def test_the_rule_with_the_new_loop_gain_is_exact():
    new, old = (steady_output(gain, 0.1, 1) for gain in (200, 100))
    assert 100 * (1 - old / new) == pytest.approx(50 / 11)
