"""The root locus, rule by rule (W. R. Evans, 1948), for either sign of the gain.

Each `..._steps` function works one rule of the loop without its gain. With `sign=-1`, the gains in
the text and in `values` are negative.
"""

import cmath
import math

import numpy as np

from ctlteach.analysis.locus import gain_at, locus_report, wrap_degrees
from ctlteach.models import polynomial
from ctlteach.models.systems import System
from ctlteach.models.transfer import Transfer
from ctlteach.working import algebra, latex as tex
from ctlteach.working.algebra import AND, sentences, value_at
from ctlteach.working.locus_sketch import Sketch
from ctlteach.working.steps import Step, Working


def work(system: System, sign: int = 1) -> Working:
    sketch = _sketch(system, sign)
    rules = (start_steps, real_axis_steps, asymptote_steps, breakaway_steps, angle_steps)
    steps = [step for rule in (*rules, crossing_steps, final_steps) for step in rule(sketch, sign)]
    name = tex.variable(sketch.given)
    title = f"Root locus of $L_0({name}) = {tex.system(sketch.given)}$ for ${_half(sketch)}$"
    return Working(title, steps)


def _sketch(system: System | Sketch, sign: int) -> Sketch:
    if isinstance(system, Sketch):
        return system
    if sign not in (1, -1):
        raise ValueError(f"The sign is 1 for K > 0 or -1 for K < 0, not {sign!r}.")
    given = algebra.by_hand(algebra.without_gain(system))
    if given.delay:
        raise ValueError(
            "Dead time gives a root locus infinitely many branches, so the sketching rules do not "
            'apply. Explain the locus of a Padé model, L.pade(1), or use the method "nyquist".'
        )
    if given.relative_degree < 0:
        raise ValueError(
            "The rules need at least as many poles as zeros. Explain the locus of 1/L instead: it "
            "has the same branches, run backwards, with 1/K in place of K."
        )
    if not given.reduced[1].size:
        raise ValueError("This loop has no pole that a gain can move, so it has no root locus.")
    return Sketch(given, algebra.visible(given), sign, locus_report(given.scaled(sign)))


def _half(sketch: Sketch) -> str:
    return "K > 0" if sketch.sign > 0 else "K < 0"


def start_steps(system: System | Sketch, sign: int = 1) -> list[Step]:
    sketch = _sketch(system, sign)
    model, name, hidden = sketch.model, tex.variable(sketch.model), sketch.given.reduced[2]
    n, m = len(model.poles), len(model.zeros)
    ends = [f"{m} at {'a zero' if m == 1 else 'zeros'}"] * (m > 0) + [f"{n - m} at infinity"] * (
        n > m
    )
    text = sentences(
        f"The closed-loop poles are the roots of $1 + K L_0({name}) = 0$. One branch starts at "
        f"each pole of $L_0$ (×) when $K = 0$. As $|K|$ grows, each ends at a zero (○) or goes to "
        f"infinity: here {tex.listed(ends)}.",
        f"A zero cancels the pole at ${tex.root_list(hidden)}$, which stays a closed-loop pole "
        "for every $K$ and is left out of the rules." * bool(hidden.size),
        "The angles from the zeros to a point of the locus, less those from the poles, add up to "
        f"${tex.deg(sketch.target)}$, give or take whole turns",
    )
    if sketch.target == 0:
        cause = "$K$ is negative" if sign < 0 else "$L_0$ has a negative leading coefficient"
        text += rf": not $180^\circ$, because {cause}"
    elif sign < 0:
        text += ": the signs of $K$ and of the leading coefficient of $L_0$ cancel"
    formula = tex.lines(
        tex.chain(f"L_0({name})", tex.factored(model), tex.ratio(model)),
        rf"\text{{poles: }} {tex.root_list(model.poles)}{AND}n = {n}",
        rf"\text{{zeros: }} {tex.root_list(model.zeros)}{AND}m = {m}",
    )
    values = {"n": n, "m": m, "poles": model.poles, "zeros": model.zeros}
    return [Step(f"{text}.", formula, sketch.after("roots"), values, "Poles and zeros")]


def real_axis_steps(system: System | Sketch, sign: int = 1) -> list[Step]:
    sketch = _sketch(system, sign)
    roots = np.append(sketch.model.poles, sketch.model.zeros)
    real, name = roots[roots.imag == 0].real.tolist(), tex.variable(sketch.model)
    edges = [math.inf, *sorted(set(real), reverse=True), -math.inf]
    counts = [sum(root >= high for root in real) for high in edges[:-1]]
    rows = [
        (
            tex.ranges([(low, high)], name),
            str(count),
            tex.words("yes" if count % 2 == bool(sketch.target) else "no"),
        )
        for high, low, count in zip(edges, edges[1:], counts, strict=False)
    ]
    text = sentences(
        r"Seen from a point on the real axis, each real pole or zero to its right gives "
        r"$180^\circ$, and each to its left gives nothing.",
        "The two angles of a complex pair cancel." * bool(roots.imag.any()),
        "So the point is on the locus when the number to its right is",
        "odd." if sketch.target else "even, or none.",
    )
    head = tex.headings("stretch", "poles and zeros to the right", "locus?")
    values = {"real_axis_segments": sketch.report.real_axis_segments, "counts_to_right": counts}
    return [Step(text, tex.table(head, rows), sketch.after("real axis"), values, "The real axis")]


def asymptote_steps(system: System | Sketch, sign: int = 1) -> list[Step]:
    sketch = _sketch(system, sign)
    model, report = sketch.model, sketch.report
    excess, angles = model.relative_degree, report.asymptote_angles
    values = {"centroid": report.centroid, "asymptote_angles": angles}
    if not excess:
        text = "There are as many zeros as poles, so every branch ends at a zero: no asymptotes."
        if not sketch.target:
            text += (
                f" At $K = {tex.num(-1 / model.gain)}$ the highest power drops out of the "
                "characteristic equation, and a branch passes through infinity on its way."
            )
        return [Step(text, values=values, title="Asymptotes")]
    top = r"180^\circ + " * bool(sketch.target) + r"360^\circ\,k"
    shown = r",\; ".join(map(tex.deg, angles))
    turns = ", ".join(map(str, range(excess)))
    formula = rf"\phi_a = \frac{{{top}}}{{n - m}} = {shown} \qquad (k = {turns})"
    if report.centroid is None:
        text = (
            "Here $n - m = 1$, so one branch goes to infinity. It goes along the real axis, to the "
            f"{'left' if sketch.target else 'right'}, and needs no centroid."
        )
        return [Step(text, formula, values=values, title="Asymptotes")]
    sums = [
        tex.total(tex.times(r.real, "") for r in roots.tolist())
        for roots in (model.poles, model.zeros)
    ]
    centroid = tex.chain(
        r"\sigma_a = \frac{\sum \text{poles} - \sum \text{zeros}}{n - m}",
        tex.frac(f"{tex.bracket(sums[0])} - {tex.bracket(sums[1])}", str(excess)),
        tex.both(report.centroid),
    )
    text = sentences(
        f"From far away the poles and zeros look like $n - m = {excess}$ poles at one point, the "
        "centroid. The branches that go to infinity approach evenly spaced lines from there.",
        "Imaginary parts cancel in the sums."
        * bool(model.poles.imag.any() or model.zeros.imag.any()),
    )
    picture = sketch.after("asymptotes")
    return [Step(text, tex.lines(centroid, formula), picture, values, "Asymptotes")]


def breakaway_steps(system: System | Sketch, sign: int = 1) -> list[Step]:
    sketch = _sketch(system, sign)
    model, name = sketch.model, tex.variable(sketch.model)
    num, den = model.num, model.den
    slopes = algebra.derivative(num), algebra.derivative(den)
    equation = algebra.products((num, slopes[1]), (-den, slopes[0]))
    kept = tuple((s, sketch.sign * gain) for s, gain in sketch.report.breakaways)
    title, values = "Breakaway and break-in points", {"breakaways": kept}
    gain = "K = -" + tex.held(tex.frac(tex.poly(den, name), tex.poly(num, name)))
    why = (
        "Branches meet at a repeated root, where the gain $K = -1/L_0$ stops changing along "
        f"the locus: $dK/d{name} = 0$."
    )
    rows = [gain]
    if len(num) > 1:
        n, d, dn, dd = (tex.bracket(tex.poly(p, name)) for p in (num, den, *slopes))
        rows.append(f"{n}{dd} - {d}{dn} = 0")
        why += " By the quotient rule, with $L_0 = b/a$, that is $b a' - a b' = 0$."
    else:
        equation = slopes[1]
    if len(equation) == 1:
        text = f"{why} Here the derivative is never zero, so no branches meet."
        return [Step(text, gain, values=values, title=title)]
    equation = algebra.simplest(equation)
    found = algebra.solve(equation, name)
    first = Step(
        sentences(why, found.how),
        tex.lines(*rows, f"{tex.poly(equation, name)} = 0", *found.lines),
        values={"breakaway_polynomial": equation, "candidates": found.roots},
        title="Where branches may meet",
    )
    verdicts = [_candidate(sketch, s, count) for s, count in tex.upper(found.roots)]
    text = f"A root counts only if its gain is real and ${_half(sketch)}$, so find $K$ at each."
    formula = tex.table([name, "K", ""], verdicts)
    on_axis = [s.real for s, _ in kept if not s.imag]
    if not found.by_formula and on_axis:
        text += (
            " With no calculator, tabulate $K$ along the stretch of locus instead: $|K|$ peaks "
            "at a breakaway point and dips at a break-in point."
        )
        formula = tex.lines(formula, *(_tabulated(model, s, name) for s in on_axis[:2]))
    return [first, Step(text, formula, sketch.after("breakaways"), values, title)]


def _candidate(sketch: Sketch, s: complex, count: int) -> tuple[str, str, str]:
    model = sketch.model
    for roots, gain, kind in ((model.poles, "0", "pole"), (model.zeros, r"\infty", "zero")):
        if np.any(np.abs(roots - s) <= 1e-7 * abs(s)):
            return tex.pair(s), gain, tex.words(f"the repeated {kind} itself")
    value = gain_at(model, s)
    if abs(value.imag) > 1e-8 * abs(value.real):
        return tex.pair(s), tex.words("complex"), tex.words("not on the locus")
    if value.real * sketch.sign < 0:
        verdict = "wrong sign: not on this locus"
    elif s.imag or count > 1:
        verdict = f"{count + 1} branches meet"
    else:
        # The curvature of ln|K| tells a peak from a dip.
        bend = np.sum((s - model.zeros) ** -2) - np.sum((s - model.poles) ** -2)
        verdict = "breakaway point" if bend.real < 0 else "break-in point"
    return tex.pair(s), tex.num(value.real), tex.words(verdict)


def _tabulated(model: Transfer, s: float, name: str) -> str:
    gap = algebra.round_step(np.abs(np.append(model.poles, model.zeros) - s).min() / 2)
    trials = [(round(s / gap) + k) * gap for k in (-1, 0, 1)]
    gains = [tex.dec(gain_at(model, trial).real) for trial in trials]
    return tex.table([name, *(tex.dec(trial, 6) for trial in trials)], [["K", *gains]])


def angle_steps(system: System | Sketch, sign: int = 1) -> list[Step]:
    """A step for each complex or repeated pole's departure, and each such zero's arrival."""
    sketch = _sketch(system, sign)
    report = sketch.report
    steps = [_angle_step(sketch, *item, "pole") for item in report.departure_angles]
    steps += [_angle_step(sketch, *item, "zero") for item in report.arrival_angles]
    text = (
        "Every pole and zero is real and simple, so the branches leave and arrive along the real "
        "axis. There are no other angles to find."
    )
    return steps or [Step(text, title="Departure and arrival angles")]


def _angle_step(sketch: Sketch, root: complex, angles: tuple[float, ...], kind: str) -> Step:
    model, count = sketch.model, len(angles)
    seen = {
        group: [
            (r, wrap_degrees(math.degrees(cmath.phase(root - r))))
            for r in roots.tolist()
            if abs(r - root) > 1e-9 * abs(root)
        ]
        for group, roots in (("pole", model.poles), ("zero", model.zeros))
    }
    rows = [
        (tex.words(f"{group} at ") + tex.point(r), tex.point(root - r), tex.deg(angle))
        for group, items in seen.items()
        for r, angle in items
    ]
    other = "zero" if kind == "pole" else "pole"
    added, taken = (sum(angle for _, angle in seen[group]) for group in (other, kind))
    symbol = rf"\phi_{{\text{{{'dep' if kind == 'pole' else 'arr'}}}}}"
    result = sketch.target + added - taken
    equation = tex.chain(
        tex.times(count, symbol),
        rf"{tex.deg(sketch.target)} + \sum \angle\text{{{other}s}} "
        rf"- \sum \angle\text{{other {kind}s}}",
        f"{tex.deg(sketch.target)} + {tex.held(tex.deg(added))} - {tex.held(tex.deg(taken))}",
        tex.deg(result),
    )
    answer = symbol + " = " + r",\; ".join(map(tex.deg, angles))
    same = count == 1 and abs(result - angles[0]) < 1e-6
    text = sentences(
        f"Take a test point just beside the {kind} at ${tex.point(root)}$. The angles to it from "
        f"all the others are those to the {kind} itself, so only its own is unknown.",
        f"This {kind} counts {count} times, so add whole turns before dividing by {count}."
        if count > 1
        else "Add or remove whole turns to tidy the answer." * (not same),
        "At the conjugate, the angles are mirrored." * bool(root.imag),
    )
    head = tex.headings("from", "vector", "angle")
    return Step(
        text,
        tex.lines(tex.table(head, rows) if rows else "", equation, "" if same else answer),
        sketch.measuring(root, angles),
        {"root": root, "angles": angles, "from_poles": seen["pole"], "from_zeros": seen["zero"]},
        "Departure angle" if kind == "pole" else "Arrival angle",
    )


def crossing_steps(system: System | Sketch, sign: int = 1) -> list[Step]:
    sketch = _sketch(system, sign)
    sampled = bool(sketch.model.dt)
    model = algebra.visible(sketch.model.in_half_plane)
    name, plane = (r"\nu", "w") if sampled else (r"\omega", "s")
    boundary = "the unit circle" if sampled else "the imaginary axis"
    kept = tuple((w, sketch.sign * gain) for w, gain in sketch.report.axis_crossings)
    (a, b), (c, d) = algebra.on_axis(model.num), algebra.on_axis(model.den)
    equation = -algebra.rationalised(model)[1] if len(model.num) > 1 else d
    rows = [f"{_with_gain(model.den, model.num, plane)} = 0"]
    rows += [rf"\text{{real part: }} {_with_gain(c, a, name)} = 0"]
    rows += [rf"\text{{imaginary part: }} {_with_gain(d, b, name)} = 0"]
    text = sentences(
        "The change of variable $z = (1 + w)/(1 - w)$ turns the unit circle into the imaginary "
        r"axis of $w$, with $\nu = \tan(\omega T_s/2)$." * sampled,
        f"Put ${plane} = j{name}$ in the characteristic equation. Its real and imaginary parts "
        "must both be zero.",
    )
    values, title = {"axis_crossings": kept}, f"Crossing {boundary}"
    if not equation.any():
        text += (
            f" Here one gain satisfies both at every ${name}$, so branches run along {boundary} "
            "wherever that gain has the right sign, and do not cross it at a point."
        )
        return [Step(text, tex.lines(*rows), values=values, title=title)]
    equation = algebra.simplest(equation)
    found = algebra.solve_for_frequency(equation, name, "" if sampled else "rad/s")
    if len(model.num) > 1:
        text += " Eliminate $K$ between them."
        rows.append(f"{tex.poly(equation, name)} = 0")
    only = f"Only ${name} = 0$ satisfies this." * (not len(found.roots))
    first = Step(
        sentences(text, found.how, only),
        tex.lines(*rows, *found.lines),
        values={"crossing_polynomial": equation, "frequencies": found.roots},
        title=f"Poles on {boundary}",
    )
    verdicts = []
    for w in [0.0, *found.roots.tolist()]:
        s = (1 + 1j * w) / (1 - 1j * w) if sampled else 1j * w
        verdicts.append(_crossing(sketch, s))
    verdicts += [_crossing(sketch, -1 + 0j)] if sampled else []
    text = sentences(
        f"Put each of these points, ${name} = 0$ included, back in to find its gain.",
        "The change of variable misses $z = -1$, so try that too." * sampled,
        f"For ${_half(sketch)}$, no branch crosses {boundary}." * (not kept),
    )
    formula = tex.table([tex.variable(sketch.model), "K = -1/L_0", ""], verdicts)
    return [first, Step(text, formula, sketch.after("crossings") if kept else None, values, title)]


def _with_gain(fixed: polynomial.Array, scaled: polynomial.Array, name: str) -> str:
    single = np.count_nonzero(scaled) == 1
    term = tex.times(scaled[0], "K" + tex.power(name, len(scaled) - 1))
    moving = term if single or not scaled.any() else "K" + tex.bracket(tex.poly(scaled, name))
    return tex.total([tex.poly(fixed, name) * bool(fixed.any()), moving])


def _crossing(sketch: Sketch, s: complex) -> tuple[str, str, str]:
    model = sketch.model
    for roots, limit, kind in ((model.poles, "0", "starts"), (model.zeros, r"\infty", "ends")):
        if np.any(np.abs(roots - s) <= 1e-7 * abs(s)):
            return tex.pair(s), limit, tex.words(f"a branch {kind} here")
    gain = (-value_at(model.den, s) / value_at(model.num, s)).real
    verdict = "on the locus" if gain * sketch.sign > 0 else "wrong sign: not on this locus"
    return tex.pair(s), tex.num(gain), tex.words(verdict)


def final_steps(system: System | Sketch, sign: int = 1) -> list[Step]:
    sketch = _sketch(system, sign)
    ranges = sketch.report.stable_gains
    if sketch.sign < 0:
        ranges = tuple((-high, -low + 0.0) for low, high in reversed(ranges))
    region = "inside the unit circle" if sketch.model.dt else "in the left half-plane"
    text = (
        "Join the landmarks with smooth branches, mirrored in the real axis. The loop is stable "
        f"only while every closed-loop pole is {region}"
    )
    text += "." if ranges else f", and for ${_half(sketch)}$ that never happens."
    formula = tex.words("stable for ") + tex.ranges(ranges) if ranges else ""
    return [Step(text, formula, sketch.after("branches"), {"stable_gains": ranges}, "The locus")]
