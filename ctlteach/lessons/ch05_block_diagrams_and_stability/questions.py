"""Exercises for lesson 05: block diagrams and stability."""

import math

import numpy as np

from ctlteach.analysis.loop import stable_gains
from ctlteach.analysis.routh import routh
from ctlteach.grading import (
    Assignment,
    Choice,
    Criteria,
    Draw,
    GainRanges,
    Line,
    Mistake,
    Number,
    Numbers,
    Plot,
    TransferFunction,
    at_least,
    at_most,
)
from ctlteach.lessons.ch05_block_diagrams_and_stability import second_edition, workings
from ctlteach.lessons.ch05_block_diagrams_and_stability.block_diagram import CROSSED
from ctlteach.lessons.ch05_block_diagrams_and_stability.scenes import block_scene
from ctlteach.lessons.shared.prompts import coeff
from ctlteach.models.systems import system
from ctlteach.models.typeset import polynomial_text, significant

sheet = Assignment("05_block_diagrams_and_stability")


@sheet.question(points=1)
def one_loop(draw: Draw) -> TransferFunction:
    k, a, b = draw.number("k", 2, 20), draw.number("a", 1, 9), draw.number("b", 2, 12)
    h = draw.number("h", 2, 5)
    forward, poles = np.array([k + b, k * a]), np.array([1, a, 0])
    back = np.r_[0, h * forward]
    return TransferFunction(
        rf"The blocks $\dfrac{{{k}}}{{s}}$ and $\dfrac{{{b}}}{{s + {a}}}$ work in parallel, "
        r"and their "
        f"outputs add up to $y$. A sensor of gain {h} feeds $y$ back, and the input to both blocks "
        f"is $r - {h}y$. Find $Y/R$.",
        system(forward, poles + back),
        given={"k": k, "a": a, "b": b, "h": h},
        hint="Make the two blocks into one fraction, then close the loop.",
        working=lambda: workings.one_loop(k, a, b, h),
        mistakes=[
            Mistake(
                "sign of the feedback",
                system(forward, poles - back),
                "Check the sign that negative feedback puts in the denominator.",
            ),
            Mistake(
                "sensor in the numerator",
                system(back, poles + back),
                "Is the sensor on the forward path from r to y?",
            ),
            Mistake(
                "loop gain for closed loop",
                system(back, poles),
                "That is the gain once round the loop. Now close it.",
            ),
            Mistake(
                "parallel blocks multiplied",
                system([k * b], [1, a, h * k * b]),
                "These two blocks are not in series.",
            ),
        ],
    )


@sheet.question(points=2)
def crossed_loops(draw: Draw) -> TransferFunction:
    k, a = draw.number("k", 3, 25), draw.number("a", 1, 9)
    f, h = draw.number("f", 0.5, 3, 0.5), draw.number("h", 2, 12)
    return TransferFunction(
        rf"In the diagram below, $A = {k}$, $B = \dfrac{{1}}{{s + {a}}}$, $C = \dfrac{{1}}{{s}}$, "
        f"$F = {f:g}$ and $H = {h}$. Look closely at the signs, and find $Y/R$.",
        system([k], [1, a + k * f, -h]),
        given={"k": k, "a": a, "f": f, "h": h},
        hint="Move one take-off point so that one loop lies inside the other.",
        plots=[Plot(lambda: block_scene("Block diagram", CROSSED))],
        working=lambda: workings.crossed_loops(k, a, f, h),
        mistakes=[
            Mistake(
                "positive loop closed as negative",
                system([k], [1, a + k * f, h]),
                "One of the two loops adds its signal.",
            ),
            Mistake(
                "point moved without its block",
                system([k], [1, a, k * f - h]),
                "When a take-off point passes a block, its branch has to make up for that block.",
            ),
            Mistake(
                "point moved with G for 1/G",
                system([k, 0], [1, a, -h, k * f]),
                "After the move, does the same signal still reach the summing junction?",
            ),
        ],
    )


@sheet.question(points=1)
def hidden_pole(draw: Draw) -> Choice:
    p, a, k = draw.number("p", 1, 4), draw.number("a", 5, 9), draw.number("k", 2, 12)
    return Choice(
        rf"The plant $\dfrac{{1}}{{s - {p}}}$ is in a unity loop with the controller "
        rf"$\dfrac{{{k}(s - {p})}}{{s + {a}}}$. What are the loop's poles?",
        f"{p} and -{a + k}, so it is unstable",
        {
            f"Only -{a + k}, so it is stable": "Form ad + bc before you cancel anything.",
            f"{p} and -{a}, so it is unstable": "Those are the poles before the loop is closed.",
            f"-{p} and -{a + k}, so it is stable": "Where is the root of the factor that ad "
            "and bc share?",
        },
        given={"p": p, "a": a, "k": k},
        working=lambda: workings.hidden_pole(p, a, k),
    )


@sheet.question(points=2)
def table(draw: Draw) -> Numbers:
    a, b = draw.number("a", 2, 6), draw.number("b", 1, 5)
    c, d = a * b + draw.number("excess", 2, 20), draw.number("d", 2, 30)
    _, _, third, fourth, _ = (float(row[0]) for row in routh([1, a, b, c, d]).table)
    return Numbers(
        f"Build the Routh array for ${polynomial_text([1, a, b, c, d], latex=True)}$, without "
        "scaling any row. What are the first entries of the $s^2$ row and the $s^1$ row, and how "
        "many roots lie in the right half-plane?",
        {"s^2 entry": third, "s^1 entry": fourth, "roots": routh([1, a, b, c, d]).rhp},
        given={"a": a, "b": b, "c": c, "d": d},
        hint="Each entry is the rising diagonal minus the falling one, over the pivot.",
        working=lambda: workings.routh_count([1, a, b, c, d]),
        mistakes=[
            Mistake(
                "counted negative entries",
                [third, fourth, 1],
                "Count how often the sign changes, and not how many entries are negative.",
            ),
            Mistake(
                "positive coefficients taken as stable",
                [third, fourth, 0],
                "Positive coefficients prove nothing at this degree. Read the first column.",
            ),
            Mistake(
                "cross-product reversed",
                [-third, -fourth, 2],
                "Check the order of the two products in the numerator.",
                when=lambda answer: math.isclose(float(answer[0]), -third, rel_tol=0.01),
            ),
        ],
    )


@sheet.question(points=1)
def missing_power(draw: Draw) -> Number:
    # A half-integer c keeps a row of zeros out of the array.
    a, b, c = draw.number("a", 1, 6), draw.number("b", 1, 9), draw.number("c", 1.5, 19.5)
    coeffs = draw.pick("form", ([1, a, 0, b, -c], [1, a, 0, b, c], [1, -a, 0, b, -c]))
    return Number(
        f"How many roots of ${polynomial_text(coeffs, latex=True)}$ lie in the right half-plane?",
        routh(coeffs).rhp,
        tolerance=0,
        given={"coeffs": coeffs},
        hint="A missing power has the coefficient 0, and keeps its place in the array.",
        working=lambda: workings.routh_count(coeffs),
    )


@sheet.question(points=2)
def gain_range(draw: Draw) -> GainRanges:
    z, a, b = draw.number("z", 1, 9, 0.5), draw.number("a", 1.5, 6, 0.5), draw.number("b", 7, 20)
    plant = system([-1, z], np.poly([-1, -a, -b]))
    high, low = stable_gains(plant)[0][1], -stable_gains(-plant)[0][1]
    return GainRanges(
        rf"A gain $K$ and the water turbine $G(s) = \dfrac{{{z:g} - s}}{{(s + 1)(s + {a:g})"
        rf"(s + {b})}}$ form a unity negative feedback loop. For which $K$, negative values "
        "included, is it stable?",
        (low, high),
        given={"z": z, "a": a, "b": b},
        hint="K enters two coefficients of the characteristic polynomial. Use the rule for cubics.",
        working=lambda: workings.gain_range(z, a, b),
        mistakes=[
            Mistake(
                "last row forgotten",
                (-math.inf, high),
                "The last row of the array sets a condition too.",
            ),
            Mistake(
                "negative gains left out",
                (0, high),
                "This plant is stable with no feedback, and with a little of the wrong sign.",
            ),
            Mistake(
                "positive coefficients taken as stable",
                (low, a + b + a * b),
                "Positive coefficients are not enough for a cubic.",
            ),
        ],
    )


@sheet.question(points=2)
def edge(draw: Draw) -> Numbers:
    k, a, b = draw.number("k", 2, 12), draw.number("a", 1, 8, 0.5), draw.number("b", 3, 40)
    gain, w = a * b / k, math.sqrt(b)
    return Numbers(
        rf"A gain $K$ and $G(s) = \dfrac{{{k}}}{{s\,(s^2 + {coeff(a)}s + {b})}}$ form a unity "
        "negative feedback loop. At which positive $K$ does it oscillate steadily, "
        "and with what period in seconds?",
        {"K": gain, "period": 2 * math.pi / w},
        given={"k": k, "a": a, "b": b},
        hint="Find the gain that makes a row of zeros, and solve the row above it.",
        working=lambda: workings.edge(k, a, b),
        units={"period": "s"},
        mistakes=[
            Mistake(
                "frequency for period",
                [gain, w],
                "That is the frequency in rad/s. How long does one cycle take?",
            ),
            Mistake(
                "rad/s taken as Hz",
                [gain, 1 / w],
                "The frequency is in rad/s, and a cycle is 2π radians.",
            ),
            Mistake(
                "plant gain left out",
                [a * b, 2 * math.pi / w],
                "K multiplies the plant's numerator, which is not 1.",
            ),
        ],
    )


@sheet.question(points=4)
def balance(draw: Draw) -> Criteria:
    g, p, a = draw.number("g", 2, 20), draw.number("p", 1, 3, 0.5), draw.number("a", 5, 12)
    least = significant(p * a * (a - p) / g, 2)
    most = significant(1.1 * (2 * p * a / g + least / (a - p)), 3)

    def measure(kp: float, ki: float) -> list[Line]:
        def stable(asked: str, gain: float, essential: bool = False) -> Line:
            met = bool(routh([1, a - p, gain * kp - p * a, gain * ki]).stable)
            return Line(asked, "stable" if met else "not stable", met, essential, wide=not met)

        return [
            stable("Stable when empty", g, essential=True),
            Line("A gain that the motor could bear", f"kP = {kp:g}", kp <= 5 * most, True),
            stable("Stable when loaded", g / 2),
            at_least("kI", ki, least, "1/s"),
            at_most("kP", kp, most),
        ]

    return Criteria(
        rf"A balancing trolley is $G(s) = \dfrac{{g}}{{(s - {p:g})(s + {a})}}$, "
        rf"with $g = {g}$ when "
        f"empty and $g = {g / 2:g}$ when loaded. Choose one controller $k_P + k_I/s$ that makes "
        rf"the unity loop stable in both states, with $k_I \ge {least:g}$ and $k_P \le {most:g}$.",
        ["kP", "kI"],
        measure,
        given={"g": g, "p": p, "a": a, "least_ki": least, "most_kp": most},
        hint="Sketch the stable region in the plane of the two gains, once for each value of g.",
        working=lambda: workings.balance(g, p, a, least, most),
        mistakes=[
            Mistake(
                "designed for one plant only",
                [0.8 * most, least],
                "With an unstable plant, losing gain is dangerous too. "
                "Redo the array for the loaded trolley.",
                when=lambda k: k[1] > 0 and p * a / g < k[0] - k[1] / (a - p) <= 2 * p * a / g,
            )
        ],
    )


sheet.add_edition(
    {
        one_loop: 1,
        second_edition.tangle: 3,
        second_edition.mason: 4,
        second_edition.cancellation: 1,
        table: 2,
        second_edition.row_of_zeros: 2,
        gain_range: 2,
        edge: 2,
        balance: 3,
    }
)
sheet.add_drills(
    second_edition.move_a_take_off,
    second_edition.move_a_junction,
    second_edition.special_case,
    second_edition.second_gain,
)
