"""The numbers and claims in the prose of lesson 19 that no cell prints."""

import control
import numpy as np
import pytest
import sympy

from ctlteach.lessons.ch19_phase_plane_and_lyapunov.level_sets import EXAMPLES, level_sets_explorer
from ctlteach.lessons.ch19_phase_plane_and_lyapunov.phase_portrait import phase_portrait_explorer
from ctlteach.lessons.ch19_phase_plane_and_lyapunov.sector import sector_explorer
from ctlteach.lessons.ch19_phase_plane_and_lyapunov.switching_curve import switching_curve_explorer
from tests.explorers.driving import drag, readout


def after(explorer, label, **changes):
    explorer.set(**changes)
    return readout(explorer, label)


def test_the_node_becomes_a_focus():
    explorer = phase_portrait_explorer()
    _, x1, x2 = explorer.design.path
    assert x2[-1] / x1[-1] == pytest.approx(-1)
    kinds = [after(explorer, "Origin", a1=a1).text for a1 in (4.5, 4.45)]
    assert kinds == ["stable node", "stable focus"]


def test_a_quiet_move_can_be_nearly_the_fastest():
    explorer = switching_curve_explorer()
    assert not readout(explorer, "Chatter").ok and readout(explorer, "Least").text == "4 s"
    bold, timid = (float(after(explorer, "Within", braking=b).text[:-2]) for b in (1.4, 0.7))
    assert bold - 4 > 5 * (timid - 4) > 0
    assert float(after(explorer, "Within", braking=0.9, zone=0.05).text[:-2]) < 4.1
    assert readout(explorer, "Chatter").ok


def test_the_lyapunov_equation():
    assert control.lyap(np.array([[-2, 3], [-3, -2]]).T, np.eye(2)) == pytest.approx(np.eye(2) / 4)


def test_each_rate_of_change():
    x, v, e, r, T, gamma, Kp = sympy.symbols("x v e r T gamma Kp")
    rates = {
        "spring, circles": -6 * x * v - 2 * v**2,
        "spring, from P": -(x**2) - v**2,
        "fading damper": -2 * (1 - x**2) * v**2,
    }
    for name, rate in rates.items():
        V, (f1, f2) = EXAMPLES[name].V(x, v), EXAMPLES[name].field(x, v)
        assert sympy.expand(V.diff(x) * f1 + V.diff(v) * f2 - rate) == 0
    adapting = 2 * e * (x * r - e) / T + 2 * x / (gamma * T * Kp) * Kp * (-gamma * e * r)
    assert sympy.expand(adapting) == -2 * e**2 / T


@pytest.mark.parametrize(
    "x1, proved, returns", [(0.9, True, True), (1.5, False, True), (2.2, False, False)]
)
def test_the_proved_region_is_smaller_than_the_true_one(x1, proved, returns):
    explorer = level_sets_explorer(example="fading damper")
    drag(explorer, "initial state", x1, 0)
    assert (readout(explorer, "Return").ok, readout(explorer, "At the").ok) == (proved, returns)


def test_low_energy_in_the_next_valley_proves_nothing():
    assert not after(level_sets_explorer(), "Return", x1=4, x2=0).ok


@pytest.mark.parametrize(
    "k1, k2, proved, calm",
    [
        (0, 0.94, True, True),
        (0, 0.96, False, True),
        (0, 1.5, False, True),
        (0, 2, False, False),
        (4, 5, True, True),
    ],
)
def test_the_criterion_is_sufficient_only(k1, k2, proved, calm):
    explorer = sector_explorer()
    drag(explorer, "upper edge", 1, k2)
    drag(explorer, "lower edge", 1, k1)
    assert (readout(explorer, "Circle").ok, readout(explorer, "Pumped").ok) == (proved, calm)
    assert calm or "1.08" in readout(explorer, "Pumped").text


def test_the_worked_examples():
    t = np.linspace(0, 8, 400)
    assert (2 * np.exp(-t) - np.exp(-4 * t)).min() > 0
    top = np.sqrt(22)
    assert (round(top, 2), round((top - 2) / 2 + top / 2, 2)) == (4.69, 3.69)
    flap = control.nlsys(
        lambda t, x, u, _: [x[1], -9 * x[0] - (4 - x[0] ** 2) * x[1]], inputs=0, states=2
    )
    assert control.input_output_response(flap, t / 80, 0, [1.9, 6]).states[0].max() > 2
