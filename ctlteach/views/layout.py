"""Where each panel goes, for both painters."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from ctlteach.views.scene import Scene, Table

# Rows of letters, or a function of the panels that gives them.
Layout = str | Callable[[Sequence[Scene | Table]], str | None] | None

_USUAL = (
    "A", "AB", "AB;AC", "AB;CD", "ABC;ADE", "ABC;DEF", "ABC;ADE;AFG", "ABC;ADE;FGH",
    "ABC;DEF;GHI", "ABC;ADE;FGH;FIJ", "ABC;ADE;FGH;IJK", "ABC;DEF;GHI;JKL",
)  # fmt: skip


def stacked(panels: Sequence[Scene | Table]) -> list[tuple[int, int]]:
    """The places in the list of each Bode magnitude plot and of the phase plot that follows it."""
    pairs, upper = [], None
    for k, panel in enumerate(panels):
        if not isinstance(panel, Scene) or not panel.x.log:
            continue
        if panel.y.unit == "°" and upper is not None:
            pairs.append((upper, k))
            upper = None
        elif panel.y.unit != "°":
            upper = k
    return pairs


def _is_z_locus(panel: Scene | Table) -> bool:
    return isinstance(panel, Scene) and panel.title.startswith("Root locus") and not panel.x.unit


def mosaic(panels: Sequence[Scene | Table], layout: Layout = None) -> list[str]:
    """Rows of letters, A for the first panel: "AB;AC" is one tall panel beside two.

    Unless a `layout` is given, a phase plot goes directly under its magnitude plot.
    """
    count, pairs = len(panels), stacked(panels)
    layout = layout(panels) if callable(layout) else layout
    if layout and len(set(layout) - {";"}) == count:
        return layout.split(";")
    if count > len(_USUAL):
        raise ValueError(f"{count} panels do not fit; the limit is {len(_USUAL)}.")
    rows = ("A;B" if pairs and count == 2 else _USUAL[max(count, 1) - 1]).split(";")
    widths = [1] * len(rows[0])
    if count == 4 and pairs and any(map(_is_z_locus, panels)):
        # In a low or narrow panel the unit circle is too small to drag in.
        rows, widths = ["ABC", "ADC"], [4, 3, 3]
    cells = "".join(rows)
    # Two places of one cell each, one above the other.
    columns = [
        (top, bottom)
        for above, below in pairwise(rows)
        for top, bottom in zip(above, below, strict=True)
        if cells.count(top) == cells.count(bottom) == 1
    ]
    letters = [chr(ord("A") + k) for k in range(max(count, 1))]
    held: dict[str, str] = {}
    for upper, lower in pairs:
        free = [column for column in columns if not held.keys() & set(column)]
        if free:
            top, bottom = min(free, key=lambda column: abs(ord(column[0]) - ord(letters[upper])))
            held |= {top: letters[upper], bottom: letters[lower]}
    places = [letter for letter in letters if letter not in held]
    held |= zip(places, [letter for letter in letters if letter not in held.values()], strict=True)
    return ["".join(held[at] * n for at, n in zip(row, widths, strict=True)) for row in rows]
