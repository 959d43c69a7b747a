"""The sensitivity of a closed loop to one of its parameters, after H. W. Bode (1945)."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import sympy

from ctlteach.analysis.routh_symbolic import from_tree
from ctlteach.models import symbols
from ctlteach.models.expression import Node, parse
from ctlteach.models.parameters import checked_parameters, spelling
from ctlteach.models.typeset import decibels
from ctlteach.views.scene import Axis, Curve, Scene
from ctlteach.working import latex as tex, mason
from ctlteach.working.flow_graph import show
from ctlteach.working.steps import Step, Working

MAX_TERMS = 150
_S = sympy.Symbol("s")
# Several equations, or one for the output.
_DIAGRAM = re.compile(r"=[^=]*=|^\s*[Yy]\s*(\(s\))?\s*=")
_EXAMPLE = 'explain("K/(s(s + a))", "sensitivity", to="a")'


class _Reader:
    """Text to sympy. Each dead time becomes a symbol, so that all the algebra is polynomial."""

    def __init__(self, declared: list[str]) -> None:
        self._finder = symbols.finder("s", declared)
        self._spellings: dict[str, str] = {}
        self.exponents: dict[Any, Any] = {}

    def read(self, text: Any) -> Any:
        if not isinstance(text, str):
            raise ValueError(f"Type the system as text, with its symbols: {_EXAMPLE}.")
        tree, text = parse(text, ("s",), symbol_at=self._finder)
        value = from_tree(self._renamed(tree, text), text)[0]
        if value.has(sympy.zoo, sympy.nan):
            raise ValueError("This text divides by zero. Check its denominators.")
        return value.xreplace({sympy.Symbol("pi"): sympy.pi})

    def _renamed(self, node: Node, text: str) -> Node:
        parts = tuple(self._renamed(part, text) for part in node.parts)
        if node.kind == "call":
            name = f"exp({len(self.exponents)})"
            self.exponents[sympy.Symbol(name)] = from_tree(parts[0], text)[0]
            return Node("name", node.position, name=name)
        name = self._spellings.setdefault(symbols.key(node.name), symbols.spelt(node.name))
        return replace(node, parts=parts, name=name)

    def whole(self, value: Any) -> Any:
        return value.xreplace({name: sympy.exp(power) for name, power in self.exponents.items()})

    def derivative(self, value: Any, by: Any) -> Any:
        chain = (x * value.diff(x) * power.diff(by) for x, power in self.exponents.items())
        return sympy.Add(value.diff(by), *chain)

    def show(self, value: Any) -> str:
        """With each polynomial in it collected by powers of s."""
        collected = value.replace(lambda part: part.is_Add, lambda part: sympy.collect(part, _S))
        return show(self.whole(collected))


def work(
    system: Any,
    to: str | None = None,
    sensor: str | None = None,
    parameters: Mapping[str, float] | None = None,
    input: str | None = None,
    output: str | None = None,
) -> Working:
    if not isinstance(to, str) or not isinstance(parameters or {}, Mapping):
        raise ValueError(f'Name the parameter, as in {_EXAMPLE}, and any values as {{"a": 2}}.')
    reader = _Reader([name for name in (to, *(parameters or {})) if isinstance(name, str) and name])
    closed, first = _closed_loop(reader, system, sensor, input, output)
    if sum(_terms(closed)) > MAX_TERMS:
        raise ValueError(
            f"Multiplied out, this could have more than {MAX_TERMS} terms, too many to work by "
            "hand. Put in numbers for some symbols."
        )
    top, bottom = sympy.fraction(sympy.cancel(sympy.together(closed)))
    if top == 0 or top.has(sympy.zoo, sympy.nan):
        raise ValueError("This closed loop is zero or infinite, so it has no sensitivity.")
    free = reader.whole(closed).free_symbols - {_S}
    a = sympy.Symbol(spelling(to, sorted(x.name for x in free)))
    slopes = [sympy.expand(reader.derivative(side, a)) for side in (top, bottom)]
    result = sympy.factor(a * (slopes[0] * bottom - top * slopes[1]) / (top * bottom))
    name, by = f"S^{{T}}_{{{show(a)}}}", f"∂{show(a)}"
    ratio = tex.frac(reader.show(top), reader.show(bottom))
    shares = [rf"{tex.frac(show(a), side)}\,{tex.frac('∂' + side, by)}" for side in "TND"]
    worked = [
        tex.frac(reader.show(sympy.expand(a * slope)), reader.show(side)) if slope else "0"
        for slope, side in zip(slopes, (top, bottom), strict=True)
    ]
    steps = [
        replace(
            first,
            algebra=tex.lines(first.algebra, tex.chain("T", tex.frac("N", "D"), ratio)),
            values={"transfer_function": reader.whole(top / bottom)},
        ),
        Step(
            f"The sensitivity is the fractional change in $T$ for each fractional change in "
            f"${show(a)}$, both small. That of a ratio is its numerator's less its denominator's.",
            f"{name} = {shares[0]} = {shares[1]} - {shares[2]}",
            title="The definition",
        ),
        Step(
            "Differentiate each, holding $s$ and every other symbol fixed.",
            tex.lines(*(
                f"{tex.frac('∂' + side, by)} = {reader.show(slope)}"
                for side, slope in zip("ND", slopes, strict=True)
            )),
            title="The derivatives",
        ),
        Step(
            "Put them into the definition, and collect over one denominator.",
            tex.lines(
                f"{name} = {worked[0]} - {tex.held(worked[1])}", f"{name} = {reader.show(result)}"
            ),
            values={"sensitivity": reader.whole(result)},
            title="The sensitivity",
        ),
        _at_rest(reader.whole(result), name, a),
    ]  # fmt: skip
    if parameters:
        steps.append(_with_numbers(reader, result, name, a, parameters, free))
    return Working(f"The sensitivity of the closed loop to ${show(a)}$", steps)


def _closed_loop(
    reader: _Reader, system: Any, sensor: Any, source: str | None, sink: str | None
) -> tuple[Any, Step]:
    title = "The closed loop"
    if isinstance(system, list | tuple) or (isinstance(system, str) and _DIAGRAM.search(system)):
        if sensor is not None:
            raise ValueError("A block diagram's equations hold its sensor. Leave sensor= out.")
        working = mason.work(system, source, sink)
        text = 'Reduce the diagram first. The method "mason" shows that working.'
        step = Step(text, picture=working.steps[0].picture, title=title)
        return working.values["transfer_function"], step
    if source or sink:
        raise ValueError("input= and output= name signals in a block diagram's equations.")
    given = reader.read(system)
    if re.match(r"\s*T\s*(\(s\))?\s*=", system):
        if sensor is not None:
            raise ValueError("Text that starts with T = is closed already. Leave sensor= out.")
        return given, Step("The closed loop is given. Write it as one fraction.", title=title)
    back = 1 if sensor is None else reader.read(sensor if isinstance(sensor, str) else str(sensor))
    rows = f"G = {reader.show(given)}" + (rf",\quad H = {reader.show(back)}" if back != 1 else "")
    rule = "G/(1 + G H)" if back != 1 else "G/(1 + G)"
    text = f"Close the loop round the forward path, $T = {rule}$, and clear the fractions."
    return given / (1 + given * back), Step(text, rows, title=title)


def _terms(value: Any) -> tuple[int, int]:
    """Bounds on the terms above and below the bar, found without multiplying out."""
    count = len(value.free_symbols)
    (top, high), (bottom, low) = map(_size, sympy.fraction(sympy.together(value)))
    return min(top, math.comb(high + count, count)), min(bottom, math.comb(low + count, count))


def _size(value: Any) -> tuple[int, int]:
    """A polynomial's terms, at most, and its degree."""
    if value.is_Pow and value.exp.is_Integer:
        (count, degree), power = _size(value.base), abs(int(value.exp))
        return math.comb(count + power - 1, power), degree * power
    if not (value.is_Add or value.is_Mul):
        return 1, int(value.is_Symbol)
    terms, degrees = zip(*map(_size, value.args), strict=True)
    most, degree = (sum(terms), max(degrees)) if value.is_Add else (math.prod(terms), sum(degrees))
    return min(most, math.comb(degree + len(value.free_symbols), degree)), degree


def _limit(value: Any) -> Any:
    """As s goes to 0, by l'Hôpital's rule."""
    top, bottom = sympy.fraction(sympy.together(value))
    for _ in range(20):
        above, below = (sympy.expand(side.subs(_S, 0)) for side in (top, bottom))
        if above != 0 or below != 0:
            break
        top, bottom = top.diff(_S), bottom.diff(_S)
    return sympy.factor(above / below) if below != 0 else sympy.oo


def _at_rest(result: Any, name: str, a: Any) -> Step:
    value = _limit(result)
    text = (
        f"Let $s$ go to 0. If the loop is stable, a change of 1 % in ${show(a)}$ changes its DC "
        "gain by about this many per cent."
        if result.has(_S)
        else "This holds at every frequency, with the blocks' values at that frequency."
    )
    algebra = f"{name}(0) = {show(value)}" if result.has(_S) else ""
    return Step(text, algebra, values={"at_dc": value}, title="In the steady state")


def _with_numbers(
    reader: _Reader, result: Any, name: str, a: Any, given: Mapping[str, float], free: set[Any]
) -> Step:
    known = {x.name: x for x in free}
    text = " ".join(spelling(key, sorted(known)) for key in given)
    numbers = checked_parameters(given, [f"s {text}"])
    if any(parameter.varies for parameter in numbers.values()):
        raise ValueError("A sensitivity is taken at one point. Give each parameter one number.")
    values = {known[key]: sympy.Rational(repr(p.nominal)) for key, p in numbers.items()}
    value = reader.whole(sympy.factor(result.xreplace(values))).xreplace(values)
    if value.has(sympy.zoo, sympy.nan):
        raise ValueError("At these values the closed loop is zero or infinite. Choose others.")
    listed = tex.listed(f"${show(x)} = {tex.num(float(v))}$" for x, v in values.items())
    drawn = value.free_symbols == {_S}
    return Step(
        f"Put in {listed}." + " The plot shows its size at each frequency." * drawn,
        f"{name} = {show(value)}",
        _picture(value, a) if drawn else None,
        {"sensitivity": value, "at_dc": _limit(value)},
        "With numbers",
    )


def _picture(value: Any, a: Any) -> Callable[[], list[Scene]]:
    def evaluated(part: Any, s: Any) -> Any:
        if not part.has(_S):
            return complex(part)
        parts = [evaluated(inner, s) for inner in part.args]
        if part.is_Add or part.is_Mul:
            return sum(parts) if part.is_Add else math.prod(parts)
        return s if part == _S else parts[0] ** parts[1].real if part.is_Pow else np.exp(parts[0])

    def draw() -> list[Scene]:
        prompt = value.replace(sympy.exp, lambda power: 1 + power)
        sides = (sympy.Poly(side, _S) for side in sympy.fraction(sympy.together(prompt)))
        roots = np.abs(np.concatenate([np.roots(np.array(p.all_coeffs(), float)) for p in sides]))
        roots = roots[roots > 0] if roots.any() else np.ones(1)
        w = np.union1d(np.geomspace(roots.min() / 30, roots.max() * 30, 500), 1.0001 * roots)
        db = decibels(np.abs(evaluated(value, 1j * w)))
        x = Axis("ω", "rad/s", w[0], w[-1], log=True)
        y = replace(Axis.fitting("Magnitude", "dB", db.clip(db.max() - 70), 0), step=10)
        scene = Scene(f"Sensitivity of T to {a.name}", x, y)
        return [replace(scene, items=[scene.rule(y=0, style="axis"), Curve(w, db, "sensitivity")])]

    return draw
