"""The Routh array, entry by entry, with its two special cases and the range of a gain."""

import math
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import sympy

from ctlteach.analysis.routh import routh
from ctlteach.analysis.routh_array import RouthReport
from ctlteach.analysis.routh_symbolic import coefficients, expression
from ctlteach.models import polynomial
from ctlteach.models.systems import as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.views.scene import Axis, Curve, Item, Label, Scene, box
from ctlteach.working import algebra, latex as tex
from ctlteach.working.algebra import MAX_HAND_ORDER, THEN, sentences
from ctlteach.working.plain import plain
from ctlteach.working.steps import Step, Working

_S, _K, _EPSILON = sympy.symbols("s K ε")
Ranges = tuple[tuple[float, float], ...]


def work(system: Any) -> Working:
    """A polynomial, or the characteristic equation of a loop."""
    given, name, steps, loop = _read(system)
    report = routh(given)
    degree = len(report.table) - 1
    if not 1 <= degree <= MAX_HAND_ORDER:
        raise ValueError(
            f"The polynomial has degree {degree}, and the array is worked for degrees 1 to "
            f"{MAX_HAND_ORDER}. Check the polynomial, or use ctl.routh for the array alone."
        )
    coeffs = coefficients(given if isinstance(given, str | sympy.Basic) else list(given))
    rows = [[_exact(entry) for entry in row] for row in report.table]
    steps += _array_steps(coeffs, rows, report, name)
    if report.symbols:
        steps += _gain_steps(coeffs, rows, report, loop, name)
    else:
        steps.append(_count_step(rows, report))
    return Working(f"The Routh-Hurwitz criterion for ${_polynomial(coeffs, name)} = 0$", steps)


def _read(system: Any) -> tuple[Any, str, list[Step], bool]:
    """What to give `routh`, its variable, any steps that lead to it, and whether we added K."""
    if isinstance(system, list | tuple | np.ndarray | sympy.Basic):
        return system, "s", [], False
    if isinstance(system, str) and not system.rstrip().replace(" ", "").endswith("=0"):
        if re.search(r"exp|e\s*\^", system):
            return _from_loop(algebra.by_hand(algebra.without_gain(system)))
        whole = expression(system)
        if whole.is_polynomial(_S) or (whole.is_Add and 1 in whole.args):
            return system, "s", [], False
        top, bottom = sympy.fraction(sympy.together(whole))
        gain = 1 if whole.free_symbols - {_S} else _K
        loop = tex.frac(_show(top), _show(bottom))
        return _closed(sympy.expand(bottom + gain * top), loop, gain is _K, "s")
    if isinstance(system, str):
        return system, "s", [], False
    if system is None:
        raise ValueError('Give a polynomial, such as "s^3 + 3s^2 + 2s + K", or a loop.')
    model = as_transfer(system)
    if len(model.den) == 1 and not model.delay and not model.dt:
        return list(model.num / model.den[0]), "s", [], False
    return _from_loop(algebra.by_hand(model))


def _from_loop(model: Transfer) -> tuple[Any, str, list[Step], bool]:
    if model.delay:
        raise ValueError(
            "With dead time the characteristic equation is not a polynomial, so it has no Routh "
            'array. Use the method "nyquist", or explain a Padé model, L.pade(2).'
        )
    mapped = model.in_half_plane
    top, bottom = (
        sum(expression(float(f"{c:.13g}")) * _S**k for k, c in enumerate(coeffs[::-1].tolist()))
        for coeffs in (mapped.num, mapped.den)
    )
    name = "w" if model.dt else "s"
    given, name, steps, _ = _closed(sympy.expand(bottom + _K * top), tex.ratio(model), True, name)
    return given, name, steps, True


def _closed(whole: Any, loop: str, added: bool, name: str) -> tuple[Any, str, list[Step], bool]:
    text = sentences(
        "Take this as a loop under negative feedback"
        + (", with a gain $K$ in front; $K = 1$ is the loop as given." if added else "."),
        "The change of variable $z = (1 + w)/(1 - w)$ turns the inside of the unit circle into "
        "the left half-plane, where the criterion applies." * (name == "w"),
        "Clear the fractions from the characteristic equation.",
    )
    coeffs = coefficients(whole)
    loop = "K" * added + (loop if loop.startswith(r"\frac") else tex.bracket(loop))
    formula = f"1 + {loop} = 0{THEN}{_polynomial(coeffs, name)} = 0"
    return coeffs, name, [Step(text, formula, title="Characteristic equation")], added


def _exact(entry: Any) -> Any:
    return (
        sympy.Rational(entry.numerator, entry.denominator) if isinstance(entry, Fraction) else entry
    )


def _show(entry: Any) -> str:
    """An entry in LaTeX, with decimals in place of any unwieldy fractions."""
    if entry.is_number:
        return tex.num(float(entry))
    if _S not in entry.free_symbols:
        top, bottom = sympy.fraction(sympy.cancel(entry))
        if (
            max(
                max(abs(r.p), r.q)
                for r in (top + _S * bottom).atoms(sympy.Rational) | {sympy.S.One}
            )
            > 9999
        ):
            lead = sympy.Poly(bottom, *entry.free_symbols).LC()
            top, bottom = (sympy.expand(part / lead) for part in (top, bottom))
        if bottom != 1:
            single = not top.is_Add and top.could_extract_minus_sign()
            return "-" * single + tex.frac(_sum(-top if single else top), _sum(bottom))
        return _sum(top)
    return str(sympy.latex(entry)).replace(r"\left(", "(").replace(r"\right)", ")")


def _sum(entry: Any) -> str:
    terms = []
    for term in entry.as_ordered_terms():
        size, rest = term.as_coeff_Mul()
        symbol = sympy.latex(rest).replace("ε", r"\varepsilon").strip() if rest != 1 else ""
        terms.append(tex.times(float(size), symbol))
    # 6 - K reads better than -K + 6.
    return tex.total(terms[::-1] if terms[0][:1] == "-" and terms[-1][:1] != "-" else terms)


def _polynomial(coeffs: Sequence[Any], name: str, gap: int = 1, top: int | None = None) -> str:
    top, terms = len(coeffs) - 1 if top is None else top, []
    for k, coeff in enumerate(coeffs):
        symbol = tex.power(name, top - gap * k)
        if coeff.is_number:
            terms.append(tex.times(float(coeff), symbol))
        else:
            text = _show(coeff)
            terms.append(
                f"{tex.bracket(text) if coeff.is_Add and symbol else text} {symbol}".strip()
            )
    return tex.total(terms)


def _array(rows: Sequence[Sequence[Any]], degree: int, name: str) -> str:
    body = r" \\ ".join(
        " & ".join([f"{name}^{{{degree - k}}}", *map(_show, row)]) for k, row in enumerate(rows)
    )
    return rf"\begin{{array}}{{c|{'c' * len(rows[0])}}}{body}\end{{array}}"


def _array_steps(
    coeffs: list[Any], rows: list[list[Any]], report: RouthReport, name: str
) -> Iterator[Step]:
    degree = len(rows) - 1
    signs = {int(sympy.sign(coeff)) for coeff in coeffs if coeff.is_number}
    hopeless = 0 in signs or len(signs) > 1
    yield Step(
        sentences(
            "Deal the coefficients into two rows in turn, starting with the highest power.",
            "A missing power counts as 0." * (0 in signs),
            "A stable polynomial has every coefficient present and of one sign, so this one is "
            "already known not to be stable." * hopeless,
        ),
        _array([coeffs[0::2], coeffs[1::2]], degree, name),
        values={"coefficients": coeffs},
        title="The first two rows",
    )
    for k in range(1, degree + 1):
        power, remark = degree - k, report.remarks[k]
        if k > 1:
            yield _row_step(rows[:k], power, name, k == 2, None if remark else rows[k])
        if remark.startswith("row of zeros"):
            yield _auxiliary_step(rows[: k + 1], degree, name)
        elif remark and rows[k]:
            yield Step(
                "The row starts with 0, and the next row would divide by it. Put a small positive "
                r"number $\varepsilon$ in its place, and carry on.",
                _array(rows[: k + 1], degree, name),
                title="A zero in the first column",
            )
        elif remark:
            return


def _row_step(above: list[list[Any]], power: int, name: str, first: bool, row: Any) -> Step:
    upper, lower = ([*entries, sympy.S.Zero] for entries in above[-2:])
    formulas, found = [], []
    for k in range(1, power // 2 + 2):
        a, b, c, d = upper[0], upper[k], lower[0], lower[k]
        # A row that the analysis finds to vanish may leave a trace here, if the input was rounded.
        value = row[k - 1] if row else sympy.cancel((c * b - a * d) / c)
        if not row and value.is_number and b.is_number and abs(value) <= 1e-12 * abs(b):
            value = sympy.S.Zero
        texts = [_show(entry) for entry in (a, b, c, d)]
        matrix = r"\begin{{vmatrix}}{} & {} \\ {} & {}\end{{vmatrix}}".format(*texts)
        crossed = "{2} \\times {1} - {0} \\times {3}".format(*map(tex.held, texts))
        if "frac" in texts[2] and c.is_number:
            start, numbers = f"-{tex.held(_show(1 / c))}", tex.frac(crossed, texts[2])
        else:
            start = "-" + tex.frac("1", texts[2]) * (texts[2] != "1")
            numbers = tex.frac(crossed, texts[2])
        formulas.append(tex.chain(start + matrix, numbers, _show(value)))
        found.append(value)
    text = (
        "Each new entry comes from the two rows above it. Take the determinant of their first "
        "column and the column to the right of the entry, change its sign, and divide by the first "
        "entry of the row just above. An empty place counts as 0."
        if first
        else f"Do the same with the ${name}^{{{power + 2}}}$ and ${name}^{{{power + 1}}}$ rows."
    )
    shown = _array([*above, found], power + len(above), name)
    title = plain(f"The ${name}^{{{power}}}$ row")
    return Step(text, tex.lines(*formulas, shown), values={f"row {power}": found}, title=title)


def _auxiliary_step(rows: list[list[Any]], degree: int, name: str) -> Step:
    top = degree - len(rows) + 2
    auxiliary = [part for entry in rows[-2] for part in (entry, sympy.S.Zero)][: top + 1]
    formulas = [
        f"A({name}) = {_polynomial(auxiliary, name)}",
        rf"\frac{{dA}}{{d{name}}} = {_polynomial(rows[-1], name, 2, top - 1)}",
        _array(rows, degree, name),
    ]
    values: dict[str, Any] = {"auxiliary": auxiliary}
    if all(entry.is_number for entry in auxiliary):
        found = algebra.solve(np.array(auxiliary, float), name)
        formulas.insert(1, f"A({name}) = 0{THEN}{found.lines[-1]}")
        values["auxiliary_roots"] = found.roots
    return Step(
        "A whole row of zeros means that some roots are placed symmetrically about the origin, so "
        f"the polynomial is not stable. They are the roots of $A({name})$, the auxiliary "
        "polynomial made from the row above. Put its derivative's coefficients in place of the "
        "zeros.",
        tex.lines(*formulas),
        values=values,
        title="A row of zeros",
    )


def _limiting_sign(entry: Any) -> int:
    top, bottom = (sympy.Poly(part, _EPSILON) for part in sympy.fraction(sympy.cancel(entry)))
    return 1 if top.terms()[-1][1] * bottom.terms()[-1][1] > 0 else -1


def _count_step(rows: list[list[Any]], report: RouthReport) -> Step:
    column = [row[0] for row in rows]
    signs = [_limiting_sign(entry) for entry in column]
    changes = sum(a != b for a, b in zip(signs, signs[1:], strict=False))
    rhp, on_axis = report.rhp or 0, report.on_axis or 0
    has_epsilon = not all(entry.is_number for entry in column)
    text = sentences(
        r"Let $\varepsilon$ fall to 0 from above." * has_epsilon,
        "Each change of sign down the first column is one root in the right half-plane. There "
        f"{'is' if changes == 1 else 'are'} {tex.counted(changes, 'change')}.",
    )
    if changes != rhp or (on_axis and not any("zeros" in remark for remark in report.remarks)):
        text += (
            r" Here that misleads: $\varepsilon$ has nudged roots that lie exactly on "
            "the imaginary axis. They are the common roots of the polynomial's even and odd parts; "
            "divide them out and the array for the rest gives the counts below."
        )
    elif on_axis:
        text += " The roots on the imaginary axis are among those of the auxiliary polynomial."
    text += f" The polynomial is **{'stable' if report.stable else 'not stable'}**."
    left = len(rows) - 1 - rhp - on_axis
    counts = (left, "left half-plane"), (on_axis, "on the axis"), (rhp, "right half-plane")
    formula = tex.lines(
        tex.table(
            [tex.words("first column"), *map(_show, column)],
            [[tex.words("sign"), *("+" if sign > 0 else "-" for sign in signs)]],
        ),
        algebra.AND.join(tex.words(f"{place}: ") + str(count) for count, place in counts),
    )
    values = {"signs": signs, "rhp": rhp, "on_axis": on_axis, "stable": report.stable}
    return Step(text, formula, values=values, title="Count the changes of sign")


def _positive_ranges(entry: Any, gain: Any) -> Ranges:
    parts = [sympy.Poly(part, gain) for part in sympy.fraction(sympy.cancel(entry))]
    edges = sorted({sympy.Rational(r.evalf(30)) for part in parts for r in part.real_roots()})
    trials = [(a + b) / 2 for a, b in zip(edges, edges[1:], strict=False)]
    trials = [edges[0] - 1, *trials, edges[-1] + 1] if edges else [0]
    bounds = [-math.inf, *map(float, edges), math.inf]
    return tuple(
        (bounds[k], bounds[k + 1]) for k, trial in enumerate(trials) if entry.subs(gain, trial) > 0
    )


def _gain_steps(
    coeffs: list[Any], rows: list[list[Any]], report: RouthReport, loop: bool, name: str
) -> Iterator[Step]:
    ranges, lead = report.stable_gains, rows[0][0]
    values = {"conditions": report.conditions, "stable_gains": ranges}
    if not report.conditions:
        cause = "changes sign" if not any(report.remarks) else "meets a zero"
        text = (
            f"The first column {cause} whatever the gain, so the polynomial is **never stable**."
            if not ranges
            else f"The first column keeps one sign, so the polynomial is **stable** for "
            f"${tex.ranges(ranges, report.symbols[0])}$."
        )
        yield Step(text, values=values, title="Conditions for stability")
        return
    text = "For stability the first column must not change sign, so "
    if not lead.is_number:
        text += f"each entry, divided by the first, ${_show(lead)}$, must be positive."
    else:
        text += (
            "every entry must be positive." if lead > 0 else "minus each entry must be positive."
        )
    formulas = [f"{_show(condition)} > 0" for condition in report.conditions]
    if ranges is None:
        yield Step(text, tex.lines(*formulas), values=values, title="Conditions for stability")
        return
    gain = sympy.Symbol(report.symbols[0])
    symbol, each = _show(gain), [_positive_ranges(c, gain) for c in report.conditions]
    if any(not c.is_polynomial(gain) or sympy.degree(c, gain) > 1 for c in report.conditions):
        text += (
            " An entry can change sign only where its numerator or denominator is zero: find those "
            "gains, and try one value between each two."
        )
    if any(sympy.degree(sympy.numer(sympy.cancel(c)), gain) > 2 for c in report.conditions):
        text += " Beyond a quadratic, those gains come from a calculator."
    solved = [f + THEN + tex.ranges(r, symbol) for f, r in zip(formulas, each, strict=True)]
    solved = [f if row == f + THEN + f else row for f, row in zip(formulas, solved, strict=True)]
    yield Step(text, tex.lines(*solved), values={"each": each}, title="Conditions for stability")
    edges = sorted({edge for pair in ranges for edge in pair if math.isfinite(edge)})
    boundaries = {edge: _axis_frequency(coeffs, gain, edge) for edge in edges}
    notes = [
        f"At ${symbol} = {tex.both(edge)}$ "
        + (f"there is a root at ${name} = 0$." if w == 0 else _pair_note(rows, gain, edge, w, name))
        for edge, w in boundaries.items()
        if w is not None
    ]
    if loop:
        inside = any(low < 1 < high for low, high in ranges)
        notes.append(f"The loop as given, with $K = 1$, is **{'' if inside else 'not '}stable**.")
    yield Step(
        sentences("The conditions must all hold at once, so keep only what they share.", *notes),
        tex.words("stable for ") + tex.ranges(ranges, symbol),
        lambda: [_number_line(each, ranges, str(gain))],
        values | {"boundaries": boundaries},
        "The stable range",
    )


def _axis_frequency(coeffs: list[Any], gain: Any, edge: float) -> float | None:
    """Where a root lies on the axis at the edge of a stable range, unless it leaves by infinity."""
    values = [coeff.subs(gain, edge) for coeff in coeffs]
    if not all(value.is_finite for value in values) or not any(values):
        return None
    sizes = [abs(float(coeff.subs(gain, edge * (1 + 1e-3)))) for coeff in coeffs]
    exact = [
        float(v) if abs(v) > 1e-9 * size else 0.0 for v, size in zip(values, sizes, strict=True)
    ]
    roots = polynomial.roots(polynomial.trim(np.array(exact))).tolist()
    return min((abs(r.imag) for r in roots if abs(r.real) <= 1e-6 * abs(r)), default=None)


def _pair_note(rows: list[list[Any]], gain: Any, edge: float, w: float, name: str) -> str:
    roots = rf"${name} = \pm {tex.times(w, 'j')}$"
    entries = [entry.subs(gain, edge) for entry in rows[-3]] if len(rows) > 2 else []
    if (
        not entries
        or not all(e.is_finite and e for e in entries)
        or abs(entries[1] / entries[0] / w**2 - 1) > 1e-5
    ):
        return f"there are roots at {roots}."
    auxiliary = tex.poly([float(entries[0]), 0, float(entries[1])], name)
    return (
        f"the ${name}^1$ row vanishes, and the row above gives ${auxiliary} = 0$: roots at {roots}."
    )


def _number_line(each: list[Ranges], shared: Ranges, name: str) -> Scene:
    edges = [edge for ranges in each for pair in ranges for edge in pair if math.isfinite(edge)]
    x = Axis.fitting(name, "", [0, *edges], margin=0.25)
    items: list[Item] = [
        box(max(low, x.low), min(high, x.high), -len(each) - 1, 1, "sensitivity bound")
        for low, high in shared
    ]
    for k, ranges in enumerate([*each, shared]):
        for pair in ranges:
            style = "sensitivity" if k == len(each) else "output"
            items.append(Curve(np.clip(pair, x.low, x.high), [-k, -k], style))
            items += [
                Label(e, -k, plain(f"${tex.dec(e)}$"), style) for e in pair if math.isfinite(e)
            ]
    ticks = {-float(k): f"condition {k + 1}" for k in range(len(each))} | {-len(each): "stable"}
    y = Axis("", "", -len(each) - 0.6, 0.6, ticks=ticks)
    return Scene("Where each condition holds", x, y, items)
