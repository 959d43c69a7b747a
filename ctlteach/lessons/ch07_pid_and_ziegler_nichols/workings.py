"""Pencil solutions of lesson 07's questions, in a student's own numbers."""

import math

from ctlteach.analysis.closed_loop import Loop
from ctlteach.design import ziegler_nichols as rules
from ctlteach.lessons.shared.prompts import n
from ctlteach.models.controllers import PID
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import significant
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step

Steps = list[Step | str]
SO = r"\quad\Rightarrow\quad "


def _to_gains(kp: float, ti: float, td: float) -> Step:
    return Step(
        "Turn the times into gains.",
        rf"k_I = \frac{{k_P}}{{T_I}} = \frac{{{n(kp)}}}{{{n(ti)}}} = {n(kp / ti)}, \qquad "
        rf"k_D = k_PT_D = {n(kp)} \times {n(td)} = {n(kp * td)}",
    )


def two_forms(kp: float, ti: float, td: float) -> Steps:
    return [
        Step(
            "Multiply out the standard form, and compare it with the parallel form.",
            r"k_P\left(1 + \frac{1}{T_Is} + T_Ds\right) = k_P + \frac{k_P}{T_Is} + k_PT_Ds",
        ),
        _to_gains(kp, ti, td),
    ]


def symptom() -> Steps:
    return [
        "A linear loop behaves alike for steps of every size. This one does not, so the cause is "
        "the actuator's limit.",
        "While the actuator was saturated, the integrator went on adding up the error. It then "
        "keeps the actuator at its limit until an overshoot has run it down. That is windup.",
    ]


def place_poles(k: float, a1: float, a2: float, p: float) -> Steps:
    wanted = [1, 3 * p, 4 * p**2, 2 * p**3]
    return [
        Step(
            f"With $C = (k_Ds^2 + k_Ps + k_I)/s$, add ${k}(k_Ds^2 + k_Ps + k_I)$ to $s$ times the "
            "plant's denominator. That is the polynomial that you have.",
            f"s^3 + ({a1:g} + {k}k_D)s^2 + ({a2} + {k}k_P)s + {k}k_I",
        ),
        Step(
            f"The pair gives $(s + {p:g})^2 + {p:g}^2$. So the polynomial that you want is",
            f"(s + {p:g})({tex.poly([1, 2 * p, 2 * p * p])}) = {tex.poly(wanted)}",
        ),
        Step(
            "Match them, power by power.",
            tex.lines(
                f"{a1:g} + {k}k_D = {wanted[1]:g} {SO} k_D = {n((wanted[1] - a1) / k)}",
                f"{a2} + {k}k_P = {wanted[2]:g} {SO} k_P = {n((wanted[2] - a2) / k)}",
                f"{k}k_I = {wanted[3]:g} {SO} k_I = {n(wanted[3] / k)}",
            ),
        ),
    ]


def kick(kp: float, filtering: float, size: float) -> Steps:
    gain = kp * (1 + filtering)
    return [
        f"The output cannot move at once, so the error jumps by the whole step, {size}.",
        Step(
            "By the initial value theorem, a jump meets the controller's gain for large $s$. "
            "There the integral term vanishes, and the filtered derivative levels off at $N$.",
            rf"k_P(1 + N) = {kp:g} \times {1 + filtering} = {n(gain)}",
        ),
        Step("Multiply by the step.", rf"{n(gain)} \times {size} = {n(gain * size, 5)}"),
    ]


def tangent(rise: float, slope: float, lag: float, size: float) -> Steps:
    """Reading a step test of this `size`, whose output changes by `rise` in all."""
    foot, top = round(lag, 1), round(lag + rise / (size * slope), 1)
    return [
        f"Draw the tangent at the steepest point. It leaves the starting level at {foot:g} s, so "
        f"the dead time is $t_d = {foot:g}$ s.",
        Step(
            f"The output changes by {n(rise)} in all, and the tangent reaches that level at "
            f"{top:g} s. Divide its slope by the size of the step, {size}.",
            rf"R = \frac{{{n(rise)}}}{{({top:g} - {foot:g}) \times {size}}} \approx "
            f"{n(slope, 3)}",
        ),
    ]


def step_test(plant: Transfer, size: float) -> Steps:
    return tangent(size * plant.low_frequency[0], *rules.reaction_curve(plant), size)


def edge_of_stability(gain: float, period: float) -> Steps:
    low = 2.0 ** math.floor(math.log2(gain))
    return [
        "Double the gain until the oscillation grows, or halve it until the oscillation dies. "
        f"It dies away at {low:g} and grows at {2 * low:g}.",
        "Try the middle of that interval, keep the half that holds the edge, and repeat. The "
        f"swings keep their size at about {n(gain, 3)}, which is $K_u$.",
        f"At that gain, time several cycles. Four take {n(4 * period, 3)} s, so $P_u$ is about "
        f"{n(period, 3)} s.",
    ]


def ultimate_pid(gain: float, period: float) -> Steps:
    pid = rules.tune_ultimate_gain(gain, period, "PID")
    return [
        Step(
            "Use the PID row of the ultimate-gain table.",
            rf"k_P = 0.6K_u = {n(pid.kp)}, \qquad T_I = \frac{{P_u}}{{2}} = {n(pid.ti)}, \qquad "
            rf"T_D = \frac{{P_u}}{{8}} = {n(pid.td)}",
        ),
        _to_gains(pid.kp, pid.ti, pid.td),
    ]


def relay_tuning(d: float, swing: float, period: float) -> Steps:
    gain = rules.relay_gain(d, swing / 2)
    return [
        Step(
            f"The amplitude $a$ is half the swing, and $P_u$ is the cycle's {period} s.",
            rf"K_u \approx \frac{{4d}}{{\pi a}} = \frac{{4 \times {d}}}{{\pi \times {swing / 2:g}}}"
            f" = {n(gain)}",
        ),
        *ultimate_pid(gain, period),
    ]


def feedforward(k: float, a: float, b: float) -> Steps:
    return [
        Step("Find the DC gain.", rf"G(0) = \frac{{{k}}}{{{a:g} \times {b}}} = {n(k / (a * b))}"),
        Step(
            r"With no error the feedback term is zero, so $y = G(0)\,f\,r$. That must equal $r$.",
            rf"f = \frac{{1}}{{G(0)}} = {n(a * b / k)}",
        ),
    ]


def _overshoot(loop: Loop) -> float:
    step = loop.step()
    return step.overshoot_pct if step else math.inf


def paper_machine(k: float, tau: float, delay: float) -> Steps:
    first = rules.tune_reaction_curve(k / tau, delay, "PI")
    refined = PID(significant(first.kp / 2, 3), significant(first.ti, 3))
    before, after = (Loop(f"{k}exp(-{delay}s)/({tau}s + 1)", pid) for pid in (first, refined))
    return [
        Step(
            "The model is a dead time and one lag, so there is no tangent to draw.",
            rf"R = \frac{{A}}{{\tau}} = \frac{{{k:g}}}{{{tau}}} = {n(k / tau)}, \qquad "
            f"t_d = {delay}",
        ),
        Step(
            "No steady-state error means integral action, so use the PI row.",
            rf"k_P = \frac{{0.9}}{{R\,t_d}} = {n(first.kp, 3)}, \qquad "
            rf"T_I = \frac{{t_d}}{{0.3}} = {n(first.ti, 3)}",
        ),
        f"Try it in the explorer. It overshoots by {_overshoot(before):.0f} %, with "
        f"$M_S = {n(before.report.ms, 2)}$, so it needs detuning.",
        Step(
            f"Halve the gain, and keep $T_I$. The overshoot is {_overshoot(after):.0f} %, "
            f"$M_S = {n(after.report.ms, 3)}$, and the other limits are met too.",
            rf"k_P = {refined.kp:g}, \qquad T_I = {refined.ti:g}",
            values={"answer": refined},
        ),
    ]
