"""Questions, their answers' records, and the marking of a class.

These names are for writing questions; docs/extending.md has an example.
"""

from ctlteach.grading.assignment import Assignment
from ctlteach.grading.choices import Choice, Match
from ctlteach.grading.design import Criteria, Design
from ctlteach.grading.draw import Draw
from ctlteach.grading.kinds import (
    GainRanges,
    Number,
    Numbers,
    Roots,
    TimeFunction,
    TransferFunction,
)
from ctlteach.grading.plots import Plot
from ctlteach.grading.question import Line, Mistake, at_least, at_most
from ctlteach.grading.sketches import BodeSketch, LocusSketch, PoleSketch

__all__ = [
    "Assignment",
    "BodeSketch",
    "Choice",
    "Criteria",
    "Design",
    "Draw",
    "GainRanges",
    "Line",
    "LocusSketch",
    "Match",
    "Mistake",
    "Number",
    "Numbers",
    "Plot",
    "PoleSketch",
    "Roots",
    "TimeFunction",
    "TransferFunction",
    "at_least",
    "at_most",
]
