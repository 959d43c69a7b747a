"""Systems at the edge of floating point, each with an answer known in closed form."""

import math

import control
import mpmath
import numpy as np
import pytest
from scipy import special

import ctlteach as ctl
from ctlteach.analysis.branches import trace
from ctlteach.analysis.response import step_curve
from ctlteach.models.polynomial import roots
from ctlteach.models.systems import as_transfer


@pytest.mark.parametrize("order", [2, 5, 12, 30, 60])
def test_equal_lags(order):
    lags = ctl.system(f"1/(s+1)^{order}")
    report = ctl.step_report(lags)
    low, high, settled = special.gammaincinv(order, [0.1, 0.9, 0.99])
    assert [report.rise_time, report.settling_time] == pytest.approx([high - low, settled])
    assert report.overshoot_pct == report.undershoot_pct == 0
    if order > 2:
        limit = math.cos(math.pi / order) ** -order
        assert ctl.loop_report(0.5 * lags).gain_margin_up == pytest.approx(2 * limit)
        assert ctl.locus_report(lags).stable_gains == (pytest.approx((0, limit)),)


@pytest.mark.parametrize(
    "poles",
    [
        -np.arange(1.0, 31),
        -1 - 1e-3 * np.arange(6),
        -1 - 1e-7 * np.arange(2),
        -1 - 1e-5 * np.arange(3),
        np.array([-1] * 10 + [-2] * 10 + [-0.5] * 10),
        -np.geomspace(1e-7, 1e8, 6),
        np.exp(1j * np.pi * (np.arange(30) + 15.5) / 30),
    ],
    ids=["1 to 30", "six crowded", "two", "three", "three tenfold", "15 decades", "Butterworth"],
)
def test_step_metrics_against_80_digit_arithmetic(poles):
    den = np.poly(poles).real
    report = ctl.step_report(ctl.system([den[-1]], den))
    with mpmath.workdps(80):
        transform = lambda s: den[-1] / (s * mpmath.polyval(den.tolist(), s))  # noqa: E731
        value = mpmath.invertlaplace(transform, report.settling_time, degree=150)
    assert abs(float(value) - 1) == pytest.approx(0.01, rel=1e-4)


@pytest.mark.parametrize("zeta", [0.999, 0.5, 1e-2, 1e-4, 1e-7])
def test_second_order_however_light_the_damping(zeta):
    report = ctl.step_report(ctl.system([1], [1, 2 * zeta, 1]))
    damped = math.sqrt(1 - zeta**2)
    assert report.overshoot_pct == pytest.approx(100 * math.exp(-math.pi * zeta / damped), abs=1e-6)
    if zeta < 0.1:
        assert report.peak_time == pytest.approx(math.pi / damped)
        assert 0 <= math.log(100 / damped) / zeta - report.settling_time <= math.pi
        peak = ctl.loop_report(ctl.system([1], [1, 2 * zeta, 0])).mt
        assert peak == pytest.approx(1 / (2 * zeta * damped))


def test_a_slow_lag_under_a_faint_endless_ripple():
    report = ctl.step_report("1e6/((s^2+0.01s+1e6)(1000s+1))")
    expected = [1000 * math.log(9), 1000 * math.log(100), 0, 0]
    found = [report.rise_time, report.settling_time, report.overshoot_pct, report.undershoot_pct]
    assert found == pytest.approx(expected, rel=1e-4)


def test_a_resonance_that_only_just_passes_unity_gives_both_crossovers():
    zeta = 1e-6
    loop = ctl.system([2 * zeta * (1 + 1e-7)], [1, 2 * zeta, 1])
    assert [w for w, _ in ctl.loop_report(loop).gain_crossovers] == pytest.approx([1, 1])


def test_fifteen_flexible_modes_in_state_space():
    w = np.arange(1.0, 16)
    modes = [control.ss([[0, 1], [-(x**2), -0.002 * x]], [[0], [1]], [[0, 0.05]], 0) for x in w]
    loop = control.parallel(*modes)
    report = ctl.loop_report(loop)
    assert report.stable and len(report.gain_crossovers) == 30 and not report.phase_crossovers
    assert [abs(loop(1j * x)) for x, _ in report.gain_crossovers] == pytest.approx(
        [1] * 30, rel=1e-4
    )


@pytest.mark.parametrize(
    ("loop", "stable", "rhp", "on_axis"),
    [
        ("1/s^2", False, 0, 2),
        ("(2s^2+1)/s^4", False, 0, 4),
        ("s/(s(s+1))", False, 0, 1),
        ("(s^2+1)/((s^2+1)(s+1))", False, 0, 2),
        ("(s-1)^2/((s-1)^2 (s+3))", False, 2, 0),
        ("10(s+1)^3/(s^2+1)^2", True, 0, 0),
        ("-(s+2)/(s+1)", False, 0, 0),
        ("-2(s+2)/(s+1)", True, 0, 0),
        ("0/(s-1)", False, 1, 0),
        ("3", True, 0, 0),
        ("-1", False, 0, 0),
        ("(1-s)/(1+s)", False, 0, 0),
    ],
)
def test_verdicts_on_degenerate_loops(loop, stable, rhp, on_axis):
    report = ctl.loop_report(loop)
    assert (report.stable, report.closed_loop_rhp, report.closed_loop_on_axis) == (
        stable,
        rhp,
        on_axis,
    )
    assert "nan" not in repr(report)


def test_both_gain_margins_of_a_conditionally_stable_loop():
    loop = ctl.system("7(s+10)^2/(s^3 (s/1000+1)^2)")
    report, (low, high) = ctl.loop_report(loop), ctl.stable_gains(loop)[0]
    assert (report.gain_margin_down, report.gain_margin_up) == pytest.approx((low, high))
    for gain in (low, high):
        assert min(abs(control.feedback(gain * loop).poles().real)) < 1e-6


def test_a_biproper_loop_can_lose_stability_through_infinity():
    assert ctl.loop_report("0.25(2-s)/(s+1)").gain_margin_up == pytest.approx(4)


def test_false_zeros_from_a_state_space_conversion_are_dropped():
    assert ctl.locus_report(control.tf([4e-16, -2e-15, 6], [1, 6, 11, 6])).asymptote_angles == (
        60,
        180,
        300,
    )
    assert len(as_transfer("(1e-8s+1)^2/(s+1)^3").zeros) == 2


def test_fast_sampling_in_state_space_nears_the_continuous_loop():
    loop = ctl.system("3(s+0.3)/(s^2 (s+2)(s+3)(s+1))")
    sampled, continuous = (
        ctl.loop_report(control.c2d(control.ss(loop), 1e-4)),
        ctl.loop_report(loop),
    )
    assert (sampled.stable, sampled.system_type) == (continuous.stable, 2)
    assert sampled.ms == pytest.approx(continuous.ms, rel=1e-3)


def test_sampled_step_and_locus():
    report = ctl.step_report(control.tf([0.5], [1, -0.5], 0.1))
    assert [report.final_value, report.rise_time, report.settling_time] == pytest.approx(
        [1, 0.3, 0.7]
    )
    assert ctl.locus_report(control.tf([0.5], [1, -0.5], 0.1)).stable_gains == (
        pytest.approx((0, 3)),
    )
    assert ctl.loop_report(control.tf([1.5], [1, -0.5], 0.1)).closed_loop_on_axis == 1
    assert ctl.step_report(control.tf([1], [1, 0, 0], 1)).settling_time == 2


def test_the_slope_of_an_integrating_response():
    assert step_curve("0.5/(s(2s+1))")(np.array([100.0]))[:, 0] == pytest.approx([49, 0.5, 0])


def test_feedthrough_counts_from_the_first_instant():
    report = ctl.step_report("(3s+1)/(s+1)")
    assert (report.rise_time, report.peak_time, report.initial_value) == (0, 0, pytest.approx(3))
    assert report.overshoot_pct == pytest.approx(200)
    assert ctl.step_report("(1-s)/(1+s)").undershoot_pct == pytest.approx(100)
    assert ctl.step_report(2).settling_time == 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1/(s-1)", "unstable"),
        ("1/(s(s+1))", "integrates"),
        ("1/(s^2+4)", "oscillates"),
        ("(s-1)/((s-1)(s+2))", "hides"),
        ("s/(s+1)", "returns to zero"),
        ("0", "returns to zero"),
        ("s+1", "improper"),
    ],
)
def test_a_step_without_metrics_is_explained(text, words):
    with pytest.raises(ValueError, match=words):
        ctl.step_report(text)


@pytest.mark.parametrize("order", [2, 3, 4, 5, 6])
def test_many_branches_meeting_are_one_breakaway(order):
    assert ctl.locus_report(f"1/((s+2)^{order} - 1)").breakaways == (pytest.approx((-2, 1)),)


def test_breakaways_at_order_30():
    poles = -np.geomspace(0.1, 100, 30)
    found = ctl.locus_report(ctl.system([1], np.poly(poles))).breakaways
    assert len(found) == 15
    assert all(abs(np.sum(s / (s - poles))) < 1e-3 for s, _ in found)


def test_small_roots_survive_beside_huge_ones():
    wanted = np.array([-1e12, -1e3, -2e-9, -1e-9, -1e-14])
    assert np.sort(roots(np.poly(wanted)).real) == pytest.approx(wanted, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "loop",
    ["(s+1)/(s^2(s+9))", "1/(s(s+2)((s+1)^2+4))", "(6-s)/(s(s^2+4s+13))", "(s+1)/s^2", "1/s"],
)
def test_branches_lie_on_the_locus_and_never_jump(loop):
    model = as_transfer(loop)
    branches = trace(model)
    points, gains = branches.points, branches.gains[:, None]
    size = np.polyval(np.abs(model.den), np.abs(points))
    assert np.all(
        np.abs(np.polyval(model.den, points) + gains * np.polyval(model.num, points)) <= 1e-9 * size
    )
    off_axis = (points[1:].imag != 0) & (points[:-1].imag != 0)
    assert np.all((np.abs(np.diff(points, axis=0)) < 0.2 * (1 + np.abs(points[1:])))[off_axis])


@pytest.mark.parametrize("loop", ["(s+1)/(s^2(s+8.9))", "(s+2)(s+0.1723)/(s(s+1)(s+13)(s+0.0574))"])
def test_branches_that_nearly_meet_are_drawn_without_a_kink(loop):
    points = trace(as_transfer(loop)).points
    steps, off_axis = np.diff(points, axis=0), points.imag != 0
    inner = off_axis[:-2] & off_axis[1:-1] & off_axis[2:]
    assert np.abs(np.angle(steps[1:] * steps[:-1].conj(), deg=True))[inner].max() < 15


def test_a_state_model_that_is_edited_is_converted_afresh():
    model = control.ss([[-1.0]], [[1.0]], [[1.0]], 0)
    as_transfer(model).num[0] = 7
    assert ctl.step_report(model).final_value == 1
    model.A[0, 0] = -4
    assert ctl.step_report(model).final_value == 0.25


@pytest.mark.filterwarnings("error")
def test_a_sample_that_lands_on_an_undamped_pole():
    loop = ctl.system("4(s - 1)(s + 2)/((s + 4)(s^2 + 1)(s^2 + 4))")
    values = loop(1j * np.linspace(1e-6, 10, 200_001))
    assert ctl.loop_report(loop).ms == pytest.approx(np.max(1 / np.abs(1 + values)), rel=1e-5)


def test_a_sample_exactly_on_a_level_has_reached_it():
    # 1 - 0.9^k is 10 % at k = 1 and passes 90 % at k = 22; 1 - 0.1^k is 90 %, then 99 %.
    assert ctl.step_report(control.tf([0.1], [1, -0.9], 1)).rise_time == 21
    quick = ctl.step_report(control.tf([0.9], [1, -0.1], 1))
    assert (quick.rise_time, quick.settling_time) == (0, 2)
    stairs = ctl.step_report(0.1 + 0.8 * ctl.system("exp(-s)") + 0.1 * ctl.system("exp(-3s)"))
    assert (stairs.rise_time, stairs.settling_time) == pytest.approx((1, 3))
