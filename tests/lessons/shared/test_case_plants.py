"""The engine, the disk arm and the wafer rig, against independent calculations."""

import math

import control
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.lessons.case_disk_head.disk_servo import Arm
from ctlteach.lessons.case_fuel_air_ratio.mixture import Engine
from ctlteach.lessons.case_wafer_heating.wafer import FULL_POWER, SAMPLE_TIME, Chamber


def test_an_unsaturated_engine_follows_the_exact_linear_response():
    engine = Engine(0.3, 1.5)
    run = engine.run(0.05, 0.04, slope=20, offset=1)
    exhaust = "(0.5/(0.02s + 1) + 0.5/(1.5s + 1)) exp(-0.3s)"
    exact = ctl.Loop(exhaust, "0.05 + 0.04/s", "20/(0.1s + 1)").curve("disturbance")
    late = run.t > 1
    assert run.error[late] == pytest.approx(exact(run.t)[0][late], abs=2e-3)


def test_an_error_inside_the_window_needs_no_recovery():
    assert Engine().run(0.001, 0.002, offset=0.5).recovery == 0


@pytest.mark.parametrize("zeta", [0.005, 0.05])
def test_the_arm_crosses_where_asked_and_its_peak_is_found(zeta):
    arm = Arm(20, zeta)
    loop = arm.loop(1.1, 12, 9, 0.4)
    assert loop.report.gain_crossovers[0][0] == pytest.approx(1.1)
    dense = abs((loop.plant * loop.controller)(1j * np.linspace(16, 24, 40001))).max()
    assert arm.peak(loop) == pytest.approx(dense, rel=1e-4)


def test_an_unsaturated_bake_is_the_sampled_linear_loop():
    rig, shares = Chamber((0.9, 1, 0.8)), np.array([1.2, 1, 1.5])
    bake = rig.bake(2, 0.2, shares)
    plate = control.ss(rig.A, (rig.B @ shares)[:, None], [[0, 1, 0]], 0).sample(SAMPLE_TIME)
    law = control.ss(1, SAMPLE_TIME, 0.2, 2, SAMPLE_TIME)
    linear = control.forced_response(control.feedback(plate * law), bake.t, bake.reference)
    assert bake.zones[: bake.hot, 1] == pytest.approx(linear.outputs[: bake.hot], abs=1e-9)
    assert bake.stable and not rig.bake(50, 1).stable and not rig.bake(1, 20).stable


def test_the_lamps_keep_their_limits():
    power = Chamber(rate=10).bake(3, 0.2, (1, 1, 2)).power
    assert (power.min(), power.max()) == (0, FULL_POWER)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Engine(delay=0),
        lambda: Engine().run(-1, 1),
        lambda: Engine().run(1, 1, slope=math.nan),
        lambda: Arm(zeta=0),
        lambda: Arm().loop(1, 10, wf=-1),
        lambda: Chamber(strength=(1, 1)),
        lambda: Chamber().bake(1, 1, (1, -1, 1)),
        lambda: Chamber().bake(1, 1, (0, 0, 0)),
    ],
)
def test_bad_input_is_explained(make):
    with pytest.raises(ValueError, match="Give "):
        make()
