"""Pencil solutions to lesson 14's exercises, in a student's own numbers."""

import math

from ctlteach.lessons.shared.matrix_steps import Measure, matrix, tried
from ctlteach.lessons.shared.prompts import coeff, n, signed, squared
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step


def two_rooms(a: float, b: float, c: float, d: float) -> list[Step]:
    det = tex.poly([1, a + d, a * d - c])
    return [
        Step(
            "Each row of $A$ and $B$ holds one state's equation, and $C$ picks out the output.",
            rf"A = {matrix([-a, 1], [c, -d])}, \quad B = {matrix([b], [0])}, \quad "
            f"C = {matrix([0, 1])}",
        ),
        Step(
            "Form $sI - A$. Its determinant will be the denominator.",
            rf"\det{matrix([f's + {a:g}', -1], [-c, f's + {d:g}'])} = "
            f"(s + {a:g})(s + {d:g}) - {c:g} = {det}",
        ),
        Step(
            "To invert it, swap the diagonal, change the signs of the other two entries, and "
            "divide by the determinant.",
            rf"(sI - A)^{{-1}} = \frac{{1}}{{{det}}}"
            + matrix([f"s + {d:g}", 1], [c, f"s + {a:g}"]),
        ),
        Step(
            f"In $C(sI - A)^{{-1}}B$, $C$ picks the second row and $B$ takes {b} times its first "
            "entry.",
            rf"G(s) = \frac{{{c:g} \times {b}}}{{{det}}} = \frac{{{n(b * c)}}}{{{det}}}",
        ),
    ]


def control_form(m: float, c: float, k: float, b: float, z: float) -> list[Step]:
    a1, a2, b1, b2 = (float(n(x / m)) for x in (c, k, b, z))
    return [
        Step(
            f"The pattern needs a denominator that starts with 1, so divide top and bottom by {m}.",
            rf"G(s) = \frac{{{tex.poly([b1, b2])}}}{{{tex.poly([1, a1, a2])}}}",
        ),
        Step(
            r"The denominator is the equation of an inner signal $\xi$. With $x_1 = \dot\xi$ and "
            r"$x_2 = \xi$, solve it for the highest derivative, which brings the minus signs.",
            rf"\dot x_1 = -{coeff(a1)}x_1 - {coeff(a2)}x_2 + u, \qquad \dot x_2 = x_1",
        ),
        Step(
            f"The numerator gives the output, $y = {coeff(b1)}x_1 + {coeff(b2)}x_2$. So",
            rf"A = {matrix([-a1, -a2], [1, 0])}, \qquad C = {matrix([b1, b2])}",
        ),
    ]


def free_response(a: float, b: float, x1: float, x2: float) -> list[Step]:
    top, bottom = tex.poly([x1, (a + b) * x1 + x2]), f"(s + {a})(s + {b})"
    slow, fast = b * x1 + x2, a * x1 + x2
    modes = [tex.times(r / (b - a), f"e^{{-{coeff(p)}t}}") for r, p in ((slow, a), (-fast, b))]
    return [
        Step(
            "With no input, $X(s) = (sI - A)^{-1}x(0)$. First find the determinant, and factor it.",
            rf"\det{matrix(['s', -1], [a * b, f's + {a + b}'])} = "
            f"{tex.poly([1, a + b, a * b])} = {bottom}",
        ),
        Step(
            "Swap the diagonal, change the other two signs, and divide by the determinant.",
            rf"(sI - A)^{{-1}} = \frac{{1}}{{{bottom}}}"
            + matrix([f"s + {a + b}", 1], [-a * b, "s"]),
        ),
        Step(
            "Only $x_1$ is wanted, so multiply the first row into $x(0)$.",
            rf"X_1(s) = \frac{{{coeff(x1)}(s + {a + b}) + {x2}}}{{{bottom}}} = "
            rf"\frac{{{top}}}{{{bottom}}}",
        ),
        Step(
            f"Cover up each factor. At $s = -{a}$ the top is {slow} and the other factor is "
            f"{b - a}. At $s = -{b}$ they are {fast} and $-{b - a}$. The two residues add up to "
            f"$x_1(0) = {x1}$, as they must.",
            f"x_1(t) = {tex.total(modes)}",
        ),
    ]


def lost_mode(a: float, c: float, d: float) -> list[Step]:
    beta, B, top = c / (a - d), r"\beta", rf"{c} - {a:g}\beta"
    return [
        Step(
            "The controllability matrix has the columns $B$ and $AB$.",
            f"W_c = {matrix([B, top], [1, -d])}",
        ),
        Step(
            "It loses rank when its determinant is zero.",
            rf"-{coeff(d)}\beta - ({top}) = {coeff(a - d)}\beta - {c} = 0 \quad\Longrightarrow"
            rf"\quad \beta = {n(beta)}",
        ),
        Step(
            f"$A$ is triangular, so its poles are on its diagonal: $-{a:g}$ and $-{d:g}$. With "
            r"this $\beta$, $AB$ is a multiple of $B$:",
            f"AB = {matrix([-d * beta], [-d])} = -{coeff(d)}B",
        ),
        Step(
            f"So $B$ is the eigenvector of the mode at $-{d:g}$, and the input pushes along that "
            f"mode alone. It never reaches the other, at $-{a:g}$."
        ),
    ]


def balance(p: float, c: float, b: float, sigma: float, w: float) -> list[Step]:
    a1, a0 = 2 * sigma, sigma**2 + w**2
    return [
        Step(
            "Put the law into the equation, and bring every term to the left. The closed loop's "
            "characteristic polynomial is",
            f"s^2 + ({c:g} + {b:g}k_2)s + ({b:g}k_1 - {p})",
        ),
        Step(
            "Multiply out the polynomial that has the wanted poles.",
            f"(s + {sigma:g})^2 + {squared(w)} = {tex.poly([1, a1, a0])}",
        ),
        Step(
            "Match the constants, and then the terms in $s$.",
            rf"k_1 = \frac{{{n(a0)} + {p}}}{{{b:g}}} = {n((a0 + p) / b)}, \qquad "
            rf"k_2 = \frac{{{n(a1)} - {c:g}}}{{{b:g}}} = {n((a1 - c) / b)}",
        ),
    ]


def reference_gain(k: float, b: float, c: float, k1: float) -> list[Step]:
    Nx, Nu = 1 / c, k / (b * c)
    return [
        Step(
            r"Find the steady state that has $y = 1$. The output equation gives $x_1$, and "
            r"$\dot x_1 = 0$ gives $x_2$.",
            rf"x_1 = \frac{{1}}{{{c:g}}} = {n(Nx)}, \qquad x_2 = 0",
        ),
        Step(
            r"That is $N_x$. Now $\dot x_2 = 0$ gives the input that holds the spring there.",
            rf"N_u = \frac{{{k} \times {n(Nx)}}}{{{b:g}}} = {n(Nu)}",
        ),
        Step(
            r"$\bar N$ must supply that input, and also make up what the feedback subtracts.",
            rf"\bar N = N_u + KN_x = {n(Nu)} + {k1} \times {n(Nx)} = {n(Nu + k1 * Nx)}",
        ),
    ]


def optimal_poles(b: float, y: float, u: float) -> list[Step]:
    rho = (u / y) ** 2
    size = (rho * b * b) ** 0.25
    part = n(size / math.sqrt(2))
    return [
        Step(
            rf"Bryson's cost is the integral of $(y/{y:g})^2 + (u/{u})^2$. Multiplying it by "
            rf"${u}^2$ does not move its minimum, and leaves $\rho y^2 + u^2$ with",
            rf"\rho = \left(\frac{{{u}}}{{{y:g}}}\right)^2 = {n(rho, 5)}",
        ),
        Step(
            "Here $G(-s) = G(s)$, so the symmetric root locus is",
            rf"1 + \rho\,\frac{{{b}^2}}{{s^4}} = 0 \quad\Longrightarrow\quad "
            f"s^4 = -{n(rho * b * b, 5)}",
        ),
        Step(
            "The fourth roots of a negative number lie at ±45° and ±135°, all of one size.",
            rf"\lvert s\rvert = ({n(rho * b * b, 5)})^{{0.25}} = {n(size)}",
        ),
        Step(
            "Keep the two in the left half-plane.",
            rf"s = {n(size)} \times (-0.7071 \pm 0.7071j) = -{part} \pm {part}j",
        ),
    ]


def crane(w: float, measure: Measure) -> list[Step]:
    w2 = w * w
    a3, a2, a1, a0 = 2.2 * w, 2.9 * w2, 1.95 * w**3, 0.5625 * w**4
    k1, k2 = a0 / w2, a1 / w2
    k3, k4 = w2 + k1 - a2, k2 - a3
    return [
        Step(
            rf"The load swings at $\omega = {w:g}$ rad/s. Damp it at that frequency, which is "
            r"cheap, with poles at $(-0.5 \pm j)\,\omega$. Make the trolley's pair slower and well "
            r"damped, at $(-0.6 \pm 0.3j)\,\omega$. Multiplied out, that is",
            rf"\alpha_c = {tex.poly([1, *(float(f'{x:.4g}') for x in (a3, a2, a1, a0))])}",
        ),
        Step(
            r"The transforms of $p$ and $d$ are $U/s^2$ and $-U/(s^2 + \omega^2)$. Put them into "
            "$u = -Kx$ and clear the fractions, to find the closed loop's polynomial.",
            r"s^4 + (k_2 - k_4)s^3 + (\omega^2 + k_1 - k_3)s^2 + \omega^2k_2s + \omega^2k_1",
        ),
        Step(
            rf"Match coefficients from the constant upwards, with $\omega^2 = {n(w2)}$.",
            tex.lines(
                rf"k_1 = \frac{{{n(a0)}}}{{{n(w2)}}} = {n(k1)}",
                rf"k_2 = \frac{{{n(a1)}}}{{{n(w2)}}} = {n(k2)}",
                f"k_3 = {n(w2)} + {n(k1)} {signed(-a2)} = {n(k3)}",
                f"k_4 = {n(k2)} {signed(-a3)} = {n(k4)}",
            ),
        ),
        tried(
            rf"The first push is $\bar N = k_1 = {n(k1)}$. Simulate to check the rest.",
            measure,
            [k1, k2, k3, k4],
        ),
    ]
