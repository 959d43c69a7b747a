"""An explorer on screen: its controls, its board, and the events between them and the engine."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, Protocol

import ipywidgets as widgets

from ctlteach.explorers.controls import Built, Button, Control
from ctlteach.explorers.parts import button, make, on_value, row, set_visible, share_afresh
from ctlteach.views.layout import Layout
from ctlteach.views.live import Board
from ctlteach.views.scene import Changes, Curve, Handle, Item, Readout, Scene, Table

_NOT_YET = object()
# In seconds. Each widget's update is a message of its own, so they follow a drag only this often.
_SYNC_EVERY = 0.4
# A passing move is out of date once it has waited this long behind another.
_STALE = 0.03
# A longer gap than this between two messages means that the second was not in a queue.
_IDLE = 0.012


class Engine(Protocol):
    """What a console needs of an explorer."""

    controls: dict[str, Control]
    extras: Sequence[str]
    design: Any
    height: int

    @property
    def layout(self) -> Layout: ...
    @property
    def scenes(self) -> Sequence[Scene | Table]: ...
    @property
    def readouts(self) -> list[Readout]: ...
    @property
    def values(self) -> Mapping[str, Any]: ...
    @property
    def pinned(self) -> bool: ...
    def apply(self, changes: Changes, gesture: object = None) -> None: ...
    def press(self, name: str) -> None: ...
    def pin(self, pinned: bool = True) -> None: ...
    def undo(self) -> None: ...
    def reset(self) -> None: ...
    def code(self) -> str: ...
    def is_shown(self, name: str) -> bool: ...


class Console:
    def __init__(self, explorer: Engine, lock: AbstractContextManager[Any]) -> None:
        self._explorer, self._lock = explorer, lock
        self._syncing = self._passing = False
        # The answer that the next frame owes to the browser.
        self._asked: dict[str, Any] | None = None
        self._last_move: tuple[Any, ...] = ()
        self._began = self._finished = self._synced = self._paint_time = self._usual_trip = 0.0
        self._displayed: dict[str, Any] = {}
        self._grabbed: tuple[str, Item | None] = ("", None)
        # First, so that the browser loads its script while the controls are still being made.
        self.board = Board(
            explorer.scenes, explorer.readouts, self._on_gesture, explorer.layout, explorer.height
        )
        share_afresh()
        self._built: dict[str, Built] = {}
        self._build([name for name in explorer.controls if name not in explorer.extras])
        self._extras: Any = None
        self._code = make(widgets.Textarea, rows=6, layout={"width": "auto"})
        self._show_code = make(
            widgets.ToggleButton, description="Code", tooltip="Show this design as Python"
        )
        on_value(self._show_code, lambda _: self._sync())
        self._pin = button(
            "Pin", lambda: explorer.pin(not explorer.pinned), "Keep these curves to compare with"
        )
        tools = row(
            self._pin,
            button("Undo", explorer.undo),
            button("Reset", explorer.reset),
            self._show_code,
            margin="0 0 0 auto",
        )
        controls = row(*(made.widget for made in self._built.values()), tools).add_class(
            "ctl-controls"
        )
        self.widget = make(widgets.VBox, [controls, self.board, self._code]).add_class(
            "ctl-explorer"
        )
        self._sync()

    def _build(self, names: Sequence[str]) -> None:
        explorer = self._explorer
        for name in names:
            send = partial(self._on_control, name)
            if made := explorer.controls[name].build(send, lambda: explorer.design):
                self._built[name] = made

    def _add_extras(self) -> None:
        extras = self._explorer.extras
        due = [name for name in extras if name not in self._built and self._explorer.is_shown(name)]
        if not due:
            return
        self._build(due)
        if self._extras is None:
            self._extras = row().add_class("ctl-controls")
            first, *rest = self.widget.children
            self.widget.children = (first, self._extras, *rest)
        self._extras.children = [self._built[name].widget for name in extras if name in self._built]

    def refresh(self, refit: bool = False, refusal: str = "", whole: bool = False) -> None:
        explorer = self._explorer
        readouts = explorer.readouts + ([Readout("", refusal, False)] if refusal else [])
        # The frame goes first: it is what the student is waiting for.
        painting = time.monotonic()
        answer, self._asked = self._asked, None
        if answer:
            answer["cost"] = 1000 * (painting - self._began + self._paint_time)
        self.board.paint(explorer.scenes, readouts, whole, refit=refit, answer=answer)
        self._paint_time = time.monotonic() - painting
        if not answer:
            self._sync()

    def _sync(self) -> None:
        explorer, self._syncing = self._explorer, True
        self._synced = time.monotonic()
        try:
            self._add_extras()
            for name, made in self._built.items():
                if made.follow:
                    made.follow(explorer.values)
                if self._displayed.get(name, _NOT_YET) is not explorer.values[name]:
                    self._displayed[name] = explorer.values[name]
                    made.display(explorer.values[name])
                if explorer.controls[name].shown:
                    set_visible(made.widget, explorer.is_shown(name))
            self._pin.description = "Unpin" if explorer.pinned else "Pin"
            set_visible(self._code, self._show_code.value)
            if self._show_code.value:
                self._code.value = self._code_text()
                self._code.rows = min(max(self._code.value.count("\n") + 1, 6), 16)
        finally:
            self._syncing = False

    def _code_text(self) -> str:
        try:
            return self._explorer.code()
        except ValueError as error:
            return "# " + " ".join(str(error).split())

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except ValueError as error:
            self._displayed.clear()
            self.refresh(refusal=str(error))

    def _on_control(self, name: str, value: Any) -> None:
        with self._lock:
            if self._syncing:
                return
            # A typed value may be clamped to the present one, and must still be redisplayed.
            self._displayed.pop(name, None)
            if isinstance(self._explorer.controls[name], Button):
                self._attempt(lambda: self._explorer.press(name))
            else:
                self._attempt(lambda: self._explorer.apply({name: value}))

    def _on_gesture(self, message: dict[str, Any]) -> None:
        with self._lock:
            if message["type"] == "ready":
                self.refresh(whole=True)
                return
            self._began, self._passing = time.monotonic(), message.get("passing", False)
            self._asked = {"id": message.get("id")}
            move = tuple(map(message.get, ("type", "gesture", "x", "y", "dx", "dy")))
            if not self._is_stale(message) and (move != self._last_move or move[0] != "move"):
                self._last_move = move
                self._attempt(lambda: self._follow(message))
            if self._asked:
                self.board.send({"answer": self._asked})
                self._asked = None
            if not self._passing or self._began - self._synced > _SYNC_EVERY:
                self._sync()
            self._finished = time.monotonic()

    def _is_stale(self, message: dict[str, Any]) -> bool:
        """Whether a move that another will follow has been waiting for earlier ones to be drawn."""
        if not self._passing:
            return False
        # The two clocks differ by an unknown amount. A move that found us idle has not waited, so
        # later ones are compared with it.
        trip = self._began - message["sent"] / 1000
        if message["gesture"] != self._grabbed[0] or self._began - self._finished > _IDLE:
            self._usual_trip = trip
        self._usual_trip = min(self._usual_trip, trip)
        return bool(trip > self._usual_trip + _STALE)

    def _follow(self, message: dict[str, Any]) -> None:
        # A drag keeps the item that it began on, whatever is drawn in its place meanwhile.
        gesture = message.get("gesture", "")
        if not gesture or gesture != self._grabbed[0]:
            self._grabbed = (gesture, self._item(message["panel"], message["item"]))
        item = self._grabbed[1]
        if message["type"] == "remove":
            if isinstance(item, Handle) and item.remove is not None:
                self._explorer.apply(item.remove, gesture=object())
        elif isinstance(item, Handle):
            self._explorer.apply(item.move(message["x"], message["y"]), gesture)
        elif isinstance(item, Curve) and item.shift:
            self._explorer.apply(item.shift(message["dx"], message["dy"]), gesture)

    def _item(self, panel: int, index: int) -> Item | None:
        scenes = self._explorer.scenes
        scene = scenes[panel] if panel < len(scenes) else None
        return scene.items[index] if isinstance(scene, Scene) and index < len(scene.items) else None
