"""Exercises for lesson 18: saturation and limit cycles."""

import math

from ctlteach.analysis.crossings import solve
from ctlteach.grading import Assignment, Criteria, Draw, Line, Mistake, Number, Numbers, at_most
from ctlteach.lessons.ch18_saturation_and_limit_cycles import workings
from ctlteach.lessons.shared.prompts import coeff
from ctlteach.models.typeset import number, significant

sheet = Assignment("18_saturation_and_limit_cycles")


@sheet.question(points=2)
def boat(draw: Draw) -> Numbers:
    m, c = draw.number("m", 400, 1500, 50), draw.number("c", 20, 80)
    v0 = draw.number("v0", 3, 12, 0.5)
    return Numbers(
        rf"A boat's speed $v$ (m/s) obeys ${m}\,\dot v = F - {c}\,v^2$. Find the thrust $F_0$ (N) "
        f"that holds {v0:g} m/s, and the pole (1/s, with its sign) of the linear model there.",
        {"F0": c * v0**2, "pole": -2 * c * v0 / m},
        given={"m": m, "c": c, "v0": v0},
        units={"F0": "N", "pole": "1/s"},
        working=lambda: workings.boat(m, c, v0),
        hint="Set the acceleration to zero. Then differentiate it with respect to the speed.",
        mistakes=[
            Mistake(
                "ratio in place of slope",
                [c * v0**2, -c * v0 / m],
                "A linear model needs the slope of the drag curve, not drag divided by speed.",
            ),
            Mistake("left out the mass", [c * v0**2, -2 * c * v0], "Solve for dv/dt first."),
        ],
    )


@sheet.question(points=1)
def computed_torque(draw: Draw) -> Number:
    m, length = draw.number("m", 1, 6, 0.5), draw.number("length", 0.3, 0.9, 0.05)
    angle, wanted = draw.number("angle", 40, 130, 5), draw.number("wanted", 2, 9)
    inertial, weight = m * length**2 * wanted, m * 9.81 * length
    return Number(
        rf"An arm obeys $ml^2\ddot\theta + mgl\sin\theta = T$, with $m = {m:g}$ kg, "
        rf"$l = {length:g}$ m and $g = 9.81$ m/s². At $\theta = {angle}^\circ$ the linear "
        rf"controller asks for $\ddot\theta = {wanted}$ rad/s². What torque does the "
        "computed-torque law apply?",
        inertial + weight * math.sin(math.radians(angle)),
        unit="N m",
        given={"m": m, "length": length, "angle": angle, "wanted": wanted},
        working=lambda: workings.computed_torque(m, length, angle, wanted),
        hint="One part of the torque carries the weight, and the other accelerates the arm.",
        mistakes=[
            Mistake(
                "small-angle gravity",
                inertial + weight * math.radians(angle),
                "Computed torque makes no small-angle approximation.",
            ),
            Mistake(
                "gravity doubled, not cancelled",
                inertial - weight * math.sin(math.radians(angle)),
                "Put your torque into the arm's equation. Does the gravity term vanish?",
            ),
        ],
    )


@sheet.question(points=2)
def danger_size(draw: Draw) -> Number:
    K, z, N = draw.number("K", 4, 20), draw.number("z", 0.5, 3, 0.1), draw.number("N", 2, 12)
    return Number(
        rf"The error drives a gain $K = {K}$, then a saturation of slope 1 with limits $\pm{N}$, "
        rf"then the plant $(s + {z:g})^2/s^3$. Take the saturation's gain to be $N/a$ for an input "
        "of size $a$. At what size of the *error* do the closed-loop poles reach the imaginary "
        "axis?",
        2 * N / z,
        given={"K": K, "z": z, "N": N},
        working=lambda: workings.danger_size(K, z, N),
        hint="Find the least stable loop gain from the Routh array. Which signal leaves that?",
        mistakes=[
            Mistake(
                "size at the element, not the error",
                2 * N * K / z,
                "That is the saturation's input. What stands between it and the error?",
            ),
            Mistake(
                "start of saturation",
                N / K,
                "There the gain only begins to fall. How far can it fall?",
            ),
        ],
    )


@sheet.question(points=2)
def stuck_valve(draw: Draw) -> Numbers:
    ki, ka = draw.number("ki", 2, 9, 0.5), draw.number("ka", 0.5, 4, 0.25)
    limit, e = draw.number("limit", 1, 6), draw.number("e", 1, 8, 0.5)
    return Numbers(
        r"A PI controller has $v = 3e + I$, $u = \operatorname{sat}(v)$ with limits "
        rf"$\pm{limit}$, and $\dot I = {ki:g}\,\big(e - {coeff(ka)}\,(v - u)\big)$. A blocked pipe "
        f"holds the error at {e:g}. At what value does the demand $v$ come to rest, and with what "
        "time constant (s) does it approach that value while the actuator is saturated?",
        {"v": limit + e / ka, "time constant": 1 / (ka * ki)},
        given={"ki": ki, "ka": ka, "limit": limit, "e": e},
        units={"time constant": "s"},
        working=lambda: workings.stuck_valve(ki, ka, limit, e),
        hint="At rest the integrator's input is zero, and u is on its limit.",
        mistakes=[
            Mistake(
                "Ka after ki",
                [limit + ki * e / ka, 1 / ka],
                "Look at the brackets: the integral gain multiplies both terms.",
            ),
            Mistake(
                "excess in place of demand",
                [e / ka, 1 / (ka * ki)],
                "You have found v - u. The question asks for v.",
            ),
        ],
    )


@sheet.question(points=2)
def relay_cycle(draw: Draw) -> Numbers:
    k, a, b = draw.number("k", 10, 90), draw.number("a", 1, 4, 0.1), draw.number("b", 5, 14)
    K, N = draw.number("K", 2, 6), draw.number("N", 1, 5, 0.5)
    w, size = math.sqrt(a * b), 4 * N * k / (math.pi * a * b * (a + b))
    return Numbers(
        rf"The error drives a gain of {K}, then an ideal relay with output $\pm{N:g}$, then the "
        rf"plant $\dfrac{{{k}}}{{s(s + {a:g})(s + {b})}}$. Use the describing function to predict "
        "the limit cycle's frequency (rad/s) and the amplitude of the plant's *output* (half of "
        "peak to peak).",
        {"frequency": w, "amplitude": size},
        given={"k": k, "a": a, "b": b, "K": K, "N": N},
        units={"frequency": "rad/s"},
        working=lambda: workings.relay_cycle(k, a, b, K, N),
        hint="Find where the plant's phase is -180°, and its magnitude there.",
        mistakes=[
            Mistake(
                "amplitude at the element",
                [w, K * size],
                "The a in a describing function belongs to the relay's input.",
            ),
            Mistake(
                "square wave's height for its first harmonic",
                [w, size * math.pi / 4],
                "The first harmonic of a square wave is not as tall as the square wave.",
            ),
        ],
    )


def _true_cycle(k: float, a: float, level: float, hysteresis: float) -> tuple[float, float]:
    """The exact amplitude and frequency of a relay round k/(s(s + a))."""
    # With x as a times a quarter period, the position at each switch is scale * (x - tanh x).
    scale = level * k / a**2
    ratio = max(hysteresis / scale, 1e-15)
    x = solve(lambda x: x - math.tanh(x) - ratio, 0, ratio + 1)
    log_cosh = x + math.log1p(math.exp(-2 * x)) - math.log(2)
    return scale * log_cosh, math.pi * a / (2 * x)


@sheet.question(points=4)
def hunting(draw: Draw) -> Criteria:
    k, a, least = draw.number("k", 2, 20), draw.number("a", 1, 4, 0.1), draw.number("least", 2, 12)
    fastest = significant(a * draw.number("ratio", 2, 4, 0.1), 2)
    widest = significant(1.6 * least * k / (fastest * math.hypot(fastest, a)), 3)

    def measure(N: float, h: float) -> list[Line]:
        if N <= 0 or h <= 0:
            raise ValueError("The level N and the hysteresis h must both be positive.")
        size, w = _true_cycle(k, a, N, h)
        near = size <= 4 * widest and w <= 4 * fastest
        return [
            Line(f"A level of at least {least}", number(N), least <= N, True),
            Line("Within four times both limits", "yes" if near else "no", near, True),
            at_most("Amplitude", size, widest),
            at_most("Frequency", w, fastest, "rad/s"),
        ]

    fitting = 4 * least * k * a / (math.pi * 0.95 * fastest * ((0.95 * fastest) ** 2 + a * a))
    return Criteria(
        rf"A relay with output $\pm N$, switching when the error passes $\pm h$, drives the servo "
        rf"$\dfrac{{{k}}}{{s(s + {a:g})}}$. The load needs $N \ge {least}$. Choose $N$ and $h$ so "
        "that the true limit cycle, not just the predicted one, has:\n\n"
        f"- an amplitude (half of peak to peak) of at most {widest:g} at the output;\n"
        f"- a frequency of at most {fastest:g} rad/s, to spare the contacts.",
        ["N", "h"],
        measure,
        given={"k": k, "a": a, "least": least, "fastest": fastest, "widest": widest},
        working=lambda: workings.hunting(k, a, least, fastest, measure),
        hint="Aim a few per cent under the frequency limit, and match imaginary parts there.",
        mistakes=[
            Mistake(
                "whole width for h",
                [least, 2 * fitting],
                "Your cycle is slow and wide. Is your h the whole gap between the thresholds?",
                when=lambda answer: 1.7 < answer[1] / fitting * least / answer[0] < 2.3,
            )
        ],
    )
