"""What the questions of lesson 08 promise a student, beyond what every assignment does."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.grading import Draw, bank
from ctlteach.grading.assignment import drawn


def versions(question, count=200):
    make = bank.find("08_root_locus").makers[question]
    return [drawn(make, Draw("", f"s{k}", "08_root_locus", question)) for k in range(count)]


@pytest.mark.parametrize("question", ["departure", "departure_angle"])
def test_half_a_turn_out_is_told_both_of_its_causes(question):
    for version in versions(question):
        verdict = version.judge(version.answer - 180)
        assert not verdict.credit and "own 180°" in verdict.advice and "left" in verdict.advice


def test_a_plain_arctangent_never_earns_the_marks_of_edition_two():
    for version in versions("departure_angle"):
        a, b, z = (version.given[name] for name in "abz")
        assert not version.judge(90 + np.degrees(np.arctan(b / (z - a)) - np.arctan(b / -a))).credit


def test_the_sketch_needs_no_quartic_for_a_breakaway():
    assert not any(version.answer["breakaways"] for version in versions("sketch", 60))


def test_the_drill_point_is_a_closed_loop_pole():
    for version in versions("gain_at_point", 40):
        k, z, a, w = (version.given[name] for name in "kzaw")
        poles = ctl.Loop(f"{k}(s + {z})/(s(s + {a}))", version.answer).poles
        assert np.sort(poles)[1] == pytest.approx(complex(-z, w))


def test_the_point_to_be_read_is_in_the_frame_and_on_the_locus():
    for version in versions("read_gain", 40):
        (plot,), zeta = version.plots, version.given["zeta"]
        point = version.answer["wn"] * complex(-zeta, np.sqrt(1 - zeta**2))
        (scene,) = plot.scenes()
        poles = next(item for item in scene.items if getattr(item, "shape", "") == "cross").x
        assert plot.x[0] < min(poles) and point.imag < 0.95 * plot.y[1]
        assert -np.prod(point - np.array(poles)) == pytest.approx(version.answer["K"])


def test_the_pade_estimate_is_near_the_exact_limit():
    for version in versions("dead_time", 20):
        ((_, limit),) = ctl.stable_gains("exp(-{delay}s)/(s(s + {a}))".format(**version.given))
        assert version.answer["K"] == pytest.approx(limit, rel=0.1)
