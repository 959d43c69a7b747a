"""Exercises for lesson 12: lead, lag and PID design on the Bode plot."""

import math

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.loop import bandwidth, loop_report
from ctlteach.analysis.specs import Specs
from ctlteach.design.lead_lag import lead_at
from ctlteach.grading import Assignment, Design, Draw, Mistake, Number, Numbers, TransferFunction
from ctlteach.lessons.ch12_lead_lag_design import second_edition, workings
from ctlteach.lessons.shared.prompts import coeff
from ctlteach.models.systems import AnySystem, system
from ctlteach.models.typeset import decibels, from_decibels, significant

sheet = Assignment("12_lead_lag_design")


def _zero_over_pole(loop: Loop) -> float:
    """Below 1 for a single lead and above 1 for a single lag; 1 for any other controller."""
    zeros, poles = loop.parts[1].zeros, loop.parts[1].poles
    return abs(complex(zeros[0]) / complex(poles[0])) if len(zeros) == len(poles) == 1 else 1.0


@sheet.question(points=2)
def closed_bandwidth(draw: Draw) -> Number:
    k, a = draw.number("k", 30, 400, 5), draw.number("a", 3, 8, 0.5)
    report, closed = loop_report(system([k], [1, a, 0])), system([k], [1, a, k])
    edge = bandwidth(closed)
    return Number(
        rf"The open loop is $L(s) = \dfrac{{{k}}}{{s(s + {a:g})}}$. Find the exact bandwidth of "
        "the unity-feedback closed loop.",
        edge,
        unit="rad/s",
        given={"k": k, "a": a},
        hint="Write out |T(jω)|². Its value at the bandwidth gives a quadratic in ω².",
        working=lambda: workings.closed_bandwidth(k, a),
        mistakes=[
            Mistake("crossover for bandwidth", report.crossover, "That is where |L| = 1."),
            Mistake("Hz for rad/s", edge / (2 * math.pi), "That frequency is in Hz."),
            Mistake(
                "0.5 for 0.707", bandwidth(closed, decibels(2)), "It is |T|² that falls to a half."
            ),
        ],
    )


@sheet.question(points=2)
def slope(draw: Draw) -> Numbers:
    inertia, w = draw.number("inertia", 20, 90), draw.number("w", 0.3, 2, 0.1)
    below = draw.number("below", 2, 5, 0.1)
    gain, margin = inertia * w * w / math.hypot(1, below), math.degrees(math.atan(below))
    return Numbers(
        rf"A telescope is $G(s) = 1/({inertia}s^2)$, and $C(s) = K(T_D s + 1)$ is to cross over at "
        rf"exactly {w:g} rad/s, with $1/T_D$ lower than that by a factor of {below:g}. Find $K$ as "
        "a ratio, and the phase margin in degrees.",
        {"K": gain, "PM": margin},
        given={"inertia": inertia, "w": w, "below": below},
        hint="Find the exact magnitude and phase of (TD s + 1) G at the crossover.",
        units={"PM": "°"},
        working=lambda: workings.slope(inertia, w, below),
        mistakes=[
            Mistake(
                "gain fixed before the zero",
                [inertia * w * w, margin],
                "The zero changes the magnitude at the crossover too.",
            ),
            Mistake("dB for a ratio", [decibels(gain), margin], "That gain is in decibels."),
            Mistake(
                "slope rule beside a corner",
                [gain, 90],
                "So near a corner, the zero does not yet give its full 90°.",
            ),
        ],
    )


@sheet.question(points=2)
def lead_section(draw: Draw) -> TransferFunction:
    phase, f = draw.number("phase", 25, 60), draw.number("f", 0.5, 6, 0.1)
    w = 2 * math.pi * f
    lead = lead_at(w, phase)
    z, p = lead.zero, lead.pole

    def section(zero: float, pole: float) -> AnySystem:
        return system([1 / zero, 1], [1 / pole, 1])

    return TransferFunction(
        f"Write the lead section that has a DC gain of 1 and whose phase peaks at {phase}° at "
        f"{f:g} Hz.",
        section(z, p),
        given={"phase": phase, "f": f},
        hint="The angle fixes the ratio of the corners, and the frequency their geometric mean.",
        working=lambda: workings.lead_section(phase, f),
        mistakes=[
            Mistake("lead and lag swapped", section(p, z), "Your section lags. Which comes first?"),
            Mistake("Hz for rad/s", section(z * f / w, p * f / w), "Corners in s are in rad/s."),
            Mistake("lost the DC gain", system([1, z], [1, p]), "What is yours at s = 0?"),
            Mistake(
                "zero at the peak", section(w, w * p / z), "The phase peaks between the corners."
            ),
        ],
    )


@sheet.question(points=2)
def lag_section(draw: Draw) -> TransferFunction:
    gain, w = draw.number("gain", 2, 9, 0.5), draw.number("w", 2, 12, 0.5)
    kv, more = draw.number("kv", 3, 8), draw.number("more", 12, 26)
    z, ratio = w / 10, from_decibels(more)
    return TransferFunction(
        rf"The controller $C = {gain:g}$ gives a loop a good margin at its crossover of {w:g} "
        rf"rad/s, and $K_v = {kv}\ \text{{s}}^{{-1}}$. Add a lag that raises $K_v$ by {more} dB, "
        "leaves the high-frequency gain as it is, and has its zero a decade below the crossover. "
        "Give the whole controller.",
        system([gain, gain * z], [1, z / ratio]),
        given={"gain": gain, "w": w, "more": more},
        hint="Check your controller twice: at s = 0, and for very large s.",
        working=lambda: workings.lag_section(gain, w, more),
        mistakes=[
            Mistake(
                "dB for a ratio",
                system([gain, gain * z], [1, z / more]),
                "The corners' spacing is a ratio, not a number of decibels.",
            ),
            Mistake(
                "lead and lag swapped",
                system([gain, gain * z], [1, z * ratio]),
                "Your section leads, and lowers Kv.",
            ),
            Mistake(
                "ratio not applied",
                system([gain / z, gain], [ratio / z, 1]),
                "Your controller's DC gain is what it was before.",
            ),
            Mistake(
                "ratio applied twice",
                system([gain * ratio, gain * ratio * z], [1, z / ratio]),
                "The fraction already raises the DC gain.",
            ),
        ],
    )


@sheet.question(points=1)
def series_to_parallel(draw: Draw) -> Numbers:
    k, ti = draw.number("k", 2, 15, 0.5), draw.number("ti", 2, 8, 0.5)
    td = draw.number("td", 0.4, 1.5, 0.1)
    kp = k * (1 + td / ti)
    return Numbers(
        rf"Your design is $C(s) = {k:g}\,({coeff(td)}s + 1)\left(1 + "
        rf"\dfrac{{1}}{{{ti:g}s}}\right)$. The controller's keypad wants $k_P + k_I/s + k_D s$. "
        "What do you enter?",
        {"kP": kp, "kI": k / ti, "kD": k * td},
        given={"k": k, "ti": ti, "td": td},
        hint="Multiply the brackets out. There are four terms.",
        working=lambda: workings.series_to_parallel(k, ti, td),
        mistakes=[
            Mistake("series taken as parallel", [k, k / ti, k * td], "Two of the terms have no s."),
            Mistake(
                "TI entered as kI",
                [kp, ti, td],
                "The keypad wants gains, not times.",
                when=lambda answer: math.isclose(float(answer[1]), ti, rel_tol=0.01),
            ),
        ],
    )


@sheet.question(points=4)
def plotter(draw: Draw) -> Design:
    k, a = draw.number("k", 2, 40), draw.number("a", 1, 8, 0.5)
    times = draw.number("times", 8, 16)
    pace = a * math.sqrt(times)
    return Design(
        rf"A plotter's pen drive is $G(s) = \dfrac{{{k}}}{{s(s + {a:g})}}$. It must follow ramps "
        "closely and be quick, but not so quick that it shakes the frame.",
        system([k], [1, a, 0]),
        Specs(
            kv=times * a,
            phase_margin=50,
            crossover=significant(1.2 * pace, 2),
            max_crossover=significant(1.8 * pace, 2),
        ),
        given={"k": k, "a": a},
        hint="Set the gain for Kv first. Does the crossover then have to go up or down?",
        working=lambda: workings.lead(k, a, times * a, 50),
        mistakes=[
            Mistake(
                "lead and lag swapped",
                system([0.2 * times * a * a / k, 0.02 * times * a**3 / k], [1, 0.02 * a]),
                "Your pole is below your zero, which takes phase and speed away.",
                when=lambda loop: _zero_over_pole(loop) > 1,
            )
        ],
    )


@sheet.question(points=4)
def conveyor(draw: Draw) -> Design:
    k, a = draw.number("k", 5, 80), draw.number("a", 1, 5, 0.5)
    b, kv = a * draw.number("spread", 4, 10), a * draw.number("times", 5, 12)
    plant = system([k], [1, a + b, a * b, 0])
    specs = Specs(
        kv=kv,
        phase_margin=45,
        overshoot_pct=30,
        crossover=significant(0.45 * a, 2),
        max_crossover=significant(0.9 * a, 2),
    )
    return Design(
        rf"A conveyor is $G(s) = \dfrac{{{k}}}{{s(s + {a:g})(s + {b:g})}}$. It too must follow "
        "ramps closely, but its motor is weak, so the crossover has to stay low.",
        plant,
        specs,
        given={"k": k, "a": a, "b": b},
        hint="Set the gain for Kv. At which frequency does the plant have phase to spare?",
        working=lambda: workings.lag(k, a, b, kv, 45, 10),
        mistakes=[
            Mistake(
                "lead and lag swapped",
                system([kv * b / k, kv * a * b / k], [0.1 / a, 1]),
                "Your zero is below your pole, which pushes the crossover up.",
                when=lambda loop: _zero_over_pole(loop) < 1,
            ),
            Mistake(
                "lag too near the crossover",
                system([0.7 * a * a * b / k, 0.28 * a**3 * b / k], [1, 0.04 * a]),
                "How much phase does your lag still take at the crossover?",
                when=lambda loop: (
                    _zero_over_pole(loop) > 1
                    and loop.report.phase_margin < 45
                    and abs(loop.parts[1].zeros[0]) > loop.pace / 4
                ),
            ),
        ],
    )


sheet.add_edition(
    {
        second_edition.lead_lag_or_pi: 1,
        closed_bandwidth: 2,
        lead_section: 2,
        second_edition.lead_from_plot: 3,
        second_edition.lag_from_plot: 3,
        second_edition.pi_from_plot: 3,
        second_edition.pd_by_hand: 2,
        series_to_parallel: 1,
        plotter: 4,
    }
)
sheet.add_drills(second_edition.lead_by_hand, second_edition.lag_by_hand)
