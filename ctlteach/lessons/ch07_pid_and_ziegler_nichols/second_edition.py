"""The questions that edition 2 of lesson 07's exercises adds."""

import math

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.response import step_response
from ctlteach.design import ziegler_nichols as rules
from ctlteach.grading import Choice, Draw, Mistake, Numbers, Plot
from ctlteach.lessons.ch07_pid_and_ziegler_nichols import workings
from ctlteach.lessons.shared.prompts import n
from ctlteach.models.transfer import Transfer
from ctlteach.views.scene import Axis, Curve, Scene
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step

# What is seen, its cure, and its cause.
_TROUBLES = (
    (
        "It follows small reference steps with no overshoot. After a large step the pump runs flat "
        "out, the level passes the reference, and the pump stays flat out for minutes more.",
        "Add anti-windup",
        "The integral goes on growing while the actuator is saturated",
    ),
    (
        "The pump runs smoothly, and meets disturbances well. But at the instant of every "
        "reference step, however small, its command has a brief spike many times the step's size.",
        "Differentiate the measurement in place of the error",
        "A jump in the error has an enormous slope",
    ),
    (
        "The reference never changes, and the level is steady apart from tiny, rapid ripples. Yet "
        "the pump's command jitters wildly all the time.",
        "Filter the derivative more heavily",
        "Fast noise has a large slope even when it is small",
    ),
    (
        "Its integral term has been switched off. The response is quick and well damped, but the "
        "level always settles a little below the reference.",
        "Add integral action",
        "P and D give no steady push unless there is an error",
    ),
)


def diagnosis(draw: Draw) -> Choice:
    seen, cure, cause = draw.pick("trouble", _TROUBLES)
    others = [trouble for trouble in _TROUBLES if trouble[1] != cure]
    advice = "When does the trouble appear, and which of the three terms is large just then?"
    return Choice(
        f"A PID controller holds a tank's level with a pump. {seen} What is the cure?",
        cure,
        {trouble[1]: advice for trouble in others},
        because=(cause, {trouble[2]: advice for trouble in others}),
        hint=advice,
        working=lambda: [
            "Each fault shows at its own time: windup only after the actuator saturates, kick "
            "only when the reference jumps, noise all the time, and an offset once all is at rest.",
            f"So this is the cause here. {cause}.",
        ],
    )


def read_the_curve(draw: Draw) -> Numbers:
    size, rise = draw.pick("size", (2, 4, 5, 8, 10)), draw.number("rise", 6, 20, 2)
    start, unit = draw.number("start", 20, 80, 10), draw.pick("unit", (1, 2, 3, 5))
    delay, slow = unit * draw.number("delay", 8, 16), unit * draw.number("slow", 10, 16)
    plant = Transfer(np.array([rise / size]), np.convolve([slow, 1], [slow / 3, 1]), delay)
    slope, lag = rules.reaction_curve(plant)
    kp = rules.tune_reaction_curve(slope, lag, "PI").kp

    def record() -> Scene:
        t = np.linspace(0, round(delay + 5.3 * slow, -1), 500)
        y = Axis("Temperature", "°C", start - 1, start + rise + 1)
        curve = Curve(t, start + size * step_response(plant, t))
        return Scene("Open-loop step test", Axis("Time", "s", 0, t[-1]), y, [curve], fine=True)

    return Numbers(
        f"At $t = 0$ a vat's steam valve is opened by a further {size} %, with this result. Find "
        "the reaction rate $R$, in °C per second for each per cent, and the dead time $t_d$ in "
        "seconds. Then find the gain $k_P$ of the Ziegler-Nichols PI controller.",
        {"R": slope, "td": lag, "kP": kp},
        tolerance=0.12,
        units={"td": "s"},
        given={"size": size},
        plots=[Plot(record)],
        hint="Lay a straight edge along the steepest part, and see where it meets both levels.",
        working=lambda: [
            *workings.tangent(rise, slope, lag, size),
            Step(
                "Use the PI row of the reaction-curve table.",
                rf"k_P = \frac{{0.9}}{{{n(slope, 3)} \times {n(lag, 3)}}} \approx {n(kp, 2)}",
            ),
        ],
        mistakes=[
            Mistake(
                "slope not divided by the step",
                [size * slope, lag, kp / size],
                "A bigger step gives a steeper curve, but R belongs to the process alone.",
            ),
            Mistake(
                "gain from the PID row",
                [slope, lag, kp * 1.2 / 0.9],
                "Your readings are good. Check the row of the table.",
            ),
        ],
    )


def routh_tuning(draw: Draw) -> Numbers:
    k, a = draw.number("k", 2, 12), draw.number("a", 1, 2)
    b, c = draw.number("b", 3, 5), draw.number("c", 6, 10)
    a2, a1, a0 = a + b + c, a * b + a * c + b * c, a * b * c
    gain, w = (a2 * a1 - a0) / k, math.sqrt(a1)
    period = 2 * math.pi / w

    def gains(ultimate: float, time: float) -> list[float]:
        pid = rules.tune_ultimate_gain(ultimate, time, "PID")
        return [pid.kp, pid.ki, pid.kd]

    return Numbers(
        rf"A kettle is $G = \dfrac{{{k}}}{{(s + {a})(s + {b})(s + {c})}}$. Find its ultimate gain "
        "and period by the Routh array. Then give the Ziegler-Nichols PID controller in the "
        "parallel form $k_P + k_I/s + k_Ds$.",
        dict(zip(("kP", "kI", "kD"), gains(gain, period), strict=True)),
        tolerance=0.02,
        given={"k": k, "a": a, "b": b, "c": c},
        hint="Find the gain that makes a row of zeros. The row above it gives the frequency.",
        working=lambda: [
            Step(
                "Close the loop with a plain gain $K$, and multiply out.",
                f"{tex.poly([1, a2, a1, 0])} + ({a0} + {k}K)",
            ),
            Step(
                "The $s^1$ row of the Routh array is zero when",
                rf"{a2} \times {a1} = {a0} + {k}K {workings.SO} K_u = {n(gain)}",
            ),
            Step(
                f"The auxiliary polynomial is then ${tex.poly([a2, 0, a2 * a1])}$.",
                rf"\omega = \sqrt{{{a1}}} = {tex.rate(w)}, \qquad "
                rf"P_u = \frac{{2\pi}}{{\omega}} = {n(period)}",
            ),
            *workings.ultimate_pid(gain, period),
        ],
        mistakes=[
            Mistake(
                "frequency for period",
                gains(gain, w),
                "Pu is a time, and not a frequency in rad/s.",
            ),
            Mistake(
                "times for gains",
                [0.6 * gain, period / 2, period / 8],
                "TI and TD are times. The question asks for the gains that multiply 1/s and s.",
            ),
            Mistake(
                "plant gain left out",
                gains(k * gain, period),
                "K multiplies the plant's numerator, which is not 1.",
            ),
        ],
    )


def read_the_cycle(draw: Draw) -> Numbers:
    gain, unit = draw.number("gain", 3, 24, 0.5), draw.pick("unit", (0.2, 0.5, 1, 2, 5))
    period = unit * draw.number("period", 14, 24)
    pid = rules.tune_ultimate_gain(gain, period, "PI")

    def record() -> Scene:
        # Three equal lags reach the edge at a loop gain of 8, and at √3 over their time constant.
        t, tau = np.linspace(0, 100 * unit, 800), math.sqrt(3) * period / (2 * math.pi)
        curve = Curve(t, Loop(f"1/({tau}s + 1)^3", 8).curve()(t)[0])
        axes = Axis("Time", "s", 0, t[-1]), Axis("Output", "", 0, 2)
        return Scene("Proportional control only", *axes, [curve], fine=True)

    return Numbers(
        f"Under proportional control with a gain of {gain:g}, a press answers a reference step "
        "like this. Find the Ziegler-Nichols PI settings $k_P$ and $T_I$, in seconds.",
        {"kP": pid.kp, "TI": pid.ti},
        tolerance=0.05,
        units={"TI": "s"},
        given={"gain": gain},
        plots=[Plot(record)],
        hint="The oscillation is sustained. Time several whole cycles, and divide.",
        working=lambda: [
            f"The oscillation neither grows nor dies, so the gain in use is $K_u = {gain:g}$.",
            f"From the first peak to the fourth is three cycles, and takes {n(3 * period)} s. So "
            f"$P_u = {n(period)}$ s.",
            Step(
                "Use the PI row of the ultimate-gain table.",
                rf"k_P = 0.45 \times {gain:g} = {n(pid.kp)}, \qquad "
                rf"T_I = \frac{{{n(period)}}}{{1.2}} = {n(pid.ti)}",
            ),
        ],
        mistakes=[
            Mistake("half a cycle", [pid.kp, pid.ti / 2], "Peak to trough is only half a cycle."),
            Mistake("the PID row", [0.6 * gain, period / 2], "Check the row of the table."),
        ],
    )
