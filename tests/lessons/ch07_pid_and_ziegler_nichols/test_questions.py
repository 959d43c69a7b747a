"""The answers of lesson 07's plots can be read from what is drawn."""

import numpy as np
import pytest
from scipy.signal import find_peaks

from ctlteach.grading import Draw
from ctlteach.lessons.ch07_pid_and_ziegler_nichols import second_edition


def records(make):
    for k in range(25):
        question = make(Draw("", f"s{k}", "07", "drawn"))
        (scene,) = question.plots[0].scenes()
        (curve,) = scene.items
        assert scene.y.low <= curve.y.min().round(9) and curve.y.max() < scene.y.high
        yield question, curve.x, curve.y


def test_the_tangent_gives_the_answer():
    for question, t, y in records(second_edition.read_the_curve):
        slopes = np.gradient(y, t)
        k = slopes.argmax()
        rate, foot = slopes[k] / question.given["size"], t[k] - (y[k] - y[0]) / slopes[k]
        read = {"R": rate, "td": foot, "kP": 0.9 / (rate * foot)}
        assert read == pytest.approx(question.answer, rel=0.01)
        assert foot > 0.1 * t[-1] and slopes[-1] < 0.025 * slopes[k]


def test_four_peaks_give_the_period():
    for question, t, y in records(second_edition.read_the_cycle):
        peaks = t[find_peaks(y)[0]]
        assert (peaks[3] - peaks[0]) / 3 / 1.2 == pytest.approx(question.answer["TI"], rel=0.01)
