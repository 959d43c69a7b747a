"""Typed mathematics to a syntax tree. The text is only ever read, never run."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from fractions import Fraction

from ctlteach.models.printout import without_bars, without_trimmings

MAX_LENGTH = 4000
MAX_NESTING = 40

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ˢ", "0123456789-+s")
_LOOKALIKES = str.maketrans("─━―−–—‐‑×·⋅∙∗÷⁄∕（）＋ˆ𝑠𝑒", "--------*****///()+^se")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_TOKEN = re.compile(
    r"(?P<skip>[\s$\u200b\ufeff]+|\\left|\\right|\\[,;! ])"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<raised>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+ˢ?|⁻ˢ)"
    r"|(?P<frac>\\[dt]?frac)"
    r"|(?P<sign>\*\*|\\cdot|\\times|[-+*/^()\[\]{}])"
    r"|\\?(?:np\.|math\.)?(?P<word>[A-Za-z][A-Za-z0-9_]*)"
)
_SPELLINGS = {"**": "^", r"\cdot": "*", r"\times": "*"}
_LABEL = re.compile(r"[\s$]*[^\W\d][\w{}]*\s*(\(\s*[A-Za-z]\s*\))?\s*:?=")
_GAIN = r"[Kk][a-rt-zA-Z0-9_]*|tau|[a-rt-zA-RT-Z](?:[0-9]*|_[a-rt-zA-Z0-9]+)"
_GAIN_AND_S = re.compile(rf"({_GAIN})([sS])|(s)({_GAIN})")
# Given a text and a position: the name that starts there and where it ends, if one does.
SymbolFinder = Callable[[str, int], tuple[str, int] | None]


class ParseError(ValueError):
    """A fault in typed text. The message shows the text with a mark under the spot."""

    def __init__(self, problem: str, text: str, position: int) -> None:
        start = max(0, position - 40)
        excerpt = re.sub(r"\s", " ", text[start : position + 30])
        super().__init__(f"{problem}\n    {excerpt}\n    {' ' * (position - start)}^")
        self.position = position

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return ValueError, (str(self),)


@dataclass(frozen=True)
class Node:
    """`kind` is number, name, call, sum, product, negate, reciprocal or power."""

    kind: str
    position: int
    parts: tuple[Node, ...] = ()
    value: Fraction = Fraction(0)
    name: str = ""


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    position: int


def parse(
    text: str,
    names: Collection[str] | None,
    functions: Collection[str] = ("exp",),
    symbol_at: SymbolFinder | None = None,
) -> tuple[Node, str]:
    """The tree, and the text to which its positions refer.

    `names` are the variables allowed, in either case. None allows any, for symbolic gains.
    `symbol_at` takes over the reading of names, for text with parameters.
    """
    text = without_bars(tidied(text)[0]).strip().removesuffix(";")
    return _Parser(text, names, functions, symbol_at).whole(), text


def check_length(text: str) -> None:
    if len(text) > MAX_LENGTH:
        raise ValueError(
            f"The text has {len(text)} characters; the limit is {MAX_LENGTH}. "
            "Give the coefficients as lists instead."
        )


def tidied(text: str) -> tuple[str, float | None]:
    """Plain signs, without a printout's headings and footer; and any sample time in those."""
    check_length(text)
    return without_trimmings(text.translate(_LOOKALIKES))


class _Parser:
    def __init__(
        self,
        text: str,
        names: Collection[str] | None,
        functions: Collection[str],
        symbol_at: SymbolFinder | None,
    ) -> None:
        self.text, self.names, self.functions, self.symbol_at = text, names, functions, symbol_at
        self.tokens = self._scan()
        self.index = self.depth = 0

    def _fail(self, problem: str, position: int | None = None) -> ParseError:
        return ParseError(problem, self.text, self.next.position if position is None else position)

    def _scan(self) -> list[_Token]:
        label = _LABEL.match(self.text)
        tokens, position = [], label.end() if label else 0
        while position < len(self.text):
            if self.symbol_at and (found := self.symbol_at(self.text, position)):
                kind = "call" if found[0] in self.functions else "name"
                tokens.append(_Token(kind, found[0], position))
                position = found[1]
                continue
            match = _TOKEN.match(self.text, position)
            if not match:
                raise self._fail(self._stray(position), position)
            kind = str(match.lastgroup)
            if kind == "word":
                tokens += self._words(match["word"], match.start("word"))
            elif kind == "sign":
                sign = _SPELLINGS.get(match[0], match[0])
                tokens.append(_Token(sign, sign, position))
            elif kind == "raised":
                tokens += [_Token("^", "^", position), _Token("(", "(", position)]
                for part in re.findall(r"[0-9]+|.", match[0].translate(_SUPERSCRIPTS)):
                    part_kind = "number" if part.isdigit() else "name" if part == "s" else part
                    tokens.append(_Token(part_kind, part, position))
                tokens.append(_Token(")", ")", position))
            elif kind != "skip":
                tokens.append(_Token(kind, match[0], position))
            position = match.end()
        return [*tokens, _Token("end", "", len(self.text))]

    def _stray(self, position: int) -> str:
        character = self.text[position]
        if character == ",":
            return (
                "A comma could be a decimal point or a separator. "
                "Write decimals with a point (0.5) and thousands without a mark (1000)."
            )
        return f"The character {character!r} has no meaning here. Remove or replace it."

    def _words(self, word: str, start: int) -> list[_Token]:
        """Split a run of letters such as `se` or `texp` into the names that it joins."""
        if self.names is None and word not in self.functions:
            return self._symbols(word, start)
        known = sorted({*self.functions, *(self.names or ()), "e"}, key=lambda name: -len(name))
        tokens, offset = [], 0
        while offset < len(word):
            name = next((n for n in known if word[offset:].lower().startswith(n.lower())), None)
            if name is None and word[offset].isdigit():
                raise self._fail(
                    f"A digit straight after a letter is unclear. For a power write "
                    f"{word[:offset]}^{word[offset]}; for a product put the number first.",
                    start + offset,
                )
            if name is None:
                allowed = " and ".join(sorted(self.names or ())) or "numbers"
                raise self._fail(
                    f"{word[:30]!r} is not known here. Use only {allowed}, and put in a number for "
                    "every other symbol.",
                    start,
                )
            tokens.append(
                _Token("call" if name in self.functions else "name", name, start + offset)
            )
            offset += len(name)
        return tokens

    def _symbols(self, word: str, start: int) -> list[_Token]:
        """A free name, parted from an s that is written against it, as in Ks, as or sK."""
        if re.fullmatch(r"[sS][0-9]+", word):
            raise self._fail(f"For a power write s^{word[1:]}, not {word}.", start + 1)
        joined = _GAIN_AND_S.fullmatch(word)
        parts = [part for part in joined.groups() if part] if joined else [word]
        return [_Token("name", "s" if part == "S" else part, start) for part in parts]

    @property
    def next(self) -> _Token:
        return self.tokens[self.index]

    def _take(self) -> _Token:
        self.index += 1
        return self.tokens[self.index - 1]

    def whole(self) -> Node:
        if self.next.kind == "end":
            raise self._fail("There is nothing to read. Type an expression, such as 1/(s + 1).")
        tree = self._sum()
        if self.next.kind != "end":
            raise self._fail(f"This {self.next.text!r} closes nothing. Remove it or open it.")
        return tree

    def _sum(self) -> Node:
        terms = [self._product()]
        while self.next.kind in ("+", "-"):
            terms.append(self._product())
        return terms[0] if len(terms) == 1 else Node("sum", terms[0].position, tuple(terms))

    def _product(self) -> Node:
        factors = [self._signed()]
        while True:
            token = self.next
            if token.kind == "*":
                self._take()
                factors.append(self._signed())
            elif token.kind == "/":
                self._take()
                factors.append(Node("reciprocal", token.position, (self._signed(),)))
            elif token.kind == "number":
                raise self._fail("An operator is missing before this number. Put in *, ^, + or -.")
            elif token.kind in ("name", "call", "frac", *_CLOSERS):
                factor = self._power()
                # 1/(s+1) exp(-2s) has one sensible reading: dead time cannot be divided by.
                dead_time = factor.name == "exp" and "s" in (self.names or ())
                if factors[-1].kind == "reciprocal" and not dead_time:
                    raise self._fail(
                        "It is unclear whether this factor is above or below the fraction bar. "
                        "Use brackets: a/(b c) puts c below, and (a/b) c puts it above.",
                        token.position,
                    )
                factors.append(factor)
            elif len(factors) == 1:
                return factors[0]
            else:
                return Node("product", factors[0].position, tuple(factors))

    def _signed(self) -> Node:
        position, negative = self.next.position, False
        while self.next.kind in ("+", "-"):
            negative ^= self._take().kind == "-"
        operand = self._power()
        return Node("negate", position, (operand,)) if negative else operand

    def _power(self) -> Node:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self._fail(f"This is nested more than {MAX_NESTING} deep. Simplify it.")
        node = self._atom()
        is_e = node.kind == "name" and node.name == "e"
        if self.next.kind == "^":
            position = self._take().position
            exponent = self._signed()
            if is_e and self.tokens[self.index - 1].kind == "number" and self.next.kind == "name":
                exponent = Node("product", position, (exponent, self._atom()))  # e^-2s
            if is_e:
                node = Node("call", node.position, (exponent,), name="exp")
            else:
                node = Node("power", position, (node, exponent))
        elif is_e:
            raise self._fail(
                "An 'e' needs an exponent: write e^(-2s), or 1e-3 without spaces.", node.position
            )
        self.depth -= 1
        return node

    def _atom(self) -> Node:
        token = self.next
        if token.kind in _CLOSERS:
            return self._bracketed()
        if token.kind not in ("number", "name", "call", "frac"):
            where = "at the end" if token.kind == "end" else f"before {token.text!r}"
            raise self._fail(f"Something is missing {where}: a number, a variable or a bracket.")
        self._take()
        if token.kind == "number":
            return Node("number", token.position, value=self._number(token))
        if token.kind == "name":
            return Node("name", token.position, name=token.text)
        if token.kind == "call":
            return Node("call", token.position, (self._bracketed(),), name=token.text)
        top, bottom = self._bracketed(), self._bracketed()
        return Node("product", token.position, (top, Node("reciprocal", token.position, (bottom,))))

    def _number(self, token: _Token) -> Fraction:
        exponent = token.text.lower().partition("e")[2]
        if len(token.text) > 60 or abs(int(exponent or 0)) > 200:
            raise self._fail(
                "This number is too long, large or small. Keep to 60 digits and to sizes between "
                "1e-200 and 1e200.",
                token.position,
            )
        return Fraction(token.text)

    def _bracketed(self) -> Node:
        if self.next.kind not in _CLOSERS:
            raise self._fail("An opening bracket is needed here, as in exp(-2s).")
        opener = self._take()
        inside = self._sum()
        if self.next.kind != _CLOSERS[opener.kind]:
            raise self._fail(
                f"This {opener.text!r} is never closed. Add {_CLOSERS[opener.kind]!r}.",
                opener.position,
            )
        self._take()
        # A wrapper, so that what was bracketed is never mistaken for a bare divisor or `e`.
        return Node("sum", opener.position, (inside,))
