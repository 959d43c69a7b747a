"""The pendulum's simulation, against reference peaks, closed forms and its energy."""

import numpy as np
import pytest

from ctlteach.lessons.ch02_dynamic_models.pendulum_swing import GRAVITY, TIMES, swing


@pytest.mark.parametrize(
    ("torque", "true", "linear"), [(1, 11.72193, 11.6811), (4, 49.77761, 46.72439)]
)
def test_peaks_after_a_step_of_torque(torque, true, linear):
    peaks = [np.degrees(swing(torque, 0, linear=flag).max()) for flag in (False, True)]
    assert peaks == pytest.approx([true, linear], rel=1e-4)


def test_the_linear_models_are_a_cosine_and_a_cosh():
    phase = np.sqrt(GRAVITY) * TIMES
    assert swing(0, 1, linear=True) == pytest.approx(np.cos(phase), abs=1e-6)
    assert swing(0, 1, linear=True, upright=True) == pytest.approx(np.cosh(phase), rel=1e-6)


def test_a_fall_from_upright_climbs_back_to_the_same_height():
    assert swing(0, 0.1, upright=True).max() == pytest.approx(2 * np.pi - 0.1, abs=1e-4)
