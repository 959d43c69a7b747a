"""Seeded systems, awkward ones among them, and a reader of the algebra that a step displays."""

import cmath
import math
import re

import control
import numpy as np

import ctlteach as ctl
from ctlteach.models.expression import parse

_PLACES = [0.2, 0.5, 1, 2, 3, 4, 5, 8, 10]


def _roots(rng, count):
    found = []
    while len(found) < count:
        x, y = rng.choice(_PLACES, 2)
        pick, room = rng.random(), count - len(found)
        real = 0 if pick < 0.2 else x if pick < 0.32 else -x
        new = [complex(real, y), complex(real, -y)] if room > 1 and rng.random() < 0.3 else [real]
        found += new * (2 if rng.random() < 0.2 and room >= 2 * len(new) else 1)
    return found


def systems(seed, count, improper=False, delay=False, order=5):
    """Repeated roots, roots on the axis and to its right, cancellations, and negative gains."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        n = rng.integers(1, order + 1)
        poles, zeros = _roots(rng, n), _roots(rng, rng.integers(0, min(n, 3) + 1 + improper))
        gain = rng.choice([0.5, 1, 2, 7, 30]) * (-1 if rng.random() < 0.15 else 1)
        dead_time = rng.choice([0, 0, 0.1, 0.5]) if delay and len(zeros) < n else 0
        num, den = gain * np.atleast_1d(np.poly(zeros).real), np.poly(poles).real
        if len(ctl.cancel(control.tf(num, den)).poles()):
            yield ctl.system(num, den, delay=dead_time)


def parts(system):
    """Numerator, denominator and dead time."""
    rational = getattr(system, "rational", system)
    return rational.num_array[0, 0], rational.den_array[0, 0], getattr(system, "delay", 0)


def at(system, s):
    num, den, delay = parts(system)
    return np.polyval(num, s) / np.polyval(den, s) * np.exp(-delay * s)


def closed_poles(system, gain=1):
    num, den, _ = parts(system)
    return np.roots(np.polyadd(den, gain * num))


def inside(low, high):
    if math.isinf(low):
        return 0.37 if math.isinf(high) else high - abs(high) - 1.3
    if math.isinf(high):
        return low + abs(low) + 1.3
    return 0.37 * low + 0.63 * high


def same_angle(first, second):
    return abs(cmath.rect(1, math.radians(first)) - cmath.rect(1, math.radians(second))) < 1e-4


_FUNCTIONS = {
    "sqrt": cmath.sqrt,
    "exp": cmath.exp,
    "abs": abs,
    "arctan": lambda x: math.degrees(math.atan(x.real)),
    "angle": lambda x: math.degrees(cmath.phase(x)),
    "sin": cmath.sin,
    "cos": cmath.cos,
    "tan": cmath.tan,
    "lg": cmath.log10,
}
_REWRITES = [
    (r"(\\(?:sin|tan)) (-?[\d.]+)\^\\circ", r"\1(\2 pi/180)"),
    (r"(\\(?:sin|cos)) ((?:[\d.]*|\\frac\{\d+\}\{\d+\})t)", r"\1(\2)"),
    (r"\^\\circ|\\text\{ (dB|rad/s|s)\}", ""),
    (r"\\log_\{10\}", r"\\lg "),
    (r"(\\(?:arctan|lg)) *(10\^\{-?\d+\}|[\d.]+|\\frac\{[\d.]+\}\{[\d.]+\})", r"\1(\2)"),
    (r"\|([^|]*)\|", r" abs(\1)"),
    (r"\\begin\{vmatrix\}(.*?)&(.*?)\\\\(.*?)&(.*?)\\end\{vmatrix\}", r"((\1)(\4) - (\2)(\3))"),
    (r"e\^\{", " exp{"),
    (r"\\omega(?!_)", " w"),
]


def value_of(latex, **names):
    """A formula's value, or None if it is more than arithmetic on these names."""
    names |= {"j": 1j, "pi": math.pi}
    for pattern, new in _REWRITES:
        latex = re.sub(pattern, new, latex)
    try:
        tree = parse(latex, names, _FUNCTIONS)[0]
    except ValueError:
        return None

    def value(node):
        values = [value(part) for part in node.parts]
        return {
            "number": lambda: complex(node.value),
            "name": lambda: names[node.name],
            "call": lambda: _FUNCTIONS[node.name](*values),
            "sum": lambda: sum(values),
            "product": lambda: math.prod(values),
            "negate": lambda: -values[0],
            "reciprocal": lambda: 1 / values[0],
            "power": lambda: values[0] ** values[1],
        }[node.kind]()

    try:
        return value(tree)
    except (KeyError, ZeroDivisionError):
        return None


def equalities(step):
    """Each two formulas that a step displays as equal, if both are numbers or both depend on s."""
    text = re.sub(r"\\begin\{array\}.*?\\end\{array\}|\\(begin|end)\{aligned\}&?", "", step.algebra)
    text = text.replace(r" \\[5pt] &\qquad {}", "")
    for row in re.split(r"\\\\\[5pt\] &|, \\qquad|\\quad", text):
        forms = row.split(" = ")
        for pair in zip(forms, forms[1:], strict=False):
            values = [value_of(form) for form in pair]
            if values == [None, None] and "s" not in map(str.strip, pair):
                values = [value_of(form, s=0.7 + 1.9j) for form in pair]
            if None not in values:
                yield pair, values


def check_presentation(working):
    """The arithmetic on show is true, and nothing is written as no tutor would write it."""
    count = 0
    for step in working.steps:
        text = step.markdown()
        ugly = r"\+ -|- -|--|(?<![\d.{^_])1s\b|\de[-+]\d|\bnan\b|\binf\b|None"
        ugly += r"|-0(?![.\d])|10\^\{-1[4-9]\}"
        assert not re.search(ugly, text), (re.search(ugly, text)[0], text)
        assert step.title and text.count("{") == text.count("}") and text.count("$") % 2 == 0
        for pair, (first, second) in equalities(step):
            slack = 0.3 if re.search("circ|dB", "".join(pair)) else 1e-9
            assert abs(first - second) <= 0.01 * abs(second) + slack, pair
            count += 1
    assert "\\" not in repr(working), repr(working)
    return count
