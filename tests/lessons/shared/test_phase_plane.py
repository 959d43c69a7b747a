"""Paths in the plane and minimum-time switching, against closed forms."""

import math

import numpy as np
import pytest

from ctlteach.lessons.shared.phase_plane import (
    arrival_time,
    equilibrium_kind,
    least_time,
    switched_move,
    switching_speed,
    trajectory,
)


@pytest.mark.parametrize("slope", [-1, -5])
def test_a_state_on_an_eigenvector_stays_on_it(slope):
    t, x1, x2 = trajectory(lambda x, v: (v, -5 * x - 6 * v), (1, slope), 2)
    assert x1 == pytest.approx(np.exp(slope * t), rel=1e-6) and x2 == pytest.approx(slope * x1)


def test_a_runaway_is_cut_short():
    t, x1, _ = trajectory(lambda x, v: (x * x, 0), (1, 0), 5)
    assert t[-1] < 1.02 and 50 < x1[-1] < math.inf


def test_kinds():
    kinds = [equilibrium_kind(*pair) for pair in [(6, 5), (-1, 5), (0, 5), (1, -1), (1, 0)]]
    assert kinds == ["stable node", "unstable focus", "centre", "saddle", "line of equilibria"]


@pytest.mark.parametrize("start", [(-4, 0), (-4, 2), (-1, 2.5), (3, 1), (0, -2), (2, -1)])
def test_the_switched_move_takes_the_least_time(start):
    t, x, _, _ = switched_move(start, limit=2, braking=2, steps=40000)
    # Full braking covers the last 0.01 in 0.1 s.
    assert arrival_time(t, x, 0.01) + 0.1 == pytest.approx(least_time(*start, 2), abs=0.01)


def test_rest_to_rest():
    assert [least_time(d, 0) for d in (-9, 0, 4)] == pytest.approx([6, 0, 4])


def test_the_linear_zone_joins_smoothly():
    speeds = [switching_speed(0.3 + dx, 0.8, 0.3) for dx in (-1e-5, 0, 1e-5)]
    assert speeds[1] - speeds[0] == pytest.approx(speeds[2] - speeds[1], rel=1e-4)


@pytest.mark.parametrize("settings", [{"limit": 0}, {"braking": -1}, {"zone": -1}])
def test_bad_settings_are_refused(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        switched_move((1, 0), **settings)
