"""The numbers and claims in the prose of lesson 05 that no cell prints."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.lessons.ch05_block_diagrams_and_stability import figures
from ctlteach.lessons.ch05_block_diagrams_and_stability.block_diagram import formula_value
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
    assert ctl.Specs(overshoot_pct=20, settling_time=15).check(explorer.design).met
    step = explorer.design.step()
    assert (round(step.overshoot_pct), round(step.settling_time, 1)) == (10, 11.4)


def test_the_live_table_raises_its_powers():
    explorer = routh_table_explorer(gain=11.25)
    assert [row[0] for row in explorer.scenes[0].rows] == ["s³", "s²", "s¹", "s⁰"]
    assert readout(explorer, "Polynomial").text == "s³ + 3.5 s² + 3.5 s + 12.25"
    assert "^" not in explorer.scenes[0].note


@pytest.mark.parametrize("s", [0.7, 3.0])
def test_the_drawn_diagrams_have_the_transfer_functions_worked_out(s):
    nested = {"A": 2, "I": 6 / s, "B": 1 / (s + 1), "F": 3, "H": 0.5}
    assert figures.NESTED.gain(nested) == pytest.approx((2 * s + 6) / (s * s + 5 * s + 3))
    blocks = {"A": 4 / s, "B": 1 / (s + 2), "F": 3, "H": 2, "P": 3 * (s + 2)}
    for stage in (figures.CROSSING, figures.UNCROSSED):
        assert stage.gain(blocks) == pytest.approx((12 * s + 28) / (s * s + 2 * s + 8))
    blocks = {"A": 2 / s, "B": 1 / (s + 3), "F": 5, "H": 4, "P": 5 * s / 2}
    for stage in (figures.ENTERING, figures.ENTERED):
        assert stage.gain(blocks) == pytest.approx((5 * s + 2) / (s * s + 3 * s + 8))


@pytest.mark.parametrize(
    "diagram, result",
    [
        ("nested loops", "KMN/(1 + MH + KMN)"),
        ("crossed loops", "ABC/(1 - BCH + ABF)"),
        ("bypass", "(C + F)G/(1 + CG)"),
        ("sensor", "G/(1 + GH)"),
    ],
)
def test_the_table_of_reductions(diagram, result):
    values = {name: 0.3 + k / 7 for k, name in enumerate("ABCFGHKMN")}
    assert REDUCTIONS[diagram][0].gain(values) == pytest.approx(formula_value(result, values))


def test_the_determinant_and_cofactor_of_the_drawn_graph():
    s, names = 1.7, ["R", "X_1", "X_2", "X_3", "Y"]
    system = np.eye(5)
    for first, last, gain, _ in figures.GRAPH:
        system[names.index(last), names.index(first)] -= formula_value(gain.strip("$"), {"s": s})
    assert np.linalg.det(system) == pytest.approx(1 + 5 / s + 13 / s**2)
    assert np.linalg.det(system[1:3, 1:3]) == pytest.approx(1 + 2 / s)
    assert np.linalg.inv(system)[-1, 0] == pytest.approx((4 * s + 15) / (s * s + 5 * s + 13))


def test_the_factorisations():
    assert np.polymul([1, 3], [1, -1, 5]).tolist() == [1, 2, 2, 15]
    assert np.polymul([1, 0, 9], [1, 2, 2]).tolist() == [1, 2, 11, 18, 18]
    hidden = ctl.Loop(ctl.plant("inverted pendulum"), "(s - 1)/(s + 2)")
    assert np.poly(hidden.poles) == pytest.approx(np.polymul([1, -1], [1, 3, 3]))


def test_the_special_cases():
    lone, whole = ctl.routh([1, 2, 3, 6, 5]), ctl.routh([1, 2, 11, 18, 18])
    entry = lone.table[3][0]
    assert entry.subs(*entry.free_symbols, 0.001) == pytest.approx(6 - 10 / 0.001)
    assert (lone.table[2][1], lone.rhp) == (5, 2)
    assert [list(row) for row in whole.table[2:]] == [[2, 18], [4], [18]]
    assert (whole.rhp, whole.on_axis) == (0, 2)


def test_the_ovens_period_and_the_four_lags():
    assert ctl.ultimate_point(ctl.plant("oven")).period == pytest.approx(3.36, abs=0.005)
    four = ctl.routh("(s + 1)^4 + K")
    assert four.table[2][0] == 5 and four.stable_gains == ((-1, 4),)
