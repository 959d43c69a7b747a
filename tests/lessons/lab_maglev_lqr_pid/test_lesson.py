"""The numbers and claims in the prose of the LQR-PID lab that no cell prints."""

import math

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.lessons.lab_maglev_lqr_pid.explorer import maglev_lqr_pid_explorer
from ctlteach.lessons.lab_maglev_lqr_pid.rig import Rig
from tests.explorers.driving import readout

RIG = Rig()
B = ctl.lqr_pid(RIG.plant, zeta=0.8, wn=40, m=3)


def test_the_rig_in_round_figures():
    assert round(1000 * math.log(2) / RIG.plant.poles().real.max()) == 12
    assert round((24 - RIG.resistance * RIG.current) / RIG.inductance) == 35
    assert sorted(RIG.lags.poles().real.round()) == [-1000, -503]
    assert round(-RIG.feedforward / B.kp, 1) == 0.3
    assert np.poly(B.poles) == pytest.approx([1, 160, 7744, 153600])
    assert (6 / RIG.current, math.sqrt(2 * 9.81 / 6)) == pytest.approx((6.99647, 1.80831), 1e-5)


@pytest.mark.parametrize("b, zero, overshoot", [(1, -19.8, 28), (0.5, -68.7, 2)])
def test_the_weight_moves_the_zero(b, zero, overshoot):
    lead = (RIG.feedforward + b * B.kp) / B.ki
    response = ctl.system([153600 * lead, 153600], [1, 160, 7744, 153600])
    assert round(-1 / lead, 1) == zero
    assert round(ctl.step_report(response).overshoot_pct) == overshoot


def test_design_b_drops_the_ball_until_the_weight_is_lowered():
    explorer = maglev_lqr_pid_explorer()
    assert all(r.ok is not False for r in explorer.readouts)
    explorer.set(zeta=0.8, wn=40, m=3)
    assert not readout(explorer, "Ball").ok and readout(explorer, "Weights").ok
    flight = explorer.design.flight
    assert explorer.scenes[0].title == "The ball is lost" and flight.gap[-1] == RIG.stops[1]
    assert flight.voltage[(flight.t > 1.015) & (flight.t < flight.lost_at)] == pytest.approx(24)
    explorer.set(weight=0.5)
    assert readout(explorer, "Ball").ok
    assert max(edge.settling_time for edge in explorer.design.timed) < 0.1


def test_the_weight_that_suits_the_sine_loses_the_ball_on_the_square():
    explorer = maglev_lqr_pid_explorer(zeta=0.8, wn=40, m=3, weight=0.5)
    explorer.set(wave="sine", weight=1)
    assert explorer.design.flight.indices()["IAE"] < 0.15
    explorer.set(wave="square")
    assert not readout(explorer, "Ball").ok


def test_the_articles_pattern():
    explorer = maglev_lqr_pid_explorer(zeta=0.8, wn=25, m=9, weight=0.5)
    assert all(r.ok is not False for r in explorer.readouts)
    explorer.set(wn=4, weight=1)
    assert round(explorer.design.loop.report.phase_margin, 1) == 5.7
    assert min(edge.settling_time for edge in explorer.design.timed) > 1
