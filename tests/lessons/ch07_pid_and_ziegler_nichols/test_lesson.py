"""The numbers and claims in the prose of lesson 07 that no cell prints."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.second_order import damping_for_overshoot
from ctlteach.lessons.ch07_pid_and_ziegler_nichols.figures import DRYER
from ctlteach.lessons.ch07_pid_and_ziegler_nichols.pid_terms import PLANT, pid_terms_explorer
from tests.explorers.driving import readout
from tests.explorers.test_ziegler_nichols import draw_tangent, find_the_edge, read_the_relay


def value(explorer, label):
    return float(readout(explorer, label).text.split()[0])


def test_p_leaves_an_offset_and_i_has_a_limit():
    loops = [ctl.Loop(PLANT, kp) for kp in (1.5, 6)]
    assert [loop.steady_error() for loop in loops] == pytest.approx([0.4, 1 / 7])
    assert np.concatenate([loop.poles.real for loop in loops]) == pytest.approx([-0.7] * 4)
    assert ctl.stable_gains(f"{PLANT}/s") == (pytest.approx((0, 1.4)),)


def test_the_tour_of_the_terms():
    explorer = pid_terms_explorer(kp=6, ti=0.62)
    assert readout(explorer, "Closed loop").ok
    explorer.set(ti=0.61)
    assert not readout(explorer, "Closed loop").ok
    explorer.set(ti=1.5, terms=["I", "D"])
    assert value(explorer, "Peak y") == 1.04 and value(explorer, "Peak |u|") == 66
    assert explorer.design.run.terms["I"][-1] == pytest.approx(1.5, abs=0.01)
    explorer.set(td=0.45)
    assert value(explorer, "Peak y") > 1.05


def test_kick_and_noise_can_be_tamed_and_the_load_response_stays():
    explorer = pid_terms_explorer(kp=6, terms=["I", "D"], noise=0.01)
    kicked = explorer.design.run
    assert value(explorer, "Noise in u") == 0.62 and round(value(explorer, "Peak |u|")) == 65
    explorer.set(on_error=False)
    assert round(value(explorer, "Peak |u|")) == 7
    assert explorer.design.run.y[1400:] == pytest.approx(kicked.y[1400:], abs=1e-4)
    explorer.set(n=4)
    assert value(explorer, "Noise in u") == 0.28


def test_windup_holds_the_actuator_at_its_limit_past_the_set_point():
    explorer = pid_terms_explorer(kp=6, ti=1, terms=["I", "D"], on_error=False, limit=1.6)
    run = explorer.design.run
    assert run.u[np.argmax(run.y > 1)] == 1.6 and value(explorer, "Peak y") == 1.49
    assert run.t[[np.argmax(run.y > 1), np.argmax(run.u < 1.6)]].round(1).tolist() == [1.7, 2.5]
    explorer.set(anti_windup=True)
    assert value(explorer, "Peak y") == 1.16


def test_quarter_decay_is_light_damping():
    # Halving in each half cycle is quartering in each whole one.
    assert damping_for_overshoot(50) == pytest.approx(0.21, abs=0.006)


def test_the_ultimate_gain_task():
    plant = ctl.plant("heat exchanger")
    explorer = ctl.ziegler_nichols_explorer(plant, experiment="ultimate gain", rule="P")
    find_the_edge(explorer)
    assert value(explorer, "Decay ratio") == pytest.approx(0.25, abs=0.011)
    assert explorer.design.reading == pytest.approx((15.3, 44), rel=0.012)
    explorer.set(rule="PID")
    assert round(value(explorer, "Decay ratio"), 2) == 0.04
    explorer.set(rule="PI")
    assert value(explorer, "Decay ratio") == 0.35
    lively = explorer.scenes[2].items[-1].y.max()
    assert round(value(explorer, "Peak |S|"), 1) == 4.3 and round(lively, 2) == 0.17
    explorer.set(detune=0.45)
    assert round(value(explorer, "Peak |S|"), 1) == 1.9
    assert round(explorer.scenes[2].items[-1].y.max(), 2) == 0.25


def test_hysteresis_stops_the_chatter_and_a_larger_relay_mends_the_period():
    explorer = ctl.ziegler_nichols_explorer(ctl.plant("heat exchanger"), experiment="relay")

    def switches():
        return np.count_nonzero(np.diff(explorer.scenes[0].items[0].y))

    read_the_relay(explorer)
    assert explorer.design.reading == pytest.approx((14.35, 44.86), rel=0.005)
    assert round(explorer.values["height"], 2) == 0.09
    explorer.set(noise=0.01)
    assert switches() > 30
    explorer.set(hysteresis=0.04)
    assert switches() < 12
    read_the_relay(explorer, 31)
    assert round(explorer.design.reading.period) == 58
    explorer.set(amplitude=10)
    read_the_relay(explorer, 31)
    assert round(explorer.design.reading.period) == 47


def test_feedforward_is_as_good_as_the_model():
    t = np.linspace(0, 30, 1501)
    plants = [ctl.system(PLANT), 0.8 * ctl.system(PLANT)]
    ends = [ctl.simulate_pid(G, ctl.PID(1.5), t, feedforward=1).y[-1] for G in plants]
    assert np.round(ends, 2).tolist() == [1, 0.91]


def test_the_placed_poles_in_standard_form():
    loop = ctl.Loop("5/(s^2 + s + 10)", ctl.PID(15, 0.3, 0.2, np.inf))
    assert np.poly(loop.poles) == pytest.approx([1, 16, 85, 250])
    assert damping_for_overshoot(9.5) == pytest.approx(0.6, abs=0.001)


def test_the_dryer_is_read_tuned_and_refined():
    assert ctl.reaction_curve(DRYER) == pytest.approx((0.04, 10), rel=0.002)
    pi, pid = (ctl.tune_reaction_curve(0.04, 10, rule) for rule in ("PI", "PID"))
    assert (pi.ki, pid.ki, pid.kd) == pytest.approx((0.0675, 0.15, 15))


def test_the_heat_exchanger_is_read():
    explorer = ctl.ziegler_nichols_explorer(ctl.plant("heat exchanger"))
    draw_tangent(explorer)
    shown = [value(explorer, name) for name in ("Your R", "Your dead time", "kP", "TI")]
    assert shown == [0.0116, 10.6, 7.27, 35.5]


def test_the_mixer():
    mixer = "12/((s + 1)(s + 3)(s + 5))"
    assert np.poly(ctl.Loop(mixer, 16).poles) == pytest.approx(np.polymul([1, 9], [1, 0, 23]))
    pid = ctl.tune_ultimate_gain(*ctl.ultimate_point(mixer))
    assert (round(pid.ki, 1), round(pid.kd, 2)) == (14.7, 1.57)


def test_without_noise_the_kick_is_the_formulas():
    assert value(pid_terms_explorer(kp=6, terms=["I", "D"]), "Peak |u|") == 66


def test_the_readings_from_a_model_and_from_the_ovens_oscillation():
    start = ctl.step_response("3exp(-8s)/(60s + 1)", [8, 8.01])
    assert start / 0.01 == pytest.approx([0, 0.05], abs=1e-4)
    gain, period = ctl.ultimate_point(ctl.plant("oven"))
    tuned = ctl.tune_ultimate_gain(gain, period, "PI")
    assert np.round([3 * period, period, tuned.kp, tuned.ti], 1).tolist() == [10.1, 3.4, 5.1, 2.8]
