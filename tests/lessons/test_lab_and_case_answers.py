"""The folded answers to the labs' and cases' tasks, against the explorers beside them."""

import re
from pathlib import Path

import nbformat
import numpy as np
import pytest

import ctlteach as ctl
from ctlteach import lessons
from ctlteach.design.ziegler_nichols import reaction_curve
from ctlteach.measured.samples import simulated_servo
from tests.explorers.driving import readout

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
SWEEP, SERVO_LEAD = ctl.read_sweep(simulated_servo()), ctl.Lead(5, 200)
REDESIGN = [ctl.Integrator(), ctl.Lead(15, 900), ctl.Lead(30, 900), ctl.Lead(400, 3200)]
DISK = "Crossover, Phase margin, Gain margin, Resonance"


def notched(zero, notch=0.9):
    return [ctl.Zero(zero), ctl.ZeroPair(0, notch), ctl.PolePair(-25, 0)]


# For each task: the changes that a reader makes, in turn, and the read-outs that its answer quotes.
QUOTED = {
    ("labs/maglev_lqr_pid", 0): [
        ({"zeta": 0.8, "wn": 40, "m": 3}, "Ball"),
        ({"weight": 0.5}, "Ball, Overshoot, Settling"),
    ],
    ("labs/maglev_lqr_pid", 1): [
        ({"wave": "sine"}, "IAE"),
        ({"weight": 0.9}, "IAE, Overshoot"),
        ({"weight": 1}, "IAE"),
    ],
    ("labs/maglev_nichols", 0): [
        ({"overshoot": 12}, "Guaranteed phase, ζ, Ms, Mt, Crossover"),
        ({"rise": 30}, "Crossover"),
    ],
    ("labs/maglev_nichols", 1): [
        ({"gain": 17.5}, "Mt"),
        ("load_margins", "Mt"),
        ({"gain": 75}, "Ms, Mt"),
    ],
    ("labs/maglev_nichols", 2): [
        ({"gain": 10, "sections": REDESIGN}, "Overshoot, Ms, Mt"),
        ({"form": "Tustin", "late": True}, "Overshoot, Ms"),
    ],
    ("labs/pgd_controller", 0): [("near", "Iterations")],
    ("labs/pgd_controller", 1): [
        ({"zeta_z": 1.083, "zeta_p": 1.01, "split": 0.309}, "Their ratio"),
        ({"zeta_z": 0.3, "zeta_p": 0.3, "split": 0.5}, "Their ratio"),
    ],
    ("labs/pgd_controller", 2): [
        ({"zeta_z": 2.5, "split": 0.25}, "Overshoot, Ms, Mt, Peak effort")
    ],
    ("labs/your_own_data", 0): [
        ({}, "Gain, Time constant"),
        ({"options": "until=120"}, "Time constant"),
    ],
    ("labs/your_own_data", 1): [
        ({}, "Overshoot"),
        ({"share": 0.65}, "Overshoot"),
        ({"share": 1, "order": 2}, "Overshoot"),
    ],
    ("labs/your_own_data", 2): [
        ({}, "Phase margin"),
        ({"sections": [SERVO_LEAD, ctl.Notch(120, 0.1)]}, "Phase margin"),
    ],
    ("cases/altitude_hold", 0): [
        ({"kh": 0.001}, "Settling, Peak, Error"),
        ({"ktheta": 4}, "Settling, Peak"),
        ({"kq": 2.2}, "Settling, Peak"),
    ],
    ("cases/chemotaxis", 0): [({}, "Left"), ({"scheme": "feedback"}, "Left")],
    ("cases/chemotaxis", 1): [({"enzymes": 1, "leak": 0.25}, "Left")],
    ("cases/design_outline", 0): [
        ({"gain": 1.9, "sections": [ctl.Lead(1.45, 9)]}, "Overshoot, Rise, Phase, Peak effort"),
        ({"plant": "4 exp(-0.01s)/(s(s + 2))"}, "Overshoot, Rise"),
    ],
    ("cases/disk_head", 0): [
        ({"wc": 2, "ratio": 15, "wf": 8.8, "zf": 0.35}, DISK),
        ({"wc": 2.1, "wf": 9, "zf": 0.38}, DISK),
        ({"zf": 0.1}, DISK),
    ],
    ("cases/flexible_satellite", 0): [
        ({}, "Overshoot, Settling"),
        ({"gain": 0.1, "sections": notched(-0.1)}, "Overshoot, Settling"),
    ],
    ("cases/flexible_satellite", 1): [
        ({"rho": 0.35, "speed": 1.85}, "Overshoot, Settling, Ms, Noise")
    ],
    ("cases/fuel_air_ratio", 0): [
        ({"slope": 60}, "Ripple"),
        ({"kp": 0.03}, "Recovery"),
        ({"slope": 20}, "Recovery"),
    ],
    ("cases/fuel_air_ratio", 1): [
        ({"kp": 0.001, "ki": 0.005}, "Ripple, Recovery"),
        ({"ki": 0.007}, "Recovery"),
        ({"ki": 0.0074}, "Recovery"),
        ({"ki": 0.01}, "Ripple"),
    ],
    ("cases/wafer_heating", 0): [
        ({}, "Spread"),
        ({"kp": 3, "ki": 0.16, "w1": 1.16, "w3": 1.41}, "Spread, Lag"),
        ({"ki": 0.6}, "Overshoot"),
    ],
    ("cases/yaw_damper", 0): [
        ({"gain": 2, "tau": 4}, "Least, Turn"),
        ({"gain": 2.6}, "Least, Turn"),
        ({"gain": 2.7, "washout": False}, "Least, Turn"),
    ],
}


def tasks(name):
    """For each task of a notebook, the code of its explorer and the text of its answer."""
    cells = [cell.source for cell in nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4).cells]
    return [cells[k + 1 : k + 3] for k, text in enumerate(cells) if "**Try this.**" in text]


def opened(name, k):
    """The explorer as that task's own cell makes it."""
    code = tasks(name)[k][0].removeprefix("studio = ").removesuffix("\nstudio")
    names = {"ctl": ctl, **{n: getattr(lessons, n) for n in re.findall(r"\w+_explorer", code)}}
    if "specs=specs" in code:
        names["specs"] = ctl.Specs(rise_time=0.5, overshoot_pct=5, phase_margin=50, effort=20)
    if "sweep" in code:
        names |= {"sweep": SWEEP, "rigid": ctl.fit_sweep(SWEEP, 2, 0, band=(0, 30))}
    return eval(code, names)  # noqa: S307 (a cell of our own notebook)


def test_every_task_is_covered():
    names = [
        f"{p.parent.name}/{p.stem}"
        for f in ("labs", "cases")
        for p in (NOTEBOOKS / f).glob("*.ipynb")
    ]
    assert {(name, k) for name in names for k in range(len(tasks(name)))} == set(QUOTED)


@pytest.mark.parametrize(("name", "k"), QUOTED)
def test_an_answer_quotes_the_readouts(name, k):
    explorer, answer = opened(name, k), " ".join(tasks(name)[k][1].split())
    for change, labels in QUOTED[name, k]:
        if isinstance(change, str):
            explorer.press(change)
        else:
            explorer.set(**change)
        for label in labels.split(", "):
            shown = re.escape(readout(explorer, label).text)
            assert re.search(rf"(?<![\d.]){shown}(?!\.?\d)", answer), (change, label, shown)


def test_the_gains_that_bound_the_levitator():
    explorer = opened("labs/maglev_nichols", 1)
    down = explorer.design.report.gain_margin_down
    assert (round(down, 3), round(19 * down, 1)) == (0.168, 3.2)
    explorer.press("load_margins")
    for gain in (70, 80):
        explorer.set(gain=gain)
        assert explorer.design.report.mt > 1.4


def test_a_lightly_damped_biquad_leads_over_a_narrow_band():
    for shape, leads in [((1.083, 1.01, 0.309), [129, 151]), ((0.3, 0.3, 0.5), [88, 88])]:
        settings = dict(zip(("zeta_z", "zeta_p", "split"), shape, strict=True))
        g1 = lessons.pgd_filter_explorer(**settings).controller
        assert ctl.frequency_response(g1, [355 / 3, 355 * 3])[1].round().tolist() == leads


def test_a_slow_biquad_loop_passes_under_the_critical_point():
    explorer = lessons.pgd_loop_explorer(zeta_z=2.5, split=0.25)
    assert readout(explorer, "Lead").text.endswith(" 45.1")
    explorer.set(crossover=25)
    report = explorer.design.report
    assert [w for w, _ in report.gain_crossovers] == pytest.approx([1.2, 25, 63], rel=0.03)
    ((w, margin),) = report.phase_crossovers
    assert (round(w), round(1 / margin, 2)) == (4, 0.64)


def test_what_the_rule_reads_from_each_model_of_the_heater():
    explorer = lessons.own_data_explorer()
    for order, figures in [(1, (0.0085, 18.6, 5.7)), (2, (0.0063, 14.6, 9.8))]:
        explorer.set(order=order)
        found = (*reaction_curve(explorer.design.plant), explorer.design.pid.kp)
        assert found == pytest.approx(figures, rel=0.01)
    explorer.set(order=1, options="until=120")
    assert round(explorer.design.fit.gain) == 3


def test_a_notch_keeps_the_servos_speed():
    studio = opened("labs/your_own_data", 2)
    for change, peak, crossover in [
        ({}, 3.4, 20),
        ({"gain": 0.33}, -6.2, 6.6),
        ({"gain": 1, "sections": [SERVO_LEAD, ctl.Notch(120, 0.1)]}, -16.6, 19),
    ]:
        studio.set(**change)
        dots = next(i for i in studio.scenes[0].items if getattr(i, "label", "") == "measured")
        assert round(dots.y[SWEEP.w > 80].max(), 1) == peak
        assert studio.design.report.crossover == pytest.approx(crossover, rel=0.01)


def test_a_leaky_cell_drifts_on_a_ramp():
    explorer = opened("cases/chemotaxis", 1)
    for enzymes in (0.25, 2):
        explorer.set(enzymes=enzymes)
        assert explorer.design.pole == pytest.approx(-enzymes)
    explorer.set(enzymes=1, leak=0.25, stimulus="ramp")
    five_seconds_apart = explorer.design.activity[[200, 300]]
    assert np.diff(five_seconds_apart)[0] / 5 == pytest.approx(-0.02, rel=1e-3)


def test_a_sharp_filter_adds_two_crossovers():
    assert len(lessons.Arm().loop(2.1, 15, 9, 0.1).report.gain_crossovers) == 3


def test_the_satellites_poles_and_crossovers():
    studio = opened("cases/flexible_satellite", 0)
    for gain, sections, poles in [
        (0.25, notched(-0.5, 1.1), [0.03 + 0.99j]),
        (0.1, notched(-0.1), [-0.11, -0.07 + 0.93j]),
    ]:
        studio.set(gain=gain, sections=sections)
        assert all(np.abs(studio.design.poles - pole).min() < 0.005 for pole in poles)
    explorer = opened("cases/flexible_satellite", 1)
    explorer.set(rho=0.35)
    soft, stiff = (flight.loop.report.gain_crossovers[-1] for flight in explorer.design[1].values())
    assert (round(soft[0], 1), round(stiff[0], 1), round(stiff[1])) == (1.5, 5.7, -4)


def test_where_the_mixture_goes_unstable_and_where_it_swings_lean():
    explorer = opened("cases/fuel_air_ratio", 0)
    for kp, stable in [(0.047, False), (0.046, True)]:
        explorer.set(slope=60, kp=kp)
        assert explorer.readouts[0].ok == stable
    leanest = [lessons.Engine().run(0.001, ki).error.min() for ki in (0.007, 0.0074)]
    assert leanest[1] < -1 < leanest[0]
