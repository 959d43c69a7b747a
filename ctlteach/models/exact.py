"""Polynomials with exact rational coefficients, highest power first. Zero is the empty tuple."""

from collections.abc import Iterable
from fractions import Fraction

Poly = tuple[Fraction, ...]

ONE: Poly = (Fraction(1),)


def poly(coeffs: Iterable[Fraction | float]) -> Poly:
    exact = [Fraction(coeff) for coeff in coeffs]
    start = next((k for k, coeff in enumerate(exact) if coeff), len(exact))
    return tuple(exact[start:])


def add(first: Poly, second: Poly) -> Poly:
    if len(first) < len(second):
        first, second = second, first
    extra = len(first) - len(second)
    return poly([*first[:extra], *(a + b for a, b in zip(first[extra:], second, strict=True))])


def scale(coeffs: Poly, factor: Fraction | int) -> Poly:
    return poly(coeff * factor for coeff in coeffs)


def multiply(first: Poly, second: Poly) -> Poly:
    product = [Fraction(0)] * (len(first) + len(second) - 1)
    for i, a in enumerate(first):
        for j, b in enumerate(second):
            product[i + j] += a * b
    return poly(product)


def divide(dividend: Poly, divisor: Poly, noise: float = 0) -> tuple[Poly, Poly]:
    """Quotient and remainder. A difference under `noise` times its terms counts as zero."""
    rest, quotient = list(dividend), []
    while len(rest) >= len(divisor):
        quotient.append(rest[0] / divisor[0])
        for k, coeff in enumerate(divisor):
            rest[k] = subtract(rest[k], quotient[-1] * coeff, noise)
        rest.pop(0)
    return poly(quotient), poly(rest)


def subtract(first: Fraction, second: Fraction, noise: float) -> Fraction:
    difference = first - second
    return Fraction(0) if noise and abs(difference) <= Fraction(noise) * abs(first) else difference


def gcd(first: Poly, second: Poly) -> Poly:
    while second:
        first, second = second, divide(first, scale(second, 1 / second[0]))[1]
    return scale(first, 1 / first[0])


def derivative(coeffs: Poly) -> Poly:
    return poly(coeff * (len(coeffs) - 1 - k) for k, coeff in enumerate(coeffs[:-1]))


def substitute(coeffs: Poly, top: Poly, bottom: Poly, degree: int) -> Poly:
    """p(top/bottom) times bottom**degree."""
    result: Poly = ()
    power = ONE
    for coeff in (Fraction(0),) * (degree + 1 - len(coeffs)) + coeffs:
        result = add(multiply(result, top), scale(power, coeff))
        power = multiply(power, bottom)
    return result
