"""The pencil solutions of lesson 12's questions, by the methods of its worked examples."""

import math
from typing import NamedTuple

from ctlteach.lessons.shared.frequency_problems import (
    crossover_for,
    interpolation,
    magnitude,
    servo,
)
from ctlteach.lessons.shared.prompts import n, over
from ctlteach.models.systems import system
from ctlteach.models.typeset import from_decibels
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step

Steps = list[Step | str]
# Phase in degrees that is kept in hand for a lead, a lag and a PI.
LEAD_ALLOWANCE, LAG_ALLOWANCE, PI_ALLOWANCE = 10, 6, 20


def lead_ratio(phase: float) -> float:
    sine = math.sin(math.radians(phase))
    return (1 - sine) / (1 + sine)


def frequency_of(size: float, kv: float, a: float) -> float:
    """Where kv/(s (s/a + 1)) has this magnitude."""
    return a * math.sqrt(math.hypot(0.5, kv / (a * size)) - 0.5)


class LeadDesign(NamedTuple):
    """The four steps' results for the loop kv/(s (s/a + 1))."""

    old: float
    margin: float
    phase: float
    root: float
    new: float

    @classmethod
    def of(cls, kv: float, a: float, wanted: float) -> "LeadDesign":
        old = frequency_of(1, kv, a)
        margin = round(math.degrees(math.atan(a / old)), 1)
        phase = wanted - margin + LEAD_ALLOWANCE
        root = math.sqrt(lead_ratio(phase))
        return cls(old, margin, phase, root, frequency_of(root, kv, a))


def ratio_step(phase: float, why: str = "The peak phase fixes the lead ratio.") -> Step:
    alpha, sine = lead_ratio(phase), rf"\sin {tex.deg(phase)}"
    return Step(
        why,
        rf"\alpha = \frac{{1 - {sine}}}{{1 + {sine}}} = {n(alpha)}, \qquad \sqrt\alpha = "
        f"{n(alpha**0.5)}",
    )


def corner_step(w: float, root: float, digits: int = 4) -> Step:
    return Step(
        "Place the corners on either side of that frequency, so that the phase peaks there.",
        rf"z = {n(w, digits)} \times {n(root)} = {n(w * root, digits)}, \qquad "
        rf"p = \frac{{{n(w, digits)}}}{{{n(root)}}} = {n(w / root, digits)}",
    )


def _bode_form(gain: float, z: float, p: float) -> str:
    front = "" if n(gain) == "1" else rf"{n(gain)}\,"
    top, bottom = ("s" if n(x) == "1" else f"s/{n(x)}" for x in (z, p))
    return rf"C(s) = {front}\frac{{{top} + 1}}{{{bottom} + 1}}"


def _design(text: str, gain: float, z: float, p: float) -> Step:
    answer = system([gain / z, gain], [1 / p, 1])
    return Step(text, _bode_form(gain, z, p), values={"answer": answer})


def _gain_step(k: float, poles: float, kv: float) -> Step:
    return Step(
        rf"Set the gain. $K_v = \lim_{{s \to 0}} sCG = K_B \times {n(k / poles)}$, so",
        rf"K_B = \frac{{{n(kv)}}}{{{n(k / poles)}}} = {n(kv * poles / k)}",
    )


def closed_bandwidth(k: float, a: float) -> Steps:
    half = k - a * a / 2
    x = half + math.hypot(half, k)
    return [
        Step(
            rf"The closed loop is $T = {k}/(s^2 + {a:g}s + {k})$, and $T(0) = 1$. So",
            rf"|T|^2 = \frac{{{k * k}}}{{({k} - \omega^2)^2 + {n(a * a)}\omega^2}}",
        ),
        Step(
            r"Set this to one half, and write $x = \omega^2$.",
            tex.total(["x^2", tex.times(-2 * half, "x"), str(-k * k)]) + " = 0",
        ),
        Step(
            f"The positive root is $x = {n(x)}$.",
            rf"\omega_{{BW}} = \sqrt{{{n(x)}}} = {tex.rate(x**0.5)}",
        ),
    ]


def slope(inertia: float, w: float, below: float) -> Steps:
    zero, plant = math.hypot(1, below), 1 / (inertia * w * w)
    return [
        rf"At the crossover $\omega T_D = {below:g}$, so the zero is $1 + {below:g}j$, whose "
        f"length is {n(zero)}.",
        Step(
            rf"There the plant's magnitude is $1/({inertia} \times {n(w * w)}) = {n(plant)}$. "
            "The product with $K$ must be 1.",
            rf"K = \frac{{1}}{{{n(zero)} \times {n(plant)}}} = {n(1 / (zero * plant))}",
        ),
        Step(
            "The plant's phase is −180°, so the margin is what the zero adds.",
            rf"\text{{PM}} = \arctan {below:g} = {tex.deg(math.degrees(math.atan(below)))}",
        ),
    ]


def lead_section(phase: float, f: float) -> Steps:
    w, root = 2 * math.pi * f, math.sqrt(lead_ratio(phase))
    return [
        ratio_step(phase),
        Step("Put the frequency in rad/s.", rf"\omega = 2\pi \times {f:g} = {tex.rate(w)}"),
        corner_step(w, root),
        Step("The Bode form has a DC gain of 1.", _bode_form(1, w * root, w / root)),
    ]


def lag_section(gain: float, w: float, more: float) -> Steps:
    beta = from_decibels(more)
    return [
        rf"The error constant must grow by the factor $10^{{{more}/20}} = {n(beta)}$. So "
        rf"$K_B = {gain:g} \times {n(beta)} = {n(gain * beta)}$.",
        rf"The high-frequency gain $K_B/\beta$ must stay at {gain:g}, so $\beta = {n(beta)}$.",
        Step(
            rf"Then $z = {w:g}/10 = {n(w / 10)}$ and $p = z/\beta = {n(w / 10 / beta)}$.",
            _bode_form(gain * beta, w / 10, w / 10 / beta),
        ),
    ]


def series_to_parallel(k: float, ti: float, td: float) -> Steps:
    return [
        Step(
            f"Here $K = {k:g}$, $T_D = {td:g}$ and $T_I = {ti:g}$. Multiply out the brackets.",
            r"C(s) = K\Big(T_D s + \frac{T_D}{T_I} + 1 + \frac{1}{T_I s}\Big)",
        ),
        Step(
            "Two of the terms have no $s$.",
            rf"k_P = {k:g} \times \Big(1 + \frac{{{td:g}}}{{{ti:g}}}\Big) = {n(k + k * td / ti)}",
        ),
        Step(
            "The other two are the integral and the derivative terms.",
            rf"k_I = \frac{{{k:g}}}{{{ti:g}}} = {n(k / ti)}, \qquad "
            rf"k_D = {k:g} \times {td:g} = {n(k * td)}",
        ),
    ]


def lead(k: float, a: float, kv: float, wanted: float) -> Steps:
    """For the plant k/(s (s + a))."""
    old, margin, phase, root, new = LeadDesign.of(kv, a, wanted)
    left = round(math.degrees(math.atan(a / new)), 1)

    def size(w: float) -> float:
        return kv * a / (w * math.hypot(w, a))

    return [
        _gain_step(k, a, kv),
        Step(
            rf"With this gain alone, $|K_B G| = {n(kv * a)}/\big(\omega\sqrt{{\omega^2 + "
            rf"{n(a * a)}}}\big)$. Find where it is 1, and the margin there.",
            tex.lines(
                interpolation(r"\lvert K_B G\rvert", size, old),
                rf"\text{{PM}} = 90^\circ - \arctan({n(old, 3)}{over(a)}) = " + tex.deg(margin),
            ),
        ),
        ratio_step(
            phase,
            f"Size the lead. It must make up {n(wanted - margin)}°, and {LEAD_ALLOWANCE}° more "
            "because the crossover will rise.",
        ),
        Step(
            r"Find the new crossover, where $|K_B G| = \sqrt\alpha$.",
            interpolation(r"\lvert K_B G\rvert", size, new),
        ),
        corner_step(new, root, 3),
        _design(
            f"Check. At the new crossover the plant leaves {n(left)}° and the lead adds "
            f"{n(phase)}°, so the margin is {left + phase:.0f}°.",
            kv * a / k,
            float(n(new * root, 3)),
            float(n(new / root, 3)),
        ),
    ]


def lag(k: float, a: float, b: float, kv: float, wanted: float, spare: float) -> Steps:
    """For the plant k/(s (s + a)(s + b))."""
    loop = servo(kv, a, b)
    w, table = crossover_for(wanted + spare, a, b)
    beta = magnitude(loop, w)
    lost = math.degrees(math.atan(10 * beta) - math.atan(10))
    return [
        _gain_step(k, a * b, kv),
        Step(
            f"Find the new crossover. For {wanted}° and {spare}° to spare, the two real poles may "
            f"lag by {90 - wanted - spare}° together.",
            table,
        ),
        Step(
            "Size the lag. It must bring the magnitude there down to 1.",
            rf"\beta = |K_B G| = \frac{{{n(kv * a * b)}}}{{{n(w, 3)} \times {n(math.hypot(w, a))} "
            rf"\times {n(math.hypot(w, b))}}} = {n(beta, 3)}",
        ),
        _design(
            rf"Place the corners at $z = \omega_c/10$ and $p = z/\beta$. The lag then costs "
            f"{n(lost, 2)}°, so the margin is {wanted + spare - lost:.0f}°.",
            kv * a * b / k,
            float(f"{w / 10:.3g}"),
            float(f"{w / 10 / beta:.3g}"),
        ),
    ]
