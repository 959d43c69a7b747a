"""The machines' shapes and scales. A point is a complex number on a sheet WIDTH by HEIGHT."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ctlteach.models.polynomial import Array
from ctlteach.views.scene import Moving, joined

WIDTH, HEIGHT = 12.0, 7.0
_BAND_STRIPS = 8
# A road is drawn this many times steeper than it is, or no hill would show.
_STEEPER = 3


class Motion(NamedTuple):
    """`place` and `target` run from 0 to 1 along the scale, and `effort` from -1 to 1."""

    t: Array
    y: Array
    place: Array
    target: Array | None
    effort: Array | None
    grade: Array


def _part(
    outline: ArrayLike | None, style: str = "plant", t: ArrayLike = 0, at: Any = 0, **options: Any
) -> Moving:
    return Moving(t, np.real(at), np.imag(at), outline, style, **options)


def _box(left: float, right: float, bottom: float, top: float) -> Any:
    return np.array([left, right, right, left]) + 1j * np.array([bottom, bottom, top, top])


def _arc(radius: float, start: float = 0, end: float = 360) -> Any:
    return radius * np.exp(1j * np.radians(np.linspace(start, end, 25)))


def _ground(start: complex, end: complex) -> Moving:
    """A line hatched on its right-hand side."""
    feet = np.linspace(start, end, round(2.5 * abs(end - start)))
    slant = 0.2 * (-1 - 1j) * (end - start) / abs(end - start)
    return _part(joined([[start, end], *([foot, foot + slant] for foot in feet[1:])]), "axis")


@dataclass(frozen=True)
class Gauge:
    """A scale from `start` to `end`: straight, or between those angles in degrees about `pivot`.

    The other fields are distances to the left of a straight scale, or from the pivot: to the
    scale's `line`, the other end of the target's line, the edges of the band, and the band's name
    (unless that is `named` at a fixed place).
    """

    start: complex
    end: complex
    line: float
    reach: float
    shaded: tuple[float, float]
    name: float
    pivot: complex | None = None
    named: complex | None = None

    def outward(self, share: ArrayLike) -> Any:
        if self.pivot is None:
            return 1j * (self.end - self.start) / abs(self.end - self.start)
        return np.exp(1j * np.radians(self._along(share).real))

    def point(self, share: ArrayLike, distance: ArrayLike = 0) -> Any:
        base = self._along(share) if self.pivot is None else self.pivot
        return base + np.asarray(distance) * self.outward(share)

    def _along(self, share: ArrayLike) -> Any:
        return self.start + (self.end - self.start) * np.asarray(share)

    def carrying(
        self, outline: ArrayLike, style: str, t: ArrayLike, share: ArrayLike, **options: Any
    ) -> Moving:
        """A part that rides on the scale, with its outline's real axis pointing outward."""
        angle = np.unwrap(np.atleast_1d(np.angle(self.outward(share))))
        return _part(outline, style, t, self.point(share), angle=angle, **options)

    def _writing(self, text: str, style: str, t: ArrayLike, share: Array | float) -> Moving:
        away = np.sign(self.line)
        at, side = self.point(share, self.line + 0.3 * away), away * self.outward(np.mean(share))
        return _part(None, style, t, at, text=text, side=side)

    def scale(self, numbers: Mapping[float, str]) -> list[Moving]:
        ticks = [
            self.point(at, [self.line, self.line + 0.2 * np.sign(self.line)]) for at in numbers
        ]
        line = _part(joined([self.point(np.linspace(0, 1, 33), self.line), *ticks]), "axis")
        return [line, *(self._writing(text, "axis", 0, at) for at, text in numbers.items())]

    def target(self, t: Array, share: Array, name: str) -> list[Moving]:
        when, where = (t, share) if np.ptp(share) else (t[:1], share[:1])
        return [
            self.carrying([self.line, self.reach], "construction", when, where),
            self._writing(name, "construction", when, where),
        ]

    def band(self, t: Array, start: float, reached: Array, name: str) -> list[Moving]:
        """Shading from `start` to the place `reached`, which never turns back."""
        # Strips that each widen in turn, since one stretched shape cannot follow an arc.
        edges = np.linspace(start, reached[-1], 2 if self.pivot is None else _BAND_STRIPS + 1)
        parts = []
        for near, far in zip(edges, edges[1:], strict=False):
            corners = np.append(self.point(near, self.shaded), self.point(far, self.shaded[::-1]))
            outline = (corners - self.point(near)) / self.outward(near)
            grown = ((reached - near) / ((far - near) or 1)).clip(0, 1)
            parts.append(
                self.carrying(outline, "excess", t, near, height=grown, opacity=grown > 0, fill=1)
            )
        onward = np.sign(reached[-1] - start)
        if self.named is not None:
            at, side = self.named, 0j
        elif self.start.imag == self.end.imag:
            at = self.point(((start + reached) / 2).clip(0, 0.85), self.name)
            side = 1j * np.sign(self.name)
        else:
            at, side = self.point(reached + 0.02 * onward, self.name), 1 + 1j * onward
        seen = reached != start
        return [*parts, _part(None, "forbidden", t, at, text=name, side=side, opacity=seen)]


def _force(motion: Motion, at: Any) -> list[Moving]:
    if motion.effort is None:
        return []
    arrow = [0.07j, 0.7 + 0.07j, 0.7 + 0.2j, 1, 0.7 - 0.2j, 0.7 - 0.07j, -0.07j]
    size = np.abs(motion.effort)
    look = {"width": 1.6 * motion.effort, "opacity": (10 * size).clip(0, 1), "fill": 1}
    return [_part(arrow, "effort", motion.t, at, **look)]


def _wheels(t: Array, hubs: list[Any], radius: float, travel: Array) -> list[Moving]:
    spokes = joined([0.6 * radius * np.array([-turn, turn]) for turn in (1, 1j)])
    wheel = joined([_arc(radius), spokes])
    return [_part(wheel, "plant", t, hub, angle=-travel / radius, fill=0.12) for hub in hubs]


def _car_body(t: Array, at: Any, travel: Array, tilt: Any = 0.0) -> list[Moving]:
    """A car with the ground under its nose at `at`."""
    x = [-3.3, -3.35, -3.2, -2.85, -2.45, -1.4, -0.85, -0.15, 0, 0]
    y = [0.35, 0.85, 1.05, 1.1, 1.65, 1.65, 1.1, 0.95, 0.7, 0.35]
    rear = [-2.62 + 1.1j, -2.35 + 1.5j, -2 + 1.5j, -2 + 1.1j]
    front = [-1.85 + 1.1j, -1.85 + 1.5j, -1.47 + 1.5j, -1.08 + 1.1j]
    hubs = [at + np.exp(1j * tilt) * (back + 0.38j) for back in (-2.6, -0.75)]
    return [
        _part(np.array(x) + 1j * np.array(y), "output", t, at, angle=tilt, fill=0.55),
        _part(joined([rear, front]), "output", t, at, angle=tilt, fill=0),
        _part(_arc(0.08) - 0.2 + 0.75j, "effort", t, at, angle=tilt, fill=1),
        *_wheels(t, hubs, 0.38, travel),
    ]


_SPEEDOMETER = Gauge(205, -25, 1.9, 0.9, (1.1, 1.9), 0, 8.8 + 3.1j, 8.8 + 1.5j)


def _car(motion: Motion) -> list[Moving]:
    t, middle, tilt = motion.t, 3 + 2.2j, np.arctan(_STEEPER * motion.grade / 100)
    speed = motion.y / (np.abs(motion.y).max() or 1)
    travel = 22 * np.cumsum(speed * np.diff(t, prepend=t[0])) / (t[-1] - t[0])
    crown = [-0.08, -0.08 + 1.3j, -0.6 + 1.3j, 3j, 0.6 + 1.3j, 0.08 + 1.3j, 0.08]
    parts = []
    for start, size in ((0.6, 1.1), (3.0, 0.9)):
        along = (start - travel) % 5 - 2.5
        # A tree fades before it leaves, and so is not seen to jump back.
        look = {"opacity": (2 * (2.35 - np.abs(along))).clip(0, 1), "fill": 0.15}
        tree = size * np.array(crown)
        parts.append(_part(tree, "comparison", t, middle + along * np.exp(1j * tilt), **look))
    return [
        *parts,
        _part(_box(-2.8, 2.8, -0.25, 0), "axis", t, middle, angle=tilt, fill=0.3),
        *_car_body(t, middle + 1.65 * np.exp(1j * tilt), travel / 2, tilt),
        _SPEEDOMETER.carrying([-0.3, 0.1j, 1.85, -0.1j], "output", t, motion.place, fill=1),
        _part(_arc(0.16), at=_SPEEDOMETER.pivot, fill=1),
        _part(None, "axis", 0, 8.8 + 2.3j, text="speed"),
    ]


_STREET = Gauge(3.5 + 2j, 11.7 + 2j, -0.35, 2.5, (-0.35, 2.5), 2.6)


def _parking(motion: Motion) -> list[Moving]:
    nose = _STREET.point(motion.place)
    return [
        _part([0.1 + 2j, 11.9 + 2j]),
        *_car_body(motion.t, nose, nose.real),
        *_force(motion, nose - 1.9 + 2j),
    ]


_BENCH = Gauge(3.2 + 2j, 10.6 + 2j, -0.45, 2.7, (-0.45, 2.7), 2.8)


def _spring(motion: Motion) -> list[Moving]:
    t, at, wall = motion.t, _BENCH.point(motion.place), 0.5
    length = at.real - 0.9 - wall
    coil = np.array([0, 0.08, *np.linspace(0.115, 0.885, 12), 0.92, 1])
    coil = coil + 0.28j * np.array([0, 0, *[1, -1] * 6, 0, 0])
    cylinder = joined([[0.5 + 0.2j, 0.15 + 0.2j, 0.15 - 0.2j, 0.5 - 0.2j], [0, 0.15]])
    piston = joined([[0.33 + 0.14j, 0.33 - 0.14j], [0.33, 1]])
    return [
        _ground(wall + 4.6j, wall + 2j),
        _ground(wall + 2j, 11.8 + 2j),
        _part(coil, "plant", t, wall + 3.6j, width=length),
        _part(joined([cylinder, piston]), "plant", t, wall + 2.75j, width=length),
        _part(_box(-0.9, 0.9, 0.4, 2), "output", t, at, fill=0.45),
        _part([-0.15 + 0.4j, 0.15 + 0.4j, -0.4j], "output", t, at, fill=1),
        *_wheels(t, [at + side + 0.2j for side in (-0.55, 0.55)], 0.2, at.real),
        *_force(motion, at + 1.2j),
    ]


_SKY = Gauge(155, 25, 3.7, 1.7, (1.9, 3.7), 0, 6 + 1.3j, 9 + 1.3j)


def _antenna(motion: Motion) -> list[Moving]:
    across = np.linspace(-1.1, 1.1, 17)
    dish = 0.2 + 0.42 * across**2 + 1j * across
    parts = [
        _ground(3.5 + 0.25j, 8.5 + 0.25j),
        _part([5.35 + 0.25j, 5.85 + 1.3j, 6.15 + 1.3j, 6.65 + 0.25j], fill=0.15),
        _SKY.carrying([1.45, 3.7], "output", motion.t, motion.place),
        _SKY.carrying([dish[1], 1.4, dish[-2]], "plant", motion.t, motion.place),
        _SKY.carrying(dish, "output", motion.t, motion.place, fill=0.5),
        _SKY.carrying(1.4 + _arc(0.11), "output", motion.t, motion.place, fill=1),
        _part(_arc(0.22), at=_SKY.pivot, fill=0),
    ]
    if motion.target is not None:
        wings = [_box(-0.15, 0.15, 0.32 * side, 0.95 * side) for side in (-1, 1)]
        satellite = 5.3 + joined([*wings, [-0.32j, 0.32j], _box(-0.24, 0.24, -0.2, 0.2)])
        parts.append(_SKY.carrying(satellite, "comparison", motion.t, motion.target, fill=0.3))
    return parts


_LEVEL = Gauge(7.6 + 0.9j, 7.6 + 5.5j, 4.1, -0.9, (-0.9, 0), -0.15)


def _tank(motion: Motion) -> list[Moving]:
    t, level = motion.t, _LEVEL.point(motion.place).imag
    flow = 0.6 if motion.effort is None else motion.effort.clip(0, 1)
    stream, water = _box(-0.16, 0.16, -1, 0), _box(0, 3.8, 0, 1)
    tap = [2.2 + 6.85j, 4.85 + 6.85j, 4.85 + 6.1j, 4.35 + 6.1j, 4.35 + 6.4j, 2.2 + 6.4j]
    walls = [[3.8 + 5.8j, 3.8 + 0.4j, 8.6 + 0.4j], [7.6 + 5.8j, 7.6 + 0.7j, 8.6 + 0.7j]]
    duck = joined([[-0.5 + 0.4j, *_arc(0.42, 160, 380) + 0.17j], _arc(0.2) + 0.25 + 0.55j])
    return [
        _part(stream, "water", t, 4.6 + 6.1j, width=flow, height=6.1 - level, fill=0.6),
        _part(water, "water", t, 3.8 + 0.4j, height=level - 0.4, fill=0.6),
        _part(_box(7.6, 8.9, 0.42, 0.68), "water", fill=0.6),
        _part([0.43 + 0.6j, 0.65 + 0.52j, 0.43 + 0.46j], "effort", t, 6.3 + 1j * level, fill=1),
        _part(duck, "effort", t, 6.3 + 1j * level, fill=0.35),
        _part(joined(walls)),
        _part(tap, fill=0.15),
    ]


_THERMOMETER = Gauge(9 + 1.6j, 9 + 6.5j, 0.55, -1.1, (-1.1, 0), -0.35)


def _heater(motion: Motion) -> list[Moving]:
    t, power = motion.t, motion.place if motion.effort is None else motion.effort.clip(0, 1)
    house = [0.7 + 0.5j, 0.7 + 3.9j, 2.9 + 5.7j, 5.1 + 3.9j, 5.1 + 0.5j]
    fins = joined([_box(x, x + 0.3, 0.8, 2) for x in np.linspace(1.8, 3.7, 5)])
    rising = np.linspace(0, 1.3, 14)
    waves = joined([x + 0.1 * np.sin(9 * rising) + 1j * (2.25 + rising) for x in (2.2, 2.9, 3.6)])
    glass = np.append(_arc(0.55, 120, 420) + 0.95j, _arc(0.275, 0, 180) + 6.55j)
    column = _THERMOMETER.point(motion.place).imag - 1
    return [
        _part(house, fill=0),
        _part(house, "effort", t, opacity=motion.place, fill=0.3),
        _part([0.3 + 3.6j, 2.9 + 5.72j, 5.5 + 3.6j, 5.5 + 4j, 2.9 + 6.12j, 0.3 + 4j], fill=0.5),
        _part(fins, fill=0.1),
        _part(fins, "forbidden", t, opacity=power, fill=0.7),
        _part(waves, "forbidden", t, opacity=power),
        _part(glass, at=9, fill=0),
        _part(_arc(0.38), "output", at=9 + 0.95j, fill=1),
        _part(_box(-0.11, 0.11, 0, 1), "output", t, 9 + 1j, height=column, fill=1),
    ]


_TRACK = Gauge(2.8 + 2j, 9.2 + 2j, -0.45, 1.8, (-0.45, 1.8), -1.55)


def _pendulum(motion: Motion) -> list[Moving]:
    t, at = motion.t, _TRACK.point(motion.place)
    # Past two turns it would only be a blur.
    hinge, lean = at + 0.95j, motion.y.clip(-4 * np.pi, 4 * np.pi)
    return [
        _ground(0.8 + 2j, 11.2 + 2j),
        _part([0, 3.3j], "guide", t, hinge),
        _part(_box(-1, 1, 0.3, 0.95), "plant", t, at, fill=0.2),
        *_wheels(t, [at + side + 0.27j for side in (-0.6, 0.6)], 0.27, at.real),
        _part(_box(-0.05, 0.05, 0, 2.5), "output", t, hinge, angle=-lean, fill=1),
        _part(_arc(0.33) + 2.55j, "output", t, hinge, angle=-lean, fill=0.5),
        _part(_arc(0.12), "plant", t, hinge, fill=0),
        *_force(motion, at + 0.62j),
    ]


_AIR = Gauge(6 + 0.95j, 6 + 4.45j, 1.9, -1.5, (-1.5, 1.9), -0.75)


def _ball(motion: Motion) -> list[Moving]:
    t, at = motion.t, _AIR.point(motion.place)
    pull = 0.5 if motion.effort is None else np.abs(motion.effort)
    turns = joined([[5 + 1j * y, 7 + 1j * (y + 0.12)] for y in np.linspace(5.45, 6.3, 5)])
    field = joined([6 + 5.2j + _arc(radius, 205, 335) for radius in (0.8, 1.15, 1.5)])
    return [
        _ground(8 + 6.7j, 4 + 6.7j),
        _ground(4 + 0.4j, 8 + 0.4j),
        _part(field, "effort", t, opacity=0.6 * pull),
        _part(_box(5.6, 6.4, 5, 6.7), fill=0.3),
        _part(_box(5, 7, 5.3, 6.55), "effort", fill=0.25),
        _part(turns, "effort"),
        _part(_arc(0.53), "output", t, at, fill=0.55),
        _part(_arc(0.1) - 0.2 + 0.22j, "water", t, at, fill=0),
    ]


DRAWINGS: dict[str, tuple[str, Gauge, Callable[[Motion], list[Moving]]]] = {
    "car": ("The car", _SPEEDOMETER, _car),
    "parking": ("The car", _STREET, _parking),
    "spring": ("The mass and spring", _BENCH, _spring),
    "antenna": ("The antenna", _SKY, _antenna),
    "tank": ("The tank", _LEVEL, _tank),
    "heater": ("The heater", _THERMOMETER, _heater),
    "pendulum": ("The pendulum on its cart", _TRACK, _pendulum),
    "ball": ("The levitated ball", _AIR, _ball),
}
