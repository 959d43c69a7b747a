"""Figures that lie many turns of dead time up the frequency axis, against a dense grid."""

import control
import numpy as np
import pytest

import ctlteach as ctl

W = np.linspace(0, 8, 800_001)
loops = pytest.mark.parametrize(
    "text",
    [
        "0.5 exp(-100s)/(s + 1)",
        "-0.4 exp(-20s)/(s/3 + 1)^2",
        "0.3 (2s + 1) exp(-60s)/(s^2 + 1.4s + 1)",
        "0.6 (s^2 + s + 1) exp(-150s)/((s + 1)^2 (s/6 + 1))",
    ],
)


def closed_gains(loop):
    values = loop(1j * W)
    return 1 / np.abs(1 + values), np.abs(values / (1 + values))


@loops
def test_bandwidth_is_at_the_first_ripple_that_dips_far_enough(text):
    loop = ctl.system(text)
    _, T = closed_gains(loop)
    first = W[np.flatnonzero(T[0] / np.sqrt(2) > T)[0]]
    assert ctl.loop_report(loop).bandwidth == pytest.approx(first, abs=2 * W[1])


@loops
@pytest.mark.parametrize("edge", [0.7, 2.3, 5.1])
def test_peaks_beside_the_edge_of_a_band(text, edge):
    S, T = closed_gains(ctl.system(text))
    loop = ctl.Loop(text)
    assert loop.peak("T", edge, 8) == pytest.approx(T[edge <= W].max(), rel=1e-3)
    assert loop.peak("S", 0.5, edge) == pytest.approx(S[(W >= 0.5) & (edge >= W)].max(), rel=1e-3)


@pytest.mark.parametrize("pole", [0.9, 1.0, 1.1, 1.3])
def test_bandwidth_sees_a_dip_that_barely_reaches_the_level(pole):
    closed = ctl.system(f"(s^2 + 0.7069s + 1)/((s^2 + s + 1)(s/{1000 * pole} + 1))")
    first = W[np.flatnonzero(np.abs(closed(1j * W)) < np.sqrt(0.5))[0]]
    assert ctl.bandwidth(closed) == pytest.approx(first, abs=2 * W[1])
    loop = control.feedback(closed, 1, sign=1)
    assert ctl.loop_report(loop).bandwidth == pytest.approx(first, abs=2 * W[1])


def test_asking_for_a_band_first_does_not_change_the_report():
    text = "0.5 exp(-100s)/(s + 1)"
    loop = ctl.Loop(text)
    loop.peak("T", low=3)
    assert loop.report == ctl.loop_report(text)


def test_a_moving_average_has_a_dc_gain_though_its_paths_integrate():
    average = (1 - ctl.system("exp(-3s)")) * ctl.system("1/s")
    assert average.dcgain() == pytest.approx(3)
    assert ctl.step_report(average).final_value == pytest.approx(3)


def test_a_pole_hidden_in_a_loop_with_dead_time_is_named():
    with pytest.raises(ctl.NoFinalValue, match="cancels its pole at 2,"):
        ctl.step_report(ctl.feedback("0.5 (s - 2) exp(-s)/((s - 2)(s + 1))"))
