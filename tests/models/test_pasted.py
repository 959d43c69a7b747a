"""Printouts and calls, as they are pasted from MATLAB, Octave and python-control."""

import control
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.models.systems import as_transfer
from ctlteach.models.typed import read_system, sample_time

FOOTER = "\n \nContinuous-time transfer function.\nModel Properties\n"
WHOLE = "G =\n\n  s + 4\n -------\n s^2 + s\n\nContinuous-time transfer function."
DELAYED = "                1\n  exp(-2*s) * -----\n              s + 1"
SAMPLED = (
    "Gd =\n \n             0.5\n  z^(-2) * -------\n           z - 0.5\n \n"
    "Sample time: 0.1 seconds\nDiscrete-time transfer function."
)
OCTAVE = (
    "Transfer function 'G' from input 'u1' to output ...\n\n        1\n y1:  -----\n      s + 1"
    "\n\nContinuous-time model."
)


@pytest.mark.parametrize(
    ("text", "num", "den", "delay"),
    [
        (WHOLE, [1, 4], [1, 1, 0], 0),
        (WHOLE.replace("\n", "\r\n"), [1, 4], [1, 1, 0], 0),
        (WHOLE.replace("\n", " "), [1, 4], [1, 1, 0], 0),
        (f">> G = tf([1 4], [1 1 0])\n\n{WHOLE}\n>> ", [1, 4], [1, 1, 0], 0),
        ("s + 2 ------- s^2 + 3 s", [1, 2], [1, 3, 0], 0),
        (DELAYED, [1], [1, 1], 2),
        ("s + 2   exp(-2*s) * -----   s + 1", [1, 2], [1, 1], 2),
        (f'G =\n  From input "u" to output "y":\n{DELAYED}{FOOTER}', [1], [1, 1], 2),
        (f"G =\n\n  1\n  -\n  s{FOOTER}", [1], [1, 0], 0),
        ("10\n--\ns", [10], [1, 0], 0),
        ("            1\nexp(-3*s) * -\n            s", [1], [1, 0], 3),
        (f"C =\n\n  2 s + 1{FOOTER}", [2, 1], [1], 0),
        ("s^2 + 2 s\n\n   + 3\n--------\ns^3 + s^2\n\n   - 4", [1, 2, 3], [1, 1, 0, -4], 0),
        ("Zero/pole/gain:\n 5 (s+1)\n-------\ns (s^2 + 2s + 5)", [5, 5], [1, 2, 5, 0], 0),
        ("           1\nG(s) = - -----\n         s + 1", [-1], [1, 1], 0),
        ("     1       2\n3 + --- - -----\n     s    s + 1", [3, 2, 1], [1, 1, 0], 0),
        ("1\n- - - -\ns + 1", [1], [1, 1], 0),
        ("1\n─────\ns + 1", [1], [1, 1], 0),
        (OCTAVE, [1], [1, 1], 0),
        ("1/(s--2)", [1], [1, 2], 0),
        ("tf([1 2],[1 3 0])", [1, 2], [1, 3, 0], 0),
        ("G = control.tf([1, -2], [1, 3e-1, 0]);", [1, -2], [1, 0.3, 0], 0),
        ("tf([1 -2], [1 3 - 1 2*0.5 3^2])", [1, -2], [1, 2, 1, 9], 0),
        ("tf(5*[1 2], conv([1 0], [1 3]), 'InputDelay', 0.5) % plant", [5, 10], [1, 3, 0], 0.5),
        ("2*tf(1, [1 1])*tf(1, [1 0])*exp(-s)", [2], [1, 1, 0], 1),
        ("K = 1+2; num = [K 2*K];\nden = [1 3 0];\nG = tf(num, den)", [3, 6], [1, 3, 0], 0),
        ("s = tf('s'); G = 1/(s^2+1)", [1], [1, 0, 1], 0),
        ("zpk([], [0; -3], 4)", [4], [1, 3, 0], 0),
        ("zpk(-1, [-1+2i -1 - 2*j], -5)", [-5, -5], [1, 2, 5], 0),
    ],
)
def test_what_is_pasted_is_read(text, num, den, delay):
    model = as_transfer(ctl.system(text))
    assert model.num / model.den[0] == pytest.approx(num)
    assert model.den / model.den[0] == pytest.approx(den)
    assert model.delay == delay


@pytest.mark.parametrize(
    ("text", "num", "den", "dt"),
    [
        ("0.5/(z-0.5)", [0.5], [1, -0.5], None),
        ("0.5z^-1/(1 - 0.5z⁻¹)", [0.5], [1, -0.5], None),
        (SAMPLED, [0.5], [1, -0.5, 0, 0], 0.1),
        (SAMPLED.replace("\n", " "), [0.5], [1, -0.5, 0, 0], 0.1),
        (str(control.tf([1, 2], [1, -0.5], 0.2)), [1, 2], [1, -0.5], 0.2),
        ("tf(1, [1 -0.5], 0.25, 'InputDelay', 1)", [1], [1, -0.5, 0], 0.25),
        ("zpk([], 0.5, 2, -1)", [2], [1, -0.5], None),
    ],
)
def test_text_in_z(text, num, den, dt):
    top, bottom, delay = read_system(text, "z")
    assert np.append(top, bottom) / bottom[0] == pytest.approx([*num, *den])
    assert (delay, sample_time(text)) == (0, dt)
    model = ctl.system(text, dt=None if dt else 0.5)
    assert model.dt == (dt or 0.5)
    assert model(2) == pytest.approx(np.polyval(num, 2) / np.polyval(den, 2))
    with pytest.raises(ValueError, match=f"dt={dt or 0.1}"):
        read_system(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1 --- s --- 2", "fraction bar"),
        ("1---s", "fraction bar"),
        ("10 -- s", "fraction bar"),
        ("1 - - - s", "fraction bar"),
        ("1 --- + 2 s", "fraction bar"),
        ("s + 1\n-----", "fraction bar"),
        ("1\n-\ns\n-\n2", "fraction bar"),
        ("3\ns + 1\n-----\ns + 2", "fraction bar"),
        ("1       2\n3 + --- - -----\n     s    s + 1", "fraction bar"),
        (f"{WHOLE}\n{WHOLE}", "several systems"),
        ("tf([1 2])", "too few"),
        ("tf([1 2], [1 3]", "never closed"),
        ("tf([1 s], [1 3])", "not known"),
        ("tf([1; 2], [1 3])", "one row"),
        ("tf(1, [1 2], 0.1, 'Variable', 'z^-1')", "not read"),
        ("tf(1, [1 2], 0.1)*tf(1, [1 2], 0.2)", "different sample times"),
        ("zpk([], [-1+2i], 1)", "conjugate"),
        ("tf(1, open('x'))", "not known"),
        ("a = tf(1, 2);" + "a = a*a;" * 40, "limit"),
    ],
)
def test_what_is_unclear_is_refused(text, words):
    with pytest.raises(ValueError, match=words):
        ctl.system(text)


def test_s_and_z_are_not_mixed_up():
    for text, words in [("1/(s+1)", "discretise"), ("exp(-z)/z", "z\\^-n")]:
        with pytest.raises(ValueError, match=words):
            read_system(text, "z")
    with pytest.raises(ValueError, match="Make them agree"):
        sample_time(SAMPLED, 0.2)
