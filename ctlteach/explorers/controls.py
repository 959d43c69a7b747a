"""The controls of an explorer. Each describes one named value and builds ordinary ipywidgets."""

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import ipywidgets as widgets

from ctlteach.explorers.parts import Send, button, make, number_box, on_value, row
from ctlteach.models.expression import MAX_LENGTH
from ctlteach.models.typeset import significant


class Built(NamedTuple):
    """A control's widget, and the function that makes it display a value.

    `follow` is for one that depends on other controls, and is given all their values.
    """

    widget: Any
    display: Send
    follow: Callable[[Mapping[str, Any]], None] | None = None


@dataclass
class Control:
    """`shown` takes any controls by name and says whether this one is needed at present."""

    _: KW_ONLY
    label: str = ""
    shown: Callable[..., bool] | None = None

    def initial(self) -> Any:
        return getattr(self, "value", None)

    def accept(self, value: Any) -> Any:
        """The value as it will be kept, or a ValueError saying why it cannot be."""
        return value

    def build(self, send: Send, design: Callable[[], Any]) -> Built | None:
        return None

    def describe(self, value: Any) -> str:
        """The setting, for the caption of a still picture."""
        return ""


@dataclass
class Hidden(Control):
    """A value with no widget: only handles and code change it."""

    value: Any = None


@dataclass
class Slider(Control):
    """An explorer's control for a number, slid or typed.

    Parameters
    ----------
    low, high, value : float
        Its ends, and where it starts: by default in the middle.
    log : bool
        Equal distances are equal ratios, as suits a gain.
    step : float, optional
        The distance between positions, in decades if `log`. An int keeps the value whole.
    open_ended : bool
        A value past an end moves the whole range, instead of stopping there.
    label, unit : str
        Written before and after it.

    Examples
    --------
    >>> ctl.Slider(0.1, 1000, log=True, label="Gain K").initial()
    10.0
    """

    low: float
    high: float
    value: float | None = None
    _: KW_ONLY
    log: bool = False
    step: float | None = None
    unit: str = ""
    open_ended: bool = False

    def __post_init__(self) -> None:
        if not -math.inf < self.low < self.high < math.inf or (self.log and self.low <= 0):
            raise ValueError(
                f"A slider cannot run from {self.low} to {self.high}. Give the lower end first, "
                "and keep a logarithmic one above zero."
            )

    def initial(self) -> float:
        middle = math.sqrt(self.low * self.high) if self.log else (self.low + self.high) / 2
        return self.accept(middle if self.value is None else self.value)

    def accept(self, value: Any) -> float:
        if not isinstance(value, numbers.Real) or not math.isfinite(value):
            raise ValueError(f"{self.label} must be a finite number, not {value!r}.")
        if self.open_ended:
            if self.log and float(value) <= 0:
                raise ValueError(f"{self.label} must be positive, not {value}.")
            return min(max(float(value), 1e-100 if self.log else -1e100), 1e100)
        kept = min(max(float(value), self.low), self.high)
        return round(kept) if isinstance(self.step, int) else kept

    def describe(self, value: Any) -> str:
        return f"{self.label} {value:.4g} {self.unit}".strip()

    def build(self, send: Send, design: Callable[[], Any]) -> Built:
        warp = math.log10 if self.log else float
        low, high = warp(self.low), warp(self.high)
        count = round((high - low) / self.step) if self.step else 200
        # The slider holds a position, not the value: a browser snaps values to its own steps, and
        # would send a typed or dragged 15.29 back as 15.1.
        slider = make(
            widgets.IntSlider,
            max=count,
            readout=False,
            description=self.label,
            layout={"flex": "1", "width": "auto"},
        )
        typed = number_box(send, tooltip=f"Type a value for {self.label}")
        unit = [make(widgets.Label, self.unit)] if self.unit else []

        def slid(position: int) -> None:
            place = low + (high - low) * position / count
            # Values that read well, yet fine enough to differ from one position to the next.
            digits = 3 if high - low > 1 else 5
            send(
                significant(10**place, digits)
                if self.log
                else round(place, 3 - math.floor(math.log10(high - low)))
            )

        def display(value: float) -> None:
            nonlocal low, high
            place, half = warp(value), (high - low) / 2
            if abs(place - low - half) > 1.01 * half:
                low, high = place - half, place + half
            slider.value = round(count * (place - low) / (high - low))
            typed.value = short(value)

        on_value(slider, slid)
        # In step with the type, so that the larger labels of a slide still leave room for a track.
        font = "var(--ctl-font-size, 12px)"
        layout = {"flex": f"1 1 calc(20 * {font})", "max_width": f"calc(38 * {font})"}
        return Built(make(widgets.HBox, [slider, typed, *unit], layout=layout), display)


@dataclass
class Choice(Control):
    """An explorer's menu of options.

    Parameters
    ----------
    options : list or dict
        The values, or a dictionary from each shown name to its value.
    value : optional
        The value to start with; by default the first.

    Examples
    --------
    >>> ctl.Choice({"negative": 1, "positive": -1}, label="Feedback").describe(-1)
    'Feedback: positive'
    """

    options: Sequence[Any] | Mapping[str, Any]
    value: Any = None

    def named(self) -> dict[str, Any]:
        options = self.options
        return dict(options) if isinstance(options, Mapping) else {str(o): o for o in options}

    def initial(self) -> Any:
        return next(iter(self.named().values())) if self.value is None else self.accept(self.value)

    def accept(self, value: Any) -> Any:
        if value not in self.named().values():
            raise ValueError(
                f"{self.label} must be one of {list(self.named().values())}, not {value!r}."
            )
        return value

    def describe(self, value: Any) -> str:
        return f"{self.label}: {next(name for name, v in self.named().items() if v == value)}"

    def build(self, send: Send, design: Callable[[], Any]) -> Built:
        menu = make(widgets.Dropdown, options=list(self.named().items()), description=self.label)
        return _plain(menu, send)


@dataclass
class Toggle(Control):
    """An explorer's tick box.

    Parameters
    ----------
    value : bool
        Whether it starts ticked.
    label : str
        Written beside it; by default the control's name.

    Examples
    --------
    >>> ctl.Toggle(True, label="Anti-windup").initial()
    True
    """

    value: bool = False

    def accept(self, value: Any) -> bool:
        return bool(value)

    def describe(self, value: Any) -> str:
        return self.label if value else ""

    def build(self, send: Send, design: Callable[[], Any]) -> Built:
        return _plain(make(widgets.Checkbox, description=self.label, indent=False), send)


@dataclass
class Toggles(Control):
    """Any of several options, as a tuple in the options' order."""

    options: Sequence[str]
    value: Sequence[str] = ()

    def initial(self) -> tuple[str, ...]:
        return self.accept(self.value)

    def accept(self, value: Any) -> tuple[str, ...]:
        chosen = {value} if isinstance(value, str) else set(value)
        if not chosen <= set(self.options):
            raise ValueError(f"{self.label}: choose from {list(self.options)}, not {value!r}.")
        return tuple(option for option in self.options if option in chosen)

    def build(self, send: Send, design: Callable[[], Any]) -> Built:
        buttons = [make(widgets.ToggleButton, description=option) for option in self.options]
        for switch in buttons:
            on_value(switch, lambda _: send([b.description for b in buttons if b.value]))

        def display(value: Sequence[str]) -> None:
            for switch in buttons:
                switch.value = switch.description in value

        return Built(row(make(widgets.Label, self.label), *buttons), display)


@dataclass
class Text(Control):
    """A line of text, taken when Enter is pressed."""

    value: str = ""
    width: int = 240

    def accept(self, value: Any) -> str:
        if not isinstance(value, str) or len(value) > MAX_LENGTH:
            raise ValueError(f"{self.label} must be text of at most {MAX_LENGTH} characters.")
        return value

    def describe(self, value: Any) -> str:
        return f"{self.label} {value}"

    def build(self, send: Send, design: Callable[[], Any]) -> Built:
        layout = {"flex": f"{self.width} 1 {self.width}px", "width": "auto"}
        return _plain(
            make(widgets.Text, description=self.label, continuous_update=False, layout=layout), send
        )


@dataclass
class Button(Control):
    """`action` takes the design and any controls by name, and returns new values for controls."""

    action: Callable[..., Mapping[str, Any]]

    def build(self, send: Send, design: Callable[[], Any]) -> Built:
        return Built(button(self.label, lambda: send(None)), lambda _: None)


def as_control(given: Any) -> Control:
    """Read the short forms: (low, high), (low, high, start), a list, a bool, or a fixed value.

    A positive range that spans a factor of 50 or more is logarithmic.
    """
    if isinstance(given, Control):
        return given
    if isinstance(given, bool):
        return Toggle(given)
    if isinstance(given, list | dict):
        return Choice(given)
    if isinstance(given, tuple) and len(given) in (2, 3):
        return Slider(*given, log=0 < 50 * given[0] <= given[1])
    return Hidden(given)


def short(value: float) -> float:
    return significant(value, 4)


def _plain(widget: Any, send: Send) -> Built:
    on_value(widget, send)
    return Built(widget, lambda value: setattr(widget, "value", value))
