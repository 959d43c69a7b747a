"""The numbers and claims in the prose of lesson 16 that no cell prints."""

import control
import numpy as np
from pytest import approx

import ctlteach as ctl
from ctlteach.lessons.ch16_tracking_and_dead_time.smith import smith_predictor_explorer
from ctlteach.lessons.ch16_tracking_and_dead_time.tracking import tracking_schemes_explorer


def tracks(explorer, **changes):
    """For feedforward, the internal model and the extended estimator in turn."""
    explorer.set(**changes)
    return [r.ok for r in explorer.readouts]


def test_feedforward_cancels_a_pole():
    closed = control.ss([[0, 1], [-25, -10]], [[-1], [5]], [[0, 1]], 0)
    assert ctl.cancel(closed).poles() == approx([-5])


def test_python_control_puts_the_integrator_last():
    plant = control.ss(-3, 1, 1, 0)
    K = control.lqr(plant, np.diag([41, 625]), 1, integral_action=plant.C, method="scipy")[0]
    assert K[0] == approx([7, 25])


def test_which_schemes_track_a_sine():
    explorer = tracking_schemes_explorer()
    assert tracks(explorer) == [False, True, True]
    assert tracks(explorer, friction=1) == [True, True, True]
    following, internal = (np.abs(t.error) for t in list(explorer.design.values())[:2])
    assert following.max() < internal.max() and following[75:].max() < internal[75:].max()
    assert tracks(explorer, load=1) == [False, True, True]
    assert tracks(explorer, load=0, frequency=1.1) == [False, False, False]
    explorer.set(frequency=1, friction=1.1)
    trial = explorer.design["Model following"]
    assert round(trial.lasting, 3) == 0.027
    assert np.abs(trial.error[300:]).max() == approx(trial.lasting, rel=1e-3)
    explorer.set(friction=1, gain=0.2)
    assert explorer.design["Extended estimator"].lasting is None


def test_which_schemes_track_a_step():
    explorer = tracking_schemes_explorer(signal="step")
    assert tracks(explorer, gain=1.5, friction=2) == [True, True, True]
    assert tracks(explorer, load=1) == [False, True, True]


def test_a_fast_predictor_fails_on_either_side():
    explorer = smith_predictor_explorer()

    def survives(push):
        explorer.set(push=push)
        return [explorer.set(delay=delay) or explorer.design.stable for delay in (10, 20, 40)]

    assert survives(1) == [True, True, True]
    assert survives(3) == [False, True, False]
    explorer.set(delay=20)
    assert not explorer.design.stable_alone


def test_speed_helps_little_with_a_load():
    explorer, peaks = smith_predictor_explorer(), []
    for push in (1, 3):
        explorer.set(step_in="load", push=push)
        peaks.append(explorer.design.run.y.max())
    assert 0.75 < peaks[1] / peaks[0] < 1


def test_the_worked_examples():
    winch = control.ss([[0, 1], [-4 * 4.5, -2 - 4 * 1.75]], [[-1], [4 * 1.5]], [[0, 1]], 0)
    assert winch(1j) == approx(6 / (1j + 6))
    assert round((2 * np.pi * 300 / 60) ** 2) == 987 and round(31.5 / 15.5, 2) == 2.03
    free = ctl.feedback(ctl.system("2(0.625 + 0.125/s)/(5s + 1)"))
    assert round(10 + ctl.step_report(free).settling_time, 1) == 28.4
    # The bound on the speed: τ = Δ survives both ends of the range.
    quickest = ctl.lessons.SmithPredictor("1.25 + 0.25/s", "2 exp(-10s)/(5s + 1)")
    assert all(quickest.stabilises(ctl.system([2], [5, 1], delay=delay)) for delay in (8, 12))
