"""System type, error constants and steady-state errors under unity feedback."""

import math

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.response import step_response
from ctlteach.analysis.routh import routh
from ctlteach.models import polynomial
from ctlteach.models.checks import checked_loop
from ctlteach.models.systems import System
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number
from ctlteach.views.scene import Axis, Curve, Scene
from ctlteach.working import algebra, latex as tex
from ctlteach.working.algebra import AND, sentences
from ctlteach.working.steps import Step, Working

_INPUTS = (("step", "K_p", "1"), ("ramp", "K_v", "t"), ("parabola", "K_a", "t^2/2"))


def work(system: System, controller: System | None = None) -> Working:
    """The errors of a loop; or of a plant and `controller`, with a disturbance between them."""
    loop = Loop(algebra.by_hand(system), algebra.by_hand(1 if controller is None else controller))
    model = checked_loop(algebra.by_hand(loop.open))
    title = f"Steady-state error of $L({tex.variable(model)}) = {tex.system(model)}$"
    steps = [_stability_step(loop)]
    if loop.report.stable:
        steps += [*constant_steps(model), _error_step(loop)]
        steps += [] if controller is None else [_disturbance_step(loop)]
    return Working(f"{title} under unity feedback", steps)


def _stability_step(loop: Loop) -> Step:
    model, stable = loop.open, loop.report.stable
    name, formula = tex.variable(model), ""
    if model.delay:
        how = "With dead time, that takes the Nyquist criterion."
    elif len(model.characteristic) < len(model.den):
        how = "Here $L$ tends to $-1$ at high frequency, where $1 + L$ then vanishes."
    else:
        formula = f"1 + L({name}) = 0{algebra.THEN}{tex.poly(model.characteristic, name)} = 0"
        if model.dt:
            how = "Every root of the characteristic equation must be inside the unit circle."
            formula = tex.lines(formula, f"z = {tex.root_list(loop.poles)}")
        elif len(model.characteristic) < 4:
            how = "Up to second order, it is enough that every coefficient is there, with one sign."
        else:
            how = "The first column of the Routh array must keep one sign, with no zero."
            report = routh(model.characteristic)
            special = next((k for k, remark in enumerate(report.remarks) if remark), None)
            column = [tex.num(float(row[0])) for row in report.table[:special]]
            column += [] if special is None else ["0"]
            formula = tex.lines(formula, tex.words("first column: ") + r",\; ".join(column))
    verdict = (
        "This loop is stable."
        if stable
        else f"This loop is **{loop.report.verdict}**. It has no steady state, so the formulas "
        "for the error would give numbers that mean nothing."
    )
    text = "The final value theorem holds only for a stable closed loop, so check that first."
    return Step(sentences(text, how, verdict), formula, None, {"stable": stable}, "Stability")


def _limit(model: Transfer) -> tuple[float, int]:
    """(k, n) such that the system tends to k/s^n, or to k (T_s/(z - 1))^n."""
    gain, count = model.in_half_plane.low_frequency
    return gain * (2 / model.dt if model.dt else 1) ** count, count


def constant_steps(system: System) -> list[Step]:
    """The type of a loop, and its three error constants."""
    model = algebra.by_hand(system)
    (gain, count), name = _limit(model), tex.variable(model)
    place, limit = ("$z = 1$", r"\lim_{z \to 1}") if model.dt else ("the origin", r"\lim_{s \to 0}")
    small = r"\left(\frac{z - 1}{T_s}\right)" if model.dt else "s"
    kind = max(count, 0)
    text = sentences(
        f"The type is the number of integrators in the loop, its poles at {place}. Here there "
        f"{'is' if kind == 1 else 'are'} {kind or 'none'}, so the system is **type {kind}**.",
        f"Its zero at {place} blocks a constant signal altogether." * (count < 0),
        "Dead time tends to 1 there, and changes no error constant." * bool(model.delay),
    )
    first = Step(text, f"L({name}) = {tex.factored(model)}", None, {"system_type": kind}, "Type")
    constants, rows = {}, []
    for power, (_, symbol, _) in enumerate(_INPUTS):
        value = gain if power == count else 0.0 if power > count else math.copysign(math.inf, gain)
        numbers = _substituted(model) if power == count and not model.dt else ""
        left = rf"{symbol} = {limit} {tex.power(small, power)}\,L({name})"
        rows.append(tex.chain(left, numbers, tex.both(value)))
        constants[symbol] = value
    text = (
        "Each error constant cancels one more integrator before taking the limit. With an "
        "integrator left over it is infinite; with too few it is zero."
    )
    return [first, Step(text, tex.lines(*rows), None, constants, "Error constants")]


def _substituted(model: Transfer) -> str:
    """The factored system at s = 0, without its roots at the origin."""

    def product(roots: polynomial.Array, *first: float) -> str:
        values = [tex.real_factor(r)[-1] for r in roots.tolist() if r and r.imag >= 0]
        texts = [tex.num(value) for value in (*first, *values)]
        return r" \times ".join(map(tex.held, texts)) if len(texts) > 1 else "".join(texts) or "1"

    return tex.frac(product(model.zeros, model.gain), product(model.poles))


def _error_step(loop: Loop) -> Step:
    gain, count = _limit(loop.open)
    errors, rows = {}, []
    for power, (name, symbol, signal) in enumerate(_INPUTS):
        error = loop.steady_error(power)
        start = "1 + " * (power == 0)
        numbers = tex.frac("1", start + tex.held(tex.num(gain))) if power == count else ""
        result = tex.chain("e_{ss}", tex.frac("1", start + symbol), numbers, tex.both(error))
        rows.append(rf"\text{{{name}, }} r = {signal}:\quad {result}")
        errors[f"{name}_error"] = error
    return Step(
        "The error is $E = R/(1 + L)$, and the final value theorem turns that into one formula "
        "for each unit reference. A larger reference scales its error in proportion; an infinite "
        "error is one that grows without limit.",
        tex.lines(*rows),
        lambda: _picture(loop, max(count, 0)),
        errors,
        "Steady-state errors",
    )


def _disturbance_step(loop: Loop) -> Step:
    (g, in_plant), (c, in_controller) = (_limit(part) for part in loop.parts[:2])
    error = -loop.curve("disturbance").final_value + 0.0
    inverse, control = (
        tex.num(value if not count else 0 if count < 0 else math.copysign(math.inf, value))
        for value, count in ((1 / g, -in_plant), (c, in_controller))
    )
    at = "1" if loop.open.dt else "0"
    return Step(
        "A unit step disturbance $w$ at the plant's input gives $E = -GW/(1 + CG)$. Divide above "
        "and below by $G$ to take the limit. An integrator removes this error only if it is in "
        "the controller, ahead of the disturbance.",
        tex.lines(
            f"G = {tex.system(loop.parts[0])}{AND}C = {tex.system(loop.parts[1])}",
            tex.chain(
                rf"e_{{ss}} = -\frac{{1}}{{1/G({at}) + C({at})}}",
                "-" + tex.frac("1", f"{inverse} + {tex.held(control)}"),
                tex.both(error),
            ),
        ),
        values={"disturbance_error": error},
        title="A step disturbance",
    )


def _picture(loop: Loop, kind: int) -> list[Scene]:
    """The error for the reference that leaves a constant one."""
    if kind > 2 or loop.open.dt or loop.open.delay:
        return []
    model = loop.open
    error = Transfer(model.den[: len(model.den) - kind], model.characteristic)
    until = 7 / min((-pole.real for pole in loop.poles.tolist()), default=1.0)
    t = np.linspace(0, until, 600)
    e, final = step_response(error, t), loop.steady_error(kind)
    items = [
        Curve([0, until], [final, final], "reference", f"steady-state error {number(final)}"),
        Curve(t, e, "output"),
    ]
    axes = Axis("Time", "s", 0, until), Axis.fitting("Error e", "", 0, e, final)
    return [Scene(f"Error for a unit {_INPUTS[kind][0]}", *axes, items)]
