"""What kind of slip a wrong answer looks like, said without giving the right one away."""

import math
from collections.abc import Callable

import numpy as np

from ctlteach.grading import answers
from ctlteach.models.expression import Node
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer

_MOST_TERMS = 12


def of_number(value: float, right: float, tolerance: float = 0.01) -> str:
    if not value or not right or not math.isfinite(value) or not math.isfinite(right):
        return ""
    slack = max(tolerance, 0.01)
    decades = math.log10(abs(value)) - math.log10(abs(right))
    tens = abs(decades - round(decades)) <= math.log10(1.02 + slack) and abs(decades) < 12.5
    if (value > 0) != (right > 0):
        return "wrong sign" if abs(decades) <= math.log10(1 + 5 * slack) else ""
    if tens and round(decades):
        return "off by a power of ten"
    if abs(value - right) <= max(2 * slack, 0.06) * abs(right):
        return "close; carry more digits" if slack < 0.03 else "close"
    return ""


def of_root(value: complex, rights: list[complex], tolerance: float) -> str:
    """For a root that matches none of those still unmatched."""
    for right in sorted(rights, key=lambda r: abs(r - value)):
        parts = {"real": (value.real, right.real), "imaginary": (abs(value.imag), abs(right.imag))}
        off = [n for n, (a, b) in parts.items() if abs(a - b) > tolerance * abs(right) / 1.5]
        slips = [of_number(*parts[name], tolerance) for name in off]
        if not value.imag and not right.imag and any(slips):
            return slips[0]
        if value.imag and right.imag and len(off) == 1:
            return f"only the {off[0]} part is off" + (f": {slips[0]}" if slips[0] else "")
    return ""


def of_system(given: Transfer, right: Transfer, tolerance: float) -> str:
    if given.is_zero or right.is_zero or given.dt != right.dt:
        return ""

    def same(a: Array, b: Array) -> bool:
        return len(a) == len(b) and np.allclose(
            np.sort_complex(a), np.sort_complex(b), 2 * tolerance, 1e-9
        )

    faults = []
    for name, a, b in zip(("zeros", "poles"), given.reduced, right.reduced, strict=False):
        if len(a) != len(b):
            faults.append(f"it has too {'many' if len(a) > len(b) else 'few'} {name}")
        elif not same(a, b):
            faults.append(f"the {name} {'have the wrong sign' if same(-a, b) else 'are off'}")
    if not math.isclose(given.delay, right.delay, rel_tol=tolerance):
        faults.append("the dead time is off")
    if faults:
        return "; ".join(faults)
    slip = of_number(given.gain, right.gain, tolerance)
    return "the poles and zeros fit, but the gain is off" + (f": {slip}" if slip else "")


def of_function(text: str, right: Array, values: Callable[[Node], Array], tolerance: float) -> str:
    """Which of a student's own terms need another coefficient, if that is all that is wrong."""
    terms = _terms(answers.tree(text, "t"))
    if len(terms) > _MOST_TERMS:
        return ""
    basis = np.column_stack([values(term) for term in terms])
    if not np.all(np.abs(basis) < 1e100):
        return ""
    factors, _, rank, _ = np.linalg.lstsq(basis, right, rcond=1e-9)
    if rank < len(terms):
        return ""
    if np.abs(basis @ factors - right).max() > 1e-2 * tolerance * np.abs(right).max():
        return "a term is missing, or has the wrong exponent or frequency"
    notes = []
    for k, factor in enumerate(factors.tolist(), 1):
        if abs(factor) < 1e-6:
            notes.append(f"term {k} does not belong")
        elif abs(factor - 1) > tolerance:
            slip = of_number(1, factor, tolerance)
            notes.append(f"the coefficient of term {k} is off" + (f": {slip}" if slip else ""))
    return "; ".join(notes)


def _terms(node: Node) -> list[Node]:
    """The terms from left to right, with brackets multiplied out."""
    if node.kind == "sum":
        return [term for part in node.parts for term in _terms(part)]
    if node.kind not in ("negate", "product"):
        return [node]
    rows: list[tuple[Node, ...]] = [()]
    for part in node.parts:
        rows = [(*row, term) for term in _terms(part) for row in rows][: _MOST_TERMS + 1]
    return [Node(node.kind, node.position, row) for row in rows]
