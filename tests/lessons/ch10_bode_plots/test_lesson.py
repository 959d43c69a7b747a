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
    assert readout(explorer, "Gain").text.startswith("2 ") and explorer.values["kept"] == ()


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
    assert not readout(explorer, "Gain").ok
    explorer.set(**settings)
    assert readout(explorer, "Gain").ok and readout(explorer, "Phase").ok
    if mystery == "D":
        explorer.set(side=-1)
        assert readout(explorer, "Gain").ok and readout(explorer, "Phase").text == "174.2°"
