"""The numbers and claims in the prose of lesson 05 that no cell prints."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.lessons.ch05_block_diagrams_and_stability.block_reduction import (
    REDUCTIONS,
    block_reduction_explorer,
)
from ctlteach.lessons.ch05_block_diagrams_and_stability.routh_table import routh_table_explorer
from ctlteach.lessons.ch05_block_diagrams_and_stability.two_gains import two_gains_explorer
from tests.explorers.driving import drag, readout


def test_the_opening_puzzle():
    loops = [ctl.Loop(ctl.plant("oven"), K) for K in (5, 10, 12)]
    assert [round(100 * loop.steady_error()) for loop in loops[:2]] == [17, 9]
    assert [loop.report.stable for loop in loops] == [True, True, False]
    assert loops[0].report.phase_crossovers[0][0] == pytest.approx(1.87, abs=0.005)


@pytest.mark.parametrize("diagram", REDUCTIONS)
def test_each_move_keeps_the_system_and_a_wrong_block_does_not(diagram):
    explorer = block_reduction_explorer(diagram=diagram)
    for k, move in enumerate(REDUCTIONS[diagram][1:], 1):
        explorer.set(move=k)
        assert explorer.values["formula"] == ""
        explorer.set(formula=move.formula)
        assert readout(explorer, move.name).ok
        explorer.set(formula=f"1/({move.formula})")
        assert readout(explorer, move.name).ok is False


def test_the_whole_formula_is_accepted_and_a_typing_slip_is_explained():
    explorer = block_reduction_explorer(diagram="crossed loops")
    explorer.set(move=3, formula="ABC/(1 - BCH + ABF)")
    assert readout(explorer, "T").ok
    explorer.set(formula="ABC/(1 - BCH")
    assert "never closed" in explorer.problems[0]


def test_the_rocket():
    assert ctl.routh("s(s - 1)(s + 6) + K(s + 1)").stable_gains == ((7.5, np.inf),)
    assert readout(routh_table_explorer(plant="rocket", gain=7.5), "Poles").text == "±1.22j, -5"


@pytest.mark.parametrize(
    "plant, gain, changes, on_axis",
    [
        ("oven", 11.2, 0, 0),
        ("oven", 11.25, 0, 2),
        ("oven", 12, 2, 0),
        ("oven", -1.5, 1, 0),
        ("four lags", 4, 0, 2),
    ],
)
def test_the_live_table_marks_the_poles_that_have_crossed(plant, gain, changes, on_axis):
    explorer = routh_table_explorer(plant=plant, gain=gain)
    table = explorer.scenes[0]
    assert len(table.marked) == changes == np.sum(explorer.design.poles.real > 0)
    assert f"Roots on the axis: {on_axis}." in table.note


@pytest.mark.parametrize(
    "plant, edge",
    [("oven", lambda kp: (1 + kp) * (11.25 - kp) / 12.25), ("two lags", lambda kp: 3 * (2 + kp))],
)
def test_the_drawn_region_is_the_one_derived(plant, edge):
    region = two_gains_explorer(plant=plant).scenes[0].items[0]
    assert region.y[:-2] == pytest.approx(edge(region.x[:-2]), abs=1e-9)


def test_leaving_the_region_and_the_target_inside_it():
    explorer = two_gains_explorer()
    for ki, unstable in ((3.5, 2), (-0.3, 1)):
        drag(explorer, "gains", 4, ki)
        assert explorer.design.report.closed_loop_rhp == unstable
    drag(explorer, "gains", 1.5, 0.5)
    assert ctl.Specs(overshoot_pct=12, settling_time=12).check(explorer.design).met


def test_the_live_table_raises_its_powers():
    explorer = routh_table_explorer(gain=11.25)
    assert [row[0] for row in explorer.scenes[0].rows] == ["s³", "s²", "s¹", "s⁰"]
    assert readout(explorer, "Polynomial").text == "s³ + 3.5 s² + 3.5 s + 12.25"
    assert "^" not in explorer.scenes[0].note
