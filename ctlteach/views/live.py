"""The live painter's Python half: it sends what changed as one binary message a frame."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import traitlets

from ctlteach.views.scene import (
    Ball,
    Curve,
    Handle,
    Item,
    Label,
    Markers,
    Readout,
    Scene,
    Table,
    mosaic,
)
from ctlteach.views.styles import DASH, SHADE, STYLES, style_named

_STATIC = Path(__file__).parent / "static"
# Joined in this order into one module, so that there is no build step and nothing to fetch.
_SCRIPTS = ("geometry.js", "plot.js", "gestures.js", "board.js")
_FLOAT32_MAX = 1e37
Packed = tuple[dict[str, Any], bytes]


class Board(anywidget.AnyWidget):
    """Panels and read-outs. `on_gesture` receives the drags and removals made on them."""

    _esm = "\n".join((_STATIC / name).read_text(encoding="utf-8") for name in _SCRIPTS)
    _css = (_STATIC / "board.css").read_text(encoding="utf-8")
    look = traitlets.Dict().tag(sync=True)
    # Lets a view paint at once, even while the kernel is busy with later cells.
    opening = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        panels: Sequence[Scene | Table],
        readouts: Sequence[Readout],
        on_gesture: Callable[[dict[str, Any]], None],
        arrangement: str | None,
        height: int,
    ) -> None:
        self._arrangement, self._on_gesture = arrangement, on_gesture
        self._sent: list[list[tuple[Item, Packed]]] = []
        frame, data = self._encode(panels, readouts)
        styles = {name: style._asdict() for name, style in STYLES.items()}
        look = {"styles": styles, "dash": DASH, "shade": SHADE, "height": height}
        super().__init__(look=look, opening={"frame": frame, "data": data})
        self.on_msg(self._receive)

    def _receive(self, _: object, message: dict[str, Any], buffers: object) -> None:
        self._on_gesture(message)

    def paint(
        self,
        panels: Sequence[Scene | Table],
        readouts: Sequence[Readout],
        whole: bool = False,
        **flags: bool,
    ) -> None:
        if whole:
            self._sent = []
        frame, data = self._encode(panels, readouts)
        self.send(frame | flags | {"whole": whole}, [data])

    def _encode(
        self, panels: Sequence[Scene | Table], readouts: Sequence[Readout]
    ) -> tuple[dict[str, Any], bytes]:
        described: list[dict[str, Any]] = []
        chunks, sent, offset = [], [], 0
        for index, panel in enumerate(panels):
            before = self._sent[index] if index < len(self._sent) else []
            now: list[tuple[Item, Packed]] = []
            sent.append(now)
            if isinstance(panel, Table):
                described.append({"table": asdict(panel)})
                continue
            items: list[dict[str, Any] | None] = []
            for k, item in enumerate(panel.items):
                old_item, old = before[k] if k < len(before) else (None, None)
                packed = old if old and item is old_item else _pack(item)
                now.append((item, packed))
                items.append(None if packed == old else packed[0] | {"offset": offset})
                if packed != old:
                    chunks.append(packed[1])
                    offset += len(packed[1])
            described.append(
                vars(panel) | {"x": _axis(panel.x), "y": _axis(panel.y), "items": items}
            )
        self._sent = sent
        frame = {
            "panels": described,
            "mosaic": mosaic(len(panels), self._arrangement),
            "readouts": [_readout(readout) for readout in readouts],
        }
        return frame, b"".join(chunks) or bytes(4)


def _axis(axis: Any) -> dict[str, Any]:
    ticks = None if axis.ticks is None else [[float(v), text] for v, text in axis.ticks.items()]
    view = {"low": float(axis.low), "high": float(axis.high)}
    return vars(axis) | view | {"label": axis.label, "ticks": ticks}


def _readout(readout: Readout) -> list[Any]:
    """Its label, text and mark, and then how to set it unless it is plain."""
    plain = [readout.label, readout.text, None if readout.ok is None else bool(readout.ok)]
    setting = {"over": readout.over, "pointing": readout.points_at_text}
    return [*plain, setting] if any(setting.values()) else plain


def _pack(item: Item) -> Packed:
    style_named(item.style)
    meta: dict[str, Any] = {"kind": type(item).__name__, "style": item.style}
    columns = [item.x, item.y]
    if isinstance(item, Curve):
        hover = [[name, unit] for name, unit, _ in item.hover]
        meta |= {"dashed": item.dashed, "hover": hover, "draggable": item.shift is not None}
        meta["arrows"] = int(item.arrows)
        columns += [values for _, _, values in item.hover]
    elif isinstance(item, Handle):
        meta |= {"name": item.name, "removable": item.remove is not None}
    elif isinstance(item, Label):
        meta |= {"text": item.text, "centred": item.centred}
    elif isinstance(item, Ball):
        meta |= {"seconds": float(item.seconds), "radius": float(item.radius)}
    if isinstance(item, Markers | Handle):
        meta["shape"] = item.shape
    data = np.array(columns, float).reshape(len(columns), -1)
    meta |= {"label": getattr(item, "label", ""), "rows": len(columns), "count": data.shape[1]}
    return meta, data.clip(-_FLOAT32_MAX, _FLOAT32_MAX).astype("<f4").tobytes()
