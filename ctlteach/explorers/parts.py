"""The small ipywidgets that controls are built from.

A widget's layout and style are widgets too, and each is a message to the browser. Those of one
explorer share them, which halves the messages. So never change a layout: use `set_visible`.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import ipywidgets as widgets

Send = Callable[[Any], None]
HIDDEN = "ctl-hidden"


@cache
def _shared(kind: type, **options: str) -> Any:
    return kind(**options)


def share_afresh() -> None:
    """Share nothing with earlier explorers, whose widgets may have been closed."""
    _shared.cache_clear()


def make(kind: Any, *given: Any, layout: dict[str, str] | None = None, **options: Any) -> Any:
    if hasattr(kind, "style"):
        options["style"] = _shared(kind.style.klass)
    return kind(*given, layout=_shared(widgets.Layout, **(layout or {})), **options)


def on_value(widget: Any, send: Send) -> None:
    widget.observe(lambda change: send(change["new"]), "value")


def number_box(send: Send, **options: Any) -> Any:
    box = make(widgets.FloatText, step=None, layout={"width": "auto", "flex": "none"}, **options)
    on_value(box, send)
    return box


def button(text: str, action: Callable[[], Any], tooltip: str = "") -> Any:
    made = make(widgets.Button, description=text, tooltip=tooltip or text)
    made.on_click(lambda _: action())
    return made


def row(*children: Any, **layout: str) -> Any:
    wrapping = {"flex_flow": "row wrap", "max_width": "100%"}
    return make(widgets.HBox, children, layout=wrapping | layout)


def set_visible(widget: Any, visible: bool) -> None:
    (widget.remove_class if visible else widget.add_class)(HIDDEN)
