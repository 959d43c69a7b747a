"""The numbers and claims in the prose of lesson 17 that no cell prints."""

import cmath
import math

import control
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.sampled import held_response
from ctlteach.design.discretise import METHODS
from ctlteach.lessons.ch17_digital_control.aliasing import aliasing_explorer
from ctlteach.lessons.ch17_digital_control.pole_map import pole_map_explorer
from ctlteach.lessons.ch17_digital_control.sample_time import sample_time_explorer
from ctlteach.lessons.ch17_digital_control.z_locus import z_locus_explorer
from tests.explorers.driving import drag, readout


def figure(explorer, label):
    return float(readout(explorer, label).text.split()[0].rstrip("°"))


def test_the_dc_gain_is_at_one():
    assert ctl.step_report(control.tf([0.58, 0.58], [1, 0.16], 1)).final_value == pytest.approx(1)


def test_reading_a_pole():
    explorer = pole_map_explorer(dt=0.1)
    drag(explorer, "pole in z", 0.6, 0.3)
    s = explorer.design
    assert np.round([s.real, s.imag, abs(s)], 2).tolist() == [-3.99, 4.64, 6.12]
    assert (figure(explorer, "|z|"), round(figure(explorer, "ζ"), 2)) == (0.671, 0.65)
    explorer = pole_map_explorer()
    drag(explorer, "pole in z", -0.8, 0)
    assert figure(explorer, "Samples a cycle") == 2


def test_the_opening_puzzle_and_the_sample_time_task():
    explorer = sample_time_explorer()
    assert readout(explorer, "Continuous").text == "53.5°, 18.4 %"
    assert [round(figure(explorer, name)) for name in ("Overshoot", "Phase")] == [35, 40]
    explorer.set(late=True)
    assert (39.7 - figure(explorer, "Phase")) / (53.5 - 39.7) == pytest.approx(2, abs=0.05)
    explorer.set(late=False, dt=0.048)
    assert 24 < figure(explorer, "Overshoot") < 25
    explorer.set(dt=0.4)
    assert not explorer.design.report.stable
    explorer.set(dt=0.025)
    assert explorer.design.run.samples[:4].round(3).tolist() == [0, 0.014, 0.053, 0.112]


@pytest.mark.parametrize("method", METHODS)
def test_the_equivalents_agree_below_a_fifth_of_the_sample_rate(method):
    dt, w = 2 * math.pi / 75, np.linspace(0.1, 15, 30)
    ratio = ctl.discretise("5/(s+5)", dt, method)(np.exp(1j * w * dt)) * (1 + 1j * w / 5)
    assert np.abs(20 * np.log10(np.abs(ratio))).max() < 1.3
    lag = 0 if method in ("tustin", "matched") else w * dt / 2
    assert np.degrees(np.abs(np.angle(ratio) + lag)).max() < 3


def test_the_aliasing_task():
    explorer = aliasing_explorer()
    assert figure(explorer, "Seen at") == 10
    assert [figure(aliasing_explorer(signal=f), "Seen at") for f in (50, 100)] == [0, 0]
    explorer.set(filtered=True, corner=6)
    assert (figure(explorer, "Seen at"), round(figure(explorer, "Amplitude"), 2)) == (10, 0.1)


def test_each_step_of_the_converter_kicks_the_effort():
    exact = sample_time_explorer(dt=0.025).design.run.effort
    kicks = {
        bits: np.abs(sample_time_explorer(dt=0.025, bits=bits).design.run.effort - exact).max()
        for bits in (6, 8, 10)
    }
    assert kicks[6] == pytest.approx(45.56 * 0.0625, rel=0.35)
    assert kicks[10] < 0.2 < kicks[8]


def test_the_space_station():
    target = cmath.exp(0.3 * complex(-0.7, math.sqrt(0.51)))
    assert target == pytest.approx(0.792052 + 0.172336j, abs=1e-6)
    held = ctl.discretise("1/s^2", 1, "zoh")
    assert ctl.stable_gains(held) == ()
    assert round(2 * math.pi / ctl.loop_report("0.81(s + 0.2)/(s^2 (s + 2))").bandwidth) == 9
    lead = -target / held(target)  # This is K (z - zero) at the target.
    gain = lead.imag / target.imag
    assert np.round([gain, target.real - lead.real / gain], 2).tolist() == [0.36, 0.85]


@pytest.mark.parametrize(
    ("controller", "wanted"),
    [
        (ctl.system("0.81(s+0.2)/(s+2)"), (0.705038, 0.324009)),
        (control.tf([0.389, -0.389 * 0.82], [1, -0.135], 1), (0.644695, 0.440789)),
        (ctl.discretise("0.81(s+0.2)/(s+2)", 1, "matched"), (0.636783, 0.435363)),
        (control.tf([0.374, -0.374 * 0.85], [1, 0], 1), (0.733088, 0.305575)),
    ],
)
def test_the_stations_damping(controller, wanted):
    plant = ctl.discretise("1/s^2", 1, "zoh") if controller.dt else "1/s^2"
    pole = max(ctl.Loop(plant, controller).poles, key=np.imag)
    s = np.log(pole) if controller.dt else pole
    assert (-s.real / abs(s), abs(s)) == pytest.approx(wanted, rel=1e-5)


def test_the_locus_task():
    explorer = z_locus_explorer()
    assert not readout(explorer, "Least damping").ok
    drag(explorer, "controller zero", 0.845, 0.2)
    assert all(r.ok is None or r.ok for r in explorer.readouts)
    explorer.set(gain=2.5, zero=0.6, pole=-0.75)
    assert readout(explorer, "Poles").text == "0, 0, 0"
    assert np.abs(explorer.design.curve("effort")(np.arange(5.0))[0]).max() > 3


def test_the_ripple_between_perfect_samples():
    held = ctl.discretise(ctl.plant("motor"), 1, "zoh")
    assert np.round([held.num[0][0][0], *held.zeros().real], 3).tolist() == [0.368, -0.718]
    cancelling = control.tf([1, -0.368], [0.368, 0.368 * 0.718], 1)
    run = held_response(ctl.plant("motor"), cancelling, 8, between=100)
    assert run.samples[1:] == pytest.approx(1, abs=1e-3)
    assert round(100 * (run.y.max() - 1)) == 36


def test_either_pole_of_a_pair_opens_the_map():
    assert pole_map_explorer(pole=-1 - 2j).design == -1 + 2j


@pytest.mark.parametrize(
    ("specs", "drawn"), [(None, [0.7]), (ctl.Specs(damping=0.5), [0.5]), (ctl.Specs(ms=2), [])]
)
def test_a_spiral_is_drawn_only_for_a_damping_that_was_asked(specs, drawn):
    items = z_locus_explorer(specs=specs).scenes[0].items
    edges = [i for i in items if isinstance(i, ctl.Curve) and i.style == "forbidden"]
    poles = [np.log(edge.x + 1j * edge.y) for edge in edges]
    assert [(-s.real / np.maximum(abs(s), 1e-300))[0] for s in poles] == pytest.approx(drawn)


def test_the_continuous_effort_stays_in_its_frame():
    assert sample_time_explorer().scenes[1].y.high > 50
