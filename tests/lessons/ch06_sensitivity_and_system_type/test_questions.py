"""The answers of lesson 06's plots can be read from what is drawn."""

import pytest

from ctlteach.grading import Draw
from ctlteach.lessons.ch06_sensitivity_and_system_type import second_edition


def readings(make):
    """Each version, with the last time, reference and output on its plot."""
    for k in range(25):
        question = make(Draw("", f"s{k}", "06", "drawn"))
        (scene,) = question.plots[0].scenes()
        r, y = scene.items
        assert max(r.y.max(), y.y.max()) <= scene.y.high and r.x[-1] == scene.x.high
        assert r.y[-1] - y.y[-1] > 0.15 * scene.y.high
        yield question, r.x[-1], r.y[-1], y.y[-1]


def test_the_step_has_settled():
    for question, _, r, y in readings(second_edition.read_the_step):
        assert r / (r - y) - 1 == pytest.approx(question.answer["Kp"], rel=0.01)


def test_the_ramps_gap_has_become_constant():
    for question, t, r, y in readings(second_edition.read_the_ramp):
        assert {"error": r - y, "Kv": r / t / (r - y)} == pytest.approx(question.answer, rel=0.01)
