"""Exercises for the case study of a disk drive's head."""

import math

from ctlteach import lessons
from ctlteach.grading import Assignment, Criteria, Draw, Line, Mistake, Number
from ctlteach.grading.question import line_for
from ctlteach.lessons.case_disk_head.disk_servo import Arm
from ctlteach.lessons.shared.prompts import n, offer
from ctlteach.models.typeset import number, significant
from ctlteach.working.steps import Step

sheet = Assignment("disk_head")


def _lead_limit(w1: float, zeta: float, ratio: float, margin: float = 4) -> float:
    return w1 * math.sqrt(2 * zeta / (margin * math.sqrt(ratio)))


@sheet.question(points=2)
def ceiling(draw: Draw) -> Number:
    f, zeta = draw.number("f", 2, 9, 0.1), draw.number("zeta", 0.02, 0.06, 0.005)
    ratio, margin = draw.number("ratio", 6, 16), draw.number("margin", 3, 6)
    wc = _lead_limit(2 * math.pi * f, zeta, ratio, margin)
    return Number(
        rf"An arm resonates at {f:g} kHz with $\zeta = {zeta:g}$. A lead, whose pole is {ratio} "
        "times its zero, is centred on the crossover. Take the lead to have reached its "
        r"high-frequency gain at the resonance, and the peak to stand $1/(2\zeta)$ times above the "
        rf"rigid arm's magnitude. What crossover leaves the peak of $|L|$ at $1/{margin}$?",
        wc,
        unit="rad/ms",
        tolerance=0.02,
        given={"f": f, "zeta": zeta, "ratio": ratio, "margin": margin},
        hint="Up to the resonance the arm's magnitude falls, and the lead's rises. By how much?",
        mistakes=[
            Mistake("kHz for rad/ms", wc / (2 * math.pi), "One cycle is not one radian."),
            Mistake(
                "whole ratio above crossover",
                _lead_limit(2 * math.pi * f, zeta, ratio**2, margin),
                "Part of the lead's rise in magnitude comes below the crossover.",
            ),
            Mistake(
                "lead left out",
                _lead_limit(2 * math.pi * f, zeta, 1, margin),
                "The lead's magnitude goes on rising above the crossover.",
            ),
        ],
    )


@sheet.question(points=4)
def servo(draw: Draw) -> Criteria:
    f, zeta = draw.number("f", 1.5, 9, 0.1), draw.number("zeta", 0.03, 0.055, 0.005)
    arm = Arm(2 * math.pi * f, zeta)
    crossover = significant(1.35 * _lead_limit(arm.w1, zeta, 10), 3)

    def measure(wc: float, ratio: float, wf: float, zf: float) -> list[Line]:
        sensible = all(1e-3 < w / arm.w1 < 100 for w in (wc, wf))
        if not (sensible and 1 <= ratio <= 100 and 0.001 <= zf <= 10):
            raise ValueError(
                "Give wc and wf in rad/ms, between 0.001 and 100 times the resonance; a ratio "
                "from 1 to 100; and zf from 0.001 to 10."
            )
        loop = arm.loop(wc, ratio, wf, zf)
        return [
            Line("A stable closed loop", loop.report.verdict, loop.report.stable, True),
            Line("At least half the crossover", number(wc, "rad/ms"), 2 * wc >= crossover, True),
            *map(line_for, arm.check(loop, crossover)),
        ]

    def working() -> list[Step]:
        wc, wf = significant(1.005 * crossover, 4), significant(0.55 * arm.w1, 4)
        return [
            Step(
                f"Cross over just above the limit, at ${n(wc)}$ rad/ms, since any more costs "
                "margin. A lead whose pole is 16 times its zero gives 62° there."
            ),
            Step(
                rf"The resonance is at $\omega_1 = 2\pi \times {f:g} = {n(arm.w1)}$ rad/ms. "
                rf"A filter at $0.55\,\omega_1 = {n(wf)}$ rad/ms with $\zeta_f = 0.38$ "
                "divides its peak by 2.7. At the crossover it lags by about "
                r"$2\zeta_f\omega_c/\omega_f$ radians, or "
                f"{math.degrees(0.76 * wc / wf):.0f}°."
            ),
            Step(
                f"One design is `wc` = {wc:g} rad/ms, `ratio` = 16, `wf` = {wf:g} rad/ms and "
                "`zf` = 0.38.",
                values={"answer": [wc, 16, wf, 0.38]},
            ),
        ]

    return Criteria(
        rf"Your arm has the case study's model, with its resonance $\omega_1$ at {f:g} kHz and "
        rf"$\zeta = {zeta:g}$. Design a lead centred on the crossover `wc`, with its pole `ratio` "
        "times its zero, and a second-order filter of frequency `wf` and damping `zf`. The gain "
        r"is set for you so that $|L| = 1$ at `wc`. Frequencies are in rad/ms. You need:"
        f"\n\n- a crossover of at least {crossover:g} rad/ms;\n"
        "- a phase margin of at least 50° and a gain margin of at least 2;\n"
        r"- $|L| \le 0.25$ from $0.8\,\omega_1$ to $1.2\,\omega_1$.",
        ["wc", "ratio", "wf", "zf"],
        measure,
        given={"f": f, "zeta": zeta, "crossover": crossover},
        hint="Set the filter to hold the resonance down, then buy back its lag with more lead.",
        tool=offer(
            lambda: lessons.disk_head_explorer,
            w1=arm.w1,
            zeta=zeta,
            crossover=crossover,
            wc=0.6 * crossover,
        ),
        working=working,
        mistakes=[
            Mistake(
                "filter on the resonance",
                [crossover, 10, arm.w1, 0.3],
                "A low-pass filter does its work above its break frequency. Where is yours?",
                when=lambda answer: answer[2] > 0.8 * arm.w1,
            )
        ],
    )
