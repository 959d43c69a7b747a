"""The second-order rules against the responses that they describe."""

import math

import pytest

import ctlteach as ctl
from ctlteach.lessons.ch04_poles_zeros_and_step_response.step_rules import pair_estimates


@pytest.mark.parametrize("zeta", [0.05, 0.3, 0.7, 0.95])
def test_peak_time_and_overshoot_are_exact(zeta):
    rule, true = pair_estimates(zeta, 3), ctl.step_report(ctl.system([9], [1, 6 * zeta, 9]))
    assert rule.peak_time == pytest.approx(true.peak_time)
    assert rule.overshoot_pct == pytest.approx(true.overshoot_pct)


def test_the_estimates_for_an_airliner():
    rule = pair_estimates(2 / math.sqrt(13), math.sqrt(13))
    assert rule == pytest.approx((0.4992302, math.pi / 3, 12.31447, 2.3), rel=2e-3)


def test_other_bands_and_the_ends_of_the_range():
    assert [round(pair_estimates(0.5, 2, b).settling_time, 1) for b in (0.02, 0.05)] == [3.9, 3.0]
    assert pair_estimates(0, 1)[2:] == (100, math.inf)
    assert pair_estimates(1, 1)[1:3] == (None, 0)


@pytest.mark.parametrize("zeta, wn", [(-0.1, 1), (0.5, 0), (math.nan, 1)])
def test_a_pair_with_no_metrics_is_refused(zeta, wn):
    with pytest.raises(ValueError, match="The rules need"):
        pair_estimates(zeta, wn)
