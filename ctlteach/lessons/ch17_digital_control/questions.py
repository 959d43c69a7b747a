"""Exercises for lesson 17: digital control."""

import cmath
import math
from collections.abc import Sequence

from ctlteach import lessons
from ctlteach.analysis.sampled import alias
from ctlteach.analysis.specs import Specs
from ctlteach.design.discretise import equivalent
from ctlteach.grading import Assignment, Criteria, Design, Draw, Line, Mistake, Number, Numbers
from ctlteach.lessons.ch17_digital_control import workings
from ctlteach.lessons.shared.prompts import coeff, offer
from ctlteach.models.systems import as_transfer, system
from ctlteach.models.typeset import significant

sheet = Assignment("17_digital_control")


@sheet.question(points=2)
def first_samples(draw: Draw) -> Numbers:
    b, a = draw.number("b", 1, 9, 0.5), draw.number("a", 0.3, 0.9, 0.05)
    c = draw.number("c", 0.15, 0.28, 0.01)
    final = b / (1 - a + c)
    return Numbers(
        rf"A filter $\dfrac{{Y(z)}}{{U(z)}} = \dfrac{{{coeff(b)}\,z}}{{z^2 - {a:g}z + {c:g}}}$ is "
        "at rest until its input steps to 1 at $k = 0$. Find $y[2]$, $y[3]$ and the final value.",
        {"y[2]": b * (1 + a), "y[3]": b * (1 + a + a * a - c), "final": final},
        given={"b": b, "a": a, "c": c},
        working=lambda: workings.first_samples(b, a, c),
        hint="Divide top and bottom by z², and read off the difference equation.",
        mistakes=[
            Mistake(
                "numerator not padded",
                [b * (1 + a + a * a - c), b * (1 + a + a * a + a**3 - c - 2 * a * c), final],
                "Your samples come too early. The numerator's degree is lower: what is y[0]?",
            ),
            Mistake(
                "DC gain at z = 0",
                [b * (1 + a), b * (1 + a + a * a - c), 0],
                "Zero frequency is s = 0. Which z is that?",
            ),
        ],
    )


@sheet.question(points=2)
def read_a_pole(draw: Draw) -> Numbers:
    x, y = draw.number("x", 0.3, 0.75, 0.01), draw.number("y", 0.15, 0.5, 0.01)
    ms = draw.number("ms", 5, 80, 5)
    s = cmath.log(complex(x, y)) * 1e3 / ms
    return Numbers(
        rf"A loop sampled every {ms} ms has poles at $z = {x:g} \pm {y:g}j$. What are their "
        "damping ratio, and their natural frequency in rad/s?",
        {"zeta": -s.real / abs(s), "wn": abs(s)},
        given={"x": x, "y": y, "dt": ms / 1e3},
        units={"wn": "rad/s"},
        working=lambda: workings.read_a_pole(x, y, ms / 1e3),
        hint="Go back to the s-plane first. The logarithm of z is ln|z| plus j times its angle.",
        mistakes=[
            Mistake(
                "s-plane rules in the z-plane",
                [x / math.hypot(x, y), math.hypot(x, y)],
                "In the z-plane, the angle of a pole is a frequency and not a damping ratio.",
                when=lambda got: math.isclose(float(got[0]), x / math.hypot(x, y), rel_tol=0.01),
            ),
            Mistake(
                "damped frequency",
                [-s.real / abs(s), s.imag],
                "The natural frequency is the size of s, and not its imaginary part.",
            ),
        ],
    )


@sheet.question(points=2)
def tustin(draw: Draw) -> Numbers:
    k, a, b = draw.number("k", 2, 40), draw.number("a", 2, 6, 0.5), draw.number("b", 12, 25)
    dt = draw.pick("dt", (0.02, 0.025, 0.04, 0.05))
    lead = as_transfer(system([k, k * a], [1, b]))

    def coefficients(method: str) -> list[float]:
        digital = equivalent(lead, dt, method)
        return [-float(digital.den[1]), *digital.num.tolist()]

    a1, b0, b1 = coefficients("tustin")
    return Numbers(
        rf"Use Tustin's method with $T_s = {dt:g}$ s to turn ${k}\,\dfrac{{s + {a:g}}}{{s + {b}}}$ "
        r"into the line of code $u[k] = a_1\,u[k-1] + b_0\,e[k] + b_1\,e[k-1]$.",
        {"a1": a1, "b0": b0, "b1": b1},
        given={"k": k, "a": a, "b": b, "dt": dt},
        working=lambda: workings.tustin(k, a, b, dt),
        hint="Substitute for s, clear the fractions, and make the denominator start with z.",
        mistakes=[
            Mistake(
                "sign of the u[k-1] term",
                [-a1, b0, b1],
                "A term changes its sign when it moves to the other side of the equation.",
            ),
            Mistake(
                "hold equivalent",
                coefficients("zoh"),
                'That is the hold equivalent, which c2d gives unless you ask for "tustin".',
            ),
        ],
    )


@sheet.question(points=2)
def matched_gain(draw: Draw) -> Number:
    k, a, b = draw.number("k", 5, 90), draw.number("a", 1, 4, 0.5), draw.number("b", 10, 30)
    dt = draw.pick("dt", (0.04, 0.05, 0.08, 0.1))
    gain = equivalent(as_transfer(system([k, k * a], [1, b, 0])), dt, "matched").gain
    return Number(
        rf"The matched pole-zero equivalent of ${k}\,\dfrac{{s + {a:g}}}{{s(s + {b})}}$ at "
        rf"$T_s = {dt:g}$ s is $K_d\,\dfrac{{(z + 1)(z - z_1)}}{{(z - 1)(z - p_1)}}$. Which "
        "$K_d$ keeps the low-frequency behaviour?",
        gain,
        given={"k": k, "a": a, "b": b, "dt": dt},
        working=lambda: workings.matched_gain(k, a, b, dt),
        hint="The DC gain is infinite, so compare the two for small s, where z - 1 is nearly s Ts.",
        mistakes=[
            Mistake("left out T", gain / dt, "For small s, z - 1 is not s. Check its unit."),
            Mistake("left out the zero at -1", 2 * gain, "What is z + 1 at low frequency?"),
            Mistake("gain not matched", k, "Mapping the roots changes the gain. Match it anew."),
        ],
    )


@sheet.question(points=2)
def vibration(draw: Draw) -> Numbers:
    rate, folds = draw.number("rate", 100, 400, 10), draw.number("folds", 1, 3)
    hum, corner = folds * rate - draw.number("below", 5, 40), draw.number("corner", 60, 200, 10)
    seen = alias(hum, rate)

    def passed(w: float) -> float:
        return corner / math.hypot(corner, w)

    return Numbers(
        rf"A vibration of amplitude 1 at {hum} Hz goes through the analogue prefilter "
        rf"$\dfrac{{{corner}}}{{s + {corner}}}$, with $s$ in rad/s, and is then sampled at {rate} "
        "Hz. At what frequency, in Hz, and with what amplitude does the computer see it?",
        {"frequency": seen, "amplitude": passed(2 * math.pi * hum)},
        given={"rate": rate, "hum": hum, "corner": corner},
        units={"frequency": "Hz"},
        working=lambda: workings.vibration(rate, hum, corner),
        hint="Follow the signal in order: the filter acts first, and then the sampler.",
        mistakes=[
            Mistake("Hz for rad/s", [seen, passed(hum)], "The filter's s is in rad/s, not in Hz."),
            Mistake(
                "filtered after the sampler",
                [seen, passed(2 * math.pi * seen)],
                "Which frequency does the filter meet: the true one or the alias?",
            ),
            Mistake(
                "remainder for alias",
                [hum % rate, passed(2 * math.pi * hum)],
                "An apparent frequency is never above half the sample rate.",
            ),
        ],
    )


@sheet.question(points=2)
def gain_limit(draw: Draw) -> Number:
    g, tau = draw.number("g", 0.5, 6, 0.1), draw.number("tau", 2, 8)
    dt = draw.number("dt", 1.5, 4, 0.5)
    pole = math.exp(-dt / tau)
    return Number(
        rf"A heater $\dfrac{{{g:g}}}{{{tau}s + 1}}$ is driven through a hold by $u[k] = K\,e[k]$, "
        f"every {dt:g} s. Above what gain $K$ is the loop unstable?",
        (1 + pole) / (g * (1 - pole)),
        given={"g": g, "tau": tau, "dt": dt},
        working=lambda: workings.gain_limit(g, tau, dt),
        hint="Find the hold equivalent, then the one closed-loop pole as a function of K.",
        mistakes=[
            Mistake(
                "took z = 0 for the boundary",
                pole / (g * (1 - pole)),
                "A pole on the negative real axis alternates in sign, but it may still decay.",
            ),
            Mistake("continuous reasoning", math.inf, "That holds only without the sampling."),
        ],
    )


@sheet.question(points=4)
def slow_camera(draw: Draw) -> Criteria:
    k, a = draw.number("k", 2, 40), draw.number("a", 1, 8, 0.5)
    dt = significant(draw.number("pace", 0.3, 0.8, 0.1) / a, 2)
    plant, pole = system([k], [1, a, 0]), math.exp(-a * dt)
    effort = significant(0.45 * a / (k * dt * (1 - pole)), 2)
    specs = Specs(overshoot_pct=5, settling_time=round(10 * dt, 6), damping=0.6, effort=effort)
    design = Design("", equivalent(as_transfer(plant), dt, "zoh"), specs)

    def measure(gain: float, zero: float, pole: float) -> Sequence[Line]:
        lead = {"num": [gain, -gain * zero], "den": [1, -pole], "delay": 0, "dt": dt}
        return design.lines(design.read(lead))

    return Criteria(
        rf"A robot joint $\dfrac{{{k}}}{{s(s + {a:g})}}$ is watched by a camera that reports only "
        rf"every {dt:g} s. Design $C(z) = K\,\dfrac{{z - \text{{zero}}}}{{z - \text{{pole}}}}$, "
        "which drives it through a hold. For a unit step, measured at the samples:\n\n"
        f"- overshoot ≤ 5 %\n- settling time ≤ {10 * dt:g} s (1 % band)\n"
        f"- damping ratio of every closed-loop pole ≥ 0.6\n- largest |u| ≤ {effort:g}",
        ["K", "zero", "pole"],
        measure,
        tool=offer(
            lambda: lessons.z_locus_explorer,
            plant=plant,
            dt=dt,
            gain=effort / 2,
            zero=0.1,
            pole=-0.1,
            specs=specs,
        ),
        given={"k": k, "a": a, "dt": dt},
        working=lambda: workings.slow_camera(k, a, dt, measure),
        hint="Lay the zero on the plant's stable pole. The pole and the gain then place a pair.",
        mistakes=[
            Mistake(
                "lead of the wrong sign or order",
                [effort / 2, -pole, 0.1],
                "In the z-plane a lead has its zero to the right of its pole, nearer to z = 1.",
                when=lambda answer: answer[1] < answer[2],
            )
        ],
    )
