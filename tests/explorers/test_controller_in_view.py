"""The general explorers say what their controller is, and show all its parts at once."""

import itertools

import ipywidgets as widgets
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.models.controllers import compensator
from ctlteach.models.systems import as_transfer
from ctlteach.views.controller_text import controller_readouts
from ctlteach.views.layout import mosaic
from tests.explorers.driving import descendants, drag, find_widget, readout

GENERAL = [ctl.root_locus_explorer, ctl.nichols_explorer, ctl.design_studio]
SECTIONS = [
    [ctl.Lead(2, 10), ctl.Lag(0.1, 0.02)],
    [ctl.Zero(3), ctl.PolePair(-4, 6), ctl.Integrator()],
    [ctl.Notch(5, 0.1), ctl.PI(0.25), ctl.Pole(0.5)],
    [ctl.SeriesPID(0.2, 2, 20), ctl.ZeroPair(1, 2), ctl.Pole(-9), ctl.Pole(-9)],
    [ctl.ZeroPair(0, 2), ctl.PolePair(-1, 0)],
]


def values_of(system):
    model, s = as_transfer(system), np.array([0.03j, 1 + 1j, 40j])
    return np.polyval(model.num, s) / np.polyval(model.den, s)


def typed_back(explorer):
    text = str(readout(explorer, "C(s)")).removeprefix("C(s) = ")
    for sign, typed in (("×", "*"), ("−", "-"), ("²", "^2")):
        text = text.replace(sign, typed)
    return ctl.system(text)


@pytest.mark.parametrize("sections", SECTIONS)
@pytest.mark.parametrize("make", GENERAL)
def test_the_text_is_the_controller_and_a_change_of_form_changes_nothing(make, sections):
    explorer = make("1/(s + 1)^3", gain=-2.5, sections=sections)
    opening, expected = explorer.values["form"], values_of(explorer.controller)
    assert opening == ("root" if make is ctl.root_locus_explorer else "bode")
    assert expected == pytest.approx(values_of(compensator(-2.5, sections, opening)))
    for form in ("root", "bode", opening):
        explorer.set(form=form)
        assert values_of(explorer.controller) == pytest.approx(expected, rel=1e-12)
        assert values_of(typed_back(explorer)) == pytest.approx(expected, rel=2e-3)
    assert explorer.values["gain"] == pytest.approx(2.5) and explorer.values["sign"] == -1


def test_the_text_follows_a_drag_and_stays_when_the_loop_is_improper():
    explorer = ctl.root_locus_explorer("1/(s(s + 1))", gain=70, sections=[ctl.Lead(2, 10)])
    drag(explorer, "controller lead pole", -14, 0)
    assert str(explorer.readouts[0]) == "C(s) = 70(s + 2) / (s + 14)"
    explorer.set(form="bode")
    assert str(explorer.readouts[0]) == "C(s) = 10(s/2 + 1) / (s/14 + 1)"
    explorer.set(sections=[ctl.Zero(-1)] * 3)
    assert str(explorer.readouts[0]) == "C(s) = 10(s + 1)³" and explorer.problems


@pytest.mark.parametrize(
    ("controller", "text"),
    [
        ("3 + 2/s", "PI gains: kP = 3, kI = 2"),
        ("3 - 0.5s", "PD gains: kP = 3, kD = −0.5"),
        ("3 + 2/s + 0.5s", "PID gains: kP = 3, kI = 2, kD = 0.5"),
        (
            "3 + 2/s + 4s/(0.1s + 1)",
            "PID gains: kP = 3, kI = 2, kD = 4, derivative filter τ = 0.1 s",
        ),
        *((other, None) for other in ("3", "2/s", "(s + 1)/(s + 5)", "(s + 1)^2/s^2", "s^2 + 1")),
    ],
)
def test_pid_gains_are_given_where_the_controller_is_one(controller, text):
    model = as_transfer(controller)
    assert [str(r) for r in controller_readouts(model, "root", model.gain)[1:]] == [text] * bool(
        text
    )


def boxes(explorer, kind):
    return [w for w in descendants(explorer.widget) if type(w) is kind and w.description]


def test_every_section_has_its_own_boxes():
    explorer = ctl.design_studio(sections=SECTIONS[0])
    assert [box.value for box in boxes(explorer, widgets.FloatText)] == [2, 10, 0.1, 0.02]
    boxes(explorer, widgets.FloatText)[2].value = 0.3
    boxes(explorer, widgets.FloatText)[0].value = -1
    assert explorer.values["sections"] == (ctl.Lead(2, 10), ctl.Lag(0.3, 0.02))
    assert boxes(explorer, widgets.FloatText)[0].value == 2
    find_widget(explorer, "✕").click()
    assert explorer.values["sections"] == (ctl.Lag(0.3, 0.02),)
    assert [box.value for box in boxes(explorer, widgets.FloatText)] == [0.3, 0.02]


def test_every_specification_has_its_own_box():
    specs = ctl.Specs(overshoot_pct=20, low_attenuation=(0.1, 0.5))
    explorer = ctl.root_locus_explorer("1/(s(s + 1))", specs=specs)
    find_widget(explorer, "Spec").value = "rise_time"
    assert [box.value for box in boxes(explorer, widgets.Text)] == ["20", "0.1, 0.5", ""]
    overshoot, attenuation, rise = boxes(explorer, widgets.Text)
    rise.value = "soon"
    assert explorer.values["specs"] == specs and rise.value == ""
    rise.value, attenuation.value, overshoot.value = "2", "0.2, 0.4", ""
    assert explorer.values["specs"] == ctl.Specs(rise_time=2, low_attenuation=(0.2, 0.4))
    assert boxes(explorer, widgets.Text) == [rise, attenuation]


@pytest.mark.parametrize("make", [ctl.root_locus_explorer, ctl.design_studio])
def test_adding_a_lag_opens_a_close_up_that_no_drag_closes(make):
    explorer = make("1/(s(s + 1))", gain=1)
    count = len(explorer.scenes)
    explorer.set(sections=[ctl.Lag(0.02, 0.004)])
    assert explorer.scenes[-1].title == "Close-up near the origin"
    drag(explorer, "controller lag zero", -0.5, 0)
    drag(explorer, "controller lag pole", -0.25, 0)
    assert len(explorer.scenes) == count + 1
    explorer.set(sections=[])
    assert len(explorer.scenes) == count


def test_a_machine_comes_with_its_plant_or_on_request():
    def machines(explorer):
        return [scene.title for scene in explorer.scenes if scene.bare]

    heater = machines(ctl.design_studio(machine="heater"))
    assert heater and machines(ctl.root_locus_explorer(ctl.plant("oven"))) == heater
    assert not machines(ctl.nichols_explorer(ctl.plant("oven"), machine=False))
    studio = ctl.design_studio()
    assert not machines(studio)
    studio.set(preset="oven", machine=True)
    assert machines(studio) == heater
    with pytest.raises(ValueError, match="no machine 'rocket'"):
        ctl.design_studio(machine="rocket")


def test_bode_magnitude_is_above_bode_phase_whatever_else_the_studio_shows():
    studio = ctl.design_studio(panels=ctl.design_studio().controls["panels"].options, machine=True)
    studio.set(close_up=True)
    others = [scene for scene in studio.scenes if not scene.title.startswith("Bode")]
    for count in range(len(others) + 1):
        for chosen in itertools.combinations(map(id, others), count):
            scenes = [s for s in studio.scenes if id(s) in chosen or s.title.startswith("Bode")]
            pair = "".join(chr(65 + k) for k, s in enumerate(scenes) if s.title.startswith("Bode"))
            assert any(pair in "".join(column) for column in zip(*mosaic(scenes), strict=True))
