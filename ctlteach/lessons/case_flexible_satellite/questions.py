"""Exercises for the case study of the flexible satellite."""

import math

from ctlteach import lessons
from ctlteach.grading import Assignment, Criteria, Draw, Line, Mistake, Number, Numbers
from ctlteach.grading.question import line_for
from ctlteach.lessons.case_flexible_satellite.pointing import Pointing, boom, worst_case
from ctlteach.lessons.shared.prompts import n, offer
from ctlteach.models.typeset import significant
from ctlteach.working.steps import Step

sheet = Assignment("flexible_satellite")


@sheet.question(points=2)
def frequencies(draw: Draw) -> Numbers:
    j1, j2 = draw.number("j1", 40, 120), draw.number("j2", 10, 35)
    k = draw.number("k", 20, 400)
    mode, zeros = math.sqrt(k / j1 + k / j2), math.sqrt(k / j2)
    return Numbers(
        f"A body of inertia {j1} kg m² carries an instrument of {j2} kg m² on a boom of stiffness "
        f"{k} N m/rad, with no damping. The torque acts on the body, and the body's angle is "
        "measured. At what frequencies, in rad/s, are the resonant poles and the zeros?",
        {"poles": mode, "zeros": zeros},
        units={"poles": "rad/s", "zeros": "rad/s"},
        given={"j1": j1, "j2": j2, "k": k},
        hint="Write an equation for the twist. At the zeros, the body stands still.",
        mistakes=[
            Mistake(
                "poles and zeros swapped",
                [zeros, mode],
                "With a collocated sensor, which of the two comes first as the frequency rises?",
            ),
            Mistake(
                "inertias added",
                [math.sqrt(k / (j1 + j2)), zeros],
                "In the resonance the two ends move against each other, not together.",
            ),
        ],
    )


@sheet.question(points=2)
def hidden_peak(draw: Draw) -> Number:
    w, zeta = draw.number("w", 1, 6, 0.1), draw.number("zeta", 0.01, 0.05, 0.002)
    lead = draw.number("lead", 5, 20)
    gain = zeta * w**2 / math.hypot(1, lead * w)
    return Number(
        rf"The law $K({lead}s + 1)$ controls $G(s) = \dfrac{{\omega_r^2}}{{s^2 (s^2 + 2\zeta"
        rf"\omega_r s + \omega_r^2)}}$, with $\omega_r = {w:g}$ rad/s and $\zeta = {zeta:g}$. "
        r"Which $K$ makes $|L| = 0.5$ at $\omega_r$?",
        gain,
        given={"w": w, "zeta": zeta, "lead": lead},
        hint="Put s = jω at the resonance, and find the size of each of the three factors.",
        mistakes=[
            Mistake("height of the peak", 2 * gain, "Check the factor 2 in the damping term."),
            Mistake("lead left out", zeta * w**2, "The controller's zero raises |L| there too."),
        ],
    )


@sheet.question(points=6)
def pointing(draw: Draw) -> Criteria:
    pace = draw.number("pace", 1.3, 5, 0.05)
    settling, noise = significant(20 / pace, 3), round(6000 * pace**2, -2)

    def measure(rho: float, speed: float) -> list[Line]:
        design = Pointing(rho, speed, pace)
        flights = [design.flown(boom(w)) for w in (pace, 2 * pace)]
        stable = all(flight.loop.report.stable for flight in flights)
        lines = [Line("Stable on both booms", "yes" if stable else "no", stable, True)]
        if not stable:
            return lines
        outcomes = worst_case(design, flights, settling, noise)
        if (outcomes[1].measured or 0) > 5 * settling or design.noise_gain > 20 * noise:
            lines.append(Line("Settling and noise near their limits", "far off", False, True))
        return lines + [line_for(outcome) for outcome in outcomes]

    def working() -> list[Step]:
        rho, speed = significant(0.35 * pace**4, 3), significant(1.85 * pace, 3)
        return [
            Step(
                r"On the lesson's satellite, raise $\rho$ until the soft boom settles in time: "
                "0.35 does it. Then raise the speed until the stiff boom's $M_S$ is under 3, but "
                "stop before the noise limit: 1.85 does both."
            ),
            Step(
                f"Yours is that satellite with time running $p = {pace:g}$ times as fast, so the "
                "estimator must be $p$ times as fast. The same turn takes $p^2$ times the torque, "
                r"so $\rho$ grows by $p^4$.",
                rf"\rho = 0.35 \times {pace:g}^4 = {n(rho)}, \quad "
                rf"\text{{speed}} = 1.85 \times {pace:g} = {n(speed)}",
            ),
            Step(
                f"One design is `rho` = {rho:g} and `speed` = {speed:g}.",
                values={"answer": [rho, speed]},
            ),
        ]

    return Criteria(
        f"Your satellite has the lesson's inertias and a shorter boom, whose mode lies at {pace:g} "
        f"rad/s when soft and {2 * pace:g} rad/s when stiff, with a damping ratio of 0.02. The "
        "controller is the lesson's third design, made for the soft boom. Choose the LQR weight "
        "`rho`, and the `speed` that multiplies the estimator poles $-7.7 \\pm 3.12j$ and "
        "$-3.32 \\pm 7.85j$, so that on both booms:\n\n"
        "- the overshoot is at most 15 %;\n"
        f"- the settling time (1 % band) is at most {settling:g} s;\n"
        "- $M_S$ is at most 3;\n"
        f"- the noise gain, the peak of $|C|$, is at most {noise:.0f}.",
        ["rho", "speed"],
        measure,
        given={"pace": pace},
        tool=offer(
            lambda: lessons.flexible_satellite_explorer,
            pace=pace,
            settling=settling,
            noise=noise,
        ),
        hint="The weight sets the settling time. The speed trades Ms against the noise gain.",
        working=working,
        mistakes=[
            Mistake(
                "estimator too slow for the stiff boom",
                [0.4 * pace**4, 0.8 * pace],
                "The stiff boom has a larger |L| at high frequency, where your estimator lags.",
                when=lambda answer: answer[1] < 1.3 * pace,
            )
        ],
    )
