"""One look for each kind of signal, for both painters and both themes.

The hues follow Okabe and Ito's palette for colour-blind readers. Nothing rests on red and green.
"""

from typing import NamedTuple


class Style(NamedTuple):
    light: str
    dark: str
    width: float = 2.0
    dash: tuple[float, ...] = ()
    # Scenery is left out of hover read-outs and pinned comparisons.
    scenery: bool = False


_BLUE, _ORANGE = ("#0072b2", "#56b4e9"), ("#c97a00", "#f0b03c")
_TEAL, _PURPLE = ("#008a69", "#3fd0a8"), ("#a8488c", "#e59ccb")
_INK, _GREY, _ALARM = ("#222222", "#e8e8e8"), ("#6e6e6e", "#a8a8a8"), ("#d0420a", "#ff8a57")

STYLES = {
    "output": Style(*_BLUE),
    "loop": Style(*_BLUE),
    "effort": Style(*_ORANGE),
    "controller": Style(*_ORANGE),
    "disturbance": Style(*_PURPLE),
    "complementary": Style(*_PURPLE),
    "sensitivity": Style(*_TEAL),
    "comparison": Style(*_TEAL),
    "plant": Style(*_INK, 1.5),
    "noise": Style(*_GREY, 1.0),
    "reference": Style(*_GREY, 1.2, (6, 4), True),
    "guide": Style(*_GREY, 1.0, (2, 3), True),
    "axis": Style(*_GREY, 1.0, (), True),
    "construction": Style(*_TEAL, 1.3, (6, 3), True),
    "highlight": Style("#8fd3c0", "#1f7a63", 7.0, (), True),
    "sensitivity grid": Style("#79bfab", "#377766", 1.0, (), True),
    "complementary grid": Style("#cc97bb", "#80556f", 1.0, (4, 2), True),
    "sensitivity bound": Style(*_TEAL, 1.4, (), True),
    "complementary bound": Style(*_PURPLE, 1.4, (5, 2), True),
    "forbidden": Style(*_ALARM, 1.0, (), True),
    "violation": Style(*_ALARM, 4.5, (), True),
    "excess": Style("#f8cdb8", "#6b3a24", 0.5, (), True),
    "water": Style("#56b4e9", "#2b7fb3", 0.5, (), True),
    "template": Style(*_ORANGE, 1.8, (), True),
    "ghost": Style("#9a9a9a", "#858585", 1.8, (3, 3)),
}
# The other members of a family are thin tints of the nominal one's colour.
STYLES |= {
    f"{name} family": Style(*tint, 1.1, (), True)
    for names, tint in (
        (("output", "loop"), ("#7db6d8", "#3d7ca3")),
        (("effort",), ("#e3b877", "#9c7630")),
        (("disturbance", "complementary"), ("#d3a0c4", "#96688a")),
        (("sensitivity",), ("#79c2b0", "#33876f")),
        (("unstable",), ("#e88a64", "#b5603d")),
    )
    for name in names
}
# Kept designs are chain-dotted, as nothing else is: every hue already stands for some signal.
STYLES |= {
    f"kept {place}": Style(*hue, 1.7, (8, 3, 2, 3))
    for place, hue in enumerate((_PURPLE, _INK, _ORANGE, _TEAL))
}
# For several curves of one kind, in this order; from the sixth on they repeat, dashed.
SERIES = ("output", "effort", "sensitivity", "disturbance", "plant")
DASH = (7, 4)
SHADE = 0.13


def style_named(name: str) -> Style:
    if name not in STYLES:
        raise ValueError(f"There is no style {name!r}. Choose from: {', '.join(STYLES)}.")
    return STYLES[name]
