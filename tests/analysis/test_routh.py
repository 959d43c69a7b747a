import math
from fractions import Fraction

import numpy as np
import pytest
import sympy

import ctlteach as ctl


def test_entries_are_exact():
    assert ctl.routh([3, 7, 2, 1]).table == ((3, 2), (7, 1), (Fraction(11, 7),), (1,))
    assert ctl.routh([1, 0.1, 0.2, 0.02]).on_axis == 2
    assert ctl.routh([1, 1, 10**20 + 1, 10**20]).stable


def test_coefficients_already_rounded_still_show_the_axis():
    coeffs = np.poly([math.sqrt(2) * 1j, -math.sqrt(2) * 1j, -math.pi, -math.e]).real
    assert (ctl.routh(coeffs).rhp, ctl.routh(coeffs).on_axis) == (0, 2)


def test_row_of_zeros_shows_the_auxiliary_polynomial():
    report = ctl.routh([1, 3, 30, 30, 200])
    assert report.table[3] == (40,)
    assert "20 s^2 + 200" in report.remarks[3]


def test_zero_first_entry_shows_epsilon():
    report = ctl.routh([1, 1, 2, 2, 3])
    assert report.rhp == 2 and str(report.table[2][0]) == "ε"
    assert "+ + + - +" in repr(report)


def test_epsilon_does_not_hide_roots_on_the_axis():
    report = ctl.routh(np.polymul([1, 1, 2, 2, 3], [1, 0, 1]))
    assert (report.rhp, report.on_axis) == (2, 2)


@pytest.mark.parametrize(
    ("given", "ranges"),
    [
        ("s^3 + 3s^2 + 2s + K", [(0, 6)]),
        ([1, 5, "K - 6", "K"], [(7.5, math.inf)]),
        ([1, 5, sympy.Symbol("k", positive=True) - 6.0, "k"], [(7.5, math.inf)]),
        ("1 + K(s+1)/(s(s-1)(s+6)) = 0", [(7.5, math.inf)]),
        ("s^2 + Ks + 1", [(0, math.inf)]),
        ("s^3 + 4s^2 + ks + 1", [(0.25, math.inf)]),
        ("s^3 + 4s^2 + sK + 1", [(0.25, math.inf)]),
        ("s^3 + as^2 + 2s + 1 =  0 ", [(0.5, math.inf)]),
        ("S^3 + a2S^2 + 2S + 1", [(0.5, math.inf)]),
        ("(Ts + 1)(s + 1)s + 2", [(0, 1)]),
        ("s^2 + s + bias", [(0, math.inf)]),
        ("(1+K)s + 2 - K", [(-1, 2)]),
        ("-s^2 - s - K", [(0, math.inf)]),
        ("s^3 + K s^2 + K s + 2", [(math.sqrt(2), math.inf)]),
        ("s^3 + s + K", []),
        ("s^2 + K", []),
        ("s^2 - s + K", []),
    ],
)
def test_stable_range_of_a_symbolic_gain(given, ranges):
    report = ctl.routh(given)
    assert np.ravel(report.stable_gains) == pytest.approx(np.ravel(ranges))
    assert repr(report).startswith("Stable for")


def test_symbolic_range_agrees_with_the_locus_when_conditionally_stable():
    loop = "(s^2+2s+4)/(s(s+4)(s+6)(s^2+1.4s+1))"
    ranges = ctl.routh(f"1 + K{loop}").stable_gains
    assert len(ranges) == 2
    assert np.ravel(ranges) == pytest.approx(np.ravel(ctl.stable_gains(loop)))


def test_two_gains_give_conditions():
    K, KI = sympy.symbols("K KI")
    first, second = ctl.routh("s^3 + 3s^2 + (2 + K)s + KI").conditions
    assert sympy.simplify(first - (K + 2 - KI / 3)) == 0 and second == KI


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([], "empty"),
        ([0, 0], "zero"),
        ([1, math.nan], "NaN"),
        ([1, 1j], "complex"),
        ([1] * 100, "limit"),
        ("s^1000000 + K", "limit"),
        ("(s+K)^18", "limit"),
        ("((9^60)^60)^60 s", "limit"),
        ([1, "s"], "contains s"),
        ([1, "1/0"], "infinite"),
        (ctl.system("1/s"), "coefficients"),
    ],
)
def test_bad_input_is_named(given, words):
    with pytest.raises(ValueError, match=words):
        ctl.routh(given)
