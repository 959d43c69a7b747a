"""Pencil solutions to lesson 18's exercises, in a student's own numbers."""

import math

from ctlteach.lessons.shared.matrix_steps import Measure, tried
from ctlteach.lessons.shared.prompts import coeff, n
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step


def boat(m: float, c: float, v0: float) -> list[Step]:
    return [
        Step(
            r"At an equilibrium $\dot v = 0$, so the thrust equals the drag.",
            rf"F_0 = {c} \times {v0:g}^2 = {n(c * v0**2, 6)}\text{{ N}}",
        ),
        Step(
            "Solve the equation for the derivative.",
            rf"\dot v = f(v, F) = \frac{{F - {c}v^2}}{{{m}}}",
        ),
        Step(
            "With one state, the pole is the slope of $f$ with respect to it, at the equilibrium.",
            rf"\frac{{\partial f}}{{\partial v}} = -\frac{{2 \times {c} \times {v0:g}}}{{{m}}} = "
            + n(-2 * c * v0 / m),
        ),
    ]


def computed_torque(m: float, length: float, angle: float, wanted: float) -> list[Step]:
    weight, inertial = m * 9.81 * length * math.sin(math.radians(angle)), m * length**2 * wanted
    return [
        Step(
            "One part of the torque cancels gravity at the true angle, with no approximation.",
            rf"mgl\sin\theta = {m:g} \times 9.81 \times {length:g} \times \sin {angle}^\circ = "
            + n(weight),
        ),
        Step(
            r"What is left is $ml^2\ddot\theta = u$, so the wanted acceleration takes",
            rf"u = {m:g} \times {length:g}^2 \times {wanted} = {n(inertial)}",
        ),
        Step(
            "The motor supplies both.",
            rf"T = {n(weight)} + {n(inertial)} = {n(weight + inertial)}\text{{ N m}}",
        ),
    ]


def danger_size(K: float, z: float, N: float) -> list[Step]:
    return [
        Step(
            "Let $g$ be the gain and the saturation together. The characteristic equation is",
            f"s^3 + g(s + {z:g})^2 = s^3 + gs^2 + {coeff(2 * z)}gs + {coeff(z * z)}g = 0",
        ),
        Step(
            "By the Routh-Hurwitz criterion, a cubic is stable while the product of its middle "
            "coefficients exceeds that of the outer ones.",
            rf"{coeff(2 * z)}g^2 > {coeff(z * z)}g \quad\Longrightarrow\quad g > {n(z / 2)}",
        ),
        Step(
            f"An error of size $e$ reaches the saturation as $a = {K}e$. The {K} cancels: once the "
            "actuator is saturated, more gain in front of it is no help.",
            rf"g = {K} \times \frac{{{N}}}{{{K}e}} = \frac{{{N}}}{{e}}",
        ),
        Step(
            "The poles reach the axis when $g$ has fallen to its limit.",
            rf"e = \frac{{{N}}}{{{n(z / 2)}}} = {n(2 * N / z)}",
        ),
    ]


def stuck_valve(ki: float, ka: float, limit: float, e: float) -> list[Step]:
    return [
        Step(
            rf"The error is constant, so $\dot v = \dot I$. In saturation $u = {limit}$, and",
            rf"\dot v = {ki:g}\,\big({e:g} - {coeff(ka)}(v - {limit})\big)",
        ),
        Step(
            "The demand is at rest when the bracket is zero.",
            rf"v = {limit} + \frac{{{e:g}}}{{{ka:g}}} = {n(limit + e / ka)}",
        ),
        Step(
            "The equation is of first order, and the coefficient of $v$ is its pole, "
            f"$-{n(ka * ki, 5)}$.",
            rf"\tau = \frac{{1}}{{{ki:g} \times {ka:g}}} = {n(1 / (ka * ki))}\text{{ s}}",
        ),
    ]


def relay_cycle(k: float, a: float, b: float, K: float, N: float) -> list[Step]:
    size, first = k / (a * b * (a + b)), 4 * N / math.pi
    return [
        Step(
            r"A relay's $-1/K_{eq}$ is the negative real axis, so find where $G(j\omega)$ is real. "
            r"Multiply out the denominator, and put $s = j\omega$.",
            rf"G(j\omega) = \frac{{{k}}}{{-{n(a + b)}\omega^2 + j\omega({n(a * b)} - \omega^2)}}",
        ),
        Step(
            "The imaginary part vanishes at one frequency, which is that of the cycle.",
            rf"\omega = \sqrt{{{n(a * b)}}} = {tex.rate(math.sqrt(a * b))}, \qquad "
            rf"\lvert G\rvert = \frac{{{k}}}{{{n(a + b)} \times {n(a * b)}}} = {n(size)}",
        ),
        Step(
            f"The relay's square wave is the same whatever the size of its input, so the gain of "
            f"{K} does not matter. Its first harmonic has the amplitude",
            rf"\frac{{4N}}{{\pi}} = \frac{{4 \times {N:g}}}{{\pi}} = {n(first)}",
        ),
        Step(
            "The plant turns that into the output's amplitude.",
            rf"{n(first)} \times {n(size)} = {n(first * size)}",
        ),
    ]


def hunting(k: float, a: float, least: float, fastest: float, measure: Measure) -> list[Step]:
    w = float(f"{0.95 * fastest:.3g}")
    below = k * a / (w * (w * w + a * a))
    h = 4 * least * below / math.pi
    return [
        Step(
            r"The amplitude is $4N\lvert G(j\omega)\rvert/\pi$, so take the least level and nearly "
            "the highest frequency. The true cycle is a little faster than the predicted one, so "
            "aim 5 % low.",
            rf"N = {least}, \qquad \omega = 0.95 \times {fastest:g} \approx {tex.rate(w)}",
        ),
        Step(
            r"Find how far $G(j\omega)$ is below the real axis there.",
            rf"\operatorname{{Im}} G = -\frac{{{k} \times {a:g}}}"
            rf"{{{n(w)} \times ({n(w * w)} + {n(a * a)})}} = -{n(below)}",
        ),
        Step(
            r"The line of $-1/K_{eq}$ is $\pi h/(4N)$ below the axis. Make it pass through that "
            "point.",
            rf"h = \frac{{4 \times {least} \times {n(below)}}}{{\pi}} = {n(h)}",
        ),
        tried(
            "A describing function is approximate, so check the true cycle.", measure, [least, h]
        ),
    ]
