"""Exercises for lesson 07: PID control and Ziegler-Nichols tuning."""

import math

import numpy as np

import ctlteach as ctl
from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.response import step_response
from ctlteach.analysis.specs import Specs
from ctlteach.design import ziegler_nichols as rules
from ctlteach.grading import Assignment, Choice, Design, Draw, Mistake, Number, Numbers
from ctlteach.lessons.ch07_pid_and_ziegler_nichols import second_edition, workings
from ctlteach.lessons.shared.prompts import beyond_typing, coeff, offer
from ctlteach.models.controllers import PID
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import significant

sheet = Assignment("07_pid_and_ziegler_nichols")
_TIMES_AS_GAINS = "TI and TD are times. The question asks for the gains that multiply 1/s and s."
_BLACK_BOX = {"black_box": True, "can_reveal": False}


def _hidden_process(draw: Draw) -> tuple[Transfer, float]:
    """Two lags and a dead time, and the sum of the three."""
    gain, slow = draw.number("gain", 0.4, 6, 0.1), draw.number("slow", 10, 120)
    fast = slow * draw.number("fast", 0.15, 0.5, 0.01)
    delay = slow * draw.number("delay", 0.15, 0.5, 0.01)
    model = Transfer(np.array([gain]), np.convolve([slow, 1], [fast, 1]), delay)
    return model, slow + fast + delay


@sheet.question(points=1)
def two_forms(draw: Draw) -> Numbers:
    kp, ti = draw.number("kp", 1.5, 9, 0.1), draw.number("ti", 12, 90)
    td = draw.number("td", 1.5, 8, 0.5)
    return Numbers(
        rf"An old controller is set to $k_P = {kp:g}$, $T_I = {ti}$ s and $T_D = {td:g}$ s. Its "
        "replacement computes $k_P + k_I/s + k_D s$, with time in seconds. What do you enter?",
        {"kI": kp / ti, "kD": kp * td},
        given={"kp": kp, "ti": ti, "td": td},
        hint="Multiply out the bracket in the standard form, and compare term by term.",
        working=lambda: workings.two_forms(kp, ti, td),
        mistakes=[
            Mistake(
                "TI entered as kI",
                [ti, td],
                _TIMES_AS_GAINS,
                when=lambda answer: math.isclose(float(answer[0]), ti, rel_tol=0.01),
            ),
            Mistake("kP times TI", [kp * ti, kp * td], "A longer TI means weaker integral action."),
            Mistake("kP left out", [1 / ti, td], "In the standard form, kP multiplies all terms."),
        ],
    )


@sheet.question(points=1)
def symptom(draw: Draw) -> Choice:
    return Choice(
        "A PI loop holds a tank's level well, and follows small set-point changes with no "
        "overshoot. After a large change the pump runs flat out, the level passes the set point, "
        "and the pump stays flat out for minutes more. What is the right cure?",
        "Add anti-windup to the integrator",
        {
            "Add a derivative term on the error": "Small changes are well damped already.",
            "Shorten the integral time": "Which term is keeping the pump on after the error turns?",
            "Filter the level measurement": "Noise would show after small changes as well.",
        },
        working=lambda: workings.symptom(),
    )


@sheet.question(points=2)
def place_poles(draw: Draw) -> Numbers:
    k, a1, a2 = draw.number("k", 2, 12), draw.number("a1", 1, 5, 0.5), draw.number("a2", 2, 12)
    p = draw.number("p", 3, 7, 0.5)
    return Numbers(
        rf"A valve positioner is $G(s) = \dfrac{{{k}}}{{s^2 + {coeff(a1)}s + {a2}}}$. Find the "
        f"ideal controller $k_P + k_I/s + k_D s$ that puts the closed-loop poles at $-{p:g}$ and "
        rf"$-{p:g} \pm {p:g}j$.",
        {"kP": (4 * p**2 - a2) / k, "kI": 2 * p**3 / k, "kD": (3 * p - a1) / k},
        given={"k": k, "a1": a1, "a2": a2, "p": p},
        hint="Multiply out the wanted polynomial and match it to that of 1 + CG = 0.",
        working=lambda: workings.place_poles(k, a1, a2, p),
        mistakes=[
            Mistake(
                "plant gain left out",
                [4 * p**2 - a2, 2 * p**3, 3 * p - a1],
                "Each gain reaches the characteristic polynomial through the plant's numerator.",
            ),
            Mistake(
                "plant coefficients left out",
                [4 * p**2 / k, 2 * p**3 / k, 3 * p / k],
                "The plant's own denominator already supplies part of two coefficients.",
            ),
        ],
    )


@sheet.question(points=1)
def kick(draw: Draw) -> Number:
    kp, n = draw.number("kp", 1.5, 9, 0.1), draw.number("n", 5, 15)
    size, td = draw.number("size", 2, 8), draw.number("td", 2, 9)
    return Number(
        r"A controller $k_P\big(1 + \frac{1}{T_I s} + \frac{T_D s}{1 + T_D s/N}\big)$ acts on the "
        rf"error, with $k_P = {kp:g}$, $T_I = 40$ s, $T_D = {td}$ s and $N = {n}$. All is at rest "
        f"when the set point steps up by {size}. By how much does the demanded $u$ jump?",
        size * kp * (1 + n),
        given={"kp": kp, "td": td, "n": n, "size": size},
        hint="The output cannot move at once. Use the initial value theorem on the controller.",
        working=lambda: workings.kick(kp, n, size),
        mistakes=[
            Mistake("no kick", size * kp, "That would be so if D acted on the measurement."),
            Mistake("kick alone", size * kp * n, "The derivative is not the only term that jumps."),
        ],
    )


@sheet.question(points=2)
def step_test(draw: Draw) -> Numbers:
    plant, span = _hidden_process(draw)
    size = draw.number("size", 3, 9)
    slope, lag = rules.reaction_curve(plant)

    def record() -> tuple[Array, Array]:
        t = np.linspace(0, round(3 * span, -1), 1001)
        return t, size * step_response(plant, t)

    return Numbers(
        "A dryer is hidden in a black box. Find its reaction rate $R$, per second and per unit of "
        "input, and its dead time $t_d$ in seconds, which is called L in the answer. Drag the "
        "tangent in the explorer, or work from "
        f"`t, y = q.record()`, its response to an input step of size {size} at $t = 0$.",
        {"R": slope, "L": lag},
        tolerance=0.1,
        given={"size": size, "record": record},
        hint="The line must touch the curve where it is steepest. Zoom in to check that it does.",
        tool=offer(
            lambda: ctl.ziegler_nichols_explorer,
            plant,
            experiment="reaction curve",
            fixed=_BLACK_BOX,
        ),
        working=lambda: workings.step_test(plant, size),
        units={"R": "1/s", "L": "s"},
        mistakes=[
            Mistake(
                "slope not divided by the step",
                [size * slope, lag],
                "A bigger step gives a steeper curve, but R belongs to the process alone.",
            ),
            Mistake(
                "dead time for L",
                [slope, plant.delay],
                "Read where the tangent leaves the axis, not where the output first stirs.",
            ),
        ],
    )


@sheet.question(points=2)
@beyond_typing
def edge_of_stability(draw: Draw) -> Numbers:
    plant, span = _hidden_process(draw)
    gain, period = rules.ultimate_point(plant)

    def record(gain: float) -> tuple[Array, Array]:
        t = np.linspace(0, round(15 * span, -1), 1201)
        return t, Loop(plant, gain).curve()(t)[0]

    return Numbers(
        "A black box holds a kiln. Find its ultimate gain $K_u$, and its ultimate period "
        "$P_u$ in seconds. Use the explorer, or `t, y = q.record(gain)`, the response to a "
        "unit reference step under proportional control.",
        {"Ku": gain, "Pu": period},
        tolerance=0.05,
        given={"record": record},
        hint="Find the gain at which the swings keep their size, then time one whole cycle there.",
        tool=offer(
            lambda: ctl.ziegler_nichols_explorer,
            plant,
            experiment="ultimate gain",
            fixed=_BLACK_BOX,
        ),
        working=lambda: workings.edge_of_stability(gain, period),
        units={"Pu": "s"},
        mistakes=[
            Mistake(
                "frequency for period",
                [gain, 2 * math.pi / period],
                "That is a frequency in rad/s. Pu is a time.",
            ),
            Mistake("half a cycle", [gain, period / 2], "Peak to trough is only part of a cycle."),
            Mistake("tuned gain for Ku", [gain / 2, period], "Give Ku itself, before any rule."),
        ],
    )


@sheet.question(points=3)
def relay_tuning(draw: Draw) -> Numbers:
    d, swing = draw.number("d", 4, 15), draw.number("swing", 0.8, 3.6, 0.1)
    period = draw.number("period", 30, 150)
    ultimate = rules.relay_gain(d, swing / 2)
    pid = rules.tune_ultimate_gain(ultimate, period, "PID")
    gains = np.array([pid.kp, pid.ki, pid.kd])
    return Numbers(
        rf"A relay moves a steam valve by $\pm{d}$ % about its resting position. The temperature "
        f"settles into a cycle of {period} s, with {swing:g} °C from peak to trough. Use the "
        "Ziegler-Nichols PID rule to find the gains of $k_P + k_I/s + k_D s$, in %, °C and "
        "seconds.",
        dict(zip(("kP", "kI", "kD"), gains.tolist(), strict=True)),
        tolerance=0.02,
        given={"d": d, "swing": swing, "period": period},
        hint="Estimate Ku first, then read the table, and last turn its times into gains.",
        working=lambda: workings.relay_tuning(d, swing, period),
        mistakes=[
            Mistake(
                "TI entered as kI",
                [pid.kp, pid.ti, pid.td],
                _TIMES_AS_GAINS,
                when=lambda answer: math.isclose(float(answer[1]), pid.ti, rel_tol=0.02),
            ),
            Mistake(
                "kP times TI",
                [pid.kp, pid.kp * pid.ti, pid.kd],
                "A longer TI means weaker integral action.",
            ),
            Mistake(
                "whole swing as amplitude",
                (gains / 2).tolist(),
                "An amplitude is measured from the middle of the swing.",
            ),
            Mistake(
                "gain above Ku",
                (gains * 1.6 / 0.6).tolist(),
                "Your kP is above the ultimate gain. Every rule backs away from it.",
            ),
            Mistake(
                "gain from the PI row", (gains * 0.45 / 0.6).tolist(), "Check the row of the table."
            ),
        ],
    )


@sheet.question(points=1)
def feedforward(draw: Draw) -> Number:
    k, a, b = draw.number("k", 30, 150), draw.number("a", 0.5, 3, 0.1), draw.number("b", 4, 8)
    return Number(
        rf"A fan's speed follows $G(s) = \dfrac{{{k}}}{{(s + {a:g})(s + {b})}}$, under the law "
        "$u = 2\\,(r - y) + f\\,r$. Which $f$ leaves no steady-state error for a constant $r$?",
        a * b / k,
        given={"k": k, "a": a, "b": b},
        hint="With no error, the feedback term is zero. What must u be to hold y at r?",
        working=lambda: workings.feedforward(k, a, b),
        mistakes=[
            Mistake("G(0) as feedforward", k / (a * b), "A stronger plant needs a smaller push."),
            Mistake("numerator as DC gain", 1 / k, "The DC gain is the whole of G at s = 0."),
        ],
    )


@sheet.question(points=4)
def paper_machine(draw: Draw) -> Design:
    k, delay = draw.number("k", 0.5, 8, 0.1), draw.number("delay", 4, 30, 2)
    tau = round(delay * draw.number("ratio", 3.2, 4.4, 0.1))
    plant = Transfer(np.array([k]), np.array([tau, 1.0]), delay)
    return Design(
        rf"The moisture of a paper web follows $G(s) = \dfrac{{{coeff(k)}\,e^{{-{delay}s}}}}"
        rf"{{{tau}s + 1}}$. The plain Ziegler-Nichols settings are too oscillatory for the mill. "
        "Refine them, and answer with `ctl.PID(kp, ti)` or any other controller that meets these:",
        plant,
        Specs(
            overshoot_pct=15,
            rise_time=3 * delay,
            step_error=0,
            ms=1.7,
            effort=significant(0.8 * tau / (k * delay), 2),
        ),
        given={"k": k, "tau": tau, "delay": delay},
        hint="Read R and the dead time from the model, start from the PI row, and change the gain.",
        tool=offer(lambda: ctl.ziegler_nichols_explorer, plant, rule="P"),
        working=lambda: workings.paper_machine(k, tau, delay),
        mistakes=[
            Mistake(
                "no integral action",
                PID(0.45 * tau / (k * delay)),
                "A steady-state error remains. Neither P nor D can remove it.",
                when=lambda loop: loop.report.stable and loop.report.system_type == 0,
            ),
            Mistake(
                "not detuned",
                rules.tune_reaction_curve(k / tau, delay, "PI"),
                "This loop oscillates as a quarter-decay tuning does. The table is only a start.",
                when=lambda loop: loop.report.stable and loop.report.ms > 2.3,
            ),
        ],
    )


sheet.add_edition(
    {
        two_forms: 1,
        second_edition.diagnosis: 1,
        place_poles: 2,
        second_edition.read_the_curve: 3,
        second_edition.routh_tuning: 3,
        second_edition.read_the_cycle: 2,
        edge_of_stability: 2,
        feedforward: 1,
        paper_machine: 3,
    }
)
