"""The numbers and claims in the prose of lesson 12 that no cell prints."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.step import largest_value
from ctlteach.design.lead_lag import lead_at
from ctlteach.grading import bank
from ctlteach.lessons.ch12_lead_lag_design.bandwidth import bandwidth_explorer
from ctlteach.lessons.ch12_lead_lag_design.gain_phase import gain_phase_explorer
from ctlteach.lessons.ch12_lead_lag_design.procedures import compensator_steps_explorer
from tests.explorers.driving import drag, readout


def finished(procedure):
    return compensator_steps_explorer(procedure=procedure, step=4)


def test_one_knob_cannot_give_both():
    assert round(ctl.loop_report(1.1 * ctl.plant("motor")).phase_margin) == 50


def test_margin_sets_the_shape_and_crossover_the_speed():
    slow, fast = (bandwidth_explorer(crossover=w, margin=59).design for w in (1, 2))
    assert (fast.report.crossover, fast.report.phase_margin) == pytest.approx((2, 59))
    assert fast.report.bandwidth == pytest.approx(2 * slow.report.bandwidth)
    assert fast.step().overshoot_pct == pytest.approx(slow.step().overshoot_pct)
    assert fast.step().overshoot_pct < 10 and fast.report.mt < 1.05
    assert round(abs(bandwidth_explorer(margin=45).design.closed("T")(1j)), 2) == 1.31


def test_the_satellite_under_pd():
    report = ctl.loop_report("0.0097(20s + 1)/s^2")
    assert (round(report.crossover, 3), round(report.phase_margin)) == (0.2, 76)


def test_dead_time_is_invisible_to_the_integral():
    explorer = gain_phase_explorer(zero=0.26, pole=3.8)
    promised = readout(explorer, "Margin from").text
    assert explorer.design.loop.report.phase_margin == pytest.approx(float(promised[:-1]), abs=0.2)
    assert explorer.design.loop.report.phase_margin > 60
    explorer.set(extra="dead time")
    assert readout(explorer, "Margin from").text == promised
    assert explorer.design.loop.report.phase_margin < 40


def test_lead_ratios():
    ratios = [lead_at(1, phase).pole ** 2 for phase in (30, 42, 55)]
    assert ratios == pytest.approx([3, 5, 10], rel=0.01)
    assert round(lead_at(1, 42).zero ** 2, 3) == 0.198


@pytest.mark.parametrize(
    ("procedure", "met"), [("lead", [4]), ("lag", [4]), ("PI", [3, 4]), ("PID", [4])]
)
def test_the_steps_end_on_a_design_that_meets_the_specification(procedure, met):
    explorer = compensator_steps_explorer()
    explorer.set(procedure=procedure)
    for step in (1, 2, 3, 4):
        assert explorer.values["specs"].check(explorer.design).met == (step in met)
        explorer.press("next")


def test_more_lead_costs_effort():
    explorer = finished("lead")
    before = largest_value(explorer.design.curve("effort"))
    drag(explorer, "controller lead pole", 15, 0)
    assert explorer.design.report.phase_margin > 60
    assert largest_value(explorer.design.curve("effort")) > 1.3 * before


def test_lead_against_lag():
    lead, lag = finished("lead").design, finished("lag").design
    assert [round(loop.step().overshoot_pct) for loop in (lead, lag)] == [18, 21]
    assert (round(lead.step().settling_time, 1), round(lag.step().settling_time)) == (1.4, 30)
    assert round(lead.report.crossover / lag.report.crossover) == 7
    kicks = [largest_value(loop.curve("effort")) for loop in (lead, lag)]
    assert round(kicks[0] / kicks[1], -1) == 60


def test_the_integral_corner_of_the_pi():
    explorer = finished("PI")
    for corner, met in ((0.22, True), (0.25, False)):
        drag(explorer, "controller PI zero", corner, 0)
        assert readout(explorer, "Phase margin").ok == met


def test_the_pid_recovers_sooner_with_a_higher_integral_corner():
    def error_left(explorer, t):
        curve = explorer.design.curve("disturbance")
        return abs(curve(np.array([t]))[0, 0]) / largest_value(curve)

    explorer = finished("PID")
    assert error_left(explorer, 600.0) > 0.04
    drag(explorer, "controller PID zero", 0.02, 0)
    explorer.set(gain=0.05)
    assert readout(explorer, "Phase margin").ok and error_left(explorer, 300.0) < 0.01
    explorer.set(gain=0.01)
    assert explorer.design.report.phase_margin < 40


def test_the_servo_task_can_be_met():
    specs = ctl.Specs(kv=10, phase_margin=45, overshoot_pct=25)
    assert specs.check(ctl.Loop(ctl.plant("servo"), "(s/2+1)(s/6+1)/((s/20+1)(s/60+1))")).met


def test_the_design_exercise_does_not_open_on_an_answer():
    for student in "abcdef":
        question = bank.find("12_lead_lag_design").version("conveyor", student)
        assert question.judge(question.tool().controller).credit <= 0.25
