"""The numbers and claims in the prose of the Nichols lab that no cell prints."""

import math

import ctlteach as ctl
from ctlteach.design.emulation import Emulated
from ctlteach.lessons.lab_maglev_nichols.levitator_shaping import levitator_shaping_explorer
from ctlteach.lessons.lab_maglev_nichols.peak_bounds import peak_bounds
from ctlteach.lessons.lab_maglev_nichols.prototype_bounds import prototype_bounds_explorer
from tests.explorers.driving import readout

REDESIGN = {
    "gain": 10,
    "sections": [ctl.Integrator(), ctl.Lead(15, 900), ctl.Lead(30, 900), ctl.Lead(400, 3200)],
}


def all_met(explorer):
    return all(r.ok is None or r.ok for r in explorer.readouts)


def test_the_hand_work():
    zeta, wn, *_ = peak_bounds(25, 0.015)
    assert (round(zeta, 3), round(math.pi - math.acos(zeta), 3), round(wn)) == (0.404, 1.986, 145)
    assert round(1000 * math.log(2) / max(ctl.plant("levitator").poles().real)) == 23


def test_a_guaranteed_margin_of_55_degrees_is_within_reach_whatever_the_rise_time():
    for rise in (5, 50):
        explorer = prototype_bounds_explorer(overshoot=12, rise=rise)
        assert round(float(readout(explorer, "Guaranteed").text[:-1])) == 55


def test_too_little_gain_drops_the_ball_even_where_the_contours_are_cleared():
    explorer = levitator_shaping_explorer()
    assert all_met(explorer)
    explorer.set(gain=17)
    assert not readout(explorer, "Mt").ok and explorer.design.report.stable
    explorer.set(gain=0.64)
    report = explorer.design.report
    assert not report.stable and report.ms < 1.65 and report.mt < 1.35


def test_no_gain_saves_the_margins_only_design():
    explorer = levitator_shaping_explorer()
    explorer.press("load_margins")
    assert round(explorer.design.step().overshoot_pct) == 41
    for gain in range(10, 250, 5):
        explorer.set(gain=gain)
        assert not readout(explorer, "Mt").ok


def test_one_sample_late_breaks_the_bound():
    explorer = levitator_shaping_explorer(form="Tustin")
    prompt = explorer.design.report.phase_margin
    explorer.set(late=True)
    report = explorer.design.report
    assert (round(report.mt, 3), round(prompt - report.phase_margin)) == (1.368, 11)


def test_matching_at_100_raises_the_gains():
    explorer, lifts = levitator_shaping_explorer(), []
    for button in ("load_chart", "load_margins"):
        explorer.press(button)
        low, at_100 = (
            Emulated(1, explorer.controller, 0.001, "modified matched", match_at=s).parts[1].gain
            for s in (None, 100)
        )
        lifts.append(round(100 * (at_100 / low - 1), 1))
    assert lifts == [8.8, 6.4]


def test_the_design_task_can_be_met_and_does_not_start_so():
    explorer = levitator_shaping_explorer(form="matched")
    assert not all_met(explorer)
    quick = explorer.design.step(0.02).settling_time
    explorer.set(**REDESIGN)
    assert all_met(explorer)
    assert [round(t, 2) for t in (quick, explorer.design.step(0.02).settling_time)] == [0.08, 0.15]
    explorer.set(form="Tustin", late=True)
    assert all_met(explorer)
