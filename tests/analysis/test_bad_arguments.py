"""Whatever the argument's type, bad input is a ValueError that says what to give."""

import math

import numpy as np
import pytest

import ctlteach as ctl

G, T = ctl.system("1/(s + 1)^3"), np.linspace(0, 1, 11)


@pytest.mark.parametrize("value", [None, "2", 1j, [1, 2], np.ones(2), G], ids=lambda v: type(v))
@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda x: ctl.PID(x), "kp"),
        (lambda x: ctl.PID(1, td=x), "td"),
        (lambda x: ctl.Zero(x), "at"),
        (lambda x: ctl.Lead(1, x), "pole"),
        (lambda x: ctl.bandwidth(G, x), "drop_db"),
        (lambda x: ctl.guaranteed_margins(mt=x), "mt"),
        (lambda x: ctl.tune_reaction_curve(1, x), r"lag \(the dead time\)"),
        (lambda x: ctl.tune_ultimate_gain(x, 1), "gain Ku"),
        (lambda x: ctl.Loop(G).peak("S", high=x), "high"),
    ],
)
def test_one_real_number_is_asked_for(call, name, value):
    with pytest.raises(ValueError, match=f"one real number for {name},"):
        call(value)


@pytest.mark.parametrize("values", ["x", 1j * T, [[1], [1, 2]]], ids=["text", "complex", "ragged"])
@pytest.mark.parametrize(
    "call",
    [
        lambda x: ctl.frequency_response(G, x),
        lambda x: ctl.step_response(G, x),
        lambda x: ctl.simulate_pid(G, ctl.PID(1), x),
        lambda x: ctl.simulate_pid(G, ctl.PID(1), T, load=x),
        lambda x: ctl.simulate_pid(G, ctl.PID(1), T, limits=x),
    ],
)
def test_real_arrays_are_asked_for(call, values):
    with pytest.raises(ValueError, match="Give real numbers"):
        call(values)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ctl.simulate_pid(G, ctl.PID(1), T, limits=5), "lowest, highest"),
        (lambda: ctl.plant(["motor"]), "Choose from"),
        (lambda: ctl.feedback(-1), "ill-posed"),
        (lambda: ctl.system("exp(-s)").pade(2.5), "whole number"),
        (lambda: ctl.bandwidth("exp(-s)/s"), r"loop_report\(L\).bandwidth"),
        (lambda: ctl.Loop(G).peak("output"), '"S" or "T"'),
        (lambda: ctl.Loop(G).peak("S", 3, 1), "low <= high"),
        (lambda: ctl.Loop(G).peak("S", math.nan), "low <= high"),
        (lambda: ctl.Loop(G).steady_error(-1), "0 for a step"),
        (lambda: ctl.routh({3, 1, 2}), "coefficients"),
        (lambda: ctl.routh(np.array(2.0)), "coefficients"),
        (lambda: ctl.routh("s3 + 2s2 + s + 1"), r"write s\^3"),
    ],
)
def test_the_message_says_what_to_give(call, words):
    with pytest.raises(ValueError, match=words):
        call()
