import json
import math

import control
import numpy as np
import pytest
import sympy

import ctlteach as ctl
from ctlteach import grading as g
from ctlteach.grading import feedback

t, s = sympy.symbols("t s")
SPECS = ctl.Specs(overshoot_pct=20, rise_time=1, effort=50)
NUMBER = g.Number("", 0.75)
NUMBERS = g.Numbers("", {"kp": 2, "ti": math.inf})
ROOTS = g.Roots("", [-3, -1 + 2j, -1 - 2j])
RANGES = g.GainRanges("", [(0, 2), (5, math.inf)])
SYSTEM = g.TransferFunction("", "2(s+1)/(s(s+4))")
SIGNAL = g.TimeFunction("", "1 - exp(-t) cos(2t)", until=6)
DESIGN = g.Design("", "1/(s(s+1))", SPECS)


@pytest.mark.parametrize(
    ("question", "forms"),
    [
        (
            NUMBER,
            [0.75, 0.748, "3/4", "sqrt(9)/4", np.array([[0.75]]), sympy.Rational(3, 4), 0.75 + 0j],
        ),
        (g.Number("", -45, angle=True), [315, -405, -45.2]),
        (NUMBERS, [(2, math.inf), np.array([2, np.inf]), {"ti": "inf", "kp": 2}]),
        (
            ROOTS,
            [[-1 - 2j, -3, -1 + 2j], {-3, -1 + 2j}, np.roots([1, 5, 11, 15]), ["-3", "-1 + 2i"]],
        ),
        (g.Roots("", [-1, -1, -1]), [np.roots([1, 3, 3, 1])]),
        (RANGES, [[(5, math.inf), (0, 2)], np.array([[0, 2], [5, np.inf]]), (0, 2, 5, "∞")]),
        (
            SYSTEM,
            [
                "(s+1)/(0.5s^2+2s)",
                "0.5/s + 1.5/(s+4)",
                "2(s+1)(s+7)/(s(s+4)(s+7))",
                2 * (s + 1) / s / (s + 4),
                control.ss(control.tf([2, 2], [1, 4, 0])),
            ],
        ),
        (
            SIGNAL,
            [
                "1 - e^(-t)(cos(t)^2 - sin(t)^2)",
                "y(t) = 1 - exp(-t) sin(2t + π/2)",
                (1 - sympy.exp(-t) * sympy.cos(2 * t)) * sympy.Heaviside(t),
            ],
        ),
        (
            DESIGN,
            [
                "16(s+1)/(s+6)",
                ctl.design_studio("1/(s(s+1))", gain=16 / 6, sections=[ctl.Lead(1, 6)]),
            ],
        ),
    ],
)
def test_equivalent_forms_are_equal_and_survive_the_record(question, forms):
    for form in forms:
        verdict = question.judge(form)
        assert verdict.credit == 1, (form, verdict)
        assert question.judge(json.loads(json.dumps(verdict.answer, allow_nan=False))).credit == 1


@pytest.mark.parametrize(
    ("question", "answer", "credit"),
    [
        (NUMBER, 0.76, 0),
        (NUMBER, math.inf, 0),
        (NUMBERS, [2, 1e9], 0.5),
        (ROOTS, [-3], 1 / 3),
        (ROOTS, [-3, -3, -3, -1 + 2j], 3 / 5),
        (RANGES, [(0, 2), (6, math.inf)], 0.5),
        (RANGES, (0, 2), 0),
        (g.GainRanges("", (0, 6)), (0, 9), 0),
        (SYSTEM, "2(s+1)/(s(s+4)(s/500+1))", 0),
        (SYSTEM, "2(s+1.1)/(s(s+4))", 0),
        (SYSTEM, "2(s+1) exp(-0.1s)/(s(s+4))", 0),
        (SIGNAL, "1 - exp(-t) cos(2.1t)", 0),
        (g.TimeFunction("", "exp(2t) - 1", until=5), "exp(2t)", 0),
        # Overshoots of 44 % and 22 %, against a limit of 20 %.
        (DESIGN, 4, 2 / 9),
        (DESIGN, "14(s+1)/(s+3.25)", 2 / 3),
    ],
)
def test_wrong_parts_lose_their_share(question, answer, credit):
    assert question.judge(answer).credit == pytest.approx(credit)


@pytest.mark.parametrize(
    ("plant", "controller", "mistake"),
    [
        ("1/((s-2)(s+3))", 1, "unstable loop"),
        ("1/(s-1)", "5(s-1)/s", "unstable loop"),
        ("(1-s)/(s+1)^2", "3(s+1)^2/(s(1-s))", "unstable loop"),
        ("1/(s(s+1))", "4(s+1)", "improper controller"),
        ("1/(s+1)", 1e6, "enormous gain"),
        ("1/(0.1s+1)", 1e-4, "far too little gain"),
        ("1/(s(s+1))", 0, "far too little gain"),
    ],
)
def test_cheap_tricks_earn_nothing_and_are_named(plant, controller, mistake):
    verdict = g.Design("", plant, SPECS).judge(controller)
    assert (verdict.credit, verdict.mistake) == (0, mistake)


@pytest.mark.parametrize(
    ("limit", "value", "credit"),
    [
        (g.at_most, 11.9, 1 / 2),
        (g.at_most, 12.1, 1 / 6),
        (g.at_least, 8.1, 1 / 2),
        (g.at_least, 7.9, 1 / 6),
        (g.at_least, 100, 1),
        (g.at_most, None, 1 / 6),
    ],
)
def test_a_wide_miss_leaves_a_third_and_says_so(limit, value, credit):
    lines = [limit("Hard", value, 10), g.at_most("Easy", 1, 10)]
    verdict = g.Criteria("", ["x"], lambda _: lines).judge(0)
    assert verdict.credit == pytest.approx(credit)
    for shown in (feedback.as_text(verdict), feedback.as_html(verdict)):
        assert ("(a wide miss)" in shown) == ("a third" in shown) == (credit == 1 / 6)
        assert "Hard" in shown and "Easy" in shown


def test_a_verdict_names_what_cost_all_the_credit():
    lines = [g.Line("Stable", "no", False, True), g.at_most("Left over", 4e-14, 5, "%")]
    shown = feedback.as_text(g.Criteria("", ["x"], lambda _: lines).judge(0))
    assert "Stable: no (needed for any credit)" in shown and "≤ 5 %: 0 %" in shown


@pytest.mark.parametrize(
    "text",
    [
        "4",
        "s + 2",
        "-2 s / (s + 1)",
        "(s + 2) / s^2",
        "3 exp(-s)",
        "(s + 2) exp(-0.5 s) / (2 s + 1)",
    ],
)
def test_a_system_is_echoed_as_it_can_be_typed(text):
    assert SYSTEM.judge(text).lines[0].found == text


def test_a_worksheet_offers_only_what_the_manual_shows():
    offered = {name for name in dir(ctl.exercises("08_root_locus")) if name[0] != "_"}
    calls, data = {"ask", "explore", "check", "summary"}, {"student", "course_key", "score"}
    assert offered == calls | data | {"assignment"}


def test_a_black_box_stays_shut():
    work = ctl.exercises("07_pid_and_ziegler_nichols", "s1")
    bench = work.explore("step_test", black_box=False, can_reveal=True)
    assert not any(readout.label == "Plant" for readout in bench.readouts)
    assert any(readout.label == "Plant" for readout in work.explore("paper_machine").readouts)


def test_a_design_must_bound_the_gain():
    with pytest.raises(ValueError, match="absurd gain"):
        g.Design("", "1/s", ctl.Specs(rise_time=1))


def test_unanswered_malformed_and_wrong_read_differently(capsys):
    work, said = ctl.exercises("08_root_locus", "s1"), []
    for answer in (..., "1,5", 123.0):
        capsys.readouterr()
        assert work.check("centroid", answer) == 0
        said.append(capsys.readouterr().out)
    assert "Not answered" in said[0] and "cannot be read" in said[1] and "Not right" in said[2]


def test_the_studio_opens_with_the_specifications_and_survives_a_rerun():
    studio = ctl.exercises("08_root_locus", "s1").explore("antenna")
    assert studio.values["specs"].overshoot_pct == 10
    assert ctl.exercises("08_root_locus", "s1").explore("antenna") is studio


def test_numbers_follow_the_id_and_the_key_alone():
    def value(key, student):
        return g.Draw(key, student, "a", "q").number("x", 0, 1000, 0.001)

    assert value("", " S12 ") == value("", "s12") == value("", "ｓ１２")
    assert len({value("", "s12"), value("", "s13"), value("autumn", "s12")}) == 3
