"""`lqr_pid` against reference values, a Riccati solver and the return-difference inequality."""

import dataclasses
import itertools
import math

import control
import numpy as np
import pytest
from scipy.linalg import solve_continuous_are

import ctlteach as ctl

LEVITATOR = (-22.878470485693, 0, -3270.0)
# (K, a1, a0), (zeta, wn, m, R), (ki, kp, kd), the diagonal of Q, the upper triangle of P, poles
CASES = {
    "as stated": (
        (7, 0, 3.24), (0.8, 1.4, 9, 1), (2.8224, 3.04274, 1.76), (7.96594, 2.14015, 2.22824),
        (9.89421, 4.96742, 0.4032, 5.76666, 0.434678, 0.251429), (-10.08, -1.12 + 0.84j),
    ),
    "as published": (
        (7, 0, 3.24), (0.8, 4, 9, 1), (65.8286, 28.1543, 5.02857), (4333.4, 156.679, 17.2424),
        (1883.83, 331.024, 9.40408, 134.499, 4.02204, 0.718367), (-28.8, -3.2 + 2.4j),
    ),
    "damped": (
        (2, 1.5, 4), (0.9, 3, 5, 0.5), (60.75, 38.95, 8.7), (1845.28, 262.364, 24.895),
        (1243.86, 287.044, 15.1875, 177.551, 9.7375, 2.175), (-13.5, -2.7 + 1.30767j),
    ),
    "indefinite": (
        LEVITATOR, (0.8, 4, 9, 1), (-20.1412, -151.685, -1.53856), (405.668, -20414.1, -10.8929),
        (176.353, 30.9885, 0.880356, 12.5911, 6.63003, 0.0672494), (-28.8, -3.2 + 2.4j),
    ),
    "design A": (
        LEVITATOR, (1, 60, 0.1, 1), (-944.119, -331.753, -5.50736), (891361, 4826.48, 1.3297),
        (178272, 5199.6, 41.2667, 998.654, 14.5007, 0.240722), (-6, -60),
    ),
    "design B": (
        LEVITATOR, (0.8, 40, 3, 1), (-6713.74, -481.413, -6.99347), (45074200, 238.117, 6.82429),
        (2272490, 46952.3, 293.452, 2073.73, 21.0422, 0.305679), (-96, -32 + 24j),
    ),
}  # fmt: skip
PLANTS = [LEVITATOR, (2, 1.5, 4), (5, -3, 2), (1, 0, 0), (-0.3, 0.1, 400), (4, 30, 0)]
PATTERNS = list(itertools.product([0.3, 0.6, 0.8, 1.5], [0.1, 1, 6]))


def tuned(plant, zeta, wn, m, R=1):
    K, a1, a0 = plant
    return ctl.lqr_pid(ctl.system([K], [1, a1, a0]), zeta=zeta, wn=wn, m=m, R=R)


@pytest.mark.parametrize("name", CASES)
def test_reference_values(name):
    plant, settings, gains, weights, riccati, (real, pair) = CASES[name]
    found = tuned(plant, *settings)
    assert (found.ki, found.kp, found.kd) == pytest.approx(gains, rel=1e-5)
    np.testing.assert_allclose(found.Q, np.diag(weights), rtol=1e-5)
    np.testing.assert_allclose(found.P[np.triu_indices(3)], riccati, rtol=1e-5)
    assert found.optimal is (name != "indefinite")
    assert np.sort(found.poles) == pytest.approx(np.sort([real, pair, np.conj(pair)]), rel=1e-5)


@pytest.mark.parametrize("plant", PLANTS)
def test_a_riccati_solver_returns_the_gains_whenever_they_are_optimal(plant):
    K, a1, a0 = plant
    A, B = np.array([[0, 1, 0], [0, 0, 1], [0, -a0, -a1]]), np.array([[0], [0], [-K]])
    designs = [tuned(plant, z, wn, m, 0.3) for z, m in PATTERNS for wn in (3, 25, 70)]
    optimal = [found for found in designs if found.optimal]
    assert 0 < len(optimal) < len(designs)
    for found in optimal:
        P = solve_continuous_are(A, B, found.Q, [[found.R]])
        np.testing.assert_allclose(found.P, P, rtol=1e-5)
        assert -(B.T @ P)[0] / found.R == pytest.approx([found.ki, found.kp, found.kd], rel=1e-5)
        assert ctl.Loop(ctl.system([K], [1, a1, a0]), found.controller).report.ms < 1 + 1e-6


@pytest.mark.parametrize("plant", PLANTS)
def test_the_range_of_wn_is_where_the_weights_are_not_negative(plant):
    for (zeta, m), wn in itertools.product(PATTERNS, np.geomspace(0.11, 900, 25)):
        found = tuned(plant, zeta, wn, m)
        low, high = found.optimal_wn or (math.inf, 0)
        assert found.optimal == (low <= wn <= high), (zeta, m, wn)


@pytest.mark.parametrize(
    "zeta, m, least", [(0.8, 9, 24.4278), (0.8, 3, 39.8843), (1, 0.1, 57.0415)]
)
def test_the_slowest_optimal_levitator(zeta, m, least):
    slow = tuned(LEVITATOR, zeta, 4, m)
    assert slow.optimal_wn == pytest.approx((least, math.inf), rel=1e-5)
    assert f"indefinite; Q ≥ 0 needs wn ≥ {least:.4g} rad/s" in repr(slow)
    assert tuned(LEVITATOR, zeta, slow.optimal_wn[0], m).optimal


def test_any_form_of_the_plant_will_do():
    forms = ["4/(2s^2 + 3s + 8)", control.ss(control.tf(2, [1, 1.5, 4]))]
    assert [ctl.lqr_pid(G, zeta=0.9, wn=3, m=5).kp for G in forms] == pytest.approx([38.95] * 2)


def test_the_report_cannot_be_changed():
    found = tuned(LEVITATOR, 0.8, 40, 3)
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.kp = 0
    with pytest.raises(ValueError, match="read-only"):
        found.Q[0, 0] = 0


@pytest.mark.parametrize(
    "plant, fault",
    [
        ("1/(s + 1)", "has order 1"),
        ("1/(s + 1)^3", "has order 3"),
        ("(s + 2)/(s^2 + 1)", "has a zero"),
        ("exp(-s)/(s^2 + 1)", "has dead time"),
        (0, "is zero"),
        (control.tf(1, [1, 0, 0.5], 0.1), "is sampled"),
    ],
)
def test_other_plants_are_refused(plant, fault):
    with pytest.raises(ValueError, match=fault):
        ctl.lqr_pid(plant, zeta=1, wn=1, m=1)


@pytest.mark.parametrize("name", ["zeta", "wn", "m", "R"])
@pytest.mark.parametrize("value", [0, -1, math.nan, math.inf, "2", None, 1j])
def test_settings_must_be_positive_numbers(name, value):
    with pytest.raises(ValueError, match=f"of {name} must be positive"):
        ctl.lqr_pid("1/s^2", **{"zeta": 1, "wn": 1, "m": 1, name: value})
