import random
from collections import Counter

import pytest

import ctlteach as ctl
from ctlteach import grading as g
from ctlteach.grading import store
from ctlteach.working.steps import Working

sheet = g.Assignment("sums")


@sheet.question()
def double(draw):
    x = draw.number("x", 1, 3)
    steps = [f"Take {x}.", f"Add {x} to it."]
    return g.Number(f"Double {x}.", 2 * x, given={"x": x}, hint="Add.", working=lambda: steps)


@sheet.question()
def sketch(draw):
    return g.PoleSketch("Place it.", f"1/(s + {draw.number('a', 1, 9)})")


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.delenv("CTLTEACH_STILL")
    monkeypatch.chdir(tmp_path)
    (tmp_path / ".ctlteach.json").write_text("{}")
    monkeypatch.setattr(store, "OPENED", set())
    seeded = random.Random(3)
    monkeypatch.setattr(random, "Random", lambda _: seeded)


def test_hints_come_one_at_a_time_and_end_in_the_answer(workspace):
    problem = ctl.practice(sheet, "double")
    x = problem.given.x
    hints = [repr(problem.hint()).partition(".* ")[2] for _ in range(5)]
    assert hints == ["Add.", f"Take {x}.", f"Add {x} to it.", *[f"Answer. {2 * x}"] * 2]
    assert isinstance(problem.solution(), Working)
    assert problem.check(2 * x).status == "right" and problem.check("7 ms").status == "malformed"
    assert "Hint 1 of" in repr(problem.another().hint()) and problem.given.x != x


def test_the_students_own_numbers_are_never_served(workspace):
    own = ctl.exercises(sheet, student="s7", course_key="autumn").ask("double").x
    problem = ctl.practice(sheet, "double")
    assert {problem.another().given.x for _ in range(40)} == {1, 2, 3} - {own}


def test_revision_favours_what_was_missed(workspace):
    missed, known = ctl.practice(1, "ageing"), ctl.practice("01_why_feedback", "least_gain")
    missed.check(-1)
    missed.check(missed.question.answer)
    known.check(known.question.answer)
    revision = ctl.practice([1, sheet])
    counts = Counter(revision.another().name for _ in range(400))
    assert counts["ageing"] > 1.5 * counts["double"] > 1.5 * counts["least_gain"] > 0


def test_the_box_checks_hints_and_moves_on(workspace):
    problem = ctl.practice(sheet, "sketch")
    assert "application/vnd.jupyter.widget-view+json" in problem._repr_mimebundle_()
    box = problem._box
    problem.explore().set(pole=(-20, 0))
    box._buttons["Check"].click()
    verdict, overlay = (output["data"] for output in box._verdict.outputs)
    assert "Not right yet" in verdict["text/plain"] and "image/png" in overlay
    box._buttons["Another"].click()
    assert not box._verdict.outputs and problem.explore().values["pole"] == (0, 0)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [((99,), "There is no assignment"), ((1, "nothing"), "closed_loop"), (([],), "at least one")],
)
def test_a_wrong_name_lists_the_right_ones(arguments, words):
    with pytest.raises(ValueError, match=words):
        ctl.practice(*arguments)
