"""Exercises for the case study of bacterial chemotaxis. All parameters are illustrative."""

import math

from ctlteach.grading import Assignment, Draw, Mistake, Number, Numbers, TransferFunction
from ctlteach.models.systems import system

sheet = Assignment("chemotaxis")
_MODEL = r"In changes from rest, and with illustrative parameters, a cell has "


@sheet.question(points=1)
def gradient(draw: Draw) -> Number:
    K, Km = draw.number("K", 0.2, 0.9, 0.1), draw.number("Km", 1.5, 6, 0.1)
    rate = draw.number("rate", 0.05, 0.5, 0.01)
    return Number(
        rf"{_MODEL}$a = {K:g}\,(m - \ell)$ and $\dot m = -{Km:g}\,a$. It swims up a gradient, so "
        rf"that $\ell = {rate:g}\,t$. At what value does $a$ settle? Mind the sign.",
        -rate / Km,
        given={"K": K, "Km": Km, "rate": rate},
        hint="If a is constant, how fast must m be rising?",
        mistakes=[
            Mistake("adapts to a ramp too", 0, "One integrator removes a step. This is a ramp."),
            Mistake("sign", rate / Km, "Does attractant raise the activity, or lower it?"),
            Mistake(
                "error before the gain",
                -rate / (K * Km),
                "That is m less the attractant. The activity is one block further on.",
            ),
        ],
    )


@sheet.question(points=2)
def mutant(draw: Draw) -> TransferFunction:
    K, Km = draw.number("K", 0.2, 0.9, 0.05), draw.number("Km", 1.5, 6, 0.5)
    leak = draw.number("leak", 0.1, 0.9, 0.05)
    return TransferFunction(
        rf"{_MODEL}$a = {K:g}\,(m - \ell)$. It is a mutant that loses methyl groups by itself: "
        rf"$\dot m = -{Km:g}\,a - {leak:g}\,m$. Find the transfer function from $\ell$ to $a$.",
        system([-K, -K * leak], [1, leak + K * Km]),
        given={"K": K, "Km": Km, "leak": leak},
        hint="Solve the second equation for m, and put that into the first.",
        mistakes=[
            Mistake(
                "zero left at the origin",
                system([-K, 0], [1, leak + K * Km]),
                "A pole of the feedback path is a zero of the closed loop. Where is that pole now?",
            ),
            Mistake(
                "sign",
                system([K, K * leak], [1, leak + K * Km]),
                "Does attractant raise the activity, or lower it?",
            ),
        ],
    )


@sheet.question(points=4)
def diagnosis(draw: Draw) -> Numbers:
    dip, left = draw.number("dip", 0.3, 0.9, 0.02), draw.number("left", 10, 40)
    half, size = draw.number("half", 0.5, 4, 0.1), draw.number("size", 1.5, 3, 0.5)
    K, pole = dip / size, math.log(2) / half

    def answer(pole: float) -> dict[str, float]:
        return {"K": K, "Km": pole * (1 - left / 100) / K, "leak": pole * left / 100}

    return Numbers(
        r"Assume the model $a = K(m - \ell)$, $\dot m = -K_m a - \lambda m$, in changes from rest. "
        rf"In an invented experiment with illustrative numbers, $\ell$ steps up by {size:g}. The "
        f"activity falls at once by {dip:g}. It then recovers until only {left} % of that fall is "
        f"left, and it is halfway to this final level after {half:g} s. Find $K$, and $K_m$ and "
        r"the leak $\lambda$ in 1/s.",
        answer(pole),
        units={"Km": "1/s", "leak": "1/s"},
        tolerance=0.02,
        given={"dip": dip, "left": left, "half": half, "size": size},
        hint="The first instant gives one number, the pole another, and the final value a third.",
        mistakes=[
            Mistake(
                "half-time as time constant",
                list(answer(1 / half).values()),
                "After one time constant an exponential has gone more than halfway.",
            ),
            Mistake(
                "leak left out of the pole",
                [K, pole / K, pole * left / 100],
                "The leak also speeds up the recovery. Look at the closed-loop pole.",
            ),
        ],
    )
