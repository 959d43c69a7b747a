"""Limits on figures that `Specs` does not measure, reported in the same form."""

from ctlteach.analysis.specs import Outcome, satisfies


def judged(label: str, value: float | None, sense: str, limit: float, unit: str = "") -> Outcome:
    return Outcome("", label, sense, limit, unit, value, satisfies(value, sense, limit))
