"""The fuel-air case study: reference values, and the claims in its prose that no cell prints."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.grading import bank
from ctlteach.lessons.case_fuel_air_ratio.explorer import fuel_air_explorer
from ctlteach.lessons.case_fuel_air_ratio.mixture import SET_POINT, Engine
from ctlteach.lessons.shared.nonlinear_loop import measured_cycle, predicted_cycles
from ctlteach.models.elements import Relay, Saturation

ENGINE = Engine()


def linear(gain):
    return ctl.Loop(ENGINE.plant, ctl.system([1, 0.3], [1, 0]), gain)


def test_the_phase_margin_misleads():
    loop = linear(2.2)
    assert loop.report.gain_crossovers == (pytest.approx((5.8720878, 63.865717), rel=1e-5),)
    assert loop.report.phase_crossovers[0] == pytest.approx((10.135591, 1.2768679), rel=1e-5)
    assert (loop.report.ms, loop.report.mt) == pytest.approx((4.6986229, 3.7220114), rel=1e-3)
    assert round(min(-loop.poles.real / abs(loop.poles)), 2) == 0.09


def test_the_predicted_and_the_simulated_cycle():
    L = linear(0.1).open
    assert predicted_cycles(L, Relay(0.4))[0][0] == pytest.approx((0.0181302, 10.1356), rel=1e-4)
    assert predicted_cycles(L, Saturation(0.4, 60))[0][0][0] == pytest.approx(0.0176914, rel=1e-4)
    run = ENGINE.run(0.1, 0.03, 60)
    cycle = measured_cycle(run.t, run.sensed)
    assert (cycle.amplitude * SET_POINT / 100, cycle.w) == pytest.approx((0.0181, 10.4), rel=0.01)
    assert round(cycle.amplitude) == 27 and run.ripple > 33 and run.recovery is None


def test_the_gentle_sensor_has_a_slow_tail():
    assert round(-1 / linear(2).poles.real.max(), 1) == 4.7


def test_the_first_task():
    explorer = fuel_air_explorer()
    for slope, stable in [(28, True), (28.2, False)]:
        explorer.set(slope=slope)
        assert explorer.readouts[0].ok == stable
    steep, gentle = (ENGINE.run(0.03, 0.03, slope) for slope in (60, 20))
    assert steep.ripple < 0.1 and steep.recovery < gentle.recovery


def test_some_linear_gains_suit_both_slopes():
    assert all(ENGINE.run(0.025, 0.08, slope).recovery <= 2 for slope in (20, 40, 60))


def test_a_relays_cycle_scales_with_the_gains():
    full, half, small = (ENGINE.run(0.1 / n, 0.03 / n, until=90) for n in (1, 2, 40))
    cycles = [measured_cycle(run.t, run.error) for run in (full, half)]
    assert round(full.ripple) == 35 and 0.8 < small.ripple < 1
    assert cycles[1] == pytest.approx((cycles[0].amplitude / 2, cycles[0].w), rel=0.02)


def test_the_second_task_and_the_jump_in_recovery():
    explorer = fuel_air_explorer(kp=0.0025, ki=0.00075, relay=True, ripple=0.6)
    assert not any(r.ok for r in explorer.readouts)
    explorer.set(kp=0.001, ki=0.005)
    assert all(r.ok for r in explorer.readouts[1:])
    times = [ENGINE.run(0.001, ki).recovery for ki in (0.005, 0.006, 0.0074)]
    assert np.argsort(times).tolist() == [1, 0, 2]


def test_the_limits_of_the_relay_design():
    small, large = (ENGINE.run(0.001, 0.005, offset=size).recovery for size in (5, 10))
    assert large / small == pytest.approx(2, abs=0.15)
    assert Engine(delay=0.6).run(0.001, 0.005, until=30).ripple > 1


def test_the_case_studys_gains_do_not_answer_the_exercise():
    sheet = bank.find("fuel_air_ratio")
    assert all(sheet.version("tuning", f"x{k}").judge([0.001, 0.005]).credit < 1 for k in range(30))
