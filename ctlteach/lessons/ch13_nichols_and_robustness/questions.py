"""Exercises for lesson 13: the Nichols chart and robustness."""

import cmath
import math

import ctlteach as ctl
from ctlteach.analysis.contours import guaranteed_margins
from ctlteach.analysis.specs import Specs
from ctlteach.grading import Assignment, Choice, Design, Draw, Mistake, Number, Numbers
from ctlteach.lessons.ch13_nichols_and_robustness import second_edition, workings
from ctlteach.lessons.shared.prompts import offer
from ctlteach.models.systems import system
from ctlteach.models.typeset import decibels, from_decibels, significant

sheet = Assignment("13_nichols_and_robustness")


@sheet.question(points=2)
def one_point(draw: Draw) -> Numbers:
    db, phase = draw.number("db", -9, -2, 0.5), draw.number("phase", -165, -115)

    def sizes(gain: float) -> list[float]:
        distance = abs(1 + cmath.rect(gain, math.radians(phase)))
        return [1 / distance, gain / distance]

    gain = from_decibels(db)
    s, t = sizes(gain)
    return Numbers(
        f"At one frequency a loop passes through the point ({phase}°, {db:g} dB) of the Nichols "
        "chart. What are $|S|$ and $|T|$ there, as ratios?",
        {"S": s, "T": t},
        tolerance=0.02,
        given={"db": db, "phase": phase},
        hint="Turn the point into a complex number, and find its distance from -1.",
        working=lambda: workings.one_point(db, phase),
        mistakes=[
            Mistake("S and T swapped", [t, s], "Which of the two has L in its numerator?"),
            Mistake(
                "phase ignored",
                [1 / (1 + gain), gain / (1 + gain)],
                "|1 + L| is not 1 + |L|. Add the complex numbers first.",
            ),
            Mistake("dB for a ratio", [decibels(s), decibels(t)], "Give ratios, not decibels."),
            Mistake("10 log for dB", sizes(gain**2), "A magnitude in dB is 20 log10 of the ratio."),
        ],
    )


@sheet.question(points=1)
def clear_of_the_islands(draw: Draw) -> Choice:
    return Choice(
        "A colleague's Nichols curve stays outside the contour $|S| = 1.5$ at every frequency. "
        "What can you conclude, knowing nothing else?",
        "If the loop is stable, its upward gain margin is at least 3",
        {
            "The closed loop is stable": "Could a curve pass on the other side of the contour?",
            "The step response overshoots by at most 50 %": (
                "A peak against frequency is not a peak against time."
            ),
            "Feedback reduces disturbances at every frequency": "That would need |S| below 1.",
        },
        working=workings.outside_the_contour,
    )


@sheet.question(points=2)
def guarantee(draw: Draw) -> Numbers:
    ms, mt = draw.number("ms", 1.45, 1.95, 0.01), draw.number("mt", 1.1, 1.4, 0.01)
    up, down, phase = guaranteed_margins(ms, mt)
    return Numbers(
        rf"A stable loop has $M_S \le {ms:g}$ and $M_T \le {mt:g}$. Use both bounds to find the "
        "strongest guarantees: the factor *up* by which the gain may rise, the fraction *down* to "
        "which it may fall (both as ratios), and the phase margin in degrees.",
        {"up": up, "down": down, "PM": phase},
        given={"ms": ms, "mt": mt},
        hint="Each bound gives its own guarantee, and both hold. Keep the stronger of each pair.",
        units={"PM": "°"},
        working=lambda: workings.guarantee(ms, mt),
        mistakes=[
            Mistake(
                "dB for a ratio", [decibels(up), decibels(down), phase], "Give ratios, not dB."
            ),
            Mistake(
                "only Ms used",
                list(guaranteed_margins(ms)),
                "Those are true, but the bound on T promises more for two of them.",
            ),
            Mistake(
                "half the angle", [up, down, phase / 2], "The chord of an angle is 2 sin(angle/2)."
            ),
            Mistake("radians", [up, down, math.radians(phase)], "Give the angle in degrees."),
        ],
    )


@sheet.question(points=2)
def largest_gain(draw: Draw) -> Number:
    k, a = draw.number("k", 2, 30), draw.number("a", 1, 9, 0.5)
    mt = draw.number("mt", 1.1, 1.6, 0.05)
    zeta_squared = (1 - math.sqrt(1 - 1 / mt**2)) / 2
    gain = a * a / (4 * zeta_squared * k)
    return Number(
        rf"A gain $K$ closes the loop round $G(s) = \dfrac{{{k}}}{{s(s + {a:g})}}$. What is the "
        rf"largest $K$, as a ratio, for which $M_T \le {mt:g}$? A second-order loop has "
        r"$M_T = 1/\big(2\zeta\sqrt{1 - \zeta^2}\big)$.",
        gain,
        tolerance=0.03,
        given={"k": k, "a": a, "mt": mt},
        hint="Find the damping ratio that gives this peak, and then the gain that gives that.",
        tool=offer(
            lambda: ctl.nichols_explorer,
            system([k], [1, a, 0]),
            gain=significant(0.2 * a * a / k, 2),
            specs=Specs(ms=4, mt=mt),
        ),
        working=lambda: workings.largest_gain(k, a, mt),
        mistakes=[
            Mistake("plant gain left out", gain * k, "The loop gain is K times the plant's own."),
            Mistake(
                "light-damping shortcut",
                (a * mt) ** 2 / k,
                "The peak is near 1/(2ζ) only for very light damping. Use the whole formula.",
            ),
        ],
    )


@sheet.question(points=2)
def floor(draw: Draw) -> Numbers:
    size, hertz = draw.number("size", 40, 200, 5), draw.number("hertz", 15, 120)
    error = draw.number("error", 0.05, 0.3, 0.01)
    w, level = 2 * math.pi * hertz, decibels(size / error)
    return Numbers(
        f"The track on a disc wanders sinusoidally with an amplitude of up to {size} µm, at any "
        f"frequency up to {hertz} Hz. The lens must follow it to within {error:g} µm. Up to what "
        "frequency, in rad/s, must $|L|$ stay above what level (`floor`), in dB?",
        {"frequency": w, "floor": level},
        given={"size": size, "hertz": hertz, "error": error},
        hint="The error is S times the reference, and where |L| is large S is nearly 1/L.",
        units={"frequency": "rad/s", "floor": "dB"},
        working=lambda: workings.tracking(size, error, hertz),
        mistakes=[
            Mistake("Hz for rad/s", [hertz, level], "One cycle is more than one radian."),
            Mistake("bound on S for L", [w, -level], "That is how small |S| must be. And |L|?"),
            Mistake("ratio for dB", [w, size / error], "Give the level in decibels."),
            Mistake("10 log for dB", [w, level / 2], "A magnitude in dB is 20 log10 of the ratio."),
        ],
    )


@sheet.question(points=2)
def ceiling(draw: Draw) -> Number:
    share, w = draw.number("share", 2, 9, 0.1), draw.number("w", 60, 300, 10)
    corner = draw.number("corner", 20, 50)
    weight = share * w / math.hypot(w, corner)
    return Number(
        rf"A model's relative error is at most $W_2(\omega) = \left|\dfrac{{{share:g}\,j\omega}}"
        rf"{{j\omega + {corner}}}\right|$. For robust stability, below what ratio must $|T|$ stay "
        rf"at $\omega = {w}$ rad/s?",
        1 / weight,
        given={"share": share, "corner": corner, "w": w},
        hint="The disc of possible values of L must not cover the critical point.",
        working=lambda: workings.upper_bound(share, corner, w),
        mistakes=[
            Mistake("W2 as the ceiling", weight, "More doubt must mean less gain, not more."),
            Mistake("dB for a ratio", -decibels(weight), "Give a ratio, not decibels."),
        ],
    )


@sheet.question(points=3)
def waterbed(draw: Draw) -> Number:
    p, w1 = draw.number("p", 2, 7, 0.5), draw.number("w1", 1.5, 4, 0.5)
    w2, level = draw.number("w2", 18, 40), draw.number("level", 0.05, 0.2, 0.01)
    dug = -w1 * math.log(level)
    return Number(
        rf"An aircraft has one unstable pole, at $s = {p:g}$. Gusts call for $|S| \le {level:g}$ "
        rf"up to {w1:g} rad/s. The actuators are too slow to act beyond {w2} rad/s, so take $|S| = "
        "1$ from there on. What is the least $M_S$, as a ratio, that Bode's integral allows?",
        math.exp((math.pi * p + dug) / (w2 - w1)),
        tolerance=0.02,
        given={"p": p, "w1": w1, "w2": w2, "level": level},
        hint="The peak is lowest when ln|S| is flat in each band. Balance the two rectangles.",
        working=lambda: workings.waterbed(p, w1, w2, level),
        mistakes=[
            Mistake(
                "unstable pole left out",
                math.exp(dug / (w2 - w1)),
                "The two areas are equal only if the plant is stable.",
            ),
            Mistake(
                "log10 in the integral",
                10 ** ((math.pi * p - w1 * math.log10(level)) / (w2 - w1)),
                "The integral is of the natural logarithm.",
            ),
            Mistake(
                "logarithm of the peak",
                (math.pi * p + dug) / (w2 - w1),
                "That is the height of ln|S|. One step remains.",
            ),
        ],
    )


@sheet.question(points=4)
def balancer(draw: Draw) -> Design:
    k, p, a = draw.number("k", 5, 90), draw.number("p", 1, 5, 0.5), draw.number("a", 6, 15)
    plant = system([k], [1, a - p, -a * p])
    specs = Specs(
        ms=1.4,
        mt=1.35,
        crossover=5 * p,
        max_crossover=15 * p,
        low_attenuation=(p / 5, 0.05),
        high_attenuation=(100 * p, 0.05),
    )
    return Design(
        rf"A balancing robot is $G(s) = \dfrac{{{k}}}{{(s - {p:g})(s + {a})}}$. Shape its loop on "
        "the extended Nichols chart to meet these bounds, of which those on $S$ and $T$ are "
        "ratios:",
        plant,
        specs,
        given={"k": k, "p": p, "a": a},
        hint="A PI section lifts the low frequencies; a lead steers round the forbidden regions.",
        tool=offer(lambda: ctl.nichols_explorer, plant, specs=specs),
        working=lambda: workings.balancer(k, p, a),
        mistakes=[
            Mistake(
                "cancelled the unstable pole",
                system([8 * p * a / k, -8 * p * p * a / k], [1, 0]),
                "A pole in the right half-plane stays in the closed loop when a zero hides it.",
                when=lambda loop: any(abs(z - p) < 0.05 * p for z in loop.parts[1].zeros),
            ),
            Mistake(
                "too little gain for an unstable plant",
                0.5 * a * p / k,
                "This plant needs a least gain: the curve must start above the critical point.",
                when=lambda loop: (
                    loop.open.low_frequency[1] == 0 and -1 < loop.open.low_frequency[0] < 0
                ),
            ),
        ],
    )


sheet.add_edition(
    {
        second_edition.chart_margins: 2,
        second_edition.chart_gain: 2,
        one_point: 2,
        second_edition.chart_peak: 3,
        largest_gain: 2,
        guarantee: 2,
        second_edition.tracking_bound: 2,
        second_edition.robust_delay: 3,
        second_edition.robust_verdict: 1,
    }
)
