"""Diagrams solved from their equations, and typed formulas for their blocks."""

import pytest

from ctlteach.lessons.ch05_block_diagrams_and_stability.block_diagram import (
    Branch,
    Diagram,
    formula_value,
)

VALUES = {"A": 2.0, "B": 3.0, "C": 5.0, "F": 7.0, "G": 13.0, "H": 11.0}


@pytest.mark.parametrize(
    "diagram, gain",
    [
        (Diagram("AB"), 6),
        (Diagram(".A+", (Branch(0, 2, 1, "B"),)), 5),
        (Diagram("+A.", (Branch(2, 0, -1, "B"),)), 2 / 7),
        (Diagram("+A.", (Branch(2, 0, 1),)), -2),
        (
            Diagram(
                "++A.B.G+", (Branch(3, 1, 1, "C"), Branch(5, 0, -1, "F"), Branch(3, 7, 1, "H"))
            ),
            (2 * 3 * 13 + 2 * 11) / (1 - 2 * 5 + 2 * 3 * 7),
        ),
    ],
)
def test_gain(diagram, gain):
    assert diagram.gain(VALUES) == pytest.approx(gain)


def test_a_loop_with_no_solution_is_explained():
    with pytest.raises(ValueError, match="no solution"):
        Diagram("+A.", (Branch(2, 0, -1),)).gain({"A": -1})


@pytest.mark.parametrize("text", ["AB/(1 + ABH)", "a*b / (1 + h b a)", "P = (1/(AB) + H)^-1"])
def test_formulas_are_read_as_students_type_them(text):
    assert formula_value(text, VALUES) == pytest.approx(6 / 67)


@pytest.mark.parametrize("text", ["A/(B - B)", "X", "A +", "e^A", "(-A)^0.5", "9^9^9"])
def test_bad_formulas_are_refused(text):
    with pytest.raises(ValueError):
        formula_value(text, VALUES)
