"""The questions that edition 2 of lesson 12's exercises adds, and the lesson's drills."""

import math

import numpy as np

from ctlteach.design.lead_lag import frequencies_with_margin
from ctlteach.grading import Choice, Draw, Mistake, Numbers
from ctlteach.lessons.ch12_lead_lag_design import workings
from ctlteach.lessons.ch12_lead_lag_design.workings import (
    LAG_ALLOWANCE,
    LEAD_ALLOWANCE,
    PI_ALLOWANCE,
    LeadDesign,
)
from ctlteach.lessons.shared.frequency_problems import SCALES, bode_plot, magnitude, reading, servo
from ctlteach.lessons.shared.prompts import n
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import decibels, from_decibels
from ctlteach.working.steps import Step

_FORM = r"$K_B\,\dfrac{s/z + 1}{s/p + 1}$"
_CORNERS = {"z": "rad/s", "p": "rad/s"}


def lead_by_hand(draw: Draw) -> Numbers:
    k, a = draw.number("k", 2, 20, 2), draw.number("a", 2, 8)
    kv, wanted = a * draw.number("times", 6, 15), draw.number("margin", 45, 55, 5)
    old, _, _, root, new = LeadDesign.of(kv, a, wanted)
    gain = kv * a / k
    return Numbers(
        rf"For $G(s) = \dfrac{{{k}}}{{s(s + {a})}}$, design a lead {_FORM} that gives $K_v = {kv}\ "
        rf"\text{{s}}^{{-1}}$ and a phase margin of {wanted}°. Use an allowance of "
        f"{LEAD_ALLOWANCE}°.",
        {"KB": gain, "z": new * root, "p": new / root},
        tolerance=0.05,
        units=_CORNERS,
        given={"k": k, "a": a, "kv": kv, "margin": wanted},
        hint="Set the gain, size the lead, find the new crossover, and place the corners.",
        working=lambda: workings.lead(k, a, kv, wanted),
        mistakes=[
            Mistake(
                "centred on the old crossover",
                [gain, old * root, old / root],
                "The lead raises the magnitude. Where will the crossover be then?",
            ),
            Mistake("lead and lag swapped", [gain, new / root, new * root], "A lead has z < p."),
        ],
    )


def lag_by_hand(draw: Draw) -> Numbers:
    k, a, b = draw.number("k", 10, 60, 10), draw.number("a", 2, 6), draw.number("b", 15, 40, 5)
    kv, wanted = a * draw.number("times", 4, 10), draw.number("margin", 40, 55, 5)
    loop = servo(kv, a, b)
    w = frequencies_with_margin(loop, wanted + LAG_ALLOWANCE)[-1]
    gain, z, beta = kv * a * b / k, w / 10, magnitude(loop, w)
    return Numbers(
        rf"For $G(s) = \dfrac{{{k}}}{{s(s + {a})(s + {b})}}$, design a lag {_FORM} that gives "
        rf"$K_v = {kv}\ \text{{s}}^{{-1}}$ and a phase margin of {wanted}°. Allow {LAG_ALLOWANCE}° "
        "for the lag, and put its zero a decade below the new crossover.",
        {"KB": gain, "z": z, "p": z / beta},
        tolerance=0.05,
        units=_CORNERS,
        given={"k": k, "a": a, "b": b, "kv": kv, "margin": wanted},
        hint="Set the gain, find the new crossover, size the lag, and place the corners.",
        working=lambda: workings.lag(k, a, b, kv, wanted, LAG_ALLOWANCE),
        mistakes=[
            Mistake("lead and lag swapped", [gain, z, z * beta], "A lag has its pole first."),
            Mistake(
                "root-form gain", [gain / beta, z, z / beta], "In Bode form the gain sets Kv alone."
            ),
        ],
    )


def lead_from_plot(draw: Draw) -> Numbers:
    a, phase = draw.pick("scale", SCALES), draw.number("phase", 45, 60)
    kv = a * draw.number("times", 6, 20)
    root = math.sqrt(workings.lead_ratio(phase))
    old, new = (workings.frequency_of(size, kv, a) for size in (1, root))
    loop = Transfer(np.array([kv * a], float), np.array([1, a, 0], float))
    return Numbers(
        "This is the Bode plot of $K_B G$, whose gain already gives the right $K_v$. The loop "
        rf"needs a lead of {phase}°, allowance included. Find the new crossover $\omega_c$, and "
        "the corners $z$ and $p$ that centre the lead on it, all in rad/s.",
        {"wc": new, "z": new * root, "p": new / root},
        tolerance=0.13,
        units={"wc": "rad/s", **_CORNERS},
        given={"phase": phase},
        plots=[bode_plot(loop, old / 2, 2 * new)],
        hint="By how many decibels does this lead lift the magnitude at its peak?",
        working=lambda: [
            workings.ratio_step(phase),
            rf"The new crossover is where the plotted magnitude is $\sqrt\alpha$, which is "
            f"{n(decibels(root), 3)} dB. On the plot that is at about {n(new, 3)} rad/s.",
            workings.corner_step(new, root, 3),
        ],
        mistakes=[
            Mistake(
                "centred on the old crossover",
                [old, old * root, old / root],
                "That is the crossover before the lead has raised the magnitude.",
            ),
            Mistake("lead and lag swapped", [new, new / root, new * root], "A lead has z < p."),
            Mistake("zero at the peak", [new, new, new / root**2], "The peak is between z and p."),
        ],
    )


def lag_from_plot(draw: Draw) -> Numbers:
    a, wanted = draw.pick("scale", SCALES), draw.number("margin", 35, 50)
    loop = servo(a * draw.number("times", 4, 16), a, a * draw.number("spread", 5, 15))
    w = frequencies_with_margin(loop, wanted + LAG_ALLOWANCE)[-1]
    db, phase = reading(loop, w)
    beta = from_decibels(db)
    return Numbers(
        "This is the Bode plot of $K_B G$, whose gain already gives the right $K_v$. A lag is to "
        f"give a phase margin of {wanted}°, with {LAG_ALLOWANCE}° allowed for the lag itself. Find "
        r"the new crossover $\omega_c$ and the lag's zero $z$, in rad/s, and the ratio $\beta$ in "
        "decibels. Put the zero a decade below the crossover.",
        {"wc": w, "z": w / 10, "beta": db},
        tolerance=0.15,
        margins={"beta": 2.5},
        units={"wc": "rad/s", "z": "rad/s", "beta": "dB"},
        given={"margin": wanted},
        plots=[bode_plot(loop, w / 2.5, 6 * w)],
        hint="Start on the phase curve. Then see how far the magnitude there is above 0 dB.",
        working=lambda: [
            f"The plant must leave {wanted + LAG_ALLOWANCE}°, so look for a phase of {phase:.0f}°. "
            f"It is at about {n(w, 3)} rad/s, which is the new crossover.",
            f"The magnitude there is about {n(db, 3)} dB. The lag must take all of that away, so "
            rf"$\beta$ is {n(db, 3)} dB, or a ratio of {n(beta, 3)}.",
            Step(
                "Place the corners.",
                rf"z = \omega_c/10 = {n(w / 10, 3)}, \qquad p = z/\beta = {n(w / 10 / beta, 3)}",
            ),
        ],
        mistakes=[
            Mistake("ratio inverted", [w, w / 10, -db], "A lag has β = z/p, which is above 1."),
            Mistake("zero above the crossover", [w, 10 * w, db], "The corners go below it."),
        ],
    )


def pi_from_plot(draw: Draw) -> Numbers:
    a, wanted = draw.pick("scale", SCALES), draw.number("margin", 40, 55)
    poles = a * np.array([1, draw.number("second", 2, 4), draw.number("third", 6, 12)], float)
    shape = Transfer(np.array([poles.prod()]), np.poly(-poles))
    w = frequencies_with_margin(shape, wanted + PI_ALLOWANCE)[-1]
    db = draw.number("level", 6, 24) * draw.pick("sign", [1, -1])
    plant, gain = shape.scaled(from_decibels(-db - reading(shape, w)[0])), from_decibels(db)
    return Numbers(
        r"This is the Bode plot of a plant $G$. Design $C = K\big(1 + 1/(T_I s)\big)$ for a phase "
        rf"margin of at least {wanted}°: choose the crossover $\omega_c$ with {PI_ALLOWANCE}° to "
        r"spare, and put $1/T_I$ four times lower. Give $\omega_c$ in rad/s, $K$ in decibels, and "
        "$T_I$ in seconds.",
        {"wc": w, "K": db, "TI": 4 / w},
        tolerance=0.15,
        margins={"K": 2.5},
        units={"wc": "rad/s", "K": "dB", "TI": "s"},
        given={"margin": wanted},
        plots=[bode_plot(plant, w / 4, 3 * w)],
        hint="Start on the phase curve. Then find the gain that moves that point to 0 dB.",
        working=lambda: [
            f"The plant must leave {wanted + PI_ALLOWANCE}°, so look for a phase of "
            f"{wanted + PI_ALLOWANCE - 180}°. It is at about {n(w, 3)} rad/s.",
            f"The magnitude there is about {-db} dB. To make it 0 dB, $K$ must be {db} dB, which "
            f"is a ratio of {n(gain, 3)}.",
            Step(
                "A corner four times lower costs 14°, which is less than we kept in hand.",
                rf"T_I = \frac{{4}}{{{n(w, 3)}}} = {n(4 / w, 3)}\text{{ s}}",
            ),
        ],
        mistakes=[
            Mistake("gain for its inverse", [w, -db, 4 / w], "That is |G|. K must cancel it."),
            Mistake(
                "corner above the crossover", [w, db, 1 / (4 * w)], "It is 1/TI that is lower."
            ),
        ],
    )


def lead_lag_or_pi(draw: Draw) -> Choice:
    case, margin = draw.pick("case", range(3)), draw.number("margin", 15, 25)
    kinds = ["A lead", "A lag", "A PI"]
    reasons = [
        "It adds phase, and lifts the magnitude near the crossover",
        "It lowers the magnitude near the crossover, to where the plant has phase to spare",
        "It raises the system type",
        "Its phase lag cancels that of the plant",
    ]
    story = [
        f"A servo has the right $K_v$, but a phase margin of only {margin}°. It must get 50°, keep "
        "its $K_v$, and become faster.",
        f"A servo has the right $K_v$, but a phase margin of only {margin}°. It must get 50° and "
        "keep the same $K_v$. Its sensor is noisy, so the crossover must come down.",
        f"A heater's loop has no integrator, and a phase margin of {margin + 50}°. It is fast "
        "enough, but it must have no steady-state error at all after a step.",
    ][case]
    advice = "Which part of the Bode plot must change: the low end, or the crossover? Which way?"
    return Choice(
        f"{story} Which compensator does that?",
        kinds.pop(case),
        dict.fromkeys(kinds, advice),
        because=(reasons.pop(case), dict.fromkeys(reasons, advice)),
        hint=advice,
        working=lambda: [
            "A lead raises the crossover, and a lag lowers it. Neither changes the system type. "
            "A PI adds an integrator.",
            [
                "The loop must be faster as well as better damped, so add phase with a lead.",
                "The crossover must fall while the error constant stays, which is what a lag does.",
                "Only an integrator removes the error completely, and there is phase to spare.",
            ][case],
        ],
    )


def pd_by_hand(draw: Draw) -> Numbers:
    inertia, w = draw.number("inertia", 2, 9), draw.number("w", 0.1, 0.4, 0.05)
    below = draw.number("below", 2, 5, 0.5)
    gain, margin = inertia * w * w / math.hypot(1, below), math.degrees(math.atan(below))
    return Numbers(
        rf"A space probe is $G(s) = 1/({inertia}s^2)$. With $C(s) = K(T_D s + 1)$ it is to cross "
        f"over at {w:g} rad/s, and the corner $1/T_D$ is to be {below:g} times lower than that. "
        "Find $K$ as a ratio, and the phase margin in degrees.",
        {"K": gain, "PM": margin},
        units={"PM": "°"},
        given={"inertia": inertia, "w": w, "below": below},
        hint="Find the exact magnitude and phase of (TD s + 1) G at the crossover.",
        working=lambda: workings.slope(inertia, w, below),
        mistakes=[
            Mistake(
                "gain fixed before the zero",
                [inertia * w * w, margin],
                "The zero changes the magnitude at the crossover too.",
            ),
            Mistake("dB for a ratio", [decibels(gain), margin], "That gain is in decibels."),
            Mistake("slope rule beside a corner", [gain, 90], "The zero gives less than 90° here."),
        ],
    )
