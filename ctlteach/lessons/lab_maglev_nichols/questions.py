"""Exercises for the lab on loop shaping with the extended Nichols chart."""

import math

from ctlteach import lessons
from ctlteach.analysis.specs import Specs
from ctlteach.grading import Assignment, Draw, Mistake, Number, Numbers
from ctlteach.grading.design import SampledDesign
from ctlteach.lessons.lab_maglev_nichols.peak_bounds import peak_bounds
from ctlteach.lessons.shared.prompts import n, offer
from ctlteach.models.controllers import Integrator, Lead
from ctlteach.models.systems import system
from ctlteach.models.typeset import decibels, from_decibels, significant
from ctlteach.working.steps import Step

sheet = Assignment("maglev_nichols")


@sheet.question(points=3)
def bounds(draw: Draw) -> Numbers:
    overshoot, rise = draw.number("overshoot", 10, 40), draw.number("rise", 8, 60)
    _, wn, ms, mt, crossover = peak_bounds(overshoot, rise / 1e3)
    return Numbers(
        f"A magnetic bearing may overshoot by {overshoot} % and must first reach its final value "
        f"within {rise} ms. For the second-order prototype that just does both, find the peaks of "
        "$|S|$ and $|T|$, as ratios, and the crossover in rad/s.",
        {"Ms": ms, "Mt": mt, "crossover": crossover},
        units={"crossover": "rad/s"},
        given={"overshoot": overshoot, "rise": rise},
        hint="Everything follows from the damping ratio. In its formula overshoot is a fraction.",
        mistakes=[
            Mistake(
                "natural frequency for crossover",
                [ms, mt, wn],
                "The magnitude of the prototype loop is not 1 at its natural frequency.",
            ),
            Mistake(
                "10-90 % rule for a 0-100 % time",
                [ms, mt, crossover / wn * 1800 / rise],
                "The rule 1.8/tr is for a rise from 10 % to 90 %. This one is from 0 to 100 %.",
            ),
            Mistake(
                "peaks in dB", [decibels(ms), decibels(mt), crossover], "Give the peaks as ratios."
            ),
        ],
    )


@sheet.question(points=3)
def sagging_gain(draw: Draw) -> Numbers:
    db, mt = draw.number("db", 15, 26, 0.5), draw.number("mt", 1.25, 1.7, 0.01)
    height = from_decibels(db)
    top = mt / (mt - 1)
    return Numbers(
        r"A levitator's loop is stable. Its Nichols curve passes over the critical point once, "
        rf"crossing $-180^\circ$ at {db:g} dB. As the coil warms up, the loop's gain sags. Find "
        "$|T|$ at that crossing now, as a ratio. To what fraction of its present value has the "
        f"gain fallen when $|T|$ there reaches {mt:g}, and to what fraction when the ball drops?",
        {"T now": height / (height - 1), "at the contour": top / height, "dropped": 1 / height},
        given={"db": db, "mt": mt},
        hint="At that crossing L is a negative real number. Gain slides it straight down.",
        mistakes=[
            Mistake(
                "dB for a ratio",
                [db / (db - 1), top / db, 1 / db],
                "Turn the height of the crossing into a ratio first.",
            ),
            Mistake(
                "sign of L at the crossing",
                [height / (height + 1), top / height, 1 / height],
                "At -180° L is negative, so 1 + L is smaller in size than L.",
            ),
            Mistake(
                "contour of S for that of T",
                [height / (height - 1), (1 + 1 / mt) / height, 1 / height],
                "That is where |S| reaches the bound. The contour of T stands higher.",
            ),
        ],
    )


@sheet.question(points=1)
def late_output(draw: Draw) -> Number:
    wc, margin = draw.number("wc", 100, 260, 5), draw.number("margin", 55, 80)
    ms = draw.number("ms", 0.6, 1.8, 0.1)
    turn = math.degrees(wc * ms / 1e3)
    return Number(
        f"A continuous design crosses over at {wc} rad/s with a phase margin of {margin}°. It is "
        f"run by Tustin's method every {ms:g} ms, and each output is written one whole sample "
        "after its reading. Estimate the phase margin, taking the crossover as unchanged.",
        margin - 1.5 * turn,
        unit="degrees",
        given={"wc": wc, "margin": margin, "dt": ms / 1e3},
        hint="Add up the delays. A delay costs its length times the frequency, in radians.",
        mistakes=[
            Mistake("forgot the hold", margin - turn, "Holding the output delays it too."),
            Mistake("forgot the late output", margin - turn / 2, "There are two delays here."),
        ],
    )


@sheet.question(points=5)
def levitator(draw: Draw) -> SampledDesign:
    k, p = draw.number("k", 1000, 20000, 100), draw.number("p", 15, 70)
    dt, plant = significant(0.03 / p, 2), system([-k], [1, 0, -p * p])
    specs = Specs(
        overshoot_pct=24, step_error=0, ms=1.5, mt=1.3, crossover=4 * p, max_crossover=8 * p
    )
    start = significant(12 * p**3 / k, 2)

    def working() -> list[Step]:
        s, wc = system([1, 0], [1]), 6.5 * p
        shape = -(s + p / 2) * (s + p) * (s + 13 * p) / (s * (s + 30 * p) ** 2 * (s + 100 * p))
        size = abs((shape * plant)(1j * wc))
        gain = significant(1 / size, 4)
        fraction = (
            rf"\frac{{(s + {p / 2:g})(s + {p})(s + {13 * p})}}"
            rf"{{s(s + {30 * p})^2(s + {100 * p})}}"
        )
        return [
            Step(
                f"Count frequency in units of the unstable pole, $p = {p}$ rad/s. An integrator "
                "removes the steady-state error. A zero at $-p$ cancels the stable pole, one at "
                "$-p/2$ carries the curve over the $T$ contour, and one at $-13p$ holds it clear "
                "of the $S$ contour. The other poles lie far out, and the sign is the plant's.",
                rf"C(s) = -K\,{fraction}",
            ),
            Step(
                f"Cross over between the two limits, at $6.5p = {n(wc)}$ rad/s. There $|CG|$ is "
                f"$K$ times ${n(size, 5)}$, and must be 1.",
                f"K = {n(gain)}",
            ),
            Step(
                "Check the sampled loop against each limit. One design is",
                rf"C(s) = -{n(gain)}\,{fraction}",
                values={"answer": gain * shape},
            ),
        ]

    return SampledDesign(
        rf"Your levitator is $G(s) = \dfrac{{-{k}}}{{s^2 - {p}^2}}$. The controller will run every "
        f"{1e3 * dt:g} ms by Tustin's method, through a hold. The sampled loop must meet these:",
        plant,
        specs,
        dt=dt,
        tool=offer(
            lambda: lessons.levitator_shaping_explorer,
            plant=plant,
            dt=dt,
            gain=start,
            sections=(Integrator(), *[Lead(2.5 * p, 17 * p)] * 3),
            form="Tustin",
            specs=specs,
        ),
        given={"k": k, "p": p, "dt": dt},
        hint="Lead at low frequency takes the curve round the top of the T contour.",
        working=working,
        mistakes=[
            Mistake(
                "sign of the controller",
                system([start / p**2, 2 * start / p, start], [1 / (30 * p), 1, 0]),
                "More current lifts the ball, so the plant's gain is negative. Check your sign.",
                when=lambda loop: loop.continuous[1].low_frequency[0] > 0,
            )
        ],
    )
