"""A typed expression in s or z to a transfer function, in exact arithmetic."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

import numpy as np

from ctlteach.models import exact
from ctlteach.models.exact import ONE, Poly
from ctlteach.models.expression import Node, ParseError, parse, tidied
from ctlteach.models.matlab import without_calls
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import MAX_ORDER

_MAX_BITS = 6000
_NOT_IN_Z = (
    "This text is in s, and dt goes with text in z. To sample a continuous system, use "
    "ctl.discretise(G, dt)."
)


@dataclass(frozen=True)
class _Value:
    num: Poly
    den: Poly = ONE
    delay: Fraction = Fraction(0)

    @property
    def constant(self) -> Fraction | None:
        if len(self.num) > 1 or len(self.den) > 1 or self.delay:
            return None
        return self.num[0] / self.den[0] if self.num else Fraction(0)


def plain(text: str) -> tuple[str, float | None]:
    text, printed = tidied(text)
    text, called = without_calls(text)
    return text, printed or called


def sample_time(text: str, given: float | None = None) -> float | None:
    """The sample time that is `given`, or that a printout or a call of tf or zpk states."""
    stated = plain(text)[1]
    # A printout rounds it to four or five figures.
    if given and stated and not math.isclose(given, stated, rel_tol=1e-3):
        raise ValueError(
            f"The text states a sample time of {stated:g} s, but dt is {given:g}. Make them agree."
        )
    return given or stated


def clock_of(text: str, dt: float) -> float | None:
    """The sample time with which to read a text: None unless it is in z."""
    return dt if dt and re.search(r"(?<![A-Za-z_])z(?![A-Za-z_\d])", text) else None


def plain_tree(text: str, variable: str) -> tuple[Node, str]:
    text, dt = plain(text)
    needs_dt = (
        "This is a sampled system, in z, so it needs its sample time in seconds: "
        f"ctl.system(text, dt={dt or 0.1:g}). In the studio, choose Sample time from More first."
    )
    if dt and variable == "s":
        raise ValueError(needs_dt)
    try:
        return parse(text, names=(variable,))
    except ParseError as error:
        try:
            parse(text, names=("z" if variable == "s" else "s",))
        except ParseError:
            raise error from None
    raise ValueError(needs_dt if variable == "s" else _NOT_IN_Z)


def read_system(text: str, variable: str = "s") -> tuple[Array, Array, float]:
    """Numerator, denominator and delay. A pole and zero typed as such are never cancelled."""
    return evaluated(*plain_tree(text, variable), variable, {})


def evaluated(
    tree: Node, text: str, variable: str, values: Mapping[str, Fraction]
) -> tuple[Array, Array, float]:
    """`read_system` for text that is parsed already, with a value for each of its symbols."""
    value = _Reader(text, variable, values).value(tree)
    if value.delay < 0:
        raise ParseError(
            "This is a negative delay: the system would answer before its input arrives. "
            "Dead time is exp(-Ts) in the numerator, with T >= 0.",
            text,
            max(text.lower().find("exp"), text.lower().find("e^"), 0),
        )
    try:
        num, den = np.array(value.num or (0,), float), np.array(value.den, float)
        if any(c and not float(c) for c in value.num + value.den):
            raise OverflowError
        return num, den, float(value.delay)
    except OverflowError:
        raise ParseError("A coefficient is too large or too small. Rescale it.", text, 0) from None


class _Reader:
    def __init__(self, text: str, variable: str, values: Mapping[str, Fraction]) -> None:
        self.text, self.variable, self.values = text, variable, values

    def _fail(self, problem: str, node: Node) -> ParseError:
        return ParseError(problem, self.text, node.position)

    def _checked(self, value: _Value, node: Node) -> _Value:
        if max(len(value.num), len(value.den)) - 1 > MAX_ORDER:
            raise self._fail(f"The order passes the limit of {MAX_ORDER} here.", node)
        coeffs = (*value.num, *value.den, value.delay)
        if any(max(abs(c.numerator), c.denominator).bit_length() > _MAX_BITS for c in coeffs):
            raise self._fail("The numbers grow too long here. Use fewer digits.", node)
        return value

    def value(self, node: Node) -> _Value:
        if node.kind == "number":
            return _Value(exact.poly([node.value]))
        if self.variable == "z" and node.name in ("exp", "s"):
            raise self._fail("In z, a delay of n samples is z^-n. Use no exponential.", node)
        if node.kind == "name":
            known = node.name in self.values
            return _Value(exact.poly([self.values[node.name]] if known else [1, 0]))
        first = self.value(node.parts[0])
        if node.kind == "negate":
            return _Value(exact.scale(first.num, -1), first.den, first.delay)
        if node.kind == "call":
            return self._exponential(first, node)
        if node.kind == "power":
            return self._power(first, self.value(node.parts[1]).constant, node)
        step = self._add if node.kind == "sum" else self._multiply
        return reduce(lambda a, part: self._checked(step(a, part), part), node.parts[1:], first)

    def _add(self, a: _Value, node: Node) -> _Value:
        b = self.value(node)
        if a.delay != b.delay and a.num and b.num:
            raise self._fail(
                "These terms have different delays. Type each as its own system and add them in "
                "Python, or close a loop with ctl.feedback(L).",
                node,
            )
        # The least common denominator: 1/s + 1/s^2 has two poles, not three.
        a_only, b_only = _uncommon(a.den, b.den)
        num = exact.add(exact.multiply(a.num, b_only), exact.multiply(b.num, a_only))
        return _Value(num, exact.multiply(a.den, b_only), a.delay if a.num else b.delay)

    def _multiply(self, a: _Value, node: Node) -> _Value:
        if node.kind != "reciprocal":
            return _product(a, self.value(node))
        return self._divide(a, self.value(node.parts[0]), node)

    def _divide(self, a: _Value, b: _Value, node: Node) -> _Value:
        if not b.num:
            raise self._fail("The denominator after this is zero. Check its terms.", node)
        a_only, b_only = _uncommon(a.den, b.den)
        return _Value(
            exact.multiply(a.num, b_only), exact.multiply(a_only, b.num), a.delay - b.delay
        )

    def _power(self, base: _Value, exponent: Fraction | None, node: Node) -> _Value:
        if exponent is None or exponent.denominator != 1:
            raise self._fail("A power must be a whole number, as in s^2.", node)
        order = max(len(base.num), len(base.den)) - 1
        if abs(exponent) * order > MAX_ORDER or abs(exponent) > 200:
            raise self._fail(f"This power is too high: the limit on order is {MAX_ORDER}.", node)
        result = _Value(ONE)
        for _ in range(abs(int(exponent))):
            result = self._checked(_product(result, base), node)
        return result if exponent >= 0 else self._divide(_Value(ONE), result, node)

    def _exponential(self, exponent: _Value, node: Node) -> _Value:
        if len(exponent.num) > 2 or len(exponent.den) > 1 or exponent.delay:
            raise self._fail("Dead time is exp(-Ts), with a number for T.", node)
        slope, offset = (Fraction(0), Fraction(0), *exact.scale(exponent.num, 1 / exponent.den[0]))[
            -2:
        ]
        if offset and not slope:
            raise self._fail("This exponent has no s. For dead time write exp(-2s).", node)
        if abs(offset) > 400:
            raise self._fail("This exponential is too large or too small.", node)
        return _Value(exact.poly([math.exp(offset)]), ONE, -slope)


def _product(a: _Value, b: _Value) -> _Value:
    return _Value(exact.multiply(a.num, b.num), exact.multiply(a.den, b.den), a.delay + b.delay)


def _uncommon(first: Poly, second: Poly) -> tuple[Poly, Poly]:
    if len(first) == 1 or len(second) == 1:
        return first, second
    common = exact.gcd(first, second)
    return exact.divide(first, common)[0], exact.divide(second, common)[0]
