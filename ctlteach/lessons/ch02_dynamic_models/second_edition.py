"""The questions that edition 2 of lesson 02's exercises adds."""

import numpy as np

from ctlteach.grading import Draw, Mistake, Numbers, Plot, TransferFunction
from ctlteach.lessons.ch02_dynamic_models import workings
from ctlteach.lessons.shared.prompts import beyond_typing, coeff, n
from ctlteach.models.systems import AnySystem, system
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step


@beyond_typing
def trolleys(draw: Draw) -> TransferFunction:
    m1, m2 = draw.number("m1", 2, 5), draw.number("m2", 2, 6)
    k, b = draw.number("k", 3, 12), draw.number("b", 2, 9)
    first, second = [m1, b, k], [m2, 0, k]
    product = np.convolve(first, second)

    def model(coupling: float) -> AnySystem:
        return system([k], np.polyadd(product, [coupling]))

    return TransferFunction(
        f"A force $u$ pulls an engine of {m1} kg along a model railway, against a drag of {b} N "
        f"for each m/s. Through a spring of {k} N/m it tows a wagon of {m2} kg, which has no drag. "
        "Find the transfer function from $u$ to the wagon's position.",
        model(-k * k),
        given={"m1": m1, "m2": m2, "k": k, "b": b},
        hint="Draw a free-body diagram for each. Then eliminate the engine's position, using the "
        "equation that does not contain u.",
        working=lambda: [
            Step(
                "Put the engine at $x_1$ and the wagon at $x_2$. On each, the spring pulls with "
                "its stiffness times (other end − own end).",
                rf"{m1}\ddot x_1 = u - {b}\dot x_1 + {k}(x_2 - x_1), \qquad "
                rf"{m2}\ddot x_2 = {k}(x_1 - x_2)",
            ),
            Step(
                "Put $s$ for $d/dt$, and gather each body's own terms on the left.",
                rf"({tex.poly(first)})\,X_1 = U + {k}X_2, \qquad "
                rf"({tex.poly(second)})\,X_2 = {k}X_1",
            ),
            Step(
                rf"The second gives $X_1 = ({tex.poly(second)})\,X_2/{k}$. Put that into the "
                f"first, and multiply through by {k}.",
                rf"({tex.poly(first)})({tex.poly(second)})\,X_2 = {k}U + {k * k}X_2",
            ),
            Step(
                f"Multiply out. Bringing ${k * k}X_2$ over to the left cancels the constant term.",
                rf"({tex.poly([*product[:-1], 0])})\,X_2 = {k}U",
            ),
            Step(
                "Solve for output over input. As a check, multiply by $s$ and put $s = 0$: the "
                f"steady speed is ${k}/{b * k} = 1/{b}$ m/s for each newton, as the drag demands.",
                rf"\frac{{X_2}}{{U}} = \frac{{{k}}}{{s\,({tex.poly(product[:-1])})}}",
            ),
        ],
        mistakes=[
            Mistake(
                "spring's far end held still",
                model(0),
                "Your train stops under a steady pull. The spring's force on the engine depends on "
                "where the wagon is too.",
            ),
            Mistake(
                "sign lost in the elimination",
                model(k * k),
                "Your train stops under a steady pull. Check the sign of the term that you moved "
                "across the equation.",
            ),
            Mistake(
                "the wrong body's position",
                system(second, [*product[:-1], 0]),
                "That is the engine's position. Which one is asked for?",
            ),
        ],
    )


def kiln_from_a_plot(draw: Draw) -> Numbers:
    power, final = draw.number("power", 2, 6), draw.number("final", 30, 90, 5)
    tau, delay = draw.number("tau", 12, 26), draw.number("delay", 6, 16, 2)
    K = final / power
    return Numbers(
        f"A kiln's heater is switched from 0 to {power} kW at $t = 0$. The plot shows the rise in "
        "its thermometer's reading, in kelvin, against time in seconds. Fit the model "
        r"$Ke^{-t_ds}/(\tau s + 1)$, with $K$ in kelvin for each kW.",
        {"K": K, "tau": tau, "dead time": delay},
        tolerance=0.12,
        units={"tau": "s", "dead time": "s"},
        margins={"dead time": 2},
        given={"power": power},
        plots=[Plot("step", system([final], [tau, 1], delay), "The kiln", x=(0, 120))],
        hint="Read the final value, when the rise starts, and when 63 % of it is done.",
        working=lambda: [
            f"Nothing happens for the first {delay} s, so that is the dead time $t_d$.",
            Step(
                f"The reading levels off at {final} K. The DC gain is that over the step's size.",
                rf"K = \frac{{{final}}}{{{power}}} = {n(K, 3)}",
            ),
            Step(
                rf"Go across at $0.63 \times {final} = {n(0.63 * final, 3)}$ K, and down to "
                f"$t = {delay + tau}$ s. The time constant is counted from the start of the rise.",
                rf"\tau = {delay + tau} - {delay} = {tau}\text{{ s}}",
            ),
        ],
        mistakes=[
            Mistake(
                "final value taken for the gain",
                [final, tau, delay],
                "The gain is the change in the output for each unit of input.",
            ),
            Mistake(
                "time constant counted from the step",
                [K, tau + delay, delay],
                "The time constant does not begin to count until the dead time is over.",
            ),
        ],
    )


def balanced_pole(draw: Draw) -> TransferFunction:
    b, pull = draw.number("b", 0.5, 4, 0.1), draw.number("pull", 5, 30)
    push = draw.number("push", 2, 9)
    return TransferFunction(
        rf"A pendulum with friction obeys $\ddot\theta + {coeff(b)}\,\dot\theta + {pull}\sin\theta "
        rf"= {push}u$, where $\theta = 0$ is hanging straight down. Linearise it about the upright "
        r"position, and find the transfer function from $u$ to $\delta\theta$.",
        system([push], [1, b, -pull]),
        given={"b": b, "pull": pull, "push": push},
        hint="Write θ as π plus a small angle. What is the slope of the sine there?",
        working=lambda: workings.upright(b, pull, push),
        mistakes=[
            Mistake(
                "hanging sign of gravity",
                system([push], [1, b, pull]),
                "Your pendulum returns when nudged. Would an upright one?",
            ),
            Mistake(
                "sign of the friction",
                system([push], [1, -b, -pull]),
                "Friction opposes the motion wherever the pendulum is.",
            ),
        ],
    )
