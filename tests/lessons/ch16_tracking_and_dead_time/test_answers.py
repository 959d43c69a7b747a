"""The folded answers of lesson 16."""

from pytest import approx

from ctlteach import lessons
from tests.lessons.shared.read_outs import said, shown


def test_the_tracking_answer():
    explorer = lessons.tracking_schemes_explorer(friction=1)
    for gain, failed in ((0.45, [2]), (3, [2]), (0.2, [1, 2])):
        explorer.set(gain=gain)
        assert [k for k, r in enumerate(explorer.readouts) if r.text == "not stable"] == failed
    for changes in ({"gain": 1.5}, {"gain": 1, "load": 1}):
        explorer.set(**changes)
        assert [r.ok for r in explorer.readouts] == [False, True, True]
    assert said(explorer, "Nbar", signal="step") == "stable, steady-state error 0.25"


def test_the_predictor_answer():
    explorer = lessons.smith_predictor_explorer()
    for push, delays, stable in ((3, (14, 30), True), (3, (13, 32), False), (1, (5, 55), True)):
        for delay in delays:
            assert (said(explorer, "With", push=push, delay=delay) == "stable") == stable
    peaks = [shown(explorer, "Peak", push=push, delay=20, step_in="load")[0] for push in (1, 3)]
    assert peaks == approx([0.39, 0.32], abs=0.005)
