"""Exercises for lesson 04: poles, zeros and the step response."""

import math

from ctlteach import lessons
from ctlteach.analysis.second_order import RISE_FACTOR, damping_for_overshoot
from ctlteach.analysis.specs import Specs
from ctlteach.analysis.step import step_report
from ctlteach.grading import (
    Assignment,
    Choice,
    Criteria,
    Draw,
    Line,
    Mistake,
    Numbers,
    Roots,
    TimeFunction,
    at_most,
)
from ctlteach.lessons.ch04_poles_zeros_and_step_response import second_edition, workings
from ctlteach.lessons.shared.prompts import offer, over
from ctlteach.models.systems import system
from ctlteach.models.typeset import significant

sheet = Assignment("04_poles_zeros_and_step_response")

_OTHER_BAND = "That settling time belongs to a 2 % band. This course uses 1 %."


@sheet.question(points=1)
def thermometer(draw: Draw) -> Numbers:
    a, b = draw.number("a", 6, 90), draw.number("b", 1.5, 5, 0.5)
    tau = a / b
    return Numbers(
        rf"A thermometer has $G(s) = \dfrac{{{b:g}}}{{{a}s + {b:g}}}$. Find its rise time "
        "(10 to 90 %) and its settling time (1 % band), in seconds.",
        {"rise time": tau * math.log(9), "settling time": tau * math.log(100)},
        given={"a": a, "b": b},
        units={"rise time": "s", "settling time": "s"},
        working=lambda: workings.thermometer(a, b),
        hint="Find the pole, and from it the time constant.",
        mistakes=[
            Mistake(
                "2 % band",
                [2.2 * tau, 4 * tau],
                _OTHER_BAND,
                when=lambda answer: 3.85 < float(answer[1]) / tau < 4.05,
            ),
            Mistake(
                "pole taken for the time constant",
                [2.2 / tau, 4.6 / tau],
                "A pole is a rate, in 1/s. A time constant is in seconds.",
            ),
            Mistake(
                "time constant read off unscaled",
                [2.2 * a, 4.6 * a],
                "The coefficient of s is the time constant only if the constant term is 1.",
            ),
        ],
    )


@sheet.question(points=1)
def read_the_pair(draw: Draw) -> Numbers:
    m, b, k = draw.number("m", 2, 9), draw.number("b", 4, 18), draw.number("k", 50, 400, 10)
    wn = math.sqrt(k / m)
    zeta = b / (2 * m * wn)
    return Numbers(
        rf"A sprung seat has $G(s) = \dfrac{{1}}{{{m}s^2 + {b}s + {k}}}$. Find its natural "
        r"frequency $\omega_n$ in rad/s, and its damping ratio $\zeta$.",
        {"wn": wn, "zeta": zeta},
        given={"m": m, "b": b, "k": k},
        units={"wn": "rad/s"},
        working=lambda: workings.read_the_pair(m, b, k),
        hint="Compare the denominator with the standard form, term by term.",
        mistakes=[
            Mistake(
                "lost the 2 in 2 zeta wn",
                [wn, 2 * zeta],
                "Look again at the middle term of the standard form.",
            ),
            Mistake(
                "wn squared read as wn",
                [wn**2, zeta / wn],
                "Which power of ωn is the last coefficient?",
            ),
            Mistake(
                "leading coefficient not 1",
                [math.sqrt(k), b / (2 * math.sqrt(k))],
                "In the standard form the coefficient of s² is 1.",
            ),
        ],
    )


@sheet.question(points=2)
def poles_from_a_test(draw: Draw) -> Roots:
    final, time = draw.number("final", 1.5, 2.4, 0.1), draw.number("time", 0.2, 3, 0.05)
    peak = round(final * (1 + draw.number("overshoot", 0.12, 0.38, 0.01)), 2)
    sigma, wd = -math.log(peak / final - 1) / time, math.pi / time
    zeta = sigma / math.hypot(sigma, wd)
    return Roots(
        f"A system has two poles and no zeros. Its step response starts at 0, reaches a first peak "
        f"of {peak:g} at $t = {time:g}$ s, and settles at {final:g}. Where are the poles?",
        [complex(-sigma, wd)],
        given={"final": final, "peak": peak, "time": time},
        working=lambda: workings.poles_from_a_test(final, peak, time),
        hint="The peak time gives one coordinate of the poles; the overshoot then gives the other.",
        mistakes=[
            Mistake(
                "overshoot not relative to the final value",
                [complex(math.log(peak - final) / time, wd)],
                "Overshoot is a fraction of the final value, which is not 1 here.",
            ),
            Mistake(
                "wn and wd swapped",
                [wd * complex(-zeta, math.sqrt(1 - zeta**2))],
                "Which of the two frequencies sets the peak time?",
            ),
            Mistake(
                "poles on the right",
                [complex(sigma, wd)],
                "Would a mode with these poles die away?",
            ),
        ],
    )


@sheet.question(points=2)
def region(draw: Draw) -> Numbers:
    rise, percent = draw.number("rise", 0.2, 1.5, 0.05), draw.number("percent", 2, 30)
    settle = draw.number("settle", 2, 9, 0.25)
    wn, zeta, sigma = RISE_FACTOR / rise, damping_for_overshoot(percent), math.log(100) / settle
    angle = math.degrees(math.asin(zeta))
    return Numbers(
        f"A lift must rise in {rise:g} s or less, overshoot by at most {percent} %, and settle to "
        f"1 % within {settle:g} s. By the lesson's second-order rules, what are the least "
        r"$\omega_n$ (rad/s), the least angle between the poles and the imaginary axis (degrees), "
        r"and the least $\sigma$ (1/s, positive)?",
        {"wn": wn, "angle": angle, "sigma": sigma},
        given={"rise": rise, "percent": percent, "settle": settle},
        units={"wn": "rad/s", "angle": "°"},
        working=lambda: workings.region(rise, percent, settle),
        hint="Each limit gives one bound. In the formula for ζ the overshoot is a fraction.",
        mistakes=[
            Mistake(
                "angle from the real axis",
                [wn, 90 - angle, sigma],
                "From which axis did you measure? With no damping the angle should be zero.",
            ),
            Mistake(
                "2 % band",
                [wn, angle, 4 / settle],
                _OTHER_BAND,
                when=lambda answer: 3.85 < float(answer[2]) * settle < 4.05,
            ),
            Mistake(
                "radians for degrees",
                [wn, math.asin(zeta), sigma],
                "The angle is asked for in degrees.",
            ),
        ],
    )


@sheet.question(points=1)
def wrong_way(draw: Draw) -> Choice:
    z, a, b = draw.number("z", 2, 6), draw.number("a", 2, 5), draw.number("b", 7, 20)
    return Choice(
        "A boiler's water level first falls when the feed valve is opened by a step, then rises, "
        "and settles above where it began. Which model can do that?",
        f"({z} - s)/(s² + {a}s + {b})",
        {
            f"(s - {z})/(s² + {a}s + {b})": "Work out the DC gain. Where does this one settle?",
            f"(s + {z})/(s² + {a}s + {b})": "This zero adds the slope. Which way does that push?",
            f"({z} - s)/(s² - {a}s + {b})": "Find the poles. Does this one settle at all?",
        },
        given={"z": z, "a": a, "b": b},
        working=lambda: workings.wrong_way(z, a, b),
    )


@sheet.question(points=2)
def with_a_zero(draw: Draw) -> TimeFunction:
    z, a, b = draw.number("z", 0.4, 1.6, 0.1), draw.number("a", 2, 5), draw.number("b", 6, 12)

    def response(weight: float) -> str:
        slow, fast = b * (weight * a - 1) / (b - a), a * (1 - weight * b) / (b - a)
        return f"1 + ({slow}) exp(-{a}t) + ({fast}) exp(-{b}t)"

    return TimeFunction(
        rf"Find the unit-step response of $G(s) = \dfrac{{{a * b}\,(1 + s{over(z)})}}"
        rf"{{(s + {a})(s + {b})}}$. Give coefficients to four significant figures.",
        response(1 / z),
        until=5 / a,
        tolerance=0.02,
        given={"z": z, "a": a, "b": b},
        working=lambda: workings.with_a_zero(z, a, b),
        hint="Find the response without the zero first. What does the factor 1 + s/z do to it?",
        mistakes=[
            Mistake(
                "ignored the zero",
                response(0),
                "This zero is nearer the origin than the poles, so it matters a great deal.",
            ),
            Mistake(
                "slope subtracted",
                response(-1 / z),
                "Your response starts the wrong way. On which side is this zero?",
            ),
            *[Mistake("slope multiplied by z", response(z), "Check the slope's factor.")]
            * (z != 1),
        ],
    )


@sheet.question(points=4)
def camera(draw: Draw) -> Criteria:
    z = draw.number("z", 1, 7, 0.1)
    top, rise, settle = (significant(x, 2) for x in (1.2 * z, 1.6 / z, 6.5 / z))

    def measure(zeta: float, wn: float) -> list[Line]:
        allowed = 0.05 <= zeta <= 2 and 0.2 <= wn <= top
        lines = [
            Line("Within the mount's range", f"ζ = {zeta:g}, ωn = {wn:g} rad/s", allowed, True)
        ]
        if not allowed:
            return lines
        report = step_report(system([wn * wn / z, wn * wn], [1, 2 * zeta * wn, wn * wn]))
        near = (
            report.overshoot_pct <= 25
            and report.rise_time <= 5 * rise
            and report.settling_time <= 5 * settle
        )
        return [
            *lines,
            *[Line("A design near the limits", "over five times a limit", False, True)]
            * (not near),
            at_most("Overshoot", report.overshoot_pct, 5, "%"),
            at_most("Rise time", report.rise_time, rise, "s"),
            at_most("Settling time", report.settling_time, settle, "s"),
        ]

    specs = Specs(overshoot_pct=5, rise_time=rise, settling_time=settle)
    return Criteria(
        r"A camera mount has "
        rf"$G(s) = \dfrac{{\omega_n^2\,(1 + s{over(z)})}}{{s^2 + 2\zeta\omega_n s + "
        rf"\omega_n^2}}$. The zero is fixed. You may set $\zeta$ from 0.05 to 2, and $\omega_n$ "
        f"from 0.2 to {top:g} rad/s. The true step response must overshoot by at most 5 %, rise in "
        f"{rise:g} s or less, and settle to 1 % within {settle:g} s.",
        ["zeta", "wn"],
        measure,
        given={"z": z},
        working=lambda: workings.camera(z, rise, settle),
        tool=offer(lambda: lessons.pole_zero_explorer, wn=z, zero=-z, specs=specs),
        hint="Start from the rules, then allow for what the zero does to the response.",
        mistakes=[
            Mistake(
                "second-order rules despite a near zero",
                [0.7, top],
                "That damping would suit a lone pair. Here a zero is close by.",
                when=lambda answer: 0.68 <= answer[0] <= 0.72 and 0.9 * z <= answer[1] <= top,
            )
        ],
    )


sheet.add_edition(
    {
        thermometer: 1,
        second_edition.measure_a_response: 2,
        second_edition.four_figures: 2,
        second_edition.place_the_poles: 3,
        region: 2,
        second_edition.spot_the_extra: 2,
        with_a_zero: 2,
        second_edition.dominant_poles: 2,
        camera: 4,
    }
)
sheet.add_drills(second_edition.model_from_a_plot)
