"""The root-locus panel, adapted to explorers that have more than one gain or scale."""

from collections.abc import Collection
from dataclasses import replace

from ctlteach.analysis.closed_loop import Loop
from ctlteach.views import panels
from ctlteach.views.scene import Handle, Scene


def locus_against(control: str, value: float, loop: Loop, title: str) -> Scene:
    """The locus of a loop whose gain is `value`; dragging a pole moves the named control."""

    def rewired(handle: Handle) -> Handle:
        return replace(handle, move=lambda x, y: {control: handle.move(x, y)["gain"]})

    scene = panels.root_locus(loop, value)
    items = [rewired(item) if isinstance(item, Handle) else item for item in scene.items]
    return replace(scene, title=title, items=items)


def close_up(scene: Scene, x: Collection[float], y: Collection[float]) -> Scene:
    """The same scene, framed to hold these coordinates."""
    return replace(
        scene,
        x=replace(scene.x, low=min(x), high=max(x)),
        y=replace(scene.y, low=min(y), high=max(y)),
    )
