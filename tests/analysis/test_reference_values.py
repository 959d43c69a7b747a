"""Values from exact or 60-digit arithmetic hold to 0.1 %, in every form a system can take."""

import json
import math
from pathlib import Path

import control
import numpy as np
import pytest

import ctlteach as ctl

CASES = json.loads((Path(__file__).parents[1] / "data" / "reference.json").read_text())


def cases(kind):
    return pytest.mark.parametrize(
        "case", [pytest.param(case, id=case["name"]) for case in CASES if case["kind"] == kind]
    )


def in_form(given, form):
    model = ctl.system(given["num"], given["den"])
    if form == "state space":
        model = control.ss(model)
    return model * ctl.system(1, delay=given["delay"]) if "delay" in given else model


forms = pytest.mark.parametrize("form", ["transfer function", "state space"])


def close(actual, expected, floor=1e-9):
    actual, expected = np.array(actual, float), np.array(expected, float)
    assert actual.size == expected.size
    assert actual.ravel() == pytest.approx(expected.ravel(), rel=1e-3, abs=floor)


@forms
@cases("loop")
def test_loop(case, form):
    report = ctl.loop_report(in_form(case["given"], form))
    for name, expected in case["expect"].items():
        actual = getattr(report, name)
        close(
            actual[:3] if name == "phase_crossovers" and "delay" in case["given"] else actual,
            expected,
        )


@forms
@cases("step")
def test_step(case, form):
    model = in_form(case["given"], form)
    report = ctl.step_report(model)
    for name, expected in case["expect"].items():
        if name == "settling_time_2pct":
            close(ctl.step_report(model, band=0.02).settling_time, expected)
        else:
            close(getattr(report, name), expected)


@forms
@cases("locus")
def test_locus(case, form):
    report, expect = ctl.locus_report(in_form(case["given"], form)), case["expect"]
    close([(s.real, s.imag, gain) for s, gain in report.breakaways], expect["breakaways"])
    for name in ("asymptote_angles", "axis_crossings", "stable_gains"):
        close(getattr(report, name), expect[name])
    assert report.centroid == (pytest.approx(expect["centroid"]) if "centroid" in expect else None)
    for name, found in (("departure", report.departure_angles), ("arrival", report.arrival_angles)):
        if name in expect:
            close(
                sorted(a for _, each in found for a in each),
                sorted(a for e in expect[name] for a in e["angles"]),
            )


@cases("routh")
def test_routh(case):
    report = ctl.routh(case["given"]["coeffs"])
    assert {"rhp": report.rhp, "on_axis": report.on_axis} == case["expect"]


def test_double_integrator_built_in_state_space():
    loop = control.ss(control.tf([3, 1], [1, 0])) * control.ss(control.tf([4], [1, 2, 0]))
    report = ctl.loop_report(loop)
    assert report.stable and report.phase_crossovers == () and report.gain_margin_up == math.inf
    close(report.gain_crossovers, [[3.198381, 26.06857]])


def test_common_factor_s_is_cancelled_and_named():
    report = ctl.step_report(
        ctl.system(
            [5.3998, 10.7161216, 27.6062153, 8.4159075, 0],
            [5.684, 22.079728, 55.8912172, 74.7874022, 44.4380303, 8.4159075, 0],
        ),
        band=0.02,
    )
    close(
        [report.rise_time, report.settling_time, report.overshoot_pct, report.peak_time],
        [3.317611, 5.688757, 0.0001129331, 14.41462],
    )
    assert "cancelled" in repr(report)


@pytest.mark.parametrize("convert", [control.tf, control.ss])
def test_sampled_loops(convert):
    report = ctl.loop_report(control.c2d(convert(control.tf([2], [1, 3, 2, 0])), 0.05))
    assert report.stable and report.system_type == 1
    close(report.error_constant, 1)
    close(report.gain_crossovers, [[0.7493387, 31.54158]])
    close(report.phase_crossovers[0], [1.36397, 2.792786])
    at_nyquist = ctl.loop_report(control.c2d(convert(control.tf([1], [1, 1])), 0.5))
    assert at_nyquist.stable and at_nyquist.gain_crossovers == ()
    close(at_nyquist.phase_crossovers, [[6.283185, 4.082988]])


def test_common_factors_cancel_even_when_repeated():
    simple = ctl.cancel(ctl.system([1, 3, 0], [1, 9, 43, 75]))
    close([*simple.num[0][0], *simple.den[0][0]], [1, 0, 1, 6, 25])
    triple = ctl.cancel(ctl.system([1, 3, 3, 1], [1, 5, 9, 7, 2]))
    close([*triple.num[0][0], *triple.den[0][0]], [1, 1, 2])


def test_bandwidth_of_sampled_and_negative_systems():
    close(ctl.bandwidth(control.tf([0.1, 0], [1, -0.9], 1), drop_db=3), 0.1052078)
    close(ctl.bandwidth(ctl.system("-1/(s+1)"), drop_db=3), 0.9976283)
    close(ctl.bandwidth(ctl.system("-1/(s+1)")), 1)


@pytest.mark.parametrize(
    ("num", "den", "w", "phase"),
    [
        ([1], [1, 0, 0, 0], [1], [-270]),
        ([1], [1, 0, 0, 0, 0, 0], [1], [-450]),
        ([6.6e-9, 0, 1], [2.046e-11, 0, 0.0051, 0], [1000, 14000, 100000], [-90, 90, -90]),
        ([10, 1], [1, 11, 10], [0.01, 0.3, 100], [5.080359, 53.14745, -83.77376]),
    ],
)
def test_phase_is_continuous_and_anchored_at_low_frequency(num, den, w, phase):
    close(ctl.frequency_response(ctl.system(num, den), w)[1], phase)
