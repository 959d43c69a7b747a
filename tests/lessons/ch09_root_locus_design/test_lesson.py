"""The numbers and claims in the prose of lesson 09 that no cell prints."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.lessons.ch09_root_locus_design.autopilot import pitch_autopilot_explorer
from ctlteach.lessons.ch09_root_locus_design.lag_section import lag_section_explorer
from ctlteach.lessons.ch09_root_locus_design.notch_section import notch_section_explorer
from ctlteach.lessons.ch09_root_locus_design.two_loops import two_loops_explorer
from tests.explorers.driving import drag, readout, send_move

MOTOR = "1/(s(s + 1))"


def all_met(explorer):
    return all(r.ok for r in explorer.readouts if r.ok is not None)


def value(explorer, label):
    return float(readout(explorer, label).text.split()[0].rstrip("°"))


def curves(scene):
    return {item.label: item.y for item in scene.items}


def test_the_lead_by_hand():
    angles = np.degrees(np.angle(-4 + 7j + np.array([0, 1, 2])))
    assert angles.round(1).tolist() == [119.7, 113.2, 105.9]
    assert round(ctl.Loop(MOTOR, "73.9(s + 2)/(s + 9.27)").step().overshoot_pct) == 26


def test_the_lead_task_and_the_exact_cancellation():
    specs = ctl.Specs(overshoot_pct=20, rise_time=0.3, effort=100)
    assert specs.check(ctl.Loop(MOTOR, "91(s + 2)/(s + 13)")).met
    zeta = 13 / (2 * np.sqrt(91))
    overshoot = ctl.Loop(MOTOR, "91(s + 1)/(s + 13)").step().overshoot_pct
    assert overshoot == pytest.approx(100 * np.exp(-np.pi * zeta / np.sqrt(1 - zeta**2)))


def test_the_op_amp_is_a_lead():
    r1, r2, c, s = 5e4, 1e4, 1e-5, 1 + 3j
    z, p = 1 / (r1 * c), (r1 + r2) / (r1 * c * r2)
    assert (r1 + r2) / (r2 + 1 / (1 / r1 + c * s)) == pytest.approx(p / z * (s + z) / (s + p))


def test_the_lag_task():
    explorer = lag_section_explorer(ratio=5)
    assert not all_met(explorer)
    drag(explorer, "lag zero", -0.25, 0)
    assert all_met(explorer)
    assert explorer.scenes[2].items[-1].y[-1] == pytest.approx(1 / 70, rel=1e-3)
    explorer.set(zero=0.01)
    assert all_met(explorer) and explorer.scenes[2].items[-1].y[-1] > 3 / 70


def test_the_notch_on_either_side():
    explorer = notch_section_explorer(w=45)
    assert round(value(explorer, "Departure")) == 8 and value(explorer, "Resonance decays") < 0.5
    drag(explorer, "notch zero", 0, 60)
    assert value(explorer, "Departure") == -158 and value(explorer, "Resonance decays") > 0.5
    assert explorer.design.step().overshoot_pct == pytest.approx(30.77, abs=0.01)
    explorer.set(resonance=65)
    assert abs(value(explorer, "Departure")) < 10 and explorer.design.report.stable
    explorer.set(resonance=50, notched=False)
    assert value(explorer, "Resonance decays") == 0.29


def test_each_locus_drags_its_own_gain_and_both_are_needed():
    explorer = two_loops_explorer()
    assert value(explorer, "Least damping") == 0.5
    for kt in np.geomspace(0.05, 8, 20):
        explorer.set(kt=kt)
        assert not all_met(explorer)

    def drag_pole(panel, x, y):
        scene = explorer.scenes[panel]
        send_move(explorer, panel, list(scene.items).index(scene.handles[0]), x, y)

    explorer.set(kt=1)
    drag_pole(1, -1, np.sqrt(13))
    assert (explorer.values["ka"], explorer.values["kt"]) == pytest.approx((14, 1), rel=0.01)
    drag_pole(0, -2.65, 2.64)
    assert (explorer.values["ka"], explorer.values["kt"]) == pytest.approx((14, 4.3), rel=0.01)
    assert all_met(explorer)


def test_gain_alone_never_damps_the_aircraft():
    assert round(2.5 / np.sqrt(40), 3) == 0.395
    plant = ctl.plant("aircraft pitch")
    for gain in np.geomspace(1e-3, 100, 30):
        assert not ctl.Specs(damping=0.4).check(ctl.Loop(plant, gain)).met


def test_the_autopilot_sags_and_the_tab_takes_the_load():
    explorer = pitch_autopilot_explorer(gain=1.5, lead=True)
    assert all_met(explorer)
    y = explorer.design.curve()(np.linspace(0.25, 1, 200))[0]
    assert round(y.min(), 2) == 0.75
    assert curves(explorer.scenes[2])["elevator"][-1] == pytest.approx(-0.963, abs=1e-3)
    explorer.set(trim=True, ki=0.3)
    assert all_met(explorer) and value(explorer, "Unloading") < 20
    ends = {name: values[-1] for name, values in curves(explorer.scenes[2]).items()}
    assert ends == pytest.approx({"pitch": 0, "elevator": 0, "tab": -1}, abs=1e-3)


def test_the_autopilot_without_its_tab_ends_short():
    loop = ctl.system("1.5(s + 3)/(s + 20)") * ctl.plant("aircraft pitch")
    assert round(ctl.feedback(loop).dcgain(), 3) == 0.963
