import control
import numpy as np
import pytest
from matplotlib.figure import Figure
from threadpoolctl import threadpool_info, threadpool_limits

import ctlteach as ctl
from ctlteach.views.scene import Curve, Label
from tests.explorers.driving import board_of, drag, find_widget, readout


@pytest.fixture
def explorer():
    return ctl.root_locus_explorer("1/(s(s+1))", gain=70, sections=[ctl.Lead(2, 10)])


def labels(scene):
    return [item.text for item in scene.items if isinstance(item, Label)]


def test_the_controller_is_what_was_dragged(explorer):
    drag(explorer, "controller lead pole", -13, 4)
    explorer.set(gain=91)
    assert isinstance(explorer.controller, control.TransferFunction)
    assert explorer.controller(1j) == pytest.approx(91 * (1j + 2) / (1j + 13))
    assert readout(explorer, "Overshoot").text == "16.9 %"


def test_pasted_code_rebuilds_the_design():
    studio = ctl.design_studio(
        "exp(-0.1s)/(s(s+1))", sensor="20/(s+20)", sections=[ctl.Notch(9, 0.2)]
    )
    scope = {}
    exec(studio.code(), scope)  # noqa: S102
    rebuilt = ctl.Loop(scope["plant"], scope["controller"], scope["sensor"])
    assert rebuilt.report.ms == pytest.approx(studio.design.report.ms, rel=1e-12)


def test_a_closed_loop_pole_lands_on_the_locus():
    explorer = ctl.root_locus_explorer("1/(s((s+4)^2+16))", gain=10)
    drag(explorer, "closed-loop pole", -2, 2 * np.sqrt(3))
    assert explorer.values["gain"] == pytest.approx(64, rel=2e-3)


def test_overlays_and_the_negative_locus():
    explorer = ctl.root_locus_explorer("1/(s((s+4)^2+16))", overlays=["departure", "crossings"])
    assert labels(explorer.scenes[0]) == ["-45°", "K = 256, ω = 5.66"]
    explorer.set(sign=-1)
    assert labels(explorer.scenes[0]) == ["135°"] and not readout(explorer, "Closed loop").ok


def test_the_test_point_shows_the_angle_condition():
    explorer = ctl.root_locus_explorer("(s+1)/(s(s^3+9s^2+28s+40))", overlays=["test point"])
    drag(explorer, "test point", -1, 2)
    assert readout(explorer, "Angle").text.startswith("-129.1°: off the locus")


def test_pin_undo_and_reset(explorer):
    output = explorer.scenes[1].items[-1]
    explorer.pin()
    explorer.set(gain=20)
    explorer.set(sections=[])
    (ghost,) = (item for item in explorer.scenes[1].items if item.style == "ghost")
    assert np.array_equal(ghost.y, output.y)
    explorer.undo()
    assert (explorer.values["gain"], len(explorer.values["sections"])) == (20, 1)
    explorer.reset()
    assert explorer.values["gain"] == 70 and not explorer.pinned


def test_a_frame_is_one_message_holding_only_what_changed(explorer, monkeypatch):
    frames = []
    monkeypatch.setattr(board_of(explorer), "send", lambda frame, data: frames.append(frame))
    explorer.set(gain=60)
    (frame,) = frames
    sent = [item["kind"] for item in frame["panels"][0]["items"] if item]
    assert "Curve" not in sent and "Handle" in sent


def test_an_improper_design_is_explained_and_the_picture_stays():
    explorer = ctl.root_locus_explorer("1/(s+1)", sections=[ctl.Zero(-2)])
    assert "impulse" in explorer.scenes[2].note
    explorer.set(sections=[ctl.Zero(-2), ctl.Zero(-3)])
    assert "improper" in explorer.readouts[-1].text and explorer.scenes[0].items


def test_a_refused_value_changes_nothing(explorer):
    find_widget(explorer, "zero").value = -5
    assert explorer.values["sections"] == (ctl.Lead(2, 10),)
    assert find_widget(explorer, "zero").value == 2
    with pytest.raises(ValueError, match="no control 'K'"):
        explorer.set(K=3)


def test_the_figure_is_matplotlibs(explorer, tmp_path):
    figure = explorer.figure()
    figure.savefig(tmp_path / "report.pdf")
    assert isinstance(figure, Figure) and len(figure.axes) == 3


def test_the_nichols_chart_highlights_exactly_what_breaks_a_bound():
    explorer = ctl.nichols_explorer("1/(s(s+1))", gain=4, specs=ctl.Specs(ms=1.5, mt=4))
    explorer.set(s_low=1, t_high=1, w_high=100)
    (stretch,) = (
        i for i in explorer.scenes[0].items if isinstance(i, Curve) and i.style == "violation"
    )
    kept = np.isfinite(stretch.x)
    sensitivity = 1 / np.abs(
        1 + 10 ** (stretch.y[kept] / 20) * np.exp(1j * np.radians(stretch.x[kept]))
    )
    assert sensitivity[[0, -1]] == pytest.approx([1.5, 1.5], rel=0.01)
    assert sensitivity.max() == pytest.approx(explorer.design.report.ms)


def test_both_gain_margins_are_marked():
    explorer = ctl.nichols_explorer("1/((s-1)(s+5)(s+10))", gain=150)
    assert {"GM down 9.54 dB", "GM up 11.1 dB"} <= set(labels(explorer.scenes[0]))


def test_dragging_in_any_studio_panel_moves_all():
    studio = ctl.design_studio(
        "1/(s(s+1))", gain=1, sections=[ctl.Lead(2, 10)], panels=["Bode", "S/T", "step"]
    )
    drag(studio, "controller lead zero", 3, 0)
    drag(studio, "crossover", 5, 0)
    assert studio.values["sections"] == (ctl.Lead(3, 10),)
    assert studio.design.report.crossover == pytest.approx(5, rel=2e-3)


def test_picking_a_plant_starts_it_at_a_stable_gain():
    studio = ctl.design_studio()
    studio.set(preset="heat exchanger")
    assert studio.design.report.stable and studio.design.open.delay == 5


def test_the_nichols_explorer_judges_attenuation_only_where_it_is_asked_for():
    def judged(explorer):
        return sum("rad/s ≤" in readout.label for readout in explorer.readouts)

    peaks_only = ctl.nichols_explorer("1/(s(s + 1))", specs=ctl.Specs(ms=1.6, mt=1.3))
    assert judged(peaks_only) == 0 and not peaks_only.is_shown("w_low")
    peaks_only.set(bands=True)
    assert judged(peaks_only) == judged(ctl.nichols_explorer("1/(s(s + 1))")) == 2


def test_an_explorers_widgets_share_their_layouts_but_not_with_another_explorer():
    def layouts(widget):
        inner = [found for child in getattr(widget, "children", ()) for found in layouts(child)]
        return [widget.layout.model_id, *inner]

    first, second = (layouts(ctl.design_studio().widget) for _ in range(2))
    assert len(set(first)) < len(first) / 3
    assert not set(first) & set(second)


def test_a_move_is_worked_on_one_blas_thread_and_leaves_the_setting_alone():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info()}

    explorer = ctl.Explorer(lambda gain: threads(), {"gain": (1, 2)}, [])
    with threadpool_limits(2):
        before = threads()
        explorer.set(gain=2)
        assert explorer.design == {1} and threads() == before
