"""The worked examples and folded answers of lesson 17."""

import numpy as np
from pytest import approx

import ctlteach as ctl
from ctlteach import lessons
from tests.lessons.shared.read_outs import said, shown


def coefficients(text, dt, method):
    digital = ctl.discretise(text, dt, method)
    return [*digital.num[0][0], *digital.den[0][0]]


def test_the_equivalents_by_hand():
    assert coefficients("50(s + 2)/(s + 10)", 0.025, "tustin") == approx(
        np.array([50 * 82, -50 * 78, 90, -70]) / 90
    )
    matched = [*(4 / 5.74 * np.poly([-1, 0.8187])), *np.poly([1, 0.3679])]
    assert coefficients("20(s + 2)/(s(s + 10))", 0.1, "matched") == approx(matched, rel=2e-3)
    a, dt = 3, 0.2
    p = np.exp(-a * dt)
    held = [(a * dt - 1 + p) / a**2, (1 - p - a * dt * p) / a**2, *np.poly([1, p])]
    assert coefficients("1/(s(s + 3))", dt, "zoh") == approx(held)


def test_the_table_of_transforms():
    z, dt, k = 1.5, 0.3, np.arange(200.0)
    assert (k * dt) @ z**-k == approx(dt * z / (z - 1) ** 2)
    assert ((k * dt) ** 2 / 2) @ z**-k == approx(dt**2 * z * (z + 1) / (2 * (z - 1) ** 3))


def test_how_near_the_equivalents_are():
    dt, w = 2 * np.pi / 75, np.append(np.linspace(0.1, 7.5, 10), 15)
    for method in ("tustin", "matched", "zoh", "modified matched"):
        ratio = np.abs(
            ctl.discretise("5/(s + 5)", dt, method)(np.exp(1j * w * dt)) * (1 + 0.2j * w)
        )
        assert ratio[:-1] == approx(1, abs=0.04)
        assert (0.86 < ratio[-1] < 0.88) == (method in ("tustin", "matched"))


def test_the_lead_designed_in_z():
    assert coefficients("1/(s(s + 1))", 0.5, "zoh")[:2] == approx([0.1065, 0.0902], abs=5e-5)
    z = np.exp(0.5 * 1.5 * complex(-0.7, 0.51**0.5))
    assert [abs(z), np.angle(z)] == approx([0.592, 0.536], abs=5e-4)
    assert z == approx(0.51 + 0.3j, abs=0.005)
    closed = np.polyadd(np.poly([1, 0.2]), 1.68 * np.array([0.1065, 0.0902]))
    assert closed == approx([1, -1.02, 0.35], abs=0.002)


def test_the_pole_map_answer():
    explorer = lessons.pole_map_explorer()
    assert said(explorer, "z", real=np.log(0.8) / 0.3, imag=np.pi / 0.3) == "-0.8"
    assert said(explorer, "z", imag=15) == said(explorer, "z", imag=2 * np.pi / 0.3 - 15)
    assert [np.pi / 0.3, explorer.values["imag"]] == approx([10.5, 5.9], abs=0.05)


def test_the_sample_period_answer():
    explorer = lessons.sample_time_explorer()
    assert shown(explorer, "Overshoot", "Sample rate", dt=0.05) == [25.1, 16.1]
    assert [said(explorer, "Closed", dt=dt) == "stable" for dt in (0.36, 0.38)] == [True, False]
    assert shown(explorer, "Phase", dt=0.1, late=True) == [12.3]


def test_the_converter_answer():
    for bits, spike in ((6, 2.8), (8, 0.7), (10, 0.19)):
        effort = lessons.sample_time_explorer(dt=0.025, bits=bits).design.run.effort
        assert np.abs(effort[len(effort) // 2 :]).max() == approx(spike, rel=0.025)


def test_the_locus_answer():
    explorer = lessons.z_locus_explorer()
    figures = shown(explorer, "Settling", "Least", gain=0.6, zero=0.8, pole=-0.15)
    assert figures == approx([18, 0.72], abs=0.006)
    assert shown(explorer, "Settling", gain=2.5, zero=0.6, pole=-0.75) == [3]
    y, u = (
        next(item.y for item in scene.items if item.style == style)
        for scene, style in zip(explorer.scenes[1:], ("output", "effort"), strict=True)
    )
    assert [u.max(), u.min(), y.max()] == approx([2.5, -4, 2], rel=0.025)
