"""The tour's tasks do what it says, and it leads to every lesson."""

import numpy as np

import ctlteach as ctl
from ctlteach.cli.lessons import all_lessons, find_lesson

PLANT = "10/(s(s + 2)(s + 5))"
SPECS = ctl.Specs(overshoot_pct=10, rise_time=0.6)


def test_gain_alone_cannot_meet_the_studio_task_but_a_lead_can():
    assert not any(SPECS.check(ctl.Loop(PLANT, gain)).met for gain in np.geomspace(0.1, 8, 40))
    assert SPECS.check(ctl.design_studio(PLANT, gain=2.4, sections=[ctl.Lead(1.8, 20)]).design).met


def test_the_tour_links_to_every_lesson():
    tour = find_lesson("0")
    text = tour.read_text(encoding="utf-8")
    assert [
        path.name for path in all_lessons() if path != tour and f"{path.name})" not in text
    ] == []


def test_the_first_task_crosses_the_axis_in_view_and_a_lead_settles_sooner():
    explorer = ctl.root_locus_explorer(PLANT, gain=2, machine="antenna")
    ((w, gain),) = ctl.locus_report(PLANT).axis_crossings
    assert round(gain, 6) == 7 and explorer.scenes[0].y.high > 1.1 * w
    before = explorer.design.step().settling_time
    explorer.set(gain=20, sections=[ctl.Lead(2, 20)])
    assert [round(t, 1) for t in (before, explorer.design.step().settling_time)] == [7.9, 2.2]
