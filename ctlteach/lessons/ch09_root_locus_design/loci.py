"""The root-locus panel, adapted to explorers that have more than one gain or scale."""

from collections.abc import Sequence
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


def fixed_locus(loop: Loop, gain: float, title: str, handles: Sequence[Handle]) -> Scene:
    """The locus of a loop whose gain cannot be changed, with these handles alone."""
    scene = panels.root_locus(loop, gain)
    drawn = [item for item in scene.items if not isinstance(item, Handle)]
    return replace(scene, title=title, items=[*drawn, *handles])


def close_up(scene: Scene, x: tuple[float, float], y: tuple[float, float]) -> Scene:
    """The same scene, framed by the (low, high) of each axis."""
    return replace(
        scene,
        x=replace(scene.x, low=x[0], high=x[1]),
        y=replace(scene.y, low=y[0], high=y[1]),
    )
