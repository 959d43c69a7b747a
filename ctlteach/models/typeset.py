"""Numbers, roots and polynomials as people read them."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import overload

import numpy as np

from ctlteach.models.polynomial import Array

_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def significant(value: float, digits: int) -> float:
    """A value rounded to this many significant figures."""
    return float(f"{value:.{digits}g}")


def number(value: float | None, unit: str = "", digits: int = 4) -> str:
    """A value to `digits` significant figures with its unit; a dash where it does not exist."""
    if value is None:
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    rounded = significant(value, digits) + 0.0
    text = f"{rounded:.0f}" if 10**digits <= abs(rounded) < 1e6 else f"{rounded:.{digits}g}"
    return text + unit if unit in ("", "°") else f"{text} {unit}"


@overload
def decibels(ratio: float) -> float: ...
@overload
def decibels(ratio: Array) -> Array: ...
def decibels(ratio: float | Array) -> float | Array:
    """20 log10 of a magnitude, or of an array of them; minus infinity for zero."""
    if isinstance(ratio, np.ndarray):
        with np.errstate(divide="ignore"):
            return 20 * np.log10(np.maximum(ratio, 0))
    return 20 * math.log10(ratio) if ratio > 0 else -math.inf


@overload
def from_decibels(level: float) -> float: ...
@overload
def from_decibels(level: Array) -> Array: ...
def from_decibels(level: float | Array) -> float | Array:
    """The magnitude that has this level in dB."""
    return 10 ** (level / 20)


def ratio(value: float | None, digits: int = 4) -> str:
    """A gain as a ratio with dB beside it."""
    if value is None or value == 0 or math.isinf(value):
        return number(value)
    return f"{number(value, digits=digits)} ({number(round(decibels(value), 6), 'dB', 3)})"


def root(value: complex, digits: int = 4) -> str:
    """A real root, or a complex one together with its conjugate."""
    real = number(value.real, digits=digits)
    if value.imag == 0:
        return real
    imaginary = number(abs(value.imag), digits=digits)
    return f"{real} ± {imaginary}j" if value.real else f"±{imaginary}j"


def root_list(values: Iterable[complex], digits: int = 4) -> str:
    """Roots from right to left, each conjugate pair once."""
    upper = sorted((v for v in values if v.imag >= 0), key=lambda v: (-v.real, v.imag))
    return ", ".join(root(value, digits) for value in upper) or "none"


def raised(text: str) -> str:
    """Whole powers as superscripts: s^3 becomes s³."""
    return re.sub(r"\^(\d+)", lambda power: power[1].translate(_SUPERSCRIPTS), text)


def polynomial_text(coeffs: Sequence[float] | Array, latex: bool = False, name: str = "s") -> str:
    text = ""
    for k, coeff in enumerate(coeffs):
        power = len(coeffs) - 1 - k
        if coeff == 0:
            continue
        size = "" if abs(coeff) == 1 and power else f"{abs(coeff):.6g}"
        if latex and "e" in size:
            mantissa, exponent = size.split("e")
            size = rf"{mantissa}\times 10^{{{int(exponent)}}}"
        symbol = f"{name}^{{{power}}}" if latex else f"{name}^{power}"
        term = f"{size} {('', name, symbol)[min(power, 2)]}".strip()
        sign = "-" if coeff < 0 else "+"
        text += f" {sign} {term}" if text else term if coeff > 0 else f"-{term}"
    return text or "0"


def terms_text(terms: Sequence[tuple[float, Array]], latex: bool = False) -> str:
    """A sum of delayed polynomials."""
    parts = []
    for delay, coeffs in terms:
        text = polynomial_text(coeffs, latex)
        if delay:
            factor = "" if text == "1" else f"({text}) " if " " in text else f"{text} "
            exponent = polynomial_text([-delay, 0], latex)
            text = factor + (f"e^{{{exponent}}}" if latex else f"exp({exponent})")
        parts.append(text)
    return " + ".join(parts).replace("+ -", "- ")
