"""One-line editors for a compensator's sections and for a set of specifications."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

import ipywidgets as widgets

from ctlteach.analysis.specs import KINDS, Specs
from ctlteach.explorers.controls import Built, Control, short
from ctlteach.explorers.parts import Send, button, make, number_box, on_value, row, set_visible
from ctlteach.models.controllers import Section
from ctlteach.models.typeset import significant

MAX_SECTIONS = 12
_MOST_FIELDS = 3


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


class _SectionEditor:
    def __init__(
        self, kinds: Sequence[type[Section]], send: Send, design: Callable[[], Any]
    ) -> None:
        self.send, self.design = send, design
        self.sections: tuple[Section, ...] = ()
        self.displaying = False
        self.adder = make(
            widgets.Dropdown,
            options=[("Add…", ""), *((k.title, k) for k in kinds)],
            tooltip="Add a section to the controller",
        )
        self.picker = make(widgets.Dropdown, tooltip="The section whose values are shown")
        self.boxes = [number_box(partial(self.edit, k)) for k in range(_MOST_FIELDS)]
        self.remover = button("✕", self.remove, "Remove this section")
        on_value(self.adder, self.add)
        on_value(self.picker, lambda _: None if self.displaying else self.display(self.sections))
        self.widget = row(self.adder, self.picker, *self.boxes, self.remover)

    def add(self, kind: Any) -> None:
        if kind:
            self.send(lambda: (*self.sections, kind.near(significant(self._pace(), 2))))
            self.adder.index = 0

    def _pace(self) -> float:
        try:
            return float(self.design().pace)
        except (ValueError, AttributeError):  # An improper loop has no crossover to go by.
            return 1.0

    def edit(self, index: int, value: float) -> None:
        if not self.displaying:
            k, parts = self.picker.index, self.sections
            name = fields(parts[k])[index].name
            # Built later, inside the explorer, so that a refused value becomes a message there.
            self.send(lambda: (*parts[:k], replace(parts[k], **{name: value}), *parts[k + 1 :]))

    def remove(self) -> None:
        if self.sections:
            self.send(self.sections[: self.picker.index] + self.sections[self.picker.index + 1 :])

    def display(self, sections: tuple[Section, ...]) -> None:
        changed = [k for k, s in enumerate(sections) if self.sections[k : k + 1] != (s,)]
        chosen = changed[0] if changed else min(self.picker.index or 0, len(sections) - 1)
        self.sections, self.displaying = sections, True
        self.picker.options = tuple(f"{k}: {s.title}" for k, s in enumerate(sections, start=1))
        values = list(vars(sections[chosen]).items()) if sections else []
        if sections:
            self.picker.index = chosen
        for k, box in enumerate(self.boxes):
            set_visible(box, k < len(values))
            if k < len(values):
                box.description, box.value = values[k][0], short(values[k][1])
        set_visible(self.picker, bool(sections))
        set_visible(self.remover, bool(sections))
        self.displaying = False


@dataclass
class SpecsEditor(Control):
    """A `Specs`: pick a kind, type its limit, or clear it."""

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
        names = [
            (
                f"{KINDS[k].label} {KINDS[k].sense}"
                + (f" ({KINDS[k].unit})" if KINDS[k].unit else ""),
                k,
            )
            for k in self.kinds
        ]
        picker = make(widgets.Dropdown, options=names, description=self.label)
        limit = make(
            widgets.Text,
            placeholder="none",
            continuous_update=False,
            layout={"width": "5em"},
            tooltip="Type a limit, or clear it",
        )
        current, displaying = self.value, False

        def typed(text: str) -> Specs:
            try:
                value: Any = float(text) if text.strip() else None
            except ValueError:
                raise ValueError(
                    f"The limit {text!r} is not a number. Write it like 0.5."
                ) from None
            return replace(current, **{picker.value: value})

        def display(specs: Specs) -> None:
            nonlocal current, displaying
            current, displaying = specs, True
            value = getattr(specs, picker.value)
            limit.value = "" if value is None else f"{value:g}"
            displaying = False

        on_value(picker, lambda _: display(current))
        on_value(limit, lambda text: None if displaying else send(lambda: typed(text)))
        return Built(row(picker, limit), display)
