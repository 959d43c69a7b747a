"""The numbers and claims in the prose of lesson 13 that no cell prints."""

import cmath
import math

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.contours import contour
from ctlteach.grading import bank
from ctlteach.lessons.ch13_nichols_and_robustness.waterbed import waterbed_explorer
from tests.explorers.driving import readout


def missed(explorer):
    return [r.label.split()[0] for r in explorer.readouts if r.ok is not None and not r.ok]


def test_the_second_loop_oscillates_for_a_minute():
    smooth = ctl.system("0.5/(s(s + 1))")
    resonant = smooth * ctl.system("(s^2 + 0.1s + 0.85)/(s^2 + 0.06s + 0.8)")
    times = [ctl.step_report(ctl.feedback(L)).settling_time for L in (smooth, resonant)]
    assert times[0] < 10 and times[1] > 60


def test_the_worked_point():
    point = cmath.rect(0.692, math.radians(-146.3))
    assert point == pytest.approx(-0.576 - 0.384j, abs=6e-4)
    assert round(abs(1 + point), 3) == 0.572


def test_the_hoists_chart():
    assert round(ctl.loop_report("22.5/(s(s + 2)(s + 10))").phase_margin) == 58
    sizes, phases = ctl.frequency_response("40/(s(s + 2)(s + 10))", [0.5, 1, 1.56, 2.5, 4.47, 8, 2])
    assert (20 * np.log10(sizes)).round(1).tolist() == [11.8, 5, 0, -6.3, -15.6, -26.5, -3.2]
    assert phases.round().tolist() == [-107, -122, -137, -155, -180, -205, -146]
    sizes, _ = ctl.frequency_response("40/(s^3 + 12s^2 + 20s + 40)", [0.5, 1, 1.6, 2, 2.5, 3, 4])
    assert 20 * np.log10(sizes) == pytest.approx([0.4, 1.5, 2.7, 1.7, -1.8, -5.5, -11.6], abs=0.051)


@pytest.mark.parametrize(
    ("name", "level", "phase", "expected"),
    [
        ("S", 1.65, -160, [-7.14357, 3.1674]),
        ("T", 1.65, -160, [-3.1674, 7.14357]),
        ("S", 1.35, -160, [-10.9753, 4.06472]),
        ("S", 1, -160, [5.48032]),
        ("T", 0.1, -120, [-20.3927]),
    ],
)
def test_where_the_contours_pass(name, level, phase, expected):
    x, y = contour(name, level)
    k = np.flatnonzero((x[:-1] - phase) * (x[1:] - phase) < 0)
    found = y[k] + (phase - x[k]) * (y[k + 1] - y[k]) / (x[k + 1] - x[k])
    # The contour is drawn in chords, so it is right only to within a line's width.
    assert sorted(found) == pytest.approx(expected, abs=0.05)
    angle = math.radians(phase)
    sizes = -math.cos(angle) + np.array([-1, 1]) * math.sqrt(1 / level**2 - math.sin(angle) ** 2)
    formula = (20 if name == "S" else -20) * np.log10(sizes[sizes > 1e-9])
    assert sorted(formula) == pytest.approx(expected, abs=1e-4)


def test_the_guarantees():
    assert ctl.guaranteed_margins(2) == pytest.approx((2, 2 / 3, 28.955), abs=1e-3)
    up, down, phase = ctl.guaranteed_margins(1.65, 1.35)
    assert (up, 20 * math.log10(down), phase) == pytest.approx((2.53846, -11.7253, 43.4769), 1e-5)
    assert ctl.guaranteed_margins(ms=1.6) == pytest.approx((2.67, 0.615, 36.4), rel=2e-3)
    assert ctl.guaranteed_margins(mt=1.3) == pytest.approx((1.77, 0.231, 45.2), rel=2e-3)


def test_the_largest_gain_clear_of_the_forbidden_regions():
    explorer = ctl.nichols_explorer("1/(s(s + 1))", gain=4, specs=ctl.Specs(ms=1.6, mt=1.3))
    for gain, failing in [(1.37, 0), (1.39, 2), (100, 2)]:
        explorer.set(gain=gain)
        assert len(missed(explorer)) == failing
    assert round(explorer.design.report.ms) == 10


def test_a_lead_meets_the_four_bounds_until_its_pole_goes_too_far():
    bounds = ctl.Specs(ms=1.5, mt=1.25, low_attenuation=(0.5, 0.05), high_attenuation=(40, 0.08))
    explorer = ctl.nichols_explorer("1/(s(s + 1))", gain=12, specs=bounds)
    explorer.set(sections=[ctl.Lead(2.5, 20)])
    assert missed(explorer) == []
    report = explorer.design.report
    assert (round(report.ms, 2), round(report.mt, 2)) == (1.21, 1.15)
    explorer.set(sections=[ctl.Lead(2.5, 200)])
    assert missed(explorer) == ["|T|"] and readout(explorer, "|T| above").text == "0.12"


def test_the_robust_stability_table():
    w = np.array([1, 2, 3, 4, 5, 8])
    sizes, _ = ctl.frequency_response("16/(s^2 + 4s + 16)", w)
    assert sizes.round(2).tolist() == [1.03, 1.11, 1.15, 1, 0.73, 0.28]
    assert (0.2 * w * sizes).round(2).tolist() == [0.21, 0.44, 0.69, 0.8, 0.73, 0.44]


def test_the_sums_by_hand():
    assert round(1e4 ** (90 / 150)) == 251
    assert round(math.exp(math.log(10) / 9), 2) == 1.29
    assert round(math.exp((math.log(10) + 2 * math.pi) / 9), 1) == 2.6


@pytest.mark.parametrize(
    ("gain", "pole", "actuator"), [(1, -3, 5), (40, 0, 50), (40, 2, 5), (10, 5, 10), (6, 4, 50)]
)
def test_the_measured_areas_obey_bodes_integral(gain, pole, actuator):
    explorer = waterbed_explorer(gain=gain, pole=pole, actuator=actuator)
    assert readout(explorer, "Above less").text == f"{math.pi * max(pole, 0):.2f} rad/s"


def test_only_a_faster_actuator_lowers_the_peak():
    assert readout(waterbed_explorer(gain=20), "Area below").text == "14.39 rad/s"
    explorer = waterbed_explorer(pole=4)
    for gain in np.geomspace(1, 40, 25):
        explorer.set(gain=gain)
        assert not explorer.design.report.stable or explorer.design.report.ms > 3
    explorer.set(gain=20, actuator=30)
    assert round(explorer.design.report.ms, 2) == 1.54


def test_the_integral_for_a_right_half_plane_zero():
    L = ctl.system("0.7(2 - s)/((s - 1)(0.05s + 1))")
    assert ctl.loop_report(L).stable and ctl.loop_report(L).ms > 3
    # With w = 2 tan(angle), the weighted integral is π times the mean over the angle.
    w = 2 * np.tan(np.pi / 2 * (np.arange(4000) + 0.5) / 4000)
    assert np.mean(-np.log(np.abs(1 + L(1j * w)))) == pytest.approx(math.log(3), rel=1e-3)


def chart(name, student):
    """A question, and the phase, dB and frequency marks that are inside its frame."""
    question = bank.find("13_nichols_and_robustness").in_edition(2).version(name, student)
    scene = question.plots[0].scenes()[0]
    ours = [item for item in scene.items if item.style == "loop"]
    x, y = ours[0].x, ours[0].y
    inside = (scene.x.low < x) & (x < scene.x.high) & (scene.y.low < y) & (y < scene.y.high)
    return question, x[inside], y[inside], [float(label.text) for label in ours[2:]]


def test_the_answers_can_be_read_from_the_charts_that_are_drawn():
    for student in map(str, range(20)):
        question, phase, db, marks = chart("chart_margins", student)
        read = [180 + np.interp(0, -db, phase), -np.interp(180, -phase, db)]
        assert read == pytest.approx([question.answer["PM"], question.answer["GM"]], abs=0.1)
        assert marks[0] < question.answer["wc"] < marks[-1]
        question, phase, db, marks = chart("chart_gain", student)
        level = np.interp(180 - question.given["margin"], -phase, db)
        assert -level == pytest.approx(question.answer["change"], abs=0.1)
        assert marks[0] < question.answer["wc"] < marks[-1]
        question, phase, db, marks = chart("chart_peak", student)
        loop = 10 ** (db / 20) * np.exp(1j * np.radians(phase))
        peak = 20 * np.log10(np.abs(loop / (1 + loop)).max())
        assert peak == pytest.approx(question.answer["MT"], abs=0.1) and 1 < peak < 9
        assert marks[0] < question.answer["bandwidth"] < marks[-1]


def test_the_gain_for_a_resonant_peak():
    slid = 40 * 10 ** (-1.2 / 20)
    assert round(slid) == 35
    peak = ctl.Loop("1/(s(s + 2)(s + 10))", slid).report.mt
    assert 20 * math.log10(peak) == pytest.approx(2, abs=0.05)
    zeta = math.sqrt((1 - math.sqrt(1 - 1 / 1.3**2)) / 2)
    wn = 2 / zeta
    assert [zeta**2, zeta, wn] == pytest.approx([0.181, 0.425, 4.71], rel=3e-3)
    loop = ctl.Loop("5/(s(s + 4))", wn**2 / 5)
    assert loop.report.mt == pytest.approx(1.3, rel=1e-4)
    assert abs(loop.closed("T")(1j * wn * math.sqrt(1 - 2 * zeta**2))) == pytest.approx(1.3)


def test_the_slide_is_the_largest_gap_down_to_the_contour():
    sizes, phases = ctl.frequency_response("40/(s(s + 2)(s + 10))", np.linspace(1.2, 2, 81))
    angle = np.radians(phases)
    edge = 1 / (-np.cos(angle) + np.sqrt(10**-0.2 - np.sin(angle) ** 2))
    gaps = 20 * np.log10(sizes / edge)
    assert round(gaps.max(), 1) == 1.2
    assert phases[gaps.argmax()] == pytest.approx(-133, abs=1)


def test_the_crossover_between_two_marks():
    assert round(1.56 + (2.5 - 1.56) * 6 / 6.3, 2) == 2.46
    assert ctl.loop_report("80/(s(s + 2)(s + 10))").crossover == pytest.approx(2.46, abs=0.02)


def test_the_forbidden_regions_reach_as_far_as_the_guarantees():
    assert round(min(contour("S", 1.6)[1]), 1) == -8.5
    assert round(max(contour("T", 1.3)[1]), 1) == 12.7
