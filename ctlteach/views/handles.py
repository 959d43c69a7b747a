"""Handles on a compensator's roots, wherever a panel chooses to put them."""

from collections.abc import Callable, Iterator, Sequence

from ctlteach.models.controllers import Grip, Section
from ctlteach.views.scene import Handle

# Given a root: where it is drawn, and the root that a point on the plot stands for.
Placement = Callable[[complex], Iterator[tuple[float, float, Callable[[float, float], complex]]]]


def section_handles(sections: Sequence[Section] | None, place: Placement) -> list[Handle]:
    """Handles that change the control named `sections`."""
    parts = tuple(sections or ())

    def handle(k: int, grip: Grip, x: float, y: float, read: Callable[..., complex]) -> Handle:
        title = parts[k].title
        return Handle(
            x,
            y,
            f"controller {title if title.startswith(grip.kind) else f'{title} {grip.kind}'}",
            lambda x, y: {"sections": (*parts[:k], grip.moved(read(x, y)), *parts[k + 1 :])},
            "ring" if grip.kind == "zero" else "cross",
            remove={"sections": parts[:k] + parts[k + 1 :]},
        )

    return [
        handle(k, grip, *placed)
        for k, section in enumerate(parts)
        for grip in section.grips()
        for placed in place(grip.at)
    ]
