"""Loops with one nonlinear element, against reference values and independent calculations."""

import math

import control
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.diagram import Given, march
from ctlteach.lessons.shared.nonlinear_loop import (
    acting,
    circle_criterion,
    measured_cycle,
    predicted_cycles,
    simulate_element,
    simulate_windup,
)
from ctlteach.models.elements import Relay, Saturation

RESONANT = "1/(s(s^2 + 0.2s + 1))"
NOTCH = "61.5(s^2 + 0.18s + 0.81)/(s + 10)^2"


def test_describing_functions():
    amplitudes = [0.5, 1, 2, 5, 10]
    found = [[part.describing(a) for a in amplitudes] for part in (Saturation(1), Relay(1))]
    assert found[0] == pytest.approx([1, 1, 0.608998, 0.25294, 0.127111], rel=1e-5)
    assert found[1] == pytest.approx([2.54648, 1.27324, 0.63662, 0.254648, 0.127324], rel=1e-5)


@pytest.mark.parametrize("element", [Saturation(0.7, 3), Relay(2), Relay(2, 0.9)])
def test_each_formula_is_the_first_harmonic_of_its_law(element):
    phase, law = np.linspace(0, 4 * np.pi, 40000, endpoint=False), acting(element, "v")
    signals = march({"v": Given(lambda x: 1.5 * np.sin(x)), "u": law}, phase, phase[1])
    u = signals["u"][20000:]
    harmonic = 2j * np.mean(u * np.exp(-1j * phase[20000:])) / 1.5
    assert element.describing(1.5) == pytest.approx(harmonic, rel=1e-3)
    point = -1 / element.describing(1.5)
    assert (element.amplitude_at(point.real), point.imag) == pytest.approx(
        (1.5, element.start.imag)
    )


def test_overshoot_grows_with_the_step():
    t, steps = np.linspace(0, 30, 6001), [2, 4, 6, 8, 10, 12]
    peaks = [simulate_element("(s+1)/s^2", Saturation(0.4), t, step=r).y.max() / r for r in steps]
    wanted = [26.1646, 36.365, 44.0624, 49.527, 53.6249, 56.8401]
    assert 100 * (np.array(peaks) - 1) == pytest.approx(wanted, rel=1e-3)


@pytest.mark.parametrize("step, settles", [(3.43, True), (3.45, False)])
def test_the_conditionally_stable_loop(step, settles):
    t = np.linspace(0, 80, 8001)
    run = simulate_element("(s+1)^2/s^3", Saturation(1), t, controller=2, step=step)
    assert (abs(run.y[-500:] - step).max() < 0.01) == settles


def test_a_dynamic_controller_within_the_limits_gives_the_linear_response():
    t = np.linspace(0, 30, 6001)
    run, loop = (
        simulate_element(RESONANT, Saturation(100), t, controller=NOTCH),
        ctl.Loop(RESONANT, NOTCH),
    )
    assert run.y == pytest.approx(loop.curve()(t)[0], abs=3e-3)


@pytest.mark.parametrize("ka, peak, least", [(0, 1.52864, -0.577589), (10, 1.14941, -0.163244)])
def test_back_calculation(ka, peak, least):
    run, _ = simulate_windup("1/s", np.linspace(0, 10, 2001), kp=2, ki=4, limit=1, ka=ka)
    assert (run.y.max(), run.u.min()) == pytest.approx((peak, least), rel=1e-3)


def test_conditional_integration_freezes_the_integral():
    t = np.linspace(0, 5, 1001)
    run, integral = simulate_windup("1/s", t, kp=2, ki=4, limit=1, step=3, conditional=True)
    assert not integral[t < 2.4].any() and run.y.max() < 3.2


@pytest.mark.parametrize("gain, amplitude", [(1, 0.63397), (0.5, 0.625603 / 2)])
def test_the_predicted_cycle_with_saturation(gain, amplitude):
    [(cycle, attracts)] = predicted_cycles(gain * ctl.system(RESONANT), Saturation(0.1))
    assert attracts and cycle == pytest.approx((amplitude, 1), rel=1e-5)


def test_the_simulated_cycle_with_saturation():
    run = simulate_element(RESONANT, Saturation(0.1), np.linspace(0, 200, 20001), controller=0.5)
    assert measured_cycle(run.t, run.y) == pytest.approx((0.625815, 1), rel=2e-3)


def test_the_cycle_with_hysteresis():
    relay = Relay(1, 0.1)
    [(cycle, attracts)] = predicted_cycles(ctl.plant("motor"), relay)
    assert attracts and cycle == pytest.approx((0.240981, 2.19253), rel=1e-5)
    assert -1 / relay.describing(cycle.amplitude) == pytest.approx(-0.172201 - 0.0785398j, 1e-5)
    run = simulate_element(ctl.plant("motor"), relay, np.linspace(0, 30, 60001), step=0)
    assert measured_cycle(run.t, run.y) == pytest.approx((0.234453, 2.20676), rel=2e-3)


def test_cycles_that_repel_or_do_not_exist():
    assert [pulls for _, pulls in predicted_cycles("2(s+1)^2/s^3", Saturation(1))] == [False]
    for loop in ("1/(s(s+1))", "1/s^2", "1/((s^2+1)(s+1))", f"{NOTCH} * {RESONANT}"):
        assert predicted_cycles(loop, Saturation(0.1)) == []


def test_a_dying_or_growing_oscillation_is_no_cycle():
    t = np.linspace(0, 100, 5001)
    assert [measured_cycle(t, np.exp(k * t) * np.sin(t)) for k in (-0.003, 0.003)] == [None, None]
    assert measured_cycle(t, np.ones(5001)) is None
    assert measured_cycle(t, 3 + 2 * np.sin(t)) == pytest.approx((2, 1), rel=1e-3)


@pytest.mark.parametrize(
    "plant, k1, k2, met",
    [
        (RESONANT, 0, 1, False),
        (RESONANT, 1e-4, 0.1979, True),
        (RESONANT, 1e-4, 0.1981, False),
        (RESONANT, 0, 0.1, False),  # f = 0 leaves the integrator alone.
        (RESONANT, 5, 5.1, False),  # The disc is clear of the curve, but encircled.
        ("1/(s^2 + 0.4s + 1)", 0, 0.959, True),
        ("1/(s^2 + 0.4s + 1)", 0, 0.961, False),
        ("1/(s - 1)", 1.1, 50, True),
        ("1/(s - 1)", 0.9, 50, False),
    ],
)
def test_circle_criterion(plant, k1, k2, met):
    report = circle_criterion(plant, k1, k2)
    assert report.met is met and report.verdict in repr(report)


def test_the_leftmost_point_of_the_resonant_plant():
    w = np.linspace(0.9, 1.1, 200001)
    real = ctl.system(RESONANT)(1j * w).real
    assert (real.min(), w[real.argmin()]) == pytest.approx((-5.05051, 0.989949), rel=1e-5)


@pytest.mark.parametrize(
    "call",
    [
        lambda: Saturation(0),
        lambda: Relay(1, -1),
        lambda: Relay(1, 2).describing(1),
        lambda: predicted_cycles("(s+1)/(s+2)", Relay(1)),
        lambda: predicted_cycles(control.tf(1, [1, 0.5], 0.1), Relay(1)),
        lambda: circle_criterion("1/s", 2, 1),
        lambda: circle_criterion("1/s", 0, math.inf),
        lambda: simulate_windup("1/s", np.arange(9), kp=1, ki=1, limit=1, ka=-1),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(ValueError, match="Give"):
        call()
