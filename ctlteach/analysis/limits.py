"""Limits on figures that `Specs` does not measure, reported in the same form."""

from ctlteach.analysis.specs import Outcome


def judged(label: str, value: float | None, sense: str, limit: float, unit: str = "") -> Outcome:
    """`sense` is "≤" or "≥". A value of None, as from an unstable loop, misses."""
    side = {"≤": 1, "≥": -1}[sense]
    met = value is not None and side * (value - limit) <= 1e-9 * abs(limit)
    return Outcome("", label, sense, limit, unit, value, bool(met))
