"""Works an explorer through its real widgets and messages, as the browser would."""

import ipywidgets as widgets
import numpy as np

from ctlteach.explorers.parts import HIDDEN
from ctlteach.views.scene import Curve, Handle, Markers, Moving, Region, Scene


def descendants(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from descendants(child)


def board_of(explorer):
    return next(w for w in descendants(explorer.widget) if hasattr(w, "paint"))


def find_widget(explorer, description):
    return next(
        w for w in descendants(explorer.widget) if getattr(w, "description", None) == description
    )


def drag(explorer, name, x, y):
    """Drop the first handle of this name at (x, y)."""
    panel, item = next(
        (p, k)
        for p, scene in enumerate(explorer.scenes)
        for k, item in enumerate(getattr(scene, "items", ()))
        if isinstance(item, Handle) and item.name == name
    )
    send_move(explorer, panel, item, x, y)


def send_move(explorer, panel, item, x, y, dx=0.0, dy=0.0):
    message = {"type": "move", "panel": panel, "item": item, "x": x, "y": y, "dx": dx, "dy": dy}
    board_of(explorer)._on_gesture(message | {"gesture": object()})


def readout(explorer, label):
    return next(r for r in explorer.readouts if r.label.startswith(label))


def assert_sound(explorer, doing):
    """Every panel has usable axes and something within them, and no figure is NaN."""
    assert explorer.scenes, doing
    for scene in explorer.scenes:
        if not isinstance(scene, Scene):
            assert scene.rows, f"{doing}: {scene.title} is empty: {scene.note}"
            continue
        for axis in (scene.x, scene.y):
            assert np.isfinite([axis.low, axis.high]).all() and axis.low < axis.high, (doing, axis)
            assert axis.low > 0 or not axis.log, (doing, axis)
        drawn = [
            item
            for item in scene.items
            if isinstance(item, Curve | Markers | Region | Moving | Handle)
        ]
        assert any(_in_view(item, scene) for item in drawn), f"{doing}: {scene.title} is empty"
    assert explorer.readouts, doing
    # Our explanations are sentences. Anything else is a library's ValueError, and so a bug.
    assert all(text[0].isupper() and text[-1] in ".^" for text in explorer.problems), (
        explorer.problems
    )
    assert not any("nan" in r.text.lower().split() for r in explorer.readouts), (
        doing,
        explorer.readouts,
    )


def _in_view(item, scene):
    x, y = np.asarray(item.x, float), np.asarray(item.y, float)
    return np.any(
        (x >= scene.x.low) & (x <= scene.x.high) & (y >= scene.y.low) & (y <= scene.y.high)
    )


def _shown(widget):
    if HIDDEN not in widget._dom_classes:
        yield widget
        for child in getattr(widget, "children", ()):
            yield from _shown(child)


def sweep(explorer, context):
    """Each visible slider to both ends, each switch both ways, each handle to two corners."""
    for widget in list(_shown(explorer.widget)):
        if isinstance(widget, widgets.IntSlider):
            settings = [widget.min, widget.max]
        elif isinstance(widget, widgets.Checkbox | widgets.ToggleButton):
            settings = [not widget.value]
        else:
            continue
        before = dict(explorer.values)
        for setting in settings:
            widget.value = setting
            assert_sound(explorer, f"{context} {widget.description} = {setting}")
        _restore(explorer, before)
    for p, scene in enumerate(list(explorer.scenes)):
        for k, item in enumerate(getattr(scene, "items", ())):
            if isinstance(item, Handle):
                for x, y in ((scene.x.low, scene.y.high), (scene.x.high, scene.y.low)):
                    before = dict(explorer.values)
                    send_move(explorer, p, k, x, y)
                    assert_sound(explorer, f"{context} {item.name} to {x:g}, {y:g}")
                    _restore(explorer, before)


def _restore(explorer, values):
    changed = {name: value for name, value in values.items() if explorer.values[name] is not value}
    for _ in range(4):
        if any(explorer.values[name] is not value for name, value in changed.items()):
            explorer.undo()
    if any(explorer.values[name] is not value for name, value in changed.items()):
        explorer.set(**changed)


def drive_everything(explorer):
    """Sweep the opening state, then again under every option of every menu."""
    assert_sound(explorer, "opening")
    assert not explorer.problems
    sweep(explorer, "opening:")
    for menu in [w for w in descendants(explorer.widget) if isinstance(w, widgets.Dropdown)]:
        start = menu.index
        for index in range(len(menu.options)):
            if index != start:
                before, name = dict(explorer.values), menu.options[index]
                menu.index = index
                assert_sound(explorer, f"{name}")
                if any(explorer.values[key] is not value for key, value in before.items()):
                    sweep(explorer, f"{name}:")
                explorer.reset()
    for end in ("min", "max"):
        for slider in [w for w in descendants(explorer.widget) if isinstance(w, widgets.IntSlider)]:
            slider.value = getattr(slider, end)
        assert_sound(explorer, f"every slider at its {end}")
    explorer.reset()
    for button in [w for w in descendants(explorer.widget) if isinstance(w, widgets.Button)]:
        # The callbacks are called directly, since ipywidgets would swallow their exceptions.
        for callback in button._click_handlers.callbacks:
            callback(button)
        assert_sound(explorer, f"{button.description} pressed")
    compile(explorer.code(), "<pasted>", "exec")
    assert explorer.figure().png().startswith(b"\x89PNG")
