"""The numbers, formulas and claims in the prose of lesson 02 that no cell prints."""

import numpy as np
import pytest
import sympy as sp

import ctlteach as ctl
from ctlteach.lessons.ch02_dynamic_models.pendulum import linearised_pendulum_explorer
from ctlteach.lessons.ch02_dynamic_models.physical_plants import physical_plant_explorer
from tests.explorers.driving import drag, readout

s, first, second = sp.symbols("s first second")


def solved(*balances):
    answer = sp.solve(balances, [first, second])
    return answer[first], answer[second]


def texts(explorer, **changes):
    explorer.set(**changes)
    return [r.text for r in explorer.readouts[-3:]]


def test_the_car_and_its_task():
    speeds = ctl.step_response(500 * ctl.plant("car"), [20, 40, 60, 500])
    assert speeds.round(1).tolist() == [6.3, 8.6, 9.5, 10]
    explorer = physical_plant_explorer(kind="car")
    assert texts(explorer) == ["10 m/s", "20 s", "no"]
    assert texts(explorer, mass=2000) == ["10 m/s", "40 s", "no"]
    assert texts(explorer, mass=1000, drag=100) == ["5 m/s", "10 s", "no"]


def test_the_trolleys():
    squeeze = 4 * (first - second)
    X1, X2 = solved(s**2 * first - 1 + squeeze, (2 * s**2 + 3 * s) * second - squeeze)
    own = 2 * s**2 + 3 * s + 4
    assert sp.cancel(X1 / X2) == sp.expand(own / 4)
    assert sp.Poly((s**2 + 4) * own).all_coeffs() == [2, 3, 12, 12, 16]
    assert sp.cancel(s * X2 - 4 / (2 * s**3 + 3 * s**2 + 12 * s + 12)) == 0
    assert sp.limit(s * X2, s, 0) == sp.Rational(1, 3)


def test_the_fan():
    def speed(inductance):
        shaft = (0.002 * s + 0.001) * first - 0.1 * second
        omega, current = solved(shaft, (inductance * s + 2.5) * second + 0.1 * first - 1)
        assert float((current / omega).subs(s, 3)) == pytest.approx(0.02 * 3 + 0.01)
        return [float(c) for c in sp.Poly(sp.cancel(1 / omega), s).all_coeffs()]

    assert speed(0.01) == pytest.approx([0.0002, 0.0501, 0.125])
    lag, braking = speed(0)
    assert [lag, lag / braking, 12 / braking] == pytest.approx([0.05, 0.4, 96])
    assert round(12 / braking * 30 / np.pi) == 917


def test_the_tank_by_hand():
    outflow = 0.02 * sp.sqrt(first)
    q0, slope = (float(f.subs(first, 4)) for f in (outflow, outflow.diff(first)))
    assert [q0, slope, 1 / slope, 2 / slope] == pytest.approx([0.04, 0.005, 200, 400])


def test_the_flexible_arm():
    I1, I2, k = sp.symbols("I1 I2 k")
    twist = k * (first - second)
    motor, head = solved(I1 * s**2 * first - 1 + twist, I2 * s**2 * second - twist)
    den = s**2 * (I1 * I2 * s**2 + k * (I1 + I2))
    assert sp.cancel(head - k / den) == sp.cancel(motor - (I2 * s**2 + k) / den) == 0


def test_the_pendulum_on_a_cart():
    Ip, mt, mp, g, arm = sp.symbols("Ip mt mp g arm")
    tilt, _ = solved(
        (Ip * s**2 - mp * g * arm) * first - mp * arm * s**2 * second,
        (mt + mp) * s**2 * second - mp * arm * s**2 * first - 1,
    )
    den = (Ip * (mt + mp) - mp**2 * arm**2) * s**2 - mp * g * arm * (mt + mp)
    assert sp.cancel(tilt - mp * arm / den) == 0


def test_the_damper_task():
    explorer, seen = physical_plant_explorer(kind="mechanical"), []
    for b in (3.9, 4, 10):
        explorer.set(b=b)
        seen.append([r.text for r in explorer.readouts[-3:]])
    assert seen == [
        ["0.25 m", "0.513 s", "yes"],
        ["0.25 m", "0.5 s", "no"],
        ["0.25 m", "2.4 s", "no"],
    ]


def test_the_motor_task():
    explorer = physical_plant_explorer(kind="motor")
    assert 100 * explorer.design.den == pytest.approx([1, 10.1, 101])
    for Kt, speed in [(1, "0.99 rad/s"), (2, "0.499 rad/s"), (0.48, "2 rad/s")]:
        explorer.set(Kt=Kt)
        assert readout(explorer, "Final value").text == speed


def test_the_tank_task():
    explorer = physical_plant_explorer(kind="fluid")
    assert readout(explorer, "Time constant").text == "100 s"
    explorer.set(level=4)
    assert readout(explorer, "Time constant").text == "200 s"
    explorer.set(kind="electrical")
    assert readout(explorer, "Oscillates").text == "yes"


def test_the_pendulum_task():
    explorer = linearised_pendulum_explorer(torque=4)
    true, linear = explorer.design
    assert true[:150].argmax() > linear[:150].argmax()
    assert not readout(explorer, "Models").ok
    assert round(np.degrees(true.max())) == 50
    assert texts(explorer, torque=2.1)[::2] == ["24.9°", "not within 8 s"]
    assert texts(explorer, torque=2.2)[2].startswith("after")
    explorer.set(torque=0, rest="upright", start=1)
    assert readout(explorer, "Linear peak").text == "grows without limit"
    assert readout(explorer, "Models").text == "after 1.68 s"
    drag(explorer, "Release point", 1, 1)
    assert explorer.values["start"] == 45


def test_the_voltage_divider():
    L, R, C = sp.symbols("L R C")
    _, output = solved(sp.Eq(first, C * s * second), sp.Eq((L * s + R) * first + second, 1))
    assert sp.simplify(output - 1 / (L * C * s**2 + R * C * s + 1)) == 0


def test_the_motor_without_inductance_in_letters():
    J, b, Ra, Kt, Ke = sp.symbols("J b Ra Kt Ke")
    speed, _ = solved(sp.Eq((J * s + b) * first, Kt * second), sp.Eq(Ra * second + Ke * first, 1))
    K, tau = Kt / (b * Ra + Kt * Ke), J * Ra / (b * Ra + Kt * Ke)
    assert sp.simplify(speed - K / (tau * s + 1)) == 0


def test_the_oil_heater():
    heater = ctl.system("exp(-10s)/(10*2s + 0.125*2)")
    assert ctl.step_response(heater, [10, 90, 1000]) / 4 == pytest.approx([0, 0.63, 1], abs=0.005)
