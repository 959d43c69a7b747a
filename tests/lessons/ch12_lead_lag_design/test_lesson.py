"""The numbers and claims in the prose of lesson 12 that no cell prints."""

from pathlib import Path

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.step import largest_value
from ctlteach.design.lead_lag import lead_at
from ctlteach.grading import bank
from ctlteach.lessons.ch12_lead_lag_design.bandwidth import bandwidth_explorer
from ctlteach.lessons.ch12_lead_lag_design.gain_phase import gain_phase_explorer
from ctlteach.lessons.ch12_lead_lag_design.procedures import compensator_steps_explorer
from ctlteach.models.controllers import compensator
from tests.explorers.driving import drag, readout


def finished(procedure):
    return compensator_steps_explorer(procedure=procedure, step=4)


def test_one_gain_cannot_give_both():
    assert round(ctl.loop_report(1.1 * ctl.plant("motor")).phase_margin) == 50


def test_margin_sets_the_shape_and_crossover_the_speed():
    slow, fast = (bandwidth_explorer(crossover=w, margin=59).design for w in (1, 2))
    assert (fast.report.crossover, fast.report.phase_margin) == pytest.approx((2, 59))
    assert fast.report.bandwidth == pytest.approx(2 * slow.report.bandwidth)
    assert fast.step().overshoot_pct == pytest.approx(slow.step().overshoot_pct)
    assert (round(fast.step().overshoot_pct, 1), round(fast.report.mt, 2)) == (9.6, 1.04)
    assert bandwidth_explorer(margin=58).design.step().overshoot_pct > 10
    assert round(bandwidth_explorer(crossover=2).design.report.bandwidth, 2) == 3.22


def test_the_lead_by_hand():
    sizes, phases = ctl.frequency_response("10/(s(s + 1))", [3, 3.2, 4.5, 5, 4.7])
    assert sizes[:4] == pytest.approx([1.054, 0.932, 0.482, 0.392], abs=5e-4)
    assert phases == pytest.approx([-161.6, -162.6, -167.5, -168.7, -168], abs=0.05)
    assert round(4.5 + 0.5 * (0.482 - 0.445) / (0.482 - 0.392), 1) == 4.7
    unallowed = ctl.Loop("1/(s(s + 1))", compensator(10, [lead_at(3.08, 32)]))
    assert round(unallowed.report.phase_margin) == 42
    assert round(compensator_steps_explorer(step=2).design.report.phase_margin) == 47


def test_the_lag_by_hand():
    sizes, phases = ctl.frequency_response("10/(s(s + 1))", [0.675])
    assert (round(sizes[0], 1), round(phases[0])) == (12.3, -124)
    assert round(20 * np.log10(sizes[0]), 1) == 21.8
    assert round(ctl.frequency_response("(s/0.0675 + 1)/(s/0.00549 + 1)", [0.675])[1][0], 1) == -5.2
    near = compensator_steps_explorer(procedure="lag", step=3)
    assert round(near.design.report.phase_margin) == 31
    assert readout(finished("lag"), "C(s)").text == "10(s/0.0675 + 1)"


def test_the_pi_by_hand():
    sizes, phases = ctl.frequency_response(ctl.plant("oven"), [0.7, 0.8, 0.713])
    assert phases[:2].round(1).tolist() == [-108.7, -118.5] and round(phases[2]) == -110
    assert 1 / sizes[2] == pytest.approx(1.742 * 1.228 * 1.062, abs=0.002)


def test_the_pid_by_hand():
    parts = ("10s + 1", "2/(s + 2)", "1/(s/20 + 1)", "1 + 0.005/s")
    table = np.array([ctl.frequency_response(part, [0.5, 0.6])[1] for part in parts])
    assert table.T.round(1).tolist() == [[78.7, -14, -1.4, -0.6], [80.5, -16.7, -1.7, -0.5]]
    assert table.round(1).sum(axis=0).round(1).tolist() == [62.7, 61.6]
    sizes = [ctl.frequency_response(part, [0.57])[0][0] for part in (*parts, "0.9/s^2")]
    assert sizes == pytest.approx([5.79, 0.962, 1, 1, 2.77], rel=1e-3)


def test_the_explorer_names_the_steps_of_the_worked_examples():
    lesson = (Path(__file__).parents[3] / "notebooks" / "12_lead_lag_design.ipynb").read_text()
    for procedure in ("lead", "lag", "PI", "PID"):
        explorer = compensator_steps_explorer(procedure=procedure)
        for step in (1, 2, 3, 4):
            title = explorer.readouts[-1].text.split(". ")[1]
            assert f"**Step {step}. {title}.**" in lesson
            explorer.press("next")


def test_the_satellite_under_pd():
    report = ctl.loop_report("0.0097(20s + 1)/s^2")
    assert (round(report.crossover, 3), round(report.phase_margin)) == (0.2, 76)


def test_dead_time_is_invisible_to_the_integral():
    explorer = gain_phase_explorer(zero=0.266, pole=3.74)
    promised = readout(explorer, "Margin from").text
    assert explorer.design.loop.report.phase_margin == pytest.approx(float(promised[:-1]), abs=0.2)
    assert explorer.design.loop.report.phase_margin > 60
    explorer.set(extra="dead time")
    assert readout(explorer, "Margin from").text == promised
    assert explorer.design.loop.report.phase_margin == pytest.approx(37, abs=0.5)


def test_lead_ratios():
    ratios = [lead_at(1, phase).pole ** 2 for phase in (30, 42, 55, 65, 80)]
    assert ratios == pytest.approx([3, 5, 10, 20, 131], rel=0.02)
    assert round(lead_at(1, 42).zero ** 2, 3) == 0.198


@pytest.mark.parametrize(
    ("procedure", "met"), [("lead", [4]), ("lag", [4]), ("PI", [4]), ("PID", [4])]
)
def test_the_steps_end_on_a_design_that_meets_the_specification(procedure, met):
    explorer = compensator_steps_explorer()
    explorer.set(procedure=procedure)
    for step in (1, 2, 3, 4):
        assert explorer.values["specs"].check(explorer.design).met == (step in met)
        explorer.press("next")


def test_more_lead_costs_effort():
    explorer = finished("lead")
    assert round(largest_value(explorer.design.curve("effort"))) == 51
    drag(explorer, "controller lead pole", 15, 0)
    assert explorer.design.report.phase_margin > 60
    assert round(largest_value(explorer.design.curve("effort"))) == 72


def test_lead_against_lag():
    lead, lag = finished("lead").design, finished("lag").design
    assert [round(loop.step().overshoot_pct) for loop in (lead, lag)] == [18, 21]
    assert (round(lead.step().settling_time, 1), round(lag.step().settling_time)) == (1.4, 30)
    assert round(lead.report.crossover / lag.report.crossover) == 7
    kicks = [largest_value(loop.curve("effort")) for loop in (lead, lag)]
    assert round(kicks[0] / kicks[1], -1) == 60


def test_the_integral_corner_of_the_pi():
    explorer = finished("PI")
    assert round(explorer.design.step().settling_time) == 22
    drag(explorer, "controller PI zero", 0.036, 0)
    assert round(explorer.design.report.phase_margin) == 67
    assert round(explorer.design.step().settling_time, -1) == 130
    for corner, met in ((0.22, True), (0.23, False)):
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
    one = ctl.Loop(ctl.plant("servo"), "(s/2+1)/(s/20+1)").report
    two = ctl.Loop(ctl.plant("servo"), "(s/2+1)(s/6+1)/((s/20+1)(s/60+1))")
    assert specs.check(two).met and round(two.step().overshoot_pct) == 12
    assert [round(r.crossover, 1) for r in (one, two.report)] == [7.3, 10.7]
    assert [round(r.phase_margin) for r in (one, two.report)] == [23, 54]
    assert round(ctl.frequency_response("(s/6 + 1)/(s/60 + 1)", [10.7])[1][0]) == 51


def test_the_design_exercise_does_not_open_on_an_answer():
    for student in "abcdef":
        question = bank.find("12_lead_lag_design").version("conveyor", student)
        assert question.judge(question.tool().controller).credit <= 0.25


@pytest.mark.parametrize("name", ["lead_from_plot", "lag_from_plot", "pi_from_plot"])
def test_the_designs_can_be_read_from_the_plots_that_are_drawn(name):
    for student in map(str, range(40)):
        question = bank.find("12_lead_lag_design").in_edition(2).version(name, student)
        size, phase = (scene.items[-1] for scene in question.plots[0].scenes())
        answer, given = question.answer, question.given
        assert 1.5 * size.x[0] < answer["wc"] < size.x[-1] / 1.5
        db, angle = (np.interp(answer["wc"], curve.x, curve.y) for curve in (size, phase))
        if name == "lead_from_plot":
            assert 10 ** (db / 10) == pytest.approx(answer["z"] / answer["p"], rel=1e-3)
        else:
            spare, level = (6, answer["beta"]) if "beta" in answer else (20, -answer["K"])
            assert (db, angle) == pytest.approx((level, given["margin"] + spare - 180), abs=0.01)


def test_the_lead_lag_by_hand():
    at = ctl.system("100/(s(s + 1))")(4j)
    assert [abs(at), np.degrees(np.angle(at))] == pytest.approx([6.06, -166], rel=1e-3)
    assert [4 / 0.445, abs(at) / 0.445, 0.4 / 13.6] == pytest.approx([8.99, 13.6, 0.0294], rel=3e-3)
    assert np.degrees(np.arctan(10) - np.arctan(136)) == pytest.approx(-5.3, abs=0.05)


def test_the_first_guesses_and_the_pi_in_decibels():
    assert np.sqrt([10, 10 / 0.445]) == pytest.approx([3.2, 4.7], abs=0.05)
    assert 20 * np.log10(abs(ctl.plant("oven")(0.713j))) == pytest.approx(-7.1, abs=0.05)
    assert [1 / 0.178, np.degrees(np.arctan(10))] == pytest.approx([5.6, 84.3], abs=0.05)
