"""The linear quadratic regulator: one weight moves every pole along the symmetric root locus."""

from dataclasses import replace

import control
import numpy as np

from ctlteach.analysis.branches import trace
from ctlteach.analysis.loop import loop_report
from ctlteach.analysis.specs import Specs
from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.ch14_state_feedback.common import (
    effort_panel,
    figures,
    gains_code,
    output_panel,
)
from ctlteach.lessons.ch14_state_feedback.tape_drive import tape_drive
from ctlteach.lessons.shared.state_feedback import (
    StateFeedback,
    checked_model,
    reference_gains,
    symmetric_loop,
)
from ctlteach.models.systems import as_transfer
from ctlteach.models.typeset import number
from ctlteach.views import plane
from ctlteach.views.scene import Axis, Curve, Handle, Item, Markers, Readout, Scene, joined

# The slider runs this factor either side of the opening weight.
_RANGE = 100


def lqr_weight_explorer(
    *, model: control.StateSpace | None = None, rho: float = 1, specs: Specs | None = None
) -> Explorer:
    """Minimise the integral of rho y^2 + u^2 for a state model (by default the tape drive).

    Of `specs`, the overshoot, rise time, settling time and effort are judged.
    """
    model = tape_drive() if model is None else model
    plant, A, B, C = checked_model(model), model.A, model.B, model.C
    if plant.relative_degree < 1:
        raise ValueError("This explorer needs a model with D = 0.")
    slider = Slider(rho / _RANGE, rho * _RANGE, rho, log=True, label="Weight ρ")
    mirrored = as_transfer(symmetric_loop(plant))
    branches, start = trace(mirrored), reference_gains(model, 0 * B).Nx
    locus = joined(list(branches.points.T))

    def design(rho: float) -> StateFeedback:
        try:
            K = control.lqr(A, B, rho * C.T @ C, 1, method="scipy")[0]
        except np.linalg.LinAlgError:
            raise ValueError(
                "No gain is optimal: the input or the output misses a mode that does not decay."
            ) from None
        return StateFeedback.closing(model, K, plant)

    def costs(closed: StateFeedback) -> tuple[float, float]:
        """The integrals of u^2 and y^2 during a step, each measured from its final value."""
        spread = control.lyap(A - B @ closed.K, np.outer(start, start), method="scipy")
        return (closed.K @ spread @ closed.K.T).item(), (C @ spread @ C.T).item()

    frontier = np.array([costs(design(r)) for r in np.geomspace(slider.low, slider.high, 41)]).T

    def locus_panel(closed: StateFeedback) -> Scene:
        def move(x: float, y: float) -> dict[str, float]:
            return {"rho": min(branches.nearest_gain(mirrored, complex(x, y)), slider.high)}

        scene = plane.plane(
            "Symmetric root locus", [*closed.poles, *-closed.poles, *mirrored.poles]
        )
        items: list[Item] = [
            Curve(locus.real, locus.imag, "loop"),
            plane.roots(mirrored.poles, "cross"),
            plane.roots(mirrored.zeros, "ring"),
            plane.roots(closed.poles, "square", "loop"),
        ]
        handles = [
            Handle(p.real, p.imag, "closed-loop pole", move, "square", "loop") for p in closed.poles
        ]
        return replace(scene, items=[*scene.items, *items, *handles])

    def trade_off(closed: StateFeedback) -> Scene:
        effort, error = costs(closed)
        x, y = (
            Axis.fitting("∫u² dt", "", frontier[0], 0),
            Axis.fitting("∫e² dt", "", frontier[1], 0),
        )
        items: list[Item] = [
            Curve(frontier[0], frontier[1], "comparison"),
            Markers([effort], [error], "square", "loop"),
        ]
        return Scene("Error against effort", x, y, items)

    def readouts(closed: StateFeedback) -> list[Readout]:
        margin = number(loop_report(closed.loop_gain).phase_margin, "°", 3)
        return [*figures(closed, specs or Specs()), Readout("Phase margin", margin)]

    return Explorer(
        design,
        {"rho": slider},
        [locus_panel, output_panel, trade_off, effort_panel],
        readouts=readouts,
        code=gains_code,
        title="LQR explorer",
        layout="AAABBBB;AAADDCC",
        height=400,
    )
