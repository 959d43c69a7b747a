import math
import os
import re

import control
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import ctlteach as ctl
from ctlteach.models.expression import ParseError
from ctlteach.models.systems import as_transfer


@pytest.mark.parametrize(
    ("text", "num", "den", "delay"),
    [
        ("2(s+1) exp(-0.5s) / (s(s+5))", [2, 2], [1, 5, 0], 0.5),
        ("G(s) = 1/(S² + 2S + 1)", [1], [1, 2, 1], 0),
        ("G_p(s) := (s − 1)/(s**2 + 1e-3);", [1, -1], [1, 0, 0.001], 0),
        ("e^(-2s)/(s+1)", [1], [1, 1], 2),
        ("3e^-2s/(s+1)", [3], [1, 1], 2),
        ("e⁻²ˢ·s⁻¹", [1], [1, 0], 2),
        ("1/(s+1) exp(-s*2)", [1], [1, 1], 2),
        ("se^{-s/4}/[s+1]", [1, 0], [1, 1], 0.25),
        (r"$\frac{2}{s\left(s+1\right)}$", [2], [1, 1, 0], 0),
        ("-s^2/(s+1)^2", [-1, 0, 0], [1, 2, 1], 0),
        ("2 + 1/s + 3/s^2", [2, 1, 3], [1, 0, 0], 0),
        ("(1/s)/(1 + 1/s)", [1], [1, 1], 0),
        ("(s-1)/((s-1)(s+2))", [1, -1], [1, 1, -2], 0),
        ("1/s/(s+1)", [1], [1, 1, 0], 0),
        ("(1/2)s/(s/10+1)", [1, 0], [0.2, 2], 0),
        (str(control.tf([1, 2], [1, 3, 5])), [1, 2], [1, 3, 5], 0),
        (repr(ctl.system([1, 2], [1, 3e-9, 5], 2)), [1, 2], [1, 3e-9, 5], 2),
    ],
)
def test_reads_what_people_type(text, num, den, delay):
    model = as_transfer(ctl.system(text))
    assert model.num / model.den[0] == pytest.approx(np.array(num) / den[0])
    assert model.den / model.den[0] == pytest.approx(np.array(den) / den[0])
    assert model.delay == delay


@pytest.mark.parametrize(
    ("text", "spot", "words"),
    [
        ("1/2s", 3, "above or below"),
        ("1/(s+1)(s+2)", 7, "above or below"),
        ("1/(s+0,5)", 6, "decimal"),
        ("1/(s2+1)", 4, "power"),
        ("1 000/s", 2, "operator"),
        ("K/(s+1)", 0, "not known"),
        ("1/(s+1", 2, "never closed"),
        ("1/s)", 3, "closes nothing"),
        ("1/(s+)", 5, "missing"),
        ("s^0.5", 1, "whole number"),
        ("s^1000000", 1, "limit"),
        ("9^9^9^9", 3, "too high"),
        ("1e999999999", 0, "too long"),
        ("1/(s-s)", 1, "zero"),
        ("exp(2s)/s", 0, "negative delay"),
        ("exp(-s^2)", 0, "Dead time"),
        ("", 0, "nothing"),
        ("(" * 50 + "s" + ")" * 50, 40, "nested"),
        ("__import__('os')", 0, "no meaning"),
    ],
)
def test_a_fault_is_pointed_at(text, spot, words):
    with pytest.raises(ParseError, match=words) as caught:
        ctl.system(text)
    assert caught.value.position == spot


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: ctl.system([math.nan], [1, 1]), "NaN"),
        (lambda: ctl.system([1], [0, 0]), "denominator is zero"),
        (lambda: ctl.system([1], []), "empty"),
        (lambda: ctl.system([1, 2]), "denominator is missing"),
        (lambda: ctl.system([1], [1, None]), "not a list of numbers"),
        (lambda: ctl.system([1], [1, 1j]), "complex"),
        (lambda: ctl.system([1], [1, 1], delay=-1), "negative"),
        (lambda: ctl.system([1], [1, 1], delay=math.nan), "finite"),
        (lambda: ctl.system([1], [1] * 100), "limit is 60"),
        (lambda: ctl.system("s+" * 5000 + "1"), "limit is 4000"),
        (lambda: ctl.system(None), "system is needed"),
        (lambda: ctl.loop_report(control.rss(2, 2, 2)), "MIMO"),
        (lambda: ctl.loop_report(control.ss(math.nan, 1, 1, 0)), "NaN"),
        (lambda: ctl.loop_report("s^2/(s+1)"), "improper"),
        (lambda: ctl.Loop(ctl.feedback("exp(-s)/s")), "open loop"),
        (lambda: ctl.locus_report("exp(-s)/s"), "pade"),
        (lambda: ctl.step_report("1/(s+1)", band=2), "0.02"),
        (lambda: ctl.system("exp(-s)") * control.tf(1, [1, 0], 0.1), "sample times"),
        (lambda: ctl.feedback("1/s", control.tf(1, [1, 0], 0.1)), "sample times"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(ValueError, match=words):
        make()


def test_reports_are_immutable():
    with pytest.raises(AttributeError):
        ctl.loop_report("1/s").stable = False


PIECES = [*"sSe()+-*/^ .,0129²⁻−[]{}=K", "exp(", "1e-3", "1e200", "**", "s^60", r"\frac", "\n---\n"]


@settings(max_examples=10 * int(os.environ.get("CTLTEACH_TRIALS", 60)))
@given(st.lists(st.sampled_from(PIECES), max_size=16).map("".join) | st.text(max_size=12))
def test_any_text_is_read_or_refused_with_a_value_error(text):
    try:
        model = as_transfer(ctl.system(text))
    except ValueError as error:
        assert re.search(r"[a-z]+ [a-z]+", str(error))
    else:
        assert np.isfinite(model.num).all() and model.den[0] != 0


def combine(parts):
    (first, a), (second, b), sign = parts
    values = {
        "+": a + b,
        "-": a - b,
        "*": a * b,
        "": a * b,
        "/": a / b if abs(b) > 1e-6 else math.nan,
    }
    return f"({first}){sign}({second})", values[sign]


POINT = 0.37 + 1.1j
expressions = st.recursive(
    st.sampled_from([("s", POINT), ("2.5", 2.5), ("3s²", 3 * POINT**2), ("−S", -POINT)]),
    lambda inner: st.tuples(inner, inner, st.sampled_from(["+", "-", "*", "", "/"])).map(combine),
    max_leaves=8,
)


@given(expressions.filter(lambda pair: np.isfinite(pair[1])))
def test_text_has_the_value_of_its_arithmetic(pair):
    assert ctl.system(pair[0])(POINT) == pytest.approx(pair[1], abs=1e-8)
