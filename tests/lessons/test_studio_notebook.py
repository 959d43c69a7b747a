"""The numbers and claims in the prose of the studio's notebook."""

import math

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.structure import Structure
from ctlteach.design.sampled_loop import sampled_loop
from ctlteach.models.controllers import compensator

MOTOR = "1/(s(s + 1))"


def pan_head(ka, kt):
    return Structure({"plant": "4/(s(s + 1)(0.05s + 1))", "controller": ka, "inner": f"{kt}s"})


def step_figures(loop):
    return round(loop.step().overshoot_pct, 1), round(loop.step().rise_time, 2)


def test_the_rate_loop_alone_is_not_enough():
    specs = ctl.Specs(overshoot_pct=5, rise_time=0.4)
    assert not any(specs.check(pan_head(5, kt)).met for kt in np.arange(0.3, 3, 0.05))
    assert step_figures(pan_head(5, 1.4)) == (4.1, 0.42)
    assert step_figures(pan_head(8, 2)) == (1.4, 0.35)
    assert pan_head(8, 2).curve("effort")(np.zeros(1))[0] == pytest.approx(8)


def test_the_hold_costs_half_a_sample_of_phase():
    lead = compensator(5, [ctl.Lead(1.5, 10)])
    report = ctl.Loop(MOTOR, lead).report
    assert (round(report.phase_margin), round(report.crossover, 1)) == (64, 3.3)
    cost = report.crossover * 0.2 / 2
    assert (round(cost, 2), round(math.degrees(cost))) == (0.33, 19)
    assert round(sampled_loop(MOTOR, lead, dt=0.2).report.phase_margin) == 45


def test_the_digital_lead_and_lag():
    loop = sampled_loop(MOTOR, compensator(3.5, [ctl.Lead(1, 15), ctl.Lag(0.3, 0.05)]), dt=0.2)
    assert ctl.Specs(kv=20, crossover=3, phase_margin=50).check(loop).met
    assert (round(loop.report.phase_margin), round(loop.report.crossover, 1)) == (53, 3.5)
    assert 1 / loop.steady_error(1) == pytest.approx(21)
    slowest = [round(max(side.real), 3) for side in (loop.parts[1].zeros, loop.parts[1].poles)]
    assert slowest == [0.942, 0.990]


def test_no_one_mass_is_the_worst_for_everything():
    plants = ctl.system("1/(m s^2 + s)", parameters={"m": (1, 4, 2)})
    specs = ctl.Specs(overshoot_pct=5, rise_time=0.8, effort=1000)

    def worst(controller):
        report = specs.check(plants.each(lambda plant: ctl.Loop(plant, controller)))
        return [(float(f"{o.measured:.2g}"), o.member) for o in report.outcomes]

    first, second = "60(s + 0.5)/(s + 10)", "3(s/0.3 + 1)/(s/15 + 1)"
    assert specs.check(ctl.Loop(plants.nominal, first)).met and len(plants) == 10
    assert worst(first)[:2] == [(7.5, "m = 4"), (0.94, "m = 4")]
    assert worst(second)[:2] == [(1.6, "m = 1"), (0.7, "m = 4")]
    assert [worst(controller)[2][0] for controller in (first, second)] == [60, 150]
    crossovers = plants.each(lambda plant: ctl.Loop(plant, second).report.crossover)
    assert max(crossovers.values()) == crossovers["m = 1"] < 15
