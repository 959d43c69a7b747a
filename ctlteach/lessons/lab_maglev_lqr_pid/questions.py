"""Exercises for the lab on tuning a PID controller through LQR."""

import math

from ctlteach import lessons
from ctlteach.analysis.closed_loop import Loop
from ctlteach.design.lqr_pid import lqr_pid
from ctlteach.grading import (
    Assignment,
    Criteria,
    Draw,
    Line,
    Mistake,
    Number,
    Numbers,
    at_least,
    at_most,
)
from ctlteach.lessons.lab_maglev_lqr_pid.rig import Rig
from ctlteach.lessons.lab_maglev_lqr_pid.tracking import edges
from ctlteach.lessons.shared.prompts import coeff, n, offer
from ctlteach.models.systems import system
from ctlteach.models.typeset import significant
from ctlteach.working.steps import Step

sheet = Assignment("maglev_lqr_pid")


@sheet.question(points=2)
def linear_model(draw: Draw) -> Numbers:
    grams, mm = draw.number("grams", 40, 90), draw.number("mm", 4, 9, 0.1)
    rig = Rig(mass=grams / 1000, gap=mm / 1000)
    current, K, pole = rig.current, -2 * 9.81 / rig.current, math.sqrt(2 * 9.81 / rig.gap)
    return Numbers(
        rf"A ball of {grams} g is to hang {mm:g} mm below the magnet, with $K_m = 6.5308 \times "
        r"10^{-5}$ N m²/A², $g = 9.81$ m/s² and $\ddot x = g - K_m I^2/(2Mx^2)$. Find the holding "
        "current $I_0$ (A), and $K$ (m/(A s²), with its sign) and $p > 0$ (rad/s) in the linear "
        "model $K/(s^2 - p^2)$ from current to gap.",
        {"I0": current, "K": K, "p": pole},
        units={"I0": "A", "K": "m/(A s²)", "p": "rad/s"},
        given={"grams": grams, "mm": mm},
        hint="Convert to SI units, set the acceleration to zero, then take both derivatives.",
        mistakes=[
            Mistake(
                "gap left in millimetres",
                [current, K, pole / math.sqrt(1000)],
                "Check that the lengths in g and in the gap have the same unit.",
            ),
            Mistake(
                "sign of the plant gain",
                [current, -K, pole],
                "Does more current make the gap larger or smaller?",
            ),
        ],
    )


@sheet.question(points=2)
def gains(draw: Draw) -> Numbers:
    K, a1, a0 = draw.number("K", 2, 12, 0.5), draw.number("a1", 1, 4, 0.5), draw.number("a0", 3, 12)
    zeta, wn = draw.number("zeta", 0.6, 0.9, 0.05), draw.number("wn", 4, 9, 0.5)
    m = draw.number("m", 2, 8)
    found = lqr_pid(system([K], [1, a1, -a0]), zeta=zeta, wn=wn, m=m)
    return Numbers(
        rf"Find the gains of $k_P + k_I/s + k_D s$ that give $\dfrac{{{K:g}}}{{s^2 + {coeff(a1)}s "
        rf"- {a0}}}$ a closed-loop pair with $\zeta = {zeta:g}$ and $\omega_n = {wn:g}$ rad/s, and "
        rf"a third pole at $-{m}\zeta\omega_n$.",
        {"kp": found.kp, "ki": found.ki, "kd": found.kd},
        given={"K": K, "a1": a1, "a0": -a0, "zeta": zeta, "wn": wn, "m": m},
        hint="Multiply out the wanted cubic, and match it with the closed loop's term by term.",
        mistakes=[
            Mistake(
                "sign of a0",
                [found.kp - 2 * a0 / K, found.ki, found.kd],
                "The plant's constant term is negative. Does that help kP or hinder it?",
            ),
            Mistake(
                "left out the plant's own terms",
                [found.kp - a0 / K, found.ki, found.kd + a1 / K],
                "The plant's denominator supplies part of two coefficients.",
            ),
        ],
    )


@sheet.question(points=2)
def slowest_optimal(draw: Draw) -> Number:
    p, zeta = draw.number("p", 20, 90), draw.number("zeta", 0.75, 1.2, 0.05)
    m = draw.number("m", 1, 9, 0.5)
    span = lqr_pid(system([1], [1, 0, -p * p]), zeta=zeta, wn=p, m=m).optimal_wn
    least = span[0] if span else math.inf
    return Number(
        rf"A levitator is $K/(s^2 - {p}^2)$. With $\zeta = {zeta:g}$ and $m = {m:g}$, what is the "
        r"least $\omega_n$ at which no entry of the diagonal $Q$ is negative?",
        least,
        unit="rad/s",
        given={"p": p, "zeta": zeta, "m": m},
        hint="Write the condition on Q2 and the one on Q3. Both must hold.",
        mistakes=[
            Mistake(
                "checked only Q3",
                p * math.sqrt(2 / (zeta**2 * (m * m + 4) - 2)),
                "At your frequency one weight is zero. Work out the other two.",
            ),
            Mistake("square root for fourth root", least**2, "Check the power of ωn in Q2."),
        ],
    )


@sheet.question(points=4)
def heavy_ball(draw: Draw) -> Criteria:
    grams, mm = draw.number("grams", 45, 75), draw.number("mm", 5, 8, 0.1)
    rig = Rig(mass=grams / 1000, gap=mm / 1000, extra_mass=0.1)
    settling = significant(0.044 * math.sqrt(mm), 2)

    def measure(zeta: float, wn: float, m: float, b: float) -> list[Line]:
        found = lqr_pid(rig.plant, zeta=zeta, wn=wn, m=m)
        report = Loop(rig.plant, found.controller, rig.lags).report
        stable = Line("A stable linear loop, with the lags", report.verdict, report.stable, True)
        timed = edges(rig, found, b) if report.stable else None
        held = Line(
            "The ball stays clear of the stops", "yes" if timed else "no", bool(timed), True
        )
        if not timed:
            return [stable, held] if report.stable else [stable]
        return [
            stable,
            held,
            Line("No negative weight", found.certificate, found.optimal),
            at_least("Phase margin", report.phase_margin, 35, "°"),
            at_most("Overshoot", max(edge.overshoot_pct for edge in timed), 5, "%"),
            at_most("Settling time", max(edge.settling_time for edge in timed), settling, "s"),
        ]

    def working() -> list[Step]:
        p = math.sqrt(2 * 9.81 / rig.gap)
        wn = significant(0.72 * p, 3)
        return [
            Step(
                "Find the unstable pole from the gap, in metres.",
                rf"p = \sqrt{{2g/x_0}} = \sqrt{{19.62/{n(rig.gap)}}} = {n(p)}\ \text{{rad/s}}",
            ),
            Step(
                r"With $\zeta = 0.8$ and $m = 3$, $Q \ge 0$ needs $\omega_n \ge 0.70p$. More "
                "speed costs phase margin, so stay just above that.",
                rf"\omega_n = 0.72 \times {n(p)} = {n(wn)}\ \text{{rad/s}}",
            ),
            Step(
                "Lower the set-point weight, which moves the zero to the left, until the overshoot "
                "has nearly gone. One design is",
                rf"\zeta = 0.8, \quad \omega_n = {n(wn)}\ \text{{rad/s}}, "
                r"\quad m = 3, \quad b = 0.45",
                values={"answer": [0.8, wn, 3, 0.45]},
            ),
        ]

    return Criteria(
        rf"The lab's rig is set up for a ball of {grams} g at {mm:g} mm, but the ball that it gets "
        r"is 10 % heavier. The supply is ±24 V. Choose $\zeta$, $\omega_n$ (rad/s), $m$ and the "
        "set-point weight $b$ so that:\n\n"
        "- $Q \\ge 0$;\n"
        "- the nominal linear loop, with its two lags, has a phase margin of at least 35°;\n"
        "- a 2 mm step either way, on the nonlinear rig, overshoots by at most 5 %;\n"
        f"- both steps settle within {settling:g} s (2 % band).",
        ["zeta", "wn", "m", "b"],
        measure,
        given={"rig": rig, "grams": grams, "mm": mm},
        hint="Take ωn just high enough for Q ≥ 0, with no slow third pole. Then tune b alone.",
        tool=offer(
            lambda: lessons.maglev_lqr_pid_explorer,
            rig=rig,
            overshoot_pct=5,
            settling_time=settling,
        ),
        working=working,
        mistakes=[
            Mistake(
                "full set-point weight",
                [0.8, 102 / math.sqrt(mm), 3, 1],
                "The overshoot comes from a zero. Which setting moves it and leaves the poles?",
                when=lambda answer: answer[3] >= 0.9 and answer[2] >= 1,
            )
        ],
    )
