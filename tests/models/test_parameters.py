"""Text with named parameters, and the families that ranges give."""

import subprocess
import sys

import control
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.models.parameters import symbols_in

S = 0.3 + 1.7j


@pytest.mark.parametrize(
    ("text", "values", "numeric"),
    [
        ("A/(s(s+a))", {"A": 3, "a": 2}, "3/(s(s+2))"),
        ("1/(ms^2+bs+k)", {"m": 2, "b": 0.1, "k": 5}, "1/(2s^2+0.1s+5)"),
        ("wn^2/(s^2+2zeta wn s+wn^2)", {"ω_n": 3, "ζ": 0.5}, "9/(s^2+3s+9)"),
        ("ω_n²/(s²+2ζω_ns+ωn^2)", {"wn": 3, "zeta": 0.5}, "9/(s^2+3s+9)"),
        ("K_p e^(-t_d s)/(τs+1)", {"Kp": 2, "td": 0.5, "tau": 4}, "2exp(-0.5s)/(4s+1)"),
        ("Ke^{-Ls}/(Ts+1)", {"K": 2, "L": 0.5, "T": 4}, "2exp(-0.5s)/(4s+1)"),
        (r"\frac{K_{p}}{\tau s+1}", {"K_p": 2, "tau": 4}, "2/(4s+1)"),
        ("1/(LCs^2+RCs+1)", {"L": 2, "C": 3, "R": 5}, "1/(6s^2+15s+1)"),
        ("Kt/((Las+Ra)s+Kt Ke)", {"Kt": 2, "La": 3, "Ra": 5, "Ke": 7}, "2/(3s^2+5s+14)"),
        ("1/(s+Ra)", {"R": 2, "a": 3}, "1/(s+6)"),
        ("1/(mass s+1)", {"mass": 2}, "1/(2s+1)"),
        ("K(s+z)/(s+k)", {"K": 2, "z": -1, "k": 3}, "2(s-1)/(s+3)"),
        ("1/(s+1)^n", {"n": 3}, "1/(s+1)^3"),
        ("1/(s+2π f)", {"f": 0.5}, f"1/(s+{np.pi})"),
    ],
)
def test_symbols_take_their_values(text, values, numeric):
    assert ctl.system(text, parameters=values)(S) == pytest.approx(ctl.system(numeric)(S))


def test_symbols_are_found_without_being_declared():
    assert symbols_in("Kp(1 + 1/(T_I s)) exp(-θs)/(τ₁s + RC)") == ("Kp", "T_I", "θ", "τ₁", "R", "C")
    assert symbols_in("2se^(-s)/(S + 1)^2") == ()


def test_text_in_z_takes_parameters():
    G = ctl.system("K/(z - a)", dt=0.1, parameters={"K": 2, "a": 0.5})
    assert (G.dt, G.dcgain()) == (0.1, 4)


@pytest.mark.parametrize(
    ("text", "parameters", "words"),
    [
        ("A/(s(s+a))", None, 'parameters={"A": 1, "a": 1}'),
        ("A/(s(s+a))", {"A": 1}, "value of a is not known"),
        ("A/(s+1)", {"A": 1, "a": 2}, "no 'a' in the text. Its symbols are: A"),
        ("1/(x+1)", None, "no s in this"),
        ("1/(z+a)", {"a": 1}, "sample time"),
        ("1/(mass s+1)", None, "one name or a product"),
        ("1/(s+sqrt(k))", {"k": 1}, "sqrt cannot"),
        ("1/(s+1+2j)", None, "quadratic"),
        ("1/(τs+1)", {"tau": 1, "τ": 2}, "given twice"),
        ("exp(-Ts)", {"T": (-1, 3)}, "For T = -1: This is a negative delay"),
        ("1/(s/p+1)", {"p": 0}, "zero"),
        *(("1/(s+a)", {"a": bad}, "finite number") for bad in ("2", np.nan, 1j, (1,), None, True)),
        ("1/(s+a)", {"a": (1, 2, 3)}, "nominal value last"),
        ("1/(s+a)", [1], "dictionary"),
        ("a b c d/(s+f)", dict.fromkeys("abcdf", (1, 2)), "limit is 4"),
        (control.tf(1, [1, 1]), {"a": 1}, "go with text"),
    ],
)
def test_a_refusal_says_how_to_mend_it(text, parameters, words):
    with pytest.raises(ValueError, match=words):
        ctl.system(text, parameters=parameters)


@pytest.mark.parametrize(("ranges", "count"), [(1, 10), (2, 10), (3, 9), (4, 17)])
def test_ranges_give_the_nominal_first_and_every_corner(ranges, count):
    given = dict.fromkeys("abcd", 1.1) | dict.fromkeys("abcd"[:ranges], (1, 2, 1.1))
    family = ctl.system("1/(a s^3 + b s^2 + c s + d)", parameters=given)
    rows = [tuple(G.den[0][0]) for G in family.values()]
    assert len(set(rows)) == count and rows[0] == (1.1,) * 4
    assert sum(set(row[:ranges]) <= {1, 2} for row in rows) == 2**ranges
    assert f"sampled at {count} points" in family.sampling


def test_a_family_is_multiplied_and_closed_whole():
    plants = ctl.system("K/(s + 1)", parameters={"K": (1, 3)})
    closed = ctl.feedback(control.tf(2, 1) * plants)
    assert closed["K = 3"].dcgain() == pytest.approx(6 / 7) and closed.sampling
    with pytest.raises(ValueError, match=r"family of 9.*family\['K = 2'\]"):
        ctl.loop_report(plants)


def test_symbols_need_no_sympy():
    code = "import sys, ctlteach as c; c.system('1/(s+a)', parameters={'a': (1, 2)})"
    subprocess.run([sys.executable, "-c", code + "; assert 'sympy' not in sys.modules"], check=True)
