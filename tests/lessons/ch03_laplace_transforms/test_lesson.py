"""The numbers and claims in the prose of lesson 03 that no cell prints."""

import re

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.lessons.ch03_laplace_transforms.convolution import convolution_explorer
from ctlteach.lessons.ch03_laplace_transforms.final_value import final_value_explorer
from ctlteach.lessons.ch03_laplace_transforms.partial_fractions import partial_fraction_explorer
from tests.explorers.driving import drag, readout

TIMES = np.linspace(0.01, 5, 50)


@pytest.mark.parametrize(
    ("transform", "coeffs"),
    [
        ("6(s + 2)/(s(s + 1)(s + 4))", [-1, -2, 3]),
        ("10(s + 3)/((s + 1)(s^2 + 4s + 13))", [-1 + 4j / 3, -1 - 4j / 3, 2]),
        ("4(s + 3)/(s(s + 2)^2)", [-3, -2, 3]),
        ("(3s + 7)/((s + 1)(s + 2))", [-1, 4]),
        ("3/(s(5s + 1))", [-3, 3]),
        ("(s^2 + 9s + 12)/(s(s + 2)(s + 3))", [-2, 1, 2]),
        ("3/(s(s - 2))", [-1.5, 1.5]),
    ],
)
def test_the_expansions(transform, coeffs):
    assert [term.coeff for term in ctl.partial_fractions(transform)] == pytest.approx(coeffs)


@pytest.mark.parametrize(
    "lines",
    [
        (
            "10(s + 3)/((s + 1)(s^2 + 4s + 13))",
            "2/(s + 1) + (-2s + 4)/(s^2 + 4s + 13)",
            "2/(s + 1) - 2(s + 2)/((s + 2)^2 + 3^2) + (8/3)*3/((s + 2)^2 + 3^2)",
        ),
        ("4(s + 3)", "3(s + 2)^2 - 3s(s + 2) - 2s"),
        ("(2s^2 + 9s + 11)/(s^2 + 3s + 2)", "2 + (3s + 7)/((s + 1)(s + 2))"),
        ("(s^2 + 9s + 12)/(s(s + 2)(s + 3))", "(s + 9 + 12/s)/(s^2 + 5s + 6)"),
    ],
)
def test_each_line_of_algebra_equals_the_first(lines):
    first, *later = (ctl.system(line)(0.3 + 0.7j) for line in lines)
    assert later == pytest.approx([first] * len(later))


def test_the_pair_as_one_cosine():
    pair = -2 * np.cos(3 * TIMES) + 8 / 3 * np.sin(3 * TIMES)
    assert pair == pytest.approx(3.33 * np.cos(3 * TIMES - 2.21), abs=0.02)


def test_the_final_value_and_the_sinusoid():
    assert ctl.step_report("3(s + 2)/(s^2 + 2s + 10)").final_value == pytest.approx(0.6)
    factors = np.array([1 + 3j, 4 + 3j])
    assert abs(factors).round(3).tolist() == [3.162, 5]
    assert np.angle(factors, deg=True).round(1).tolist() == [71.6, 36.9]
    assert round(20 / abs(factors.prod()), 3) == 1.265
    assert round(np.angle(factors).sum() / 3, 2) == 0.63


def test_two_steps_leave_no_swing():
    crane, A = "4.04/((s + 0.2)^2 + 4)", 1 / (1 + np.exp(-0.1 * np.pi))
    late, early = (ctl.step_response(crane, TIMES + wait) for wait in (0, np.pi / 2))
    assert A * early + (1 - A) * late == pytest.approx(1)


def test_the_convolution_is_the_response():
    explorer, t = convolution_explorer(), np.linspace(0, 8, 801)
    pulse = ctl.step_response("1/(s + 1)", t) - ctl.step_response("1/(s + 1)", t - 2)
    assert explorer.design.y == pytest.approx(pulse, abs=1e-4)
    assert t[explorer.design.y.argmax()] == 2 and round(explorer.design.y.max(), 3) == 0.865
    explorer.set(system="ringing", signal="step")
    exact = ctl.step_response("3/((s + 1)^2 + 9)", t)
    assert explorer.design.y == pytest.approx(exact, abs=1e-4)


def total(explorer):
    return explorer.scenes[1].items[-1]


def algebra(explorer):
    """The typeset line in s, as text that `ctl.system` reads."""
    row = explorer.values["algebra"].split("</math>")[0].replace("&#8201;", " ")
    row = re.sub(r"<mfrac><mtext>(.*?)</mtext><mtext>(.*?)</mtext></mfrac>", r"(\1)/(\2)", row)
    text = re.sub("<.*?>", "", row).replace("−", "-").replace("²", "^2").replace("³", "^3")
    return text.split("=")[1:]


@pytest.mark.parametrize("kind", ["real", "complex", "repeated"])
@pytest.mark.parametrize("changes", [{"a": 0.5}, {"a": 2, "b": 2}, {"z": 1}])
def test_the_algebra_and_the_picture_agree(kind, changes):
    explorer = partial_fraction_explorer(kind=kind)
    explorer.set(**changes)
    whole, parts = (ctl.system(text) for text in algebra(explorer))
    assert parts(0.3 + 0.5j) == pytest.approx(whole(0.3 + 0.5j), rel=0.02)
    exact = ctl.step_response(whole * ctl.system("s"), total(explorer).x)
    assert total(explorer).y == pytest.approx(exact, abs=0.01)


def test_the_mode_tasks():
    explorer = partial_fraction_explorer(kind="real")
    drag(explorer, "Zero z", -1.02, 0.3)
    assert [term.pole for term in explorer.design] == [0, -3]
    explorer.set(z=4, b=1.1)
    assert [term.coeff for term in explorer.design[1:]] == pytest.approx([-8.25, 7.25])
    explorer = partial_fraction_explorer(kind="complex")
    peaks = [total(explorer).y.max()]
    for changes in ({"b": 0.3, "w": 2}, {"a": 4}):
        explorer.set(**changes)
        peaks.append(total(explorer).y.max())
    assert np.round(peaks[1:], 2).tolist() == [1.18, 1.62]
    for b, when in ((2, 0.5), (0.5, 2)):
        explorer.set(kind="repeated", a=5, b=b)
        (dashed,) = (curve for curve in explorer.scenes[1].items if curve.dashed)
        assert dashed.x[abs(dashed.y).argmax()] == pytest.approx(when, abs=0.01)
    explorer.set(kind="repeated", a=2, b=2)
    assert "t²" in readout(explorer, "Mode a with t²").text


def test_the_trap():
    explorer, seen = final_value_explorer(), []
    for changes in ({"real": -0.5}, {"real": 0}, {"real": 0.5}, {"kind": "one pole", "real": 2}):
        explorer.set(**changes)
        seen.append((readout(explorer, "Limit").text, readout(explorer, "Final").ok))
    assert seen == [("0.706", True), ("0.75", False), ("0.706", False), ("-1.5", False)]


def test_the_tap_and_the_angle_from_a_calculator():
    assert ctl.step_response("6s/(s + 0.5)", [1e-6, 2]).round(1).tolist() == [6, 2.2]
    offered = np.arctan(4 / 3)
    assert (round(offered, 2), round(offered - np.pi, 2)) == (0.93, -2.21)
