"""The Routh array over any field of entries, its report, and the exact count of roots."""

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ctlteach.analysis.locus import describe_ranges
from ctlteach.analysis.report import Report, Row
from ctlteach.models import exact
from ctlteach.models.exact import Poly
from ctlteach.models.typeset import raised


@dataclass(frozen=True, repr=False)
class RouthReport(Report):
    """The Routh array, highest power first, and what it shows.

    With a symbol in the coefficients, `rhp` and `on_axis` are None; `conditions` lists what must
    be positive, and for a single symbol `stable_gains` gives its open stable intervals.
    """

    rhp: int | None
    on_axis: int | None
    table: tuple[tuple[Any, ...], ...]
    remarks: tuple[str, ...]
    notes: tuple[str, ...] = ()
    symbols: tuple[str, ...] = ()
    conditions: tuple[Any, ...] = ()
    stable_gains: tuple[tuple[float, float], ...] | None = None

    @property
    def stable(self) -> bool | None:
        return None if self.rhp is None else self.rhp == self.on_axis == 0

    def _title(self) -> str:
        if self.stable_gains is not None:
            name = self.symbols[0]
            return f"Stable for {describe_ranges(self.stable_gains, name) or f'no {name}'}"
        if self.rhp is None:
            needs = " and ".join(f"{_entry_text(entry)} > 0" for entry in self.conditions)
            return f"Stable when {needs}" if needs else "Never stable"
        if self.stable:
            return "Stable: every root is in the left half-plane"
        return f"Not stable: {self.rhp} in the right half-plane, {self.on_axis} on the axis"

    def _rows(self) -> list[Row]:
        width, degree = max(map(len, self.table)), len(self.table) - 1
        rows = [
            (f"s^{degree - k}", *map(_entry_text, row), *[""] * (width - len(row)), remark)
            for k, (row, remark) in enumerate(zip(self.table, self.remarks, strict=True))
        ]
        return [tuple(map(raised, row)) for row in rows]

    def _notes(self) -> tuple[str, ...]:
        return self.notes


def _entry_text(entry: Any) -> str:
    """A short fraction as it is, a long one as a decimal, an expression as a student writes it."""
    if not isinstance(entry, Fraction):
        return str(entry).replace("**", "^").replace("*", " ")
    if entry.denominator == 1 and abs(entry) < 1e15:
        return str(entry)
    if not 1e-300 < abs(entry) < 1e300:
        return f"{'-' if entry < 0 else '+'}(beyond 1e±300)"
    terminates = 10**6 % entry.denominator == 0
    return str(entry) if len(str(entry)) <= 7 and not terminates else f"{float(entry):.6g}"


def to_fraction(value: Any) -> tuple[Fraction, bool]:
    """The number that was meant (0.1 is 1/10), and whether it shows signs of earlier rounding."""
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator)), False
    value = complex(value).real
    for guess in (Fraction(f"{value:.13g}"), Fraction(value).limit_denominator(10_000)):
        if float(guess) == value:
            return guess, False
    return Fraction(value), True


def build_table(
    coeffs: list[Any],
    subtract: Callable[[Any, Any], Any],
    epsilon: Any = None,
    begun: tuple[list[list[Any]], list[str]] | None = None,
) -> tuple[list[list[Any]], list[str]]:
    """The rows and a remark for each. Without `epsilon`, it stops before a zero first entry."""
    degree, zero = len(coeffs) - 1, coeffs[0] * 0
    rows, remarks = begun or ([coeffs[0::2]], [""])
    for power in range(degree - len(rows), -1, -1):
        if len(rows) == 1:
            row = coeffs[1::2]
        else:
            upper, lower = rows[-2], [*rows[-1], zero]
            row = [
                subtract(upper[k + 1], upper[0] * lower[k + 1] / lower[0])
                for k in range(power // 2 + 1)
            ]
        remark = ""
        if not any(row):
            powers = range(power + 1, -1, -2)
            remark = f"row of zeros: use the derivative of {_auxiliary(rows[-1], powers)}"
            row = [entry * k for entry, k in zip(rows[-1], powers, strict=True) if k]
        elif not row[0]:
            if epsilon is None:
                break
            row, remark = [epsilon, *row[1:]], "first entry is 0: use a small ε > 0"
        rows.append(row)
        remarks.append(remark)
    return rows, remarks


def _auxiliary(row: list[Any], powers: range) -> str:
    terms = []
    for entry, power in zip(row, powers, strict=True):
        size = _entry_text(entry)
        size = f"({size})" if " " in size or ("/" in size and power) else size
        variable = ("", "s", f"s^{power}")[min(power, 2)]
        if entry:
            terms.append(variable if size == "1" and power else f"{size} {variable}".strip())
    return " + ".join(terms).replace("+ -", "- ")


def count_roots(coeffs: Poly, noise: float = 0) -> tuple[int, int]:
    """Roots in the right half-plane and on the axis, by the Cauchy index behind the array."""
    signed = [c if k % 4 < 2 else -c for k, c in enumerate(coeffs)]
    even = exact.poly(c if k % 2 == 0 else 0 for k, c in enumerate(signed))
    odd = exact.poly(c if k % 2 else 0 for k, c in enumerate(signed))
    index, common = _cauchy_index(even, odd, noise)
    on_axis = 0
    # The common factor holds the roots that mirror each other; its real roots are on the axis.
    while len(common) > 1:
        count, common = _cauchy_index(common, exact.derivative(common), math.sqrt(noise) / 1e3)
        on_axis += count
    return (len(coeffs) - 1 - index - on_axis) // 2, on_axis


def _cauchy_index(bottom: Poly, top: Poly, noise: float) -> tuple[int, Poly]:
    """The index of top/bottom over the real line, and their greatest common divisor."""
    index = 0
    while top:
        if (len(bottom) - len(top)) % 2:
            index += 1 if (bottom[0] > 0) == (top[0] > 0) else -1
        bottom, top = top, exact.scale(exact.divide(bottom, top, noise)[1], -1)
    return index, bottom
