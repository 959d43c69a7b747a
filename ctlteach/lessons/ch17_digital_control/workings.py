"""Pencil solutions to lesson 17's exercises, in a student's own numbers."""

import cmath
import math

from ctlteach.lessons.shared.matrix_steps import Measure, tried
from ctlteach.lessons.shared.prompts import coeff, n, signed
from ctlteach.working import latex as tex
from ctlteach.working.steps import Step


def first_samples(b: float, a: float, c: float) -> list[Step]:
    y2 = a * b + b
    spread = cmath.sqrt(a * a - 4 * c)
    return [
        Step(
            "Divide top and bottom by $z^2$, and cross-multiply.",
            rf"(1 - {a:g}z^{{-1}} + {c:g}z^{{-2}})\,Y = {coeff(b)}z^{{-1}}U",
        ),
        Step(
            "Read each $z^{-1}$ as one sample ago, and solve for the newest output.",
            rf"y[k] = {a:g}\,y[k-1] - {c:g}\,y[k-2] + {coeff(b)}\,u[k-1]",
        ),
        Step(
            f"Everything is zero before $k = 0$, so $y[0] = 0$ and $y[1] = {b:g}$. Then",
            tex.lines(
                rf"y[2] = {a:g} \times {b:g} + {b:g} = {n(y2, 5)}",
                rf"y[3] = {a:g} \times {n(y2, 5)} - {c:g} \times {b:g} + {b:g} = "
                + n(a * y2 - c * b + b),
            ),
        ),
        Step(
            rf"The largest pole has $\lvert z\rvert = {n(abs(a + spread) / 2, 3)}$, inside the "
            "unit circle. So the output settles, at the transfer function's value for $z = 1$.",
            rf"\frac{{{b:g}}}{{1 - {a:g} + {c:g}}} = {n(b / (1 - a + c))}",
        ),
    ]


def read_a_pole(x: float, y: float, dt: float) -> list[Step]:
    size, angle = cmath.polar(complex(x, y))
    s = complex(math.log(size), angle) / dt
    return [
        Step(
            "Put the upper pole in polar form, with its angle in radians.",
            rf"\lvert z\rvert = \sqrt{{{x:g}^2 + {y:g}^2}} = {n(size)}, \qquad "
            rf"\angle z = \arctan\frac{{{y:g}}}{{{x:g}}} = {n(angle)}",
        ),
        Step(
            rf"Go back to the $s$-plane by $s = \ln(z)/T_s$, with $T_s = {dt:g}$ s.",
            rf"s = \frac{{\ln {n(size)} + {n(angle)}j}}{{{dt:g}}} = {n(s.real)} + {n(s.imag)}j",
        ),
        Step(
            "Read that pole as you would any other.",
            rf"\omega_n = \lvert s\rvert = {tex.rate(abs(s))}, \qquad "
            rf"\zeta = \frac{{{n(-s.real)}}}{{{n(abs(s))}}} = {n(-s.real / abs(s))}",
        ),
    ]


def tustin(k: float, a: float, b: float, dt: float) -> list[Step]:
    r = round(2 / dt)
    a1, b0, b1 = (r - b) / (r + b), k * (r + a) / (r + b), k * (r - a) / (r + b)
    return [
        Step(
            f"Here $2/T_s = {r}$. Put $s = {r}(z - 1)/(z + 1)$, and multiply top and bottom by "
            "$z + 1$.",
            rf"C(z) = {k}\,\frac{{{r}(z - 1) + {a:g}(z + 1)}}{{{r}(z - 1) + {b}(z + 1)}} = "
            rf"{k}\,\frac{{{n(r + a)}z - {n(r - a)}}}{{{r + b}z - {r - b}}}",
        ),
        Step(
            f"Divide top and bottom by ${r + b}z$, so that the denominator starts with 1.",
            rf"\frac UE = \frac{{{n(b0)} - {n(b1)}z^{{-1}}}}{{1 - {n(a1)}z^{{-1}}}}",
        ),
        Step(
            "Cross-multiply, and read $z^{-1}$ as one sample ago. The term in $u[k-1]$ changes "
            "its sign as it moves to the right.",
            rf"u[k] = {n(a1)}\,u[k-1] + {n(b0)}\,e[k] - {n(b1)}\,e[k-1]",
        ),
    ]


def matched_gain(k: float, a: float, b: float, dt: float) -> list[Step]:
    zero, pole = math.exp(-a * dt), math.exp(-b * dt)
    slope, digital = k * a / b, 2 * (1 - zero) / (dt * (1 - pole))
    return [
        Step(
            "Move the zero and the pole by $z = e^{sT_s}$.",
            rf"z_1 = e^{{-{n(a * dt)}}} = {n(zero)}, \qquad p_1 = e^{{-{n(b * dt)}}} = {n(pole)}",
        ),
        Step(
            "The DC gain is infinite, so compare the two for small $s$. The continuous one is",
            rf"C(s) \approx \frac{{{k} \times {a:g}}}{{{b}s}} = \frac{{{n(slope)}}}{{s}}",
        ),
        Step(
            r"In the digital one, put $z - 1 \approx sT_s$, and $z = 1$ in every other factor.",
            rf"C(z) \approx K_d\,\frac{{2 \times {n(1 - zero)}}}{{{dt:g}s \times {n(1 - pole)}}} = "
            rf"K_d \times \frac{{{n(digital)}}}{{s}}",
        ),
        Step(
            "Make them equal.",
            rf"K_d = \frac{{{n(slope)}}}{{{n(digital)}}} = {n(slope / digital)}",
        ),
    ]


def vibration(rate: float, hum: float, corner: float) -> list[Step]:
    w, folds = 2 * math.pi * hum, round(hum / rate)
    return [
        Step(
            "The filter comes first, so it meets the true frequency. Its $s$ is in rad/s.",
            rf"\omega = 2\pi \times {hum} = {tex.rate(w)}",
        ),
        Step(
            "Its magnitude there is the amplitude that reaches the sampler.",
            rf"\frac{{{corner}}}{{\sqrt{{{corner}^2 + {n(w)}^2}}}} = "
            + n(corner / math.hypot(corner, w)),
        ),
        Step(
            "Sampling keeps that amplitude, and shifts the frequency by the nearest multiple of "
            f"the sample rate. Since {hum}/{rate} = {n(hum / rate, 3)}, that is {folds * rate} Hz.",
            rf"\lvert {hum} - {folds * rate}\rvert = {abs(hum - folds * rate)}\text{{ Hz}}",
        ),
    ]


def gain_limit(g: float, tau: float, dt: float) -> list[Step]:
    p = math.exp(-dt / tau)
    top = g * (1 - p)
    return [
        Step(
            f"The heater's pole, $-1/{tau}$, moves to $e^{{-{dt:g}/{tau}}} = {n(p)}$. The hold "
            "equivalent keeps the DC gain.",
            rf"G(z) = \frac{{{g:g} \times (1 - {n(p)})}}{{z - {n(p)}}} = "
            rf"\frac{{{n(top)}}}{{z - {n(p)}}}",
        ),
        Step(
            "Solve the characteristic equation, $1 + KG(z) = 0$.",
            rf"z = {n(p)} - {n(top)} \times K",
        ),
        Step(
            "The pole moves left as $K$ grows, and leaves the unit circle at $z = -1$.",
            rf"K = \frac{{1 + {n(p)}}}{{{n(top)}}} = {n((1 + p) / top)}",
        ),
    ]


def slow_camera(k: float, a: float, dt: float, measure: Measure) -> list[Step]:
    p = math.exp(-a * dt)
    b1, b0 = k * (a * dt - 1 + p) / a**2, k * (1 - p - a * dt * p) / a**2
    # The target 0.44 ± 0.21j is the same for every student, since the deadline is in samples.
    c1, c0 = -0.88, 0.2377
    K = (1 + c1 + c0) / (b1 + b0)
    pole = c0 - K * b0
    return [
        Step(
            f"Use the lesson's hold equivalent of $k/(s(s + a))$, with $aT_s = {n(a * dt)}$ and "
            f"$p = e^{{-aT_s}} = {n(p)}$.",
            rf"G(z) = \frac{{{n(b1)}z + {n(b0)}}}{{(z - 1)(z - {n(p)})}}",
        ),
        Step(
            r"To settle in ten samples needs $\sigma T_s \ge 0.46$. Leave room: $\zeta = 0.85$ and "
            r"$\omega_nT_s = 0.85$ give $sT_s = -0.72 \pm 0.45j$, so $z = 0.44 \pm 0.21j$. The "
            "wanted polynomial is",
            f"(z - 0.44)^2 + 0.21^2 = z^2 {signed(c1)}z + {c0}",
        ),
        Step(
            f"Put the zero at {n(p)}, on the plant's stable pole. With the controller's pole at "
            "$p_1$, the rest of the characteristic equation must match.",
            f"(z - 1)(z - p_1) + K({n(b1)}z + {n(b0)}) = z^2 {signed(c1)}z + {c0}",
        ),
        Step(
            "Putting $z = 1$ leaves only $K$. Putting $z = 0$ then gives the pole.",
            tex.lines(
                rf"K = \frac{{{n(1 + c1 + c0)}}}{{{n(b1)} + {n(b0)}}} = {n(K)}",
                rf"p_1 = {c0} - {n(K)} \times {n(b0)} = {n(pole, 3)}",
            ),
        ),
        tried("Simulate, since the plant's zero also shapes the response.", measure, [K, p, pole]),
    ]
