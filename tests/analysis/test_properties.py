"""Seeded random systems on which independent methods must agree."""

import os

import control
import numpy as np
import pytest
from scipy import signal

import ctlteach as ctl

# Raise this for a longer hunt: CTLTEACH_TRIALS=3000 pytest tests/analysis/test_properties.py
TRIALS = int(os.environ.get("CTLTEACH_TRIALS", 60))
seeds = pytest.mark.parametrize("seed", range(TRIALS))


def random_roots(rng, count, unstable=0.0, special=0.0, decades=1.2):
    roots = []
    while len(roots) < count:
        size = 10 ** rng.uniform(-decades, decades)
        side = 1 if rng.random() < unstable else -1
        if count - len(roots) >= 2 and rng.random() < 0.45:
            zeta = 0 if rng.random() < special else 10 ** rng.uniform(-2, -0.01)
            root = size * complex(side * zeta, np.sqrt(1 - zeta**2))
            new = [root, root.conjugate()]
        else:
            new = [0 if rng.random() < special else side * size]
        repeats = 2 if rng.random() < 0.15 and len(roots) + 2 * len(new) <= count else 1
        roots += new * repeats
    return np.array(roots, complex)


def random_loop(rng, strictly_proper=False):
    order = rng.integers(1, 8)
    zeros = random_roots(rng, rng.integers(0, order + (not strictly_proper)), 0.15)
    num = np.atleast_1d(np.poly(zeros).real)
    den = np.poly(random_roots(rng, order, 0.12, 0.15)).real
    point = 1j * 10 ** rng.uniform(-1, 1)
    gain = abs(np.polyval(den, point) / np.polyval(num, point))
    return num * gain * rng.choice([1, 1, 1, -1]), den


def closed_loop_real_parts(num, den):
    roots = np.roots(np.polyadd(num, den))
    return roots.real / np.maximum(np.abs(roots), 1e-300)


def faster(coeffs, factor):
    return coeffs / factor ** np.arange(len(coeffs) - 1, -1, -1.0)


@seeds
def test_routh_counts_the_roots_that_were_put_in(seed):
    rng = np.random.default_rng(seed)
    roots = [complex(rng.integers(-2, 3), rng.integers(0, 3)) for _ in range(rng.integers(1, 6))]
    roots += [root.conjugate() for root in roots if root.imag]
    expected = sum(r.real > 0 for r in roots), sum(r.real == 0 for r in roots)
    report = ctl.routh(np.poly(roots).real)
    assert (report.rhp, report.on_axis) == expected
    assert len(report.table) == len(roots) + 1


@seeds
def test_nyquist_count_equals_closed_loop_poles(seed):
    num, den = random_loop(np.random.default_rng(seed))
    report, real = ctl.loop_report(ctl.system(num, den)), closed_loop_real_parts(num, den)
    if np.abs(real).min() < 1e-9:
        assert not report.stable
        return
    assert report.closed_loop_rhp == np.sum(real > 0) == ctl.routh(np.polyadd(num, den)).rhp
    assert report.encirclements + report.open_loop_rhp == report.closed_loop_rhp


@seeds
def test_crossovers_and_peaks_against_a_dense_grid(seed):
    rng = np.random.default_rng(seed)
    num, den = random_loop(rng, strictly_proper=True)
    delay = rng.choice([0, 10 ** rng.uniform(-2, 0.5)])
    report = ctl.loop_report(ctl.system(num, den, delay))

    def loop(w):
        return np.polyval(num, 1j * w) / np.polyval(den, 1j * w) * np.exp(-1j * w * delay)

    w = np.geomspace(1e-3, 1e3, 60001)
    values = loop(w)
    found = [x for x, _ in report.gain_crossovers]
    for k in np.flatnonzero(np.diff(np.abs(values) > 1)):
        assert any(w[k] <= x <= w[k + 1] for x in found)
    for x, margin in report.phase_crossovers:
        assert margin < 1e-5 or loop(x + 0j) == pytest.approx(-1 / margin, rel=1e-5)
    if np.isfinite(report.ms):
        assert report.ms >= np.max(1 / np.abs(1 + values)) * (1 - 1e-7)
        assert report.mt >= np.max(np.abs(values / (1 + values))) * (1 - 1e-7)
        if 0 < report.ms_frequency < np.inf and report.ms < 1e5:
            assert 1 / abs(1 + loop(report.ms_frequency)) == pytest.approx(report.ms, rel=1e-4)


@seeds
def test_stable_gains_agree_with_roots_and_routh(seed):
    num, den = random_loop(np.random.default_rng(seed))
    ranges = ctl.locus_report(ctl.system(num, den)).stable_gains
    for gain in np.geomspace(1.1e-3, 1e3, 25):
        real = closed_loop_real_parts(gain * num, den)
        if np.abs(real).min() > 1e-6:
            inside = any(low < gain < high for low, high in ranges)
            assert inside == (real.max() < 0) == ctl.routh(np.polyadd(gain * num, den)).stable


@seeds
def test_stability_with_dead_time_agrees_with_a_fine_pade_model(seed):
    rng = np.random.default_rng(seed)
    num, den = random_loop(rng, strictly_proper=True)
    crossovers = ctl.loop_report(ctl.system(num, den)).gain_crossovers
    delay = rng.uniform(0.05, 5) / max([w for w, _ in crossovers], default=1)
    loop = ctl.system(num, den, delay)
    model = loop.pade(12)
    real = closed_loop_real_parts(model.num[0][0], model.den[0][0])
    report = ctl.loop_report(loop)
    assert np.sum(real > 1e-7) <= report.closed_loop_rhp <= np.sum(real > -1e-7)


@seeds
def test_scaling_time_changes_only_the_units(seed):
    rng = np.random.default_rng(seed)
    num, den = random_loop(rng)
    factor = 10 ** rng.uniform(-4, 4)
    slow, fast = ctl.system(num, den), ctl.system(faster(num, factor), faster(den, factor))
    first, second = ctl.loop_report(slow), ctl.loop_report(fast)
    assert (first.stable, first.closed_loop_rhp) == (second.stable, second.closed_loop_rhp)
    assert [second.ms, second.mt] == pytest.approx([first.ms, first.mt], rel=1e-5)
    for name in ("gain_crossovers", "phase_crossovers"):
        scaled = np.reshape(getattr(first, name), (-1, 2)) * [factor, 1]
        assert np.reshape(getattr(second, name), (-1, 2)) == pytest.approx(
            scaled, rel=1e-4, abs=1e-6
        )
    gains = [[k for _, k in ctl.locus_report(loop).breakaways] for loop in (slow, fast)]
    assert gains[1] == pytest.approx(gains[0], rel=1e-5)
    if first.stable:
        first, second = (ctl.step_report(ctl.feedback(loop)) for loop in (slow, fast))
        assert second.overshoot_pct == pytest.approx(first.overshoot_pct, rel=1e-5, abs=1e-5)
        assert second.settling_time * factor == pytest.approx(first.settling_time, rel=1e-5)


@seeds
def test_any_realisation_gives_the_transfer_functions_answer(seed):
    rng = np.random.default_rng(seed)
    order = rng.integers(2, 6)
    den = np.poly(random_roots(rng, order, 0.1, 0.3, decades=0.5)).real
    num = np.poly(random_roots(rng, rng.integers(1, order), 0.1, decades=0.5)).real
    rotation, _ = np.linalg.qr(rng.normal(size=(order, order)))
    A, B, C, D = signal.tf2ss(num, den)
    rotated = control.ss(rotation.T @ A @ rotation, rotation.T @ B, C @ rotation, D)
    first, second = ctl.loop_report(ctl.system(num, den)), ctl.loop_report(rotated)
    for name in ("stable", "open_loop_rhp", "closed_loop_rhp", "system_type"):
        assert getattr(first, name) == getattr(second, name)
    assert np.ravel(second.phase_crossovers) == pytest.approx(
        np.ravel(first.phase_crossovers), rel=1e-4
    )


@seeds
def test_step_metrics_against_a_dense_simulation(seed):
    rng = np.random.default_rng(seed)
    order = rng.integers(1, 7)
    den = np.poly(random_roots(rng, order, decades=0.4)).real
    num = np.atleast_1d(
        np.poly(random_roots(rng, rng.integers(0, order + 1), 0.2, decades=0.5)).real
    )
    report = ctl.step_report(ctl.system(num, den))
    step = (1.5 * max(report.settling_time, report.peak_time or 0) + 5) / 100_000
    A, B, C, D, _ = signal.cont2discrete(signal.tf2ss(num, den), step)
    states = np.linalg.solve(A - np.eye(order), B)
    while states.shape[1] < 100_000:
        states, A = np.hstack([states, A @ states]), A @ A
    y = 1 + (C @ states)[0] / (num[-1] / den[-1])
    rise = (np.argmax(y >= 0.9) - np.argmax(y >= 0.1)) * step
    settle = np.flatnonzero(np.abs(y - 1) > 0.01).max(initial=0) * step
    assert [report.rise_time, report.settling_time] == pytest.approx([rise, settle], abs=2 * step)
    assert report.overshoot_pct == pytest.approx(100 * max(y.max() - 1, 0), rel=1e-3, abs=0.01)
    assert report.undershoot_pct == pytest.approx(100 * max(-y.min(), 0), rel=1e-3, abs=0.01)
