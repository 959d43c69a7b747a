"""The studio's further parts: structure, sample time, parameters, kept designs, Code and Tune."""

import re
import subprocess
import sys
from pathlib import Path

import ipywidgets as widgets
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.explorers import studio_controls
from ctlteach.explorers.settings import restore, settings_of
from ctlteach.explorers.studio_changes import MORE
from ctlteach.grading import Draw, bank
from ctlteach.grading.assignment import drawn
from ctlteach.views.layout import mosaic
from ctlteach.views.scene import Curve
from ctlteach.views.styles import style_named
from tests.explorers.driving import assert_sound, descendants, drag, find_widget, readout

MOTOR, MASS = "1/(s(s + 1))", "1/(m s^2 + s)"
SPECS = ctl.Specs(overshoot_pct=10, phase_margin=45)
POINT = 0.4 + 0.7j


def choose(studio, name):
    next(w for w in descendants(studio.widget) if "ctl-more" in w._dom_classes).value = name


def scene(studio, title):
    return next(s for s in studio.scenes if s.title.startswith(title))


@pytest.mark.parametrize(
    ("given", "kinds"),
    [
        ("16(s + 1)/(s + 6)", [ctl.Lead]),
        (ctl.PID(2, 4), [ctl.PI]),
        (ctl.PID(2, 4, 0.5), [ctl.PI, ctl.Lead]),
        (ctl.PID(2, 1, 1), [ctl.ZeroPair, ctl.Integrator, ctl.Pole]),
        ("-3(s + 0.1)(s - 2)/((s + 0.01)(s^2 + s + 9))", [ctl.Lag, ctl.Zero, ctl.PolePair]),
        ("2 exp(-0.1s)", []),
        (ctl.system("1/(s + 1)^13"), []),
        (ctl.system("5(z - 0.8)/(z + 0.2)", dt=0.1), [ctl.Lead]),
        (ctl.system("5(z - 0.8)/z", dt=0.1), [ctl.Lead]),
        (ctl.system("(z - 0.8)/(z(z - 1))", dt=0.1), []),
        (ctl.system("z/(z + 1)", dt=0.1), []),
    ],
)  # fmt: skip
def test_a_given_controller_is_kept_exactly_and_in_sections_where_it_can_be(given, kinds):
    studio = ctl.design_studio(MOTOR, controller=given, panels=["step"])
    assert [type(section) for section in studio.values["sections"]] == kinds
    assert studio.controller(POINT) == pytest.approx(ctl.system(given)(POINT), rel=1e-11)


def test_typing_and_dragging_tell_one_story():
    studio = ctl.design_studio(MOTOR)
    choose(studio, "controller")
    box = find_widget(studio, "C =")
    box.value = "12(s + 2)/(s + 8)"
    assert (studio.values["gain"], studio.values["sections"]) == (3, (ctl.Lead(2, 8),))
    drag(studio, "controller lead pole", 10, 0)
    assert box.value == "15(s + 2)/(s + 10)"
    box.value = "15(s + 2/"
    assert box.value == "15(s + 2/" and studio.problems[0].endswith("^")
    studio.undo()
    assert studio.values["sections"] == (ctl.Lead(2, 10),) and not studio.problems


def test_the_plain_studio_has_no_widgets_or_modules_for_what_was_not_asked_for():
    studio = ctl.design_studio()
    before = len(list(descendants(studio.widget)))
    assert len(studio.widget.children) == 3 and len(studio.scenes) == 4
    choose(studio, "prefilter")
    assert len(list(descendants(studio.widget))) > before
    late = ["design.tune", "views.response_panel", "views.parameter_locus", "measured"]
    late += ["analysis.rig", "analysis.diagram", "analysis.inputs"]
    script = (
        "import sys, ctlteach; ctlteach.design_studio()\n"
        f"assert not [name for name in {late} if 'ctlteach.' + name in sys.modules]"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("name", MORE)
def test_each_entry_of_the_menu_opens_closes_and_is_undone(name):
    studio = ctl.design_studio(MOTOR, gain=2, sections=[ctl.Lead(1, 8)])
    opening = [str(r) for r in studio.readouts]
    choose(studio, name)
    assert name in studio.values["more"] and not studio.problems and studio.design.report.stable
    assert_sound(studio, name)
    studio.set(panels=studio.values["panels"])
    choose(studio, name)
    assert name not in studio.values["more"] and [str(r) for r in studio.readouts] == opening
    studio.undo()
    assert name in studio.values["more"]


def test_each_block_is_dragged_on_its_own_locus_and_the_response_stays_the_real_one():
    studio = ctl.design_studio(MOTOR, controller=14, inner="s", panels=["locus", "step"])
    overshoot = studio.design.step().overshoot_pct
    studio.set(shaping="inner")
    assert studio.design.step().overshoot_pct == overshoot and studio.values["gain"] == 1
    drag(studio, "closed-loop pole", -2.65, 2.64)
    assert studio.values["gain"] == pytest.approx(4.3, rel=0.01)
    assert studio.controller.dcgain() == 14 and len(studio.design.poles) == 2
    assert readout(studio, "Overshoot").text.startswith("4.")
    studio.set(inner="")
    assert studio.values["shaping"] == "controller" and studio.values["gain"] == 14


def test_a_prefilter_has_its_own_handles_and_can_make_the_whole_unstable():
    studio = ctl.design_studio(MOTOR, controller=2, prefilter="3/(s + 3)", shaping="prefilter")
    margin = studio.design.report.phase_margin
    drag(studio, "prefilter pole", 1.5, 0)
    assert studio.values["prefilter"] == "1.5/(s + 1.5)"
    assert studio.design.report.phase_margin == margin
    studio.set(sections=[ctl.Pole(0.5)])
    assert readout(studio, "Closed loop").ok is False


@pytest.mark.parametrize("form", ["bode", "root"])
def test_a_sample_time_keeps_the_design_and_a_sampled_plant_brings_its_own(form):
    studio = ctl.design_studio(MOTOR, controller="16(s + 1)/(s + 6)", form=form)
    studio.set(dt=0.1)
    digital = ctl.discretise("16(s + 1)/(s + 6)", 0.1)
    assert studio.controller(POINT) == pytest.approx(digital(POINT))
    in_z = ctl.design_studio(ctl.discretise(MOTOR, 0.1, "zoh"), controller=digital)
    assert np.poly(in_z.design.poles) == pytest.approx(np.poly(studio.design.poles))
    assert ctl.design_studio(str(in_z.design.plant), gain=1, panels=["step"]).values["dt"] == 0.1
    in_z.set(dt=0.2)
    assert "was sampled every 0.1 s" in in_z.problems[0]
    studio.set(dt=0)
    assert studio.controller(POINT) == pytest.approx(ctl.system("16(s + 1)/(s + 6)")(POINT))


def test_symbols_get_sliders_a_locus_and_a_range():
    studio = ctl.design_studio(MOTOR, gain=1, specs=SPECS, panels=["locus", "step"])
    find_widget(studio, "G =").value = "1/(s(s + a))"
    find_widget(studio, "Locus against").value = "a"
    drag(studio, "closed-loop pole", -0.8, 0.6)
    assert studio.values["parameters"]["a"].nominal == pytest.approx(1.6, rel=0.01)
    assert readout(studio, "Overshoot").ok
    boxes = [w for w in descendants(studio.widget) if isinstance(w, widgets.Text)]
    next(box for box in boxes if box.placeholder == "range").value = "1 to 2"
    worst = readout(studio, "Overshoot")
    assert not worst.ok and "16.3 %" in str(worst) and "a = 1" in str(worst)
    studio.set(plant=MOTOR)
    assert not studio.values["parameters"] and not studio.values["against"] and not studio.problems


def test_kept_designs_are_overlaid_tabulated_and_recalled():
    studio = ctl.design_studio(MOTOR, gain=1, specs=SPECS)
    choose(studio, "kept")
    find_widget(studio, "Keep").click()
    studio.set(controller="16(s + 1)/(s + 6)")
    table = scene(studio, "Designs compared")
    assert [row[:3] for row in table.rows] == [
        ["", "Stable", "Overshoot"],
        ["now", "yes", "2.84 %"],
        ["design 1", "yes", "16.3 %"],
    ]
    assert table.marked == [(2, 2)]
    kept = next(i for i in scene(studio, "Step").items if getattr(i, "label", "") == "design 1")
    assert max(kept.y) == pytest.approx(1.163, abs=1e-3)
    find_widget(studio, "design 1").click()
    assert (studio.values["gain"], studio.values["sections"]) == (1, ())


OPENINGS = {
    "plain": lambda: ctl.design_studio(),
    "system": lambda: ctl.design_studio(
        ctl.system([1 / 3], [1, 1, 0], 0.1), sensor="9/(s + 9)", gain=-0.7, form="root",
        sections=[ctl.Lead(1, 7), ctl.Notch(9, 0.2)], machine="tank", tune=False,
    ),
    "structure": lambda: ctl.design_studio(
        MOTOR, controller=ctl.PID(9, 3), prefilter="2/(s + 2)", feedforward=0.1, inner="kt s",
        inner_controller=[2, ctl.PI(0.3)], shaping="inner_controller", parameters={"kt": 2},
        against="kt", specs=SPECS, panels=["Nichols", "locus", "step"], overlays=["grid"],
    ),
    "sampled family": lambda: ctl.design_studio(
        MASS, controller="3(z - 0.9)/(z - 0.5)", dt=0.1, parameters={"m": (1, 2, 1.2)}, limit=2,
        kept={"slow": 0.2, "in s": {"controller": 3, "inner": "s", "dt": 0}}, panels=["step"],
    ),
    "plants in z": lambda: ctl.design_studio(
        {name: ctl.discretise(f"{k}/(s + 1)", 0.2, "zoh") for name, k in (("a", 1), ("b", 2))}
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", OPENINGS)
def test_code_reopens_the_studio_as_it_stands(name):
    studio = OPENINGS[name]()
    studio.set(gain=1.2345678 * studio.values["gain"], signal="ramp", close_up=True)
    assert not studio.problems
    names = {}
    exec(studio.code(), names)  # noqa: S102
    again = names["studio"]
    assert repr(again) == repr(studio) and again.values["more"] == studio.values["more"]
    assert [s.title for s in again.scenes] == [s.title for s in studio.scenes]
    assert again.controls.keys() == studio.controls.keys()
    assert again.design.closed()(POINT) == pytest.approx(studio.design.closed()(POINT), rel=1e-9)
    assert names["controller"](POINT) == pytest.approx(studio.controller(POINT), rel=1e-9)
    assert names["plant"](POINT) == pytest.approx(studio.design.plant(POINT), rel=1e-9)
    assert again.values["kept"].keys() == studio.values["kept"].keys()


def test_a_structure_survives_in_the_saved_settings():
    studio = ctl.design_studio(MOTOR, gain=3)
    studio.set(keep="first", plant=MASS)
    studio.set(inner="2s", shaping="inner", parameters={"m": (1, 2)})
    again = ctl.design_studio(MOTOR, gain=3)
    assert restore(again, settings_of(studio)) and repr(again) == repr(studio)


@pytest.mark.parametrize(
    "options",
    [{}, {"sensor": "20/(s + 20)", "inner": "0.3s"}, {"dt": 0.05, "prefilter": "9/(s + 9)"}],
)
def test_tune_gives_an_ordinary_design_that_meets_the_limits(options):
    specs = ctl.Specs(phase_margin=50, crossover=2, max_crossover=4)
    studio = ctl.design_studio(MOTOR, gain=0.1, specs=specs, panels=["Bode"], **options)
    studio.set(tune_form="lead")
    studio.press("tune")
    assert specs.check(studio.design).met and studio.values["tuned"]
    drag(studio, "controller lead pole", 7, 0)
    assert (
        studio.values["sections"][0].pole == pytest.approx(7, rel=0.02)
        and not studio.values["tuned"]
    )
    studio.undo()
    studio.undo()
    assert (studio.values["gain"], studio.values["sections"]) == (0.1, ())


def test_no_marked_or_practice_question_offers_tune():
    specs = ctl.Specs(rise_time=1, effort=50)
    studio = ctl.grading.Design("Go.", MOTOR, specs).tool(tune=True)
    assert "tune" not in studio.controls and "tune" not in studio.controls["more"].options
    # Every other way to the studio from a question names it in the lesson's source.
    for path in Path(ctl.__file__).parent.glob("lessons/*/*.py"):
        for call in re.findall(
            r"offer\(\s*lambda: ctl.design_studio,[^)]*", path.read_text("utf-8")
        ):
            assert 'fixed={"tune": False}' in call, path
    name = "11_nyquist_and_margins"
    made = [drawn(make, Draw("", "s1", name, key)) for key, make in bank.find(name).makers.items()]
    tools = [question.tool() for question in made if isinstance(question, ctl.grading.Design)]
    studios = [tool for tool in tools if tool.title == "Design studio"]
    assert studios and not any("tune" in studio.controls for studio in studios)


def test_the_menus_offer_what_the_simulator_and_the_tuner_take():
    from ctlteach.design import tune
    from ctlteach.views import response_panel

    assert tuple(response_panel.SHAPES) == studio_controls.SHAPES
    assert tuple(response_panel.PLACES) == studio_controls.PLACES
    assert tuple(tune.FORMS) == studio_controls.FORMS


@pytest.mark.parametrize(
    "options",
    [{}, {"inner": "2s"}, {"dt": 0.1}, {"dt": 0.1, "inner": "2s", "prefilter": "4/(s + 4)"}],
)
def test_an_actuator_limit_bounds_the_effort_in_any_structure(options):
    studio = ctl.design_studio(MOTOR, controller=8, panels=["step"], **options)
    studio.set(limit=2)
    assert not studio.problems
    curves = [i for i in studio.scenes[1].items if isinstance(i, Curve) and i.style == "effort"]
    assert np.nanmax(np.abs(curves[0].y)) == pytest.approx(2)


def test_a_limit_that_is_never_reached_leaves_a_sampled_inner_loop_as_it_was():
    studio = ctl.design_studio(MOTOR, controller=8, inner="3s", dt=0.2, limit=1e3, panels=["step"])
    drawn = next(i for i in studio.scenes[0].items if isinstance(i, Curve) and i.style == "output")
    t = 0.2 * np.arange(8)
    assert np.interp(t, drawn.x, drawn.y) == pytest.approx(studio.design.curve()(t)[0], abs=2e-3)


def test_every_panel_at_once_has_a_place():
    studio = ctl.design_studio(MOTOR, controller=2, inner="s", kept={"a": 1}, machine=True)
    studio.set(panels=studio.controls["panels"].options, close_up=True)
    assert len({*"".join(mosaic(studio.scenes, studio.layout))}) == len(studio.scenes) == 13


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"controller": 2, "gain": 3}, "not both"),
        ({"controller": [1, 2]}, "coefficients"),
        ({"prefilter": 0}, "is zero"),
        ({"shaping": "inner"}, "no block 'inner'"),
        ({"parameters": {"m": 2}}, "no 'm'"),
        ({"against": "m"}, "no 'm'"),
        ({"dt": -1}, "positive number of seconds"),
        ({"limit": -1}, "must be positive"),
        ({"limit": "big"}, "finite number"),
        ({"dt": 0.2, "controller": ctl.system("z/(z - 0.5)", dt=0.1)}, "one sample time"),
        ({"kept": {str(k): k + 1 for k in range(5)}}, "At most 4"),
        ({"kept": {"a": {"inner": "s"}}}, "has a controller"),
    ],
)
def test_bad_input_is_refused_with_its_reason(options, reason):
    with pytest.raises(ValueError, match=reason):
        ctl.design_studio(MOTOR, **options)


def test_the_frequency_box_shows_the_sine_that_is_drawn():
    studio = ctl.design_studio()
    studio.set(signal="sine")
    assert studio.values["frequency"] == 0.5 and "0.5 rad/s" in studio.scenes[-1].title


def test_feedforward_may_cancel_the_controller_of_a_plant_with_dead_time():
    blocks = {"controller": -0.5, "feedforward": 0.5, "shaping": "feedforward"}
    studio = ctl.design_studio("exp(-0.5s)/(s + 1)", **blocks)
    assert not studio.problems
    assert ctl.frequency_response(studio.design.closed(), [1, 2])[0] == pytest.approx(0)


def test_a_kept_design_looks_like_no_other_curve():
    studio = ctl.design_studio(panels=["S/T"], kept={"old": 1})
    named = [item for item in studio.scenes[0].items if getattr(item, "label", "")]
    looks = {(style_named(c.style).light, c.dashed or style_named(c.style).dash) for c in named}
    assert len(looks) == len(named) == 3
