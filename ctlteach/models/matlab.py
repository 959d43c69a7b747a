"""Calls of `tf` and `zpk`, rewritten as the mathematics that they mean. Nothing is run."""

import re
from collections import Counter

from ctlteach.models.expression import check_length, parse

_CALL = re.compile(r"(?<![\w.])(?:\w+\.)?(tf|zpk)\s*\(")
_ASSIGNMENT = re.compile(r"(?s)([A-Za-z]\w*)\s*=\s*(.+)")
_VARIABLE = re.compile(r"""['"]([sz])['"]""")
# As in MATLAB, [1 -2] has two entries and [1 - 2] has one.
_BETWEEN_ENTRIES = r"\s*[,;]\s*|(?<![-+*/^\s])\s+(?![\s*/^]|[-+]\s)"
_DELAYS = ("inputdelay", "outputdelay", "iodelay")
_FORMS = (
    "Write tf([1 2], [1 3 0]) or zpk([-2], [0 -3], 1), with numbers. A sample time may follow, "
    "and then 'InputDelay' and its value."
)


def without_calls(text: str) -> tuple[str, float | None]:
    """The text with each call written out, and the sample time that the calls state."""
    if not _CALL.search(text):
        return text, None
    times: set[float] = set()
    known: dict[str, str] = {}
    text = re.sub(r"\.\.\.[ \t]*\n", " ", re.sub(r"(?m)[%#].*$|^\s*>>+", "", text))
    statements = _split(text, r"[;\n]")
    for k, statement in enumerate(statements):
        assigned = _ASSIGNMENT.fullmatch(statement)
        if not assigned and k < len(statements) - 1:
            raise ValueError(f"Only the last line may be a system without a name. {_FORMS}")
        text = re.sub(
            r"""(?<![\w.'"])[A-Za-z]\w*""",
            lambda word: known.get(word[0], word[0]),
            assigned[2] if assigned else statement,
        )
        check_length(text)
        while call := _CALL.search(text):
            end = _closing(text, call.end() - 1)
            written, dt = _written_out(call[1], _split(text[call.end() : end], ","))
            text = f"{text[: call.start()]}({written}){text[end + 1 :]}"
            check_length(text)
            times.add(dt)
        if assigned:
            known[assigned[1]] = text if text.endswith("]") or "conv" in text else f"({text})"
    if len(times) > 1:
        raise ValueError("These systems have different sample times. Give them all the same one.")
    return text, max(*times, 0, 0) or None


def _depths(text: str) -> list[int]:
    depths = [0]
    for character in text:
        depths.append(depths[-1] + (character in "([") - (character in ")]"))
    return depths


def _closing(text: str, opening: int) -> int:
    depths = _depths(text[opening:])
    if 0 not in depths[1:]:
        raise ValueError(f"A bracket is never closed. {_FORMS}")
    return opening + depths.index(0, 1) - 1


def _split(text: str, separator: str) -> list[str]:
    """The parts between the separators that are outside all brackets."""
    depths, parts, start = _depths(text), [], 0
    for match in re.finditer(separator, text):
        if not depths[match.start()]:
            parts.append(text[start : match.start()])
            start = match.end()
    return [part.strip() for part in (*parts, text[start:]) if part.strip()]


def _written_out(function: str, arguments: list[str]) -> tuple[str, float]:
    variable = _VARIABLE.fullmatch(arguments[0]) if arguments else None
    count = 1 if variable else 2 if function == "tf" else 3
    if len(arguments) < count:
        raise ValueError(f"This {function} has too few arguments. {_FORMS}")
    options = [part.strip("'\" ") for extra in arguments[count:] for part in extra.split("=")]
    options = ["ts", *options] if len(options) % 2 else options
    dt, delays = 0.0, []
    for name, value in zip(options[::2], options[1::2], strict=True):
        if name.lower() in _DELAYS:
            delays.append(_constant(value))
        elif name.lower() in ("ts", "dt"):
            dt = _sample_time(value)
        else:
            raise ValueError(f"The option {name[:30]!r} is not read. {_FORMS}")
    x = "z" if dt else "s"
    if variable:
        return variable[1], dt
    if function == "tf":
        top, bottom = (_polynomial(argument, x) for argument in arguments[:2])
    else:
        top, bottom = (_factors(argument, x) for argument in arguments[:2])
        top = f"{_constant(arguments[2])}*{top}"
    # A sampled system counts its delay in samples.
    lag = "".join(f"*z^(-{delay})" if dt else f"*exp(-{delay}*s)" for delay in delays)
    return f"({top})/({bottom}){lag}", dt


def _sample_time(text: str) -> float:
    """Negative, as in MATLAB, if it is left unspecified."""
    plain = re.fullmatch(r"\(*(-1|\d*\.?\d+(?:[eE][-+]?\d\d?)?)\)*", text)
    if not plain:
        raise ValueError(f"The sample time {text[:30]!r} must be a plain number of seconds.")
    return float(plain[1])


def _constant(text: str) -> str:
    parse(text, names=(), functions=())
    return f"({text})"


def _entries(text: str) -> list[str]:
    if text.startswith("[") and _closing(text, 0) == len(text) - 1:
        return _split(text[1:-1], _BETWEEN_ENTRIES)
    if "[" in text:
        raise ValueError(f"The list {text[:30]!r} cannot be read. {_FORMS}")
    return [text]


def _polynomial(text: str, x: str) -> str:
    if text.count("conv") > 30 or text.count("*[") > 30 or ";" in text:
        raise ValueError(f"Give each polynomial as one row of coefficients. {_FORMS}")
    factors = _split(text, r"\*")
    if len(factors) > 1 and sum("[" in factor for factor in factors) == 1:
        return "*".join(f"({_polynomial(factor, x)})" for factor in factors)
    if product := re.fullmatch(r"(?s)conv\s*\((.+)\)", text):
        return "*".join(f"({_polynomial(part, x)})" for part in _split(product[1], ","))
    entries = _entries(text)
    return "+".join(f"{_constant(c)}*{x}^{len(entries) - 1 - k}" for k, c in enumerate(entries))


def _factors(text: str, x: str) -> str:
    factors, paired = ["1"], Counter[complex]()
    for entry in _entries(text):
        if not re.search("[ij]", entry):
            factors.append(f"({x}-{_constant(entry)})")
            continue
        spelt = re.sub(r"(?<![\d.])1?[ij]\*([\d.]+)", r"\1j", entry.replace(" ", ""))
        try:
            paired[complex(re.sub(r"(\*1?)?[ij]", "j", spelt))] += 1
        except ValueError:
            raise ValueError(f"Write the root {entry[:30]!r} in the form -1+2i.") from None
    for root, count in paired.items():
        if paired[root.conjugate()] != count:
            raise ValueError(f"The root {root:g} has no conjugate. Add {root.conjugate():g}.")
        real = f"({x}-({root.real!r}))"
        if root.imag >= 0:
            factors += [f"({real}^2+{root.imag!r}^2)" if root.imag else real] * count
    return "*".join(factors)
