"""The tuning tables, and the exact readings against closed forms."""

import math

import pytest
from scipy.optimize import brentq

import ctlteach as ctl
from ctlteach.design.ziegler_nichols import relay_gain


@pytest.mark.parametrize(
    ("rule", "from_curve", "from_edge"),
    [
        ("P", (6.923077, math.inf, 0), (7.65, math.inf, 0)),
        ("PI", (6.230769, 43.33333, 0), (6.885, 35, 0)),
        ("PID", (8.307692, 26, 6.5), (9.18, 21, 5.25)),
    ],
)
def test_the_tables_for_the_heat_exchanger(rule, from_curve, from_edge):
    a, b = ctl.tune_reaction_curve(1 / 90, 13, rule), ctl.tune_ultimate_gain(15.3, 42, rule)
    assert (a.kp, a.ti, a.td) == pytest.approx(from_curve)
    assert (b.kp, b.ti, b.td) == pytest.approx(from_edge)


def two_lags(slow, fast, delay):
    """R and L, from the inflection of 1/((slow s + 1)(fast s + 1))."""
    at = slow * fast * math.log(slow / fast) / (slow - fast)
    slope = math.exp(-at / slow) / slow
    return slope, delay + at + slow + fast - 1 / slope


@pytest.mark.parametrize(
    ("plant", "expected"),
    [
        ("3exp(-2s)/(5s + 1)", (0.6, 2)),
        ("-3exp(-2s)/(5s + 1)", (-0.6, 2)),
        ("exp(-5s)/((10s + 1)(60s + 1))", two_lags(60, 10, 5)),
        ("exp(-5e-6s)/((1e-5s + 1)(6e-5s + 1))", two_lags(6e-5, 1e-5, 5e-6)),
        ("1/(s + 1)^3", (2 / math.e**2, 4.5 - math.e**2 / 2)),
        ("(1 - s)/(s + 1)^2", (2 / math.e**1.5, 3.5 - math.e**1.5 / 2)),
        # An integrating plant ends on a ramp that trails by the sum of its lags.
        ("0.5exp(-s)/(s(2s + 1))", (0.5, 3)),
        ("-2/(s(s + 1)^2)", (-2, 2)),
        ("4exp(-3s)/s", (4, 3)),
    ],
)
def test_the_exact_reaction_curve(plant, expected):
    assert ctl.reaction_curve(plant) == pytest.approx(expected, rel=1e-6)


_W = brentq(lambda w: math.atan(w) - 0.2 * w, 1, 20)


@pytest.mark.parametrize(
    ("plant", "expected"),
    [
        ("1/(s + 1)^3", (8, 2 * math.pi / math.sqrt(3))),
        ("-2/(s + 1)^3", (-4, 2 * math.pi / math.sqrt(3))),
        ("1/(-(s + 1)^3)", (-8, 2 * math.pi / math.sqrt(3))),
        ("exp(-3s)/s", (math.pi / 6, 12)),
        ("(1 - s)/(s + 1)^2", (2, 2 * math.pi / math.sqrt(3))),
        ("exp(-0.2s)/(s - 1)", (math.hypot(1, _W), 2 * math.pi / _W)),
        ("exp(-5s)/((10s + 1)(60s + 1))", (15.29164, 43.5591)),
    ],
)
def test_the_exact_ultimate_point(plant, expected):
    assert ctl.ultimate_point(plant) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("function", "arguments", "says"),
    [
        (ctl.reaction_curve, ["1/(s - 1)"], "runs away"),
        (ctl.reaction_curve, ["1/s^2"], "runs away"),
        (ctl.reaction_curve, ["1/(s + 1)"], "dead time is zero"),
        (ctl.reaction_curve, [0], "not zero"),
        (ctl.ultimate_point, ["1/(s + 1)^2"], "never makes"),
        (ctl.ultimate_point, ["1/s^3"], "No proportional gain"),
        (ctl.tune_reaction_curve, [0, 1], "slope R"),
        (ctl.tune_reaction_curve, [1, -1], "dead time"),
        (ctl.tune_ultimate_gain, [math.nan, 1], "gain Ku"),
        (ctl.tune_ultimate_gain, [1, 1, "PD"], "one of P, PI, PID"),
        (relay_gain, [1, 0], "must be positive"),
    ],
)
def test_refusals_say_why(function, arguments, says):
    with pytest.raises(ValueError, match=says):
        function(*arguments)
