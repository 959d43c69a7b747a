"""The explorers in which a student draws. They are given a frame, and never the answer."""

import cmath
import json
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ctlteach.analysis.locus import wrap_degrees
from ctlteach.explorers.controls import Button, Choice, Hidden, Toggles
from ctlteach.explorers.engine import Explorer
from ctlteach.grading import landmarks, unmarked
from ctlteach.grading.landmarks import Sketch
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number, significant
from ctlteach.views.scene import Axis, Curve, Handle, Item, Label, Markers, Scene, joined, reach

Frames = dict[str, tuple[Axis, Axis]]
_MOST_CORNERS, _MOST_POINTS = 14, 5


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


def _code(sketch: Sketch) -> str:
    """The sketch as an answer to paste, for nbgrader, which runs a notebook without its pads."""
    rounded = json.loads(json.dumps(sketch), parse_float=lambda x: significant(float(x), 4))
    return f"answer = {json.dumps(rounded)}"


def _within(axis: Axis, value: float) -> float:
    return min(max(value, axis.low), axis.high)


def _changing(name: str, values: tuple[Any, ...], k: int, *new: Any) -> dict[str, Any]:
    return {name: (*values[:k], *new, *values[k + 1 :])}


def _paper(title: str, frame: tuple[Axis, Axis], items: list[Item], plane: bool = False) -> Scene:
    scene = Scene(title, *frame, equal=plane, fine=True)
    axes = [scene.rule(y=0, style="axis"), *[scene.rule(x=0, style="axis")] * plane]
    return replace(scene, items=[*axes, *items])


def _through(points: Any, style: str, label: str = "") -> Curve:
    return Curve([x for x, _ in points], [y for _, y in points], style, label)


def _line(part: str, frame: tuple[Axis, Axis], sketch: Sketch) -> Scene:
    points, (x, y) = sketch[part], frame
    last = len(points) - 1

    def move(k: int, w: float, level: float) -> dict[str, Any]:
        w = min(max(w, points[k - 1][0]), points[k + 1][0]) if 0 < k < last else points[k][0]
        return _changing(part, points, k, (w, _within(y, level)))

    items: list[Item] = [_through(points, "controller")]
    for k, (w, level) in enumerate(points):
        gone = _changing(part, points, k) if 0 < k < last else None
        name = f"{part} corner {k}" if gone else f"{part}, {'right' if k else 'left'} end"
        items.append(Handle(w, level, name, partial(move, k), remove=gone))
        height = number(round(level), y.unit)
        items.append(Label(w, level, f"{number(w, digits=2)}: {height}" if gone else height))
    for (w, level), (next_w, next_level) in zip(points, points[1:], strict=False):
        if part == "magnitude" and next_w > 1.5 * w:
            slope = f"{round((next_level - level) / math.log10(next_w / w))} dB/decade"
            items.append(
                Label(math.sqrt(w * next_w), (level + next_level) / 2, slope, "comparison")
            )
    # Room beyond both ends, so that their handles are not cut by the frame.
    return _paper(f"Your {part} sketch", (replace(x, low=x.low / 1.2, high=x.high * 1.2), y), items)


def _add_corner(part: str, sketch: Sketch) -> dict[str, Any]:
    points = sketch[part]
    if len(points) >= _MOST_CORNERS + 2:
        raise ValueError(f"A line has room for {_MOST_CORNERS} corners. Move one, or remove one.")
    # On the last stretch that has room, since a sketch is drawn from left to right.
    widths = np.diff(np.log10([w for w, _ in points]))
    k = int(np.flatnonzero(widths >= min(0.4, widths.max()))[-1])
    middle = (math.sqrt(points[k][0] * points[k + 1][0]), (points[k][1] + points[k + 1][1]) / 2)
    return _changing(part, points, k, points[k], middle)


def _drop_corner(part: str, sketch: Sketch) -> dict[str, Any]:
    points = sketch[part]
    return _changing(part, points, len(points) - 2) if len(points) > 2 else {}


def _bode_pad(blank: Sketch, frames: Frames, model: Transfer) -> Explorer:
    controls: dict[str, Any] = {part: Hidden(_frozen(blank[part])) for part in frames}
    for part in frames:
        controls[f"add_{part}"] = Button(partial(_add_corner, part), label=f"+ {part} corner")
        controls[f"drop_{part}"] = Button(partial(_drop_corner, part), label=f"− {part} corner")
    return Explorer(
        lambda **values: {part: values[part] for part in frames},
        controls,
        [partial(_line, part, frame) for part, frame in frames.items()],
        code=_code,
        title="Bode sketch",
        layout=";".join("AB"[: len(frames)]),
        height=140 + 240 * len(frames),
    )


def _stretch(low: float, high: float) -> str:
    if math.isinf(low):
        return "all of it" if math.isinf(high) else f"left of {number(high)}"
    return f"right of {number(low)}" if math.isinf(high) else f"{number(low)} to {number(high)}"


def _fans() -> dict[str, tuple[int, ...]]:
    """Every set of asymptote angles that a locus of either sign can have, by name."""
    fans: dict[str, tuple[int, ...]] = {"none": ()}
    for count, start in ((count, start) for count in range(1, 6) for start in (180, 0)):
        angles = tuple(round((start + 360 * k) / count) for k in range(count))
        fans[", ".join(f"{'±' * (0 < a < 180)}{a}°" for a in angles if a <= 180)] = angles
    return fans


def _landmarks(sketch: Sketch, frame: tuple[Axis, Axis], model: Transfer, style: str) -> list[Item]:
    far, size = reach(frame[0])[1], _arm(frame)
    stretches = np.clip(landmarks.intervals(model), -far, far)
    thick = joined([stretches[k] for k in sketch["segments"] if 0 <= k < len(stretches)])
    fan = sketch["asymptotes"] if len(sketch["asymptotes"]) > 1 else ()
    rays = [sketch["centroid"] + np.array([0, cmath.rect(far, math.radians(a))]) for a in fan]
    stubs = [s + np.array([-0.6j, 0.6j]) * size for s in sketch["breakaways"]]
    for at, angle in zip(landmarks.complex_roots(model), sketch["directions"], strict=True):
        stub = at + np.array([0, cmath.rect(size, math.radians(angle))])
        stubs += [stub, stub.conj()]
    crossings = [side * w for w in sketch["crossings"] for side in (1, -1)]
    dashes, strokes = joined(rays).astype(complex), joined(stubs).astype(complex)
    return [
        Curve(thick, 0 * thick, "highlight"),
        Curve(dashes.real, dashes.imag, style, dashed=True),
        Curve(strokes.real, strokes.imag, style),
        Markers(np.zeros(len(crossings)), crossings, "diamond", style),
    ]


def _arm(frame: tuple[Axis, Axis]) -> float:
    return 0.3 * frame[1].high


def _roots(model: Transfer) -> list[Item]:
    return [item for item in unmarked.pole_zero(model).items if not isinstance(item, Curve)]


def _locus(frame: tuple[Axis, Axis], model: Transfer, sketch: Sketch) -> Scene:
    items = [*_landmarks(sketch, frame, model, "controller"), *_roots(model)]

    def place(at: complex, name: str, text: str, move: Callable[..., Any], **more: Any) -> None:
        items.append(Handle(at.real, at.imag, name, move, **more))
        items.append(Label(at.real, at.imag, text, "controller"))

    def slide(part: str, k: int, x: float, y: float) -> dict[str, Any]:
        value = _within(frame[0], x) if part == "breakaways" else _within(frame[1], abs(y))
        return _changing(part, sketch[part], k, value)

    def turn(k: int, at: complex, x: float, y: float) -> dict[str, Any]:
        angle = math.degrees(cmath.phase(complex(x, y) - at))
        return _changing("directions", sketch["directions"], k, angle)

    if len(sketch["asymptotes"]) > 1:
        text = f"centroid {number(sketch['centroid'], digits=3)}"
        move = lambda x, _: {"centroid": _within(frame[0], x)}  # noqa: E731
        place(sketch["centroid"], "centroid of the asymptotes", text, move, shape="plus")
    for part, name, way in (("breakaways", "breakaway", 1), ("crossings", "crossing", 1j)):
        for k, value in enumerate(sketch[part]):
            text, gone = f"{name} {number(value, digits=3)}", _changing(part, sketch[part], k)
            place(way * value, f"{name} {k + 1}", text, partial(slide, part, k), remove=gone)
    for k, at in enumerate(landmarks.complex_roots(model)):
        angle = sketch["directions"][k]
        tip = at + cmath.rect(_arm(frame), math.radians(angle))
        text = number(round(wrap_degrees(angle)), "°")
        place(tip, f"direction {k + 1} of the locus", text, partial(turn, k, at))
    return _paper("Your sketch of the root locus", frame, items, plane=True)


def _add_point(part: str, start: float, sketch: Sketch) -> dict[str, Any]:
    if len(sketch[part]) >= _MOST_POINTS:
        raise ValueError(f"There is room for {_MOST_POINTS} {part}. Move one, or remove one.")
    return {part: (*sketch[part], start * (1 - 0.15 * len(sketch[part])))}


def _drop_point(part: str, sketch: Sketch) -> dict[str, Any]:
    return {part: sketch[part][:-1]}


def _locus_pad(blank: Sketch, frames: Frames, model: Transfer) -> Explorer:
    frame = frames["locus"]
    names = [_stretch(*ends) for ends in landmarks.intervals(model)]
    controls: dict[str, Any] = {part: Hidden(_frozen(value)) for part, value in blank.items()}
    controls["segments"] = Toggles(names, label="On the real axis")
    controls["asymptotes"] = Choice(_fans(), label="Asymptotes")
    for part, start in (("breakaways", frame[0].low), ("crossings", frame[1].high)):
        controls[f"add_{part}"] = Button(
            partial(_add_point, part, 0.9 * start), label=f"+ {part[:-1]}"
        )
        controls[f"drop_{part}"] = Button(partial(_drop_point, part), label=f"− {part[:-1]}")

    def sketch(**values: Any) -> Sketch:
        chosen = tuple(map(names.index, values["segments"]))
        return {part: values[part] for part in blank} | {"segments": chosen}

    return Explorer(
        sketch,
        controls,
        [partial(_locus, frame, model)],
        code=_code,
        title="Locus sketch",
        height=480,
    )


def _pole(frame: tuple[Axis, Axis], is_pair: bool, sketch: Sketch) -> Scene:
    real, imaginary = sketch["pole"]

    def move(x: float, y: float) -> dict[str, Any]:
        return {"pole": (_within(frame[0], x), _within(frame[1], abs(y)) * is_pair)}

    text = number(real, digits=3) + f" ± {number(imaginary, digits=3)}j" * is_pair
    items: list[Item] = [
        Markers([real], [-imaginary], "cross", "controller"),
        Handle(real, imaginary, "pole", move, "cross"),
        Label(real, imaginary, text, "controller"),
    ]
    # Not to one scale, which would leave a lightly damped pole's real part only a few pixels.
    return replace(_paper("Your poles", frame, items, plane=True), equal=False)


def open_pad(blank: Sketch, frames: Frames, model: Transfer) -> Explorer:
    if "pole" not in frames:
        return (_locus_pad if "locus" in frames else _bode_pad)(blank, frames, model)
    panel = partial(_pole, frames["pole"], len(model.poles) > 1)
    controls = {"pole": Hidden(_frozen(blank["pole"]))}
    return Explorer(
        lambda pole: {"pole": pole}, controls, [panel], code=_code, title="Pole sketch", height=420
    )


def overlay(yours: Sketch | None, true: Sketch, frames: Frames, model: Transfer) -> list[Scene]:
    both = [(true, "output", "true"), *[(yours, "controller", "yours")] * bool(yours)][::-1]
    scenes = []
    for part, frame in frames.items():
        items: list[Item] = []
        for sketch, style, label in both:
            assert sketch
            if part == "locus":
                thick, *marks = _landmarks(sketch, frame, model, style)
                items += [*[thick] * (style == "controller"), *marks, Curve([], [], style, label)]
            elif part == "pole":
                real, imaginary = sketch[part]
                items.append(Markers([real] * 2, [imaginary, -imaginary], "cross", style, label))
            else:
                items.append(_through(sketch[part], style, label))
        if part == "locus":
            items += [
                i for i in unmarked.locus(model).items if isinstance(i, Curve) and i.style != "axis"
            ]
            items += _roots(model)
        title = {"locus": "Root locus", "pole": "Poles"}.get(part, f"Bode {part}")
        scenes.append(_paper(title, frame, items, plane=part in ("locus", "pole")))
    return scenes
