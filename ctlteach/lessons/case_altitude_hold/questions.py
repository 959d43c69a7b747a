"""Exercises for the case study of altitude hold."""

import math

from ctlteach import lessons
from ctlteach.grading import Assignment, Criteria, Draw, Line, Mistake, Number
from ctlteach.grading.question import line_for
from ctlteach.lessons.shared.flight import TRIM_ERROR, AltitudeHold
from ctlteach.lessons.shared.prompts import coeff, n, offer
from ctlteach.models.typeset import significant
from ctlteach.working.steps import Step

sheet = Assignment("altitude_hold")


@sheet.question(points=2)
def short_period(draw: Draw) -> Number:
    lift, drag = draw.number("lift", 0.5, 1.2, 0.05), draw.number("drag", 0.4, 1, 0.05)
    speed, tail = draw.number("speed", 500, 850, 10), draw.number("tail", 0.004, 0.012, 0.0005)
    kq = draw.number("kq", 0.2, 1.2, 0.05)

    def zeta(rate: float, product: float) -> float:
        return (lift + rate) / (2 * math.sqrt(product + speed * tail))

    rate = drag + 2 * kq
    return Number(
        rf"A short-period model is $\dot w = -{coeff(lift)}w + {speed}q$ and $\dot q = -{tail:g}w "
        rf"- {coeff(drag)}q - 2\delta$. What is its damping ratio under the law $\delta = "
        f"{coeff(kq)}q$?",
        zeta(rate, lift * rate),
        given={"lift": lift, "drag": drag, "speed": speed, "tail": tail, "kq": kq},
        hint="Substitute the law, and compare det(sI - A) with the standard quadratic.",
        mistakes=[
            Mistake(
                "frequency taken as fixed",
                zeta(rate, lift * drag),
                "The feedback changes the constant term of the quadratic too.",
            ),
            Mistake(
                "factor of two", 2 * zeta(rate, lift * rate), "The middle coefficient is 2 ζ ωn."
            ),
        ],
    )


@sheet.question(points=1)
def trim(draw: Draw) -> Number:
    offset, error = draw.number("offset", 0.5, 3, 0.1), draw.number("error", 15, 80)
    return Number(
        rf"Under the lesson's control law, a trim error of {offset:g}° must leave a steady-state "
        f"altitude error of no more than {error} ft. What is the least $k_h$?",
        math.radians(offset) / error,
        unit="rad/ft",
        given={"offset": offset, "error": error},
        hint="In level flight, which terms of the law are not zero?",
        mistakes=[Mistake("degrees for radians", offset / error, "Check the unit of the gain.")],
    )


@sheet.question(points=7)
def autopilot(draw: Draw) -> Criteria:
    pace, power = draw.number("pace", 1.1, 2, 0.05), draw.number("power", 0.5, 1.6, 0.05)
    settling, held, delay = (
        significant(limit, 2) for limit in (18 / pace, 42 * power / pace**2, 0.2 / pace)
    )
    example = AltitudeHold(2 / (pace * power), 4 / power, 0, 0.004 * pace**2 / power, pace, power)

    def measure(kq: float, ktheta: float, kv: float, kh: float) -> list[Line]:
        design = AltitudeHold(kq, ktheta, kv, kh, pace, power)
        report = design.loop.report
        lines = [Line("A stable closed loop", report.verdict, report.stable, True)]
        if not report.stable:
            return lines
        outcomes = design.check(settling, held, delay)
        if (outcomes[3].measured or 0) > 10 * held or (report.delay_margin or 0) < delay / 20:
            lines.append(Line("Gains of a useful size", "far off", False, True))
        return lines + [line_for(outcome) for outcome in outcomes]

    def working() -> list[Step]:
        offset = math.radians(TRIM_ERROR)
        kq, ktheta, kh = (
            significant(x, 3) for x in (2.2 / (pace * power), 4 / power, 1.05 * offset / held)
        )
        return [
            Step(
                "Take $k_h$ from the trim error, in radians, with 5 % to spare. More would only "
                "roughen the ride.",
                rf"k_h = 1.05 \times \frac{{{n(offset)}}}{{{held:g}}} = {n(kh)}",
            ),
            Step(
                r"On the 747, $k_\theta = 4$ and $k_q = 2.2$ settle soon enough without $k_v$. "
                "Divide both by the elevator's power, and $k_q$, a time, by the pace as well.",
                rf"k_q = \frac{{2.2}}{{{pace:g} \times {power:g}}} = {n(kq)}, \quad "
                rf"k_\theta = \frac{{4}}{{{power:g}}} = {n(ktheta)}",
            ),
            Step(
                "One design is",
                rf"k_q = {n(kq)}, \quad k_\theta = {n(ktheta)}, \quad k_v = 0, \quad k_h = {n(kh)}",
                values={"answer": [kq, ktheta, 0, kh]},
            ),
        ]

    return Criteria(
        f"A smaller aircraft has the 747's shape. Its motions are {pace:g} times as quick, and on "
        f"top of that its elevator's effect is scaled by {power:g}: its model is "
        f"`airliner_longitudinal({pace:g}, {power:g})`. Using rad, ft and s, choose the gains "
        r"of $\delta = k_q q + k_\theta \theta + k_v \dot h + k_h (h - h_\text{cmd})$ so that:"
        "\n\n- every closed-loop pole has a damping ratio of at least 0.5;\n"
        f"- a commanded climb of {example.climb} ft settles to within 5 % in {settling:g} s;\n"
        "- that climb causes at most 0.25 g of vertical acceleration;\n"
        f"- a trim error of {TRIM_ERROR}° leaves a steady-state error of at most {held:g} ft;\n"
        f"- the loop bears {delay:g} s of delay at the elevator.",
        ["kq", "ktheta", "kv", "kh"],
        measure,
        given={"pace": pace, "power": power, "held": held},
        tool=offer(
            lambda: lessons.altitude_hold_explorer,
            pace=pace,
            power=power,
            settling=settling,
            held=held,
            delay=delay,
        ),
        hint="Get kh from the trim error. Then tune the inner loops for the settling and the ride.",
        working=working,
        mistakes=[
            Mistake(
                "sign of the feedback",
                [-example.kq, -example.ktheta, 0, -example.kh],
                "Positive elevator lowers the nose. Which way should it move when you are high?",
                when=lambda answer: answer[3] < 0,
            ),
            Mistake(
                "outer gain too high",
                [example.kq, example.ktheta, 0, example.kh],
                "You hold altitude far more tightly than asked, and the passengers pay for it.",
                when=lambda answer: answer[3] * held > 2.5 * math.radians(TRIM_ERROR),
            ),
        ],
    )
