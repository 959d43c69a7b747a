"""The Smith predictor against exact responses and high-order Padé models."""

import itertools
import math

import control
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.lessons.ch16_tracking_and_dead_time.predictor import SmithPredictor

LAGS, PI = ctl.system("1/((10s + 1)(60s + 1))"), ctl.system("0.18(60s + 1)/s")
T = np.linspace(0, 500, 1501)


def delayed(delay, gain=1):
    return ctl.system(gain * LAGS, delay=delay)


def by_pade(delay, gain):
    modelled, true = (control.ss(control.tf(*control.pade(d, 8))) for d in (20, delay))
    lags = control.ss(LAGS)
    inner = control.feedback(control.ss(PI), lags)
    return gain * lags * true * control.feedback(inner, lags * (gain * true - modelled))


@pytest.mark.parametrize("delay", [20, 7.3, 0.1])
def test_a_perfect_model_only_delays_the_response(delay):
    run = SmithPredictor(PI, delayed(delay)).simulate(delayed(delay), T)
    assert run.y == pytest.approx(ctl.step_response(ctl.feedback(PI * LAGS), T - delay), abs=2e-3)
    assert run.u == pytest.approx(ctl.step_response(ctl.feedback(PI, LAGS), T), abs=0.02)


def test_a_load_keeps_the_plants_own_poles():
    run = SmithPredictor(PI, delayed(20)).simulate(delayed(20), T, reference=0, load=1)
    answer = ctl.step_response(LAGS * ctl.feedback(PI * LAGS), T - 40)
    assert run.y == pytest.approx(ctl.step_response(LAGS, T - 20) - answer, abs=1e-3)


def test_a_mistuned_response():
    run = SmithPredictor(PI, delayed(20)).simulate(delayed(25, 1.1), T)
    # Each trip round the leftover loop comes later, so a few terms are exact up to 100 s.
    t, nominal, exact = T[T <= 100], ctl.cancel(ctl.feedback(PI * LAGS)), 0
    for true, modelled in itertools.product(range(3), range(4)):
        size = 1.1 * (-1.1) ** true * math.comb(true + modelled, true)
        late = 25 * (true + 1) + 20 * modelled
        exact += size * ctl.step_response(nominal ** (true + modelled + 1), t - late)
    assert run.y[: len(t)] == pytest.approx(exact, abs=2e-3)


@pytest.mark.parametrize("gain", [-1, 0.5, 1, 1.6, 3])
@pytest.mark.parametrize("delay", [5, 10, 15, 20, 27, 36, 50])
def test_the_stability_verdict(delay, gain):
    expected = by_pade(delay, gain).poles().real.max() < -1e-9
    assert SmithPredictor(PI, delayed(20)).stabilises(delayed(delay, gain)) == expected


def test_bad_input_is_explained():
    with pytest.raises(ValueError, match="stable, continuous model"):
        SmithPredictor(5, "exp(-s)/(s - 1)")
    with pytest.raises(ValueError, match="does not stabilise"):
        SmithPredictor(-PI, delayed(20))
