"""Units as students write them, and their conversion to the one that a question asks for."""

import math
import re
from collections import Counter
from typing import NamedTuple

from ctlteach.models.typeset import decibels, from_decibels

# Each unit's size, and its powers of the base units. An angle counts as one, so that hertz and
# rad/s differ by the 2π that costs so many marks.
_UNITS: dict[str, tuple[float, dict[str, int]]] = {
    "s sec secs second seconds": (1, {"s": 1}),
    "min minute minutes": (60, {"s": 1}),
    "h hr hour hours": (3600, {"s": 1}),
    "rad radian radians": (1, {"rad": 1}),
    "° deg degs degree degrees": (math.pi / 180, {"rad": 1}),
    "rev turn turns": (2 * math.pi, {"rad": 1}),
    "Hz hz hertz": (2 * math.pi, {"rad": 1, "s": -1}),
    "rpm": (math.pi / 30, {"rad": 1, "s": -1}),
    "m metre metres meter meters": (1, {"m": 1}),
    "ft foot feet": (0.3048, {"m": 1}),
    "mph": (0.44704, {"m": 1, "s": -1}),
    "L l litre litres": (1e-3, {"m": 3}),
    "g": (1e-3, {"kg": 1}),
    "N": (1, {"kg": 1, "m": 1, "s": -2}),
    "Nm J": (1, {"kg": 1, "m": 2, "s": -2}),
    "Ns": (1, {"kg": 1, "m": 1, "s": -1}),
    "W": (1, {"kg": 1, "m": 2, "s": -3}),
    "Pa": (1, {"kg": 1, "m": -1, "s": -2}),
    "A": (1, {"A": 1}),
    "V": (1, {"V": 1}),
    "Ω ohm ohms Ohm": (1, {"V": 1, "A": -1}),
    "F": (1, {"A": 1, "s": 1, "V": -1}),
    "H": (1, {"V": 1, "s": 1, "A": -1}),
    "°C degC": (1, {"°C": 1}),
    "% percent": (0.01, {}),
    "times ratio": (1, {}),
    "dB db decibel decibels": (1, {"dB": 1}),
    "decade dec": (1, {"decade": 1}),
    "octave oct": (math.log10(2), {"decade": 1}),
}
_KNOWN = {name: unit for names, unit in _UNITS.items() for name in names.split()}
_PREFIXES = {"p": -12, "n": -9, "µ": -6, "μ": -6, "u": -6, "m": -3, "c": -2, "k": 3, "M": 6, "G": 9}
_SUPERSCRIPTS = str.maketrans("⁻¹²³⁴−º˚\u2126", "-1234-°°Ω")
_PART = re.compile(r"\s*(/|per\b)?[\s*·⋅.(]*([^\W\d_]+|°C?|%)\^?[({]?(-?\d)?[)}]*")


class Unit(NamedTuple):
    size: float
    powers: dict[str, int]


def unit_of(text: str) -> Unit | None:
    """What a text such as `rad/ms` or `N m` means; None if it is not a unit known here."""
    text = re.sub(r"^1\s*(?=/)", "", text.translate(_SUPERSCRIPTS).strip())
    size, powers, place, side = 1.0, Counter[str](), 0, 1
    while place < len(text):
        part = _PART.match(text, place)
        if not part:
            return None
        name, scale = part[2], 1.0
        if name not in _KNOWN and name[0] in _PREFIXES:
            name, scale = name[1:], 10.0 ** _PREFIXES[name[0]]
        if name not in _KNOWN:
            return None
        # After the first "per", another one divides the divisor: V per L/min.
        side = (
            -side if part[1] == "/" and " per " in text[:place] + " " else -1 if part[1] else side
        )
        power = side * int(part[3] or 1)
        size *= (scale * _KNOWN[name][0]) ** power
        powers.update({base: power * count for base, count in _KNOWN[name][1].items()})
        place = part.end()
    return Unit(size, {base: count for base, count in powers.items() if count})


def convert(value: float, given: str, asked: str) -> float:
    """A value in the `given` unit, in the `asked` one. No unit stands for a plain ratio."""
    source, target = unit_of(given), unit_of(asked) or unit_of(asked.partition(" per ")[0])
    if source and target:
        if source.powers == {"dB": 1} and not target.powers:
            return from_decibels(min(value, 6000)) / target.size
        if target.powers == {"dB": 1} and not source.powers and value > 0:
            return decibels(value * source.size)
        # A radian is a pure number, so 1/s may stand for rad/s. Degrees and hertz may not.
        in_radians = not re.search(r"(?i)°(?!C)|deg(?!C)|hz|hertz|rev|rpm|turn", given + asked)
        a, b = ({**u.powers, "rad": 0} if in_radians else u.powers for u in (source, target))
        if a == b:
            return value * source.size / target.size
    wanted = f"in {asked}" if asked else "as a plain number, in the units that the question uses"
    raise ValueError(f"Your answer is in {given[:30]}, which does not fit here. Give it {wanted}.")
