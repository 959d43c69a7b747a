"""From partial fractions to the signal, by the table of transforms."""

import math
from collections.abc import Iterator

import numpy as np

from ctlteach.analysis.modes import Modes, Term
from ctlteach.models.polynomial import Array
from ctlteach.views.scene import Axis, Curve, Scene
from ctlteach.views.styles import SERIES
from ctlteach.working import algebra, latex as tex
from ctlteach.working.algebra import AND
from ctlteach.working.plain import plain
from ctlteach.working.steps import Step


def copies(pole: complex, count: int) -> Array:
    """A pole, with its conjugate if it has one, this many times."""
    return np.array([pole, pole.conjugate()][: 2 if pole.imag else 1] * count, complex)


def table_entries(term: Term) -> list[tuple[float, str, str]]:
    """Each real entry of the table that a term uses: its weight, its transform and its signal."""
    pole, power, coeff = term
    shape = tex.power("t", power - 1) + (f"e^{{{tex.times(pole.real, 't')}}}" if pole.real else "")
    if not pole.imag:
        return [(coeff.real, tex.factors(copies(pole, power)), shape)]
    shifted = tex.held(tex.poly([1, -pole.real]))
    w = tex.num(pole.imag)
    square = f"{shifted}^2 + {w if w.replace('.', '').isdigit() else tex.bracket(w)}^2"
    bottom = square if power == 1 else rf"\left[{square}\right]^{{{power}}}"
    cosine, sine = algebra.on_axis(np.array([math.comb(power, k) for k in range(power + 1)], float))
    entries = []
    for weight, part, wave in ((2 * coeff.real, cosine, "cos"), (-2 * coeff.imag, sine, "sin")):
        top = tex.total(
            tex.times(c * pole.imag**k, tex.power(shifted, power - k))
            for k, c in enumerate(part[::-1].tolist())
        )
        top = tex.poly([1, -pole.real]) if top == shifted else top
        signal = rf"{shape}\,\{wave} {tex.times(pole.imag, 't')}".removeprefix(r"\,")
        entries.append((weight, tex.frac(top, bottom), signal))
    return entries


def _signal(term: Term) -> str:
    scale = math.factorial(term.power - 1)
    return tex.total(tex.times(w / scale, signal) for w, _, signal in table_entries(term))


def inversion_steps(
    letter: str, quotient: Array, fractions: list[str], terms: list[Term], dead_time: float
) -> Iterator[Step]:
    used = sorted(
        (term for term in terms if term.coeff),
        key=lambda term: (bool(term.pole.imag), -term.pole.real, term.pole.imag, -term.power),
    )
    impulses = [
        tex.times(c, r"\delta" + ("'" * k if k < 3 else f"^{{({k})}}") + "(t)")
        for k, c in reversed(list(enumerate(quotient[::-1].tolist())))
    ]
    pairs = {
        r"$1 \leftrightarrow \delta(t)$, an impulse": quotient.any(),
        r"$s \leftrightarrow \delta'(t)$": len(quotient) > 1,
        r"$1/s \leftrightarrow 1$": any(t[:2] == (0, 1) for t in used),
        r"$1/(s + a) \leftrightarrow e^{-at}$": any(t.pole and not t.pole.imag for t in used),
        r"$1/(s + a)^n \leftrightarrow t^{n-1}e^{-at}/(n - 1)!$": any(t.power > 1 for t in used),
    }
    if any(term.pole.imag for term in used):
        bottom = r"((s + a)^2 + \omega^2)"
        pairs[rf"$(s + a)/{bottom} \leftrightarrow e^{{-at}}\cos \omega t$"] = True
        pairs[rf"$\omega/{bottom} \leftrightarrow e^{{-at}}\sin \omega t$"] = True
    expansion = tex.total([tex.poly(quotient) * bool(quotient.any()), *fractions])
    signal, small = tex.total([*impulses, *map(_signal, used)]), letter.lower()
    every = [t for u in terms for t in {u, Term(u.pole.conjugate(), u.power, u.coeff.conjugate())}]
    values = {"terms": every, "impulses": quotient, "signal": signal}
    yield Step(
        "The transform is linear, so invert term by term with the table: "
        f"{'; '.join(pair for pair, needed in pairs.items() if needed)}.",
        tex.lines(f"{letter}(s) = {expansion}", rf"{small}(t) = {signal}{AND}t \ge 0"),
        None if dead_time else lambda: _picture(small, used, 0, bool(quotient.any())),
        values,
        "Invert each term",
    )
    if dead_time:
        wait = tex.num(dead_time)
        yield Step(
            f"Now restore ${tex.delay(dead_time)}$. Nothing happens until $t = {wait}$, and from "
            f"then on every $t$ in ${small}(t)$ becomes $t - {wait}$.",
            rf"{small[0]}(t) = {small}(t - {wait}) \text{{ for }} t \ge {wait}{AND}"
            rf"{small[0]}(t) = 0 \text{{ for }} t < {wait}",
            lambda: _picture(small[0], used, dead_time, bool(quotient.any())),
            values | {"delay": dead_time},
            "Shift in time",
        )


def _picture(name: str, terms: list[Term], dead_time: float, impulses: bool) -> list[Scene]:
    if not terms:
        return []
    poles = [term.pole for term in terms if term.pole]
    spans = [min(6 / abs(p.real or 1e-30), 30 / (p.imag or 1e-30)) for p in poles]
    until = min([max(spans, default=5.0), *(3 / p.real for p in poles if p.real > 0)])
    t = np.linspace(0, until, 600)
    groups: dict[complex, list[Term]] = {}
    for term in terms:
        groups.setdefault(term.pole, []).append(term)
    parts = {pole: Modes(own)(t)[0] for pole, own in groups.items()}
    whole, shown = sum(parts.values()), parts if 1 < len(parts) < 5 else {}
    items = [
        Curve(t + dead_time, y, SERIES[k], plain(f"from $s = {tex.pair(pole)}$"), dashed=True)
        for k, (pole, y) in enumerate(shown.items(), 1)
    ]
    times = np.append([0, dead_time], t + dead_time)
    items.append(Curve(times, np.append([0, 0], whole), "output", f"{name}(t)"))
    y_axis = Axis.fitting(f"{name}(t)", "", 0, whole, *shown.values())
    note = "The impulses are not drawn." if impulses else ""
    return [Scene("The signal", Axis("Time", "s", 0, until + dead_time), y_axis, items, note=note)]
