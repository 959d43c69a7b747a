"""Several systems in one still plot: each in a colour of its own, or a family in tints of one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ctlteach.analysis.closed_loop import Loop
from ctlteach.models.family import MAX_MEMBERS, Family, named
from ctlteach.models.systems import AnySystem, System, family_of
from ctlteach.views import members
from ctlteach.views.family import over_family
from ctlteach.views.members import signals, widened
from ctlteach.views.scene import Curve, Handle, Item, Label, Markers, Scene
from ctlteach.views.styles import SERIES

# These styles draw one system and its marks. The others draw scales and limits, which all share.
_OWN = ("loop", "plant", "comparison", "construction")
_MOST_MARKED = 3
_LONGEST_NAME = 32


def labelled(systems: Any, most: int = MAX_MEMBERS) -> Family[AnySystem]:
    """By their names in a legend. Short texts in a list name themselves."""
    listed = isinstance(systems, list | tuple)
    if listed and all(isinstance(one, str) and len(one) <= _LONGEST_NAME for one in systems):
        systems = dict(zip(systems, systems, strict=True)) or systems
    if isinstance(systems, list | tuple | dict) and not systems:
        raise ValueError('There is nothing to plot. Give a system, or several as {"name": system}.')
    return family_of(named(systems, "system", most))


def coloured(scene: Scene, family: Family[Any], curves: Sequence[Curve], key: bool = True) -> Scene:
    """A scene with a graph for each member put first. `key` names them in a legend."""
    if not family.sampling:
        pairs = enumerate(zip(family, curves, strict=True))
        drawn = [members.series(k, name * key, curve.x, curve.y) for k, (name, curve) in pairs]
        return replace(scene, items=[*drawn, *scene.items])
    others = {name: [curve] for name, curve in list(zip(family, curves, strict=True))[1:]}
    scene = replace(scene, items=[curves[0], *scene.items])
    scene = members.under(scene, members.tinted(scene, others), members.extremes(scene, others))
    return _with_key(scene, family) if key else scene


def _with_key(scene: Scene, family: Family[Any]) -> Scene:
    entries: list[Item] = [
        Curve([], [], "output", f"nominal, {next(iter(family))}"),
        Curve([], [], "output family", f"{len(family) - 1} other samples"),
    ]
    for item in scene.items:
        if item.style == "unstable family" and isinstance(item, Curve | Markers):
            entries += [Curve([], [], item.style, "not stable")] * (len(item.x) > 1)  # type: ignore[arg-type]
    items = [
        replace(item, label="") if isinstance(item, Curve) and item.style == "loop" else item
        for item in scene.items
    ]
    return replace(scene, items=[*entries, *items])


def together(
    family: Family[System],
    draw: Callable[[System], Sequence[Scene]],
    close: Callable[[System], Loop] = Loop,
) -> list[Scene]:
    """The scenes that `draw` makes of one loop transfer function, with every member in them."""
    if len(family) == 1:
        return list(draw(family.nominal))
    if family.sampling or len(family) > 2 * len(SERIES):
        loops = family.each(close)
        first, *rest = (over_family(scene, loops) for scene in draw(family.nominal))
        return [_with_key(first, family), *rest]
    drawn = family.each(draw)
    count = len(drawn.nominal)
    return [_merged(drawn.each(lambda own, k=k: own[k]), not k) for k in range(count)]  # type: ignore[misc]


def _merged(scenes: Family[Scene], key: bool) -> Scene:
    first, marked = scenes.nominal, len(scenes) <= _MOST_MARKED
    shared = [item for item in first.items if item.style not in _OWN]
    items: list[Item] = [item for item in shared if not isinstance(item, Label)]
    for k, (name, scene) in enumerate(scenes.items()):
        look, main = members.series(k, "", [], []), signals(scene)[0]
        count = f": {scene.note}" if scene.note.startswith("P =") else ""
        for item in scene.items:
            if item.style not in _OWN or isinstance(item, Handle):
                continue
            if isinstance(item, Label):
                items += [replace(item, style=look.style)] * marked
            elif isinstance(item, Markers):
                items += [replace(item, style=look.style, label="")] * (
                    marked or item.shape != "dot"
                )
            elif isinstance(item, Curve) and (marked or item is main):
                label = (name + count) * (key and item is main)
                dashed = look.dashed or item.dashed or item.style in ("comparison", "construction")
                items.append(replace(item, style=look.style, label=label, dashed=dashed))
    items += [item for item in shared if isinstance(item, Label)]
    x = widened(first.x, *([one.x.low, one.x.high] for one in scenes.values()))
    y = widened(first.y, *([one.y.low, one.y.high] for one in scenes.values()))
    notes = [one.note for one in scenes.values() if "Padé" in one.note]
    return replace(first, x=x, y=y, items=items, note=notes[0] if notes else "")
