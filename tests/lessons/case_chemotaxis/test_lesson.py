"""The numbers and claims in the prose of the chemotaxis case study that no cell prints."""

import numpy as np
import pytest

from ctlteach.lessons.case_chemotaxis.explorer import chemotaxis_explorer


@pytest.mark.parametrize("enzymes", [0.7, 1, 1.3, 2])
def test_only_feedback_adapts_whatever_the_enzymes(enzymes):
    explorer = chemotaxis_explorer()
    explorer.set(enzymes=enzymes)
    assert explorer.design.activity[-1] == pytest.approx(-0.5 * (1 - enzymes), abs=1e-4)
    assert explorer.readouts[1].ok == (enzymes == 1)
    explorer.set(scheme="feedback")
    cell = explorer.design
    assert cell.activity[[0, -1]] == pytest.approx([-0.5, 0], abs=1e-4)
    assert (cell.methylation[-1], cell.pole) == pytest.approx((1, -enzymes), abs=1e-4)
    assert explorer.readouts[1].ok


def test_the_recovery_takes_4_6_seconds():
    explorer = chemotaxis_explorer(scheme="feedback")
    explorer.set(enzymes=1)
    t = np.linspace(0, 15, len(explorer.design.activity))
    assert np.interp(-0.005, explorer.design.activity, t) == pytest.approx(4.6, abs=0.01)


def test_a_leak_leaves_a_share_of_a_step_and_drifts_on_a_ramp():
    explorer = chemotaxis_explorer(scheme="feedback")
    explorer.set(enzymes=1, stimulus="ramp")
    assert explorer.design.activity[-1] == pytest.approx(-0.1, abs=1e-4)
    explorer.set(leak=0.25)
    assert explorer.design.activity[-1] < -0.3
    explorer.set(stimulus="step")
    cell = explorer.design
    assert (cell.left, 100 * cell.activity[-1] / cell.activity[0]) == pytest.approx((20, 20), 1e-4)
