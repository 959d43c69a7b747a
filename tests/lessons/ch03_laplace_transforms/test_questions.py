"""What must be read from lesson 03's plots is inside their frames, and gives the answer."""

import numpy as np
import pytest

from ctlteach.grading import bank

students = pytest.mark.parametrize("student", [f"s{k}" for k in range(20)])


def posed(name, student):
    question = bank.find("03_laplace_transforms").in_edition(2).version(name, student)
    return question, question.plots[0].scenes()[0]


@students
def test_the_tap_can_be_read_from_its_plot(student):
    question, scene = posed("from_a_tap", student)
    t, g = scene.items[-1].x, scene.items[-1].y
    tau = np.interp(-0.37 * g.max(), -g, t)
    assert g.max() < scene.y.high and 0.1 < tau / scene.x.high < 0.5
    assert question.judge([-1 / tau, question.given["size"] * g.max() * tau]).credit == 1


@students
def test_the_sinusoid_can_be_read_from_its_plot(student):
    question, scene = posed("sinusoid_from_a_plot", student)
    u, y = scene.items
    period, late = (c.x[1:][(c.y[:-1] < 0) & (c.y[1:] >= 0)][0] for c in (u, y))
    reading = [2 * np.pi / period, y.y.max() / u.y.max(), -360 * late / period]
    assert question.judge(reading).credit == 1
