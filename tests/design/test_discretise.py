"""Discrete equivalents, against worked values, python-control and their defining properties."""

import math

import control
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.design.discretise import METHODS

PLAIN = ["5/(s+5)", "(s+2)/(s^2+s+9)", "(s-1)(s+4)/((s+1)(s+3))", "3/((s-1)(s+2)^2)", "1/s^2"]


def coefficients(sys):
    return sys.num[0][0].tolist(), sys.den[0][0].tolist()


@pytest.mark.parametrize(
    ("sys", "dt", "method", "num", "den"),
    [
        ("(2s+5)/s", 0.01, "matched", [2.025104, -1.975104], [1, -1]),
        ("(s+2)/(s+3)", 0.1, "matched", [0.9532111, -0.7804232], [1, -0.7408182]),
        ("(5s+10)/(0.1s+1)", 0.025, "tustin", [45.5556, -43.3333], [1, -0.777778]),
        ("(5s+10)/(0.1s+1)", 0.025, "zoh", [50, -47.788], [1, -0.778801]),
        ("0.81(s+0.2)/(s+2)", 1, "matched", [0.386375, -0.316337], [1, -0.135335]),
        ("1/s^2", 1, "zoh", [0.5, 0.5], [1, -2, 1]),
        ("2exp(-0.3s)/s", 0.1, "zoh", [0.2], [1, -1, 0, 0, 0]),
    ],
)
def test_worked_values(sys, dt, method, num, den):
    result = ctl.discretise(sys, dt, method)
    assert coefficients(result) == (pytest.approx(num, rel=1e-5), pytest.approx(den, rel=1e-5))
    assert result.dt == dt


@pytest.mark.parametrize(
    ("method", "zeros", "rows"),
    [
        ("matched", 1, [(0.0944807, 0.811039), (0.171108, 0.657784)]),
        ("modified matched", 0, [(0.188961, 0.811039), (0.342216, 0.657784)]),
        ("tustin", 1, [(0.0947931, 0.810414), (0.173171, 0.653659)]),
        ("zoh", 0, [(0.188961, 0.811039), (0.342216, 0.657784)]),
    ],
)
def test_four_equivalents_of_a_lag(method, zeros, rows):
    for ws, (gain, pole) in zip((150, 75), rows, strict=True):
        num, den = coefficients(ctl.discretise("5/(s+5)", 2 * math.pi / ws, method))
        assert num + den == pytest.approx([gain] * (1 + zeros) + [1, -pole], rel=1e-5)


@pytest.mark.parametrize("method", ["tustin", "zoh"])
@pytest.mark.parametrize("text", PLAIN)
def test_agrees_with_python_control(text, method):
    z = np.exp(1j * np.array([0.1, 1, 2.5]))
    theirs = control.c2d(ctl.system(text), 0.2, method)
    assert ctl.discretise(text, 0.2, method)(z) == pytest.approx(theirs(z))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("text", [*PLAIN, "3(s+1)/(s(s+7))", "4s/(s+2)^2", "7"])
def test_the_low_frequency_asymptote_is_kept(text, method):
    sys, w, dt = ctl.system(text), 1e-3, 0.01
    assert ctl.discretise(sys, dt, method)(np.exp(1j * w * dt)) == pytest.approx(
        sys(1j * w), rel=0.02 if text.startswith("4s") else 1e-4
    )


@pytest.mark.parametrize("method", METHODS)
def test_integrators_survive(method):
    report = ctl.loop_report(ctl.discretise("30(s+1)/(s^2 (s+12)(s/90+1))", 0.01, method))
    assert (report.system_type, report.error_constant) == (2, pytest.approx(2.5))


def test_a_tiny_gain_keeps_its_digits():
    num, _ = coefficients(ctl.discretise("1/s^4", 1e-4, "zoh"))
    assert np.array(num) * 24e16 == pytest.approx([1, 11, 11, 1])


def test_the_hold_equivalent_has_the_samples_of_the_step_response():
    sys, t = control.ss(ctl.system("(s+300)/((s+1000)(s^2+s+4))")), 0.3 * np.arange(20)
    held = ctl.discretise(sys, 0.3, "zoh")
    assert ctl.step_response(held, t) == pytest.approx(ctl.step_response(sys, t))


def test_one_point_can_be_made_exact():
    sys = ctl.system("(s+1)/(s(s+3)(s+9))")
    assert ctl.discretise(sys, 0.2, prewarp=8)(np.exp(1.6j)) == pytest.approx(sys(8j))
    assert ctl.discretise(sys, 0.2, "matched", match_at=2)(math.exp(0.4)) == pytest.approx(sys(2))


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("1/s", 0), {}, "positive number of seconds"),
        (("1/s", math.nan), {}, "positive number of seconds"),
        (("1/s", 1, "euler"), {}, "Choose from"),
        (("s+1", 1, "zoh"), {}, "improper"),
        ((control.tf(1, [1, 0], 1), 1), {}, "already sampled"),
        (("exp(-0.25s)/s", 0.1), {}, "2.5 samples"),
        (("1/(s-2)", 1), {}, "infinity"),
        (("1/(s-200)", 10, "zoh"), {}, "far too long"),
        (("1/(s^2+1)", 2 * math.pi, "matched"), {}, "alias"),
        (("1/s", 1, "zoh"), {"prewarp": 1}, "does not apply"),
        (("1/s", 1), {"prewarp": 4}, "between 0 and"),
    ],
)
def test_bad_requests_are_explained(arguments, options, message):
    with pytest.raises(ValueError, match=message):
        ctl.discretise(*arguments, **options)
