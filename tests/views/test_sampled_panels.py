import numpy as np
import pytest
from matplotlib.path import Path

import ctlteach as ctl
from ctlteach.design.sampled_loop import sampled_compensator, sampled_loop, to_s
from ctlteach.models.systems import to_system
from ctlteach.views import locus_panel, panels, plane
from ctlteach.views.controller_text import controller_readouts
from ctlteach.views.layout import mosaic
from ctlteach.views.sampled_panels import sampled_readouts

MOTOR, LEAD = "1/(s(s + 1))", (ctl.Lead(2, 10),)
RIPPLING = ctl.system("(z - 0.367879)/(0.367879(z + 0.718282))", dt=1)


def design(sections=LEAD, dt=0.1, gain=10):
    return sampled_loop(MOTOR, sampled_compensator(gain, sections, "bode", dt), dt=dt)


def of_kind(scene, kind, style):
    return [item for item in scene.items if isinstance(item, kind) and item.style == style]


def test_the_ripple_shows_between_perfect_samples():
    loop = sampled_loop(MOTOR, RIPPLING)
    scene = panels.step(loop)
    (curve,), (dots,) = (of_kind(scene, kind, "output") for kind in (ctl.Curve, ctl.Markers))
    assert dots.y[1:] == pytest.approx(1, abs=1e-5)
    assert 1.36 < curve.y.max() < scene.y.high and 11 < scene.x.high < 20
    between = sampled_readouts(loop, ctl.Specs(overshoot_pct=10))[1]
    assert between.ok is False and between.text.startswith("overshoot 36.4 %")


def test_figures_between_the_samples_by_hand():
    # The loop is deadbeat, so the output is a straight line for one sample.
    figures = sampled_loop("1/s", 0.5, dt=2).curve().figures(12, 0.02)
    assert list(figures.values()) == pytest.approx([0, 1.6, 1.96])


def test_the_effort_is_a_staircase():
    (stairs,) = of_kind(panels.effort(design()), ctl.Curve, "effort")
    assert np.all((np.diff(stairs.x) == 0) | (np.diff(stairs.y) == 0))
    assert stairs.y[1] == pytest.approx(110 / 3)


@pytest.mark.parametrize("dt", [1, 0.01])
def test_the_shaded_region_is_the_image_of_the_one_in_s(dt):
    specs = ctl.Specs(damping=0.5, settling_time=20, rise_time=3)
    zeta, wn, sigma = plane.pole_limits(specs)
    s = np.random.default_rng(1).uniform([-1.5, -1.5], [0.3, 1.5], (300, 2)) @ [1, 1j]
    allowed = (-s.real >= zeta * abs(s)) & (abs(s) >= wn) & (-s.real >= sigma)
    region, z = plane.forbidden_region(specs, dt)[0], np.exp(s * dt)
    shaded = Path(np.c_[region.x, region.y]).contains_points(np.c_[z.real, z.imag])
    assert shaded.tolist() == (~allowed).tolist()


@pytest.mark.parametrize(
    ("section", "to", "lands"),
    [
        (ctl.Pole(-10), (-0.6, 0.3), -0.6),
        (ctl.Pole(-10), (0.01, 0.2), 0),
        (ctl.Pole(-10), (1.01, 0), 1),
        (ctl.Pole(-10), (-1.3, 0), -1.3),
        (ctl.PolePair(-5, 5), (-0.3, 0.4), -0.3 + 0.4j),
        (ctl.Lead(2, 10), (-0.6, 0), -0.6),
        (ctl.Lead(2, 10), (-1.3, 0), -0.99),
    ],
)
def test_a_pole_follows_the_pointer_in_z(section, to, lands):
    handle = panels.root_locus(design([section]), 10, [section]).handles[-1]
    moved = handle.move(*to)["sections"]
    assert max(design(moved).parts[1].poles, key=np.imag) == pytest.approx(lands, abs=1e-12)
    after = panels.root_locus(design(moved), 10, moved).handles[-1]
    assert complex(after.x, abs(after.y)) == pytest.approx(lands)


@pytest.mark.parametrize("panel", [panels.bode_gain, panels.bode_phase, panels.nichols])
def test_a_corner_beyond_the_nyquist_frequency_still_has_its_handle(panel):
    sections = (ctl.Lead(2, 60),)
    scene = panel(design(sections), sections=sections)
    handle = scene.handles[1]
    assert scene.x.low < handle.x < scene.x.high
    assert handle.move(handle.x, handle.y)["sections"][0].pole == pytest.approx(60)


@pytest.mark.parametrize("panel", [panels.bode_gain, panels.bode_phase, panels.sensitivities])
def test_frequency_plots_run_to_the_nyquist_frequency(panel):
    scene = panel(design(dt=0.001))
    (line,) = of_kind(scene, ctl.Curve, "reference")
    assert line.x[0] == pytest.approx(1000 * np.pi) and line.x[0] < scene.x.high < 2 * line.x[0]
    assert max(i.x[-1] for i in scene.items if len(np.ravel(i.x)) > 9) == pytest.approx(line.x[0])


def test_fast_sampling_gets_a_close_up_that_can_be_dragged():
    assert not locus_panel.is_crowded(panels.root_locus(design(dt=0.2)))
    scene = panels.root_locus(design(dt=0.002), 10, LEAD, overlays=["grid"])
    near = locus_panel.close_up(scene)
    assert locus_panel.is_crowded(scene) and near.x.high - near.x.low < 0.03
    assert len(near.handles) == len(scene.handles) == 5


def test_a_far_zero_leaves_the_circle_large():
    sections = [ctl.Zero(to_s(-3, 0.1))]
    scene = panels.root_locus(design(sections, gain=1), 1, sections)
    assert scene.x.high - scene.x.low < 2.6 and "zero at -3" in scene.note


@pytest.mark.parametrize("dt", [0.2, 0.001])
@pytest.mark.parametrize(
    "sections",
    [LEAD, (*LEAD, ctl.Lag(0.5, 0.05)), (ctl.SeriesPID(0.3, 2, 30),), (ctl.Notch(5, 0.05),)],
)
def test_the_pasted_line_is_the_design(sections, dt):
    controller = sampled_compensator(-3, sections, "bode", dt)
    line = compile(controller_readouts(controller, "bode", -3)[1].text, "pasted", "exec")
    count = round(30 / dt)
    names = {"e": [1.0] * count + [0.0] * 3, "u": [0.0] * (count + 3)}
    for names["k"] in range(count):
        exec(line, names)  # noqa: S102
    wanted = ctl.step_response(to_system(controller), dt * np.arange(count))
    assert np.abs(names["u"][:count] - wanted).max() < 1e-4 * abs(wanted[-1])


def test_a_line_that_would_lose_the_design_says_so():
    sections = [ctl.Lag(0.1, 0.01), ctl.Lag(0.2, 0.02), ctl.PI(0.05)]
    assert (
        controller_readouts(sampled_compensator(1, sections, "bode", 1e-4), "bode", 1)[2].ok
        is False
    )


def test_the_controller_as_it_is_written():
    controller = sampled_compensator(0.374, [ctl.Zero(to_s(0.85, 1))], "root", 1)
    assert list(map(str, controller_readouts(controller, "root", 0.374))) == [
        "C(z) = 0.374(z − 0.85) / z",
        "Every 1 s: u[k] = 0.374*e[k] - 0.3179*e[k-1]",
    ]


@pytest.mark.parametrize("opening", [ctl.root_locus_explorer, ctl.nichols_explorer])
def test_the_explorers_take_a_plant_in_z(opening):
    explorer = opening(ctl.discretise(MOTOR, 0.1, "zoh"), sections=LEAD)
    before = explorer.controller
    assert before.dt == 0.1 and before.poles() == pytest.approx([1 / 3])
    assert explorer.design.report.stable and not explorer.problems
    explorer.set(form="root" if explorer.values["form"] == "bode" else "bode")
    assert explorer.controller(0.5j) == pytest.approx(before(0.5j))


def test_the_studio_gives_the_unit_circle_a_tall_and_wide_panel():
    assert mosaic(ctl.design_studio(MOTOR, dt=1).scenes) == ["BBBBAAADDD", "BBBBCCCDDD"]


def test_a_zero_that_cancels_an_integrator_leaves_a_response_to_draw():
    loop = sampled_loop("1/s", ctl.system("0.5(z - 1)/z", dt=1))
    assert panels.step(loop).x.high < 20


def test_a_long_delay_is_dragged_on_a_model_that_keeps_the_dominant_poles():
    sections = [ctl.PI(0.1)]
    loop = sampled_loop("exp(-5s)/(10s + 1)", sampled_compensator(2, sections, "bode", 0.1))
    scene = panels.root_locus(loop, 2, sections)
    (drawn,) = of_kind(scene, ctl.Markers, "loop")
    slowest = [np.sort_complex(poles)[-3:] - 1 for poles in (drawn.x + 1j * drawn.y, loop.poles)]
    assert "Padé" in scene.note and len(drawn.x) == 5
    assert slowest[0] == pytest.approx(slowest[1], rel=1e-3)
