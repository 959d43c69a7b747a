"""The names in typed text: where one ends and the next begins, and which spellings are one name."""

import re
from collections.abc import Collection

from ctlteach.models.expression import ParseError, SymbolFinder

_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi psi "
    "omega Delta Omega"
)
_GREEK = dict(zip("αβγδεζηθκλμνξπρστφψωΔΩ", _NAMES.split(), strict=True))
_SPELT = str.maketrans(
    {**_GREEK, "µ": "mu", "ₙ": "n", **{chr(0x2080 + k): str(k) for k in range(10)}}
)
_WORDS = "|".join(sorted(_GREEK.values(), key=len, reverse=True))
_LETTER = "A-Za-zα-ωΑ-Ωµ"
_EXPONENTIAL = r"(?:np\.|math\.)?exp(?![a-z])|e(?=\s*(?:\^|\*\*|⁻))"
_FUNCTION = re.compile(r"(sqrt|sin|cos|tan|log|ln|abs)\s*[({]")
_NOT_A_NAME = re.compile(r"\\(left|right|[dt]?frac|cdot|times)")


def key(name: str) -> str:
    """The same for τ and tau, for K_p and Kp, and for ω_n and wn."""
    return re.sub(r"[\\_{}]", "", name.translate(_SPELT)).replace("omega", "w")


def spelt(name: str) -> str:
    """In Latin letters and without braces, as sympy names a symbol: ω_{n} is omega_n."""
    parted = re.sub("(?<=[α-ω])(?=[a-z0-9₀-₉ₙ])", "_", name)
    return re.sub(r"[\\{}]", "", parted.translate(_SPELT))


def spelt_out(text: str) -> str:
    """With each name that starts with a Greek letter `spelt`, and set apart."""
    pattern = _pattern("s").pattern
    return re.sub(rf"(?<!_)(?=[α-ω])(?:{pattern})", lambda name: f" {spelt(name[0])} ", text)


def _pattern(variable: str) -> re.Pattern[str]:
    # A subscript without an underscore is taken only where books have one: Kp, Ra, kI, wn.
    small = rf"(?!{variable}|{_WORDS}|{_EXPONENTIAL})[a-z]"
    return re.compile(
        rf"\\?(?:(?:omega|ω|w)[ndcₙ]|(?:tau|τ){small}|{_WORDS}|[Kk][PID]|T[ID]|k[pidtv]"
        rf"|[A-Z]{small}|[{_LETTER}])"
        rf"(?:_\{{\w+\}}|_[0-9]+|_[{_LETTER}](?:{small}|[A-Z])*[0-9]*|[0-9]+|[₀-₉]+)?"
    )


def finder(variable: str, declared: Collection[str]) -> SymbolFinder:
    """Reads "RCs" as R C s and "Kp" as one name, unless the `declared` names say otherwise."""
    pattern, keys = _pattern(variable), {key(name) for name in declared}
    literal = "|".join(map(re.escape, sorted({*declared, variable}, key=len, reverse=True)))

    def symbol_at(text: str, start: int) -> tuple[str, int] | None:
        rest = text[start:]
        if special := re.match(rf"\\?({_EXPONENTIAL})", rest):
            return special[1].rpartition(".")[2], start + special.end()
        usual = pattern.match(rest)
        if not usual or _NOT_A_NAME.match(rest):
            return None
        if function := _FUNCTION.match(rest):
            raise ParseError(
                f"{function[1]} cannot be worked out here. Put a number or a symbol in its place.",
                text,
                start,
            )
        name, own = usual[0], re.match(literal, rest)
        joins_declared = key(name) not in keys and re.fullmatch(f"({literal}){{1,4}}", name)
        if own and (own.end() > len(name) or joins_declared):
            name = own[0]
        elif key(name) not in keys:
            name = _undeclared(name, variable, text, start)
        end = start + len(name)
        return variable if name == variable.upper() else name.lstrip("\\"), end

    return symbol_at


def _undeclared(name: str, variable: str, text: str, start: int) -> str:
    word = re.match("[a-z]*", text[start:])
    if re.fullmatch(f"{variable}[0-9]+", name, re.IGNORECASE):
        problem, start = f"For a power write {variable}^{name[1:]}, not {name}.", start + 1
    elif name in ("i", "j"):
        problem = "Coefficients are real. Type a complex pair as its quadratic, (s + 1)^2 + 4."
    elif (
        word and len(name) == 1 and len(word[0]) > 3 and not re.search(f"{_WORDS}|exp|wn", word[0])
    ):
        problem = (
            f"{word[0][:30]!r} could be one name or a product. Put spaces between its symbols, or "
            f'name it: parameters={{"{word[0][:30]}": 1}}.'
        )
    else:
        return name[0] if name[0] == variable.upper() and name[1:].isalpha() else name
    raise ParseError(problem, text, start)
