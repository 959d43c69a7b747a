"""Turns counted along the drawn contour agree with the closed-loop roots."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.nyquist_path import INDENTATION, nyquist_path
from ctlteach.lessons.ch11_nyquist_and_margins.contour import LOOPS


@pytest.mark.parametrize("plant", [*LOOPS, "(s+1)/(s^2+1)^2", "1/(s(s^2+0.002s+9))", "1/(s^2-s+4)"])
@pytest.mark.parametrize("gain", [-90, -3.1, -0.11, 0.11, 0.9, 1.99, 2.01, 7, 90])
def test_the_walk_ends_at_z_minus_p(plant, gain):
    loop = ctl.Loop(plant, gain)
    closed = np.roots(np.polyadd(loop.open.num, loop.open.den))
    expected = np.sum(closed.real > 0) - np.sum(loop.open.poles.real > 0)
    assert nyquist_path(loop).turns[-1] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_each_integrator_gives_half_a_clockwise_turn_at_infinity(count):
    path = nyquist_path(ctl.Loop(f"1/(s^{count} (s+1))"))
    on_arc = path.part == INDENTATION
    assert np.diff(path.turns)[on_arc[1:]].sum() == pytest.approx(count / 2, abs=0.01)
    assert np.abs(path.value[on_arc]).min() > 500


def test_dead_time_is_refused():
    with pytest.raises(ValueError, match="dead time"):
        nyquist_path(ctl.Loop("exp(-s)/s"))
