"""Exercises for lesson 08: the root locus."""

import math

from ctlteach.analysis.locus import locus_report
from ctlteach.analysis.specs import Specs
from ctlteach.grading import (
    Assignment,
    Choice,
    Design,
    Draw,
    GainRanges,
    Mistake,
    Number,
    Numbers,
    TransferFunction,
)
from ctlteach.lessons.ch08_root_locus import second_edition, workings
from ctlteach.lessons.shared.locus_steps import bearing
from ctlteach.lessons.shared.prompts import coeff, squared
from ctlteach.models.systems import system
from ctlteach.models.typeset import significant

sheet = Assignment("08_root_locus")


@sheet.question(points=1)
def real_axis(draw: Draw) -> Choice:
    a, z, b = draw.number("a", 1, 3), draw.number("z", 4, 7), draw.number("b", 8, 12)
    return Choice(
        rf"Which part of the real axis is on the locus of "
        rf"$L_0(s) = \dfrac{{s + {z}}}{{s^2 (s + {a})(s + {b})}}$ for $K > 0$?",
        f"From -{z} to -{a}, and left of -{b}",
        {
            f"From -{a} to 0, and from -{b} to -{z}": "How many poles sit at the origin?",
            f"From -{b} to -{a}": "The zero counts too, exactly as a pole does.",
            f"From -{z} to -{a} only": "Try a test point far to the left of every pole and zero.",
        },
        given={"a": a, "z": z, "b": b},
        working=lambda: workings.real_axis(a, z, b),
    )


@sheet.question(points=1)
def centroid(draw: Draw) -> Number:
    z, a, b = draw.number("z", 0.5, 3, 0.1), draw.number("a", 1, 5, 0.5), draw.number("b", 8, 30)
    return Number(
        rf"Where on the real axis do the asymptotes of "
        rf"$L_0(s) = \dfrac{{s + {z:g}}}{{s\,(s + {b})\,((s + {a:g})^2 + 9)}}$ meet?",
        (z - b - 2 * a) / 3,
        given={"z": z, "a": a, "b": b},
        hint="List all four poles first. A complex pair adds twice its real part to the sum.",
        working=lambda: workings.centroid(z, a, b),
        mistakes=[
            Mistake(
                "divided by n",
                (z - b - 2 * a) / 4,
                "Divide by the number of branches that go to infinity.",
            ),
            Mistake(
                "added the zeros",
                (-z - b - 2 * a) / 3,
                "Check the sign with which the zeros enter.",
            ),
            Mistake("one pole of a pair", (z - b - a) / 3, "A quadratic factor holds two poles."),
            Mistake(
                "sign of the roots", (b + 2 * a - z) / 3, "The factor s + b has its root at -b."
            ),
        ],
    )


@sheet.question(points=2)
def breakaway(draw: Draw) -> Numbers:
    a, b = draw.number("a", 1, 5, 0.1), draw.number("b", 6, 15, 0.5)
    point, gain = locus_report(system([1], [1, a + b, a * b, 0])).breakaways[0]
    other = -2 * (a + b) / 3 - point.real
    return Numbers(
        rf"Two branches of the locus of $L_0(s) = \dfrac{{1}}{{s(s + {a:g})(s + {b:g})}}$ leave "
        "the real axis together. At which point $s$, and at which gain $K$?",
        {"s": point.real, "K": gain},
        given={"a": a, "b": b},
        hint="Write K as a function of s along the real axis, and find where it is largest.",
        working=lambda: workings.breakaway(a, b),
        mistakes=[
            Mistake(
                "stationary point off the locus",
                [other, other * (other + a) * (other + b)],
                "dK/ds = 0 has two solutions. Is the gain at yours positive?",
                when=lambda answer: math.isclose(float(answer[0]), other, rel_tol=0.01),
            ),
            Mistake(
                "midpoint of the poles",
                [-a / 2, a * a * (b - a / 2) / 4],
                "Branches meet halfway only when there are just two poles. The third one pushes.",
            ),
        ],
    )


@sheet.question(points=2)
def departure(draw: Draw) -> Number:
    a, b, z = draw.number("a", 1, 4, 0.5), draw.number("b", 1, 6, 0.5), draw.number("z", 2, 12, 0.5)
    from_zero, from_origin = (bearing(complex(-a, b), root) for root in (-z, 0))
    angle = 180 + from_zero - from_origin - 90
    return Number(
        rf"At what angle does the locus of $L_0(s) = \dfrac{{s + {z:g}}}{{s\,((s + {a:g})^2 + "
        rf"{squared(b)})}}$ leave the pole at $-{a:g} + {coeff(b)}j$? Measure from the positive "
        "real axis.",
        angle,
        unit="degrees",
        angle=True,
        tolerance=0,
        margin=1,
        given={"a": a, "b": b, "z": z},
        hint="Draw an arrow to this pole from every other pole and zero, and note each angle.",
        working=lambda: workings.departure(a, b, z),
        mistakes=second_edition.departure_mistakes(angle),
    )


@sheet.question(points=2)
def stable_range(draw: Draw) -> GainRanges:
    p, a, b = draw.number("p", 0.5, 2, 0.1), draw.number("a", 4, 8, 0.5), draw.number("b", 9, 20)
    plant = system([1], [1, a + b - p, a * b - p * (a + b), -p * a * b])
    low, high = locus_report(plant).stable_gains[0]
    return GainRanges(
        rf"A gain $K$ closes the loop round $G(s) = \dfrac{{1}}{{(s - {p:g})(s + {a:g})"
        rf"(s + {b})}}$. For which $K$ is the closed loop stable?",
        (low, high),
        given={"p": p, "a": a, "b": b},
        hint="Sketch the locus. It crosses the imaginary axis twice; put s = jω to find where.",
        working=lambda: workings.stable_range(p, a, b),
        mistakes=[
            Mistake("no lower limit", (0, high), "Where are the closed-loop poles when K is tiny?"),
            Mistake(
                "no upper limit",
                (low, math.inf),
                "Where do the asymptotes take two of the branches?",
            ),
        ],
    )


@sheet.question(points=2)
def other_parameter(draw: Draw) -> TransferFunction:
    k, a = draw.number("k", 4, 60), draw.number("a", 1, 9, 0.5)
    return TransferFunction(
        "A camera gimbal has the loop transfer function "
        rf"$\dfrac{{{k}}}{{s(s + {a:g})(s + c)}}$, where the "
        "friction $c$ changes as it wears. Find the $L_0(s)$ for which the closed-loop poles solve "
        "$1 + c\\,L_0(s) = 0$.",
        system([1, a, 0], [1, a, 0, k]),
        given={"k": k, "a": a},
        hint="Multiply out the characteristic equation and gather the terms that contain c.",
        working=lambda: workings.other_parameter(k, a),
        mistakes=[
            Mistake(
                "parameter form upside down",
                system([1, a, 0, k], [1, a, 0]),
                "The terms that multiply c belong in the numerator.",
            ),
            Mistake(
                "open loop with c = 0",
                system([k], [1, a, 0, 0]),
                "That is the locus against the loop gain. Here the gain is fixed and c varies.",
            ),
        ],
    )


@sheet.question(points=4)
def antenna(draw: Draw) -> Design:
    k, a = draw.number("k", 2, 40), draw.number("a", 0.5, 4, 0.1)
    return Design(
        rf"An antenna drive is $G(s) = \dfrac{{{k}}}{{s(s + {a:g})}}$. Gain alone cannot make it "
        "both quick and well damped. Add a zero and a pole to bend the locus, and meet these:",
        system([k], [1, a, 0]),
        Specs(
            overshoot_pct=10,
            rise_time=significant(0.65 / a, 2),
            settling_time=significant(3.5 / a, 2),
            effort=significant(16 * a * a / k, 2),
        ),
        given={"k": k, "a": a},
        hint="Put the zero near the plant's real pole and the pole several times further left.",
        working=lambda: workings.antenna(k, a),
        mistakes=[
            Mistake(
                "lead and lag swapped",
                system([0.1 * a * a / k, 0.5 * a**3 / k], [1, a]),
                "Your pole is nearer the origin than your zero. That pushes the locus right.",
                when=lambda loop: (
                    len(loop.parts[1].zeros) == len(loop.parts[1].poles) == 1
                    and abs(loop.parts[1].poles[0]) < abs(loop.parts[1].zeros[0])
                ),
            )
        ],
    )


sheet.add_edition(
    {
        centroid: 1,
        breakaway: 2,
        second_edition.departure_angle: 2,
        second_edition.sketch: 3,
        second_edition.read_gain: 4,
        stable_range: 2,
        second_edition.negative_locus: 2,
        second_edition.dead_time: 2,
        second_edition.worn_carriage: 3,
    }
)
sheet.add_drills(second_edition.gain_at_point, second_edition.break_in)
