"""The numbers and claims in the prose of lesson 11 that no cell prints."""

import math

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.grading import bank
from ctlteach.lessons.ch11_nyquist_and_margins.contour import nyquist_contour_explorer
from ctlteach.lessons.ch11_nyquist_and_margins.margins import stability_margins_explorer
from tests.explorers.driving import drag, readout

ROCKET = "(s + 1)/(s(s/10 - 1))"


@pytest.mark.parametrize(
    ("loop", "counts"),
    [
        ("1/(s + 1)^3", {7.9: 0, 8.1: 2, 12: 2, -1.1: 1, -0.9: 0}),
        ("1/(s(s + 1)^2)", {1.9: 0, 2.1: 2, -0.1: 1, -50: 1}),
        (ROCKET, {2: -1, 1.1: -1, 0.9: 1, 0.5: 1}),
        ("1/((s + 1)(s + 2)(s + 3))", {59: 0, 61: 2, 90: 2, -6.1: 1, -5.9: 0}),
        ("(s + 2)/(s(s - 1))", {2: -1, 1.1: -1, 0.9: 1}),
        ("(s + 10)^2/s^3", {7: 0, 5.1: 0, 14 / 3: 2}),
    ],
)
def test_the_turns_that_are_drawn_add_up_to_the_counts_in_the_text(loop, counts):
    for gain, count in counts.items():
        explorer = nyquist_contour_explorer(loop=loop, gain=gain, position=100)
        assert readout(explorer, "Turns").text == str(count)
        drawn = np.unwrap(np.angle(explorer.design.image + 1))
        assert (drawn[0] - drawn[-1]) / (2 * np.pi) == pytest.approx(count)


def test_the_walker_follows_a_drag_and_a_touch_has_no_count():
    explorer = nyquist_contour_explorer(gain=8)
    drag(explorer, "walker", 3, -2.6)
    assert readout(explorer, "Now at").text == "great arc"
    assert "passes through" in readout(explorer, "Full count").text


def test_the_squeezed_plane_is_marked_with_true_values():
    explorer = nyquist_contour_explorer(gain=3, position=0)
    image = explorer.scenes[1]
    assert image.x.ticks[round(image.handles[0].x, 9)] == "3"
    assert readout(explorer, "L there").text == "3 ∠ 0°"


def test_the_positive_frequencies_give_one_of_the_two_turns():
    assert readout(nyquist_contour_explorer(position=50), "Turns").text == "1"


def test_the_table_of_the_polar_plot():
    sizes, phases = ctl.frequency_response("1/(s + 1)^3", [0.268, 0.577, 1, 1.732])
    assert sizes == pytest.approx([0.90, 0.65, 0.35, 0.125], abs=0.005)
    assert phases == pytest.approx([-45, -90, -135, -180], abs=0.1)


def test_the_hand_sketches():
    lags = ctl.system("90/((s + 1)(s + 2)(s + 3))")
    assert [lags(1j * w) for w in (0, 1, 11**0.5)] == pytest.approx([15, -9j, -1.5])
    assert (round(11**0.5, 2), (6 * 11 - 96) / 6) == (3.32, -5)
    assert ctl.system("1/(s(s + 1)^2)")(1j) == pytest.approx(-0.5)
    w = np.array([0.01, 2**0.5, 7])
    parts = -6 / (w**2 + 1) + 2j * (2 - w**2) / (w * (w**2 + 1))
    assert ctl.system("2(s + 2)/(s(s - 1))")(1j * w) == pytest.approx(parts)


def test_the_hoist():
    sizes, _ = ctl.frequency_response("40/(s(s + 2)(s + 10))", [1.8, 1.6, 1.5])
    assert sizes == pytest.approx([0.813, 0.964, 1.055], abs=5e-4)
    assert round(1.5 + 0.1 * 0.055 / 0.091, 2) == 1.56
    assert np.degrees(np.arctan([0.78, 0.156])).round(1).tolist() == [38.0, 8.9]
    sizes, phases = ctl.frequency_response("1/(s(s + 2)(s + 10))", [0.9, 1, 0.92])
    assert -90 - phases[:2] == pytest.approx([29.4, 32.3], abs=0.05)
    assert round(1 / sizes[2], 1) == 20.3
    assert round(ctl.loop_report("40/(s(s + 2)(s + 10))").delay_margin, 2) == 0.48
    assert np.radians([43, 8, 45]).round(3).tolist() == [0.75, 0.14, 0.785]


def test_where_the_curves_cross():
    assert ctl.loop_report(ROCKET).phase_crossovers == (pytest.approx((10**0.5, 1)),)
    report = ctl.loop_report("7(s + 10)^2/s^3")
    assert report.stable and report.phase_crossovers == (pytest.approx((10, 1 / 1.4)),)


def test_margins_against_gain():
    reports = [ctl.loop_report(f"{K}/(s(s + 1)^2)") for K in (0.1, 0.2, 0.5, 2, 5, 10)]
    margins = [78.689, 68.1712, 44.0603, 0, -23.1792, -36.8699]
    assert [r.phase_margin for r in reports] == pytest.approx(margins, abs=1e-3)
    assert [r.phase_crossovers[0][1] for r in reports] == pytest.approx([20, 10, 4, 1, 0.4, 0.2])


@pytest.mark.parametrize("zeta", [0.1, 0.42, 0.7])
def test_the_second_order_formula(zeta):
    margin = math.atan(2 * zeta / math.sqrt(math.sqrt(1 + 4 * zeta**4) - 2 * zeta**2))
    report = ctl.loop_report(ctl.system([1], [1, 2 * zeta, 0]))
    assert report.phase_margin == pytest.approx(math.degrees(margin))


def test_delay_uses_up_the_margins():
    explorer = stability_margins_explorer()
    explorer.set(gain=0.485, delay=1)
    assert round(explorer.design.report.gain_margin_up, 2) == 1.50
    assert readout(explorer, "Phase margin").text == "21.3° at 0.414 rad/s"
    explorer.set(delay=0)
    assert round(explorer.design.report.gain_margin_up, 2) == 4.12
    for delay, stable in ((1.89, True), (1.91, False)):
        explorer.set(delay=delay)
        assert explorer.design.report.stable == stable
    assert ctl.frequency_response("(1 - s/2)/(1 + s/2)", [1, 3])[1].round().tolist() == [-53, -113]
    assert ctl.frequency_response("exp(-s)", [1, 3])[1].round().tolist() == [-57, -172]


def test_misleading_loops():
    explorer = stability_margins_explorer(example="three crossovers")
    assert round(explorer.design.report.gain_margin_up, 2) == 1.26
    explorer.set(gain=107)
    assert explorer.design.report.stable
    explorer.set(gain=108)
    assert not explorer.design.report.stable
    explorer.set(example="conditionally stable")
    assert round(explorer.design.step().overshoot_pct) == 72
    assert round(explorer.design.report.phase_margin) == 10
    explorer.set(gain=7 * 2 / 3)
    assert not explorer.design.report.stable
    explorer.set(gain=50)
    assert explorer.design.step().overshoot_pct == pytest.approx(22, abs=0.5)
    assert round(explorer.design.report.phase_margin) == 68


def test_the_design_exercise_does_not_open_on_an_answer():
    for student in "abcdef":
        question = bank.find("11_nyquist_and_margins").version("balance", student)
        assert question.judge(question.tool().controller).credit <= 0.25


def drawn_curves(question):
    scene = question.plots[0].scenes()[0]
    halves = [item for item in scene.items if getattr(item, "label", "")]
    return np.concatenate([half.x + 1j * half.y for half in halves])


def test_the_answers_are_those_of_the_plots_that_are_drawn():
    sheet = bank.find("11_nyquist_and_margins").in_edition(2)
    for student in map(str, range(60)):
        count = sheet.version("count_on_a_plot", student)
        angle = np.unwrap(np.angle(1 + drawn_curves(count)))
        assert round((angle[0] - angle[-1]) / (2 * np.pi)) == count.answer["N"]
        gains = sheet.version("gains_from_a_plot", student)
        for end in gains.answer[0]:
            assert np.abs(1 + end * drawn_curves(gains)).min() < 0.02
        margins = sheet.version("read_margins", student)
        size, phase = (scene.items[-1] for scene in margins.plots[0].scenes())
        assert size.y[0] > 3 and phase.y[-1] < -185
        read = [np.interp(0, -size.y, size.x), 180 + np.interp(0, -size.y, phase.y)]
        read.append(-np.interp(180, -phase.y, size.y))
        assert read == pytest.approx(list(margins.answer.values()), rel=0.01)


def test_the_measured_plot_and_its_four_stretches():
    plant = ctl.system("6/(s^3 + 2s^2 + 2s + 1)")
    assert [plant(0), plant(1j * math.sqrt(2))] == pytest.approx([6, -2])
    counts = [ctl.loop_report(-1 / point * plant).encirclements for point in (-4, -1, 3, 8)]
    assert counts == [0, 2, 1, 0]


@pytest.mark.parametrize(
    ("loop", "n", "z"),
    [
        ("0.01/(s^2(s + 1))", 2, 2),
        ("100/(s^2(s + 1))", 2, 2),
        ("0.04(s + 1)/(s^2(s + 4))", 0, 0),
        ("400(s + 1)/(s^2(s + 4))", 0, 0),
        ("2/(s - 1)", -1, 0),
        ("0.9/(s - 1)", 0, 1),
    ],
)
def test_two_integrators_and_the_unstable_circle(loop, n, z):
    report = ctl.loop_report(loop)
    assert (report.encirclements, report.closed_loop_rhp) == (n, z)
