"""The numbers and claims in the prose of lesson 08 that no cell prints."""

import numpy as np
import pytest

import ctlteach as ctl


def test_more_gain_does_not_settle_the_dish_sooner():
    low, high = (ctl.step_report(ctl.feedback(K * ctl.plant("motor"))) for K in (1, 10))
    assert [round(r.settling_time, 1) for r in (low, high)] == [8.8, 9.2]
    assert [round(r.overshoot_pct) for r in (low, high)] == [16, 60]


def test_the_worked_test_point():
    arrows = (-2 + 2j * np.sqrt(3)) - np.array([0, -4 + 4j, -4 - 4j])
    assert arrows.imag.round(3).tolist() == [3.464, -0.536, 7.464]
    assert np.abs(arrows).round(3).tolist() == [4, 2.071, 7.727]
    loop = ctl.Loop("1/(s((s + 4)^2 + 16))", 64)
    assert np.sort(loop.poles.real) == pytest.approx([-4, -2, -2])
    assert loop.report.error_constant == pytest.approx(2)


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
