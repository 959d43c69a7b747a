"""The numbers and claims in the prose of lesson 08 that no cell prints."""

import numpy as np
import pytest

import ctlteach as ctl
from tests.explorers.driving import readout


def test_more_gain_does_not_settle_the_dish_sooner():
    low, high = (ctl.step_report(ctl.feedback(K * ctl.plant("motor"))) for K in (1, 10))
    assert [round(r.settling_time, 1) for r in (low, high)] == [8.8, 9.2]
    assert [round(r.overshoot_pct) for r in (low, high)] == [16, 60]


def test_the_curl_opens_as_the_pole_comes_in():
    wide, critical, narrow = (ctl.locus_report(f"(s+1)/(s^2 (s+{p}))") for p in (12, 9, 4))
    assert [round(s.real, 2) for s, _ in wide.breakaways] == [-5.19, -2.31]
    assert critical.breakaways == (pytest.approx((-3, 27)),)
    assert narrow.breakaways == () and narrow.centroid == -1.5


def test_the_satellite_task_can_be_met_and_does_not_start_so():
    specs = ctl.Specs(overshoot_pct=20, rise_time=0.3)
    assert not specs.check(ctl.Loop("1/s^2", "30(s+1)/(s+12)")).met
    assert specs.check(ctl.Loop("1/s^2", "60(s+1)/(s+12)")).met


def test_the_airliner():
    report = ctl.locus_report(ctl.plant("airliner altitude"))
    assert round(report.departure_angles[0][1][0], 1) == -54.2
    assert report.stable_gains == (pytest.approx((0, 5.2)),)


CIRCLE = "(s + 4)/(s(s + 2))"
TURNTABLE = "1/(s(s + 2)(s + 6))"
GANTRY = "(s + 1)/(s(s + 4)(s^2 + 4s + 8))"


def angles(point, *roots):
    return np.angle(point - np.array(roots), deg=True).round(1).tolist()


def lengths(point, *roots, digits=2):
    return np.abs(point - np.array(roots)).round(digits).tolist()


def test_the_motor_by_gain():
    for gain, pole in {0.16: -0.8, 0.25: -0.5, 1: -0.5 - 0.87j, 4: -0.5 - 1.94j}.items():
        assert np.sort(ctl.Loop("1/(s(s + 1))", gain).poles)[0] == pytest.approx(pole, abs=0.005)
    explorer = ctl.root_locus_explorer(ctl.plant("motor"), gain=0.25)
    assert explorer.design.step().overshoot_pct == 0
    for gain in (0.25, 10):
        explorer.set(gain=gain)
        effort = explorer.design.curve("effort")(np.linspace(0, 20, 200))[0]
        assert np.abs(effort).max() == pytest.approx(gain)


def test_the_worked_test_point_and_its_circle():
    assert angles(-2 + 2j, -4, -2, 0) == [45, 90, 135]
    assert lengths(-2 + 2j, -4, -2, 0) == [2.83, 2, 2.83]
    explorer = ctl.root_locus_explorer(CIRCLE, gain=2, overlays=["test point"])
    for point, words in ((-1, "K = 0.333"), (-5, "K = 15"), (-3, "off"), (-4 + 2.83j, "K = 6")):
        explorer.set(test_point=complex(point))
        assert words in readout(explorer, "Angle").text


def test_the_turntable_sketch():
    report = ctl.locus_report(TURNTABLE)
    assert report.real_axis_segments == ((-np.inf, -6), (-2, 0))
    assert report.centroid == pytest.approx(-2.67, abs=0.005)
    assert np.sort(np.roots([3, 16, 12])) == pytest.approx([-4.43, -0.903], abs=0.001)
    assert report.breakaways == (pytest.approx((-0.903, 5.05), abs=0.001),)
    assert report.axis_crossings == (pytest.approx((3.46, 96), abs=0.005),)


def test_the_break_in():
    (landing, late), (leaving, early) = ctl.locus_report(CIRCLE).breakaways
    assert (landing, leaving) == pytest.approx((-6.828, -1.172), abs=5e-4)
    assert (round(early, 3), round(late, 1)) == (0.343, 11.7)


def test_the_gantry_sketch():
    report = ctl.locus_report(GANTRY)
    assert report.real_axis_segments == (pytest.approx((-np.inf, -4)), (-1, 0))
    assert not report.breakaways
    assert angles(-2 + 2j, -1, 0, -4, -2 - 2j) == [116.6, 135, 45, 90]
    assert round(report.departure_angles[0][1][0], 1) == 26.6
    assert np.poly([0, -4, -2 + 2j, -2 - 2j]) == pytest.approx([1, 8, 24, 32, 0])
    ((w, gain),) = report.axis_crossings
    assert (round(w**2, 1), round(w, 2), round(gain)) == (17.8, 4.22, 110)
    assert (report.centroid, -report.centroid * 3**0.5) == pytest.approx((-2.33, 4.04), abs=0.005)


def test_the_gain_for_a_damping_ratio():
    ray = -1 + 3**0.5 * 1j
    rows = [angles(sigma * ray, 0, -2, -6) for sigma in (0.5, 1, 0.75)]
    assert rows == [[120, 30, 8.9], [120, 60, 19.1], [120, 46.1, 13.9]]
    assert lengths(0.75 * ray, 0, -2, -6) == [1.5, 1.8, 5.41]
    loop = ctl.Loop(TURNTABLE, 14.6)
    assert np.sort(loop.poles)[[0, 2]] == pytest.approx([-6.5, -0.75 + 1.3j], abs=0.005)
    assert round(loop.report.error_constant, 2) == 1.22


def test_the_satellite_answer():
    loop = ctl.Loop("1/s^2", "60(s+1)/(s+12)")
    assert (round(loop.step().overshoot_pct, 1), round(loop.step().rise_time, 3)) == (19.6, 0.247)
    assert round(loop.poles.real.max(), 1) == -1.3


def test_the_rocket():
    report = ctl.locus_report("(s + 1)/(s(s - 1)(s + 6))")
    assert report.real_axis_segments == ((-6, -1), (0, 1)) and report.centroid == -2
    assert report.axis_crossings == (pytest.approx((1.22, 7.5), abs=0.005),)
    assert report.stable_gains == (pytest.approx((7.5, np.inf)),)
    assert ctl.stable_gains("1/((s - 1)(s + 3))") == (pytest.approx((3, np.inf)),)


def test_the_airliner_by_hand_and_with_the_sign_switched():
    plant = ctl.plant("airliner altitude")
    assert angles(-2 + 3j, 6, 0, -2 - 3j) == [159.4, 123.7, 90]
    assert round(ctl.locus_report(plant).axis_crossings[0][0], 2) == 2.79
    switched = ctl.locus_report(-plant)
    assert round(switched.departure_angles[0][1][0]) == 126
    assert switched.real_axis_segments == ((0, 6),) and not switched.stable_gains


def test_the_late_measurement():
    late = ctl.system("exp(-0.5s)/(s(s + 1))")
    assert late.pade(1)(1 + 2j) == pytest.approx(ctl.system("(4 - s)/(s(s + 1)(s + 4))")(1 + 2j))
    ((w, gain),) = ctl.locus_report(late.pade(1)).axis_crossings
    assert (round(w, 2), round(w / 2, 2), round(gain, 2)) == (1.33, 0.67, 2.22)
    assert round(gain / ctl.stable_gains(late)[0][1], 2) == 1.03


def test_the_locus_against_friction():
    for c, pole in ((1e-9, -0.5 + 3.12j), (3, -2 + 3j)):
        true = np.sort(ctl.Loop(f"10/((s + 1)(s + {c}))").poles)
        assert true == pytest.approx(np.sort(ctl.Loop("(s + 1)/(s^2 + s + 10)", c).poles))
        assert true[1] == pytest.approx(pole, abs=0.005)


def test_the_branch_arrives_from_below_and_to_the_left():
    upper = max(np.roots(np.polyadd([1, 3, 0], 1e6 * np.array([1, 2, 5]))), key=np.imag)
    assert round(np.angle(upper - (-1 + 2j), deg=True) % 360, 1) == 251.6


def test_a_zero_bends_the_satellite_left_and_a_pole_right():
    def stable(L0):
        return [ctl.Loop(L0, K).report.stable for K in (0.1, 10, 1000)]

    assert all(stable("(s + 1)/s^2")) and all(stable("(s + 1)/(s^2 (s + 1.5))"))
    assert not any(stable("1/(s^2 (s + 4))") + stable("(s + 1)/(s^2 (s + 0.5))"))


def test_an_unstable_plant_with_two_limits():
    assert np.poly([1, -3, -5]).tolist() == [1, 7, 7, -15]
    assert np.ravel(ctl.stable_gains("1/((s - 1)(s + 3)(s + 5))")) == pytest.approx([15, 64])


def test_the_studio_draws_the_locus_against_friction():
    for c, oscillates, final in ((3, True, 0.77), (7.32, True, 0.58), (7.33, False, 0.58)):
        studio = ctl.design_studio("10/((s + 1)(s + c))", gain=1, parameters={"c": c}, against="c")
        assert studio.design.poles.imag.any() == oscillates
        assert round(studio.design.step().final_value, 2) == final
