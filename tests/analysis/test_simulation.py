"""The fixed-step simulator against exact linear responses and relay cycles in closed form."""

import math

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.simulation import decay_ratio, sensor_noise, simulate_relay

LOOPS = [
    ("1/(s^2 + 1.4s + 1)", ctl.PID(6, 1.5, 0.5)),
    ("exp(-0.7321s)/((2s + 1)(s + 1))", ctl.PID(1.5, 3, 0.5)),
    ("exp(-0.001s)/(s + 1)^2", ctl.PID(2, 2)),
    ("0.5exp(-s)/(s(2s + 1))", ctl.PID(0.6)),
    ("-2(1 - s)/(s + 1)^3", ctl.PID(-0.25, 2)),
    ("exp(-0.2s)/(s - 1)", ctl.PID(3, 2)),
]


def worst_error(plant, pid, count, load):
    t = np.linspace(0, 15, count + 1)
    run = ctl.simulate_pid(plant, pid, t, reference=1 - load, load=load)
    exact = ctl.step_response(ctl.Loop(plant, pid).closed("disturbance" if load else "output"), t)
    return np.abs(run.y - exact).max() / np.abs(exact).max()


@pytest.mark.parametrize("load", [0, 1])
@pytest.mark.parametrize(("plant", "pid"), LOOPS)
def test_a_linear_run_follows_the_exact_response(plant, pid, load):
    assert worst_error(plant, pid, 6000, load) < 3e-3


def test_the_error_falls_with_the_square_of_the_step():
    coarse, fine = (worst_error("exp(-s)/(s + 1)^3", ctl.PID(1, 3), n, 0) for n in (600, 2400))
    assert coarse / fine == pytest.approx(16, rel=0.15)


def test_the_terms_add_up_to_the_effort_and_start_with_the_kick():
    t = np.linspace(0, 10, 2001)
    run = ctl.simulate_pid(*LOOPS[0], t)
    assert sum(run.terms.values()) == pytest.approx(run.u)
    assert [run.terms[name][0] for name in "PID"] == pytest.approx([6, 0, 60])


def test_derivative_on_the_measurement_changes_only_the_zeros():
    (plant, pid), t = LOOPS[0], np.linspace(0, 10, 4001)
    run = ctl.simulate_pid(plant, pid, t, derivative_on_error=False)
    exact = ctl.Loop(plant, pid).closed("disturbance") * ctl.PID(pid.kp, pid.ti).system
    assert run.y == pytest.approx(ctl.step_response(exact, t), abs=1e-3)


def test_windup_on_an_integrator_peaks_where_theory_says():
    # At full effort y = t, and the demand 2(10 - t) + 10t - t²/2 falls to the limit at t = 18.1.
    t = np.linspace(0, 40, 8001)
    wound = ctl.simulate_pid(
        "1/s", ctl.PID(2, 2), t, reference=10, limits=(-1, 1), anti_windup=False
    )
    assert t[np.argmax(wound.u < 1)] == pytest.approx(8 + math.sqrt(102), abs=0.01)
    assert wound.y.max() > 18 and np.abs(wound.u).max() == 1
    cured = ctl.simulate_pid("1/s", ctl.PID(2, 2), t, reference=10, limits=(-1, 1))
    assert cured.y.max() < 10.5 and cured.y[-1] == pytest.approx(10, abs=1e-3)


def cycle(run):
    late = run.t > run.t[-1] / 2
    return np.ptp(run.y[late]) / 2, np.diff(run.t[1:][np.diff(run.u) > 0])[-1]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("hysteresis", [0, 0.4])
def test_the_relay_cycle_of_a_lag_with_dead_time(sign, hysteresis):
    gain, tau, delay, d = 2, 3, 1, 1.5
    plant = ctl.system([sign * gain], [tau, 1], delay=delay)
    run = simulate_relay(plant, sign * d, np.linspace(0, 40, 20001), hysteresis=hysteresis)
    amplitude = gain * d - (gain * d - hysteresis) * math.exp(-delay / tau)
    period = 2 * delay + 2 * tau * math.log((gain * d + amplitude) / (gain * d - hysteresis))
    assert cycle(run) == pytest.approx((amplitude, period), rel=3e-3)


def test_the_relay_cycle_of_an_integrator_is_a_triangle():
    run = simulate_relay("2exp(-0.5s)/s", 3, np.linspace(0, 12, 12001))
    assert cycle(run) == pytest.approx((3, 2), rel=3e-3)


def test_noise_reaches_the_controller_and_not_the_plant():
    t, noise = np.linspace(0, 1, 2001), sensor_noise(0.1, 2001)
    run = ctl.simulate_pid("1/(s + 1)", ctl.PID(0), t, noise=noise)
    assert not run.y.any() and run.measured.std() == pytest.approx(0.1, rel=0.05)


def test_a_runaway_stays_finite():
    run = ctl.simulate_pid("1/(s - 50)", ctl.PID(1), np.linspace(0, 100, 5001))
    assert np.isfinite(run.u).all() and run.y[-1] > 1e20


@pytest.mark.parametrize("zeta", [0.05, 0.2155, 0.5, -0.05])
@pytest.mark.parametrize("top", ["1", "-3", "s", "(1 - 2s)"])
def test_the_decay_ratio_of_a_pole_pair(top, zeta):
    y = ctl.step_response(f"{top}/(s^2 + ({2 * zeta})s + 1)", np.linspace(0, 25, 5001))
    expected = math.exp(-2 * math.pi * zeta / math.sqrt(1 - zeta**2))
    assert decay_ratio(y) == pytest.approx(expected, rel=1e-3)


def test_no_decay_ratio_without_two_swings():
    assert decay_ratio(ctl.step_response("1/(s + 1)^2", np.linspace(0, 40, 500))) is None
    assert decay_ratio(np.zeros(10)) is None


T = np.linspace(0, 1, 11)


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"t": [0, 1, 3]}, "evenly spaced"),
        ({"t": [0]}, "rising times"),
        ({"plant": "s + 1"}, "improper"),
        ({"pid": ctl.system("1/s")}, "ctl.PID"),
        ({"limits": (1, -1)}, "lowest, highest"),
        ({"load": [1, 2]}, "each of the 11 times"),
        ({"reference": math.nan}, "finite number"),
    ],
)
def test_refusals_say_why(changes, says):
    with pytest.raises(ValueError, match=says):
        ctl.simulate_pid(**{"plant": "1/(s + 1)", "pid": ctl.PID(1), "t": T} | changes)


def test_a_relay_refuses_negative_hysteresis():
    with pytest.raises(ValueError, match="hysteresis"):
        simulate_relay("1/s", 1, T, hysteresis=-1)
