"""The tuner: its verdict, its optimum, what bounds it, and what it refuses.

CTLTEACH_TUNED=100 tries as many seeded plants as benchmarks/tuning.py does.
"""

import os

import control
import numpy as np
import pytest

import ctlteach as ctl
from benchmarks.tuning import densest_ki, integral_gain, seeded_plant
from ctlteach.analysis.structure import Structure
from ctlteach.design.tune import tune_loops
from ctlteach.models.controllers import compensator
from ctlteach.models.systems import as_transfer

MOTOR = "1/(s(s + 1))"
SEEDS = range(int(os.environ["CTLTEACH_TUNED"])) if "CTLTEACH_TUNED" in os.environ else [4, 8]


def tuned_and_checked(plant, specs, form, sensor=1):
    tuned = ctl.tune(plant, specs, form, sensor=sensor)
    check = specs.check(ctl.Loop(plant, tuned.controller, sensor))
    assert (tuned.met, tuned.stable) == (check.met, check.stable)
    assert all(outcome.shown in repr(tuned) for outcome in check.outcomes)
    return tuned


@pytest.mark.parametrize("seed", SEEDS)
def test_pi_has_the_integral_gain_of_a_dense_search(seed):
    plant = seeded_plant(seed)
    tuned, best = tuned_and_checked(plant.system, ctl.Specs(ms=plant.ms), "PI"), densest_ki(plant)
    assert tuned.met == (best > 0)
    assert tuned.met * integral_gain(tuned.controller) == pytest.approx(best, rel=0.02)


def test_a_resonance_may_need_a_negative_proportional_gain():
    plant = seeded_plant(0)._replace(den=np.array([1, 1.1, 9.1, 9]) / 9, gain=1, pace=1, ms=2)
    tuned = ctl.tune(plant.system, ctl.Specs(ms=2))
    assert integral_gain(tuned.controller) == pytest.approx(densest_ki(plant), rel=0.02)
    assert "kP = -" in repr(tuned)


def test_an_unbounded_gain_is_bounded_alike_in_any_units_and_the_report_says_how():
    slow = ctl.tune("-1e4/(1e4 s + 1)", ctl.Specs())
    fast = ctl.tune("1e-4/(1e-4 s + 1)", ctl.Specs())
    assert slow.bounded_by == ("Ms ≤ 1.4", "Gain crossover ≤ 0.001 rad/s")
    assert "added by tune that bound it: Ms ≤ 1.4; Gain crossover" in repr(slow)
    assert -1e4 * slow.gain == pytest.approx(1e-4 * fast.gain, rel=0.01)


def test_a_lead_meets_step_limits_and_opens_in_the_studio():
    specs = ctl.Specs(overshoot_pct=20, rise_time=0.3, settling_time=1.5, effort=150)
    tuned = tuned_and_checked(MOTOR, specs, "lead")
    assert tuned.met
    studio = ctl.design_studio(MOTOR, gain=tuned.gain, sections=tuned.sections)
    assert studio.controller(2j) == pytest.approx(tuned.controller(2j), rel=1e-12)
    written = ctl.system(repr(tuned).split("C(s) = ")[1].splitlines()[0])
    assert written(2j) == pytest.approx(tuned.controller(2j), rel=1e-5)


def test_added_limits_give_way_to_the_specifications():
    tuned = tuned_and_checked(MOTOR, ctl.Specs(kv=30, phase_margin=50), "lag")
    assert tuned.met
    assert tuned.sections[0].zero > 10 * tuned.sections[0].pole
    assert "gave way: Lag's zero/pole ≤ 10" in repr(tuned)


def test_a_lead_lag_meets_limits_on_s_and_t_through_a_sensor():
    specs = ctl.Specs(ms=1.5, mt=1.25, low_attenuation=(0.5, 0.05), high_attenuation=(40, 0.08))
    assert tuned_and_checked(MOTOR, specs, "lead-lag", sensor="50/(s + 50)").met


def test_a_sampled_plant_gets_a_sampled_pid_with_the_gains_that_it_states():
    plant = ctl.discretise("exp(-s)/((s + 1)(2s + 1))", 0.25, "zoh")
    tuned = tuned_and_checked(plant, ctl.Specs(ms=1.6), "PID")
    assert tuned.met
    assert tuned.controller.dt == 0.25
    stated = next(line for line in tuned.notes if line.startswith("kP"))
    kp, ki, kd, lag = (float(part.split()[0].rstrip(",")) for part in stated.split(" = ")[1:])
    s = 8 * (1j - 1) / (1j + 1)
    assert tuned.controller(1j) == pytest.approx(kp + ki / s + kd * s / (lag * s + 1), rel=2e-3)


def test_a_family_is_bounded_by_its_worst_member():
    plants = {"nominal": "exp(-s)/(s + 1)", "mild": "exp(-0.5s)/(s + 1)", "hot": "2exp(-s)/(s + 1)"}
    specs = ctl.Specs(ms=1.6)
    tuned = ctl.tune(plants, specs)
    assert tuned.met
    assert specs.check(plants, tuned.controller).met
    assert "1.6 (hot)" in repr(tuned)
    hot = seeded_plant(0)._replace(den=np.ones(2), delay=1, gain=2, pace=1, ms=1.6)
    assert integral_gain(tuned.controller) == pytest.approx(densest_ki(hot), rel=0.02)


def test_another_structure_is_judged_as_it_is():
    blocks = {"plant": MOTOR, "sensor": 1, "prefilter": "1/(s + 1)"}
    blocks = {name: as_transfer(block) for name, block in blocks.items()}
    specs = ctl.Specs(overshoot_pct=1, mt=1.6)

    def close(_, controller):
        return Structure(blocks | {"controller": controller})

    tuned = tune_loops({"": blocks["plant"]}, close, specs, "lead")
    assert specs.check(close("", compensator(tuned.gain, tuned.sections, tuned.form))).met
    assert not specs.check(ctl.Loop(MOTOR, tuned.controller)).met


def test_the_nearest_miss_gives_up_speed_before_safety_and_claims_no_proof():
    tuned = tuned_and_checked(MOTOR, ctl.Specs(ms=1.4, crossover=5), "lag")
    assert tuned.stable
    assert [outcome.met for outcome in tuned.check.outcomes] == [True, False]
    assert "nearest miss" in tuned.summary
    assert "does not prove" in repr(tuned)


def test_it_says_when_nothing_was_stable_and_says_the_same_every_time():
    first, again = (tuned_and_checked("1/s^2", ctl.Specs(ms=2), "PI") for _ in range(2))
    assert not first.stable
    assert "found no PI controller that makes the loop stable" in first.summary
    assert repr(first) == repr(again)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((MOTOR, {"ms": 2}), "ctl.Specs"),
        ((MOTOR, ctl.Specs(), "PD"), "Choose from: PI, PID"),
        (("0", ctl.Specs()), "plant is zero"),
        (("s + 1", ctl.Specs()), "improper"),
        (([], ctl.Specs()), "from 1 to"),
        (([MOTOR, ctl.discretise(MOTOR, 0.1)], ctl.Specs()), "different sample times"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        ctl.tune(*arguments)


def test_it_takes_a_plant_as_the_studio_does_and_its_result_is_a_controller():
    specs, given = ctl.Specs(ms=1.5), {"dt": 0.5, "parameters": {"k": 2}}
    tuned = ctl.tune("k/(s + 1)^2", specs, "pi", **given)
    loop = tuned.controller * control.c2d(control.tf(2, [1, 2, 1]), 0.5)
    peak = np.abs(1 / (1 + loop(np.exp(1j * np.linspace(0.01, np.pi, 2000))))).max()
    assert tuned.kind == "PI" and peak == pytest.approx(1.5, abs=0.01)
    assert specs.check(ctl.design_studio("k/(s + 1)^2", controller=tuned, **given).design).met
