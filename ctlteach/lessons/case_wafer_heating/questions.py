"""Exercises for the case study of heating a wafer."""

from typing import Any

import numpy as np

from ctlteach import lessons
from ctlteach.grading import Assignment, Criteria, Draw, Line, Mistake, Number, Numbers
from ctlteach.grading.question import line_for
from ctlteach.lessons.case_wafer_heating.wafer import Chamber
from ctlteach.lessons.shared.prompts import coeff, n, offer
from ctlteach.models.typeset import number, significant
from ctlteach.working.steps import Step

sheet = Assignment("wafer_heating")
_MOST_KP = 5


@sheet.question(points=1)
def ramp_lag(draw: Draw) -> Number:
    b, a = draw.number("b", 0.3, 0.9, 0.05), draw.number("a", 0.03, 0.09, 0.005)
    kp, rate = draw.number("kp", 1, 4, 0.2), draw.number("rate", 1.5, 6, 0.5)
    return Number(
        rf"A wafer is ${b:g}/(s + {a:g})$, in °C per unit of power, under the controller "
        rf"${coeff(kp)}\,(s + {a:g})/s$. How far does it trail a long ramp of {rate:g} °C/s?",
        rate / (kp * b),
        unit="°C",
        given={"b": b, "a": a, "kp": kp, "rate": rate},
        hint="Find the velocity constant of the loop.",
        mistakes=[
            Mistake("seconds for degrees", 1 / (kp * b), "That is a time. How steep is the ramp?"),
            Mistake(
                "kp for ki",
                rate * a / (kp * b),
                "Multiply the controller out: what is its integral gain?",
            ),
        ],
    )


@sheet.question(points=2)
def lamp(draw: Draw) -> Numbers:
    power, a = draw.number("power", 2, 8, 0.1), draw.number("a", 0.03, 0.09, 0.002)
    hot = draw.number("hot", 20, 60)
    return Numbers(
        rf"A lamp gives the power $P = V^{{1.6}}$. What voltage gives $P = {power:g}$? The plate "
        rf"obeys $\dot T = -{a:g}\,T + 0.5\,P$, with $T$ above ambient. What is the fastest that "
        rf"any controller can cool it at $T = {hot}$ °C? Give that rate as a positive "
        "number of °C/s.",
        {"voltage": power**0.625, "rate": a * hot},
        units={"voltage": "V", "rate": "°C/s"},
        given={"power": power, "a": a, "hot": hot},
        hint="Invert the lamp's law. Then ask what the least possible power is.",
        mistakes=[
            Mistake(
                "law in place of inverse",
                [power**1.6, a * hot],
                "You are given the power and want the voltage.",
            )
        ],
    )


@sheet.question(points=4)
def recipe(draw: Draw) -> Criteria:
    s1, s2, s3 = (draw.number(f"lamp {k}", 0.76, 1, 0.02) for k in (1, 2, 3))
    rate, top = draw.number("rate", 0.5, 1, 0.05), draw.number("top", 15, 24)
    chamber = Chamber((s1, s2, s3), rate, top)
    limits: dict[str, Any] = {
        name: round(share * rate, 3)
        for name, share in (("spread", 0.5), ("lag", 0.7), ("overshoot", 0.1))
    }

    def measure(kp: float, ki: float, w1: float, w3: float) -> list[Line]:
        if max(kp, ki, w1, w3) > 1000:
            raise ValueError("No gain or share may be above 1000. Try values near 1 first.")
        bake = chamber.bake(kp, ki, (w1, 1, w3))
        return [
            Line("A stable closed loop", "yes" if bake.stable else "no", bake.stable, True),
            Line(f"kp ≤ {_MOST_KP}", number(kp), kp <= _MOST_KP, True),
            Line("Follows within 5 °C", number(bake.lag, "°C", 3), bake.lag <= 5, True),
            *map(line_for, bake.check(**limits)),
        ]

    def working() -> list[Step]:
        shares = np.linalg.solve(chamber.B, -chamber.A @ np.ones(3))
        w1, _, w3 = (significant(share, 4) for share in shares / shares[1])
        b = significant(chamber.B[1] @ [w1, 1, w3], 4)
        kp = significant(1.65 / b, 3)
        ki = significant(0.05 * kp, 3)
        return [
            Step(
                r"Equal zones in the steady state need $Bw = -A\mathbf{1}$. Solve that, and scale "
                "the shares so that the middle one is 1.",
                rf"w_1 = {n(w1)}, \quad w_3 = {n(w3)}",
            ),
            Step(
                f"The middle zone is then about $b/(s + 0.05)$, where $b = {n(b)}$ is the middle "
                "entry of $Bw$. Put the controller's zero on that pole. The lag is the rate over "
                "$k_P b$, and may be 0.7 s times the rate, so $k_P b = 1.65$ leaves a little room.",
                rf"k_P = 1.65/{n(b)} = {n(kp)}, \quad k_I = 0.05\,k_P = {n(ki)}",
            ),
            Step(
                "One design is",
                rf"k_P = {n(kp)}, \quad k_I = {n(ki)}, \quad w_1 = {n(w1)}, \quad w_3 = {n(w3)}",
                values={"answer": [kp, ki, w1, w3]},
            ),
        ]

    return Criteria(
        f"The rig's lamps have aged to {s1:g}, {s2:g} and {s3:g} of their strength, which scales "
        f"the columns of $B$; `q.chamber.A` and `q.chamber.B` are your matrices. The recipe ramps "
        f"at {rate:g} °C/s to {top} °C and soaks for 50 s. The law $k_P + k_I/s$ acts on the "
        "middle zone's error, and the lamps get $w_1 u$, $u$ and $w_3 u$, with the case study's "
        f"sampling and power limits. Sensor noise demands $k_P \\le {_MOST_KP}$. During the ramp "
        "and the soak:\n\n"
        f"- the hottest and coldest zones differ by at most {limits['spread']:g} °C;\n"
        f"- the middle zone trails the recipe by at most {limits['lag']:g} °C;\n"
        f"- it passes the soak temperature by at most {limits['overshoot']:g} °C.",
        ["kp", "ki", "w1", "w3"],
        measure,
        given={"chamber": chamber},
        hint="Choose the shares first, from a steady state with equal zones. Then tune the loop.",
        tool=offer(lambda: lessons.wafer_heating_explorer, chamber=chamber, **limits),
        working=working,
        mistakes=[
            Mistake(
                "lamps left tied",
                [1, 0.05, 1, 1],
                "With equal shares no gain can even out the zones.",
                when=lambda answer: answer[2] == answer[3] == 1,
            ),
            Mistake(
                "integrator too eager",
                [3, 1.5, 1.2, 1.4],
                "Your controller's zero is far beyond the plate's slow pole, so the integrator "
                "is still full when the ramp ends.",
                when=lambda answer: answer[1] > 0.12 * answer[0],
            ),
        ],
    )
