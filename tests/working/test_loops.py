"""The root locus, Bode and Nyquist plots and the designs, checked against direct evaluation."""

import math

import control
import numpy as np
import pytest
from pytest import approx

import ctlteach as ctl
from ctlteach.models.systems import as_transfer
from ctlteach.working import locus
from tests.working.problems import (
    at,
    check_presentation,
    closed_poles,
    inside,
    parts,
    same_angle,
    systems,
)


def angle(value):
    return math.degrees(np.angle(value))


def check_locus(L, sign):
    working = ctl.explain(L, "locus", sign=sign)
    values, report, bare = working.values, ctl.locus_report(sign * L), ctl.cancel(L)
    check_presentation(working)
    for pair in values["real_axis_segments"]:
        assert sign * at(bare, inside(*pair)) < 0
    for direction in values["asymptote_angles"]:
        far = (values["centroid"] or 0) + 1e7 * np.exp(1j * math.radians(direction))
        assert same_angle(angle(sign * at(bare, far)), 180)
    if values["centroid"] is not None:
        assert values["centroid"] * (values["n"] - values["m"]) == approx(
            sum(bare.poles()).real - sum(bare.zeros()).real, abs=1e-8
        )
    for s, gain in values["breakaways"]:
        assert sign * gain > 0
        assert np.sort(np.abs(closed_poles(bare, gain) - s))[1] < 2e-3 * max(abs(s), 1)
        assert np.abs(values["candidates"] - s).min() < 1e-5 * max(abs(s), 1)
    for step in working.steps:
        for direction in step.values.get("angles", ()):
            root, found = step.values["root"], step.values
            net = sum(a for _, a in found["from_zeros"]) - sum(a for _, a in found["from_poles"])
            own = len(found["angles"]) * direction * (-1 if "Departure" in step.title else 1)
            assert same_angle(net + own + angle(sign * parts(bare)[0][0]), 180)
            beside = at(bare, root + 2e-3 * np.exp(1j * math.radians(direction)))
            assert abs(angle(-sign * beside)) < 8
    for w, gain in values["axis_crossings"]:
        assert gain * at(bare, 1j * w) == approx(-1)
        assert w == 0 or np.abs(values["frequencies"] - w).min() < 1e-6 * w
    ranges = working.steps[-1].values["stable_gains"]
    assert sorted(abs(x) for pair in ranges for x in pair) == list(np.ravel(report.stable_gains))
    for pair in ranges:
        assert closed_poles(L, inside(*pair)).real.max() < 0


@pytest.mark.parametrize("sign", [1, -1])
def test_every_rule_of_the_locus(sign):
    for L in systems(5 + sign, 40):
        check_locus(L, sign)


def test_breakaway_points_are_told_from_break_in_points():
    text = locus.breakaway_steps("(s + 2)/(s(s + 1))")[-1].algebra
    assert r"-0.5858 & 0.1716 & \text{breakaway point}" in text
    assert r"-3.414 & 5.828 & \text{break-in point}" in text


def test_a_quartic_is_admitted_to_need_a_calculator():
    assert "A quartic like this" in repr(ctl.explain("(s + 3)/(s(s + 1)(s^2 + 4s + 8))", "locus"))
    assert "calculator" not in repr(ctl.explain("K/(s(s + 1)(s + 2))", "locus"))


def test_a_sampled_locus_crosses_the_unit_circle():
    working = ctl.explain(control.tf([1], [1, -0.5, 0], 0.1), "locus")
    assert working.values["stable_gains"] == ((0, approx(1)),)
    assert "0.25 ± 0.9682j   1" in repr(working)


def check_margins(L, values):
    report = ctl.loop_report(L)
    for w in values.get("gain_crossovers", []):
        assert abs(at(L, 1j * w)) == approx(1)
    if values["crossover"]:
        assert same_angle(angle(at(L, 1j * values["crossover"])) + 180, values["phase_margin"])
    for w in values["phase_crossovers"]:
        assert same_angle(angle(at(L, 1j * w + 1e-12)), 180)
    for name in ("stable", "phase_margin", "gain_margin_up", "gain_margin_down"):
        assert values[name] == getattr(report, name)


def check_bode(G, ramp):
    working = ctl.explain(G, "bode", ramp=ramp)
    values, (num, den, delay) = working.values, parts(G)
    check_presentation(working)
    bare, k = ctl.cancel(control.tf(num, den)), values["integrators"]
    assert at(bare, 1e-9j) * 1e-9j**k == approx(values["bode_gain"], rel=1e-5)
    assert same_angle(angle(at(bare, 1e-9j)), values["start_phase"])
    assert same_angle(angle(at(bare, 1e9j)), values.get("end_phase", values["start_phase"]))
    model = as_transfer(bare)
    roots = [(r, side) for side, found in ((1, model.zeros), (-1, model.poles)) for r in found]
    for step in working.steps:
        if w := step.values.get("break"):
            lines = abs(parts(bare)[0][0]) * math.prod(max(w, abs(r)) ** side for r, side in roots)
            assert step.values["level"] == approx(20 * math.log10(lines), abs=1e-6)
            assert step.values["slope"] == 20 * sum(
                side for r, side in roots if abs(r) < 1.00001 * w
            )
    for w, level in values.get("exact_db", {}).items():
        assert math.isinf(level) or level == approx(20 * math.log10(abs(at(bare, 1j * w))))
    for w, lag in values.get("delay_phases", {}).items():
        assert math.radians(lag) == approx(-w * delay)
    if len(num) <= len(den):
        check_margins(G, values)


def test_bode_lines_and_margins():
    for k, G in enumerate(systems(7, 50, improper=True, delay=True)):
        check_bode(G, 5 + 5 * (k % 2))


@pytest.mark.parametrize(
    "ramp, knots",
    [
        (5, {0.2: 0, 2: -64.377, 5: -115.62, 50: -180}),
        (10, {0.1: 0, 1: -45, 10: -135, 100: -180}),
    ],
)
def test_the_phase_ramp_is_either_convention(ramp, knots):
    found = ctl.explain("1/((s + 1)(s + 10))", "bode", ramp=ramp, margins=False).values
    assert list(found["phase_knots"]) == approx(list(knots))
    assert [after for _, after in found["phase_knots"].values()] == approx(
        list(knots.values()), abs=0.01
    )


def check_nyquist(L):
    working = ctl.explain(L, "nyquist")
    values, report, delay = working.values, ctl.loop_report(L), parts(L)[2]
    check_presentation(working)
    assert same_angle(angle(at(L, 1e-9j)), values["start_phase"])
    assert delay or same_angle(angle(at(L, 1e9j)), values["end_phase"])
    if "starts_above" in values:
        assert values["starts_above"] == (at(L, 1e-5j).imag > 0)
    if "vertical_asymptote" in values:
        assert at(L, 1e-5j).real == approx(values["vertical_asymptote"], rel=1e-4, abs=1e-4)
    for w, value in values["real_crossings"].items():
        assert at(L, 1j * w) == approx(value)
    for w, value in values.get("imaginary_crossings", {}).items():
        assert at(L, 1j * w) == approx(1j * value)
    for w, (start, end) in values["arcs"].items():
        for side, stated in ((-1, start), (1, end)):
            assert abs(angle(at(L, 1j * (w + side * 1e-3)) / np.exp(1j * math.radians(stated)))) < 4
    assert values.get("N") == report.encirclements
    assert values.get("Z", report.closed_loop_rhp) == report.closed_loop_rhp
    for pair, count in values["counts"].items():
        scaled = ctl.loop_report(inside(*pair) * L)
        assert count + values["P"] == scaled.closed_loop_rhp
    assert working.steps[-1].values["stable_gains"] == ctl.stable_gains(L)


def test_the_nyquist_count_comes_from_the_crossings():
    for L in systems(8, 60, delay=True):
        check_nyquist(L)
    for text in ("1/s^2", "1/s^3", "-2/(s + 1)", "(s + 1)/s^2", "(1 - 3s)/(s + 1)", "2/(s - 1)"):
        check_nyquist(ctl.system(text))


PLANTS = ["1/(s(s + 1))", "-3/((s + 1)(s + 2))", "5/(s(s + 1)(s + 6))", "1/s^2", "1/(s^2 - 1)"]


@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize("pole, zero", [(-2 + 3j, None), (-4 - 4j, None), (-2 + 2j, 0.5)])
def test_a_lead_by_the_angle_condition_puts_the_pole_there(plant, pole, zero):
    working = ctl.explain(plant, "lead", pole=pole, zero=zero)
    values, G, s = working.values, ctl.system(plant), complex(pole.real, abs(pole.imag))
    check_presentation(working)
    assert at(G * values["controller"], s) == approx(-1)
    assert same_angle(values["plant_angle"], angle(at(G, s) / parts(G)[0][0]))
    assert same_angle(values["zero_angle"], angle(s + values["zero"]))
    assert same_angle(values["pole_angle"], angle(s + values["pole"]))
    each = values["zero_angle"] - values["pole_angle"]
    assert values["sections"] * each == approx(values["deficiency"])
    assert 0 < values["zero"] < values["pole"] and zero in (None, values["zero"])


@pytest.mark.parametrize("plant", [*PLANTS, "exp(-0.05s)/(s(s + 1))"])
@pytest.mark.parametrize("limit", [{"error_constant": 12}, {"crossover": 5}])
def test_a_lead_on_the_bode_plot_meets_its_margin(plant, limit):
    working = ctl.explain(plant, "lead", phase_margin=50, **limit)
    values = working.values
    check_presentation(working)
    C = values["controller"]
    report = ctl.loop_report(ctl.system(plant) * C)
    assert (
        values["met"] and report.stable and values["phase_margin"] == report.phase_margin > 49.999
    )
    assert abs(getattr(report, *limit)) == approx(*limit.values())
    assert math.sqrt(values["zero"] * values["pole"]) == approx(report.crossover)
    assert values["zero"] / values["pole"] == approx(values["alpha"])
    assert same_angle(angle(at(C, 1j * report.crossover) / values["gain"]), values["lead"])


def test_a_design_that_misses_says_so():
    working = ctl.explain("exp(-s)/(s(s + 1))", "lead", phase_margin=60, error_constant=1)
    assert not working.values["met"] and "misses" in working.steps[-1].text


@pytest.mark.parametrize("plant", [*PLANTS[:3], "exp(-s)/(s + 1)", "1/(s + 2)^3"])
def test_a_lag_on_the_bode_plot_meets_both_limits(plant):
    working = ctl.explain(plant, "lag", phase_margin=50, error_constant=30)
    values, G = working.values, ctl.system(plant)
    check_presentation(working)
    report, bare = ctl.loop_report(G * values["controller"]), values["gain"] * G
    assert report.stable and values["phase_margin"] == report.phase_margin >= 50
    assert report.error_constant == approx(30)
    assert same_angle(angle(at(bare, 1j * values["crossover"])), values["plant_phase"])
    assert -124.001 < values["plant_phase"] < -117.999
    assert abs(at(bare, 1j * values["crossover"])) == approx(values["zero"] / values["pole"])


def test_a_lag_beside_the_locus_keeps_the_pole():
    working = ctl.explain("1/(s(s + 2))", "lag", pole=-1 + 1j, error_constant=10)
    check_presentation(working)
    L = ctl.system("1/(s(s + 2))") * working.values["controller"]
    assert ctl.loop_report(L).error_constant == approx(10)
    assert np.abs(closed_poles(L) - (-1 + 1j)).min() < 0.1
