"""What must be read from lesson 04's plots is inside their frames, and gives the answer."""

import numpy as np
import pytest

from ctlteach.grading import bank

SHEET = bank.find("04_poles_zeros_and_step_response").in_edition(2)
students = pytest.mark.parametrize("student", [f"s{k}" for k in range(12)])


def read(name, student):
    """The question, and the rise time, peak time and overshoot as its plot shows them."""
    question = SHEET.version(name, student)
    (scene,) = question.plots[0].scenes()
    t, y = scene.items[-1].x, scene.items[-1].y
    final, top = np.interp(scene.x.high, t, y), y.argmax()
    assert y[top] < scene.y.high
    start, end = np.interp([0.1 * final, 0.9 * final], y[:top], t[:top])
    return question, end - start, t[top], y[top] / final - 1


@students
def test_the_figures_can_be_read_from_the_plot(student):
    question, rise, peak, share = read("measure_a_response", student)
    assert question.judge([rise, peak, 100 * share]).credit == 1


@students
def test_the_poles_can_be_read_from_the_plot(student):
    question, _, peak, share = read("place_the_poles", student)
    assert question.judge(complex(np.log(share), np.pi) / peak).credit == 1


@students
def test_the_responses_to_be_matched_fit_their_frames(student):
    for plot in SHEET.version("spot_the_extra", student).plot_rows()[1]:
        (scene,) = plot.scenes()
        assert scene.y.low < scene.items[-1].y.min() < scene.items[-1].y.max() < scene.y.high
