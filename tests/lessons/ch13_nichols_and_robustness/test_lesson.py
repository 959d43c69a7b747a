"""The numbers and claims in the prose of lesson 13 that no cell prints."""

import cmath
import itertools
import math

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.contours import contour
from ctlteach.lessons.ch13_nichols_and_robustness.waterbed import waterbed_explorer
from tests.explorers.driving import readout


def missed(explorer):
    return [r.label.split()[0] for r in explorer.readouts if r.ok is not None and not r.ok]


def test_the_second_loop_rings_for_a_minute():
    calm = ctl.system("0.5/(s(s + 1))")
    ringing = calm * ctl.system("(s^2 + 0.1s + 0.85)/(s^2 + 0.06s + 0.8)")
    times = [ctl.step_report(ctl.feedback(L)).settling_time for L in (calm, ringing)]
    assert times[0] < 10 and times[1] > 60


def test_the_worked_point():
    assert round(abs(1 + cmath.rect(1, math.radians(-135))), 3) == 0.765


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
    assert round(1 / (1 - 1 / 1.26), 1) == 4.8
    assert round(1 / (2 * math.sin(math.radians(37 / 2))), 1) == 1.6


def test_the_largest_gain_between_the_islands():
    explorer = ctl.nichols_explorer("1/(s(s + 1))", gain=4, specs=ctl.Specs(ms=1.6, mt=1.3))
    for gain, failing in [(1.35, []), (1.4, ["Ms", "Mt"])]:
        explorer.set(gain=gain)
        assert missed(explorer) == failing


def test_a_lead_meets_the_four_bounds_until_its_pole_goes_too_far():
    bounds = ctl.Specs(ms=1.5, mt=1.25, low_attenuation=(0.5, 0.05), high_attenuation=(40, 0.08))
    explorer = ctl.nichols_explorer("1/(s(s + 1))", gain=12, specs=bounds)
    explorer.set(sections=[ctl.Lead(2.5, 20)])
    assert missed(explorer) == []
    explorer.set(sections=[ctl.Lead(2.5, 200)])
    assert missed(explorer) == ["|T|"]


def test_the_weight_covers_the_whole_family_and_each_member_is_stable():
    s = 1j * np.geomspace(0.01, 1e4, 3000)
    for gain, delay in itertools.product((0.8, 1, 1.2), (0, 0.02, 0.05, 0.08)):
        error = np.abs(gain * np.exp(-delay * s) - 1)
        assert np.all(error <= np.abs((0.2 + 0.12 * s) / (1 + 0.04 * s)))
        plant = ctl.system([gain], [1, 1, 0], delay=delay)
        assert ctl.Loop(plant, "10(s/2 + 1)/(s/10 + 1)").report.stable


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
    explorer = waterbed_explorer(pole=4)
    for gain in np.geomspace(1, 40, 25):
        explorer.set(gain=gain)
        assert not explorer.design.report.stable or explorer.design.report.ms > 3
    explorer.set(gain=20, actuator=30)
    assert explorer.design.report.ms < 2


def test_the_integral_for_a_right_half_plane_zero():
    L = ctl.system("0.7(2 - s)/((s - 1)(0.05s + 1))")
    assert ctl.loop_report(L).stable and ctl.loop_report(L).ms > 3
    # With w = 2 tan(angle), the weighted integral is π times the mean over the angle.
    w = 2 * np.tan(np.pi / 2 * (np.arange(4000) + 0.5) / 4000)
    assert np.mean(-np.log(np.abs(1 + L(1j * w)))) == pytest.approx(math.log(3), rel=1e-3)
