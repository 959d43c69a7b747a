"""A loop with further blocks is the same system that python-control wires up."""

import control
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.structure import Structure
from ctlteach.design.discretise import equivalent
from ctlteach.design.sampled_loop import sampled_loop
from ctlteach.models.systems import as_transfer

EXTRAS = ("prefilter", "feedforward", "inner", "inner_controller")
MOTOR = "1/(s(s + 1))"


def random_blocks(seed):
    rng = np.random.default_rng(seed)

    def block(zeros, poles):
        num, den = (np.poly(rng.uniform(-5, 0.4, count)) for count in (zeros, poles))
        return control.tf(rng.uniform(0.3, 3) * num, den)

    blocks = {"plant": block(rng.integers(2), 3), "controller": block(1, 1)}
    chosen = [name for name in (*EXTRAS, "sensor") if rng.random() < 0.6]
    return blocks | {name: block(rng.integers(2), 1) for name in chosen}


def wired(blocks, dt=0):
    """Inputs r and w, outputs y and u. With dt, the process is sampled as one system."""

    def part(name, inputs, outputs, absent=1):
        model = control.ss(blocks.get(name, control.tf(absent, 1, None)))
        return control.ss(*control.ssdata(model), model.dt, inputs=inputs, outputs=outputs)

    process = control.interconnect(
        [part("plant", "p", "y"), part("sensor", "y", "m"), part("inner", "y", "q", 0)],
        inplist="p", outlist=["y", "m", "q"], inputs="p", outputs=["y", "m", "q"],
    )  # fmt: skip
    sums = [(["f", "-m"], "e"), (["c", "-q"], "d"), (["k", "a"], "u"), (["u", "w"], "p")]
    parts = [
        process.sample(dt) if dt else process,
        part("prefilter", "r", "f"),
        part("controller", "e", "c"),
        part("inner_controller", "d", "k"),
        part("feedforward", "r", "a", 0),
        *(control.summing_junction(*ends) for ends in sums),
    ]
    return control.interconnect(parts, inplist=["r", "w"], outlist=["y", "u"])


def assert_same(design, whole, point):
    values, poles = whole(point), whole.poles()
    for name, at in {"output": (0, 0), "effort": (1, 0), "disturbance": (0, 1)}.items():
        assert design.closed(name)(point) == pytest.approx(values[at], rel=1e-7)
    assert np.poly(design.poles) == pytest.approx(np.poly(poles), rel=1e-6, abs=1e-9)
    outside = np.abs(poles) > 1 if whole.dt else poles.real > 0
    assert (design.report.stable, design.report.closed_loop_rhp) == (
        not outside.any(),
        outside.sum(),
    )


@pytest.mark.parametrize("seed", range(20))
def test_a_random_structure_is_what_interconnect_makes(seed):
    blocks = random_blocks(seed)
    design = Structure(blocks)
    assert_same(design, wired(blocks), 0.3 + 1.1j)
    for name in blocks.keys() & {"inner", "inner_controller"}:
        around = design.broken_at("controller").poles
        assert np.poly(design.broken_at(name).poles) == pytest.approx(np.poly(around))


@pytest.mark.parametrize("seed", range(20, 28))
def test_a_random_sampled_structure_samples_its_sensors_with_the_plant(seed):
    blocks = {
        name: block if name in ("plant", "sensor", "inner") else ctl.discretise(block, 0.2)
        for name, block in random_blocks(seed).items()
    }
    design = Structure(blocks, lambda model: equivalent(model, 0.2, "zoh"))
    assert_same(design, wired(blocks, 0.2), 0.9 + 0.5j)


def test_a_rate_loop_has_no_cancelled_pole_wherever_it_is_broken():
    design = Structure({"plant": MOTOR, "controller": 14, "inner": "4s"})
    for name in ("controller", "inner"):
        loop = design.broken_at(name)
        assert loop.open.characteristic.tolist() == [1, 5, 14] and not loop.open.reduced[2].size
    assert design.report.stable and design.steady_error(1) == pytest.approx(5 / 14)


def test_the_outer_loop_may_stabilise_an_unstable_inner_one():
    design = Structure({"plant": "1/(s^2 - 1)", "controller": 5, "inner": "2s"})
    assert design.report.stable and design.report.open_loop_rhp == 1


@pytest.mark.parametrize(
    "blocks",
    [
        {"prefilter": "1/(s - 1)"},
        {"feedforward": "1/s"},
        {"prefilter": "(s - 1)/(s - 1)"},
        {"plant": "1/(s - 1)", "inner_controller": "(s - 1)/(s + 3)", "inner": 1},
        {"plant": "exp(-0.1s)/(s(s + 1))", "controller": "s/(s + 1)", "inner": "s"},
    ],
)
def test_a_pole_that_the_margins_cannot_see_still_counts(blocks):
    design = Structure({"plant": MOTOR} | blocks)
    assert not design.report.stable and design.step() is None
    assert not ctl.Specs(phase_margin=1).check(design).met


def test_dead_time_inside_the_inner_loop_is_exact():
    design = Structure({"plant": "exp(-0.2s)/(s(s + 1))", "controller": 3, "inner": "2s"})
    # The same loop broken at the plant has its dead time in series.
    same = ctl.Loop("exp(-0.2s)/(s(s + 1))", 3, "1 + 2s/3")
    t = np.linspace(0, 6, 25)
    assert design.curve()(t)[0] == pytest.approx(same.curve()(t)[0], abs=1e-7)
    edge = design.report.gain_margin_up
    for factor, stable in ((0.999, True), (1.001, False)):
        near = design.replaced(controller=3 * edge * factor)
        assert near.report.stable is stable
        assert ctl.loop_report(ctl.system([2, 3 * edge * factor], [1, 1, 0], 0.2)).stable is stable


def test_responses_and_bandwidth_include_the_prefilter_and_margins_do_not():
    plain = ctl.Loop(MOTOR, "4 + 2s")
    design = Structure(plain.blocks | {"prefilter": "2/(s + 2)"})
    assert design.report.phase_margin == plain.report.phase_margin
    assert design.report.bandwidth == pytest.approx(ctl.bandwidth("4/(s^2 + 3s + 4)"))
    assert (plain.impulses, design.impulses) == (1, 0)
    kicked = design.replaced(feedforward="s")
    assert kicked.impulses == 1 and not kicked.smoothed(as_transfer("9/(s + 9)")).impulses


def test_blocks_with_different_sample_times_are_refused():
    with pytest.raises(ValueError, match="different sample times"):
        Structure({"plant": ctl.discretise(MOTOR, 0.1, "zoh"), "prefilter": "1/(s + 1)"})


def test_the_output_between_samples_is_that_of_the_plant_under_the_held_effort():
    blocks = {"plant": MOTOR, "controller": 3, "inner": "s/(0.1s + 1)", "sensor": "9/(s + 9)"}
    blocks["prefilter"] = ctl.discretise("2/(s + 2)", 0.25)
    design = sampled_loop(**blocks)
    t, y = design.curve().between(3, 60)
    starts = 0.25 * np.arange(15)
    jumps = np.diff(design.curve("effort")(starts)[0], prepend=0)
    steps = [
        jump * ctl.step_response(MOTOR, t - at) for at, jump in zip(starts, jumps, strict=True)
    ]
    assert y == pytest.approx(np.sum(steps, axis=0), abs=1e-9)
