"""Exercises for lesson 19: the phase plane and Lyapunov's methods."""

import math

import numpy as np
from scipy.linalg import solve_continuous_lyapunov

from ctlteach.grading import (
    Assignment,
    Choice,
    Criteria,
    Draw,
    Line,
    Mistake,
    Number,
    Numbers,
    at_most,
)
from ctlteach.lessons.ch19_phase_plane_and_lyapunov import workings
from ctlteach.lessons.shared.phase_plane import arrival_time, least_time, switched_move
from ctlteach.models.typeset import number, significant

sheet = Assignment("19_phase_plane_and_lyapunov")


@sheet.question(points=1)
def arrival_line(draw: Draw) -> Number:
    a1, a0 = draw.number("a1", 7, 15, 0.5), draw.number("a0", 2, 12, 0.5)
    root = math.sqrt(a1 * a1 - 4 * a0)
    return Number(
        rf"The paths of $\ddot x + {a1:g}\,\dot x + {a0:g}\,x = 0$ are drawn with $x$ across and "
        r"$\dot x$ up. With what slope do nearly all of them arrive at the origin?",
        (root - a1) / 2,
        given={"a1": a1, "a0": a0},
        working=lambda: workings.arrival_line(a1, a0),
        hint="Find the slopes of the two straight paths. Which motion outlasts the other?",
        mistakes=[
            Mistake(
                "fast line for slow",
                (-root - a1) / 2,
                "Paths start out parallel to that line. Which mode is left at the end?",
            ),
            Mistake("sign of the slope", (a1 - root) / 2, "If x > 0 is shrinking, where is dx/dt?"),
        ],
    )


@sheet.question(points=2)
def flying_start(draw: Draw) -> Numbers:
    U, d, v0 = draw.number("U", 2, 8, 0.5), draw.number("d", 10, 40), draw.number("v0", 2, 6, 0.5)
    return Numbers(
        rf"A carriage obeys $\ddot x = u$ with $|u| \le {U:g}$ m/s². It is at $x = -{d}$ m, and "
        f"already moving towards the origin at {v0:g} m/s. It is to stop at the origin in the "
        "least time. At what $x$ (m, with its sign) does $u$ switch, and how long (s) is the whole "
        "move?",
        {"x": -d / 2 - v0**2 / (4 * U), "time": least_time(-d, v0, U)},
        given={"U": U, "d": d, "v0": v0},
        units={"x": "m", "time": "s"},
        working=lambda: workings.flying_start(U, d, v0),
        hint="Find where the parabola through the start meets the switching curve.",
        mistakes=[
            Mistake(
                "start from rest",
                [-d / 2, 2 * math.sqrt(d / U)],
                "Halfway is right only for a start from rest.",
            ),
            Mistake(
                "switch at zero error",
                [0, (math.sqrt(v0**2 + 2 * U * d) - v0) / U],
                "If braking begins at the origin, where does the carriage stop?",
            ),
        ],
    )


@sheet.question(points=1)
def what_is_proved(draw: Draw) -> Choice:
    k, c = draw.number("k", 2, 9), draw.number("c", 2, 9)
    return Choice(
        rf"The system $\ddot x + {c}\,\dot x^3 + {k}\,x = 0$ has $V = {k}x^2 + \dot x^2$, with "
        rf"$\dot V = -{2 * c}\,\dot x^4$. What is the most that is true of the origin?",
        "It is globally asymptotically stable",
        {
            "It is stable, but does not attract": "Can the velocity stay zero while x is not zero?",
            "It is unstable": "Can the state ever cross a level set of V outwards?",
            "It attracts only nearby starts": "Is there any region in which V rises?",
            "Nothing can be said, as the Jacobian's eigenvalues are on the axis": (
                "That defeats the indirect method only."
            ),
        },
        given={"k": k, "c": c},
        working=lambda: workings.what_is_proved(k, c),
    )


@sheet.question(points=2)
def lyapunov_equation(draw: Draw) -> Numbers:
    a0, a1 = draw.number("a0", 2, 20, 0.5), draw.number("a1", 0.5, 6, 0.25)
    A = np.array([[0, 1], [-a0, -a1]])
    right, flipped = (
        solve_continuous_lyapunov(M, -np.eye(2))[np.triu_indices(2)].tolist() for M in (A.T, A)
    )
    return Numbers(
        rf"For $\dot x = Ax$ with $A = \begin{{bmatrix}} 0 & 1 \\ -{a0:g} & -{a1:g} "
        r"\end{bmatrix}$, find the symmetric $P$ for which $V = x^T P x$ has "
        r"$\dot V = -x_1^2 - x_2^2$.",
        dict(zip(["p11", "p12", "p22"], right, strict=True)),
        given={"a0": a0, "a1": a1},
        working=lambda: workings.lyapunov_equation(a0, a1),
        hint="Write out the three different entries of the Lyapunov equation, with Q = I.",
        mistakes=[
            Mistake("forgot the transpose", flipped, "Which side of P does the transpose go on?"),
            Mistake("sign of Q", [-p for p in right], "With your P, does V rise or fall?"),
        ],
    )


@sheet.question(points=2)
def proved_region(draw: Draw) -> Number:
    k, c, b = draw.number("k", 2, 25), draw.number("c", 1, 9), draw.number("b", 1.5, 6, 0.5)
    return Number(
        rf"A wing twists as $\ddot x + ({c} - {b:g}\,x^2)\,\dot x + {k}\,x = 0$. Take "
        rf"$V = \tfrac12({k}\,x^2 + \dot x^2)$. What is the largest level $V_0$ such that "
        r"$\dot V \le 0$ wherever $V < V_0$?",
        k * c / (2 * b),
        given={"k": k, "c": c, "b": b},
        working=lambda: workings.proved_region(k, c, b),
        hint="Find the strip in which V cannot rise, then the largest ellipse that fits in it.",
        mistakes=[
            Mistake(
                "edge of the strip for the level",
                math.sqrt(c / b),
                "That is a value of x. Which level set just reaches it?",
            ),
            Mistake("left out the half", k * c / b, "Look again at how V is defined here."),
        ],
    )


@sheet.question(points=2)
def widest_sector(draw: Draw) -> Number:
    k, a, b = draw.number("k", 2, 30), draw.number("a", 0.5, 3, 0.1), draw.number("b", 4, 12)
    widest = (a + b) * (a + b + 2 * math.sqrt(a * b)) / k
    return Number(
        rf"The plant $\dfrac{{{k}}}{{(s + {a:g})(s + {b})}}$ is in a negative feedback loop with a "
        "nonlinearity in the sector $[0, k_2]$. Up to what $k_2$ does the circle criterion prove "
        "the loop stable?",
        widest,
        given={"k": k, "a": a, "b": b},
        working=lambda: workings.widest_sector(k, a, b),
        hint="For this sector the disc is a half-plane. How far left does the Nyquist curve go?",
        mistakes=[
            Mistake(
                "fixed gains only",
                math.inf,
                "That is the limit for a fixed gain. The sector holds changing ones too.",
            ),
            Mistake(
                "real part in place of its inverse",
                1 / widest,
                "The edge of the half-plane is at -1/k2.",
            ),
        ],
    )


@sheet.question(points=4)
def gantry(draw: Draw) -> Criteria:
    U, d = draw.number("U", 2, 20, 0.5), draw.number("d", 0.5, 6, 0.1)
    deadline = significant(2.3 * math.sqrt(d / U), 3)
    band, narrowest = significant(d / 200, 3), significant(d / 50, 3)

    def measure(braking: float, zone: float) -> list[Line]:
        if braking <= 0 or zone < 0:
            raise ValueError("The braking must be positive, and the zone must not be negative.")
        lines = [
            Line(f"A zone of at least {narrowest:g} m", number(zone, "m"), zone >= narrowest, True)
        ]
        arrivals, beyond = [], 0.0
        for limit in (U, 0.8 * U):
            t, x, _, _ = switched_move(
                (-d, 0), limit=limit, braking=braking, zone=zone, until=3 * deadline, steps=3000
            )
            arrivals.append(arrival_time(t, x, band))
            beyond = max(beyond, float(x.max()))
        arrives = math.isfinite(max(arrivals))
        return [
            *lines,
            Line("It comes to the target", "yes" if arrives else "not in time", arrives, True),
            at_most("Arrival, cold", arrivals[0], deadline, "s"),
            at_most("Arrival, hot", arrivals[1], deadline, "s"),
            at_most("Overshoot", beyond, band, "m"),
        ]

    return Criteria(
        rf"A gantry, $\ddot x = u$, moves {d:g} m from rest under the lesson's proximate "
        f"time-optimal law. Its limit $U$ is {U:g} m/s² when the motor is cold, and 20 % less when "
        r"it is hot, which scales the whole force. Choose one planned braking $\beta$ (m/s²) and "
        "one linear zone $z$ (m) so that:\n\n"
        f"- the zone is at least {narrowest:g} m, to keep noise out of the motor;\n"
        f"- cold or hot, it is within {band:g} m of the target for good by {deadline:g} s;\n"
        f"- cold or hot, it overshoots by at most {band:g} m.",
        ["braking", "zone"],
        measure,
        given={"U": U, "d": d, "narrowest": narrowest},
        working=lambda: workings.gantry(U, d, narrowest, measure),
        hint="Plan for a little less braking than the weakest motor has. A wide zone costs time.",
        mistakes=[
            Mistake(
                "no braking in reserve",
                [U, narrowest],
                "Can the hot motor brake as hard as your curve expects?",
                when=lambda answer: answer[0] > 0.8 * U,
            )
        ],
    )
