"""The numbers and claims in the prose of lesson 04 that no cell prints."""

import math

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.second_order import damping
from ctlteach.grading import bank
from ctlteach.lessons.ch04_poles_zeros_and_step_response.pole_mode import pole_mode_explorer
from ctlteach.lessons.ch04_poles_zeros_and_step_response.pole_zero import pole_zero_explorer
from ctlteach.lessons.ch04_poles_zeros_and_step_response.step_rules import pair_estimates
from ctlteach.views.plane import pole_limits
from tests.explorers.driving import assert_sound, drag, readout, sweep

CAMERA = ctl.Specs(rise_time=0.6, overshoot_pct=10, settling_time=3)


def test_the_mode_that_halves_each_second():
    explorer = pole_mode_explorer()
    drag(explorer, "pole", -math.log(2), -math.pi)
    assert [readout(explorer, k).text for k in ("Halves", "Period")] == ["1 s", "2 s"]
    drag(explorer, "pole", math.log(2), math.pi)
    assert [readout(explorer, k).text for k in ("Doubles", "Period")] == ["1 s", "2 s"]


def test_the_figures_to_learn_by_heart():
    reports = [ctl.step_report(ctl.system([1], [1, 2 * z, 1])) for z in (0.3, 0.5, 0.7, 0.9, 0.58)]
    assert [round(r.overshoot_pct) for r in reports[:3]] == [37, 16, 5]
    assert [round(reports[k].rise_time, 2) for k in (0, 3, 4)] == [1.32, 2.88, 1.81]


def test_the_sketch():
    pole = max(ctl.system("100/(2s^2 + 12s + 50)").poles(), key=np.imag)
    assert (pole, abs(pole), damping(pole)) == pytest.approx((-3 + 4j, 5, 0.6))
    assert pair_estimates(0.6, 5) == pytest.approx((0.36, 0.785, 9.5, 1.53), rel=4e-3)
    peak, trough = ctl.step_response("50/(s^2 + 6s + 25)", [np.pi / 4, np.pi / 2])
    assert (peak, trough) == pytest.approx((2.19, 2 * (1 - 0.095**2)), abs=1e-3)


def test_the_model_from_a_step_test():
    pole = complex(math.log(0.25), math.pi) / 0.5
    found = (pole, -2 * pole.real, abs(pole) ** 2, abs(pole), 2 * abs(pole) ** 2)
    assert found == pytest.approx((-2.773 + 6.283j, 5.55, 47.2, 6.87, 94.4), rel=1e-3)
    assert (round(damping(pole), 2), round(-4.6 / pole.real, 1)) == (0.40, 1.7)


def test_the_camera_region():
    assert pole_limits(CAMERA) == pytest.approx((0.591155, 3, 1.533333), rel=2e-3)
    zeta, wn, _ = pole_limits(CAMERA)
    assert round(zeta * wn, 2) == 1.77 and round(math.degrees(math.asin(zeta))) == 36
    assert (round(abs(-2 + 2.6j), 2), round(damping(-2 + 2.6j), 2)) == (3.28, 0.61)


@pytest.mark.parametrize("answer", [[2, 0.2], [0.05, 1.2]])
def test_a_mount_that_crawls_or_oscillates_earns_nothing(answer):
    question = bank.find("04_poles_zeros_and_step_response").version("camera", "anna")
    assert question.judge(answer).credit == 0


def test_the_camera_can_be_met_and_the_region_can_mislead():
    explorer = pole_zero_explorer(specs=CAMERA)
    assert not readout(explorer, "Overshoot").ok
    drag(explorer, "pole", -1.95, 2.55)
    assert explorer.values["wn"] <= 3.3 and CAMERA.check(explorer.design).met
    for zeta, met in ((0.59, False), (0.6, True), (0.64, True), (0.65, False)):
        explorer.set(zeta=zeta, wn=3.3)
        assert CAMERA.check(explorer.design).met == met
    explorer.set(zeta=0.9, wn=3.2)
    assert [r.label for r in explorer.readouts if r.ok is False] == ["Rise time ≤ 0.6 s:"]
    assert round(explorer.design.step().rise_time, 2) == 0.90
    assert explorer.scenes[2].marked == [(1, 1)]


def test_real_poles_are_dragged_one_at_a_time():
    explorer = pole_zero_explorer()
    drag(explorer, "pole", -3, 0)
    drag(explorer, "pole", -1, 0)
    assert np.sort(explorer.design.poles.real) == pytest.approx([-3, -1])


@pytest.mark.parametrize(
    ("top", "slow", "fast"), [("1", -3, 2), ("1 + s", 3, -4), ("1 - s", -9, 8)]
)
def test_a_zero_changes_only_how_much_of_each_mode(top, slow, fast):
    terms = ctl.partial_fractions(f"6({top})/(s(s + 2)(s + 3))")
    assert [term.coeff for term in terms] == pytest.approx([fast, slow, 1])


def test_overshoot_and_undershoot_with_real_poles():
    left, right = (ctl.step_report(f"6(1 {sign} s)/((s + 2)(s + 3))") for sign in "+-")
    assert (left.overshoot_pct, left.peak_time) == pytest.approx((25, math.log(2)))
    assert round(right.undershoot_pct) == 69


def test_the_dominant_pair():
    assert round(ctl.step_report("40/((s + 10)(s^2 + 2s + 4))").overshoot_pct, 1) == 15.9


def test_the_airliner_by_its_poles_alone():
    rule = pair_estimates(damping(-2 + 3j), abs(-2 + 3j))
    assert (round(abs(-2 + 3j), 2), round(damping(-2 + 3j), 3)) == (3.61, 0.555)
    assert (round(rule.rise_time, 2), round(rule.overshoot_pct, 1)) == (0.5, 12.3)


def test_a_zero_on_either_side_raises_the_overshoot():
    left, right, near = (pole_zero_explorer(zeta=0.5, zero=z).design.step() for z in (-2, 2, -1.8))
    assert [round(r.overshoot_pct) for r in (left, right)] == [30, 21]
    assert round(right.undershoot_pct) == 28
    assert near.overshoot_pct == pytest.approx(2 * 16.3, abs=1)
    assert readout(pole_zero_explorer(zeta=0.5, zero=1), "Undershoot").text == "75.2 %"


def test_a_third_pole_removes_the_overshoot_until_a_zero_cancels_it():
    explorer = pole_zero_explorer(zeta=0.5, third_pole=-6)
    drag(explorer, "third pole", -1, 0)
    assert explorer.design.step().overshoot_pct == 0
    explorer.set(extras=["zero", "third pole"])
    drag(explorer, "zero", -1, 0)
    assert round(explorer.design.step().overshoot_pct, 1) == 16.3
    assert not explorer.scenes[2].marked


def test_every_control_with_the_zero_and_the_third_pole():
    explorer = pole_zero_explorer(zero=-3, third_pole=-2, specs=CAMERA)
    sweep(explorer, "both")
    explorer.set(zero=0)
    assert_sound(explorer, "zero at the origin")
    assert not explorer.problems


def test_damping_pays_for_a_near_zero():
    before, after = (ctl.step_report(ctl.system([2, 4], [1, 4 * z, 4])) for z in (0.5, 0.8))
    assert (round(before.overshoot_pct), round(after.overshoot_pct)) == (30, 5)
    assert round(after.rise_time, 1) == 0.7


def test_the_first_trough_of_the_sketch():
    peak, trough = ctl.step_response("50/(s^2 + 6s + 25)", [math.pi / 4, math.pi / 2])
    assert (round(peak - 2, 2), round(2 - trough, 2)) == (0.19, 0.02)
