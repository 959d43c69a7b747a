"""Exercises for lesson 01: why feedback?"""

from ctlteach.grading import (
    Assignment,
    Choice,
    Criteria,
    Draw,
    Line,
    Mistake,
    Number,
    Numbers,
    at_most,
)
from ctlteach.lessons.ch01_why_feedback.car import steady_output
from ctlteach.lessons.shared.prompts import coeff
from ctlteach.models.typeset import number, significant

sheet = Assignment("01_why_feedback")


@sheet.question(points=1)
def spot_the_loop(draw: Draw) -> Choice:
    minutes = draw.number("minutes", 10, 40, 5)
    return Choice(
        "Four sprinklers try to keep a lawn's soil moist. Which one uses feedback?",
        "It runs until a probe in the soil reads moist enough",
        {
            f"It runs for {minutes} minutes every morning": "Would it act differently on dry soil?",
            "It runs for less time when a gauge on the roof has caught rain": (
                "It has a sensor, but does that measure the output or a disturbance?"
            ),
            "It works out the running time from a calibrated model of the soil": (
                "However good the model, does anything check the result?"
            ),
        },
    )


@sheet.question(points=1)
def open_loop(draw: Draw) -> Number:
    r, weak = draw.number("r", 120, 260, 5), draw.number("weak", 5, 25)
    c, w = draw.number("c", 4, 9), draw.number("w", 2, 6)
    level = r * (1 - weak / 100)
    return Number(
        rf"A kiln settles at $y = a\,u - {c}w$ degrees above the room, where $u$ is the heater's "
        f"setting and $w$ the opening of a vent. The maker believes that $a = 20$ and uses "
        f"$u = r/20$. The true $a$ is {weak} % lower. What is $y$ for $r = {r}$ and $w = {w}$?",
        level - c * w,
        unit="degrees",
        given={"r": r, "weak": weak, "c": c, "w": w},
        hint="The setting comes from the believed gain, and the temperature from the true one.",
        mistakes=[
            Mistake("sign of the disturbance", level + c * w, "Does a vent warm the kiln?"),
            Mistake("trusted the model", r - c * w, "The kiln obeys its true gain."),
        ],
    )


@sheet.question(points=2)
def closed_loop(draw: Draw) -> Number:
    a, K = draw.number("a", 2, 5, 0.5), draw.number("K", 0.8, 3, 0.1)
    r, c, w = draw.number("r", 40, 90), draw.number("c", 2, 5), draw.number("w", 2, 6)
    return Number(
        rf"A fan's speed is $y = {a:g}u - {c}w$ rad/s, where $w$ measures the dirt in its filter. "
        rf"The controller is $u = {coeff(K)}(r - y)$. Find the error $r - y$ for $r = {r}$ and "
        f"$w = {w}$.",
        r - steady_output(a, K, r, c * w),
        unit="rad/s",
        given={"a": a, "K": K, "r": r, "c": c, "w": w},
        hint="Put the controller's equation into the fan's, and gather the terms in y.",
        mistakes=[
            Mistake(
                "divided by the loop gain",
                (r + c * w) / (a * K),
                "When you gather the terms in y, there is one on each side of the equation.",
            ),
            Mistake("expected no error", 0, "With no error, what would u be?"),
            Mistake(
                "sign of the disturbance",
                r - steady_output(a, K, r, -c * w),
                "Should dirt make the error larger or smaller?",
            ),
            Mistake(
                "disturbance at the wrong point",
                r - steady_output(a, K, r, a * c * w),
                "The disturbance acts after the fan's gain, not before it.",
            ),
            Mistake(
                "output for error", steady_output(a, K, r, c * w), "That is y. The error is r - y."
            ),
        ],
    )


@sheet.question(points=2)
def least_gain(draw: Draw) -> Number:
    a, loss = draw.number("a", 2, 12, 0.5), draw.number("loss", 6, 15)
    allowed = draw.number("allowed", 0.6, 2, 0.1)
    return Number(
        f"A pump's flow rises by {a:g} L/min for each volt. At a fixed voltage, a blocked pipe "
        f"costs {loss} L/min. With the feedback $u = K(r - y)$, what is the least $K$ for which "
        f"the blockage lowers the flow by no more than {allowed:g} L/min?",
        (loss / allowed - 1) / a,
        unit="V per L/min",
        given={"a": a, "loss": loss, "allowed": allowed},
        hint="By what factor must the loss shrink? Find the loop gain first.",
        mistakes=[
            Mistake(
                "divided by the loop gain",
                loss / allowed / a,
                "By your rule, what would the loss be at K = 0? Check the factor.",
            ),
            Mistake(
                "loop gain for controller gain",
                loss / allowed - 1,
                "That is the gain round the whole loop. The pump supplies part of it.",
            ),
        ],
    )


@sheet.question(points=2)
def ageing(draw: Draw) -> Number:
    a, K = draw.number("a", 4, 12), draw.number("K", 1, 5, 0.5)
    weak = draw.number("weak", 20, 50)
    new, old = (steady_output(gain, K, 1) for gain in (a, a * (1 - weak / 100)))
    return Number(
        rf"A lamp gives the light $y = {a}u$ and is controlled by $u = {coeff(K)}(r - y)$. With "
        f"age its gain falls by {weak} %. By what percentage of its value when new does $y$ fall? "
        "Give a positive number. The change is not small, so work it out exactly, and round only "
        "at the end.",
        100 * (1 - old / new),
        unit="%",
        tolerance=0.02,
        given={"a": a, "K": K, "weak": weak},
        hint="Find y/r for the new lamp and for the old one, and compare them.",
        mistakes=[
            Mistake("open-loop change", weak, "That is the fall at a fixed u. Here u responds."),
            Mistake(
                "small-change rule",
                weak / (1 + a * K),
                "That rule holds for small changes. Here the loop gain itself falls a long way.",
            ),
        ],
    )


@sheet.question(points=2)
def biased_sensor(draw: Draw) -> Numbers:
    a, K = draw.number("a", 2, 6), draw.number("K", 1, 4, 0.5)
    r, v = draw.number("r", 20, 60), draw.number("v", 2, 6, 0.5)
    y = steady_output(a, K, r - v, bias=r / a)
    return Numbers(
        rf"A press exerts the force $y = {a}u$ kN. Its sensor reads {v:g} kN too high. The "
        rf"controller is $u = r/{a} + {coeff(K)}(r - y_m)$, where $y_m$ is the reading and $r = "
        f"{r}$. Find the true error $r - y$ and the error $r - y_m$ that the operator sees, both "
        "in kN and with their signs.",
        {"true error": r - y, "seen error": r - y - v},
        given={"a": a, "K": K, "r": r, "v": v},
        hint="Write the reading as y plus the bias, and solve the loop for r - y.",
        mistakes=[
            Mistake(
                "feedback removes sensor error",
                [v / (1 + a * K), v / (1 + a * K) - v],
                "A sensor's error does not enter where a disturbance does. Can the loop see it?",
            ),
            Mistake(
                "sign of the bias",
                [y - r, y + v - r],
                "If the reading is too high, does the controller push more or less?",
            ),
        ],
    )


@sheet.question(points=4)
def conveyor(draw: Draw) -> Criteria:
    a, r = draw.number("a", 2, 9, 0.5), draw.number("r", 40, 120, 10)
    load, noise = r * draw.number("load", 4, 6) / 10, draw.number("noise", 0.2, 0.8, 0.1)
    loop_gain = draw.number("loop gain", 10, 30)
    most_error = significant(1.1 * (0.2 * r + 0.6 * load) / (1 + 0.8 * loop_gain), 2)
    most_jitter = significant(1.1 * noise * loop_gain / a, 2)

    def measure(K: float, u0: float) -> list[Line]:
        if K <= 0:
            return [Line("Negative feedback, K > 0", number(K), False, True)]
        cases = [(share * a, w) for share in (0.8, 1.2) for w in (0, load)]
        worst = max(abs(r - steady_output(gain, K, r, w, u0)) for gain, w in cases)
        near = worst <= 5 * most_error and K * noise <= 5 * most_jitter
        return [
            Line("Within five times each limit", "yes" if near else "no", near, True),
            at_most("Worst error", worst, most_error, "cm/s"),
            at_most("Jitter", K * noise, most_jitter, "V"),
        ]

    return Criteria(
        rf"A conveyor runs at $y = a\,u - w$ cm/s and should hold $r = {r}$. The gain $a$ lies "
        f"anywhere from {0.8 * a:g} to {1.2 * a:g} cm/s per volt, and the load $w$ anywhere from "
        f"0 to {load:g} cm/s. Choose the gain $K$ and the constant feedforward $u_0$ in "
        "$u = u_0 + K(r - y)$ so that:\n\n"
        f"- the steady error $|r - y|$ is at most {most_error:g} cm/s for every $a$ and $w$;\n"
        f"- the sensor's rapid flicker of {noise:g} cm/s shakes $u$ by at most {most_jitter:g} V. "
        "This jitter is $K$ times the flicker, and is not counted in the steady error.",
        ["K", "u0"],
        measure,
        given={"a": a, "r": r, "load": load, "noise": noise, "most_jitter": most_jitter},
        hint="One limit caps K. Then find which cases run fastest and slowest, and let u0 share "
        "the error between them.",
        mistakes=[
            Mistake(
                "more gain is always better",
                [2 * most_jitter / noise, r / a],
                "Gain buys accuracy, but it multiplies the noise too. Let u0 do more of the work.",
                when=lambda answer: answer[0] * noise > most_jitter * (1 + 1e-9),
            ),
            Mistake(
                "no feedforward",
                [loop_gain / a, 0],
                "With u0 = 0, the whole drive has to come from the error.",
                when=lambda answer: answer[0] > 0 and answer[1] == 0,
            ),
        ],
    )
