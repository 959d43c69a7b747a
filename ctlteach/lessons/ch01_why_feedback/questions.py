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
from ctlteach.lessons.ch01_why_feedback import second_edition
from ctlteach.lessons.ch01_why_feedback.car import steady_output
from ctlteach.lessons.shared.prompts import beyond_typing, coeff, n
from ctlteach.models.typeset import number, significant
from ctlteach.working.steps import Step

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
        hint="Name the output first: what is the sprinkler there to control?",
        working=lambda: [
            "The output is the moisture of the soil. There is feedback only if a measurement of "
            "that output helps to decide how much water is given.",
            "The timer and the calibrated model measure nothing, so they are open loop.",
            "The rain gauge measures a disturbance and never checks the soil: that is feedforward. "
            "Only the probe measures the output.",
        ],
    )


@sheet.question(points=1)
def open_loop(draw: Draw) -> Number:
    r, weak = draw.number("r", 120, 260, 5), draw.number("weak", 5, 25)
    c, w = draw.number("c", 4, 9), draw.number("w", 2, 6)
    level = r * (1 - weak / 100)
    return Number(
        rf"A kiln settles at $y = a\,u - {c}w$ °C above the room, where $u$ is the heater's "
        f"setting and $w$ the opening of a vent. The maker believes that $a = 20$ and uses "
        f"$u = r/20$. The true $a$ is {weak} % lower. What is $y$ for $r = {r}$ and $w = {w}$?",
        level - c * w,
        unit="°C",
        given={"r": r, "weak": weak, "c": c, "w": w},
        hint="The setting comes from the believed gain, and the temperature from the true one.",
        working=lambda: [
            Step("The controller uses the gain that it believes.", f"u = {r}/20 = {n(r / 20)}"),
            Step(
                f"The kiln obeys its true gain, which is {weak} % lower.",
                rf"a = 20 \times {n(1 - weak / 100)} = {n(20 - weak / 5)}",
            ),
            Step(
                "Nothing measures the result, so the vent takes its share in full.",
                rf"y = {n(20 - weak / 5)} \times {n(r / 20)} - {c} \times {w} = {n(level - c * w)}",
            ),
        ],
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
        working=lambda: [
            Step(
                "Write $e = r - y$, and put the controller into the fan's equation. The loop gain "
                rf"is $L = {a:g} \times {K:g} = {n(a * K)}$.",
                rf"y = {coeff(a * K)}e - {c} \times {w}",
            ),
            Step(
                f"Replace $y$ by ${r} - e$, and gather the terms in $e$.",
                rf"{r} - e = {coeff(a * K)}e - {c * w} \quad\Longrightarrow\quad "
                rf"(1 + {n(a * K)})\,e = {r + c * w}",
            ),
            Step(
                "Divide by $1 + L$.",
                rf"e = \frac{{{r + c * w}}}{{{n(1 + a * K)}}} = {n((r + c * w) / (1 + a * K))}",
            ),
        ],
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
@beyond_typing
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
        working=lambda: [
            Step(
                "Feedback divides the effect of a disturbance by $1 + L$.",
                rf"\frac{{{loss}}}{{1 + L}} \le {allowed:g}",
            ),
            Step(
                "Solve for the loop gain.",
                rf"L \ge \frac{{{loss}}}{{{allowed:g}}} - 1 = {n(loss / allowed - 1)}",
            ),
            Step(
                f"The loop gain is the pump's gain times the controller's, $L = {a:g}K$.",
                rf"K \ge \frac{{{n(loss / allowed - 1)}}}{{{a:g}}} = {n((loss / allowed - 1) / a)}",
            ),
        ],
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
    aged = a * K * (1 - weak / 100)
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
        working=lambda: [
            Step(
                rf"When new, the loop gain is $L = {a} \times {K:g} = {n(a * K)}$.",
                rf"\frac{{y}}{{r}} = \frac{{L}}{{1 + L}} = {n(new, 5)}",
            ),
            Step(
                f"With age the loop gain falls by {weak} %, to ${n(aged)}$.",
                rf"\frac{{y}}{{r}} = \frac{{{n(aged)}}}{{{n(1 + aged)}}} = {n(old, 5)}",
            ),
            Step(
                "Compare the two. The fall is far smaller than that of the lamp's own gain.",
                rf"100 \left(1 - \frac{{{n(old, 5)}}}{{{n(new, 5)}}}\right) = "
                f"{n(100 * (1 - old / new), 3)}",
            ),
        ],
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
        units={"true error": "kN", "seen error": "kN"},
        given={"a": a, "K": K, "r": r, "v": v},
        hint="Write the reading as y plus the bias, and solve the loop for r - y.",
        working=lambda: [
            Step(
                f"The reading is $y_m = y + {v:g}$. Put the controller into the press's equation.",
                rf"y = r + {n(a * K)}\,(r - y - {v:g})",
            ),
            Step(
                "Write $e = r - y$ and gather its terms. Most of the bias becomes true error.",
                rf"-e = {n(a * K)}\,(e - {v:g}) \quad\Longrightarrow\quad "
                rf"e = \frac{{{n(a * K)} \times {v:g}}}{{{n(1 + a * K)}}} = {n(r - y)}",
            ),
            Step(
                "The operator sees the true error less the bias, so all looks well.",
                f"r - y_m = {n(r - y)} - {v:g} = {n(r - y - v)}",
            ),
        ],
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
            *[Line("A design near the limits", "over five times a limit", False, True)]
            * (not near),
            at_most("Worst error", worst, most_error, "cm/s"),
            at_most("Jitter", K * noise, most_jitter, "V"),
        ]

    def working() -> list[Step]:
        K, weak, strong = most_jitter / noise, 0.8 * a, 1.2 * a
        slow, fast = 1 + weak * K, 1 + strong * K
        least, most = (r + load - most_error * slow) / weak, (r + most_error * fast) / strong
        u0 = significant((least + most) / 2, 3)
        return [
            Step(
                "More gain means less error, so take all that the jitter allows.",
                rf"K = \frac{{{most_jitter:g}}}{{{noise:g}}} = {n(K)}",
            ),
            Step(
                "Put the controller into the conveyor's equation, and solve for the error.",
                r"e = \frac{r - a\,u_0 + w}{1 + aK}",
            ),
            Step(
                "The belt is slowest with the weakest motor and the whole disturbance. That case "
                "needs enough feedforward.",
                rf"\frac{{{r + load:g} - {n(weak)}u_0}}{{{n(slow)}}} \le {most_error:g} "
                rf"\quad\Longrightarrow\quad u_0 \ge {n(least, 3)}",
            ),
            Step(
                "It is fastest with the strongest motor and no disturbance. That case must not "
                "have too much.",
                rf"\frac{{{r} - {n(strong)}u_0}}{{{n(fast)}}} \ge -{most_error:g} "
                rf"\quad\Longrightarrow\quad u_0 \le {n(most, 3)}",
            ),
            Step(
                "Any value between these will do, so take the middle.",
                rf"K = {n(K)}, \qquad u_0 = {n(u0)}",
                values={"answer": [K, u0]},
            ),
        ]

    return Criteria(
        rf"A conveyor runs at $y = a\,u - w$ cm/s and should hold $r = {r}$. The gain $a$ lies "
        f"anywhere from {0.8 * a:g} to {1.2 * a:g} cm/s per volt, and the disturbance $w$ "
        f"anywhere from 0 to {load:g} cm/s. Choose the gain $K$ and the constant feedforward "
        "$u_0$ in "
        "$u = u_0 + K(r - y)$ so that:\n\n"
        f"- the steady-state error $|r - y|$ is at most {most_error:g} cm/s for "
        "every $a$ and $w$;\n"
        f"- the sensor's rapid flicker of {noise:g} cm/s shakes $u$ by at most {most_jitter:g} V. "
        "This jitter is $K$ times the flicker, and is not counted in the steady-state "
        "error.",
        ["K", "u0"],
        measure,
        given={"a": a, "r": r, "load": load, "noise": noise, "most_jitter": most_jitter},
        hint="One limit caps K. Then find which cases run fastest and slowest, and let u0 share "
        "the error between them.",
        working=working,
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


sheet.add_edition(
    {
        second_edition.which_loop: 1,
        closed_loop: 2,
        least_gain: 2,
        second_edition.loop_gain_from_a_log: 3,
        ageing: 2,
        biased_sensor: 2,
        conveyor: 3,
    }
)
