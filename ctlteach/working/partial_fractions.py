"""Partial fractions, from a transform through to its signal."""

import string
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ctlteach.analysis.modes import Term, partial_fractions
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System
from ctlteach.models.transfer import Transfer
from ctlteach.working import algebra, latex as tex
from ctlteach.working.algebra import AND, THEN, from_roots, products, sentences, value_at
from ctlteach.working.inversion import copies, inversion_steps, table_entries
from ctlteach.working.steps import Step, Working

# F, G and H name systems, K is a gain, and the others look like digits or j.
_LETTERS = [letter for letter in string.ascii_uppercase if letter not in "FGHIJKLO"]
_ONE = np.ones(1)


class Piece(NamedTuple):
    """`top` over a power of the real factor that has this pole; `letters` stand for `top`."""

    pole: complex
    power: int
    top: Array
    letters: str

    @property
    def bottom(self) -> str:
        return tex.factors(copies(self.pole, self.power))

    @property
    def unknown(self) -> str:
        return "s + ".join(self.letters)

    @property
    def known(self) -> str:
        if len(self.top) == 1 or not self.top[0]:
            return tex.over(self.top[-1], self.bottom)
        sign = np.sign(self.top[0])
        return "-" * int(sign < 0) + tex.frac(tex.poly(sign * self.top), self.bottom)


def work(system: System, step: bool = False) -> Working:
    """Invert F(s); with `step`, find the unit-step response of G(s)."""
    model = algebra.by_hand(
        system,
        "these partial fractions invert a Laplace transform. For its samples use "
        "ctl.step_response or ctl.impulse_response.",
    )
    name, steps = "Y" if step else "F", []
    title = f"Partial fractions of $F(s) = {tex.system(model)}$"
    if step:
        title = f"Step response of $G(s) = {tex.system(model)}$"
        model = model * Transfer(_ONE, np.array([1.0, 0.0]))
        text = "A unit step has the transform $1/s$, and the output's is $G(s)$ times the input's."
        formula = rf"Y(s) = G(s)\,\frac{{1}}{{s}} = {tex.system(model)}"
        steps.append(Step(text, formula, title="Transform of the output"))
    dead_time, model = model.delay, replace(model, delay=0.0)
    if dead_time:
        text = (
            f"The factor ${tex.delay(dead_time)}$ has no partial fractions: it only delays the "
            "signal. Set it aside, invert the rest, and shift the answer at the end."
        )
        formula = f"{name}_0(s) = {tex.system(model)}"
        steps.append(Step(text, formula, values={"delay": dead_time}, title="Dead time"))
    letter = name + "_0" * bool(dead_time)
    reduced = algebra.lowest_terms(model)
    if model.reduced[2].size:
        text = (
            f"Numerator and denominator share the factor ${tex.factors(model.reduced[2])}$. "
            "Cancel it, since its term would have the coefficient zero."
        )
        formula = f"{letter}(s) = {tex.system(reduced)}"
        steps.append(Step(text, formula, values={"cancelled": model.reduced[2]}, title="Cancel"))
    quotient, remainder = _divide(reduced.num, reduced.den)
    terms = _without_noise(partial_fractions(model))
    label = f"{letter}(s)"
    if quotient.any() and terms:
        steps.append(_division_step(label, reduced, quotient, remainder))
        label = f"{name}_1(s)"
    pieces = _pieces(terms, reduced.poles)
    if terms:
        steps += _expansion_steps(label, remainder, reduced, pieces, terms)
    steps += inversion_steps(letter, quotient, [piece.known for piece in pieces], terms, dead_time)
    return Working(title, steps)


def _others(poles: Array, pole: complex) -> Array:
    return poles[(poles != pole) & (poles != pole.conjugate())]


def _divide(num: Array, den: Array) -> tuple[Array, Array]:
    quotient = np.zeros(max(len(num) - len(den) + 1, 1))
    while len(num) >= len(den) and num.any():
        term = np.append(num[0] / den[0], np.zeros(len(num) - len(den)))
        quotient[-len(term)] = term[0]
        num = products((num, _ONE), (-term, den))
    return quotient, num


def _without_noise(terms: tuple[Term, ...]) -> list[Term]:
    """The terms of the upper half-plane, with a part that only rounding made set to zero."""
    kept = []
    for pole, power, coeff in terms:
        unit = abs(pole) or min((abs(t.pole) for t in terms if t.pole), default=1)
        noise = 1e-12 * max(
            abs(t.coeff) * unit ** (power - t.power) for t in terms if t.pole == pole
        )
        parts = (x if abs(x) > noise else 0 for x in (coeff.real, coeff.imag))
        kept += [Term(pole, power, complex(*parts))] if pole.imag >= 0 else []
    return kept


def _pieces(terms: list[Term], poles: Array) -> list[Piece]:
    letters, pieces = iter(_LETTERS), []
    for pole, count in tex.upper(poles):
        coeffs = {term.power: term.coeff for term in terms if term.pole == pole}
        if not pole.imag:
            tops = [np.array([coeffs[k].real]) for k in range(count, 0, -1)]
        else:
            # Over a common denominator; the remainders by the quadratic are then the numerators.
            pairs = []
            for k, coeff in coeffs.items():
                rising = 2 * coeff * np.poly([pole.conjugate()] * k)
                pairs.append((rising.real, from_roots(copies(pole, count - k))))
            whole, tops = products(*pairs), []
            for _ in range(count):
                whole, top = _divide(whole, from_roots(copies(pole, 1)))
                top = np.append(np.zeros(2 - len(top)), top)
                sizes = np.abs(top) * [abs(pole), 1]
                tops.append(np.where(sizes > 1e-12 * sizes.max(), top, 0.0))
        for k, top in enumerate(tops):
            pieces.append(Piece(pole, count - k, top, "".join(next(letters) for _ in top)))
    return pieces


def _division_step(label: str, model: Transfer, quotient: Array, remainder: Array) -> Step:
    top, bottom = tex.poly(model.num), tex.poly(model.den)
    product = tex.bracket(tex.poly(quotient)) + tex.bracket(bottom)
    return Step(
        "Partial fractions need a numerator of lower degree than the denominator, so divide "
        f"first. The quotient will give impulses, and the remainder gives ${label[0]}_1(s)$.",
        tex.lines(
            f"{top} = {product} + {tex.bracket(tex.poly(remainder))}",
            f"{label} = {tex.poly(quotient)} + {label[0]}_1(s){AND}"
            f"{label[0]}_1(s) = {tex.frac(tex.poly(remainder), bottom)}",
        ),
        values={"quotient": quotient, "remainder": remainder},
        title="Long division",
    )


def _expansion_steps(
    label: str, num: Array, model: Transfer, pieces: list[Piece], terms: list[Term]
) -> Iterator[Step]:
    poles, found = model.poles, algebra.factorise(model.den)
    whole = tex.frac(tex.poly(num), tex.factors(poles))
    yield Step(
        sentences("Each pole gives a term, so begin with the roots of the denominator.", found.how),
        tex.lines(*found.lines),
        values={"poles": poles},
        title="Poles",
    )
    if len(pieces) > 1:
        yield Step(
            sentences(
                "Write one fraction for each factor, with unknown numerators.",
                "A repeated factor needs one for each of its powers."
                * any(piece.power > 1 for piece in pieces),
                "A complex pair stays together as a quadratic, under a numerator of first degree, "
                "so that every number is real." * bool(poles.imag.any()),
            ),
            tex.lines(
                tex.chain(label, whole, tex.total(tex.frac(p.unknown, p.bottom) for p in pieces))
            ),
            title="Form of the expansion",
        )
        for pole, _ in tex.upper(poles):
            own = [piece for piece in pieces if piece.pole == pole]
            if not pole.imag:
                yield from _real_steps(num, _others(poles, pole), own)
            elif np.count_nonzero(poles.imag) == 2:
                yield _matching_step(num, poles, pieces)
            else:
                yield from _complex_steps(num, _others(poles, pole), own)
    for pole, count in tex.upper(poles):
        if pole.imag:
            own_terms = [term for term in terms if term.pole == pole]
            yield _square_step([p for p in pieces if p.pole == pole], own_terms, count)


def _covered(num: Array, others: Array, s: complex) -> tuple[str, str]:
    """What is left when a factor is covered, and that with the pole's value put in."""
    values = [
        (tex.point(value_at(np.array(tex.real_factor(r)), s)), k) for r, k in tex.upper(others)
    ]
    bottom = "".join(tex.power(tex.bracket(value), k) for value, k in values) or "1"
    bottom = values[0][0] if len(values) == 1 and values[0][1] == 1 else bottom
    left = tex.frac(tex.poly(num), tex.factors(others))
    return (
        rf"\left[{left}\right]_{{s={tex.point(s)}}}",
        tex.frac(tex.point(value_at(num, s)), bottom),
    )


def _real_steps(num: Array, others: Array, own: list[Piece]) -> Iterator[Step]:
    first, s = own[0], own[0].pole
    yield Step(
        f"Multiply both sides by ${first.bottom}$ and put $s = {tex.point(s)}$. Every term but "
        f"${first.letters}$ vanishes; on the left, this is the same as covering up that factor.",
        tex.lines(tex.chain(first.letters, *_covered(num, others, s), tex.num(first.top[0]))),
        values={first.letters: first.top[0]},
        title=f"Cover-up rule for {first.letters}",
    )
    # The k-th derivative has this numerator, over k more of each distinct factor.
    once = np.array(list(dict.fromkeys(others.tolist())), complex)
    for k, piece in enumerate(own[1:], 1):
        pairs = [(algebra.derivative(num), from_roots(once))]
        for root, count in tex.upper(others):
            slope = algebra.derivative(np.array(tex.real_factor(root), float))
            pairs.append((-count * num, np.convolve(slope, from_roots(_others(once, root)))))
        num, others = products(*pairs), np.append(others, once)
        share = rf"\frac{{1}}{{{k}!}}" if k > 1 else ""
        formula, numbers = _covered(num, others, s)
        numbers = rf"{share} \times {tex.held(numbers)}" if share else numbers
        yield Step(
            f"Covering up cannot reach a lower power. Differentiate the last bracket with respect "
            f"to $s$, which removes ${own[k - 1].letters}$, and put $s = {tex.point(s)}$ again."
            + f" Differentiating {k} times has multiplied ${piece.letters}$ by ${k}!$."
            * (k > 1),
            tex.lines(tex.chain(piece.letters, share + formula, numbers, tex.num(piece.top[0]))),
            values={piece.letters: piece.top[0]},
            title=f"Repeated pole: {piece.letters}",
        )


def _matching_step(num: Array, poles: Array, pieces: list[Piece]) -> Step:
    *real, quadratic = pieces
    parts, sums = [], []
    for piece in real:
        spare = np.count_nonzero(poles == piece.pole) - piece.power
        rest = np.append(_others(poles, piece.pole), [piece.pole] * spare)
        text = tex.factors(rest)
        parts.append(tex.times(piece.top[0], tex.held(text)))
        sums.append((piece.top, from_roots(rest)))
    rest = _others(poles, quadratic.pole)
    partner, (b, c) = from_roots(rest), list(quadratic.letters)
    known, given = (np.append(np.zeros(len(poles)), p)[::-1] for p in (products(*sums), num))
    lowest = int(np.count_nonzero(rest == 0))
    rows = [
        f"{tex.poly(num)} = "
        + tex.total([*parts, f"({quadratic.unknown}){tex.held(tex.factors(rest))}"])
    ]
    for k, weight, letter, value in (
        (len(poles) - 1, 1.0, b, quadratic.top[0]),
        (lowest, partner[-1 - lowest], c, quadratic.top[1]),
    ):
        right = tex.total([tex.times(known[k], ""), tex.times(weight, letter)])
        rows.append(
            rf"s^{{{k}}}:\quad {tex.num(given[k])} = {right}{THEN}{letter} = {tex.num(value)}"
        )
    return Step(
        "Multiply through by the whole denominator, with the coefficients found so far. The two "
        f"sides must agree in every power of $s$; these two powers give ${b}$ and ${c}$ at once.",
        tex.lines(*rows),
        values=dict(zip(quadratic.letters, quadratic.top.tolist(), strict=True)),
        title=f"Match coefficients for {b} and {c}",
    )


def _complex_steps(num: Array, others: Array, own: list[Piece]) -> Iterator[Step]:
    s = own[0].pole
    for k, piece in enumerate(own):
        (b, c), value = list(piece.letters), value_at(piece.top, s)
        real_part = tex.total([tex.times(s.real, b), c])
        yield Step(
            "Subtract the term just found, and one power of the quadratic cancels. "
            * (k > 0)
            + f"Cover up ${piece.bottom}$ and put in its root $s = {tex.point(s)}$. The imaginary "
            f"parts then give ${b}$, and the real parts ${c}$.",
            tex.lines(
                tex.chain(
                    f"{b}{tex.bracket(tex.point(s))} + {c}",
                    *_covered(num, others, s),
                    tex.point(value),
                ),
                f"{tex.times(s.imag, b)} = {tex.num(value.imag)}{AND}{real_part} = "
                f"{tex.num(value.real)}{THEN}{b} = {tex.num(piece.top[0])}{AND}"
                f"{c} = {tex.num(piece.top[1])}",
            ),
            values=dict(zip(piece.letters, piece.top.tolist(), strict=True)),
            title=f"Cover-up rule for {b} and {c}",
        )
        left = products((num, _ONE), (-piece.top, from_roots(others)))
        num = _divide(left, from_roots(copies(s, 1)))[0]


def _weighted(weight: float, fraction: str) -> str:
    return tex.times(weight, fraction).replace(r" \times \frac", r" \cdot \frac", 1)


def _square_step(own: list[Piece], terms: list[Term], count: int) -> Step:
    pole = own[0].pole
    entries = [entry for term in terms for entry in table_entries(term)]
    quadratic, shifted = tex.poly(tex.real_factor(pole)), tex.poly([1, -pole.real])
    if count > 1:
        aim = "regroup the terms into the table's entries for powers of $t$ times a cosine or sine."
    else:
        aim = (
            f"split the numerator into a multiple of ${shifted}$, which gives a cosine, and a "
            f"multiple of $\\omega = {tex.num(pole.imag)}$, which gives a sine."
        )
    square = f"{quadratic} = {tex.bracket(shifted)}^2 + {tex.num(pole.imag**2)}"
    return Step(
        f"Complete the square to show the pair's real part and frequency. Then {aim}"
        if pole.real
        else f"The quadratic ${quadratic}$ is already a sum of squares, so {aim}",
        tex.lines(
            square if pole.real else "",
            tex.chain(
                tex.total(piece.known for piece in own),
                tex.total(_weighted(weight, transform) for weight, transform, _ in entries),
            ),
        ),
        values={"sigma": -pole.real, "omega": pole.imag, "weights": [e[0] for e in entries]},
        title="Complete the square" if pole.real else "Cosine and sine",
    )
