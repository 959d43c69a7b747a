"""The numbers and claims in the prose of the PGD lab that no cell prints."""

import math

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.design.pgd import biquad, lead_through, needed
from ctlteach.lessons.lab_maglev_nichols.levitator_shaping import SPECS
from ctlteach.lessons.lab_maglev_nichols.peak_bounds import time_to_reach
from ctlteach.lessons.lab_pgd_controller.pgd_equations import FiveEquations
from ctlteach.lessons.lab_pgd_controller.pgd_filter import pgd_filter_explorer
from ctlteach.lessons.lab_pgd_controller.pgd_loop import pgd_loop_explorer
from ctlteach.lessons.lab_pgd_controller.pgd_newton import pgd_newton_explorer
from tests.explorers.driving import drag, readout


def test_each_start_reaches_the_root_that_the_task_names():
    for start, root in (({}, 4), ({"b0": 1e6}, 1), ({"a1": 1e4}, 2)):
        explorer = pgd_newton_explorer()
        explorer.set(**start)
        assert explorer.readouts[0].label == f"Reaches root {root}"
    explorer.press("near")
    assert explorer.readouts[0].ok


def test_the_published_filter_is_the_first_root():
    published = [3220, 348660, 8041100, 10739, 28271000]
    assert published == pytest.approx(FiveEquations().roots()[0], rel=3e-4)
    explorer = pgd_filter_explorer(zeta_z=1.083, zeta_p=1.01, split=0.309)
    assert explorer.controller.num[0][0] == pytest.approx(published[:3], rel=0.01)


def test_the_price_of_lead():
    usual, extreme = (biquad(1, phase, 1) for phase in (155, 170))
    assert (round(usual.wp, 3), round(usual.wz, 4)) == (9.131, 0.1095)
    ratios = [shape.k / shape.dc_gain for shape in (usual, extreme)]
    assert np.round(ratios, -3).tolist() == [7000, 275000]
    assert ratios[1] == pytest.approx(math.tan(math.radians(2.5)) ** -4)
    assert float(readout(pgd_filter_explorer(zeta_z=0.3, zeta_p=0.3), "Their").text) < 100


def test_the_filter_follows_its_dragged_point():
    explorer = pgd_filter_explorer()
    drag(explorer, "phase", 100, -40)
    drag(explorer, "gain", 100, 20)
    assert explorer.controller(100j) == pytest.approx(10 * np.exp(-1j * np.radians(40)))


def test_both_designs_meet_the_limits_of_the_previous_lab():
    plant, pi_term = ctl.plant("levitator"), ctl.system("-(1 + 10/s)")
    gain, phase = needed(pi_term * plant, 200, 75)
    order = {"gain": gain, "phase": phase, "w": 200}
    for g1 in (ctl.pgd(**order, zeta_z=2, split=0.25), lead_through(**order)):
        loop = ctl.Loop(plant, pi_term * g1)
        assert SPECS.check(loop).met and time_to_reach(loop) < 0.015


def test_the_loop_task():
    explorer = pgd_loop_explorer()
    assert not readout(explorer, "Overshoot").ok
    assert float(readout(explorer, "Lead").text.split()[-1]) > 40
    explorer.set(zeta_z=2.5, split=0.25)
    assert all(r.ok is None or r.ok for r in explorer.readouts)
    for shape in ({}, {"zeta_z": 1, "split": 0.5}):
        explorer.set(crossover=25, **shape)
        report = explorer.design.report
        assert not report.stable and pytest.approx((25, 75)) in report.gain_crossovers
