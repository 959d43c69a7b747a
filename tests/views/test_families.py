"""Families of plants, judged and drawn, and the locus against a parameter."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.parameter_locus import auxiliary_loop, typed_loop
from ctlteach.analysis.structure import Structure
from ctlteach.views import plots
from ctlteach.views.family import over_family
from ctlteach.views.parameter_locus import parameter_locus
from ctlteach.views.readouts import loop_readouts

# 1/(s(s + a)) closes to ζ = a/2, and K/(s(s + 1)^2) is stable for K < 2.
DAMPED = ctl.system("1/(s(s + a))", parameters={"a": (0.6, 1.4)})
GAINS = ctl.system("K/(s(s + 1)^2)", parameters={"K": (0.3, 2.1, 0.5)})


def styled(scene, style, kind=ctl.Curve):
    items = [item for item in scene.items if isinstance(item, kind) and item.style == style]
    return np.concatenate([np.asarray(item.x) + 1j * np.asarray(item.y) for item in items])


def pieces(points):
    parts = np.split(points, np.flatnonzero(np.isnan(points)))
    return [part[np.isfinite(part)] for part in parts if len(part) > 1]


def test_each_specification_is_judged_on_its_own_worst_member():
    report = ctl.Specs(overshoot_pct=20, rise_time=3, step_error=0).check(DAMPED, 1)
    overshoot, rise, error = report.outcomes
    assert overshoot.measured == pytest.approx(100 * np.exp(-0.3 * np.pi / np.sqrt(0.91)))
    assert [(o.member, o.met) for o in (overshoot, rise, error)] == [
        ("a = 0.6", False), ("a = 1.4", True), ("", True),
    ]  # fmt: skip
    assert not report.met and "(a = 0.6)" in repr(report) and "sampled at 9" in repr(report)
    listed = ctl.Specs(ms=2).check([ctl.Loop(DAMPED["a = 1"]), ctl.Loop(DAMPED["a = 0.6"])])
    assert listed.outcomes[0].member == "plant 2" and "sampled" not in repr(listed)


def test_an_unstable_member_is_named_and_fails_the_family():
    report = ctl.Specs(ms=100).check(GAINS, 1)
    assert report.unstable == ("K = 2.1",) and not report.met and "K = 2.1" in repr(report)
    assert str(loop_readouts(GAINS.each(ctl.Loop))[0]) == "✗ Closed loop: not stable for K = 2.1"
    halved = map(str, loop_readouts(GAINS.each(lambda G: ctl.Loop(G, 0.5))))
    assert "Gain margin up: 1.9 (5.6 dB) (K = 2.1)" in halved


def test_too_many_members_are_refused():
    with pytest.raises(ValueError, match="from 1 to 20 plants, not 21"):
        ctl.Specs().check(["1/s"] * 21, 1)


@pytest.mark.parametrize(
    ("panel", "style", "truth"),
    [
        ("step", "output", lambda loop, t: ctl.step_response(loop.closed(), t)),
        ("effort", "effort", lambda loop, t: ctl.step_response(loop.closed("effort"), t)),
        ("bode_gain", "loop", lambda loop, w: 20 * np.log10(abs(loop.plant(1j * w)))),
        ("bode_phase", "loop", lambda loop, w: ctl.frequency_response(loop.plant, w)[1]),
        (
            "sensitivities",
            "sensitivity",
            lambda loop, w: -20 * np.log10(abs(1 + loop.plant(1j * w))),
        ),
    ],
)
def test_every_member_is_drawn_to_within_a_pixel_or_two(panel, style, truth):
    loops = DAMPED.each(ctl.Loop)
    scene = over_family(getattr(ctl.panels, panel)(loops.nominal), loops)
    scale = np.log if scene.x.log else np.asarray
    x = (np.geomspace if scene.x.log else np.linspace)(scene.x.low, scene.x.high, 200)[1:]
    drawn = pieces(styled(scene, f"{style} family"))
    for loop, curve in zip(list(loops.values())[1:], drawn, strict=True):
        error = np.interp(scale(x), scale(curve.real), curve.imag) - truth(loop, x)
        assert np.abs(error).max() < 0.008 * (scene.y.high - scene.y.low)
    assert sum(map(len, drawn)) < 8 * 150


def test_poles_nyquist_curves_and_templates_are_the_members_own():
    loops = GAINS.each(ctl.Loop)
    locus = over_family(ctl.panels.root_locus(loops.nominal), loops)
    assert np.poly(styled(locus, "unstable family", ctl.Markers)) == pytest.approx([1, 2, 1, 2.1])
    assert len(styled(locus, "loop family", ctl.Markers)) == 3 * 8
    nyquist = over_family(ctl.panels.nyquist(loops.nominal, overlays=["true scale"]), loops)
    (curve,) = pieces(styled(nyquist, "unstable family"))
    near = curve[(np.abs(curve.imag) < 0.5) & (curve.real < -0.8)]
    assert np.interp(0, near.imag, near.real) == pytest.approx(-1.05, abs=0.01)
    templates = pieces(styled(over_family(ctl.panels.nichols(loops.nominal), loops), "template"))
    assert 3 <= len(templates) <= 5
    for template in templates:
        assert np.ptp(template.imag) == pytest.approx(20 * np.log10(7), abs=0.05)
        assert np.ptp(template.real) < 0.5


@pytest.mark.parametrize(
    "plot", ["plot_bode", "plot_margins", "plot_nyquist", "plot_nichols", "plot_locus", "plot_step"]
)
def test_still_plots_take_lists_dictionaries_and_families(plot, monkeypatch):
    monkeypatch.setattr(plots, "show", lambda first, *_, **__: first)

    def legend(systems):
        return " | ".join(getattr(i, "label", "") for i in getattr(ctl, plot)(systems).items)

    late, plain = ctl.system("exp(-s)/(s + 1)"), ctl.system("4/(s(s + 1))")
    assert all(name in legend([late, plain]) for name in ("system 1", "system 2"))
    assert all(name in legend({"late": late, "plain": plain}) for name in ("late", "plain"))
    assert "nominal, a = 1" in legend(DAMPED)
    with pytest.raises(ValueError, match="nothing to plot"):
        legend([])


@pytest.mark.parametrize(
    ("text", "name", "values", "title"),
    [
        ("4/(s(s + a))", "a", {"a": 1}, "a"),
        ("4(s + 1)/(s(s + a))", "a", {"a": -1}, "−a"),
        ("4/(m s^2 + s + 1)", "m", {"m": 2}, "1/m"),
        ("(s/z + 1)/(s^2 (s/p + 1))", "p", {"z": 1, "p": 12}, "p"),
        ("1e9/((s + 1e4)(s + 0.001)(s + a))", "a", {"a": 3e4}, "a"),
        ("2exp(-s)/(s + a)", "a", {"a": 3}, "a"),
        ("0.2/((z - 1)(z - a))\ndt = 0.1", "a", {"a": 0.5}, "a"),
    ],
)
def test_the_locus_against_a_parameter_holds_the_real_poles(text, name, values, title):
    loop_at, name, value = typed_loop(text, name, values)
    scene = parameter_locus(loop_at, name, value, lambda x: {"to": x})
    assert scene.title == f"Root locus against {title}"
    marked = styled(scene, "loop", ctl.Markers)
    assert np.poly(marked) == pytest.approx(np.poly(loop_at(value).poles), rel=1e-8)
    pole = max(loop_at(1.5 * value).poles, key=lambda p: (p.imag, p.real))
    assert scene.handles[0].move(pole.real, pole.imag)["to"] == pytest.approx(1.5 * value, rel=0.02)


def test_the_parameter_may_be_in_an_inner_loop_and_may_start_at_zero():
    def loop_at(k):
        return Structure(
            {"plant": "1/(s(s + 1))", "controller": 4, "inner": ctl.system([k, 0], [1])}
        )

    model = auxiliary_loop(loop_at, "k")
    assert (model.num.tolist(), model.den.tolist()) == ([1, 0], [1, 1, 4])
    handle = parameter_locus(loop_at, "k", 0, lambda x: {"k": x}).handles[0]
    assert handle.move(-1, np.sqrt(3))["k"] == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a^2/(s(s + a))", "does not enter the characteristic equation linearly"),
        ("1/(s + a^2)", "linearly"),
        ("1/(s + a + 1e-6 a^2)", "linearly"),
        ("exp(-a s)/s", "in the dead time|Dead time gives"),
        ("a/(a s + a)", "does not move"),
        ("1/(s + b)", "no 'a' in the text"),
        (ctl.system("1/s"), "type the loop with its symbols"),
    ],
)
def test_other_parameters_are_refused_with_the_reason(text, words):
    for function in (ctl.plot_locus, ctl.locus_report):
        with pytest.raises(ValueError, match=words):
            function(text, against="a")


def test_a_sampled_family_and_a_simulated_one_fill_every_panel():
    panels = ["locus", "Bode", "Nyquist", "Nichols", "S/T", "step", "effort"]
    studio = ctl.design_studio(["1/(s + 1)^2", "2/(s + 3)^2"], gain=2, dt=0.1, panels=panels)
    assert not studio.problems
    assert all(any("family" in item.style for item in scene.items) for scene in studio.scenes)
    studio.set(signal="ramp", panels=["step"])
    (scene,) = studio.scenes
    for style in ("output", "output family"):
        assert np.nanmax(styled(scene, style).real) >= scene.x.high
