"""The disk-head case study: reference values, and the claims in its prose that no cell prints."""

import pytest

import ctlteach as ctl
from ctlteach.lessons.case_disk_head.disk_servo import Arm
from ctlteach.lessons.case_disk_head.explorer import disk_head_explorer

ARM = Arm()
LEAD = "0.617(2.22s + 1)/(0.222s + 1)"
FASTER, FILTER = "1.44(1.48s + 1)/(0.148s + 1)", "1/(s^2/10.3^2 + 0.6s/10.3 + 1)"


@pytest.mark.parametrize(
    ("controller", "figures"),
    [
        (LEAD, (1.38718, 54.8897, 7.87132, 4.09369, 0.800975, 23.3765)),
        (f"({FASTER}) * ({FILTER})", (2.24277, 47.0452, 2.55386, 2.86992, 0.295975, 28.4276)),
    ],
)
def test_the_first_two_designs(controller, figures):
    loop = ctl.Loop(ARM.plant, controller)
    report, step = loop.report, loop.step()
    margins = (report.crossover, report.phase_margin, report.gain_margin, 1 / ARM.peak(loop))
    assert (*margins, step.rise_time, step.overshoot_pct) == pytest.approx(figures, rel=1e-3)


def test_what_the_filters_give_and_take():
    gain, phase = ctl.frequency_response(FILTER, [2.24, ARM.w1])
    assert (round(phase[0]), round(1 / gain[1], 1)) == (-8, 1.6)
    slow, fast = (ARM.peak(ctl.Loop(ARM.plant, lead)) for lead in (LEAD, FASTER))
    assert fast > 2 * slow
    gain, phase = ctl.frequency_response("1/(s^2/8.8^2 + 0.7s/8.8 + 1)", [2, ARM.w1])
    assert (phase[0], 1 / gain[1]) == pytest.approx((-9, 2.5), rel=0.06)


def test_the_task_can_be_met_and_a_sharp_filter_breaks_the_gain_margin():
    explorer = disk_head_explorer()

    def missed():
        return [r.label.split()[0] for r in explorer.readouts if r.ok is False]

    assert missed()
    for wc, wf, zf in [(2.1, 9, 0.38), (2, 8.8, 0.35)]:
        explorer.set(wc=wc, ratio=15, wf=wf, zf=zf)
        assert not missed()
    explorer.set(zf=0.1)
    assert "Gain" in missed()


def test_an_arm_of_twice_the_frequency_doubles_the_crossover():
    stiff = Arm(2 * ARM.w1)
    assert all(o.met for o in stiff.check(stiff.loop(4, 15, 17.6, 0.35), 4))
