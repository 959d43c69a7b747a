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


def test_the_car_the_satellite_and_the_loudspeaker():
    assert ctl.step_response(500 * ctl.plant("car"), [20, 500]).round(1).tolist() == [6.3, 10]
    since = 10 - np.array([5, 5.1, 6.1, 6.2])
    turned = ctl.step_response("25/(5000s^2)", since) @ [1, -1, -1, 1]
    assert np.degrees(turned) == pytest.approx(0.03151268)
    wire = 20 * np.pi * 0.02
    assert [round(wire, 2), round(0.5 * wire, 2)] == [1.26, 0.63]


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
        seen.append([r.text for r in explorer.readouts])
    assert seen == [
        ["0.25 m", "0.513 s", "yes"],
        ["0.25 m", "0.5 s", "no"],
        ["0.25 m", "2.4 s", "no"],
    ]


def test_the_motor_task():
    explorer = physical_plant_explorer(kind="motor")
    assert 100 * explorer.design.den == pytest.approx([1, 10.1, 101])
    for Kt, speed in [(2, "0.499 rad/s"), (0.479, "2 rad/s")]:
        explorer.set(Kt=Kt)
        assert readout(explorer, "Final value").text == speed


def test_the_tank_task():
    explorer = physical_plant_explorer(kind="fluid")
    explorer.set(level=4)
    assert readout(explorer, "Longest").text == "200 s"
    explorer.set(kind="electrical")
    assert readout(explorer, "Oscillates").text == "yes"


def test_the_pendulum_task():
    explorer = linearised_pendulum_explorer(torque=4)
    true, linear = explorer.design
    assert true[:150].argmax() > linear[:150].argmax()
    assert not readout(explorer, "Models").ok
    explorer.set(torque=2)
    assert readout(explorer, "Models").ok
    explorer.set(torque=0, rest="upright", start=1)
    assert readout(explorer, "Linear peak").text == "grows without limit"
    drag(explorer, "Release point", 1, 1)
    assert explorer.values["start"] == 45
