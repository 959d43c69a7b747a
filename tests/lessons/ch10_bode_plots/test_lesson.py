"""The numbers and claims in the prose of lesson 10 that no cell prints."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.bode import bode_factors
from ctlteach.lessons.ch10_bode_plots.asymptotes import bode_asymptotes_explorer
from ctlteach.lessons.ch10_bode_plots.mystery import mystery_bode_explorer
from ctlteach.lessons.ch10_bode_plots.sinusoid import sinusoid_explorer
from tests.explorers.driving import drag, readout


def test_the_oven_turns_upside_down():
    ((w, margin),) = ctl.loop_report(ctl.plant("oven")).phase_crossovers
    assert (round(w, 2), round(2 * np.pi / w, 1), round(1 / margin, 3)) == (1.87, 3.4, 0.089)
    assert ctl.frequency_response(ctl.plant("oven"), 3)[1].round(1) == -208.4


@pytest.mark.parametrize("plant", ["oven", "mass on a spring", "pipe with dead time"])
def test_the_experiment_ends_on_the_steady_sinusoid(plant):
    _, steady, output = sinusoid_explorer(plant=plant, w=1.5).scenes[0].items
    assert output.y[0] == pytest.approx(0, abs=1e-9)
    assert output.y[-40:] == pytest.approx(steady.y[-40:], abs=0.01)


def test_points_are_kept_until_the_plant_changes():
    explorer = sinusoid_explorer()
    explorer.press("keep")
    drag(explorer, "frequency", 1.87, 0)
    assert readout(explorer, "Phase").text == "-180°" and explorer.values["kept"][-1] == 1
    explorer.set(plant="mass on a spring", w=1)
    assert readout(explorer, "Magnitude").text.startswith("2 ") and explorer.values["kept"] == ()


def test_the_worked_sketch():
    factors = bode_factors("2000(s + 0.5)/(s(s + 10)(s + 50))")
    assert [factor.text for factor in factors[:3]] == ["2/s", "1 + s/0.5", "1/(1 + s/10)"]
    db = sum(factor.asymptotes(np.array([0.5, 10, 50]))[0] for factor in factors)
    assert 10 ** (db / 20) == pytest.approx([4, 4, 0.8])


def test_the_resonance_stands_fourteen_decibels_above_the_line():
    explorer = bode_asymptotes_explorer(plant="10/(s(s^2 + 0.4s + 4))")
    assert readout(explorer, "Largest error").text.startswith("14.0 dB")


def test_the_flexible_satellite_and_the_lead():
    satellite = "0.01(s^2 + 0.01s + 1)/(s^2 (s^2/4 + 0.01s + 1))"
    assert ctl.frequency_response(satellite, [0.3, 1.5, 8])[1] == pytest.approx(
        [-180, 0, -180], abs=3
    )
    gain, phase = ctl.frequency_response("10(s + 1)/(s + 10)", [0, 3, 3.16228, 3.3, 1e6])
    assert gain[[0, -1]] == pytest.approx([1, 10])
    assert phase.max() == phase[2] == pytest.approx(54.9032, abs=1e-4)


@pytest.mark.parametrize(
    ("mystery", "settings"),
    [
        ("A", {"gain": 19, "pole": 0.42}),
        ("B", {"gain": 4.2, "integrators": 1, "side": -1, "zero": 0.31, "pole": 8.3}),
        ("C", {"gain": 2, "pole": 0.52, "pair": True, "wn": 6.03, "zeta": 0.11}),
        ("D", {"gain": 3.1, "side": 1, "zero": 5.2, "pole": 0.2}),
    ],
)
def test_each_mystery_can_be_matched_by_hand(mystery, settings):
    explorer = mystery_bode_explorer(mystery=mystery)
    assert not readout(explorer, "Magnitude").ok
    explorer.set(**settings)
    assert readout(explorer, "Magnitude").ok and readout(explorer, "Phase").ok
    if mystery == "D":
        explorer.set(side=-1)
        assert readout(explorer, "Magnitude").ok and readout(explorer, "Phase").text == "174.2°"


SKETCHED = "400(s + 10)/(s(s + 2)(s + 100))"


def lines(system, w, ramp=5):
    return sum(np.array(f.asymptotes(np.array(w, float), ramp)) for f in bode_factors(system))


def test_the_oven_and_the_spring_by_hand():
    factors = 1 + np.array([2j, 1j, 0.5j])
    assert np.abs(factors).round(3).tolist() == [2.236, 1.414, 1.118]
    assert np.angle(factors, deg=True).round(1).tolist() == [63.4, 45, 26.6]
    assert round(5 * abs(ctl.plant("oven")(1j)), 2) == 1.41
    assert round(np.angle(ctl.plant("oven")(3j), deg=True), 1) == 151.6
    assert sinusoid_explorer(w=1.87).readouts[1].text == "0.089 (-21 dB)"
    spring = sinusoid_explorer(plant="mass on a spring", w=1.32)
    assert not readout(spring, "Magnitude").text.startswith("0.")
    spring.set(w=1.33)
    assert readout(spring, "Magnitude").text.startswith("0.")


def test_the_errors_of_one_poles_lines():
    w = np.geomspace(0.01, 100, 4001)
    phase = ctl.frequency_response("1/(s + 1)", w)[1]
    assert [round(np.abs(lines("1/(s + 1)", w, r)[1] - phase).max()) for r in (5, 10)] == [11, 6]
    assert round(90 / np.log10(25), 1) == 64.4
    db = 20 * np.log10(ctl.frequency_response("1/(s + 1)", [0.5, 1, 2])[0])
    assert (db - lines("1/(s + 1)", [0.5, 1, 2])[0]).round().tolist() == [-1, -3, -1]


def test_the_worked_magnitude_and_phase():
    assert lines(SKETCHED, [1, 2, 10, 100])[0].round().tolist() == [26, 20, -8, -28]
    fifth = lines(SKETCHED, [0.4, 2, 10, 20, 50, 500])[1]
    assert fifth.round(1).tolist() == [-90, -135, -135, -115.6, -115.6, -180]
    decade = lines(SKETCHED, [0.2, 1, 10, 20, 100, 1000], 10)[1]
    assert decade.round(1).tolist() == [-90, -121.5, -121.5, -135, -135, -180]
    w = np.geomspace(0.01, 1e4, 3000)
    exact = ctl.frequency_response(SKETCHED, w)[1]
    assert all(np.abs(lines(SKETCHED, w, ramp)[1] - exact).max() < 14 for ramp in (5, 10))
    assert ctl.frequency_response(SKETCHED, 10)[1].round(1) == -129.4


def test_the_worked_resonance_and_its_peak():
    assert lines("32/(s(s^2 + 2s + 16))", [4])[0].round() == -6
    assert ctl.system("32/(s(s^2 + 2s + 16))")(4j) == pytest.approx(-1)
    w = np.linspace(0.9, 1, 101)
    magnitude = ctl.frequency_response("1/(s^2 + 0.4s + 1)", w)[0]
    assert (magnitude.max().round(2), w[magnitude.argmax()].round(2)) == (2.55, 0.96)


def test_the_non_minimum_phase_examples():
    cases = {
        "(4 - s) exp(-0.1s)/(s(s + 2))": (6, -252.3),
        "(4 + s)/(s(s + 2))": (6, -105.3),
        "5(1 - s/40)/(s(1 + s/2))": (10, -182.7),
    }
    for system, (w, phase) in cases.items():
        assert ctl.frequency_response(system, w)[1].round(1) == phase
    assert lines("5(1 - s/40)/(s(1 + s/2))", [0.1, 2, 40])[0].round().tolist() == [34, 8, -44]


def test_the_error_constant_by_eye():
    magnitude = ctl.frequency_response("10/(s(s + 1))", [0.01, 1])[0]
    assert magnitude == pytest.approx([1000, 7.07], rel=1e-3)


def test_the_identified_resonance_and_the_phase_at_the_breaks():
    magnitude, phase = ctl.frequency_response("2/((s/8)^2 + 0.2(s/8) + 1)", [0.01, 8])
    assert (20 * np.log10(magnitude)).round().tolist() == [6, 20] and round(phase[1]) == -90
    halfway = ctl.frequency_response("5(1 - s/40)/(s(1 + s/2))", [2, 40])[1]
    assert halfway == pytest.approx([-135, -225], abs=3)


def test_the_small_readings_and_conversions():
    assert np.log10([2, 3, 5]).round(1).tolist() == [0.3, 0.5, 0.7]
    assert (round(np.log10(25), 3), round(90 / np.log10(25), 1)) == (1.398, 64.4)
    assert (round(2 * np.pi * 2, 1), round(20 * np.log10(2 / 0.5))) == (12.6, 12)
    level, falling = "20/(s + 1)", "2(s + 10)/(10s^2)"
    heights = [ctl.frequency_response(L, 0.1)[0].item() for L in (level, falling)]
    assert (20 * np.log10(heights)).round().tolist() == [26, 46]
    assert [ctl.loop_report(L).error_constant for L in (level, falling)] == pytest.approx([20, 2])
