"""Routh arrays whose entries hold symbols: gains, or the ε of a zero first entry."""

import math
import operator
import re
from fractions import Fraction
from typing import Any

import sympy
from sympy.polys.fields import field

from ctlteach.analysis.routh_array import RouthReport, build_table, count_roots, to_fraction
from ctlteach.models import exact
from ctlteach.models.exact import Poly
from ctlteach.models.expression import Node, ParseError, parse
from ctlteach.models.transfer import MAX_ORDER, check_coefficients

# The highest order by number of symbols: entries swell quickly with both.
MAX_SYMBOLIC_ORDER = {1: 15, 2: 10, 3: 8, 4: 6, 5: 6, 6: 5, 7: 5}
_MAX_SYMBOL_DEGREE = 4
_S = sympy.Symbol("s")


def epsilon_table(
    coeffs: Poly, rows: list[list[Any]], remarks: list[str]
) -> tuple[list[list[Any]], list[str], list[str]]:
    """Finish a table that met a zero first entry; also the first column's limiting signs."""
    domain, epsilon = field("ε", sympy.QQ)

    def lift(values: Any) -> list[Any]:
        return [domain(sympy.QQ(value.numerator, value.denominator)) for value in values]

    def sign(entry: Any) -> str:
        return "+" if entry.numer.terms()[-1][1] * entry.denom.terms()[-1][1] > 0 else "-"

    begun = [lift(row) for row in rows], remarks
    rows, remarks = build_table(lift(coeffs), operator.sub, epsilon, begun)
    return [[_plain(entry) for entry in row] for row in rows], remarks, [sign(r[0]) for r in rows]


def _plain(entry: Any) -> Any:
    value = entry.as_expr()
    return Fraction(value.p, value.q) if value.is_Rational else value


def symbolic_report(coeffs: list[Any]) -> RouthReport:
    symbols = sorted(set().union(*(c.free_symbols for c in coeffs)), key=str)
    if _S in symbols:
        raise ValueError("A coefficient contains s. Give the whole polynomial as one text instead.")
    if len(coeffs) - 1 > MAX_SYMBOLIC_ORDER.get(len(symbols), 0):
        raise ValueError(
            f"Order {len(coeffs) - 1} with {len(symbols)} symbols is past the limit (order 15 with "
            "one symbol, 10 with two, 8 with three, 5 with up to seven). Put in numbers for some."
        )
    domain, *_ = field(symbols, sympy.QQ)
    try:
        entries = [domain.from_expr(coeff) for coeff in coeffs]
    except ValueError:
        raise ValueError("Each coefficient must be a sum, product or ratio of the gains.") from None
    if any(max(*e.numer.degrees(), *e.denom.degrees()) > _MAX_SYMBOL_DEGREE for e in entries):
        raise ValueError(
            f"A gain may appear up to the power {_MAX_SYMBOL_DEGREE}. Rename the power."
        )
    rows, remarks = build_table(entries, operator.sub)
    regular = len(rows) == len(entries) and not any(remarks)
    column = [row[0] for row in rows]
    leading = _plain(column[0])
    # Stability asks for one sign throughout the first column, whichever the leading entry has.
    reference = (1 if leading > 0 else -1) if isinstance(leading, Fraction) else column[0]
    signs = [_plain(entry / reference) for entry in column]
    possible = regular and all(sign > 0 for sign in signs if isinstance(sign, Fraction))
    conditions = [sign for sign in signs if not isinstance(sign, Fraction)] if possible else []
    ranges = None
    if len(symbols) == 1:
        ranges = _stable_ranges(coeffs, column + entries, symbols[0]) if possible else ()
    missing = len(entries) - len(rows)
    return RouthReport(
        rhp=None,
        on_axis=None,
        table=tuple(tuple(_plain(entry) for entry in row) for row in rows) + ((),) * missing,
        remarks=(*remarks, *(["first entry is 0 whatever the gains"] + [""] * missing)[:missing]),
        symbols=tuple(map(str, symbols)),
        conditions=tuple(dict.fromkeys(conditions)),
        stable_gains=ranges,
    )


def fractions(values: list[Any]) -> Poly:
    return exact.poly(Fraction(value.p, value.q) for value in values)


def _stable_ranges(
    coeffs: list[Any], entries: list[Any], gain: Any
) -> tuple[tuple[float, float], ...]:
    """Test one exact gain between each two at which a first-column entry may change sign."""
    column = entries[: len(coeffs)]
    parts = [entry.numer for entry in column] + [entry.denom for entry in entries]
    factors = {factor for part in parts for factor, _ in part.factor_list()[1]}
    points = {r.evalf(30) for f in factors for r in sympy.Poly(f.as_expr(), gain).real_roots()}
    edges = sorted(sympy.Rational(point) for point in points)

    def stable(value: Any) -> bool:
        return count_roots(fractions([c.subs(gain, value) for c in coeffs])) == (0, 0)

    trials = [(a + b) / 2 for a, b in zip(edges, edges[1:], strict=False)]
    trials = [edges[0] - 1, *trials, edges[-1] + 1] if edges else [sympy.Integer(0)]
    bounds = [-math.inf, *map(float, edges), math.inf]
    return tuple((bounds[k], bounds[k + 1]) for k, trial in enumerate(trials) if stable(trial))


def coefficients(given: Any) -> list[Any]:
    if isinstance(given, list):
        coeffs = [expression(item) for item in given]
    else:
        text = re.sub(r"=\s*0\s*$", "", given) if isinstance(given, str) else given
        whole = expression(text.as_expr() if isinstance(text, sympy.Poly) else text)
        # 1 + K/(s(s+1)) = 0 is a characteristic equation too.
        whole = sympy.fraction(sympy.together(whole))[0] if not whole.is_polynomial(_S) else whole
        if not whole.is_polynomial(_S) or _S not in whole.free_symbols:
            raise ValueError('Give a polynomial in s, such as "s^3 + 3s^2 + 2s + K".')
        coeffs = sympy.Poly(whole, _S).all_coeffs()
    while len(coeffs) > 1 and coeffs[0] == 0:
        coeffs.pop(0)
    if len(coeffs) - 1 > MAX_ORDER:
        raise ValueError(f"The polynomial has order {len(coeffs) - 1}; the limit is {MAX_ORDER}.")
    return coeffs


def expression(item: Any) -> Any:
    if isinstance(item, str):
        # Any word can name a gain, so exp(-s) would pass for exp times -s.
        if call := re.search(r"(?<![A-Za-z_])K?(exp|sqrt|sin|cos|tan|log|ln)\s*\(", item):
            raise ValueError(
                f"With {call[1]}(...) in it, this is not a polynomial or a ratio of them. Put a "
                "number or a symbol in its place, or a Padé model for a dead time."
            )
        tree, text = parse(item, names=None, functions=())
        value = from_tree(tree, text)[0]
    elif isinstance(item, sympy.Expr):
        value = item.xreplace({x: sympy.Symbol(x.name) for x in item.free_symbols})
        value = value.xreplace({x: _rational(float(x)) for x in value.atoms(sympy.Float)})
    else:
        check_coefficients([item], "polynomial")
        value = _rational(item)
    if value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I):
        raise ValueError("A coefficient is NaN, infinite or complex. Look for a division by zero.")
    return _rational(float(value)) if value.is_number and not value.is_Rational else value


def _rational(value: Any) -> Any:
    fraction = to_fraction(value)[0]
    return sympy.Rational(fraction.numerator, fraction.denominator)


def from_tree(node: Node, text: str) -> tuple[Any, int]:
    """The expression, and a bound on its degree that stops it before it is expanded."""
    if node.kind == "number":
        return _rational(node.value), 0
    if node.kind == "name":
        return sympy.Symbol(node.name), 1
    values, degrees = zip(*(from_tree(part, text) for part in node.parts), strict=True)
    if node.kind == "sum":
        value, degree = sympy.Add(*values), max(degrees)
    elif node.kind == "product":
        value, degree = sympy.Mul(*values), sum(degrees)
    elif node.kind in ("negate", "reciprocal"):
        value, degree = -values[0] if node.kind == "negate" else 1 / values[0], degrees[0]
    elif node.kind == "power" and values[1].is_Integer:
        degree = max(degrees[0], 1) * abs(int(values[1]))
        value = values[0] ** values[1] if degree <= MAX_ORDER else None
    else:
        raise ParseError("Only whole powers can appear in a polynomial.", text, node.position)
    if degree > MAX_ORDER or (degree > 20 and len(value.free_symbols) > 1):
        raise ParseError(
            f"The order passes the limit here ({MAX_ORDER}, or less with symbols).",
            text,
            node.position,
        )
    return value, degree
