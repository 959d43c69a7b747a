"""The questions that edition 2 of lesson 11's exercises adds, and the lesson's drills."""

import math
from dataclasses import replace

import numpy as np

from ctlteach.analysis.loop import loop_report
from ctlteach.design.lead_lag import frequencies_with_margin
from ctlteach.grading import Choice, Draw, GainRanges, Mistake, Number, Numbers, Plot
from ctlteach.lessons.ch11_nyquist_and_margins import workings
from ctlteach.lessons.shared.frequency_problems import (
    bode_plot,
    hidden_servo,
    magnitude,
    reading,
    servo,
)
from ctlteach.lessons.shared.prompts import n
from ctlteach.models.systems import System, as_transfer, system, to_system
from ctlteach.models.typeset import decibels, significant
from ctlteach.views.scene import Axis, Curve, Markers, Scene
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step

# Loops whose plots reach left as far as -1: each with its P, and its crossings of the axis there.
_SHAPES = (
    ("2(1 - s)/(s + 1)^2", 0, 2),
    ("2(s + 1)/(s - 1)^2", 2, -2),
    ("2/((s - 1)(s + 2))", 1, -1),
    ("2/((s - 2)(s + 1))", 1, 1),
    ("-2/((s + 1)(s + 2))", 0, 1),
    ("-2/((s - 1)(s - 2))", 2, -1),
)


def _nyquist(sys: System, title: str, critical: bool) -> Plot:
    def scene() -> Scene:
        w = np.append(0, np.geomspace(0.01, 300, 600))
        half = np.asarray(to_system(as_transfer(sys))(1j * w))
        x = Axis.fitting("Real", "", half.real, -1.2 if critical else 0)
        frame = Scene(title, x, Axis.fitting("Imaginary", "", half.imag, -half.imag), fine=True)
        items = [
            frame.rule(x=0, style="axis"),
            frame.rule(y=0, style="axis"),
            Curve(half.real, half.imag, "loop", "ω > 0", arrows=3),
            Curve(half.real[::-1], -half.imag[::-1], "loop", "ω < 0", dashed=True, arrows=3),
        ]
        marks = [Markers([-1], [0], "plus", "forbidden")] if critical else []
        return replace(frame, items=[*items, *marks], equal=True)

    return Plot(scene)


def crossing(draw: Draw) -> Numbers:
    a, b, c = draw.number("a", 1, 3), draw.number("b", 4, 6), draw.number("c", 7, 12)
    limit = (a + b) * (b + c) * (a + c)
    k = int(significant(limit * draw.pick("size", [0.3, 0.5, 0.7, 1.4, 2, 3]), 2))
    w, value, closed = math.sqrt(a * b + b * c + a * c), -k / limit, 2 * (k > limit)
    other = math.sqrt(a * b * c / (a + b + c))
    return Numbers(
        rf"Sketch the Nyquist plot of $L(s) = \dfrac{{{k}}}{{(s + {a})(s + {b})(s + {c})}}$. Give "
        r"the frequency $\omega_{180}$, in rad/s, at which it crosses the negative real axis, the "
        "value of $L$ there, and the number $Z$ of closed-loop poles in the right half-plane.",
        {"w180": w, "L": value, "Z": closed},
        units={"w180": "rad/s"},
        given={"k": k, "a": a, "b": b, "c": c},
        hint="Multiply out the denominator at s = jω, and make its imaginary part zero.",
        working=lambda: workings.crossing(k, a, b, c),
        mistakes=[
            Mistake(
                "real part set to zero",
                [other, value, closed],
                "At that frequency the curve crosses the imaginary axis.",
                when=lambda answer: math.isclose(float(answer[0]), other, rel_tol=0.02),
            ),
            Mistake(
                "mirror half forgotten",
                [w, value, 1],
                "The negative frequencies cross the axis at the same place, in the same direction.",
            ),
        ],
    )


def stable_gains(draw: Draw) -> GainRanges:
    k, a, b = draw.number("k", 2, 10, 2), draw.number("a", 2, 5), draw.number("b", 6, 12)
    limit = a * b * (a + b) / k
    return GainRanges(
        rf"Sketch the Nyquist plot of $G(s) = \dfrac{{{k}}}{{s(s + {a})(s + {b})}}$, with its arc. "
        "For which gains $K > 0$ is the closed loop stable?",
        [(0, limit)],
        given={"k": k, "a": a, "b": b},
        hint="Find where G(jω) is real. On which side of that crossing must -1/K lie?",
        working=lambda: workings.stable_gains(k, a, b),
        mistakes=[Mistake("crossing for gain", (0, 1 / limit), "The point that moves is -1/K.")],
    )


def count_on_a_plot(draw: Draw) -> Numbers:
    text, unstable, crossings = draw.pick("shape", _SHAPES)
    size = draw.pick("size", [0.6, 1.5, 1.8, 2.2, 2.6])
    turns = crossings * (size > 1)
    who = "The curve crosses it once," if abs(turns) == 1 else "Both halves cross it,"
    seen = f"{who} at $-{size:g}$, going {'up' if turns > 0 else 'down'}."
    wrong_sign = Mistake(
        "sign of N",
        [-turns, unstable - turns],
        "Follow the arrows. On a ray to the left, clockwise is upwards.",
        when=lambda answer: float(answer[0]) == -turns,
    )
    forgot = Mistake("forgot P", [turns, turns], "Z counts the open loop's unstable poles too.")
    return Numbers(
        f"This is the whole Nyquist plot of a loop that has {tex.counted(unstable, 'pole')} in the "
        "right half-plane. The cross is at $-1$. Give the net number $N$ of clockwise "
        "encirclements, and the number $Z$ of unstable closed-loop poles.",
        {"N": turns, "Z": turns + unstable},
        tolerance=0,
        given={"P": unstable},
        plots=[_nyquist(as_transfer(text).scaled(size), "Nyquist plot of L", True)],
        hint="Draw a ray leftwards from -1, and see which way the curve crosses it.",
        working=lambda: [
            "Draw a ray from $-1$ to the left. "
            + (seen if turns else f"It meets nothing: the curve reaches only $-{size:g}$."),
            f"An upward crossing counts $+1$ and a downward one $-1$. So $N = {turns}$.",
            workings.criterion(turns, unstable),
        ],
        mistakes=[wrong_sign] * bool(turns) + [forgot] * bool(unstable),
    )


def gains_from_a_plot(draw: Draw) -> GainRanges:
    start = draw.number("start", 2, 9, 0.5) * draw.pick("scale", [0.01, 0.1, 10])
    left = significant(start * draw.number("share", 0.4, 0.75, 0.05), 2)
    return GainRanges(
        "This Nyquist plot was measured on a stable plant $G$. For which gains $K$, positive or "
        "negative, is the closed loop stable? Read the plot to within 10 %.",
        [(-1 / start, 1 / left)],
        tolerance=0.1,
        plots=[_nyquist(system([-2 * left, start], [1, 2, 1]), "Nyquist plot of G", False)],
        hint="Mark where the curve meets the real axis. Where can -1/K lie and not be encircled?",
        working=lambda: [
            f"The curve meets the real axis at $-{n(left)}$, at 0 and at ${n(start)}$.",
            "The plant is stable, so $P = 0$ and we need $N = 0$. Between the crossings $N$ is 2 "
            "and then 1, so $-1/K$ must lie outside the curve, on one side or the other.",
            Step(
                "On the left the gain is positive, and on the right it is negative.",
                rf"-\frac{{1}}{{K}} < -{n(left)} \;\Rightarrow\; 0 < K < {n(1 / left, 3)}, \qquad "
                rf"-\frac{{1}}{{K}} > {n(start)} \;\Rightarrow\; -{n(1 / start, 3)} < K < 0",
            ),
        ],
        mistakes=[
            Mistake("negative gains left out", (0, 1 / left), "Try -1/K to the right of the plot."),
            Mistake("crossing for gain", (-left, start), "The point that moves is -1/K, not K."),
            Mistake("sign of the point", (-1 / left, 1 / start), "A positive K puts -1/K left."),
        ],
    )


def read_margins(draw: Draw) -> Numbers:
    loop = hidden_servo(draw)
    report = loop_report(loop)
    (w, margin), (w180, factor) = report.gain_crossovers[0], report.phase_crossovers[0]
    db = decibels(factor)
    return Numbers(
        r"This is the Bode plot of a loop $L$. Read its gain crossover frequency $\omega_c$ in "
        "rad/s, its phase margin in degrees and its gain margin in decibels.",
        {"wc": w, "PM": margin, "GM": db},
        tolerance=0.15,
        margins={"PM": 5, "GM": 2.5},
        units={"wc": "rad/s", "PM": "°", "GM": "dB"},
        plots=[bode_plot(loop, w / 2, 1.6 * w180)],
        hint="Each margin is read on one curve, at the frequency where the other one crosses.",
        working=lambda: [
            rf"The magnitude crosses 0 dB at $\omega_c \approx {n(w, 2)}$ rad/s.",
            Step(
                f"Straight below, the phase is about {reading(loop, w)[1]:.0f}°.",
                rf"\text{{PM}} = 180^\circ - {180 - margin:.0f}^\circ = {margin:.0f}^\circ",
            ),
            f"The phase crosses −180° at about {n(w180, 2)} rad/s. Straight above, the magnitude "
            f"is {db:.0f} dB below 0 dB, and that is the gain margin.",
        ],
        mistakes=[
            Mistake("crossovers swapped", [w180, margin, db], "That is the phase crossover."),
            Mistake("phase for margin", [w, margin - 180, db], "Measure up from -180°."),
            Mistake("sign of GM", [w, margin, -db], "That is |L|. By how much may it rise?"),
        ],
    )


def both_margins(draw: Draw) -> Numbers:
    a, b = draw.number("a", 2, 6), draw.number("b", 12, 30, 2)
    k = int(significant(a * a * b * draw.number("size", 0.7, 1.8, 0.1), 2))
    report = loop_report(servo(k / (a * b), a, b))
    (w, margin), factor = report.gain_crossovers[0], report.phase_crossovers[0][1]
    return Numbers(
        rf"For $L(s) = \dfrac{{{k}}}{{s(s + {a})(s + {b})}}$, calculate the gain margin as a "
        r"ratio, the gain crossover frequency $\omega_c$ in rad/s, and the phase margin in "
        "degrees.",
        {"GM": factor, "wc": w, "PM": margin},
        tolerance=0.03,
        margins={"PM": 1.5},
        units={"wc": "rad/s", "PM": "°"},
        given={"k": k, "a": a, "b": b},
        hint="Im L = 0 gives the phase crossover. For the gain crossover, tabulate |L|.",
        working=lambda: workings.both_margins(k, a, b),
        mistakes=[
            Mistake("magnitude for its inverse", [1 / factor, w, margin], "That is |L|, not GM."),
            Mistake("phase for margin", [factor, w, margin - 180], "Measure up from -180°."),
            Mistake(
                "integrator left out", [factor, w, margin + 90], "The integrator lags by 90° too."
            ),
        ],
    )


def which_way(draw: Draw) -> Choice:
    size, case = draw.pick("size", [2, 2.5, 4, 5]), draw.pick("case", range(3))
    unstable, turns, where = [(0, 0, 1 / size), (1, -1, size), (1, 0, 1 / size)][case]
    verdicts = [
        "It is stable, and too much gain would make it unstable",
        "It is stable, and too little gain would make it unstable",
        "It is unstable",
    ]
    reasons = [
        "Z is zero, and the crossing would have to move left to reach the critical point",
        "Z is zero, and the crossing would have to move right to reach the critical point",
        "N + P is not zero",
        "The magnitude at the phase crossover settles stability by itself",
    ]
    advice = "Find Z first. Then ask which way the crossing moves when the gain rises."
    return Choice(
        f"An open loop has {tex.counted(unstable, 'unstable pole')}. Its Nyquist plot meets the "
        f"negative real axis only at $-{where:g}$, and "
        f"{'goes once anticlockwise round' if turns else 'does not encircle'} $-1$. What can you "
        "say about the closed loop?",
        verdicts.pop(case),
        dict.fromkeys(verdicts, advice),
        because=(reasons.pop(case), dict.fromkeys(reasons, advice)),
        hint=advice,
        working=lambda: [
            workings.criterion(turns, unstable),
            f"The crossing reaches $-1$ if the gain is multiplied by {1 / where:g}. "
            + [
                "That is a rise.",
                "That is a fall: the loop is conditionally stable.",
                "But that is no safety margin, since the loop is unstable already.",
            ][case],
        ],
    )


def gain_for_phase_margin(draw: Draw) -> Number:
    a, b = draw.number("a", 3, 9), draw.number("b", 20, 50, 5)
    margin = draw.number("margin", 50, 65, 5)

    def gain(wanted: float) -> float:
        plant = servo(1 / (a * b), a, b)
        return 1 / magnitude(plant, frequencies_with_margin(plant, wanted)[-1])

    return Number(
        rf"Which gain $K$, as a ratio, gives $L(s) = \dfrac{{K}}{{s(s + {a})(s + {b})}}$ a phase "
        f"margin of {margin}°?",
        gain(margin),
        tolerance=0.03,
        given={"a": a, "b": b, "margin": margin},
        hint="Gain does not move the phase curve. At which frequency must the crossover be?",
        working=lambda: workings.gain_for_phase_margin(a, b, margin),
        mistakes=[
            Mistake("dB for a ratio", decibels(gain(margin)), "That gain is in decibels."),
            Mistake("gain for its inverse", 1 / gain(margin), "K |G| must be 1 there."),
            Mistake(
                "margin taken as the poles' lag",
                gain(90 - margin),
                "The margin is what is left of 180° after all three poles.",
            ),
        ],
    )
