"""Pencil solutions to lesson 04's exercises, in a student's own numbers."""

import math

from ctlteach.analysis.second_order import RISE_FACTOR, damping_for_overshoot
from ctlteach.analysis.step import step_report
from ctlteach.lessons.shared.prompts import coeff, n, signed
from ctlteach.models.systems import system
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step


def thermometer(a: float, b: float) -> list[Step]:
    tau = a / b
    return [
        Step(
            f"Divide top and bottom by {b:g}, to make the constant term 1. The coefficient of $s$ "
            "is then the time constant.",
            rf"\tau = \frac{{{a}}}{{{b:g}}} = {n(tau)}\text{{ s}}",
        ),
        Step(
            r"The response passes 10 % at $0.1\tau$ and 90 % at $2.3\tau$.",
            rf"t_r = 2.2 \times {n(tau)} = {n(2.2 * tau, 3)}\text{{ s}}",
        ),
        Step(
            r"It comes within 1 % when $e^{-t/\tau} = 0.01$.",
            rf"t_s = 4.6 \times {n(tau)} = {n(4.6 * tau, 3)}\text{{ s}}",
        ),
    ]


def read_the_pair(m: float, b: float, k: float) -> list[Step]:
    wn = math.sqrt(k / m)
    return [
        Step(
            f"Divide the denominator by {m}, so that the coefficient of $s^2$ is 1.",
            rf"s^2 + {coeff(float(n(b / m)))}s + {n(k / m)} = s^2 + 2\zeta\omega_ns + \omega_n^2",
        ),
        Step("Compare the constant terms.", rf"\omega_n = \sqrt{{{n(k / m)}}} = {tex.rate(wn)}"),
        Step(
            "Compare the terms in $s$.",
            rf"\zeta = \frac{{{n(b / m)}}}{{2 \times {n(wn)}}} = {n(b / m / (2 * wn))}",
        ),
    ]


def poles_from_a_test(final: float, peak: float, time: float) -> list[Step]:
    share = peak / final - 1
    return [
        Step(
            f"The peak is {n(peak)} and the final value is {final:g}. Overshoot is a fraction of "
            "the final value.",
            rf"M_p = \frac{{{n(peak)} - {final:g}}}{{{final:g}}} = {n(share)}",
        ),
        Step(
            f"The peak comes at {time:g} s, after half a period. That gives the imaginary part.",
            rf"\omega_d = \frac{{\pi}}{{t_p}} = \frac{{\pi}}{{{time:g}}} = "
            + tex.rate(math.pi / time),
        ),
        Step(
            r"Since $M_p = e^{-\sigma t_p}$, a logarithm gives the decay rate. The poles are "
            r"$-\sigma \pm j\omega_d$.",
            rf"\sigma = \frac{{-\ln {n(share)}}}{{{time:g}}} = {n(-math.log(share) / time)}",
        ),
    ]


def region(rise: float, percent: float, settle: float) -> list[Step]:
    zeta, log = damping_for_overshoot(percent), -math.log(percent / 100)
    return [
        Step(
            "The rise time keeps the poles outside a circle.",
            rf"\omega_n \ge \frac{{1.8}}{{{rise:g}}} = {tex.rate(RISE_FACTOR / rise)}",
        ),
        Step(
            rf"The overshoot bounds the damping ratio. With $-\ln {percent / 100:g} = {n(log)}$,",
            rf"\zeta \ge \frac{{{n(log)}}}{{\sqrt{{\pi^2 + {n(log)}^2}}}} = {n(zeta)}",
        ),
        Step(
            "That is the sine of the angle from the imaginary axis, which gives the wedge.",
            rf"\theta \ge \arcsin {n(zeta)} = {tex.deg(math.degrees(math.asin(zeta)))}",
        ),
        Step(
            "The settling time keeps the poles to the left of a vertical line.",
            rf"\sigma \ge \frac{{4.6}}{{{settle:g}}} = {n(4.6 / settle, 3)}",
        ),
    ]


def wrong_way(z: float, a: float, b: float) -> list[str]:
    return [
        f"The level settles, so the poles are in the left half-plane. That rules out "
        f"$s^2 - {a}s + {b}$, whose roots have a positive real part.",
        f"It starts the wrong way, so the zero is in the right half-plane, at $+{z}$. That rules "
        f"out $s + {z}$.",
        f"It ends above its start, so the DC gain is positive. With $s - {z}$ on top it would be "
        f"$-{z}/{b}$, and with ${z} - s$ it is ${z}/{b}$.",
    ]


def with_a_zero(z: float, a: float, b: float) -> list[Step]:
    slow, fast, slope = -b / (b - a), a / (b - a), a * b / (b - a)

    def modes(first: float, second: float) -> str:
        return rf"{signed(first)}\,e^{{-{a}t}} {signed(second)}\,e^{{-{b}t}}".replace(r" 1\,", " ")

    return [
        Step(
            "Leave out the zero for now, and cover up each pole. The one at 0 gives 1.",
            tex.lines(
                rf"Y_0 = \frac{{{a * b}}}{{s\,(s + {a})(s + {b})}} = \frac1s + "
                rf"\frac{{B}}{{s + {a}}} + \frac{{C}}{{s + {b}}}",
                rf"B = \frac{{{a * b}}}{{(-{a}) \times {b - a}}} = {n(slow)}, \qquad "
                rf"C = \frac{{{a * b}}}{{(-{b}) \times (-{b - a})}} = {n(fast)}",
            ),
        ),
        Step(
            "Look these up, and differentiate.",
            tex.lines(
                f"y_0 = 1 {modes(slow, fast)}",
                rf"\dot y_0 = {modes(slope, -slope).removeprefix('+ ')}",
            ),
        ),
        Step(
            f"The factor $1 + s/z$ adds the slope over $z$, and here $z = {z:g}$. The slow mode "
            "turns positive, so the response overshoots.",
            rf"y = y_0 + \frac{{\dot y_0}}{{{z:g}}} = 1 "
            + modes(slow + slope / z, fast - slope / z),
        ),
    ]


def camera(z: float, rise: float, settle: float) -> list[Step]:
    wn = float(n(1.1 * z, 3))

    def trial(zeta: float) -> str:
        report = step_report(system([wn * wn / z, wn * wn], [1, 2 * zeta * wn, wn * wn]))
        return (
            rf"M_p = {n(report.overshoot_pct, 2)}\,\%, \qquad t_r = {n(report.rise_time, 3)}"
            rf"\text{{ s}}, \qquad t_s = {n(report.settling_time, 3)}\text{{ s}}"
        )

    return [
        Step(
            r"Start from the rules for a lone pair. An overshoot of 5 % needs $\zeta = 0.7$, and "
            rf"the rise time suggests this frequency. Try $\omega_n = {n(wn)}$ rad/s.",
            rf"\omega_n \approx \frac{{1.8}}{{{rise:g}}} = {n(RISE_FACTOR / rise, 3)}",
        ),
        Step(
            rf"Then $4\sigma = {n(2.8 * wn, 3)}$, and the zero at $-{z:g}$ is far nearer than "
            "that. It shortens the rise, but adds too much overshoot. The explorer measures",
            trial(0.7),
        ),
        Step(
            r"Spend the spare rise time on damping. With $\zeta = 0.85$ the overshoot is under "
            f"5 %, the rise within {rise:g} s, and the settling within {settle:g} s.",
            trial(0.85),
            values={"answer": [0.85, wn]},
        ),
    ]
