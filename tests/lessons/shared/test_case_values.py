"""Pole lists and responses of the worked plants, against values computed independently."""

import math

import control
import numpy as np
import pytest
from pytest import approx

import ctlteach as ctl
from ctlteach.analysis.second_order import damping
from ctlteach.lessons.case_flexible_satellite.pointing import ESTIMATOR_POLES
from ctlteach.lessons.shared.aerospace import airliner_lateral, flexible_satellite
from ctlteach.lessons.shared.estimators import compensator, full_estimator
from ctlteach.lessons.shared.state_feedback import StateFeedback, place
from ctlteach.models.systems import as_transfer

SOFT = "0.036(s + 25)/(s^2 (s^2 + 0.04s + 1))"
NOTCH = "0.25(2s + 1)((s/0.9)^2 + 1)/(s/25 + 1)^2"
LEAD_ON_ARM = ctl.system(
    [9.69181333632, 1526.75216055, 685.759675166],
    [1, 6.0753008313, 253.815769157, 1111.44193706, 0, 0],
)
FILTERED_ARM = ctl.system(
    [2399.69926526, 378565.297551, 254691.810222],
    [1, 14.5075530836, 414.907876778, 4141.07825232, 37605.7100449, 176869.312654, 0, 0],
)


def upper(roots):
    return sorted((r for r in roots if r.imag >= 0), key=lambda r: r.real)


def test_an_impulse_response_from_a_complex_pair():
    F = ctl.system("(2s + 1)/(s^2 + 2s + 5)")
    pole, power, coeff = ctl.partial_fractions(F)[1]
    assert (pole, power, abs(pole), damping(pole)) == approx((-1 + 2j, 1, 2.236068, 0.4472136))
    assert (2 * coeff.real, -2 * coeff.imag) == approx((2, -0.5))
    t = np.linspace(0, 5, 21)
    impulse = ctl.step_response(F * ctl.system("s"), t)
    assert impulse == approx(np.exp(-t) * (2 * np.cos(2 * t) - 0.5 * np.sin(2 * t)))


def test_one_thruster_pulse_leaves_a_satellite_turning():
    pulse = 25 * (ctl.system("exp(-5s)") - ctl.system("exp(-5.1s)"))
    before, after = ctl.step_response(pulse * ctl.system("1/(5000s^2)"), [9, 10])
    assert (after - before, math.degrees(after)) == approx((0.0005, 0.1418071))


@pytest.mark.parametrize(
    ("plant", "law", "poles"),
    [
        ("(s + 1)^2/s^3", 2, [-0.680552 + 1.63317j, -0.638897]),
        ("1/(s(s^2 + 0.2s + 1))", 0.5, [-0.449562, 0.124781 + 1.0472j]),
        (
            "1/(s(s^2 + 0.2s + 1))",
            "61.5(s^2 + 0.18s + 0.81)/(s + 10)^2",
            [-12.2418, -7.04738, -0.595016, -0.157905 + 0.97236j],
        ),
        (SOFT, "0.25(2s + 1)", [-0.264076 + 0.376355j, 0.244076 + 1.00243j]),
        (SOFT, "0.001(30s + 1)", [-0.0135145 + 0.0267864j, -0.00648553 + 0.999894j]),
        (SOFT, NOTCH, [-25, -24.4427, -0.208852 + 0.437775j, -0.0898151 + 0.984938j]),
        (
            "(s/50 + 1)/(s^2 (s^2/4 + 0.02s + 1))",
            NOTCH,
            [-29.5754, -17.5873, -1.28902 + 1.8301j, -0.169636 + 0.459368j],
        ),
        (
            flexible_satellite(sensor="body"),
            "0.25(2s + 1)",
            [-0.221359 + 0.422979j, -0.0484413 + 0.997923j],
        ),
        (airliner_lateral(), -3, [-1.13312, -0.356166, -0.285758 + 0.588342j]),
        (
            airliner_lateral(),
            "-26s/((s + 10)(s + 1/3))",
            [-8.47602, -1.63896, -0.475375, -0.187454 + 0.666273j, -0.00387125],
        ),
        (LEAD_ON_ARM, 1, [-2.58872, -1.00908 + 0.286676j, -0.734207 + 15.498j]),
        (
            FILTERED_ARM,
            1,
            [-3.00425 + 1.08414j, -2.67289 + 8.6084j, -1.21375, -0.969759 + 15.8821j],
        ),
    ],
)
def test_closed_loop_poles(plant, law, poles):
    assert upper(ctl.Loop(plant, law).poles) == approx(poles, rel=1e-5)


@pytest.mark.parametrize(("loop", "settling"), [(LEAD_ON_ARM, 6.63136), (FILTERED_ARM, 4.31423)])
def test_the_disk_arm_settles(loop, settling):
    assert ctl.Loop(loop).step().settling_time == approx(settling, rel=1e-3)


def test_the_engine_rings_at_a_root_of_the_exact_equation():
    loop = ctl.system([561, 1268.3, 330], [1, 61, 560, 500, 0], delay=0.2)
    assert loop(-0.905075 + 9.93142j) == approx(-1, abs=1e-5)
    assert np.abs(ctl.Loop(loop).poles - (-0.905075 + 9.93142j)).min() < 0.01


def estimator_based(model, control_poles, estimator_poles):
    K, L = place(model.A, model.B, control_poles), place(model.A.T, model.C.T, estimator_poles)
    return as_transfer(compensator(full_estimator(model, L), K))


def test_the_satellites_compensator():
    model = flexible_satellite()
    wanted = [-0.45 + 0.34j, -0.45 - 0.34j, -0.15 + 1.05j, -0.15 - 1.05j]
    law = estimator_based(model, wanted, ESTIMATOR_POLES)
    assert upper(law.zeros) == approx([-0.318456, -0.0967868 + 0.910747j], rel=1e-5)
    assert upper(law.poles) == approx([-8.4779 + 3.62824j, -3.1223 + 8.33648j], rel=1e-5)
    measured = StateFeedback.closing(model, place(model.A, model.B, wanted)).loop_gain
    assert ctl.loop_report(measured).phase_margin == approx(61.5789, rel=1e-5)


def test_the_yaw_dampers_compensator():
    A = [
        [-10, 0, 0, 0, 0, 0],
        [0.0729, -0.0558, -0.997, 0.0802, 0.0415, 0],
        [-4.75, 0.598, -0.115, -0.0318, 0, 0],
        [1.53, -3.05, 0.388, -0.465, 0, 0],
        [0, 0, 0.0805, 1, 0, 0],
        [0, 0, 1, 0, 0, -0.333],
    ]
    law = estimator_based(
        control.ss(A, np.eye(6, 1), A[-1], 0),
        [-0.0051, -0.468, -0.279 + 0.628j, -0.279 - 0.628j, -1.106, -9.89],
        [-0.0253, -2.34, -1.39 + 3.14j, -1.39 - 3.14j, -5.53, -49.5],
    )
    zeros = [-10.0295, -0.978308 + 0.557043j, -0.0226792, 1.04886]
    poles = [-51.3783, -4.07299 + 10.0743j, -0.840955 + 0.669754j, -0.0274614]
    assert upper(law.zeros) + upper(law.poles) == approx(zeros + poles, rel=1e-5)
