"""Numbers, polynomials and systems in LaTeX, as they are written by hand."""

import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from ctlteach.models import polynomial
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number, significant

_LINE_WIDTH = 80


def tidy(value: float) -> Fraction | None:
    """The short decimal or small fraction that this number is, to within rounding."""
    if not math.isfinite(value):
        return None
    short = Fraction(f"{value:.{6 if abs(value) >= 1000 else 5}g}")
    small = Fraction(value).limit_denominator(999)
    for guess in (short, small) if abs(small.numerator) < 10_000 else (short,):
        if abs(float(guess) - value) <= 1e-11 * abs(value):
            return guess
    return None


def dec(value: float, digits: int = 4) -> str:
    """A decimal, with a power of ten only if it is very large or small."""
    if math.isinf(value):
        return r"\infty" if value > 0 else r"-\infty"
    text = number(value, digits=digits)
    if "e" not in text:
        return text
    mantissa, exponent = text.split("e")
    lead = {"1": "", "-1": "-"}.get(mantissa, rf"{mantissa} \times ")
    return f"{lead}10^{{{int(exponent)}}}"


def num(value: float) -> str:
    """Exact where that is tidy, otherwise to four figures."""
    value = float(value)
    exact = tidy(value)
    if exact is None:
        return dec(value)
    if math.isclose(significant(value, 6), value, rel_tol=1e-11):
        return dec(value, 6)
    return rf"{'-' * (value < 0)}\frac{{{abs(exact.numerator)}}}{{{exact.denominator}}}"


def both(value: float) -> str:
    """A result: a fraction is followed by its decimal."""
    text = num(value)
    return f"{text} = {dec(value)}" if "frac" in text else text


def deg(angle: float) -> str:
    return rf"{dec(round(angle, 1), 6)}^\circ"


def db(level: float) -> str:
    return rf"{dec(round(level, 1), 6)}\text{{ dB}}"


def rate(w: float) -> str:
    return rf"{dec(w)}\text{{ rad/s}}"


def bracket(text: str) -> str:
    return rf"\left({text}\right)" if "frac" in text else f"({text})"


def held(text: str) -> str:
    """Ready to be multiplied or subtracted: in brackets if it is negative or a sum."""
    depth = 0
    for character in text:
        depth += (character in "({") - (character in ")}")
        if character in "+-" and not depth:
            return bracket(text)
    return text


def atom(value: float) -> str:
    """A decimal that can follow a slash or a function's name."""
    text = dec(value)
    return bracket(text) if "times" in text else held(text)


def frac(top: str, bottom: str) -> str:
    return top if bottom == "1" else rf"\frac{{{top}}}{{{bottom}}}"


def over(top: float, bottom: str) -> str:
    """A number over an expression, with its sign in front."""
    return "-" * int(top < 0) + frac(num(abs(top)), bottom) if top else ""


def power(base: str, exponent: int) -> str:
    return {0: "", 1: base}.get(exponent, f"{base}^{{{exponent}}}")


def times(coeff: float, symbol: str) -> str:
    """A term of a sum; empty if it is zero."""
    size = num(coeff)
    if not coeff or not symbol:
        return size if coeff else ""
    if size in ("1", "-1"):
        return size[:-1] + symbol
    gap = r" \times " if symbol[0].isdigit() or symbol.startswith(r"\frac") else ""
    return size + (gap or (r"\," if "^" in size else "")) + symbol


def total(terms: Iterable[str]) -> str:
    """A sum, each term joined by its own sign."""
    text = ""
    for term in filter(None, terms):
        text += term if not text else f" - {term[1:]}" if term[0] == "-" else f" + {term}"
    return text or "0"


def chain(*forms: str) -> str:
    """Equal expressions in a row, without any that repeats the one before."""
    kept = [form for form in " = ".join(filter(None, forms)).split(" = ") if form]
    return " = ".join(form for k, form in enumerate(kept) if not k or form != kept[k - 1])


def lines(*rows: str) -> str:
    """One formula under another. A long one is broken, since a page cannot scroll sideways."""
    kept = [_signed(piece) for row in rows if row for piece in _broken(row)]
    if len(kept) < 2:
        return "".join(kept)
    return r"\begin{aligned}&" + r" \\[5pt] &".join(kept) + r"\end{aligned}"


def _broken(row: str) -> list[str]:
    if r"\begin{a" in row or _width(row) <= _LINE_WIDTH:
        return [row]
    pieces = [""]
    for form in _split(row, (" = ",)):
        # Break before an equals sign if that is enough, and otherwise between terms.
        for part in [form] if _width(form) <= _LINE_WIDTH else _split(form, (" + ", " - ")):
            if _width(pieces[-1]) > 12 and _width(pieces[-1] + part) > _LINE_WIDTH:
                pieces.append(r"\qquad {}")
            pieces[-1] += part
    return pieces


def _split(text: str, signs: tuple[str, ...]) -> list[str]:
    """Cut before each of these signs that is outside all brackets."""
    parts, depth = [""], 0
    for k, character in enumerate(text):
        depth += (character in "({[") - (character in ")}]")
        if not depth and text.startswith(signs, k):
            parts.append("")
        parts[-1] += character
    return parts


def _width(text: str) -> int:
    """Roughly, in characters."""
    text = re.sub(r"\\(arctan|sin|cos|tan|log|lim)", r"\1", text)
    text = re.sub(r"\\(left|right|text|begin\{\w+\}|end\{\w+\})|\\[,;]", "", text)
    while True:
        shorter = re.sub(
            r"\\frac\{([^{}]*)\}\{([^{}]*)\}", lambda m: max(m.groups(), key=len), text
        )
        shorter = re.sub(r"(\^|_|\\sqrt)\{([^{}]*)\}", r"\2", shorter)
        if shorter == text:
            return len(re.sub(r"\\[A-Za-z]+", "x", text))
        text = shorter


def _signed(text: str) -> str:
    """After words or a bar, TeX would space a minus sign as a subtraction."""
    return re.sub(r"(\\text\{[^{}]* \} ?|(?<![\w)}])\|)(-[\d.]+)", r"\1{\2}", text)


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    body = _signed(r" \\ ".join(" & ".join(row) for row in rows))
    return rf"\begin{{array}}{{{'c' * len(head)}}}{' & '.join(head)} \\ \hline {body}\end{{array}}"


def headings(*titles: str) -> list[str]:
    return list(map(words, titles))


def words(text: str) -> str:
    return rf"\text{{{text}}}"


def point(value: complex) -> str:
    real, imaginary = (x if abs(x) > 1e-11 * abs(value) else 0 for x in (value.real, value.imag))
    return total([times(real, ""), times(imaginary, "j")])


def pair(value: complex) -> str:
    """A real root, or a complex one with its conjugate."""
    if not value.imag:
        return num(value.real)
    return rf"{times(value.real, '')} \pm {times(abs(value.imag), 'j')}".strip()


def upper(roots: Array) -> list[tuple[complex, int]]:
    """Distinct roots with their multiplicities, from right to left, each pair once."""
    found = [item for item in polynomial.distinct(roots).items() if item[0].imag >= 0]
    return sorted(found, key=lambda item: (bool(item[0].imag), -item[0].real, item[0].imag))


def root_list(roots: Array) -> str:
    def repeats(count: int) -> str:
        return words(" (twice)" if count == 2 else f" ({count} times)") if count > 1 else ""

    return r",\; ".join(pair(r) + repeats(count) for r, count in upper(roots)) or words("none")


def poly(coeffs: Sequence[float] | Array, name: str = "s") -> str:
    top = len(coeffs) - 1
    return total(times(float(coeff), power(name, top - k)) for k, coeff in enumerate(coeffs))


def real_factor(root: complex) -> list[float]:
    """s - root, or the quadratic of a complex pair."""
    return [1, -2 * root.real, abs(root) ** 2] if root.imag else [1, -root.real]


def factors(roots: Array, name: str = "s", gain: float = 1) -> str:
    found = sorted(upper(roots), key=lambda item: item[0] != 0)
    if len(found) == 1 and found[0][1] == 1 and num(gain) == "1":
        return poly(real_factor(found[0][0]), name)
    parts = (power(held(poly(real_factor(root), name)), count) for root, count in found)
    return times(gain, "".join(parts)) or "0"


def delay(seconds: float) -> str:
    return f"e^{{{times(-seconds, 's')}}}" if seconds else ""


def variable(model: Transfer) -> str:
    return "z" if model.dt else "s"


def ratio(model: Transfer) -> str:
    """A system with its polynomials multiplied out."""
    name = variable(model)
    return _delayed(poly(model.num, name), poly(model.den, name), model)


def factored(model: Transfer) -> str:
    name = variable(model)
    return _delayed(factors(model.zeros, name, model.gain), factors(model.poles, name), model)


def system(model: Transfer) -> str:
    """Factored if the factors are tidy, and otherwise multiplied out."""
    neat = tidy(model.gain) and tidy_factors(model.zeros) and tidy_factors(model.poles)
    return factored(model) if neat else ratio(model)


def tidy_factors(roots: Array) -> bool:
    return all(tidy(c) is not None for root in roots.tolist() for c in real_factor(root))


def _delayed(top: str, bottom: str, model: Transfer) -> str:
    if model.delay and bottom == "1":
        top = {"1": "", "-1": "-"}.get(top, held(top))
    return frac(top, bottom) + delay(model.delay)


def ranges(intervals: Iterable[tuple[float, float]], name: str = "K") -> str:
    def describe(low: float, high: float) -> str:
        if math.isinf(high):
            return words("every ") + name if math.isinf(low) else f"{name} > {num(low)}"
        return ("" if math.isinf(low) else f"{num(low)} < ") + f"{name} < {num(high)}"

    return words(" or ").join(describe(*pair) for pair in intervals) or words("no ") + name


def counted(count: float, noun: str, plural: str = "") -> str:
    """For a sentence: "no poles", "1 pole", "3 poles"."""
    return (
        f"1 {noun}" if count == 1 else f"{number(count) if count else 'no'} {plural or noun + 's'}"
    )


def listed(items: Iterable[str]) -> str:
    """For a sentence: "a, b and c"."""
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last
