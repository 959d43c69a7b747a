"""Fits recover the plants that python-control was asked to simulate."""

import control
import numpy as np
import pandas as pd
import pytest

import ctlteach as ctl


def record(t, steps, plant, delay, noise=0.0, rest=7.0):
    u, y = np.zeros(len(t)), np.full(len(t), rest)
    fine = np.linspace(0, t[-1] - t[0], 4001)
    unit = control.step_response(ctl.system(plant), fine).outputs
    for when, size in steps.items():
        u += size * (t >= when)
        y += size * np.interp(t - t[np.argmax(t >= when)] - delay, fine, unit)
    y += np.random.RandomState(3).normal(0, noise, len(t))
    return pd.DataFrame({"t (s)": t, "u": u, "y": y})


def read(frame, **options):
    return ctl.read_step_test(frame.to_csv(index=False).encode(), **options)


EVEN = np.linspace(0, 100, 501)
UNEVEN = np.sort(np.random.RandomState(0).uniform(0, 100, 400))
SQUARE = {10 + 15 * k: (-1) ** k for k in range(6)}


@pytest.mark.parametrize("t", [EVEN, UNEVEN], ids=["even", "uneven"])
@pytest.mark.parametrize("steps", [{10: 2}, {0: 2}, {10: 2, 30: -3, 70: 1.5}, SQUARE], ids=str)
@pytest.mark.parametrize(("gain", "tau", "delay"), [(3, 8, 2.3), (-0.02, 30, 0), (500, 1.5, 19)])
def test_first_order(t, steps, gain, tau, delay):
    fit = ctl.fit_fopdt(read(record(t, steps, f"{gain}/({tau}s+1)", delay)))
    assert (fit.gain, fit.tau) == pytest.approx((gain, tau), rel=2e-3)
    assert fit.delay == pytest.approx(delay, abs=0.01) and fit.rms < 1e-3 * abs(gain)
    assert ctl.step_report(fit.system).final_value == pytest.approx(gain, rel=2e-3)


@pytest.mark.parametrize("scale", [1e-7, 1e4])
def test_the_scale_of_time_does_not_matter(scale):
    frame = record(EVEN, {10: 2}, "3/(8s+1)", 2.3, noise=0.03)
    frame["t (s)"] *= scale
    fit = ctl.fit_fopdt(read(frame))
    assert (fit.gain, fit.tau / scale, fit.delay / scale) == pytest.approx((3, 8, 2.3), rel=0.02)
    assert fit.rms == pytest.approx(0.03, rel=0.1)


@pytest.mark.parametrize("steps", [{10: 2}, SQUARE], ids=str)
@pytest.mark.parametrize(("wn", "zeta"), [(0.3, 2), (0.4, 1), (0.5, 0.5), (2, 0.05), (1.3, 0.02)])
def test_second_order(steps, wn, zeta):
    plant = f"{2 * wn**2}/(s^2 + {2 * zeta * wn}s + {wn**2})"
    test = read(record(EVEN, steps, plant, 3, noise=0.002))
    fit = ctl.fit_sopdt(test)
    assert (fit.gain, fit.wn, fit.zeta, fit.delay) == pytest.approx((2, wn, zeta, 3), rel=0.02)
    assert fit.rms < 0.0025 < ctl.fit_fopdt(test).rms
    assert zeta != 2 or fit.taus == pytest.approx((12.44, 0.893), rel=0.03)


def test_an_input_that_never_holds_still():
    t = np.linspace(0, 100, 5001)
    u = np.sin(t**2 / 150) * (t > 5)
    y = control.forced_response(ctl.system("3/(8s+1)"), t, u).outputs
    fit = ctl.fit_fopdt(read(pd.DataFrame({"t": t, "u": u, "y": np.interp(t - 2, t, y)})))
    assert (fit.gain, fit.tau, fit.delay) == pytest.approx((3, 8, 2), rel=0.02)


def test_a_step_that_came_between_two_rows():
    t = np.arange(1, 151) * 0.02
    y = 11 * (1 - np.exp(-np.maximum(t - 1, 0) / 0.075))
    y[50:52] = 16, 17
    fit = ctl.fit_fopdt(read(pd.DataFrame({"t": t, "u": 9 * (t > 1.01) * (t < 2.99), "y": y})))
    assert (fit.gain, fit.tau, fit.delay) == pytest.approx((11 / 9, 0.075, 0), rel=1e-3)
    assert "placed 0.02 s before" in repr(fit)


def test_a_doubtful_fit_says_so():
    assert not ctl.fit_fopdt(read(record(EVEN, {10: 2}, "3/(8s+1)", 2))).notes
    ramp = ctl.fit_fopdt(read(record(EVEN, {10: 2}, "0.1/s", 2)))
    assert "integrator" in repr(ramp) and ramp.gain / ramp.tau == pytest.approx(0.1, rel=0.01)
    assert "explains little" in repr(ctl.fit_fopdt(read(record(EVEN, {10: 2}, "1/(s^2+1)", 2))))


def swept(plant, low=0.1, high=100, noise=0.0, phase=True):
    w = np.geomspace(low, high, 90)
    gain, angle = ctl.frequency_response(plant, w)
    scatter = np.random.RandomState(4).normal(0, noise, (2, len(w)))
    columns = {"w": w, "ratio": gain * np.exp(scatter[0])}
    if phase:
        columns["phase (rad)"] = np.angle(np.exp(1j * (np.radians(angle) + scatter[1])))
    return ctl.read_sweep(pd.DataFrame(columns))


@pytest.mark.parametrize(
    ("plant", "poles", "zeros"),
    [
        ("5/(s+2)", [-2], []),
        ("-30/(s(s+3))", [-3, 0], []),
        ("1/s^2", [0, 0], []),
        ("(4-s)/((s+1)(s+20))", [-20, -1], [4]),
        ("7/(s^2-9)", [-3, 3], []),
        ("(s^2+s+36)/((s+1)(s^2+2s+101))", [-1 - 10j, -1, -1 + 10j], np.roots([1, 1, 36])),
    ],
)
def test_the_order_and_roots_of_a_sweep_are_found(plant, poles, zeros):
    sweep = swept(plant, noise=0.01)
    fit = ctl.fit_sweep(sweep)
    for found, wanted in ((fit.poles, poles), (fit.zeros, zeros)):
        assert len(found) == len(wanted)
        assert all(np.abs(found - root).min() <= 0.03 * abs(root) for root in wanted)
    assert fit.system(2j) == pytest.approx(ctl.system(plant)(2j), rel=0.02)
    assert fit.rms_db == pytest.approx(0.087, rel=0.25)


def test_a_sweep_over_nine_decades():
    plant = "0.0024s(s+2e7)(s+3e7)/((s+5000)(s^2+3e6s+2e13))"
    fit = ctl.fit_sweep(swept(plant, 6, 6e9))
    assert np.sort(fit.zeros.real) == pytest.approx([-3e7, -2e7, 0], rel=1e-4)


def test_dead_time_a_band_and_no_phase():
    late = swept("4exp(-0.12s)/((s+1)(0.1s+1))", noise=0.01)
    fit = ctl.fit_sweep(late, delay=True)
    assert fit.delay == pytest.approx(0.12, rel=0.01) and len(fit.poles) == 2
    assert "delay=True" in repr(ctl.fit_sweep(late))
    low = ctl.fit_sweep(swept("1000/((s+1)(s+1000))"), 1, 0, band=(0, 5))
    assert low.poles == pytest.approx([-1], rel=0.01) and low.w.max() <= 5
    blind = ctl.fit_sweep(swept("50/(s^2+2s+25)", noise=0.01, phase=False))
    assert blind.system(5j) == pytest.approx(-5j, rel=0.02) and "minimum phase" in repr(blind)


@pytest.mark.parametrize(
    "options", [{"poles": 0}, {"poles": 2, "zeros": 3}, {"band": (500, 600)}, {"band": 3}]
)
def test_an_impossible_request_names_its_argument(options):
    with pytest.raises(ValueError, match=f"{list(options)[-1]}="):
        ctl.fit_sweep(swept("1/(s+1)"), **options)


def test_a_path_is_not_a_test():
    for fit in (ctl.fit_fopdt, ctl.fit_sopdt, ctl.fit_sweep):
        with pytest.raises(ValueError, match="Fit what read_"):
            fit("heater.csv")
