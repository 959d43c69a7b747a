"""Dead time in loops and sums, the rows of the MATLAB table, and refusals that must be true."""

import math

import control
import numpy as np
import pandas as pd
import pytest

import ctlteach as ctl
from ctlteach.models.typeset import decibels


def late(delay):
    return ctl.system([1], [1], delay)


def close(value, rel=1e-4):
    return pytest.approx(value, rel=rel)


def smith(true_delay, gain=0.5, sample=lambda sys, method: sys):
    model = ctl.system("5.6/(40.2s+1)")
    law = sample(gain * ctl.system("1+1/(40s)"), "tustin")
    inner = sample(model, "zoh") * (1 - sample(late(93.9), "zoh"))
    return ctl.feedback(law, inner) * sample(model * late(true_delay), "zoh")


def test_poles_zeros_and_powers():
    G = ctl.plant("heat exchanger")
    assert sorted(G.poles().real) == close([-1 / 10, -1 / 60])
    assert (G.zeros().size, (G**2).delay, (G**2)(1j)) == (0, 10, close(G(1j) ** 2))
    with pytest.raises(ValueError, match="infinitely many poles"):
        ctl.feedback(G).poles()


def test_a_ramp_through_dead_time():
    t = np.linspace(0, 10, 38)
    y = ctl.forced_response(ctl.system("exp(-2s)/(3s+1)"), t, t)
    assert y[-1] == close(8 - 3 * (1 - math.exp(-8 / 3)), 1e-9)


@pytest.mark.parametrize("text", ["(s+3)/(s+1)", "1/(s^2(s+5))", "4/((s-1)(s^2+s+9))"])
@pytest.mark.parametrize("dt", [0, 0.05])
def test_forced_and_impulse_responses_agree_with_python_control(text, dt):
    G, t = ctl.discretise(text, dt, "zoh") if dt else ctl.system(text), 0.05 * np.arange(200)
    u = np.random.RandomState(1).standard_normal(200)
    assert ctl.forced_response(G, t, u) == pytest.approx(
        control.forced_response(G, t, u).y[0, :], 1e-6, 1e-9
    )
    if not text.startswith("("):
        assert ctl.impulse_response(G, t) == pytest.approx(
            control.impulse_response(G, t).y[0, 0], 1e-6, 1e-9
        )


def test_a_closed_loop_with_dead_time():
    T = ctl.feedback("exp(-s)/(2s)")
    assert np.ravel(ctl.frequency_response(T, [1])) == close([0.78227, -122.29])
    w = np.linspace(0, 60, 6001)
    magnitude, phase = ctl.frequency_response(T, w[::1000])
    exact = 1 / (1 + 2j * w * np.exp(1j * w))
    assert magnitude == close(abs(exact[::1000]))
    assert phase == close(np.degrees(np.unwrap(np.angle(exact)))[::1000])
    assert ctl.bandwidth(T) == close(ctl.loop_report("exp(-s)/(2s)").bandwidth)
    assert ctl.impulse_response(T, [0.5, 1.5, 2.5]) == pytest.approx([0, 0.5, 0.375])
    t = np.linspace(0, 40, 401)
    assert ctl.forced_response(T, t, t)[-1] == close(38)


def test_the_frequency_response_of_a_hold():
    w = np.array([0, 1e-9, 1, 6, 7, 13])
    magnitude, phase = ctl.frequency_response((1 - late(1)) / ctl.system("s"), w)
    assert magnitude == close(abs(np.sinc(w / 2 / np.pi)))
    assert phase == pytest.approx(np.degrees(np.pi * (w // (2 * np.pi)) - w / 2), abs=1e-6)


def test_a_hold_in_series_settles():
    step = ctl.step_report((1 - late(1)) / ctl.system("s(s+1)"))
    assert (step.final_value, step.settling_time) == close((1, math.log(100 * (math.e - 1))))
    assert ctl.step_report((1 - late(2)) / ctl.system("s")).rise_time == close(1.6)


def test_a_hold_in_a_loop_settles():
    step = ctl.step_report(ctl.feedback(ctl.system("2/(s(s+1))") * (1 - late(1))))
    assert (step.final_value, step.overshoot_pct, step.settling_time) == close(
        (2 / 3, 24.50, 4.338), 3e-4
    )


def test_the_margins_of_a_smith_predictor():
    L = smith(93.9)
    report = ctl.loop_report(L)
    assert report.stable and report.system_type == 1
    value = L(1j * np.geomspace(1e-4, 3, 200_000))
    assert report.ms == close(np.max(1 / abs(1 + value)))
    assert L(1j * report.crossover) == close(-np.exp(1j * math.radians(report.phase_margin)))
    assert ctl.stable_gains(L) == ((0, close(report.gain_margin_up)),)
    for share in (0.97, 1.03):
        assert ctl.loop_report(smith(93.9 + share * report.delay_margin)).stable == (share < 1)
    digital = ctl.loop_report(
        smith(93.9, sample=lambda sys, method: ctl.discretise(sys, 0.05, method))
    )
    for name in ("stable", "phase_margin", "gain_margin_up", "ms", "bandwidth", "error_constant"):
        assert getattr(digital, name) == close(getattr(report, name), 3e-3)


@pytest.mark.parametrize("seed", range(12))
def test_two_or_three_delays_agree_with_a_fast_sampled_model(seed):
    rng, dt = np.random.RandomState(seed), 0.002
    paths = [
        ctl.system([rng.uniform(-0.3, 2)], [rng.uniform(0.5, 4), 1], rng.uniform(0.3, 2))
        for _ in range(2 + seed % 2)
    ]
    # Half a sample less dead time makes up for the hold.
    digital = sum(
        ctl.discretise(ctl.system(p.rational, delay=p.delay - dt / 2), dt, "zoh") for p in paths
    )
    closed, t = ctl.feedback(sum(paths)), 0.1 * np.arange(150)
    expected = ctl.step_response(ctl.feedback(digital), t)
    assert ctl.step_response(closed, t + dt / 2) == pytest.approx(expected, abs=1e-3)
    report = ctl.loop_report(sum(paths))
    assert report.closed_loop_rhp == np.sum(closed.pade(6).poles().real > 0)
    if report.stable:
        ours, theirs = ctl.step_report(closed), ctl.step_report(ctl.feedback(digital))
        assert ours.overshoot_pct == pytest.approx(theirs.overshoot_pct, abs=0.2)


def test_two_delays_round_an_integrator_in_closed_form():
    a, b, t = 1, math.sqrt(2), np.linspace(0, 9, 50)
    closed = ctl.feedback("1/s", 0.3 * late(a) + 0.2 * late(b))
    exact = sum(
        math.comb(j + k, j) * (-0.3) ** j * (-0.2) ** k / math.factorial(j + k + 1)
        * np.maximum(t - j * a - k * b, 0) ** (j + k + 1)
        for j in range(10)
        for k in range(8)
    )  # fmt: skip
    assert ctl.step_response(closed, t) == pytest.approx(exact, abs=1e-9)


def test_poles_too_near_the_axis_get_a_note():
    for sign, unstable in ((1, 2), (-1, 0)):
        report = ctl.loop_report(sign * ctl.system("1e-13exp(-0.1s)/((s+1)(s^2+1))"))
        assert report.closed_loop_rhp == unstable and "too near" in report.notes[0]


@pytest.mark.parametrize("scale", [1e-6, 1e-4, 0.01, 1, 1e3, 1e6])
@pytest.mark.parametrize("coupled", [True, False])
def test_a_conversion_leaves_no_false_zeros(scale, coupled):
    link = scale if coupled else max(scale, 1)
    A = scale * np.diag([-1.0, -2, -5]) + link * np.eye(3, k=-1)
    locus = ctl.locus_report(control.tf(control.ss(A, [[link], [0], [0]], [[0, 0, 1]], 0)))
    assert (locus.asymptote_angles, locus.centroid) == ((60, 180, 300), close(-8 / 3 * scale))


def test_a_far_zero_that_was_typed_is_kept():
    assert ctl.locus_report(ctl.system("(s+1e7)/(s+100)^8")).centroid == close((1e7 - 800) / 7)


def test_an_improper_loop_has_a_locus_and_a_nyquist_plot():
    L = control.zpk([-1, -5], [-2], 1)
    locus = ctl.locus_report(L)
    assert np.ravel(locus.real_axis_segments) == close([-math.inf, -5, -2, -1])
    assert (locus.breakaways, locus.stable_gains) == ((), ((0, math.inf),))
    assert ctl.locus_report("(s+1)(s+2)(s+6)/s").centroid == close(-4.5)
    assert ctl.plot_locus(L).axes[0].lines
    figure = ctl.plot_nyquist("(s-1)(s-5)/(s+2)")
    assert "P = 0, N = 2, Z = 2" in [
        text.get_text() for text in figure.findobj(lambda x: hasattr(x, "get_text"))
    ]


def test_frequency_data_are_sent_to_a_fit_that_takes_them():
    data = control.frd(control.tf(2, [1, 3, 2]), np.geomspace(0.1, 30, 30))
    with pytest.raises(ValueError, match="fit_sweep.*read_sweep"):
        ctl.loop_report(data)
    columns = {"w (rad/s)": data.omega, "gain (ratio)": data.magnitude, "phase (rad)": data.phase}
    assert ctl.fit_sweep(ctl.read_sweep(pd.DataFrame(columns)), 2, 0).system.dcgain() == close(1)


def test_a_system_shows_only_its_formula():
    G = 2 * ctl.system("1/(s+1)") + control.tf(1, [1, 0])
    assert G._repr_html_() == G._repr_markdown_() == r"$$\dfrac{3 s + 1}{s^2 + s}$$"
    assert "T_s = 0.1" in ctl.discretise(G, 0.1)._repr_html_()
    assert decibels(np.array([0, 10.0])).tolist() == [-math.inf, 20]


@pytest.mark.parametrize("kind", ["plain", "delayed", "sampled"])
def test_every_row_of_the_matlab_table(kind):
    G = ctl.system([1, 2], [1, 4, 3], delay=0.2 * (kind == "delayed"))
    C, t = ctl.PID(1, 2, 0.1, 10).system, np.linspace(0, 60, 601)
    if kind == "sampled":
        G, C = ctl.discretise(G, 0.1, "zoh"), ctl.discretise(C, 0.1, "tustin")
    else:
        assert ctl.discretise(G, 0.1, "tustin").dcgain() == close(2 / 3)
    place = (lambda s: np.exp(0.1 * np.array(s))) if kind == "sampled" else np.array
    L = C * G
    T = ctl.feedback(L)
    assert sorted(G.poles().real) == close(place([-3, -1]))
    assert G.zeros() == close(place([-2]), 0.01)
    assert (G.dcgain(), (G**2).dcgain(), G.pade(3).dcgain()) == close((2 / 3, 4 / 9, 2 / 3))
    assert len(ctl.cancel(G * ctl.system(G.pade(0)) / G.pade(0)).poles()) == 2
    assert len(ctl.partial_fractions(G.pade(0))) == 2
    assert ctl.step_report(T, band=0.02).final_value == close(1)
    assert ctl.forced_response(T, t, 1) == pytest.approx(ctl.step_response(T, t))
    assert ctl.forced_response(G, t, np.minimum(t, 2))[-1] == close(4 / 3)
    assert ctl.impulse_response(G, t).sum() * 0.1 == close(2 / 3, 0.1)
    assert ctl.loop_report(L).stable
    model = control.ss(G.pade(1))
    gains = control.place(model.A, model.B, place(-np.arange(1.0, model.nstates + 1)))
    assert max(np.linalg.eigvals(model.A - model.B @ gains).real) == close(place(-1))
    assert control.lqr(model, np.eye(model.nstates), 1)[0].shape == (1, model.nstates)
    plots = ctl.plot_bode, ctl.plot_margins, ctl.plot_locus, ctl.plot_nyquist, ctl.plot_nichols
    for figure in (ctl.plot_step(T), ctl.plot_bode(T), *(plot(L) for plot in plots)):
        assert figure.axes[0].lines
    assert ctl.design_studio(G).scenes
