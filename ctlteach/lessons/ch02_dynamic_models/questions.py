"""Exercises for lesson 02: dynamic models."""

import math

import numpy as np

from ctlteach.grading import (
    Assignment,
    Criteria,
    Draw,
    Line,
    Mistake,
    Number,
    Numbers,
    Roots,
    TransferFunction,
    at_most,
)
from ctlteach.lessons.ch02_dynamic_models import second_edition, workings
from ctlteach.lessons.shared.prompts import beyond_typing, coeff
from ctlteach.models import polynomial
from ctlteach.models.systems import system
from ctlteach.models.typeset import root_list, significant

sheet = Assignment("02_dynamic_models")


@sheet.question(points=1)
@beyond_typing
def ferry(draw: Draw) -> TransferFunction:
    m, b = draw.number("m", 800, 4000, 100), draw.number("b", 60, 300, 10)
    return TransferFunction(
        f"A small ferry of mass {m} kg is pushed by a thrust $u$, in newtons. The water drags with "
        f"{b} N for each m/s. Find the transfer function from $u$ to its position in metres.",
        system([1], [m, b, 0]),
        given={"m": m, "b": b},
        working=lambda: workings.ferry(m, b),
        hint="Balance the forces, with speed and acceleration written as derivatives of position.",
        mistakes=[
            Mistake("speed for position", system([1], [m, b]), "Which quantity is the output?"),
            Mistake("sign of the drag", system([1], [m, -b, 0]), "Which way does the drag act?"),
        ],
    )


@sheet.question(points=2)
@beyond_typing
def shaker(draw: Draw) -> TransferFunction:
    m, b = draw.number("m", 2, 9), draw.number("b", 3, 20)
    k1, k2 = draw.number("k1", 50, 200, 10), draw.number("k2", 20, 45, 5)
    return TransferFunction(
        f"A block of {m} kg slides freely, at position $x$. On its left, a spring of "
        f"{k1} N/m and a damper of {b} N s/m, side by side, join it to a piston at position $r$. "
        f"On its right, a spring of {k2} N/m joins it to a wall. Both positions are measured to "
        "the right from rest. Find $X/R$.",
        system([b, k1], [m, b, k1 + k2]),
        given={"m": m, "b": b, "k1": k1, "k2": k2},
        working=lambda: workings.shaker(m, b, k1, k2),
        hint="Three forces act on the block. Each depends on the difference between two ends.",
        mistakes=[
            Mistake(
                "absolute speed in the damper",
                system([k1], [m, b, k1 + k2]),
                "Both ends of the damper move.",
            ),
            Mistake(
                "sign of a spring",
                system([b, k1], [m, b, k1 - k2]),
                "Move the block to the right. Which way does each spring push it?",
            ),
        ],
    )


@sheet.question(points=2)
@beyond_typing
def amplifier(draw: Draw) -> TransferFunction:
    R1, R2 = draw.number("R1", 10, 45, 5), draw.number("R2", 100, 500, 10)
    C = draw.number("C", 1, 10)
    gain, tau = R2 / R1, R2 * C / 1000
    return TransferFunction(
        f"An ideal op-amp has its + input earthed. The input voltage reaches its − input through "
        f"{R1} kΩ. From there to the output run a resistor of {R2} kΩ and, in parallel with it, a "
        f"capacitor of {C} µF. Find the transfer function from input voltage to output voltage.",
        system([-gain], [tau, 1]),
        given={"R1": R1, "R2": R2, "C": C},
        working=lambda: workings.amplifier(R1, R2, C),
        hint="Balance the three currents at the − input, which is at 0 V. Use ohms and farads.",
        mistakes=[
            Mistake(
                "lost the op-amp's sign",
                system([gain], [tau, 1]),
                "Current flows from 0 V towards the output. What sign must the output have?",
            ),
            Mistake(
                "Cs and 1/(Cs) swapped",
                system([-gain * C * 1e-6, 0], [C * 1e-6, R2 * 1e3]),
                "A capacitor's current is C times the rate of change of its voltage.",
            ),
        ],
    )


@sheet.question(points=2)
def motor(draw: Draw) -> Numbers:
    Kt, R = draw.number("Kt", 0.04, 0.12, 0.005), draw.number("R", 1, 4, 0.5)
    J, v, b = draw.number("J", 0.001, 0.009, 0.001), draw.number("v", 6, 24, 3), 0.0002
    braking, rpm = b * R + Kt**2, 30 / math.pi
    return Numbers(
        f"A DC motor has $K_t = K_e = {Kt:g}$, $R_a = {R:g}$, $J = {J:g}$ and $b = {b:g}$, in SI "
        f"units, and no inductance to speak of. It is switched on to {v} V. Find its final speed "
        "in revolutions per minute, and its time constant in seconds.",
        {"speed": rpm * Kt * v / braking, "time constant": R * J / braking},
        given={"Kt": Kt, "R": R, "J": J, "b": b, "v": v},
        units={"speed": "rpm", "time constant": "s"},
        working=lambda: workings.motor(Kt, R, J, b, v),
        hint="Find the current from the circuit's balance, and put it into the shaft's.",
        mistakes=[
            Mistake(
                "left out the back emf",
                [rpm * Kt * v / (b * R), J / b],
                "A turning motor is also a generator.",
                when=lambda answer: math.isclose(float(answer[1]), J / b, rel_tol=0.01),
            ),
            Mistake(
                "rad/s for rpm",
                [Kt * v / braking, R * J / braking],
                "The model gives rad/s. Which unit is asked for?",
            ),
        ],
    )


@sheet.question(points=1)
def gearbox(draw: Draw) -> Number:
    n, J1 = draw.number("n", 10, 40), draw.number("J1", 0.002, 0.009, 0.001)
    J2, T = draw.number("J2", 1, 6, 0.5), draw.number("T", 0.5, 3, 0.1)
    return Number(
        f"A motor of inertia {J1:g} kg m² turns {n} times for each turn of a robot's arm, whose "
        f"inertia is {J2:g} kg m². There is no friction or gravity. What is the arm's angular "
        f"acceleration when the motor's torque is {T:g} N m?",
        n * T / (J2 + n**2 * J1),
        unit="rad/s²",
        given={"n": n, "J1": J1, "J2": J2, "T": T},
        working=lambda: workings.gearbox(n, J1, J2, T),
        hint="Carry both the torque and the motor's inertia over to the arm's shaft.",
        mistakes=[
            Mistake(
                "inertia reflected by n",
                n * T / (J2 + n * J1),
                "The gears scale the motor's acceleration, and also the torque that this takes.",
            ),
            Mistake(
                "inertia on the wrong shaft",
                n * T / (J1 + n**2 * J2),
                "Which of the two inertias spins fast?",
            ),
        ],
    )


@sheet.question(points=2)
@beyond_typing
def water_heater(draw: Draw) -> TransferFunction:
    mass, flow = draw.number("mass", 2, 12), draw.number("flow", 0.05, 0.25, 0.01)
    delay = draw.number("delay", 2, 9)
    den = [4.2 * mass, 4.2 * flow]
    return TransferFunction(
        f"Water flows at {flow:g} kg/s through a stirred, insulated tank that holds {mass} kg. Its "
        "specific heat is 4.2 kJ/(kg K). The outflow reaches a thermometer "
        f"{delay} s later. Find the transfer function from the heater's power, in kW, to the "
        "reading, in kelvin above the inlet's temperature. Write the delay as a factor "
        "`exp(...)`.",
        system([1], den, delay),
        given={"mass": mass, "flow": flow, "delay": delay},
        working=lambda: workings.water_heater(mass, flow, delay),
        hint="Heat is stored in the tank's water, and carried off by the stream.",
        mistakes=[
            Mistake("dropped the delay", system([1], den), "When does the thermometer find out?"),
            Mistake(
                "left out the stream",
                system([1], [den[0], 0], delay),
                "The tank is insulated, yet heat leaves it. How?",
            ),
        ],
    )


@sheet.question(points=2)
def tank(draw: Draw) -> Numbers:
    A, c = draw.number("A", 0.5, 4, 0.1), draw.number("c", 0.01, 0.05, 0.005)
    h0 = draw.number("h0", 1.5, 6, 0.1)
    inflow, gain = c * math.sqrt(h0), 2 * math.sqrt(h0) / c
    return Numbers(
        rf"A tank obeys ${coeff(A)}\,\dot h = q - {c:g}\sqrt h$, in SI units. Find the inflow "
        f"$q_0$ that holds the level at {h0:g} m. Linearise there, to get "
        r"the transfer function $K/(\tau s + 1)$ from $\delta q$ to $\delta h$.",
        {"q0": inflow, "K": gain, "tau": A * gain},
        given={"A": A, "c": c, "h0": h0},
        units={"tau": "s"},
        working=lambda: workings.tank(A, c, h0),
        hint="At rest the level does not change. Then find the slope of the outflow against h.",
        mistakes=[
            Mistake(
                "lost the half",
                [inflow, gain / 2, A * gain / 2],
                "Use the tangent's slope, not total outflow over total level. Differentiate √h.",
            )
        ],
    )


@sheet.question(points=2)
def flagpole(draw: Draw) -> Roots:
    length, b = draw.number("length", 0.3, 2, 0.05), draw.number("b", 0.5, 4, 0.1)
    pull = 9.81 / length

    def poles(stiffness: float) -> list[complex]:
        return polynomial.roots(np.array([1, b, stiffness])).tolist()

    g_over_l = "9.81" if length == 1 else f"(9.81/{length:g})"
    return Roots(
        rf"A pendulum with friction obeys $\ddot\theta + {coeff(b)}\,\dot\theta + {g_over_l}"
        r"\sin\theta = u$, where $\theta = 0$ is hanging straight down. Linearise it about the "
        "upright position, and give the poles.",
        poles(-pull),
        given={"length": length, "b": b},
        working=lambda: workings.flagpole(b, pull),
        hint="Write θ as π plus a small angle. What is the slope of the sine there?",
        mistakes=[
            Mistake(
                "hanging sign of gravity",
                poles(pull),
                "Your pendulum returns when nudged. Would an upright one?",
            ),
            Mistake(
                "sign of the poles",
                [-pole for pole in poles(-pull)],
                "The factor s + a has its root at -a, and friction does not change sign.",
            ),
        ],
    )


@sheet.question(points=4)
def door_closer(draw: Draw) -> Criteria:
    inertia, tau = draw.number("inertia", 4, 15, 0.5), draw.number("tau", 0.6, 1.6, 0.1)
    most_torque = significant(1.35 * inertia / tau**2 * math.pi / 2, 2)

    def measure(k: float, b: float) -> list[Line]:
        if min(k, b) <= 1e-9:
            return [Line("A real spring and damper", "k and b must be positive", False, True)]
        poles = polynomial.roots(np.array([inertia, b, k]))
        decay, torque = -poles.real.max(), k * math.pi / 2
        slowest = 1 / decay if decay > 0 else math.inf
        near = slowest <= 5 * tau and torque <= 5 * most_torque
        # The allowance admits critical damping worked out to three figures.
        settles = b**2 >= 0.99 * 4 * inertia * k
        return [
            *[Line("A design near the limits", "over five times a limit", False, True)]
            * (not near),
            Line("No oscillation", f"poles at {root_list(poles, 3)}", settles),
            at_most("Longest time constant", slowest, tau, "s"),
            at_most("Holding torque", torque, most_torque, "N m"),
        ]

    return Criteria(
        f"A swing door has a moment of inertia of {inertia:g} kg m² about its hinge. Choose a "
        "spring $k$ (N m/rad), which is relaxed when the door is shut, and a damper $b$ "
        "(N m s/rad), so that:\n\n- the door does not oscillate;\n"
        rf"- its longest time constant, $-1/p$ for the slower pole $p$, is at most {tau:g} s;"
        f"\n- holding it open at 90° takes at most {most_torque:g} N m.",
        ["k", "b"],
        measure,
        given={"inertia": inertia, "tau": tau, "most_torque": most_torque},
        working=lambda: workings.door_closer(inertia, tau, most_torque),
        hint="The holding torque caps k. For that k, see how the two poles move as b grows.",
        mistakes=[
            Mistake(
                "degrees for radians",
                [most_torque / 90, 2 * math.sqrt(inertia * most_torque / 90)],
                "The spring is far too weak. Its constant is per radian.",
                when=lambda answer: 0 < 90 * answer[0] <= 1.05 * most_torque,
            ),
            Mistake(
                "too much damping",
                [inertia / tau**2, 4 * inertia / tau],
                "A heavy damper makes the door creep. Look at the slower pole.",
                when=lambda answer: min(answer) > 0 and answer[1] ** 2 > 6 * inertia * answer[0],
            ),
        ],
    )


sheet.add_edition(
    {
        ferry: 1,
        second_edition.kiln_from_a_plot: 2,
        shaker: 2,
        amplifier: 2,
        water_heater: 2,
        motor: 2,
        second_edition.trolleys: 3,
        tank: 2,
        second_edition.balanced_pole: 2,
    }
)
