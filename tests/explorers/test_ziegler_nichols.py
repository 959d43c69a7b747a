"""The three experiments, performed from what is drawn, as a careful student would."""

import math

import numpy as np
import pytest
from scipy.signal import savgol_filter

import ctlteach as ctl
from ctlteach.models.systems import as_delay_system
from tests.explorers.driving import drag, readout

EXCHANGER = "exp(-5s)/((10s + 1)(60s + 1))"
INTEGRATING, REVERSE = "0.5exp(-s)/(s(2s + 1))", "-2exp(-s)/((4s + 1)(s + 1))"
INVERSE, UNSTABLE = "(1 - 2s)/(s + 1)^3", "exp(-0.2s)/(s - 1)"
PLANTS = [EXCHANGER, INTEGRATING, REVERSE, INVERSE, UNSTABLE]


def chart(explorer, window=0):
    """The visible part of the record; `window` smooths it, as the eye does."""
    scene = explorer.scenes[0]
    curve = next(item for item in scene.items if getattr(item, "label", "") == "measured")
    y = savgol_filter(curve.y, window, 3) if window else curve.y
    return curve.x[curve.x <= scene.x.high], y[curve.x <= scene.x.high]


def draw_tangent(explorer, window=0):
    t, y = chart(explorer, window)
    slopes = savgol_filter(y, window or 5, 2, deriv=1, delta=t[1])
    k = np.argmax(np.sign(y[-1]) * slopes)
    foot = t[k] - y[k] / slopes[k]
    drag(explorer, "top of the tangent", t[-1], slopes[k] * (t[-1] - foot))
    drag(explorer, "foot of the tangent", foot, 0)


def time_a_cycle(explorer, window=0):
    t, y = chart(explorer, window)
    y = y - (y[len(y) // 2 :].max() + y[len(y) // 2 :].min()) / 2
    rising = np.flatnonzero((y[:-1] < 0) & (y[1:] >= 0))[-2:]
    first, second = t[rising] - y[rising] * t[1] / (y[rising + 1] - y[rising])
    drag(explorer, "first cursor", 0, 0)
    drag(explorer, "second cursor", second, 0)
    drag(explorer, "first cursor", first, 0)


def find_the_edge(explorer, window=0):
    low, high = explorer.values["gain"], explorer.controls["gain"].high
    for _ in range(10):
        explorer.set(gain=math.sqrt(low * high))
        _, middle, late = np.array_split(chart(explorer, window)[1], 3)
        grows = np.ptp(late) > np.ptp(middle) > 0.2
        low, high = (low, explorer.values["gain"]) if grows else (explorer.values["gain"], high)
    time_a_cycle(explorer, window)


def read_the_relay(explorer, window=0):
    time_a_cycle(explorer, window)
    y = chart(explorer, window)[1]
    drag(explorer, "amplitude cursor", 0, np.ptp(y[len(y) // 2 :]) / 2)


@pytest.mark.parametrize("plant", PLANTS[:4])
@pytest.mark.parametrize(
    ("options", "size", "window", "within"),
    [({}, 1, 0, 0.005), ({"limit": 2}, 5, 0, 0.005), ({"noise": 0.02}, 10, 41, 0.08)],
)
def test_a_careful_tangent_gives_r_and_l(plant, options, size, window, within):
    explorer = ctl.ziegler_nichols_explorer(plant, experiment="reaction curve", **options)
    explorer.set(size=size)
    exact = ctl.reaction_curve(plant)
    assert explorer.design.reading != pytest.approx(exact, rel=0.2)
    draw_tangent(explorer, window)
    assert explorer.design.reading == pytest.approx(exact, rel=within)
    assert explorer.design.loop.report.stable


@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize(("noise", "window", "within"), [(0, 0, 0.005), (0.02, 21, 0.03)])
def test_a_careful_search_gives_ku_and_pu(plant, noise, window, within):
    explorer = ctl.ziegler_nichols_explorer(plant, experiment="ultimate gain", noise=noise)
    find_the_edge(explorer, window)
    assert explorer.design.reading == pytest.approx(ctl.ultimate_point(plant), rel=within)
    assert noise or readout(explorer, "Test").text.startswith("sustained")


@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize(("options", "window"), [({}, 0), ({"limit": 4, "noise": 0.01}, 11)])
def test_the_relay_comes_near_the_same_point(plant, options, window):
    explorer = ctl.ziegler_nichols_explorer(plant, experiment="relay", **options)
    explorer.set(amplitude=10)
    read_the_relay(explorer, window)
    gain, period = ctl.ultimate_point(plant)
    # The unstable plant's wave is nearly a triangle, whose fundamental is only 8/π² of its peak.
    share = 8 / math.pi**2 if plant == UNSTABLE else 0.94
    assert explorer.design.reading.gain == pytest.approx(share * gain, rel=0.05)
    assert explorer.design.reading.period == pytest.approx(period, rel=0.08)


def ratio_from_poles(plant, controller):
    poles = ctl.Loop(as_delay_system(plant).pade(7), controller).poles
    pole = max(poles[poles.imag > 0], key=lambda p: p.real)
    return math.exp(2 * math.pi * pole.real / pole.imag)


@pytest.mark.parametrize("plant", [*PLANTS, "exp(-s)/(0.5s + 1)"])
def test_the_decay_ratios_are_those_of_the_dominant_poles(plant):
    gain, period = ctl.ultimate_point(plant)
    explorer = ctl.ziegler_nichols_explorer(plant, experiment="ultimate gain", rule="P")
    for factor, trend in [(0.7, "dies away"), (1.3, "grows"), (1, "sustained")]:
        explorer.set(gain=factor * abs(gain), cursors=(0, period))
        said, ratio = readout(explorer, "Test").text.split(", each swing × ")
        assert said == trend
        assert float(ratio) == pytest.approx(ratio_from_poles(plant, factor * gain), rel=0.02)
    shown = float(readout(explorer, "Decay ratio").text)
    assert shown == pytest.approx(ratio_from_poles(plant, gain / 2), rel=0.06)


def test_a_cycle_that_the_limit_sustains_is_called_out():
    explorer = ctl.ziegler_nichols_explorer(EXCHANGER, experiment="ultimate gain", limit=3)
    assert not explorer.scenes[0].note
    explorer.set(gain=25)
    _, middle, late = np.array_split(chart(explorer)[1], 3)
    assert np.ptp(late) == pytest.approx(np.ptp(middle), rel=0.05)
    assert "clipped" in explorer.scenes[0].note
    assert readout(explorer, "Test without the limit").text.startswith("grows")


def test_an_unstable_plant_opens_on_an_experiment_that_it_has():
    explorer = ctl.ziegler_nichols_explorer(UNSTABLE)
    assert explorer.values["experiment"] == "ultimate gain"
    explorer.set(experiment="reaction curve")
    assert "runs away" in explorer.readouts[-1].text


def test_a_sealed_black_box_shows_neither_plant_nor_exact_values():
    explorer = ctl.ziegler_nichols_explorer(EXCHANGER, black_box=True, can_reveal=False)
    explorer.set(reveal=True)
    assert not any(word in repr(explorer) + explorer.code() for word in ("exact", "exp(", "600"))
    assert not any("exact" in getattr(i, "label", "") for s in explorer.scenes for i in s.items)
    opened = ctl.ziegler_nichols_explorer(EXCHANGER, black_box=True)
    opened.set(reveal=True)
    assert "exact 10.6 s" in repr(opened) and "600" in repr(opened)


def test_the_pasted_code_is_the_detuned_controller():
    explorer = ctl.ziegler_nichols_explorer(EXCHANGER, experiment="ultimate gain", rule="PID")
    explorer.set(gain=10, cursors=(20, 60), detune=0.5)
    assert "ctl.PID(kp=3, ti=20, td=5).system" in explorer.code()
    assert explorer.controller(1j) == pytest.approx(ctl.PID(3, 20, 5).system(1j))
