"""A hand method's working: its steps, and how they are shown."""

import base64
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

from ctlteach.views.scene import Scene
from ctlteach.working.plain import plain

_EVERY_STEP = "<details><summary><em>Show every step at once</em></summary>"
_SUMMARY = '<details><summary style="cursor:pointer">{}</summary>'


@dataclass(frozen=True)
class Step:
    """One move with the pencil.

    `text` is Markdown with inline LaTeX, and `algebra` is LaTeX for display. `picture` gives the
    sketch so far; it is called only when the step is shown. `values` names the numbers stated.
    `title` says in a few plain words what the step finds, without giving it away.
    """

    text: str
    algebra: str = ""
    picture: Callable[[], Sequence[Scene]] | None = None
    values: Mapping[str, Any] = field(default_factory=dict)
    title: str = ""

    def markdown(self) -> str:
        return f"{self.text}\n\n$${self.algebra}$$" if self.algebra else self.text

    def illustrated(self) -> str:
        """The Markdown with the picture embedded, so that it needs neither kernel nor file."""
        return _unspaced(self.markdown()) + _image(self)


@dataclass(frozen=True, repr=False)
class Working:
    """A problem worked from its statement to its answer.

    A notebook shows the first step, and unfolds the others one at a time. `print` gives them all
    as text.
    """

    title: str
    steps: Sequence[Step]

    @property
    def values(self) -> dict[str, Any]:
        """Every number that the steps state, by name. A later step overrides an earlier one."""
        return {name: value for step in self.steps for name, value in step.values.items()}

    def __repr__(self) -> str:
        numbered = (
            f"{k}. {step.title + '. ' if step.title else ''}{plain(step.markdown())}"
            for k, step in enumerate(self.steps, 1)
        )
        return "\n\n".join([plain(self.title), *numbered])

    def _repr_markdown_(self) -> str:
        count = len(self.steps)
        heads = [
            f"<strong>Step {k} of {count}{escape(step.title and ': ' + step.title)}</strong>"
            for k, step in enumerate(self.steps, 1)
        ]
        images = [_image(step) for step in self.steps]
        bodies = [step.markdown() for step in self.steps]
        title = f"**{self.title}**".replace(r"\frac", r"\dfrac")
        if count < 2:
            return "\n\n".join([title, *map(str.__add__, bodies, images)])
        parts = [title, heads[0], bodies[0] + images[0]]
        for head, body, image in zip(heads[1:], bodies[1:], images[1:], strict=True):
            parts += [_SUMMARY.format(head), body + image]
        parts.append("</details>" * (count - 1))
        if count > 2:
            # No script can unfold the steps, so they are repeated, with only the last picture.
            last = max((k for k, image in enumerate(images) if image), default=0)
            parts.append(_EVERY_STEP)
            for k in range(1, count):
                parts += [heads[k], bodies[k] + (images[k] if k == last else "")]
            parts.append("</details>")
        return "\n\n".join(parts)


def unfolded(markdown: str) -> str:
    """A stored working with every step in view, as paper needs it."""
    start, end = _SUMMARY.split("{}")
    if start not in markdown:
        return _unspaced(markdown)
    once = _unspaced(markdown).partition(_EVERY_STEP)[0]
    return re.sub(f"{re.escape(start)}|{end}|</details>", "", once)


def _unspaced(markdown: str) -> str:
    """The converter to MathML would print the space between rows, not leave it."""
    return re.sub(r"\\\\\[\d+pt\]", r"\\\\", markdown)


def _image(step: Step) -> str:
    scenes = step.picture() if step.picture else ()
    if not scenes:
        return ""
    # Marking imports this module, and must not wait for matplotlib.
    from ctlteach.views.still import paint

    if len(scenes) == 2 and all(scene.x.log for scene in scenes):
        figure = paint(scenes, layout="A;B", size=(6.2, 4.6))
    elif len(scenes) == 1:
        figure = paint(scenes, size=(6.2, 3.8 if scenes[0].equal else 2.9))
    else:
        figure = paint(scenes)
    data = base64.b64encode(figure.png()).decode()
    image = f'<img alt="{escape(figure.description)}" src="data:image/png;base64,{data}">'
    return f'\n\n<p style="text-align:center">{image}</p>'
