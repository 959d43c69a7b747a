"""The questions that edition 2 of lesson 08's exercises adds, and the lesson's drills."""

import cmath
import math
from dataclasses import replace

import numpy as np

from ctlteach.analysis.locus import wrap_degrees
from ctlteach.grading import Draw, LocusSketch, Mistake, Number, Numbers, Plot, TransferFunction
from ctlteach.lessons.ch08_root_locus import workings
from ctlteach.lessons.shared.locus_steps import bearing, place
from ctlteach.lessons.shared.prompts import beyond_typing
from ctlteach.models.systems import system
from ctlteach.models.transfer import Transfer
from ctlteach.views.scene import Curve, Scene


def departure_mistakes(angle: float) -> list[Mistake]:
    # A forgotten 180° and an arctangent in the wrong quadrant give one answer, so name both.
    return [
        Mistake("left out the conjugate", angle + 90, "The pole's own conjugate gives an angle."),
        Mistake(
            "half a turn out",
            angle + 180,
            "You are 180° out. Is the angle condition's own 180° in your sum? And has each arrow "
            "that points left an angle beyond 90°? A calculator's arctangent misses that.",
        ),
    ]


def gain_at_point(draw: Draw) -> Number:
    k, w = draw.number("k", 2, 9), draw.pick("w", [2, 3, 4, 6])
    near = draw.pick("near", [d for d in (1, 2, 3, 4) if w * w % d == 0 and d < w])
    # Off the axis the locus is a circle round the zero, of radius sqrt(z (z - a)).
    z, a = w * w // near, w * w // near - near
    point = complex(-z, w)
    gain = (2 * z - a) / k
    return Number(
        rf"The point ${place(point)}$ is on the locus of $L_0(s) = \dfrac{{{k}(s + {z})}}"
        rf"{{s(s + {a})}}$. Which gain $K$ puts a closed-loop pole there?",
        gain,
        given={"k": k, "z": z, "a": a, "w": w},
        hint="Find the length of the arrow from each pole and zero to the point.",
        working=lambda: workings.gain_at_point(k, a, z, point, gain),
        mistakes=[
            Mistake("constant left out", k * gain, "The constant in front is part of the loop."),
            Mistake("magnitude upside down", 1 / gain, "The poles' lengths go on top."),
        ],
    )


def break_in(draw: Draw) -> Numbers:
    a = draw.number("a", 1, 4)
    b = a + draw.number("gap", 1, 4)
    z = b + draw.number("beyond", 1, 6)
    radius = math.sqrt((z - a) * (z - b))

    def at(s: float) -> list[float]:
        return [s, -(s + a) * (s + b) / (s + z)]

    return Numbers(
        rf"The locus of $L_0(s) = \dfrac{{s + {z}}}{{(s + {a})(s + {b})}}$ leaves the real axis "
        "and comes back. Find the break-in point $s$, and the gain $K$ there.",
        dict(zip(("s", "K"), at(-z - radius), strict=True)),
        given={"a": a, "b": b, "z": z},
        hint="Write K as a function of s, and use the quotient rule.",
        working=lambda: workings.break_in(a, b, z),
        mistakes=[
            Mistake("breakaway for break-in", at(radius - z), "That is where the branches leave.")
        ],
    )


def departure_angle(draw: Draw) -> Number:
    a, b = draw.number("a", 1, 5, 0.5), draw.number("b", 2, 6, 0.5)
    # With the zero on the left just one arrow points left, so two wrong quadrants cannot cancel.
    z, pole = a + draw.number("beyond", 0.5, 7, 0.5), complex(-a, b)
    angle = 180 + bearing(pole, -z) - bearing(pole, 0) - 90
    mistakes = departure_mistakes(angle)
    if min(abs(wrap_degrees(2 * angle + turn)) for turn in (0, 90, 180)) > 2.5:
        advice = "Your angle is the mirror image. Angles from zeros add, and from poles subtract."
        mistakes.append(Mistake("poles and zeros swapped", -angle, advice))
    return Number(
        rf"At what angle does the locus of $L_0(s) = \dfrac{{s + {z:g}}}{{s\,((s + {a:g})^2 + "
        rf"{b * b:g})}}$ leave its upper complex pole? Measure anticlockwise from the direction "
        "of the positive real axis.",
        angle,
        unit="degrees",
        angle=True,
        tolerance=0,
        margin=1,
        given={"a": a, "b": b, "z": z},
        hint="Find the pole. Draw an arrow to it from every other pole and zero.",
        working=lambda: workings.departure(a, b, z),
        mistakes=mistakes,
    )


def sketch(draw: Draw) -> LocusSketch:
    z, a = draw.pick("z", [0.5, 1, 1.5, 2]), draw.number("a", 2, 4)
    w, b = draw.number("w", 2, 5), draw.number("b", 5, 10)
    num, den = [1.0, z], np.convolve([1, b, 0], [1, 2 * a, a * a + w * w]).tolist()
    return LocusSketch(
        rf"Sketch the root locus of $L_0(s) = \dfrac{{s + {z:g}}}{{s(s + {b})(s^2 + {2 * a}s + "
        rf"{a * a + w * w})}}$ for $K > 0$. Work out its landmarks on paper, and then mark them.",
        system(num, den),
        given={"z": z, "a": a, "w": w, "b": b},
        hint="Take the rules in order: real axis, asymptotes, departure angle, axis crossings.",
        working=lambda: workings.sketch(num, den),
        mistakes=[
            Mistake(
                "rules of the negative locus",
                system([-1, -z], den),
                "That is the locus for a negative gain. Keep the stretches with an odd count.",
            )
        ],
    )


def read_gain(draw: Draw) -> Numbers:
    a, zeta = draw.number("a", 2, 8), draw.pick("zeta", [0.3, 0.4, 0.5, 0.6, 0.7])
    b = a + draw.number("gap", 1, min(a + 1, 6))
    # Match (s^2 + 2 zeta wn s + wn^2)(s + third) to s(s + a)(s + b) + K.
    half = zeta * (a + b)
    wn = a * b / (half + math.sqrt(half**2 + (1 - 4 * zeta**2) * a * b))
    gain, ray = wn**2 * (a + b - 2 * zeta * wn), cmath.rect(1, math.pi - math.acos(zeta))
    point = wn * ray

    def with_ray() -> Scene:
        (scene,) = Plot("locus", Transfer(np.ones(1), np.array([1.0, a + b, a * b, 0]))).scenes()
        line = Curve([0, 3 * b * ray.real], [0, 3 * b * ray.imag], "effort", dashed=True)
        return replace(scene, items=[*scene.items, line])

    return Numbers(
        "The plot is the upper half of the locus of a loop $L_0(s) = 1/a(s)$, where $a(s)$ has the "
        rf"leading coefficient 1. The dashed ray is $\zeta = {zeta}$. Find the natural frequency "
        "of the closed-loop pair with that damping ratio, in rad/s, and the gain that gives it.",
        {"wn": wn, "K": gain},
        units={"wn": "rad/s"},
        tolerance=0.1,
        given={"zeta": zeta},
        plots=[Plot(with_ray, x=(-b - 1, 1), y=(-0.5, 0.6 * b + 0.5))],
        hint="Read the poles, and the point where the ray meets the locus. Then use lengths.",
        working=lambda: workings.read_gain(a, b, point, gain),
        mistakes=[
            Mistake("magnitude upside down", [wn, 1 / gain], "The poles' lengths go on top."),
            Mistake(
                "far pole left out",
                [wn, gain / abs(point + b)],
                "Every pole has an arrow, however far away it is.",
            ),
        ],
    )


def negative_locus(draw: Draw) -> Numbers:
    a, b, z = draw.number("a", 1, 4), draw.number("b", 2, 6), draw.number("z", 2, 12)
    pole, size = complex(-a, b), a * a + b * b
    angle, limit = bearing(pole, z) - bearing(pole, 0) - 90, 2 * a * size / (2 * a + z)
    return Numbers(
        rf"A boiler's level has $L_0(s) = \dfrac{{{z} - s}}{{s\,(s^2 + {2 * a}s + {size})}}$. For "
        "$K > 0$, find the departure angle from the upper complex pole, between -180° and 180°, "
        "and the largest gain for which the loop is stable.",
        {"angle": angle, "K": limit},
        units={"angle": "°"},
        margins={"angle": 1},
        given={"a": a, "b": b, "z": z},
        hint="Write every factor as (s - root), and look at the sign that is left in front.",
        working=lambda: workings.negative_locus(a, b, z),
        mistakes=[
            Mistake(
                "180° rules on a negative locus",
                [angle + 180, limit],
                "Your angle is 180° out. Which set of rules does the numerator's sign call for?",
                when=lambda answer: abs(wrap_degrees(float(answer[0]) - angle - 180)) <= 1,
            )
        ],
    )


def dead_time(draw: Draw) -> Numbers:
    a, delay = draw.number("a", 1, 5, 0.25), draw.pick("delay", [0.05, 0.08, 0.1, 0.125, 0.2, 0.25])

    def crossing(q: float) -> list[float]:
        gain = (a + q) * a * q / (a + 2 * q)
        return [gain, math.sqrt(a * q - gain)]

    return Numbers(
        rf"A camera mount is $\dfrac{{1}}{{s(s + {a:g})}}$, and its images arrive {delay:g} s "
        "late. Use the first-order Padé approximation to find the gain at which the loop becomes "
        "marginally stable, and the frequency of its oscillation there, in rad/s.",
        dict(zip(("K", "frequency"), crossing(2 / delay), strict=True)),
        units={"frequency": "rad/s"},
        given={"a": a, "delay": delay},
        hint="Replace the dead time by a pole and a right-half-plane zero. Then put s = jω.",
        working=lambda: workings.dead_time(a, delay),
        mistakes=[
            Mistake(
                "dead time not halved",
                crossing(1 / delay),
                "Half of the dead time goes in the numerator, and half in the denominator.",
            )
        ],
    )


@beyond_typing
def worn_carriage(draw: Draw) -> TransferFunction:
    mass, lag = draw.number("mass", 2, 9), draw.number("lag", 0.1, 0.5, 0.1)
    gain = draw.number("gain", 10, 60, 5)
    without, factor = [mass * lag, mass, 0, gain], [lag, 1, 0]
    return TransferFunction(
        f"A carriage of {mass} kg slides against viscous friction of $c$ newtons for each m/s. A "
        f"controller asks for {gain} N for each metre of position error, and the actuator delivers "
        f"that force through a first-order lag, with a DC gain of 1 and a time constant of {lag:g} "
        "s. The friction changes with wear. Find the $L_0(s)$ for which the closed-loop poles "
        r"solve $1 + c\,L_0(s) = 0$.",
        system(factor, without),
        given={"mass": mass, "lag": lag, "gain": gain},
        hint="Model the loop with c as a symbol. Clear the fractions, and gather the terms in c.",
        working=lambda: workings.worn_carriage(mass, lag, gain),
        mistakes=[
            Mistake(
                "parameter form upside down",
                system(without, factor),
                "The terms that multiply c belong in the numerator.",
            ),
            Mistake(
                "actuator left out",
                system([1, 0], [mass, 0, gain]),
                "The actuator's lag is inside the loop too.",
            ),
            Mistake(
                "open loop with c = 0",
                system([gain], [mass * lag, mass, 0, 0]),
                "That is the locus against the loop's gain. Here the gain is fixed and c varies.",
            ),
        ],
    )
