"""The numbers and claims in the prose of the design outline that no cell prints."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.lessons.shared.nonlinear_loop import simulate_element
from ctlteach.models.elements import Saturation

SPECS = ctl.Specs(rise_time=0.5, overshoot_pct=5, phase_margin=50, effort=20)
LIGHT, HEAVY = "4 exp(-0.01s)/(s(s + 2))", "4 exp(-0.01s)/(s(1.5s + 2))"


def test_no_plain_gain_will_do():
    assert not any(SPECS.check(ctl.Loop(LIGHT, K)).met for K in np.geomspace(0.1, 20, 15))


def test_the_first_lead_leaves_the_stated_pair():
    poles = ctl.Loop("4/(s(s + 2))", "9(s + 2)/(s + 9)").poles
    pair = poles[poles.imag > 0][0]
    assert (abs(pair), -pair.real / abs(pair)) == pytest.approx((6, 0.75))


@pytest.mark.parametrize(("size", "in_time"), [(0.5, True), (3, False)])
def test_only_the_large_pan_is_too_slow(size, in_time):
    t = np.linspace(0, 4, 2001)
    run = simulate_element(HEAVY, Saturation(10), t, controller="16(s + 1.6)/(s + 12)", step=size)
    rise = t[np.argmax(run.y >= 0.9 * size)] - t[np.argmax(run.y >= 0.1 * size)]
    assert (rise <= 0.5) == in_time
    assert run.y[-1] == pytest.approx(size, rel=0.01)


def test_the_studio_task_needs_only_the_zero_and_the_gain():
    studio = ctl.design_studio(HEAVY, gain=2, sections=[ctl.Lead(zero=2, pole=9)], specs=SPECS)
    assert not SPECS.check(studio.design).met
    studio.set(gain=1.9, sections=[ctl.Lead(zero=1.45, pole=9)])
    assert SPECS.check(studio.design).met
    assert SPECS.check(ctl.Loop(LIGHT, studio.controller)).met
