"""Exercises for the case study of the yaw damper."""

import math

from ctlteach import lessons
from ctlteach.grading import Assignment, Criteria, Draw, Line, Mistake, Number, Numbers
from ctlteach.grading.question import line_for
from ctlteach.lessons.shared.flight import YawDamper
from ctlteach.lessons.shared.prompts import coeff, n, offer
from ctlteach.models.typeset import significant
from ctlteach.working.steps import Step

sheet = Assignment("yaw_damper")


@sheet.question(points=2)
def rate_gain(draw: Draw) -> Number:
    fin, drag = draw.number("fin", 0.5, 4, 0.1), draw.number("drag", 0.1, 0.3, 0.01)
    rudder = draw.number("rudder", 0.3, 2, 0.05)
    gain = (math.sqrt(fin) - drag) / rudder
    return Number(
        rf"A simple model of a Dutch roll is $\dot\beta = -r$ and $\dot r = {coeff(fin)}\beta - "
        rf"{drag:g}r - {coeff(rudder)}\delta$. Which $K$ in the law $\delta = Kr$ gives a damping "
        "ratio of 0.5?",
        gain,
        unit="seconds",
        given={"fin": fin, "drag": drag, "rudder": rudder},
        hint="Substitute the law, and eliminate r to get one second-order equation.",
        mistakes=[
            Mistake("sign of the feedback", -gain, "Which way does positive rudder turn the nose?"),
            Mistake(
                "own damping left out",
                math.sqrt(fin) / rudder,
                "The aircraft supplies some of the damping itself.",
            ),
        ],
    )


@sheet.question(points=2)
def washout(draw: Draw) -> Numbers:
    tau, w = draw.number("tau", 0.8, 3, 0.1), draw.number("w", 0.5, 1.6, 0.05)
    lead = math.atan2(1, w * tau)
    return Numbers(
        rf"A washout $s/(s + 1/\tau)$ has $\tau = {tau:g}$ s. Find its magnitude, as a ratio, "
        f"and its phase, in degrees, at a Dutch roll of {w:g} rad/s.",
        {"gain": math.cos(lead), "phase": math.degrees(lead)},
        units={"phase": "°"},
        given={"tau": tau, "w": w},
        hint="Put s = jω. The numerator has a phase of its own.",
        mistakes=[
            Mistake(
                "lag for lead",
                [math.cos(lead), -math.degrees(lead)],
                "Does a high-pass filter lead or lag?",
            ),
            Mistake(
                "low-pass filter",
                [math.sin(lead), math.degrees(lead) - 90],
                "Those belong to a low-pass filter. The washout has s on top.",
            ),
        ],
    )


@sheet.question(points=6)
def damper(draw: Draw) -> Criteria:
    pace, power = draw.number("pace", 1.2, 3, 0.1), draw.number("power", 0.4, 1.6, 0.05)
    zeta = draw.number("zeta", 0.24, 0.36, 0.01)
    kept, seconds = round(120 - 220 * zeta), round(30 / pace)

    def measure(gain: float, tau: float) -> list[Line]:
        design = YawDamper(gain, tau, pace, power)
        helps = design.loop.report.stable and design.least_damping >= 0.1
        lines = [
            Line("Stable, with a damping of 0.1 or more", "yes" if helps else "no", helps, True)
        ]
        return lines + [line_for(outcome) for outcome in design.check(zeta, kept, seconds)]

    def working() -> list[Step]:
        gains = [significant(k / 20 / (pace * power), 4) for k in range(24, 52)]
        taus = [significant(tau / pace, 4) for tau in range(3, 9)]
        candidates = []
        for tau in taus:
            locus = (YawDamper(gain, tau, pace, power) for gain in gains)
            if enough := next((design for design in locus if design.least_damping >= zeta), None):
                candidates.append(enough)
        best = max(candidates, key=lambda design: design.turn_kept(seconds))
        return [
            Step(
                "Scale the 747's useful range. Times are shorter by the pace, and gains smaller by "
                rf"the pace and the rudder's power. So try $\tau$ from {taus[0]:.3g} to "
                f"{taus[-1]:.3g} s, and $K$ from {gains[0]:.3g} to {gains[-1]:.3g} s."
            ),
            Step(
                r"For each $\tau$, go along the locus until the damping ratio passes "
                f"{zeta:g}, since more gain only costs turn rate. The best of these designs has a "
                f"damping ratio of {best.least_damping:.3g} and keeps "
                f"{best.turn_kept(seconds):.3g} % of the turn."
            ),
            Step(
                rf"One design is $K = {n(best.gain)}$ s and $\tau = {n(best.tau)}$ s.",
                values={"answer": [best.gain, best.tau]},
            ),
        ]

    return Criteria(
        f"A small jet has the 747's shape. Its motions are {pace:g} times as quick, and on top of "
        f"that its rudder's effect is scaled by {power:g}: it is `airliner_lateral({pace:g}, "
        rf"{power:g})`. Its servo is ${10 * pace:g}/(s + {10 * pace:g})$. The damper adds "
        r"$K\,s/(s + 1/\tau)$ times the yaw rate to the pilot's rudder command. Choose $K$ and "
        "$\\tau$, both in seconds, so that:\n\n"
        f"- every closed-loop pole has a damping ratio of at least {zeta:g};\n"
        f"- {seconds} s after a step of rudder from the pilot, the yaw rate is at least {kept} % "
        "of what it would be with no damper.",
        ["K", "tau"],
        measure,
        given={"pace": pace, "power": power, "zeta": zeta, "kept": kept, "seconds": seconds},
        tool=offer(
            lambda: lessons.yaw_damper_explorer,
            pace=pace,
            power=power,
            zeta=zeta,
            kept=kept,
            seconds=seconds,
            gain=0.8 / (pace * power),
        ),
        hint="Both K and tau cost turn rate. For each tau, use the least gain that damps enough.",
        working=working,
        mistakes=[
            Mistake(
                "sign of the feedback",
                [-2 / (pace * power), 4 / pace],
                "Your rudder helps the yaw along. Look at the sign of the plant's gain.",
                when=lambda answer: answer[0] < 0,
            ),
            Mistake(
                "washout blocks the mode",
                [2 / (pace * power), 0.5 / pace],
                "Compare the washout's break frequency, 1/tau, with that of the Dutch roll.",
                when=lambda answer: answer[1] * pace < 1.2,
            ),
        ],
    )
