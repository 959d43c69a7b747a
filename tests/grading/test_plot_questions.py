"""Sketches, plots to read, pairs to match, and choices with their reasons."""

import json

import numpy as np
import pytest

from ctlteach import grading as g
from ctlteach.grading import feedback, showing
from ctlteach.grading.plots import KINDS
from ctlteach.views.scene import Handle, Label

BODE = g.BodeSketch("", "200(s + 1)/(s(s + 10)(s + 40))")
MAGNITUDE = g.BodeSketch("", "100/(s(s + 10))", parts=["magnitude"])
LOCUS = g.LocusSketch("", "1/(s(s + 4)((s + 2)^2 + 1))")
POLES = g.PoleSketch("", "20/(s^2 + 4s + 20)")


def missed(question, answer):
    shown = feedback.as_text(question.judge(answer)).splitlines()
    return [line.removeprefix("  ✗ ") for line in shown if line.startswith("  ✗")]


def drag(pad, name, x, y):
    (handle,) = (h for scene in pad.scenes for h in scene.handles if h.name == name)
    pad.apply(handle.move(x, y))


@pytest.mark.parametrize("question", [BODE, MAGNITUDE, LOCUS, POLES])
def test_a_sketch_is_plain_json_and_a_blank_one_is_no_answer(question):
    assert question.judge(json.loads(json.dumps(question.answer, allow_nan=False))).credit == 1
    assert question.judge(question.tool()).status == "unanswered"
    assert question.judge(question.system).status == "malformed"
    for part in question.answer:
        for junk in ("x", [[1, 2, 3]], [[0, 1], [np.inf, 2]], None, [1e300]):
            assert question.judge({**question.answer, part: junk}).status == "malformed"
    assert question.overlay(question.blank())


def test_a_bode_plot_is_drawn_with_the_pad():
    pad = MAGNITUDE.tool()
    pad.press("add_magnitude")
    pad.press("add_magnitude")
    pad.press("drop_magnitude")
    drag(pad, "magnitude, left end", 7, 21)
    drag(pad, "magnitude corner 1", 11, -1)
    drag(pad, "magnitude, right end", 50, -38)
    assert MAGNITUDE.judge(pad).credit == 1
    drag(pad, "magnitude, right end", 100, 18)
    assert missed(MAGNITUDE, pad) == ["Changes of slope: 40 dB/decade (off)"]


@pytest.mark.parametrize(
    ("points", "faults"),
    [
        ([[1, 20], [3, 10.5], [10, 0], [100, -40]], []),
        ([[1, 40], [10, 20], [100, -20]], ["Low-frequency level: 30 dB at 3.2 rad/s (too high)"]),
        ([[1, 20], [20, -6], [100, -34]], ["Break frequencies: 20 rad/s (off)"]),
        ([[1, 20], [10, 0], [100, -32]], ["Changes of slope: -12 dB/decade (off)"]),
        ([[1, 10], [10, 10], [100, -10]], ["Low-frequency slope: 0 dB/decade"]),
    ],
)
def test_a_wrong_magnitude_is_told_its_one_fault(points, faults):
    assert missed(MAGNITUDE, {"magnitude": points}) == faults


def test_either_phase_ramp_passes_and_a_step_does_not():
    question = g.BodeSketch("", "1/(s + 10)", parts=["phase"])
    for low, high in ((2, 50), (1, 100)):
        assert not missed(question, {"phase": [[1, 0], [low, 0], [high, -90], [100, -90]]})
    (fault,) = missed(question, {"phase": [[1, 0], [10, 0], [10.1, -90], [100, -90]]})
    assert fault.startswith("Phase in between")
    assert len(missed(question, {"phase": [[1, 0], [2, 0], [50, 90], [100, 90]]})) == 2


def test_a_shaky_hand_passes_for_any_well_spaced_system():
    chance = np.random.default_rng(1)
    for _ in range(40):
        a, b, c = 10 ** (np.cumsum(chance.uniform(0.5, 1, 3)) - 1)
        factors = (
            f"(s/{a} + 1)^{chance.choice([-1, 1])} (s^2/{b * b} + 0.6s/{b} + 1)^-1/(s/{c} + 1)"
        )
        question = g.BodeSketch(
            "", f"{chance.choice([-3, 5, 40])} s^{chance.integers(-2, 1)} {factors}"
        )
        shaky = {
            part: [
                [w * 10 ** chance.uniform(-0.01, 0.01), y + chance.uniform(-1, 1)] for w, y in line
            ]
            for part, line in question.answer.items()
        }
        assert not missed(question, shaky), question.system


def test_a_locus_is_drawn_with_the_pad():
    question = g.LocusSketch("", "1/(s(s + 2)(s + 4))")
    pad = question.tool()
    pad.set(segments=["left of -4", "-2 to 0"], asymptotes=(60, 180, 300))
    pad.press("add_breakaways")
    pad.press("add_crossings")
    drag(pad, "centroid of the asymptotes", -2.05, 1)
    drag(pad, "breakaway 1", -0.8, 1)
    assert [fault.partition(":")[0] for fault in missed(question, pad)] == [
        "Imaginary-axis crossings"
    ]
    drag(pad, "crossing 1", 0, -2.8)
    assert question.judge(json.loads(pad.code().removeprefix("answer = "))).credit == 1
    assert question.judge(pad).credit == 1


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"segments": [0, 1]}, "Real-axis segments: one of yours is not on the locus"),
        ({"asymptotes": [0, 90, 180, 270]}, "Asymptote angles"),
        ({"centroid": -3}, "Centroid: -3 (off)"),
        ({"breakaways": [-2]}, "Breakaway and break-in points: -2 (too few)"),
        ({"directions": [90]}, "Departure angle at -2 + 1j: 90°"),
        ({"crossings": []}, "Imaginary-axis crossings: none (too few)"),
    ],
)
def test_a_wrong_locus_is_told_its_one_fault(change, fault):
    (found,) = missed(LOCUS, LOCUS.answer | change)
    assert found.startswith(fault)


def test_a_mistake_may_be_given_as_a_system():
    mistake = g.Mistake("negative locus", "-1/(s(s + 2))", "Count from the right.")
    question = g.LocusSketch("", "1/(s(s + 2))", mistakes=[mistake])
    drawn = question.answer | {"segments": [0, 2], "asymptotes": [0, 180], "breakaways": []}
    assert question.judge(drawn).mistake == "negative locus"


def test_poles_are_dragged_to_fit():
    pad = POLES.tool()
    drag(pad, "pole", -2.2, -3.7)
    assert POLES.judge(pad).credit == 1
    drag(pad, "pole", -4, 4)
    assert missed(POLES, pad) == ["Real part (the rate of decay): -4"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_plot_to_be_read_gives_nothing_away(kind):
    question = g.Number("Read it.", 1, plots=[g.Plot(kind, "47/((s + 1)(s + 2)(s + 3))")])
    for scene in question.plots[0].scenes():
        assert not any(isinstance(item, Handle) for item in scene.items)
        texts = " ".join([scene.note, *(i.text for i in scene.items if isinstance(i, Label))])
        assert not any(word in texts for word in ("PM", "GM", "N =", "stable", "47"))
    _, picture = showing.outputs(question)
    assert set(picture) == {"image/png", "text/plain"} and "47" not in picture["text/plain"]


def test_matching_is_shuffled_and_shares_its_credit():
    systems = ["1/(s + 1)", "1/(s^2 + s + 4)", "1/(s - 1)"]
    orders = set()
    for student in "abcdefgh":
        question = g.Match("", *([g.Plot(kind, G) for G in systems] for kind in ("poles", "step")))
        question.prepare(g.Draw("", student, "sheet", "match"))
        shown = {plot.title[-1]: plot.system for plot in question.plots}
        a, b, c = question.answer
        assert [shown[x] for x in (a, b, c)] == [shown[k] for k in "123"] == systems
        for form in (f"{a}, {b}, {c}", (a + b + c).lower(), f"3{c} 1{a} 2{b}", question.key()):
            assert question.judge(form).credit == 1
        assert question.judge([a, c, b]).credit == pytest.approx(1 / 3)
        assert question.judge([a, a, a]).status == "malformed"
        orders.add(a + b + c)
    assert len(orders) > 2


def test_a_choice_needs_its_reason():
    question = g.Choice("", "yes", {"no": "Look again."}, because=("true", {"false": "Is it?"}))
    question.prepare(g.Draw("", "s1", "sheet", "why"))
    letter, reason = question.answer
    other = "21"[int(reason) - 1]
    assert question.judge(f"{letter.lower()}, because {reason}").credit == 1
    assert question.judge(letter).status == "malformed"
    assert question.judge(letter + other).credit == 0
    assert "Is it?" in feedback.as_text(question.judge(letter + other))
