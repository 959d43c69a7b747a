"""The case-study models against independently computed values."""

import numpy as np
import pytest

from ctlteach.lessons.shared.aerospace import (
    airliner_lateral,
    airliner_longitudinal,
    flexible_satellite,
)
from ctlteach.models.systems import as_transfer


def upper(roots):
    return sorted((r for r in roots if r.imag >= 0), key=lambda r: r.real)


@pytest.mark.parametrize(
    ("model", "gain", "zeros", "poles"),
    [
        (flexible_satellite(), 0.036, [-25.2778], [-0.0198 + 1.0003j, 0, 0]),
        (flexible_satellite(sensor="body"), 1, [-0.018 + 0.953769j], [-0.0198 + 1.0003j, 0, 0]),
        (
            airliner_lateral(),
            -0.475,
            [-0.498079, -0.0118929 + 0.487787j],
            [-0.562651, -0.0329355 + 0.946653j, -0.00727797],
        ),
        (
            airliner_longitudinal(),
            32.7,
            [-5.64491, -0.00454286, 5.61111],
            [-0.646258 + 1.12108j, -0.00295749 + 0.00979596j, 0],
        ),
    ],
)
def test_gain_zeros_and_poles(model, gain, zeros, poles):
    transfer = as_transfer(model)
    assert transfer.num[0] == pytest.approx(gain)
    assert upper(transfer.zeros) == pytest.approx(zeros, rel=1e-5)
    assert upper(transfer.poles) == pytest.approx(poles, rel=1e-5)


def test_a_smaller_aircraft_is_quicker_under_the_same_gravity():
    small, large = airliner_longitudinal(2, 0.5), airliner_longitudinal()
    assert np.sort_complex(small.poles()) == pytest.approx(2 * np.sort_complex(large.poles()))
    assert (small.A[0, 3], small.A[3, 2], small.A[4, 3]) == pytest.approx((-32.2, 1, 415))
    assert small.B[2, 0] == pytest.approx(-2.08 * 4 * 0.5)
    assert airliner_lateral(2).A[3, 2] == 1


@pytest.mark.parametrize(
    "make",
    [
        lambda: flexible_satellite(k=0),
        lambda: flexible_satellite(sensor="boom"),
        lambda: airliner_lateral(pace=0),
        lambda: airliner_longitudinal(power=-1),
    ],
)
def test_bad_parameters_are_refused(make):
    with pytest.raises(ValueError, match=r"\.$"):
        make()
