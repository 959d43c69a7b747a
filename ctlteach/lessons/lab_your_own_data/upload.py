"""A control that takes a file from the student's own computer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import anywidget
import traitlets

from ctlteach.explorers.controls import Built, Control
from ctlteach.explorers.parts import Send
from ctlteach.measured import Upload

# Jupyter's server closes the connection on a message over 10 MiB, and tells nobody why. The
# ipywidgets button cannot look at a file's size before sending it, so we have our own.
LARGEST = 10_000_000


class Picker(anywidget.AnyWidget):
    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    label = traitlets.Unicode().tag(sync=True)
    limit = traitlets.Int(LARGEST).tag(sync=True)


class _Unsent(NamedTuple):
    name: str
    size: int


@dataclass
class FileUpload(Control):
    """Its value is an `Upload`, or None before the first."""

    def accept(self, value: Any) -> Upload | None:
        if isinstance(value, _Unsent) and value.size > LARGEST:
            raise ValueError(
                f"{value.name} is over the {LARGEST // 10**6} MB that this button can take, so "
                "nothing changed. Drag it into JupyterLab's file browser, beside this "
                "notebook, and type its name above."
            )
        if isinstance(value, _Unsent):
            raise ValueError(
                f"The browser cannot read {value.name}. Close any program that has it open."
            )
        if not isinstance(value, Upload | None):
            raise ValueError("To open a file from code, set file= to its path.")
        return value

    def build(self, send: Send, design: Callable[[], Any]) -> Built:
        def arrived(_: object, file: dict[str, Any], buffers: Sequence[memoryview]) -> None:
            name = file["name"]
            send(Upload(name, bytes(buffers[0])) if buffers else _Unsent(name, file["size"]))

        picker = Picker(label=self.label)
        picker.on_msg(arrived)
        return Built(picker, lambda _: None)
