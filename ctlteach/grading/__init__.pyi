# The public names, listed once: editors read this file, and __init__.py loads from it.
from ctlteach.grading.assignment import Assignment as Assignment
from ctlteach.grading.choices import Choice as Choice, Match as Match
from ctlteach.grading.design import Criteria as Criteria, Design as Design
from ctlteach.grading.draw import Draw as Draw
from ctlteach.grading.kinds import (
    GainRanges as GainRanges,
    Number as Number,
    Numbers as Numbers,
    Roots as Roots,
    TimeFunction as TimeFunction,
    TransferFunction as TransferFunction,
)
from ctlteach.grading.plots import Plot as Plot
from ctlteach.grading.question import (
    Line as Line,
    Mistake as Mistake,
    at_least as at_least,
    at_most as at_most,
)
from ctlteach.grading.sketches import (
    BodeSketch as BodeSketch,
    LocusSketch as LocusSketch,
    PoleSketch as PoleSketch,
)
