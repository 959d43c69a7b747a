"""The folded answers of lesson 15, and its steps by hand."""

import control
from pytest import approx

import ctlteach as ctl
from ctlteach import lessons
from ctlteach.grading import bank
from tests.lessons.shared.read_outs import shown


def test_the_satellites_compensator():
    model = control.ss([[0, 1], [0, 0]], [[0], [1]], [[1, 0]], 0)
    law = ctl.system(lessons.compensator(lessons.full_estimator(model, [5, 25]), [1, 2**0.5]))
    assert [*law.num[0][0], *law.den[0][0]] == approx([40.4, 25, 1, 6.41, 33.1], rel=2e-3)


def test_the_noise_answer():
    explorer, labels = lessons.estimator_noise_explorer(), ("Error settles", "Jitter")
    assert shown(explorer, *labels, speed=7) == approx([0.95, 0.018], abs=5e-4)
    assert shown(explorer, *labels, order="reduced") == [0.66, 0.135]
    assert shown(explorer, *labels, speed=1) == [4.61, 0.0197]


def test_the_recovery_answer():
    explorer = lessons.loop_recovery_explorer()
    assert shown(explorer, "Phase", "Noise", q=2e5) == approx([60, 86], abs=0.5)
    assert shown(explorer, "Phase", q=1e8, plant="(1 - s/2)/s²") == approx([32], abs=0.5)


def test_the_trials_that_the_recovery_solution_reports():
    problem = bank.find("15_estimators").version("recover", "s1", "")
    w = (problem.given["b"] * problem.given["K"][0]) ** 0.5
    for ratio, missed in ((6, "Phase margin"), (11, "Noise gain")):
        lines = problem.judge([2**0.5 * ratio * w, (ratio * w) ** 2]).lines
        assert [line.asked.startswith(missed) for line in lines if not line.met] == [True]
