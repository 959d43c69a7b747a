"""The live painter's Python half: it sends what changed as one binary message a frame."""

import json
import uuid
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import traitlets

from ctlteach.views.layout import Layout, mosaic, stacked
from ctlteach.views.scene import (
    Curve,
    Handle,
    Item,
    Label,
    Markers,
    Moving,
    Readout,
    Scene,
    Table,
    period,
)
from ctlteach.views.styles import DASH, SHADE, STYLES, style_named

_STATIC = Path(__file__).parent / "static"
_FLOAT32_MAX = 1e37
Packed = tuple[dict[str, Any], bytes]


def _script() -> str:
    """The modules' text, with the loader that links them: no build step, and nothing to fetch."""
    sources = {path.name: path.read_text(encoding="utf-8") for path in _STATIC.glob("*.js")}
    loader = sources.pop("loader.js")
    return f'{loader}\nexport default widgetFrom({json.dumps(sources)}, "board.js");'


class Board(anywidget.AnyWidget):
    """Panels and read-outs. `on_gesture` receives the drags and removals made on them."""

    _esm = _script()
    _css = (_STATIC / "board.css").read_text(encoding="utf-8")
    look = traitlets.Dict().tag(sync=True)
    # Lets a view paint at once, even while the kernel is busy with later cells.
    opening = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        panels: Sequence[Scene | Table],
        readouts: Sequence[Readout],
        on_gesture: Callable[[dict[str, Any]], None],
        arrangement: Layout,
        height: int,
    ) -> None:
        self._arrangement, self._on_gesture = arrangement, on_gesture
        self._sent: list[list[tuple[Item, Packed]]] = []
        frame, data = self._encode(panels, readouts)
        styles = {name: style._asdict() for name, style in STYLES.items()}
        look = {"styles": styles, "dash": DASH, "shade": SHADE, "height": height}
        name = uuid.uuid4().hex
        opening = {"frame": frame, "data": data, "id": name}
        super().__init__(model_id=name, look=look, opening=opening)
        self.on_msg(self._receive)

    def _receive(self, _: object, message: dict[str, Any], buffers: object) -> None:
        self._on_gesture(message)

    def paint(
        self,
        panels: Sequence[Scene | Table],
        readouts: Sequence[Readout],
        whole: bool = False,
        **flags: object,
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
                vars(panel)
                | {"x": _axis(panel.x), "y": _axis(panel.y), "items": items, "moment": None}
            )
        self._sent = sent
        frame = {
            "panels": described,
            "mosaic": mosaic(panels, self._arrangement),
            "stacked": stacked(panels),
            "period": period(panels),
            "readouts": [_readout(readout) for readout in readouts],
        }
        return frame, b"".join(chunks) or bytes(4)


def _axis(axis: Any) -> dict[str, Any]:
    ticks = None if axis.ticks is None else [[float(v), text] for v, text in axis.ticks.items()]
    view = {"low": float(axis.low), "high": float(axis.high)}
    return vars(axis) | view | {"label": axis.label, "ticks": ticks, "time": axis.is_time}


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
    elif isinstance(item, Moving):
        meta |= {"fill": item.fill, "radius": float(item.radius), "text": item.text}
        meta["alignment"] = item.alignment
        outline = np.asarray([] if item.outline is None else item.outline, complex)
        columns = [*item.tracks, item.t, outline.real, outline.imag]
    if isinstance(item, Markers | Handle):
        meta["shape"] = item.shape
    flat = [np.asarray(column, float).ravel() for column in columns]
    lengths = [len(column) for column in flat]
    if not isinstance(item, Moving) and len(set(lengths)) > 1:
        raise ValueError(f"A {meta['kind']} needs as many values of each kind, not {lengths}.")
    meta |= {"label": getattr(item, "label", ""), "lengths": lengths}
    data = np.concatenate(flat)
    return meta, data.clip(-_FLOAT32_MAX, _FLOAT32_MAX).astype("<f4").tobytes()
