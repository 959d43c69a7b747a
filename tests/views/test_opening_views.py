"""Every standard plot of the reference loops opens on its features, and its labels are legible."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.views.locus_panel import close_up, is_crowded
from tests.views.test_standard_plots import clockwise_turns

CASES = json.loads((Path(__file__).parents[1] / "data" / "reference.json").read_text())
LOOPS = {case["name"]: case["given"] for case in CASES if case["kind"] in ("loop", "locus")}


def loop_of(name):
    given = LOOPS[name]
    return ctl.Loop(ctl.system(given["num"], given["den"], delay=given.get("delay", 0)))


def holds(scene, x, y):
    return scene.x.low <= x <= scene.x.high and scene.y.low <= y <= scene.y.high


def marked_plots(loop):
    panels = ctl.panels
    plots = (panels.bode_gain, panels.bode_phase, panels.nyquist, panels.nichols)
    return [*(plot(loop) for plot in plots), panels.step(loop, overlays=["step marks"])]


def results(scene):
    return [i for i in scene.items if isinstance(i, ctl.Label) and i.style == "plant"]


@pytest.mark.parametrize("name", LOOPS)
def test_margins_crossings_and_step_marks_are_in_the_frame_and_n_can_be_counted(name):
    loop = loop_of(name)
    scenes = marked_plots(loop)
    assert [r.text for s in scenes for r in results(s) if not holds(s, r.x, r.y)] == []
    if loop.report.encirclements is not None:
        assert clockwise_turns(scenes[2]) == pytest.approx(loop.report.encirclements, abs=0.05)


@pytest.mark.parametrize("name", LOOPS)
def test_a_locus_holds_its_dominant_poles_its_first_meeting_and_a_crossing_within_reach(name):
    loop = loop_of(name)
    scene, report = ctl.panels.root_locus(loop), ctl.locus_report(loop.rational)
    wanted = [max(loop.poles, key=lambda pole: pole.real)]
    wanted += [1j * w for w, gain in report.axis_crossings[:1] if 1e-3 < gain < 1e3]
    wanted += sorted((s for s, gain in report.breakaways if gain < 1e3), key=abs)[:1]
    assert [s for s in wanted if not holds(scene, s.real, s.imag)] == []
    if is_crowded(scene):
        near = close_up(scene)
        assert near.y.high < scene.y.high / 2


@pytest.mark.parametrize(
    ("plant", "gain"),
    [("10/(s(s + 2)(s + 5))", 2), ("exp(-s)/(s + 1)", 0.3), ("exp(-0.1s)/(10s + 1)", 1)],
)
def test_a_pole_can_be_dragged_across_the_imaginary_axis_without_leaving_the_frame(plant, gain):
    explorer = ctl.root_locus_explorer(plant, gain=gain)
    scene, w = explorer.scenes[0], explorer.design.report.phase_crossovers[0][0]
    assert holds(scene, 0.08 * w, 1.12 * w)
    explorer.set(**scene.handles[0].move(0.08 * w, 1.12 * w))
    assert not explorer.design.report.stable


@pytest.mark.parametrize("name", list(LOOPS)[::12])
def test_every_result_is_written_and_no_two_labels_overlap(name):
    scenes = marked_plots(loop_of(name))
    figure = ctl.show(*scenes, layout="ACD;BCE", size=(14, 6))
    drawn = {axes.get_title(loc="left"): axes.texts for axes in figure.axes}
    for scene in scenes:
        written = drawn[scene.title]
        assert {r.text for r in results(scene)} <= {text.get_text() for text in written}
        boxes = [text.get_window_extent() for text in written]
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


@pytest.mark.parametrize("gain", [1e-7, 1e7])
def test_a_loop_far_from_0_db_still_shows(gain):
    loop = ctl.Loop("(s + 2)/(s + 1)", gain)
    for scene in (ctl.panels.bode_gain(loop), ctl.panels.nichols(loop)):
        assert scene.y.low < 20 * np.log10(gain) < scene.y.high
