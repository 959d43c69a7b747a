"""Answers as people write them, and what a slip is told."""

import json
import math

import pytest

import ctlteach as ctl
from ctlteach import grading as g
from ctlteach.grading import feedback

INF = math.inf
PAIR = g.Numbers("", {"wn": 36.9, "zeta": 0.77}, units={"wn": "rad/s"})
SIGNAL = g.TimeFunction("", "(35/3) exp(-2t) + (9/7) sin(7t) - cos(3t)", until=3)
DAMPED = g.TimeFunction("", "1 - exp(-t)(cos(2t) + 0.5 sin(2t))", until=5)


def number(answer, unit="", **options):
    return g.Number("", answer, unit=unit, **options)


@pytest.mark.parametrize(
    ("question", "forms"),
    [
        (number(0.0206, "s"), ["20.6 ms", "20.6ms", "0.0206 s", "t_s = 20600 µs", "2.06e-2 sec"]),
        (number(90, "seconds"), ["1.5 min", "90 s", "t ≈ 90", "180/2 s"]),
        (number(65, "dB"), ["65 dB", "65dB", "65 db", "1778 times", "1778 (65 dB)"]),
        (number(1778), ["65 dB", "1778 (65 dB)", "GM = 1778", "1.778 × 10^3", "1778 at 3 rad/s"]),
        (number(63, "degrees", angle=True), ["-297°", "63 deg", "1.1 rad", "−297 degrees"]),
        (number(2 * math.pi, "rad/s"), ["1 Hz", "60 rpm", "2π rad/s", "6.28 1/s", "6.28 s^-1"]),
        (number(2 * math.pi, "rad/s"), ["360 °/s", "6.28 s⁻¹", "0.001 kHz", "6.28 rad per second"]),
        (number(16.3, "%"), ["16.3 %", "16.3%"]),
        (number(0.163), ["16.3 %"]),
        (number(4, "N m"), ["4 Nm", "4 N·m", "4000 mN m", "4 N m"]),
        (number(2, "rad/ms"), ["2000 rad/s"]),
        (number(3, "rad/s²"), ["3 rad/s^2", "3 rad/s²"]),
        (number(2, "V per L/min"), ["2 V per L/min", "2000 mV per L/min", "120 V per L/s"]),
        (number(2, "V per unit of fuel-air ratio"), ["2 V", "2 V per unit of fuel-air ratio"]),
        (number(-20, "dB/decade"), ["-20 dB/dec", "-6.02 dB/octave"]),
        (number(40, "°C"), ["40 °C"]),
        (number(math.sqrt(3)), ["√3", "sqrt(3)"]),
        (number(INF, "s"), ["∞", "infinity", "math.inf", "∞ s"]),
        (
            PAIR,
            ["36.9, 77/100", "[36.9, 0.77]", "36.9 0.77", "36.9 rad/s and 77 %", "(36.9; 0.77)"],
        ),
        (PAIR, ["ζ = 0.77, ω_n = 36.9 rad/s", ["5.873 Hz", 0.77], "wn = 36.9, zeta = 0.77"]),
        (g.Roots("", [-3, -1 + 2j]), ["-3, -1 ± j2", "s = -1 ± 2j, -3", "[-1+2i, -1-2i, -3]"]),
        (g.Roots("", [-3, -1 + 2j]), [["-1 +/- 2j", -3], "-3 and -1 ± j 2"]),
        (g.Roots("", [-0.5 + 0.866j]), ["-1/2 ± j√3/2", "(-1 ± j sqrt(3))/2"]),
        (g.Roots("", [2j]), ["±2j", "± j2"]),
        (g.GainRanges("", (-4.3, 25)), ["-4.3 < K < 25", "25 > K > -4.3", "(-4.3, 25)"]),
        (g.GainRanges("", (-4.3, 25)), ["K > -4.3 and K < 25", "-4.3 ≤ K ≤ 25", "-4.3 to 25"]),
        (g.GainRanges("", (3, INF)), ["K > 3", "3 < K", "3 < K < ∞", "(3, inf)", "k_P > 6/2"]),
        (g.GainRanges("", [(0, 2), (5, INF)]), ["0 < K < 2 or K > 5", "(0, 2) ∪ (5, ∞)"]),
        (g.GainRanges("", [(0, 2), (5, INF)]), ["0 < K < 2, K > 5", "[(0, 2), (5, inf)]"]),
        (g.GainRanges("", []), ["none", "no K > 0"]),
        (SIGNAL, ["35/3 exp(-2t) + 9/7 sin 7t - cos 3t", "y(t) = 35/3e^-2t+9/7sin7t-cos3t, t ≥ 0"]),
        (DAMPED, ["1 - e^-t (cos 2t + 1/2 sin 2t)", "[1 - 1.118 e^{-t} cos(2t - 26.57°)] 1(t)"]),
        (g.TimeFunction("", "(1 - exp(2 - t)) step(t - 2)", until=6), ["(1 - e^-(t-2)) u(t - 2)"]),
    ],
)
def test_written_forms_are_read(question, forms):
    for form in forms:
        verdict = question.judge(form)
        assert verdict.credit == 1, (form, verdict)
        assert question.judge(json.loads(json.dumps(verdict.answer, allow_nan=False))).credit == 1


def test_what_the_reports_print_can_be_pasted():
    L = "1/((s - 1)(s + 4)(s + 9))"
    stable = repr(ctl.locus_report(L)).rpartition("Stable for")[2]
    assert g.GainRanges("", ctl.stable_gains(L)).judge(stable).credit == 1
    G = ctl.system("(s + 3)/(s(s^2 + 2s + 5))")
    assert g.TransferFunction("", G).judge(str(G)).credit == 1


@pytest.mark.parametrize(
    ("question", "answer", "words"),
    [
        (number(2, "s"), "2 rad/s", "is in rad/s, which does not fit here. Give it in s"),
        (number(2, "s"), "2 dB", "Give it in s"),
        (number(2), "2 ms", "as a plain number"),
        (number(2, "rad/s"), "2°", "Give it in rad/s"),
        (PAIR, "36.9", "has 1 entry"),
        (g.GainRanges("", (1, 2)), "1 < K > 2", "Write a range like"),
        (number(2), "2" * 3000, "more than 2000 characters"),
    ],
)
def test_what_cannot_be_converted_is_named(question, answer, words):
    verdict = question.judge(answer)
    assert verdict.status == "malformed" and words in verdict.advice


def test_a_unit_is_converted_and_never_just_dropped():
    assert number(20.6, "s").judge("20.6 ms").credit == 0
    assert number(5, "rad/s").judge("5 Hz").credit == 0
    assert number(12).judge("12 dB").credit == 0


@pytest.mark.parametrize(
    ("question", "answer", "words"),
    [
        (number(0.148), 0.15, "(close"),
        (number(0.148), 14.8, "(off by a power of ten)"),
        (number(0.148), 15, "(off by a power of ten)"),
        (number(0.148), -0.148, "(wrong sign)"),
        (number(-54, angle=True, tolerance=0, margin=1), 54, "(wrong sign)"),
        (PAIR, [36.9, 7.7], "zeta: 7.7 (off by a power of ten)"),
        (g.Roots("", [-1 + 2j]), "1 ± 2j", "only the real part is off: wrong sign"),
        (g.GainRanges("", (-4.3, 25)), "4.3 < K < 25", "Lower end: 4.3 (wrong sign)"),
        (g.TransferFunction("", "2/(s + 4)"), "20/(s + 4)", "gain is off: off by a power of ten"),
        (g.TransferFunction("", "2/(s + 4)"), "2/(s - 4)", "the poles have the wrong sign"),
        (g.TransferFunction("", "2/(s + 4)"), "2s/(s + 4)", "too many zeros"),
        (
            DAMPED,
            "1 - e^-t (cos 2t - 0.5 sin 2t)",
            "(the coefficient of term 3 is off: wrong sign)",
        ),
        (DAMPED, "1 - e^-t cos 2t", "a term is missing"),
        (SIGNAL, "35/3 e^-2t + 9 sin 7t - cos 3t", "(the coefficient of term 2 is off)"),
    ],
)
def test_a_slip_is_named_and_the_answer_kept_back(question, answer, words):
    text = feedback.as_text(question.judge(answer))
    assert words in text
    assert "0.148" not in text.replace("-0.148", "")


def test_a_wild_answer_gets_no_false_comfort():
    assert not number(0.148).judge(0.6).lines[0].note


def test_a_key_is_written_as_a_person_would():
    question = g.TimeFunction("", "24 + (-26.000001) exp(-1t) + (1) t - (-2) sin(11t)", until=3)
    assert question.key() == "`24 - 26 exp(-t) + t + 2 sin(11t)`"
