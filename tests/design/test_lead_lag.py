"""The Bode procedures meet what they are asked for, or say why not."""

import dataclasses
import math

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.design.lead_lag import frequencies_with_margin, lead_at
from ctlteach.models.systems import as_transfer

PROCEDURES = [ctl.design_lead, ctl.design_lag, ctl.design_lead_lag]


def assert_meets(plant, design, phase_margin, error_constant=0, crossover=0):
    loop = ctl.Loop(plant, design.controller)
    report = ctl.loop_report(loop.open)
    assert report.stable and abs(report.phase_margin) >= phase_margin
    assert abs(report.error_constant) >= error_constant
    assert not crossover or report.gain_crossovers[0][0] >= crossover
    if not loop.open.delay:
        assert np.roots(np.polyadd(loop.open.num, loop.open.den)).real.max() < 0


@pytest.mark.parametrize(
    ("w", "phase", "corners"), [(3.16228, 54.9032, (1, 10)), (4.47214, 41.8103, (2, 10))]
)
def test_a_lead_from_its_peak(w, phase, corners):
    assert dataclasses.astuple(lead_at(w, phase)) == pytest.approx(corners, rel=1e-4)


def test_where_a_margin_is_to_be_had():
    assert frequencies_with_margin("1/(s(s+1)^2)", 45) == pytest.approx([math.tan(math.pi / 8)])
    assert len(frequencies_with_margin("(s+1)/(s^2(s+100))", 45)) == 2
    assert frequencies_with_margin("1/s^2", 45) == []


def test_lead_uses_no_more_gain_or_phase_than_it_must():
    design = ctl.design_lead(ctl.plant("motor"), phase_margin=50, error_constant=10)
    assert (design.gain, design.report.phase_margin) == pytest.approx((10, 50))
    assert "32° short" in repr(design) and design.steps[-1][0] == "Check"
    with pytest.raises(dataclasses.FrozenInstanceError):
        design.gain = 1


def test_lead_for_a_crossover_is_the_hand_result():
    design = ctl.design_lead("1/s^2", phase_margin=30, crossover=3)
    assert design.gain == pytest.approx(9 / 3**0.5)
    assert dataclasses.astuple(design.sections[0]) == pytest.approx((3**0.5, 27**0.5))


def test_sections_are_added_only_when_needed():
    servo = ctl.plant("servo")
    assert len(ctl.design_lead(servo, phase_margin=45, error_constant=10).sections) == 2
    for procedure in PROCEDURES[:2]:
        assert procedure(servo, phase_margin=45, error_constant=0.5).sections == ()


def test_lag_and_lead_lag_follow_the_hand_steps():
    lag = ctl.design_lag("1/(s(s+1))", phase_margin=39, error_constant=10)
    assert lag.gain == pytest.approx(2**0.5)
    assert dataclasses.astuple(lag.sections[0]) == pytest.approx((0.1, 0.01 * 2**0.5))
    both = ctl.design_lead_lag("1/(s(s+1))", phase_margin=50, error_constant=100, crossover=4)
    assert [section.title for section in both.sections] == ["lead", "lag"]
    assert both.report.crossover == pytest.approx(4, rel=0.01)


@pytest.mark.parametrize("procedure", PROCEDURES)
@pytest.mark.parametrize(
    ("plant", "constant", "crossover"),
    [
        ("exp(-5s)/((10s+1)(60s+1))", 4, 0.02),
        ("-2/(s(s+1))", 3, 0.3),
        ("exp(-0.05s)/(s-1)", 5, 2),
        ("-1/(s-1)", 0.5, 2),
        ("(6-s)/(s(s^2+4s+13))", 0.8, 0.5),
        ("1e9/(s(s+1e4))", 3e4, 1e3),
    ],
)
def test_awkward_plants(procedure, plant, constant, crossover):
    limits = {"phase_margin": 40, "error_constant": constant, "crossover": crossover}
    assert_meets(plant, procedure(plant, **limits), **limits)


def random_plant(rng):
    poles = -(10 ** rng.uniform(-1, 1.5, rng.integers(1, 4)))
    poles[0] *= rng.choice([1, 1, 0, -0.3])
    den = np.poly(poles)
    if rng.random() < 0.2:
        wn = rng.uniform(5, 40)
        den = np.convolve(den, [1, 2 * rng.uniform(0.05, 0.7) * wn, wn**2])
    num = np.poly(
        rng.choice([-1, 1]) * rng.uniform(3, 30, int(len(den) > 2 and rng.random() < 0.3))
    )
    gain = rng.choice([-1, 1]) * 10 ** rng.uniform(-2, 2)
    return ctl.system(gain * num, den, delay=rng.choice([0, rng.uniform(0.01, 0.3)]))


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_random_plants_get_a_true_design_or_a_reason(procedure):
    rng, met = np.random.default_rng(12), 0
    for _ in range(60):
        plant = random_plant(rng)
        limits = {
            "phase_margin": rng.uniform(25, 60),
            "error_constant": rng.uniform(2, 20),
            "crossover": 10 ** rng.uniform(-1, 0.5),
        }
        try:
            design = procedure(plant, **limits)
        except ValueError as error:
            assert str(error).startswith("This procedure cannot meet the specification. ")
            continue
        assert_meets(plant, design, **limits)
        met += 1
    assert met >= 30


def test_lead_finds_a_design_whenever_one_was_planted():
    rng, planted = np.random.default_rng(5), 0
    for _ in range(300):
        plant, w = as_transfer(random_plant(rng)), 10 ** rng.uniform(-0.5, 1)
        lead = lead_at(w, rng.uniform(10, 60))
        shaped = plant * as_transfer(ctl.system([1, lead.zero], [1, lead.pole]))
        for sign in (1, -1):
            report = ctl.loop_report(shaped.scaled(sign / ctl.frequency_response(shaped, w)[0][0]))
            if report.stable and len(report.gain_crossovers) == 1 and 20 < report.phase_margin < 90:
                limits = {
                    "phase_margin": report.phase_margin - 2,
                    "error_constant": 0.9 * abs(report.error_constant),
                }
                assert_meets(plant, ctl.design_lead(plant, **limits), **limits)
                planted += 1
    assert planted >= 30


@pytest.mark.parametrize(
    ("procedure", "plant", "limits", "reason"),
    [
        (ctl.design_lag, "1/s^2", {"error_constant": 1}, "only takes phase away"),
        (
            ctl.design_lead,
            "exp(-s)/(s+1)",
            {"error_constant": 50},
            "only about Kp.*dead time of 1 s",
        ),
        (ctl.design_lead, "1/s^4", {"crossover": 1}, "-360°.*140° allowed"),
        (ctl.design_lead, "exp(-3s)/(s-1)", {"crossover": 0.1}, "right-half-plane pole at 1"),
        (ctl.design_lead, "(s-1)/((s-1)(s+2))", {"crossover": 1}, "cancels its pole"),
        (ctl.design_lead, "1/s", {}, "Nothing sets the gain"),
        (ctl.design_lead, "s+1", {"crossover": 1}, "improper"),
        (ctl.design_lead, 0, {"crossover": 1}, "plant is zero"),
        (ctl.design_lead, "1/s", {"crossover": math.nan}, "positive number"),
        (ctl.design_lead, "1/s", {"crossover": 1, "max_sections": 0}, "1, 2, 3 or 4"),
        (ctl.design_lead, "1/s", {"crossover": 1, "phase_margin": 200}, "under 180"),
        (ctl.design_lag, "s/(s+1)^2", {"error_constant": 1}, "zero at the origin"),
        (ctl.design_lag, ctl.system("1/s").sample(0.1), {"error_constant": 1}, "sampled"),
    ],
)
def test_refusals_say_why(procedure, plant, limits, reason):
    with pytest.raises(ValueError, match=reason):
        procedure(plant, **{"phase_margin": 45} | limits)
