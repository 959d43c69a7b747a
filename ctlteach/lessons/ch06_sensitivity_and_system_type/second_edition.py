"""The questions that edition 2 of lesson 06's exercises adds."""

import math

import numpy as np

from ctlteach.analysis.response import step_response
from ctlteach.grading import Draw, Mistake, Numbers, Plot
from ctlteach.lessons.ch06_sensitivity_and_system_type.workings import SO
from ctlteach.lessons.shared.prompts import n
from ctlteach.models.typeset import significant
from ctlteach.views.scene import Axis, Curve, Scene
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step


def _record(closed: str, size: float, power: int, end: float, top: float) -> Plot:
    """A reference of `size` times t**power, and the closed loop's answer to it."""

    def scene() -> Scene:
        t = np.linspace(0, end, 400)
        curves = [
            Curve(t, size * t**power, "reference", "reference r"),
            Curve(t, size * step_response(f"{closed}/s^{power}", t), "output", "output y"),
        ]
        axes = Axis("Time", "s", 0, end), Axis("r and y", "", 0, top)
        return Scene("A test of the closed loop", *axes, curves, fine=True)

    return Plot(scene)


def read_the_step(draw: Draw) -> Numbers:
    r, share = draw.pick("r", (5, 10, 20, 50)), draw.number("share", 0.4, 0.76, 0.02)
    percent, pace = draw.pick("percent", (1, 2, 4, 5, 10)), draw.number("pace", 1.5, 4, 0.5)
    kp, wanted = share / (1 - share), 100 / percent - 1
    closed = f"{share * pace**2}/(s^2 + {1.1 * pace}s + {pace**2})"
    return Numbers(
        "A pressure regulator with unity feedback answers a step as shown. Find its position "
        "error constant $K_p$. By what factor must the controller's gain be multiplied to bring "
        f"the steady-state error down to {percent} % of the step? The loop stays stable.",
        {"Kp": kp, "factor": wanted / kp},
        tolerance=0.1,
        given={"percent": percent},
        plots=[_record(closed, r, 0, math.ceil(14 / pace), 1.2 * r)],
        hint="Read the final gap as a fraction of the step. What is that fraction, for type 0?",
        working=lambda: [
            f"The reference is {r}, and the output settles at {n(r * share)}. So the steady-state "
            f"error is {n(r * (1 - share))}, and the loop is type 0.",
            Step(
                "The error is the step over $1 + K_p$.",
                rf"1 + K_p = \frac{{{r}}}{{{n(r * (1 - share))}}} {SO} K_p = {n(kp)}",
            ),
            Step(
                f"An error of {percent} % needs $1 + K_p = {n(wanted + 1)}$. The constant $K_p$ is "
                "proportional to the controller's gain, so the factor is",
                rf"\frac{{{n(wanted)}}}{{{n(kp)}}} = {n(wanted / kp)}",
            ),
        ],
        mistakes=[
            Mistake(
                "1/Kp for 1/(1 + Kp)",
                [kp + 1, (wanted + 1) / (kp + 1)],
                "The entry for a step differs from the other two in the table of types.",
            ),
            Mistake(
                "closed-loop DC gain for Kp",
                [share, wanted / share],
                "The plot is of the closed loop, and Kp is the DC gain of L.",
            ),
        ],
    )


def read_the_ramp(draw: Draw) -> Numbers:
    end, slope = draw.pick("end", (1, 2, 2.5)), draw.pick("slope", (2, 4, 8, 10, 20, 40))
    lag = end * draw.number("lag", 0.16, 0.26, 0.01)
    closed = f"1/({0.3 * lag**2}s^2 + {lag}s + 1)"
    return Numbers(
        "A camera platform with unity feedback follows a ramp as shown. Find its steady-state "
        "error, and its velocity error constant $K_v$.",
        {"error": slope * lag, "Kv": 1 / lag},
        tolerance=0.1,
        units={"Kv": "1/s"},
        plots=[_record(closed, slope, 1, end, slope * end)],
        hint="The error is the vertical gap, once it is constant. You need the ramp's slope too.",
        working=lambda: [
            f"At {end:g} s the reference is {n(slope * end)}, so its slope is {slope} per second.",
            f"The output is then {n(slope * (end - lag))}, and runs parallel to the reference. So "
            f"the loop is type 1, and the steady-state error is the gap, {n(slope * lag)}.",
            Step(
                "That error is the slope over $K_v$.",
                rf"K_v = \frac{{{slope}}}{{{n(slope * lag)}}} = {n(1 / lag)}",
            ),
        ],
        mistakes=[
            Mistake(
                "ramp taken as a unit ramp",
                [slope * lag, 1 / (slope * lag)],
                "The table of types is for a ramp of slope 1. What is the slope of this one?",
            ),
            Mistake(
                "horizontal gap for the error",
                [lag, 1 / lag],
                "The error is r - y at one instant, which is the vertical gap.",
            ),
        ],
    )


def gain_for_error(draw: Draw) -> Numbers:
    k, a, b = draw.number("k", 2, 8), draw.number("a", 1, 5), draw.number("b", 6, 15)
    slope = draw.number("slope", 2, 6)
    most = significant(slope * draw.number("ease", 1.6, 4, 0.2) / (a + b), 2)
    low, high = slope * a * b / (k * most), (a + b) * a * b / k
    return Numbers(
        rf"A unity feedback loop has $L = \dfrac{{{k}K}}{{s(s + {a})(s + {b})}}$. It must be "
        f"stable, and follow $r = {slope}t$ with a steady-state error of at most {most:g}. Find "
        "the two ends of the range of $K$ that will do.",
        {"lowest": low, "highest": high},
        given={"k": k, "a": a, "b": b, "slope": slope, "most": most},
        hint="The error sets one end, and stability sets the other.",
        working=lambda: [
            Step(
                "The loop is type 1. Cover up the integrator, and put $s = 0$.",
                rf"K_v = \frac{{{k}K}}{{{a * b}}}",
            ),
            Step(
                f"The input is {slope} unit ramps, so the error is ${slope}/K_v$.",
                rf"\frac{{{slope} \times {a * b}}}{{{k}K}} \le {most:g} {SO} K \ge {n(low)}",
            ),
            Step(
                f"The characteristic polynomial is ${tex.poly([1, a + b, a * b, 0])} + {k}K$. "
                "Use the rule for cubics.",
                rf"{a + b} \times {a * b} > {k}K {SO} K < {n(high)}",
            ),
        ],
        mistakes=[
            Mistake(
                "ramp taken as a unit ramp",
                [low / slope, high],
                "The table of types is for a ramp of slope 1.",
            ),
            Mistake(
                "plant gain left out",
                [k * low, k * high],
                "K is multiplied by another number in the numerator of L.",
            ),
        ],
    )


def disturbance_errors(draw: Draw) -> Numbers:
    k, a, kp = draw.number("k", 2, 9), draw.number("a", 3, 9), draw.number("kp", 3, 12)
    ki, size = draw.number("ki", 2, 8), draw.number("size", 2, 9)
    slope = draw.number("slope", 0.2, 0.9, 0.1)
    second, third = tex.poly([1, a, k * kp]), tex.poly([1, a, k * kp, k * ki])
    return Numbers(
        rf"A hoist $G = \dfrac{{{k}}}{{s(s + {a})}}$ is in a unity feedback loop with $r = 0$. A "
        "disturbance $w$ is added to its input. Find the steady-state error $r - y$, with its "
        f"sign, for the step $w = {size}$ under $C = {kp}$, and for the ramp $w = {slope:g}t$ "
        f"under $C = {kp} + {ki}/s$.",
        {"step": -size / kp, "ramp": -slope / ki},
        given={"kp": kp, "ki": ki, "size": size, "slope": slope},
        hint="Form E/W = -G/(1 + CG), check that it is stable, and use the final value theorem.",
        working=lambda: [
            Step(
                f"With the plain gain, multiply top and bottom by $s(s + {a})$. This is stable.",
                rf"\frac{{E}}{{W}} = \frac{{-G}}{{1 + CG}} = \frac{{-{k}}}{{{second}}}",
            ),
            Step(
                rf"Multiply by $sW = {size}$, and let $s \to 0$.",
                rf"e_{{ss}} = \frac{{-{k} \times {size}}}{{{k * kp}}} = {n(-size / kp)}",
            ),
            Step(
                f"With the integrator, multiply top and bottom by $s^2(s + {a})$. This is stable "
                rf"too, since ${a} \times {k * kp} > {k * ki}$.",
                rf"\frac{{E}}{{W}} = \frac{{-{k}s}}{{{third}}}",
            ),
            Step(
                rf"Multiply by $sW = {slope:g}/s$, and let $s \to 0$.",
                rf"e_{{ss}} = \frac{{-{k} \times {slope:g}}}{{{k * ki}}} = {n(-slope / ki)}",
            ),
        ],
        mistakes=[
            Mistake(
                "plant integrator credited against a disturbance",
                [0, 0],
                "Only the integrators ahead of the disturbance count. Which are those?",
                when=lambda answer: 0 in map(float, answer),
            ),
            Mistake(
                "sign of the error",
                [size / kp, slope / ki],
                "A positive disturbance raises y. What does that do to r - y?",
            ),
        ],
    )
