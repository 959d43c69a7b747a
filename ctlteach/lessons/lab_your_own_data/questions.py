"""Exercises for the lab on measured data."""

import math

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.grading import Assignment, Choice, Criteria, Draw, Mistake, Numbers
from ctlteach.grading.question import Line, at_most
from ctlteach.lessons.shared.prompts import n
from ctlteach.measured import Upload
from ctlteach.models.controllers import PID
from ctlteach.models.systems import system
from ctlteach.models.typeset import from_decibels, significant
from ctlteach.working.steps import Step

sheet = Assignment("your_own_data")


def _response(t: np.ndarray, change: float, tau: float, start: float, seed: int) -> np.ndarray:
    rise = 1 - np.exp(-np.maximum(t - start, 0) / tau)
    return change * (rise + np.random.RandomState(seed).normal(0, 0.002, len(t)))


@sheet.question(points=2)
def two_points(draw: Draw) -> Numbers:
    u0, du = draw.number("u0", 20, 40, 5), draw.number("du", 10, 25)
    y0, dy = draw.number("y0", 12, 30), draw.number("dy", 32, 70)
    t0, theta = draw.number("t0", 20, 60, 5), draw.number("theta", 4, 20)
    third = draw.number("third", 8, 40)
    t28, t63, tau = t0 + theta + third, t0 + theta + 3 * third, 3 * third
    return Numbers(
        f"A tank rests at {y0} cm. When the logger's clock reads {t0} s, its valve goes from "
        f"{u0} % to {u0 + du} %, and the level later settles at {y0 + dy} cm. It has made 28.3 % "
        f"of that change when the clock reads {t28} s, and 63.2 % at {t63} s. Use the two-point "
        r"method to find $K$ in cm per %, and $\tau$ and the dead time $t_d$ (`theta`) in seconds.",
        {"K": dy / du, "tau": tau, "theta": theta},
        units={"K": "cm per %", "tau": "s", "theta": "s"},
        tolerance=0.02,
        given={"du": du, "dy": dy, "t0": t0, "t28": t28, "t63": t63},
        hint="Work with changes, and count both times from the step.",
        mistakes=[
            Mistake(
                "levels for changes",
                [(y0 + dy) / (u0 + du), tau, theta],
                "Neither the level nor the valve started from zero.",
            ),
            Mistake(
                "dead time from the start of the log",
                [dy / du, tau, theta + t0],
                "The plant had nothing to answer until the valve moved.",
            ),
            Mistake(
                "gap for the time constant",
                [dy / du, 2 * third, theta + third],
                "What fraction of a time constant lies between the two points?",
            ),
        ],
    )


@sheet.question(points=1)
def residual_pattern(draw: Draw) -> Choice:
    noise, swing = draw.number("noise", 0.02, 0.06, 0.01), draw.number("swing", 0.4, 0.9, 0.1)
    return Choice(
        f"A speed sensor's noise is {noise:g} rad/s. You fit a first-order model with dead time to "
        f"a step test. After the step, the residuals trace a slowly dying sine wave that starts at "
        f"{swing:g} rad/s. What should you do next?",
        "Fit a second-order model, whose poles may be complex",
        {
            "Average several tests, to remove the wave": "Would the wave differ between tests?",
            "Leave out the peaks of the wave as spikes": "A spike has no neighbours that agree.",
            "Lengthen the dead time until the wave goes": "Can a delay make a response oscillate?",
        },
    )


@sheet.question(points=3)
def logger_file(draw: Draw) -> Numbers:
    gain, tau = draw.number("gain", 4, 20, 0.5), draw.number("tau", 0.4, 1.2, 0.02)
    theta, pwm = draw.number("theta", 0.15, 0.4, 0.01), draw.number("pwm", 120, 200, 10)
    t = np.arange(400) / 50
    speed = 60 * gain + _response(t, gain * (pwm - 60), tau, 1 + theta, 5)
    current = 0.3 + _response(t, 0.5, 0.1, 1, 6)
    rows = [
        f"{1000 * when:.0f};{pwm if when >= 1 else 60};{a:.3f};{b:.1f}"
        for when, a, b in zip(t, current, speed, strict=True)
    ]
    text = "\n".join(["# SIMULATED fan test", "Clock;PWM;A0;A1", *rows]).replace(".", ",")
    return Numbers(
        "`q.file` is a simulated log of a fan, which `ctl.read_step_test` takes in place of a "
        "path. Its clock counts milliseconds. The column A0 is the current and A1 the speed in "
        "rpm. Fit a first-order model with dead time from PWM to speed. Give $K$ in rpm per PWM "
        r"count, and $\tau$ and the dead time $t_d$ (`theta`) in seconds.",
        {"K": gain, "tau": tau, "theta": theta},
        units={"K": "rpm per count", "tau": "s", "theta": "s"},
        tolerance=0.03,
        given={"file": Upload("simulated_fan.csv", text.encode())},
        hint="Read the file with no other arguments first, and answer what the reader asks.",
        mistakes=[
            Mistake(
                "milliseconds for seconds",
                [gain, 1000 * tau, 1000 * theta],
                "Would a fan take minutes to speed up? Check the unit of time.",
            ),
            Mistake(
                "fitted the wrong column",
                [0.5 / (pwm - 60), 0.1, 0],
                "That gain is tiny for a speed in rpm. Which column did you fit?",
                when=lambda answer: 0 < float(answer[0]) < 0.05,
            ),
        ],
    )


@sheet.question(points=2)
def analyser_reading(draw: Draw) -> Numbers:
    hertz, down = draw.number("hertz", 2, 40, 0.5), draw.number("down", 7, 30, 0.5)
    gain = from_decibels(down)
    return Numbers(
        f"You sweep a stable plant. Its magnitude and phase fall steadily, and at {hertz:g} Hz "
        "the analyser's phase jumps from $-180°$ to $+180°$. The magnitude there is "
        f"$-{down:g}$ dB. With no model, find the proportional gain $K_u$, as a ratio, at which "
        r"the closed loop would oscillate steadily, and the frequency $\omega$ of that "
        "oscillation in rad/s.",
        {"Ku": gain, "w": 2 * math.pi * hertz},
        units={"w": "rad/s"},
        given={"hertz": hertz, "down": down},
        hint="The jump is only the analyser's wrapping. What must |L| be at that phase?",
        mistakes=[
            Mistake("hertz for rad/s", [gain, hertz], "One cycle is more than one radian."),
            Mistake(
                "decibels for a ratio",
                [down, 2 * math.pi * hertz],
                "Turn the decibels into a ratio.",
            ),
            Mistake(
                "plant's gain for the controller's",
                [1 / gain, 2 * math.pi * hertz],
                "That is how much the plant attenuates. The controller has to make up for it.",
            ),
        ],
    )


@sheet.question(points=4)
def dryer(draw: Draw) -> Criteria:
    gain, theta = draw.number("gain", 0.3, 3, 0.1), draw.number("theta", 4, 16)
    tau = theta * draw.number("ratio", 3, 7, 0.25)
    t = np.arange(400) * round(tau / 50, 1)
    y = 45 + _response(t, 10 * gain, tau, t[30] + theta, 7)
    rows = [f"{t[k]:.1f},{40 if k >= 30 else 30},{y[k]:.3f}" for k in range(len(t))]
    text = "\n".join(["# SIMULATED dryer test", "Time (s),Heater (%),Air (°C)", *rows])
    file = Upload("simulated_dryer.csv", text.encode())
    plant, deadline = system([gain], [tau, 1], theta), 10 * math.ceil(1.1 * theta)

    def measure(kp: float, ti: float) -> list[Line]:
        if kp <= 0 or ti <= 0:
            return [Line("Positive kp and ti", "not both", False, True)]
        loop = Loop(plant, PID(kp, ti).transfer)
        stable = Line("A stable closed loop", loop.report.verdict, loop.report.stable, True)
        if not stable.met:
            return [stable]
        # The slowest closed-loop time constant is about ti (1 + 1/(kp K)).
        if ti * (1 + 1 / (kp * gain)) > 10 * deadline:
            return [stable, Line("The controller does real work", "hardly any", False, True)]
        step = loop.step()
        return [
            stable,
            at_most("Overshoot", step.overshoot_pct if step else None, 10, "%"),
            at_most("Settling time", step.settling_time if step else None, deadline, "s"),
            at_most("Peak of |S|", loop.report.ms, 1.8),
        ]

    def working() -> list[Step]:
        # Marking needs no fitting.
        from ctlteach.measured.fitting import fit_fopdt
        from ctlteach.measured.steps import read_step_test

        fit = fit_fopdt(read_step_test(file))
        K, ti, td = (significant(x, 3) for x in (fit.gain, fit.tau, fit.delay))
        kp = significant(0.5 * ti / (K * td), 3)
        return [
            Step(
                "Fit a first-order model with dead time to the file.",
                rf"K = {n(K)}, \quad \tau = {n(ti)}\ \text{{s}}, \quad "
                rf"t_d = {n(td)}\ \text{{s}}",
            ),
            Step(
                r"With $T_I = \tau$ the controller's zero cancels the pole, and the loop crosses "
                r"over at $\omega_c = k_P K/\tau$. Taking $\omega_c t_d = 0.5$ leaves a phase "
                "margin of 61°.",
                rf"k_P = \frac{{0.5\,\tau}}{{K t_d}} = "
                rf"\frac{{0.5 \times {n(ti)}}}{{{n(K)} \times {n(td)}}} = {n(kp)}",
            ),
            Step(
                f"One design is $k_P = {n(kp)}$ % per °C and $T_I = {n(ti)}$ s.",
                values={"answer": [kp, ti]},
            ),
        ]

    return Criteria(
        "All that you know of a grain dryer is the simulated step test in `q.file`. Design a PI "
        r"controller $k_P\,(1 + 1/(T_I s))$, with $k_P$ in % per °C and $T_I$ in seconds. It is "
        "tried on the plant that made the file, and must give an overshoot of at most 10 %, a "
        f"settling time (1 % band) of at most {deadline} s, and a peak of $|S|$ of at most 1.8.",
        ["kp", "ti"],
        measure,
        given={"file": file},
        hint="Fit a model first. Try the controller's zero on its pole, and then adjust the gain.",
        working=working,
        mistakes=[
            Mistake(
                "Ziegler-Nichols left as it is",
                [0.9 * tau / (gain * theta), theta / 0.3],
                "The rule aims at a lively, underdamped loop. It is a start, and needs detuning.",
                when=lambda answer: math.isclose(
                    answer[0], 0.9 * tau / (gain * theta), rel_tol=0.05
                ),
            )
        ],
    )
