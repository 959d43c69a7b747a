"""What the machines act out, and where panels go."""

from itertools import permutations

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.views.layout import mosaic
from ctlteach.views.machine_drawings import DRAWINGS, HEIGHT, WIDTH
from ctlteach.views.machines import machine
from ctlteach.views.scene import period

T = np.linspace(0, 30, 601)
# A damping ratio of 0.5: the peak is 16.3 % over, at 3.63 s.
Y = ctl.step_response(ctl.system("1/(s^2 + s + 1)"), T)


def words(scene, time):
    return {part.text for part in scene.items if part.text and part.pose(time)[-1] > 0.5}


@pytest.mark.parametrize("kind", DRAWINGS)
def test_every_machine_names_its_overshoot_and_stays_on_its_sheet(kind):
    scene = machine(kind, T, Y, 1, cart=Y, effort=1 - Y, grade=3)
    assert period([scene]) == pytest.approx((0, 30, 3.63), abs=0.03)
    assert words(scene, 2) | {"overshoot"} == words(scene, 3) != words(scene, 2) >= {"target 1"}
    for wild in (machine(kind, T, sign * np.exp(T) - sign, 1) for sign in (1, -1)):
        corners = np.concatenate([p.placed(30) for p in wild.items if p.outline is not None])
        corners = corners[~np.isnan(corners)]
        assert corners.real.min() >= 0 and corners.real.max() <= WIDTH
        assert corners.imag.min() >= -0.1 and corners.imag.max() <= HEIGHT + 0.1


@pytest.mark.parametrize(("y", "reference"), [(Y, 1), (0.8 * Y, 1), (20 - 5 * Y, 15), (Y, None)])
def test_overshoot_is_measured_from_the_final_value_not_the_reference(y, reference):
    scene = machine("parking", T, y, reference)
    car = next(part for part in scene.items if part.style == "output")
    start, peak, end = (car.pose(time)[0] for time in (0, scene.moment, 30))
    (band,) = (part.placed(30).real for part in scene.items if part.style == "excess")
    assert (peak - start) / (end - start) == pytest.approx(1.163, abs=1e-3)
    assert [band.min(), band.max()] == pytest.approx(sorted([end, peak]))


@pytest.mark.parametrize(
    ("y", "reference"),
    [(1 - np.exp(-T), 1), (1 - np.cos(T), 1), (np.exp(T) - 1, 1), (Y, 0), (Y, T > 0)],
    ids=["no peak", "never settles", "unstable", "a disturbance", "a moving target"],
)
def test_nothing_else_is_called_overshoot(y, reference):
    assert "overshoot" not in words(machine("tank", T, y, reference), 30)


def test_a_runaway_is_said_to_leave_the_scale():
    y = np.where(T < 20, T, np.nan)
    assert machine("ball", T, y, span=(0, 10)).note == "Off the scale at t = 10.1."


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (("boat", T, Y), "Choose from: car"),
        (("car", T[::-1], Y), "rising order"),
        (("car", T, Y[1:]), "600 values for 601 times"),
        (("car", T, np.nan), "finite"),
    ],
)
def test_bad_input_is_explained(given, message):
    with pytest.raises(ValueError, match=message):
        machine(*given)


def test_the_still_shows_the_peak_with_a_cursor_on_the_time_plot():
    drawing, plot = ctl.show(machine("antenna", T, Y, 1), ctl.panels.signals(T, {"y": Y})).axes
    assert "overshoot" in [text.get_text() for text in drawing.texts if text.get_alpha()]
    assert plot.lines[-1].get_xdata() == pytest.approx([3.63, 3.63], abs=0.03)


def test_phase_is_directly_under_magnitude_among_any_number_of_panels():
    loop, other = ctl.Loop("1/(s + 1)", 1), ctl.panels.signals(T, {"y": Y})
    pair = ctl.panels.bode_gain(loop), ctl.panels.bode_phase(loop)
    for count in range(2, 13):
        for upper, lower in map(sorted, permutations(range(count), 2)):
            panels = [other] * count
            panels[upper], panels[lower] = pair
            rows = mosaic(panels)
            columns = ["".join(column) for column in zip(*rows, strict=True)]
            assert len(set("".join(rows))) == count
            assert any(chr(65 + upper) + chr(65 + lower) in column for column in columns)
