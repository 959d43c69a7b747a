"""The root-locus panel, with its construction rules as overlays."""

import cmath
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from ctlteach.analysis.branches import Branches, trace
from ctlteach.analysis.closed_loop import PADE_ORDER, Loop
from ctlteach.analysis.locus import LocusReport, angle_condition, locus_report
from ctlteach.analysis.specs import Specs
from ctlteach.models import polynomial
from ctlteach.models.controllers import Section
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number, root_list
from ctlteach.views import plane
from ctlteach.views.frequency_panels import critical_crossings
from ctlteach.views.handles import in_plane, section_handles
from ctlteach.views.marks import s_grid, z_grid, z_grid_near_one
from ctlteach.views.scene import Curve, Handle, Item, Label, Markers, Scene, joined, reach

OVERLAYS = ("real axis", "asymptotes", "departure", "breakaways", "crossings", "test point", "grid")
# Roots this near to each other, as a share of the frame, are drawn as one blob.
_CROWDED = 0.02
# A close-up holds what is this near to the origin, as a share of the frame.
_CLOSE = 0.06
# Sampling is fast when the dominant poles are this near to z = 1.
_FAST = 0.16
# Each sample of delay is a branch, and more than these cannot be traced in time for a drag.
_MOST_DRAGGED = 16


@dataclass(frozen=True)
class _Locus:
    """The locus of a loop at unit gain. Equal by `key`, so that moving the gain reuses it."""

    key: tuple[str, ...]
    model: Transfer = field(compare=False)

    @cached_property
    def branches(self) -> Branches:
        return trace(self.model)

    @cached_property
    def report(self) -> LocusReport:
        return locus_report(self.model)

    @cached_property
    def curve(self) -> Curve:
        points = joined(list(self.branches.points.T))
        gains = joined([self.branches.gains] * self.branches.points.shape[1])
        with np.errstate(all="ignore"):
            s = np.log(points) / self.model.dt if self.model.dt else points
            hover = [
                ("gain", "", gains),
                ("ζ", "", -s.real / np.abs(s)),
                ("ωn", "rad/s", np.abs(s)),
            ]
        return Curve(points.real, points.imag, "loop", arrows=2, hover=hover)


@lru_cache(maxsize=8)
def _remembered(locus: _Locus) -> _Locus:
    return locus


def root_locus(
    loop: Loop,
    gain: float | None = None,
    sections: Sequence[Section] | None = None,
    specs: Specs | None = None,
    overlays: Collection[str] = (),
    test_point: complex = 1j,
) -> Scene:
    """The closed-loop poles as the gain rises from zero, in s or in z.

    Parameters
    ----------
    loop : Loop
        With its present gain included.
    gain, sections : optional
        The values of controls with these names; the closed-loop poles and the compensator's
        roots can then be dragged.
    specs : Specs, optional
        Where a dominant pair would miss them is shaded.
    overlays : collection of str
        Any of "real axis", "asymptotes", "departure", "breakaways", "crossings", "test point",
        and "grid" for lines of constant damping ratio and natural frequency.
    test_point : complex
        Where the angle condition is shown, with that overlay.

    Returns
    -------
    Scene

    Examples
    --------
    >>> ctl.panels.root_locus(ctl.Loop("1/(s(s + 1)(s + 900))")).note
    'Further out: pole at -900'
    """
    if loop.rational.is_zero or len(loop.rational.den) == 1:
        raise ValueError("There is no locus: the loop needs a gain other than zero, and a pole.")
    loop.rational.require_proper("The loop", "it has more zeros than branches")
    given, loop = loop, _quick(loop) if sections else loop
    unit = loop.rational.scaled(1 / (gain or 1))
    # Slow roots hardly change the coefficients in z, but they do those in z - 1.
    near_one = np.concatenate(unit.form.near_one) if unit.dt else ()
    key = tuple(f"{c:.12g}" for c in (*unit.num, math.nan, *unit.den, unit.dt, *near_one))
    locus = _remembered(_Locus(key, unit))
    controller = loop.parts[1]
    region = specs or Specs()
    extra = [test_point] if "test point" in overlays else []
    extra += [] if unit.dt else plane.region_corner(region)
    if "crossings" in overlays and not unit.dt:
        extra += [1j * w for w, _ in locus.report.axis_crossings[:1]]
    scene = plane.plane("Root locus", [*_in_view(loop, locus), *extra], bool(unit.dt))
    under, over = _construction(scene, locus, overlays)
    grid = () if "grid" not in overlays else z_grid() if unit.dt else s_grid(scene)
    items: list[Item] = [
        *plane.forbidden_region(region, unit.dt),
        *scene.items,
        *grid[:1],
        *under,
        locus.curve,
        plane.roots(unit.poles, "cross"),
        plane.roots(unit.zeros, "ring"),
        plane.roots(controller.poles, "cross", "controller"),
        plane.roots(controller.zeros, "ring", "controller"),
        plane.roots(loop.poles, "square", "loop", "closed-loop poles"),
    ]
    if "test point" in overlays:
        items += _test_point(unit, test_point)
    if gain is not None:
        items += [
            Handle(
                pole.real, pole.imag, "closed-loop pole",
                lambda x, y: {"gain": _dragged_gain(locus, gain, complex(x, y))},
                "square", "loop",
            )
            for pole in _along_branches(locus, loop, gain)
            # A far pole would wait at the plot's edge, where a touch would send the gain flying.
            if abs(pole) <= 2 * max(scene.x.high - scene.x.low, scene.y.high)
        ]  # fmt: skip
    items += section_handles(sections, lambda grip: in_plane(grip, unit.dt))
    repeated = [
        Label(root.real, root.imag, f"×{count}", "noise")
        for roots in (unit.poles, unit.zeros)
        for root, count in polynomial.distinct(roots).items()
        if count > 1
    ]
    note = _note(loop, scene, len(loop.rational.den) != len(given.open.den))
    # The note gets room below the lowest root.
    y = replace(scene.y, low=scene.y.low * (1.15 if note else 1))
    return replace(scene, y=y, items=[*items, *over, *repeated, *grid[1:]], note=note)


def _quick(loop: Loop) -> Loop:
    """With Pade's model in place of many samples of delay."""
    rest = loop.parts[0] * loop.parts[2]
    if not rest.dt or rest.form.lag <= _MOST_DRAGGED:
        return loop
    return Loop(Transfer.sampled(rest.form.pade(PADE_ORDER), rest.dt), loop.parts[1])


def _note(loop: Loop, scene: Scene, by_pade: bool) -> str:
    if by_pade:
        return f"Dead time drawn by a Padé model of order {PADE_ORDER}"
    middle = (scene.x.low + scene.x.high) / 2
    far = {
        name: out
        for name, roots in (("pole", loop.open.poles), ("zero", loop.open.zeros))
        if len(out := roots[np.abs(roots - middle) > (0.6 if loop.open.dt else 0.8) * _span(scene)])
    }
    texts = [
        f"{name} at {root_list(out, 3)}" if len(out) == 1 else f"{len(out)} {name}s"
        for name, out in far.items()
    ]
    return f"Further out: {', '.join(texts)}" if far else ""


def _centre(scene: Scene) -> complex:
    """Where slow roots gather: s = 0, or z = 1 in the plane that has no units."""
    return 0j if scene.x.unit else 1 + 0j


def _span(scene: Scene) -> float:
    return max(scene.x.high - scene.x.low, 1.3 * (scene.y.high - scene.y.low))


def _offsets(scene: Scene, *shapes: str) -> Array:
    """The markers of these shapes, measured from where slow roots gather."""
    marks = [i for i in scene.items if isinstance(i, Markers) and i.shape in shapes]
    return np.concatenate([np.ravel(i.x) + 1j * np.ravel(i.y) for i in marks]) - _centre(scene)


def _crowd(scene: Scene) -> Array:
    roots = _offsets(scene, "cross", "ring")
    roots = roots[np.abs(roots) < _CLOSE * _span(scene)]
    gaps = np.abs(roots[:, None] - roots) / _span(scene)
    return roots[np.any((gaps > 1e-7) & (gaps < _CROWDED), axis=1)]


def is_crowded(scene: Scene) -> bool:
    """Whether a locus has slow poles and zeros that cannot be told apart."""
    return bool(_crowd(scene).size or _pace_near_one(scene))


def _pace_near_one(scene: Scene) -> float:
    """The dominant poles' distance from z = 1, if fast sampling has put them beside it; else 0."""
    if not _centre(scene):
        return 0.0
    poles, zeros = _offsets(scene, "square"), _offsets(scene, "ring")
    # A pole that a zero all but cancels does not dominate.
    clear = np.abs(poles[:, None] - zeros).min(axis=1, initial=np.inf) > 0.3 * np.abs(poles)
    pace = float(np.abs(poles[clear & (poles != 0)]).min(initial=1))
    return pace if pace < _FAST else 0.0


def _near_one(scene: Scene, pace: float) -> Scene:
    """The part of a z-plane that looks like the continuous design's s-plane."""
    every = _offsets(scene, "cross", "ring", "square")
    # The compensator's roots may be further out, since they must be in view to be dragged.
    own = np.array([complex(h.x, h.y) - 1 for h in scene.handles if h.shape != "square"])
    held = np.append(every[np.abs(every) < 3.5 * pace], own[np.abs(own) < 10 * pace])
    frame = plane.plane("", held[np.abs(held) < 0.45])
    x = replace(scene.x, low=frame.x.low + 1, high=frame.x.high + 1)
    ruled = any(item is z_grid()[0] for item in scene.items)
    grid = z_grid_near_one(frame) if ruled else []
    items = [
        replace(item, label="") if isinstance(item, Markers) else item
        for item in scene.items
        if item not in z_grid() and not (isinstance(item, Handle) and not x.low < item.x < x.high)
    ]
    y = replace(scene.y, low=frame.y.low, high=frame.y.high)
    return Scene("Close-up near z = 1", x, y, [*grid[:1], *items, *grid[1:]], equal=True)


def close_up(scene: Scene) -> Scene:
    """The same locus round its slow roots, with the compensator's handles that are near them."""
    if pace := _pace_near_one(scene):
        return _near_one(scene, pace)
    centre, every = _centre(scene), _offsets(scene, "cross", "ring", "square")
    slowest = np.abs(every[np.abs(every) > 1e-7 * _span(scene)]).min(initial=_span(scene))
    size = np.abs(_crowd(scene)).max(initial=slowest)
    # A lag's zero belongs with its pole, though it may stand clear.
    zeros = np.abs(_offsets(scene, "ring"))
    size = zeros[zeros < min(12 * size, _CLOSE * _span(scene))].max(initial=size)
    # Branches that circle a slow zero reach twice as far as it does.
    frame = plane.plane("", [-2 * size, *every[np.abs(every) < 3 * size]])
    x = replace(scene.x, low=frame.x.low + centre.real, high=frame.x.high + centre.real)
    # No taller than the roots need, so that a wide panel can spread them along the real axis.
    height = max(0.55 * size, 1.2 * every[np.abs(every) < 3 * size].imag.max(initial=0))
    y = replace(scene.y, low=-height, high=height)
    items = [
        replace(item, label="") if isinstance(item, Markers) else item
        for item in scene.items
        # A slow closed-loop pole sits on its zero, where its handle would hide the zero's.
        if not isinstance(item, Handle)
        or (item.shape != "square" and abs(complex(item.x, item.y) - centre) < 3 * size)
    ]
    return Scene(f"Close-up near {'z = 1' if centre else 'the origin'}", x, y, items, equal=True)


def _dragged_gain(locus: _Locus, start: float, to: complex) -> float:
    # The ends of a branch are at zero and infinite gain, which no one means to reach.
    return min(max(locus.branches.nearest_gain(locus.model, to), start / 100), start * 1e4)


def _along_branches(locus: _Locus, loop: Loop, gain: float) -> list[complex]:
    """The closed-loop poles in the order of their branches, so that a handle keeps to its own."""
    row = min(int(np.searchsorted(locus.branches.gains, gain)), len(locus.branches.gains) - 1)
    left, ordered = loop.poles.tolist(), []
    for point in locus.branches.points[row].tolist()[: len(left)]:
        ordered.append(min(left, key=lambda pole: abs(pole - point)))
        left.remove(ordered[-1])
    return ordered


def _in_view(loop: Loop, locus: _Locus) -> list[complex]:
    """The roots, meetings and crossings that shape the response; far ones would squeeze them."""
    closed = loop.poles.tolist()
    points = [*loop.open.poles.tolist(), *loop.open.zeros.tolist()]
    meetings = [s for s, _ in locus.branches.meetings]
    if loop.open.dt:
        return [z for z in [*points, *meetings] if abs(z) < 1.7] + [
            z for z in closed if abs(z) < 2.5
        ]
    # At a low gain the loop is slow, but its locus is still shaped by the roots.
    sizes = sorted(abs(p) for p in points if p) or [0]
    pace = max(loop.pace, min(map(abs, closed), default=0), sizes[(len(sizes) - 1) // 2])
    near = [p for p in points if abs(p) < 14 * pace or p.real > 0 or abs(p.imag) > 3 * abs(p.real)]
    size = max([pace, *map(abs, near)])
    # Dead time crosses for ever, and Pade's model follows only its first crossing.
    crossings = [pair for pair in loop.report.phase_crossovers if pair[0]]
    crossings = crossings[:1] if loop.open.delay else crossings[:3] + critical_crossings(loop)
    # A far crossing is left out unless a likely gain would reach it.
    furthest = (300 if loop.open.delay else 15) * size
    near += [1j * w for w, k in crossings if w < (furthest if k < 1e3 else furthest / 3)]
    wider = max([size, *map(abs, near)])
    moving = [p for p in closed if abs(p) < max((2.5 if loop.open.delay else 8) * size, wider)]
    # The slowest meetings are where the dominant poles turn, so they may be further out.
    nearest = min(map(abs, meetings), default=0)
    limit = max(3 * size, 1.5 * wider, 1.001 * nearest if nearest < 10 * size else 0)
    held = [*near, *moving, *(s for s in meetings if abs(s) < limit)]
    return held + _arches(locus.branches, 1.001 * max(map(abs, held), default=0))


def _arches(branches: Branches, radius: float) -> list[complex]:
    """The tops of the arches that branches make within this distance of the origin."""
    points = branches.points
    height = points.imag
    tops = points[1:-1][(height[1:-1] > height[:-2]) & (height[1:-1] > height[2:])]
    return list(tops[np.abs(tops) < radius])


def _construction(
    scene: Scene, locus: _Locus, overlays: Collection[str]
) -> tuple[list[Item], list[Item]]:
    under: list[Item] = []
    over: list[Item] = []
    if not set(overlays) - {"test point", "grid"}:
        return under, over
    report, far = locus.report, reach(scene.x)[1]

    def mark(s: complex, text: str) -> None:
        over.append(Markers([s.real] * 2, [s.imag, -s.imag], "diamond", "construction"))
        over.append(Label(s.real, s.imag, text, "construction"))

    def rays(start: complex, angles: Sequence[float], length: float, style: str) -> Curve:
        points = joined([[start, start + cmath.rect(length, math.radians(a))] for a in angles])
        return Curve(points.real, points.imag, style)

    if "real axis" in overlays:
        x = joined(report.real_axis_segments).clip(-far, far)
        under.append(Curve(x, 0 * x, "highlight"))
    if "asymptotes" in overlays and report.centroid is not None:
        under.append(rays(complex(report.centroid), report.asymptote_angles, far, "construction"))
        mark(complex(report.centroid), f"centroid {number(report.centroid, digits=3)}")
    if "departure" in overlays:
        for root, angles in report.departure_angles + report.arrival_angles:
            under.append(rays(root, angles, 0.12 * (scene.x.high - scene.x.low), "highlight"))
            text = ", ".join(number(angle, "°", 4) for angle in angles)
            over.append(Label(root.real, root.imag, text, "construction"))
    for s, gain in report.breakaways if "breakaways" in overlays else ():
        mark(s, f"K = {number(gain, digits=3)}")
    for w, gain in report.axis_crossings if "crossings" in overlays else ():
        at = cmath.exp(1j * w * locus.model.dt) if locus.model.dt else 1j * w
        mark(at, f"K = {number(gain, digits=3)}, ω = {number(w, digits=3)}")
    return under, over


def _test_point(model: Transfer, s: complex) -> list[Item]:
    condition = angle_condition(model, s)
    items: list[Item] = [
        Handle(
            s.real,
            s.imag,
            "test point",
            lambda x, y: {"test_point": complex(x, y)},
            "diamond",
            "complementary",
        )
    ]
    for sign, pairs in (("+", condition.from_zeros), ("−", condition.from_poles)):
        lines = joined([[root, s] for root, _ in pairs]) + 0j
        items.append(Curve(lines.real, lines.imag, "complementary bound"))
        for root, angle in pairs:
            middle = 0.65 * root + 0.35 * s
            text = f"{sign}({angle:.0f}°)".replace("-", "−")
            items.append(Label(middle.real, middle.imag, text, "complementary"))
    return items
