"""Partial fractions, Routh, steady-state error and second-order figures, checked independently."""

import math

import control
import numpy as np
import pytest
import sympy
from pytest import approx
from scipy import signal

import ctlteach as ctl
from tests.working.problems import (
    at,
    check_presentation,
    closed_poles,
    inside,
    parts,
    systems,
    value_of,
)


def check_partial_fractions(F):
    working = ctl.explain(F, "partial fractions")
    values, (num, den, delay), s = working.values, parts(F), 0.7 + 1.9j
    check_presentation(working)
    assert values.get("delay", 0) == delay
    expansion = sum(c / (s - p) ** k for p, k, c in values["terms"])
    assert expansion + np.polyval(values["impulses"], s) == approx(at(F, s) * np.exp(delay * s))
    stated = {term[:2]: term.coeff for term in values["terms"]}
    for pole, power, coeff in ctl.partial_fractions(control.tf(num, den)):
        assert stated.get((pole, power), 0) == approx(coeff, abs=1e-9)
    for step in working.steps:
        if step.title == "Form of the expansion":
            # The lettered form, with the letters' stated values, is the function itself.
            _, whole, form = step.algebra.replace(r"\\[5pt] &\qquad {}", "").split(" = ")
            for letter in filter(str.isupper, set(form)):
                form = form.replace(letter, f"({values[letter]:.15f})")
            form = form.removesuffix(r"\end{aligned}")
            assert value_of(form, s=s) == approx(expansion)
            assert value_of(whole, s=s) == approx(expansion, rel=0.01)
    if len(num) < len(den):
        t = np.array([0, 0.4])
        sizes = sum(abs(c * np.exp(p * t[1])) for p, _, c in values["terms"])
        expected = signal.impulse((num, den), T=t)[1][1]
        assert value_of(values["signal"], t=t[1]) == approx(expected, abs=3e-3 * sizes)


def test_partial_fractions_of_any_system():
    for F in systems(1, 60, improper=True, delay=True, order=6):
        check_partial_fractions(F)


def test_a_step_response_is_written_with_the_usual_quadratic():
    working = ctl.explain("10/(s^2 + 2s + 5)", "partial fractions", step=True)
    assert [working.values[letter] for letter in "ABC"] == approx([2, -2, -4])
    assert "s² + 2s + 5 = (s + 1)² + 4" in repr(working)
    assert "y(t) = 2 - 2e^(-t) cos 2t - e^(-t) sin 2t" in repr(working)


def check_routh_array(coeffs):
    working = ctl.explain(coeffs, "routh")
    values, report = working.values, ctl.routh(coeffs)
    check_presentation(working)
    assert (values["rhp"], values["on_axis"]) == (report.rhp, report.on_axis)
    n = len(coeffs) - 1
    if not any(report.remarks):
        # The first column holds the ratios of Hurwitz's determinants.
        padded = [0] * n + list(coeffs) + [0] * n
        matrix = np.array([[padded[n + 2 * j - i + 1] for j in range(n)] for i in range(n)], float)
        minors = [np.linalg.det(matrix[:k, :k]) for k in range(1, n + 1)]
        for k in range(1, n):
            assert float(values[f"row {n - k - 1}"][0]) == approx(minors[k] / minors[k - 1])
        assert np.count_nonzero(np.diff(values["signs"])) == sum(np.roots(coeffs).real > 0)
    first = next((step.values for step in working.steps if "auxiliary_roots" in step.values), {})
    for root in first.get("auxiliary_roots", []):
        assert np.polyval(coeffs, root) == approx(
            0, abs=1e-7 * np.polyval(np.abs(coeffs), abs(root))
        )


def test_routh_arrays_with_both_special_cases():
    rng = np.random.default_rng(2)
    for _ in range(40):
        check_routh_array([1, *rng.integers(-1, 5, rng.integers(1, 7)).tolist()])
    assert ctl.explain([1, 1, 2, 2, 3, 15], "routh").values["signs"] == [1, 1, 1, 1, -1, 1]
    assert "A(s) = 2s⁴ + 12s² + 16" in repr(ctl.explain([1, 2, 6, 12, 8, 16], "routh"))


def test_routh_says_when_epsilon_hides_roots_on_the_axis():
    working = ctl.explain("(s^2 + 1)(s^4 + s^3 + 2s^2 + 2s + 3)", "routh")
    assert (working.values["rhp"], working.values["on_axis"]) == (2, 2)
    assert "nudged" in working.steps[-1].text


def check_routh_gains(L):
    working = ctl.explain(L, "routh")
    values = working.values
    check_presentation(working)
    positive = [(max(low, 0), high) for low, high in values["stable_gains"] if high > 0]
    assert np.ravel(positive) == approx(np.ravel(ctl.stable_gains(L)))
    for condition, ranges in zip(values["conditions"], values.get("each", []), strict=True):
        for gain in (-31.7, -0.713, 0.0917, 2.317, 411.3):
            holds = any(low < gain < high for low, high in ranges)
            assert holds == bool(condition.subs(sympy.Symbol("K"), gain) > 0)
    for pair in values["stable_gains"]:
        assert closed_poles(L, inside(*pair)).real.max() < 0
    for gain, w in values.get("boundaries", {}).items():
        assert w is None or np.abs(closed_poles(L, gain) - 1j * w).min() < 1e-3


def test_routh_finds_the_stable_gains_of_a_loop():
    for L in systems(3, 14, order=4):
        check_routh_gains(L)


@pytest.mark.parametrize(
    "given",
    [
        "s^3 + 3s^2 + 2s + K",
        "s^3 + 3s^2 + 2s + K = 0",
        [1, 3, 2, "K"],
        "1/(s(s + 1)(s + 2))",
        "K/(s(s + 1)(s + 2))",
        "1 + K/(s(s + 1)(s + 2)) = 0",
    ],
)
def test_routh_reads_each_way_of_stating_the_problem(given):
    values = ctl.explain(given, "routh").values
    assert values["stable_gains"] == ((0, 6),)
    assert values["boundaries"] == approx({0: 0, 6: math.sqrt(2)})


def test_dead_time_is_not_mistaken_for_a_gain_named_exp():
    with pytest.raises(ValueError, match="not a polynomial"):
        ctl.routh("s^2 + s + K exp(-s)")


def test_routh_of_a_sampled_loop_and_of_two_gains():
    sampled = control.tf([1], [1, -0.5, 0], 0.1)
    assert ctl.explain(sampled, "routh").values["stable_gains"] == ((-0.5, 1),)
    assert len(ctl.explain("s^3 + 3s^2 + (2 + Kp)s + Ki", "routh").values["conditions"]) == 2


def check_errors(L):
    working = ctl.explain(L, "steady-state error")
    values, report = working.values, ctl.loop_report(L)
    check_presentation(working)
    assert values["stable"] == report.stable
    if not report.stable:
        assert len(working.steps) == 1
        return
    assert values["system_type"] == report.system_type
    small = 1e-9
    for power, (name, constant) in enumerate(
        [("step", "K_p"), ("ramp", "K_v"), ("parabola", "K_a")]
    ):
        limits = small**power * at(L, small), 1 / (small**power * (1 + at(L, small)))
        for stated, limit in zip((values[constant], values[f"{name}_error"]), limits, strict=True):
            assert (
                limit / stated == 0 and abs(limit) > 1e4
                if math.isinf(stated)
                else stated == approx(limit, rel=1e-4, abs=1e-4)
            )


def test_error_constants_and_errors_are_the_limits():
    for L in [*systems(4, 50, delay=True, order=3), ctl.system("4(s + 1)/(s^2(s + 5))")]:
        check_errors(L)


def test_a_disturbance_and_a_sampled_loop():
    def error(controller):
        return ctl.explain("2/(s(s + 3))", "error", controller=controller).values

    assert error(4)["disturbance_error"] == approx(-1 / 4)
    assert error("(4s + 1)/s")["disturbance_error"] == 0
    assert ctl.explain(control.tf([0.5], [1, -1], 0.1), "error").values["K_v"] == approx(5)


@pytest.mark.parametrize("zeta, wn", [(0.1, 7), (0.5, 2), (0.8, 0.3)])
def test_second_order_figures_and_back(zeta, wn):
    G = control.tf([3 * wn**2], [2, 4 * zeta * wn, 2 * wn**2])
    working, report = ctl.explain(G, "second order"), ctl.step_report(G)
    values = working.values
    assert check_presentation(working) > 5
    assert (values["zeta"], values["wn"]) == approx((zeta, wn))
    assert values["estimated_overshoot_pct"] == approx(report.overshoot_pct)
    assert values["estimated_peak_time"] == approx(report.peak_time)
    assert math.exp(-zeta * wn * values["estimated_settling_time"]) == approx(0.01)
    assert working.steps[-1].values["settling_time"] == report.settling_time
    names = ("overshoot_pct", "peak_time", "settling_time", "rise_time")
    for pair in ((a, b) for a in names for b in names if a < b):
        back = ctl.explain("second order", **{name: values[f"estimated_{name}"] for name in pair})
        check_presentation(back)
        assert np.polyval(G.den_array[0, 0], back.values["pole"]) == approx(0, abs=1e-9)


def test_second_order_rules_say_where_they_do_not_apply():
    assert "do not apply" in repr(ctl.explain("2/((s + 1)(s + 2))", "second order"))
    assert ctl.explain("5/(s + 5)", "second order").values["tau"] == approx(0.2)
    third = ctl.explain([-1 + 2j, -10], "second order").values
    assert (third["dominant"], third["separation"]) == approx((-1 + 2j, 10))
    region = ctl.explain(ctl.Specs(overshoot_pct=16.303, rise_time=0.9), "second order").values
    assert (region["zeta"], region["wn"]) == approx((0.5, 2), rel=1e-4)
