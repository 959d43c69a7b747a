"""The numbers and claims in the prose of lesson 18 that no cell prints."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.grading import bank
from ctlteach.lessons.ch18_saturation_and_limit_cycles.back_calculation import (
    back_calculation_explorer,
)
from ctlteach.lessons.ch18_saturation_and_limit_cycles.equivalent_gain import (
    EXAMPLES,
    equivalent_gain_explorer,
)
from ctlteach.lessons.ch18_saturation_and_limit_cycles.limit_cycle import limit_cycle_explorer
from ctlteach.lessons.shared.nonlinear_loop import measured_cycle, simulate_element
from ctlteach.models.elements import Relay
from tests.explorers.driving import readout


def after(explorer, label, **changes):
    explorer.set(**changes)
    return readout(explorer, label).text


def test_the_ball_from_measured_slopes():
    slope = (0.122 - 0.042) / (0.7 - 0.5)
    found = slope, 14 / 0.0084, slope / 0.0084, np.roots([1, 0, -14 / 0.0084]).max()
    assert found == pytest.approx((0.4, 1666.67, 47.619, 40.8248), rel=1e-5)


@pytest.mark.parametrize(
    "example, stable, gain, phase",
    [
        ("three integrators", True, (2.3593041, 44.060312), (1, 0.25)),
        ("resonance", False, (1.1661058, -57.049032), (1, 0.4)),
        ("resonance, notch", True, (0.46605525, 85.927552), (10.020519, 32.592978)),
    ],
)
def test_the_linear_loops(example, stable, gain, phase):
    report = ctl.Loop(*EXAMPLES[example][:2]).report
    assert report.stable == stable
    assert np.ravel([report.gain_crossovers, report.phase_crossovers]) == pytest.approx(
        gain + phase
    )


def test_the_notched_loop_is_stable_at_every_lower_gain():
    [(low, high)] = ctl.stable_gains(ctl.Loop(*EXAMPLES["resonance, notch"][:2]).open)
    assert low == 0 and high > 1


def test_large_steps_overshoot_or_diverge():
    explorer = equivalent_gain_explorer()
    assert [after(explorer, "Response", step=r)[-4:-2] for r in (2, 8, 12)] == ["26", "50", "57"]
    assert round(ctl.step_report("(s + 1)/(s^2 + s + 1)").overshoot_pct) == 30
    assert "settles" in after(explorer, "Response", example="three integrators", step=3.4)
    assert not readout(explorer, "Held at").ok
    assert after(explorer, "Response", step=3.5) == "diverges"


def test_the_limit_and_not_the_step_sets_the_cycle():
    explorer = equivalent_gain_explorer(example="resonance")
    assert all("0.626 at 1 rad/s" in after(explorer, "Response", step=r) for r in (0.05, 1, 4))
    assert "0.313" in after(explorer, "Response", step=1, limit=0.05)
    assert "settles" in after(explorer, "Response", example="resonance, notch")


def test_anti_windup():
    explorer = back_calculation_explorer()

    def overshoots(**changes):
        return [
            float(after(explorer, name, **changes)[:-2]) for name in ("Overshoot", "Unprotected")
        ]

    opening, cured, tripled = overshoots(), overshoots(ka=3), overshoots(step=3)
    assert tripled[0] < cured[0] < 16 < opening[0] < cured[1] < tripled[1]


def test_less_hysteresis_is_a_smaller_and_faster_cycle():
    explorer = limit_cycle_explorer(plant="motor", element="relay", level=1, step=0.5)
    assert after(explorer, "Amplitude error") == "+3 %"
    explorer.set(hysteresis=0.02)
    seen = measured_cycle(explorer.design.run.t, explorer.design.run.v)
    assert seen.amplitude < 0.1 and seen.w > 3.5
    assert 17 <= int(after(explorer, "Amplitude error", plant="lag and dead time")[:-2]) <= 23
    assert "chatter" in after(explorer, "Simulated", plant="motor", hysteresis=0)


def test_the_relay_exercise_marks_the_cycle_that_a_simulation_shows():
    question = bank.find("18_saturation_and_limit_cycles").version("hunting", "s1")
    k, a, level = (question.given[name] for name in ("k", "a", "least"))
    relay, t = Relay(level, 0.05 * level * k / a**2), np.linspace(0, 30 / a, 40001)
    run = simulate_element(ctl.system([k], [1, a, 0]), relay, t, step=0)
    marked = [
        float(line.found.split()[0]) for line in question.measure(level, relay.hysteresis)[2:]
    ]
    assert marked == pytest.approx(measured_cycle(t, run.y), rel=0.01)


def test_the_relay_servo_is_predicted_a_little_fast_and_small():
    frequency, gain = ctl.loop_report("20/(s(s + 1)(s + 4))").phase_crossovers[0]
    assert (round(frequency, 2), round(4 * 3 / (np.pi * gain), 2)) == (2, 3.82)
    run = ctl.simulate("10/(s(s + 1)(s + 4))", 2, 40, relay=3, reference=0.5)
    late = run.t > 20
    assert 1.91 < np.ptp(run.y[late]) / 2 < 2.1
    switches = run.t[late][1:][np.diff(np.sign(run.u[late])) != 0]
    assert 1.9 < np.pi / np.diff(switches).mean() < 2
