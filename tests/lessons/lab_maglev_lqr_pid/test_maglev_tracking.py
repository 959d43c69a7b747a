"""The levitator rig, linear and nonlinear, against reference values."""

import math

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.lessons.lab_maglev_lqr_pid.rig import Rig
from ctlteach.lessons.lab_maglev_lqr_pid.tracking import edges, track

RIG = Rig()
DESIGNS = {
    "A": (ctl.lqr_pid(RIG.plant, zeta=1, wn=60, m=0.1), 1),
    "B": (ctl.lqr_pid(RIG.plant, zeta=0.8, wn=40, m=3), 0.5),
}
# IAE, ISE, ITAE, ITSE, least and greatest voltage
TRACKING = {
    ("A", "square"): (0.740209, 0.610776, 1.46522, 1.20075, -24, 24),
    ("A", "sine"): (0.34271, 0.0361168, 0.699717, 0.074765, 7.65532, 11.2208),
    ("A", "ramp"): (0.278577, 0.0302876, 0.563032, 0.0624502, 7.01845, 11.8658),
    ("B", "square"): (0.523092, 0.671446, 0.990524, 1.30814, -24, 24),
    ("B", "sine"): (0.535004, 0.088427, 1.07269, 0.177724, 7.8142, 11.0595),
    ("B", "ramp"): (0.509559, 0.0674304, 1.02455, 0.135925, 7.46617, 11.4215),
}


def test_the_linear_model():
    assert (RIG.current, RIG.feedforward) == pytest.approx((0.857575, 142.929), rel=1e-5)
    assert RIG.current * RIG.resistance == pytest.approx(9.43332, rel=1e-5)
    assert RIG.plant.num[0][0] == pytest.approx([-22.8785], rel=1e-5)
    assert RIG.plant.den[0][0] == pytest.approx([1, 0, -3270])
    assert RIG.plant.poles().real.max() == pytest.approx(57.1839, rel=1e-5)


@pytest.mark.parametrize(
    "name, gain, phases, peaks",
    [
        (
            "A",
            (108.36541, 42.221304),
            (14.460229, 0.45818853, 641.95022, 9.8590427),
            (1.4811336, 1.885923),
        ),
        (
            "B",
            (140.0602, 39.128215),
            (34.777825, 0.40573075, 631.63781, 7.5335027),
            (1.6216343, 1.8251281),
        ),
    ],
)
def test_the_loop_with_its_lags(name, gain, phases, peaks):
    report = ctl.Loop(RIG.plant, DESIGNS[name][0].controller, RIG.lags).report
    assert report.stable and (report.open_loop_rhp, report.closed_loop_rhp) == (1, 0)
    assert np.ravel(report.gain_crossovers) == pytest.approx(gain, rel=1e-5)
    assert np.ravel(report.phase_crossovers) == pytest.approx(phases, rel=1e-5)
    assert (report.ms, report.mt) == pytest.approx(peaks, rel=1e-5)


@pytest.mark.parametrize(
    "scale, ideal, lagged",
    [
        (1, [-134.664, 0.588478, 18.9965], 20.1601),
        (1000, [-115073, -2.78309 - 2.3101j, -2.78309 + 2.3101j], 1445.67),
    ],
)
def test_the_published_gains_do_not_hold_this_rig(scale, ideal, lagged):
    published = -scale * ctl.system([5.03, 28.14, 65.8], [1, 0])
    assert np.sort(ctl.Loop(RIG.plant, published).poles) == pytest.approx(ideal, rel=1e-4)
    assert ctl.Loop(RIG.plant, published, RIG.lags).poles.real.max() == pytest.approx(lagged, 1e-5)


@pytest.mark.parametrize("name, wave", TRACKING)
def test_tracking(name, wave):
    flight = track(RIG, *DESIGNS[name], wave)
    found = (*flight.indices().values(), flight.voltage.min(), flight.voltage.max())
    assert flight.lost_at is None and found == pytest.approx(TRACKING[name, wave], rel=1e-3)


@pytest.mark.parametrize(
    "name, timed, extremes",
    [
        ("A", (12.3962, 0.435548, 12.4203, 0.40585), (4.75208, 7.24841, 1.26416)),
        ("B", (1.09379, 0.0844328, 0.541684, 0.0872517), (4.97812, 7.01083, 1.20641)),
    ],
)
def test_edges(name, timed, extremes):
    found = edges(RIG, *DESIGNS[name])
    assert np.ravel(found) == pytest.approx(timed, rel=0.005)
    gaps = 5 - 0.02 * found[0].overshoot_pct, 7 + 0.02 * found[1].overshoot_pct
    assert gaps == pytest.approx(extremes[:2], rel=1e-4)
    assert track(RIG, *DESIGNS[name]).current.max() == pytest.approx(extremes[2], rel=0.01)


@pytest.mark.parametrize(
    "settings, a, b",
    [
        ({"supply": (0, 24)}, 19.7, 1.1),
        ({"extra_mass": 0.1}, 16.7, 1.7),
        ({"supply": (-15, 15)}, None, 11.4),
    ],
)
def test_the_worst_overshoot_on_a_worse_rig(settings, a, b):
    found = [edges(Rig(**settings), *DESIGNS[name]) for name in "AB"]
    worst = [timed and max(edge.overshoot_pct for edge in timed) for timed in found]
    assert worst == pytest.approx([a, b], abs=0.1)


def test_faster_lags_take_shorter_steps():
    quick = Rig(current_bandwidth=8000, filter_hz=900)
    assert track(quick, *DESIGNS["A"], "sine").indices()["IAE"] < 0.5


def test_a_lost_ball_ends_on_the_lower_stop_with_the_coil_off():
    flight = track(RIG, DESIGNS["B"][0], 1)
    assert 0 < flight.lost_at < 2 and edges(RIG, DESIGNS["B"][0], 1) is None
    assert RIG.stops[0] <= flight.gap.min() and flight.gap[-1] == flight.gap.max() == RIG.stops[1]
    assert not flight.voltage[flight.t > flight.lost_at + 0.001].any()


@pytest.mark.parametrize(
    "settings",
    [
        {"mass": 0},
        {"gap": 6},
        {"km": math.nan},
        {"supply": (5, -5)},
        {"supply": 24},
        {"extra_mass": -1},
    ],
)
def test_an_impossible_rig_is_refused(settings):
    with pytest.raises(ValueError, match="Give"):
        Rig(**settings)


@pytest.mark.parametrize("settings", [{"wave": "saw"}, {"weight": math.nan}])
def test_an_impossible_run_is_refused(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        track(RIG, DESIGNS["A"][0], **settings)
