"""What the questions of lesson 09 promise a student, beyond what every assignment does."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.grading import Draw, bank
from ctlteach.grading.assignment import drawn


def versions(question, count=200):
    make = bank.find("09_root_locus_design").makers[question]
    return [drawn(make, Draw("", f"s{k}", "09_root_locus_design", question)) for k in range(count)]


def test_the_lead_from_specifications_gives_the_wanted_pair():
    for version in versions("lead_from_specs", 40):
        plant = "{k}/(s(s + {a})(s + {b}))".format(**version.given)
        loop = ctl.Loop(plant, "{K}(s + {a})/(s + {p})".format(**version.given, **version.answer))
        pole = max(loop.poles, key=np.imag)
        assert -pole.real / abs(pole) == pytest.approx(version.given["zeta"])
        assert -4.6 / pole.real == pytest.approx(version.given["settling"])
        assert loop.report.error_constant == pytest.approx(version.answer["Kv"])


def test_the_target_is_in_the_frame():
    for version in versions("lead_from_a_map", 40):
        (scene,) = version.plots[0].scenes()
        target = scene.items[-1]
        assert scene.x.low < target.x[0] < 0 and 0 < target.y[0] < scene.y.high


def test_the_step_test_has_settled_inside_its_frame():
    for version in versions("lag_from_a_test", 40):
        (scene,) = version.plots[0].scenes()
        y = scene.items[-1].y
        assert y.max() < scene.y.high
        assert y[-1] / (1 - y[-1]) == pytest.approx(version.answer["Kp"], rel=0.01)
