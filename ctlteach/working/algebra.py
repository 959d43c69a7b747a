"""The algebra that several methods share: tidying a system, and solving an equation by hand."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ctlteach.models import polynomial
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import AnySystem, System, as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.working import latex as tex

MAX_HAND_ORDER = 12
THEN = r" \quad\Rightarrow\quad "
AND = r", \qquad "


def by_hand(system: System, sampled: str = "") -> Transfer:
    """A system that is fit for a hand method. `sampled` is the reason to refuse one in z."""
    model = as_transfer(system)
    order = max(len(model.num), len(model.den)) - 1
    if model.is_zero:
        raise ValueError("The system is zero, so there is nothing to work. Check the numerator.")
    if order > MAX_HAND_ORDER:
        raise ValueError(
            f"The system has order {order}, and the working is shown up to order "
            f"{MAX_HAND_ORDER}. Drop the fastest poles, or use a report such as ctl.loop_report."
        )
    sizes = np.abs([model.gain, model.low_frequency[0], *model.zeros, *model.poles])
    if np.any((sizes > 1e40) | ((sizes < 1e-40) & (sizes > 0))) or sizes[2:].max(initial=0) > 1e10:
        raise ValueError(
            "The gain or a root is too large or small to work by hand. Choose other units."
        )
    if model.dt and sampled:
        raise ValueError(f"This system is sampled, and {sampled}")
    return _settled(model)


def _settled(model: Transfer) -> Transfer:
    """A root that only the last digits of the input keep off the imaginary axis is put on it."""
    roots = {
        name: np.where(np.abs(found.real) < 1e-11 * np.abs(found), 1j * found.imag + 0.0, found)
        for name, found in (("zeros", model.zeros), ("poles", model.poles))
    }
    if all(np.array_equal(found, getattr(model, name)) for name, found in roots.items()):
        return model
    result = replace(model)
    result.__dict__.update(roots)
    return result


def without_gain(system: System) -> AnySystem:
    """Text that starts with the gain K, as in K/(s(s + 1)), with 1 in its place."""
    if not isinstance(system, str):
        return system
    return re.sub(r"^(\s*(?:\w+\(s\)\s*=)?\s*)K(?=[\s*/(s])", r"\1(1)", system)


def visible(model: Transfer) -> Transfer:
    """The system as it was given, unless there is something to cancel."""
    return lowest_terms(model) if model.reduced[2].size else model


def round_step(size: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that does not exceed this."""
    decade = 10.0 ** math.floor(math.log10(size))
    return decade * max(k for k in (1, 2, 5) if k == 1 or k * decade <= size)


def lowest_terms(model: Transfer) -> Transfer:
    """With common factors cancelled, and a denominator that starts with 1."""
    zeros, poles, cancelled = model.reduced
    if cancelled.size:
        num, den = model.gain * from_roots(zeros), from_roots(poles)
    else:
        num, den = model.num / model.den[0], model.den / model.den[0]
    result = Transfer(num, den, model.delay, model.dt)
    result.__dict__.update(zeros=zeros, poles=poles)
    return result


def from_roots(roots: Array) -> Array:
    return _cleaned(polynomial.from_roots(roots), polynomial.from_roots(-np.abs(roots)), 1e-13)


def products(*pairs: tuple[Array, Array]) -> Array:
    """A sum of products of polynomials, in which whatever cancels is exactly zero."""
    size = max(len(a) + len(b) - 1 for a, b in pairs)
    value = sum(polynomial.pad(np.convolve(a, b), size) for a, b in pairs)
    scale = sum(polynomial.pad(np.convolve(np.abs(a), np.abs(b)), size) for a, b in pairs)
    return _cleaned(np.asarray(value, float), np.asarray(scale))


def _cleaned(value: Array, scale: Array, noise: float = 1e-12) -> Array:
    return polynomial.trim(np.where(np.abs(value) <= noise * scale, 0.0, value))


def simplest(equation: Array) -> Array:
    """The same equation with a positive first coefficient, and without a common whole factor."""
    exact = [tex.tidy(coeff) for coeff in equation.tolist()]
    whole = [x.numerator for x in exact if x is not None and x.denominator == 1]
    common = math.gcd(*whole) if len(whole) == len(exact) else 1
    return equation * math.copysign(1, equation[0]) / common + 0.0


def derivative(coeffs: Array) -> Array:
    return np.polyder(coeffs) if len(coeffs) > 1 else np.zeros(1)


def value_at(coeffs: Array, s: complex) -> complex:
    """A polynomial's value, without the residue that rounding leaves of a zero."""
    value = complex(np.polyval(coeffs, s))
    noise = 1e-13 * float(np.polyval(np.abs(coeffs), abs(s)))
    return complex(*(x if abs(x) > noise else 0 for x in (value.real, value.imag)))


def on_axis(coeffs: Array) -> tuple[Array, Array]:
    """The real and the imaginary part at s = jω, as polynomials in ω."""
    powers = np.arange(len(coeffs))[::-1] % 4
    real, imaginary = np.array([1, 0, -1, 0])[powers], np.array([0, 1, 0, -1])[powers]
    return polynomial.trim(coeffs * real + 0.0), polynomial.trim(coeffs * imaginary + 0.0)


class Solution(NamedTuple):
    """The roots of an equation, the sentences that say how they are found, and the formulas."""

    roots: Array
    how: str
    lines: list[str]
    by_formula: bool = True


def solve(coeffs: Array, name: str = "s") -> Solution:
    """Take out what can be spotted, and use the quadratic formula on what is left, if it fits."""
    roots = polynomial.roots(coeffs)
    rest = roots[roots != 0]
    if len(rest) < 2:
        return Solution(roots, "", [f"{name} = {tex.root_list(roots)}"] if len(roots) else [])
    how, shown = [], []
    spotted = np.array([r.imag == 0 and _guessable(r.real) for r in rest.tolist()])
    if len(rest) > 2 and spotted.any():
        tried = tex.listed(f"${name} = {tex.num(r.real)}$" for r, _ in tex.upper(rest[spotted]))
        how.append(f"Trying simple values finds {tried}; divide by the factor of each root found.")
        rest = rest[~spotted]
    taken = np.array([r for r in roots.tolist() if r not in rest.tolist()], complex)
    left = from_roots(rest) * coeffs[0] if len(taken) else coeffs
    if len(taken) and len(rest):
        outside = tex.factors(taken, name)
        outside = tex.held(outside) if len(taken) == 1 else outside
        shown.append(f"{outside}{tex.bracket(tex.poly(left, name))} = 0")
    by_formula = True
    if len(rest) == 2:
        how.append("The quadratic formula gives the " + ("rest." if len(taken) else "roots."))
        shown.append(_quadratic(left, name) if left[1] else _square(left, name))
        how = how if left[1] else how[:-1]
    elif len(rest) == 4 and not left[1::2].any():
        how.append(f"Only even powers appear, so this is a quadratic in ${name}^2$.")
        shown.append(_quadratic(left[::2], f"{name}^2"))
    elif len(rest) > 2:
        by_formula = False
        how.append(f"{no_formula(len(rest))}, so its roots come from a calculator.")
    if len(taken) or len(rest) != 2 or not left[1]:
        shown.append(f"{name} = {tex.root_list(roots)}")
    return Solution(roots, " ".join(how), shown, by_formula)


def factorise(coeffs: Array, name: str = "s") -> Solution:
    """The roots of a system's own polynomial, which may well have been given in factors."""
    found = solve(coeffs, name)
    others = np.count_nonzero(found.roots)
    # A lone pair of complex roots still needs the formula.
    quadratic = others < 2 or (others == 2 and found.roots.imag.any())
    if quadratic or not tex.tidy_factors(found.roots):
        return found._replace(lines=[f"{tex.poly(coeffs, name)} = 0", *found.lines])
    how = "Read them from its factors."
    if others == 2:
        how += " (If yours is multiplied out, the quadratic formula gives the same roots.)"
    elif any(r and not r.imag for r in found.roots.tolist()):
        how += " (If yours is multiplied out, find a root by trial and divide by its factor.)"
    product = tex.factors(found.roots, name, coeffs[0])
    shown = [f"{tex.poly(coeffs, name)} = {product} = 0", f"{name} = {tex.root_list(found.roots)}"]
    return Solution(found.roots, how, shown)


def solve_for_frequency(coeffs: Array, name: str = r"\omega", unit: str = "rad/s") -> Solution:
    """The positive roots of a polynomial in ω that is even or odd."""
    core = coeffs[: len(coeffs) - polynomial.origin_multiplicity(coeffs)][::2]
    squares = polynomial.roots(core)
    found = np.sqrt(np.unique([r.real for r in squares.tolist() if not r.imag and r.real > 0]))
    if len(core) == 1:
        return Solution(found, "", [])
    if len(core) == 2:
        inner = Solution(squares, "", [f"{name}^2 = {tex.num(squares[0].real)}"])
    else:
        inner = solve(core, "x")
        inner = inner._replace(
            how=f"Put $x = {name}^2$, of which only positive real values count. {inner.how}",
            lines=[f"{tex.poly(core, 'x')} = 0", *inner.lines],
        )
    answers = [
        tex.chain(name, rf"\sqrt{{{tex.num(w * w)}}}", tex.dec(w))
        + tex.words(f" {unit}") * bool(unit)
        for w in found.tolist()
    ]
    return inner._replace(roots=found, lines=[*inner.lines, AND.join(answers)])


def no_formula(degree: int) -> str:
    kind = {3: "A cubic", 4: "A quartic"}.get(degree, f"A polynomial of degree {degree}")
    return f"{kind} like this has no formula fit for hand work"


def _guessable(value: float) -> bool:
    exact = tex.tidy(value)
    return exact is not None and (exact.denominator <= 10 or exact.numerator in (1, -1))


def _square(coeffs: Array, name: str) -> str:
    return f"{name}^2 = {tex.num(-coeffs[2] / coeffs[0])}"


def _quadratic(coeffs: Array, name: str) -> str:
    a, b, c = (coeffs * math.copysign(1, coeffs[0])).tolist()
    inside = tex.total([tex.times(b * b, ""), tex.times(-4 * a * c, "")])
    formula = tex.frac(rf"{tex.times(-b, '')} \pm \sqrt{{{inside}}}", tex.num(2 * a))
    return f"{name} = {formula} = {tex.root_list(polynomial.roots(coeffs))}"


def complex_form(coeffs: Array, name: str = r"\omega") -> str:
    """A polynomial at s = jω, as its real part plus j times its imaginary part."""
    real, imaginary = on_axis(coeffs)
    single = np.count_nonzero(imaginary) == 1
    sign = -1 if single and imaginary[0] < 0 else 1
    turned = "-" * (sign < 0) + "j" + tex.held(tex.poly(sign * imaginary, name))
    return tex.total([tex.poly(real, name) * bool(real.any()), turned * bool(imaginary.any())])


def rationalised(model: Transfer) -> tuple[Array, Array, Array]:
    """L(jω) as (real + j imaginary)/below, three real polynomials in ω."""
    (a, b), (c, d) = on_axis(model.num), on_axis(model.den)
    return products((a, c), (b, d)), products((b, c), (-a, d)), products((c, c), (d, d))


def sentences(*parts: str) -> str:
    return " ".join(part.strip() for part in parts if part)
