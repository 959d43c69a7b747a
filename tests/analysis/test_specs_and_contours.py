import math

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.contours import contour


@pytest.mark.parametrize("level", [0.05, 0.9, 1, 1.001, 1.65, 8])
def test_contours_are_exact_above_at_and_below_one(level):
    for name in "ST":
        phase, gain = contour(name, level)
        loop = 10 ** (gain / 20) * np.exp(1j * np.radians(phase))
        assert np.abs((1 if name == "S" else loop) / (1 + loop)) == pytest.approx(level)
        reach = 180 if level < 1 else math.degrees(math.asin(1 / level))
        assert [phase.min(), phase.max()] == pytest.approx([-180 - reach, -180 + reach], abs=0.3)


def test_guaranteed_margins():
    margins = ctl.guaranteed_margins(ms=1.646, mt=1.354)
    assert margins == pytest.approx((1.646 / 0.646, 1 - 1 / 1.354, 43.34), rel=1e-3)


def measured(loop, **limits):
    return [outcome.measured for outcome in ctl.Specs(**limits).check(loop).outcomes]


def test_measured_values():
    loop = ctl.Loop("1/(s(s+1))", "10(s/2+1)/(s/10+1)")
    found = measured(
        loop, overshoot_pct=1, kv=1, phase_margin=1, crossover=1, effort=1, load_error=1
    )
    assert found == pytest.approx([18.4095, 10, 53.55, 4.785, 50, 0.1], rel=1e-3)


def test_errors_count_the_sensor_and_the_dead_time():
    assert ctl.Loop("1/(s(s+1))", 4, "(1+0.5s)/(1+0.001s)").steady_error(1) == pytest.approx(0.749)
    assert ctl.Loop("exp(-2s)/s", 0.25).steady_error(1) == pytest.approx(4)
    assert ctl.Loop("1/(s+1)", 9).steady_error() == pytest.approx(0.1)


def test_a_band_limit_finds_a_sharp_peak_inside_it_only():
    loop = ctl.Loop("1/(s(s+1e-4))")
    assert measured(loop, high_attenuation=(0.5, 1)) == pytest.approx([1e4])
    assert measured(loop, high_attenuation=(2, 1)) == pytest.approx([1 / 3])


def test_an_unstable_loop_meets_nothing():
    report = ctl.Specs(gain_margin=2, phase_margin=30).check(ctl.Loop("1/(s^2+s-6)"))
    assert not any(outcome.met for outcome in report.outcomes) and not report.met


def test_a_near_miss_never_reads_as_the_limit():
    (outcome,) = ctl.Specs(overshoot_pct=16.3).check(ctl.Loop("1/(s(s+1))")).outcomes
    assert (outcome.met, outcome.shown) == (False, "16.303 %")


@pytest.mark.parametrize(
    "limits", [{"ms": -1}, {"rise_time": math.nan}, {"low_attenuation": 3}, {"kv": "5"}]
)
def test_a_senseless_limit_is_refused(limits):
    with pytest.raises(ValueError, match="must be"):
        ctl.Specs(**limits)
