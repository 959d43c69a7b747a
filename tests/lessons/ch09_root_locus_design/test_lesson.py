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


def by_hand(plant, target, zero):
    """The plant's angle, the deficiency, the zero's and the pole's angles, p and K."""
    there = ctl.system(plant)(target)
    angle = np.angle(there, deg=True) - 360
    from_zero = np.angle(target + zero, deg=True)
    from_pole = from_zero + 180 + angle
    pole = -target.real + target.imag / np.tan(np.radians(from_pole))
    gain = abs((target + pole) / (target + zero) / there)
    return angle, -180 - angle, from_zero, from_pole, pole, gain


def test_the_target_and_gain_alone():
    assert round(-np.log(0.2) / np.hypot(np.pi, np.log(0.2)), 3) == 0.456
    assert (round(abs(-4 + 7j), 2), round(4 / abs(-4 + 7j), 3)) == (8.06, 0.496)
    assert round(ctl.Loop(MOTOR, 36).step().overshoot_pct) == 77
    assert np.abs(-4 + 7j + np.array([0, 1, 2])).round(3).tolist() == [8.062, 7.616, 7.28]
    assert round(np.hypot(5.27, 7), 2) == 8.76


@pytest.mark.parametrize(
    ("plant", "target", "row", "overshoot"),
    [
        (MOTOR, -4 + 7j, (-232.9, 52.9, 105.9, 53.0, 9.27, 73.9), 26),
        (MOTOR, -6 + 6j, (-264.8, 84.8, 123.7, 38.9, 13.4, 87.8), 16),
        ("20/(s(s + 2)(s + 10))", -2 + 3.464j, (-233.4, 53.4, 90, 36.6, 6.67, 10.1), 15),
    ],
)
def test_each_worked_lead(plant, target, row, overshoot):
    assert by_hand(plant, target, 2) == pytest.approx(row, abs=0.05)
    loop = ctl.Loop(plant, f"{row[5]}(s + 2)/(s + {row[4]})")
    assert round(loop.step().overshoot_pct) == overshoot


@pytest.mark.parametrize(
    ("zero", "row"),
    [
        (1, (8, 65, -1, 8.1, 17)),
        (2, (9.27, 73.9, -2.27, 15.9, 26)),
        (5, (16.7, 126, -9.67, 37.7, 36)),
    ],
)
def test_three_leads_for_one_target(zero, row):
    pole, gain = by_hand(MOTOR, -4 + 7j, zero)[4:]
    loop = ctl.Loop(MOTOR, f"{gain}(s + {zero})/(s + {pole})")
    third, kv = loop.poles.real.sum() + 8, loop.report.error_constant
    assert (pole, gain, third, kv) == pytest.approx(row[:4], rel=0.004)
    assert round(loop.step().overshoot_pct) == row[4]


@pytest.mark.parametrize(
    ("lead", "overshoot", "rise"),
    [
        ("87.8(s + 2)/(s + 13.4)", 15.7, 0.199),
        ("91(s + 2)/(s + 13)", 16.9, 0.189),
        ("91(s + 1)/(s + 13)", 5.4, 0.217),
        ("455(s + 2)/(s + 13)", 42.5, 0.06),
    ],
)
def test_the_quoted_responses(lead, overshoot, rise):
    step = ctl.Loop(MOTOR, lead).step()
    assert (round(step.overshoot_pct, 1), round(step.rise_time, 3)) == (overshoot, rise)


def test_the_print_head():
    assert np.abs(-2 + 3.464j + np.array([10, 6.665])) == pytest.approx([8.718, 5.81], abs=0.002)
    loop = ctl.Loop("20/(s(s + 2)(s + 10))", "10.15(s + 2)/(s + 6.67)")
    assert (loop.poles.real.min(), loop.report.error_constant) == pytest.approx(
        (-12.67, 3.04), abs=0.005
    )


def test_which_form_each_explorer_uses():
    lead, lag, s = ctl.Lead(1, 12), ctl.Lag(0.2, 0.04), 1 + 2j
    wanted = ctl.system("30(s + 1)(s + 0.2)/((s + 12)(s + 0.04))")(s)
    for opened, gain in ((ctl.root_locus_explorer, 30), (ctl.design_studio, 2.5)):
        assert opened(MOTOR, gain=gain, sections=[lead, lag]).controller(s) == pytest.approx(wanted)


def test_the_worked_lags():
    arrows = -5.81 + 6.52j + np.array([0.2, 0.04])
    assert np.abs(arrows).round(2).tolist() == [8.6, 8.71]
    assert np.angle(arrows, deg=True).round(1).tolist() == [130.7, 131.5]
    assert np.angle(-2 + 2j + np.array([0.2, 0.037]), deg=True).round(1).tolist() == [132, 134.5]
    plain, lagged = (ctl.Loop("2/((s + 1)(s + 3))", C) for C in (2.5, "2.5(s + 0.2)/(s + 0.037)"))
    assert np.sort(plain.poles) == pytest.approx([-2 - 2j, -2 + 2j])
    assert [loop.step().final_value for loop in (plain, lagged)] == pytest.approx(
        [0.625, 0.9], abs=0.001
    )


def test_the_lag_answer():
    explorer = lag_section_explorer(ratio=5, zero=0.27)
    assert not all_met(explorer)
    explorer.set(zero=0.25)
    error = explorer.scenes[2].items[-1]
    assert np.interp(20, error.x, error.y) == pytest.approx(1 / 70, rel=0.05)
    explorer.set(zero=0.01)
    assert round(explorer.scenes[2].items[-1].y[-1], 3) == 0.045


def test_the_answers_of_going_further():
    notch = notch_section_explorer(w=50.5)
    assert value(notch, "Resonance decays") > 0.5
    notch.set(w=60)
    assert value(notch, "Resonance decays") == 0.65
    notch.set(resonance=65)
    assert (round(value(notch, "Departure")), value(notch, "Resonance decays")) == (6, 0.44)
    step = two_loops_explorer(ka=14, kt=4.3).design.step()
    assert (round(step.overshoot_pct, 1), round(step.rise_time, 3)) == (4.3, 0.575)
    flight = pitch_autopilot_explorer(gain=1.5, lead=True, trim=True)
    flight.set(ki=0.3)
    assert value(flight, "Unloading") == 17.5


def test_the_cancelled_pole_shows_only_after_a_disturbance():
    G, C, s = ctl.system(MOTOR), ctl.system("65(s + 1)/(s + 8)"), 0.3 + 2j
    to_output, pair = G(s) / (1 + C(s) * G(s)), (s + 4) ** 2 + 49
    assert C(s) * to_output == pytest.approx(65 / pair)
    assert to_output == pytest.approx((s + 8) / ((s + 1) * pair))
