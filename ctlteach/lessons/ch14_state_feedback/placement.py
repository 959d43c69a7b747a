"""Pole placement: drag the closed-loop poles anywhere, and see what they cost."""

from collections.abc import Sequence
from dataclasses import replace

import control
import numpy as np

from ctlteach.analysis.specs import Specs
from ctlteach.explorers.controls import Hidden, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.ch14_state_feedback.common import (
    effort_panel,
    figures,
    gains_code,
    output_panel,
)
from ctlteach.lessons.shared.state_feedback import StateFeedback, checked_model, place
from ctlteach.models.typeset import root_list
from ctlteach.views import plane
from ctlteach.views.scene import Handle, Readout, Scene

# A pair that is dragged onto the real axis must stay a pair.
_HAIR = 1e-9


def pole_placement_explorer(
    *,
    model: control.StateSpace | None = None,
    poles: Sequence[complex] = (-1 + 1.5j, -1 - 1.5j),
    specs: Specs | None = None,
) -> Explorer:
    """Drag the poles of a state model (by default a pendulum); `.design.K` is the gain.

    Of `specs`, the overshoot, rise time, settling time and effort are judged.
    """
    model = control.ss([[0, 1], [-1, 0]], [[0], [1]], [[1, 0]], 0) if model is None else model
    plant, limits = checked_model(model), specs or Specs()
    place(model.A, model.B, poles)  # Refuses a missing conjugate, which dragging would supply.
    fixed = [*plant.poles, *plant.zeros, *plane.region_corner(limits)]

    def design(poles: Sequence[complex], speed: float) -> StateFeedback:
        every = speed * np.array([*poles, *(p.conjugate() for p in poles if p.imag)])
        return StateFeedback.closing(model, place(model.A, model.B, every), plant)

    def s_plane(_: StateFeedback, poles: Sequence[complex], speed: float) -> Scene:
        def handle(k: int, side: int) -> Handle:
            def move(x: float, y: float) -> dict[str, tuple[complex, ...]]:
                moved = complex(x, max(abs(y), _HAIR) if poles[k].imag else 0) / speed
                return {"poles": (*poles[:k], moved, *poles[k + 1 :])}

            at = speed * poles[k]
            return Handle(at.real, side * at.imag, "closed-loop pole", move, "square", "loop")

        handles = [handle(k, s) for k, p in enumerate(poles) for s in ((1, -1) if p.imag else (1,))]
        placed = np.array([complex(h.x, h.y) for h in handles])
        scene = plane.plane("Poles", [*(1.3 * placed), *fixed])
        marks = [
            plane.roots(plant.poles, "cross", label="open loop"),
            plane.roots(plant.zeros, "ring"),
            plane.roots(placed, "square", "loop", "closed loop"),
        ]
        return replace(
            scene, items=[*plane.forbidden_region(limits), *scene.items, *marks, *handles]
        )

    def readouts(closed: StateFeedback) -> list[Readout]:
        return [*figures(closed, limits), Readout("Poles", root_list(closed.poles.round(4), 3))]

    controls = {
        "poles": Hidden(tuple(p for p in map(complex, poles) if p.imag >= 0)),
        "speed": Slider(0.25, 4, 1, log=True, label="Scale all", unit="×"),
    }
    return Explorer(
        design,
        controls,
        [s_plane, output_panel, effort_panel],
        readouts=readouts,
        code=gains_code,
        title="Pole-placement explorer",
    )
