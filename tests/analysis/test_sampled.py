"""Aliases, difference equations and the response between samples."""

import control
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.sampled import alias, difference_equation, held_response

LEAD = ctl.discretise("50(s+2)/(s+10)", 0.2, "matched")


def test_an_alias_has_the_same_samples():
    assert [alias(f, 50) for f in (10, 25, 40, 60, 100)] == [10, 25, 10, 10, 0]
    assert alias(60, 121) == 60
    t = np.arange(20) / 37
    assert np.cos(2 * np.pi * alias(171.3, 37) * t) == pytest.approx(np.cos(2 * np.pi * 171.3 * t))


def test_difference_equations():
    assert difference_equation(control.tf([4, -2], [2, -1], 1)) == (
        "u[k] = 0.5 u[k-1] + 2 e[k] - e[k-1]"
    )
    assert difference_equation(control.tf([3], [1, 0, 0.25], 1)) == "u[k] = -0.25 u[k-2] + 3 e[k-2]"


@pytest.mark.parametrize("plant", ["1/(s(s+1))", "(s+3)/((s-1)(s^2+9s+40))"])
def test_the_samples_are_those_of_the_loop_in_z_and_the_rest_follow_the_held_effort(plant):
    run, loop = held_response(plant, LEAD, 4), ctl.Loop(ctl.discretise(plant, 0.2, "zoh"), LEAD)
    assert run.samples == pytest.approx(loop.curve()(run.sample_times)[0])
    assert run.effort == pytest.approx(loop.curve("effort")(run.sample_times)[0])
    steps = zip(np.diff(run.effort, prepend=0), run.sample_times, strict=True)
    summed = sum(size * ctl.step_response(plant, run.t - at) for size, at in steps)
    assert run.y == pytest.approx(summed, abs=1e-9)


def test_the_controller_sees_only_whole_steps_of_the_converter():
    run = held_response("1/(s+1)", control.tf(3, 1, 0.1), 3, quantum=0.25)
    assert run.effort == pytest.approx(3 * (1 - 0.25 * np.round(4 * run.samples)))


def test_a_runaway_ends_early():
    run = held_response("1/(s-9)", control.tf(0.1, 1, 1), 500)
    assert np.isfinite(run.y).all() and len(run.samples) < 5


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        (lambda: alias(1, 0), "positive sample rate"),
        (lambda: difference_equation("1/s"), "continuous"),
        (lambda: difference_equation(control.tf([1, 0], [1], 1)), "future samples"),
        (lambda: held_response("s/(s+1)", LEAD, 1), "more poles than zeros"),
        (lambda: held_response("1/s", LEAD, 1e9), "at most"),
    ],
)
def test_bad_requests_are_explained(request_, message):
    with pytest.raises(ValueError, match=message):
        request_()
