"""The questions that edition 2 of lesson 04's exercises adds, and the lesson's drill."""

import math

import numpy as np

from ctlteach.analysis.response import step_curve
from ctlteach.analysis.step import step_report
from ctlteach.grading import Draw, Match, Mistake, Numbers, Plot, PoleSketch
from ctlteach.lessons.ch04_poles_zeros_and_step_response import workings
from ctlteach.lessons.ch04_poles_zeros_and_step_response.step_rules import pair_estimates
from ctlteach.lessons.shared.prompts import coeff, n
from ctlteach.models.systems import AnySystem, system
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step


def _recorded(draw: Draw) -> tuple[float, float, float, complex, AnySystem]:
    """A final value, peak and peak time that can be read off a plot, and the pair behind them."""
    final, time = draw.number("final", 2, 8), draw.number("time", 0.4, 3, 0.1)
    share = draw.number("overshoot", 0.2, 0.4, 0.05)
    pole = complex(math.log(share), math.pi) / time
    model = system([final * abs(pole) ** 2], [1, -2 * pole.real, abs(pole) ** 2])
    return final, final * (1 + share), time, pole, model


def measure_a_response(draw: Draw) -> Numbers:
    final, peak, time, _, model = _recorded(draw)
    percent, rise = 100 * (peak / final - 1), step_report(model).rise_time

    def working() -> list[Step | str]:
        t = np.linspace(0, time, 400)
        start, end = np.interp([0.1 * final, 0.9 * final], step_curve(model)(t)[0], t)
        return [
            f"The response settles at {final}. Its highest point is {n(peak)}, at the peak time "
            f"$t_p = {time:g}$ s.",
            Step(
                "Overshoot is measured from the final value, as a share of it.",
                rf"M_p = \frac{{{n(peak)} - {final}}}{{{final}}} = {n(percent)}\,\%",
            ),
            Step(
                f"Go across at 10 % and at 90 % of the final value, {n(0.1 * final)} and "
                f"{n(0.9 * final)}, and down to the two times.",
                rf"t_r = {n(end, 3)} - {n(start, 2)} \approx {n(rise, 2)}\text{{ s}}",
            ),
        ]

    return Numbers(
        "Measure this step response: its rise time (10 to 90 %) and peak time in seconds, and its "
        "overshoot in per cent.",
        {"rise time": rise, "peak time": time, "overshoot": percent},
        tolerance=0.2,
        units={"rise time": "s", "peak time": "s", "overshoot": "%"},
        margins={"overshoot": 4},
        plots=[Plot("step", model, x=(0, 4.5 * time))],
        hint="Find the final value first. Everything else is measured against it.",
        working=working,
        mistakes=[
            Mistake(
                "overshoot not relative to the final value",
                [rise, time, percent * final],
                "Overshoot is a share of the final value, which is not 1 here.",
            ),
            Mistake(
                "overshoot as a fraction",
                [rise, time, percent / 100],
                "The overshoot is asked for in per cent.",
            ),
        ],
    )


def four_figures(draw: Draw) -> Numbers:
    m, wn = draw.number("m", 2, 5), draw.number("wn", 3, 12)
    zeta, K = draw.number("zeta", 0.4, 0.7, 0.05), draw.number("K", 2, 4)
    b, k = round(2 * zeta * wn * m, 1), m * wn * wn
    sigma, wd, rule = zeta * wn, wn * math.sqrt(1 - zeta**2), pair_estimates(zeta, wn)
    rise, peak, percent, settle = rule.rise_time, math.pi / wd, *rule[2:]
    return Numbers(
        rf"A valve has $G(s) = \dfrac{{{K * k}}}{{{tex.poly([m, b, k])}}}$. By the second-order "
        "rules, find its rise time, peak time, overshoot (per cent) and settling time (1 % band).",
        {"rise time": rise, "peak time": peak, "overshoot": percent, "settling time": settle},
        tolerance=0.02,
        units={"rise time": "s", "peak time": "s", "overshoot": "%", "settling time": "s"},
        given={"m": m, "b": b, "k": k},
        hint="Reach the standard form, and find ωn, ζ, σ and ωd in that order.",
        working=lambda: [
            *workings.read_the_pair(m, b, k),
            Step(
                "Find the two coordinates of the poles.",
                rf"\sigma = {zeta:g} \times {wn} = {n(sigma)}, \qquad "
                rf"\omega_d = {wn}\sqrt{{1 - {zeta:g}^2}} = {n(wd)}",
            ),
            Step(
                "Apply the four formulas. The DC gain affects none of them.",
                tex.lines(
                    rf"t_r \approx 1.8/{wn} = {n(rise, 3)}\text{{ s}}",
                    rf"t_p = \pi/{n(wd)} = {n(peak)}\text{{ s}}",
                    rf"M_p = e^{{-{n(sigma)} \times {n(peak)}}} = {n(percent, 3)}\,\%",
                    rf"t_s \approx 4.6/{n(sigma)} = {n(4.6 / sigma, 3)}\text{{ s}}",
                ),
            ),
        ],
        mistakes=[
            Mistake(
                "wn and wd swapped",
                [rise, math.pi / wn, percent, settle],
                "Which of the two frequencies sets the peak time?",
            ),
            Mistake(
                "2 % band",
                [rise, peak, percent, 4 / sigma],
                "That settling time belongs to a 2 % band. This course uses 1 %.",
                when=lambda answer: 3.85 < float(answer[3]) * sigma < 4.05,
            ),
            Mistake(
                "overshoot as a fraction",
                [rise, peak, percent / 100, settle],
                "The overshoot is asked for in per cent.",
            ),
        ],
    )


def place_the_poles(draw: Draw) -> PoleSketch:
    final, peak, time, _, model = _recorded(draw)
    return PoleSketch(
        "This is the step response of a system with two poles and no zeros. Work out where the "
        "poles are, and put the cross there.",
        model,
        plots=[Plot("step", model, x=(0, 4.5 * time))],
        hint="The peak time gives one coordinate of the poles; the overshoot then gives the other.",
        working=lambda: workings.poles_from_a_test(final, peak, time),
    )


def model_from_a_plot(draw: Draw) -> Numbers:
    final, peak, time, pole, model = _recorded(draw)
    size, wn = draw.pick("size", (2, 4, 5)), abs(pole)
    zeta = -pole.real / wn
    return Numbers(
        f"The plot shows the response to a step of size {size}. Fit the model "
        r"$K\omega_n^2/(s^2 + 2\zeta\omega_ns + \omega_n^2)$.",
        {"K": final / size, "wn": wn, "zeta": zeta},
        tolerance=0.12,
        units={"wn": "rad/s"},
        given={"size": size},
        plots=[Plot("step", model, x=(0, 4.5 * time))],
        hint="Read the final value, the peak and the peak time. Find the poles first.",
        working=lambda: [
            *workings.poles_from_a_test(final, peak, time),
            Step(
                "The natural frequency is the poles' distance from the origin.",
                rf"\omega_n = \sqrt{{{n(pole.real**2)} + {n(pole.imag**2)}}} = {n(wn)}, \qquad "
                rf"\zeta = \frac{{{n(-pole.real)}}}{{{n(wn)}}} = {n(zeta, 3)}",
            ),
            Step(
                "The DC gain is the final value over the size of the step.",
                rf"K = \frac{{{final}}}{{{size}}} = {n(final / size)}",
            ),
        ],
        mistakes=[
            Mistake(
                "final value taken for the gain",
                [final, wn, zeta],
                "The DC gain is the change in the output for each unit of input.",
            )
        ],
    )


def spot_the_extra(draw: Draw) -> Match:
    a, w = draw.number("a", 0.8, 1.5, 0.1), draw.number("w", 1.6, 2, 0.1)
    z = round(a * draw.number("z", 1.2, 1.6, 0.1), 1)
    pair = [1, 2 * a, a * a * (1 + w * w)]
    cases = [
        (
            system([pair[2]], pair),
            "the pair alone. Its response starts level, and overshoots by about "
            f"{100 * math.exp(-math.pi / w):.0f} %",
        ),
        (
            system([pair[2] / z, pair[2]], pair),
            f"a zero at $-{z:g}$, which adds the slope: a steep start, and the most overshoot",
        ),
        (
            system([-pair[2] / z, pair[2]], pair),
            f"a zero at $+{z:g}$, which subtracts the slope: it starts the wrong way",
        ),
        (
            system([pair[2]], pair) * system([a], [1, a]),
            f"a third pole at $-{a:g}$, as slow as the pair: the slowest rise, and no overshoot",
        ),
    ]
    models, stories = zip(*draw.shuffled("cases", cases), strict=True)
    reach = 3 * a
    return Match(
        "These systems have the same pair of complex poles, and a DC gain of 1. Find each one's "
        "step response. One of the lettered plots is left over.",
        [Plot("poles", G, x=(-reach, reach), y=(-reach, reach)) for G in models[:3]],
        [Plot("step", G, x=(0, 6 / a), y=(-1, 1.8)) for G in models],
        hint="How does a near zero change the start? And a zero on the right, or a third pole?",
        working=lambda: [f"Plot {k} shows {story}." for k, story in enumerate(stories[:3], 1)],
    )


def dominant_poles(draw: Draw) -> Numbers:
    a, w = draw.number("a", 1, 3), draw.number("w", 3, 6)
    p, k = a * draw.number("p", 10, 20, 2), draw.number("k", 200, 900, 50)
    square, quadratic = a * a + w * w, tex.poly([1, 2 * a, a * a + w * w])
    final, percent, settle = k / (p * square), 100 * math.exp(-math.pi * a / w), math.log(100) / a
    return Numbers(
        rf"Reduce $G(s) = \dfrac{{{k}}}{{(s + {p})({quadratic})}}$ to its dominant poles, keeping "
        "its DC gain. By the second-order rules, find the final value of the unit-step response, "
        "its overshoot (per cent) and its settling time (1 % band).",
        {"final value": final, "overshoot": percent, "settling time": settle},
        tolerance=0.02,
        units={"overshoot": "%", "settling time": "s"},
        given={"k": k, "p": p, "c1": 2 * a, "c0": square},
        hint="Find all three poles. Put s = 0 in the factor of the one that dies first.",
        working=lambda: [
            Step(
                rf"Complete the square. The pair is $-{a} \pm {w}j$, and the pole at $-{p}$ is "
                f"{p // a} times as far to the left, so the pair dominates.",
                f"{quadratic} = (s + {a})^2 + {w}^2",
            ),
            Step(
                f"Put {p} for $s + {p}$, which keeps the DC gain. That is the final value.",
                rf"G(s) \approx \frac{{{n(k / p)}}}{{{quadratic}}}, \qquad "
                rf"G(0) = \frac{{{n(k / p)}}}{{{square}}} = {n(final)}",
            ),
            Step(
                rf"Apply the rules, with $\sigma = {a}$ and $\omega_d = {w}$.",
                rf"M_p = e^{{-{coeff(a)}\pi/{w}}} = {n(percent, 3)}\,\%, \qquad "
                rf"t_s \approx \frac{{4.6}}{{{a}}} = {n(4.6 / a, 3)}\text{{ s}}",
            ),
        ],
        mistakes=[
            Mistake(
                "dropped the whole factor",
                [final * p, percent, settle],
                "Dropping the fast factor altogether changes the DC gain. Keep its value at s = 0.",
            ),
            Mistake(
                "the fast pole taken as dominant",
                [final, 0, math.log(100) / p],
                "The dominant poles are those whose modes last longest.",
            ),
        ],
    )
