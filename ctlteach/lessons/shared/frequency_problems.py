"""What the questions on margins and compensators share: a hidden loop, and pencil steps."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ctlteach.analysis.frequency import frequency_response
from ctlteach.design.lead_lag import frequencies_with_margin
from ctlteach.grading import Draw, Plot
from ctlteach.lessons.shared.prompts import n, over
from ctlteach.models.systems import System
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import decibels, significant
from ctlteach.views.scene import Scene
from ctlteach.working import latex as tex

SCALES = (0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10, 15, 20, 30)


def servo(kv: float, a: float, b: float) -> Transfer:
    """kv/(s (s/a + 1)(s/b + 1))"""
    return Transfer(np.array([kv * a * b], float), np.array([1, a + b, a * b, 0], float))


def hidden_servo(draw: Draw, slowest: float = 0.45, fastest: float = 1.3) -> Transfer:
    """A stable loop whose crossover is `slowest` to `fastest` times its first corner."""
    a, spread = draw.pick("scale", SCALES), draw.number("spread", 3, 12)
    x = draw.number("pace", slowest, fastest, 0.05)
    return servo(a * x * math.hypot(1, x) * math.hypot(1, x / spread), a, a * spread)


def magnitude(sys: System, w: float) -> float:
    return float(frequency_response(sys, [w])[0][0])


def reading(sys: System, w: float) -> tuple[float, float]:
    """Magnitude in dB and phase in degrees."""
    size, phase = frequency_response(sys, [w])
    return decibels(size[0]), float(phase[0])


def bode_plot(sys: System, low: float, high: float) -> Plot:
    """A Bode plot to read, that reaches at least from `low` to `high` rad/s."""
    ends = [x * 10.0**k for k in range(-4, 5) for x in (1, 2, 5)]
    span = max(x for x in ends if x <= low), min(x for x in ends if x >= high)
    ticks = {
        x * 10.0**k: f"{x * 10.0**k:g}" if x in (1, 2, 3, 5) else ""
        for k in range(-4, 5)
        for x in range(1, 10)
    }

    def scenes() -> list[Scene]:
        return [replace(s, x=replace(s.x, ticks=ticks)) for s in Plot("bode", sys, x=span).scenes()]

    return Plot(scenes)


def interpolation(name: str, value: Callable[[float], float], w: float, unit: str = "") -> str:
    """LaTeX: `value` at the round frequencies on each side of `w`, and the line between them."""
    decade = 10.0 ** math.floor(math.log10(w))
    step = decade / (20 if w < 2 * decade else 10)
    low = math.floor(w / step) * step
    first, second, wanted = (significant(value(x), 4) for x in (low, low + step, w))
    table = tex.table(
        [r"\omega", name], [[n(low), n(first) + unit], [n(low + step), n(second) + unit]]
    )
    share = rf"\frac{{{n(abs(wanted - first))}}}{{{n(abs(second - first))}}}"
    return rf"{table} \qquad \omega_c \approx {n(low)} + {n(step)} \times {share} \approx {n(w, 3)}"


def crossover_for(margin: float, a: float, b: float) -> tuple[float, str]:
    """Where 1/(s (s + a)(s + b)) leaves this phase margin, and the table that finds it."""
    plant = servo(1, a, b)
    w = frequencies_with_margin(plant, margin)[-1]
    lag = rf"\arctan(\omega{over(a)}) + \arctan(\omega{over(b)})"
    return w, interpolation(lag, lambda x: -90 - reading(plant, x)[1], w, r"^\circ")
