"""The numbers and claims in the prose of lesson 06 that no cell prints."""

import control
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.lessons.ch06_sensitivity_and_system_type.sensitivity import sensitivity_explorer
from ctlteach.lessons.ch06_sensitivity_and_system_type.system_type import system_type_explorer
from tests.explorers.driving import drag, readout


def figure(explorer, label):
    return float(readout(explorer, label).text)


def test_the_table_of_transfer_functions_solves_the_loops_equations():
    C, G = 2 - 1j, 0.3 + 0.7j
    S, T = 1 / (1 + C * G), C * G / (1 + C * G)
    for k, (R, W, V) in enumerate(np.eye(3)):
        U, Y = np.linalg.solve([[1, C], [-G, 1]], [C * (R - V), G * W])
        table = [(T, G * S, -T), (S, -G * S, T), (C * S, -T, -C * S)]
        assert pytest.approx([row[k] for row in table]) == [Y, R - Y, U]


@pytest.mark.parametrize(
    "loop, name, text",
    [
        (("2/(s + 1)", "2 + 3/s"), "S", "s(s + 1)/((s + 2)(s + 3))"),
        (("2/(s + 1)", "2 + 3/s"), "T", "(4s + 6)/(s^2 + 5s + 6)"),
        (("1/(s(s + 1))", 2), "disturbance", "1/(s^2 + s + 2)"),
        (("1/(s(s + 1))", "2 + 0.5/s"), "disturbance", "s/(s^3 + s^2 + 2s + 0.5)"),
        (("1/(s(s + 1))", 4, "1 + 0.5s"), "output", "4/(s^2 + 3s + 4)"),
    ],
)
def test_the_worked_transfer_functions(loop, name, text):
    assert ctl.Loop(*loop).closed(name)(0.4 + 1j) == pytest.approx(ctl.system(text)(0.4 + 1j))


@pytest.mark.parametrize(
    "text, polynomial, power, error",
    [
        ("24/((s + 2)(s + 3))", [1, 5, 30], 0, 1 / (1 + 4)),
        ("20(s + 3)/(s(s + 2)(s + 6))", [1, 8, 32, 60], 1, 1 / 5),
        ("12(s + 1)/(s^2(s + 4))", [1, 4, 12, 12], 2, 1 / 3),
        ("2/(s(s + 1))", [1, 1, 2], 1, 1 / 2),
        ("40/(s(s + 2)(s + 5))", [1, 7, 10, 40], 1, 0.25),
    ],
)
def test_the_worked_errors(text, polynomial, power, error):
    loop = ctl.Loop(text, 1)
    assert np.poly(loop.poles) == pytest.approx(polynomial) and loop.report.system_type == power
    assert loop.steady_error(power) == pytest.approx(error)


def test_the_limit_of_accuracy_and_the_two_magnitudes():
    assert ctl.stable_gains("1/(s(s + 2)(s + 5))") == (pytest.approx((0, 70)),)
    antenna = ctl.Loop(ctl.plant("motor"), 2)
    assert abs(antenna.closed("S")(0.1j)) == pytest.approx(0.0504, abs=5e-5)
    assert abs(antenna.closed("T")(10j)) == pytest.approx(0.0203, abs=5e-5)
    assert round(antenna.report.ms, 1) == 1.8


def test_ordinary_axes_hold_the_peak_and_the_noise():
    explorer = sensitivity_explorer(log_axes=False)
    assert round(figure(explorer, "Peak"), 1) == 1.5
    explorer.set(kp=9, frequency=15)
    scene = explorer.scenes[0]
    assert not scene.x.log and not scene.y.log
    assert scene.x.high > 15 and scene.y.high > figure(explorer, "Peak") == 9.54
    explorer.set(kp=2, ki=0.6)
    assert figure(explorer, "Peak") == 1.8


def test_twice_the_gain_is_twice_the_hum():
    low, high = (sensitivity_explorer(kp=kp) for kp in (2, 4))
    assert figure(high, "Noise in y") / figure(low, "Noise in y") == pytest.approx(2, abs=0.05)
    assert [round(figure(e, "Noise in u"), 1) for e in (low, high)] == [0.2, 0.4]


def test_the_drawn_noise_response_is_the_simulated_one():
    noise, output = sensitivity_explorer(kp=3, ki=0.5, frequency=1).scenes[3].items
    closed = ctl.feedback(ctl.system("3 + 0.5/s") * ctl.plant("oven"))
    assert output.y == pytest.approx(
        control.forced_response(-closed, noise.x, noise.y).outputs, abs=1e-4
    )


def test_accuracy_by_gain_alone_costs_a_peak_and_an_integrator_does_not():
    explorer = sensitivity_explorer(kp=9)
    drag(explorer, "noise frequency", 1.7, 1)
    assert figure(explorer, "Step error") == 0.1 and figure(explorer, "Noise in y") == 0.863
    for plant_gain in (0.5, 2):
        explorer.set(kp=2, ki=0.6, plant_gain=plant_gain)
        assert figure(explorer, "Step error") == figure(explorer, "Final y from w") == 0


def test_two_integrators_follow_a_ramp_if_they_have_zeros():
    explorer = system_type_explorer(integrators=2)
    assert figure(explorer, "Ramp error") == 0
    assert figure(explorer, "Parabola error") == pytest.approx(1 / (2 * 0.3**2), rel=1e-3)
    assert explorer.scenes[5].items[0].y[-1] == pytest.approx(1 / (2 * 0.3**2), rel=0.01)
    explorer.set(zeros=False)
    assert not explorer.design.report.stable and readout(explorer, "Ramp error").text == "–"


def test_the_dish_in_the_wind():
    explorer = system_type_explorer(plant="motor", enters="disturbance")
    errors = [figure(explorer, "Step error")]
    for change in ({"gain": 4}, {"integrators": 1}):
        explorer.set(**change)
        errors.append(figure(explorer, "Step error"))
    assert errors == [-0.5, -0.25, 0] and figure(explorer, "Type") == 1
    explorer.set(enters="reference")
    assert figure(explorer, "Type") == 2


@pytest.mark.parametrize(
    "plant, controller, reference_type, load_type, gain",
    [
        ("motor", "4", 1, 0, 4),
        ("motor", "4 + 0.5/s", 2, 1, 0.5),
        ("satellite", "4 + 3s", 2, 0, 4),
        ("satellite", "4 + 0.5/s + 3s", 3, 1, 0.5),
    ],
)
def test_the_table_of_load_errors(plant, controller, reference_type, load_type, gain):
    loop = ctl.Loop(ctl.plant(plant), controller)
    assert loop.report.stable and loop.report.system_type == reference_type
    t = np.linspace(0, 200, 201)
    y = control.forced_response(loop.closed("disturbance"), t, t**load_type).outputs
    assert -y[-1] == pytest.approx(-1 / gain)


def test_a_sensor_with_the_wrong_gain_lowers_the_type():
    assert ctl.Loop(ctl.plant("motor"), 2, 1.25).steady_error() == pytest.approx(1 - 1 / 1.25)


def test_more_gain_raises_the_constant_in_proportion():
    loops = [ctl.Loop("24/((s + 2)(s + 3))", K) for K in (1, 12.25)]
    assert [loop.steady_error() for loop in loops] == pytest.approx([0.2, 0.02])


def test_the_tachometer_loop_under_a_disturbance():
    to_output = ctl.Loop(ctl.plant("motor"), 4, "1 + 0.5s").closed("disturbance")
    assert [to_output(s) for s in (0, 2j)] == pytest.approx([0.25, 1 / (-4 + 6j + 4)])
