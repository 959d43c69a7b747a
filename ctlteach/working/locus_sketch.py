"""The root locus as it is drawn by hand: one frame, to which each rule adds its marks."""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ctlteach.analysis.branches import trace
from ctlteach.analysis.locus import LocusReport, wrap_degrees
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number
from ctlteach.views import plane
from ctlteach.views.scene import Curve, Item, Label, Markers, Scene, joined, reach

STAGES = ("roots", "real axis", "asymptotes", "breakaways", "angles", "crossings", "branches")


@dataclass(frozen=True)
class Sketch:
    """`model` is `given` without what cancels; `report` is that of `sign` times the loop."""

    given: Transfer
    model: Transfer
    sign: int
    report: LocusReport

    @property
    def target(self) -> int:
        """What the angles from the roots must add up to, in degrees."""
        return 180 if self.sign * self.model.gain > 0 else 0

    def after(self, stage: str) -> Callable[[], list[Scene]]:
        return lambda: [self._scene(STAGES[: STAGES.index(stage) + 1])]

    def measuring(self, root: complex, angles: Sequence[float]) -> Callable[[], list[Scene]]:
        def draw() -> list[Scene]:
            scene = self._scene(STAGES[:2])
            found = Label(root.real, root.imag, ", ".join(map(_degrees, angles)), "controller")
            marks = [self._rays(root, angles), found, *sight_lines(self.model, root)]
            return [replace(scene, items=[*scene.items, *marks])]

        return draw

    def _crossings(self) -> list[tuple[complex, float]]:
        dt = self.model.dt
        return [
            (cmath.exp(1j * w * dt) if dt else 1j * w, k) for w, k in self.report.axis_crossings
        ]

    @cached_property
    def _frame(self) -> Scene:
        roots = [*self.model.poles.tolist(), *self.model.zeros.tolist()]
        size = max(map(abs, roots)) or 1.0
        marks = [s for s, _ in [*self.report.breakaways, *self._crossings()]]
        marks += [complex(self.report.centroid or 0)]
        # A branch that leaves the real axis needs height to show its shape.
        marks += [s + 0.8j * min(abs(s - r) for r in roots) for s, _ in self.report.breakaways]
        held = roots + [s for s in marks if abs(s) < 6 * size]
        return plane.plane("The sketch so far", held, bool(self.model.dt))

    def _scene(self, stages: Sequence[str]) -> Scene:
        items = [*self._frame.items, *self._marks(stages), *root_marks(self.model)]
        title = "Root locus" if "branches" in stages else self._frame.title
        return replace(self._frame, title=title, items=items)

    def _rays(self, start: complex, angles: Sequence[float], far: float = 0) -> Curve:
        length = far or 0.25 * self._frame.y.high
        points = joined([[start, start + cmath.rect(length, math.radians(a))] for a in angles])
        return Curve(points.real, points.imag, "construction" if far else "controller")

    def _marks(self, stages: Sequence[str]) -> Iterator[Item]:
        report, far = self.report, reach(self._frame.x)[1]
        if "real axis" in stages:
            x = joined(report.real_axis_segments).clip(-far, far)
            yield Curve(x, 0 * x, "highlight")
        if "asymptotes" in stages and report.centroid is not None:
            yield self._rays(complex(report.centroid), report.asymptote_angles, far)
            if stages[-1] == "asymptotes":
                yield Label(
                    report.centroid, 0, f"centroid {number(report.centroid)}", "construction"
                )
        if "branches" in stages:
            points = joined(list(trace(self.model.scaled(self.sign)).points.T))
            yield Curve(points.real, points.imag, "loop", arrows=1)
        if "angles" in stages:
            for root, angles in report.departure_angles + report.arrival_angles:
                yield self._rays(root, angles)
                yield self._rays(root.conjugate(), [-angle for angle in angles])
        landmarks = list(report.breakaways) if "breakaways" in stages else []
        for s, gain in landmarks + (self._crossings() if "crossings" in stages else []):
            yield Markers([s.real] * 2, [s.imag, -s.imag], "diamond", "construction")
            yield Label(s.real, s.imag, f"K = {number(self.sign * gain, digits=3)}", "construction")


def root_marks(model: Transfer, style: str = "plant") -> list[Item]:
    return [plane.roots(model.poles, "cross", style), plane.roots(model.zeros, "ring", style)]


def sight_lines(model: Transfer, s: complex, style: str = "complementary") -> Iterator[Item]:
    """A line from each root to a point, with its angle."""
    for root in dict.fromkeys([*model.poles.tolist(), *model.zeros.tolist()]):
        if abs(root - s) > 1e-9 * abs(s) and s.imag:
            yield Curve([root.real, s.real], [root.imag, s.imag], "guide")
            middle, angle = 0.8 * root + 0.2 * s, wrap_degrees(math.degrees(cmath.phase(s - root)))
            yield Label(middle.real, middle.imag, _degrees(angle), style)


def _degrees(angle: float) -> str:
    return number(round(angle, 1), "°")
