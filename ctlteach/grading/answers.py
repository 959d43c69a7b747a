"""Reading what a student gives as an answer. Text is parsed, never run."""

import math
import numbers
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from ctlteach.grading import units, written
from ctlteach.models.expression import Node, parse
from ctlteach.models.systems import as_transfer
from ctlteach.models.transfer import Transfer, check_coefficients
from ctlteach.models.typeset import polynomial_text

MAX_ITEMS = 40
MAX_ORDER = 20
_ROOTS = "a list such as [-3, -1 + 2j]"
_FUNCTIONS: dict[str, Any] = {
    "exp": np.exp,
    "sin": np.sin,
    "cos": np.cos,
    "sqrt": np.sqrt,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "step": lambda x: np.heaviside(x, 1),
}


def tree(text: str, *variables: str) -> Node:
    return parse(text.replace("π", " pi "), ("pi", *variables), _FUNCTIONS)[0]


def evaluate(expression: str | Node, **variables: Any) -> Any:
    """The value of typed arithmetic, which may use pi, exp, sin, cos, sqrt and the variables."""
    values = {"pi": math.pi, **variables}

    def value(node: Node) -> Any:
        if node.kind in ("number", "name"):
            return np.float64(node.value) if node.kind == "number" else values[node.name]
        parts = [value(part) for part in node.parts]
        if node.kind == "call":
            return _FUNCTIONS[node.name](parts[0])
        if node.kind in ("negate", "reciprocal"):
            return -parts[0] if node.kind == "negate" else 1 / parts[0]
        return reduce({"sum": np.add, "product": np.multiply, "power": np.power}[node.kind], parts)

    with np.errstate(all="ignore"):
        return value(tree(expression, *variables) if isinstance(expression, str) else expression)


def read_number(answer: Any, unit: str = "") -> float:
    """A real number in `unit`, which may be infinite."""
    if isinstance(answer, np.ndarray | list | tuple) and len(read_list(answer, "one number")) == 1:
        answer = read_list(answer, "one number")[0]
    if isinstance(answer, str):
        text, given = written.quantity(answer, unit)
        word = text.replace(" ", "")
        value = read_number(float(word) if word in ("inf", "+inf", "-inf") else evaluate(text))
        return units.convert(value, given, unit) if given else value
    number = _as_complex(answer, "one real number, such as 2.5")
    if abs(number.imag) > 1e-9 * abs(number.real):
        raise ValueError("The answer is complex, and a real number is needed.")
    return number.real


def _as_complex(answer: Any, wanted: str) -> complex:
    if answer is ... or answer is None:
        raise ValueError("Part of the answer is still blank. Replace all the dots.")
    is_number = isinstance(answer, numbers.Number) or getattr(answer, "is_number", False) is True
    if isinstance(answer, bool) or not is_number:
        raise ValueError(f"The answer is a {type(answer).__name__}. Give {wanted}.")
    try:
        value = complex(answer)
    except (OverflowError, TypeError):
        raise ValueError("The answer is too large to be a number here.") from None
    if value != value:
        raise ValueError("The answer is NaN. Look for 0/0, or the root of a negative number.")
    return value


def read_roots(answer: Any) -> list[complex]:
    roots, single = [], isinstance(answer, numbers.Number)
    for item in [answer] if single else read_list(answer, _ROOTS):
        texts = written.roots(item) if isinstance(item, str) else ()
        try:
            values = [evaluate(text, j=np.complex128(1j)) for text in texts] or [item]
        except ValueError:
            raise ValueError(f"{item[:40]!r} is not a number. Write a root like -1 + 2j.") from None
        roots += [_as_complex(value, "numbers such as -3 and -1 + 2j") for value in values]
    if not all(max(abs(root.real), abs(root.imag)) < 1e100 for root in roots):
        raise ValueError("A root must be finite.")
    return roots


def plain_number(value: float) -> float | str:
    """JSON has no infinity."""
    return value if math.isfinite(value) else str(value)


def read_list(answer: Any, wanted: str) -> list[Any]:
    if isinstance(answer, str):
        answer = written.items(answer)
    if isinstance(answer, np.ndarray) or getattr(answer, "is_Matrix", False):
        answer = np.asarray(answer).ravel()[: MAX_ITEMS + 1].tolist()
    if not isinstance(answer, list | tuple | set | frozenset):
        raise ValueError(f"The answer is a {type(answer).__name__}. Give {wanted}.")
    if len(answer) > MAX_ITEMS:
        raise ValueError(f"The answer has more than {MAX_ITEMS} entries. Give {wanted}.")
    return list(answer)


def read_numbers(
    answer: Any, names: Sequence[str], unit_of: Mapping[str, str] | None = None
) -> list[float]:
    """Numbers in the order of `names`, from a list, an array, a dictionary or text."""
    wanted = f"{len(names)} numbers in this order: [{', '.join(names)}]"
    if isinstance(answer, Mapping) and set(answer) == set(names):
        answer = [answer[name] for name in names]
    if isinstance(answer, set | frozenset) and len(names) > 1:
        raise ValueError(f"A set has no order. Give {wanted}.")
    items = [answer] if len(names) == 1 else read_list(answer, wanted)
    if len(items) != len(names):
        count = f"{len(items)} {'entry' if len(items) == 1 else 'entries'}"
        raise ValueError(f"The answer has {count}. Give {wanted}.")
    by_label = {_key(written.labelled(x)[0]): x for x in items if isinstance(x, str)}
    if len(by_label) == len(names) and set(by_label) == set(map(_key, names)):
        items = [by_label[_key(name)] for name in names]
    return [read_number(x, (unit_of or {}).get(n, "")) for n, x in zip(names, items, strict=True)]


def _key(name: str) -> str:
    for letter, spelt in (("ζ", "zeta"), ("ω", "w"), ("omega", "w"), ("σ", "sigma"), ("τ", "tau")):
        name = name.replace(letter, spelt)
    return "".join(filter(str.isalnum, name.lower()))


def read_system(answer: Any) -> dict[str, Any]:
    """A system from text, a model, a sympy expression, a number, or an explorer that holds one."""
    if isinstance(answer, dict):
        if set(answer) != {"num", "den", "delay", "dt"}:
            raise ValueError('Give a system, such as "2/(s + 1)".')
        num, den = (
            check_coefficients(read_list(answer[k], "coefficients"), k) for k in ("num", "den")
        )
        model = Transfer(num, den, read_number(answer["delay"]), read_number(answer["dt"]))
        if den[0] == 0 or not (0 <= model.delay < 1e12 and 0 <= model.dt < 1e12):
            raise ValueError("The recorded system is not a valid one.")
    else:
        answer = str(answer) if hasattr(answer, "free_symbols") else answer
        model = as_transfer(getattr(answer, "controller", answer))
    if max(len(model.num), len(model.den)) - 1 > MAX_ORDER:
        raise ValueError(f"An answer may have order {MAX_ORDER} at most. Cancel common factors.")
    return {
        "num": model.num.tolist(),
        "den": model.den.tolist(),
        "delay": model.delay,
        "dt": model.dt,
    }


def to_transfer(plain: Mapping[str, Any]) -> Transfer:
    return Transfer(
        np.array(plain["num"], float), np.array(plain["den"], float), plain["delay"], plain["dt"]
    )


def system_text(model: Transfer) -> str:
    """A system as text that can be typed back in."""
    top, bottom = (
        polynomial_text(p, name="z" if model.dt else "s") for p in (model.num, model.den)
    )
    if bottom == "1" and not model.delay:
        return top
    top = f"({top})" if np.count_nonzero(model.num) > 1 else top
    top += f" exp({polynomial_text([-model.delay, 0])})" if model.delay else ""
    top = top.removeprefix("1 ") if top.startswith("1 exp") else top
    if bottom == "1":
        return top
    return f"{top} / ({bottom})" if " " in bottom else f"{top} / {bottom}"
