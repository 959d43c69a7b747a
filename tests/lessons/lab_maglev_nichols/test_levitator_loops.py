"""The levitator's loops, continuous and sampled, against independently computed figures."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.design.emulation import Emulated
from ctlteach.design.pgd import needed
from ctlteach.lessons.lab_maglev_nichols.peak_bounds import time_to_reach
from ctlteach.models.typeset import decibels

FIGURES = json.loads((Path(__file__).parents[2] / "data" / "levitator_loops.json").read_text())
RIG = ctl.plant("levitator")
COIL = ctl.system("-22.878470485693/((s^2 - 3270)(0.4125s + 11))")
FORMS = {
    "continuous": {"method": None},
    "Tustin": {"method": "tustin"},
    "matched": {"method": "modified matched"},
    "matched at 100": {"method": "modified matched", "match_at": 100},
    "hold": {"method": "zoh"},
}


def with_pgd(plant, crossover, margin, **shape):
    pi_term = ctl.system("-(1 + 10/s)")
    gain, phase = needed(pi_term * plant, crossover, margin)
    return plant, pi_term * ctl.pgd(gain=gain, phase=phase, w=crossover, **shape)


DESIGNS = {
    "chart-shaped": (RIG, "-19(s/30+1)^2 (s/400+1)/(s (s/3200+1)(s/900+1)^2)"),
    "margins only": (RIG, "-40(s/75+1)^3/(s (s/525+1)^3)"),
    "redesign": (RIG, "-10(s/15+1)(s/30+1)(s/400+1)/(s (s/3200+1)(s/900+1)^2)"),
    "PGD": with_pgd(RIG, 200, 75, zeta_z=2, zeta_p=1, split=0.25),
    "PGD on the coil": with_pgd(COIL, 300, 65, zeta_z=1, zeta_p=0.7, split=0.5),
    "published PGD": (
        RIG,
        "-(s^2 + 49.3474s + 17.9407)/(s(s + 0.3162))"
        " * (3220s^2 + 348660s + 8041100)/(s^2 + 10739s + 28271000)",
    ),
}


def settling(loop):
    """The 2 % settling time, with samples joined by lines as in the reference figures."""
    time, dt = loop.step(0.02).settling_time, loop.open.dt
    if not dt:
        return time
    before, after = np.abs(loop.curve()(np.array([time - dt, time]))[0] - 1)
    return time - dt * (0.02 - after) / (before - after)


@pytest.mark.parametrize("name", FIGURES)
def test_figures(name):
    design, form = name.split(", ")
    loop = Emulated(*DESIGNS[design], 0.001, **FORMS[form])
    report, overshoot = loop.report, loop.step().overshoot_pct
    at = {gain: w for w, gain in report.phase_crossovers}
    up = report.gain_margin_up
    found = {
        "crossover": report.crossover,
        "phase_margin": report.phase_margin,
        "down_db": decibels(report.gain_margin_down),
        "down_at": at[report.gain_margin_down],
        "up_db": decibels(up) if math.isfinite(up) else None,
        "up_at": at.get(up),
        "ms": report.ms,
        "mt": report.mt,
        "overshoot_pct": overshoot,
        "rise": time_to_reach(loop, 0.9) - time_to_reach(loop, 0.1),
        "full_rise": time_to_reach(loop),
        "settling": settling(loop),
        "radius": np.abs(loop.poles).max(),
        "meets_peaks": bool(report.ms <= 1.65 and report.mt <= 1.35),
        "meets_times": bool(overshoot <= 25 and time_to_reach(loop) <= 0.015),
    }
    assert (report.stable, report.open_loop_rhp, loop.steady_error()) == (True, 1, 0)
    for key, wanted in FIGURES[name].items():
        exact = wanted is None or isinstance(wanted, bool)
        assert found[key] == (wanted if exact else pytest.approx(wanted, rel=1e-3)), key


def test_an_emulated_loop_keeps_both_forms_of_its_controller():
    loop = Emulated("1/(s+1)", "(s+2)/(s+3)", 0.1, late=1)
    assert loop.controller.dt == 0 and loop.digital.dt == 0.1
    assert sorted(loop.digital.poles().real) == pytest.approx([0, 17 / 23])
    assert loop.steady_error() == pytest.approx(0.6)
    with pytest.raises(ValueError, match="whole number"):
        Emulated("1/s", 1, 0.1, late=0.5)
