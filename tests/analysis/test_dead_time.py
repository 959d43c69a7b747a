import math
from fractions import Fraction

import control
import numpy as np
import pytest
from scipy import integrate, signal

import ctlteach as ctl


def integrator_loop_by_hand(gain, t):
    """y' = gain (1 - y(t - 1)) for t > 1, summed exactly one delay at a time."""
    gain, t = Fraction(gain), Fraction(t)
    return float(-sum((-gain * (t - k)) ** k / math.factorial(k) for k in range(1, int(t) + 1)))


def method_of_steps(num, den, delay, spans):
    """The closed loop's step response, integrating each span with the last as its input."""
    A, B, C, D = signal.tf2ss(num, den)
    pieces = []

    def undelayed(k, t):
        return (
            0 if k < 0 else C[0] @ pieces[k](t) + (D[0, 0] and D[0, 0] * (1 - undelayed(k - 1, t)))
        )

    state = np.zeros(len(A))
    for k in range(spans):
        solution = integrate.solve_ivp(
            lambda t, x, k=k: A @ x + B[:, 0] * (1 - undelayed(k - 1, t)),
            (0, delay),
            state,
            "LSODA",
            dense_output=True,
            rtol=1e-10,
            atol=1e-13,
        )
        pieces.append(solution.sol)
        state = solution.y[:, -1]
    return lambda t: undelayed(int(t // delay) - 1, t % delay)


@pytest.mark.parametrize("gain", [0.3, 1.0, 1.5, 2.0])
def test_delayed_integrator_matches_the_exact_series(gain):
    t = np.linspace(0, 20, 83)
    y = ctl.step_response(ctl.feedback(ctl.system([gain], [1, 0], delay=1)), t)
    assert y == pytest.approx([integrator_loop_by_hand(gain, x) for x in t], abs=1e-7)


@pytest.mark.parametrize(
    ("num", "den", "delay"),
    [
        ([7.65], [600, 70, 1], 5),
        ([2], [1, -1], 0.3),
        ([0.5, 0.8], [1, 0.3], 1),
        ([0.3, 1, 0.5], [0.001, 1.001, 1, 0], 1),
        ([90], [1, 2, 900, 0.5], 2),
    ],
    ids=["heat exchanger", "unstable plant", "feedthrough", "stiff PID", "fast resonance"],
)
def test_closed_loop_matches_the_method_of_steps(num, den, delay):
    t = np.linspace(0.0007, 7.9, 211) * delay
    reference = method_of_steps(num, den, delay, 8)
    y = ctl.step_response(ctl.feedback(ctl.system(num, den, delay)), t)
    assert y == pytest.approx([reference(x) for x in t], abs=2e-5)


@pytest.mark.parametrize(
    "loop",
    [
        "exp(-s)/s",
        "7.65 exp(-5s)/((10s+1)(60s+1))",
        "15.2 exp(-5s)/((10s+1)(60s+1))",
        "2 exp(-0.3s)/(s-1)",
        "(0.5s+0.8) exp(-s)/(s+0.3)",
        "0.001 exp(-s)/s",
        "(s+0.001) exp(-0.2s)/(s(s+0.0011)(0.5s+1))",
        "0.5 exp(-s)",
    ],
)
def test_metrics_are_those_of_the_response(loop):
    closed = ctl.feedback(loop)
    report = ctl.step_report(closed)
    t = np.linspace(0, 1.5 * report.settling_time, 300_001)
    y = ctl.step_response(closed, t) / report.final_value
    assert report.final_value == pytest.approx(closed.dcgain())
    assert report.overshoot_pct == pytest.approx(100 * max(y.max() - 1, 0), abs=0.01)
    assert report.settling_time == pytest.approx(t[np.abs(y - 1) > 0.01][-1], abs=2 * t[1])
    rise = t[np.argmax(y >= 0.9)] - t[np.argmax(y >= 0.1)]
    assert report.rise_time == pytest.approx(rise, abs=2 * t[1])


def test_a_loop_at_the_brink_is_refused_and_not_mismeasured():
    with pytest.raises(ValueError, match="too many cycles"):
        ctl.step_report(ctl.feedback("1.5707 exp(-s)/s"))


def test_a_tiny_delay_changes_almost_nothing():
    plain = ctl.step_report(ctl.feedback("4/(s(s+1))"))
    delayed = ctl.step_report(ctl.feedback("4 exp(-1e-6s)/(s(s+1))"))
    for name in ("rise_time", "overshoot_pct", "peak_time", "settling_time"):
        assert getattr(delayed, name) == pytest.approx(getattr(plain, name), rel=1e-4)


def test_series_delay_shifts_times_but_not_the_rise():
    report = ctl.step_report("exp(-3s)/(s+1)")
    assert report.rise_time == pytest.approx(math.log(9))
    assert report.settling_time == pytest.approx(3 + math.log(100))


def test_stability_boundary_of_the_delayed_integrator():
    assert ctl.stable_gains("exp(-s)/s") == (pytest.approx((0, math.pi / 2)),)
    at_limit = ctl.loop_report(ctl.system([math.pi / 2], [1, 0], 1))
    assert (at_limit.stable, at_limit.closed_loop_rhp, at_limit.closed_loop_on_axis) == (
        False,
        0,
        2,
    )
    assert ctl.loop_report("1000 exp(-s)/s").closed_loop_rhp == 2 * 159
    assert ctl.loop_report("exp(-s)/s").delay_margin == pytest.approx(math.pi / 2 - 1)
    with pytest.raises(ctl.NoFinalValue, match="unstable"):
        ctl.step_report(ctl.feedback("2 exp(-s)/s"))


def test_high_frequency_gain_above_one_cannot_bear_any_delay():
    report = ctl.loop_report("2(s+1) exp(-0.001s)/(s+3)")
    assert not report.stable and report.closed_loop_rhp == math.inf
    assert ctl.loop_report("2(s+1)/(s+3)").delay_margin == 0
    assert ctl.loop_report("0.5 exp(-s)").gain_margin_up == pytest.approx(2)
    assert ctl.loop_report("0.5 exp(-s)").ms == pytest.approx(2)


@pytest.mark.parametrize(
    ("loop", "rhp"), [("exp(-0.5s)/(s-1)", 0), ("exp(-2s)/(s-1)", 1), ("-exp(-s)/(s+1)", 0)]
)
def test_closed_loop_pole_at_the_origin(loop, rhp):
    report = ctl.loop_report(loop)
    assert (report.stable, report.closed_loop_rhp, report.closed_loop_on_axis) == (False, rhp, 1)


@pytest.mark.parametrize("other", [control.tf([1, 2], [1, 3]), control.ss(-3, 1, -1, 1)])
def test_arithmetic_with_python_control_from_either_side(other):
    delayed, s = ctl.system("exp(-2s)/(s+1)"), 0.3 + 0.7j
    a, b = delayed(s), other(s)
    assert [(delayed * other)(s), (other * delayed)(s)] == pytest.approx([a * b] * 2)
    assert [(delayed + other)(s), (other - delayed)(s)] == pytest.approx([a + b, b - a])
    assert (np.float64(2) * delayed / other)(s) == pytest.approx(2 * a / b)
    assert control.feedback(delayed, other)(s) == pytest.approx(a / (1 + a * b))
    assert ctl.feedback(other, delayed)(s) == pytest.approx(b / (1 + a * b))


def test_dividing_by_one_plus_the_loop_hides_no_copy_of_the_plant():
    loop = ctl.system("2 exp(-0.3s)/(s-1)")
    assert ctl.step_report(loop / (1 + loop)) == ctl.step_report(ctl.feedback(loop))
