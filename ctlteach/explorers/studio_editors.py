"""The controls that only the studio has: its menu, the parameters, and the kept designs."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import ipywidgets as widgets

from ctlteach.explorers.controls import Built, Control, Slider, Text, Toggles
from ctlteach.explorers.parts import Send, button, make, on_value, row
from ctlteach.models.parameters import Parameter


@dataclass
class More(Toggles):
    """One menu that opens and closes the things named in `titles`, with a tick by those open."""

    titles: Mapping[str, str] = field(default_factory=dict)

    def build(self, send: Send, design: Callable[[], Any]) -> Built:
        tooltip = "Open or close a further part of the studio"
        menu = make(widgets.Dropdown, tooltip=tooltip, layout={"max_width": "5.6em"})
        menu.add_class("ctl-more")
        opened: set[str] = set()

        def chosen(name: str) -> None:
            if name:
                menu.index = 0
                send(opened ^ {name})

        def display(value: tuple[str, ...]) -> None:
            opened.clear()
            opened.update(value)
            ticked = [("✓ " * (name in opened) + self.titles[name], name) for name in self.options]
            menu.options, menu.index = [("More…", ""), *ticked], 0

        on_value(menu, chosen)
        return Built(menu, display)


@dataclass
class Among(Control):
    """A menu whose options, from shown name to value, depend on the other controls' values."""

    options: Callable[[Mapping[str, Any]], Mapping[str, str]]
    value: str

    def describe(self, value: Any) -> str:
        return f"{self.label}: {value.replace('_', ' ')}" if value else ""

    def build(self, send: Send, design: Callable[[], Any]) -> Built:
        menu, shown = make(widgets.Dropdown, description=self.label), [self.value]

        def display(value: str) -> None:
            shown[0] = value
            if value in dict(menu.options).values():
                menu.value = value

        def follow(values: Mapping[str, Any]) -> None:
            if (options := tuple(self.options(values).items())) != menu.options:
                menu.options = options
                display(shown[0])

        on_value(menu, send)
        return Built(menu, display, follow)


@dataclass
class BlockText(Text):
    """From code it may be set to a system or a list of factors, which the studio turns to text."""

    def accept(self, value: Any) -> Any:
        return super().accept(value) if isinstance(value, str) else value


@dataclass
class OptionalSlider(Slider):
    """A positive number, or 0 for none at all."""

    def accept(self, value: Any) -> float:
        is_none = value is None or (isinstance(value, numbers.Real) and value == 0)
        return 0.0 if is_none else super().accept(value)

    def build(self, send: Send, design: Callable[[], Any]) -> Built:
        made = super().build(send, design)
        return made._replace(display=lambda value: made.display(value) if value else None)


class _Symbol(NamedTuple):
    """The widgets of one parameter."""

    slider: Built
    ends: Any
    widget: Any


@dataclass
class Parameters(Control):
    """A slider for each symbol, and a box for its range. The value maps names to `Parameter`s."""

    value: Mapping[str, Any]

    def accept(self, value: Any) -> dict[str, Any]:
        given = value() if callable(value) else value
        if not isinstance(given, Mapping):
            raise ValueError('Give parameters as a dictionary, such as {"m": 2, "b": (0.5, 1.5)}.')
        return {name: _restored(one) for name, one in given.items()}

    def describe(self, value: Any) -> str:
        return ", ".join(
            f"{name} {p.nominal:.4g}" + f" ({p.low:.4g} to {p.high:.4g})" * p.varies
            for name, p in value.items()
        )

    def build(self, send: Send, design: Callable[[], Any]) -> Built:
        editor = _ParameterEditor(send)
        return Built(editor.widget, editor.display)


def _restored(given: Any) -> Any:
    """Saved settings hold a parameter as a plain tuple. The studio reads any other form."""
    match given:
        case (float(low), float(high), float(nominal)) if (
            -math.inf < low <= nominal <= high < math.inf
        ):
            return Parameter(low, high, nominal)
    return given


def moved(parameter: Parameter, value: float) -> Parameter:
    """With this nominal value. A range stretches to hold it."""
    if not parameter.varies:
        return Parameter(value, value, value)
    return Parameter(min(parameter.low, value), max(parameter.high, value), value)


def _ranged(parameter: Parameter, text: str) -> Parameter:
    nominal = parameter.nominal
    try:
        if "%" in text:
            share = float(text.strip(" ±+%")) / 100
            ends = [nominal * (1 - share), nominal * (1 + share)]
        else:
            ends = [float(part) for part in text.replace("to", ",").split(",") if part.strip()]
        low, high = sorted(ends or [nominal] * 2)
        if not math.isfinite(high - low):
            raise ValueError
    except ValueError:
        raise ValueError(f"{text!r} is not a range. Write it like 1 to 3, or 20 %.") from None
    return Parameter(low, high, min(max(nominal, low), high))


def _slider(name: str, parameter: Parameter) -> Slider:
    low, high, nominal = parameter
    if parameter.varies:
        return Slider(low, high, log=0 < 50 * low <= high, label=name)
    if nominal > 0:
        return Slider(nominal / 10, nominal * 10, log=True, label=name)
    return Slider(3 * nominal - (not nominal), -nominal or 1, label=name)


class _ParameterEditor:
    def __init__(self, send: Send) -> None:
        self.send, self.displaying = send, False
        self.parameters: dict[str, Parameter] = {}
        self.lines: dict[tuple[Any, ...], _Symbol] = {}
        self.widget = row(grid_gap="0 14px", flex="1 1 30em")

    def edit(self, name: str, change: Callable[[Parameter, Any], Parameter], given: Any) -> None:
        if not self.displaying:
            self.send(lambda: self.parameters | {name: change(self.parameters[name], given)})

    def _line(self, name: str, parameter: Parameter) -> _Symbol:
        key = (name, *parameter[:2]) if parameter.varies else (name, parameter.nominal > 0)
        # A slider that runs through zero keeps its place, or it would vanish in mid-drag.
        key = (name, False) if len(key) == 2 and (name, False) in self.lines else key
        if key not in self.lines:
            slider = _slider(name, parameter).build(partial(self.edit, name, moved), lambda: None)
            ends = make(
                widgets.Text,
                placeholder="range",
                continuous_update=False,
                tooltip=f"Type a range for {name}, such as 1 to 3 or 20 %, or clear it",
                layout={"width": "calc(7.5 * var(--ctl-font-size, 12px))", "flex": "none"},
            )
            on_value(ends, partial(self.edit, name, _ranged))
            layout = {"flex": "1 1 27em", "max_width": "36em"}
            line = make(widgets.HBox, [slider.widget, ends], layout=layout)
            self.lines[key] = _Symbol(slider, ends, line)
        return self.lines[key]

    def display(self, parameters: dict[str, Parameter]) -> None:
        self.parameters, self.displaying = parameters, True
        lines = [self._line(name, parameter) for name, parameter in parameters.items()]
        for line, p in zip(lines, parameters.values(), strict=True):
            line.slider.display(p.nominal)
            line.ends.value = f"{p.low:.4g} to {p.high:.4g}" if p.varies else ""
        self.widget.children = [line.widget for line in lines]
        self.displaying = False


@dataclass
class Keeper(Control):
    """A box to name the present design, and a button for each that is kept.

    It holds nothing itself. It sends ("keep" | "recall" | "drop", name), for the studio to act on.
    """

    def build(self, send: Send, design: Callable[[], Any]) -> Built:
        name = make(widgets.Text, placeholder="name this design", layout={"width": "10em"})
        chips: dict[str, Any] = {}

        def keep() -> None:
            text, name.value = name.value, ""
            send(("keep", text))

        def follow(values: Mapping[str, Any]) -> None:
            for title in values["kept"].keys() - chips.keys():
                recall = button(title, partial(send, ("recall", title)), "Go back to this design")
                drop = button("✕", partial(send, ("drop", title)), f"Forget {title}")
                chips[title] = row(recall, drop)
            widget.children = (*widget.children[:2], *(chips[title] for title in values["kept"]))

        widget = row(name, button("Keep", keep, "Keep this design to compare"), grid_gap="0 6px")
        return Built(widget, lambda _: None, follow)
