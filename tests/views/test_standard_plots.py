"""The standard plots carry what a textbook's do, and what they show is right."""

import control
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.models.systems import as_transfer
from ctlteach.views.locus_panel import close_up, is_crowded
from ctlteach.views.marks import straight_lines, without_answers, z_grid

LOOPS = [
    "2(s + 1)(s^2 - 4s + 1)/(s - 1)^3",
    "1/(s + 1)^3",
    "-3/(s + 1)",
    "1/(s(s + 1)^2)",
    "-1/(s(s + 2))",
    "(s + 1)/(s(s/10 - 1))",
    "(s + 0.5)/(s^2(s + 5))",
    "1/(s^2(s + 1))",
    "(s + 1)^2/s^3",
    "(s^2 + 3)/(s + 1)^2",
    "1/((s + 1)(s^2 + 4))",
    "(s + 1)^3/(s(s^2 + 4)^2)",
    "2500/(s(s + 1)(s^2 + s + 2500))",
    "exp(-s)/s",
    "exp(-0.2s)/(s - 1)",
    "exp(-20s)/(s + 1)",
    control.tf([0.4, 0.3], [1, -1.4, 0.4], 1),
    control.tf([1], [1, 1], 0.1),
    control.tf([1, 0.2], [1, -1, 1], 0.1),
]


def texts(scene):
    return [item.text for item in scene.items if isinstance(item, ctl.Label)]


def points(curve):
    return np.asarray(curve.x) + 1j * np.asarray(curve.y)


def clockwise_turns(scene):
    """Round -1, along every curve that has arrows, in the way that they point."""
    curves = [points(item) + 1 for item in scene.items if getattr(item, "arrows", 0)]
    steps = np.concatenate([curve[1:] * curve[:-1].conj() for curve in curves])
    return -np.nansum(np.angle(steps)) / (2 * np.pi)


@pytest.mark.parametrize("gain", [0.3, 2.7, 45])
@pytest.mark.parametrize("plant", LOOPS, ids=range(len(LOOPS)))
def test_the_drawn_nyquist_curve_encircles_minus_one_n_times_within_its_frame(plant, gain):
    loop = ctl.Loop(plant, gain)
    scene = ctl.panels.nyquist(loop)
    assert clockwise_turns(scene) == pytest.approx(loop.report.encirclements, abs=0.05)
    drawn = np.concatenate([points(item) for item in scene.items if getattr(item, "arrows", 0)])
    assert scene.x.low < np.nanmin(drawn.real) and np.nanmax(drawn.real) < scene.x.high
    assert np.nanmax(np.abs(drawn.imag)) < scene.y.high


def test_a_squeezed_plane_has_no_ordinary_numbers_and_keeps_the_margins_true():
    loop = ctl.Loop("1/(s(s + 1)^2)")
    scene, true = ctl.panels.nyquist(loop), ctl.panels.nyquist(loop, overlays=["true scale"])
    assert scene.y.ticks == {} and scene.x.ticks[-1] == "−1" and "−∞" in scene.x.ticks.values()
    assert true.x.ticks is None
    for drawn in (scene, true):
        (label,) = (i for i in drawn.items if getattr(i, "text", "") == "−0.5 at ω = 1")
        assert label.x == pytest.approx(-0.5)


@pytest.mark.parametrize("plant", ["1/(s + 1)^3", "1/(s(s + 1)^2)"])
@pytest.mark.parametrize("gain", [0.2, 1, 300])
def test_the_nyquist_handle_goes_where_it_is_dragged_and_the_plane_holds(plant, gain):
    scene = ctl.panels.nyquist(ctl.Loop(plant, gain), gain)
    (handle,) = scene.handles
    assert handle.move(handle.x, handle.y)["gain"] == pytest.approx(gain)
    assert handle.move(handle.x / 2, handle.y / 2)["gain"] == pytest.approx(gain / 2, rel=0.01)
    assert (scene.x.ticks is None) == (plant == "1/(s + 1)^3")


@pytest.mark.parametrize("ramp", [5, 10])
def test_bode_asymptotes_bend_at_the_break_frequency_and_the_ends_of_the_ramp(ramp):
    w, db, phase = straight_lines(as_transfer("20/(s + 2)"), np.array([0.01, 200]), ramp)
    at = np.log([2 / ramp, 2, 2 * ramp])
    assert np.interp(at, np.log(w), phase) == pytest.approx([0, -45, -90])
    assert np.interp(np.log([0.1, 2, 20]), np.log(w), db) == pytest.approx([20, 20, 0])
    figure = ctl.plot_bode("20/(s + 2)", asymptotes=True, ramp=ramp)
    assert figure.axes[1].lines[-1].get_xdata()[1] == pytest.approx(2 / ramp)


def test_step_marks_lie_on_the_response_and_are_all_written():
    (axes,) = ctl.plot_step("-8/(s^2 + 2s + 4)", marks=True, band=0.02).axes
    assert {text.get_text() for text in axes.texts} == {
        "rise time 0.819 s",
        "overshoot 16.3 %",
        "peak time 1.81 s",
        "settling time (2 %) 4.04 s",
    }
    t, y = axes.lines[-1].get_data()
    assert [ctl.step_response("-8/(s^2 + 2s + 4)", [x])[0] for x in t] == pytest.approx(y)


def test_an_unstable_response_does_not_flatten_the_others():
    (axes,) = ctl.plot_step({"stable": "1/(s + 1)", "unstable": "1/(s - 3)"}).axes
    assert 1 < axes.get_ylim()[1] < 2 and axes.get_xlim()[1] > 4


@pytest.mark.parametrize(("deadline", "missed"), [(5, True), (9, False)])
def test_a_settling_limit_shades_nothing_and_stresses_a_miss(deadline, missed):
    scene = ctl.panels.step(ctl.Loop("1/(s(s + 1))"), ctl.Specs(settling_time=deadline))
    assert not any(isinstance(item, ctl.Region) for item in scene.items)
    (stressed,) = (item for item in scene.items if item.style == "violation")
    assert np.isfinite(stressed.y).any() == missed


def test_grid_labels_sit_on_their_own_lines_in_s_and_in_z():
    scene = ctl.panels.root_locus(ctl.Loop("1/(s(s + 2)(s + 5))"), overlays=["grid"])
    for items, to_s in ((scene.items, complex), (z_grid(), lambda z: np.log(z) / np.pi)):
        labels = [item for item in items if isinstance(item, ctl.Label)]
        assert len(labels) >= 9
        for label in labels:
            s, value = to_s(complex(label.x, label.y)), label.text.split()[-1].removesuffix("π/Ts")
            assert float(value) == pytest.approx(-s.real / abs(s) if "ζ" in label.text else abs(s))


def test_nichols_frequency_marks_are_on_the_curve():
    scene = ctl.panels.nichols(ctl.Loop("2/(s(s + 1)(s + 2))"))
    marks = [item for item in scene.items if getattr(item, "text", "").startswith("ω")]
    gain, phase = ctl.frequency_response("2/(s(s + 1)(s + 2))", [float(m.text[4:]) for m in marks])
    assert len(marks) >= 5
    assert [m.x for m in marks] == pytest.approx(phase, abs=0.1)
    assert [m.y for m in marks] == pytest.approx(20 * np.log10(gain), abs=0.05)


def test_a_lag_at_the_origin_gets_a_close_up_where_its_roots_can_be_grabbed():
    lag = ctl.Lag(0.05, 0.01)
    loop = ctl.Loop("(s + 2)/(s(s + 1)(s + 13))", "91(s + 0.05)/(s + 0.01)")
    scene = ctl.panels.root_locus(loop, 91, [lag])
    assert is_crowded(scene) and not is_crowded(ctl.panels.root_locus(ctl.Loop("1/(s(s + 1))")))
    near = close_up(scene)
    zero, pole = (h.x for h in near.handles if "lag" in h.name)
    assert near.x.low < zero < pole < near.x.high
    assert pole - zero > 0.03 * (near.x.high - near.x.low)


def test_a_far_zero_leaves_the_unit_circle_large_and_is_named():
    scene = ctl.panels.root_locus(ctl.Loop(control.tf([0.05, 0.15], [1, -1.5, 0.5], 0.1)))
    assert scene.x.high - scene.x.low < 3 and "zero at -3" in scene.note


def test_an_exam_plot_keeps_its_scales_and_loses_its_answers():
    loop = ctl.Loop("2/(s(s + 1)(s + 2))")
    chart = without_answers(ctl.panels.nichols(loop, 1))
    assert {"3 dB", "ω = 2"} <= set(texts(chart)) and not chart.handles
    assert not any("M " in text for text in texts(chart))
    assert not any(item.style == "plant" for item in chart.items)
    plane = without_answers(ctl.panels.nyquist(loop))
    assert texts(plane) == ["ω = 0⁺", "|L| = 10"] and not plane.note


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ctl.plot_nyquist("1/s", scale="log"), "no scale 'log'"),
        (lambda: ctl.plot_locus("1/s", overlays=["gird"]), "no overlay 'gird'"),
        (lambda: ctl.plot_bode("1/(s + 1)", asymptotes=True, ramp=1), "Give 5, or 10"),
        (lambda: ctl.plot_bode(control.tf(1, [1, 0], 1), asymptotes=True), "sampled system"),
        (lambda: ctl.plot_step({"a": "1/(s + 1)", "b": "2/(s + 1)"}, marks=True), "one response"),
        (lambda: ctl.plot_step("1/(s - 1)", marks=True), "need a stable system"),
        (lambda: ctl.plot_step("1/(s + 1)", -2), "above zero"),
        (lambda: ctl.plot_step({}), "nothing to plot"),
    ],
)
def test_a_bad_option_is_explained(call, words):
    with pytest.raises(ValueError, match=words):
        call()
