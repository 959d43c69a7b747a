"""What the worked solutions on the root locus share: arrows from roots to a point."""

import cmath
import math
from collections.abc import Sequence

from ctlteach.lessons.shared.prompts import n
from ctlteach.working import latex as tex


def bearing(point: complex, root: complex) -> float:
    """The angle, in degrees, of the arrow from a root to a point."""
    return math.degrees(cmath.phase(point - root))


def arrows(point: complex, poles: Sequence[complex], zeros: Sequence[complex] = ()) -> str:
    """A table of each root's arrow to the point, with its angle and length."""
    rows = [
        [
            tex.words(f"{kind} at ") + place(root),
            place(point - root),
            tex.deg(bearing(point, root)),
            n(abs(point - root)),
        ]
        for kind, roots in (("zero", zeros), ("pole", poles))
        for root in roots
    ]
    return tex.table([tex.words(head) for head in ("From", "Arrow", "Angle", "Length")], rows)


def place(point: complex) -> str:
    return tex.point(complex(float(f"{point.real:.4g}"), float(f"{point.imag:.4g}")))


def angle_sum(point: complex, roots: Sequence[complex]) -> str:
    return " + ".join(tex.deg(bearing(point, root)) for root in roots)


def length_product(point: complex, roots: Sequence[complex]) -> str:
    return r" \times ".join(n(abs(point - root)) for root in roots)
