"""The questions that edition 2 of lesson 01's exercises adds."""

import numpy as np

from ctlteach.grading import Choice, Draw, Mistake, Numbers, Plot
from ctlteach.lessons.shared.prompts import n
from ctlteach.views.scene import Axis, Curve, Scene
from ctlteach.working.steps import Step

# A machine, what it controls, its sensor for that, and a disturbance with a sensor of its own.
_MACHINES = [
    ("greenhouse heater", "the air temperature inside", "the sunshine on the roof"),
    ("lawn sprinkler", "the moisture of the soil", "the rain that has fallen"),
    ("ship's autopilot", "the ship's heading", "the side wind"),
    ("chlorine pump", "the chlorine in a pool", "the number of swimmers"),
]
_SCHEMES = ("Feedback", "Feedforward from a disturbance", "Open loop, with no sensor")
_REASONS = (
    "A measurement of the output decides the input",
    "The input is decided by a measurement, but not one of the output",
    "The input is the same whatever happens",
    "It works with no person watching",
)


def which_loop(draw: Draw) -> Choice:
    machine, output, disturbance = draw.pick("machine", _MACHINES)
    k = draw.pick("scheme", range(3))
    rule = [f"measures {output}", f"measures {disturbance}", "consults a timetable"][k]
    test = f"Suppose that something upsets {output}. Would this controller find out?"
    return Choice(
        f"A {machine} is there to control {output}. Every minute it {rule}, and from that alone "
        "works out its next action. What kind of control is this?",
        _SCHEMES[k],
        dict.fromkeys(_SCHEMES[:k] + _SCHEMES[k + 1 :], test),
        because=(_REASONS[k], dict.fromkeys(_REASONS[:k] + _REASONS[k + 1 :], test)),
        hint="Name the output. Then ask what, if anything, is measured.",
        working=lambda: [
            f"The output is what the machine is there to control: {output}.",
            [
                "That is just what is measured, so the signals run round a closed loop.",
                f"What is measured, {disturbance}, is a disturbance. The result is never checked.",
                "Nothing is measured at all. Being automatic is not the same as having feedback.",
            ][k],
        ],
    )


def loop_gain_from_a_log(draw: Draw) -> Numbers:
    r, a = draw.number("r", 60, 90, 5), draw.number("a", 2, 8)
    drop, L = draw.number("drop", 24, 48, 2), draw.number("L", 1.5, 5, 0.25)
    small = drop / (1 + L)

    def log() -> Scene:
        t = np.linspace(0, 60, 300)
        since = np.maximum(t - 10, 0) / 7
        curves = [
            Curve(t, r - drop * (1 - np.exp(-since)), "effort", "voltage fixed"),
            Curve(t, r - small * (1 - np.exp(-(1 + L) * since)), "output", "with feedback"),
        ]
        speed = Axis("Speed", "rad/s", r - 50, r + 5)
        return Scene("Two cuts", Axis("Time", "s", 0, 60), speed, curves, fine=True)

    return Numbers(
        f"A saw's speed rises by {a} rad/s for each volt. It makes the same cut twice, starting at "
        "10 s: once at a fixed voltage, and once with $K(r - y)$ added to that voltage. Read the "
        "plot, and find the loop gain $L$ and the controller's gain $K$, in volts per rad/s.",
        {"L": L, "K": L / a},
        tolerance=0.12,
        given={"a": a},
        plots=[Plot(log)],
        hint="Read how far each speed finally falls. What does feedback divide a disturbance by?",
        working=lambda: [
            f"Both runs start at {r} rad/s. Read the final falls: {drop} rad/s at the fixed "
            f"voltage, and about {n(round(small, 1))} rad/s with feedback.",
            Step(
                "Feedback divides the fall by $1 + L$.",
                rf"1 + L = \frac{{{drop}}}{{{n(small, 3)}}} = {n(1 + L)} "
                rf"\quad\Longrightarrow\quad L = {n(L)}",
            ),
            Step(
                "The loop gain is the saw's gain times the controller's.",
                rf"K = \frac{{{n(L)}}}{{{a}}} = {n(L / a, 3)}",
            ),
        ],
        mistakes=[
            Mistake(
                "divided by the loop gain",
                [1 + L, (1 + L) / a],
                "The ratio of the two falls is not L itself. What would it be with no feedback?",
            )
        ],
    )
