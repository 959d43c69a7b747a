"""The PGD controller in its slider form and its original form."""

import cmath
import itertools
import math

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.design.pgd import biquad, lead_through, needed, split_for_dc_gain
from ctlteach.lessons.lab_pgd_controller.pgd_equations import (
    FiveEquations,
    character,
    integrator_block,
    pid_gains,
    with_dc_gain,
)

ROOTS = [
    [3219.14, 348601, 8039590, 10740.5, 28277200],
    [-63.7936, 348601, -405692000, 10740.5, 28277200],
    [3031.69, 634007, 31662600, -10740.5, 28277200],
    [-251.241, 634007, -382069000, -10740.5, 28277200],
]
POINT = {"gain": 14.66, "phase": 155, "w": 355}


def near(values):
    return pytest.approx(values, rel=1e-5)


def five(sys):
    return [*sys.num[0][0], *sys.den[0][0][1:]]


def polar(sys, w):
    return abs(sys(1j * w)), np.angle(sys(1j * w), deg=True)


@pytest.mark.parametrize(
    ("order", "coefficients", "corners"),
    [
        (
            (14.66, 155, 355, 1, 1, 0.5),
            [1222.26, 95040.2, 1847530, 6482.96, 10507200],
            (38.8788, 3241.48, 6951.22),
        ),
        (
            (14.66, 155, 355, 1.083, 1.01, 0.31),
            [3189.89, 344680, 7938500, 10691.8, 28015400],
            (49.8863, 5292.96, 11257.3),
        ),
        (
            (2, -60, 10, 0.7, 1.5, 0.4),
            [1.15499, 29.3052, 379.365, 18.752, 39.071],
            (18.1234, 6.25068, 0.118953),
        ),
    ],
)
def test_the_slider_form(order, coefficients, corners):
    names = ("gain", "phase", "w", "zeta_z", "zeta_p", "split")
    assert five(ctl.pgd(**dict(zip(names, order, strict=True)))) == near(coefficients)
    shape = biquad(*order)
    assert (shape.wz, shape.wp, shape.k / shape.dc_gain) == near(corners)


def test_every_setting_hits_its_point_with_a_usable_filter():
    for phase, zeta_z, zeta_p, split in itertools.product(
        (-179.9, -90, 0, 1e-6, 90, 179.9), (0.01, 1, 50), (0.01, 50), (1e-4, 0.5, 0.9999)
    ):
        g1 = ctl.pgd(gain=3, phase=phase, w=7, zeta_z=zeta_z, zeta_p=zeta_p, split=split)
        assert g1(7j) == pytest.approx(cmath.rect(3, math.radians(phase)))
        assert min(five(g1)) > 0


@pytest.mark.parametrize(
    ("plant", "order", "point", "coefficients", "corners"),
    [
        (
            "-8527.3526/(s^2 - 920.5156)",
            (200, 75, 2, 1, 0.25),
            (4.79275, 77.8624),
            [37.8055, 19093.6, 602698, 1765.28, 779057],
            (126.262, 882.642),
        ),
        (
            "-22.878470485693/((s^2 - 3270)(0.4125s + 11))",
            (300, 65, 1, 0.7, 0.5),
            (506207, 151.83),
            [16502700, 1223240000, 22667800000, 2416.48, 2979280],
            (37.0619, 1726.06),
        ),
    ],
)
def test_designs_for_a_crossover_and_margin(plant, order, point, coefficients, corners):
    found = needed(f"-(1 + 10/s) ({plant})", *order[:2])
    shape = biquad(*found, order[0], *order[2:])
    assert [*found, *five(shape.system), shape.wz, shape.wp] == near(
        [*point, *coefficients, *corners]
    )


def test_a_lead_through_the_point_gives_the_margin_with_dead_time_too():
    plant = ctl.system("exp(-0.1s)/s^2")
    gain, phase = needed(plant, 2, 50)
    report = ctl.loop_report(plant * lead_through(gain=gain, phase=phase, w=2))
    assert (report.crossover, report.phase_margin) == near((2, 50))


def test_the_published_filter_gives_back_its_constants():
    x, equations = np.array([3220, 348660, 8041100, 10739, 28271000.0]), FiveEquations()
    g1 = ctl.system(x[:3], [1, *x[3:]])
    assert [*polar(g1, 355), g1.dcgain()] == near([14.667, 155.001, 0.284429])
    scaled = equations.residuals(x)[:4] * [1, 1, -math.tan(math.radians(155)), -1]
    constants = scaled + [1.8e10, 2249700, -5e15, -5e15]
    assert constants == near([1.79944e10, 2242120, -5.00024e15, -5.00002e15])
    shape = biquad(*polar(g1, 355), 355, 1.08339, 1.00986, 0.308571)
    assert (shape.wz, shape.wp, shape.k) == pytest.approx((49.9724, 5317.05, 3220), rel=3e-5)


def test_the_four_real_roots():
    equations = FiveEquations()
    assert np.array(equations.roots()) == near(np.array(ROOTS))
    assert five(equations.solve()) == near(ROOTS[0])
    assert [character(root) for root in equations.roots()] == [
        "stable and minimum-phase",
        "non-minimum-phase",
        "unstable",
        "unstable and non-minimum-phase",
    ]


def test_newton_finds_whichever_root_its_start_leads_to():
    equations = FiveEquations()
    assert equations.newton(np.ones(5))[-1] == near(ROOTS[3])
    for factors in itertools.product((0.5, 2), repeat=5):
        path = equations.newton(np.multiply(factors, ROOTS[0]))
        assert path[-1] == near(ROOTS[0]) and len(path) < 12
    assert len(equations.newton(np.zeros(5))) == 1


def test_the_original_form_makes_a_lag_too():
    g1 = FiveEquations(2, -60, 10, -900, 195, 6e4, 6e4).solve()
    assert polar(g1, 10) == near((2, -60)) and min(five(g1)) > 0


def test_a_fixed_dc_gain():
    dc_gain = ROOTS[0][2] / ROOTS[0][4]
    g1 = with_dc_gain(dc_gain=dc_gain, eps1=1.8e10, eps2=2249700, **POINT)
    assert five(g1) == pytest.approx(ROOTS[0], rel=1e-4)
    for phase, dc_gain in ((155, 0.5), (-70, 40), (0, 14.66)):
        split = split_for_dc_gain(dc_gain=dc_gain, gain=14.66, phase=phase)
        assert ctl.pgd(gain=14.66, phase=phase, w=9, split=split).dcgain() == near(dc_gain)


def test_the_integrator_block_and_its_pid_gains():
    by_gain = integrator_block(w=10, gain=5, eps5=2363.4, eps6=0.1)
    assert five(by_gain) == near([1, 49.3474, 17.9407, 0.316228, 0])
    assert [*polar(by_gain, 10), *pid_gains(by_gain)] == near(
        [5, -78.7475, -23.3566, 56.7334, 77.0222]
    )
    whole = by_gain * ctl.system([3220, 348660, 8041100], [1, 10739, 28271000])
    assert polar(whole, 355) == pytest.approx((14.806, 147.137), rel=1e-4)
    by_phase = integrator_block(w=10, phase=-80, eps5=2363, eps6=0.1)
    assert five(by_phase) == near([1, 49.7649, 28.3873, 0.316228, 0])
    assert [*polar(by_phase, 10), *pid_gains(by_phase)] == near(
        [5.02524, -80, -126.503, 89.7687, 403.2]
    )
    assert pid_gains("2 + 3/s + 0.5s/(s/40 + 1)") == near((2, 3, 0.5))


@pytest.mark.parametrize(
    ("request_", "condition"),
    [
        (lambda: ctl.pgd(gain=0, phase=10, w=1), "gain must be positive"),
        (lambda: ctl.pgd(gain=1, phase=180, w=1), "between -180° and 180°"),
        (lambda: ctl.pgd(gain=1, phase=math.nan, w=1), "between -180° and 180°"),
        (lambda: ctl.pgd(gain=1, phase=10, w="3"), "w must be positive"),
        (lambda: ctl.pgd(**POINT, zeta_p=-1), "zeta_p must be positive"),
        (lambda: ctl.pgd(**POINT, split=1), "split must lie"),
        (lambda: lead_through(**POINT), "less than 90°"),
        (lambda: needed("1/(s^2+4)", 2, 50), "no pole or zero at the crossover"),
        (lambda: split_for_dc_gain(dc_gain=9, gain=14.66, phase=155), "can only be from"),
        (lambda: with_dc_gain(dc_gain=99, eps1=0, eps2=0, **POINT), "No stable"),
        (lambda: FiveEquations(eps4=-2.5e15).solve(), "166.9°"),
        (lambda: FiveEquations(eps3=5e15, eps4=5e15).solve(), "-25.0°"),
        (lambda: FiveEquations(eps3=-1e9, eps4=-1e9).solve(), "a0 > 0"),
        (lambda: FiveEquations(eps2=-2e8).solve(), r"4 a0 \+ eps2 > 0"),
        (lambda: FiveEquations(eps3=-5e13, eps4=-5e13).solve(), "b1 > 0"),
        (lambda: FiveEquations(eps1=2e11).solve(), "eps1 < b1²"),
        (lambda: FiveEquations(phase=0), "other than 0"),
        (lambda: FiveEquations().newton([1, 2]), "five finite numbers"),
        (lambda: integrator_block(w=10, eps5=1, eps6=0.1), "either"),
        (lambda: integrator_block(w=10, gain=1, eps5=2363, eps6=0.1), "d0 > 0"),
        (lambda: integrator_block(w=10, phase=100, eps5=2363, eps6=0.1), "cannot be 100°"),
        (lambda: integrator_block(w=10, phase=-20, eps5=2363, eps6=0.1), "d0 > 0"),
        (lambda: pid_gains("1/(s+1)^2"), "A PID is"),
    ],
)
def test_an_infeasible_request_names_its_condition(request_, condition):
    with pytest.raises(ValueError, match=condition):
        request_()
