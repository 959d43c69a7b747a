"""The numbers and claims in the prose of lesson 03 that no cell prints."""

import re

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.lessons.ch03_laplace_transforms.convolution import convolution_explorer
from ctlteach.lessons.ch03_laplace_transforms.final_value import final_value_explorer
from ctlteach.lessons.ch03_laplace_transforms.partial_fractions import partial_fraction_explorer
from tests.explorers.driving import drag, readout

TWIST = 0.2886751j


@pytest.mark.parametrize(
    ("num", "den", "coeffs"),
    [
        ([1, 6, 8], [1, 4, 3, 0], [-1 / 6, -3 / 2, 8 / 3]),
        ([2], [1, 7, 14, 8], [1 / 3, -1, 2 / 3]),
        ([1, 5], [1, 5, 4], [-1 / 3, 4 / 3]),
        ([2, 1], [1, 3, 2], [3, -1]),
        ([1], [1, 1, 1, 0], [-0.5 - TWIST, -0.5 + TWIST, 1]),
        ([1, 3], [1, 5, 8, 4], [-2, -1, 2]),
    ],
)
def test_the_expansions(num, den, coeffs):
    terms = ctl.partial_fractions(ctl.system(num, den))
    assert [term.coeff for term in terms] == pytest.approx(coeffs)


def test_the_signals_worked_by_hand():
    t, w = np.linspace(0, 5, 50), np.sqrt(3) / 2
    ringing = 1 - np.exp(-t / 2) * (np.cos(w * t) + np.sin(w * t) / np.sqrt(3))
    assert ctl.step_response("1/(s^2 + s + 1)", t) == pytest.approx(ringing)
    assert ctl.step_response("3/(s - 2)", t) == pytest.approx(1.5 * (np.exp(2 * t) - 1))
    assert ctl.step_report("3(s + 2)/(s^2 + 2s + 10)").final_value == pytest.approx(0.6)
    assert ctl.partial_fractions("10/((s + 1)(s^2 + 100))")[0].coeff == pytest.approx(0.0990099)


def test_the_convolution_is_the_response():
    explorer, t = convolution_explorer(), np.linspace(0, 8, 801)
    pulse = ctl.step_response("1/(s + 1)", t) - ctl.step_response("1/(s + 1)", t - 2)
    assert explorer.design.y == pytest.approx(pulse, abs=1e-4)
    assert t[explorer.design.y.argmax()] == 2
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
    assert min(abs(term.coeff) for term in explorer.design[1:]) > 7
    explorer = partial_fraction_explorer(kind="complex")
    peaks = [total(explorer).y.max()]
    for changes in ({"b": 0.3, "w": 2}, {"a": 4}):
        explorer.set(**changes)
        peaks.append(total(explorer).y.max())
    assert peaks[0] < 1.1 < peaks[1] < peaks[2]
    explorer.set(kind="repeated", a=2, b=2)
    assert "t²" in readout(explorer, "Mode a with t²").text


def test_the_trap():
    explorer, seen = final_value_explorer(), []
    for changes in ({"real": -0.5}, {"real": 0}, {"real": 0.5}, {"kind": "one pole", "real": 2}):
        explorer.set(**changes)
        seen.append((readout(explorer, "Limit").text, readout(explorer, "Final").ok))
    assert seen == [("0.706", True), ("0.75", False), ("0.706", False), ("-1.5", False)]
