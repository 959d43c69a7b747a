"""Exercises for the case study of an engine's fuel-air ratio."""

import math

from ctlteach import lessons
from ctlteach.analysis.closed_loop import Loop
from ctlteach.grading import Assignment, Criteria, Draw, Line, Mistake, Number
from ctlteach.grading.question import line_for
from ctlteach.lessons.case_fuel_air_ratio.mixture import SWING, Engine
from ctlteach.lessons.shared.prompts import n, offer
from ctlteach.models.systems import system
from ctlteach.models.typeset import significant
from ctlteach.working.steps import Step

sheet = Assignment("fuel_air_ratio")


@sheet.question(points=2)
def steepest(draw: Draw) -> Number:
    delay, kp = draw.number("delay", 0.1, 0.6, 0.01), draw.number("kp", 0.02, 0.2, 0.005)
    z = draw.number("z", 0.2, 0.8, 0.1)
    margin = Loop(Engine(delay).plant, system([1, z], [1, 0])).report.gain_margin_up
    return Number(
        r"From fuel to the sensor's input, an engine is "
        r"$\left(\dfrac{0.5}{0.02s + 1} + \dfrac{0.5}{s + 1}\right)"
        rf"\dfrac{{e^{{-{delay:g}s}}}}{{0.1s + 1}}$. The controller is "
        rf"${kp:g}\,(s + {z:g})/s$. Above what sensor slope $K_s$ is the set point unstable?",
        margin / kp,
        unit="V per unit of fuel-air ratio",
        given={"delay": delay, "kp": kp, "z": z},
        hint="Find the gain margin of the loop with a slope of 1, and keep the delay exact.",
        mistakes=[
            Mistake(
                "product in place of slope",
                margin,
                "That is the whole loop gain. Part of it is the controller's.",
            )
        ],
    )


@sheet.question(points=1)
def slew(draw: Draw) -> Number:
    ki, offset = draw.number("ki", 0.001, 0.009, 0.0002), draw.number("offset", 3, 12, 0.5)
    seconds = 0.068 * offset / 100 / (SWING * ki)
    return Number(
        rf"A relay of $\pm 0.4$ V feeds a pure integrator with $k_I = {ki:g}$ per volt-second. "
        f"Fuelling goes rich by {offset:g} % of the set point 0.068. Once the relay has switched, "
        "how long does the integrator take to remove that much fuel?",
        seconds,
        unit="s",
        given={"ki": ki, "offset": offset},
        hint="The relay's output is constant, so the integrator moves at a constant rate.",
        mistakes=[
            Mistake("whole swing", seconds / 2, "How far is the relay's output from its middle?"),
            Mistake("per cent of one", seconds / 0.068, "The offset is a share of the set point."),
        ],
    )


@sheet.question(points=4)
def tuning(draw: Draw) -> Criteria:
    # Far enough from the case study's 0.2 s that its gains will not do.
    delay = draw.number("delay", 0.36, 0.7, 0.02)
    film = round(delay * draw.number("film ratio", 4, 6, 0.5), 2)
    ripple = draw.number("ripple", 0.45, 0.75, 0.05)
    late = delay + 0.1
    recovery, until = significant(late * (3.4 / ripple + 1.9), 2), math.ceil(40 * late)
    engine = Engine(delay, film)

    def measure(kp: float, ki: float) -> list[Line]:
        run = engine.run(kp, ki, until=until)
        back = run.recovery is not None and run.recovery <= 3 * recovery
        return [
            Line("Recovery within three times its limit", "yes" if back else "no", back, True),
            *map(line_for, run.check(ripple, recovery)),
        ]

    def working() -> list[Step]:
        scale = 0.9 * ripple / 0.6
        kp, ki = significant(0.001 * scale, 3), significant(0.005 * scale * 0.3 / late, 3)
        return [
            Step(
                "The case study got a ripple of 0.6 % from $k_P = 0.001$ and $k_I = 0.005$. The "
                "ripple grows in proportion to both gains together, so scale them to your limit "
                "and keep a tenth in hand.",
                rf"0.9 \times {ripple:g}/0.6 = {n(scale)}",
            ),
            Step(
                "After each crossing the integrator runs on for the delay plus the sensor's lag. "
                f"That was 0.3 s and is now {late:g} s, so $k_I$ must shrink to match.",
                rf"k_P = 0.001 \times {n(scale)}, \quad "
                rf"k_I = 0.005 \times {n(scale)} \times \frac{{0.3}}{{{late:g}}}",
            ),
            Step(
                "One design is", rf"k_P = {n(kp)}, \quad k_I = {n(ki)}", values={"answer": [kp, ki]}
            ),
        ]

    return Criteria(
        f"Your engine has a delay of {delay:g} s and a wall film with a time constant of "
        rf"{film:g} s; the rest is as in the case study. A relay of $\pm 0.4$ V feeds the "
        r"controller $k_P + k_I/s$. Fuelling goes 5 % rich, and the run lasts "
        f"{until} s. Choose the gains, neither negative, so that at the catalyst:\n\n"
        f"- the ripple (the largest error in the last third of the run) is at most {ripple:g} %;\n"
        f"- the error is back within ±1 % for good after at most {recovery:g} s.",
        ["kp", "ki"],
        measure,
        given={"delay": delay, "film": film, "ripple": ripple, "recovery": recovery},
        hint="Behind a relay the ripple grows with both gains, but only one of them buys speed.",
        tool=offer(
            lambda: lessons.fuel_air_explorer,
            delay=delay,
            film=film,
            ripple=ripple,
            recovery=recovery,
            until=until,
            kp=0.0025,
            ki=0.00075,
            relay=True,
        ),
        working=working,
        mistakes=[
            Mistake(
                "gains of the linear design",
                [0.1, 0.03],
                "A relay turns kP straight into a jump of fuel. Compare 0.4 kP with the window.",
                when=lambda answer: answer[0] > 0.004,
            ),
            Mistake(
                "integrator too slow",
                [0.001, 0.0003],
                "Work out how long your integrator needs to remove the offset.",
                when=lambda answer: SWING * answer[1] * recovery < 0.04 * 0.068,
            ),
        ],
    )
