"""The questions that edition 2 of lesson 13's exercises adds."""

import math
from dataclasses import replace

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.contours import contour
from ctlteach.analysis.loop import loop_report
from ctlteach.design.lead_lag import frequencies_with_margin
from ctlteach.grading import Choice, Draw, Mistake, Numbers, Plot
from ctlteach.lessons.ch13_nichols_and_robustness import workings
from ctlteach.lessons.shared.bode_frames import bode_curves
from ctlteach.lessons.shared.frequency_problems import hidden_servo, reading
from ctlteach.lessons.shared.prompts import n
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import decibels, from_decibels, significant
from ctlteach.views.scene import Axis, Curve, Item, Label, Markers, Scene
from ctlteach.working.steps import Step

_MARKS = np.array([x * 10.0**k for k in range(-2, 3) for x in (1, 1.3, 1.6, 2, 2.5, 3, 4, 5, 6, 8)])
_LEVELS = (-6, -3, 1, 2, 3, 4, 6, 9)


def _contours() -> list[Item]:
    items: list[Item] = []
    for db in _LEVELS:
        phase, size = contour("T", from_decibels(db))
        # Each is named where the loop's curve never goes: on top, or at the far right.
        k = np.argmax(size) if db > 0 else np.argmin(np.abs(phase + 112))
        items += [
            Curve(phase, size, "complementary grid"),
            Label(phase[k], size[k], f"{db} dB", "complementary bound", centred=True),
        ]
    return items


def _chart(loop: Transfer, low: float, high: float, contours: bool = False) -> Plot:
    """The Nichols chart between two magnitudes in dB, with the frequency marked along it."""

    def scene() -> Scene:
        db, phase = bode_curves(loop, _MARKS)
        fine = bode_curves(loop, np.geomspace(_MARKS[0] / 10, 10 * _MARKS[-1], 500))
        x = Axis("Phase of L", "°", -195, -105 if contours else -90, step=15)
        frame = Scene("Nichols chart", x, Axis("Magnitude of L", "dB", low, high, step=5))
        seen = np.flatnonzero((db > low + 3) & (db < high - 1) & (phase < x.high - 5))[
            :: 1 if contours else 2
        ]
        items: list[Item] = [
            *(_contours() if contours else []),
            frame.rule(x=-180, style="axis"),
            frame.rule(y=0, style="axis"),
            Markers([-180], [0], "plus", "forbidden"),
            Curve(fine[1], fine[0], "loop"),
            Markers(phase[seen], db[seen], "dot", "loop", "ω (rad/s)"),
            *(
                Label(phase[k] + 2.4, db[k] - 1.2, f"{_MARKS[k]:g}", "loop", centred=True)
                for k in seen
            ),
        ]
        return replace(frame, items=items, fine=not contours)

    return Plot(scene)


def chart_margins(draw: Draw) -> Numbers:
    loop = hidden_servo(draw)
    report = loop_report(loop)
    (w, margin), db = report.gain_crossovers[0], decibels(report.gain_margin_up)
    return Numbers(
        "This is the Nichols chart of a stable loop. Read its phase margin in degrees, its gain "
        r"margin in decibels, and its gain crossover frequency $\omega_c$ in rad/s.",
        {"PM": margin, "GM": db, "wc": w},
        tolerance=0.15,
        margins={"PM": 4, "GM": 2},
        units={"PM": "°", "GM": "dB", "wc": "rad/s"},
        plots=[_chart(loop, -35, 15)],
        hint="Measure from the critical point: across to the curve, and down to the curve.",
        working=lambda: [
            f"The curve crosses 0 dB at about {margin - 180:.0f}°. That is {margin:.0f}° to the "
            "right of the critical point.",
            f"It crosses −180° about {db:.0f} dB below the critical point.",
            f"Between the frequency marks, the crossing of 0 dB is at about {n(w, 2)} rad/s.",
        ],
        mistakes=[
            Mistake("phase for margin", [margin - 180, db, w], "Measure from -180°."),
            Mistake("sign of GM", [margin, -db, w], "That is |L|. By how much may it rise?"),
            Mistake(
                "crossovers swapped",
                [margin, db, report.phase_crossovers[0][0]],
                "That is the phase crossover. Where is the magnitude 0 dB?",
            ),
        ],
    )


def chart_gain(draw: Draw) -> Numbers:
    shape, wanted = hidden_servo(draw), draw.number("margin", 35, 60, 5)
    w = frequencies_with_margin(shape, wanted)[-1]
    change = draw.number("change", 4, 14) * draw.pick("sign", [1, -1])
    loop = shape.scaled(from_decibels(-change - reading(shape, w)[0]))
    return Numbers(
        "This is the Nichols chart of a loop. By how many decibels must its gain change for a "
        rf"phase margin of {wanted}°? Count a rise as positive. Give also the new crossover "
        r"$\omega_c$, in rad/s.",
        {"change": change, "wc": w},
        tolerance=0.15,
        margins={"change": 2},
        units={"change": "dB", "wc": "rad/s"},
        given={"margin": wanted},
        plots=[_chart(loop, -25, 25)],
        hint="A gain slides the curve vertically. Which of its points must land on 0 dB?",
        working=lambda: [
            f"The phase at the new crossover must be {wanted - 180}°. The curve has that phase at "
            f"about {n(w, 2)} rad/s, and sliding it vertically will not change that.",
            f"The magnitude at that point is about {-change} dB.",
            f"Slide the curve {'up' if change > 0 else 'down'} by {abs(change)} dB to put the "
            f"point on 0 dB. That multiplies the gain by {n(from_decibels(change), 2)}.",
        ],
        mistakes=[Mistake("wrong direction", [-change, w], "That is |L|. The gain must undo it.")],
    )


def chart_peak(draw: Draw) -> Numbers:
    loop = hidden_servo(draw, slowest=0.7, fastest=1.05)
    report = loop_report(loop)
    peak, edge, w = decibels(report.mt), report.bandwidth or 0.0, report.gain_crossovers[0][0]

    def working() -> list[Step | str]:
        inside = max(db for db in _LEVELS if db <= peak)
        pair = _MARKS[np.searchsorted(_MARKS, edge) + np.array([-1, 0])]
        first, second = (-round(reading(Loop(loop).closed("T"), x)[0], 1) for x in pair)
        return [
            f"The highest contour that the curve enters is the one for {inside} dB. Judging "
            f"by the next one, $M_T$ is about {n(round(peak, 1))} dB, or {n(report.mt, 3)}.",
            f"It crosses the −3 dB contour between the marks for {pair[0]:g} and {pair[1]:g} "
            f"rad/s, at which $|T|$ is about {n(-first)} and {n(-second)} dB.",
            Step(
                "Interpolate between those marks.",
                rf"\omega_{{BW}} \approx {pair[0]:g} + {n(pair[1] - pair[0])} \times "
                rf"\frac{{{n(3 - first)}}}{{{n(second - first)}}} \approx {n(edge, 2)}",
            ),
        ]

    return Numbers(
        "This Nichols chart shows a stable loop $L$ among the contours of $|T|$. Read the closed "
        "loop's resonant peak $M_T$ in decibels, and its bandwidth in rad/s.",
        {"MT": peak, "bandwidth": edge},
        tolerance=0.1,
        margins={"MT": 1.2},
        units={"MT": "dB", "bandwidth": "rad/s"},
        plots=[_chart(loop, -15, 22, contours=True)],
        hint="Use the curved contours and the frequency marks, not the square grid.",
        working=working,
        mistakes=[
            Mistake(
                "read from the square grid",
                [peak, w],
                "The bandwidth is on the curved -3 dB contour, which belongs to T.",
                when=lambda answer: 0.9 * w < float(answer[1]) < 0.88 * edge,
            )
        ],
    )


def tracking_bound(draw: Draw) -> Numbers:
    size, hertz = draw.number("size", 2, 9, 0.5), draw.number("hertz", 3, 40)
    error = draw.number("error", 0.01, 0.04, 0.005)
    w, level = 2 * math.pi * hertz, decibels(size / error)
    return Numbers(
        f"A cutting head must follow a sinusoidal path of amplitude {size:g} mm, at any frequency "
        f"up to {hertz} Hz, to within {error:g} mm. Find the lower bound $W_1$ on $|L|$, in "
        r"decibels, and the frequency $\omega_1$, in rad/s, up to which it applies.",
        {"W1": level, "w1": w},
        units={"W1": "dB", "w1": "rad/s"},
        given={"size": size, "hertz": hertz, "error": error},
        hint="The error is S times the reference, and where |L| is large S is nearly 1/L.",
        working=lambda: workings.tracking(size, error, hertz),
        mistakes=[
            Mistake("Hz for rad/s", [level, hertz], "One cycle is more than one radian."),
            Mistake("bound on S for L", [-level, w], "That is how small |S| must be. And |L|?"),
            Mistake("ratio for dB", [size / error, w], "Give the bound in decibels."),
        ],
    )


def robust_delay(draw: Draw) -> Numbers:
    wn = draw.number("wn", 5, 20)
    k, a = wn * wn, round(wn * draw.number("damping", 0.6, 1.4, 0.1))
    delay = significant(a / k * draw.pick("size", [0.4, 0.5, 0.6, 0.75, 1.3, 1.6]), 2)
    return Numbers(
        rf"A loop was designed as $L(s) = \dfrac{{{k}}}{{s(s + {a})}}$, but the plant also has an "
        rf"unknown dead time of up to {delay:g} s. With $W_2 = \omega t_d$, find the peak of "
        r"$|T|\,W_2$. Then find the longest dead time for which this test proves stability.",
        {"peak": delay * k / a, "longest": a / k},
        tolerance=0.04,
        units={"longest": "s"},
        given={"k": k, "a": a, "delay": delay},
        hint="Close the loop, and tabulate |T| W2 at a few frequencies near its natural frequency.",
        working=lambda: workings.robust_delay(wn, a, delay),
        mistakes=[
            Mistake(
                "multiplied by the peak",
                [delay * k / a, delay * delay * k / a],
                "The peak grows with the dead time. Which dead time makes it 1?",
            )
        ],
    )


def robust_verdict(draw: Draw) -> Choice:
    case = draw.pick("case", range(3))
    peak = draw.number("peak", 0.4, 0.8, 0.1) + (case == 1)
    verdicts = [
        "It is certainly stable",
        "The test cannot tell: the nominal design works, but the real loop may not",
        "The test does not apply: the nominal design must be mended first",
    ]
    reasons = [
        "No disc covers the critical point, and the nominal count is the stable one",
        "Some disc covers the critical point",
        "No disc covers the critical point, but the nominal count is an unstable one",
        "The product must be above one at every frequency",
    ]
    advice = "The test has two conditions. What does each say about the encirclements?"
    return Choice(
        f"With its nominal plant a closed loop is {'unstable' if case == 2 else 'stable'}. The "
        rf"real plant's relative error is within $W_2$, and $|T|\,W_2$ peaks at {peak:g}. What "
        "follows for the real closed loop?",
        verdicts.pop(case),
        dict.fromkeys(verdicts, advice),
        because=(reasons.pop(case), dict.fromkeys(reasons, advice)),
        hint=advice,
        working=lambda: [
            f"The peak is {'above 1, so some' if case == 1 else 'below 1, so no'} disc of "
            "uncertainty covers $-1$.",
            [
                "The real loop therefore has the nominal count of encirclements, and is stable.",
                "Some plant within the bound would make the loop unstable, but the real plant "
                "need not be that one.",
                "That only keeps the nominal count of encirclements, which is the wrong one here.",
            ][case],
        ],
    )
