"""Records that mislead a fit, and records that are kept as arrays."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from scipy.signal import lfilter

import ctlteach as ctl
from ctlteach.lessons.lab_your_own_data.explorer import own_data_explorer
from ctlteach.measured import Upload
from tests.measured.test_fitting import EVEN, SQUARE, read, record, swept

BENCH = Path(__file__).parents[1] / "data" / "bench"


def test_a_log_that_starts_after_the_step():
    path = BENCH / "late_first_row_motor.csv"
    for fit in (ctl.fit_fopdt, ctl.fit_sopdt):
        unaided = repr(fit(ctl.read_step_test(path)))
        assert "33.4 rpm" in unaided and "output_before=" in unaided
        told = fit(ctl.read_step_test(path, output_before=0))
        assert told.gain == pytest.approx(1.5, rel=0.003) and "output_before=" not in repr(told)
    told = ctl.fit_fopdt(ctl.read_step_test(path, output_before=0))
    assert told.tau == pytest.approx(0.08, rel=0.01) and "0.02 s before" in repr(told)


@pytest.mark.parametrize(("steps", "delay"), [({0: 2}, 0), ({0: 2, 50: -1}, 1.5)], ids=str)
def test_many_rows_may_be_missing(steps, delay):
    frame = record(EVEN, steps, "3/(8s+1)", delay, noise=0.01)[25:]
    assert "output_before=" in repr(ctl.fit_fopdt(read(frame)))
    fit = ctl.fit_fopdt(read(frame, output_before=7))
    assert (fit.gain, fit.tau, fit.delay) == pytest.approx((3, 8, delay), rel=0.02)
    assert fit.adequate


def test_a_start_that_is_seen_raises_no_doubt():
    assert not ctl.fit_fopdt(read(record(EVEN, {0: 2}, "3/(8s+1)", 0, 0.01, rest=0.0))).notes
    assert not ctl.fit_sopdt(read(record(EVEN, {0: 2}, "3/((8s+1)(s+1))", 0, 0.01))).notes
    with pytest.raises(ValueError, match="output_before="):
        ctl.read_step_test(BENCH / "late_first_row_motor.csv", output_before="zero")


@pytest.mark.parametrize("steps", [{10: 2}, {10: 2, 30: -2}, SQUARE], ids=str)
def test_a_motors_position(steps):
    test = read(record(EVEN, steps, "3/(s(4s+1))", 1.3, noise=0.02))
    fit = ctl.fit_fopdt(test, integrator=True)
    assert (fit.gain, fit.tau, fit.delay) == pytest.approx((3, 4, 1.3), rel=0.02)
    assert fit.system(1j) == pytest.approx(ctl.system("3exp(-1.3s)/(s(4s+1))")(1j), rel=0.03)
    assert fit.adequate and not fit.notes and "units/s per" in repr(fit)
    assert "integrator=True" in repr(ctl.fit_fopdt(test))


def test_an_integrator_with_two_poles_and_in_the_explorer(tmp_path):
    frame = record(EVEN, SQUARE, "2/(s(4s^2+s+1))", 2, noise=0.01)
    fit = ctl.fit_sopdt(read(frame), integrator=True)
    assert (fit.gain, fit.wn, fit.zeta, fit.delay) == pytest.approx((2, 0.5, 0.25, 2), rel=0.02)
    record(EVEN, {10: 2}, "3/(s(4s+1))", 1).to_csv(tmp_path / "motor.csv", index=False)
    explorer = own_data_explorer(tmp_path / "motor.csv")
    explorer.set(order=3)
    assert not explorer.problems
    assert explorer.design.pid.kp == pytest.approx(0.9 / (3 * (4 + 1)), rel=0.03)


def test_a_poor_fit_is_blamed_and_a_good_one_is_not():
    poor = ctl.fit_sopdt(ctl.read_step_test(BENCH / "misfit_pi_loop_tail.csv"))
    assert not poor.adequate and "residuals have a pattern" in repr(poor)
    good = ctl.fit_fopdt(ctl.read_step_test(BENCH / "false_alarm_encoder.csv"))
    assert good.adequate and not good.notes
    assert (good.gain, good.tau) == pytest.approx((0.5, 0.03), rel=0.06)


NOISES = {
    "white": lambda y, e: y + 0.05 * e,
    "filtered": lambda y, e: y + lfilter([0.02], [1, -0.9], e),
    "coarse digits": lambda y, e: np.round(y / 0.2 + 0.05 * e) * 0.2,
    "only when running": lambda y, e: y + 0.05 * e * (y > 7),
}


@pytest.mark.parametrize("noisy", NOISES.values(), ids=NOISES)
@pytest.mark.parametrize("plant", ["3/(8s+1)", "3/(4s^2+2s+1)", "3(1-3s)/((6s+1)(2s+1))"])
def test_adequate_whatever_the_noise(noisy, plant):
    frame = record(EVEN, {10: 2}, plant, 2)
    frame["y"] = noisy(frame["y"], np.random.RandomState(1).normal(size=len(EVEN)))
    assert ctl.fit_fopdt(read(frame)).adequate == (plant == "3/(8s+1)")


def test_no_resonance_is_invented():
    fit = ctl.fit_sweep(ctl.read_sweep(BENCH / "overfit_gain_only_butterworth.csv"))
    assert np.abs(fit.poles) == pytest.approx([4400, 4400], rel=0.05) and not len(fit.zeros)
    assert -fit.poles.real / np.abs(fit.poles) == pytest.approx(0.7, abs=0.07)


def test_no_unstable_pole_is_invented():
    fit = ctl.fit_sweep(ctl.read_sweep(BENCH / "overfit_unstable.csv"))
    assert np.sort_complex(fit.poles) == pytest.approx([-754, -75 - 173j, -75 + 173j], rel=0.02)


def table(w, value):
    return ctl.read_sweep(pd.DataFrame({"w": w, "real": value.real, "imag": value.imag}))


def test_one_bad_point_is_named_and_not_fitted():
    w = np.geomspace(0.1, 100, 31)
    fit = ctl.fit_sweep(table(w, (1 + 0.6 * np.isclose(w, 10)) / (1j * w + 1)))
    assert fit.poles == pytest.approx([-1], rel=1e-4)
    assert not fit.adequate and "at 10 rad/s" in repr(fit)


def test_a_true_resonance_between_points_is_kept_and_flagged():
    w = np.geomspace(0.1, 100, 22)
    fit = ctl.fit_sweep(table(w, 1 / (16 - w**2 + 0.08j * w)))
    assert fit.poles.real == pytest.approx([-0.04, -0.04], rel=0.05)
    assert "No point shows the top of the resonance at 4 rad/s" in repr(fit)


def test_a_sweep_is_adequate_if_only_noise_is_left():
    assert ctl.fit_sweep(swept("5/(s+2)", noise=0.2), 1, 0).adequate
    assert not ctl.fit_sweep(swept("5/((s+2)(s/300+1))", noise=0.005), 1, 0).adequate


@pytest.mark.parametrize(
    "row", ["10.0,9.9e+37,2,-1.9,-753.90", "10.0,9.9e+37,9.9e+37,-1.9,0.0", "10.0,,,-1.9,759.9"]
)
def test_an_overflow_in_a_computed_gain(row):
    lines = (BENCH / "overflow_in_db_first_row.csv").read_text().splitlines()
    fit = ctl.fit_sweep(ctl.read_sweep("\n".join([lines[0], row, *lines[2:]]).encode()))
    assert "line 2, whose gain was computed from an overflow" in repr(fit)
    assert [fit.system(0), *fit.poles] == pytest.approx([2, -1885], rel=0.005)


def test_a_lost_degree_sign():
    assert ctl.read_sweep(BENCH / "phase_star.csv").phase[-1] == pytest.approx(-173.1)


def test_the_labels_of_seven_decades_are_apart():
    figure = ctl.plot_measured(ctl.fit_sweep(ctl.read_sweep(BENCH / "ticks_seven_decades.csv")))
    figure.draw_without_rendering()
    for axes in figure.axes:
        boxes = [label.get_window_extent() for label in axes.get_xticklabels() if label.get_text()]
        assert len(boxes) > 2 and all(a.x1 < b.x0 for a, b in zip(boxes, boxes[1:], strict=False))


def test_a_bracketed_matrix():
    test = ctl.read_step_test(BENCH / "matlab_brackets.txt")
    fit = ctl.fit_fopdt(test)
    assert len(test.time) == 40 and (fit.gain, fit.tau) == pytest.approx((3, 0.3), rel=1e-3)


T = np.arange(240) / 4
U = 2.0 * (T >= 5)
Y = (6 - 6 * np.exp(np.minimum(5 - T, 0) / 8)).round(4)
M = np.column_stack([T, U, Y])


def joined(rows, within, between):
    return between.join(within.join(map(str, row)) for row in rows)


def mat(**variables):
    savemat(file := io.BytesIO(), variables, do_compression=True)
    return file.getvalue()


ARRAYS = {
    "matrix": "data = [" + joined(M, " ", ";\n") + "];",
    "matrix with commas": "data = [\n" + joined(M, ", ", ";\n") + "\n];",
    "nested lists": "[[" + joined(M, ", ", "],\n [") + "]]",
    "matrix on one line": f"d = [{joined(M, ' ', '; ')}];",
    "lists on one line": str(M.tolist()),
    "tuples on one line": str([*map(tuple, M.tolist())]),
    "breaks lost": "time (s),u,y " + joined(M, ",", " "),
    "one separator": joined(M, ",", ","),
    "vectors": "t = [{}];\nu = [{}];\ny = [{}];".format(*joined(M.T, " ", "|").split("|")),
    "named rows": "Time (s),{}\nPWM,{}\nSpeed,{}\n".format(*joined(M.T, ",", "|").split("|")),
    "quoted rows": '"' + joined(M.T, '","', '"\n"') + '"',
    "bare rows": joined(M.T, "\t", "\n"),
    "rows on one line": f"[{joined(M.T, ' ', '; ')}]",
    "mat vectors": mat(y=Y, u=U[:, None], t=T, K=3, note="motor"),
    "mat matrix": mat(data=M.T),
    "mat structure": mat(out={"time": T, "signals": {"values": M[:, 1:], "label": ""}}),
}


@pytest.mark.parametrize("content", ARRAYS.values(), ids=ARRAYS)
def test_arrays(content):
    test = ctl.read_step_test(content.encode() if isinstance(content, str) else content)
    assert np.column_stack([test.time, test.input, test.output]) == pytest.approx(M)


def test_a_lone_signal_takes_its_times_from_elsewhere():
    for content, options in [
        (joined([Y], ",", "").encode(), {"interval": 0.25}),
        (mat(y=Y, Ts=0.25), {}),
    ]:
        test = ctl.read_step_test(content, **options)
        assert test.output == pytest.approx(Y) and test.time == pytest.approx(T)


def test_a_mat_file_with_a_sweep_or_a_choice():
    w = np.geomspace(0.1, 10, 20)
    both = mat(w=w, G=1 / (1j * w + 1), t=T, u=U, y=Y)
    assert ctl.read_sweep(both, sheet="G").gain == pytest.approx(1 / np.hypot(1, w))
    explorer = own_data_explorer()
    explorer.set(upload=Upload("both.mat", both))
    assert "sheet=" in explorer.problems[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (mat(t=T, y=Y)[:200], "damaged"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "-v7"),
        (mat(note="motor"), "no vectors"),
        (joined([T, Y[:-1]], ",", "\n").encode(), "239 readings"),
    ],
    ids=["cut short", "7.3", "no numbers", "ragged"],
)
def test_arrays_that_cannot_be_read(content, words):
    with pytest.raises(ValueError, match=words):
        ctl.read_step_test(content)


def test_decoding_a_file_loads_nothing_heavy():
    code = "import sys, ctlteach.measured.files; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
