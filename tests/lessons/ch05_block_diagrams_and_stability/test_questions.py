"""The drawn questions of lesson 05, against the equations that their drawings stand for."""

import numpy as np
import pytest

from ctlteach.grading import Draw
from ctlteach.lessons.ch05_block_diagrams_and_stability import second_edition


def draws():
    return [Draw("", f"s{k}", "05", "drawn") for k in range(30)]


def test_each_tangle_is_the_diagram_shown():
    seen, s = set(), 0.7
    for draw in draws():
        question = second_edition.tangle(draw)
        k, a, f, h = question.given.values()
        diagram = second_edition.TANGLES[draw.drawn["diagram"]].diagram
        blocks = {"A": k / (s + a), "B": 1 / s, "F": f, "H": h}
        assert question.answer(s) == pytest.approx(diagram.gain(blocks))
        seen.add(diagram)
    assert len(seen) == len(second_edition.TANGLES)


def test_masons_rule_solves_the_nodes_equations():
    s = 0.7
    for draw in draws():
        equations = np.eye(5)
        for (first, last), (gain, integrators) in second_edition.drawn_graph(draw).items():
            equations[last, first] -= gain / s**integrators
        solved = np.linalg.inv(equations)[-1, 0]
        assert second_edition.mason(draw).answer(s) == pytest.approx(solved)
