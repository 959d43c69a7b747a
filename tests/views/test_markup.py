"""Formulas that differ only in their numbers share one conversion."""

import pytest

from ctlteach.views.markup import to_html
from ctlteach.views.mathml import mathml


@pytest.mark.parametrize(
    "shape",
    [
        r"\dfrac{s + #}{s(s^2 + #s + 12)}",
        r"\frac # 7",
        r"x^# + x_{#} - 10^{-#}",
        r"\sqrt[ #]{8}",
        r"\text{# s} \quad # \hspace{#em} 90.09",
        r"\begin{bmatrix} # & 0 \\ 1 & -# \end{bmatrix}",
    ],
)
def test_each_formula_keeps_its_own_numbers(shape):
    for number in ("3", "25", "0.125", "91.09"):
        latex = shape.replace("#", number)
        assert to_html(f"${latex}$") == f"<p>{mathml(latex, False)}</p>\n"


def test_a_class_of_formulas_is_converted_once():
    mathml.cache_clear()
    for gain in range(20):
        to_html(rf"$\dfrac{{{gain}}}{{s + 0.5}}$")
    assert mathml.cache_info().misses == 1
