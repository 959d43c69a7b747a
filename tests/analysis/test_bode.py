"""Sinusoids, straight-line factors and the gain-phase integral."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.bode import bode_factors, phase_from_gain, sine_response

W = np.geomspace(1e-4, 1e4, 401)


@pytest.mark.parametrize("delay", [0, 0.7])
def test_the_sine_response_of_a_lag(delay):
    t = np.linspace(0, 9, 50)
    late = np.maximum(t - delay, 0)
    by_hand = (2 * np.exp(-late) + np.sin(2 * late) - 2 * np.cos(2 * late)) / 5
    assert sine_response(ctl.system("1/(s+1)", delay=delay), 2, t) == pytest.approx(by_hand)


@pytest.mark.parametrize(
    "plant",
    ["2000(s+0.5)/(s(s+10)(s+50))", "10(s-1)/(s+10)", "s^2/((s-2)(s^2-s+9))", "1/(s^2(s+1)^3)"],
)
def test_factors_multiply_back_and_their_lines_meet_the_curve_at_both_ends(plant):
    factors = bode_factors(plant)
    texts = "*".join(f"({factor.text})" for factor in factors)
    assert ctl.system(texts)(2j) == pytest.approx(ctl.system(plant)(2j), rel=0.01)
    gain, phase = ctl.frequency_response(plant, W)
    assert sum(ctl.frequency_response(f.model, W)[1] for f in factors) == pytest.approx(phase)
    db, degrees = np.sum([factor.asymptotes(W[[0, -1]]) for factor in factors], axis=0)
    assert db == pytest.approx(20 * np.log10(gain[[0, -1]]), abs=0.01)
    assert degrees == pytest.approx(phase[[0, -1]], abs=0.5)


def test_the_phase_line_runs_from_a_fifth_of_the_corner_to_five_times_it():
    _, phase = bode_factors("1/(s+2)")[1].asymptotes(np.array([0.4, 2, 10]))
    assert phase == pytest.approx([0, -45, -90])


def test_dead_time_has_no_straight_line():
    with pytest.raises(ValueError, match="dead time"):
        bode_factors("exp(-s)/s")


def test_gain_fixes_the_phase_of_the_minimum_phase_twin():
    gain, _ = ctl.frequency_response("(1-s)exp(-s)/(s(s^2+3s+9))", W)
    _, phase = ctl.frequency_response("(1+s)/(s(s^2+3s+9))", W)
    assert phase_from_gain(W, gain) == pytest.approx(phase, abs=0.2)
