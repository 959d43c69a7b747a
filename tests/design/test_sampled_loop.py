import control
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.design.sampled_loop import (
    bode_factor,
    digital,
    sampled_compensator,
    sampled_loop,
    to_s,
)
from ctlteach.models.controllers import compensator
from ctlteach.models.systems import as_transfer, to_system

Z = np.exp(1j * np.array([0.01, 0.3, 2.0]))
LEAD = "10(s/2 + 1)/(s/10 + 1)"


def test_sampling_keeps_the_design():
    sections = [ctl.Lead(2, 10), ctl.Lag(0.2, 0.04), ctl.Notch(9, 0.1), ctl.Pole(-30)]
    wanted = control.c2d(to_system(compensator(3, sections)), 0.1, "tustin")
    bode = sampled_compensator(3, sections, "bode", 0.1)
    root = sampled_compensator(3 * bode_factor(sections, 0.1), sections, "root", 0.1)
    assert bode.form(Z) == pytest.approx(wanted(Z), rel=1e-7)
    assert root.form(Z) == pytest.approx(wanted(Z), rel=1e-7)


@pytest.mark.parametrize(
    ("zero", "pole"), [(0.85, 0), (0.6, -0.75), (0, 1), (-3, 0.2), (1.4, 0.5), (0.5, None)]
)
def test_sections_reach_the_textbook_places_in_z(zero, pole):
    sections = [ctl.Zero(to_s(zero, 0.3))] + [ctl.Pole(to_s(pole or 0, 0.3))] * (pole is not None)
    model = sampled_compensator(0.374, sections, "root", 0.3)
    assert model.form(Z) == pytest.approx(0.374 * (Z - zero) / (Z - (pole or 0)))
    assert pole not in (0, 1) or model.poles.tolist() == [pole]


def test_an_ideal_derivative_becomes_a_backward_difference():
    assert digital(as_transfer("s"), 0.1).form(Z) == pytest.approx((Z - 1) / (0.1 * Z))


def test_the_motor_by_hand():
    loop = sampled_loop("1/(s(s + 1))", dt=1)
    assert loop.curve()(np.arange(5.0))[0] == pytest.approx([0, 0.3679, 1, 1.3996, 1.3996], 1e-4)
    assert ctl.Specs(kv=1).check(loop).outcomes[0].measured == pytest.approx(1)
    assert loop.report.gain_margin_up == pytest.approx(2.3922, 1e-4)
    assert loop.curve().between(10, 2000)[1].max() == pytest.approx(1.4488, 1e-4)


def test_plant_and_sensor_are_held_together():
    G, H = ctl.system("1/(s(s + 1))"), ctl.system("3/(s + 3)")
    loop = sampled_loop(G, 0.7, H, 0.5)
    assert loop.open.form(Z) == pytest.approx(0.7 * control.c2d(G * H, 0.5)(Z))
    assert loop.steady_error() == 0


def superposed(system, sizes, dt, t):
    return sum(size * ctl.step_response(system, t - k * dt) for k, size in enumerate(sizes))


@pytest.mark.parametrize(
    ("plant", "sensor", "controller", "extra"),
    [
        ("1/(s(s + 1))", "1", LEAD, {}),
        ("(s + 3)/((s - 1)(s^2 + 2s + 400))", "20/(s + 20)", "300", {}),
        ("exp(-0.33s)/(2s + 1)", "2exp(-0.15s)/(0.3s + 1)", "0.5 + 0.3/s", {}),
        ("exp(-2.9s)/(2s + 1)", "1", "0.2 + 0.1/s", {}),
        ("(s + 2)exp(-0.05s)/(s + 1)", "0.5", "1/s", {}),
        ("1/(s + 1)^2", "1", "1 + s", {"prefilter": "1/(s + 1)", "feedforward": "2s/(s + 3)"}),
    ],
)
@pytest.mark.parametrize("signal", ["output", "disturbance"])
def test_responses_are_those_of_the_program_run_on_the_plant(
    plant, sensor, controller, extra, signal
):
    dt, count, reference = 0.2, 24, signal == "output"
    loop = sampled_loop(plant, controller, sensor, dt, **extra)
    ticks, read = dt * np.arange(count), ctl.system(plant) * ctl.system(sensor)
    law, shaped, fed = (
        np.diff(ctl.step_response(to_system(digital(as_transfer(text), dt)), ticks), prepend=0)
        for text in (controller, extra.get("prefilter", "1"), extra.get("feedforward", "0"))
    )
    table, errors, applied = ctl.step_response(read, ticks), [], []
    for k in range(count):
        y = np.diff(applied, prepend=0) @ table[k:0:-1]
        errors.append(reference * shaped[: k + 1].sum() - y)
        applied.append(errors @ law[k::-1] + (fed[: k + 1].sum() if reference else 1))
    steps = np.diff(applied, prepend=0)
    t, y = loop.curve(signal).between(ticks[-2], 100)
    inside = (np.diff(t, append=0) > 1e-9) & (np.diff(t, prepend=0) > 1e-9) & (t < ticks[-1])
    assert inside.sum() > 30
    assert y[inside] == pytest.approx(superposed(plant, steps, dt, t[inside]), abs=1e-7)
    assert loop.curve(signal)(ticks)[0] == pytest.approx(
        superposed(plant, steps, dt, ticks), abs=1e-7
    )
    assert not reference or loop.curve("effort")(ticks)[0] == pytest.approx(applied, 1e-9, 1e-7)


def test_fast_sampling_of_an_unstable_plant_tends_to_the_continuous_loop():
    parts = "(s + 0.5)/((s - 1)(s + 2)(s + 3))", "400(s + 2)(s + 1)/(s(s + 20))"
    t, y = sampled_loop(*parts, dt=1e-3).curve().between(5, 100)
    assert y == pytest.approx(ctl.Loop(*parts).curve()(t)[0], abs=0.01)


def test_parts_in_z():
    plant, sensor = ctl.system("0.5/(z - 0.5)", dt=2), ctl.system("(z + 1)/(2z)", dt=2)
    loop = sampled_loop(plant, 0.8, sensor)
    assert loop.closed()(Z) == pytest.approx(control.feedback(0.8 * plant, sensor)(Z))
    with pytest.raises(ValueError, match="one sample time"):
        sampled_loop(plant, dt=1)
    with pytest.raises(ValueError, match="sensor in z"):
        sampled_loop(plant, 1, "1/(s + 1)")
