"""The explorer: named values go into a model, and its result into panels and read-outs."""

import inspect
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from types import MappingProxyType
from typing import Any

from ctlteach.analysis.closed_loop import Loop
from ctlteach.explorers import likeness
from ctlteach.explorers.code import loop_code
from ctlteach.explorers.console import Console
from ctlteach.explorers.controls import Button, as_control
from ctlteach.explorers.resting import AtRest
from ctlteach.views.layout import Layout
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Changes, Curve, Markers, Readout, Scene, Table
from ctlteach.views.still import STILL_VARIABLE, Picture, paint
from ctlteach.views.styles import style_named

Panel = Callable[..., Scene | Table | None]

_UNDO_DEPTH = 100
# Changes to the same controls that come closer together than this are undone as one.
_UNDO_PAUSE = 0.7


@lru_cache(maxsize=256)
def _parameters(function: Callable[..., Any], skip: int) -> tuple[str, ...] | None:
    """The names that a function takes after its first `skip`; None if it takes them all."""
    parameters = list(inspect.signature(function).parameters.values())
    if any(p.kind is p.VAR_KEYWORD for p in parameters):
        return None
    return tuple(p.name for p in parameters[skip:])


@lru_cache(maxsize=1)
def _thread_pools() -> Any:
    """BLAS threads gain nothing on small matrices, and spin on the cores that the browser needs."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _named(
    function: Callable[..., Any], values: Mapping[str, Any], skip: int = 0
) -> dict[str, Any]:
    names = _parameters(function, skip)
    return dict(values) if names is None else {k: values[k] for k in names if k in values}


def call(function: Callable[..., Any], values: Mapping[str, Any], *first: Any) -> Any:
    """Call a function with `first` and then those of the values that it names."""
    return function(*first, **_named(function, values, len(first)))


class Explorer:
    """Live, linked plots of a design. Make it the last line of a cell to show it.

    A `ValueError` from any function given here is shown as an explanation, and the last picture
    stays. In a saved notebook an explorer becomes a picture of its design.

    `set(...)` changes controls by name, `pin()`, `undo()`, `reset()` and `code()` do what the
    buttons do, `figure()` is the still picture, and `readouts` holds what is shown under the plots.

    Parameters
    ----------
    model : callable
        Takes controls by name and returns the design: usually a `Loop`, but anything that the
        panels understand.
    controls : dict
        For each name a `Slider`, `Choice` or `Toggle`, or a short form: (low, high),
        (low, high, start), a list of options, a bool, or a value that only handles change.
    panels : list of callable
        Each takes the design and then any controls by name, and returns a `Scene`, a `Table`, or
        None to stay away.
    readouts, code : callable, optional
        Called like a panel. They return the `Readout`s under the plots, and the text for *Code*.
        A `Loop` has both already.
    adjust : callable, optional
        Takes the changes about to be made, then controls by name, and returns further changes.
    title : str
        Names the explorer where it is shown as text.
    layout : str or callable, optional
        Rows of letters, A for the first panel: "AB;AC" is one tall panel beside two.
        A function takes the panels on show and returns such rows.
    height : int
        Of the plots, in pixels.

    Attributes
    ----------
    design, values, controller
        What the model last returned, the controls' values, and the design's controller.

    Examples
    --------
    >>> def loop(gain):
    ...     return ctl.Loop("1/(s(s + 1))", gain)
    >>> explorer = ctl.Explorer(loop, {"gain": (0.1, 10, 0.5)}, [ctl.panels.step])
    >>> explorer.set(gain=1)
    >>> round(explorer.design.report.phase_margin, 1)
    51.8
    """

    def __init__(
        self,
        model: Callable[..., Any],
        controls: Mapping[str, Any],
        panels: Sequence[Panel],
        *,
        readouts: Callable[..., Sequence[Readout]] | None = None,
        code: Callable[..., str] | None = None,
        adjust: Callable[..., Changes] | None = None,
        title: str = "Explorer",
        layout: Layout = None,
        height: int = 370,
    ) -> None:
        self.title, self.layout, self.height = title, layout, height
        self.controls = {name: as_control(given) for name, given in controls.items()}
        for name, control in self.controls.items():
            self.controls[name] = replace(control, label=control.label or name.replace("_", " "))
        # These controls have no widgets until they are first shown, and then a row of their own.
        self.extras: Sequence[str] = ()
        self._model, self._panels = model, list(panels)
        self._readouts, self._code, self._adjust = readouts, code, adjust
        self._values = {name: control.initial() for name, control in self.controls.items()}
        self._start = dict(self._values)
        self._history: deque[dict[str, Any]] = deque(maxlen=_UNDO_DEPTH)
        self._last_change: tuple[object, float] = (None, 0.0)
        self._drawn: dict[int, Scene | Table] = {}
        self._ghosts: dict[tuple[int, str], list[Curve | Markers]] = {}
        self._console: Console | None = None
        self._watchers: list[Callable[[], None]] = []
        self._on_show = False
        # JupyterLab may deliver a drag on another thread while a cell is running.
        self._lock = threading.RLock()
        self._inputs = _named(model, self._values)
        self.design = model(**self._inputs)
        self._refresh()

    @property
    def values(self) -> Mapping[str, Any]:
        """The controls' present values; change them with `set`."""
        return MappingProxyType(self._values)

    @property
    def controller(self) -> Any:
        """The present controller, as a python-control transfer function."""
        if self._refusal:
            raise ValueError(f"These settings give no controller. {self._refusal}")
        if not hasattr(self.design, "controller"):
            raise AttributeError("This explorer has no controller. See its .values and .design.")
        return self.design.controller

    def set(self, **changes: Any) -> None:
        """Move controls from code, as in `explorer.set(gain=5)`."""
        self.apply(changes)

    def apply(self, changes: Changes, gesture: object = None) -> None:
        """Make changes; those that share a `gesture` are undone together."""
        unknown = [name for name in changes if name not in self.controls]
        if unknown:
            raise ValueError(
                f"There is no control {unknown[0]!r}. There are: {', '.join(self.controls)}."
            )
        with self._lock, _thread_pools().limit(limits=1):
            accepted = self._accepted(changes)
            if self._adjust:
                accepted |= self._accepted(self._call(self._adjust, accepted))
            source, now = gesture or tuple(changes), time.monotonic()
            paused = not gesture and now - self._last_change[1] > _UNDO_PAUSE
            if source != self._last_change[0] or paused:
                self._history.append(dict(self._values))
            self._last_change = (source, now)
            self._values |= accepted
            self._refresh()

    def _accepted(self, changes: Changes) -> dict[str, Any]:
        return {name: self.controls[name].accept(value) for name, value in changes.items()}

    def press(self, name: str) -> None:
        """Press the `Button` of this name."""
        control = self.controls.get(name)
        if not isinstance(control, Button):
            raise ValueError(f"There is no button {name!r}.")
        self.apply(self._call(control.action, self.design), gesture=object())

    def undo(self) -> None:
        """Go back to before the last change."""
        with self._lock:
            if self._history:
                self._values |= self._history.pop()
            self._last_change = (None, 0.0)
            self._refresh()

    def reset(self) -> None:
        """Return to the opening design and view, and drop the pinned curves."""
        with self._lock:
            self._history.append(dict(self._values))
            self._values |= self._start
            self._ghosts, self._last_change = {}, (None, 0.0)
            self._refresh(refit=True)

    def _jump(self, values: Changes) -> None:
        """Take values that belong together, with no `adjust` and nothing to undo."""
        with self._lock:
            self._values |= values
            self._refresh(refit=True)

    def pin(self, pinned: bool = True) -> None:
        """Keep the present curves as grey ghosts to compare with; `pin(False)` clears them."""
        with self._lock:
            drawn = self._drawn.items() if pinned else ()
            self._ghosts = {(k, s.title): _ghosts(s) for k, s in drawn if isinstance(s, Scene)}
            self._refresh()

    @property
    def pinned(self) -> bool:
        return bool(self._ghosts)

    def code(self) -> str:
        """The present design as Python to paste into a cell."""
        if self._code:
            return str(self._call(self._code, self.design))
        if isinstance(self.design, Loop):
            return loop_code(self.design)
        settings = {
            k: v for k, v in self._values.items() if not isinstance(self.controls[k], Button)
        }
        return "settings = {\n" + "".join(f"    {k!r}: {v!r},\n" for k, v in settings.items()) + "}"

    def figure(self, size: tuple[float, float] | None = None) -> Picture:
        """The present plots, settings and read-outs as a matplotlib figure; `size` in inches."""
        return paint(self.scenes, self._caption(), self.layout, size)

    def _call(self, function: Callable[..., Any], *first: Any) -> Any:
        return call(function, self._values, *first)

    def is_shown(self, name: str) -> bool:
        shown = self.controls[name].shown
        return shown is None or bool(self._call(shown))

    def _refresh(self, refit: bool = False) -> None:
        self._refusal = ""
        inputs = _named(self._model, self._values)
        try:
            if any(inputs[name] is not self._inputs[name] for name in inputs):
                self.design, self._inputs = self._model(**inputs), inputs
        except ValueError as error:
            self._refusal = str(error)
        self.problems = [self._refusal] if self._refusal else []
        drawn = {k: self._draw(k, panel) for k, panel in enumerate(self._panels)}
        self._drawn = {k: scene for k, scene in drawn.items() if scene}
        self.scenes = [self._with_ghosts(k, scene) for k, scene in self._drawn.items()]
        self.readouts = self._read() + [
            Readout("", text, False) for text in dict.fromkeys(self.problems)
        ]
        if self._console:
            self._console.refresh(refit)
        for watcher in self._watchers:
            watcher()

    def _draw(self, k: int, panel: Panel) -> Scene | Table | None:
        if not self._refusal:
            try:
                return self._call(panel, self.design)
            except ValueError as error:
                self.problems.append(str(error))
                if k not in self._drawn:
                    return Table("Nothing to draw", [], note=str(error))
        last = self._drawn.get(k)
        return last and replace(last, note="Out of date: see the message below.")

    def _with_ghosts(self, k: int, scene: Scene | Table) -> Scene | Table:
        ghosts = self._ghosts.get((k, scene.title))
        return (
            replace(scene, items=[*ghosts, *scene.items])
            if ghosts and isinstance(scene, Scene)
            else scene
        )

    def _read(self) -> list[Readout]:
        readouts = self._readouts or (loop_readouts if isinstance(self.design, Loop) else None)
        try:
            return list(self._call(readouts, self.design)) if readouts and not self._refusal else []
        except ValueError as error:
            self.problems.append(str(error))
            return []

    def _caption(self) -> list[str]:
        settings = [
            c.describe(self._values[name])
            for name, c in self.controls.items()
            if self.is_shown(name)
        ]
        figures = [str(readout) for readout in self.readouts if readout.label]
        # No-break spaces keep each entry on one line.
        lines = [
            " | ".join(t.replace(" ", "\u00a0") for t in texts if t)
            for texts in (settings, figures)
        ]
        return [line for line in lines if line] + [str(r) for r in self.readouts if not r.label]

    @property
    def widget(self) -> Any:
        """The explorer as an ipywidgets box, made on first use."""
        with self._lock:
            self._console = self._console or Console(self, self._lock)
            return self._console.widget

    def __repr__(self) -> str:
        lines = [f"{self.title} {likeness.INVITATION}", *self._caption()]
        return "\n".join(lines).replace("\u00a0", " ")

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if os.environ.get(STILL_VARIABLE):
            return {"image/png": self.figure().png(), "text/plain": repr(self)}
        bundle = dict(self.widget._repr_mimebundle_()) | {"text/plain": repr(self)}
        if likeness.is_wanted():
            if not self._on_show:
                self._on_show = True
                self._watchers.append(AtRest(self._leave_likeness))
            # Showing the explorer matters more than its picture in the saved notebook.
            with suppress(Exception):
                self._leave_likeness()
        return likeness.announced(bundle)

    def _leave_likeness(self) -> None:
        with self._lock:
            shown = self.scenes, self._caption(), self.layout, repr(self)
        likeness.leave(self.widget.model_id, *shown)


def _ghosts(scene: Scene) -> list[Curve | Markers]:
    ghosts: list[Curve | Markers] = []
    for item in scene.items:
        if (
            isinstance(item, Curve)
            and not style_named(item.style).scenery
            and item.style != "plant"
        ):
            ghosts.append(Curve(item.x, item.y, "ghost", "pinned", hover=item.hover))
        elif isinstance(item, Markers) and item.shape == "square":
            ghosts.append(Markers(item.x, item.y, item.shape, "ghost"))
    return ghosts
