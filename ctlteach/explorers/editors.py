"""Editors that show all of a compensator's sections, and all of a set of specifications."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, NamedTuple

import ipywidgets as widgets

from ctlteach.analysis.specs import KINDS, Specs
from ctlteach.explorers.controls import Built, Control, short
from ctlteach.explorers.parts import Send, button, make, number_box, on_value, row
from ctlteach.models.controllers import Section
from ctlteach.models.typeset import significant

MAX_SECTIONS = 12
_FONT = "var(--ctl-font-size, 12px)"


@dataclass
class Sections(Control):
    """A tuple of sections, of the `kinds` on offer. The design must be a `Loop`."""

    kinds: Sequence[type[Section]]
    value: Sequence[Section] = ()

    def initial(self) -> tuple[Section, ...]:
        return self.accept(self.value)

    def accept(self, value: Any) -> tuple[Section, ...]:
        sections = value() if callable(value) else value
        if not isinstance(sections, list | tuple) or not all(
            isinstance(s, Section) for s in sections
        ):
            raise ValueError("Give the sections as a list, such as [ctl.Lead(zero=2, pole=10)].")
        if len(sections) > MAX_SECTIONS:
            raise ValueError(f"A controller may have {MAX_SECTIONS} sections. Remove one first.")
        return tuple(sections)

    def describe(self, value: Any) -> str:
        return ", ".join(
            f"{s.title} ({', '.join(f'{x:.4g}' for x in vars(s).values())})".removesuffix(" ()")
            for s in value
        )

    def build(self, send: Send, design: Callable[[], Any]) -> Built:
        editor = _SectionEditor(self.kinds, send, design)
        return Built(editor.widget, editor.display)


class _Line(NamedTuple):
    """The widgets of one section."""

    boxes: list[Any]
    widget: Any


class _SectionEditor:
    def __init__(
        self, kinds: Sequence[type[Section]], send: Send, design: Callable[[], Any]
    ) -> None:
        self.send, self.design = send, design
        self.sections: tuple[Section, ...] = ()
        self.displaying = False
        # Kept by place and kind, so that a drag or an undo makes no new widgets.
        self.lines: dict[tuple[int, type[Section]], _Line] = {}
        self.adder = make(
            widgets.Dropdown,
            options=[("Add…", ""), *((k.title, k) for k in kinds)],
            tooltip="Add a section to the controller",
        )
        on_value(self.adder, self.add)
        self.widget = row(self.adder, grid_gap="0 10px")

    def add(self, kind: Any) -> None:
        if kind:
            self.send(lambda: (*self.sections, kind.near(significant(self._pace(), 2))))
            self.adder.index = 0

    def _pace(self) -> float:
        try:
            return float(self.design().pace)
        except (ValueError, AttributeError):  # An improper loop has no crossover to go by.
            return 1.0

    def edit(self, k: int, name: str, value: float) -> None:
        if not self.displaying:
            parts = self.sections
            # Built later, inside the explorer, so that a refused value becomes a message there.
            self.send(lambda: (*parts[:k], replace(parts[k], **{name: value}), *parts[k + 1 :]))

    def remove(self, k: int) -> None:
        self.send(self.sections[:k] + self.sections[k + 1 :])

    def _line(self, k: int, kind: type[Section]) -> _Line:
        if (k, kind) not in self.lines:
            boxes = [
                number_box(partial(self.edit, k, item.name), description=item.name)
                for item in fields(kind)
            ]
            title = make(widgets.Label, kind.title[0].upper() + kind.title[1:] + ":" * bool(boxes))
            remover = button("✕", partial(self.remove, k), f"Remove this {kind.title}")
            self.lines[k, kind] = _Line(boxes, row(title, *boxes, remover, grid_gap="0 4px"))
        return self.lines[k, kind]

    def display(self, sections: tuple[Section, ...]) -> None:
        self.sections, self.displaying = sections, True
        lines = [self._line(k, type(section)) for k, section in enumerate(sections)]
        for line, section in zip(lines, sections, strict=True):
            for box, value in zip(line.boxes, vars(section).values(), strict=True):
                box.value = short(value)
        self.widget.children = (self.adder, *(line.widget for line in lines))
        self.displaying = False


@dataclass
class SpecsEditor(Control):
    """A `Specs`, with a box for each limit: add one from the menu, or clear its box."""

    value: Specs = field(default_factory=Specs)
    kinds: Sequence[str] = tuple(name for name in KINDS if not name.endswith("attenuation"))

    def accept(self, value: Any) -> Specs:
        specs = value() if callable(value) else value
        if not isinstance(specs, Specs):
            raise ValueError("Give specifications as ctl.Specs(overshoot_pct=20, rise_time=0.5).")
        return specs

    def initial(self) -> Specs:
        return self.accept(self.value)

    def build(self, send: Send, design: Callable[[], Any]) -> Built:
        editor = _SpecsEditor(self.label, self.kinds, send)
        return Built(editor.widget, editor.display)


def _wording(name: str) -> str:
    kind = KINDS[name]
    if name.endswith("attenuation"):
        return f"{kind.label} (rad/s, limit)"
    return f"{kind.label}{f' ({kind.unit})' if kind.unit else ''} {kind.sense}"


class _SpecsEditor:
    def __init__(self, label: str, kinds: Sequence[str], send: Send) -> None:
        self.send, self.specs, self.displaying = send, Specs(), False
        self.boxes: dict[str, Any] = {}
        # The kind that was chosen from the menu and still waits for its limit.
        self.waiting = ""
        self.adder = make(
            widgets.Dropdown,
            options=[("Add…", ""), *((_wording(name), name) for name in kinds)],
            description=label,
            tooltip="Add a specification",
            layout={"max_width": "10em"},
        )
        on_value(self.adder, self.add)
        self.widget = row(self.adder, grid_gap="0 10px")

    def add(self, name: str) -> None:
        if name:
            self.waiting, self.adder.index = name, 0
            self.display(self.specs)

    def edit(self, name: str, text: str) -> None:
        if not self.displaying:
            self.send(lambda: replace(self.specs, **{name: _limit(text, name)}))

    def _box(self, name: str) -> Any:
        if name not in self.boxes:
            self.boxes[name] = make(
                widgets.Text,
                description=_wording(name),
                placeholder="type it",
                continuous_update=False,
                tooltip="Type a limit and press Enter, or clear it",
                layout={"width": f"calc({0.56 * len(_wording(name)) + 5:.1f} * {_FONT})"},
            )
            on_value(self.boxes[name], partial(self.edit, name))
        return self.boxes[name]

    def display(self, specs: Specs) -> None:
        self.specs, self.displaying = specs, True
        shown = specs.given()
        self.waiting = "" if self.waiting in shown else self.waiting
        shown |= {self.waiting: ()} if self.waiting else {}
        for name, limit in shown.items():
            parts = limit if isinstance(limit, tuple) else (limit,)
            self._box(name).value = ", ".join(f"{part:g}" for part in parts)
        self.widget.children = (self.adder, *map(self._box, shown))
        self.displaying = False


def _limit(text: str, name: str) -> Any:
    try:
        if name.endswith("attenuation") and text.strip():
            return tuple(map(float, text.split(",")))
        return float(text) if text.strip() else None
    except ValueError:
        raise ValueError(f"The limit {text!r} is not a number. Write it like 0.5.") from None
