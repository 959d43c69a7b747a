"""Exercises for lesson 10: Bode plots."""

import math

from ctlteach.analysis.frequency import frequency_response
from ctlteach.grading import (
    Assignment,
    Criteria,
    Draw,
    Line,
    Mistake,
    Number,
    Numbers,
    TransferFunction,
    at_least,
    at_most,
)
from ctlteach.lessons.ch10_bode_plots import second_edition, workings
from ctlteach.lessons.shared.prompts import coeff, over
from ctlteach.models.systems import system
from ctlteach.models.typeset import decibels, from_decibels

sheet = Assignment("10_bode_plots")


@sheet.question(points=2)
def ripple(draw: Draw) -> Numbers:
    k, tau = draw.number("k", 2, 12, 0.5), draw.number("tau", 0.05, 0.4, 0.01)
    size, f = draw.number("size", 2, 9), draw.number("f", 0.4, 2, 0.1)

    def steady(w: float) -> list[float]:
        gain, phase = frequency_response(system([k], [tau, 1]), w)
        return [size * gain[0], phase[0]]

    amplitude, phase = steady(2 * math.pi * f)
    return Numbers(
        rf"A valve is $G(s) = \dfrac{{{k:g}}}{{{tau:g}s + 1}}$. Its input is a sine of amplitude "
        f"{size} and frequency {f:g} Hz. Find the amplitude of the steady-state output, and its "
        "phase relative to the input, in degrees, between -180 and 180 and negative for a lag.",
        {"amplitude": amplitude, "phase": phase},
        units={"phase": "°"},
        given={"k": k, "tau": tau, "size": size, "f": f},
        hint="Put s = jω, and find the length and the angle of the denominator.",
        working=lambda: workings.ripple(k, tau, size, f),
        mistakes=[
            Mistake("Hz for rad/s", steady(f), "The ω in G(jω) is in rad/s."),
            Mistake(
                "phase in radians", [amplitude, math.radians(phase)], "Give the phase in degrees."
            ),
            Mistake("lag as lead", [amplitude, -phase], "The pole is in the denominator."),
            Mistake(
                "gain for amplitude", [amplitude / size, phase], "The input's amplitude is not 1."
            ),
        ],
    )


@sheet.question(points=1)
def bode_form(draw: Draw) -> Number:
    k, z = draw.number("k", 500, 9000, 100), draw.number("z", 1, 6, 0.5)
    tau, p = draw.number("tau", 0.02, 0.1, 0.01), draw.number("p", 15, 40)
    level = k * z / p
    return Number(
        rf"How high, in dB, is the low-frequency asymptote of $G(s) = \dfrac{{{k}(s + {z:g})}}"
        rf"{{s\,({tau:g}s + 1)(s + {p})}}$ at $\omega = 1$ rad/s?",
        decibels(level),
        unit="dB",
        tolerance=0,
        margin=0.15,
        given={"k": k, "z": z, "tau": tau, "p": p},
        hint="Rewrite each bracket so that it is 1 at s = 0, and gather what comes out.",
        working=lambda: workings.bode_form(k, z, tau, p),
        mistakes=[
            Mistake("ratio for dB", level, "That is a ratio. Convert it to decibels."),
            Mistake("pole-zero gain as K0", decibels(k), "Two brackets are not yet in Bode form."),
            Mistake(
                "10 log for dB", decibels(level) / 2, "10 log is for power. This is an amplitude."
            ),
            Mistake("ln for dB", 20 * math.log(level), "Decibels use logarithms to base 10."),
        ],
    )


@sheet.question(points=1)
def resonance(draw: Draw) -> Number:
    wn, c = draw.number("wn", 3, 12), draw.number("c", 0.2, 1.2, 0.1)
    k = draw.number("k", 20, 200, 5)
    gain = k / (c * wn**2)
    return Number(
        rf"A crane's trolley is $G(s) = \dfrac{{{k}}}{{s\,(s^2 + {coeff(c)}s + {wn**2})}}$. What "
        "is its true magnitude, as a ratio, at the break frequency of the pair of poles?",
        gain,
        given={"k": k, "c": c, "wn": wn},
        hint="Find the straight line's height at the break, then correct it for the damping.",
        working=lambda: workings.resonance(k, c, wn),
        mistakes=[
            Mistake("dB for a ratio", decibels(gain), "That is in decibels. Give the ratio."),
            Mistake("no correction", k / wn**3, "That is the straight line. The pair resonates."),
            Mistake(
                "peak alone", wn / c, "That is the pair's factor alone. Include the first factor."
            ),
        ],
    )


@sheet.question(points=2)
def wrong_way_zero(draw: Draw) -> Number:
    z, p, w = draw.number("z", 1, 8, 0.5), draw.number("p", 0.5, 4, 0.5), draw.number("w", 6, 12)
    delay = draw.number("delay", 0.02, 0.15, 0.01)
    phase = float(frequency_response(system([-1 / z, 1], [1 / p, 1, 0], delay), w)[1][0])
    return Number(
        rf"Find the exact phase of $G(s) = \dfrac{{(1 - s{over(z)})\,e^{{-{delay:g}s}}}}"
        rf"{{s\,(1 + s{over(p)})}}$ at {w} rad/s. Follow it continuously from $-90^\circ$ at low "
        "frequency.",
        phase,
        unit="degrees",
        tolerance=0,
        margin=1,
        given={"z": z, "p": p, "delay": delay, "w": w},
        hint="Four factors each give an angle. Work them all in degrees.",
        working=lambda: workings.wrong_way_zero(z, p, delay, w),
        mistakes=[
            Mistake("wrapped phase", phase + 360, "Your angle has been folded into ±180°."),
            Mistake(
                "minimum-phase rule for a right-half-plane zero",
                phase + 2 * math.degrees(math.atan(w / z)),
                "On which side of the axis is the zero?",
            ),
            Mistake(
                "radians among degrees",
                phase + math.degrees(w * delay) - w * delay,
                "The dead time's phase comes out in radians.",
            ),
        ],
    )


@sheet.question(points=1)
def ramp_error(draw: Draw) -> Number:
    w, level = draw.pick("w", [0.01, 0.02, 0.05]), draw.number("level", 44, 70, 0.5)
    corner = draw.number("corner", 0.4, 0.9, 0.1)
    kv = w * from_decibels(level)
    return Number(
        f"A loop's straight-line magnitude falls at 20 dB/decade through {level:g} dB at "
        f"{w:g} rad/s, and steepens to 40 dB/decade at {corner:g} rad/s. With unity feedback "
        "the closed loop is stable. What is its steady-state error for a unit ramp?",
        1 / kv,
        given={"w": w, "level": level, "corner": corner},
        hint="The first asymptote is Kv/ω, and you know one point on it.",
        working=lambda: workings.error_from_a_point(1, w, level),
        mistakes=[
            Mistake("dB for a ratio", 1 / (w * level), "Convert the decibels to a ratio first."),
            Mistake("Kv for the error", kv, "That is the error constant, not the error."),
            Mistake(
                "read past the corner",
                1 / (kv * corner),
                "Extend the first asymptote, as if the break were not there.",
            ),
            Mistake(
                "read the true curve",
                math.hypot(1, 1 / corner) / kv,
                "Use the first asymptote, not the true curve.",
            ),
        ],
    )


@sheet.question(points=2)
def identify(draw: Draw) -> TransferFunction:
    level, z = draw.number("level", 6, 34), draw.number("z", 3, 9, 0.5)
    p, q = draw.number("p", 0.2, 0.8, 0.1), draw.number("q", 40, 90, 5)
    k, den = from_decibels(level), [1 / (p * q), 1 / p + 1 / q, 1]
    return TransferFunction(
        f"A stable plant's measured magnitude is level at {level} dB at low frequency. Its "
        f"straight-line slope becomes -20 dB/decade at {p:g} rad/s, level at {z:g} rad/s and -20 "
        f"dB/decade at {q} rad/s. Its phase starts at 0° and levels off at -270°. Find its "
        "transfer function.",
        system([-k / z, k], den),
        given={"level": level, "p": p, "z": z, "q": q},
        hint="Write one factor in Bode form for each bend. Then add up the phases that they give.",
        working=lambda: workings.identify(level, p, z, q),
        mistakes=[
            Mistake(
                "ignored the phase",
                system([k / z, k], den),
                "The magnitude fits. Where does your phase end?",
            ),
            Mistake(
                "dB for a ratio",
                system([-level / z, level], den),
                "The Bode gain is a ratio, not decibels.",
            ),
            Mistake(
                "corner for time constant",
                system([-k * z, k], [p * q, p + q, 1]),
                "The factor τs + 1 has its break at 1/τ.",
            ),
        ],
    )


@sheet.question(points=3)
def sensor_filter(draw: Draw) -> Criteria:
    f, times = draw.number("f", 2, 30), draw.number("times", 8, 20)
    top, noise = 2 * math.pi * f, 2 * math.pi * f * times
    cut = math.floor(40 * math.log10(times / 2.3))

    def measure(wn: float, zeta: float) -> list[Line]:
        if not (top / 2 < wn < noise and 0 < zeta < 10):
            return [
                Line("A stable filter that parts signal from noise", "it does not", False, True)
            ]
        crest = min(wn * math.sqrt(max(1 - 2 * zeta**2, 0)), top)
        model = system([wn**2], [1, 2 * zeta * wn, wn**2])
        gain, phase = frequency_response(model, [crest, top, noise])
        return [
            at_most("Magnitude error", max(abs(decibels(g)) for g in gain[:2]), 0.5, "dB"),
            at_most("Phase lag on the signal", -phase[1], 45, "°"),
            at_least("Noise cut by", -decibels(gain[2]), cut, "dB"),
        ]

    return Criteria(
        f"A load cell's signal lies between 0 and {f} Hz, and a pump shakes it at {f * times} Hz. "
        r"Choose $\omega_n$, in rad/s, and $\zeta$ for the filter "
        r"$\dfrac{1}{(s/\omega_n)^2 + 2\zeta s/\omega_n + 1}$. Over the whole signal band its "
        "magnitude must stay within 0.5 dB of 0 dB and it must lag by at most 45°. At the pump's "
        f"frequency its magnitude must be -{cut} dB or lower.",
        ["wn", "zeta"],
        measure,
        given={"f": f, "pump": f * times, "cut": cut},
        hint="The slope past the break caps ωn. Which damping keeps the magnitude flat?",
        working=lambda: workings.sensor_filter(top, noise, cut),
        mistakes=[
            Mistake(
                "Hz for rad/s",
                [2 * f, 0.7],
                "Your break is inside the signal band. Are its units those of the formula?",
                when=lambda answer: 0 < answer[0] < top,
            )
        ],
    )


sheet.add_edition(
    {
        ripple: 2,
        second_edition.sketch_magnitude: 2,
        second_edition.sketch_phase: 2,
        resonance: 2,
        wrong_way_zero: 2,
        second_edition.read_error: 2,
        second_edition.read_resonance: 3,
        second_edition.read_model: 4,
    }
)
