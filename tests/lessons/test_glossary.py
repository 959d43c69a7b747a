"""The glossary sends a reader to the right lessons, and its formulas are true."""

import math
import re

import nbformat
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.cli.lessons import find_lesson

GLOSSARY = find_lesson("glossary")


def prose(path):
    return "\n".join(c.source for c in nbformat.read(path, 4).cells if c.cell_type == "markdown")


def test_each_term_is_in_order_and_in_the_lessons_that_it_names():
    rows = re.findall(r"(?m)^\| \*\*(.*?)\*\* .*\| (\[.*)$", prose(GLOSSARY))
    terms = [term.lower() for term, _ in rows]
    assert len(terms) > 90 and terms == sorted(terms)
    texts = {p.name: " ".join(prose(p).lower().split()) for p in GLOSSARY.parent.glob("*.ipynb")}
    absent = [
        (term, name)
        for term, (_, links) in zip(terms, rows, strict=True)
        for name in re.findall(r"\((\w+\.ipynb)\)", links)
        if term.removesuffix("s").removesuffix("le") not in texts[name]
    ]
    assert not absent


def test_the_step_formulas():
    first, second = ctl.step_report("1/(s + 1)"), ctl.step_report("4/(s^2 + 2s + 4)")
    assert (round(first.rise_time, 1), round(first.settling_time, 1)) == (2.2, 4.6)
    assert round(ctl.step_report("1/(s + 1)", band=0.02).settling_time, 1) == 3.9
    log = math.log(second.overshoot_pct / 100)
    assert (second.peak_time, -log / math.hypot(math.pi, log)) == pytest.approx(
        (math.pi / 3**0.5, 0.5)
    )


def test_the_tuning_table():
    found = [
        (pid.kp, pid.ti, pid.td)
        for rule in ("P", "PI", "PID")
        for pid in (ctl.tune_reaction_curve(1, 1, rule), ctl.tune_ultimate_gain(1, 1, rule))
    ]
    table = [(1, np.inf, 0), (0.5, np.inf, 0), (0.9, 1 / 0.3, 0), (0.45, 1 / 1.2, 0)]
    assert np.allclose(found, [*table, (1.2, 2, 0.5), (0.6, 1 / 2, 1 / 8)])


def test_the_lead_formulas():
    magnitude, phase = ctl.frequency_response("(s + 1)/(s/9 + 1)", [3])
    assert (magnitude[0], math.sin(math.radians(phase[0]))) == pytest.approx((3, 8 / 10))
