"""A block diagram's equations, read as a signal-flow graph. The text is parsed, never run."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import sympy

from ctlteach.analysis.routh_symbolic import expression
from ctlteach.models.symbols import spelt_out
from ctlteach.views.scene import Axis, Curve, Item, Label, Markers, Scene
from ctlteach.working import latex as tex
from ctlteach.working.plain import plain

MAX_SIGNALS = 14
MAX_LENGTH = 1500
_NAME = r"[A-Za-z][A-Za-z0-9_]*"
_USUAL_INPUTS = ("R", "r", "U", "u", "W", "w", "V", "v", "D", "d", "N", "n")
_EXAMPLE = 'Write one equation for each signal, as in "E = R - H Y; Y = G E".'


class Route(NamedTuple):
    signals: tuple[str, ...]
    gain: Any


@dataclass(frozen=True)
class Graph:
    """`branches` maps (from, to) to a gain. `signals` starts with `source`, in order of flow."""

    signals: list[str]
    branches: dict[tuple[str, str], Any]
    source: str
    sink: str
    other_inputs: list[str]

    def routes(self, start: str, end: str, barred: tuple[str, ...] = ()) -> Iterator[Route]:
        """Every way from one signal to another, or back to itself, that meets none twice."""
        barred = (*barred, start)
        for (origin, to), gain in self.branches.items():
            if origin == start and to == end:
                yield Route((start, end), gain)
            elif origin == start and to not in barred and end in self._reached(to, barred):
                for rest in self.routes(to, end, barred):
                    yield Route((start, *rest.signals), gain * rest.gain)

    def _reached(self, start: str, barred: tuple[str, ...]) -> set[str]:
        # Looking ahead keeps a dense graph from being searched down every dead end.
        found, waiting = {start}, [start]
        while waiting:
            here = waiting.pop()
            new = {to for origin, to in self.branches if origin == here} - found
            found |= new
            waiting += new - set(barred)
        return found

    def loops(self) -> Iterator[Route]:
        for k, signal in enumerate(self.signals):
            yield from self.routes(signal, signal, tuple(self.signals[:k]))

    def picture(self) -> Callable[[], list[Scene]]:
        def draw() -> list[Scene]:
            place, t = {name: k for k, name in enumerate(self.signals)}, np.linspace(0, 1, 41)
            items: list[Item] = []
            heights = [-0.4, 0.4]
            for (start, end), gain in self.branches.items():
                a, b = place[start], place[end]
                # Feedback bows below the line of signals, and a branch that skips ahead above it.
                bow = 0 if b == a + 1 else 0.25 + 0.2 * abs(b - a)
                x = (
                    a
                    + (b - a) * (1 - np.cos(np.pi * t)) / 2
                    + 0.2 * (a == b) * np.sin(2 * np.pi * t)
                )
                y = (bow if b >= a else -bow) * np.sin(np.pi * t)
                style = "output" if b > a else "controller"
                items += [
                    Curve(x, y, style, arrows=1),
                    Label(x[20], y[20], plain(f"${show(gain)}$"), style),
                ]
                heights.append(1.25 * y[20])
            names = [Label(k, 0, plain(f"${show(sympy.Symbol(n))}$")) for n, k in place.items()]
            items = [*names, *items, Markers(list(place.values()), [0] * len(place))]
            axes = Axis("", "", -0.4, len(place) - 0.5), Axis.fitting("", "", heights)
            return [Scene("Signal-flow graph", *axes, items, bare=True)]

        return draw


def show(value: Any) -> str:
    """In LaTeX; a sum starts with its 1, and then its shortest terms."""
    if (
        not value.is_Add
        or 1 not in value.args
        or value.has(sympy.Symbol("s"))
        and value.is_polynomial()
    ):
        return str(sympy.latex(value)).replace(
            "- ", "-", value.could_extract_minus_sign() and not value.is_Add
        )
    terms = sorted(value.as_ordered_terms(), key=lambda term: (term != 1, len(term.free_symbols)))
    return tex.total(map(show, terms))


def read_graph(text: Any, source: str | None, sink: str | None) -> Graph:
    if not all(isinstance(name, str | None) for name in (source, sink)):
        raise ValueError('Name the input and the output as text, such as input="W".')
    sides = _equations(text)
    inputs: list[str] = []
    branches: dict[tuple[str, str], Any] = {}
    for end, right in sides.items():
        for start, gain in _terms(end, right, [*sides, *filter(None, [source])]):
            branches[start, end] = branches.get((start, end), 0) + gain
            inputs += [start] * (start not in sides and start not in inputs)
    if clash := [
        name for name in inputs if any(g.has(sympy.Symbol(name)) for g in branches.values())
    ]:
        raise ValueError(f"{clash[0]} is used both as an input and as a block. Rename one of them.")
    if not inputs:
        raise ValueError(f"Nothing enters this diagram: it needs an input, such as R. {_EXAMPLE}")
    source = source or next((name for name in _USUAL_INPUTS if name in inputs), inputs[0])
    sink = sink or next((name for name in ("Y", "y") if name in sides), list(sides)[-1])
    for name, role, known in ((source, "input", inputs), (sink, "output", list(sides))):
        if name not in known:
            raise ValueError(f"There is no {role} {name!r}. Choose from: {', '.join(known)}.")
    others = [name for name in inputs if name != source]
    kept = {key: gain for key, gain in branches.items() if key[0] not in others and gain != 0}
    return Graph(_in_order(source, list(sides), kept), kept, source, sink, others)


def _in_order(source: str, signals: list[str], branches: dict[tuple[str, str], Any]) -> list[str]:
    """So that as few branches as may be run backwards: the reverse of a depth-first finish."""
    seen, finished = set(), []

    def visit(name: str) -> None:
        seen.add(name)
        for to in signals:
            if (name, to) in branches and to not in seen:
                visit(to)
        finished.append(name)

    visit(source)
    return finished[::-1] + [name for name in signals if name not in seen]


def _equations(text: Any) -> dict[str, Any]:
    if isinstance(text, list | tuple) and all(isinstance(line, str) for line in text):
        text = ";".join(text)
    if not isinstance(text, str) or "=" not in text:
        raise ValueError(f"Mason's rule needs a block diagram's equations, as text. {_EXAMPLE}")
    lines = [line for line in re.split(r"[;,\n]", spelt_out(text)) if line.strip()]
    if len(text) > MAX_LENGTH or len(lines) > MAX_SIGNALS:
        raise ValueError(
            f"The limit is {MAX_SIGNALS} equations and {MAX_LENGTH} characters. Reduce an inner "
            "part first, and give it a name of its own."
        )
    sides: dict[str, str] = {}
    for line in lines:
        match = re.fullmatch(rf"\s*({_NAME})\s*=([^=]+)", re.sub(rf"({_NAME})\(s\)", r"\1 ", line))
        if not match or match[1] in ("s", "S"):
            raise ValueError(f"{line.strip()[:40]!r} does not give one signal. {_EXAMPLE}")
        if match[1] in sides:
            raise ValueError(f"{match[1]} has two equations. Add its terms up in one.")
        sides[match[1]] = match[2]

    def parted(word: re.Match[str]) -> str:
        """GE is G times E if E is a signal, and G1G2 is G1 times G2."""
        parts = re.findall(r"[A-Z][0-9]*", word[0])
        joined = "".join(parts) == word[0] and word[0] not in sides
        split = joined and (parts[-1] in sides or any(part[1:] for part in parts[:-1]))
        return " ".join(parts) if split else word[0]

    def read(right: str) -> Any:
        # To the parser a lone e starts an exponential, and here it is the error.
        renamed = re.sub(r"(?<![\w.])e(?![\w^])", "e_", re.sub(_NAME, parted, right))
        return expression(renamed).xreplace({sympy.Symbol("e_"): sympy.Symbol("e")})

    return {name: read(right) for name, right in sides.items()}


def _terms(end: str, right: Any, signals: list[str]) -> Iterator[tuple[str, Any]]:
    """Each signal in an expression with its gain, which is left as it was written."""
    known = {sympy.Symbol(name) for name in signals}
    for term in sympy.Add.make_args(right):
        parts = sympy.Mul.make_args(term)
        holding = [part for part in parts if part.free_symbols & known]
        if not holding:
            # An input has no equation, so it is known only by its name or by standing alone.
            names = {part.name for part in parts if part.is_Symbol} - {"s"}
            usual = [name for name in _USUAL_INPUTS if name in names]
            sums = [
                p for p in parts if p.is_Add and {x.name for x in p.free_symbols} & {*_USUAL_INPUTS}
            ]
            chosen = usual[:1] or (sorted(names) if len(names) == 1 and not sums else [])
            holding = [sympy.Symbol(name) for name in chosen] or sums[:1]
        if not holding:
            raise ValueError(
                f"In the equation for {end}, the term {term} has no signal that can be told from "
                "its blocks. Call the inputs R, U, W or V, or name one with input=."
            )
        if len(holding) > 1 or not (holding[0].is_Symbol or holding[0].is_Add):
            raise ValueError(
                f"The equation for {end} is not linear: {term} multiplies or divides by signals. "
                "Each term must be blocks times one signal."
            )
        gain = sympy.Mul(*(part for part in parts if part != holding[0]))
        inner = [(holding[0].name, 1)] if holding[0].is_Symbol else _terms(end, holding[0], signals)
        yield from ((name, gain * own) for name, own in inner)
