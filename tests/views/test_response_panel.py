"""The response panel, against the exact responses and `simulate`."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.structure import Structure
from ctlteach.design.discretise import equivalent
from ctlteach.design.sampled_loop import sampled_loop
from ctlteach.views.response_panel import PLACES, SHAPES, responses

MOTOR, LEAD = "1/(s(s + 1))", "10(s/2 + 1)/(s/10 + 1)"
DESIGNS = {
    "lead": lambda: ctl.Loop(MOTOR, LEAD),
    "dead time": lambda: ctl.Loop("exp(-s)/(3s + 1)", ctl.PID(1.5, 3)),
    "inner loop": lambda: Structure(
        {"plant": MOTOR, "controller": 9, "inner": "3s", "prefilter": "2/(s + 2)"}
    ),
    "sampled": lambda: sampled_loop(MOTOR, LEAD, 1, 0.1),
    "sampled inner loop": lambda: Structure(
        {"plant": MOTOR, "controller": ctl.discretise(LEAD, 0.1, "tustin"), "inner": "1.6s"},
        lambda model: equivalent(model, 0.1, "zoh"),
    ),
    "in z": lambda: sampled_loop(ctl.discretise(MOTOR, 0.1, "zoh"), LEAD),
    "ideal PD": lambda: ctl.Loop("1/s^2", "2s + 1"),
    "unstable": lambda: ctl.Loop("1/(s + 1)^3", 20),
}


def drawn(scene):
    curve = scene.items[-1] if isinstance(scene.items[-1], ctl.Curve) else scene.items[-2]
    return np.asarray(curve.x)[1:], np.asarray(curve.y)[1:]


@pytest.mark.parametrize("design", DESIGNS)
def test_every_input_fits_its_frame_and_keeps_to_the_limit(design):
    loop = DESIGNS[design]()
    for shape in SHAPES:
        for at in PLACES:
            output, effort = responses(loop, shape, at, 1.5)
            t, y = drawn(output)
            early = y[t <= 0.7 * output.x.high]
            assert output.y.low <= early.min() and early.max() <= output.y.high
            assert t[-1] > output.x.high == effort.x.high
            assert np.abs(drawn(effort)[1]).max() <= 1.5


@pytest.mark.parametrize("design", [*DESIGNS][:5])
def test_a_limit_that_is_never_reached_changes_nothing(design):
    loop = DESIGNS[design]()
    for at, name in (("reference", "output"), ("load", "disturbance")):
        t, y = drawn(responses(loop, "step", at, 1e3)[0])
        if loop.open.dt:
            t, y = 0.1 * np.arange(20), np.interp(0.1 * np.arange(20), t, y)
        assert y == pytest.approx(loop.curve(name)(t)[0], abs=0.004 * y.max())


def test_a_tight_limit_is_followed_until_the_output_settles():
    output, _ = responses(ctl.Loop(MOTOR, LEAD), limit=0.05)
    t, y = drawn(output)
    assert y == pytest.approx(ctl.simulate(MOTOR, LEAD, t, limits=0.05).y, abs=0.004)
    assert np.abs(y[t > output.x.high] - 1).max() < 0.01


def test_a_ramp_states_its_error():
    output, _ = responses(ctl.Loop(MOTOR, 2), "ramp")
    t, y = drawn(output)
    assert "0.5" in output.note and t[-1] - y[-1] == pytest.approx(0.5, abs=0.01)


def test_a_plain_step_is_the_step_panel():
    loop = ctl.Loop(MOTOR, 2)
    assert [scene.title for scene in responses(loop)] == ["Step response", "Control effort"]
    with pytest.raises(ValueError, match="Choose"):
        responses(loop, "square")
