"""The folded answers of lesson 18."""

from pytest import approx

from ctlteach import lessons
from tests.lessons.shared.read_outs import said, shown


def test_the_saturation_answers():
    explorer = lessons.equivalent_gain_explorer()
    assert shown(explorer, "Response", step=8) == [50]
    assert "settles" in said(explorer, "Response", example="three integrators", step=3.4)
    assert said(explorer, "Response", step=3.45) == "diverges"
    for step in (0.05, 4):
        assert shown(explorer, "Response", example="resonance", step=step) == [0.626, 1]
    assert shown(explorer, "Response", step=1, limit=0.05) == [0.313, 1]
    assert "settles" in said(explorer, "Response", example="resonance, notch")


def test_the_windup_answer():
    explorer = lessons.back_calculation_explorer()
    assert shown(explorer, "Overshoot", "Unprotected", ka=2) == [15.6, 52.9]
    assert shown(explorer, "Overshoot", "Unprotected", step=3) == approx([5, 83], abs=0.5)


def test_the_hysteresis_answer():
    explorer = lessons.limit_cycle_explorer(plant="motor", element="relay", level=1, step=0.5)
    assert shown(explorer, "Simulated", hysteresis=0.025) == [0.0905, 3.64]
    sizes = shown(explorer, "Predicted", "Simulated", hysteresis=0.1, plant="lag and dead time")
    assert sizes[::2] == [1.23, 1]
