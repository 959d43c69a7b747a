"""Questions, their answers' records, and the marking of a class.

These names are for writing questions; docs/extending.md has an example.
"""

from ctlteach.grading.assignment import Assignment
from ctlteach.grading.design import Criteria, Design
from ctlteach.grading.draw import Draw
from ctlteach.grading.kinds import (
    Choice,
    GainRanges,
    Number,
    Numbers,
    Roots,
    TimeFunction,
    TransferFunction,
)
from ctlteach.grading.question import Line, Mistake, at_least, at_most

__all__ = [
    "Assignment",
    "Choice",
    "Criteria",
    "Design",
    "Draw",
    "GainRanges",
    "Line",
    "Mistake",
    "Number",
    "Numbers",
    "Roots",
    "TimeFunction",
    "TransferFunction",
    "at_least",
    "at_most",
]
