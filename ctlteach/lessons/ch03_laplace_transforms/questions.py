"""Exercises for lesson 03: Laplace transforms."""

import cmath
import math

from ctlteach.grading import (
    Assignment,
    Choice,
    Criteria,
    Draw,
    Line,
    Mistake,
    Number,
    Numbers,
    TimeFunction,
    TransferFunction,
    at_most,
)
from ctlteach.lessons.ch03_laplace_transforms import second_edition, workings
from ctlteach.lessons.shared.prompts import coeff, squared
from ctlteach.models.systems import system
from ctlteach.models.typeset import significant

sheet = Assignment("03_laplace_transforms")


@sheet.question(points=1)
def superposition(draw: Draw) -> Choice:
    a = draw.number("a", 2, 9)
    return Choice(
        "Which system, started from rest, is both linear and time-invariant?",
        rf"$\dot y(t) + {a}y(t) = u(t - 1)$",
        {
            rf"$\dot y(t) + {a}t\,y(t) = u(t)$": "Would the same test give the same result later?",
            rf"$\dot y(t) + {a}y(t)\,u(t) = u(t)$": "Double u and y. Does every term double?",
            rf"$\dot y(t) + {a}y(t) = |u(t)|$": "What happens to y when u changes sign?",
        },
        given={"a": a},
        working=lambda: workings.superposition(a),
    )


@sheet.question(points=1)
def pulse(draw: Draw) -> Number:
    k, a = draw.number("k", 2, 9), draw.number("a", 0.4, 1.5, 0.1)
    width, t = draw.number("width", 0.5, 1.5, 0.1), draw.number("t", 2, 3, 0.5)
    return Number(
        f"A system has the impulse response $g(t) = {k}e^{{-{coeff(a)}t}}$. Its input is 1 from $t "
        f"= 0$ to $t = {width:g}$, and zero afterwards. Use convolution to find $y({t:g})$.",
        k / a * (math.exp(-a * (t - width)) - math.exp(-a * t)),
        given={"k": k, "a": a, "width": width, "t": t},
        working=lambda: workings.pulse(k, a, width, t),
        hint="Integrate u(λ) g(t - λ) over the times λ at which the input is on.",
        mistakes=[
            Mistake(
                "h not reversed",
                k / a * (1 - math.exp(-a * width)),
                "The weight depends on how long ago the input acted.",
            ),
            Mistake(
                "pulse never ends",
                k / a * (1 - math.exp(-a * t)),
                "That is the step response. Check the limits of your integral.",
            ),
        ],
    )


@sheet.question(points=1)
def transform(draw: Draw) -> TransferFunction:
    k, a = draw.number("k", 2, 9), draw.number("a", 1, 6)
    b, T = draw.number("b", 2, 9), draw.number("T", 0.5, 3, 0.5)
    den = [1, 2 * a, a * a + b * b]
    return TransferFunction(
        f"A signal is zero until $t = {T:g}$, and from then on is "
        rf"${k}e^{{-{coeff(a)}(t - {T:g})}}\sin\big({b}(t - {T:g})\big)$. "
        "Find its Laplace transform. Write an exponential as `exp(...)`.",
        system([k * b], den, T),
        given={"k": k, "a": a, "b": b, "T": T},
        working=lambda: workings.transform(k, a, b, T),
        hint="First transform the same signal starting at t = 0. Then use the rule for a delay.",
        mistakes=[
            Mistake("dropped the delay", system([k * b], den), "This signal starts late."),
            Mistake("lost the factor b", system([k], den, T), "Check the sine's numerator."),
            Mistake(
                "sign of the pole",
                system([k * b], [1, -2 * a, den[2]], T),
                "A decaying signal has its poles in the left half-plane.",
            ),
        ],
    )


@sheet.question(points=2)
def real_poles(draw: Draw) -> TimeFunction:
    k, a = draw.number("k", 2, 12), draw.number("a", 1, 3)
    b, z = draw.number("b", 4, 7), draw.number("z", 8, 15)
    slow, fast, final = k * (z - a) / (b - a), k * (z - b) / (a - b), k * z / (a * b)
    return TimeFunction(
        rf"Find the unit-step response, from rest, of "
        rf"$G(s) = \dfrac{{{k}(s + {z})}}{{(s + {a})(s + {b})}}$. Give coefficients as fractions, "
        "or to three significant figures.",
        f"{final} + ({-slow / a}) exp(-{a}t) + ({-fast / b}) exp(-{b}t)",
        until=6 / a,
        tolerance=0.02,
        given={"k": k, "a": a, "b": b, "z": z},
        working=lambda: workings.inverted(f"{k}(s + {z})/((s + {a})(s + {b}))", step=True),
        hint="Write down Y = GU, and cover up each of its poles in turn.",
        mistakes=[
            Mistake(
                "forgot the step's 1/s",
                f"({slow}) exp(-{a}t) + ({fast}) exp(-{b}t)",
                "That is the impulse response. What is the transform of the input?",
            ),
            Mistake(
                "sign of the poles",
                f"{final} + ({-slow / a}) exp({a}t) + ({-fast / b}) exp({b}t)",
                "Your modes grow. Where is the pole of 1/(s + a)?",
            ),
        ],
    )


@sheet.question(points=2)
def repeated_pole(draw: Draw) -> TimeFunction:
    k, a, z = draw.number("k", 2, 15), draw.number("a", 1, 4), draw.number("z", 6, 14)
    final, ramp = k * z / a**2, k * (a - z) / a
    return TimeFunction(
        rf"Find the signal whose transform is $\dfrac{{{k}(s + {z})}}{{s\,(s + {a})^2}}$.",
        f"{final} - {final} exp(-{a}t) + ({ramp}) t exp(-{a}t)",
        until=8 / a,
        given={"k": k, "a": a, "z": z},
        working=lambda: workings.repeated_pole(k, a, z),
        hint="There are three fractions. One of them needs a derivative.",
        mistakes=[
            Mistake(
                "one term for a repeated pole",
                f"{final} + ({ramp}) t exp(-{a}t)",
                "A double pole brings two modes. Check your answer by the initial value theorem.",
            ),
            Mistake(
                "lost the factor t",
                f"{final} + ({ramp - final}) exp(-{a}t)",
                "Look up the signal that belongs to a squared factor.",
            ),
        ],
    )


@sheet.question(points=2)
def released(draw: Draw) -> TimeFunction:
    a, b = draw.number("a", 1, 3), draw.number("b", 2, 7)
    y0, v0 = draw.number("y0", 1, 6), draw.number("v0", 2, 12)

    def motion(cosine: float, sine: float) -> str:
        return f"exp(-{a}t) (({cosine}) cos({b}t) + ({sine}) sin({b}t))"

    return TimeFunction(
        rf"Solve $\ddot y + {2 * a}\dot y + {a * a + b * b}y = 0$ with $y(0^-) = {y0}$ and "
        rf"$\dot y(0^-) = {v0}$.",
        motion(y0, (v0 + a * y0) / b),
        until=5 / a,
        tolerance=0.02,  # Admits one cosine with its phase rounded to three figures.
        given={"a": a, "b": b, "y0": y0, "v0": v0},
        working=lambda: workings.released(a, b, y0, v0),
        hint="Transform each term with its initial values, then complete the square.",
        mistakes=[
            Mistake(
                "lost the 1/b",
                motion(y0, v0 + a * y0),
                "The sine's transform has its frequency in the numerator. Did you allow for that?",
            ),
            Mistake(
                "dropped an initial condition",
                motion(y0, (v0 - a * y0) / b),
                "The first derivative brings an initial value too.",
            ),
            Mistake(
                "sign of the initial conditions",
                motion(-y0, -(v0 + a * y0) / b),
                "Put t = 0 into your answer. Then check the signs in the rule for a derivative.",
            ),
        ],
    )


@sheet.question(points=1)
def final_value(draw: Draw) -> Choice:
    a, c = draw.number("a", 2, 6), draw.number("c", 2, 9)
    return Choice(
        rf"For each of these transforms, $sY(s) \to {c}$ as $s \to 0$. Which signal really "
        f"settles at {c}?",
        rf"$Y = \dfrac{{{a * c} - s}}{{s\,(s^2 + s + {a})}}$",
        {
            rf"$Y = \dfrac{{{a * c}}}{{s\,(s^2 + {a})}}$": "Do the modes of this pair die away?",
            rf"$Y = \dfrac{{{a * c} + s}}{{s\,(s^2 - s + {a})}}$": (
                "Find the real part of the complex poles."
            ),
            rf"$Y = \dfrac{{{a * c}}}{{s\,({a} - s)}}$": "Where is the pole of sY?",
        },
        given={"a": a, "c": c},
        working=lambda: workings.final_value(a),
    )


@sheet.question(points=2)
def sinusoid(draw: Draw) -> Numbers:
    k, a, b = draw.number("k", 10, 60), draw.number("a", 1, 3, 0.5), draw.number("b", 4, 9)
    size, w = draw.number("size", 2, 6), draw.number("w", 6, 12)
    G = k / (complex(a, w) * complex(b, w))
    amplitude, phase = size * abs(G), math.degrees(cmath.phase(G))
    return Numbers(
        rf"The input ${size}\cos {w}t$ drives $G(s) = \dfrac{{{k}}}{{(s + {a:g})(s + {b})}}$. The "
        rf"output settles to $B\cos({w}t + \phi)$. Find $B > 0$, and $\phi$ in degrees between "
        "−180 and 180.",
        {"B": amplitude, "phi": phase},
        given={"k": k, "a": a, "b": b, "size": size, "w": w},
        units={"phi": "°"},
        working=lambda: workings.sinusoid(k, a, b, size, w),
        hint="Evaluate G at s = jω. Magnitudes of factors multiply, and their angles add.",
        mistakes=[
            Mistake("radians for degrees", [amplitude, cmath.phase(G)], "Give φ in degrees."),
            Mistake("sign of the phase", [amplitude, -phase], "Dividing subtracts an angle."),
            Mistake(
                "arctangent in the wrong quadrant",
                [amplitude, phase + 180],
                "Find the angle of each factor separately, or use math.atan2(y, x).",
            ),
            Mistake("left out the input's size", [abs(G), phase], "|G| is a ratio of amplitudes."),
        ],
    )


@sheet.question(points=4)
def crane(draw: Draw) -> Criteria:
    w, a = draw.number("w", 1, 3, 0.1), draw.number("a", 0.15, 0.4, 0.05)
    deadline = significant(4 / w, 2)

    def measure(A: float, T: float) -> list[Line]:
        if not (0 < A < 1 and 0 < T <= 4 * deadline):
            wanted = f"Two steps forward, at most {4 * deadline:g} s apart"
            return [Line(wanted, f"A = {A:g}, T = {T:g} s", False, True)]
        left = 100 * abs(A + (1 - A) * cmath.exp(complex(a, -w) * T))
        return [
            Line("The swing is at least halved", "yes" if left <= 50 else "no", left <= 50, True),
            at_most("Swing left", left, 5, "%"),
            at_most("T", T, deadline, "s"),
        ]

    return Criteria(
        rf"A crane's load follows its trolley through $G(s) = \dfrac{{{a * a + w * w:g}}}"
        rf"{{(s + {a:g})^2 + {squared(w)}}}$, so a unit step sets it swinging. Split the move into "
        "a step of size $A$ at $t = 0$ and one of $1 - A$ at $t = T$ (O. J. M. Smith's *posicast* "
        "control). Choose $0 < A < 1$ and $T$ so that:\n\n"
        "- the swing that is left after $T$ has at most 5 % of the amplitude that one unit step "
        "at $t = 0$ would have left at the same moment;\n"
        f"- $T$ is at most {deadline:g} s.",
        ["A", "T"],
        measure,
        given={"a": a, "w": w},
        working=lambda: workings.crane(a, w),
        hint="Transform the input. The swing is the mode of the complex poles: which factor of "
        "its residue can you make zero?",
        mistakes=[
            Mistake(
                "ignored the decay",
                [0.5, math.pi / w],
                "Equal steps would do without friction. Is the first swing still full size at T?",
                when=lambda answer: abs(answer[0] - 0.5) < 0.005,
            ),
            Mistake(
                "waited a whole period",
                [0.6, 2 * math.pi / w],
                "After a whole period the two swings are in step, and add.",
                when=lambda answer: math.isclose(answer[1], 2 * math.pi / w, rel_tol=0.05),
            ),
        ],
    )


sheet.add_edition(
    {
        transform: 1,
        second_edition.whose_signal: 2,
        real_poles: 2,
        repeated_pole: 2,
        second_edition.complex_poles: 3,
        released: 2,
        second_edition.does_it_settle: 1,
        second_edition.from_a_tap: 3,
        second_edition.sinusoid_from_a_plot: 3,
    }
)
sheet.add_drills(second_edition.divide_first, second_edition.delayed_step)
