"""Exercises for lesson 11: the Nyquist criterion and stability margins."""

import math

import ctlteach as ctl
from ctlteach.analysis.loop import loop_report
from ctlteach.analysis.specs import Specs
from ctlteach.grading import Assignment, Choice, Design, Draw, GainRanges, Mistake, Number, Numbers
from ctlteach.lessons.ch11_nyquist_and_margins import second_edition, workings
from ctlteach.lessons.shared.prompts import offer
from ctlteach.models.systems import system
from ctlteach.models.typeset import decibels, significant

sheet = Assignment("11_nyquist_and_margins")


@sheet.question(points=2)
def count(draw: Draw) -> Numbers:
    p, z = draw.number("p", 2, 9), draw.number("z", 1, 12)
    k = p * draw.pick("gain", [0.25, 0.5, 2, 3])
    report = loop_report(system([k, k * z], [1, -p, 0]))
    closed = report.closed_loop_rhp
    turns = closed - 1
    top = f"s + {z}" if k == 1 else f"{k:g}(s + {z})"
    return Numbers(
        rf"Sketch the Nyquist plot of $L(s) = \dfrac{{{top}}}{{s(s - {p})}}$, passing to "
        "the right of any pole on the axis. Give $P$, the net number $N$ of clockwise "
        "encirclements of $-1$, and $Z$.",
        {"P": 1, "N": turns, "Z": closed},
        tolerance=0,
        given={"k": k, "z": z, "p": p},
        hint="Find where L(jω) is real. Which way does the arc at infinity pass?",
        working=lambda: workings.count(k, z, p),
        mistakes=[
            Mistake(
                "sign of N",
                [1, -turns, 1 - turns],
                "Follow the curve as ω rises. Clockwise encirclements count as positive.",
                when=lambda answer: float(answer[0]) == 1 and float(answer[1]) == -turns,
            ),
            Mistake(
                "integrator counted in P",
                [2, turns, turns + 2],
                "On which side of the indented contour is the pole at the origin?",
                when=lambda answer: float(answer[0]) == 2,
            ),
            Mistake(
                "forgot P",
                [0, turns, turns],
                "Is the open loop stable?",
                when=lambda answer: float(answer[0]) == 0,
            ),
        ],
    )


@sheet.question(points=2)
def measured_gains(draw: Draw) -> GainRanges:
    a, b = draw.number("a", 20, 60), draw.number("b", 2, 8, 0.1)
    c = draw.number("c", 0.05, 0.4, 0.01)
    return GainRanges(
        "A plant has one integrator and no unstable pole. Its measured phase starts at -90°, falls "
        f"through -180° where the magnitude (a ratio) is {a}, rises back through -180° where it is "
        f"{b:g}, and falls through -180° for the last time where it is {c:g}. It ends at -270°. "
        "For which gains $K > 0$ is the closed loop stable?",
        [(0, 1 / a), (1 / b, 1 / c)],
        given={"a": a, "b": b, "c": c},
        hint="Sketch G with its three crossings, and count encirclements of -1/K in each gap.",
        working=lambda: workings.measured_gains(a, b, c),
        mistakes=[
            Mistake(
                "first crossing only",
                (0, 1 / a),
                "Further in, crossings in opposite directions can cancel.",
            ),
            Mistake(
                "last crossing only",
                (0, 1 / c),
                "Is -1/K encircled between the first two crossings?",
            ),
            Mistake("gain for its inverse", [(0, c), (b, a)], "The point that moves is -1/K."),
        ],
    )


@sheet.question(points=2)
def gain_margin(draw: Draw) -> Numbers:
    a, b, k = draw.number("a", 2, 5, 0.5), draw.number("b", 8, 20), draw.number("k", 20, 70)
    w, margin = loop_report(system([k], [1, a + b, a * b, 0])).phase_crossovers[0]
    return Numbers(
        rf"For $L(s) = \dfrac{{{k}}}{{s(s + {a:g})(s + {b})}}$, find the phase crossover in rad/s, "
        "and the gain margin as a ratio.",
        {"w": w, "GM": margin},
        given={"k": k, "a": a, "b": b},
        hint="Multiply out the denominator at s = jω, and make its imaginary part zero.",
        units={"w": "rad/s"},
        working=lambda: workings.gain_margin(k, a, b),
        mistakes=[
            Mistake("dB for a ratio", [w, decibels(margin)], "That margin is in decibels."),
            Mistake(
                "gain for its inverse", [w, 1 / margin], "That is |L|. By how much can it grow?"
            ),
            Mistake("Hz for rad/s", [w / (2 * math.pi), margin], "That frequency is in Hz."),
        ],
    )


@sheet.question(points=2)
def gain_for_margin(draw: Draw) -> Number:
    k, a = draw.number("k", 2, 30), draw.number("a", 2, 9, 0.5)
    margin = draw.number("margin", 50, 65)

    def gain(lag: float) -> float:
        w = a * math.tan(math.radians(lag / 2))
        return w * (w * w + a * a) / k

    return Number(
        rf"Which gain $K$, as a ratio, gives $K\,\dfrac{{{k}}}{{s(s + {a:g})^2}}$ a phase margin "
        f"of {margin}°?",
        gain(90 - margin),
        given={"k": k, "a": a, "margin": margin},
        hint="Gain does not move the phase curve. At which frequency must the crossover be?",
        working=lambda: workings.gain_for_margin(k, a, margin),
        mistakes=[
            Mistake("dB for a ratio", decibels(gain(90 - margin)), "That gain is in decibels."),
            Mistake("gain for its inverse", 1 / gain(90 - margin), "K |G| must be 1 there."),
            Mistake(
                "margin taken as the poles' lag",
                gain(margin),
                "The margin is what is left of 180° after all three poles.",
            ),
        ],
    )


@sheet.question(points=2)
def sampling(draw: Draw) -> Number:
    f, margin = draw.number("f", 1.5, 12, 0.5), draw.number("margin", 50, 70)
    keep = draw.number("keep", 30, 42)
    period = 2 * math.radians(margin - keep) / (2 * math.pi * f)
    return Number(
        f"A loop has one crossover, at {f:g} Hz, with a phase margin of {margin}°. It is to run on "
        "a computer. Treating the sampling as its equivalent dead time, what is the longest sample "
        f"period that leaves a margin of {keep}°?",
        period,
        unit="s",
        given={"f": f, "margin": margin, "keep": keep},
        hint="Find the dead time that costs the phase you can spare at the crossover.",
        working=lambda: workings.sampling(f, margin - keep),
        mistakes=[
            Mistake("Hz for rad/s", 2 * math.pi * period, "The phase of a delay needs ω in rad/s."),
            Mistake(
                "degrees for radians", math.degrees(period), "The phase of a delay is in radians."
            ),
            Mistake("Ts for Ts/2", period / 2, "How old is a held sample, on average?"),
        ],
    )


@sheet.question(points=1)
def margin_below_one(draw: Draw) -> Choice:
    size = draw.pick("size", [2, 2.5, 4, 5])
    return Choice(
        "An open loop has one unstable pole. Its Nyquist plot goes once anticlockwise round -1, "
        f"and meets the negative real axis only at -{size:g}. What can you say?",
        f"It is stable, and stays so until the gain falls to {1 / size:g} of its value",
        {
            f"It is unstable, because its gain margin is {1 / size:g}": (
                "Margins do not decide stability. Work out Z."
            ),
            "It is unstable, because the plot encircles -1": "What are P and the sign of N?",
            f"It is stable, and stays so until the gain rises by a factor of {size:g}": (
                "Which way must the crossing move to reach -1?"
            ),
        },
        given={"size": size},
        working=lambda: workings.margin_below_one(size),
    )


@sheet.question(points=4)
def balance(draw: Draw) -> Design:
    # With k at least 4 p, the idle guess of a gain of 1 is a wide miss.
    k, p = draw.number("k", 32, 80), draw.number("p", 1, 8, 0.5)
    delay = significant(draw.number("lateness", 0.12, 0.19, 0.01) / p, 2)
    plant = system([k], [1, -p], delay)
    specs = Specs(phase_margin=35, gain_margin=2.2, crossover=2 * p, max_crossover=3 * p)
    # The gain that the studio would choose is often a full answer.
    opening = significant(1.15 * p / k, 2)
    return Design(
        "A reaction runs away unless it is cooled, and its thermometer is late: "
        rf"$G(s) = \dfrac{{{k}\,e^{{-{delay:g}s}}}}{{s - {p:g}}}$. Find a controller that is safe "
        "against both too little gain and too much. A plain gain can do it.",
        plant,
        specs,
        tool=offer(
            lambda: ctl.design_studio, plant, fixed={"tune": False}, gain=opening, specs=specs
        ),
        given={"k": k, "p": p, "delay": delay},
        hint="The plot crosses the negative real axis at ω = 0 and again later. Put -1 between.",
        working=lambda: workings.balance(k, p, delay),
        mistakes=[
            Mistake(
                "low gain to be safe",
                0.5 * p / k,
                "Your plot does not reach past -1 at ω = 0. With P = 1, what must N be?",
                when=lambda loop: (
                    not loop.report.stable
                    and loop.report.system_type == 0
                    and abs(loop.report.error_constant) < 1
                ),
            )
        ],
    )


sheet.add_edition(
    {
        second_edition.count_on_a_plot: 2,
        second_edition.crossing: 2,
        second_edition.gains_from_a_plot: 2,
        count: 2,
        second_edition.read_margins: 3,
        second_edition.both_margins: 3,
        second_edition.gain_for_phase_margin: 2,
        sampling: 2,
        second_edition.which_way: 1,
    }
)
sheet.add_drills(second_edition.stable_gains)
