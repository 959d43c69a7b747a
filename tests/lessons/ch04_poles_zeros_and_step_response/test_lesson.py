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


def test_the_motor_by_hand():
    pole = ctl.system("100/(s^2 + 10.1s + 101)").poles()[0]
    assert (abs(pole), damping(pole), abs(pole.imag)) == pytest.approx(
        (10.05, 0.502, 8.69), rel=1e-3
    )
    rule = pair_estimates(damping(pole), abs(pole))
    assert rule == pytest.approx((0.18, 0.362, 16.1, 0.91), rel=6e-3)


def test_the_camera_region():
    assert pole_limits(CAMERA) == pytest.approx((0.591155, 3, 1.533333), rel=2e-3)
    zeta, wn, _ = pole_limits(CAMERA)
    assert round(zeta * wn, 2) == 1.77


@pytest.mark.parametrize("answer", [[2, 0.2], [0.05, 1.2]])
def test_a_mount_that_crawls_or_rings_earns_nothing(answer):
    question = bank.find("04_poles_zeros_and_step_response").version("camera", "anna")
    assert question.judge(answer).credit == 0


def test_the_camera_can_be_met_and_the_region_can_mislead():
    explorer = pole_zero_explorer(specs=CAMERA)
    assert not readout(explorer, "Overshoot").ok
    drag(explorer, "pole", -1.95, 2.55)
    assert explorer.values["wn"] <= 3.3 and CAMERA.check(explorer.design).met
    explorer.set(zeta=0.9, wn=3.2)
    assert [r.label for r in explorer.readouts if r.ok is False] == ["Rise time ≤ 0.6 s:"]
    assert round(explorer.design.step().rise_time, 2) == 0.90
    assert explorer.scenes[2].marked == [(1, 1)]


def test_real_poles_are_dragged_one_at_a_time():
    explorer = pole_zero_explorer()
    drag(explorer, "pole", -3, 0)
    drag(explorer, "pole", -1, 0)
    assert np.sort(explorer.design.poles.real) == pytest.approx([-3, -1])


def test_real_poles_with_a_slow_zero_overshoot():
    terms = ctl.partial_fractions("24(s + 1)/(s(s + 4)(s + 6))")
    assert {round(t.pole.real): round(t.coeff.real, 9) for t in terms} == {0: 1, -4: 9, -6: -10}
    assert ctl.step_report("24(s + 1)/((s + 4)(s + 6))").overshoot_pct == pytest.approx(108)


def test_the_airliner_by_its_poles_alone():
    rule = pair_estimates(damping(-2 + 3j), abs(-2 + 3j))
    assert (round(abs(-2 + 3j), 2), round(damping(-2 + 3j), 3)) == (3.61, 0.555)
    assert (round(rule.rise_time, 2), round(rule.overshoot_pct, 1)) == (0.5, 12.3)


def test_a_zero_on_either_side_raises_the_overshoot():
    left, right, near = (pole_zero_explorer(zeta=0.5, zero=z).design.step() for z in (-2, 2, -1.8))
    assert [round(r.overshoot_pct) for r in (left, right)] == [30, 21]
    assert round(right.undershoot_pct) == 28
    assert near.overshoot_pct == pytest.approx(2 * 16.3, abs=1)


def test_a_third_pole_removes_the_overshoot_until_a_zero_cancels_it():
    explorer = pole_zero_explorer(zeta=0.5, third_pole=-6)
    drag(explorer, "third pole", -0.9, 0)
    assert explorer.design.step().overshoot_pct == 0
    explorer.set(extras=["zero", "third pole"])
    drag(explorer, "zero", -0.9, 0)
    assert round(explorer.design.step().overshoot_pct, 1) == 16.3
    assert not explorer.scenes[2].marked


def test_every_control_with_the_zero_and_the_third_pole():
    explorer = pole_zero_explorer(zero=-3, third_pole=-2, specs=CAMERA)
    sweep(explorer, "both")
    explorer.set(zero=0)
    assert_sound(explorer, "zero at the origin")
    assert not explorer.problems
