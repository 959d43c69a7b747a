"""What the questions of lesson 10 promise a student, beyond what every assignment does."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.grading import Draw, bank
from ctlteach.grading.assignment import drawn


def versions(question, count=200):
    make = bank.find("10_bode_plots").makers[question]
    return [drawn(make, Draw("", f"s{k}", "10_bode_plots", question)) for k in range(count)]


def test_the_plotted_loop_is_stable_and_has_the_error_that_is_asked_for():
    for version in versions("read_error", 40):
        (plot,) = version.plots
        report, (kind, error) = ctl.loop_report(plot.system), version.answer.values()
        assert report.stable and 1 / (report.error_constant + (kind == 0)) == pytest.approx(error)
        first, tenth = 20 * np.log10(ctl.frequency_response(plot.system, [0.01, 0.1])[0])
        assert plot.y[0] < tenth < first < plot.y[1]
        assert tenth - first == pytest.approx(-20 * kind, abs=1)


def test_both_breaks_of_the_model_are_well_inside_the_frame():
    for version in versions("read_model"):
        low, high = version.plots[0].x
        assert 10 * low < version.answer["p"] < abs(version.answer["zero"]) <= high / 5


def test_the_level_part_and_the_peak_are_in_the_frame():
    for version in versions("read_resonance"):
        (plot,), (gain, wn, zeta) = version.plots, version.answer.values()
        assert plot.y[0] < 20 * np.log10(gain) < 20 * np.log10(gain / (2 * zeta)) < plot.y[1] - 3
        assert 10 * plot.x[0] < wn < plot.x[1] / 3
