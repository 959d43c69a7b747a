"""The satellite case study: reference values, and the claims that no cell prints."""

import control
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.lessons.case_flexible_satellite.pointing import (
    ESTIMATOR_POLES,
    Pointing,
    boom,
    worst_case,
)
from ctlteach.lessons.shared.aerospace import flexible_satellite
from ctlteach.lessons.shared.estimators import compensator, full_estimator
from ctlteach.lessons.shared.state_feedback import place, reference_gains

SOFT, STIFF = flexible_satellite(), flexible_satellite(4 / 11, 0.08 / 11)
ROUNDED = "0.036(s + 25)/(s^2 (s^2 + 0.04s + 1))"
NOTCHED = "0.25(2s + 1)((s/0.9)^2 + 1)/(s/25 + 1)^2"


@pytest.mark.parametrize(
    ("plant", "law", "crossover", "overshoot", "settling"),
    [
        (ROUNDED, "0.001(30s + 1)", (0.0365783, 47.6574), 34.378, 356.859),
        (ROUNDED, NOTCHED, (0.547682, 44.5584), 38.2226, 33.0403),
        ("(s/50 + 1)/(s^2 (s^2/4 + 0.02s + 1))", NOTCHED, (0.509219, 43.1492), 37.39, 27.5322),
        (flexible_satellite(sensor="body"), "0.25(2s + 1)", (0.573541, 49.0183), 31.5677, 38.986),
    ],
)
def test_the_classical_designs(plant, law, crossover, overshoot, settling):
    loop = ctl.Loop(plant, law)
    assert loop.report.gain_crossovers[0] == pytest.approx(crossover, rel=1e-5)
    step = loop.step()
    assert (step.overshoot_pct, step.settling_time) == pytest.approx((overshoot, settling), 1e-3)


def test_the_rigid_design_suits_only_a_rigid_body():
    assert ctl.Loop(ROUNDED, "0.25(2s + 1)").report.closed_loop_rhp == 2
    wc, margin = ctl.Loop("1/(1.1s^2)", "0.25(2s + 1)").report.gain_crossovers[0]
    assert 0.5 < wc < 0.6 and 45 < margin < 55


def test_the_state_space_gains():
    K = place(SOFT.A, SOFT.B, [-0.45 + 0.34j, -0.45 - 0.34j, -0.15 + 1.05j, -0.15 - 1.05j])
    L = place(SOFT.A.T, SOFT.C.T, ESTIMATOR_POLES)
    assert K[0] == pytest.approx([-0.275574, 0.0415481, 0.66883, 1.1604], rel=1e-5)
    assert L[0] == pytest.approx([22.0004, 242.053, 1512.84, 5485.98], rel=1e-5)
    D = ctl.system(compensator(full_estimator(SOFT, L), K))
    assert D.num[0][0][0] == pytest.approx(7381.76, rel=1e-5)


def test_a_flight_is_the_plant_joined_to_an_estimator_that_knows_the_reference():
    A, B, C = SOFT.A, SOFT.B, SOFT.C
    K = control.lqr(SOFT, 0.1621 * C.T @ C, 1, method="scipy")[0]
    assert K[0] == pytest.approx([-0.278798, 0.0546395, 0.681414, 1.16549], rel=1e-4)
    L, t = place(A.T, C.T, ESTIMATOR_POLES).T, np.linspace(0, 30, 61)
    both = np.block([[STIFF.A, -B @ K], [L @ C, A - B @ K - L @ C]])
    told = control.ss(both, np.vstack([B, B]) * reference_gains(SOFT, K).Nbar, np.eye(1, 8), 0)
    flown = Pointing(0.1621, 1).flown(boom(2)).output(t)[0]
    assert flown == pytest.approx(control.step_response(told, t).outputs, abs=1e-6)


def test_the_notch_task():
    assert not ctl.Loop(ROUNDED, NOTCHED.replace("0.9", "1.1")).report.stable
    step = ctl.Loop(ROUNDED, NOTCHED.replace("0.25(2s", "0.04(10s")).step()
    assert step.overshoot_pct < 20 and step.settling_time > 33


def test_the_state_space_task():
    def met(design):
        outcomes = worst_case(design, [design.flown(boom(w)) for w in (1, 2)], 20, 6000)
        return all(outcome.met for outcome in outcomes)

    assert met(Pointing(0.35, 1.85))
    assert not met(Pointing(0.1621, 1)) and not met(Pointing(0.4, 2))
    for rho in (0.28, 0.5):
        assert [Pointing(rho, 1).flown(boom(w)).loop.report.stable for w in (1, 2)] == [True, False]


def test_a_design_out_of_range_is_refused():
    with pytest.raises(ValueError, match="Keep the weight"):
        Pointing(0, 1)
