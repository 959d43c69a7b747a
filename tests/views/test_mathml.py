"""Formulas that the converter alone, or Chromium, would mangle."""

from xml.etree.ElementTree import fromstring

from ctlteach.views.mathml import mathml


def found(latex, tag):
    return fromstring(mathml(latex, True)).findall(f".//{{*}}{tag}")


def test_a_matrix_takes_an_exponent_whole():
    (power,) = found(r"\begin{bmatrix} a & b \\ c & d \end{bmatrix}^{-1}", "msup")
    assert ["".join(part.itertext()) for part in power] == ["[abcd]", "−1"]


def test_tall_braces_are_braces():
    assert [mo.text for mo in found(r"\big\{ a \big\}", "mo")] == ["{", "}"]


def test_gathered_lines_are_rows():
    assert len(found(r"\begin{gathered} a = 1 \\[4pt] b = 2 \end{gathered}", "mtr")) == 2


def test_a_table_keeps_its_rules():
    cells = found(r"\begin{array}{c|c} a & b \\ \hline c & d \end{array}", "mtd")
    assert ["border-right" in c.get("style", "") for c in cells] == [True, False, True, False]
    assert ["border-bottom" in c.get("style", "") for c in cells] == [True, True, False, False]


def test_a_function_stands_clear_and_a_sign_clings():
    assert len(found(r"N\sin x + \ln(2)", "mspace")) == 2
    signs = [mo for mo in found(r"a - b = -1,\ -2", "mo") if mo.text == "−"]
    assert [mo.get("rspace") for mo in signs] == [None, "0", "0"]


def test_text_stays_text():
    assert [text.text for text in found(r"\text{<b>} < 1", "mtext")] == ["<b>"]
