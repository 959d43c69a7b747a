"""A test signal, from whatever a student would type: a name, a formula, numbers or a function."""

import ast
import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ctlteach.analysis.diagram import Given
from ctlteach.models.checks import real_array
from ctlteach.models.polynomial import Array

_SHAPES = {"step": "1", "ramp": "t", "parabola": "(t^2/2)", "sine": "sin(t)"}
_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "sin": np.sin,
    "sine": np.sin,
    "cos": np.cos,
    "square": lambda x: np.where(x % (2 * math.pi) < math.pi, 1.0, -1.0),
    "exp": np.exp,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "step": lambda x: np.heaviside(x, 1),
    "ramp": lambda x: np.maximum(x, 0),
}
_OPERATORS: dict[type, Any] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide,
    ast.Pow: np.power, ast.USub: np.negative, ast.UAdd: np.positive,
}  # fmt: skip
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_TOKEN = re.compile(rf"{_NUMBER}|pi|[a-z]+|\*\*|\S")
_LONGEST = 300


class Input(NamedTuple):
    given: Given
    # Its size if it is a step at t = 0, and otherwise None.
    level: float | None = None
    # The time of its last step or corner, or that of three periods.
    span: float = 0.0
    is_array: bool = False


def constant(level: float) -> Input:
    return Input(Given(lambda t: np.full(len(t), level)), level)


def read_input(signal: Any, name: str, t: Array | None) -> Input:
    """An array has a value for each of the times `t`, and is taken as straight between them."""
    if isinstance(signal, str):
        return _from_text(signal, name)
    if hasattr(signal, "poles"):
        raise ValueError(f'Give the {name} as a signal in time, such as "ramp", not as a system.')
    if callable(signal):
        return Input(Given(_finite(_from_function(signal, name), name)))
    values = real_array(signal, name)
    if values.size != 1 and t is None:
        raise ValueError(f"The {name} is an array, so give its times too: t=np.linspace(...).")
    count = 1 if t is None else len(t)
    if values.shape not in ((), (1,), (count,)) or not np.isfinite(values).all():
        raise ValueError(
            f"The {name} must be one finite number, or one for each of the {count} times."
        )
    if t is None or not np.ptp(values):
        return constant(float(values.flat[0]))
    return Input(Given(lambda at: np.interp(at, t, values)), is_array=True)


def resolving_step(signal: Input, until: float, step: float, most: int) -> float:
    """The step, halved until no fast wave or narrow pulse of a formula slips between its points."""
    if signal.level is not None or signal.is_array or signal.given.impulse:
        return step
    # Multiples of the golden ratio cover the time evenly, and are in step with no wave.
    t = np.sort(until * (np.arange(most // 20) * (math.sqrt(5) - 1) / 2 % 1))
    values = signal.given.at(t)
    size = np.abs(values - np.median(values)).sum()
    while size and 4 * until / step <= most:
        grid = step * np.arange(int(until / step) + 1)
        if np.abs(np.interp(t, grid, signal.given.at(grid)) - values).sum() < 0.2 * size:
            break
        step /= 2
    return step


def _finite(function: Callable[[Array], Any], name: str) -> Callable[[Array], Array]:
    def checked(t: Array) -> Array:
        with np.errstate(all="ignore"):
            values = np.broadcast_to(real_array(function(t), name), t.shape)
        if not (finite := np.isfinite(values)).all():
            raise ValueError(
                f"The {name} is not a finite number at t = {t[finite.argmin()]:.3g} s. Give it a "
                "value at every time from 0."
            )
        return values

    return checked


def _from_function(function: Callable[[Any], Any], name: str) -> Callable[[Array], Any]:
    def one_by_one(t: Array) -> Array:
        values = real_array([function(time) for time in t.tolist()], name)
        if values.size != t.size:
            raise ValueError(f"The {name} must return one number for one time t.")
        return values.ravel()

    def at(t: Array) -> Any:
        try:
            values = function(t.copy())
        except (TypeError, ValueError):  # It uses `if`, or the math module.
            return one_by_one(t)
        return values if np.shape(values) == t.shape else one_by_one(t)

    trial = np.linspace(0, 1e-3, 5)
    with np.errstate(all="ignore"):
        first, second = (real_array(at(trial), name) for _ in range(2))
    if not np.array_equal(first, second, equal_nan=True):
        raise ValueError(
            f"The {name} gives a new value each time it is asked. Draw random values once, as an "
            "array: np.random.default_rng(0).normal(0, 0.01, len(t))."
        )
    return at


def _from_text(text: str, name: str) -> Input:
    unreadable = ValueError(
        f'The {name} {text[:40]!r} cannot be read. Give "step", "ramp", "parabola", "sine" or '
        '"impulse", or a formula in t such as "2sin(3t)" or "0.5 step(t - 4)"; or a number, an '
        "array or a function of t."
    )
    plain = text.lower().replace("π", "pi").replace("−", "-").strip().removeprefix("unit ")
    if len(plain) > _LONGEST:
        raise unreadable
    if pulse := re.fullmatch(rf"([-+]?)\s*({_NUMBER})?[\s*]*impulse", plain):
        return Input(constant(0).given._replace(impulse=float(pulse[1] + (pulse[2] or "1"))))
    plain = re.sub(
        r"(step|ramp|parabola|sine)\b(?!\s*\()", lambda word: f" {_SHAPES[word[1]]} ", plain
    )
    # Books write the unit step as 1(t) or u(t), and leave the brackets out of sin 2t.
    plain = re.sub(r"(?<![\d.^/])1\(|(?<![a-z])u\(", " step(", plain)
    plain = re.sub(r"(sin|cos)\s+([\d.]*\s*(?:pi)?\s*t)\b", r"\1(\2)", plain)
    plain = re.sub(r"(?<![a-z])e\s*\^\s*\(", " exp(", plain)
    tokens = _TOKEN.findall(plain)
    code = ""
    for last, token in zip(["(", *tokens], tokens, strict=False):
        ends_value = last in ("t", "pi", ")") or last[-1] in "0123456789."
        code += "*" if ends_value and (token[0].isalnum() or token[0] in "(.") else " "
        code += "**" if token == "^" else token
    spans = [0.0]

    def value(node: ast.AST, t: Array) -> Any:
        match node:
            case ast.Constant(int() | float() as number):
                return float(number)
            case ast.Name("t" | "pi" as symbol):
                return t if symbol == "t" else math.pi
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value(operand, t))
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value(left, t), value(right, t))
            case ast.Call(ast.Name(function), [argument], []) if function in _FUNCTIONS:
                inside = value(argument, t)
                if t is probe and np.ndim(inside) and (rate := inside[1] - inside[0]):
                    if function in ("step", "ramp"):
                        spans.append(-inside[0] / rate)
                    elif function in ("sin", "sine", "cos", "square"):
                        spans.append(6 * math.pi / abs(rate))
                return _FUNCTIONS[function](inside)
        raise unreadable

    probe = np.array([0.0, 1.0])
    try:
        tree = ast.parse(code.strip(), mode="eval").body
    except (SyntaxError, ValueError):
        raise unreadable from None
    with np.errstate(all="ignore"):
        first = value(tree, probe)
    if not np.ndim(first):
        return read_input(first, name, None)
    span = max(span for span in spans if math.isfinite(span))
    return Input(Given(_finite(lambda t: value(tree, t), name)), span=float(span))
