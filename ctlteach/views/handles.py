"""Handles on a compensator's roots, wherever a panel chooses to put them."""

import math
from collections.abc import Callable, Iterator, Sequence

from ctlteach.analysis.frequency import from_axis
from ctlteach.design.sampled_loop import to_s, to_z
from ctlteach.models.controllers import Grip, Section
from ctlteach.views.scene import Handle

# Where a root is drawn, and the root that a point on the plot stands for.
Places = Iterator[tuple[float, float, Callable[[float, float], complex]]]
Placement = Callable[[Grip], Places]
# A root dragged this near to z = 0, or this far past z = 1, lands there.
_CATCH = 0.025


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
        for placed in place(grip)
    ]


def in_plane(grip: Grip, dt: float) -> Places:
    """A root and its conjugate, in the s-plane or the z-plane."""
    at = to_z(grip.at, dt) if dt else grip.at

    def read(x: float, y: float) -> complex:
        if not dt:
            return complex(x, y)
        leaves_axis = grip.moved(-1 + 1j) != grip.moved(-1 + 0j)
        z = complex(x, y if leaves_axis else 0)
        # Only a drag from elsewhere is caught, so that the arrow keys can leave again.
        if abs(z) < _CATCH < abs(at):
            z = 0j
        elif not z.imag and at.real < 1 < z.real < 1 + _CATCH:
            z = 1 + 0j
        # A lead's roots stay inside the circle. Past -1 they would come back in at +1.
        if z.real < -0.99 and not leaves_axis and grip.moved(1 + 0j) == grip.moved(2 + 0j):
            z = -0.99 + 0j
        return to_s(z, dt)

    yield at.real, at.imag, read
    if at.imag:
        yield at.real, -at.imag, read


def break_frequency(root: complex, dt: float) -> float:
    """Where a section's root bends the frequency response. Sampling bends the axis too."""
    return from_axis(abs(root) * (dt / 2 or 1), dt)


def breaking_at(root: complex, w: float, dt: float) -> complex:
    """The root with the same damping and this `break_frequency`."""
    size = 2 / dt * math.tan(min(w * dt / 2, 1.565)) if dt else w
    return root * size / abs(root)
