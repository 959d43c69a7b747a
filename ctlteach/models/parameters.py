"""Typed text with named parameters, such as 1/(m s^2 + b s + k), and the values given to them."""

import math
import numbers
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ctlteach.models import symbols
from ctlteach.models.expression import Node, ParseError, parse
from ctlteach.models.reading import checked
from ctlteach.models.transfer import Transfer
from ctlteach.models.typed import evaluated, plain, plain_tree

MAX_SYMBOLS = 12


class Parameter(NamedTuple):
    """A range of values with a nominal one. For a single value the three are equal."""

    low: float
    high: float
    nominal: float

    @property
    def varies(self) -> bool:
        return self.low < self.high


class _Parsed(NamedTuple):
    tree: Node
    text: str
    # Each spelling of a symbol, and where it first stands.
    places: dict[str, int]


def _names(node: Node, dividing: bool = False) -> Iterator[tuple[Node, bool]]:
    """Each name in a tree, and whether it is in a divisor or an exponential."""
    if node.kind == "name":
        yield node, dividing
    for part in node.parts:
        yield from _names(part, dividing or node.kind in ("reciprocal", "call"))


@lru_cache(maxsize=32)
def _parsed(text: str, variable: str, declared: frozenset[str]) -> _Parsed:
    try:
        return _Parsed(*plain_tree(text, variable), {})
    except ParseError:
        text = plain(text)[0]
    tree, text = parse(text, (variable,), symbol_at=symbols.finder(variable, declared))
    found, keys = list(_names(tree)), {"pi", *map(symbols.key, declared)}
    free = [node for node, below in found if below and symbols.key(node.name) not in keys]
    # With no s at all, a symbol that shapes the system is far more likely a slip for s.
    if free and all(node.name != variable for node, _ in found):
        raise ParseError(
            f"There is no {variable} in this, and {free[0].name!r} is not known. Write a system in "
            f"{variable}, as in 1/({variable} + 1)"
            + ("; one in z needs its sample time, dt." if variable == "s" else "."),
            text,
            free[0].position,
        )
    places = {node.name: node.position for node, _ in reversed(found) if node.name != variable}
    if len(set(map(symbols.key, places))) > MAX_SYMBOLS:
        raise ValueError(f"The limit is {MAX_SYMBOLS} symbols. Put in numbers for some of them.")
    return _Parsed(tree, text, dict(sorted(places.items(), key=lambda item: item[1])))


def _read(text: str, declared: Collection[str], dt: float | None) -> _Parsed:
    return _parsed(text, "z" if dt else "s", frozenset(declared))


def _once_each(names: Iterable[str]) -> dict[str, str]:
    """The first spelling of each symbol, by its key."""
    first: dict[str, str] = {}
    for name in names:
        first.setdefault(symbols.key(name), name)
    first.pop("pi", None)
    return first


def symbols_in(
    text: str, declared: Collection[str] = (), dt: float | None = None
) -> tuple[str, ...]:
    """The parameters of a text in s, or with `dt` in z, as they are spelt there."""
    return tuple(_once_each(_read(text, declared, dt).places).values())


def spelling(name: Any, known: Collection[str]) -> str:
    """Which of the `known` parameters a name stands for."""
    found = _once_each(known).get(symbols.key(name)) if isinstance(name, str) else None
    if found is None:
        has = f"Its symbols are: {', '.join(known)}." if known else "It has no symbols."
        raise ValueError(f"There is no {name!r:.40} in the text. {has}")
    return found


def checked_parameters(
    parameters: Mapping[str, Any] | None,
    texts: Iterable[str],
    *,
    default: float | None = None,
    strict: bool = True,
    dt: float | None = None,
) -> dict[str, Parameter]:
    """What was given for each symbol of the texts. `strict` refuses a name that none uses."""
    given = {} if parameters is None else parameters
    if not isinstance(given, Mapping) or not all(
        isinstance(name, str) and re.match(r"\\?[^\W\d_]", name) for name in given
    ):
        raise ValueError('Give parameters as a dictionary, such as {"m": 2, "b": (0.5, 1.5)}.')
    parsed = [_read(text, given, dt) for text in texts]
    names = _once_each(name for one in parsed for name in one.places)
    values = {symbols.key(name): _parameter(name, value) for name, value in given.items()}
    if len(values) < len(given):
        raise ValueError("One parameter is given twice, in two spellings. Keep one of them.")
    for name in given if strict else ():
        spelling(name, list(names.values()))
    missing = [name for key, name in names.items() if key not in values]
    if missing and default is None:
        where = next(one for one in parsed if missing[0] in one.places)
        example = ", ".join(f'"{name}": 1' for name in missing)
        raise ParseError(
            f"The value of {', '.join(missing)} is not known. Put in a number for each symbol, or "
            f"give yours as in ctl.system(text, parameters={{{example}}}).",
            where.text,
            where.places[missing[0]],
        )
    return {name: values.get(key) or _parameter(name, default) for key, name in names.items()}


def _parameter(name: str, value: Any) -> Parameter:
    if isinstance(value, Parameter):
        return value
    ranged = isinstance(value, tuple | list | np.ndarray) and getattr(value, "ndim", 1) == 1
    parts = list(value) if ranged else [value] * 3
    if len(parts) not in (2, 3) or not all(
        isinstance(x, numbers.Real) and not isinstance(x, bool) and math.isfinite(x) for x in parts
    ):
        raise ValueError(
            f"Give {name} a finite number, or a range (low, high) or (low, high, nominal), not "
            f"{value!r:.60}."
        )
    low, high, *rest = map(float, parts)
    nominal = rest[0] if rest else spread(low, high, 3)[1]
    if not low <= nominal <= high:
        raise ValueError(
            f"The range of {name} is out of order. Write (low, high) or (low, high, nominal), "
            "with the nominal value last and between the other two."
        )
    return Parameter(low, high, nominal)


def spread(low: float, high: float, count: int) -> list[float]:
    """Evenly spaced values; by equal ratios, and rounded, if the range is wider than tenfold."""
    if low * high > 0 and not 0.1 <= high / low <= 10:
        inner = [float(f"{x:.3g}") for x in np.geomspace(low, high, count)[1:-1]]
    else:
        inner = [float(f"{x:.12g}") for x in np.linspace(low, high, count)[1:-1]]
        inner = [x if abs(x) > 1e-12 * abs(high - low) else 0.0 for x in inner]
        inner = inner if low != high else [low] * len(inner)
    return [low, *inner, high]


def with_values(text: str, values: Mapping[str, float], dt: float | None = None) -> Transfer:
    """The system that a text gives at these values. Those that it does not use are ignored."""
    tree, shown, places = _read(text, values, dt)
    known = {"pi": math.pi} | {symbols.key(name): value for name, value in values.items()}
    if any(symbols.key(name) not in known for name in places):
        checked_parameters(values, [text], strict=False, dt=dt)
    # By way of decimal digits, so that a = 0.1 is the very number that a typed 0.1 is.
    exact = {name: Fraction(repr(float(known[symbols.key(name)]))) for name in places}
    return checked(*evaluated(tree, shown, "z" if dt else "s", exact), dt=float(dt or 0))
