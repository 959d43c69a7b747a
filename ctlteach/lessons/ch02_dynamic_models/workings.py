"""Pencil solutions to edition 1 of lesson 02's exercises, in a student's own numbers."""

import math

from ctlteach.lessons.shared.prompts import coeff, n
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step


def ferry(m: float, b: float) -> list[Step]:
    return [
        Step(
            r"Call the position $x$, so that the speed is $\dot x$. The thrust acts forwards and "
            "the drag backwards, so Newton's law is",
            rf"{m}\ddot x = u - {b}\dot x",
        ),
        Step("Put $s$ for $d/dt$, and gather the terms in $X$.", rf"({m}s^2 + {b}s)\,X = U"),
        Step(
            "Solve for output over input. The factor $s$ is the integrator from speed to position.",
            rf"\frac XU = \frac{{1}}{{s\,({m}s + {b})}}",
        ),
    ]


def shaker(m: float, b: float, k1: float, k2: float) -> list[Step]:
    top, bottom = tex.poly([b, k1]), tex.poly([m, b, k1 + k2])
    return [
        Step(
            "Each force is a constant times (other end − own end). The other end of the left "
            "spring and the damper is the piston, and that of the right spring stands still.",
            rf"{m}\ddot x = {k1}(r - x) + {b}(\dot r - \dot x) + {k2}(0 - x)",
        ),
        Step(
            "Put $s$ for $d/dt$, and gather the block's own terms on the left. They are all "
            "positive, as they should be.",
            rf"({m}s^2 + {b}s + {k1} + {k2})\,X = ({top})\,R",
        ),
        Step(
            f"Solve for output over input. The DC gain, {k1}/{k1 + k2}, is below 1 because the "
            "wall's spring holds the block back.",
            rf"\frac XR = \frac{{{top}}}{{{bottom}}}",
        ),
    ]


def amplifier(R1: float, R2: float, C: float) -> list[Step]:
    tau, ohms = R2 * C / 1000, rf"{R2}\,000"
    lag = tex.poly([tau, 1])
    return [
        Step(
            "The − input is at 0 V and takes no current, so the transfer function is $-Z_2/Z_1$. "
            "The input's impedance is just its resistance, in ohms.",
            rf"Z_1 = {R1}\,000",
        ),
        Step(
            "The feedback path is $R$ in parallel with $1/(Cs)$. Their product over their sum is "
            "$R/(RCs + 1)$.",
            tex.lines(
                rf"RC = {ohms} \times {C} \times 10^{{-6}} = {n(tau)}\text{{ s}}",
                rf"Z_2 = \frac{{{ohms}}}{{{lag}}}",
            ),
        ),
        Step(
            "Divide, and keep the minus sign.",
            rf"G(s) = -\frac{{{ohms}}}{{{R1}\,000\,({lag})}} = -\frac{{{n(R2 / R1)}}}{{{lag}}}",
        ),
    ]


def motor(Kt: float, R: float, J: float, b: float, v: float) -> list[Step]:
    braking, shaft = b * R + Kt**2, f"{J:g}s + {b:g}"
    gain, tau = Kt / braking, R * J / braking
    return [
        Step(
            "Write a balance for the shaft and one for the circuit, with $s$ for $d/dt$.",
            rf"({shaft})\,\Omega = {Kt:g}I, \qquad {coeff(R)}I + {Kt:g}\,\Omega = V_a",
        ),
        Step(
            rf"Eliminate the current. The first gives $I = ({shaft})\,\Omega/{Kt:g}$. Put that "
            f"into the second, and multiply by {Kt:g}.",
            tex.lines(
                rf"\big[{coeff(R)}({shaft}) + {Kt:g}^2\big]\,\Omega = {Kt:g}V_a",
                rf"\frac{{\Omega}}{{V_a}} = \frac{{{Kt:g}}}{{{n(R * J)}s + {n(braking, 5)}}}",
            ),
        ),
        Step(
            f"Divide top and bottom by {n(braking, 5)}, to reach the standard form. The "
            f"coefficient of $s$ is then the time constant, {n(tau)} s.",
            rf"\frac{{\Omega}}{{V_a}} = \frac{{{n(gain)}}}{{{tex.poly([float(n(tau)), 1])}}}",
        ),
        Step(
            r"The final speed is the DC gain times the voltage. One turn is $2\pi$ rad.",
            rf"{n(gain)} \times {v} = {n(gain * v)}\text{{ rad/s}}, \qquad {n(gain * v)} \times "
            rf"\frac{{60}}{{2\pi}} = {n(gain * v * 30 / math.pi)}\text{{ rpm}}",
        ),
    ]


def gearbox(ratio: float, J1: float, J2: float, T: float) -> list[Step]:
    inertia = J2 + ratio**2 * J1
    return [
        Step(
            "Work at the arm's shaft. The gears multiply the torque by their ratio.",
            rf"{ratio} \times {T:g} = {n(ratio * T)}\text{{ N m}}",
        ),
        Step(
            f"The motor must accelerate {ratio} times as hard as the arm, and the torque for that "
            f"is multiplied by {ratio} again. So its inertia counts ${ratio}^2$ times.",
            rf"J = {J2:g} + {ratio}^2 \times {J1:g} = {n(inertia)}\text{{ kg m}}^2",
        ),
        Step(
            "Acceleration is torque over inertia.",
            rf"\ddot\theta = \frac{{{n(ratio * T)}}}{{{n(inertia)}}} = {n(ratio * T / inertia)}",
        ),
    ]


def water_heater(mass: float, flow: float, delay: float) -> list[Step]:
    store, leak = n(4.2 * mass), n(4.2 * flow)
    return [
        Step(
            "The heat capacity is mass times specific heat. The stream carries off its mass flow "
            "times the specific heat, for each kelvin.",
            rf"{mass} \times 4.2 = {store}\text{{ kJ/K}}, \qquad "
            rf"{flow:g} \times 4.2 = {leak}\text{{ kW/K}}",
        ),
        Step(
            "The rate at which heat is stored is what comes in minus what goes out. Kilowatts "
            "and kilojoules go together.",
            rf"{store}\,\dot T = q - {leak}\,T",
        ),
        Step("Put $s$ for $d/dt$.", rf"\frac TQ = \frac{{1}}{{{store}s + {leak}}}"),
        Step(
            f"The reading is this temperature {delay} s late, which brings a factor $e^{{-t_ds}}$.",
            rf"G(s) = \frac{{e^{{-{delay}s}}}}{{{store}s + {leak}}}",
        ),
    ]


def tank(A: float, c: float, h0: float) -> list[Step]:
    slope = c / (2 * math.sqrt(h0))
    return [
        Step(
            r"At the equilibrium $\dot h = 0$, so the inflow equals the outflow.",
            rf"q_0 = {c:g}\sqrt{{{h0:g}}} = {n(c * math.sqrt(h0))}",
        ),
        Step(
            rf"Differentiate ${c:g}\sqrt h$, to get the slope of its tangent there.",
            rf"\frac{{{c:g}}}{{2\sqrt{{{h0:g}}}}} = {n(slope)}",
        ),
        Step(
            "Write the equation in deviations. The steady inflow and outflow cancel.",
            rf"{coeff(A)}\,\delta\dot h = \delta q - {n(slope)}\,\delta h",
        ),
        Step(
            f"Put $s$ for $d/dt$, and divide top and bottom by {n(slope)} to read $K$ and $\\tau$.",
            rf"G(s) = \frac{{1}}{{{coeff(A)}s + {n(slope)}}} = "
            rf"\frac{{{n(1 / slope)}}}{{{n(A / slope)}s + 1}}",
        ),
    ]


def upright(b: float, pull: float, push: float = 1) -> list[Step]:
    """The linear model of an upright pendulum, for which `pull` multiplies the sine."""
    return [
        Step(
            r"Upright means $\theta_0 = \pi$. The sine is zero there, so it is an equilibrium with "
            r"$u = 0$. The sine's slope there is $\cos\pi = -1$.",
            r"\sin(\pi + \delta\theta) \approx -\delta\theta",
        ),
        Step(
            "Write the equation in deviations. Gravity's term changes sign; friction's does not.",
            rf"\delta\ddot\theta + {coeff(b)}\,\delta\dot\theta - {n(pull)}\,\delta\theta = "
            f"{coeff(push)}u",
        ),
        Step(
            "Put $s$ for $d/dt$, and solve for output over input.",
            rf"G(s) = \frac{{{push:g}}}{{s^2 + {coeff(b)}s - {n(pull)}}}",
        ),
    ]


def flagpole(b: float, pull: float) -> list[Step]:
    root = math.sqrt(b * b + 4 * pull)
    poles = Step(
        "The poles are the roots of the denominator (lesson 3). One is positive: the lean grows.",
        rf"s = \frac{{-{b:g} \pm \sqrt{{{n(b * b)} + 4 \times {n(pull)}}}}}{{2}} = "
        rf"{n((root - b) / 2)},\; {n((-root - b) / 2)}",
    )
    return [*upright(b, pull), poles]


def door_closer(inertia: float, tau: float, most_torque: float) -> list[Step]:
    k = float(n(0.98 * most_torque / (math.pi / 2), 3))
    b = float(n(2 * math.sqrt(inertia * k)))
    return [
        Step(
            "The door is a mass on a spring, turned into a rotation.",
            rf"{inertia:g}\,\ddot\theta + b\dot\theta + k\theta = 0",
        ),
        Step(
            r"Held at $\pi/2$ rad, the spring pulls with $k\pi/2$. A stiffer spring is quicker, "
            f"so take nearly the most that is allowed: $k = {n(k)}$.",
            rf"k \le \frac{{{most_torque:g}}}{{\pi/2}} = {n(most_torque / (math.pi / 2))}",
        ),
        Step(
            r"The oscillation stops at $b = 2\sqrt{Jk}$, and any more damping makes it creep.",
            rf"b = 2\sqrt{{{inertia:g} \times {n(k)}}} = {n(b)}",
        ),
        Step(
            rf"Both poles (lesson 3) are then at $-b/(2J)$. The time constant is within {tau:g} s.",
            rf"\tau = \frac{{2 \times {inertia:g}}}{{{n(b)}}} = {n(2 * inertia / b, 3)}\text{{ s}}",
            values={"answer": [k, b]},
        ),
    ]
