"""A hand method's working: its steps, and how they are shown."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ctlteach.views.scene import Scene


@dataclass(frozen=True)
class Step:
    """One move with the pencil.

    `text` is Markdown with inline LaTeX, and `algebra` is LaTeX for display. `picture` gives the
    sketch so far; it is called only when the step is shown. `values` names the numbers stated.
    """

    text: str
    algebra: str = ""
    picture: Callable[[], Sequence[Scene]] | None = None
    values: Mapping[str, Any] = field(default_factory=dict)

    def markdown(self) -> str:
        return f"{self.text}\n\n$${self.algebra}$$" if self.algebra else self.text


@dataclass(frozen=True, repr=False)
class Working:
    """A problem worked from its statement to its answer."""

    title: str
    steps: Sequence[Step]

    def __repr__(self) -> str:
        numbered = (f"{k}. {step.markdown()}" for k, step in enumerate(self.steps, 1))
        return "\n\n".join([self.title, *numbered])

    def _repr_markdown_(self) -> str:
        return repr(self)
