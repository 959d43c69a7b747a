"""Sampled loops keep their digits, however fast the sampling and however long the delay.

The fixed values come from a 400-bit matrix exponential, or from closed forms.
"""

import math

import control
import numpy as np
import pytest
from scipy.signal import lfilter

import ctlteach as ctl
from ctlteach.analysis.branches import trace
from ctlteach.design.discretise import METHODS
from ctlteach.models.systems import as_transfer
from tests.analysis.sampled_reference import disagreements


def held(plant, dt):
    return ctl.discretise(plant, dt, "zoh")


def close(value, rel=1e-4):
    return pytest.approx(value, rel=rel)


@pytest.mark.parametrize("seed", range(20))
def test_random_loops_agree_with_high_precision(seed):
    assert disagreements(seed) == []


def test_five_lags_held_at_a_millisecond():
    bad, good = (ctl.loop_report(held(f"{k}/(s+1)^5", 0.001)) for k in (3.5, 2))
    assert (bad.stable, bad.closed_loop_rhp, bad.system_type) == (False, 2, 0)
    assert bad.phase_margin == close(-14.465)
    assert (good.phase_margin, good.gain_margin_up, good.system_type) == close((32.597, 1.4423, 0))


def test_a_sampled_state_space():
    closed = control.feedback(control.c2d(control.ss(ctl.system("2/(s+1)^5")), 0.001))
    assert ctl.step_response(closed, [10, 50, 100]) == close([0.38702, 0.66126, 0.66718])
    step = ctl.step_report(closed)
    assert (step.final_value, step.overshoot_pct, step.settling_time) == close(
        (2 / 3, 65.852, 62.9)
    )


def test_a_loop_that_settles_is_not_said_to_integrate():
    step = ctl.step_report(ctl.feedback(held("5/(s(s+1)(s+2)(s+5))", 1e-4)))
    found = step.final_value, step.rise_time, step.overshoot_pct, step.settling_time
    assert found == close((1, 2.5596, 20.104, 14.4315))


def test_no_false_breakaway():
    ((z, gain),) = ctl.locus_report(held("(s+1)/(s^2(s+2)(s+5))", 0.001)).breakaways
    assert (z, gain) == close((-9.22794, 1.30349e11))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("dt", [0.1, 0.013, 1e-4])
def test_the_velocity_constant_is_kept(method, dt):
    loop = ctl.Loop(ctl.discretise("1/(s(s+1))", dt, method))
    assert (loop.steady_error(0), loop.steady_error(1)) == (0, close(1, 1e-9))
    assert ctl.Specs(kv=0.5).check(loop).met


@pytest.mark.parametrize(
    "make",
    [
        lambda G: ctl.feedback(G),
        lambda G: control.feedback(G, 1),
        lambda G: ctl.cancel(G / (1 + G)),
        lambda G: 1 - ctl.feedback(1, G),
        lambda G: -ctl.feedback(G * np.float64(-2), -0.5) / 2,
        lambda G: control.series(G**1, control.tf(1, 1, G.dt)).feedback(),
        lambda G: ctl.Loop(G).closed(),
    ],
)
def test_the_digits_survive_any_algebra(make):
    closed = make(held("2/(s+1)^5", 0.001))
    assert isinstance(closed, control.TransferFunction) and closed.dt == 0.001
    assert closed.dcgain() == close(2 / 3, 1e-9)
    assert ctl.step_response(closed, [10, 50]) == close([0.38702, 0.66126])


@pytest.mark.filterwarnings("ignore:Badly conditioned")
def test_lost_digits_are_admitted():
    G = ctl.system("3.5/(s+1)^5")
    for lost in (control.c2d(G, 0.001), control.ss(held(G, 0.001))):
        for ask in (ctl.loop_report, ctl.step_report, ctl.locus_report):
            with pytest.raises(ValueError, match="cannot settle.*ctl.discretise"):
                ask(lost)
    assert "may have moved" in ctl.loop_report(control.c2d(G, 0.005)).notes[0]
    assert ctl.loop_report(control.c2d(G / 3.5, 0.1)).notes == ()
    assert ctl.loop_report(control.c2d(ctl.system("1/(s(s+1))"), 1e-4)).system_type == 1


def test_coefficients_changed_in_place_are_believed():
    G = held("1/(s+1)", 0.1)
    G.num[0][0][:] *= 2
    assert ctl.step_report(G).final_value == close(2)


def test_tustin_takes_an_ideal_pid():
    C = ctl.discretise("2 + 1/s + 0.5s", 0.1)
    assert [*C.num[0][0], *C.den[0][0]] == close([12.05, -19.9, 8.05, 1, 0, -1])


def test_text_in_z():
    G = ctl.system("0.5/(z-0.5)", dt=0.1)
    assert (G.dt, G.poles().tolist(), G.dcgain()) == (0.1, [0.5], 1)
    assert ctl.system([1], [1, -0.5], dt=2).dt == ctl.system("tf(1, [1 -0.5], 2)").dt == 2
    with pytest.raises(ValueError, match="dt="):
        ctl.system("0.5/(z-0.5)")
    with pytest.raises(ValueError, match="ctl.discretise"):
        ctl.system(ctl.plant("motor"), dt=0.1)


def test_part_of_a_sample_of_dead_time():
    G = held("3.5exp(-s)/(10s+1)", 0.3)
    assert [*G.num[0][0], *G.den[0][0]] == close([0.069305, 0.034136, 1, -0.970446, 0, 0, 0, 0])
    plant, t = "(s^2+3)exp(-7.77s)/((s+1)(s+4))", 0.1 * np.arange(150)
    assert ctl.step_response(held(plant, 0.1), t) == pytest.approx(ctl.step_response(plant, t))


def test_many_samples_of_dead_time():
    locus = ctl.locus_report(held("3.5exp(-s)/(10s+1)", 0.01))
    assert locus.stable_gains == ((0, close(4.64921)),)
    assert locus.axis_crossings[0] == close((1.62417, 4.64921))
    gains = ctl.locus_report(held("3.5exp(-1.18s)/(10s+1)", 0.02)).stable_gains
    assert gains == ((0, close(3.9552011684, 1e-9)),)


@pytest.mark.parametrize("samples", [13, 30, 47.5, 150])
@pytest.mark.parametrize("gain", [0.7, 1.6, 5])
def test_a_long_delay_in_a_loop_agrees_with_its_plain_recursion(samples, gain):
    L = gain * held(ctl.system([1], [0.3, 1], samples / 30), 1 / 30)
    num, den = L.num[0][0], np.polyadd(L.den[0][0], L.num[0][0])
    report, closed, roots = ctl.loop_report(L), ctl.feedback(L), np.roots(den)
    assert report.closed_loop_rhp == np.sum(abs(roots) > 1)
    assert np.sort(abs(closed.poles())) == close(np.sort(abs(roots)), 1e-6)
    y = lfilter(
        np.pad(num, (len(den) - len(num), 0)), den, np.ones(20_000 if report.stable else 600)
    )
    assert ctl.step_response(closed, np.arange(600) / 30) == pytest.approx(y[:600], 1e-7, 1e-9)
    if report.stable:
        settled = np.flatnonzero(abs(y * (1 + gain) / gain - 1) > 0.01)[-1] + 1
        assert ctl.step_report(closed).settling_time == close(settled / 30)
        assert ctl.bandwidth(closed) == close(report.bandwidth)
    else:
        with pytest.raises(ctl.NoFinalValue, match="unstable"):
            ctl.step_report(closed)


def test_thousands_of_samples_of_delay_approach_the_continuous_loop():
    plant = ctl.system("0.3(4s+1)exp(-2s)/(s(5s+1)(s+1)^3)")
    ours, limit = ctl.Loop(held(plant, 5e-4)), ctl.Loop(plant * ctl.system("exp(-2.5e-4s)"))
    for name in ("phase_margin", "gain_margin_up", "ms", "mt", "bandwidth", "error_constant"):
        assert getattr(ours.report, name) == close(getattr(limit.report, name))
    for name in ("overshoot_pct", "rise_time", "settling_time"):
        assert getattr(ours.step(), name) == close(getattr(limit.step(), name), 1e-3)
    assert ours.steady_error(1) == close(1 / 0.3)


@pytest.mark.parametrize("delay", [0, 0.003])
def test_the_branches_of_a_fast_sampled_locus(delay):
    L = held(ctl.system([1], np.poly([-1] * 5), delay), 0.001)
    branches = trace(as_transfer(L))
    outside = (np.abs(branches.points) > 1).any(axis=1)
    assert np.array_equal(outside, branches.gains > ctl.stable_gains(L)[0][1])
    assert ctl.stable_gains(L)[0][1] == close(math.cos(math.pi / 5) ** -5, 5e-3)


def test_poles_on_the_circle_are_not_called_stable_or_unstable():
    report = ctl.loop_report(held("exp(-2s)", 0.1))
    assert (report.stable, report.closed_loop_rhp, report.closed_loop_on_axis) == (False, 0, 20)
    with pytest.raises(ctl.NoFinalValue, match="undamped"):
        ctl.step_report(ctl.feedback(held("20/s", 0.1)))


def test_the_damping_of_a_long_delay_is_that_of_its_own_poles():
    L = held("exp(-2s)/(5s+1)", 0.02)
    rates = np.log(np.roots(np.polyadd(L.den[0][0], L.num[0][0])))
    (outcome,) = ctl.Specs(damping=0.5).check(ctl.Loop(L)).outcomes
    assert outcome.measured == close(np.min(-rates.real / abs(rates)))
